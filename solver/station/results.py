"""From a schedule of the problem back to the planner's records."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan, Status
from taktline.model.tables import Mode, WorkOrder
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station.crews import assign_crews
from taktline.solver.station.formulation import Formulation

_WORST_FIRST: tuple[Status, ...] = ("infeasible", "unknown", "late", "feasible", "optimal")


def empty_plan(plant: Plant, station: str, status: Status, reasons: Sequence[str]) -> StationPlan:
    """A station with no schedule."""
    timeline, cycle_time = plant.timeline(station), plant.station[station].cycle_time
    return StationPlan(
        station=station,
        status=status,
        cycle_time=cycle_time,
        starts_at=timeline.start_at(0),
        ends_at=timeline.end_at(cycle_time),
        reasons=tuple(reasons),
    )


def station_plans(formulation: Formulation, schedule: Schedule) -> list[StationPlan]:
    """The plan of each station, as `feasible` and with no bound."""
    plant, problem = formulation.plant, formulation.problem
    timelines = [plant.timeline(name) for name in formulation.stations]
    planned: list[list[PlannedOrder]] = [[] for _ in timelines]
    for job, mode in enumerate(problem.chosen_modes(schedule)):
        order, plant_mode = (
            plant.work_order[problem.jobs[job].name],
            formulation.plant_modes[job][mode.mode_id],
        )
        start = schedule.starts[job] - formulation.offsets[mode.station]
        planned[mode.station].append(
            planned_order(order, plant_mode, start, timelines[mode.station])
        )
    return [
        _station_plan(plant, name, orders)
        for name, orders in zip(formulation.stations, planned, strict=True)
    ]


def plant_plan(plant: Plant, stations: Sequence[StationPlan]) -> PlanResult:
    """The stations together. Totals are given only where every station has its part of them."""
    statuses = {plan.status for plan in stations}
    return PlanResult(
        timezone=plant.timezone,
        status=next((status for status in _WORST_FIRST if status in statuses), "optimal"),
        cost=_total([plan.cost for plan in stations]),
        lower_bound=_total([plan.lower_bound for plan in stations]),
        stations=tuple(stations),
    )


def joined_plan(plant: Plant, parts: Sequence[PlanResult]) -> PlanResult:
    """Plans of separate groups of stations as one, in line order."""
    found = {plan.station: plan for part in parts for plan in part.stations}
    stations = [found[name] for name in plant.station if name in found]
    if all(part.status == "optimal" for part in parts):
        stations = [plan.model_copy(update={"status": "optimal"}) for plan in stations]
    bound = _total([part.lower_bound for part in parts])
    return plant_plan(plant, stations).model_copy(update={"lower_bound": bound})


def _total(costs: list[float | None]) -> float | None:
    return None if None in costs else float(sum(Decimal(str(cost)) for cost in costs))


def planned_order(
    order: WorkOrder, plant_mode: Mode, start: int, timeline: Timeline
) -> PlannedOrder:
    """An entry with its dates, and no crew yet."""
    end = start + plant_mode.duration
    starts_at, ends_at = timeline.start_at(start), timeline.end_at(end)
    if not plant_mode.duration:
        # A milestone at a pause closes the work before it, unless it waits for a date.
        waits = order.not_before is not None and timeline.earliest(order.not_before) == start
        starts_at = ends_at = starts_at if waits else ends_at
    return PlannedOrder(
        work_order=order.name,
        profile=plant_mode.profile,
        operators=plant_mode.operators,
        start=start,
        end=end,
        starts_at=starts_at,
        ends_at=ends_at,
        resources=plant_mode.resources,
    )


def needs(
    plant: Plant, orders: Sequence[PlannedOrder], since: int = 0
) -> tuple[dict[str, int], dict[str, int]]:
    """The peaks of operators and of resources from a minute on; of consumables, the totals."""
    ahead = [o.model_copy(update={"start": since}) if o.start < since else o for o in orders]
    crews = _peaks([(o, {o.profile: o.operators}) for o in ahead if o.profile])
    used = _peaks([(order, order.resources or {}) for order in ahead])
    for name, resource in plant.resource.items():
        if resource.type == "consumable":
            used[name] = sum((order.resources or {}).get(name, 0) for order in orders)
    return (
        {name: crews[name] for name in plant.profile if crews[name]},
        {name: used[name] for name in plant.resource if used[name]},
    )


def _station_plan(plant: Plant, station: str, orders: list[PlannedOrder]) -> StationPlan:
    operators, resources = needs(plant, orders)
    return empty_plan(plant, station, "feasible", ()).model_copy(
        update={
            "operators": operators,
            "resources": resources,
            "cost": plant.cost(operators, resources),
            "work_orders": tuple(assign_crews(orders, operators)),
        }
    )


def _peaks(uses: list[tuple[PlannedOrder, dict[str, int]]]) -> Counter[str]:
    changes = sorted(
        (moment, sign * amount, name)
        for order, amounts in uses
        if order.end > order.start
        for name, amount in amounts.items()
        for moment, sign in ((order.start, 1), (order.end, -1))
    )
    in_use: Counter[str] = Counter()
    peaks: Counter[str] = Counter()
    for _, change, name in changes:
        in_use[name] += change
        peaks[name] = max(peaks[name], in_use[name])
    return peaks
