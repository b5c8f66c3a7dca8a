"""A ramp-up's Pareto front (time against adjustments), as the workbook and the report show it."""

from collections.abc import Iterator, Sequence

from taktline.model.results.rampup import FrontPoint, RampUpResult
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.cells import CENTRED, EXCESS, SHARE, Row, rounded
from taktline.templates.excel.charts import Axis, Trace
from taktline.templates.excel.sheets import BODY, Column
from taktline.templates.rampup import answer
from taktline.templates.rampup.choices import key_points

FRONT_TITLE = "The shortest ramp-up found for each number of adjustments"
TITLE = "Ramp-up"
TERMS = (
    "A period is one cycle of the line, and an adjustment is a change of the cycle time. Ramp-up "
    "time is the sum of the periods in which the line fills and of all later ones above the target."
    " The gap is (ramp-up time - lower bound) ÷ ramp-up time."
)
_MAX_POINTS_ABOVE_CHART = 8


def is_abridged(result: RampUpResult) -> bool:
    """Whether the front is too long for the summary, whose table then has only the choices."""
    return len(result.front) > _MAX_POINTS_ABOVE_CHART


def remarks(result: RampUpResult) -> Iterator[str]:
    """What follows the answer and the reasons."""
    if result.front:
        yield " ".join(answer.explanation(result))
    if answer.misses_target(result):
        yield f"The ramp-up times below cover only these {result.periods} periods."
    yield from result.notes


def front_columns(unit: str) -> list[Column]:
    """The columns of the table of points."""
    return [
        Column("Choice", 22, BODY.replace(bold=True)),
        Column("Adjustments", 14, CENTRED),
        Column(f"Ramp-up time ({unit})", 16, CENTRED.replace(bold=True)),
        Column("Above the shortest", 14, EXCESS),
        Column(f"Lower bound ({unit})", 16, CENTRED),
        Column("Gap", 9, SHARE),
        Column("At the target from period", 16, CENTRED),
        Column(f"First cycle time ({unit})", 16, CENTRED),
        Column(f"Last cycle time ({unit})", 16, CENTRED),
    ]


def front_rows(result: RampUpResult, points: Sequence[FrontPoint]) -> list[Row]:
    """These points under the `front_columns`. The first cell names a choice, or is None."""
    names = {point.adjustments: name for name, point in key_points(result)}
    minimum = min(each.ramp_up_time for each in result.front)
    never = "not reached" if result.target_cycle_time else None
    return [
        [
            names.get(point.adjustments),
            point.adjustments,
            float(point.ramp_up_time),
            rounded(point.ramp_up_time / minimum - 1) if minimum else None,
            rounded(point.lower_bound),
            rounded(answer.gap(point)),
            answer.first_period_at_target(result, point) or never,
            float(point.cycle_times[0]),
            float(point.cycle_times[-1]),
        ]
        for point in points
    ]


def front_plot(result: RampUpResult, front: Sequence[FrontPoint]) -> tuple[Axis, Axis, list[Trace]]:
    """The axes and traces of the front, given by rising number of adjustments."""
    times = [(each.adjustments, float(each.ramp_up_time)) for each in front]
    bounds = [(each.adjustments, float(each.lower_bound)) for each in front if each.lower_bound]
    choices = [(each.adjustments, float(each.ramp_up_time)) for _, each in key_points(result)]
    traces = [Trace("Ramp-up time", times, sheets.NAVY, symbol="circle")]
    if bounds:
        traces.append(Trace("Lower bound", bounds, charts.MARK_COLOUR, "dashes"))
    # The first lies on the axis, whose figures a label on top would cover.
    traces.append(Trace("First choice", choices[:1], sheets.NAVY, "labelled dots", label_side="r"))
    if len(choices) > 1:
        traces.append(Trace("Choices", choices[1:], sheets.NAVY, "labelled dots", label_side="t"))
    y = Axis.around(f"Ramp-up time ({result.unit})", [time for _, time in (*times, *bounds)])
    return Axis.round("Adjustments", 0, times[-1][0]), y, traces
