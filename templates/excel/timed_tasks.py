"""A sheet of tasks as bars on a grid of plain time, which knows no calendar."""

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
    Line,
    Sheet,
    Style,
    Value,
)

MAJOR_ROW, MINOR_ROW, HEADER_ROW = 3, 4, 5
_GRID_PIXELS, _CELLS_PER_TICK = 720, 10
_ROW_POINTS, _LINE_POINTS = 14, 11
_COLOURS = ("A6CBEE", "245A8D")  # Light and dark, so that neighbouring groups differ in grey too.
_MINOR_LINE: Line = ("mediumDashed", "7F8A9B")
_TICK_LINE: Line = ("thin", "DDE1E7")
_MAJOR = HEADER.but(wrap=False, shrink=True, left=("thin", WHITE))
_MINOR = Style(size=9, align="center", shrink=True, fill=sheets.PALE, left=("thin", NAVY))
_TICK = Style(size=9, align="left", shrink=True, left=sheets.FAINT)
_TEXT = BODY.but(size=9, wrap=True)
_NUMBER = BODY.but(size=9, align="center", shrink=True)
_BESIDE = Style(size=8, colour=sheets.MUTED)


class TimedTask(NamedTuple):
    """A row. `group` is its stage or station; `details` has a text for each further column."""

    task: str
    group: str | int
    start: Decimal
    end: Decimal
    details: Sequence[str] = ()


class Mark(NamedTuple):
    """A line down the grid, which opens a stretch headed `label`.

    Major marks are solid and the others dashed. A stretch lasts until the next mark of its kind.
    """

    time: Decimal
    label: str = ""
    major: bool = False


class Headings(NamedTuple):
    """The words of a sheet. A column of `details` is left out if no task has anything in it."""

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
    marks: Sequence[Mark] = (),
) -> None:
    """Fill a sheet with a row for each task, in the order given, over the time up to `horizon`."""
    columns = _columns(headings, tasks)
    grid = _Grid(sheet, len(columns), float(horizon), marks)
    sheet.widths(each.pixels / PIXELS_PER_CHARACTER for each in columns)
    last = grid.column(grid.size - 1)
    sheet.across(1, 1, last, headings.title, sheets.TITLE)
    sheet.across(2, 1, last, headings.remark, sheets.REMARK)
    for row, points in enumerate((24, 16, 16, 14, 16), 1):
        sheet.height(row, points)
        sheet.style_row(row, sheets.PLAIN)
    grid.draw_headings()
    for index, column in enumerate(columns, 1):
        look = HEADER.but(size=9, wrap=False, align=column.style.align or "left")
        sheet.put(HEADER_ROW, index, column.heading, look)
    for number, (_, group) in enumerate(groupby(enumerate(tasks), lambda each: each[1].group)):
        for place, (index, task) in enumerate(group):
            row = HEADER_ROW + 1 + index
            if number and not place:
                grid.rule(row, sheets.THIN)
            _write(sheet, row, columns, index, ruled=bool(number and not place))
            grid.draw_bar(row, task, _COLOURS[number % len(_COLOURS)])
    sheet.freeze(HEADER_ROW, 2)
    milestones = f" {MILESTONE} takes no time." if any(t.start == t.end for t in tasks) else ""
    key = f"Times in {headings.unit}.{milestones} A very short task is drawn longer."
    sheet.print_setup(headings.title, title_rows=HEADER_ROW, footer=key)
    sheet.print_only([(1, 1, HEADER_ROW + len(tasks), last + 1)])


class _Column(NamedTuple):
    heading: str
    values: Sequence[Value]
    style: Style
    pixels: int


def _columns(headings: Headings, tasks: Sequence[TimedTask]) -> list[_Column]:
    def column(heading: str, values: Sequence[Value], style: Style, most: int) -> _Column:
        return _Column(
            heading, values, style, fitting_pixels(map(str, (heading, *values)), 44, most)
        )

    details = [
        (heading, [task.details[index] for task in tasks])
        for index, heading in enumerate(headings.details)
    ]
    return [
        column(headings.group, [each.group for each in tasks], _NUMBER, 110),
        column("Task", [each.task for each in tasks], _TEXT.but(bold=True), 170),
        column(f"Start ({headings.unit})", [float(each.start) for each in tasks], _NUMBER, 90),
        column(f"End ({headings.unit})", [float(each.end) for each in tasks], _NUMBER, 90),
        *(column(heading, texts, _TEXT, 250) for heading, texts in details if any(texts)),
    ]


def _write(sheet: Sheet, row: int, columns: Sequence[_Column], index: int, ruled: bool) -> None:
    lines = 1
    for place, column in enumerate(columns, 1):
        value, style = column.values[index], column.style
        sheet.put(row, place, value, style.but(top=sheets.THIN) if ruled else style)
        if style.wrap and value:
            # A comma and its space are together as wide as one letter.
            text = str(value).replace(", ", ",")
            lines = max(lines, math.ceil(text_pixels(text, style.size) / column.pixels))
    sheet.height(row, _ROW_POINTS + _LINE_POINTS * (lines - 1))


class _Grid:
    """Cells of one round length, cut again at the marks so that those lie where they belong."""

    def __init__(self, sheet: Sheet, left: int, horizon: float, marks: Sequence[Mark]) -> None:
        self.sheet, self._left, self._marks = sheet, left, sorted(marks)
        axis = Axis.up_to("", horizon)
        step, end = axis.step / _CELLS_PER_TICK, axis.most
        regular = [round(cell * step, 12) for cell in range(math.ceil(end / step))]
        self._edges = [0.0, end]
        majors_first = sorted(self._marks, key=lambda each: not each.major)
        for time in (*(float(each.time) for each in majors_first), *regular):
            if time < end and abs(self._edges[self._edge(time)] - time) >= step / 2:
                self._edges.insert(bisect_left(self._edges, time), time)
        self.size = len(self._edges) - 1
        self._pixels = [round(_GRID_PIXELS * edge / end) for edge in self._edges]
        self._ticks = {self._edge(time): time for time in regular[::_CELLS_PER_TICK]}
        self._lines = dict.fromkeys(self._ticks, _TICK_LINE)
        for mark in reversed(majors_first):
            self._lines[self._edge(float(mark.time))] = STRONG if mark.major else _MINOR_LINE
        self._lines |= {0: STRONG, self.size: STRONG}
        self._borders = [cell for cell, line in self._lines.items() if line != _TICK_LINE]
        widths = [*(stop - first for first, stop in pairwise(self._pixels)), PIXELS_PER_CHARACTER]
        sheet.widths((each / PIXELS_PER_CHARACTER for each in widths), left + 1)
        for cell, line in self._lines.items():
            sheet.style_column(self.column(cell), Style(left=line))

    def column(self, cell: int) -> int:
        """The sheet's column for a cell of the grid."""
        return self._left + 1 + cell

    def draw_headings(self) -> None:
        """The stretches between marks, and the times."""
        for row, major, style in ((MAJOR_ROW, True, _MAJOR), (MINOR_ROW, False, _MINOR)):
            labels = {self._edge(float(m.time)): m.label for m in self._marks if m.major == major}
            for first, stop in pairwise(sorted({*labels, self.size})):
                self._put(row, first, stop, labels[first], style)
        for first, stop in pairwise(sorted({*self._ticks, self.size})):
            time = self._ticks[first]
            fits = text_pixels(f"{time:.12g}", _TICK.size) <= self._width(first, stop)
            self._put(HEADER_ROW, first, stop, time if fits else None, _TICK)

    def rule(self, row: int, line: Line) -> None:
        """Draw a line above a row."""
        for cell in range(self.size):
            self._put(row, cell, cell + 1, None, Style(top=line, left=self._lines.get(cell)))

    def draw_bar(self, row: int, task: TimedTask, colour: str) -> None:
        """A bar of at least one cell, named inside or, where there is no room, beside it."""
        first, stop = self._edge(float(task.start)), self._edge(float(task.end))
        if task.start == task.end:
            first, stop = max(first - 1, 0), min(first + 1, self.size)
            outer = self._lines.get(first)
            self._put(row, first, stop, MILESTONE, Style(size=8, align="center", left=outer))
            return
        if first == stop:
            # The cell that holds its middle, so that it stays on its own side of a mark.
            stop = min(bisect_right(self._edges, float(task.start + task.end) / 2), self.size)
            first = stop - 1
        name = text_pixels(task.task, _BESIDE.size)
        fits = name <= self._width(first, stop)
        look = bar_style(colour).but(size=_BESIDE.size, top=("thin", WHITE), bottom=("thin", WHITE))
        self._put(row, first, stop, task.task if fits else None, look)
        if fits:
            return
        # Not across a mark, which would strike the name through.
        if name <= self._width(stop, min(each for each in self._borders if each >= stop)):
            self._put(row, stop, stop + 1, task.task, _BESIDE.but(left=self._lines.get(stop)))
        elif name <= self._width(max(each for each in self._borders if each <= first), first):
            look = _BESIDE.but(align="right", left=self._lines.get(first - 1))
            self._put(row, first - 1, first, task.task, look)

    def _edge(self, time: float) -> int:
        after = min(max(bisect_left(self._edges, time), 1), len(self._edges) - 1)
        return min(after - 1, after, key=lambda edge: abs(self._edges[edge] - time))

    def _width(self, first: int, stop: int) -> int:
        return self._pixels[stop] - self._pixels[first]

    def _put(self, row: int, first: int, stop: int, value: Value, style: Style) -> None:
        self.sheet.across(row, self.column(first), self.column(stop - 1), value, style)
