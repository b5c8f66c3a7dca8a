"""A ramp-up's first sheet: the answer in words, and the front as a table and a chart."""

from collections.abc import Iterator, Mapping, Sequence

from taktline.model.rampup import FrontPoint, RampUpResult
from taktline.templates import charts, rampup_answer, sheets
from taktline.templates.charts import Axis, Charts, Trace
from taktline.templates.rampup_picks import picks
from taktline.templates.sheets import BODY, Column, Sheet, Style, Value

TITLE = "Ramp-up"
_MOST_POINTS_ABOVE_CHART = 8
_NUMBER = BODY.but(align="center")
_REASON = Style(colour=sheets.RED)
_TERMS = (
    "A period is one cycle of the line, and an adjustment is a change of the cycle time. Ramp-up "
    "time is the sum of the periods in which the line fills and of all later ones above the target."
)


def draw_summary(
    drawings: Charts, sheet: Sheet, result: RampUpResult, links: Mapping[str, str]
) -> None:
    """Fill the first sheet. `links` gives the sheet that each pick's name leads to."""
    columns = _columns(result.unit)
    sheet.widths(each.width for each in columns)
    width, last = sum(each.width for each in columns), len(columns)
    sheet.put(1, 1, TITLE, sheets.TITLE)
    sheet.put(2, 1, rampup_answer.settings_text(result), sheets.REMARK)
    answer, look = rampup_answer.answer(result), Style(size=12, bold=True)
    if not result.front or rampup_answer.misses_target(result):
        look = look.but(colour=sheets.RED)
    sheet.paragraph(3, last, answer, width, look)
    sheet.height(3, 1.25 * sheets.wrapped_height(answer, width / 1.1))
    row = 4
    for text, style in _explanations(result):
        sheet.paragraph(row, last, text, 1.1 * width, style)
        row += 1
    sheet.freeze(3)
    sheet.print_setup(TITLE)
    if not result.front:
        return
    front = sorted(result.front, key=lambda each: each.adjustments)
    sheet.height(row, 6)
    shown = [point for _, point in picks(result)] if is_abridged(result) else front
    row = _table(sheet, row + 1, result, shown, links) + 2
    sheet.height(row - 1, 6)
    if len(front) > 1:
        _chart(drawings, sheet, row, result, front)
        row += charts.ROWS
    sheet.paragraph(row, last, _TERMS, 1.2 * width, sheets.REMARK)
    sheet.raw.page_setup.fitToHeight = 1


def is_abridged(result: RampUpResult) -> bool:
    """Whether the front is too long for the summary, whose table then has only the picks."""
    return len(result.front) > _MOST_POINTS_ABOVE_CHART


def draw_all_points(sheet: Sheet, result: RampUpResult, links: Mapping[str, str]) -> None:
    """The whole front."""
    title = "The shortest ramp-up found for each number of adjustments"
    sheet.put(1, 1, title, sheets.TITLE)
    sheet.put(2, 1, "rampup.json has the stations and schedules of every one.", sheets.REMARK)
    _table(sheet, 3, result, sorted(result.front, key=lambda each: each.adjustments), links)
    sheet.freeze(3)
    sheet.print_setup(TITLE, title_rows=3)


def _explanations(result: RampUpResult) -> Iterator[tuple[str, Style]]:
    yield from ((reason, _REASON) for reason in rampup_answer.obstacles(result))
    if result.front:
        yield " ".join(rampup_answer.context(result)), sheets.PLAIN
    if rampup_answer.misses_target(result):
        yield f"The ramp-up times below cover only these {result.periods} periods.", sheets.PLAIN
    yield from ((note, sheets.PLAIN) for note in result.notes)


def _columns(unit: str) -> list[Column]:
    return [
        Column("Choice", 22, BODY.but(bold=True)),
        Column("Adjustments", 14, _NUMBER),
        Column(f"Ramp-up time ({unit})", 16, _NUMBER.but(bold=True)),
        Column("Above the shortest", 14, _NUMBER.but(number_format='+0.0%;-0.0%;"–"')),
        Column(f"Lower bound ({unit})", 16, _NUMBER),
        Column("At the target from period", 16, _NUMBER),
        Column(f"First cycle time ({unit})", 16, _NUMBER),
        Column(f"Last cycle time ({unit})", 16, _NUMBER),
    ]


def _table(
    sheet: Sheet,
    top: int,
    result: RampUpResult,
    points: Sequence[FrontPoint],
    links: Mapping[str, str],
) -> int:
    columns = _columns(result.unit)
    names = {point.adjustments: name for name, point in picks(result)}
    least = min(each.ramp_up_time for each in result.front)
    never = "not reached" if result.target_cycle_time else None
    rows: list[list[Value]] = [
        [
            names.get(point.adjustments),
            point.adjustments,
            float(point.ramp_up_time),
            round(float(point.ramp_up_time / least - 1), 6) if least else None,
            None if point.lower_bound is None else float(point.lower_bound),
            rampup_answer.at_target(result, point) or never,
            float(point.cycle_times[0]),
            float(point.cycle_times[-1]),
        ]
        for point in points
    ]
    last = sheet.table(top, columns, rows)
    for row, (point, values) in enumerate(zip(points, rows, strict=True), top + 1):
        if name := names.get(point.adjustments):
            for index, (column, value) in enumerate(zip(columns, values, strict=True), 1):
                sheet.put(row, index, value, column.style.but(fill=sheets.PALE))
            sheet.link(row, 1, links[name])
    return last


def _chart(
    drawings: Charts, sheet: Sheet, row: int, result: RampUpResult, front: Sequence[FrontPoint]
) -> None:
    times = [(each.adjustments, float(each.ramp_up_time)) for each in front]
    bounds = [(each.adjustments, float(each.lower_bound)) for each in front if each.lower_bound]
    picked = [(each.adjustments, float(each.ramp_up_time)) for _, each in picks(result)]
    traces = [Trace("Ramp-up time", times, sheets.NAVY, symbol="circle")]
    if bounds:
        traces.append(Trace("Lower bound", bounds, charts.MARK_COLOUR, "dashes"))
    # The first lies on the axis, whose figures a label on top would cover.
    traces.append(Trace("First choice", picked[:1], sheets.NAVY, "labelled dots", label_side="r"))
    if len(picked) > 1:
        traces.append(Trace("Choices", picked[1:], sheets.NAVY, "labelled dots", label_side="t"))
    y = Axis.around(f"Ramp-up time ({result.unit})", [time for _, time in (*times, *bounds)])
    drawings.scatter(sheet, row, Axis.round("Adjustments", 0, times[-1][0]), y, traces)
