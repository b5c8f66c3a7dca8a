"""Layouts side by side: the answer in words, a table and a chart."""

from collections.abc import Iterator, Mapping, Sequence

from taktline.model.line import Line
from taktline.model.results.layout import LayoutPlan, LayoutResult
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.caveats import draw_caveats
from taktline.templates.excel.cells import PAGE_WIDTH
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.sheets import BODY, CellStyle, Column, Sheet, Value
from taktline.templates.layout.comparison import (
    MAX_LAYOUTS,
    MAX_RESOURCES,
    TITLE,
    answer,
    comparison_columns,
    comparison_plot,
    comparison_row,
    explanation,
    legend,
    ranked,
    reasons,
)
from taktline.templates.text.wording import used_resources

_HEADER_ROW = 5
_MAX_LINES_ON_ONE_PAGE = 12
_REASON = CellStyle(bold=True, colour=sheets.RED)


def draw_summary(
    chart_writer: ChartWriter,
    sheet: Sheet,
    line: Line,
    result: LayoutResult,
    links: Mapping[str, str],
) -> None:
    """Fill the first sheet. `links` gives the sheet that each layout's name leads to."""
    plans, resources = ranked(result)[:MAX_LAYOUTS], used_resources(line)
    shown = resources[:MAX_RESOURCES]
    columns = comparison_columns(line, result, shown, plans)
    stretch = max(1, PAGE_WIDTH / sum(each.width for each in columns))
    columns = [each._replace(width=each.width * stretch) for each in columns]
    width = sum(each.width for each in columns)
    sheet.put(1, 1, TITLE, sheets.TITLE)
    verdict, cell_style = answer(result), CellStyle(size=12, bold=True) if result.best else _REASON
    sheet.paragraph(2, len(columns), verdict, width, cell_style)
    sheet.height(2, 1.25 * sheets.wrapped_height(verdict, width / 1.25))
    sheet.paragraph(3, len(columns), " ".join(explanation(result)), width)
    sheet.height(4, 6)
    rows = [comparison_row(result, plan, shown) for plan in plans]
    row = _table(sheet, _HEADER_ROW, columns, rows, result) + 2
    for index, plan in enumerate(plans, _HEADER_ROW + 1):
        if plan.name in links:
            sheet.link(index, 1, links[plan.name])
    row = draw_caveats(sheet, row, len(columns), width, line.caveats)
    if result.best:
        _chart(chart_writer, sheet, row, result, [each for each in plans if each.has_schedule])
        row += charts.ROWS
    remarks = list(_remarks(result, plans, resources))
    for below, (text, style) in enumerate(remarks, row):
        sheet.paragraph(below, len(columns), text, width, style)
        if style == sheets.REMARK and len(text) <= width:
            sheet.height(below, 13)
    sheet.print_setup(TITLE)
    if len(remarks) <= _MAX_LINES_ON_ONE_PAGE:
        sheet.raw.page_setup.fitToHeight = 1


def draw_all_layouts(sheet: Sheet, line: Line, result: LayoutResult) -> None:
    """The whole table, for when the summary holds only a part of it."""
    plans, resources = ranked(result), used_resources(line)
    columns = comparison_columns(line, result, resources, plans)
    rows = [comparison_row(result, plan, resources) for plan in plans]
    if any(each.reasons for each in plans):
        columns.append(Column("Reasons", 70, BODY.replace(wrap=True)))
        rows = [[*row, " ".join(plan.reasons)] for row, plan in zip(rows, plans, strict=True)]
    sheet.put(1, 1, "All layouts", sheets.TITLE)
    _table(sheet, 3, columns, rows, result)
    for row, plan in enumerate(plans, 4):
        sheet.height(row, sheets.wrapped_height(" ".join(plan.reasons), 70))
    sheet.freeze(3, 1)
    scale = 70 if len(resources) > 2 * MAX_RESOURCES else None
    sheet.print_setup(TITLE, title_rows=3, title_columns=1, scale=scale)


def _table(
    sheet: Sheet,
    top: int,
    columns: Sequence[Column],
    rows: Sequence[Sequence[Value]],
    result: LayoutResult,
) -> int:
    last = sheet.table(top, columns, rows)
    sheet.height(top, max(30, *(sheets.wrapped_height(c.heading, c.width) for c in columns)))
    if result.best:
        for index, (column, value) in enumerate(zip(columns, rows[0], strict=True), 1):
            sheet.put(top + 1, index, value, column.style.replace(bold=True, fill=sheets.PALE))
    return last


def _chart(
    chart_writer: ChartWriter,
    sheet: Sheet,
    row: int,
    result: LayoutResult,
    plans: Sequence[LayoutPlan],
) -> None:
    axis, value_bars = comparison_plot(result, plans)
    chart_writer.value_bars(sheet, row, "Layout", axis, value_bars, "Lower bound")


def _remarks(
    result: LayoutResult, plans: Sequence[LayoutPlan], resources: Sequence[str]
) -> Iterator[tuple[str, CellStyle]]:
    yield from ((reason, _REASON) for reason in reasons(plans))
    yield from ((note, sheets.PLAIN) for note in result.notes)
    if len(plans) < len(result.layouts):
        part = f"These are the best {len(plans)} of {len(result.layouts)} layouts."
        yield (
            f"{part} The others are in “All layouts”, their schedules in layout.json.",
            sheets.PLAIN,
        )
    if len(resources) > MAX_RESOURCES:
        yield f"“All layouts” has all {len(resources)} resources.", sheets.PLAIN
    yield from ((text, sheets.REMARK) for text in legend(result, plans))
