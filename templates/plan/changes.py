"""The `Changes` sheet of both workbooks: what differs from the previous plan, and for whom."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from openpyxl.utils import get_column_letter

from taktline.model.plant import Plant
from taktline.model.results.plan import Change, PlannedOrder, PlanResult, StationPlan
from taktline.model.wording import counted, listed
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, CellStyle, Column, Sheet, Value
from taktline.templates.plan import products, status, wording
from taktline.templates.plan.assignments import Assignments
from taktline.templates.plan.stale import stale_remarks
from taktline.templates.plan.team import size_text

_MAX_NAMED = 12
_KINDS = {
    "moved": "moved",
    "resized": "resized",
    "crew": "other crew",
    "added": "added",
    "removed": "removed",
}
_TEXT = BODY.replace(shrink=True)
_DATE_TIME = BODY.replace(align="center", number_format="ddd d mmm hh:mm")
_HOURS = BODY.replace(align="center", number_format=sheets.HOURS)
COLUMNS = (
    Column("Station", 17, _TEXT),
    Column("Work order", 14, _TEXT.replace(bold=True, number_format=sheets.TEXT)),
    Column("Designation", 34, _TEXT),
    Column("Change", 14, _TEXT),
    Column("Moved by (h)", 9, _HOURS.replace(bold=True, number_format=sheets.SIGNED_HOURS)),
    Column("Start before", 17, _DATE_TIME),
    Column("Start now", 17, _DATE_TIME),
    Column("Hours before", 8, _HOURS),
    Column("Hours now", 8, _HOURS),
    Column("Crew before", 19, _TEXT),
    Column("Crew now", 19, _TEXT),
)
_ChangedOrder = tuple[Change, PlannedOrder | None]


def has_previous(plan: PlanResult) -> bool:
    """Whether any station has an earlier plan of its cycle to be compared with."""
    return any(s.replan and s.replan.previous_operators is not None for s in plan.stations)


def draw_changes(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """Each station's changes in words, then one table of all the work orders."""
    sheet.widths(column.width for column in COLUMNS)
    sheet.put(1, 1, "Changes since the previous plan", sheets.TITLE)
    remark = "Hours are working hours. Work that has begun is progress, and is not listed."
    sheet.put(2, 1, status.as_of_text(plant, plan) + remark, sheets.REMARK)
    row, width = 3, sum(column.width for column in COLUMNS)
    for station in plan.stations:
        for text, style in sentences(plant, station):
            row += 1
            sheet.paragraph(row, len(COLUMNS), text, width, style)
        row += 1
        sheet.height(row, 8)
    if rows := [values for each in plan.stations for values in change_rows(plant, each)]:
        last = sheet.table(row + 1, COLUMNS, rows)
        sheet.raw.auto_filter.ref = f"A{row + 1}:{get_column_letter(len(COLUMNS))}{last}"
        sheet.raw.print_title_rows = f"{row + 1}:{row + 1}"
    sheet.print_setup("Changes")


def changes_with_orders(station: StationPlan) -> list[_ChangedOrder]:
    """Each change with its work order as now planned. Empty for a stale plan."""
    if station.stale_since or not station.replan:
        return []
    orders = {order.work_order: order for order in station.work_orders}
    return [(change, orders.get(change.work_order)) for change in station.replan.changes]


def sentences(plant: Plant, station: StationPlan) -> Iterator[tuple[str, CellStyle]]:
    """How much changed; then, if it has an earlier plan, its team and everybody affected."""
    name, bold = products.title(plant, station), CellStyle(bold=True)
    before = station.replan.previous_operators if station.replan else None
    if station.stale_since:
        yield f"{name}: {stale_remarks(plant, station)[0]}", bold.replace(colour=sheets.RED)
    elif not station.has_schedule:
        yield f"{name}: there is no schedule. Its sheet says why.", bold.replace(colour=sheets.RED)
    elif before is None:
        yield f"{name}: this is the first plan of its cycle.", bold
    else:
        counts: Counter[str] = Counter(change.kind for change, _ in changes_with_orders(station))
        what = ", ".join(f"{counts[kind]} {word}" for kind, word in _KINDS.items() if counts[kind])
        what = f"{counted(counts.total(), 'work order')} changed ({what})" if what else ""
        if before == station.operators:
            yield f"{name}: {what or 'nothing has changed'}.", bold
            yield f"The team stays at {size_text(before)}.", sheets.PLAIN
        else:
            yield f"{name}: {what or 'only the team has changed'}.", bold
            yield (
                f"The team was {size_text(before)} and is now {size_text(station.operators)}.",
                bold,
            )
        yield from ((text, sheets.PLAIN) for text in _row_changes(plant, station))


def _row_changes(plant: Plant, station: StationPlan) -> Iterator[str]:
    """A line for each person, or position without one, whose work changed."""
    work: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for change, order in changes_with_orders(station):
        before = None if change.from_station else change.before
        had, has = (wording.workers(each) if each else [] for each in (before, order))
        if before and order and not (before.people or before.vacancies):
            # The previous plan gave positions alone, so those who hold them now had the work.
            named = {seat.position for seat in order.people}
            kept = [s.operator for s in order.people if s.operator and s.position in had]
            had = [*kept, *(position for position in had if position not in named)]
        for who in dict.fromkeys((*had, *has)):
            if who not in had or who not in has:
                work[who]["gains" if who in has else "loses"].append(change.work_order)
            elif change.kind != "crew":
                work[who]["has other times for"].append(change.work_order)
    details: dict[str, list[str]] = defaultdict(list)
    for row in Assignments(plant, station).rows if work else ():
        details[row.title] += row.details
    for who in dict.fromkeys((*details, *work)):
        if who in work:
            what = "; ".join(
                f"{verb} {listed(each, most=_MAX_NAMED)}"
                for verb, each in sorted(work[who].items())
            )
            yield f"{who} ({', '.join(details.get(who, ['no longer in the team']))}) {what}."


def kind_text(change: Change) -> str:
    """What became of a work order, in a word or two."""
    return f"from {change.from_station}" if change.from_station else _KINDS[change.kind]


def change_rows(plant: Plant, station: StationPlan) -> Iterator[list[Value]]:
    """The values under `COLUMNS`, for each work order that changed."""
    if not (pairs := changes_with_orders(station)):
        return
    timeline = plant.timeline(station.station)
    for change, order in pairs:
        before, from_input = change.before, plant.work_order.get(change.work_order)
        moved = None
        if before and order and change.kind == "moved" and not change.from_station:
            # By its date, since a new calendar moves work that keeps its minute.
            moved = sheets.in_hours(order.start - timeline.minute_at(before.starts_at))
        both, origin = (before, order), order.travelled_from if order else None
        yield [
            station.station,
            change.work_order,
            wording.with_origin(from_input.designation, origin) if from_input else None,
            kind_text(change),
            moved,
            *(each.starts_at if each else None for each in both),
            *(sheets.in_hours(each.end - each.start) if each else None for each in both),
            *(wording.crew_label(each) if each else None for each in both),
        ]
