"""A station's listed people as the roles, periods and counted resources of a scheduling problem."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.roster import Roster
from taktline.model.tables import Mode, WorkOrder
from taktline.solver.scheduling.openings import Intervals, merged
from taktline.solver.scheduling.problem import NO_SHIFT, UNLISTED, Period, Resource, Staff
from taktline.solver.station.people.placings import places_of

# For each shift and profile, the people who keep their seats in work that has begun.
Kept = Mapping[tuple[str, str], Sequence[str | None]]

_MOST_PROFILES_FOR_ALL_SETS = 5
_MOST_COUNTS = 16


class _Slice(NamedTuple):
    """From `start` on it is this shift, and these bit sets of people are in, by profile."""

    start: int
    shift: str
    able: dict[str, int]


_Role = Callable[[_Slice], int]


class Seating:
    """The people and roles of the stations that are planned together."""

    def __init__(self, plant: Plant, stations: Sequence[str]) -> None:
        self._plant = plant
        holders = Counter(p for rows in plant.rows_of.values() for p in {r.profile for r in rows})
        assigned = {name for order in plant.work_orders for name in order.assigned_to}

        def worth(name: str) -> tuple[bool, float]:
            profiles = {row.profile for row in plant.rows_of[name]}
            covered = sum(len(plant.profile[each].covers) for each in profiles)
            return name in assigned, covered + (len(profiles) > 1) * sum(
                1 / holders[each] for each in profiles
            )

        here = [
            name
            for name, rows in plant.rows_of.items()
            if any(row.station in (None, *stations) for row in rows)
        ]
        self.people = ("", *sorted(here, key=worth))
        self.bit = {name: 1 << number for number, name in enumerate(self.people)}
        self.shifts = tuple(
            dict.fromkeys(n for s in stations for n in plant.calendar(s).crew_shifts)
        )
        self.role_profiles: list[str] = []
        self._stations: list[StationSeats] = []

    def add_station(
        self, name: str, roster: Roster, offset: int, *, all_seats: bool
    ) -> "StationSeats":
        """In line order. Without `all_seats`, only those of assigned and kept people are named."""
        self._stations.append(StationSeats(self, self._plant, name, roster, offset, all_seats))
        return self._stations[-1]

    @property
    def is_posted(self) -> bool:
        """Whether the seats rest on a choice of station or shift that was made beforehand."""
        return any(each.roles and each.is_posted for each in self._stations)

    def staff(self) -> Staff:
        """Call it once all modes have their seats."""
        periods: list[Period] = []
        for station in self._stations:
            for each in station.slices() if station.roles else ():
                able = [0] * len(self.role_profiles)
                for number, role in station.roles.values():
                    able[number] = role(each)
                period = Period(
                    station.offset + each.start, self.shifts.index(each.shift), (*able,)
                )
                if not periods or periods[-1][1:] != period[1:]:
                    periods.append(period)
            if station.roles:
                nobody = (0,) * len(self.role_profiles)
                periods.append(Period(station.offset + station.roster.until, NO_SHIFT, nobody))
        return Staff(self.people, self.shifts, tuple(periods)) if periods else Staff()


class StationSeats:
    """One station's roles."""

    def __init__(
        self,
        seating: Seating,
        plant: Plant,
        name: str,
        roster: Roster,
        offset: int,
        all_seats: bool,
    ) -> None:
        self._seating, self._plant, self._name = seating, plant, name
        self.roster, self.offset, self.all_seats = roster, offset, all_seats
        self.roles: dict[object, tuple[int, _Role]] = {}
        self._edges: set[int] = set()
        self._duties: dict[str, Intervals] = {}

    @property
    def is_posted(self) -> bool:
        """Whether a posting keeps somebody from a shift here that their rows allow."""
        if not self._plant.postings:
            return False
        unposted = self._roster_of(self._plant.model_copy(update={"postings": {}}))
        return any(
            unposted.presence(name) != self.roster.presence(name)
            for name in self._seating.people[1:]
            if name in self._plant.postings
        )

    def seats(self, order: WorkOrder, mode: Mode, kept: Kept | None) -> tuple[int, ...] | None:
        """A mode's roles, or None if it has no seat for the people that the work is assigned to."""
        if kept is not None:
            return tuple(self._kept_seats(mode, kept))
        if order.assigned_to and mode.seats:
            return self._assigned_seats(order.assigned_to, mode)
        return tuple(
            self._role(profile, profile, self._anybody(profile))
            for profile, count in mode.seats.items()
            for _ in range(count * self.all_seats)
        )

    def counts(
        self, work: Mapping[str, float], index: int
    ) -> list[tuple[Resource, frozenset[str]]]:
        """For sets of profiles, the people who have any of them: no more seats can run at once.

        These are Hall's conditions. Where there are too many, those with most `work` are kept.
        """
        profiles, distinct = list(work), list({id(s.able): s.able for s in self._slices}.values())
        sizes = range(1, len(profiles) + 1 if len(profiles) <= _MOST_PROFILES_FOR_ALL_SETS else 4)
        sets = {frozenset(each) for size in sizes for each in combinations(profiles, size)}

        def among(able: dict[str, int], members: Iterable[str]) -> int:
            return reduce(or_, (able.get(profile, 0) for profile in members), 0)

        loads = {}
        for members in sets | {frozenset(profiles)} if profiles else ():
            pools = [among(able, members) for able in distinct]
            closed = frozenset(
                profile
                for profile in profiles
                if all(
                    not a.get(profile, 0) & ~pool for a, pool in zip(distinct, pools, strict=True)
                )
            )
            supply = sum(pool.bit_count() for pool in pools)
            loads[closed] = sum(work[profile] for profile in closed) / max(supply, 0.5)
        found = []
        ranked = sorted(loads, key=lambda s: (len(s) < len(profiles), -loads[s], sorted(s)))
        for members in ranked[:_MOST_COUNTS]:
            sizes_at = [(s.start, among(s.able, members).bit_count()) for s in self._slices]
            limit = max(size for _, size in sizes_at)
            steps = [(start, size - limit) for start, size in sizes_at]
            changes = as_changes(self.offset, [*steps, (self.roster.until, 0)])
            name = " or ".join(profile for profile in profiles if profile in members)
            found.append((Resource(name, "people", limit, 0, index, changes), members))
        return found

    def slices(self) -> list[_Slice]:
        """The parts of time within which no role changes."""
        starts = [each.start for each in self._slices]
        return [
            self._slices[bisect_right(starts, edge) - 1]._replace(start=edge)
            for edge in sorted({*starts, *self._edges} - {self.roster.until})
        ]

    @cached_property
    def _slices(self) -> list[_Slice]:
        roster = self.roster
        toggles: dict[int, dict[tuple[str, str], int]] = defaultdict(lambda: defaultdict(int))
        for name in self._seating.people[1:]:
            for presence in roster.presence(name):
                for moment in (presence.start, presence.end):
                    for shift, profiles in presence.profiles.items():
                        for profile in profiles:
                            toggles[moment][shift, profile] ^= self._seating.bit[name]
        shift_from = {stretch.start: stretch.shift for stretch in roster.stretches}
        able: dict[str, dict[str, int]] = {name: {} for name in self._seating.shifts}
        slices, shift = [], ""
        for moment in sorted({*toggles, *shift_from} - {roster.until}):
            if moment in toggles:
                able = {name: dict(each) for name, each in able.items()}
                for (name, profile), bits in toggles[moment].items():
                    able[name][profile] = able[name].get(profile, 0) ^ bits
            shift = shift_from.get(moment, shift)
            slices.append(_Slice(moment, shift, able[shift]))
        return slices

    def _role(self, key: object, profile: str, able: _Role) -> int:
        if key not in self.roles:
            self.roles[key] = len(self._seating.role_profiles), able
            self._seating.role_profiles.append(profile)
        return self.roles[key][0]

    def _anybody(self, profile: str) -> _Role:
        unlisted = 0 if self.all_seats else 1 << UNLISTED
        return lambda each: each.able.get(profile, 0) | unlisted

    def _kept_seats(self, mode: Mode, kept: Kept) -> Iterable[int]:
        for profile, count in mode.seats.items():
            for seat in range(count):
                people = {
                    shift: self._seating.bit[name]
                    for (shift, own), names in kept.items()
                    if own == profile and (name := names[seat])
                }
                if people or self.all_seats:
                    key = profile, *people.items()
                    yield self._role(key, profile, self._kept_role(profile, people))

    def _kept_role(self, profile: str, people: dict[str, int]) -> _Role:
        anybody = self._anybody(profile)
        return lambda each: people.get(each.shift) or anybody(each)

    def _assigned_seats(self, names: tuple[str, ...], mode: Mode) -> tuple[int, ...] | None:
        """The people take the first seats of their profile on the shifts that they work."""
        groups: dict[str, list[str]] = {profile: [] for profile in mode.seats}
        skills = {
            name: [profile for profile in mode.seats if profile in self._skills(name)]
            for name in names
        }
        for name in sorted(filter(skills.__getitem__, names), key=lambda each: len(skills[each])):
            fullness = {
                profile: (
                    sum(self._duty(n) == self._duty(name) for n in groups[profile])
                    >= mode.seats[profile],
                    profile != places_of(mode).get(name),
                )
                for profile in skills[name]
            }
            groups[min(fullness, key=fullness.__getitem__)].append(name)
        if not any(groups.values()):
            return None
        allowed = self._hand_over([n for group in groups.values() for n in group], mode.duration)
        self._edges.update(edge for period in allowed for edge in period)
        return tuple(
            self._role(
                (profile, *group, seat, *allowed),
                profile,
                self._assigned_role(profile, group, seat, allowed),
            )
            for profile, group in groups.items()
            for seat in range(mode.seats[profile])
            if self.all_seats or seat < len(group)
        )

    def _assigned_role(
        self, profile: str, group: list[str], seat: int, allowed: Intervals
    ) -> _Role:
        anybody, bit = self._anybody(profile), self._seating.bit

        def able(each: _Slice) -> int:
            on_duty = [bit[name] for name in group if _holds(self._duty(name), each.start)]
            if seat < len(on_duty):
                return sum(on_duty) & each.able.get(profile, 0)
            return anybody(each) if _holds(allowed, each.start) else 0

        return able

    def _hand_over(self, names: list[str], duration: int) -> Intervals:
        """When the work may run: on these people's shifts and, if it is longer, on what follows."""
        duty = merged(period for name in names for period in self._duty(name))
        # Overtime or a change of shift joins two turns now and then, which no work need wait for.
        longest = min(max(map(self._shift_length, names)), max((b - a for a, b in duty), default=0))
        if not duty or duration <= longest:
            return duty
        ends = [stretch.end for stretch in self.roster.stretches]
        allowed = [(0, duty[0][0])] if 0 < duty[0][0] < duration else []
        for start, end in duty:  # For less than its length, so that it cannot avoid them.
            whole = ends[bisect_right(ends, end + duration - 1) - 1]
            allowed.append((start, whole if whole > end else min(ends[-1], end + duration - 1)))
        return merged(allowed)

    def _shift_length(self, name: str) -> int:
        worked = {shift for each in self._on_the_books.presence(name) for shift in each.profiles}
        shifts = self._plant.calendar(self._name).shifts
        return max((len(each.clock_minutes) for each in shifts if each.name in worked), default=0)

    def _skills(self, name: str) -> set[str]:
        presences = self._on_the_books.presence(name)
        return {profile for each in presences for own in each.profiles.values() for profile in own}

    def _duty(self, name: str) -> Intervals:
        """When it is a person's shift here, whether they are absent or not."""
        if name not in self._duties:
            self._duties[name] = merged(
                (max(each.start, stretch.start), min(each.end, stretch.end))
                for each in self._on_the_books.presence(name)
                for stretch in self.roster.stretches
                if stretch.shift in each.profiles
                and max(each.start, stretch.start) < min(each.end, stretch.end)
            )
            self._edges.update(edge for period in self._duties[name] for edge in period)
        return self._duties[name]

    @cached_property
    def _on_the_books(self) -> Roster:
        return self._roster_of(self._plant.model_copy(update={"absences": ()}))

    def _roster_of(self, plant: Plant) -> Roster:
        return Roster(plant, self._name, plant.timeline(self._name), self.roster.until)


def as_changes(offset: int, steps: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """Steps of one station on the problem's axis, without those that change nothing."""
    changes: list[tuple[int, int]] = []
    for moment, change in dict(steps).items():
        if change != (changes[-1][1] if changes else 0):
            changes.append((offset + moment, change))
    return tuple(changes)


def _holds(periods: Intervals, moment: int) -> bool:
    index = bisect_right(periods, moment, key=lambda period: period[0])
    return index > 0 and moment < periods[index - 1][1]
