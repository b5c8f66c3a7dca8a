"""A ramp-up as a workbook: the summary, then the sheets of each point worth choosing."""

from taktline.model.line import Line
from taktline.model.results.rampup import RampUpResult
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.sheets import Book
from taktline.templates.rampup import summary
from taktline.templates.rampup.answer import nearest, with_settings
from taktline.templates.rampup.choices import (
    EVERY_CHOICE,
    FEWEST,
    KNEE,
    ONLY,
    SHORTEST,
    differ_only_in_cycle_times,
    key_points,
)
from taktline.templates.rampup.front import TITLE, is_abridged
from taktline.templates.rampup.periods import PointSheets

_TABS = {
    FEWEST: ("Fewest", "A6CBEE"),
    KNEE: ("Compromise", "F2A65A"),
    SHORTEST: ("Shortest", "1F5C45"),
    ONLY: ("Plan", "A6CBEE"),
}


def rampup_workbook(line: Line, result: RampUpResult) -> bytes:
    """The workbook `rampup.xlsx`. Settings that the result lacks are taken from the line."""
    result = with_settings(line, result)
    book = Book(TITLE)
    summary_sheet, chart_writer = book.sheet("Summary"), ChartWriter(book)
    all_points = book.sheet("All points") if is_abridged(result) else None
    if (bottleneck := result.bottleneck) and result.front:
        closest = PointSheets(line, result, "Nearest to the target", nearest(result))
        closest.draw_bottleneck(book.sheet("Bottleneck"), bottleneck.station, bottleneck.tasks)
    choices, links = key_points(result), {}
    is_shared = differ_only_in_cycle_times(choices)
    for name, point in choices:
        (tab, colour), first = _TABS[name], len(book.raw.worksheets)
        choice = PointSheets(line, result, name, point)
        choice.draw_cycle_times(chart_writer, book.sheet(f"{tab} cycle times"))
        for period in choice.key_periods:
            choice.draw_period(book.sheet(f"{tab} period {period}"), period)
        if not is_shared:
            choice.draw_stations(book.sheet(f"{tab} stations"), choice.name)
            choice.draw_schedule(book.sheet(f"{tab} schedule"), choice.name)
        for sheet in book.raw.worksheets[first:]:
            sheet.sheet_properties.tabColor = colour
        links[name] = book.raw.sheetnames[first]
    if is_shared:
        any_choice = PointSheets(line, result, *choices[0])
        any_choice.draw_stations(book.sheet("Stations"), EVERY_CHOICE)
        any_choice.draw_schedule(book.sheet("Schedule"), EVERY_CHOICE)
    summary.draw_summary(chart_writer, summary_sheet, line, result, links)
    if all_points:
        summary.draw_all_points(all_points, result, links)
    book.move_to_end(chart_writer.data)
    return book.to_bytes()
