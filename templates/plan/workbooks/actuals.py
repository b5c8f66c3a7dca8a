"""The tracker's `Actuals` sheet: a table for the floor to fill in, which reads back as input.

A time in the hour that repeats when clocks go back is written as text with its offset, since a date
cell cannot tell the two apart. Assumed times are never filled in.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import get_args
from zoneinfo import ZoneInfo

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual, Incident
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, FAINT, Column, Sheet, Value
from taktline.templates.plan import progress, wording

INCIDENTS = get_args(Incident)

_DATE_TIME = "yyyy-mm-dd hh:mm"
_PLANNED = BODY.replace(colour=sheets.MUTED, shrink=True)
_ENTRY = BODY.replace(fill=sheets.INPUT, left=FAINT)
_CONTEXT = (
    Column("Work order", 13, BODY.replace(bold=True, shrink=True, number_format=sheets.TEXT)),
    Column("Planned work", 38, _PLANNED.replace(shrink=False)),
    Column("Planned station", 16, _PLANNED),
    Column("Planned crew", 16, _PLANNED),
    Column("Planned start", 16, _PLANNED.replace(align="left", number_format=_DATE_TIME)),
    Column("Planned end", 16, _PLANNED.replace(align="left", number_format=_DATE_TIME)),
)
_ENTRIES = (
    Column("Actual start", 16, _ENTRY.replace(number_format=_DATE_TIME)),
    Column("Actual end", 16, _ENTRY.replace(number_format=_DATE_TIME)),
    Column("Remaining (h)", 12, _ENTRY),
    Column("Incident", 10, _ENTRY),
    Column("Note", 30, _ENTRY.replace(wrap=True, number_format=sheets.TEXT)),
)
# Remaining counts from the time of planning, so one left in its cell would be counted again.
_LAST = Column("Last known (h to go)", 11, _PLANNED.replace(number_format=sheets.HOURS))


def draw_actuals(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """Every work order of the planned stations, by station and start, with the actuals so far."""
    columns = (*_CONTEXT, *_ENTRIES, _LAST)
    actuals, context = _actuals(plant, plan), _context(plant, plan)
    for name in actuals:
        context.setdefault(name, ["(no longer in the plan)", None, None, None, None])
    rows = (
        [name, *about, *_entries(actuals.get(name), plant.zone)] for name, about in context.items()
    )
    last = max(2, sheet.table(1, columns, rows))
    letters = {}
    for index, column in enumerate(_ENTRIES, len(_CONTEXT) + 1):
        sheet.style_column(index, column.style)
        letters[column.heading] = get_column_letter(index)
    for heading, rule in _rules():
        rule.allow_blank = rule.showErrorMessage = True
        rule.errorTitle = heading
        rule.add(f"{letters[heading]}2:{letters[heading]}{last}")
        sheet.raw.add_data_validation(rule)
    sheet.raw.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{last}"
    sheet.freeze(1, 1)
    sheet.print_setup("Actuals", title_rows=1, footer="Fill in the shaded columns.")
    sheet.print_only([(1, 1, last, len(columns))])


def _context(plant: Plant, plan: PlanResult) -> dict[str, list[Value]]:
    """Each work order once, though a stale plan may still hold one that has gone elsewhere."""
    station_of = {
        order.work_order: station.station
        for station in sorted(plan.stations, key=lambda station: station.stale_since is None)
        for order in station.work_orders
    }
    rows: dict[str, list[Value]] = {}
    for station in plan.stations:
        if station.work_orders:
            timeline = plant.timeline(station.station)
        for order in wording.by_start(station):
            if station_of[order.work_order] == station.station:
                what = plant.work_order[order.work_order].designation
                std = progress.at_standard_times(timeline, order)
                when = (std.starts_at, std.ends_at) if std else (None, None)
                rows[order.work_order] = [what, station.station, wording.crew_label(order), *when]
        # Work goes on at a station that has no plan, or an old one, and must still be reported.
        for from_input in plant.work_orders:
            if station.station in from_input.stations and from_input.name not in station_of:
                where = wording.allowed_stations(plant, from_input)
                rows.setdefault(from_input.name, [from_input.designation, where, None, None, None])
    return rows


def _actuals(plant: Plant, plan: PlanResult) -> dict[str, Actual]:
    """The actuals that the plan used, and those of the input that no re-plan has used yet."""
    current = [each for each in plan.stations if each.replan and not each.stale_since]
    taken_in = {each.station for each in current}
    waiting = {each.station for each in plan.stations} - taken_in
    actuals: dict[str, Actual] = {}
    for station in plan.stations:
        actuals |= progress.actuals(station)
    for actual in plant.actuals:
        name = actual.work_order
        if name not in plant.work_order or waiting.intersection(plant.work_order[name].stations):
            actuals[name] = actuals[name].updated_by(actual) if name in actuals else actual
    for station in current:
        actuals |= progress.actuals(station)
    return actuals


def _entries(actual: Actual | None, zone: ZoneInfo) -> list[Value]:
    if actual is None:
        return [None] * (len(_ENTRIES) + 1)
    last = None if actual.remaining is None else sheets.in_hours(actual.remaining)
    times = (_wall_clock(moment, zone) if moment else None for moment in (actual.start, actual.end))
    return [*times, None, ", ".join(actual.incidents), actual.note, last]


def _wall_clock(moment: datetime, zone: ZoneInfo) -> Value:
    """A date cell has no offset, so the repeat of an hour when clocks go back needs text."""
    local = moment.astimezone(zone)
    return local if local.utcoffset() == local.replace(fold=0).utcoffset() else local.isoformat(" ")


def _rules() -> Iterator[tuple[str, DataValidation]]:
    for heading in ("Actual start", "Actual end"):
        # Day 367 is in 1901: a time with no date, which Excel would take for day 0, is refused.
        error = "Enter a date and a time, such as 2027-01-04 08:30."
        yield heading, DataValidation("date", "367", operator="greaterThan", error=error)
    error = "Enter the hours still needed, such as 1.5."
    yield (
        "Remaining (h)",
        DataValidation("decimal", "0", operator="greaterThanOrEqual", error=error),
    )
    error = f"Choose from {', '.join(INCIDENTS)}. To keep several, such as F, Q, answer Yes."
    choices = f'"{",".join(INCIDENTS)}"'
    yield "Incident", DataValidation("list", choices, error=error, errorStyle="warning")
