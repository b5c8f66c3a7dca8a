"""A ramp-up as a workbook: the summary, then the sheets of each point worth choosing."""

from taktline.model.line import Line
from taktline.model.rampup import RampUpResult
from taktline.templates import rampup_summary
from taktline.templates.charts import Charts
from taktline.templates.rampup_answer import nearest, with_settings
from taktline.templates.rampup_periods import PointSheets
from taktline.templates.rampup_picks import FEWEST, KNEE, ONLY, SHORTEST, picks
from taktline.templates.sheets import Book

_TABS = {
    FEWEST: ("Fewest", "A6CBEE"),
    KNEE: ("Compromise", "F2A65A"),
    SHORTEST: ("Shortest", "1F5C45"),
    ONLY: ("Plan", "A6CBEE"),
}


def rampup_workbook(line: Line, result: RampUpResult) -> bytes:
    """The workbook `rampup.xlsx`. Settings that the result lacks are taken from the line."""
    result = with_settings(line, result)
    book = Book(rampup_summary.TITLE)
    summary, drawings = book.sheet("Summary"), Charts(book)
    all_points = book.sheet("All points") if rampup_summary.is_abridged(result) else None
    if (held := result.bottleneck) and result.front:
        closest = PointSheets(line, result, "Nearest to the target", nearest(result))
        closest.draw_bottleneck(book.sheet("Bottleneck"), held.station, held.tasks)
    links = {
        name: _draw_point(book, drawings, PointSheets(line, result, name, point), *_TABS[name])
        for name, point in picks(result)
    }
    rampup_summary.draw_summary(drawings, summary, result, links)
    if all_points:
        rampup_summary.draw_all_points(all_points, result, links)
    book.move_to_end(drawings.data)
    return book.to_bytes()


def _draw_point(book: Book, drawings: Charts, point: PointSheets, tab: str, colour: str) -> str:
    """Add a point's sheets, and return the name of the first."""
    first = len(book.raw.worksheets)
    point.draw_cycle_times(drawings, book.sheet(f"{tab} cycle times"))
    point.draw_stations(book.sheet(f"{tab} stations"))
    for period in point.key_periods:
        point.draw_period(book.sheet(f"{tab} period {period}"), period)
    point.draw_schedule(book.sheet(f"{tab} schedule"))
    for sheet in book.raw.worksheets[first:]:
        sheet.sheet_properties.tabColor = colour
    return book.raw.sheetnames[first]
