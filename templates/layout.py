"""A comparison of layouts as a workbook: the summary, then schedules and resource use."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from taktline.model.layout import LayoutPlan, LayoutResult, folded_use
from taktline.model.line import Line
from taktline.templates import charts, layout_summary, sheets
from taktline.templates.charts import Axis, Charts, Trace
from taktline.templates.layout_summary import MOST_LAYOUTS, MOST_RESOURCES
from taktline.templates.sheets import BODY, Book, Column, Sheet
from taktline.templates.timed_tasks import Headings, Mark, TimedTask, draw_timed_tasks
from taktline.templates.wording import TASK_DETAILS, counted, figure, task_details, used_resources

_NUMBER = BODY.but(align="center")
_USE_COLUMNS = (
    Column("Resource", 48, BODY.but(bold=True, shrink=True)),
    Column("Capacity", 20, _NUMBER),
    Column("Peak", 20, _NUMBER),
    Column("Mean", 20, _NUMBER.but(number_format="0.0")),
    Column("Utilisation", 20, _NUMBER.but(number_format="0.0%")),
)
_HEADER_ROW = 3
_CHART_ROWS = charts.ROWS + 1  # With its heading.
_PAGE_ROWS = 2 * _CHART_ROWS


class _Use(NamedTuple):
    """A resource over one cycle; `steps` ends with a point at the cycle's end."""

    resource: str
    capacity: int
    peak: int
    mean: float
    steps: charts.Points

    @property
    def utilisation(self) -> float | None:
        return round(self.mean / self.capacity, 6) if self.capacity else None


def layout_workbook(line: Line, result: LayoutResult) -> bytes:
    """The workbook `layout.xlsx`. The best `MOST_LAYOUTS` layouts get sheets of their own."""
    distinct = {each.layout: each for each in result.layouts}
    result = result.model_copy(update={"layouts": tuple(distinct.values())})
    book = Book(layout_summary.TITLE)
    summary, drawings, resources = book.sheet("Summary"), Charts(book), used_resources(line)
    if len(result.layouts) > MOST_LAYOUTS or len(resources) > MOST_RESOURCES:
        layout_summary.draw_all_layouts(book.sheet("All layouts"), line, result)
    links = {}
    for plan in layout_summary.ranked(result)[:MOST_LAYOUTS]:
        if not plan.has_schedule:
            continue
        sheet = book.sheet(f"Schedule {plan.name}")
        links[plan.name] = sheet.raw.title
        _schedule(sheet, line, result, plan)
        if resources:
            uses = [_use(line, result, plan, name) for name in resources]
            _resources(drawings, book.sheet(f"Resources {plan.name}"), result, plan, uses)
    layout_summary.draw_summary(drawings, summary, line, result, links)
    book.move_to_end(drawings.data)
    return book.to_bytes()


def _schedule(sheet: Sheet, line: Line, result: LayoutResult, plan: LayoutPlan) -> None:
    cycle, unit = plan.cycle_time or Decimal(0), result.unit
    horizon = cycle * sum(plan.layout)
    headings = Headings(
        f"Layout {plan.name}: schedule by stage",
        f"Cycle time {figure(cycle)} {unit} ({plan.status}). A product is {figure(horizon)} {unit}"
        " in the line. It stays at one workstation of each stage, and moves on at a solid line.",
        "Stage",
        unit,
        TASK_DETAILS,
    )
    tasks = [
        TimedTask(each.task, each.stage, each.start, each.end, task_details(line.task[each.task]))
        for each in sorted(plan.tasks, key=lambda each: (each.stage, each.start, each.end))
    ]
    draw_timed_tasks(sheet, headings, tasks, horizon, list(_marks(plan, cycle)) if cycle else [])


def _marks(plan: LayoutPlan, cycle: Decimal) -> Iterator[Mark]:
    for stage, (first, stop) in enumerate(pairwise(accumulate(plan.layout, initial=0)), 1):
        parallel = f" · {counted(stop - first, 'workstation')}" if stop - first > 1 else ""
        yield Mark(first * cycle, f"Stage {stage}{parallel}", major=True)
        yield from (Mark(turn * cycle, f"Cycle {turn + 1}") for turn in range(first, stop))


def _use(line: Line, result: LayoutResult, plan: LayoutPlan, resource: str) -> _Use:
    steps = [(float(time), level) for time, level in folded_use(line, plan, resource)]
    cycle, peak = float(plan.cycle_time or 0), max(level for _, level in steps)
    steps.append((cycle, steps[-1][1]))
    work = sum(level * (stop - start) for (start, level), (stop, _) in pairwise(steps))
    capacities = plan.capacities if result.objective == "cost" else line.resources
    return _Use(resource, capacities.get(resource, peak), peak, work / (cycle or 1), steps)


def _resources(
    drawings: Charts, sheet: Sheet, result: LayoutResult, plan: LayoutPlan, uses: list[_Use]
) -> None:
    title = f"Layout {plan.name}: resources over one cycle"
    sheet.put(1, 1, title, sheets.TITLE)
    remark = f"What all workstations use together. It repeats every {figure(plan.cycle_time)}"
    sheet.put(2, 1, f"{remark} {result.unit}. Utilisation is mean ÷ capacity.", sheets.REMARK)
    rows = [(u.resource, u.capacity, u.peak, round(u.mean, 6), u.utilisation) for u in uses]
    row = sheet.table(_HEADER_ROW, _USE_COLUMNS, rows) + 2
    sheet.height(_HEADER_ROW, 18)
    x = Axis.up_to(f"Time in the cycle ({result.unit})", float(plan.cycle_time or 0))
    breaks = [2]
    for use in uses:
        if row + _CHART_ROWS - 1 > breaks[-1] + _PAGE_ROWS:
            breaks.append(row - 1)
        share = "" if use.utilisation is None else f", {use.utilisation:.1%} utilised"
        heading = f"{use.resource}: peak {use.peak} of {use.capacity}{share}"
        sheet.put(row, 1, heading, sheets.TITLE.but(size=11))
        traces = [
            Trace("In use", charts.stepped(use.steps), sheets.NAVY),
            Trace("Capacity", [(0, use.capacity), (x.most, use.capacity)], sheets.RED, "dashed"),
        ]
        y = Axis.round(use.resource, 0, max(use.capacity, use.peak))
        drawings.scatter(sheet, row + 1, x, y, traces)
        row += _CHART_ROWS
    sheet.freeze(2)
    # Scaled so that two charts share a page.
    sheet.print_setup(title, title_rows=2, scale=80)
    sheet.print_only([(1, 1, row - 1, len(_USE_COLUMNS))])
    sheet.break_pages(breaks[1:])
