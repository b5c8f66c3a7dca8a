"""The default method: the station search from both ends, with CP-SAT for side constraints.

Equipment, allowed stations, Apart from and models are handled inside the passes; tasks that must be
together are merged first.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from taktline.solver.backends.compiled import ints
from taktline.solver.balance import cp
from taktline.solver.balance.graph import Graph, MergedProblem
from taktline.solver.balance.iterated_beam import IteratedBeamSearch, least_cost, least_cycle
from taktline.solver.balance.problem import Assignment, Incumbent, Problem
from taktline.solver.balance.smoothing import smoothed
from taktline.solver.budget import Budget
from taktline.solver.control import Options

_MOST_TASKS_FOR_CP = 150


def prove_first_bound(incumbent: Incumbent) -> None:
    """The bound that needs no search, which every method starts from."""
    merged = MergedProblem(incumbent.problem)
    problem = merged.problem if merged.is_exact else incumbent.problem
    if merged.is_exact and not merged.is_possible:
        incumbent.prove_at_least(math.inf)
    elif problem.cycle is None:
        incumbent.prove_at_least(least_cycle(problem, Graph(problem)))
    else:
        least = least_cost(problem, Graph(problem), problem.cycle)
        too_many = least > (problem.most_stations or math.inf) * max(problem.costs)
        incumbent.prove_at_least(math.inf if too_many else least)


def search(incumbent: Incumbent, budget: Budget, options: Options) -> None:
    """Improve the incumbent until it is settled or the budget ends."""
    problem, merged = incumbent.problem, MergedProblem(incumbent.problem)
    has_side_constraints = bool(
        problem.allowed or problem.together or problem.apart or len(problem.costs) > 1
    )
    memory = options.memory_mb * 2**20 // (3 * options.workers)  # The rest is for all else.

    def beam_search(number: int, within: Budget) -> None:
        if merged.is_possible and not within.exhausted:
            backward = [False, True] if options.workers == 1 else [number % 2 == 1]
            IteratedBeamSearch(merged, incumbent, backward, memory, options.seed + number).run(
                within
            )

    def work(number: int) -> None:
        if has_side_constraints and number == options.workers - 1:
            beam_search(number, budget.part(0.15))
            if incumbent.best is None or problem.tasks <= _MOST_TASKS_FOR_CP:
                alone = incumbent.best is None or not merged.is_exact
                cp.search(incumbent, budget.part(0.9 if alone else 0.4), 1, options.seed)
        beam_search(number, budget)

    with ThreadPoolExecutor(options.workers) as executor:
        list(executor.map(work, range(options.workers)))


@cache
def warm_up() -> None:
    """Run every kernel once."""
    problem = Problem("stations", ints([[[1, 1]]]), (), cycle=1)
    incumbent, budget = Incumbent(problem), Budget.of(Options(effort=1))
    IteratedBeamSearch(MergedProblem(problem), incumbent, [False], 1, seed=0).run(
        budget.until(incumbent.settled)
    )
    smoothed(problem, Assignment(*ints([[0, 1], [0, 0], [0, 0]])), Budget.of(Options(effort=1)), 0)
