"""What the bar chart and the tracker share: a time grid on a sheet, its headings and colours."""

from collections.abc import Iterable, Sequence
from functools import cache

from taktline.model.results.plan import StationPlan
from taktline.templates.excel import sheets
from taktline.templates.excel.drawing import PIXELS_PER_CHARACTER, text_pixels
from taktline.templates.excel.sheets import FAINT, NAVY, WHITE, Line, Sheet, Style, Value
from taktline.templates.excel.time_grid import Band, TimeGrid
from taktline.templates.plan import progress, status

DAY_ROW, DATE_ROW, SHIFT_ROW = 2, 3, 4
HEADING_HEIGHT = 15
TITLE_HEIGHT = 24

# An A4 page inside its margins. The width leaves room for programs that draw columns wider.
_PAGE_PIXELS, _PAGE_POINTS = 985, 502
_WIDEST_CELL = 40

_DAY_LINE: Line = ("thin", NAVY)
_SHIFT_LINE: Line = ("thin", "9AA5B5")
_TICK_LINE: Line = ("thin", "DDE1E7")
_NOW_LINE: Line = ("mediumDashed", "0050D0")
_CYCLE_END_LINE: Line = ("medium", sheets.RED)
_HEADING = Style(align="center", shrink=True, fill=sheets.PALE, left=_DAY_LINE)


class Canvas:
    """A sheet with columns of text, `left` pixels wide each, and then a time grid.

    A page's worth of cells takes `grid_pixels`. Grid lines are column styles, which cost no cells.
    """

    def __init__(
        self,
        sheet: Sheet,
        station: StationPlan,
        grid: TimeGrid,
        left: Sequence[int],
        grid_pixels: int,
    ) -> None:
        self.station = station
        self.sheet, self.grid, self.left_columns = sheet, grid, len(left)
        widest = max(grid.window(block.first).size for block in grid.blocks)
        self.cell_pixels = min(_WIDEST_CELL, grid_pixels // widest)
        self.scale = min(100, 100 * _PAGE_PIXELS // (sum(left) + widest * self.cell_pixels))
        pixels = [*left, *[self.cell_pixels] * grid.size]
        sheet.widths(each / PIXELS_PER_CHARACTER for each in pixels)
        self._lines = {tick.first: _TICK_LINE for tick in grid.ticks}
        self._lines |= {shift.first: _SHIFT_LINE for shift in grid.shifts}
        self._lines |= {day.first: _DAY_LINE for day in grid.days}
        self.marks: dict[int, Line] = {}
        if grid.length > station.cycle_time and station.status == "late":
            self.marks[grid.nearest_edge(station.cycle_time)] = _CYCLE_END_LINE
        if now := progress.now_of(station):
            self.marks[grid.nearest_edge(now)] = _NOW_LINE
        self._lines |= self.marks
        for cell, line in self._lines.items():
            sheet.style_column(self.column(cell), Style(left=line))

    @property
    def page_points(self) -> float:
        """How high the rows of one page may be together."""
        return _PAGE_POINTS * 100 / self.scale

    def column(self, cell: int) -> int:
        """The sheet's column for a cell of the grid."""
        return self.left_columns + 1 + cell

    def put(self, row: int, band: Band, value: Value, style: Style) -> None:
        """Write one value over some cells of the grid."""
        if band.first in self.marks:
            style = _with_line(style, self.marks[band.first])
        if band.stop in self.marks and style.right:
            style = style.but(right=self.marks[band.stop])
        self.sheet.across(row, self.column(band.first), self.column(band.stop - 1), value, style)

    def rule_row(self, row: int, style: Style, bands: Iterable[Band]) -> None:
        """Give a row lines of its own. That hides the columns' lines, so bands get theirs back."""
        self.sheet.style_row(row, style)
        for cell in (*(band.first for band in bands), *self.marks):
            self.sheet.put(row, self.column(cell), None, _with_line(style, self._lines[cell]))

    def headings(self, title: str, time_row: int) -> None:
        """The title, and the rows of days, dates, shifts and times. Days of overrun are red."""
        sheet, grid = self.sheet, self.grid
        look = sheets.TITLE.but(shrink=True)
        if status.is_alarming(self.station):
            look = look.but(colour=WHITE, fill=sheets.RED)
            sheet.raw.sheet_properties.tabColor = sheets.RED
        sheet.across(1, 1, self.left_columns, status.marked(title, self.station), look)
        sheet.height(1, TITLE_HEIGHT)
        sheet.style_row(1, sheets.PLAIN)
        for row in (DAY_ROW, DATE_ROW, SHIFT_ROW, time_row):
            sheet.height(row, HEADING_HEIGHT)
        for block in grid.blocks:
            day = next(day for day in grid.days if day.stop >= block.stop)
            is_late = grid.edges[block.stop] > self.station.cycle_time
            fill = sheets.RED if is_late else NAVY
            top = _HEADING.but(bold=True, colour=WHITE, fill=fill, left=("thin", WHITE))
            self.put(DAY_ROW, block, day.label + (" (overrun)" if is_late else ""), top)
            is_wide = block.size * self.cell_pixels >= 110
            dated = _HEADING.but(bold=True, number_format=sheets.DATE if is_wide else "d mmm")
            self.put(DATE_ROW, block, day.on, dated)
        for shift in grid.shifts:
            self.put(SHIFT_ROW, shift, shift.label and f"Shift: {shift.label}", _HEADING)
        clock = _HEADING.but(size=9, align="left")
        for tick in grid.ticks:
            label = tick.label
            if text_pixels(label, clock.size) > tick.size * self.cell_pixels:
                label = label.removesuffix(":00").replace(":30", "½").removeprefix("0")
            line = self._lines[tick.first]
            self.put(time_row, tick, label, clock.but(left=FAINT if line == _TICK_LINE else line))

    def print_setup(self, title: str, title_rows: int, key: str) -> None:
        """Repeat the headings and the text columns on every page, with the key at its foot."""
        self.sheet.print_setup(
            status.marked(title, self.station),
            title_rows=title_rows,
            title_columns=self.left_columns,
            scale=self.scale,
            footer=key,
        )


@cache
def _with_line(style: Style, line: Line) -> Style:
    return style.but(left=line)
