"""Balancing a line, and the result that comes back."""

import threading
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.read_line import overridden
from taktline.api.solving import search_options, solved, unknown_names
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
    """Assign the tasks to stations, for at most `time_limit` seconds.

    Either of `cycle_time`, in the line's unit, and `stations` overrides both of the line's. A line
    that gets no balance says why in `reasons`. Stopping is as for `plan`. Raises InputError for an
    unusable argument.
    """
    from taktline.solver.balance.balancing import METHODS, balance_line  # Slow to import.

    options = search_options(time_limit, workers, seed, method, on_progress, stop, memory_mb)
    line = overridden(
        line, cycle_time=cycle_time, stations=stations, shape=shape, mixed_models=mixed_models
    )
    faults = unknown_names("method", [method], METHODS)
    if not has_goal(line):
        message = "The line has neither a cycle time nor a number of stations."
        remedy = "Fill in one of them in the table Line, or give --cycle-time or --stations."
        faults.append(Finding(table="Line", message=message, remedy=remedy))
    if faults:
        raise InputError(faults)
    result = solved(lambda: balance_line(line, options), options)
    return Balance(**dict(result), line=line)


def prepare() -> None:
    """Import and compile the solver."""
    from taktline.solver.balance.portfolio import warm_up

    warm_up()


def has_goal(line: Line) -> bool:
    """Whether the line says what to balance it for."""
    return line.cycle_time is not None or line.stations is not None


def use_of(line: Line) -> str:
    """What the command would do with this line."""
    if line.cycle_time is not None:
        goal = GOALS["cost" if line.equipment else "stations"]
        return f"finds the {goal} at a cycle time of {plain(line.cycle_time)} {line.unit}"
    if line.stations is not None:
        return f"finds the shortest cycle time with {counted(line.stations, 'station')}"
    return "needs --cycle-time or --stations, or either in the table Line"
