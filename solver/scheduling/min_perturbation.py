"""Minimum perturbation: a schedule within given capacities that moves fewest jobs from a baseline.

The repair search, with a penalty for deviating, finds a first one. Then a few jobs at a time are
put back to the baseline and the rest repaired; the result is kept unless more jobs have moved.
Where most jobs have moved, as on a station with hardly any idle time, the end of the baseline is
pinned and all before it scheduled afresh (match-up scheduling). CP-SAT solves small problems
exactly.
"""

import math
import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.cp_crews import is_small_enough
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem, pushed_along
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.network import network
from taktline.solver.scheduling.kernels.repair import Repair, RepairSettings
from taktline.solver.scheduling.problem import Capacities, Problem, Schedule
from taktline.solver.scheduling.windows import JOBS_TIGHTENED_PER_STEP, tighten

NO_BASELINE = -1
_MOST_JOBS_FOR_CP = 150
_CP_SECONDS = 5.0
_TRY_STEPS, _FRESH_STEPS, _MOST_STEPS = 0.3, 10.0, 200  # Steps of a budget.
_FRESH_TRIES, _FRESH_EVERY = 3, 60  # Tries that start from the baseline again.
_PATIENCE_PER_MOVE, _LEAST_PATIENCE = 30, 60  # Tries without a gain before the search ends.
_PINNING_TRIES = 6
_PINNING_THRESHOLD = 0.15  # The share of jobs moved at which pinning is tried.

_Improver = Callable[[Capacities, list[Schedule], Budget], None]


class MinPerturbation:
    """The search for a schedule near a baseline.

    `baseline` gives each job's start and mode in the baseline. The mode is NO_BASELINE for a job
    that is new or can no longer keep its place.
    """

    def __init__(self, problem: Problem, baseline: Schedule, seed: int) -> None:
        self._problem, self._baseline, self._random = problem, baseline, random.Random(seed)
        self._arrays = Arrays(problem)
        self._network = network(self._arrays) if problem.jobs else None
        self._guide = baseline._replace(modes=[max(mode, 0) for mode in baseline.modes])

    def moved(self, schedule: Schedule) -> list[int]:
        """The jobs that have a baseline and deviate from it."""
        return [
            job
            for job, (start, mode) in enumerate(zip(*self._baseline[:2], strict=True))
            if mode != NO_BASELINE and (schedule.starts[job], schedule.modes[job]) != (start, mode)
        ]

    def fit(self, capacities: Capacities, budget: Budget) -> Schedule | None:
        """A first schedule near the baseline.

        The penalty falls with each try, which eases the search.
        """
        if self._problem.staff.periods:  # Other hands may be all that it takes.
            named = self._named(capacities, self._guide)
            if named and not self.moved(named):
                return named
        steps = 2.0
        while self._network and not budget.exhausted and steps < _MOST_STEPS:
            if found := self._repaired(capacities, self._guide, 0.5 / steps, steps, budget):
                return found
            steps *= 2
        return self._named(capacities, self._guide) if self._problem.staff.periods else None

    def with_kept_crews(self, capacities: Capacities, schedule: Schedule) -> Schedule:
        """The same times with the baseline's people wherever that is found to work."""
        named = self._named(capacities, schedule)
        return named if named and list(named.starts) == list(schedule.starts) else schedule

    def _named(self, capacities: Capacities, schedule: Schedule) -> Schedule | None:
        if not self._problem.staff.periods:
            return schedule
        return pushed_along(self._arrays, capacities, schedule._replace(crews=self._baseline.crews))

    def improve(
        self, capacities: Capacities, schedule: Schedule, budget: Budget, workers: int = 1
    ) -> Schedule:
        """A schedule that moves no more jobs than this one, which must fit the capacities."""
        small = len(self._problem.jobs) <= _MOST_JOBS_FOR_CP
        fits_cp = (small or not self._network) and is_small_enough(self._problem)
        if self.moved(schedule) and fits_cp:
            schedule, proven = self._solve_with_cp(
                capacities, schedule, budget.part(0.5, _CP_SECONDS)
            )
            if proven:
                return schedule
        found = [schedule]

        def in_parallel(search: _Improver, within: Budget) -> None:
            with ThreadPoolExecutor(workers) as executor:
                list(executor.map(lambda _: search(capacities, found, within), range(workers)))

        if self._network:
            if not small:
                in_parallel(self._match_up, budget.part(0.7))
            in_parallel(self._restore_and_repair, budget)
        return found[0]

    def _keep_if_no_worse(self, found: list[Schedule], schedule: Schedule) -> None:
        """`found[0]` is the best of all threads."""
        if len(self.moved(schedule)) <= len(self.moved(found[0])):
            found[0] = schedule

    def _match_up(self, capacities: Capacities, found: list[Schedule], budget: Budget) -> None:
        """Pin the last moved jobs to the baseline: on all resources first, then on each."""
        baseline, rng, problem = self._baseline, self._random, self._problem
        with_baseline = [job for job, mode in enumerate(baseline.modes) if mode != NO_BASELINE]
        resources = [
            {resource for resource, _ in mode.demands} for mode in problem.chosen_modes(self._guide)
        ]
        users = [
            {job for job in with_baseline if resource in resources[job]}
            for resource in problem.sized_resources
        ]
        groups, seconds = [set(with_baseline), *users], budget.seconds_left / _PINNING_TRIES
        shares = [rng.uniform(0.35, 0.6), *[0.5] * len(users)]
        while not budget.exhausted:
            moved = set(self.moved(best := found[0]))
            if len(moved) <= _PINNING_THRESHOLD * len(with_baseline):
                return
            weights = [s * len(moved & group) for s, group in zip(shares, groups, strict=True)]
            chosen = 0 if shares[0] > 0.25 else rng.choices(range(len(groups)), weights)[0]
            group = groups[chosen]
            latest_first = sorted((baseline.starts[job] for job in moved & group), reverse=True)
            cut = latest_first[int(len(latest_first) * shares[chosen])]
            # The group's unmoved jobs before the cut stay free: they may block the others.
            pinned = [
                job
                for job in with_baseline
                if (baseline.starts[job] >= cut if job in group else job not in moved)
            ]
            fitted = self._pinned(capacities, pinned, best, budget.part(at_most=seconds))
            if fitted:
                self._keep_if_no_worse(found, fitted)
            if not (fitted and chosen):
                shares[chosen] = max(0.02, shares[chosen] * 0.55)

    def _pinned(
        self, capacities: Capacities, pinned: list[int], guide: Schedule, budget: Budget
    ) -> Schedule | None:
        jobs, starts = list(self._problem.jobs), list(guide.starts)
        for job in pinned:
            mode, starts[job] = (
                jobs[job].modes[self._baseline.modes[job]],
                self._baseline.starts[job],
            )
            only = mode._replace(earliest=starts[job], latest=starts[job] + mode.duration)
            jobs[job] = jobs[job]._replace(modes=(only,))
        budget.spend(len(jobs) / JOBS_TIGHTENED_PER_STEP)
        if not (problem := tighten(replace(self._problem, jobs=tuple(jobs)))):
            return None
        guide = problem.renumbered_from(self._problem, guide._replace(starts=starts))
        seed = self._random.getrandbits(63)
        attempt = FeasibilitySearch(PreparedProblem(problem), capacities, guide, seed)
        while attempt.distance and not budget.exhausted:
            budget.spend(attempt.advance())
        return (
            None if attempt.distance else self._problem.renumbered_from(problem, attempt.schedule)
        )

    def _restore_and_repair(
        self, capacities: Capacities, found: list[Schedule], budget: Budget
    ) -> None:
        tries, idle = 0, 0
        while (moved := self.moved(schedule := found[0])) and not budget.exhausted:
            if tries < _FRESH_TRIES or self._random.random() < 1 / _FRESH_EVERY:
                guide, deviation_penalty, steps = (
                    self._guide,
                    self._random.uniform(0.4, 3),
                    _FRESH_STEPS,
                )
            else:
                guide, steps = self._partly_restored(schedule, moved), _TRY_STEPS
                deviation_penalty = math.exp(self._random.uniform(-3.5, 0.5))
            if repaired := self._repaired(capacities, guide, deviation_penalty, steps, budget):
                self._keep_if_no_worse(found, repaired)
            tries, idle = tries + 1, 0 if len(self.moved(found[0])) < len(moved) else idle + 1
            if idle > _LEAST_PATIENCE + _PATIENCE_PER_MOVE * len(moved):
                return

    def _partly_restored(self, schedule: Schedule, moved: list[int]) -> Schedule:
        """With a few moved jobs, whose baseline starts lie close together, put back."""
        baseline, starts, modes = self._baseline, list(schedule.starts), list(schedule.modes)
        centre = baseline.starts[self._random.choice(moved)]
        nearest = sorted(moved, key=lambda job: abs(baseline.starts[job] - centre))
        for job in nearest[: 1 + int(self._random.expovariate(0.4))]:
            starts[job], modes[job] = baseline.starts[job], baseline.modes[job]
        return Schedule(starts, modes)

    def _repaired(
        self,
        capacities: Capacities,
        guide: Schedule,
        deviation_penalty: float,
        steps: float,
        budget: Budget,
    ) -> Schedule | None:
        assert self._network
        increment = self._random.choice((8, 24, 64))
        settings = RepairSettings(
            increment,
            increment,
            usage_weight=1.0,
            long_move_probability=0.5,
            deviation_penalty=deviation_penalty,
            random_move_probability=0.002,
        )
        seed = self._random.getrandbits(63)
        repair = Repair(
            self._arrays, self._network, capacities, guide, settings, seed, self._baseline
        )
        while steps > 0 and not budget.exhausted:
            share, steps = min(steps, 1.0), steps - 1
            budget.spend(share)
            if repair.advance(share) == 0:
                return self._named(capacities, repair.schedule)
        return None

    def _solve_with_cp(
        self, capacities: Capacities, known: Schedule, budget: Budget
    ) -> tuple[Schedule, bool]:
        built = ScheduleModel(self._problem)
        for variable, capacity in zip(built.capacities, capacities, strict=True):
            built.model.add(variable == capacity)
        deviates = []
        for job, start, mode in zip(built.jobs, *self._baseline[:2], strict=True):
            if mode != NO_BASELINE:
                deviates.append(built.model.new_bool_var(""))
                built.model.add(job.start == start).only_enforce_if(~deviates[-1])
                if job.picks:
                    built.model.add_implication(~deviates[-1], job.picks[mode])
        built.model.add(cp_model.LinearExpr.sum(deviates) < len(self.moved(known)))
        built.model.minimize(cp_model.LinearExpr.sum(deviates))
        answer = cpsat.solve(
            built.model, budget, built.read, parameters={"optimize_with_core": True}
        )
        return answer.solution or known, answer.status in ("optimal", "infeasible")
