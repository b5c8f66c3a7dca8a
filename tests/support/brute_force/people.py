"""The best plans of tiny stations with people, by trying every crew in every hour.

It takes nothing from the solver, the verifier, the roster or the calendar: the rules are stated
here again, hour by hour. It reads the plants of tests/support/random_people.py, in which all times
are whole hours and all constraints are precedences or non-parallel.
"""

from collections import Counter
from datetime import datetime, time, timedelta
from functools import cache
from itertools import combinations, count, product
from typing import NamedTuple

HORIZON = 40  # Hours. Rosters settle in the first days, and the work is short.


class Hour(NamedTuple):
    at: datetime
    shift: str
    crew: str  # The regular shift whose people work it.


class Choice(NamedTuple):
    """One way to do a work order. `busy` has a bit for each person in each hour."""

    start: int
    end: int
    loads: tuple
    busy: int


def hours_of(plant, station):
    found, regular = [], [each for each in plant.shifts if not each.on]
    for days in count():
        day = station.start + timedelta(days)
        for hour in range(24):
            running = [s for s in regular if day.weekday() in s.days]
            running += [s for s in plant.shifts if s.on == day]
            if shift := next((s for s in running if s.start.hour <= hour < s.end.hour), None):
                crew = min(regular, key=lambda s, own=shift: abs(s.start.hour - own.start.hour))
                found.append(Hour(datetime.combine(day, time(hour)), shift.name, crew.name))
        if len(found) >= HORIZON:
            return found[:HORIZON]


def cycle_end(plant, station):
    """In hours."""
    regular = [n for n, hour in enumerate(hours_of(plant, station)) if hour.shift == hour.crew]
    return regular[station.cycle_time // 60 - 1] + 1


def least_cost(plant, by=None):
    """Of all stations, ending in their cycles or else `by` that hour. None if there is no plan."""
    totals = []
    for postings, places in product(_postings(plant), _placements(plant)):
        costs = [
            _Station(plant, each, places, postings).least_cost(by or cycle_end(plant, each))
            for each in plant.stations
        ]
        if None not in costs:
            totals.append(round(sum(costs), 9))
    return min(totals, default=None)


def earliest_finish(plant, now=0, begun=()):
    """The hour by which all stations can end, or None. The `begun` entries stay as they are."""
    best = None
    for postings, places in product(_postings(plant), _placements(plant)):
        stations = [_Station(plant, each, places, postings, now, begun) for each in plant.stations]
        by = HORIZON if best is None else best - 1
        while by >= 0 and None not in (ends := [each.some_finish(by) for each in stations]):
            best = max(ends)
            by = best - 1
    return best


def _postings(plant):
    """Each way to give a station and a shift to those whose first row leaves them open."""
    standing = {row.name: row for row in reversed(plant.operators)}
    if all(s.team != "listed" for s in plant.stations):  # Only the assigned need be anywhere.
        named = {name for order in plant.work_orders for name in order.assigned_to}
        standing = {name: row for name, row in standing.items() if name in named}
    stations, shifts = list(plant.station), [each.name for each in plant.shifts if not each.on]
    places = [
        product([row.station] if row.station else stations, [row.shift] if row.shift else shifts)
        for row in standing.values()
    ]
    return [dict(zip(standing, each, strict=True)) for each in product(*places)]


def _placements(plant):
    rank, found = list(plant.station).index, []
    for choice in product(*(each.stations for each in plant.work_orders)):
        at = dict(zip(plant.work_order, choice, strict=True))
        rules = [each for each in plant.constraints if each.type == "precedence"]
        if all(rank(at[each.first]) <= rank(at[each.second]) for each in rules):
            found.append(at)
    return found


def _holds(row, hour, last):
    """Whether a row's period, which ends with `last`, has this hour in it."""

    def edge(when, days):
        is_exact = isinstance(when, datetime)
        return when if is_exact else datetime.combine(when + timedelta(days), time())

    return (not row.since or edge(row.since, 0) <= hour.at) and (
        not last or hour.at < edge(last, 1)
    )


class _Station:
    def __init__(self, plant, station, places, postings, now=0, begun=()):
        self.plant, self.station, self.postings, self.now = plant, station, postings, now
        self.hours = hours_of(plant, station)
        self.orders = [each for each in plant.work_orders if places[each.name] == station.name]
        self.begun = {each.work_order: each for each in begun}
        self.rules = {}
        for rule in plant.constraints:
            self.rules.setdefault((rule.first, rule.second), []).append(rule)
        self.limits = {("profile", each.name): each.max_operators for each in plant.profiles}
        self.limits |= {("area", each.name): each.capacity for each in plant.areas}
        self.limits |= {("resource", each.name): each.capacity for each in plant.resources}
        self.prices = {("profile", each.name): each.cost for each in plant.profiles}
        self.prices |= {("resource", each.name): each.cost for each in plant.resources}
        self.skills, self.is_out = cache(self._skills), cache(self._is_out)
        self.choices, self.skills_ever = cache(self._choices), cache(self._skills_ever)

    def _is_out(self, name, hour):
        return any(
            _holds(row, self.hours[hour], row.until or row.since)
            for row in self.plant.absences
            if row.name == name
        )

    def _skills(self, person, number):
        """The profiles that a person's rows give them here in an hour, absences aside."""
        hour, (station, shift) = self.hours[number], self.postings[person]
        rows = [r for r in self.plant.operators if r.name == person and _holds(r, hour, r.until)]
        for row in rows[1:]:  # A loan or a rotation.
            station, shift = row.station or station, row.shift or shift
        if (station, shift) != (self.station.name, hour.crew):
            return set()
        own = {r.profile for r in rows if r.station in (None, station) and r.shift in (None, shift)}
        return own.union(*(self.plant.profile[name].covers for name in own))

    def _skills_ever(self, person):
        return set().union(*(self.skills(person, hour) for hour in range(HORIZON)))

    def modes(self, order):
        """Hours, and the profile of each seat."""

        def able(asked):
            return [p.name for p in self.plant.profiles if {p.name, *p.covers} & {*asked}]

        further = product(*([[p] * n for p in able([k])] for k, n in order.also_needs.items()))
        sizes = range(order.min_operators, order.max_operators + 1)
        for also, size, profile in product(further, sizes, able(order.profiles)):
            minutes = order.workload / size if order.duration is None else order.duration
            yield int(minutes) // 60, [profile] * size + [name for each in also for name in each]

    def _choices(self, name, by):
        order = self.plant.work_order[name]
        if name in self.begun:
            return [each for each in [self.as_begun(order)] if each.end <= by]
        first, last = max(self.now, (order.not_before or 0) // 60), by
        if order.due is not None:
            last = min(by, order.due // 60)
        found = {}
        for length, seats in self.modes(order):
            for start in range(first, last - length + 1):
                hours = range(start, start + length)
                if not any(
                    self.is_out(*e) for e in product((*order.areas, *order.resources), hours)
                ):
                    loads = self.loads(order, hours, seats)
                    for busy in self.crews(order, hours, seats):
                        found[Choice(start, hours.stop, loads, busy)] = None
        return list(found)

    def as_begun(self, order):
        entry, busy = self.begun[order.name], 0
        hours = range(max(self.now, (entry.resumes or 0) // 60), entry.end // 60)
        for seat, hour in product(entry.people, hours):
            is_theirs = (seat.since or 0) <= hour * 60 < (seat.until or entry.end)
            if is_theirs and seat.shift == self.hours[hour].shift:
                busy |= self.bits(seat.operator, [hour])
        seats = [entry.profile] * entry.operators + list(Counter(entry.also).elements())
        return Choice(hours.start, hours.stop, self.loads(order, hours, seats), busy)

    def loads(self, order, hours, seats):
        needs = Counter(("profile", name) for name in seats)
        needs.update({("area", name): len(seats) for name in order.areas})
        needs.update({("resource", name): n for name, n in order.resources.items()})
        return tuple(((thing, hour), n) for thing, n in sorted(needs.items()) for hour in hours)

    def bits(self, person, hours):
        return sum(1 << (list(self.postings).index(person) * HORIZON + hour) for hour in hours)

    def crews(self, order, hours, seats):
        """Who is busy when, for each way to fill the seats on all the shifts."""
        if order.assigned_to and self.must_be_theirs(order, hours, seats):
            return
        by_shift = {}
        for hour in hours:
            by_shift.setdefault(self.hours[hour].shift, []).append(hour)
        for crews in product(*(self.crews_on(order, each, seats) for each in by_shift.values())):
            if not order.assigned_to or any({*order.assigned_to} & crew for crew in crews):
                pairs = zip(crews, by_shift.values(), strict=True)
                yield sum(self.bits(person, its) for crew, its in pairs for person in crew)

    def must_be_theirs(self, order, hours, seats):
        """Whether assigned work that fits into one shift would pass to other people."""
        shift = self.plant.shifts[0]
        able = [name for name in order.assigned_to if self.skills_ever(name) & {*seats}]
        return len(hours) <= shift.end.hour - shift.start.hour and not all(
            any(self.skills(name, hour) for name in able) for hour in hours
        )

    def crews_on(self, order, hours, seats):
        named = order.assigned_to
        people = list(self.postings) if self.station.team == "listed" else named
        vacancy = [] if self.station.team == "listed" else [None]
        able = [[p for p in people if all(s in self.skills(p, h) for h in hours)] for s in seats]
        # Work waits for a named person on their own shift, even one who lacks the certificate then.
        on_duty = [p for p in named if any(self.skills(p, hour) for hour in hours)]
        due = [[p for p in on_duty if seat in self.skills_ever(p)] for seat in seats]
        most = max(len({*each} - {None}) for each in product(*([*d, None] for d in due)))
        found = set()
        for crew in product(*(each + vacancy for each in able)):
            persons = [each for each in crew if each]
            is_displaced = len({*persons} & {*named}) < most
            is_away = any(self.is_out(*each) for each in product(persons, hours))
            if len(set(persons)) == len(persons) and not (is_displaced or is_away):
                found.add(frozenset(persons))
        return sorted(found, key=sorted)

    def fit(self, name, one, other_name, other):
        if name in self.begun and other_name in self.begun:
            return True
        if one.busy & other.busy:
            return False
        for pair, a, b in (((name, other_name), one, other), ((other_name, name), other, one)):
            for rule in self.rules.get(pair, ()):
                if rule.type == "non-parallel":
                    if max(a.start, b.start) < min(a.end, b.end):
                        return False
                elif b.start < a.end + rule.lag // 60 and rule.second not in self.begun:
                    return False
        return True

    def price(self, chosen):
        """The cost of some work together, or None if it passes a limit."""
        load, peaks = {}, {}
        by_shift = self.station.team == "size by shift"
        for slot, amount in (each for choice in chosen for each in choice.loads):
            thing, hour = slot
            load[slot] = load.get(slot, 0) + amount
            key = thing, self.hours[hour].crew if by_shift and thing[0] == "profile" else None
            peaks[key] = max(peaks.get(key, 0), load[slot])
        cost, teams = 0, Counter()
        for (thing, shift), peak in peaks.items():
            if self.limits[thing] is not None and peak > self.limits[thing]:
                return None
            cost += peak * self.prices.get(thing, 0)
            teams[shift] += peak * (thing[0] == "profile")
        most = self.station.max_operators
        return None if most is not None and max(teams.values(), default=0) > most else cost

    def schedules(self, options, chosen, below):
        """Each schedule that costs less than `below()`. More work never mends or saves anything."""
        if not options:
            yield chosen
            return
        left = {}
        for name, choices in options.items():
            alike = {each.loads: each for each in choices}
            costs = {loads: self.price([*chosen, each]) for loads, each in alike.items()}
            priced = [(costs[each.loads], each) for each in choices]
            left[name] = [each for each in priced if each[0] is not None and each[0] < below()]
            if not left[name]:
                return
        name = min(left, key=lambda each: len(left[each]))
        for cost, choice in sorted(left.pop(name), key=lambda each: (each[0], each[1].end)):
            if cost < below():
                rest = {
                    other: [each for _, each in its if self.fit(name, choice, other, each)]
                    for other, its in left.items()
                }
                if all(rest.values()):
                    yield from self.schedules(rest, [*chosen, choice], below)

    def search(self, by, below):
        options = {each.name: self.choices(each.name, by) for each in self.orders}
        # Two that cannot be together would else be tried with every choice of the others.
        for size in (2, 3):
            for few in combinations(options.items(), size):
                if next(self.schedules(dict(few), [], below), None) is None:
                    return iter(())
        return self.schedules(options, [], below)

    def least_cost(self, by):
        found = [float("inf")]
        for schedule in self.search(by, lambda: found[-1] - 1e-9):
            found.append(self.price(schedule))
        return found[-1] if found[1:] else None

    def some_finish(self, by):
        schedule = next(self.search(by, lambda: float("inf")), None)
        return None if schedule is None else max((each.end for each in schedule), default=0)
