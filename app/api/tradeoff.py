"""`tradeoff`: the operators that a station needs at each of several cycle times."""

import threading
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.plan import selected_stations
from taktline.api.question import with_question
from taktline.api.solving import interruptible, search_options
from taktline.model.findings import Finding, InputError
from taktline.model.ledger.entries import Ledger
from taktline.model.ledger.product_work import product_plant
from taktline.model.ledger.state import derive
from taktline.model.plant import Plant
from taktline.model.results.tradeoff import LONGEST_CYCLE, TradeoffResult
from taktline.solver.control import Progress

if TYPE_CHECKING:
    import pandas as pd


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


def tradeoff(
    plant: Plant,
    time_limit: float = 60,
    *,
    cycle_times: Sequence[int] | None = None,
    team: str | None = None,
    goal: str | None = None,
    workers: int | None = None,
    seed: int = 0,
    stations: Sequence[str] | None = None,
    method: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Tradeoff:
    """Find the fewest operators of each station at each of several cycle times.

    Args:
        plant: The input, as from `read_plant`.
        time_limit: Seconds of search for a station's whole curve.
        cycle_times: The cycle times to try, in whole working minutes. Default: a range around each
            station's own.
        team: "size", "size by shift" or "listed", for every station. Default: each one's Team.
        goal: "fewest operators" or "earliest finish", likewise. Default: each one's Goal.
        workers: Cores to use. Default: all that the process may use.
        seed: Seed of the search, 0 or more.
        stations: Names of the stations to plan. Those that share work with them are planned too.
            Default: all.
        method: "auto", "cp", "lns", "heuristic", "milp-start-end" or "milp-on-off".
        on_progress: Called with a `Progress` as the search advances, from worker threads.
        stop: Set it, from any thread, to end the search with the best result so far. Ctrl-C does
            the same; a second Ctrl-C raises KeyboardInterrupt.

    Returns:
        The curves, with a point and its plan for each cycle time.

    Raises:
        InputError: An argument is invalid.
    """
    options = search_options(time_limit, workers, seed, method, on_progress, stop)
    cycles = [] if cycle_times is None else list(cycle_times)
    if unusable := [each for each in cycles if not 1 <= each <= LONGEST_CYCLE or each % 1]:
        remedy = f"Give whole minutes, from 1 to {LONGEST_CYCLE}."
        raise InputError(
            Finding(message=f"A cycle time cannot be {each}.", remedy=remedy) for each in unusable
        )
    plant, names = with_question(plant, team, goal), selected_stations(plant, stations, method)
    now, serial = datetime.now(plant.zone), None
    if plant.serials:  # The curves are for the product at the first station.
        state = derive(plant, Ledger(), None, now)
        serial = state.stations[plant.stations[0].name].cycle.serial
        starts = {name: each.start for name, each in state.plant.station.items() if each.start}
        plant = product_plant(plant, serial).with_starts(starts)
    dated = plant.starting_after(now.date())

    from taktline.solver.station.tradeoff import trade_off

    minutes = [int(each) for each in cycles]
    result = interruptible(lambda: trade_off(dated, options, names, minutes), options.stop)
    return Tradeoff(**dict(result) | {"serial": serial}, plant=dated)
