"""A sheet of tasks as bars on a time axis with no calendar."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from taktline.templates.excel import sheets
from taktline.templates.excel.charts import Axis
from taktline.templates.excel.drawing import (
    MILESTONE,
    PIXELS_PER_CHARACTER,
    bar_style,
    fitting_pixels,
    text_pixels,
)
from taktline.templates.excel.sheets import (
    BODY,
    HEADER,
    NAVY,
    STRONG,
    WHITE,
    BorderSide,
    CellStyle,
    Sheet,
    Value,
)

MAJOR_ROW, MINOR_ROW, HEADER_ROW = 3, 4, 5
_GRID_PIXELS, _CELLS_PER_TICK = 720, 10
_ROW_POINTS, _LINE_POINTS = 14, 11
_COLOURS = ("A6CBEE", "245A8D")  # Light and dark, so that neighbouring groups differ in grey too.
_MINOR_BORDER: BorderSide = ("mediumDashed", "7F8A9B")
_TICK_BORDER: BorderSide = ("thin", "DDE1E7")
_MAJOR = HEADER.replace(wrap=False, shrink=True, left=("thin", WHITE))
_MINOR = CellStyle(size=9, align="center", shrink=True, fill=sheets.PALE, left=("thin", NAVY))
_TICK = CellStyle(size=9, align="left", shrink=True, left=sheets.FAINT)
_TEXT = BODY.replace(size=9, wrap=True)
_NUMBER = BODY.replace(size=9, align="center", shrink=True)
_BESIDE = CellStyle(size=8, colour=sheets.MUTED)


class TimedTask(NamedTuple):
    """A row. `group` is its stage or station; `details` has a text for each further column."""

    task: str
    group: str | int
    start: Decimal
    end: Decimal
    details: Sequence[str] = ()


class TimeMarker(NamedTuple):
    """A vertical line that starts an interval headed `label`.

    Major ones are solid and the others dashed. An interval ends at the next marker of its kind.
    """

    time: Decimal
    label: str = ""
    major: bool = False


class Headings(NamedTuple):
    """The texts of a sheet. A column of `details` is left out if no task has anything in it."""

    title: str
    remark: str
    group: str
    unit: str
    details: Sequence[str] = ()


def draw_timed_tasks(
    sheet: Sheet,
    headings: Headings,
    tasks: Sequence[TimedTask],
    horizon: Decimal,
    markers: Sequence[TimeMarker] = (),
) -> None:
    """Fill a sheet with a row for each task, in the order given, over the time up to `horizon`."""
    columns = _columns(headings, tasks)
    grid = _Grid(sheet, len(columns), float(horizon), markers)
    sheet.widths(each.pixels / PIXELS_PER_CHARACTER for each in columns)
    last = grid.column(grid.size - 1)
    sheet.across(1, 1, last, headings.title, sheets.TITLE)
    sheet.across(2, 1, last, headings.remark, sheets.REMARK)
    for row, points in enumerate((24, 16, 16, 14, 16), 1):
        sheet.height(row, points)
        sheet.style_row(row, sheets.PLAIN)
    grid.draw_headings()
    for index, column in enumerate(columns, 1):
        cell_style = HEADER.replace(size=9, wrap=False, align=column.style.align or "left")
        sheet.put(HEADER_ROW, index, column.heading, cell_style)
    for number, (_, group) in enumerate(groupby(enumerate(tasks), lambda each: each[1].group)):
        for place, (index, task) in enumerate(group):
            row = HEADER_ROW + 1 + index
            if number and not place:
                grid.rule(row, sheets.THIN)
            _write_row(sheet, row, columns, index, ruled=bool(number and not place))
            grid.draw_bar(row, task, _COLOURS[number % len(_COLOURS)])
    sheet.freeze(HEADER_ROW, 2)
    milestones = f" {MILESTONE} takes no time." if any(t.start == t.end for t in tasks) else ""
    key = f"Times in {headings.unit}.{milestones} A very short task is drawn longer."
    sheet.print_setup(headings.title, title_rows=HEADER_ROW, footer=key)
    sheet.print_only([(1, 1, HEADER_ROW + len(tasks), last + 1)])


class _Column(NamedTuple):
    heading: str
    values: Sequence[Value]
    style: CellStyle
    pixels: int


def _columns(headings: Headings, tasks: Sequence[TimedTask]) -> list[_Column]:
    def column(heading: str, values: Sequence[Value], style: CellStyle, maximum: int) -> _Column:
        return _Column(
            heading, values, style, fitting_pixels(map(str, (heading, *values)), 44, maximum)
        )

    details = [
        (heading, [task.details[index] for task in tasks])
        for index, heading in enumerate(headings.details)
    ]
    return [
        column(headings.group, [each.group for each in tasks], _NUMBER, 110),
        column("Task", [each.task for each in tasks], _TEXT.replace(bold=True), 170),
        column(f"Start ({headings.unit})", [float(each.start) for each in tasks], _NUMBER, 90),
        column(f"End ({headings.unit})", [float(each.end) for each in tasks], _NUMBER, 90),
        *(column(heading, texts, _TEXT, 250) for heading, texts in details if any(texts)),
    ]


def _write_row(sheet: Sheet, row: int, columns: Sequence[_Column], index: int, ruled: bool) -> None:
    lines = 1
    for place, column in enumerate(columns, 1):
        value, style = column.values[index], column.style
        sheet.put(row, place, value, style.replace(top=sheets.THIN) if ruled else style)
        if style.wrap and value:
            # A comma and its space are together as wide as one letter.
            text = str(value).replace(", ", ",")
            lines = max(lines, math.ceil(text_pixels(text, style.size) / column.pixels))
    sheet.height(row, _ROW_POINTS + _LINE_POINTS * (lines - 1))


class _Grid:
    """Cells of one round length, split at the markers so that each lies at its exact time."""

    def __init__(
        self, sheet: Sheet, left: int, horizon: float, markers: Sequence[TimeMarker]
    ) -> None:
        self.sheet, self._left, self._markers = sheet, left, sorted(markers)
        axis = Axis.up_to("", horizon)
        step, end = axis.step / _CELLS_PER_TICK, axis.maximum
        regular = [round(cell * step, 12) for cell in range(math.ceil(end / step))]
        self._edges = [0.0, end]
        majors_first = sorted(self._markers, key=lambda each: not each.major)
        for time in (*(float(each.time) for each in majors_first), *regular):
            if time < end and abs(self._edges[self._edge(time)] - time) >= step / 2:
                self._edges.insert(bisect_left(self._edges, time), time)
        self.size = len(self._edges) - 1
        self._pixels = [round(_GRID_PIXELS * edge / end) for edge in self._edges]
        self._ticks = {self._edge(time): time for time in regular[::_CELLS_PER_TICK]}
        self._borders = dict.fromkeys(self._ticks, _TICK_BORDER)
        for marker in reversed(majors_first):
            self._borders[self._edge(float(marker.time))] = (
                STRONG if marker.major else _MINOR_BORDER
            )
        self._borders |= {0: STRONG, self.size: STRONG}
        self._marker_edges = [cell for cell, side in self._borders.items() if side != _TICK_BORDER]
        widths = [*(stop - first for first, stop in pairwise(self._pixels)), PIXELS_PER_CHARACTER]
        sheet.widths((each / PIXELS_PER_CHARACTER for each in widths), left + 1)
        for cell, side in self._borders.items():
            sheet.style_column(self.column(cell), CellStyle(left=side))

    def column(self, cell: int) -> int:
        """The sheet's column for a cell of the grid."""
        return self._left + 1 + cell

    def draw_headings(self) -> None:
        """The intervals between markers, and the times."""
        for row, major, style in ((MAJOR_ROW, True, _MAJOR), (MINOR_ROW, False, _MINOR)):
            labels = {self._edge(float(m.time)): m.label for m in self._markers if m.major == major}
            for first, stop in pairwise(sorted({*labels, self.size})):
                self._put(row, first, stop, labels[first], style)
        for first, stop in pairwise(sorted({*self._ticks, self.size})):
            time = self._ticks[first]
            fits = text_pixels(f"{time:.12g}", _TICK.size) <= self._width(first, stop)
            self._put(HEADER_ROW, first, stop, time if fits else None, _TICK)

    def rule(self, row: int, side: BorderSide) -> None:
        """Draw a line above a row."""
        for cell in range(self.size):
            self._put(row, cell, cell + 1, None, CellStyle(top=side, left=self._borders.get(cell)))

    def draw_bar(self, row: int, task: TimedTask, colour: str) -> None:
        """A bar of at least one cell, named inside or, where there is no room, beside it."""
        first, stop = self._edge(float(task.start)), self._edge(float(task.end))
        if task.start == task.end:
            first, stop = max(first - 1, 0), min(first + 1, self.size)
            outer = self._borders.get(first)
            self._put(row, first, stop, MILESTONE, CellStyle(size=8, align="center", left=outer))
            return
        if first == stop:
            # The cell that holds its middle, so that it stays on its own side of a marker.
            stop = min(bisect_right(self._edges, float(task.start + task.end) / 2), self.size)
            first = stop - 1
        name = text_pixels(task.task, _BESIDE.size)
        fits = name <= self._width(first, stop)
        cell_style = bar_style(colour).replace(
            size=_BESIDE.size, top=("thin", WHITE), bottom=("thin", WHITE)
        )
        self._put(row, first, stop, task.task if fits else None, cell_style)
        if fits:
            return
        # Not across a marker, which would strike the name through.
        if name <= self._width(stop, min(each for each in self._marker_edges if each >= stop)):
            self._put(row, stop, stop + 1, task.task, _BESIDE.replace(left=self._borders.get(stop)))
        elif name <= self._width(max(each for each in self._marker_edges if each <= first), first):
            cell_style = _BESIDE.replace(align="right", left=self._borders.get(first - 1))
            self._put(row, first - 1, first, task.task, cell_style)

    def _edge(self, time: float) -> int:
        after = min(max(bisect_left(self._edges, time), 1), len(self._edges) - 1)
        return min(after - 1, after, key=lambda edge: abs(self._edges[edge] - time))

    def _width(self, first: int, stop: int) -> int:
        return self._pixels[stop] - self._pixels[first]

    def _put(self, row: int, first: int, stop: int, value: Value, style: CellStyle) -> None:
        self.sheet.across(row, self.column(first), self.column(stop - 1), value, style)
