"""`plan`: station schedules with the fewest operators."""

import threading
from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.question import with_question
from taktline.api.read import issue_warnings
from taktline.api.replanning import (
    Actuals,
    Previous,
    current_state,
    starting_solution,
    time_of_planning,
)
from taktline.api.solving import interruptible, search_options, unknown_names
from taktline.model.findings import InputError
from taktline.model.ledger.state import PlantState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult
from taktline.solver.control import Options, Progress

if TYPE_CHECKING:
    import pandas as pd


class Plan(PlanResult):
    """A result together with the plant that it was made for, whose stations all have a start."""

    plant: Plant = Field(exclude=True, repr=False)
    previous: PlanResult | None = Field(None, exclude=True, repr=False)  # To keep its ended cycles.

    def to_frame(self) -> "pd.DataFrame":
        """One row per planned work order, with its `serial`. Dates are in the plant's time zone."""
        import pandas as pd

        designations = {order.name: order.designation for order in self.plant.work_orders}
        rows = [
            dict(order)
            | {
                "station": station.station,
                "designation": designations.get(
                    order.work_order, ""
                ),  # A stale plan's may be gone.
                "serial": station.serial,
            }
            for station in self.stations
            for order in station.work_orders
        ]
        columns = ["station", *PlannedOrder.model_fields, "designation", "serial"]
        frame = pd.DataFrame(rows, columns=columns)
        for column in ("starts_at", "ends_at"):
            frame[column] = pd.to_datetime(frame[column], utc=True).dt.tz_convert(
                self.plant.timezone
            )
        return frame


def plan(
    plant: Plant,
    time_limit: float = 60,
    *,
    previous: Previous | None = None,
    actuals: Actuals | None = None,
    as_of: date | str | None = None,
    team: str | None = None,
    goal: str | None = None,
    initial: Previous | None = None,
    workers: int | None = None,
    seed: int = 0,
    stations: Sequence[str] | None = None,
    method: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Schedule each station's work within its cycle time, with the fewest operators.

    A station's Team and Goal may ask for the listed people alone, or for the earliest finish.
    With `previous` or `actuals` this is a re-plan: it plans from `as_of` on, and changes as little
    as it can. A station with no start begins on its next working day.

    Args:
        plant: The input, as from `read_plant`.
        time_limit: Seconds of search for each station. A proof of optimality ends it early.
        previous: The plan to stay close to: a `PlanResult`, its `plan.json` or its folder. With a
            path, what was typed into the tracker beside it is read too.
        actuals: Progress from the floor: `Actual` records, or a source as for `read_plant`. They
            update the plant's own Actuals, and the reports that `previous` holds.
        as_of: When to plan from: a datetime, a date (its 00:00) or text such as "2027-01-05 16:00".
            Without a zone it is in the plant's. Default: now.
        team: "size", "size by shift" or "listed", for every station. Default: each one's Team.
        goal: "fewest operators" or "earliest finish", likewise. Default: each one's Goal.
        initial: A solution to start the search from, given like `previous`. The result need not
            stay close to it. One that breaks a rule serves only as a guide, with a warning.
        workers: Cores to use. Default: all that the process may use.
        seed: Seed of the search, 0 or more.
        stations: Names of the stations to plan. Those that share work with them are planned too.
            Default: all.
        method: "auto", "cp", "lns", "heuristic", "milp-start-end" or "milp-on-off".
        on_progress: Called with a `Progress` as the search advances, from worker threads.
        stop: Set it, from any thread, to end the search with the best result so far. Ctrl-C does
            the same; a second Ctrl-C raises KeyboardInterrupt.

    Returns:
        The plan. A station that gets no schedule says why in its `status` and `reasons`.

    Raises:
        InputError: An argument is invalid, or `previous`, `actuals` or `initial` cannot be read.
    """
    options = search_options(time_limit, workers, seed, method, on_progress, stop)
    plant, names = with_question(plant, team, goal), selected_stations(plant, stations, method)
    state, findings = current_state(plant, previous, actuals, time_of_planning(as_of, plant))
    start, doubts = starting_solution(initial, state)
    issue_warnings((*findings, *doubts))
    return plan_state(state, options, names, start)


def plan_state(
    state: PlantState,
    options: Options,
    stations: Sequence[str] | None,
    initial: PlanResult | None = None,
) -> Plan:
    """Plan the stations named, or all, from where the plant stands."""
    from taktline.api.omitted_stations import with_other_stations
    from taktline.solver.station.planning import plan_from

    result = interruptible(lambda: plan_from(state, options, stations, initial), options.stop)
    if stations:
        result = with_other_stations(state, result)
    return Plan(**dict(result), plant=state.plant, previous=state.previous)


def selected_stations(
    plant: Plant, stations: Sequence[str] | None, method: str
) -> Sequence[str] | None:
    """The station names as a sequence, or None for all.

    Raises InputError for an unknown station or method.
    """
    from taktline.solver.station.planning import METHODS  # Slow, and only needed to solve.

    names = [stations] if isinstance(stations, str) else stations or None
    unknown = unknown_names("station", names or (), plant.station)
    unknown += unknown_names("method", [method], METHODS)
    if unknown:
        raise InputError(unknown)
    return names
