"""Judge any tool's plan against its plant, with no solver.

Every rule is one function. Those that span stations are here; the others are in the modules beside.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.tables import Constraint, ConstraintType
from taktline.model.verify.station import dates, limits, people, products, replan
from taktline.model.verify.station.limits import same_cost
from taktline.model.verify.station.schedule import Activity, Schedule
from taktline.model.verify.violation import Violation
from taktline.model.wording import listed


class _Context(NamedTuple):
    plant: Plant
    plan: PlanResult
    schedules: dict[str, Schedule]
    placed: dict[str, tuple[str, Activity]]  # Station and activity, by work order.


_Breaches = Iterator[tuple[str | None, str]]  # Station and message.


def verify_plan(plant: Plant, plan: PlanResult) -> list[Violation]:
    """Every rule that the plan breaks; none if it is valid. It may hold only some stations.

    A lower bound, and so `optimal` or `infeasible`, is checked for consistency, not proven again.
    A stale station was judged against the input of its own night, and is not judged again.
    """
    zone = plan.timezone if _is_zone(plan.timezone) else None
    parts = [_context(each, plan, zone) for each in products.plants_to_judge_by(plant, plan)]
    schedules = {name: each for part in parts for name, each in part.schedules.items()}
    whole = _Context(plant, plan, schedules, {})
    violations = [
        Violation(rule=rule, station=station, message=message)
        for contexts, rules in ((parts, _WORK_RULES), ([whole], _PLAN_RULES))
        for context in contexts
        for rule, check in rules.items()
        for station, message in check(context)
    ]
    return violations + [
        Violation(rule=rule, station=station, message=message)
        for station, schedule in schedules.items()
        for rule, check in _STATION_RULES.items()
        for message in check(schedule)
    ]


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
            if not (second.has_begun and (rule.is_ordered or first.has_begun)):
                yield rule, here, first, there, second


def _has_lapsed(schedule: Schedule, first: Activity, second: Activity) -> bool:
    under_way = schedule.under_way
    return under_way is not None and first.has_begun and second.name in under_way.lapsed


def _follows(context: _Context, kind: ConstraintType) -> _Breaches:
    """What precedence, max lag and same day have in common: To comes after From."""
    rank = {name: index for index, name in enumerate(context.plant.station)}
    for rule, here, first, there, second in _pairs(context, kind):
        if here == there:
            if second.start < first.end + rule.least_gap:
                wait = f"at least {rule.least_gap} min " if rule.least_gap else ""
                need = f"{wait}after {first.name}, which ends at minute {first.end}"
                yield there, f"{second.name} starts at minute {second.start}, but must come {need}."
        elif rule.needs_one_station:
            yield there, f"{second.name} must be at one station with {first.name}, now at {here}."
        elif rank[here] > rank[there]:
            yield there, f"{second.name} must follow {first.name}, at the later station {here}."


def _precedence(context: _Context) -> _Breaches:
    yield from _follows(context, "precedence")


def _max_lag(context: _Context) -> _Breaches:
    yield from _follows(context, "max lag")
    for rule, here, first, there, second in _pairs(context, "max lag"):
        if _has_lapsed(context.schedules[here], first, second):
            continue
        if here == there and (wait := second.start - first.end) > rule.lag:
            late = f"{second.name} starts {wait} min after {first.name} ends"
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
        both = max(first.start, second.start)
        if here == there and both < min(first.end, second.end):
            yield here, f"{first.name} and {second.name} both run at minute {both}."


def _one_position_each(context: _Context) -> _Breaches:
    held = defaultdict(list)
    for station, schedule in context.schedules.items():
        for each in schedule.plan.positions or ():
            for shift, name in each.names.items():
                held[name].append(f"{each.position} ({station}, {shift})")
    for name, places in held.items():
        if len(places) > 1:
            yield None, f"{name} fills several positions: {listed(places)}."


def _status(context: _Context) -> _Breaches:
    """A status promises no more than the figures beside it show."""
    plan = context.plan
    # With movable work the proof is the plant's, and stations have no bound of their own.
    proven = plan.status == "optimal" and _meets_bound(plan)
    for each in plan.stations:
        if not each.has_schedule and each.work_orders:
            yield each.station, f"It is {each.status}, yet has work orders."
        if each.status == "optimal" and not (
            proven if each.lower_bound is None else _meets_bound(each)
        ):
            yield each.station, "It is called optimal, but its lower bound is not its cost."
        if plan.status in ("optimal", "feasible") and each.status not in ("optimal", "feasible"):
            yield None, f"It is called {plan.status}, but station {each.station} is {each.status}."
    if plan.status == "optimal" and not proven:
        stated = plan.cost is not None and plan.lower_bound is not None
        if stated or any(each.status != "optimal" for each in plan.stations):
            yield None, "It is called optimal, but its lower bound is not its cost."


def _meets_bound(result: PlanResult | StationPlan) -> bool:
    cost, bound = result.cost, result.lower_bound
    return cost is not None and bound is not None and same_cost(cost, bound)


def _lower_bound(context: _Context) -> _Breaches:
    results: dict[str | None, PlanResult | StationPlan] = {
        name: each.plan for name, each in context.schedules.items()
    }
    if all(each.has_schedule for each in context.plan.stations):
        results[None] = context.plan
    for station, result in results.items():
        cost, bound = result.cost, result.lower_bound
        if cost is not None and bound is not None and bound > cost and not _meets_bound(result):
            yield station, f"The lower bound, {bound:.12g}, is above the cost, {cost:.12g}."


def _total_cost(context: _Context) -> _Breaches:
    given = context.plan.cost
    total = sum(each.cost or 0 for each in context.plan.stations if each.has_schedule)
    if given is not None and not same_cost(given, total):
        yield None, f"It gives a cost of {given:.12g}, but its stations add up to {total:.12g}."


# On the work of one product.
_WORK_RULES: dict[str, Callable[[_Context], _Breaches]] = {
    "work orders": _work_orders,
    "precedence": _precedence,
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
    "status": _status,
    "lower bound": _lower_bound,
    "total cost": _total_cost,
}

_STATION_RULES: dict[str, Callable[[Schedule], Iterator[str]]] = {
    "cycle time": limits.cycle_time,
    "mode": limits.modes,
    "not before": limits.not_before,
    "due": limits.due,
    "area capacity": limits.area_capacity,
    "closed area": limits.closed_areas,
    "resource capacity": limits.resource_capacity,
    "max operators": limits.max_operators,
    "declared operators": limits.declared_operators,
    "declared resources": limits.declared_resources,
    "cost": limits.cost,
    "crew size": people.crew_size,
    "one place at a time": people.one_place_at_a_time,
    "team size": people.team_size,
    "positions": people.positions,
    "named operators": people.named_operators,
    "dates": dates.dates,
    "now": replan.now,
    "actuals": replan.actuals,
    "late": replan.late,
    "lapsed": replan.lapsed,
}
