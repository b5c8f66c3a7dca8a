"""The cheapest resource capacities with which a layout keeps a given cycle.

This is station levelling with folded resources, so it uses the same search over capacities.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from taktline.solver.budget import Budget
from taktline.solver.layout.folding import Folding, Layout
from taktline.solver.line.jobs import guide_from
from taktline.solver.scheduling.bounds import Bound, Requirement
from taktline.solver.scheduling.capacity_search import CapacitySearch
from taktline.solver.scheduling.exact import fit_exactly, search_exactly
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Problem

_FIRST_STEPS = 2.0


class Staffed(NamedTuple):
    """A schedule, with the capacity that it needs of each resource in use, and their cost."""

    starts: Sequence[int]
    capacities: list[int]
    cost: int


class Cheapest:
    """One layout's cheapest schedule and bound. Costs are in the units of `prices`."""

    def __init__(
        self,
        folding: Folding,
        layout: Layout,
        cycle: int,
        prices: Sequence[int],
        on_change: Callable[[], None],
    ) -> None:
        self.layout, self._zones = layout, len(folding.zones)
        self._is_small = folding.is_small
        self._bare = folding.without_resources(layout, cycle)
        self._turns = [0] * len(prices) if layout == (1,) else folding.whole_turns(cycle)
        self._fixed_cost = sum(
            turns * price for turns, price in zip(self._turns, prices, strict=True)
        )
        enough = [
            taken + sum(needs[resource] for needs in folding.needs)
            for resource, taken in enumerate(self._turns)
        ]
        problem = folding.folded(layout, cycle, enough, prices)
        self._incumbent = Incumbent(problem or Problem(1, ()), on_change)
        if problem is None:
            self._incumbent.prove_infeasible()
            return
        least = [0] * len(problem.resources)
        for job in problem.jobs:
            for index, amount in job.modes[0].demands:
                least[index] = max(least[index], amount)
        for index, (work, taken) in enumerate(
            zip(folding.work, self._turns, strict=True), self._zones
        ):
            least[index] = max(least[index], -(-work // cycle) - taken)
        needs = tuple(Requirement((index,), (1,), capacity) for index, capacity in enumerate(least))
        self._bound = Bound(problem.cost(least), tuple(least), needs)

    @property
    def best(self) -> Staffed | None:
        """The cheapest so far."""
        if (best := self._incumbent.best) is None:
            return None
        capacities = zip(best.capacities[self._zones :], self._turns, strict=True)
        return Staffed(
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
        """Improve both sides until they meet or the budget ends."""
        incumbent = self._incumbent
        if incumbent.settled():
            return
        incumbent.prove_at_least(self._bound.cost)
        if self._bare and not incumbent.best:
            self._find_any(self._bare, budget, seed)
        budget = budget.until(incumbent.settled)
        if budget.exhausted:
            return
        prepared, small = PreparedProblem(incumbent.problem), self._is_small

        def work(number: int) -> None:
            teams = CapacitySearch(prepared, self._bound, incumbent, seed + number, ask_cp=small)
            if number == workers - 1:
                teams.descend(budget.part(0.2))
                if small:
                    search_exactly(incumbent, self._bound, budget.part(0.6), 1, seed)
            teams.run(budget)

        with ThreadPoolExecutor(workers) as executor:
            list(executor.map(work, range(workers)))

    def _find_any(self, bare: Problem, budget: Budget, seed: int) -> None:
        """Resources decide only the cost, so a first schedule is sought without them."""
        limits = bare.limits
        attempt = FeasibilitySearch(
            PreparedProblem(bare), limits, guide_from(bare, bare.latest_starts), seed
        )
        budget.spend(attempt.advance())  # Even after a stop, as it is quick and often enough.
        steps = _FIRST_STEPS
        while attempt.distance and not budget.exhausted:
            budget.spend(attempt.advance())
            if attempt.distance and attempt.steps >= steps:
                answer = fit_exactly(bare, limits, budget.part(at_most=steps * Budget.STEP_SECONDS))
                if answer.solution:
                    self.offer(answer.solution.starts)
                    return
                if answer.status == "infeasible":
                    self.prove_infeasible()
                    return
                steps *= 2
        if attempt.distance == 0:
            self.offer(attempt.schedule.starts)
