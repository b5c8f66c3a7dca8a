"""A schedule within given levels that moves the fewest jobs from an earlier one.

The repair search, with a price on leaving home, finds a first one. Then, over and over, a few jobs
are sent home by force and the rest repaired, which is kept unless more jobs end up moved. On small
problems CP-SAT finishes the work, with proof.
"""

import math
import random

from ortools.sat.python import cp_model

from taktline.solver import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.arrays import Arrays
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.network import network
from taktline.solver.scheduling.problem import Levels, Problem, Schedule
from taktline.solver.scheduling.repair import Repair, Style

NO_HOME = -1
_MOST_JOBS_FOR_CP = 150
_CP_SECONDS = 5.0
_TRY, _FRESH_STEPS, _MOST_STEPS = 0.3, 10.0, 200  # Steps of a budget.
_FRESH_TRIES, _FRESH_EVERY = 3, 60  # Tries that start from home again.
_PATIENCE_PER_MOVE, _LEAST_PATIENCE = 30, 60  # Tries without a gain before the search ends.


class Steady:
    """`home` gives each job's earlier start and way, or NO_HOME if it cannot have them again."""

    def __init__(self, problem: Problem, home: Schedule, seed: int) -> None:
        self._problem, self._home, self._random = problem, home, random.Random(seed)
        self._arrays = Arrays(problem)
        self._network = network(self._arrays)
        self._guide = Schedule(home.starts, [max(way, 0) for way in home.ways])

    def moved(self, schedule: Schedule) -> list[int]:
        """The jobs that could be at home but are not."""
        return [
            job
            for job, (start, way) in enumerate(zip(*self._home, strict=True))
            if way != NO_HOME and (schedule.starts[job], schedule.ways[job]) != (start, way)
        ]

    def fit(self, levels: Levels, budget: Budget) -> Schedule | None:
        """A first schedule near home. A low price on leaving finds one soonest."""
        steps = 2.0
        while self._network and not budget.exhausted and steps < _MOST_STEPS:
            if found := self._repaired(levels, self._guide, 0.5 / steps, steps, budget):
                return found
            steps *= 2
        return None

    def improve(self, levels: Levels, schedule: Schedule, budget: Budget) -> Schedule:
        """A schedule that moves no more jobs than this one, which must fit the levels."""
        small = len(self._problem.jobs) <= _MOST_JOBS_FOR_CP
        if self.moved(schedule) and (small or not self._network):
            schedule, proven = self._solved(levels, schedule, budget.part(0.5, _CP_SECONDS))
            if proven:
                return schedule
        moved, tries, idle = self.moved(schedule), 0, 0
        while moved and self._network and not budget.exhausted:
            if tries < _FRESH_TRIES or self._random.random() < 1 / _FRESH_EVERY:
                guide, loyalty, steps = self._guide, self._random.uniform(0.4, 3), _FRESH_STEPS
            else:
                guide, steps = self._sent_home(schedule, moved), _TRY
                loyalty = math.exp(self._random.uniform(-3.5, 0.5))
            found = self._repaired(levels, guide, loyalty, steps, budget)
            tries, idle = tries + 1, idle + 1
            if found and len(now_moved := self.moved(found)) <= len(moved):
                idle = 0 if len(now_moved) < len(moved) else idle
                schedule, moved = found, now_moved
            if idle > _LEAST_PATIENCE + _PATIENCE_PER_MOVE * len(moved):
                break
        return schedule

    def _sent_home(self, schedule: Schedule, moved: list[int]) -> Schedule:
        """With a few moved jobs, whose homes lie near each other, put back."""
        home, starts, ways = self._home, list(schedule.starts), list(schedule.ways)
        centre = home.starts[self._random.choice(moved)]
        nearest = sorted(moved, key=lambda job: abs(home.starts[job] - centre))
        for job in nearest[: 1 + int(self._random.expovariate(0.4))]:
            starts[job], ways[job] = home.starts[job], home.ways[job]
        return Schedule(starts, ways)

    def _repaired(
        self, levels: Levels, guide: Schedule, loyalty: float, steps: float, budget: Budget
    ) -> Schedule | None:
        assert self._network
        rise = self._random.choice((8, 24, 64))
        style = Style(rise, rise, rent=1.0, far=0.5, loyalty=loyalty, restless=0.002)
        seed = self._random.getrandbits(63)
        repair = Repair(self._arrays, self._network, levels, guide, style, seed, self._home)
        while steps > 0 and not budget.exhausted:
            share, steps = min(steps, 1.0), steps - 1
            budget.spend(share)
            if repair.advance(share) == 0:
                return repair.schedule
        return None

    def _solved(self, levels: Levels, known: Schedule, budget: Budget) -> tuple[Schedule, bool]:
        built = ScheduleModel(self._problem)
        for variable, level in zip(built.levels, levels, strict=True):
            built.model.add(variable == level)
        leaves = []
        for job, start, way in zip(built.jobs, *self._home, strict=True):
            if way != NO_HOME:
                leaves.append(built.model.new_bool_var(""))
                built.model.add(job.start == start).only_enforce_if(~leaves[-1])
                if job.picks:
                    built.model.add_implication(~leaves[-1], job.picks[way])
        built.model.add(cp_model.LinearExpr.sum(leaves) < len(self.moved(known)))
        built.model.minimize(cp_model.LinearExpr.sum(leaves))
        answer = cpsat.solve(
            built.model, budget, built.read, parameters={"optimize_with_core": True}
        )
        return answer.found or known, answer.verdict in ("optimal", "infeasible")
