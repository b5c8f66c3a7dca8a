"""Post-processing, once the team is fixed: left-justify the work and improve who does it.

Work is never moved in time to suit the crews. One measure may rise a little where the others gain
more.
"""

from collections.abc import Sequence
from random import Random

import numpy as np

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.solver.budget import Budget
from taktline.solver.scheduling.feasibility import pushed_along
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.openings import members
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.left_shift import left_justified
from taktline.solver.station.people.crew_assignment import CrewAssignment
from taktline.solver.station.people.crews import by_profile, with_crews
from taktline.solver.station.people.staffing import staff
from taktline.solver.station.results import station_plans

_SECONDS = 1.4  # Leaves time to write the crews down within a second and a half.
_JUSTIFY_SHARE = 0.3
_TRIES_PER_STEP = 800
_TRIES_PER_ORDER = 150
_TEMPERATURE = 0.6
_SEGMENT_LENGTHS = 6, 6, 24, 200  # Short ones are quick to evaluate; long ones swap chains.
_EPSILON = 1e-9


def postprocessed_plans(
    formulation: Formulation, schedule: Schedule, budget: Budget, seed: int
) -> list[StationPlan]:
    """Each station's plan, at no higher cost, as `feasible` and with no bound.

    Work is left-justified, and then crews are chosen for it. With no budget left, each gets one
    pass.
    """
    budget, rng = budget.part(at_most=_SECONDS), Random(seed)
    schedule = left_justified(formulation.problem, schedule, budget.part(_JUSTIFY_SHARE))
    schedule = _with_pot_lives_begun_fresh(formulation, schedule, budget)
    plant, plain = formulation.plant, station_plans(formulation, schedule)
    if schedule.crews and budget.exhausted:
        return plain
    plans, remaining = [], len(schedule.starts)
    for plan in plain:
        share = len(plan.work_orders) / max(remaining, 1)
        plans.append(_with_improved_crews(plant, plan, budget.part(share), rng))
        remaining -= len(plan.work_orders)
    return _with_best_names(plant, plain, plans) if schedule.crews else plans


def _with_pot_lives_begun_fresh(
    formulation: Formulation, schedule: Schedule, budget: Budget
) -> Schedule:
    """Work that starts a clock-time max lag waits for the morning rather than lie overnight.

    Ending a minute into the next day keeps the rule, but not what it is for.
    """
    problem, events = formulation.problem, formulation.events
    rules = (rule for rule in events.rules if (rule.type, rule.clock) == ("max lag", "elapsed"))
    jobs = {events.number[rule.first] for rule in rules if rule.first not in events.clocked}
    if not jobs:
        return schedule
    arrays, finish = Arrays(problem), problem.finish(schedule)
    capacities = problem.with_unsized_at_limit(problem.required_capacities(schedule))
    for job in sorted(jobs, key=schedule.starts.__getitem__):
        mode, starts = problem.jobs[job].modes[schedule.modes[job]], list(schedule.starts)
        station, origin = formulation.stations[mode.station], formulation.offsets[mode.station]
        days = origin + events.clock(station).day_ends
        morning, evening = np.append(days[days > starts[job]], (0, 0))[:2].tolist()
        if morning < starts[job] + mode.duration and mode.duration <= evening - morning:
            starts[job] = morning
            pushed = pushed_along(arrays, capacities, schedule._replace(starts=starts))
            if pushed and (problem.finish(pushed) <= finish or not problem.origins):
                schedule = pushed
        if budget.exhausted:
            break
    return schedule


def _with_best_names(
    plant: Plant, searched: list[StationPlan], improved: list[StationPlan]
) -> list[StationPlan]:
    """People follow the improved positions, unless that needs more of them than the search did."""

    def lacks(plans: Sequence[StationPlan]) -> tuple[int, int]:
        entries = [entry for plan in plans for entry in plan.work_orders]
        people = {seat.operator for entry in entries for seat in entry.people}
        return sum(len(entry.vacancies) for entry in entries), len(people)

    def unnamed(plan: StationPlan) -> StationPlan:
        entries = (
            e if plant.work_order[e.work_order].assigned_to else e.model_copy(update={"people": ()})
            for e in plan.work_orders
        )
        return plan.model_copy(update={"work_orders": tuple(entries)})

    stripped = list(map(unnamed, improved))
    if stripped == improved:
        return improved
    following = staff(plant, stripped)
    (vacancies, people), (_, most) = lacks(following), lacks(searched)
    is_sized = all(plan.team != "listed" for plan in searched)
    return following if not vacancies and (is_sized or people <= most) else searched


def _with_improved_crews(
    plant: Plant, plan: StationPlan, budget: Budget, rng: Random
) -> StationPlan:
    parts = (part for order in plan.work_orders for part in by_profile(order))
    staffed = [part for part in parts if part.crew and part.end > part.start]
    if not staffed:
        return plan
    assignment = CrewAssignment(plant, staffed, plan.operators)
    crews = {
        (part.work_order, part.profile): tuple(assignment.names[each] for each in members(crew))
        for part, crew in zip(staffed, _annealed(assignment, budget, rng)[1:-1], strict=True)
    }
    return plan.model_copy(update={"work_orders": tuple(with_crews(plan.work_orders, crews))})


def _annealed(assignment: CrewAssignment, budget: Budget, rng: Random) -> list[int]:
    """The best crews that simulated annealing finds."""
    tasks = [
        task
        for task, crew in enumerate(assignment.crews)
        if crew and crew.bit_count() < len(assignment.colleagues[crew.bit_length() - 1])
    ]
    best, least = assignment.crews.copy(), assignment.cost
    tries, seconds = _TRIES_PER_ORDER * len(tasks), budget.seconds_left
    if not tasks or not seconds:
        return best
    # A search too short to cool down again would only spoil the first assignment.
    initial_temperature = (
        _TEMPERATURE * min(1.0, seconds / Budget.STEP_SECONDS * _TRIES_PER_STEP / tries) ** 0.5
    )
    batch = min(10 * len(tasks), _TRIES_PER_STEP // 4)
    idle = 0
    for done in range(0, tries, batch):
        if budget.exhausted or idle > 30 * len(tasks):
            break
        temperature = initial_temperature * min(1 - done / tries, budget.seconds_left / seconds)
        for task in rng.choices(tasks, k=batch):
            change = _try_exchange(assignment, task, temperature * rng.expovariate(1), rng)
            idle = 0 if change < -_EPSILON else idle + 1
            if assignment.cost < least - _EPSILON:
                best, least = assignment.crews.copy(), assignment.cost
        budget.spend(batch / _TRIES_PER_STEP)
    return best


def _try_exchange(assignment: CrewAssignment, task: int, tolerance: float, rng: Random) -> float:
    """Offer a task to a colleague: often to one who does the work before or after it."""
    crew, linked = assignment.crews[task], assignment.linked[task]
    one = rng.choice(members(crew))
    others = assignment.crews[rng.choice(linked)] & ~crew if linked and rng.random() < 0.4 else 0
    other = rng.choice(members(others) or assignment.colleagues[one])
    if crew >> other & 1:
        return 0.0
    return assignment.exchange(one, other, task, rng.choice(_SEGMENT_LENGTHS), tolerance)
