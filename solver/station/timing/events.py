"""When the starts and finishes of work come by the clock, wherever it stands on the axis."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, Event, WorkOrder
from taktline.solver.backends.compiled import Ints
from taktline.solver.scheduling.links import FINISH, START, offset
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station.timing.clock import StationClock, clock_of, moment_of
from taktline.solver.station.timing.elapsed import clocked_work, is_wait

_NO_BOUND = -(1 << 40)


@dataclass(frozen=True)
class Past:
    """What a re-plan starts from: the `begun` work, and each station's first minute and moment.

    Of `waiting` work only the start is fixed. A work order in `late_starts` may miss its Fixed
    start, or its Due by the clock: it may start at the first minute given, and so many later.
    """

    begun: Mapping[str, PlannedOrder] = field(default_factory=dict)
    waiting: frozenset[str] = frozenset()
    now: Mapping[str, tuple[int, datetime | None]] = field(default_factory=dict)
    late_starts: Mapping[str, tuple[int, int]] = field(default_factory=dict)


class Point(NamedTuple):
    """A point of a job, and a time by the clock for each working minute that it may be at."""

    job: int
    at: int
    clocks: Ints


class Events:
    """The jobs are the `orders`, in topological order. `lengths` are their longest durations."""

    def __init__(
        self,
        plant: Plant,
        orders: Sequence[WorkOrder],
        lengths: Sequence[int],
        rules: Sequence[Constraint],
        past: Past,
    ) -> None:
        self._plant, self.past = plant, past
        self.orders = {order.name: order for order in orders}
        self.number = {order.name: index for index, order in enumerate(orders)}
        self.lengths = dict(zip(self.orders, lengths, strict=True))
        self.rules = [plant.in_minutes(rule) for rule in rules]
        self.clocked = clocked_work(plant, self.orders, self.lengths, self.rules, past.begun)
        self.into: dict[str, list[Constraint]] = defaultdict(list)
        for rule in self.rules:
            if rule.is_ordered:
                self.into[rule.second].append(rule)
        self.axes: dict[str, tuple[int, int]] = {}
        self._timelines: dict[str, Timeline] = {}
        self.clocks: dict[str, StationClock] = {}
        self.starts: dict[tuple[str, str], Ints] = {}
        self._sources: dict[str, list[Point]] = {}

    @cached_property
    def gap(self) -> int:
        """Between two stations: longer than any lag, so that a link across it only orders them."""
        lags = (
            abs(rule.lag) + abs(rule.lag_after(self.lengths[rule.first]) - rule.lag)
            for rule in self.rules
            if rule.clock == "working"
        )
        return 2 + max(lags, default=0)

    def add_station(self, name: str, start: int, minutes: int) -> None:
        """In line order, and before its windows are asked for."""
        self.axes[name] = start, minutes

    def dates(
        self, name: str, station: str, schedule: Schedule, durations: Sequence[int]
    ) -> tuple[datetime, datetime]:
        """The true start and end of a job that goes by the clock."""
        origin, minutes = self.axes[station]
        clock = int(self.start(name, station)[schedule.starts[self.number[name]] - origin])
        for point in self._sources_of(name) if self.clocked[name].floats else ():
            minute = schedule.starts[point.job] + offset(durations[point.job], point.at) - origin
            if 0 <= minute <= minutes:
                clock = max(clock, int(point.clocks[minute]))
        timeline = self.timeline(station)
        return moment_of(clock, timeline), moment_of(clock + self.clocked[name].duration, timeline)

    def timeline(self, station: str) -> Timeline:
        """A station's, made once."""
        if station not in self._timelines:
            self._timelines[station] = self._plant.timeline(station)
        return self._timelines[station]

    def clock(self, station: str) -> StationClock:
        """A station's, made once, for its minutes and the longest wait after them."""
        if station not in self.clocks:  # A working minute takes at least one on the clock.
            longest = max([0, *(each.duration for each in self.clocked.values())])
            longest += max([0, *(rule.least_gap for rule in self.rules)])
            last = self.axes[station][1] + longest + 2
            self.clocks[station] = StationClock(self.timeline(station), last)
        return self.clocks[station]

    def start(self, name: str, station: str) -> Ints:
        """By working minute, the soonest that a job by the clock starts if it stands there."""
        if (name, station) not in self.starts:
            clock = self.clock(station)
            sides = clock.opening if self.clocked[name].waits else clock.closing
            self.starts[name, station] = np.maximum(sides, self.release(name, station))
        return self.starts[name, station]

    def release(self, name: str, station: str) -> int:
        """The clock before which dates, the time of planning and begun work keep a job."""
        order, clock, timeline = self.orders[name], self.clock(station), self.timeline(station)
        now, as_of = self.past.now.get(station, (0, None))
        bounds = [
            int(clock.closing[min(now, clock.last)]),
            clock_of(as_of, timeline) if as_of else 0,
        ]
        for limit in (order.not_before, order.fixed_start):
            if isinstance(limit, datetime):
                bounds.append(clock_of(limit, timeline))
            elif limit is not None:
                bounds.append(clock_of(timeline.start_at(timeline.earliest(limit)), timeline))
        for rule in self.into[name]:
            if self.is_past(rule) and station in self.orders[rule.first].stations:
                (point,) = self.points(rule.first, rule.events[0], station)
                bounds.append(int(self._bound_on_start(rule, station, point.clocks[:1])[0]))
        return max(bounds)

    def is_past(self, rule: Constraint) -> bool:
        """Whether the event that a link leads from has its time already."""
        is_open = rule.first in self.past.waiting and rule.events[0] == "finish"
        return rule.first in self.past.begun and not is_open

    def points(self, name: str, event: Event, station: str) -> list[Point]:
        """A job's own point for an event, and those of the waits that it floats on.

        The event comes at the latest of their clocks.
        """
        clock, job = self.clock(station), self.number[name]
        entry = self.past.begun.get(name)
        if entry and (event == "start" or name not in self.past.waiting):
            moment = entry.starts_at if event == "start" else entry.ends_at
            return [Point(job, START, np.full(clock.last + 1, clock_of(moment, clock.timeline)))]
        if not (work := self.clocked.get(name)):
            is_start = event == "start" and self.lengths[name]
            return [
                Point(job, START, clock.opening) if is_start else Point(job, FINISH, clock.closing)
            ]
        points = [Point(job, START, self.start(name, station))]
        points += self._sources_of(name) if work.floats else []
        length = work.duration if event == "finish" else 0
        return [point._replace(clocks=point.clocks + length) for point in points]

    def _sources_of(self, name: str) -> list[Point]:
        """The points that hold a floating job back, each with its bound on that job's start."""
        if name not in self._sources:
            station = self.orders[name].stations[0]
            found: dict[tuple[int, int], Ints] = {}
            for rule in self.into[name]:
                is_here = station in self.orders[rule.first].stations
                if is_here and is_wait(rule, self.clocked) and not self.is_past(rule):
                    for point in self.points(rule.first, rule.events[0], station):
                        clocks = self._bound_on_start(rule, station, point.clocks)
                        found[point[:2]] = np.maximum(found.get(point[:2], _NO_BOUND), clocks)
            self._sources[name] = [Point(*key, clocks) for key, clocks in found.items()]
        return self._sources[name]

    def bound(self, rule: Constraint, station: str, clocks: Ints) -> Ints:
        """The soonest clock of the second's event, for these of the first's."""
        entry = self.past.begun.get(rule.first)
        lag = (
            rule.lag_after(entry.end - entry.start if entry else 0)
            if rule.percent
            else rule.least_gap
        )
        if rule.clock == "elapsed":
            return clocks + lag
        return self.clock(station).earliest_after(clocks, lag)

    def _bound_on_start(self, rule: Constraint, station: str, clocks: Ints) -> Ints:
        length = self.clocked[rule.second].duration if rule.events[1] == "finish" else 0
        return self.bound(rule, station, clocks) - length
