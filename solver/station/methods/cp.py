"""The constraint programming method of Borreguero et al. (2021, section 5), with no help added."""

from collections.abc import Callable

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.cp_crews import is_small_enough
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Problem, Schedule


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """Give the whole problem to CP-SAT."""
    solve_whole(incumbent, budget, workers, seed)


def solve_whole(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Look for a schedule cheaper than the best, and record what that proves."""
    to_beat = incumbent.best.cost if incumbent.best else None
    answer = minimise(incumbent.problem, to_beat, incumbent.offer, budget, workers, seed)
    if answer.status != "infeasible":
        incumbent.prove_at_least(cpsat.whole_bound(answer.bound))
    elif to_beat is None:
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
    prove_infeasible: bool = True,
) -> cpsat.SolveResult[Schedule]:
    """Offer each schedule found that costs less than `to_beat`."""
    if budget.exhausted:
        return cpsat.SolveResult("unknown")
    if not is_small_enough(problem):
        raise MethodRefusedError(
            "Methods cp and lns cannot name so many people for so much work. Use method auto."
        )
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
        on_solution=offer,
        prove_infeasible=prove_infeasible,
    )
