"""The cheapest resource capacities with which a layout keeps a given cycle.

This is station levelling with folded resources, so it uses the same search over capacities.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from taktline.solver.budget import Budget
from taktline.solver.layout.folding import CyclicLine, Layout
from taktline.solver.line.jobs import guide_from
from taktline.solver.scheduling.bounds import Bound, Requirement
from taktline.solver.scheduling.capacity_search import CapacitySearch
from taktline.solver.scheduling.exact import fit_exactly, search_exactly
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Problem

_FIRST_STEPS = 2.0


class CostedSchedule(NamedTuple):
    """A schedule, with the capacity that it needs of each resource in use, and their cost."""

    starts: Sequence[int]
    capacities: list[int]
    cost: int


class CostSearch:
    """One layout's cheapest schedule and bound. Costs are in the units of `prices`."""

    def __init__(
        self,
        cyclic: CyclicLine,
        layout: Layout,
        cycle: int,
        prices: Sequence[int],
        on_change: Callable[[], None],
    ) -> None:
        self.layout, self._zones = layout, len(cyclic.zones)
        self._is_small = cyclic.is_small
        self._relaxed = cyclic.without_resources(layout, cycle)
        self._constant_use = [0] * len(prices) if layout == (1,) else cyclic.whole_cycle_use(cycle)
        self._fixed_cost = sum(
            constant_use * price
            for constant_use, price in zip(self._constant_use, prices, strict=True)
        )
        enough = [
            constant + sum(needs[resource] for needs in cyclic.needs)
            for resource, constant in enumerate(self._constant_use)
        ]
        problem = cyclic.folded(layout, cycle, enough, prices)
        self._incumbent = Incumbent(problem or Problem(1, ()), on_change)
        if problem is None:
            self._incumbent.prove_infeasible()
            return
        least = [0] * len(problem.resources)
        for job in problem.jobs:
            for index, amount in job.modes[0].demands:
                least[index] = max(least[index], amount)
        for index, (work, constant) in enumerate(
            zip(cyclic.work, self._constant_use, strict=True), self._zones
        ):
            least[index] = max(least[index], -(-work // cycle) - constant)
        needs = tuple(Requirement((index,), (1,), capacity) for index, capacity in enumerate(least))
        self._bound = Bound(problem.cost(least), tuple(least), needs)

    @property
    def best(self) -> CostedSchedule | None:
        """The cheapest so far."""
        if (best := self._incumbent.best) is None:
            return None
        capacities = zip(best.capacities[self._zones :], self._constant_use, strict=True)
        return CostedSchedule(
            best.schedule.starts, [a + b for a, b in capacities], best.cost + self._fixed_cost
        )

    @property
    def bound(self) -> int:
        """No schedule costs less."""
        return self._incumbent.bound + self._fixed_cost

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no capacities reach this cycle."""
        return self._incumbent.infeasible

    def offer(self, starts: Sequence[int]) -> None:
        """Take a schedule that is valid in this layout at this cycle."""
        self._incumbent.offer(guide_from(self._incumbent.problem, starts))

    def prove_at_least(self, cost: int) -> None:
        """Record a lower bound."""
        self._incumbent.prove_at_least(cost - self._fixed_cost)

    def prove_infeasible(self) -> None:
        """Record that no capacities reach this cycle."""
        self._incumbent.prove_infeasible()

    def search(self, budget: Budget, workers: int, seed: int) -> None:
        """Improve the cost and its bound until they meet or the budget ends."""
        incumbent = self._incumbent
        if incumbent.settled():
            return
        incumbent.prove_at_least(self._bound.cost)
        if self._relaxed and not incumbent.best:
            self._find_first_schedule(self._relaxed, budget, seed)
        budget = budget.until(incumbent.settled)
        if budget.exhausted:
            return
        prepared, small = PreparedProblem(incumbent.problem), self._is_small

        def work(number: int) -> None:
            search = CapacitySearch(prepared, self._bound, incumbent, seed + number, ask_cp=small)
            if number == workers - 1:
                search.descend(budget.part(0.2))
                if small:
                    search_exactly(incumbent, self._bound, budget.part(0.6), 1, seed)
            search.run(budget)

        with ThreadPoolExecutor(workers) as executor:
            list(executor.map(work, range(workers)))

    def _find_first_schedule(self, relaxed: Problem, budget: Budget, seed: int) -> None:
        """Resources decide only the cost, so a first schedule is sought without them."""
        limits = relaxed.limits
        attempt = FeasibilitySearch(
            PreparedProblem(relaxed), limits, guide_from(relaxed, relaxed.latest_starts), seed
        )
        budget.spend(attempt.advance())  # Even after a stop, as it is quick and often enough.
        steps = _FIRST_STEPS
        while attempt.distance and not budget.exhausted:
            budget.spend(attempt.advance())
            if attempt.distance and attempt.steps >= steps:
                answer = fit_exactly(
                    relaxed, limits, budget.part(at_most=steps * Budget.STEP_SECONDS)
                )
                if answer.solution:
                    self.offer(answer.solution.starts)
                    return
                if answer.status == "infeasible":
                    self.prove_infeasible()
                    return
                steps *= 2
        if attempt.distance == 0:
            self.offer(attempt.schedule.starts)
