"""The verifier's rules on crews, positions and their usual holders."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from taktline.model.plant import Plant
from taktline.model.verify.station.activity import Activity, peaks
from taktline.model.verify.station.schedule import Schedule
from taktline.model.wording import listed


def crew_size(schedule: Schedule) -> Iterator[str]:
    """A crew names as many different positions as the work order has operators."""
    for activity in schedule.activities if _names_crews(schedule) else ():
        entry, size = activity.entry, activity.operators
        crew = (*entry.crew, *entry.also_crew)
        if _places_further_people(schedule, activity):
            size += sum(entry.also.values())
        is_split = not entry.also_crew or len(entry.crew) == activity.operators
        if activity.takes_time and not (is_split and len(crew) == len(set(crew)) == size):
            yield f"{activity.name} takes {size}, but its crew is: {listed(crew) or 'nobody'}."


def _names_crews(schedule: Schedule) -> bool:
    """Another tool may name people instead of positions."""
    only_people = schedule.has_seats and not any(each.entry.crew for each in schedule.activities)
    return schedule.is_explicit or not only_people


def _places_further_people(schedule: Schedule, activity: Activity) -> bool:
    """Another tool may give them no positions, or add those to the crew."""
    entry = activity.entry
    return schedule.is_explicit or bool(entry.also_crew) or len(entry.crew) > entry.operators


def _unplaced_profiles(schedule: Schedule) -> set[str]:
    """The profiles of which some people rightly have no position."""
    if not _names_crews(schedule):
        return set(schedule.team)
    unplaced = (each for each in schedule.activities if not _places_further_people(schedule, each))
    return {profile for activity in unplaced for profile in activity.entry.also}


def one_place_at_a_time(schedule: Schedule) -> Iterator[str]:
    """No position works on two work orders at once."""
    busiest = peaks(
        schedule.remaining,
        lambda each: dict.fromkeys((*each.entry.crew, *each.entry.also_crew), 1).items(),
        planned_only=True,
    )
    for position, peak in busiest.items():
        if peak.amount > 1:
            yield f"{position} is on several work orders at once: {peak}."


def team_size(schedule: Schedule) -> Iterator[str]:
    """A position has one profile. Crews use the whole team, unless the cycle is under way."""
    worked = _profiles_by_position(schedule)
    for position, profiles in worked.items():
        if len(profiles) > 1:
            yield f"{position} works under several profiles: {listed(sorted(profiles))}."
    counts = Counter(profile for profiles in worked.values() for profile in profiles)
    unplaced = _unplaced_profiles(schedule)
    for profile, peak in schedule.team.items():
        may_be_fewer = schedule.under_way or profile in unplaced
        if counts[profile] > peak or (counts[profile] < peak and not may_be_fewer):
            yield f"The crews name {counts[profile]} positions of {profile}; its peak is {peak}."


def positions(schedule: Schedule) -> Iterator[str]:
    """The list of positions, if the plan has one, is that of the crews."""
    if schedule.plan.positions is None:
        return
    worked = _profiles_by_position(schedule)
    counts = Counter(each.position for each in schedule.plan.positions)
    yield from (f"Position {name} is listed {n} times." for name, n in counts.items() if n > 1)
    yield from (f"{name} is in a crew, but is no position." for name in worked if not counts[name])
    unplaced = _unplaced_profiles(schedule)
    for each in schedule.plan.positions:
        may_be_idle = (
            schedule.under_way or each.profile in unplaced
        ) and each.position not in worked
        if each.profile not in worked.get(each.position, ()) and not may_be_idle:
            yield f"Position {each.position} is in no crew of its profile, {each.profile}."
    sizes = Counter(each.profile for each in schedule.plan.positions)
    for name in {**sizes, **schedule.team} if schedule.under_way else ():
        if sizes[name] != (team := schedule.team.get(name, 0)):
            yield f"The plan lists {sizes[name]} positions of {name}, for a team of {team}."


def named_operators(schedule: Schedule) -> Iterator[str]:
    """Whoever fills a position is in the Operators table, for that profile, station and shift."""
    plant, station = schedule.plant, schedule.station.name
    shifts, rows = schedule.calendar.crew_shifts, plant.rows_of
    for each in schedule.plan.positions or ():
        able = plant.able_profiles([each.profile])
        for shift, name in each.names.items():
            if shift not in shifts:
                yield f"{each.position} is filled on shift {shift}, which the station lacks."
            elif name not in rows:
                yield f"{name} fills {each.position}, but is not in the Operators table."
            elif not any(
                row.profile in able
                and row.station in (None, station)
                and row.shift in (None, shift, shifts[shift])
                for row in rows[name]
            ):
                yield (
                    f"{name} fills {each.position} on shift {shift}, but the Operators table "
                    "gives another profile, station or shift."
                )


def one_position_each(plant: Plant, schedules: Iterable[Schedule]) -> Iterator[str]:
    """Nobody usually holds two positions, unless dated rows move them from one to the other."""
    held = defaultdict(list)
    places: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    for schedule in schedules:
        station, regular = schedule.station.name, schedule.calendar.shift_names
        in_turn = schedule.team_rule == "listed" and schedule.has_seats
        for each in schedule.plan.positions or ():
            for shift, name in each.names.items():
                place = station, shift, "" if in_turn else each.profile
                is_overtime = shift in schedule.calendar.crew_shifts and shift not in regular
                if not (is_overtime or (in_turn and place in places[name])):
                    held[name].append(f"{each.position} ({station}, {shift})")
                    places[name].append(place)
    for name, its in places.items():
        dated = [row for row in plant.rows_of.get(name, ()) if row.since or row.until]
        if len({station for station, _, _ in its}) > 1:
            dated = [row for row in dated if row.station]
        if len(its) > (len(set(its)) if dated else 1):
            yield f"{name} fills several positions: {listed(held[name])}."


def crew_profiles(activity: Activity, profile_of: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each position of an activity with its profile. `profile_of` is the plan's list of them."""
    entry = activity.entry
    wanted = list(islice(Counter(entry.also).elements(), len(entry.crew) + len(entry.also_crew)))
    size = activity.operators if wanted else len(entry.crew)
    own, further = entry.crew[:size], (*entry.crew[size:], *entry.also_crew)
    # The keys of a JSON object may come in any order.
    if sorted(stated := [profile_of.get(name, "") for name in further]) == sorted(wanted):
        wanted = stated
    found = [(name, entry.profile) for name in own if entry.profile and activity.operators]
    return found + list(zip(further, wanted, strict=False))


def _profiles_by_position(schedule: Schedule) -> dict[str, set[str]]:
    profile_of = {each.position: each.profile for each in schedule.plan.positions or ()}
    worked = defaultdict(set)
    for activity in schedule.activities:
        for position, profile in crew_profiles(activity, profile_of):
            worked[position].add(profile)
    return worked
