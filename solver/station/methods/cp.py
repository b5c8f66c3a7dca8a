"""The constraint programming method of Borreguero et al. (2021, section 5), with no help added."""

from collections.abc import Callable

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Problem, Schedule


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """Give the whole problem to CP-SAT."""
    solve_whole(incumbent, budget, workers, seed)


def solve_whole(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Look for a schedule cheaper than the best, and record what that proves."""
    to_beat = incumbent.best.cost if incumbent.best else None
    for presolve in (True, False):  # A proof that rests on presolve alone is not trusted.
        answer = minimise(
            incumbent.problem, to_beat, incumbent.offer, budget, workers, seed, presolve=presolve
        )
        if answer.status != "infeasible":
            incumbent.prove_at_least(round(answer.bound or 0))
            return
    if to_beat is None:
        incumbent.prove_infeasible()
    else:
        incumbent.prove_at_least(to_beat)


def minimise(
    problem: Problem,
    to_beat: int | None,
    offer: Callable[[Schedule], object],
    budget: Budget,
    workers: int,
    seed: int,
    *,
    presolve: bool = True,
) -> cpsat.SolveResult[Schedule]:
    """Offer each schedule found that costs less than `to_beat`."""
    if budget.exhausted:
        return cpsat.SolveResult("unknown")
    built = ScheduleModel(problem)
    built.model.minimize(built.cost)
    if to_beat is not None:
        built.model.add(built.cost <= to_beat - 1)
    return cpsat.solve(
        built.model,
        budget,
        built.read,
        workers=cpsat.with_all_strategies(workers),
        seed=seed,
        parameters={"cp_model_presolve": presolve},
        on_solution=offer,
    )
