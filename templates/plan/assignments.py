"""Who does what: the rows of the tracker, the work lists and the report's chart by operator.

A row is a person, or a position that has no name on one shift. Work that has no seats, as where
the plant lists nobody, is in rows that are positions on every shift.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, Seat, StationPlan
from taktline.model.roster import Roster
from taktline.templates.plan import progress, wording
from taktline.templates.plan.bars import Bar, drawn_length, profile_colour, real_bars, std_bars
from taktline.templates.plan.periods import Period, common, merged, without
from taktline.templates.plan.stale import has_other_calendar

_EVERY_SHIFT = ""
_MAX_POSITIONS = 2


class Assignment(NamedTuple):
    """A row's part in a work order: its `seats`, when it is at it, and its bars."""

    order: PlannedOrder
    seats: list[Seat]
    periods: list[Period]
    std: list[Bar]
    real: list[Bar]


@dataclass
class Row:
    """`details` stand under the title. Outside `on_duty` and `absent`, it is not due here."""

    title: str
    is_person: bool
    details: list[str] = field(default_factory=list)
    work: list[Assignment] = field(default_factory=list)
    on_duty: list[Period] = field(default_factory=list)
    absent: list[Period] = field(default_factory=list)

    @property
    def label(self) -> str:
        """The title and the details in a line."""
        return f"{self.title} ({', '.join(self.details)})" if self.details else self.title


class _Key(NamedTuple):
    title: str
    is_person: bool = False
    shift: str = _EVERY_SHIFT


class Assignments:
    """A station's `rows`, shift by shift, and the work that is in none of them."""

    def __init__(self, plant: Plant, station: StationPlan) -> None:
        self.plant, self.station = plant, station
        self.timeline, self.length = plant.timeline(station.station), drawn_length(station)
        self.roster = Roster(plant, station.station, self.timeline, self.length)
        everybody_in = plant.model_copy(update={"absences": ()})
        self._due = Roster(everybody_in, station.station, self.timeline, self.length)
        self._shifts = self.timeline.calendar.shift_names
        self._crew_shifts = self.timeline.calendar.crew_shifts
        self._hours: dict[str, list[Period]] = defaultdict(list)
        for start, end, shift in self.roster.stretches:
            self._hours[shift].append((start, end))
        self._positions = {each.position: each for each in wording.team(station)}
        self._has_other_calendar = has_other_calendar(plant, station)
        self._has_seats = any(each.people or each.vacancies for each in station.work_orders)

        self.unassigned: list[Assignment] = []
        work: dict[_Key, list[Assignment]] = defaultdict(list)
        for order in wording.by_start(station):
            std = std_bars(plant, self.timeline, order)
            real = [b for b in real_bars(plant, self.timeline, station, order) if not b.paused]
            whole = Assignment(order, [], progress.running(station, order), std, real)
            seats = self._by_row(self._seats(order))
            for key, own in seats.items():
                work[key].append(self._part(whole, own))
            if not seats:
                self.unassigned.append(whole)
        held = self._by_row(self._usual_seats())
        for key in work:
            held[key] = [seat for each in work[key] for seat in each.seats]
        for name in self._other_people():
            held.setdefault(_Key(name, is_person=True), [])
        ranks = {name: index for index, name in enumerate((*self._shifts, *self._positions))}

        def rank(key: _Key) -> tuple[int, int]:
            places = ((self._crew(s.shift), s.position or "") for s in held[key])
            ranked = ((ranks.get(a, len(ranks)), ranks.get(b, len(ranks))) for a, b in places)
            return min(ranked, default=(len(ranks), len(ranks)))

        self.rows = [self._row(key, held[key], work[key]) for key in sorted(held, key=rank)]

    def crews(self) -> dict[str, list[tuple[Row, Assignment]]]:
        """For each work order, those who have a part in it."""
        found = defaultdict(list)
        for row in self.rows:
            for each in row.work:
                found[each.order.work_order].append((row, each))
        return found

    def team_minutes(self) -> int:
        """The time of the team, in the cycle and any overrun."""
        station = self.station
        end = max([station.cycle_end, *(order.end for order in station.work_orders)])
        if station.team == "listed":
            times = (
                merged([*row.on_duty, *(period for each in row.work for period in each.periods)])
                for row in self.rows
                if row.work
            )
            return sum(b - a for each in times for a, b in common([(0, end)], each))
        if not (teams := station.operators_by_shift):
            return station.headcount * end
        return sum(
            (b - a) * sum(teams.get(self._crew(shift), {}).values())
            for shift, hours in self._hours.items()
            for a, b in common([(0, end)], hours)
        )

    def _crew(self, shift: str) -> str:
        return self._crew_shifts.get(shift, shift)

    def _seats(self, order: PlannedOrder) -> list[Seat]:
        return [*order.people, *order.vacancies] or [
            Seat(profile=self._positions[name].profile, shift=_EVERY_SHIFT, position=name)
            for name in (*order.crew, *order.also_crew)
        ]

    def _usual_seats(self) -> Iterator[Seat]:
        """The team has its rows even where it has no work."""
        for name, each in self._positions.items():
            holders = each.names if self._has_seats else {_EVERY_SHIFT: ""}
            for shift, person in holders.items():
                yield Seat(
                    operator=person or None, profile=each.profile, shift=shift, position=name
                )

    def _other_people(self) -> Iterator[str]:
        """The station's own people who are absent at some time or, with `listed`, free."""
        is_alone = len(self.plant.stations) == 1
        for name in self.roster.people if self._has_seats else ():
            rows = self.plant.rows_of[name]
            if (is_alone or any(row.station == self.station.station for row in rows)) and (
                self.station.team == "listed" or self.roster.absent("operator", name)
            ):
                yield name

    def _by_row(self, seats: Iterable[Seat]) -> dict[_Key, list[Seat]]:
        found = defaultdict(list)
        for seat in seats:
            place = _Key(seat.position or seat.profile, shift=self._crew(seat.shift))
            found[_Key(seat.operator, is_person=True) if seat.operator else place].append(seat)
        return found

    def _part(self, whole: Assignment, seats: list[Seat]) -> Assignment:
        """The work order on the shifts of these seats, for as long as they are held."""
        if self._has_other_calendar:  # Only the work order's own times are still known.
            return whole._replace(seats=seats, periods=[(whole.order.start, whole.order.end)])
        order, always = whole.order, [(0, self.length + 1)]
        extent = merged([(order.start, order.end), *(b[1:3] for b in (*whole.std, *whole.real))])
        held: list[Period] = []
        for seat in seats:
            hours = self._hours.get(seat.shift, [])
            # The past may have been worked by another calendar, or outside working hours.
            hours = hours if common([(order.start, order.end)], hours) else always
            tenure = seat.since or 0, always[0][1] if seat.until is None else seat.until
            held += common([tenure], common(extent, hours))
        held = without(merged(held), progress.pauses(self.station, order))
        colour = profile_colour(self.plant, seats[0].profile)
        std, real = ([*_cut(bars, held, colour)] for bars in (whole.std, whole.real))
        return Assignment(order, seats, common(whole.periods, held), std, real)

    def _row(self, key: _Key, seats: list[Seat], work: list[Assignment]) -> Row:
        row = Row(key.title, key.is_person, work=work)
        if key.is_person:
            due = self._times_due(key.title, {self._crew(seat.shift) for seat in seats})
            row.absent = common(self.roster.absent("operator", key.title), due)
            row.on_duty, row.details = without(due, row.absent), self._places(key.title, seats)
            return row
        row.on_duty = merged(
            period
            for shift, hours in self._hours.items()
            if key.shift in (_EVERY_SHIFT, self._crew(shift))
            for period in hours
        )
        if not self._has_seats:
            row.details = wording.operator_names(self._positions[key.title], self._shifts)
        else:
            is_past = all(each.order.state == "finished" for each in work)
            who = wording.UNNAMED if is_past else wording.UNSTAFFED
            row.details = [f"{key.shift}: {who}" if key.shift and self._shifts[1:] else who]
        return row

    def _times_due(self, person: str, crews: set[str]) -> list[Period]:
        """Absences aside. Where their rows leave the shift open, their seats tell which it is."""
        return merged(
            period
            for each in self._due.presence(person)
            for shift in each.profiles
            if not (each.shift_is_open and crews) or self._crew(shift) in crews
            for period in common([(each.start, each.end)], self._hours.get(shift, []))
        )

    def _places(self, person: str, seats: Sequence[Seat]) -> list[str]:
        """A person's positions or, if they are many, profiles; and their shifts, of several."""
        rows = self.plant.rows_of.get(person, [])
        places = sorted({seat.position or seat.profile for seat in seats})
        if not 0 < len(places) <= _MAX_POSITIONS:
            places = sorted({seat.profile for seat in seats} or {row.profile for row in rows})
        worked = {self._crew(seat.shift) for seat in seats} or {row.shift or "" for row in rows}
        shifts = [name for name in self._shifts if name in worked and self._shifts[1:]]
        return list(filter(None, (wording.names_text(places), ", ".join(shifts))))


def utilisation(plant: Plant, station: StationPlan) -> float | None:
    """Standard work over the team's time, in the cycle and any overrun. None without a team."""
    if not station.headcount:
        return None
    work = sum(
        progress.headcount(o) * progress.standard_minutes(plant, o) for o in station.work_orders
    )
    paid = Assignments(plant, station).team_minutes()
    return work / paid if paid else None


def _cut(bars: Iterable[Bar], held: Sequence[Period], colour: str) -> Iterator[Bar]:
    for bar in bars:
        if bar.start == bar.end:
            yield bar
        for start, end in common([(bar.start, bar.end)], held):
            yield bar.coloured(colour)._replace(start=start, end=end)
