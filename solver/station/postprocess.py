"""With the team settled, a plan that the floor likes."""

from random import Random

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.solver.budget import Budget
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station.early import pulled_early
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.results import station_plans
from taktline.solver.station.roster import Roster, members

_SECONDS = 1.4  # Leaves time to write the crews down within a second and a half.
_PULLING_SHARE = 0.3
_TRIES_PER_STEP = 800
_TRIES_PER_ORDER = 150
_HEAT = 0.6
_REACHES = 6, 6, 24, 200  # Short stretches are quick to weigh; long ones carry whole chains over.
_NOISE = 1e-9


def finished_plans(
    formulation: Formulation, schedule: Schedule, budget: Budget, seed: int
) -> list[StationPlan]:
    """Each station's plan, at no higher cost, as `feasible` and with no bound.

    Work is pulled early, and then crews are chosen for it. With no budget left, each gets one pass.
    """
    budget, chance = budget.part(at_most=_SECONDS), Random(seed)
    schedule = pulled_early(formulation.problem, schedule, budget.part(_PULLING_SHARE))
    plans, waiting = [], len(schedule.starts)
    for plan in station_plans(formulation, schedule):
        share = len(plan.work_orders) / max(waiting, 1)
        plans.append(_with_good_crews(formulation.plant, plan, budget.part(share), chance))
        waiting -= len(plan.work_orders)
    return plans


def _with_good_crews(
    plant: Plant, plan: StationPlan, budget: Budget, chance: Random
) -> StationPlan:
    staffed = [order for order in plan.work_orders if order.crew and order.end > order.start]
    if not staffed:
        return plan
    roster = Roster(plant, staffed, plan.operators)
    crews = {
        order.work_order: tuple(roster.names[position] for position in members(crew))
        for order, crew in zip(staffed, _annealed(roster, budget, chance)[1:-1], strict=True)
    }
    orders = tuple(
        order.model_copy(update={"crew": crews.get(order.work_order, order.crew)})
        for order in plan.work_orders
    )
    return plan.model_copy(update={"work_orders": orders})


def _annealed(roster: Roster, budget: Budget, chance: Random) -> list[int]:
    """The best crews met while ever fewer setbacks are accepted."""
    tasks = [
        task
        for task, crew in enumerate(roster.crews)
        if crew and crew.bit_count() < len(roster.colleagues[crew.bit_length() - 1])
    ]
    best, least = roster.crews.copy(), roster.cost
    tries, seconds = _TRIES_PER_ORDER * len(tasks), budget.seconds_left
    if not tasks or not seconds:
        return best
    # A search too short to cool down again would only spoil the first assignment.
    heat = _HEAT * min(1.0, seconds / Budget.STEP_SECONDS * _TRIES_PER_STEP / tries) ** 0.5
    batch = min(10 * len(tasks), _TRIES_PER_STEP // 4)
    idle = 0
    for done in range(0, tries, batch):
        if budget.exhausted or idle > 30 * len(tasks):
            break
        temperature = heat * min(1 - done / tries, budget.seconds_left / seconds)
        for task in chance.choices(tasks, k=batch):
            change = _try_exchange(roster, task, temperature * chance.expovariate(1), chance)
            idle = 0 if change < -_NOISE else idle + 1
            if roster.cost < least - _NOISE:
                best, least = roster.crews.copy(), roster.cost
        budget.spend(batch / _TRIES_PER_STEP)
    return best


def _try_exchange(roster: Roster, task: int, tolerance: float, chance: Random) -> float:
    """Offer a task to a colleague: often to one who does the work before or after it."""
    crew, linked = roster.crews[task], roster.linked[task]
    one = chance.choice(members(crew))
    others = roster.crews[chance.choice(linked)] & ~crew if linked and chance.random() < 0.4 else 0
    other = chance.choice(members(others) or roster.colleagues[one])
    if crew >> other & 1:
        return 0.0
    return roster.exchange(one, other, task, chance.choice(_REACHES), tolerance)
