"""The tracker's sheets `Actuals` and `Left open`: tables for the floor, which read back as input.

A time in the hour that repeats when clocks go back is written as text with its offset, since a date
cell cannot tell the two apart. Assumed times are never filled in.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import get_args
from zoneinfo import ZoneInfo

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual, Incident
from taktline.model.wording import counted
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, FAINT, Column, Sheet, Value
from taktline.templates.plan.open_work import open_items
from taktline.templates.plan.products import has_serials
from taktline.templates.plan.workbooks.actual_rows import Context, actual_rows

INCIDENTS = get_args(Incident)

_DATE_TIME = "yyyy-mm-dd hh:mm"
_PLANNED = BODY.replace(colour=sheets.MUTED, shrink=True)
_ENTRY = BODY.replace(fill=sheets.INPUT, left=FAINT)
_NAME = BODY.replace(bold=True, shrink=True, number_format=sheets.TEXT)
_KEYS = Column("Work order", 13, _NAME), Column("Serial", 11, _NAME)
_CONTEXT = (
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
_STATUS = Column("Status", 11, _ENTRY)
_CYCLE = Column("Cycle id", 18, _PLANNED.replace(align="right", number_format=sheets.TEXT))


def draw_actuals(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """Every work order of the planned stations, by station and start, with the actuals so far."""
    keys = 2 if has_serials(plan) else 1
    rows = (
        [*key[:keys], *context, *_entries(actual, plant.zone)]
        for key, context, actual in actual_rows(plant, plan)
    )
    _form(sheet, keys, (*_ENTRIES, _LAST), rows, "Fill in the shaded columns.")


def draw_left_open(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """The work left open. Its Cycle id keeps an entry from counting for the work of today."""
    items = list(open_items(plant, plan, *plan.stations))
    keys = 2 if any(each.work.serial for each in items) else 1
    rows: list[list[Value]] = []
    for work, designation, _, station, cycle in items:
        what = f"(started) {designation}".strip() if work.started_at else designation
        crew = counted(work.operators, "operator") if work.operators else None
        dates = (cycle.starts_at, cycle.ends_at) if cycle else (None, None)
        key, blank = (work.work_order, work.serial)[:keys], [None] * (len(_ENTRIES) + 1)
        last = sheets.in_hours(work.remaining)
        rows.append([*key, *Context(what, station, crew, *dates), *blank, last, work.cycle])
    footer = "Enter the Actual end, or a Status. Planned start and end are those of its cycle."
    _form(sheet, keys, (*_ENTRIES, _STATUS, _LAST, _CYCLE), rows, footer)


def _form(
    sheet: Sheet, keys: int, more: Sequence[Column], rows: Iterable[Sequence[Value]], footer: str
) -> None:
    """A table of so many `_KEYS`, the context and `more` columns, whose entries are checked."""
    columns, rules = (*_KEYS[:keys], *_CONTEXT, *more), dict(_rules())
    last = max(2, sheet.table(1, columns, rows))
    for index, column in enumerate(columns, 1):
        if column.style.fill == sheets.INPUT:
            sheet.style_column(index, column.style)
        if rule := rules.get(column.heading):
            rule.allow_blank = rule.showErrorMessage = True
            rule.errorTitle, letter = column.heading, get_column_letter(index)
            rule.add(f"{letter}2:{letter}{last}")
            sheet.raw.add_data_validation(rule)
    sheet.raw.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{last}"
    sheet.freeze(1, keys)
    sheet.print_setup(sheet.raw.title, title_rows=1, footer=footer)
    sheet.print_only([(1, 1, last, len(columns))])


def _entries(actual: Actual | None, zone: ZoneInfo) -> list[Value]:
    if actual is None:
        return [None] * (len(_ENTRIES) + 1)
    last: Value = None if actual.remaining is None else sheets.in_hours(actual.remaining)
    end = actual.end
    if actual.status == "done":  # Its end is only the time at which that was read.
        end, last = None, "done"
    times = (_wall_clock(moment, zone) if moment else None for moment in (actual.start, end))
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
    error = "Choose done, or withdrawn if the work is no longer needed."
    yield "Status", DataValidation("list", '"done,withdrawn"', error=error)
