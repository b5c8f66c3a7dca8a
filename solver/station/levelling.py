"""Levelling one station: bound, search, and an honest status."""

import time
from dataclasses import replace

from taktline.model.plan import StationPlan
from taktline.model.plant import Plant
from taktline.solver.budget import Budget
from taktline.solver.control import Options, Progress
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station import portfolio
from taktline.solver.station.bounds import lower_bound
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.incumbent import Incumbent
from taktline.solver.station.results import empty_plan, station_plans

METHODS = {"auto": portfolio.search}

_IMPOSSIBLE = "No schedule keeps every rule within the cycle time."
_NOTHING_FOUND = "No schedule was found in the time given. Allow more with a longer time limit."


def level(plant: Plant, station: str, options: Options) -> StationPlan:
    """The best plan found for one station within the options' limits."""
    budget = Budget.of(options)
    formulation = formulate(plant, [station])
    problem = tighten(formulation.problem)
    if problem is None:
        return empty_plan(plant, station, "infeasible", [_IMPOSSIBLE])
    formulation = replace(formulation, problem=problem)
    incumbent = _search(formulation, budget, options)
    bound = formulation.money(incumbent.bound)
    if incumbent.best:
        (plan,) = station_plans(formulation, incumbent.best.schedule)
        if incumbent.best.cost == incumbent.bound:
            return plan.model_copy(update={"status": "optimal", "lower_bound": plan.cost})
        return plan.model_copy(update={"lower_bound": bound})
    if incumbent.infeasible:
        return empty_plan(plant, station, "infeasible", [_IMPOSSIBLE])
    plan = empty_plan(plant, station, "unknown", [_NOTHING_FOUND])
    return plan.model_copy(update={"lower_bound": bound})


def _search(formulation: Formulation, budget: Budget, options: Options) -> Incumbent:
    began, problem = time.monotonic(), formulation.problem

    def report() -> None:
        best = formulation.money(incumbent.best.cost) if incumbent.best else None
        seconds, bound = time.monotonic() - began, formulation.money(incumbent.bound)
        options.on_progress(Progress(formulation.stations[0], "searching", seconds, best, bound))

    incumbent = Incumbent(problem, report)
    report()
    if not problem.jobs:
        incumbent.offer(Schedule([], []))
    elif bound := lower_bound(problem, budget.part(0.5)):
        incumbent.prove_at_least(bound.cost)
        search = METHODS[options.method]
        search(incumbent, bound, budget.until(incumbent.settled), options.workers, options.seed)
    else:
        incumbent.prove_infeasible()
    return incumbent
