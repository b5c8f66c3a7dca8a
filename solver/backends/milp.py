"""The one place that runs a mixed-integer solver: SCIP, as OR-Tools ships it.

Models are written with MathOpt but solved through the older linear solver wrapper. Under MathOpt,
HiGHS cannot be interrupted, and a SCIP that can be prints false errors on every solve.
"""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from ortools.linear_solver import pywraplp
from ortools.math_opt.python import mathopt

from taktline.solver.backends.cpsat import POLL_SECONDS, SolveResult, SolveStatus
from taktline.solver.budget import Budget

Solution = TypeVar("Solution")
Values = Mapping[mathopt.Variable, float]

_NODES_PER_STEP = 10
_TOLERANCE = 1e-6
_STATUSES: dict[int, SolveStatus] = {
    pywraplp.Solver.OPTIMAL: "optimal",
    pywraplp.Solver.FEASIBLE: "feasible",
    pywraplp.Solver.INFEASIBLE: "infeasible",
    pywraplp.Solver.NOT_SOLVED: "unknown",
}


def solve(
    model: mathopt.Model, budget: Budget, read: Callable[[Values], Solution], *, seed: int = 0
) -> SolveResult[Solution]:
    """Solve a linear model on one thread, within the budget. Every variable must be bounded.

    Values are whole only to a tolerance, so `read` must round them. Raises RuntimeError if the
    solver fails.
    """
    if budget.exhausted:
        return SolveResult("unknown")
    solver = pywraplp.Solver.CreateSolver("SCIP")
    columns = _load(model, solver)
    settings = {"misc/catchctrlc": "FALSE", "randomization/randomseedshift": seed % 2**30}
    if budget.counts_steps:
        settings["limits/totalnodes"] = max(1, math.ceil(budget.steps * _NODES_PER_STEP))
    else:
        solver.SetTimeLimit(max(1, round(1000 * budget.seconds_left)))  # 0 would mean no limit.
    solver.SetSolverSpecificParametersAsString("\n".join(f"{k} = {v}" for k, v in settings.items()))
    no_gap = pywraplp.MPSolverParameters()
    no_gap.SetDoubleParam(no_gap.RELATIVE_MIP_GAP, 0)

    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(solver.Solve, no_gap)
        try:
            while not (wait([running], POLL_SECONDS).done or budget.exhausted):
                pass
        finally:
            while not running.done():  # An interrupt that comes before the search is forgotten.
                solver.InterruptSolve()
                wait([running], POLL_SECONDS)
    budget.spend(max(1.0, solver.nodes() / _NODES_PER_STEP))

    # Cut off before its first solution, SCIP reports an abnormal end.
    if running.result() not in _STATUSES and not budget.exhausted:
        raise RuntimeError(f"SCIP failed with status {running.result()}")
    status = _STATUSES.get(running.result(), "unknown")
    if status in ("infeasible", "unknown"):
        return SolveResult(status)
    values = {each: columns[each.id].solution_value() for each in model.variables()}
    return SolveResult(status, read(values), solver.Objective().BestBound())


def whole_bound(bound: float) -> int:
    """What a lower bound proves of a whole-numbered objective, allowing for rounding noise."""
    return math.ceil(bound - _TOLERANCE * max(1.0, abs(bound)))


def _load(model: mathopt.Model, solver: pywraplp.Solver) -> dict[int, pywraplp.Variable]:
    """Copy a model into a solver, and return the solver's variables by their ids in the model."""
    columns = {
        each.id: solver.Var(each.lower_bound, each.upper_bound, each.integer, "")
        for each in model.variables()
    }
    rows = {
        each.id: solver.Constraint(each.lower_bound, each.upper_bound)
        for each in model.linear_constraints()
    }
    matrix = model.export_model().linear_constraint_matrix
    for row, column, value in zip(
        matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True
    ):
        rows[row].SetCoefficient(columns[column], value)
    objective = solver.Objective()
    for term in model.objective.linear_terms():
        objective.SetCoefficient(columns[term.variable.id], term.coefficient)
    objective.SetOffset(model.objective.offset)
    objective.SetOptimizationDirection(model.objective.is_maximize)
    return columns
