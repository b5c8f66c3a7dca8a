"""When work may start, by its dates, its Fixed start and whether it may be left overnight."""

import math
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from taktline.model.tables import WorkOrder
from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.station.timing.clock import StationClock, clock_of
from taktline.solver.station.timing.elapsed import occupancy
from taktline.solver.station.timing.events import Events


class Window(NamedTuple):
    """Starts from `first` to `last`, with the working minutes that the job then takes."""

    first: int
    last: int
    duration: int


class Windows:
    """For the stations that have been added to the events."""

    def __init__(self, events: Events) -> None:
        self._events = events
        self._grids: dict[str, int] = {}

    def of(self, order: WorkOrder, station: str, duration: int) -> list[Window]:
        """When a work order may start at a station, in its minutes, in a mode of this duration.

        A window may be empty. There is none if the calendar alone rules the work out.
        """
        timeline, end = self._events.timeline(station), self._events.axes[station][1]
        late = self._events.past.late_starts.get(order.name)
        if order.name in self._events.clocked:
            return self._clocked_windows(order, station)
        first = timeline.earliest(order.not_before) if order.not_before is not None else 0
        last = (end if order.due is None else min(end, timeline.latest(order.due))) - duration
        if (fixed := order.fixed_start) is not None:
            minute = timeline.earliest(fixed)
            if not late and not self._is_start_of(station, minute, fixed):
                return []
            first = max(first, minute)
            last = min(last, max(minute, late[0]) + late[1] if late else minute)
        if not (order.uninterrupted and duration):
            return [Window(first, last, duration)]
        ends = self._events.clock(station).day_ends.tolist()
        days = (
            Window(max(first, opens), min(last, closes - duration), duration)
            for opens, closes in zip([0, *ends], ends, strict=False)
        )
        return [day for day in days if day.first <= day.last]

    def approximated(self, times: set[int]) -> frozenset[str]:
        """The jobs whose windows may lose a schedule, given the other times in the problem."""
        if all(grid == 1 for grid in self._grids.values()):
            return frozenset()
        times = times | {clock.unit for clock in self._events.clocks.values()}
        times |= {rule.lag for rule in self._events.rules} | {
            c.duration for c in self._events.clocked.values()
        }
        for (_, station), starts in self._events.starts.items():
            times.add(int(starts[0] - self._events.clocks[station].opening[0]))
        is_odd = any(
            r.percent or r.needs_one_station or r.events[1] == "finish" for r in self._events.rules
        )
        unit = 1 if is_odd else math.gcd(*times)
        return frozenset(name for name, grid in self._grids.items() if unit % grid)

    def _is_start_of(self, station: str, minute: int, fixed: int | date | datetime) -> bool:
        """Whether work that starts at this minute starts at its Fixed start."""
        timeline = self._events.timeline(station)
        if isinstance(fixed, datetime):
            return clock_of(timeline.start_at(minute), timeline) == clock_of(fixed, timeline)
        return isinstance(fixed, int) or timeline.spans(minute + 1)[-1].on == fixed

    def _clocked_windows(self, order: WorkOrder, station: str) -> list[Window]:
        work, clock, end = (
            self._events.clocked[order.name],
            self._events.clock(station),
            self._events.axes[station][1],
        )
        timeline, starts = self._events.timeline(station), self._events.start(order.name, station)
        ends = starts + work.duration
        first = int(clock.minute(ints([self._events.release(order.name, station)]))[0])
        last = limit = _last_within(ends, clock.opening[end])
        if isinstance(order.due, datetime):
            limit = _last_within(ends, clock_of(order.due, timeline))
        elif order.due is not None:
            sides = clock.opening if isinstance(order.due, int) else clock.closing
            due = timeline.latest(order.due)
            limit = _last_within(ends, sides[min(due, clock.last)]) if due >= 0 else -1
        if isinstance(fixed := order.fixed_start, datetime):
            limit = min(limit, _last_within(starts, clock_of(fixed, timeline)))
        elif fixed is not None:
            limit = min(limit, timeline.earliest(fixed))
        late = self._events.past.late_starts.get(order.name)
        last = min(last, max(limit, late[0]) + late[1] if late else limit)
        if not (late or fixed is None or isinstance(fixed, datetime)) and not self._is_start_of(
            station, timeline.earliest(fixed), fixed
        ):
            return []
        if order.uninterrupted and work.duration:
            return self._within_days(clock, ends, Window(first, last, work.duration * work.holds))
        if not work.holds or first > last:
            return [Window(first, last, 0)]
        windows, grid = occupancy(clock, ends, first, last)
        self._grids[order.name] = max(grid, self._grids.get(order.name, 1))
        return [Window(a, max(a, min(b, end - covered)), covered) for a, b, covered in windows]

    def _within_days(self, clock: StationClock, ends: Ints, whole: Window) -> list[Window]:
        """The starts of elapsed work that ends before its day does, exact across breaks too."""
        found, days = [], [day for day in clock.day_ends.tolist() if day <= clock.last]
        for opens, closes in zip([0, *days], days, strict=False):
            first = max(whole.first, opens)
            last = min(whole.last, _last_within(ends, clock.closing[closes]))
            if first <= last and whole.duration:
                found += [Window(*each) for each in occupancy(clock, ends, first, last, 1)[0]]
            elif first <= last:
                found.append(Window(first, last, 0))
        return found


def _last_within(clocks: Ints, limit: int) -> int:
    return int(np.searchsorted(clocks, limit, "right")) - 1
