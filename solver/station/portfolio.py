"""The default method: compiled searches for cheaper teams, and proofs beside them."""

from concurrent.futures import ThreadPoolExecutor

from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.capacity_search import CapacitySearch
from taktline.solver.scheduling.exact import search_exactly
from taktline.solver.scheduling.feasibility import PreparedProblem
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.station.proofs import raise_bound

# CP-SAT searches well up to the first size. Up to the second, its presolve may still find a proof.
_SMALL_JOBS, _MEDIUM_JOBS = 120, 1000
_TINY_JOBS = 15


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """Improve the incumbent until it is settled or the budget ends."""
    if budget.exhausted:
        return
    prepared, jobs = PreparedProblem(incumbent.problem), len(incumbent.problem.jobs)
    small = jobs <= _SMALL_JOBS
    capacity_search = CapacitySearch(prepared, bound, incumbent, seed, ask_cp=small)
    capacity_search.descend(budget.part(0.5))

    def prove(within: Budget) -> None:
        if jobs <= _TINY_JOBS or not incumbent.best:
            search_exactly(incumbent, bound, within, 1, seed)
        elif jobs <= _MEDIUM_JOBS:
            search_exactly(incumbent, bound, within.part(0.2, at_most=1), 1, seed)
        raise_bound(incumbent, bound, within.part(0.3 if small else 0.8))
        if small:
            search_exactly(incumbent, bound, within.part(0.4), 1, seed)

    def run_worker(number: int) -> None:
        if number == 1:
            prove(budget)
        CapacitySearch(prepared, bound, incumbent, seed + number, ask_cp=small).run(budget)

    if workers == 1:
        if jobs > _TINY_JOBS:
            capacity_search.run(budget.part(0.25))
        prove(budget.part(0.5))
        capacity_search.run(budget)
    else:
        with ThreadPoolExecutor(workers - 1) as executor:
            futures = [executor.submit(run_worker, number) for number in range(1, workers)]
            capacity_search.run(budget)
            for future in futures:
                future.result()
    search_exactly(incumbent, bound, budget, workers, seed)  # If no team was left to try.
