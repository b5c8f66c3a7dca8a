"""What each operator does, when, where and with whom; each starts a page of their own."""

from collections import defaultdict

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import BODY, CellStyle, Column, Sheet, Value
from taktline.templates.plan import products, progress, status, wording
from taktline.templates.text.wording import crew_text

_DATE_TIME = BODY.replace(align="left", number_format="ddd d mmm hh:mm")
_COLUMNS = (
    Column("Who", 15, BODY.replace(shrink=True)),
    Column("Start", 17, _DATE_TIME),
    Column("End", 17, _DATE_TIME),
    Column("Work order", 16, BODY.replace(bold=True, shrink=True, number_format=sheets.TEXT)),
    Column("Designation", 40, BODY.replace(wrap=True)),
    Column("Area", 22, BODY.replace(wrap=True)),
    Column("With", 20, BODY.replace(wrap=True)),
)
_NO_CREW = "Milestones and unattended work"


def draw_work_lists(sheet: Sheet, plant: Plant, station: StationPlan) -> None:
    """One list per position, and a last one of the work that needs nobody."""
    work: dict[str | None, list[PlannedOrder]] = defaultdict(list)
    for order in wording.by_start(station):
        for position in order.crew or (None,):
            work[position].append(order)
    shifts = plant.calendar(station.station).shift_names
    headings: dict[str | None, str] = {
        each.position: " · ".join([each.position, *wording.operator_names(each, shifts)])
        for each in wording.team(station)
    }
    if None in work:
        headings[None] = _NO_CREW
    product = products.title(plant, station) if station.serial else ""
    marks = product, "STALE" * bool(station.stale_since), products.standstill_flag(station).upper()
    row, ends = sheet.table(1, _COLUMNS, ()), []
    sheet.height(row, 18)
    for position, heading in headings.items():
        row += 1
        sheet.put(
            row,
            1,
            " · ".join(filter(None, (heading, *marks))),
            CellStyle(size=13, bold=True, colour=sheets.NAVY),
        )
        sheet.height(row, 24)
        for order in work[position]:
            row += 1
            what = wording.designation(plant, order)
            if progress.is_reported(station, order):
                what = f"({order.state}) {what}"
            values: tuple[Value, ...] = (
                position or wording.crew_label(order),
                order.starts_at,
                order.ends_at,
                order.work_order,
                what,
                wording.areas_text(plant, station, order),
                crew_text(name for name in order.crew if name != position),
            )
            sheet.style_row(row, BODY)
            for index, (column, value) in enumerate(zip(_COLUMNS, values, strict=True), 1):
                if value:
                    sheet.put(row, index, value, column.style)
        ends.append(row)
    sheet.freeze(1)
    title = status.flagged_title(f"Work lists · {products.title(plant, station)}", station)
    sheet.print_setup(title, title_rows=1, scale=88)
    sheet.print_only([(1, 1, row, len(_COLUMNS))])
    sheet.break_pages(rows=ends[:-1])
