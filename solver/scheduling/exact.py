"""CP-SAT on the whole problem, for small ones and for proofs."""

import math

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound, require
from taktline.solver.scheduling.coarse import coarsen
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.cp_crews import is_small_enough
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Capacities, Problem, Schedule

# For many short feasibility checks. Without presolve, an INFEASIBLE needs no second run.
LIGHT_SEARCH = {
    "cp_model_presolve": False,
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_precedences_in_disjunctive_constraint": False,
}


def fit_exactly(
    problem: Problem, capacities: Capacities, budget: Budget
) -> cpsat.SolveResult[Schedule]:
    """A schedule within these capacities, or proof that there is none."""
    if not is_small_enough(problem):
        return cpsat.SolveResult("unknown")
    built = ScheduleModel(problem)
    for variable, capacity in zip(built.capacities, capacities, strict=True):
        built.model.add(variable == capacity)
    return cpsat.solve(built.model, budget, built.read, parameters=LIGHT_SEARCH)


def search_exactly(
    incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int
) -> None:
    """Look for a schedule cheaper than the best, or for proof that there is none.

    Demanding a lower cost propagates far better than a hint does, so the solver starts again
    whenever another search overtakes it.
    """
    if budget.exhausted or not is_small_enough(incumbent.problem):
        return
    coarse = coarsen(incumbent.problem)
    built = ScheduleModel(coarse.problem)
    built.bound_work_by_capacities()
    require(built.model, built.capacities, bound.requirements)
    built.model.minimize(built.cost)
    to_beat = math.inf

    def found(in_ticks: Schedule) -> None:
        nonlocal to_beat
        schedule = coarse.to_original(in_ticks)
        to_beat = incumbent.problem.cost(incumbent.problem.required_capacities(schedule))
        incumbent.offer(schedule)

    def overtaken() -> bool:
        return incumbent.cost < to_beat

    while not budget.exhausted:
        to_beat = cutoff = incumbent.cost
        if cutoff < math.inf:
            built.model.add(built.cost <= int(cutoff) - 1)
        answer = cpsat.solve(
            built.model,
            budget.until(overtaken),
            built.read,
            workers=workers,
            seed=seed,
            parameters={"linearization_level": 0},
            on_solution=found,
        )
        if answer.status != "infeasible":
            incumbent.prove_at_least(cpsat.whole_bound(answer.bound))
        elif cutoff < math.inf:
            incumbent.prove_at_least(int(cutoff))
        else:
            incumbent.prove_infeasible()
        if incumbent.cost >= to_beat:
            return
