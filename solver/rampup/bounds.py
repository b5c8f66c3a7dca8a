"""Lower bounds on the cycle time of each phase, whatever the allocation.

Bounds come from the work of each resource and zone and from cutting chains of tasks into stations,
then from time windows and CP-SAT.
"""

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends import cpsat
from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.budget import Budget
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import RampUpProblem
from taktline.solver.scheduling.bounds import lower_bound
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.exact import LIGHT_SEARCH
from taktline.solver.scheduling.problem import Problem
from taktline.solver.scheduling.relaxations import relax_to_heaviest_jobs
from taktline.solver.scheduling.windows import tighten

_RELAXED_TASKS = 200


def cycle_bounds(ramp_up: RampUpProblem, durations: Ints) -> Ints:
    """By the work of each resource and zone, and by cutting chains of tasks into stations.

    `durations` are by phase, station and job; the result is by phase.
    """
    quickest = durations.min(axis=1)
    inside = [[zone.name in task.zones for zone in ramp_up.zones] for task in ramp_up.tasks]
    uses = np.hstack([ints(ramp_up.needs), ints(inside)])
    room = ints([*ramp_up.capacities, *(zone.limit * ramp_up.stations for zone in ramp_up.zones)])
    low = (-(-(quickest @ uses) // np.maximum(1, room))).max(axis=1, initial=0)
    high = np.maximum(low, quickest.sum(axis=1))
    while (low < high).any():
        middle = (low + high) // 2
        fits = _chains_fit(ramp_up, durations, middle)
        low, high = np.where(fits, low, middle + 1), np.where(fits, middle, high)
    return ints(low)


def _chains_fit(ramp_up: RampUpProblem, durations: Ints, cycles: Ints) -> NDArray[np.bool_]:
    """Whether all fits by precedence alone, each task going as early as it can."""
    spacing, phases = cycles + 1, np.arange(len(cycles))
    ready = np.zeros((len(ramp_up.tasks), len(cycles)), np.int64)
    followers: list[list[int]] = [[] for _ in ramp_up.tasks]
    for link in ramp_up.links:
        followers[link.first].append(link.second)
    fits, last = np.ones(len(cycles), np.bool_), ramp_up.stations - 1
    for job, later in enumerate(followers):
        station, start = np.divmod(ready[job], spacing)
        spills = start + durations[phases, np.minimum(station, last), job] > cycles
        station, start = station + spills, start * ~spills
        # Later stations have had less practice: what is too long for one is so for all after it.
        end = start + durations[phases, np.minimum(station, last), job]
        fits &= (station <= last) & (end <= cycles)
        ready[later] = np.maximum(ready[later], station * spacing + end)
    return fits


def raise_cycle_bounds(front: Front, budget: Budget) -> None:
    """Refute ever longer cycles, by energetic reasoning and then by CP-SAT."""
    ramp_up = front.ramp_up
    for with_cp, share in ((False, 0.6), (True, 1.0)):
        within = budget.part(share)
        for phase in range(ramp_up.phases):
            if not within.exhausted:
                _raise_phase(
                    front, phase, with_cp, within.part(max(0.1, 1 / (ramp_up.phases - phase)))
                )


def _raise_phase(front: Front, phase: int, with_cp: bool, budget: Budget) -> None:
    """In growing steps, and then by bisection."""
    ramp_up = front.ramp_up
    reached = (int(point.plan.cycles[phase]) for point in front.points)
    ceiling = min(reached, default=ramp_up.max_cycle + 1)
    stride = max(1, int(ceiling - front.min_cycles[phase]) // 16)
    while (low := max(ramp_up.target, int(front.min_cycles[phase]))) < ceiling:
        if budget.exhausted:
            return
        cycle = min(low + stride - 1, (low + ceiling - 1) // 2)
        problem = tighten(ramp_up.phase_problem(phase, cycle))
        budget.spend(len(ramp_up.tasks) / 200)
        if problem is None or _is_refuted(problem, with_cp, budget.part(0.5)):
            front.prove_cycles(ints(np.arange(ramp_up.phases) == phase) * (cycle + 1))
            stride *= 3
        else:
            ceiling = cycle


def _is_refuted(problem: Problem, with_cp: bool, budget: Budget) -> bool:
    if not with_cp:
        return lower_bound(problem, budget) is None
    if len(problem.jobs) > _RELAXED_TASKS:
        problem = relax_to_heaviest_jobs(problem, range(len(problem.resources)), _RELAXED_TASKS)
    built = ScheduleModel(problem)
    built.bound_work_by_capacities()
    answer = cpsat.solve(built.model, budget, built.read, parameters=LIGHT_SEARCH)
    return answer.status == "infeasible"
