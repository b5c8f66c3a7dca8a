"""Balancing a line: the objective first, then the fewest tasks moved, then even loads."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from taktline.model.line import Line
from taktline.model.results.balance import BalanceResult, as_decimal, exact
from taktline.model.verify import verify_balance
from taktline.model.wording import listed
from taktline.solver.backends.compiled import ints
from taktline.solver.balance import cp, milp, portfolio
from taktline.solver.balance.formulation import Formulation
from taktline.solver.balance.problem import Assignment, Incumbent, Problem
from taktline.solver.balance.reasons import conflicting_rules, direct_reasons
from taktline.solver.balance.smoothing import smoothed
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options, Progress
from taktline.solver.scheduling.warm_up import compile_kernels

_SUBJECT = "Line"
_NOTHING_FOUND = (
    "No balance was found before the search ended, though one may exist. "
    "Allow more time, or loosen a rule."
)


def _auto(incumbent: Incumbent, budget: Budget, options: Options) -> None:
    if incumbent.problem.u_shaped:
        # Every straight balance is also one of the U-line.
        straight = Incumbent(replace(incumbent.problem, u_shaped=False))
        portfolio.prove_first_bound(straight)
        within = budget.part(0.25).until(straight.settled)
        if not within.exhausted:
            portfolio.search(straight, within, options)
        if straight.best:
            incumbent.offer(straight.best)
    if not budget.exhausted:
        portfolio.search(incumbent, budget, options)


_SEARCHES: dict[str, Callable[[Incumbent, Budget, Options], None]] = {
    "auto": _auto,
    "cp": lambda incumbent, budget, o: cp.paper_search(incumbent, budget, o.workers, o.seed),
    "milp": lambda incumbent, budget, o: milp.search(incumbent, budget, o.workers, o.seed),
}
METHODS = tuple(_SEARCHES)


def balance_line(line: Line, options: Options) -> BalanceResult:
    """The best balance found, verified, or the reasons why there is none.

    `line` gives the tasks and the objective; `options` the method, the limits and the seed.

    Raises InputError if the line has neither a cycle time nor a number of stations, and
    MethodRefusedError if the method is unknown or cannot take the line.
    """
    if options.method not in _SEARCHES:
        raise MethodRefusedError(
            f"There is no method {options.method} for balancing. Choose {listed(METHODS)}."
        )
    formulation = Formulation(line)
    problem, reasons = formulation.problem, direct_reasons(formulation)
    if reasons:
        options.on_progress(Progress(_SUBJECT, "done"))
        return _result(formulation, status="infeasible", reasons=reasons)
    compile_kernels(lambda: options.on_progress(Progress("", "compiling")), portfolio.warm_up)
    began, budget = time.monotonic(), Budget.of(options)

    def progress() -> Progress:
        values = map(formulation.in_units, (incumbent.value, incumbent.bound))
        best, bound = (None if each is None else float(each) for each in values)
        return Progress(_SUBJECT, "searching", time.monotonic() - began, best, bound)

    incumbent = Incumbent(problem, lambda: options.on_progress(progress()))
    portfolio.prove_first_bound(incumbent)
    if not incumbent.settled():
        searching = budget.leaving(0.3, 30) if problem.current else budget.leaving(0.03, 1)
        _SEARCHES[options.method](incumbent, searching.until(incumbent.settled), options)
    if incumbent.best:
        best = _postprocess(problem, incumbent.best, budget, options)
        result = _with_balance(formulation, best, incumbent.bound)
    elif incumbent.settled():
        reasons = conflicting_rules(formulation, budget, options)
        result = _result(formulation, status="infeasible", reasons=reasons)
    else:
        bound = formulation.in_units(incumbent.bound)
        result = _result(formulation, status="unknown", reasons=[_NOTHING_FOUND], lower_bound=bound)
    if broken := verify_balance(line, result):
        raise RuntimeError(f"the balance broke a rule: {broken[0]}")
    options.on_progress(replace(progress(), stage="done"))
    return result


def _postprocess(
    problem: Problem, best: Assignment, budget: Budget, options: Options
) -> Assignment:
    best = _on_all_stations(problem, best)
    if problem.moved(best):
        best = smoothed(problem, best, budget.part(0.4), options.seed)
        best = cp.fewest_moves(problem, best, budget.part(0.85, 30), options.workers, options.seed)
        best = _on_all_stations(problem, best)
    return smoothed(problem, best, budget, options.seed)


def _on_all_stations(problem: Problem, assignment: Assignment) -> Assignment:
    """For the shortest cycle, the stations given are there in any case, so all share the work."""
    if problem.cycle is not None or problem.most_stations is None:
        return assignment
    spare = problem.most_stations - len(assignment.equipment)
    return assignment._replace(equipment=ints(np.pad(assignment.equipment, (0, spare), "edge")))


def _result(formulation: Formulation, **fields: object) -> BalanceResult:
    line = formulation.line
    settings = {
        "shape": line.shape,
        "objective": formulation.problem.objective,
        "cycle_time": line.cycle_time,
        "unit": line.unit,
        "mixed_models": line.mixed_models,
    }
    return BalanceResult.model_validate(settings | fields)


def _with_balance(formulation: Formulation, best: Assignment, bound: float) -> BalanceResult:
    line, value = formulation.line, formulation.problem.value(best)
    stations = formulation.stations(best)
    cost = sum(exact(line.equipment[each.equipment]) for each in stations if each.equipment)
    empty = [str(each.station) for each in stations if not (each.tasks or each.return_tasks)]
    return _result(
        formulation,
        status="optimal" if bound >= value else "feasible",
        lower_bound=formulation.in_units(bound),  # One above the value fails verification.
        cycle_time=line.cycle_time or formulation.in_units(value),
        cost=as_decimal(Fraction(cost)) if line.equipment else None,
        stations=stations,
        moved=formulation.moved(best),
        notes=[f"Stations without a task: {listed(empty, most=None)}."] if empty else [],
    )
