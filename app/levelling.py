"""Planning a plant, and the plan that comes back."""

import threading
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import datetime
from typing import TYPE_CHECKING, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Field

from taktline.machine import usable_cores
from taktline.model.findings import Finding, InputError
from taktline.model.plan import PlannedOrder, PlanResult
from taktline.model.plant import Plant
from taktline.settings import SolverSettings, explained
from taktline.solver.control import Options, Progress

if TYPE_CHECKING:
    import pandas as pd

Result = TypeVar("Result")


class Plan(PlanResult):
    """A result together with the plant that it was made for, whose stations all have a start."""

    plant: Plant = Field(exclude=True, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """One row per planned work order, with dates in the plant's time zone."""
        import pandas as pd

        rows = [
            dict(order)
            | {
                "station": station.station,
                "designation": self.plant.work_order[order.work_order].designation,
            }
            for station in self.stations
            for order in station.work_orders
        ]
        frame = pd.DataFrame(rows, columns=["station", *PlannedOrder.model_fields, "designation"])
        for column in ("starts_at", "ends_at"):
            frame[column] = pd.to_datetime(frame[column], utc=True).dt.tz_convert(
                self.plant.timezone
            )
        return frame


def plan(
    plant: Plant,
    time_limit: float = 60,
    *,
    workers: int | None = None,
    seed: int = 0,
    stations: Sequence[str] | None = None,
    method: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Level every station, or those named, for at most `time_limit` seconds each.

    A station with no start begins on its next working day. One that gets no schedule says why in
    its `reasons`. Ctrl-C, or setting `stop`, ends the search with the best plan so far; a second
    Ctrl-C raises KeyboardInterrupt. Raises InputError for an unusable argument.
    """
    with explained(SolverSettings):
        solver = SolverSettings(time_limit=time_limit, workers=workers, seed=seed, method=method)
    options = Options(
        time_limit=solver.time_limit,
        workers=solver.workers or usable_cores(),
        seed=solver.seed,
        method=solver.method,
        stop=stop or threading.Event(),
        on_progress=on_progress or Options.on_progress,
    )
    dated = plant.starting_after(datetime.now(ZoneInfo(plant.timezone)).date())
    names = [stations] if isinstance(stations, str) else stations or None

    from taktline.solver.station.planning import METHODS, plan_plant  # Slow, and only needed here.

    unknown = _unknown("station", names or (), plant.station)
    unknown += _unknown("method", [method], METHODS)
    if unknown:
        raise InputError(unknown)
    result = _interruptible(lambda: plan_plant(dated, options, names), options.stop)
    return Plan(**dict(result), plant=dated)


def _unknown(kind: str, asked: Sequence[str], known: Collection[str]) -> list[Finding]:
    return [
        Finding(message=f'There is no {kind} "{name}".', remedy=f"Choose from: {', '.join(known)}.")
        for name in asked
        if name not in known
    ]


def _interruptible(solve: Callable[[], Result], stop: threading.Event) -> Result:
    """Solve in a thread, since compiled code hears no signals, and turn Ctrl-C into `stop`."""
    pool = ThreadPoolExecutor(max_workers=1, thread_name_prefix="taktline")
    future = pool.submit(solve)
    pool.shutdown(wait=False)
    try:
        return _result(future)
    except KeyboardInterrupt:
        stop.set()
        return _result(future)
    finally:
        if not future.done():
            stop.set()


def _result(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], timeout=0.1)  # On Windows, Ctrl-C does not break an endless wait.
    return future.result()
