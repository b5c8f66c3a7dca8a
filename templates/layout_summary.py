"""Layouts side by side: the answer in words, a table and a chart."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from taktline.model.layout import LayoutPlan, LayoutResult
from taktline.model.line import Line
from taktline.templates import charts, sheets
from taktline.templates.charts import Axis, Charts, Pillar
from taktline.templates.sheets import BODY, Column, Sheet, Style, Value
from taktline.templates.wording import STATUS_MEANINGS, counted, figure, used_resources

TITLE = "Layouts compared"
MOST_LAYOUTS, MOST_RESOURCES = 16, 6  # In the summary. Sixteen is every layout of 5 workstations.
BEST = "★ best"
_HEADER_ROW = 5
_PAGE_WIDTH = 130  # In characters; the chart is about as wide.
_MOST_LINES_ON_ONE_PAGE = 12
_NUMBER = BODY.but(align="center")
_REASON = Style(bold=True, colour=sheets.RED)
_NOTATION = "A layout gives the workstations of each stage: 2,1 is two in parallel, then one."


def ranked(result: LayoutResult) -> list[LayoutPlan]:
    """The layouts from the best on, and then those with no schedule."""
    best = result.best
    return sorted(
        result.layouts,
        key=lambda each: (
            each is not best,
            not each.has_schedule,
            result.value(each) or 0,
            sum(each.layout),
            -len(each.layout),
        ),
    )


def draw_summary(
    drawings: Charts, sheet: Sheet, line: Line, result: LayoutResult, links: Mapping[str, str]
) -> None:
    """Fill the first sheet. `links` gives the sheet that each layout's name leads to."""
    plans, resources = ranked(result)[:MOST_LAYOUTS], used_resources(line)
    shown = resources[:MOST_RESOURCES]
    columns = _columns(line, result, shown, plans)
    stretch = max(1, _PAGE_WIDTH / sum(each.width for each in columns))
    columns = [each._replace(width=each.width * stretch) for each in columns]
    width = sum(each.width for each in columns)
    sheet.put(1, 1, TITLE, sheets.TITLE)
    answer, look = _answer(result), Style(size=12, bold=True) if result.best else _REASON
    sheet.paragraph(2, len(columns), answer, width, look)
    sheet.height(2, 1.25 * sheets.wrapped_height(answer, width / 1.25))
    sheet.paragraph(3, len(columns), " ".join(_context(result)), width)
    sheet.height(4, 6)
    rows = [_row(result, plan, shown) for plan in plans]
    row = _table(sheet, _HEADER_ROW, columns, rows, result) + 2
    for index, plan in enumerate(plans, _HEADER_ROW + 1):
        if plan.name in links:
            sheet.link(index, 1, links[plan.name])
    if result.best:
        _chart(drawings, sheet, row, result, [each for each in plans if each.has_schedule])
        row += charts.ROWS
    remarks = list(_remarks(result, plans, resources))
    for below, (text, style) in enumerate(remarks, row):
        sheet.paragraph(below, len(columns), text, width, style)
        if style == sheets.REMARK and len(text) <= width:
            sheet.height(below, 13)
    sheet.print_setup(TITLE)
    if len(remarks) <= _MOST_LINES_ON_ONE_PAGE:
        sheet.raw.page_setup.fitToHeight = 1


def draw_all_layouts(sheet: Sheet, line: Line, result: LayoutResult) -> None:
    """The whole table, for when the summary holds only a part of it."""
    plans, resources = ranked(result), used_resources(line)
    columns = _columns(line, result, resources, plans)
    rows = [_row(result, plan, resources) for plan in plans]
    if any(each.reasons for each in plans):
        columns.append(Column("Reasons", 70, BODY.but(wrap=True)))
        rows = [[*row, " ".join(plan.reasons)] for row, plan in zip(rows, plans, strict=True)]
    sheet.put(1, 1, "All layouts", sheets.TITLE)
    _table(sheet, 3, columns, rows, result)
    for row, plan in enumerate(plans, 4):
        sheet.height(row, sheets.wrapped_height(" ".join(plan.reasons), 70))
    sheet.freeze(3, 1)
    scale = 70 if len(resources) > 2 * MOST_RESOURCES else None
    sheet.print_setup(TITLE, title_rows=3, title_columns=1, scale=scale)


def _answer(result: LayoutResult) -> str:
    best, alone = result.best, len(result.layouts) == 1
    target = f"a cycle time of {figure(result.target_cycle_time)} {result.unit}"
    if best is None:
        goal = f" at {target}" if result.objective == "cost" else " with these resources"
        if all(each.status == "infeasible" for each in result.layouts):
            return f"{'This layout cannot' if alone else 'None of these layouts can'} run{goal}."
        return f"No schedule{goal} was found in the time allowed."
    name = f"Layout {best.name} ({counted(sum(best.layout), 'workstation')})"
    found = "" if _least_possible(result, best) == result.value(best) else " found"
    if result.objective == "cost":
        verb = "reaches" if alone else f"is the cheapest way{found} to reach"
        return f"{name} {verb} {target}: its resources cost {figure(best.cost)}."
    verb = "finishes" if alone else f"is the fastest{found}: it finishes"
    return f"{name} {verb} a product every {figure(best.cycle_time)} {result.unit}."


def _least_possible(result: LayoutResult, best: LayoutPlan) -> Decimal:
    """The value that none of the layouts can beat."""
    unsettled = (each for each in result.layouts if each.status in ("feasible", "unknown"))
    bounds = (result.value(best), *(each.lower_bound for each in unsettled))
    return min(each or Decimal(0) for each in bounds)


def _context(result: LayoutResult) -> Iterator[str]:
    if (best := result.best) is None:
        return
    value, priced = result.value(best) or Decimal(0), result.objective == "cost"
    others = [each for each in result.layouts if each.has_schedule and each is not best]
    plain = (1,) * sum(best.layout)
    for each in others:
        if each.layout == plain and (theirs := result.value(each) or 0) > value:
            saving = f"{1 - value / theirs:.1%} {'cheaper' if priced else 'shorter'}"
            yield f"That is {saving} than with no workstations in parallel ({each.name})."
    if ties := sum(result.value(each) == value for each in others):
        yield f"{counted(ties, 'other layout')} {'does' if ties == 1 else 'do'} as well."
    if (least := _least_possible(result, best)) == value:
        rivals = "schedule of these layouts" if len(result.layouts) > 1 else "schedule of it"
        yield f"Proven: no {rivals} {'costs less' if priced else 'is faster'}."
    else:
        limit = f", but none below {figure(least)}{'' if priced else ' ' + result.unit}"
        better = "cheaper resources" if priced else "a shorter cycle"
        yield f"A longer search may find {better}{limit if least else ''}."


def _value_name(result: LayoutResult) -> str:
    return "Cost" if result.objective == "cost" else f"Cycle time ({result.unit})"


def _columns(
    line: Line, result: LayoutResult, resources: Sequence[str], plans: Sequence[LayoutPlan]
) -> list[Column]:
    longest = max((len(each.name) for each in plans), default=0)
    needs = [
        f"{name} needed"
        if result.objective == "cost"
        else f"{name} peak\n(of {line.resources[name]})"
        for name in resources
    ]
    return [
        Column("Layout", min(max(longest + 2, 10), 40), BODY.but(bold=True, shrink=True)),
        Column("", 8),
        Column("Workstations", 13, _NUMBER),
        Column(_value_name(result), 12, _NUMBER.but(bold=True)),
        Column("Above the best", 10, _NUMBER.but(number_format='+0.0%;-0.0%;"–"')),
        Column("Lower bound", 10, _NUMBER),
        Column("Status", 11, _NUMBER),
        Column(f"Time in the line ({result.unit})", 12, _NUMBER),
        *(Column(heading, 13, _NUMBER) for heading in needs),
    ]


def _number(value: Decimal | None) -> float | None:
    return None if value is None else float(value)


def _row(result: LayoutResult, plan: LayoutPlan, resources: Sequence[str]) -> list[Value]:
    best, workstations = result.best, sum(plan.layout)
    value = result.value(plan) if plan.has_schedule else None
    least = result.value(best) if best else None
    return [
        plan.name,
        BEST if plan is best and len(result.layouts) > 1 else None,
        workstations,
        _number(value),
        round(float(value / least - 1), 6) if value is not None and least else None,
        _number(plan.lower_bound),
        plan.status,
        float(workstations * (plan.cycle_time or 0)) if plan.has_schedule else None,
        *(plan.capacities.get(name) for name in resources),
    ]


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
            sheet.put(top + 1, index, value, column.style.but(bold=True, fill=sheets.PALE))
    return last


def _chart(
    drawings: Charts, sheet: Sheet, row: int, result: LayoutResult, plans: Sequence[LayoutPlan]
) -> None:
    best = plans[0] if len(result.layouts) > 1 else None
    pillars = [
        Pillar(
            f"{each.name} {BEST}" if each is best else each.name,
            _number(result.value(each)),
            _number(each.lower_bound),
            stands_out=each is best,
        )
        for each in plans
    ]
    axis = Axis.up_to(_value_name(result), 1.15 * max(each.height or 0 for each in pillars))
    drawings.pillars(sheet, row, "Layout", axis, pillars, "Lower bound")


def _remarks(
    result: LayoutResult, plans: Sequence[LayoutPlan], resources: Sequence[str]
) -> Iterator[tuple[str, Style]]:
    for reason in dict.fromkeys(reason for each in plans for reason in each.reasons):
        names = [each.name for each in plans if reason in each.reasons]
        yield f"Layout{'s' * (len(names) > 1)} {' and '.join(names)}: {reason}", _REASON
    yield from ((note, sheets.PLAIN) for note in result.notes)
    if len(plans) < len(result.layouts):
        part = f"These are the best {len(plans)} of {len(result.layouts)} layouts."
        yield (
            f"{part} The others are in “All layouts”, their schedules in layout.json.",
            sheets.PLAIN,
        )
    if len(resources) > MOST_RESOURCES:
        yield f"“All layouts” has all {len(resources)} resources.", sheets.PLAIN
    yield _NOTATION, sheets.REMARK
    for status in dict.fromkeys(each.status for each in plans):
        meaning = STATUS_MEANINGS[status].replace("plan", "schedule of this layout")
        if result.objective == "cycle time":
            meaning = meaning.replace("needs less", "is faster")
        yield f"{status.capitalize()} – {meaning}.", sheets.REMARK
