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
from taktline.model.verify.station import dates as verify_dates
from taktline.model.verify.station import limits as verify_station
from taktline.model.verify.station import people as verify_people
from taktline.model.verify.station import replan as verify_replan
from taktline.model.verify.station.limits import same_cost
from taktline.model.verify.station.schedule import Job, Schedule
from taktline.model.verify.violation import Violation
from taktline.model.wording import listed


class _Case(NamedTuple):
    plant: Plant
    plan: PlanResult
    schedules: dict[str, Schedule]
    placed: dict[str, tuple[str, Job]]  # Station and job, by work order.


_Breaches = Iterator[tuple[str | None, str]]  # Station and message.


def verify_plan(plant: Plant, plan: PlanResult) -> list[Violation]:
    """Every rule that the plan breaks; none if it is valid. It may hold only some stations.

    A lower bound, and so `optimal` or `infeasible`, is checked for consistency, not proven again.
    A stale station was judged against the input of its own night, and is not judged again.
    """
    zone = plan.timezone if _is_zone(plan.timezone) else None
    schedules = {
        each.station: verify_dates.with_timeline(Schedule.of(plant, each, plan.as_of), zone)
        for each in plan.stations
        if each.has_schedule and each.station in plant.station and not each.stale_since
    }
    placed = {job.name: (name, job) for name, each in schedules.items() for job in each.jobs}
    case = _Case(plant, plan, schedules, placed)
    violations = [
        Violation(rule=rule, station=station, message=message)
        for rule, check in _PLAN_RULES.items()
        for station, message in check(case)
    ]
    return violations + [
        Violation(rule=rule, station=station, message=message)
        for station, schedule in schedules.items()
        for rule, check in _STATION_RULES.items()
        for message in check(schedule)
    ]


def _is_zone(name: str | None) -> bool:
    try:
        ZoneInfo(name or "")
    except (ZoneInfoNotFoundError, OSError, ValueError):
        return False
    return True


def _time_zone(case: _Case) -> _Breaches:
    if case.plan.timezone is not None and not _is_zone(case.plan.timezone):
        yield None, f"There is no time zone {case.plan.timezone}."


def _stations(case: _Case) -> _Breaches:
    if not case.plan.stations:
        yield None, "The plan holds no station."
    stale = {each.station for each in case.plan.stations if each.stale_since}
    for name, count in Counter(each.station for each in case.plan.stations).items():
        if name not in case.plant.station and name not in stale:
            yield name, "The plant has no such station."
        elif count > 1:
            yield name, f"The plan holds this station {count} times."


def _work_orders(case: _Case) -> _Breaches:
    """Each work order is planned once, at a station where it may be done."""
    seen = defaultdict(list)
    for station, schedule in case.schedules.items():
        for entry in schedule.plan.work_orders:
            name = entry.work_order
            seen[name].append(station)
            if name not in case.plant.work_order:
                yield station, f"The plant has no work order {name}."
            elif station not in (allowed := case.plant.work_order[name].stations):
                yield station, f"{name} can only be done at {listed(allowed)}."
    for order in case.plant.work_orders:
        found = seen[order.name]
        if len(found) > 1:
            yield found[-1], f"{order.name} is planned {len(found)} times, at {listed(found)}."
        elif not found and all(station in case.schedules for station in order.stations):
            home = order.stations[0] if len(order.stations) == 1 else None
            yield home, f"{order.name} is missing."


def _pairs(case: _Case, kind: ConstraintType) -> Iterator[tuple[Constraint, str, Job, str, Job]]:
    """The rules of a kind that still bind: work that has begun is past being held back."""
    for rule in case.plant.constraints:
        if rule.type == kind and rule.first in case.placed and rule.second in case.placed:
            (here, first), (there, second) = case.placed[rule.first], case.placed[rule.second]
            if not (second.has_begun and (rule.is_ordered or first.has_begun)):
                yield rule, here, first, there, second


def _has_lapsed(schedule: Schedule, first: Job, second: Job) -> bool:
    replan = schedule.under_way
    return replan is not None and first.has_begun and second.name in replan.lapsed


def _follows(case: _Case, kind: ConstraintType) -> _Breaches:
    """What precedence, max lag and same day have in common: To comes after From."""
    rank = {name: index for index, name in enumerate(case.plant.station)}
    for rule, here, first, there, second in _pairs(case, kind):
        if here == there:
            if second.start < first.end + rule.least_gap:
                wait = f"at least {rule.least_gap} min " if rule.least_gap else ""
                need = f"{wait}after {first.name}, which ends at minute {first.end}"
                yield there, f"{second.name} starts at minute {second.start}, but must come {need}."
        elif rule.needs_one_station:
            yield there, f"{second.name} must be at one station with {first.name}, now at {here}."
        elif rank[here] > rank[there]:
            yield there, f"{second.name} must follow {first.name}, at the later station {here}."


def _precedence(case: _Case) -> _Breaches:
    yield from _follows(case, "precedence")


def _max_lag(case: _Case) -> _Breaches:
    yield from _follows(case, "max lag")
    for rule, here, first, there, second in _pairs(case, "max lag"):
        if _has_lapsed(case.schedules[here], first, second):
            continue
        if here == there and (wait := second.start - first.end) > rule.lag:
            late = f"{second.name} starts {wait} min after {first.name} ends"
            yield here, f"{late}; at most {rule.lag} are allowed."


def _same_day(case: _Case) -> _Breaches:
    yield from _follows(case, "same day")
    for _, here, first, there, second in _pairs(case, "same day"):
        schedule = case.schedules[here]
        timeline = None if _has_lapsed(schedule, first, second) else schedule.timeline
        if here == there and timeline and schedule.in_cycle(first) and schedule.in_cycle(second):
            one, other = (timeline.day_of_end(job.end) + 1 for job in (first, second))
            if one != other:
                yield here, f"{first.name} ends on working day {one}, {second.name} on day {other}."


def _non_parallel(case: _Case) -> _Breaches:
    for _, here, first, there, second in _pairs(case, "non-parallel"):
        both = max(first.start, second.start)
        if here == there and both < min(first.end, second.end):
            yield here, f"{first.name} and {second.name} both run at minute {both}."


def _one_position_each(case: _Case) -> _Breaches:
    held = defaultdict(list)
    for station, schedule in case.schedules.items():
        for each in schedule.plan.positions or ():
            for shift, name in each.names.items():
                held[name].append(f"{each.position} ({station}, {shift})")
    for name, places in held.items():
        if len(places) > 1:
            yield None, f"{name} fills several positions: {listed(places)}."


def _status(case: _Case) -> _Breaches:
    """A status promises no more than the figures beside it show."""
    plan = case.plan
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


def _lower_bound(case: _Case) -> _Breaches:
    results: dict[str | None, PlanResult | StationPlan] = {
        name: each.plan for name, each in case.schedules.items()
    }
    if all(each.has_schedule for each in case.plan.stations):
        results[None] = case.plan
    for station, result in results.items():
        cost, bound = result.cost, result.lower_bound
        if cost is not None and bound is not None and bound > cost and not _meets_bound(result):
            yield station, f"The lower bound, {bound:.12g}, is above the cost, {cost:.12g}."


def _total_cost(case: _Case) -> _Breaches:
    given = case.plan.cost
    total = sum(each.cost or 0 for each in case.plan.stations if each.has_schedule)
    if given is not None and not same_cost(given, total):
        yield None, f"It gives a cost of {given:.12g}, but its stations add up to {total:.12g}."


_PLAN_RULES: dict[str, Callable[[_Case], _Breaches]] = {
    "time zone": _time_zone,
    "stations": _stations,
    "work orders": _work_orders,
    "precedence": _precedence,
    "max lag": _max_lag,
    "same day": _same_day,
    "non-parallel": _non_parallel,
    "one position each": _one_position_each,
    "status": _status,
    "lower bound": _lower_bound,
    "total cost": _total_cost,
}

_STATION_RULES: dict[str, Callable[[Schedule], Iterator[str]]] = {
    "cycle time": verify_station.cycle_time,
    "mode": verify_station.modes,
    "not before": verify_station.not_before,
    "due": verify_station.due,
    "area capacity": verify_station.area_capacity,
    "closed area": verify_station.closed_areas,
    "resource capacity": verify_station.resource_capacity,
    "max operators": verify_station.max_operators,
    "declared operators": verify_station.declared_operators,
    "declared resources": verify_station.declared_resources,
    "cost": verify_station.cost,
    "crew size": verify_people.crew_size,
    "one place at a time": verify_people.one_place_at_a_time,
    "team size": verify_people.team_size,
    "positions": verify_people.positions,
    "named operators": verify_people.named_operators,
    "dates": verify_dates.dates,
    "now": verify_replan.now,
    "actuals": verify_replan.actuals,
    "late": verify_replan.late,
    "lapsed": verify_replan.lapsed,
}
