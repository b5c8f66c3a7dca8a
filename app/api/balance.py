"""`balance`: assigning the tasks of a line to stations."""

import threading
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.read_line import with_overrides
from taktline.api.solving import run_solver, search_options, unknown_names
from taktline.model.findings import Finding, InputError
from taktline.model.line import Line, MixedModels, Shape
from taktline.model.results.balance import BalanceResult
from taktline.model.wording import counted, plain
from taktline.solver.control import Options, Progress
from taktline.templates.balance.console import GOALS

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["station", "side", "position", "task", "designation", "equipment", "station_load"]


class Balance(BalanceResult):
    """A result together with the line that it was made for, overrides included."""

    line: Line = Field(exclude=True, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """One row per task, in working order. `side` is "return" on the way back of a U-line."""
        import pandas as pd

        rows = [
            (
                each.station,
                side,
                position,
                name,
                self.line.task[name].designation,
                each.equipment,
                float(each.load),
            )
            for each in self.stations
            for side, names in (("entry", each.tasks), ("return", each.return_tasks))
            for position, name in enumerate(names, 1)
        ]
        return pd.DataFrame(rows, columns=_COLUMNS)


def balance(
    line: Line,
    time_limit: float = 60,
    *,
    cycle_time: Decimal | float | str | None = None,
    stations: int | None = None,
    shape: Shape | None = None,
    mixed_models: MixedModels | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: str = "auto",
    memory_mb: int = Options.memory_mb,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Balance:
    """Assign the tasks of a line to stations.

    Giving either `cycle_time` or `stations` replaces both of the line's own.

    Args:
        line: The input, as from `read_line`.
        time_limit: Seconds of search. A proof of optimality ends it early.
        cycle_time: Find the fewest stations for this cycle time, in the line's unit; or the least
            cost, if the line lists equipment.
        stations: Find the shortest cycle time with this many stations.
        shape: "straight" or "u". Default: the line's.
        mixed_models: Which load must fit the cycle time: the "mean" over the models, or that of
            "every" model. Default: the line's.
        workers: Cores to use. Default: all that the process may use.
        seed: Seed of the search, 0 or more.
        method: "auto", "cp" or "milp".
        memory_mb: The most memory for the states that the search stores, in megabytes.
        on_progress: Called with a `Progress` as the search advances, from worker threads.
        stop: Set it, from any thread, to end the search with the best result so far. Ctrl-C does
            the same; a second Ctrl-C raises KeyboardInterrupt.

    Returns:
        The balance. If there is none, `status` and `reasons` say why.

    Raises:
        InputError: An argument is invalid, there is neither a cycle time nor a number of stations,
            or the method cannot handle this line.
    """
    from taktline.solver.balance.solve import METHODS, balance_line  # Slow to import.

    options = search_options(time_limit, workers, seed, method, on_progress, stop, memory_mb)
    line = with_overrides(
        line, cycle_time=cycle_time, stations=stations, shape=shape, mixed_models=mixed_models
    )
    errors = unknown_names("method", [method], METHODS)
    if not has_goal(line):
        message = "The line has neither a cycle time nor a number of stations."
        remedy = "Fill in one of them in the table Line, or give --cycle-time or --stations."
        errors.append(Finding(table="Line", message=message, remedy=remedy))
    if errors:
        raise InputError(errors)
    result = run_solver(lambda: balance_line(line, options), options)
    return Balance(**dict(result), line=line)


def prepare() -> None:
    """Import and compile the solver."""
    from taktline.solver.balance.portfolio import warm_up

    warm_up()


def has_goal(line: Line) -> bool:
    """Whether the line gives a cycle time or a number of stations to balance for."""
    return line.cycle_time is not None or line.stations is not None


def describe(line: Line) -> str:
    """What `taktline balance` would do with this line, for `taktline check` to print."""
    if line.cycle_time is not None:
        goal = GOALS["cost" if line.equipment else "stations"]
        return f"finds the {goal} at a cycle time of {plain(line.cycle_time)} {line.unit}"
    if line.stations is not None:
        return f"finds the shortest cycle time with {counted(line.stations, 'station')}"
    return "needs --cycle-time or --stations, or either in the table Line"
