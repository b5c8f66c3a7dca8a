"""The sheet of a station that has no schedule."""

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.templates.excel.sheets import RED, TITLE, CellStyle, Sheet
from taktline.templates.plan import products, team
from taktline.templates.plan.status import alerts
from taktline.templates.text.wording import STATUS_MEANINGS

_TEXT_WIDTH = 120


def explain_no_schedule(sheet: Sheet, plant: Plant, station: StationPlan) -> None:
    """Fill the sheet of a station that has nothing to draw with the reasons."""
    sheet.widths([_TEXT_WIDTH])
    sheet.put(1, 1, f"{products.title(plant, station)}: no schedule", TITLE)
    verdict = f"Status: {station.status} ({STATUS_MEANINGS[station.status]})"
    sheet.put(2, 1, verdict, CellStyle(bold=True, colour=RED))
    about = (
        *team.question(station),
        products.open_count(station),
        products.next_sentence(plant, station),
    )
    for row, text in enumerate((*alerts(plant, station), *filter(None, about), *station.notes), 4):
        sheet.paragraph(row, 1, text, _TEXT_WIDTH)
    sheet.print_setup(products.title(plant, station))
