"""The list of work that products left open, and that is planned nowhere."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.wording import listed
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, Column, Sheet, Value
from taktline.templates.plan import products

REMARK = (
    "This work was unfinished when its product moved on, and is in no plan. "
    "Report or withdraw it on the tracker's sheet Left open."
)
_NAME = BODY.replace(shrink=True, number_format=sheets.TEXT)
COLUMNS = (
    Column("Work order", 16, _NAME.replace(bold=True)),
    Column("Designation", 44, BODY.replace(wrap=True)),
    Column("Product", 30, _NAME),
    Column("Left at", 20, _NAME),
    Column("Hours to go", 12, BODY.replace(align="right", number_format=sheets.HOURS)),
)


class OpenItem(NamedTuple):
    """Open work with what a list says of it. `product` is its serial, or else names its cycle."""

    work: OpenWork
    designation: str
    product: str
    station: str
    cycle: Cycle | None


def open_items(plant: Plant | None, plan: PlanResult, *stations: StationPlan) -> Iterator[OpenItem]:
    """The open work of these stations. Its work orders may be gone from the plant."""
    cycles = {each.id: each for each in plan.ledger.cycles} if plan.ledger else {}
    for station in stations:
        for work in station.left_open:
            order, cycle = plant and plant.work_order.get(work.work_order), cycles.get(work.cycle)
            unnamed = cycle.title if cycle else "an earlier cycle"
            product = products.product(plant, work.serial) or unnamed
            left = cycle.station if cycle else work.station or station.station
            yield OpenItem(work, order.designation if order else "", product, left, cycle)


def open_sentences(plant: Plant, plan: PlanResult, station: StationPlan) -> list[str]:
    """A sentence for each product, since the one that is there has work of the same names."""
    names = defaultdict(list)
    for item in open_items(plant, plan, station):
        names[item.product].append(item.work.work_order)
    return [f"Left open on {product}: {listed(each)}." for product, each in names.items()]


def open_rows(plant: Plant, plan: PlanResult) -> list[list[Value]]:
    """The values under `COLUMNS`."""
    return [
        [work.work_order, designation, product, station, sheets.in_hours(work.remaining)]
        for work, designation, product, station, _ in open_items(plant, plan, *plan.stations)
    ]


def draw_open_work(sheet: Sheet, plant: Plant, plan: PlanResult) -> None:
    """The `open_rows` as a table with a filter."""
    sheet.put(1, 1, "Work left open", sheets.TITLE)
    sheet.put(2, 1, REMARK, sheets.REMARK)
    last = sheet.table(3, COLUMNS, open_rows(plant, plan))
    sheet.raw.auto_filter.ref = f"A3:E{last}"
    sheet.freeze(3, 1)
    sheet.print_setup("Work left open", title_rows=3)
