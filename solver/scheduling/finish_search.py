"""The search for the earliest finish within the limits, with proofs beside it.

Evolution does most of the work. CP-SAT bounds the finish and solves small problems, first with
people only counted. The searches for a fixed deadline close the last gap where modes can vary.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import lower_bound
from taktline.solver.scheduling.capacity_search import CapacitySearch
from taktline.solver.scheduling.coarse import coarsen
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.cp_crews import is_small_enough
from taktline.solver.scheduling.energy import ModeTable
from taktline.solver.scheduling.feasibility import PreparedProblem
from taktline.solver.scheduling.finish_bounds import finish_bound, mode_relaxation
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.evolution import Evolution
from taktline.solver.scheduling.problem import Capacities, Schedule
from taktline.solver.scheduling.windows import tighten

_SMALL_JOBS, _MEDIUM_JOBS = 60, 150  # CP-SAT gets most of a thread, or a little.
_SCARCITY_SHARE = 0.2
_SHARING_FROM = 0.3  # Of its time left, an evolution adopts the best schedule of the others.
_SCARCITY_SCALE = 10_000


def search_finish(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Improve an incumbent that goes `by_finish`, until it is settled or the budget ends.

    With no schedule yet, it takes one step even if no time is left: a late plan beats none.
    """
    budget = budget.until(incumbent.settled)
    search = _FinishSearch(incumbent)
    if incumbent.settled():
        return
    search.choose_modes(budget.part(0.1, 1.0))
    search.evolve(budget.part(0.02, 0.1), seed)
    if not (incumbent.best or incumbent.infeasible):
        search.evolve(Budget(math.inf, 1), seed)
    if budget.exhausted:
        return

    def assist(within: Budget) -> None:
        search.prove(within, seed)
        if search.has_choices or incumbent.problem.joint_limits:
            search.evolve(within.part(0.2), seed + 1)
            search.squeeze(within, seed)

    def run_worker(number: int) -> None:
        if number == 1:
            assist(budget)
        search.evolve(budget, seed + number)

    if workers == 1:
        assist(budget.part(0.6))
        run_worker(0)
    else:
        with ThreadPoolExecutor(workers) as executor:
            list(executor.map(run_worker, range(workers)))


class _FinishSearch:
    """Works in the problem's largest unit of time, and passes on what it finds and proves."""

    def __init__(self, outer: Incumbent) -> None:
        self._outer, self._coarse = outer, coarsen(outer.problem)
        self._problem = problem = self._coarse.problem
        self._incumbent = Incumbent(problem, self._pass_on, by_finish=True)
        start = outer.best.schedule if outer.best else outer.guide
        self._guide = start and self._coarse.from_original(start)
        self._modes = [0] * len(problem.jobs)
        if outer.best and self._guide:
            self._incumbent.offer(self._guide)
        self._incumbent.prove_at_least(finish_bound(problem))
        if self._incumbent.bound > max(problem.horizon - each for each in problem.origins or [0]):
            outer.prove_infeasible()

    def _pass_on(self) -> None:
        self._outer.prove_at_least(self._incumbent.bound * self._coarse.tick)
        if (best := self._incumbent.best) and best.cost * self._coarse.tick < self._outer.cost:
            self._outer.offer(self._coarse.to_original(best.schedule))

    @property
    def has_choices(self) -> bool:
        """Whether some work has several modes, which the repair search is good at choosing."""
        return any(job.modes[1:] for job in self._problem.jobs)

    @cached_property
    def _capacities(self) -> Capacities:
        """The limits. A joint one is shared out by the largest crews, and then by work."""
        table, capacities = ModeTable.of(self._problem), list(self._problem.limits)
        for joint in self._problem.joint_limits:
            work = {r: float(table.amounts[r] @ table.duration) for r in joint.resources}
            least = {r: int(table.min_by_job(table.amounts[r]).max()) for r in joint.resources}
            least = {r: max(n, self._problem.resources[r].minimum) for r, n in least.items()}
            while sum(capacities[r] for r in joint.resources) > joint.limit:
                spared = max(
                    (r for r in joint.resources if capacities[r]),
                    key=lambda r: (capacities[r] > least[r], capacities[r] / (1 + work[r])),
                )
                capacities[spared] -= 1
        return tuple(capacities)

    @cached_property
    def _arrays(self) -> Arrays:
        """With each resource priced by how much of its capacity the work needs."""
        table, resources = ModeTable.of(self._problem), []
        loads = [
            (table.min_by_job(amounts * table.duration).sum() / max(1, capacity))
            * (resource.kind != "consumable")
            for resource, amounts, capacity in zip(
                self._problem.resources, table.amounts, self._capacities, strict=True
            )
        ]
        for resource, load in zip(self._problem.resources, loads, strict=True):
            scarcity = (load / max(*loads, 1)) ** 2 / max(1, resource.limit)
            resources.append(resource._replace(price=int(_SCARCITY_SCALE * scarcity)))
        return Arrays(replace(self._problem, resources=tuple(resources)))

    def choose_modes(self, budget: Budget) -> None:
        """Start from the modes of a linear relaxation, and take their reduced costs as waste."""
        modes = self._arrays.forward.modes
        preference = -modes.waste
        if relaxed := self.has_choices and mode_relaxation(self._problem, budget):
            self._incumbent.prove_at_least(relaxed.finish)
            modes.waste[:] = _SCARCITY_SHARE * modes.waste + relaxed.reduced_costs
            preference = relaxed.shares
        self._modes = [int(preference[a:b].argmax()) for a, b in pairwise(modes.first)]

    def evolve(self, budget: Budget, seed: int) -> None:
        """Run one population for the whole of a budget."""
        whole, incumbent = budget.seconds_left, self._incumbent
        if budget.exhausted or not self._problem.allows(self._capacities):
            return
        guide = self._guide or Schedule(self._problem.latest_starts, self._modes)
        steps = whole / Budget.STEP_SECONDS
        evolution = Evolution(self._arrays, self._capacities, guide, steps, seed)
        shared = None
        while not budget.exhausted:
            left = budget.seconds_left / whole
            evolution.advance(left)
            budget.spend()
            if evolution.finish < incumbent.cost:
                incumbent.offer(evolution.schedule)
            best = incumbent.best
            if (
                left < _SHARING_FROM
                and best
                and best is not shared
                and best.cost < evolution.finish
            ):
                evolution.adopt((shared := best).schedule)

    def prove(self, budget: Budget, seed: int) -> None:
        """Ask CP-SAT for an earlier finish, or for proof that there is none."""
        problem, jobs = self._problem, len(self._problem.jobs)
        if jobs > _MEDIUM_JOBS and self._incumbent.best:
            return
        budget = budget.part(0.9 if jobs <= _SMALL_JOBS else 0.1)
        if problem.staff.periods:
            self._minimise(budget.part(0.3), seed, only_counting=True)
        if is_small_enough(problem):
            self._minimise(budget, seed, only_counting=False)

    def _minimise(self, budget: Budget, seed: int, *, only_counting: bool) -> None:
        incumbent, whole = self._incumbent, self._problem
        cutoff = whole.horizon + 1 if incumbent.cost == math.inf else int(incumbent.cost)
        problem = tighten((whole.counted() if only_counting else whole).finishing_by(cutoff - 1))
        if budget.exhausted:
            return
        if problem is None:
            self._refute(cutoff - 1)
            return
        built = ScheduleModel(problem)
        finish = built.model.new_int_var(min(incumbent.bound, cutoff - 1), cutoff - 1, "")
        for job in built.jobs:
            origin = job.total(list(map(problem.origin, job.modes)))
            built.model.add(cp_model.LinearExpr.sum([finish, origin]) >= job.end)
        built.model.minimize(finish)

        def offer(schedule: Schedule) -> None:
            if not only_counting:
                incumbent.offer(whole.renumbered_from(problem, schedule))

        answer = cpsat.solve(
            built.model,
            budget,
            built.read,
            seed=seed,
            parameters={"linearization_level": 0, "cp_model_presolve": False},
            on_solution=offer,
            on_bound=lambda bound: incumbent.prove_at_least(min(cutoff, cpsat.whole_bound(bound))),
        )
        if answer.status == "infeasible":
            self._refute(cutoff - 1)
        incumbent.prove_at_least(min(cutoff, cpsat.whole_bound(answer.bound)))

    def _refute(self, finish: int) -> None:
        if finish >= self._problem.horizon:
            self._outer.prove_infeasible()
        else:
            self._incumbent.prove_at_least(finish + 1)

    def squeeze(self, budget: Budget, seed: int) -> None:
        """Look for any schedule by a deadline before the best finish, in steps that halve."""
        incumbent, share = self._incumbent, 0.25
        while not budget.exhausted:
            best = incumbent.best
            step = max(1, int(share * (best.cost - incumbent.bound))) if best else 0
            deadline = best.cost - step if best else self._problem.horizon
            if not self._fit(deadline, budget.part(0.15 if step > 1 else 0.5), seed):
                share /= 2
            seed += 1

    def _fit(self, deadline: int, budget: Budget, seed: int) -> bool:
        # Costs would only hold back the first schedule, unless a joint limit must be shared out.
        whole, best = self._problem, self._incumbent.best
        joint = {resource for each in whole.joint_limits for resource in each.resources}
        resources = tuple(r._replace(price=int(i in joint)) for i, r in enumerate(whole.resources))
        problem = tighten(replace(whole, resources=resources).finishing_by(deadline))
        budget.spend()
        if not (problem and (bound := lower_bound(problem, budget))):
            self._refute(deadline)
            return True
        trial = Incumbent(problem)
        if best:
            trial.guide = problem.renumbered_from(whole, best.schedule)
        budget = budget.until(lambda: bool(trial.best) or self._incumbent.cost <= deadline)
        CapacitySearch(PreparedProblem(problem), bound, trial, seed).run(budget)
        if trial.best:
            self._incumbent.offer(whole.renumbered_from(problem, trial.best.schedule))
        return self._incumbent.cost <= deadline
