"""The default method: compiled list search for good teams at once, CP-SAT beside it for proofs."""

from concurrent.futures import ThreadPoolExecutor

from taktline.solver.budget import Budget
from taktline.solver.scheduling.arrays import Arrays
from taktline.solver.station.bounds import Bound
from taktline.solver.station.exact import search_exactly
from taktline.solver.station.incumbent import Incumbent
from taktline.solver.station.teams import TeamSearch

_MOST_WAYS_FOR_CP = 900


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """Improve the incumbent until it is settled or the budget ends."""
    problem = incumbent.problem
    arrays = Arrays(problem)
    teams = TeamSearch(arrays, bound, incumbent, seed)
    teams.run(budget.part(0.1, at_most=0.3))
    if budget.exhausted:
        return
    small = sum(len(job.ways) for job in problem.jobs) <= _MOST_WAYS_FOR_CP
    wants_proof = small or incumbent.best is None

    def prove_then_search(number: int, share: float) -> None:
        if wants_proof:
            search_exactly(incumbent, bound, budget.part(share), 1, seed + number)
        TeamSearch(arrays, bound, incumbent, seed + number).run(budget)

    if workers == 1:
        teams.run(budget.part(0.1))
        prove_then_search(1, 0.5)
        return
    with ThreadPoolExecutor(workers - 1) as pool:
        others = [pool.submit(prove_then_search, number, 1.0) for number in range(1, workers)]
        teams.run(budget)
        for other in others:
            other.result()
