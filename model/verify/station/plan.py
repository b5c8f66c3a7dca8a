"""Judge any tool's plan against its plant, with no solver.

Every rule is one function. Those that span stations are here; the others are in the modules beside.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Constraint, ConstraintType
from taktline.model.verify.station import (
    dates,
    elapsed,
    figures,
    limits,
    people,
    products,
    replan,
    seats,
    status,
    windows,
)
from taktline.model.verify.station.activity import Activity
from taktline.model.verify.station.links import Link
from taktline.model.verify.station.schedule import Schedule
from taktline.model.verify.station.seating import Seating
from taktline.model.verify.violation import Violation
from taktline.model.wording import listed


class _Context(NamedTuple):
    plant: Plant
    plan: PlanResult
    schedules: dict[str, Schedule]
    placed: dict[str, tuple[str, Activity]]  # Station and activity, by work order.
    seatings: tuple[Seating, ...] = ()


_Breaches = Iterator[tuple[str | None, str]]  # Station and message.
_VERBS = {"start": "starts", "finish": "ends"}


def verify_plan(plant: Plant, plan: PlanResult) -> list[Violation]:
    """Every rule that the plan breaks; none if it is valid. It may hold only some stations.

    A lower bound, and so `optimal` or `infeasible`, is checked for consistency, not proven again.
    A stale station was judged against the input of its own night, and is not judged again.
    """
    zone = plan.timezone if _is_zone(plan.timezone) else None
    parts = [_context(each, plan, zone) for each in products.plants_to_judge_by(plant, plan)]
    schedules = {name: each for part in parts for name, each in part.schedules.items()}
    whole = _Context(plant, plan, schedules, {}, tuple(map(Seating, schedules.values())))
    violations = [
        Violation(rule=rule, station=station, message=message)
        for contexts, rules in ((parts, _WORK_RULES), ([whole], _PLAN_RULES))
        for context in contexts
        for rule, check in rules.items()
        for station, message in check(context)
    ]
    for seating in whole.seatings:
        schedule = seating.schedule
        found = {rule: check(schedule) for rule, check in _STATION_RULES.items()}
        found |= {rule: check(seating) for rule, check in _SEAT_RULES.items()}
        violations += [
            Violation(rule=rule, station=schedule.station.name, message=message)
            for rule, messages in found.items()
            for message in messages
        ]
    return violations


def _context(plant: Plant, plan: PlanResult, zone: str | None) -> _Context:
    schedules = {
        each.station: dates.with_timeline(Schedule.of(plant, each, plan.as_of), zone)
        for each in plan.stations
        if each.has_schedule and each.station in plant.station and not each.stale_since
    }
    placed = {
        activity.name: (name, activity)
        for name, each in schedules.items()
        for activity in each.activities
    }
    return _Context(plant, plan, schedules, placed)


def _is_zone(name: str | None) -> bool:
    try:
        ZoneInfo(name or "")
    except (ZoneInfoNotFoundError, OSError, ValueError):
        return False
    return True


def _time_zone(context: _Context) -> _Breaches:
    if context.plan.timezone is not None and not _is_zone(context.plan.timezone):
        yield None, f"There is no time zone {context.plan.timezone}."


def _stations(context: _Context) -> _Breaches:
    if not context.plan.stations:
        yield None, "The plan holds no station."
    stale = {each.station for each in context.plan.stations if each.stale_since}
    for name, count in Counter(each.station for each in context.plan.stations).items():
        if name not in context.plant.station and name not in stale:
            yield name, "The plant has no such station."
        elif count > 1:
            yield name, f"The plan holds this station {count} times."


def _work_orders(context: _Context) -> _Breaches:
    """Each work order is planned once, at a station where it may be done."""
    seen = defaultdict(list)
    for station, schedule in context.schedules.items():
        for entry in schedule.plan.work_orders:
            name = entry.work_order
            seen[name].append(station)
            if name not in context.plant.work_order:
                yield station, f"The plant has no work order {name}."
            elif station not in (allowed := context.plant.work_order[name].stations):
                yield station, f"{name} can only be done at {listed(allowed)}."
    for order in context.plant.work_orders:
        found = seen[order.name]
        if len(found) > 1:
            yield found[-1], f"{order.name} is planned {len(found)} times, at {listed(found)}."
        elif not found and all(station in context.schedules for station in order.stations):
            home = order.stations[0] if len(order.stations) == 1 else None
            yield home, f"{order.name} is missing."


def _pairs(
    context: _Context, kind: ConstraintType
) -> Iterator[tuple[Constraint, str, Activity, str, Activity]]:
    """The constraints of one type that still apply: none can delay work that has begun."""
    for rule in context.plant.constraints:
        if rule.type == kind and rule.first in context.placed and rule.second in context.placed:
            (here, first), (there, second) = context.placed[rule.first], context.placed[rule.second]
            if not (second.has_begun if rule.is_ordered else first.is_fixed and second.is_fixed):
                yield rule, here, first, there, second


def _has_lapsed(schedule: Schedule, first: Activity, second: Activity) -> bool:
    under_way = schedule.under_way
    return under_way is not None and first.has_begun and second.name in under_way.lapsed


def _follows(context: _Context, kind: ConstraintType) -> _Breaches:
    """What all links have in common: a least wait or, across stations, the order of those."""
    rank = {name: index for index, name in enumerate(context.plant.station)}
    for rule, here, first, there, second in _pairs(context, kind):
        if here == there:
            link = Link.of(context.schedules[here], rule, first, second)
            if link.is_too_soon:
                does = f"{second.name} {_VERBS[link.target]} {link.span_text(link.wait)}"
                least = f"the earliest is {link.span_text(link.min_lag)}"
                yield there, f"{does} {first.name} {_VERBS[link.source]}; {least}."
        elif rule.needs_one_station:
            yield there, f"{second.name} must be at one station with {first.name}, now at {here}."
        elif rank[here] > rank[there]:
            yield there, f"{second.name} must follow {first.name}, at the later station {here}."


def _max_lag(context: _Context) -> _Breaches:
    yield from _follows(context, "max lag")
    for rule, here, first, there, second in _pairs(context, "max lag"):
        if here != there or _has_lapsed(context.schedules[here], first, second):
            continue
        if (link := Link.of(context.schedules[here], rule, first, second)).is_too_late:
            late = f"{second.name} starts {link.span_text(link.wait)} {first.name} ends"
            yield here, f"{late}; at most {rule.lag} are allowed."


def _same_day(context: _Context) -> _Breaches:
    yield from _follows(context, "same day")
    for _, here, first, there, second in _pairs(context, "same day"):
        schedule = context.schedules[here]
        timeline = None if _has_lapsed(schedule, first, second) else schedule.timeline
        if here == there and timeline and schedule.in_cycle(first) and schedule.in_cycle(second):
            one, other = (timeline.day_of_end(activity.end) + 1 for activity in (first, second))
            if one != other:
                yield here, f"{first.name} ends on working day {one}, {second.name} on day {other}."


def _non_parallel(context: _Context) -> _Breaches:
    for _, here, first, there, second in _pairs(context, "non-parallel"):
        both = max(each.entry.resumes or each.start for each in (first, second))
        if here == there and both < min(first.end, second.end):
            yield here, f"{first.name} and {second.name} both run at minute {both}."


def _one_position_each(context: _Context) -> _Breaches:
    for message in people.one_position_each(context.plant, context.schedules.values()):
        yield None, message


# On the work of one product.
_WORK_RULES: dict[str, Callable[[_Context], _Breaches]] = {
    "work orders": _work_orders,
    "precedence": partial(_follows, kind="precedence"),
    "start-start": partial(_follows, kind="start-start"),
    "finish-finish": partial(_follows, kind="finish-finish"),
    "start-finish": partial(_follows, kind="start-finish"),
    "max lag": _max_lag,
    "same day": _same_day,
    "non-parallel": _non_parallel,
}

_PLAN_RULES: dict[str, Callable[[_Context], _Breaches]] = {
    "time zone": _time_zone,
    "stations": _stations,
    "product's work": lambda context: products.product_work(context.plant, context.plan),
    "sequence": lambda context: products.sequence(context.plant, context.plan),
    "open work": lambda context: products.open_work(context.plant, context.plan),
    "one position each": _one_position_each,
    "one station each": lambda context: seats.one_station_each(context.seatings),
    "status": lambda context: status.status(context.plant, context.plan),
    "lower bound": lambda context: status.lower_bound(context.plan, context.schedules),
    "total cost": lambda context: status.total_cost(context.plan),
}

_STATION_RULES: dict[str, Callable[[Schedule], Iterator[str]]] = {
    "cycle time": limits.cycle_time,
    "mode": limits.modes,
    "not before": windows.not_before,
    "due": windows.due,
    "fixed start": windows.fixed_start,
    "uninterrupted": windows.uninterrupted,
    "area capacity": limits.area_capacity,
    "closed area": limits.closed_areas,
    "resource capacity": limits.resource_capacity,
    "clash on the clock": elapsed.clashes,
    "absence": limits.absences,
    "max operators": limits.max_operators,
    "declared operators": limits.declared_operators,
    "operators by shift": figures.operators_by_shift,
    "finish": figures.finish,
    "declared resources": limits.declared_resources,
    "cost": limits.cost,
    "crew size": people.crew_size,
    "one place at a time": people.one_place_at_a_time,
    "team size": people.team_size,
    "positions": people.positions,
    "named operators": people.named_operators,
    "dates": dates.dates,
    "now": replan.now,
    "now on the clock": elapsed.now,
    "actuals": replan.actuals,
    "resumes": replan.resumes,
    "pauses": replan.pauses,
    "late": replan.late,
    "lapsed": replan.lapsed,
}

_SEAT_RULES: dict[str, Callable[[Seating], Iterator[str]]] = {
    "seats": seats.filled_once,
    "vacancy": seats.no_vacancies,
    "stand-in": seats.stand_ins,
    "presence": seats.presence,
    "one seat at a time": seats.one_at_a_time,
    "one shift each": seats.one_shift_each,
    "seat's position": seats.positions,
    "assigned to": seats.assigned_to,
    "people needed": figures.people_needed,
    "shortages": figures.shortages,
}
