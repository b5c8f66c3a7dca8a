"""A ramp-up in a few lines of text."""

from collections.abc import Iterator

from taktline.api.rampup_settings import COLUMNS, flag, missing, ready_to_ramp, with_target
from taktline.commands.console import count, plain
from taktline.model.findings import InputError
from taktline.model.line import Line
from taktline.model.results.rampup import FrontPoint, RampUpResult
from taktline.templates.rampup.answer import (
    adjustments_text,
    answer,
    at_target,
    gap,
    obstacles,
    with_settings,
)
from taktline.templates.rampup.picks import picks
from taktline.templates.text.lines import NEEDS_TIMES, joined, lacks_times, overrides


def summary_lines(result: RampUpResult) -> Iterator[str]:
    """The answer, a line for each point worth choosing, and what holds the line back."""
    yield answer(result)
    picked = picks(result)
    rows = [(name, adjustments_text(point), *_figures(result, point)) for name, point in picked]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if others := len(result.front) - len(picked):
        yield f"  The front has {count(others, 'more point')}."
    yield from (f"  {remark}" for remark in (*obstacles(result), *result.notes))


def verdict_lines(line: Line, result: RampUpResult) -> Iterator[str]:
    """On a ramp-up that breaks no rule."""
    line = with_target(line)
    result = with_settings(line, result)
    yield from summary_lines(result)
    if not result.has_front:
        yield "There is no ramp-up to judge."
        return
    stated = (result.station_count, result.periods, result.target_cycle_time, result.max_cycle_time)
    given = (getattr(line, key) for key in COLUMNS)
    yield from overrides(*zip(COLUMNS.values(), given, stated, strict=True))
    tasks, points = count(len(line.tasks), "task"), count(len(result.front), "point")
    yield f"Valid: no rule is broken for {tasks} at {points} of the front."


def use_of(line: Line) -> str:
    """What the command would do with this line."""
    if lacks_times(line):
        return NEEDS_TIMES
    if keys := missing(line):
        flags, columns = list(map(flag, keys)), [COLUMNS[key] for key in keys]
        return f"needs {joined(flags, 'and')}, or {joined(columns, 'and')} in the table Line"
    try:
        line = ready_to_ramp(line)
    except InputError as error:
        fault = error.findings[0]
        return f"needs other settings. {fault.message} {fault.remedy}".removesuffix(".")
    stations, periods = count(line.stations or 0, "station"), count(line.periods or 0, "period")
    target = f"{plain(line.target_cycle_time or 0)} {line.unit}"
    return f"plans {stations} over {periods}, down to a cycle time of {target}"


def _figures(result: RampUpResult, point: FrontPoint) -> tuple[str, str, str]:
    time, bound, period = point.ramp_up_time, point.lower_bound, at_target(result, point)
    if bound is None:
        proof = "no bound"
    elif bound >= time:
        proof = "proven optimal"
    else:
        proof = f"bound {plain(bound)}, gap {gap(point) or 0:.1%}"
    end = f"ends at a cycle of {plain(point.cycle_times[-1])} {result.unit}"
    return f"{plain(time)} {result.unit}", proof, f"at target in period {period}" if period else end
