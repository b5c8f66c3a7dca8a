"""The rows above a bar chart's work: the operators in use, and who or what is missing."""

from bisect import bisect_right

from taktline.model.wording import listed
from taktline.templates.excel import sheets
from taktline.templates.excel.drawing import bar_style, text_pixels
from taktline.templates.excel.sheets import FAINT, CellStyle
from taktline.templates.excel.time_grid import Band
from taktline.templates.plan import progress, wording
from taktline.templates.plan.absences import Segment
from taktline.templates.plan.bars import ABSENCE_COLOUR, Bar
from taktline.templates.plan.workbooks import lanes
from taktline.templates.plan.workbooks.canvas import HEADING_HEIGHT, Canvas

_IN_USE = CellStyle(size=9, align="center", shrink=True, left=FAINT)


def draw_load(canvas: Canvas, row: int, profile: str, colour: str) -> None:
    """A line of the legend and, beside it, the most operators at work under each time."""
    sheet, station, grid = canvas.sheet, canvas.station, canvas.grid
    team, (times, levels, peak) = station.operators[profile], progress.load(station, profile)
    at_peak = _heading(canvas, row, profile, colour)
    ahead = " from now on" if progress.is_under_way(station) else ""
    size = f" peak {peak}" if peak == team and not ahead else f" team {team}, peak {peak}"
    sheet.put(row, 2, size, CellStyle(bold=True, shrink=True))
    remark = f"in use (shaded at the peak{ahead}) "
    sheet.across(row, 3, canvas.left_columns, remark, sheets.REMARK.replace(align="right"))
    for tick in grid.ticks:
        start, end = grid.edges[tick.first], grid.edges[tick.stop]
        used = max(levels[bisect_right(times, start) - 1 : bisect_right(times, end - 1)])
        is_peak = used >= peak > 0 and end > progress.now_minute(station)
        canvas.put(row, tick, used, at_peak if is_peak else _IN_USE)


def draw_absences(canvas: Canvas, row: int, heading: str, segments: list[Segment]) -> None:
    """Who or what is missing under each time: by name, or by number where there is no room."""
    _heading(canvas, row, heading, ABSENCE_COLOUR)
    everybody = dict.fromkeys(name for each in segments for name in each.names)
    canvas.sheet.across(row, 2, canvas.left_columns, f" {listed(everybody)}", sheets.REMARK)
    style = bar_style(ABSENCE_COLOUR).replace(size=9, shrink=True)
    names_from = {each.start: each.names for each in segments}
    bars = (Bar(heading, each.start, each.end, ABSENCE_COLOUR) for each in segments)
    for slot in lanes.slots(canvas.grid, bars):
        names = dict.fromkeys(name for bar in slot.bars for name in names_from[bar.start])
        cells, text = Band(slot.first, slot.stop), wording.names_text(names)
        fits = text_pixels(text, style.size) <= cells.size * canvas.cell_pixels
        canvas.put(row, cells, text if fits else len(names), style)


def _heading(canvas: Canvas, row: int, text: str, colour: str) -> CellStyle:
    """Head a strip. Returns the heading's style."""
    style = bar_style(colour).replace(size=9, bold=True, shrink=True, left=FAINT, right=None)
    canvas.sheet.height(row, HEADING_HEIGHT)
    canvas.sheet.put(row, 1, text, style)
    return style
