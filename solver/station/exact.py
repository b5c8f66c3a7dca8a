"""CP-SAT on the whole problem, for small stations and for proofs."""

import math

from taktline.solver import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.station.bounds import Bound, require
from taktline.solver.station.incumbent import Incumbent


def search_exactly(
    incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int
) -> None:
    """Minimise the cost from the best schedule so far, sharing solutions as they come."""
    built = ScheduleModel(incumbent.problem)
    built.bound_work_by_levels()
    require(built.model, built.levels, bound.requirements)
    built.model.minimize(built.cost)
    if incumbent.best:
        built.hint(incumbent.best.schedule)
    # Presolve has been reported to call feasible models infeasible, so that verdict is checked.
    for presolve in (True, False):
        answer = cpsat.solve(
            built.model,
            budget,
            built.read,
            workers=workers,
            seed=seed,
            parameters={"cp_model_presolve": presolve},
            on_solution=incumbent.offer,
        )
        if answer.verdict != "infeasible":
            incumbent.prove_at_least(math.ceil((answer.bound or 0) - 1e-6))
            return
    incumbent.prove_infeasible()
