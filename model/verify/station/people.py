"""The verifier's rules on crews, positions and the people who fill them."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from taktline.model.verify.station.schedule import Schedule, peaks
from taktline.model.wording import listed


def crew_size(schedule: Schedule) -> Iterator[str]:
    """A crew names as many different positions as the work order has operators."""
    for activity in schedule.activities:
        crew = activity.entry.crew
        if activity.takes_time and not len(crew) == len(set(crew)) == activity.operators:
            yield (
                f"{activity.name} takes {activity.operators}, but its crew is: "
                f"{listed(crew) or 'nobody'}."
            )


def one_place_at_a_time(schedule: Schedule) -> Iterator[str]:
    """No position works on two work orders at once."""
    busiest = peaks(
        schedule.remaining,
        lambda activity: dict.fromkeys(activity.entry.crew, 1).items(),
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
    for profile, peak in schedule.team.items():
        if counts[profile] > peak or (counts[profile] < peak and not schedule.under_way):
            yield f"The crews name {counts[profile]} positions of {profile}; its peak is {peak}."


def positions(schedule: Schedule) -> Iterator[str]:
    """The list of positions, if the plan has one, is that of the crews."""
    if schedule.plan.positions is None:
        return
    worked = _profiles_by_position(schedule)
    counts = Counter(each.position for each in schedule.plan.positions)
    yield from (f"Position {name} is listed {n} times." for name, n in counts.items() if n > 1)
    yield from (f"{name} is in a crew, but is no position." for name in worked if not counts[name])
    for each in schedule.plan.positions:
        may_be_idle = schedule.under_way and each.position not in worked
        if each.profile not in worked.get(each.position, ()) and not may_be_idle:
            yield f"Position {each.position} is in no crew of its profile, {each.profile}."
    sizes = Counter(each.profile for each in schedule.plan.positions)
    for name in {**sizes, **schedule.team} if schedule.under_way else ():
        if sizes[name] != (team := schedule.team.get(name, 0)):
            yield f"The plan lists {sizes[name]} positions of {name}, for a team of {team}."


def named_operators(schedule: Schedule) -> Iterator[str]:
    """Whoever fills a position is in the Operators table, for that profile, station and shift."""
    plant, station = schedule.plant, schedule.station.name
    shifts = plant.calendar(station).shift_names
    rows = defaultdict(list)
    for person in plant.operators:
        rows[person.name].append(person)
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
                and row.shift in (None, shift)
                for row in rows[name]
            ):
                yield (
                    f"{name} fills {each.position} on shift {shift}, but the Operators table "
                    "gives another profile, station or shift."
                )


def _profiles_by_position(schedule: Schedule) -> dict[str, set[str]]:
    worked = defaultdict(set)
    for activity in schedule.activities:
        if activity.operators and activity.entry.profile is not None:
            for position in activity.entry.crew:
                worked[position].add(activity.entry.profile)
    return worked
