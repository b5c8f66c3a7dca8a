"""What the bar chart and the tracker share: a time grid on a sheet, with its headings."""

from collections.abc import Iterable, Sequence
from functools import cache

from taktline.model.results.plan import StationPlan
from taktline.templates.excel import sheets
from taktline.templates.excel.drawing import PIXELS_PER_CHARACTER, text_pixels
from taktline.templates.excel.sheets import FAINT, NAVY, WHITE, BorderSide, CellStyle, Sheet, Value
from taktline.templates.excel.time_grid import Band, TimeGrid
from taktline.templates.plan import progress, status
from taktline.templates.plan.absences import OVERTIME

DAY_ROW, DATE_ROW, SHIFT_ROW = 2, 3, 4
HEADING_HEIGHT = 15
TITLE_HEIGHT = 24

# An A4 page inside its margins. The width leaves room for programs that draw columns wider.
_PAGE_PIXELS, _PAGE_POINTS = 985, 502
_WIDEST_CELL = 40

_DAY_BORDER: BorderSide = ("thin", NAVY)
_SHIFT_BORDER: BorderSide = ("thin", "9AA5B5")
_TICK_BORDER: BorderSide = ("thin", "DDE1E7")
_NOW_BORDER: BorderSide = ("mediumDashed", "0050D0")
_CYCLE_END_BORDER: BorderSide = ("medium", sheets.RED)
_HEADING = CellStyle(align="center", shrink=True, fill=sheets.PALE, left=_DAY_BORDER)
_OVERTIME = _HEADING.replace(bold=True, fill="FFD98A")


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
        self._borders = {tick.first: _TICK_BORDER for tick in grid.ticks}
        self._borders |= {shift.first: _SHIFT_BORDER for shift in grid.shifts}
        self._borders |= {day.first: _DAY_BORDER for day in grid.days}
        self.markers: dict[int, BorderSide] = {}
        if grid.length > station.cycle_end and station.status == "late":
            self.markers[grid.nearest_edge(station.cycle_end)] = _CYCLE_END_BORDER
        if now := progress.now_minute(station):
            self.markers[grid.nearest_edge(now)] = _NOW_BORDER
        self._borders |= self.markers
        for cell, side in self._borders.items():
            sheet.style_column(self.column(cell), CellStyle(left=side))

    @property
    def page_points(self) -> float:
        """How high the rows of one page may be together."""
        return _PAGE_POINTS * 100 / self.scale

    def column(self, cell: int) -> int:
        """The sheet's column for a cell of the grid."""
        return self.left_columns + 1 + cell

    def put(self, row: int, band: Band, value: Value, style: CellStyle) -> None:
        """Write one value over some cells of the grid."""
        if band.first in self.markers:
            style = _with_left_border(style, self.markers[band.first])
        if band.stop in self.markers and style.right:
            style = style.replace(right=self.markers[band.stop])
        self.sheet.across(row, self.column(band.first), self.column(band.stop - 1), value, style)

    def rule_row(self, row: int, style: CellStyle, bands: Iterable[Band]) -> None:
        """Style a whole row. That hides the columns' borders, so they are redrawn at each band."""
        self.sheet.style_row(row, style)
        for cell in (*(band.first for band in bands), *self.markers):
            self.sheet.put(
                row, self.column(cell), None, _with_left_border(style, self._borders[cell])
            )

    def headings(self, title: str, time_row: int) -> None:
        """The title, and the rows of days, dates, shifts and times. Days of overrun are red."""
        sheet, grid = self.sheet, self.grid
        title_style = sheets.TITLE.replace(shrink=True)
        if status.is_flagged(self.station):
            title_style = title_style.replace(colour=WHITE, fill=sheets.RED)
            sheet.raw.sheet_properties.tabColor = sheets.RED
        sheet.across(
            1, 1, self.left_columns, status.flagged_title(title, self.station), title_style
        )
        sheet.height(1, TITLE_HEIGHT)
        sheet.style_row(1, sheets.PLAIN)
        for row in (DAY_ROW, DATE_ROW, SHIFT_ROW, time_row):
            sheet.height(row, HEADING_HEIGHT)
        for block in grid.blocks:
            day = next(day for day in grid.days if day.stop >= block.stop)
            is_late = grid.edges[block.stop] > self.station.cycle_end
            fill = sheets.RED if is_late else NAVY
            top = _HEADING.replace(bold=True, colour=WHITE, fill=fill, left=("thin", WHITE))
            self.put(DAY_ROW, block, day.label + (" (overrun)" if is_late else ""), top)
            is_wide = block.size * self.cell_pixels >= 110
            dated = _HEADING.replace(bold=True, number_format=sheets.DATE if is_wide else "d mmm")
            self.put(DATE_ROW, block, day.on, dated)
        for shift in grid.shifts:
            kind, style = (OVERTIME, _OVERTIME) if shift.is_overtime else ("Shift", _HEADING)
            label = kind if shift.label.casefold() == kind.casefold() else f"{kind}: {shift.label}"
            self.put(SHIFT_ROW, shift, shift.label and label, style)
        clock = _HEADING.replace(size=9, align="left")
        for tick in grid.ticks:
            label = tick.label
            if text_pixels(label, clock.size) > tick.size * self.cell_pixels:
                label = label.removesuffix(":00").replace(":30", "½").removeprefix("0")
            side = self._borders[tick.first]
            self.put(
                time_row, tick, label, clock.replace(left=FAINT if side == _TICK_BORDER else side)
            )

    def print_setup(self, title: str, title_rows: int, key: str) -> None:
        """Repeat the headings and the text columns on every page, with the key at its foot."""
        self.sheet.print_setup(
            status.flagged_title(title, self.station),
            title_rows=title_rows,
            title_columns=self.left_columns,
            scale=self.scale,
            footer=key,
        )


@cache
def _with_left_border(style: CellStyle, side: BorderSide) -> CellStyle:
    return style.replace(left=side)
