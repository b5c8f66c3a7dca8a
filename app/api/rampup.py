"""`ramp_up`: how soon a new line reaches its target cycle time."""

import threading
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING

from pydantic import Field

from taktline.api.rampup_settings import flag, missing, with_rampup_settings
from taktline.api.solving import run_solver, search_options, unknown_names
from taktline.model.findings import InputError
from taktline.model.line import Line
from taktline.model.rampup_settings import COLUMNS, with_target
from taktline.model.results.rampup import RampUpResult
from taktline.model.verify import Violation, verify_rampup
from taktline.model.wording import counted, listed, plain
from taktline.solver.control import Progress
from taktline.templates.rampup.answer import first_period_at_target
from taktline.templates.rampup.choices import key_points
from taktline.templates.text.lines import NEEDS_PLAIN_TIMES, lacks_plain_times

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

        names = {point.adjustments: name for name, point in key_points(self)}
        rows = [
            (
                each.adjustments,
                each.ramp_up_time,
                each.lower_bound,
                first_period_at_target(self, each),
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
    """Find the shortest ramp-up for each number of adjustments of the cycle time.

    Args:
        line: The input, as from `read_line`.
        time_limit: Seconds of search, for all numbers of adjustments together.
        stations: The number of stations. Default: the line's.
        periods: The number of cycles to plan, including those that fill the line. Default: the
            line's.
        target_cycle_time: The cycle time to reach, in the line's unit. Default: the line's target,
            or else its cycle time.
        max_cycle_time: The longest cycle time allowed, in the line's unit. Default: the line's.
        method: "auto", "cp", "cp-dominance", "cp-warm-start" or "milp".
        workers: Cores to use. Default: all that the process may use.
        seed: Seed of the search, 0 or more.
        on_progress: Called with a `Progress` as the search advances, from worker threads.
        stop: Set it, from any thread, to end the search with the best result so far. Ctrl-C does
            the same; a second Ctrl-C raises KeyboardInterrupt.

    Returns:
        The Pareto front of ramp-up time against adjustments. If there is none, or it misses the
            target, `status` and `reasons` say why.

    Raises:
        InputError: A setting is missing, invalid or in conflict with another, or the method cannot
            handle this line.
    """
    from taktline.solver.rampup.solve import METHODS, ramp_up_line  # Slow to import.

    options = search_options(time_limit, workers, seed, method, on_progress, stop)
    if unknown := unknown_names("method", [method], METHODS):
        raise InputError(unknown)
    line = with_rampup_settings(
        line,
        stations=stations,
        periods=periods,
        target_cycle_time=target_cycle_time,
        max_cycle_time=max_cycle_time,
    )
    result = run_solver(lambda: ramp_up_line(line, options), options)
    return RampUp(**dict(result), line=line)


def violations(line: Line, result: RampUpResult) -> list[Violation]:
    """Every broken rule. A file that states no target has the one that `ramp_up` would take."""
    return verify_rampup(with_target(line), result)


def prepare() -> None:
    """Import and compile the solver."""
    from taktline.solver.rampup import solve  # noqa: F401
    from taktline.solver.scheduling.warm_up import compile_kernels

    compile_kernels()


def has_periods(line: Line) -> bool:
    """Whether the line asks for a ramp-up. Its other settings may be meant for balancing."""
    return line.periods is not None


def describe(line: Line) -> str:
    """What `taktline rampup` would do with this line, for `taktline check` to print."""
    if lacks_plain_times(line):
        return NEEDS_PLAIN_TIMES
    if keys := missing(line):
        flags, columns = list(map(flag, keys)), [COLUMNS[key] for key in keys]
        return f"needs {listed(flags, 'and')}, or {listed(columns, 'and')} in the table Line"
    try:
        line = with_rampup_settings(line)
    except InputError as error:
        fault = error.findings[0]
        return f"needs other settings. {fault.message} {fault.remedy}".removesuffix(".")
    stations, periods = counted(line.stations or 0, "station"), counted(line.periods or 0, "period")
    target = f"{plain(line.target_cycle_time or 0)} {line.unit}"
    return f"plans {stations} over {periods}, down to a cycle time of {target}"
