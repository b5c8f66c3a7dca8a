"""A schedule within given capacities that moves the fewest jobs from an earlier one.

The repair search, with a price on leaving home, finds a first one. Then, over and over, a few jobs
are sent home by force and the rest repaired, which is kept unless more jobs end up moved. Where
most jobs have moved, as on a station with hardly any idle time, the end of the earlier schedule is
pinned and all before it packed afresh. On small problems CP-SAT finishes the work, with proof.
"""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.network import network
from taktline.solver.scheduling.kernels.repair import Repair, RepairSettings
from taktline.solver.scheduling.problem import Capacities, Problem, Schedule
from taktline.solver.scheduling.windows import JOBS_TIGHTENED_PER_STEP, tighten

NO_BASELINE = -1
_MOST_JOBS_FOR_CP = 150
_CP_SECONDS = 5.0
_TRY, _FRESH_STEPS, _MOST_STEPS = 0.3, 10.0, 200  # Steps of a budget.
_FRESH_TRIES, _FRESH_EVERY = 3, 60  # Tries that start from home again.
_PATIENCE_PER_MOVE, _LEAST_PATIENCE = 30, 60  # Tries without a gain before the search ends.
_PINNING_TRIES = 6
_FAR_FROM_HOME = 0.15  # The share of jobs moved at which pinning is tried.


class MinPerturbation:
    """The search for a schedule near a baseline.

    `home` gives each job's start and mode in the baseline. The mode is NO_BASELINE for a job that
    is new or can no longer keep its place.
    """

    def __init__(self, problem: Problem, home: Schedule, seed: int) -> None:
        self._problem, self._home, self._random = problem, home, random.Random(seed)
        self._arrays = Arrays(problem)
        self._network = network(self._arrays)
        self._guide = Schedule(home.starts, [max(mode, 0) for mode in home.modes])

    def moved(self, schedule: Schedule) -> list[int]:
        """The jobs that could be at home but are not."""
        return [
            job
            for job, (start, mode) in enumerate(zip(*self._home, strict=True))
            if mode != NO_BASELINE and (schedule.starts[job], schedule.modes[job]) != (start, mode)
        ]

    def fit(self, capacities: Capacities, budget: Budget) -> Schedule | None:
        """A first schedule near home. A low price on leaving finds one soonest."""
        steps = 2.0
        while self._network and not budget.exhausted and steps < _MOST_STEPS:
            if found := self._repaired(capacities, self._guide, 0.5 / steps, steps, budget):
                return found
            steps *= 2
        return None

    def improve(
        self, capacities: Capacities, schedule: Schedule, budget: Budget, workers: int = 1
    ) -> Schedule:
        """A schedule that moves no more jobs than this one, which must fit the capacities."""
        small = len(self._problem.jobs) <= _MOST_JOBS_FOR_CP
        if self.moved(schedule) and (small or not self._network):
            schedule, proven = self._solved(capacities, schedule, budget.part(0.5, _CP_SECONDS))
            if proven:
                return schedule
        found = [schedule]
        with ThreadPoolExecutor(workers) as executor:
            if self._network:
                if not small:
                    pinning = budget.part(0.7)
                    list(
                        executor.map(
                            lambda _: self._match_up(capacities, found, pinning), range(workers)
                        )
                    )
                list(
                    executor.map(
                        lambda _: self._send_home(capacities, found, budget), range(workers)
                    )
                )
        return found[0]

    def _keep(self, found: list[Schedule], schedule: Schedule) -> None:
        """`found[0]` is the best of all threads."""
        if len(self.moved(schedule)) <= len(self.moved(found[0])):
            found[0] = schedule

    def _match_up(self, capacities: Capacities, found: list[Schedule], budget: Budget) -> None:
        """Pin the last moved jobs to the baseline: on all resources first, then on each."""
        home, rng, problem = self._home, self._random, self._problem
        homed = [job for job, mode in enumerate(home.modes) if mode != NO_BASELINE]
        resources = [
            {resource for resource, _ in mode.demands} for mode in problem.chosen_modes(self._guide)
        ]
        users = [
            {job for job in homed if resource in resources[job]}
            for resource in problem.sized_resources
        ]
        groups, seconds = [set(homed), *users], budget.seconds_left / _PINNING_TRIES
        strides = [rng.uniform(0.35, 0.6), *[0.5] * len(users)]
        while not budget.exhausted:
            away = set(self.moved(best := found[0]))
            if len(away) <= _FAR_FROM_HOME * len(homed):
                return
            weights = [s * len(away & group) for s, group in zip(strides, groups, strict=True)]
            chosen = 0 if strides[0] > 0.25 else rng.choices(range(len(groups)), weights)[0]
            group = groups[chosen]
            latest_first = sorted((home.starts[job] for job in away & group), reverse=True)
            cut = latest_first[int(len(latest_first) * strides[chosen])]
            # Those of the group that are at home before the cut stay free: they may be in the mode.
            pinned = [
                job
                for job in homed
                if (home.starts[job] >= cut if job in group else job not in away)
            ]
            fitted = self._pinned(capacities, pinned, best, budget.part(at_most=seconds))
            if fitted:
                self._keep(found, fitted)
            if not (fitted and chosen):
                strides[chosen] = max(0.02, strides[chosen] * 0.55)

    def _pinned(
        self, capacities: Capacities, pinned: list[int], guide: Schedule, budget: Budget
    ) -> Schedule | None:
        jobs, starts = list(self._problem.jobs), list(guide.starts)
        for job in pinned:
            mode, starts[job] = jobs[job].modes[self._home.modes[job]], self._home.starts[job]
            only = mode._replace(earliest=starts[job], latest=starts[job] + mode.duration)
            jobs[job] = jobs[job]._replace(modes=(only,))
        budget.spend(len(jobs) / JOBS_TIGHTENED_PER_STEP)
        if not (problem := tighten(replace(self._problem, jobs=tuple(jobs)))):
            return None
        modes = [
            next((n for n, each in enumerate(job.modes) if each.mode_id == mode.mode_id), 0)
            for job, mode in zip(problem.jobs, self._problem.chosen_modes(guide), strict=True)
        ]
        seed = self._random.getrandbits(63)
        attempt = FeasibilitySearch(
            PreparedProblem(problem), capacities, Schedule(starts, modes), seed
        )
        while attempt.distance and not budget.exhausted:
            budget.spend(attempt.advance())
        return (
            None if attempt.distance else self._problem.renumbered_from(problem, attempt.schedule)
        )

    def _send_home(self, capacities: Capacities, found: list[Schedule], budget: Budget) -> None:
        tries, idle = 0, 0
        while (moved := self.moved(schedule := found[0])) and not budget.exhausted:
            if tries < _FRESH_TRIES or self._random.random() < 1 / _FRESH_EVERY:
                guide, loyalty, steps = self._guide, self._random.uniform(0.4, 3), _FRESH_STEPS
            else:
                guide, steps = self._sent_home(schedule, moved), _TRY
                loyalty = math.exp(self._random.uniform(-3.5, 0.5))
            if repaired := self._repaired(capacities, guide, loyalty, steps, budget):
                self._keep(found, repaired)
            tries, idle = tries + 1, 0 if len(self.moved(found[0])) < len(moved) else idle + 1
            if idle > _LEAST_PATIENCE + _PATIENCE_PER_MOVE * len(moved):
                return

    def _sent_home(self, schedule: Schedule, moved: list[int]) -> Schedule:
        """With a few moved jobs, whose homes lie near each other, put back."""
        home, starts, modes = self._home, list(schedule.starts), list(schedule.modes)
        centre = home.starts[self._random.choice(moved)]
        nearest = sorted(moved, key=lambda job: abs(home.starts[job] - centre))
        for job in nearest[: 1 + int(self._random.expovariate(0.4))]:
            starts[job], modes[job] = home.starts[job], home.modes[job]
        return Schedule(starts, modes)

    def _repaired(
        self, capacities: Capacities, guide: Schedule, loyalty: float, steps: float, budget: Budget
    ) -> Schedule | None:
        assert self._network
        rise = self._random.choice((8, 24, 64))
        style = RepairSettings(rise, rise, rent=1.0, far=0.5, loyalty=loyalty, restless=0.002)
        seed = self._random.getrandbits(63)
        repair = Repair(self._arrays, self._network, capacities, guide, style, seed, self._home)
        while steps > 0 and not budget.exhausted:
            share, steps = min(steps, 1.0), steps - 1
            budget.spend(share)
            if repair.advance(share) == 0:
                return repair.schedule
        return None

    def _solved(
        self, capacities: Capacities, known: Schedule, budget: Budget
    ) -> tuple[Schedule, bool]:
        built = ScheduleModel(self._problem)
        for variable, capacity in zip(built.capacities, capacities, strict=True):
            built.model.add(variable == capacity)
        leaves = []
        for job, start, mode in zip(built.jobs, *self._home, strict=True):
            if mode != NO_BASELINE:
                leaves.append(built.model.new_bool_var(""))
                built.model.add(job.start == start).only_enforce_if(~leaves[-1])
                if job.picks:
                    built.model.add_implication(~leaves[-1], job.picks[mode])
        built.model.add(cp_model.LinearExpr.sum(leaves) < len(self.moved(known)))
        built.model.minimize(cp_model.LinearExpr.sum(leaves))
        answer = cpsat.solve(
            built.model, budget, built.read, parameters={"optimize_with_core": True}
        )
        return answer.solution or known, answer.status in ("optimal", "infeasible")
