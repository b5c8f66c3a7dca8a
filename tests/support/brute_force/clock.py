"""The best plan of a tiny station with links and clock time, by trying every whole hour.

The calendar and the rules are stated here again, from the tables' fields alone. It knows one shift
of whole hours within a date, one profile, and renewable resources. The solver plans by the minute,
so it may do better than this, as by ending a minute after a weekend; `Rules.broken` judges that.
"""

import math
from bisect import bisect_right
from datetime import datetime, time
from itertools import count, islice, product
from typing import NamedTuple

HOUR = 60
MOST_HOURS = 120  # Of work. No tiny plan, however late, needs more.


class Place(NamedTuple):
    """A work order's start and end in working minutes and in clock minutes, and its crew."""

    start: int
    end: int
    starts_at: int
    ends_at: int
    crew: int


def instant(moment):
    return int(moment.timestamp()) // 60


def place_of(entry):
    dates = instant(entry.starts_at), instant(entry.ends_at)
    return Place(entry.start, entry.end, *dates, entry.operators)


class Hours:
    """The instant at which each working hour starts, and its date."""

    def __init__(self, plant, station):
        (shift,), holidays = plant.shifts, {each.day for each in plant.holidays}
        every = count(instant(datetime.combine(station.start, time(), plant.zone)), HOUR)
        working = (
            (at, local.date())
            for at in every
            for local in [datetime.fromtimestamp(60 * at, plant.zone)]
            if local.weekday() in shift.days and local.date() not in holidays
            if shift.start <= local.time() < shift.end
            if not any(first <= local.time() < last for first, last in shift.breaks)
        )
        self.starts, self.days = zip(*islice(working, MOST_HOURS), strict=True)

    def start_at(self, minute):
        return self.starts[minute // HOUR] + minute % HOUR

    def end_at(self, minute):
        return self.start_at(minute - 1) + 1 if minute else self.starts[0]

    def minute_at(self, at):
        hour = max(0, bisect_right(self.starts, at) - 1)
        return HOUR * hour + min(HOUR, max(0, at - self.starts[hour]))

    def day_of_end(self, minute):
        return self.days[max(0, minute - 1) // HOUR]

    def of_day(self, day):
        """The first and last instant of a working day."""
        its = [at for at, on in zip(self.starts, self.days, strict=True) if on == day]
        return its[0], its[-1] + HOUR


class Rules:
    """One station with the work orders named, of which some may have `begun` by `as_of`."""

    def __init__(self, plant, station, names, begun=None, as_of=None):
        self.plant, self.station, self.hours = plant, station, Hours(plant, station)
        self.orders = {each.name: each for each in plant.work_orders if each.name in names}
        self.rules = [r for r in plant.constraints if {r.first, r.second} <= self.orders.keys()]
        self.links = [rule for rule in self.rules if rule.type != "non-parallel"]
        self.begun, self.as_of = begun or {}, max(as_of or 0, self.hours.starts[0])
        self.now = self.hours.minute_at(self.as_of)
        self.elapsed = {name for name, order in self.orders.items() if order.clock == "elapsed"}
        self.milestones = {name for name in self.orders if not self.longest(name)}
        self.dated = set(self.elapsed)
        for _, rule in product(self.orders, self.links):
            if rule.clock == "elapsed" or {rule.first, rule.second} & self.dated:
                self.dated |= {rule.first, rule.second} & self.milestones

    def lengths(self, name):
        """Minutes by crew size."""
        order = self.orders[name]
        if order.duration is not None:
            return {order.min_operators if order.duration else 0: order.duration}
        crews = range(order.min_operators, order.max_operators + 1)
        return {crew: math.ceil(order.workload / crew) for crew in crews}

    def longest(self, name):
        return max(self.lengths(name).values())

    def placed_at(self, name, at, crew):
        """Where a work order lies that starts at an instant."""
        start, length = self.hours.minute_at(at), self.lengths(name)[crew]
        if name in self.elapsed | self.milestones:
            return Place(start, self.hours.minute_at(at + length), at, at + length, crew)
        dates = self.hours.start_at(start), self.hours.end_at(start + length)
        return Place(start, start + length, *dates, crew)

    def beyond(self, name, limit, minute, at, side):
        """How far a start (side 0) or an end (side 1) lies after a limit."""
        if isinstance(limit, int):
            return minute - limit
        limit = instant(limit) if isinstance(limit, datetime) else self.hours.of_day(limit)[side]
        return at - limit if name in self.dated else minute - self.hours.minute_at(limit)

    def is_too_soon(self, name, place):
        limit = self.orders[name].not_before
        if limit is not None and self.beyond(name, limit, place.start, place.starts_at, 0) < 0:
            return True
        return place.start < self.now or (name in self.elapsed and place.starts_at < self.as_of)

    def fits_alone(self, name, place, late=False):
        order, fixed = self.orders[name], self.orders[name].fixed_start
        if fixed is not None:
            if isinstance(fixed, int):
                off = place.start - fixed
            else:
                at = instant(fixed) if isinstance(fixed, datetime) else self.hours.of_day(fixed)[0]
                off = place.starts_at - at
            if off < 0 or (off and not late):
                return False
        if order.uninterrupted and name not in self.milestones:
            first, last = self.hours.of_day(self.hours.day_of_end(place.end))
            if place.starts_at < first or place.ends_at > last:
                return False
        is_due = order.due is not None and not late
        if is_due and self.beyond(name, order.due, place.end, place.ends_at, 1) > 0:
            return False
        return not self.is_too_soon(name, place)

    def keeps(self, rule, one, other, lapsed=False):
        """Whether a link holds. Once lapsed, only its least wait counts."""
        source = 0 if rule.type in ("start-start", "start-finish") else 1
        target = 1 if rule.type in ("finish-finish", "start-finish") else 0
        working, clock = other[target] - one[source], other[2 + target] - one[2 + source]
        by_clock = rule.clock == "elapsed" or (rule.percent and rule.first in self.elapsed)
        is_of_longest = by_clock or rule.second in self.elapsed
        length = self.longest(rule.first) if is_of_longest else one.end - one.start
        lag, wait = (
            rule.lag + math.ceil(length * rule.percent / 100),
            clock if by_clock else working,
        )
        least = 0 if rule.type == "max lag" else lag
        if wait < least or (clock < 0 <= least and {rule.first, rule.second} & self.dated):
            return False
        if rule.type == "same day" and not lapsed:
            return self.hours.day_of_end(one.end) == self.hours.day_of_end(other.end)
        return rule.type != "max lag" or lapsed or wait <= lag

    def running_with(self, name, places):
        """Each group of work that runs at once with this one: in working time, or on the clock."""
        for side, among in ((0, places), (2, self.elapsed & places.keys())):
            own = places[name][side : side + 2]
            for at in {max(own[0], places[each][side]) for each in among} if name in among else ():
                if at < own[1]:
                    yield [n for n in among if places[n][side] <= at < places[n][side + 1]]

    def team_with(self, name, places, lapsed=()):
        """The most operators while planned work runs, or None if it breaks a rule with others."""
        for rule in self.links:
            if name in (rule.first, rule.second) and {rule.first, rule.second} <= places.keys():
                has_lapsed = rule.first in self.begun and rule.second in lapsed
                ends = places[rule.first], places[rule.second]
                if rule.second not in self.begun and not self.keeps(rule, *ends, has_lapsed):
                    return None
        apart = [{r.first, r.second} for r in self.rules if r.type == "non-parallel"]
        team = 0
        for group in self.running_with(name, places):
            team = max(team, sum(places[each].crew for each in group))
            if any({name, other} in apart for other in group):
                return None
            for resource in self.orders[name].resources:
                used = sum(self.orders[each].resources.get(resource, 0) for each in group)
                if used > self.plant.resource[resource].capacity:
                    return None
        return team

    def broken(self, places, late=False, lapsed=()):
        """The planned work orders that break a rule, the end of the cycle aside."""
        return [
            name
            for name, place in places.items()
            if name not in self.begun
            if place != self.placed_at(name, place.starts_at, place.crew)
            or not self.fits_alone(name, place, late)
            or self.team_with(name, places, lapsed) is None
        ]

    def needs_working_time(self, name, for_proof):
        """Whether the solver starts it only in working time. A proof may rest on less of that."""
        order, others = self.orders[name], self.elapsed - {name}
        pairs = [r for r in self.rules if name in (r.first, r.second)]
        apart = {n for r in pairs if r.type == "non-parallel" for n in (r.first, r.second)}
        shares = any(order.resources.keys() & self.orders[n].resources.keys() for n in others)
        if name in self.elapsed and (shares or apart & others or order.uninterrupted):
            return True
        follows_a_wait = any(
            r.second == name and (r.clock == "elapsed" or r.first in self.dated)
            for r in pairs
            if r.type != "non-parallel"
        )
        is_bound = any(r.type in ("max lag", "same day") for r in pairs) or order.stations[1:]
        has_limit = order.due is not None or order.fixed_start is not None
        holds = name in self.elapsed and (order.resources or apart)
        return follows_a_wait and bool(holds or (not for_proof and (is_bound or has_limit)))

    def starts_at_once(self, name, place, places):
        """Whether it could not start a minute sooner, for its links or its own limits."""
        sooner = self.placed_at(name, place.starts_at - 1, 0)
        fixed = self.orders[name].fixed_start
        return (isinstance(fixed, datetime) and instant(fixed) == place.starts_at) or any(
            not self.keeps(rule, places[rule.first], sooner, lapsed=True)
            for rule in self.links
            if rule.second == name
        )

    def options(self, name, last, for_proof):
        """Each place that ends by minute `last`, and whether it is only for a start at once."""
        hours = self.hours.starts[: last // HOUR + 1]
        is_free = name in self.elapsed | self.milestones
        starts = range(hours[0], hours[-1] + 1, HOUR) if is_free else hours
        may_wait = not self.needs_working_time(name, for_proof)
        for at, crew in product(starts, self.lengths(name)):
            place, after_hours = self.placed_at(name, at, crew), at not in hours
            if place.end <= last and self.fits_alone(name, place) and (may_wait or not after_hours):
                yield place, after_hours

    def best(self, score, last=None, most=None, for_proof=False):
        """The least `score(team, finish)`, which must rise with both, and its places; or None.

        Work starts outside working time only at once, and where the solver says that it may.
        The work orders must be listed with each after its predecessors.
        """
        last = self.station.cycle_time if last is None else last
        names = [name for name in self.orders if name not in self.begun]
        options = {name: list(self.options(name, last, for_proof)) for name in names}
        found = None

        def search(places, team, finish, options):
            nonlocal found
            if not options:
                found = score(team, finish), places
                return
            name, *rest = options
            for place, after_hours in options[name]:
                more = places | {name: place}
                if (size := self.team_with(name, more)) is None or size > (most or size):
                    continue
                figures = max(team, size), max(finish, place.end)
                if found and score(*figures) >= found[0]:
                    continue
                if after_hours and not self.starts_at_once(name, place, more):
                    continue
                left = {other: self._open(other, options[other], name, place) for other in rest}
                if all(left.values()):
                    search(more, *figures, left)

        finish = max((place.end for place in self.begun.values()), default=0)
        if finish <= last and all(options.values()):
            search(self.begun, 0, finish, options)
        return found

    def _open(self, name, options, first, place):
        for rule in self.links:
            if (rule.first, rule.second) == (first, name):
                options = [each for each in options if self.keeps(rule, place, each[0])]
        return options


def fewest_operators(plant, for_proof=False):
    """The least sum of the stations' teams, over every placing of movable work; or None."""
    rank, totals, known = {each.name: at for at, each in enumerate(plant.stations)}, [], {}
    for choice in product(*(each.stations for each in plant.work_orders)):
        at = dict(zip(plant.work_order, choice, strict=True))
        steps = [(r.type, rank[at[r.second]] - rank[at[r.first]]) for r in plant.constraints]
        if any(
            (step < 0 and kind != "non-parallel") or (step and kind in ("max lag", "same day"))
            for kind, step in steps
        ):
            continue
        teams = []
        for station in plant.stations:
            key = station.name, frozenset(name for name in at if at[name] == station.name)
            if key not in known:
                rules, most = Rules(plant, station, key[1]), station.max_operators
                known[key] = rules.best(lambda team, _: team, most=most, for_proof=for_proof)
            teams.append(known[key])
        if None not in teams:
            totals.append(sum(team for team, _ in teams))
    return min(totals, default=None)
