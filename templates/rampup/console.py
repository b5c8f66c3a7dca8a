"""A ramp-up in a few lines of text."""

from collections.abc import Iterator

from taktline.model.line import Line
from taktline.model.rampup_settings import COLUMNS, with_target
from taktline.model.results.rampup import FrontPoint, RampUpResult
from taktline.model.wording import counted, plain
from taktline.templates.rampup.answer import (
    adjustments_text,
    answer,
    first_period_at_target,
    gap,
    other_reasons,
    with_settings,
)
from taktline.templates.rampup.choices import key_points
from taktline.templates.text.lines import overrides


def summary_lines(result: RampUpResult) -> Iterator[str]:
    """The answer, a line for each point worth choosing, and what holds the line back."""
    yield answer(result)
    choices = key_points(result)
    rows = [(name, adjustments_text(point), *_figures(result, point)) for name, point in choices]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if others := len(result.front) - len(choices):
        yield f"  The front has {counted(others, 'more point')}."
    yield from (f"  {remark}" for remark in (*other_reasons(result), *result.notes))


def verdict_lines(line: Line, result: RampUpResult) -> Iterator[str]:
    """What `verify` prints for a ramp-up that breaks no rule."""
    line = with_target(line)
    result = with_settings(line, result)
    yield from summary_lines(result)
    if not result.has_front:
        yield "There is no ramp-up to judge."
        return
    stated = (result.station_count, result.periods, result.target_cycle_time, result.max_cycle_time)
    given = (getattr(line, key) for key in COLUMNS)
    yield from overrides(*zip(COLUMNS.values(), given, stated, strict=True))
    tasks, points = counted(len(line.tasks), "task"), counted(len(result.front), "point")
    yield f"Valid: no rule is broken for {tasks} at {points} of the front."


def _figures(result: RampUpResult, point: FrontPoint) -> tuple[str, str, str]:
    time, bound, period = (
        point.ramp_up_time,
        point.lower_bound,
        first_period_at_target(result, point),
    )
    if bound is None:
        proof = "no bound"
    elif bound >= time:
        proof = "proven optimal"
    else:
        proof = f"bound {plain(bound)}, gap {gap(point) or 0:.1%}"
    end = f"ends at a cycle of {plain(point.cycle_times[-1])} {result.unit}"
    return f"{plain(time)} {result.unit}", proof, f"at target in period {period}" if period else end
