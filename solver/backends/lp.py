"""The one place that runs a linear programme: GLOP, as OR-Tools ships it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ortools.linear_solver import pywraplp

from taktline.solver.budget import Budget

# Coefficients by column, and the least and the most that their sum may be.
Row = tuple[Mapping[int, float], float, float]


class Optimum(NamedTuple):
    """Each column's value, and how much the objective would rise for each unit more of it."""

    values: list[float]
    reduced_costs: list[float]


def minimise(column: int, columns: int, rows: Iterable[Row], budget: Budget) -> Optimum | None:
    """Make one of so many columns, all 0 or more, least. None unless that is done in time."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    variables = [solver.NumVar(0, solver.infinity(), "") for _ in range(columns)]
    for coefficients, least, most in rows:
        row = solver.Constraint(least, most)
        for index, coefficient in coefficients.items():
            row.SetCoefficient(variables[index], coefficient)
    solver.Minimize(variables[column])
    if not budget.counts_steps:
        solver.SetTimeLimit(max(1, round(1000 * budget.seconds_left)))
    budget.spend()
    if solver.Solve() != pywraplp.Solver.OPTIMAL:
        return None
    return Optimum([v.solution_value() for v in variables], [v.reduced_cost() for v in variables])
