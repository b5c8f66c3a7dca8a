"""The serial priority rule that Borreguero et al. (2021, section 3) found in use at a plant."""

from typing import NamedTuple

from taktline.solver.backends.compiled import kernel
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.kernels.arrays import (
    Arrays,
    Availability,
    Instance,
    PartialSchedule,
)
from taktline.solver.scheduling.kernels.serial import (
    ANY_MODE,
    Workspace,
    decode,
    new_workspace,
)
from taktline.solver.scheduling.problem import Capacities, Job, Problem, Schedule
from taktline.solver.scheduling.warm_up import ONE_JOB

# The rule leaves the crew open: try the one that ends first, and the one that wastes least.
_WASTE_WEIGHTS = (0.0, 100.0)
_PLACEMENTS_PER_STEP = 50_000


class _Trial(NamedTuple):
    overrun: float
    capacities: Capacities
    schedule: Schedule


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """From the least team that could do, add the operator who helps most until the work fits."""
    problem = incumbent.problem
    rule, sized = _PriorityRule(problem), problem.sized_resources
    minimum = problem.with_unsized_at_limit(bound.capacities)
    teams = [minimum]
    while teams:
        trials = []
        for team in teams:
            if budget.exhausted:
                return
            trials += [rule.apply(team, waste_weight) for waste_weight in _WASTE_WEIGHTS]
            budget.spend(len(_WASTE_WEIGHTS) * len(problem.jobs) / _PLACEMENTS_PER_STEP)
        # Where no one operator helps, growing evenly keeps one resource from taking them all.
        overrun, capacities, schedule = min(
            trials,
            key=lambda t: (
                t.overrun,
                _unevenness(t.capacities, minimum),
                problem.cost(t.capacities),
            ),
        )
        if overrun == 0:
            incumbent.offer(schedule)
            return
        raised = (
            (*capacities[:resource], capacities[resource] + 1, *capacities[resource + 1 :])
            for resource in sized
        )
        teams = list(filter(problem.allows, raised))
    if not incumbent.best:
        raise MethodRefusedError(
            "Method heuristic fits the work with no team that it tried: the areas, lags, dates or "
            "operator limits are too tight for its one order of work. Use method auto."
        )


def warm_up() -> None:
    """Run this method's kernel once."""
    _PriorityRule(ONE_JOB).apply((), 0.0)


def _unevenness(capacities: Capacities, minimum: Capacities) -> int:
    return sum((capacity - first) ** 2 for capacity, first in zip(capacities, minimum, strict=True))


class _PriorityRule:
    """Jobs in order of latest start, then of earliest start, each at its earliest fit."""

    def __init__(self, problem: Problem) -> None:
        self._arrays = Arrays(problem)
        self._workspace = new_workspace(self._arrays)
        order = sorted(range(len(problem.jobs)), key=lambda job: _priority(problem.jobs[job]))
        self._workspace.priority[order] = range(len(order))

    def apply(self, capacities: Capacities, waste_weight: float) -> _Trial:
        arrays, workspace = self._arrays, self._workspace
        zeros = [0] * len(workspace.priority)
        partial = arrays.partial(Schedule(zeros, zeros))
        partial.mode[:] = ANY_MODE
        overrun = _decode(
            arrays.forward, arrays.availability(capacities), workspace, partial, waste_weight
        )
        return _Trial(overrun, capacities, arrays.schedule(*partial))


def _priority(job: Job) -> tuple[int, int]:
    return max(w.latest - w.duration for w in job.modes), min(w.earliest for w in job.modes)


@kernel
def _decode(
    instance: Instance,
    availability: Availability,
    workspace: Workspace,
    partial: PartialSchedule,
    waste_weight: float,
) -> float:
    return decode(instance, availability, workspace, partial, waste_weight)
