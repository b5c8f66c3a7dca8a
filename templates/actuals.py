"""The tracker's `Actuals` sheet: a table for the floor to fill in, which reads back as input."""

from collections.abc import Iterator

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from taktline.model.plan import PlanResult
from taktline.model.plant import Plant
from taktline.templates import sheets, wording
from taktline.templates.sheets import BODY, FAINT, Column, Sheet, Value

INCIDENTS = ("F", "P", "Q", "I", "M")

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
    Column("Note", 22, _ENTRY.but(number_format=sheets.TEXT)),
)


def draw_actuals(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """Every work order of the planned stations, by station and start."""
    columns = (*_CONTEXT, *_ENTRIES)
    sheet.table(1, columns, ())
    last = max(2, sheet.table(1, _CONTEXT, _rows(plant, plan)))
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


def _rows(plant: Plant, plan: PlanResult) -> Iterator[list[Value]]:
    listed = {order.work_order for station in plan.stations for order in station.work_orders}
    for station in plan.stations:
        for order in wording.by_start(station):
            what = plant.work_order[order.work_order].designation
            when = (order.starts_at, order.ends_at)
            yield [order.work_order, what, station.station, wording.doer(order), *when]
        if station.has_schedule:
            continue
        # Work goes on at a station that has no plan, and must still be reported.
        for given in plant.work_orders:
            if station.station in given.stations and given.name not in listed:
                listed.add(given.name)
                where = wording.allowed_stations(plant, given)
                yield [given.name, given.designation, where, None, None, None]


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
    error = f"Choose one of {', '.join(INCIDENTS)}."
    yield "Incident", DataValidation("list", f'"{",".join(INCIDENTS)}"', error=error)
