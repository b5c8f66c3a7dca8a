"""The verifier's rules on what a plan claims: its statuses, bounds and total cost."""

from collections.abc import Iterable, Iterator

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.verify.station.limits import same_cost

Breaches = Iterator[tuple[str | None, str]]  # Station and message.

_UNPROVEN = "It is called optimal, but its lower bound is not its cost."


def aims_at_finish(plant: Plant, plan: StationPlan) -> bool:
    """Whether a station's goal is the earliest finish: as its plan says, or else the plant."""
    station = plant.station.get(plan.station)
    return (plan.goal or (station and station.goal)) == "earliest finish"


def status(plant: Plant, plan: PlanResult) -> Breaches:
    """A status promises no more than the figures beside it show."""
    timed = {each.station for each in plan.stations if aims_at_finish(plant, each)}
    # With movable work the proof is the plant's, and stations have no bound of their own.
    sharing = {name for order in plant.work_orders if order.stations[1:] for name in order.stations}
    proven = plan.status == "optimal" and _meets_bound(plan)
    for each in plan.stations:
        if not each.has_schedule and each.work_orders:
            yield each.station, f"It is {each.status}, yet has work orders."
        if each.status == "optimal" and each.station in timed:
            finish = max((entry.end for entry in each.work_orders), default=0)
            is_joint = each.finish_bound is None and each.station in sharing
            if each.finish_bound != finish and not is_joint:
                yield each.station, "It is called optimal, but its finish is not its finish bound."
        elif each.status == "optimal" and not _meets_bound(each):
            # Beside a station with another goal, the plan's bound on cost need not be met.
            is_joint = proven or (
                plan.status == "optimal" and bool(timed) and each.station in sharing
            )
            if each.lower_bound is not None or not is_joint:
                yield each.station, _UNPROVEN
        if plan.status in ("optimal", "feasible") and each.status not in ("optimal", "feasible"):
            yield None, f"It is called {plan.status}, but station {each.station} is {each.status}."
    if plan.status == "optimal" and timed:
        for each in plan.stations:
            is_open = each.station in timed or not (proven or _meets_bound(each))
            if each.status == "feasible" and is_open and each.station not in sharing:
                yield None, f"It is called optimal, but station {each.station} is only feasible."
    elif plan.status == "optimal" and not proven:
        stated = plan.cost is not None and plan.lower_bound is not None
        if stated or any(each.status != "optimal" for each in plan.stations):
            yield None, _UNPROVEN


def _meets_bound(result: PlanResult | StationPlan) -> bool:
    cost, bound = result.cost, result.lower_bound
    return cost is not None and bound is not None and same_cost(cost, bound)


def lower_bound(plan: PlanResult, judged: Iterable[str]) -> Breaches:
    """No bound is above its cost, of the plan or of the stations that are `judged`."""
    by_name = {each.station: each for each in plan.stations if each.has_schedule}
    results: dict[str | None, PlanResult | StationPlan] = {name: by_name[name] for name in judged}
    if all(each.has_schedule for each in plan.stations):
        results[None] = plan
    for station, result in results.items():
        cost, bound = result.cost, result.lower_bound
        if cost is not None and bound is not None and bound > cost and not _meets_bound(result):
            yield station, f"The lower bound, {bound:.12g}, is above the cost, {cost:.12g}."


def total_cost(plan: PlanResult) -> Breaches:
    """The plan's cost is that of its stations."""
    total = sum(each.cost or 0 for each in plan.stations if each.has_schedule)
    if plan.cost is not None and not same_cost(plan.cost, total):
        yield None, f"It gives a cost of {plan.cost:.12g}, but its stations add up to {total:.12g}."
