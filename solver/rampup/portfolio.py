"""The default method: the decomposition on every core, with bounds and proofs on the last.

Proofs come from the warm-started model of all periods, on small lines only. Nothing else closes the
gap where early and late periods favour different allocations.
"""

from concurrent.futures import ThreadPoolExecutor

from taktline.solver.budget import Budget
from taktline.solver.rampup import all_periods
from taktline.solver.rampup.bounds import raise_cycle_bounds
from taktline.solver.rampup.decomposition import Decomposition
from taktline.solver.rampup.front import Front


def search(front: Front, budget: Budget, workers: int, seed: int) -> None:
    """Improve the front until it is settled or the budget ends."""

    def work(number: int) -> None:
        decomposition = Decomposition(front, seed + number)
        decomposition.begin(budget, for_fill=number % 2 == 0)
        if number == workers - 1:
            if all_periods.intervals(front.ramp_up) <= all_periods.SMALL:
                raise_cycle_bounds(front, budget.part(0.1))
                decomposition.run(budget.part(0.1, 0.2))
                proving = budget.part(0.6 if workers == 1 else 0.9)
                all_periods.search(front, proving, 1, seed, dominance=True, warm_start=True)
            else:
                decomposition.run(budget.part(0.1))
                raise_cycle_bounds(front, budget.part(0.2 if workers == 1 else 0.4))
        decomposition.run(budget)

    with ThreadPoolExecutor(workers) as executor:
        list(executor.map(work, range(workers)))
