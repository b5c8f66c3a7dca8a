"""Working time cut into equal cells, grouped into shifts, days and printed pages."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from taktline.model.calendar import Span, Timeline

PAGE_CELLS = 100
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 240)
_MIN_HEADING_CELLS = 12
_MIN_TICK_CELLS = 3

# Where a day is too narrow for a heading, the first of these that is wide enough takes its place.
_LONGER_PERIODS: tuple[tuple[int, Callable[[Span], Hashable]], ...] = (
    (5, lambda span: span.on.isocalendar()[:2]),
    (20, lambda span: (span.on.year, span.on.month)),
)


class Band(NamedTuple):
    """The cells from `first` up to but excluding `stop`. Cells count from 0."""

    first: int
    stop: int
    label: str = ""
    on: date | None = None
    is_overtime: bool = False

    @property
    def size(self) -> int:
        return self.stop - self.first


def cell_lengths() -> Iterator[int]:
    """The possible minutes per cell, ascending and without end."""
    yield from _STEPS
    step = _STEPS[-1]
    while True:
        step *= 2
        yield step


class TimeGrid:
    """The first `length` minutes of a timeline, `step` minutes to a cell.

    No cell straddles two shifts, so one at the end of a shift may stand for fewer minutes. A grid
    too coarse for days has weeks, months or years as its `days`, and no shifts.
    """

    def __init__(self, timeline: Timeline, length: int, step: int) -> None:
        self.timeline, self.length, self.step = timeline, length, step
        self.edges = [0]
        self.days: list[Band] = []
        self.shifts: list[Band] = []
        self.ticks: list[Band] = []
        day_cells = timeline.calendar.day_minutes / step
        self.shows_clock = day_cells >= _MIN_HEADING_CELLS or step <= 15
        period = (lambda span: span.day) if self.shows_clock else _longer_period(day_cells)
        for _, spans in groupby(timeline.spans(length), period):
            self._add_period(list(spans))
        self.size = len(self.edges) - 1
        self.blocks = list(self._blocks())
        self._stops = sorted({band.stop for band in (*self.shifts, *self.blocks)})

    def cell(self, minute: int) -> int:
        """The cell that holds a minute."""
        return max(0, min(bisect_right(self.edges, minute) - 1, self.size - 1))

    def cells(self, start: int, end: int) -> Band:
        """The cells nearest to a stretch of time: at least one, in the shift where it starts."""
        shift_stop = self._stops[bisect_right(self._stops, self.cell(start))]
        first = min(self.nearest_edge(start), shift_stop - 1)
        return Band(first, max(first + 1, self.nearest_edge(end)))

    def pieces(self, start: int, end: int) -> Iterator[Band]:
        """As `cells`, but cut wherever a shift or a page may end."""
        for stop in self._stops[bisect_right(self._stops, self.cell(start)) :]:
            if end <= self.edges[stop] or stop == self.size:
                break
            yield self.cells(start, self.edges[stop])
            start = self.edges[stop]
        yield self.cells(start, end)

    def window(self, cell: int) -> Band:
        """As many whole days as a page holds, from the one with this cell on."""
        index = bisect_right(self.blocks, cell, key=lambda block: block.stop)
        first = self.blocks[index].first
        last = bisect_right(self.blocks, first + PAGE_CELLS, key=lambda block: block.stop) - 1
        return Band(first, self.blocks[last].stop)

    def windows(self) -> list[Band]:
        """The whole grid, page by page."""
        pages = [self.window(0)]
        while pages[-1].stop < self.size:
            pages.append(self.window(pages[-1].stop))
        return pages

    def nearest_edge(self, minute: int) -> int:
        """The cell that begins nearest to a minute; `size` for the end of the grid."""
        after = min(bisect_left(self.edges, minute), self.size)
        if after and minute - self.edges[after - 1] <= self.edges[after] - minute:
            return after - 1
        return after

    def _add_period(self, spans: Sequence[Span]) -> None:
        first = len(self.edges) - 1
        if self.shows_clock:
            for (name, extra), group in groupby(spans, lambda span: (span.shift, span.is_overtime)):
                self._add_shift(list(group), name, extra)
        else:
            self._add_shift(spans)
        day, last_day = spans[0].day + 1, spans[-1].day + 1
        label = f"Day {day}" if day == last_day else f"Days {day}–{last_day}"
        self.days.append(Band(first, len(self.edges) - 1, label, spans[0].on))

    def _add_shift(self, spans: Sequence[Span], name: str = "", is_overtime: bool = False) -> None:
        first, end = len(self.edges) - 1, min(spans[-1].end, self.length)
        self.edges += [*range(spans[0].start + self.step, end, self.step), end]
        stop = len(self.edges) - 1
        self.shifts.append(Band(first, stop, name, is_overtime=is_overtime))
        marks = [first]
        for cell in range(first + 1, stop):
            roomy = min(cell - marks[-1], stop - cell) >= _MIN_TICK_CELLS
            if roomy and self._has_tick(cell):
                marks.append(cell)
        for mark, following in pairwise([*marks, stop]):
            moment = self.timeline.start_at(self.edges[mark])
            label = f"{moment:%H:%M}" if self.shows_clock else str(moment.day)
            self.ticks.append(Band(mark, following, label))

    def _has_tick(self, cell: int) -> bool:
        """Whether the clock has passed a round time since the cell before."""
        before, now = (self.timeline.start_at(self.edges[each]) for each in (cell - 1, cell))
        if not self.shows_clock:
            return before.date() != now.date()
        every = timedelta(minutes=next(step for step in cell_lengths() if step >= 4 * self.step))
        midnight = before.replace(hour=0, minute=0)
        return (before - midnight) // every != (now - midnight) // every

    def _blocks(self) -> Iterator[Band]:
        """What a page break may not cut: days, else shifts, else as much as a page holds."""
        for day in self.days:
            if day.size <= PAGE_CELLS:
                yield day
                continue
            for shift in self.shifts:
                if day.first <= shift.first < day.stop:
                    for first in range(shift.first, shift.stop, PAGE_CELLS):
                        yield Band(first, min(first + PAGE_CELLS, shift.stop))


def _longer_period(day_cells: float) -> Callable[[Span], Hashable]:
    for days, period in _LONGER_PERIODS:
        if days * day_cells >= _MIN_HEADING_CELLS:
            return period
    return lambda span: span.on.year
