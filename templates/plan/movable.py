"""The bar chart's sheet of where the movable work went."""

from collections import defaultdict

from openpyxl.utils import get_column_letter

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, Column, Sheet, Value
from taktline.templates.plan import products, wording

_DATE_TIME = BODY.replace(align="left", number_format=sheets.DATE_TIME)
_COLUMNS = (
    Column("Work order", 16, BODY.replace(bold=True, shrink=True, number_format=sheets.TEXT)),
    Column("Designation", 40, BODY.replace(wrap=True)),
    Column("Allowed stations", 36, BODY.replace(wrap=True)),
    Column("Chosen station", 20, BODY.replace(bold=True, shrink=True)),
    Column("Start", 22, _DATE_TIME),
    Column("Crew", 20, BODY.replace(shrink=True)),
)
_SERIAL = Column("Serial", 14, BODY.replace(shrink=True, number_format=sheets.TEXT))


def movable_columns(plan: PlanResult) -> tuple[Column, ...]:
    """With serials, a work order may be at two stations, for different products."""
    return (*_COLUMNS, _SERIAL) if products.has_serials(plan) else _COLUMNS


def movable_rows(plant: Plant, plan: PlanResult) -> list[list[Value]]:
    """A row for each work order that had a choice among the plan's stations, in the input's order.

    Work that none of the products there has, or that travelled, is left out.
    """
    cycles, width = products.current_cycles(plan), len(movable_columns(plan))
    placed: dict[str, dict[str | None, list[Value]]] = defaultdict(dict)
    for station in plan.stations:
        name, cycle = station.station, cycles.get(station.station)
        due = [order.name for order in plant.work_orders if name in order.stations]
        if plant.serials and cycle:
            due = [] if station.has_schedule else list(cycle.work)
        for each in due:
            placed[each].setdefault(station.serial, ["not planned", None, None])
        for entry in station.work_orders:
            if not entry.travelled_from:
                row: list[Value] = [name, entry.starts_at, wording.crew_label(entry)]
                placed[entry.work_order][station.serial] = row
    return [
        [order.name, order.designation, wording.allowed_stations(plant, order), *at, serial][:width]
        for order in plant.work_orders
        if len(order.stations) > 1
        for serial, at in placed[order.name].items()
    ]


def draw_movable_work(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """The `movable_rows` as a table with a filter."""
    columns = movable_columns(plan)
    last = sheet.table(1, columns, movable_rows(plant, plan))
    sheet.raw.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{last}"
    sheet.freeze(1, 1)
    sheet.print_setup("Movable work", title_rows=1)
