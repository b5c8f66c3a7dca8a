"""A ramp-up's first sheet: the answer in words, and the front as a table and a chart."""

from collections.abc import Iterator, Mapping, Sequence

from taktline.model.line import Line
from taktline.model.results.rampup import FrontPoint, RampUpResult
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.caveats import draw_caveats
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.sheets import CellStyle, Sheet
from taktline.templates.rampup import answer
from taktline.templates.rampup.choices import key_points
from taktline.templates.rampup.front import (
    FRONT_TITLE,
    TERMS,
    TITLE,
    front_columns,
    front_plot,
    front_rows,
    is_abridged,
    remarks,
)

_REASON = CellStyle(colour=sheets.RED)


def draw_summary(
    chart_writer: ChartWriter,
    sheet: Sheet,
    line: Line,
    result: RampUpResult,
    links: Mapping[str, str],
) -> None:
    """Fill the first sheet. `links` gives the sheet that each choice's name leads to."""
    columns = front_columns(result.unit)
    sheet.widths(each.width for each in columns)
    width, last = sum(each.width for each in columns), len(columns)
    sheet.put(1, 1, TITLE, sheets.TITLE)
    settings = filter(None, (answer.settings_text(result), f"status {result.status}"))
    sheet.put(2, 1, " · ".join(settings), sheets.REMARK)
    verdict, cell_style = answer.answer(result), CellStyle(size=12, bold=True)
    if not result.front or answer.misses_target(result):
        cell_style = cell_style.replace(colour=sheets.RED)
    sheet.paragraph(3, last, verdict, width, cell_style)
    sheet.height(3, 1.25 * sheets.wrapped_height(verdict, width / 1.1))
    row = 4
    for text, style in _explanations(result):
        sheet.paragraph(row, last, text, 1.1 * width, style)
        row += 1
    sheet.freeze(3)
    sheet.print_setup(TITLE)
    if not result.front:
        draw_caveats(sheet, row + 1, last, width, line.caveats)
        return
    front = sorted(result.front, key=lambda each: each.adjustments)
    sheet.height(row, 6)
    shown = [point for _, point in key_points(result)] if is_abridged(result) else front
    row = _table(sheet, row + 1, result, shown, links) + 2
    sheet.height(row - 1, 6)
    row = draw_caveats(sheet, row, last, width, line.caveats)
    if len(front) > 1:
        chart_writer.scatter(sheet, row, *front_plot(result, front))
        row += charts.ROWS
    sheet.paragraph(row, last, TERMS, 1.2 * width, sheets.REMARK)
    sheet.raw.page_setup.fitToHeight = 1


def draw_all_points(sheet: Sheet, result: RampUpResult, links: Mapping[str, str]) -> None:
    """The whole front."""
    sheet.put(1, 1, FRONT_TITLE, sheets.TITLE)
    sheet.put(2, 1, "rampup.json has the stations and schedules of every one.", sheets.REMARK)
    _table(sheet, 3, result, sorted(result.front, key=lambda each: each.adjustments), links)
    sheet.freeze(3)
    sheet.print_setup(TITLE, title_rows=3)


def _explanations(result: RampUpResult) -> Iterator[tuple[str, CellStyle]]:
    yield from ((reason, _REASON) for reason in answer.other_reasons(result))
    yield from ((remark, sheets.PLAIN) for remark in remarks(result))


def _table(
    sheet: Sheet,
    top: int,
    result: RampUpResult,
    points: Sequence[FrontPoint],
    links: Mapping[str, str],
) -> int:
    columns = front_columns(result.unit)
    names = {point.adjustments: name for name, point in key_points(result)}
    rows = front_rows(result, points)
    last = sheet.table(top, columns, rows)
    for row, (point, values) in enumerate(zip(points, rows, strict=True), top + 1):
        if name := names.get(point.adjustments):
            for index, (column, value) in enumerate(zip(columns, values, strict=True), 1):
                sheet.put(row, index, value, column.style.replace(fill=sheets.PALE))
            sheet.link(row, 1, links[name])
    return last
