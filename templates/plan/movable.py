"""The bar chart's sheet of where the movable work went."""

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import WorkOrder
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, Column, Sheet, Value
from taktline.templates.plan import wording

_DATE_TIME = BODY.replace(align="left", number_format=sheets.DATE_TIME)
COLUMNS = (
    Column("Work order", 16, BODY.replace(bold=True, shrink=True, number_format=sheets.TEXT)),
    Column("Designation", 40, BODY.replace(wrap=True)),
    Column("Allowed stations", 36, BODY.replace(wrap=True)),
    Column("Chosen station", 20, BODY.replace(bold=True, shrink=True)),
    Column("Start", 22, _DATE_TIME),
    Column("Crew", 20, BODY.replace(shrink=True)),
)


def movable_work(plant: Plant, plan: PlanResult) -> list[WorkOrder]:
    """The work orders that had a choice among the plan's stations."""
    planned = {each.station for each in plan.stations}
    return [o for o in plant.work_orders if len(o.stations) > 1 and planned & set(o.stations)]


def movable_rows(plant: Plant, plan: PlanResult) -> list[list[Value]]:
    """The values under `COLUMNS` for each, in the order of the input."""
    placed: dict[str, list[Value]] = {
        order.work_order: [station.station, order.starts_at, wording.crew_label(order)]
        for station in plan.stations
        for order in station.work_orders
    }
    return [
        [
            order.name,
            order.designation,
            wording.allowed_stations(plant, order),
            *placed.get(order.name, ["not planned", None, None]),
        ]
        for order in movable_work(plant, plan)
    ]


def draw_movable_work(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """The `movable_rows` as a table with a filter."""
    last = sheet.table(1, COLUMNS, movable_rows(plant, plan))
    sheet.raw.auto_filter.ref = f"A1:F{last}"
    sheet.freeze(1, 1)
    sheet.print_setup("Movable work", title_rows=1)
