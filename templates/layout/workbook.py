"""A comparison of layouts as a workbook: the summary, then schedules and resource use."""

from decimal import Decimal

from taktline.model.line import Line
from taktline.model.results.layout import LayoutPlan, LayoutResult
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.cells import CENTRED, SHARE, Row, rounded
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.sheets import BODY, Book, Column, Sheet
from taktline.templates.excel.timed_tasks import Headings, draw_timed_tasks
from taktline.templates.layout import summary
from taktline.templates.layout.comparison import (
    MAX_LAYOUTS,
    MAX_RESOURCES,
    TITLE,
    ranked,
    without_repeats,
)
from taktline.templates.layout.figures import (
    ResourceUse,
    resource_use,
    schedule_remark,
    stage_markers,
    staged_tasks,
    use_plot,
    use_remark,
)
from taktline.templates.text.wording import TASK_DETAILS, used_resources

_HEADER_ROW = 3
_CHART_ROWS = charts.ROWS + 1  # With its heading.
_PAGE_ROWS = 2 * _CHART_ROWS
_USE_COLUMNS = (
    Column("Resource", 48, BODY.replace(bold=True, shrink=True)),
    Column("Capacity", 20, CENTRED),
    Column("Peak", 20, CENTRED),
    Column("Mean", 20, CENTRED.replace(number_format="0.0")),
    Column("Utilisation", 20, SHARE),
)


def layout_workbook(line: Line, result: LayoutResult) -> bytes:
    """The workbook `layout.xlsx`. The best `MAX_LAYOUTS` layouts get sheets of their own."""
    result = without_repeats(result)
    book = Book(TITLE)
    summary_sheet, chart_writer, resources = (
        book.sheet("Summary"),
        ChartWriter(book),
        used_resources(line),
    )
    if len(result.layouts) > MAX_LAYOUTS or len(resources) > MAX_RESOURCES:
        summary.draw_all_layouts(book.sheet("All layouts"), line, result)
    links = {}
    for plan in ranked(result)[:MAX_LAYOUTS]:
        if not plan.has_schedule:
            continue
        sheet = book.sheet(f"Schedule {plan.name}")
        links[plan.name] = sheet.raw.title
        _schedule(sheet, line, result, plan)
        if resources:
            uses = [resource_use(line, result, plan, name) for name in resources]
            _resources(chart_writer, book.sheet(f"Resources {plan.name}"), result, plan, uses)
    summary.draw_summary(chart_writer, summary_sheet, line, result, links)
    book.move_to_end(chart_writer.data)
    return book.to_bytes()


def _schedule(sheet: Sheet, line: Line, result: LayoutResult, plan: LayoutPlan) -> None:
    cycle, unit = plan.cycle_time or Decimal(0), result.unit
    horizon = cycle * sum(plan.layout)
    headings = Headings(
        f"Layout {plan.name}: schedule by stage",
        schedule_remark(result, plan),
        "Stage",
        unit,
        TASK_DETAILS,
    )
    tasks = staged_tasks(line, plan)
    draw_timed_tasks(
        sheet, headings, tasks, horizon, list(stage_markers(plan, cycle)) if cycle else []
    )


def _resources(
    chart_writer: ChartWriter,
    sheet: Sheet,
    result: LayoutResult,
    plan: LayoutPlan,
    uses: list[ResourceUse],
) -> None:
    title = f"Layout {plan.name}: resources over one cycle"
    sheet.put(1, 1, title, sheets.TITLE)
    sheet.put(2, 1, use_remark(result, plan), sheets.REMARK)
    rows: list[Row] = [
        [u.resource, u.capacity, u.peak, rounded(u.mean), u.utilisation] for u in uses
    ]
    row = sheet.table(_HEADER_ROW, _USE_COLUMNS, rows) + 2
    sheet.height(_HEADER_ROW, 18)
    breaks = [2]
    for use in uses:
        if row + _CHART_ROWS - 1 > breaks[-1] + _PAGE_ROWS:
            breaks.append(row - 1)
        sheet.put(row, 1, use.heading, sheets.TITLE.replace(size=11))
        chart_writer.scatter(sheet, row + 1, *use_plot(result, plan, use))
        row += _CHART_ROWS
    sheet.freeze(2)
    # Scaled so that two charts share a page.
    sheet.print_setup(title, title_rows=2, scale=80)
    sheet.print_only([(1, 1, row - 1, len(_USE_COLUMNS))])
    sheet.break_pages(breaks[1:])
