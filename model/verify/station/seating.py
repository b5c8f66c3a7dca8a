"""What the rules on people look at: who sits in which seat, in the minutes still to come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from taktline.model.results.plan import Seat
from taktline.model.roster import Presence
from taktline.model.verify.station.activity import Activity
from taktline.model.verify.station.people import crew_profiles
from taktline.model.verify.station.schedule import Schedule


class Turn(NamedTuple):
    """Minutes in a row for which a seat is taken."""

    start: int
    end: int
    seat: Seat
    activity: Activity


class Seating:
    """The seats of one station's unfinished work. The past is not judged by today's roster."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        positions = schedule.plan.positions or ()
        self._profile_of = {each.position: each.profile for each in positions}
        self._names = {each.position: each.names for each in positions}

    @cached_property
    def is_complete(self) -> bool:
        """Whether every seat must be given. Another tool may leave out those with no name."""
        schedule = self.schedule
        if schedule.team_rule == "listed" or any(a.entry.vacancies for a in schedule.unfinished):
            return True
        if not (schedule.is_explicit and schedule.roster):
            return False
        has_people = schedule.has_seats or bool(schedule.roster.people)
        return has_people or schedule.team_rule == "size by shift"

    @cached_property
    def work(self) -> list[tuple[Activity, Sequence[Seat]]]:
        """Each unfinished activity with its seats; none where the plan only sizes a team."""
        schedule = self.schedule
        is_judged = schedule.has_seats or self.is_complete
        return [
            (activity, self._seats_of(activity))
            for activity in (schedule.unfinished if schedule.roster else ())
            if (is_judged or activity.order.assigned_to) and schedule.in_cycle(activity)
        ]

    def _seats_of(self, activity: Activity) -> Sequence[Seat]:
        if self.schedule.has_seats or self.schedule.is_explicit:
            return (*activity.entry.people, *activity.entry.vacancies)
        shifts = dict.fromkeys(s.shift for s in self.schedule.runs(activity.start, activity.end))
        crews = self.schedule.calendar.crew_shifts
        return [
            Seat(operator=names.get(shift, names.get(crews[shift])), profile=profile, shift=shift)
            for position, profile in crew_profiles(activity, self._profile_of)
            for names in [self._names.get(position, {})]
            for shift in shifts
        ]

    @cached_property
    def turns(self) -> list[Turn]:
        """Every turn, in order of time."""
        found = []
        for activity, seats in self.work:
            runs = self.schedule.runs(activity.start, activity.end)
            for seat in seats:
                since, until = tenure(activity, seat)
                found += [
                    Turn(max(start, since), min(end, until), seat, activity)
                    for start, end, shift in runs
                    if shift == seat.shift and max(start, since) < min(end, until)
                ]
        return sorted(found, key=lambda turn: (turn.start, not turn.activity.is_fixed))

    @cached_property
    def turns_of(self) -> dict[str, list[Turn]]:
        """The turns of each person."""
        found = defaultdict(list)
        for turn in self.turns:
            if turn.seat.operator is not None:
                found[turn.seat.operator].append(turn)
        return dict(found)

    def presence_in(self, person: str) -> Iterator[tuple[Turn, list[Presence]]]:
        """Each turn of a person, with what the roster says of them meanwhile."""
        every = self.schedule.roster.presence(person) if self.schedule.roster else []
        for turn in self.turns_of.get(person, ()):
            yield turn, during(every, turn.start, turn.end)

    def open_shifts(self, person: str) -> set[str]:
        """The regular shifts that a person works while their rows leave the shift open."""
        crews = self.schedule.calendar.crew_shifts
        return {
            crews[turn.seat.shift]
            for turn, presence in self.presence_in(person)
            if turn.seat.shift not in self.own_crews and any(p.shift_is_open for p in presence)
        }

    def is_posted_here(self, person: str) -> bool:
        """Whether a person works here while their rows leave the station open."""
        return any(p.station_is_open for _, presence in self.presence_in(person) for p in presence)

    @cached_property
    def own_crews(self) -> set[str | None]:
        """The overtime shifts whose people are named in Operators."""
        calendar, here = self.schedule.calendar, (None, self.schedule.station.name)
        named = {row.shift for row in self.schedule.plant.operators if row.station in here}
        return named & (calendar.crew_shifts.keys() - calendar.shift_names)


def tenure(activity: Activity, seat: Seat) -> tuple[int, int]:
    """The part of what remains of an activity for which a seat counts. It may be empty."""
    until = activity.end if seat.until is None else min(seat.until, activity.end)
    return max(seat.since or 0, activity.start), until


def during(presence: Sequence[Presence], start: int, end: int) -> list[Presence]:
    """The periods that share a minute with these."""
    return [each for each in presence if each.start < end and start < each.end]


def first_gap(presence: Sequence[Presence], start: int, end: int, seat: Seat) -> int | None:
    """The first of these minutes at which somebody with this presence cannot take the seat."""
    for each in during(presence, start, end):
        if each.start > start or seat.profile not in each.profiles.get(seat.shift, ()):
            break
        start = each.end
    return start if start < end else None
