"""Planning a line's ramp-up, and the result that comes back."""

import threading
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.rampup_settings import flag, missing, ready_to_ramp
from taktline.api.solving import search_options, solved, unknown_names
from taktline.model.findings import InputError
from taktline.model.line import Line
from taktline.model.rampup_settings import COLUMNS, with_target
from taktline.model.results.rampup import RampUpResult
from taktline.model.verify import Violation, verify_rampup
from taktline.model.wording import counted, listed, plain
from taktline.solver.control import Progress
from taktline.templates.rampup.answer import at_target
from taktline.templates.rampup.picks import picks
from taktline.templates.text.lines import NEEDS_TIMES, lacks_times

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["adjustments", "ramp_up_time", "lower_bound", "target_period", "pick", "cycle_times"]


class RampUp(RampUpResult):
    """A result together with the line that it was made for, overrides included."""

    line: Line = Field(exclude=True, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """One row per point of the front. `pick` names those that the workbook draws.

        `target_period` is the first period at the target, and missing where there is none.
        """
        import pandas as pd

        names = {point.adjustments: name for name, point in picks(self)}
        rows = [
            (
                each.adjustments,
                each.ramp_up_time,
                each.lower_bound,
                at_target(self, each),
                names.get(each.adjustments),
                tuple(map(float, each.cycle_times)),
            )
            for each in self.front
        ]
        types = {"ramp_up_time": "float", "lower_bound": "float", "target_period": "Int64"}
        return pd.DataFrame(rows, columns=_COLUMNS).astype(types)


def ramp_up(
    line: Line,
    time_limit: float = 60,
    *,
    stations: int | None = None,
    periods: int | None = None,
    target_cycle_time: Decimal | float | str | None = None,
    max_cycle_time: Decimal | float | str | None = None,
    method: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> RampUp:
    """Find the shortest ramp-up for each number of adjustments, in `time_limit` seconds in all.

    Each of the four settings overrides the line's own, with times in the line's unit. With no
    target anywhere, the line's cycle time is the target. `reasons` say why there is no front, or
    why it misses the target. Stopping is as for `plan`. Raises InputError for an unusable argument.
    """
    from taktline.solver.rampup.ramping import METHODS, ramp_up_line  # Slow to import.

    options = search_options(time_limit, workers, seed, method, on_progress, stop)
    if unknown := unknown_names("method", [method], METHODS):
        raise InputError(unknown)
    line = ready_to_ramp(
        line,
        stations=stations,
        periods=periods,
        target_cycle_time=target_cycle_time,
        max_cycle_time=max_cycle_time,
    )
    result = solved(lambda: ramp_up_line(line, options), options)
    return RampUp(**dict(result), line=line)


def violations(line: Line, result: RampUpResult) -> list[Violation]:
    """Every broken rule. A file that states no target has the one that `ramp_up` would take."""
    return verify_rampup(with_target(line), result)


def prepare() -> None:
    """Import and compile the solver."""
    from taktline.solver.rampup import ramping  # noqa: F401
    from taktline.solver.scheduling.warm_up import compile_kernels

    compile_kernels()


def has_periods(line: Line) -> bool:
    """Whether the line asks for a ramp-up. Its other settings may be meant for balancing."""
    return line.periods is not None


def use_of(line: Line) -> str:
    """What the command would do with this line."""
    if lacks_times(line):
        return NEEDS_TIMES
    if keys := missing(line):
        flags, columns = list(map(flag, keys)), [COLUMNS[key] for key in keys]
        return f"needs {listed(flags, 'and')}, or {listed(columns, 'and')} in the table Line"
    try:
        line = ready_to_ramp(line)
    except InputError as error:
        fault = error.findings[0]
        return f"needs other settings. {fault.message} {fault.remedy}".removesuffix(".")
    stations, periods = counted(line.stations or 0, "station"), counted(line.periods or 0, "period")
    target = f"{plain(line.target_cycle_time or 0)} {line.unit}"
    return f"plans {stations} over {periods}, down to a cycle time of {target}"
