"""The one place that runs CP-SAT, and the standard of proof for all that it returns.

Presolve has been reported to call feasible models infeasible. So the status is `infeasible` only if
a run without presolve ends with that status; if that run is cut short, nothing is claimed. A bound
counts only if its run did not end in an unconfirmed INFEASIBLE. A bound or an optimum from a
presolved run that found a solution is accepted with no second run.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, TypeVar

from ortools.sat.python import cp_model

from taktline.solver.budget import Budget

Solution = TypeVar("Solution")
SolveStatus = Literal["optimal", "feasible", "infeasible", "unknown"]

POLL_SECONDS = 0.02  # How often a running solver's budget is looked at.
_FULL_PORTFOLIO = 8
_STATUSES: dict[Any, SolveStatus] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
    cp_model.UNKNOWN: "unknown",
}


class Values(Protocol):
    """A solution of a model."""

    def value(self, expression: cp_model.LinearExprT) -> int:
        """What a variable or a sum of them comes to."""


@dataclass(frozen=True)
class SolveResult(Generic[Solution]):
    """`solution` is what `read` made of the best solution, and `bound` the objective bound."""

    status: SolveStatus
    solution: Solution | None = None
    bound: float | None = None


class _SolutionCallback(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Values], object]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self)


def with_all_strategies(workers: int) -> int:
    """The threads at which CP-SAT leaves none of its strategies out. One worker stays one."""
    return max(workers, _FULL_PORTFOLIO) if workers > 1 else 1


def solve(
    model: cp_model.CpModel,
    budget: Budget,
    read: Callable[[Values], Solution],
    *,
    workers: int = 1,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    on_solution: Callable[[Solution], object] | None = None,
    on_bound: Callable[[float], None] | None = None,
    on_log: Callable[[str], None] | None = None,
    prove_infeasible: bool = True,
) -> SolveResult[Solution]:
    """Solve within the budget. Raises RuntimeError for an invalid model, which is our own bug.

    `read` turns the solver's values into a solution, and `on_solution` gets each improving one.
    `on_bound` gets the objective's bounds: at once without presolve, else when the run has ended.
    A caller that makes no claim can turn `prove_infeasible` off to save the second run; an
    INFEASIBLE from a presolved run is then `unknown`.

    `parameters` are CP-SAT's own. Never pass `repair_hint` or `interleave_search`: with a hint
    they can abort the process.
    """
    settings = {"num_workers": workers, "random_seed": seed % 2**31, **(parameters or {})}
    if settings.get("cp_model_presolve", True):
        held: list[float] = []
        hold = held.append if on_bound else None
        result = _run(model, budget, read, settings, on_solution, hold, on_log)
        if result.status != "infeasible":
            if on_bound:
                for bound in held:
                    on_bound(bound)
            return result
        if not prove_infeasible:
            return SolveResult("unknown")
    settings["cp_model_presolve"] = False
    return _run(model, budget, read, settings, on_solution, on_bound, on_log)


def whole_bound(bound: float | None) -> int:
    """The bound on a non-negative integer objective, which CP-SAT gives as a float; 0 if none."""
    return round(bound or 0)


def _run(
    model: cp_model.CpModel,
    budget: Budget,
    read: Callable[[Values], Solution],
    parameters: Mapping[str, Any],
    on_solution: Callable[[Solution], object] | None,
    on_bound: Callable[[float], None] | None,
    on_log: Callable[[str], None] | None,
) -> SolveResult[Solution]:
    if budget.exhausted:
        return SolveResult("unknown")
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.catch_sigint_signal = False  # Its own handler would leave Python's broken.
    if budget.counts_steps:
        settings.max_deterministic_time = budget.seconds_left
    else:
        settings.max_time_in_seconds = budget.seconds_left
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(settings, name).extend(value)
        else:
            setattr(settings, name, value)
    if on_log:
        settings.log_search_progress, settings.log_to_stdout = True, False
        solver.log_callback = on_log
    solver.best_bound_callback = on_bound
    callback = _SolutionCallback(lambda values: on_solution(read(values))) if on_solution else None

    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(solver.solve, model, callback)
        try:
            while not wait([running], POLL_SECONDS).done:
                if budget.exhausted:
                    solver.stop_search()
        finally:
            solver.stop_search()
    if running.result() not in _STATUSES:
        raise RuntimeError(f"invalid CP-SAT model: {model.validate() or solver.solution_info()}")
    budget.spend(max(1.0, solver.deterministic_time / Budget.STEP_SECONDS))

    status = _STATUSES[running.result()]
    if status in ("infeasible", "unknown"):  # Values would be garbage here.
        return SolveResult(status)
    return SolveResult(status, read(solver), solver.best_objective_bound)
