"""The verifier's rules on one station's times, capacities and declared figures.

Each yields a message for every breach.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Mode
from taktline.model.verify.station.activity import Activity, Peak, peaks
from taktline.model.verify.station.schedule import Schedule
from taktline.model.wording import listed


def cycle_time(schedule: Schedule) -> Iterator[str]:
    """All work lies within the station's cycle."""
    cycle = schedule.station.cycle_time
    if schedule.plan.cycle_time != cycle:
        yield f"The plan gives a cycle time of {schedule.plan.cycle_time} min, but it is {cycle}."
    overtime = schedule.cycle_end - cycle
    is_stated = schedule.is_explicit or "overtime" in schedule.plan.model_fields_set
    if schedule.timeline and is_stated and (given := schedule.plan.overtime) != overtime:
        yield f"The plan gives {given} min of overtime, but the cycle has {overtime}."
    for activity in schedule.activities:
        if activity.start < 0:
            yield f"{activity.name} starts at minute {activity.start}, before the cycle does."
        if activity.end > schedule.last_minute:
            yield (
                f"{activity.name} ends at minute {activity.end}, after the cycle time "
                f"of {cycle} min{f' and {overtime} min of overtime' if overtime else ''}."
            )


def modes(schedule: Schedule) -> Iterator[str]:
    """Each work order has a profile, crew size, time and resources that go together."""
    for activity in schedule.activities:
        entry = activity.entry
        if entry.clock == "elapsed" and not (activity.is_elapsed or activity.has_begun):
            yield f"{activity.name} is planned by the clock, but takes working time."
        if activity.mode is None:
            given = _mode_text(entry, activity.length)
            allowed = listed(
                _mode_text(mode, mode.duration) for mode in schedule.plant.modes(activity.order)
            )
            yield f"{activity.name} cannot be done by {given}. It can by: {allowed}."


def _mode_text(mode: Mode | PlannedOrder, minutes: int) -> str:
    further = (*mode.also.items(), *(mode.resources or {}).items())
    needs = " and ".join(f"{amount} {name}" for name, amount in further)
    crew = f"{mode.operators} {mode.profile or 'operators'}"
    return f"{crew} in {minutes} min" + (f" with {needs}" if needs else "")


def area_capacity(schedule: Schedule) -> Iterator[str]:
    """No area holds more operators, or work orders, than it has room for."""
    for name, peak in peaks(schedule.remaining, schedule.area_demands, planned_only=True).items():
        area = schedule.areas[name]
        if area.capacity is not None and peak.amount > area.capacity:
            yield f"Area {name} has room for {area.capacity} {area.counts}, but holds {peak}."


def closed_areas(schedule: Schedule) -> Iterator[str]:
    """While a work order closes an area, no other uses it."""
    for area, closer, user in closure_clashes(schedule.remaining):
        if not (closer.is_fixed and user.is_fixed):
            minute = max(closer.start, user.start)
            yield f"{user.name} uses area {area} at minute {minute}, while {closer.name} closes it."


def closure_clashes(activities: list[Activity]) -> Iterator[tuple[str, Activity, Activity]]:
    """An area, an activity that closes it and one that uses it meanwhile."""
    # If any earlier activity clashes with a new one, the one that ends last does.
    last_user: dict[str, Activity] = {}
    last_closer: dict[str, Activity] = {}
    for activity in sorted(
        activities, key=lambda activity: (activity.start, not activity.is_fixed)
    ):
        if not activity.takes_time:
            continue
        clashes = [(area, last_closer.get(area), activity) for area in activity.order.areas]
        for area, closer, user in (
            *clashes,
            *((area, activity, last_user.get(area)) for area in activity.order.closes),
        ):
            if closer and user and min(closer.end, user.end) > activity.start:
                yield area, closer, user
        for latest, areas in (
            (last_user, activity.order.areas),
            (last_closer, activity.order.closes),
        ):
            for area in areas:
                if area not in latest or latest[area].end < activity.end:
                    latest[area] = activity


def resource_capacity(schedule: Schedule) -> Iterator[str]:
    """No resource is needed beyond its capacity: at once if renewable, in all if consumable."""
    highest = peaks(
        schedule.remaining, lambda activity: activity.resources.items(), planned_only=True
    )
    users = defaultdict(list)
    for activity in schedule.activities:
        for name in activity.resources:
            users[name].append(activity.name)
    for name, amount in schedule.resources.items():
        resource = schedule.plant.resource[name]
        if resource.type == "renewable":
            amount = highest[name].amount
        elif not any(activity.resources.get(name) for activity in schedule.planned):
            continue
        if resource.capacity is not None and amount > resource.capacity:
            in_all = f"{amount} in all ({listed(users[name])})"
            need = highest[name] if resource.type == "renewable" else in_all
            yield f"{name} has a capacity of {resource.capacity}, but the plan needs {need}."


def absences(schedule: Schedule) -> Iterator[str]:
    """No work uses an area or a resource while that is out, unless it cannot wait.

    Begun work cannot if its end is reported, or if it runs by the clock.
    """
    reports = schedule.plan.replan.actuals if schedule.plan.replan else ()
    ended = {each.work_order for each in reports if each.end}
    for activity in schedule.unfinished if schedule.plant.absences else ():
        if not (activity.has_begun and (activity.is_elapsed or activity.name in ended)):
            for name, minute in outages(schedule, activity):
                yield f"{activity.name} uses {name} at minute {minute}, when that is out."


def outages(schedule: Schedule, activity: Activity) -> Iterator[tuple[str, int]]:
    """Each of an activity's areas and resources that is out while it runs, and from when."""
    if roster := schedule.roster:
        away = {f"area {name}": roster.absent("area", name) for name in activity.order.areas}
        away |= {k: roster.absent("resource", k) for k, n in activity.resources.items() if n}
        for name, periods in away.items():
            for start, end in periods:
                if (minute := max(start, activity.start)) < min(end, activity.end):
                    yield name, minute
                    break


def max_operators(schedule: Schedule) -> Iterator[str]:
    """On each shift, profiles and the whole team keep to Max operators or the committed team."""
    if schedule.team_rule != "size by shift":
        team, highest = schedule.team, schedule.profile_peaks
        if schedule.team_rule == "listed":  # Its people change trades, and leave positions idle.
            team = {name: peak.amount for name, peak in highest.items()}
        yield from _above_max(schedule, team, highest)
        return
    for shift, team in schedule.shift_teams.items():
        for text in _above_max(schedule, team, schedule.shift_peaks[shift]):
            yield f"On shift {shift}: {text}"


def _above_max(
    schedule: Schedule, sizes: Mapping[str, int], highest: Mapping[str, Peak]
) -> Iterator[str]:
    committed = schedule.committed_team
    for name, size in sizes.items():
        limit, peak = schedule.plant.profile[name].max_operators, highest.get(name)
        if limit is not None and size > max(limit, committed.get(name, 0)):
            need = peak if peak and peak.amount == size else size
            yield f"Max operators of {name} is {limit}, but the plan needs {need}."
    limit, team = schedule.station.max_operators, sum(sizes.values())
    if limit is not None and team > max(limit, sum(committed.values())):
        yield f"Max operators of the station is {limit}, but the plan needs a team of {team}."


def declared_operators(schedule: Schedule) -> Iterator[str]:
    """The team that the plan gives is the peak of each profile, and keeps the committed team."""
    yield from _differences(schedule.plan.operators, schedule.team)


def declared_resources(schedule: Schedule) -> Iterator[str]:
    """The resources that the plan gives, if any, are those it needs."""
    if schedule.plan.resources is not None:
        yield from _differences(schedule.plan.resources, schedule.resources)


def _differences(declared: Mapping[str, int], needed: Mapping[str, int]) -> Iterator[str]:
    for name in {**needed, **declared}:
        if (given := declared.get(name, 0)) != (true := needed.get(name, 0)):
            yield f"The plan gives {given} for {name}, but its work orders need {true}."


def cost(schedule: Schedule) -> Iterator[str]:
    """The cost that the plan gives is that of its team and resources."""
    given = schedule.plan.cost
    if any(activity.mode is None for activity in schedule.activities):
        return  # Work that matches no mode has no cost.
    true = schedule.plant.cost(schedule.paid_team, schedule.resources)
    if given is None:
        yield f"The plan gives no cost; it is {true:.12g}."
    elif not same_cost(given, true):
        yield f"The plan gives a cost of {given:.12g}, but it is {true:.12g}."


def same_cost(first: float, second: float) -> bool:
    """Equal but for the noise of adding fractions."""
    return math.isclose(first, second, rel_tol=1e-12, abs_tol=1e-6)
