"""The tracker's `Actuals` sheet: a table for the floor to fill in, which reads back as input."""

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

_MOMENT = "yyyy-mm-dd hh:mm"
_PLANNED = BODY.but(colour=sheets.MUTED, shrink=True)
_ENTRY = BODY.but(fill=sheets.INPUT, left=FAINT)
_CONTEXT = (
    Column("Work order", 13, BODY.but(bold=True, shrink=True, number_format=sheets.TEXT)),
    Column("Planned work", 38, _PLANNED.but(shrink=False)),
    Column("Planned station", 16, _PLANNED),
    Column("Planned crew", 16, _PLANNED),
    Column("Planned start", 16, _PLANNED.but(align="left", number_format=_MOMENT)),
    Column("Planned end", 16, _PLANNED.but(align="left", number_format=_MOMENT)),
)
_ENTRIES = (
    Column("Actual start", 16, _ENTRY.but(number_format=_MOMENT)),
    Column("Actual end", 16, _ENTRY.but(number_format=_MOMENT)),
    Column("Remaining (h)", 12, _ENTRY),
    Column("Incident", 10, _ENTRY),
    Column("Note", 30, _ENTRY.but(wrap=True, number_format=sheets.TEXT)),
)
# Remaining counts from the time of planning, so one left in its cell would be counted again.
_LAST = Column("Last known (h to go)", 11, _PLANNED.but(number_format=sheets.HOURS))


def draw_actuals(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """Every work order of the planned stations, by station and start, with the reports so far."""
    columns = (*_CONTEXT, *_ENTRIES, _LAST)
    reports, context = _reports(plant, plan), _context(plant, plan)
    for name in reports:
        context.setdefault(name, ["(no longer in the plan)", None, None, None, None])
    rows = (
        [name, *about, *_entries(reports.get(name), plant.zone)] for name, about in context.items()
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
    homes = {
        order.work_order: station.station
        for station in sorted(plan.stations, key=lambda station: station.stale_since is None)
        for order in station.work_orders
    }
    rows: dict[str, list[Value]] = {}
    for station in plan.stations:
        if station.work_orders:
            timeline = plant.timeline(station.station)
        for order in wording.by_start(station):
            if homes[order.work_order] == station.station:
                what = plant.work_order[order.work_order].designation
                std = progress.as_standard(timeline, order)
                when = (std.starts_at, std.ends_at) if std else (None, None)
                rows[order.work_order] = [what, station.station, wording.doer(order), *when]
        # Work goes on at a station that has no plan, or an old one, and must still be reported.
        for given in plant.work_orders:
            if station.station in given.stations and given.name not in homes:
                where = wording.allowed_stations(plant, given)
                rows.setdefault(given.name, [given.designation, where, None, None, None])
    return rows


def _reports(plant: Plant, plan: PlanResult) -> dict[str, Actual]:
    """Those in force, and those of the input that no re-plan has taken in."""
    current = [each for each in plan.stations if each.replan and not each.stale_since]
    taken_in = {each.station for each in current}
    waiting = {each.station for each in plan.stations} - taken_in
    reports: dict[str, Actual] = {}
    for station in plan.stations:
        reports |= progress.reports(station)
    for report in plant.actuals:
        name = report.work_order
        if name not in plant.work_order or waiting.intersection(plant.work_order[name].stations):
            reports[name] = reports[name].updated_by(report) if name in reports else report
    for station in current:
        reports |= progress.reports(station)
    return reports


def _entries(report: Actual | None, zone: ZoneInfo) -> list[Value]:
    if report is None:
        return [None] * (len(_ENTRIES) + 1)
    last = None if report.remaining is None else sheets.in_hours(report.remaining)
    times = (_wall_clock(moment, zone) if moment else None for moment in (report.start, report.end))
    return [*times, None, ", ".join(report.incidents), report.note, last]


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
