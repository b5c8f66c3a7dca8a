"""The planner's rules as the links of a problem: plain lags where they will do, else curves."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from taktline.model.tables import Constraint, Event
from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.scheduling.links import FINISH, START, Curve, Link
from taktline.solver.station.timing.events import Events, Point


class Linking:
    """For events to which all stations have been added."""

    def __init__(self, events: Events) -> None:
        self._events = events
        self._curves: dict[bytes, Curve] = {}

    def links(self, ends_of_cycles: Mapping[str, int]) -> tuple[Link, ...]:
        """Every link. `ends_of_cycles` are the jobs that follow all elapsed work of a station."""
        plain: dict[tuple[int, ...], Link] = {}
        curved: list[Link] = []
        for name in self._events.orders:
            for rule in self._events.into[name]:
                if self._needs_a_curve(rule):
                    curved += self._curved_links(rule)
                else:
                    link = self._plain_link(rule)
                    key = (*link[:2], link.first_at, link.second_at)
                    plain[key] = _both(plain.get(key, link), link)
                if rule.type == "same day":
                    curved.append(self._same_day_link(rule))
            (station, *others) = self._events.orders[name].stations
            if name in self._events.clocked and station in ends_of_cycles and not others:
                opening = self._events.clock(station).opening
                for point in self._events.points(name, "finish", station):
                    floor = self._floor({station: np.searchsorted(opening, point.clocks)})
                    curved.append(_link(point, ends_of_cycles[station], START, floor))
        return (*plain.values(), *curved)

    def _needs_a_curve(self, rule: Constraint) -> bool:
        if (
            rule.first in self._events.clocked
            or rule.second in self._events.clocked
            or rule.clock == "elapsed"
        ):
            return True
        if not self._events.is_past(rule):
            return False
        by_clock = self._events.past.begun[rule.first].clock == "elapsed"
        return by_clock or rule.events[0] == "start" or bool(rule.percent)

    def _plain_link(self, rule: Constraint) -> Link:
        first_at, second_at = (START if each == "start" else FINISH for each in rule.events)
        return Link(
            self._events.number[rule.first],
            self._events.number[rule.second],
            rule.least_gap,
            rule.lag if rule.type == "max lag" else None,
            first_at + round(100 * rule.percent),
            second_at,
        )

    def _target(self, name: str, event: Event, station: str, *, latest: bool) -> Point:
        """A job's own point. Floating work can start as late as its minute allows."""
        point = self._events.points(name, event, station)[0]
        if latest and (work := self._events.clocked.get(name)) and work.floats:
            length = work.duration if event == "finish" else 0
            return point._replace(
                clocks=np.maximum(point.clocks, self._events.clock(station).opening + length)
            )
        return point

    def _shared_stations(self, rule: Constraint) -> list[str]:
        first, second = (self._events.orders[name].stations for name in (rule.first, rule.second))
        return [station for station in self._events.axes if station in first and station in second]

    def _curved_links(self, rule: Constraint) -> Iterator[Link]:
        floors: dict[tuple[int, int], dict[str, Ints]] = defaultdict(dict)
        ceilings, second_at = {}, START
        for station in self._shared_stations(rule):
            points = self._events.points(rule.first, rule.events[0], station)
            target = self._target(rule.second, rule.events[1], station, latest=True)
            second_at = target.at
            for point in points:
                bounds = self._events.bound(rule, station, point.clocks)
                floors[point[:2]][station] = np.searchsorted(target.clocks, bounds)
            if rule.type == "max lag":
                clocks = points[0].clocks
                working = self._events.clock(station).latest_after
                most = clocks + rule.lag if rule.clock == "elapsed" else working(clocks, rule.lag)
                ceilings[station] = np.searchsorted(target.clocks, most, "right") - 1
        first, second = self._events.number[rule.first], self._events.number[rule.second]
        for (job, at), values in (floors or {(first, START): {}}).items():
            ceiling = self._ceiling(ceilings) if rule.type == "max lag" else None
            yield _link(Point(job, at, ints([])), second, second_at, self._floor(values), ceiling)

    def _same_day_link(self, rule: Constraint) -> Link:
        ceilings, first = {}, Point(self._events.number[rule.first], FINISH, ints([]))
        second_at = FINISH
        for station in self._shared_stations(rule):
            first = self._events.points(rule.first, "finish", station)[0]
            target = self._target(rule.second, "finish", station, latest=False)
            most, second_at = self._events.clock(station).end_of_day(first.clocks), target.at
            ceilings[station] = np.searchsorted(target.clocks, most, "right") - 1
        ceiling, (start, minutes) = self._ceiling(ceilings), list(self._events.axes.values())[-1]
        lags = -start - minutes, ceiling.most_lag  # The rule's other link has the least lag.
        return Link(
            first.job,
            self._events.number[rule.second],
            *lags,
            first.at,
            second_at,
            None,
            ceiling,
            True,
        )

    def _floor(self, values: Mapping[str, Ints]) -> Curve:
        """At a station with no values, the second job need only not be at an earlier one."""
        return self._curve(values, lambda minutes: 0, 1)

    def _ceiling(self, values: Mapping[str, Ints]) -> Curve:
        return self._curve(values, lambda minutes: minutes, 0)

    def _curve(
        self, values: Mapping[str, Ints], elsewhere: Callable[[int], int], beyond: int
    ) -> Curve:
        parts = []
        for number, (station, (start, minutes)) in enumerate(self._events.axes.items(), 1):
            own = (
                values[station][: minutes + 1]
                if station in values
                else np.full(minutes + 1, elsewhere(minutes))
            )
            if number < len(
                self._events.axes
            ):  # Up to the next station, which a floor must not reach.
                own = np.pad(own.clip(max=minutes + beyond), (0, self._events.gap - 1), "edge")
            parts.append(start + own)
        whole = ints(np.concatenate(parts))
        key = hashlib.sha256(whole.tobytes()).digest()
        if key not in self._curves:
            self._curves[key] = Curve(whole)
        return self._curves[key]


def _link(
    first: Point, second: int, second_at: int, floor: Curve, ceiling: Curve | None = None
) -> Link:
    most = ceiling.most_lag if ceiling else None
    return Link(first.job, second, floor.least_lag, most, first.at, second_at, floor, ceiling)


def _both(one: Link, other: Link) -> Link:
    most = min((lag for lag in (one.max_lag, other.max_lag) if lag is not None), default=None)
    return one._replace(min_lag=max(one.min_lag, other.min_lag), max_lag=most)
