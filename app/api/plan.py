"""Planning a plant at its own cycle times or at others, and the results that come back."""

import threading
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.read import issue_warnings
from taktline.api.replanning import Actuals, Previous, previous_plan, time_of_planning, with_actuals
from taktline.api.solving import interruptible, search_options, unknown_names
from taktline.model.findings import Finding, InputError
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult
from taktline.model.results.tradeoff import LONGEST_CYCLE, TradeoffResult
from taktline.solver.control import Progress

if TYPE_CHECKING:
    import pandas as pd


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


class Tradeoff(TradeoffResult):
    """Curves together with the plant that they were made for."""

    plant: Plant = Field(exclude=True, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """One row per point, in which `operators` is the headcount."""
        import pandas as pd

        return pd.DataFrame(
            {"station": curve.title}
            | point.model_dump(exclude={"plan"})
            | {"operators": point.headcount if point.has_schedule else None}
            for curve in self.curves
            for point in curve.points
        )


def plan(
    plant: Plant,
    time_limit: float = 60,
    *,
    previous: Previous | None = None,
    actuals: Actuals | None = None,
    as_of: date | str | None = None,
    workers: int | None = None,
    seed: int = 0,
    stations: Sequence[str] | None = None,
    method: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Level every station, or those named, for at most `time_limit` seconds each.

    With a `previous` plan (or its file or folder) or `actuals` (records, or a source), it plans
    from `as_of` on, by default now, and moves as little as it can.

    A station with no start begins on its next working day. One that gets no schedule says why in
    its `reasons`. Ctrl-C, or setting `stop`, ends the search with the best plan so far; a second
    Ctrl-C raises KeyboardInterrupt. Raises InputError for an unusable argument.
    """
    options = search_options(time_limit, workers, seed, method, on_progress, stop)
    names = _asked_stations(plant, stations, method)
    before, now = previous_plan(previous), time_of_planning(as_of, plant)
    plant, findings = with_actuals(plant, previous, actuals)
    issue_warnings(findings)

    from taktline.api.omitted_stations import with_other_stations
    from taktline.solver.station.planning import plan_plant
    from taktline.solver.station.replan.standing import dated

    plant = dated(plant, before, now)
    result = interruptible(lambda: plan_plant(plant, options, names, before, now), options.stop)
    if before and names:
        result = with_other_stations(plant, result, before, now)
    return Plan(**dict(result), plant=plant)


def tradeoff(
    plant: Plant,
    time_limit: float = 60,
    *,
    cycle_times: Sequence[int] | None = None,
    workers: int | None = None,
    seed: int = 0,
    stations: Sequence[str] | None = None,
    method: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Tradeoff:
    """Level every station, or those named, at each of `cycle_times`, in working minutes.

    The default is a range round each station's own. `time_limit` is for a station's whole curve;
    the rest is as for `plan`.
    """
    options = search_options(time_limit, workers, seed, method, on_progress, stop)
    cycles = [] if cycle_times is None else list(cycle_times)
    if unusable := [each for each in cycles if not 1 <= each <= LONGEST_CYCLE or each % 1]:
        remedy = f"Give whole minutes, from 1 to {LONGEST_CYCLE}."
        raise InputError(
            Finding(message=f"A cycle time cannot be {each}.", remedy=remedy) for each in unusable
        )
    names = _asked_stations(plant, stations, method)
    dated = plant.starting_after(datetime.now(plant.zone).date())

    from taktline.solver.station.tradeoff import trade_off

    minutes = [int(each) for each in cycles]
    result = interruptible(lambda: trade_off(dated, options, names, minutes), options.stop)
    return Tradeoff(**dict(result), plant=dated)


def _asked_stations(
    plant: Plant, stations: Sequence[str] | None, method: str
) -> Sequence[str] | None:
    """The stations asked for. Refuses an unknown station or method."""
    from taktline.solver.station.planning import METHODS  # Slow, and only needed to solve.

    names = [stations] if isinstance(stations, str) else stations or None
    unknown = unknown_names("station", names or (), plant.station)
    unknown += unknown_names("method", [method], METHODS)
    if unknown:
        raise InputError(unknown)
    return names
