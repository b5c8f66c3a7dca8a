"""The serial priority rule that Borreguero et al. (2021, section 3) found in use at a plant."""

from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import kernel
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.kernels.arrays import Arrays, Instance, Supply
from taktline.solver.scheduling.kernels.serial import ANY_WAY, Desk, Draft, decode, new_desk
from taktline.solver.scheduling.problem import Job, Levels, Problem, Schedule
from taktline.solver.scheduling.warm_up import ONE_JOB

# The rule leaves the crew open: try the one that ends first, and the one that wastes least.
_THRIFTS = (0.0, 100.0)
_PLACEMENTS_PER_STEP = 50_000


class _Trial(NamedTuple):
    overrun: float
    levels: Levels
    schedule: Schedule


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """From the least team that could do, add the operator who helps most until the work fits."""
    problem = incumbent.problem
    rule, sized = _Rule(problem), problem.sized_pools
    least = problem.opened_up(bound.levels)
    teams = [least]
    while teams:
        trials = []
        for team in teams:
            if budget.exhausted:
                return
            trials += [rule.apply(team, thrift) for thrift in _THRIFTS]
            budget.spend(len(_THRIFTS) * len(problem.jobs) / _PLACEMENTS_PER_STEP)
        # Where no one operator helps, growing evenly keeps one pool from taking them all.
        overrun, levels, schedule = min(
            trials, key=lambda t: (t.overrun, _unevenness(t.levels, least), problem.cost(t.levels))
        )
        if overrun == 0:
            incumbent.offer(schedule)
            return
        raised = ((*levels[:pool], levels[pool] + 1, *levels[pool + 1 :]) for pool in sized)
        teams = list(filter(problem.allows, raised))
    if not incumbent.best:
        raise MethodRefusedError(
            "Method heuristic fits the work with no team that it tried: the areas, lags, dates or "
            "operator limits are too tight for its one order of work. Use method auto."
        )


def warm_up() -> None:
    """Run this method's kernel once."""
    _Rule(ONE_JOB).apply((), 0.0)


def _unevenness(levels: Levels, least: Levels) -> int:
    return sum((level - first) ** 2 for level, first in zip(levels, least, strict=True))


class _Rule:
    """Jobs in order of latest start, then of earliest start, each at its earliest fit."""

    def __init__(self, problem: Problem) -> None:
        self._arrays = Arrays(problem)
        self._desk = new_desk(self._arrays.forward, self._arrays.words)
        order = sorted(range(len(problem.jobs)), key=lambda job: _urgency(problem.jobs[job]))
        self._desk.priority[order] = range(len(order))

    def apply(self, levels: Levels, thrift: float) -> _Trial:
        arrays, desk = self._arrays, self._desk
        draft = Draft(np.zeros_like(desk.priority), np.full_like(desk.priority, ANY_WAY))
        overrun = _decode(arrays.forward, arrays.supply(levels), desk, draft, thrift)
        return _Trial(overrun, levels, arrays.schedule(*draft))


def _urgency(job: Job) -> tuple[int, int]:
    return max(w.latest - w.duration for w in job.ways), min(w.earliest for w in job.ways)


@kernel
def _decode(instance: Instance, supply: Supply, desk: Desk, draft: Draft, thrift: float) -> float:
    return decode(instance, supply, desk, draft, thrift)
