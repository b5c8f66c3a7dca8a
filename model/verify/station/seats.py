"""The verifier's rules on seats and the people in them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from taktline.model.results.plan import Seat
from taktline.model.roster import Roster
from taktline.model.verify.station.activity import Activity
from taktline.model.verify.station.seating import Seating, Turn, during, first_gap, tenure
from taktline.model.wording import listed


def filled_once(seating: Seating) -> Iterator[str]:
    """Each seat is given once for each shift that the work runs on."""
    schedule = seating.schedule
    known = schedule.calendar.crew_shifts
    for activity, seats in seating.work:
        name, entry = activity.name, activity.entry
        if any(seat.operator is None for seat in entry.people):
            yield f"{name} has a seat with no name among its people."
        if any(seat.operator is not None for seat in entry.vacancies):
            yield f"{name} has a seat with a name among its vacancies."
        if not activity.has_begun:  # Else they may be of its past.
            shifts = {run.shift for run in schedule.runs(activity.start, activity.end)}
            for shift in dict.fromkeys(seat.shift for seat in seats if seat.shift not in shifts):
                if schedule.is_explicit or shift not in known:
                    yield f"{name} has a seat on shift {shift}, on which it does not run."
        yield from dict.fromkeys(_miscounts(seating, activity, seats))


def _miscounts(seating: Seating, activity: Activity, seats: Sequence[Seat]) -> Iterator[str]:
    periods, needs = [tenure(activity, seat) for seat in seats], activity.seats
    edges = {activity.start, activity.end, *(at for p in periods if p[0] < p[1] for at in p)}
    for start, end in pairwise(sorted(edges) if activity.takes_time else ()):
        taken = [s for s, (a, b) in zip(seats, periods, strict=True) if a <= start < b]
        for shift in dict.fromkeys(run.shift for run in seating.schedule.runs(start, end)):
            given = Counter(seat.profile for seat in taken if seat.shift == shift)
            for profile in {**needs, **given}:
                count, need = given[profile], needs.get(profile, 0)
                if count > need or (count < need and seating.is_complete):
                    yield f"{activity.name} takes {need} {profile} on shift {shift}, not {count}."


def no_vacancies(seating: Seating) -> Iterator[str]:
    """A listed team does all the work that remains."""
    if seating.schedule.team_rule == "listed":
        yield from dict.fromkeys(
            f"{turn.activity.name} lacks a {turn.seat.profile} on shift {turn.seat.shift}, "
            "but only listed people may be planned with."
            for turn in seating.turns
            if turn.seat.operator is None
        )


def stand_ins(seating: Seating) -> Iterator[str]:
    """A seat changes hands only in work that has begun."""
    for activity, seats in seating.work:
        if not activity.has_begun and any((s.since, s.until) != (None, None) for s in seats):
            yield f"{activity.name} has not begun, so nobody can stand in."


def presence(seating: Seating) -> Iterator[str]:
    """Whoever has a seat is able to fill it, and is there whenever the work runs on that shift."""
    for person, turns in seating.turns_of.items():
        if person not in seating.schedule.plant.rows_of:
            work = listed(dict.fromkeys(turn.activity.name for turn in turns))
            yield f"{person} does {work}, but is not in the Operators table."
            continue
        told = set()
        for (start, end, seat, activity), there in seating.presence_in(person):
            minute = first_gap(there, start, end, seat)
            if minute is not None and activity.name not in told:
                told.add(activity.name)
                then = during(there, minute, minute + 1)
                fault = "does not work that shift" if then else "is not there"
                if then and seat.shift in then[0].profiles:
                    fault = f"is no {seat.profile}"
                where = f"{activity.name} on shift {seat.shift}"
                yield f"{person} does {where}, but {fault} at minute {minute}."


def one_at_a_time(seating: Seating) -> Iterator[str]:
    """Nobody, and no place in a shift's team, is in two seats at once."""
    places = defaultdict(list)
    for turn in seating.turns:
        if turn.seat.position is not None:
            places[turn.seat.position].append(turn)
    for name, turns in (*seating.turns_of.items(), *places.items()):
        if clash := _first_clash(turns):
            both = f"{clash[0].activity.name} and {clash[1].activity.name}"
            yield f"{name} is in two seats at minute {clash[1].start}: {both}."


def _first_clash(turns: Sequence[Turn]) -> tuple[Turn, Turn] | None:
    """Of turns in order of time. That the floor began two work orders at once is only a fact."""
    running: list[Turn] = []
    for turn in turns:
        running = [each for each in running if each.end > turn.start]
        for other in running:
            is_fact = other.activity.is_fixed and turn.activity.is_fixed
            if not is_fact or other.activity is turn.activity:
                return other, turn
        running.append(turn)
    return None


def one_shift_each(seating: Seating) -> Iterator[str]:
    """A person whose rows leave the shift open works one."""
    for person in seating.turns_of:
        if len(shifts := seating.open_shifts(person)) > 1:
            yield f"{person} works on several shifts: {listed(sorted(shifts))}."


def one_station_each(seatings: Iterable[Seating]) -> Iterator[tuple[str | None, str]]:
    """A person whose rows leave the station open works at one."""
    stations = defaultdict(list)
    for seating in seatings:
        for person in filter(seating.is_posted_here, seating.turns_of):
            stations[person].append(seating.schedule.station.name)
    for person, names in stations.items():
        if len(names) > 1:
            yield None, f"{person} works at several stations: {listed(names)}."


def positions(seating: Seating) -> Iterator[str]:
    """A seat's position is one of its crew's or, where shifts differ, of its shift's team."""
    schedule = seating.schedule
    planned = [t for t in seating.turns if t.seat.position and not t.activity.has_begun]
    if schedule.team_rule != "size by shift":
        yield from dict.fromkeys(
            f"{activity.name} has a seat for {seat.position}, which is not in its crew."
            for _, _, seat, activity in planned
            if activity.entry.crew or activity.entry.also_crew
            if seat.position not in (*activity.entry.crew, *activity.entry.also_crew)
        )
        return
    crews = schedule.calendar.crew_shifts
    places = dict.fromkeys((t.seat.shift, t.seat.profile, t.seat.position) for t in planned)
    for (shift, profile), count in Counter(place[:2] for place in places).items():
        if count > (size := schedule.shift_teams[crews[shift]].get(profile, 0)):
            yield f"Shift {shift} has {count} positions of {profile}, for a team of {size}."


def assigned_to(seating: Seating) -> Iterator[str]:
    """Work that is assigned has one of its people, and nobody else in a seat that is theirs.

    A seat is theirs if their rows put them on its shift. An absence does not give it away.
    """
    schedule = seating.schedule
    assigned = [
        (activity, seats)
        for activity, seats in seating.work
        if activity.order.assigned_to and activity.seats
        if not (activity.has_begun or activity.entry.travelled_from)
    ]
    if not (assigned and schedule.timeline):
        return
    never_absent = schedule.plant.model_copy(update={"absences": ()})
    roster = Roster(never_absent, schedule.station.name, schedule.timeline, schedule.last_minute)
    for activity, seats in assigned:
        named = activity.order.assigned_to
        shifts = dict.fromkeys(run.shift for run in schedule.runs(activity.start, activity.end))
        theirs = [seat for seat in seats if seat.operator in named and seat.shift in shifts]
        if not theirs:
            yield f"{activity.name} is assigned to {listed(named, 'and')}, but is done by others."
            continue
        for shift in shifts:
            seated = [seat for seat in theirs if seat.shift == shift]
            left = Counter(activity.seats) - Counter(seat.profile for seat in seated)
            for person in named:
                if all(seat.operator != person for seat in seated) and any(
                    _is_due(
                        seating, roster, activity, Seat(operator=person, profile=p, shift=shift)
                    )
                    for p in left
                ):
                    yield f"{activity.name} is assigned to {person}, who has no seat on {shift}."


def _is_due(seating: Seating, roster: Roster, activity: Activity, seat: Seat) -> bool:
    """Whether the rows, or the plan where they leave it open, put its person on a seat's shift."""
    person, schedule = seat.operator or "", seating.schedule
    rostered = roster.presence(person)
    runs = [run for run in schedule.runs(activity.start, activity.end) if run.shift == seat.shift]
    if any(first_gap(rostered, run.start, run.end, seat) is not None for run in runs):
        return False
    then = [each for run in runs for each in during(rostered, run.start, run.end)]
    if any(each.station_is_open for each in then) and not seating.is_posted_here(person):
        return False
    if seat.shift in seating.own_crews or not any(each.shift_is_open for each in then):
        return True
    return schedule.calendar.crew_shifts[seat.shift] in seating.open_shifts(person)
