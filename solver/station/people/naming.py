"""Filling one station's seats in order of time: the same hands, the holder, or a colleague."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from taktline.model.results.plan import PlannedOrder, Seat, StationPlan
from taktline.solver.scheduling.openings import Intervals, matching
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.people.crews import position_name
from taktline.solver.station.people.holders import Post

_Names = dict[tuple[str, str], list[str | None]]  # By shift and profile.


def names_of(entry: PlannedOrder) -> _Names:
    """The people who have an entry's seats, without those who were relieved."""
    names: _Names = defaultdict(list)
    for seat in entry.people:
        if seat.until is None:
            names[seat.shift, seat.profile].append(seat.operator)
    return names


def with_names(
    entry: PlannedOrder, names: _Names, now: int, attendance: Attendance
) -> PlannedOrder:
    """Started work with these people for its remainder, and its past as it was."""
    worked = attendance.shifts(entry.start, now)
    coming = attendance.shifts(max(now, entry.resumes or 0), entry.end)
    seats = []
    new = {key: list(people) for key, people in names.items()}
    for seat in (*entry.people, *entry.vacancies):
        staying = new.get((seat.shift, seat.profile), [])
        if seat.until is not None or (seat.shift in worked and seat.shift not in coming):
            seats.append(seat)
        elif seat.operator in staying:
            staying.remove(seat.operator)
            seats.append(seat)
        elif seat.shift in worked and (seat.since or entry.start) < now:
            seats.append(seat.model_copy(update={"until": now}))
    for (shift, profile), people in new.items():
        relieved = [s.until for s in seats if (s.shift, s.profile) == (shift, profile) and s.until]
        # A stand-in who never came leaves the seat to the next from the same minute.
        since = max(relieved, default=None)
        seats += [Seat(operator=n, profile=profile, shift=shift, since=since) for n in people]
    return _with_seats(entry, seats)


def _with_seats(entry: PlannedOrder, seats: Sequence[Seat]) -> PlannedOrder:
    people, vacancies = (tuple(s for s in seats if bool(s.operator) == n) for n in (True, False))
    return entry.model_copy(update={"people": people, "vacancies": vacancies})


class Naming:
    """`earlier` is the previous plan, whose people keep their work where they can."""

    def __init__(
        self,
        attendance: Attendance,
        plan: StationPlan,
        earlier: StationPlan | None,
        holders: Mapping[Post, str],
        holders_before: Mapping[Post, str],
    ) -> None:
        self._attendance, self._plan = attendance, plan
        self._holders, self._holders_before = holders, holders_before
        self._now = plan.replan.now if plan.replan else 0
        self._crew_shifts = attendance.timeline.calendar.crew_shifts
        self._earlier = {e.work_order: e for e in earlier.work_orders} if earlier else {}
        self._holding = set(holders.values())
        self._worked: dict[str, int] = {}
        self._free_from: dict[tuple[str, str], int] = defaultdict(int)

    def entries(self) -> tuple[PlannedOrder, ...]:
        """Every entry with a seat for each of its people on each shift that it runs on."""
        entries = self._plan.work_orders
        # Of two started work orders that claim one person, the later has them: they moved on.
        ahead = sorted(entries, key=lambda e: (self._begins(e), e.state == "planned", -e.start))
        kept = {entry.work_order: self._kept(entry) for entry in ahead}
        named = {entry.work_order: self._named(entry, kept[entry.work_order]) for entry in ahead}
        return tuple(named[entry.work_order] for entry in entries)

    def _begins(self, entry: PlannedOrder) -> int:
        return max(entry.start, self._now, entry.resumes or 0)

    def _kept(self, entry: PlannedOrder) -> _Names:
        """Book the people that the entry names, as far as they can take their seats."""
        given = names_of(entry)
        kept: _Names = defaultdict(list)
        for shift, minutes in self._attendance.shifts(self._begins(entry), entry.end).items():
            for profile, count in entry.seats.items():
                for name in given[shift, profile][:count]:
                    if name and self._attendance.can_take(name, profile, shift, minutes):
                        self._book(name, shift, minutes)
                        kept[shift, profile].append(name)
        return dict(kept)

    def _book(self, name: str, shift: str, minutes: Intervals) -> None:
        self._attendance.book(name, shift, minutes)
        self._worked[name] = self._worked.get(name, 0) + minutes[-1][1] - minutes[0][0]

    def _named(self, entry: PlannedOrder, names: _Names) -> PlannedOrder:
        places: dict[tuple[str, str], list[str]] = {}
        for shift, minutes in self._attendance.shifts(self._begins(entry), entry.end).items():
            for profile in entry.seats:
                places[shift, profile] = self._positions(entry, shift, profile, minutes)
            self._fill(entry, shift, minutes, names, places)
        if entry.state == "planned":
            seats = [
                Seat(operator=name, profile=profile, shift=shift)
                for (shift, profile), people in names.items()
                for name in people
            ]
        else:
            entry = with_names(self._with_past(entry), names, self._now, self._attendance)
            seats = [*entry.people, *entry.vacancies]
        return _with_seats(entry, self._placed(entry, seats, places))

    def _fill(
        self,
        entry: PlannedOrder,
        shift: str,
        minutes: Intervals,
        names: _Names,
        places: Mapping[tuple[str, str], list[str]],
    ) -> None:
        earlier = self._earlier.get(entry.work_order)
        before = names_of(earlier) if earlier else {}
        seats, choices = [], []
        for profile, count in entry.seats.items():
            own = names.setdefault((shift, profile), [])
            wanted = [
                *before.get((shift, profile), ()),
                *(n for (s, p), people in names.items() if p == profile for n in people),
                *(self._holder(shift, position) for position in places[shift, profile]),
            ]
            seats += [profile] * (count - len(own))
            choices += [self._able(wanted, profile, shift, minutes)] * (count - len(own))
        found = matching(choices)
        if None in found:
            for seat, profile in enumerate(seats):
                pool = self._attendance.pools.get((shift, profile), [])
                pool = sorted(pool, key=lambda n: (n in self._holding, n not in self._worked))
                choices[seat] = choices[seat] + self._able(pool, profile, shift, minutes)
            found = matching(choices)
        for profile, name in zip(seats, found, strict=True):
            names[shift, profile].append(name)
            if name:
                self._book(name, shift, minutes)

    def _able(
        self, names: Sequence[str | None], profile: str, shift: str, minutes: Intervals
    ) -> list[str]:
        can_take = self._attendance.can_take
        return [n for n in dict.fromkeys(names) if n and can_take(n, profile, shift, minutes)]

    def _holder(self, shift: str, position: str) -> str | None:
        return self._holders.get(
            (self._plan.station, self._crew_shifts.get(shift, shift), position)
        )

    def _positions(
        self, entry: PlannedOrder, shift: str, profile: str, minutes: Intervals
    ) -> list[str]:
        """Its own or, where a shift's team is smaller or has them taken, others of that team."""
        own = _own_positions(entry, profile)
        if self._plan.operators_by_shift is None:
            return own
        size = self._plan.operators_by_shift[self._crew_shifts[shift]][profile]
        team = (position_name(profile, index) for index in range(size))
        free = [each for each in team if self._free_from[shift, each] <= minutes[0][0]]
        chosen = sorted(free, key=lambda each: each not in own)[: entry.seats[profile]]
        for position in chosen:
            self._free_from[shift, position] = minutes[-1][1]
        return chosen

    def _with_past(self, entry: PlannedOrder) -> PlannedOrder:
        """On a shift that it was not planned for, begun work is taken to have had the holders."""
        seats = [*entry.people, *entry.vacancies]
        for shift in self._attendance.shifts(entry.start, min(entry.end, self._now)):
            for profile in entry.seats:
                if not any((s.shift, s.profile) == (shift, profile) for s in seats):
                    for position in _own_positions(entry, profile):
                        post = self._plan.station, self._crew_shifts[shift], position
                        holders = self._holders_before if self._earlier else self._holders
                        seats.append(Seat(operator=holders.get(post), profile=profile, shift=shift))
        return _with_seats(entry, seats)

    def _placed(
        self,
        entry: PlannedOrder,
        seats: Sequence[Seat],
        places: Mapping[tuple[str, str], list[str]],
    ) -> list[Seat]:
        """Each seat with a position: its person's own, if that is among them."""
        placed = list(seats)
        groups = defaultdict(list)
        for index, seat in enumerate(seats):
            if seat.until is None and ((seat.shift, seat.profile) in places or not seat.position):
                groups[seat.shift, seat.profile].append(index)
        for (shift, profile), indices in groups.items():
            free = list(places.get((shift, profile)) or _own_positions(entry, profile))
            own = {self._holder(shift, position): position for position in free}
            for index in sorted(indices, key=lambda each: seats[each].operator not in own):
                usual = own.get(seats[index].operator)
                position = usual if usual in free else next(iter(free), None)
                free = [each for each in free if each != position]
                placed[index] = seats[index].model_copy(update={"position": position})
        return placed


def _own_positions(entry: PlannedOrder, profile: str) -> list[str]:
    return [p for p in (*entry.crew, *entry.also_crew) if p.rpartition(" ")[0] == profile]
