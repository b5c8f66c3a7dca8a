"""Raising the lower bound while the search runs, by refuting the cheapest team that is left."""

import math

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound, levels_model, require
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.exact import LIGHT_SEARCH, fit_exactly
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Levels, Problem
from taktline.solver.scheduling.relaxations import heaviest_on, limited_to
from taktline.solver.scheduling.windows import JOBS_TIGHTENED_PER_STEP

_JOB_COUNTS = (30, 45, 70, 100, 150, 200)
_GLANCE_SECONDS, _FIRST_SECONDS, _GROWTH = 1.0, 5.0, 3


def raise_bound(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    """Refute cheap teams, on one thread. Returns early once it can get no further."""
    budget = budget.until(incumbent.settled)
    if any(pool.price and pool.kind != "profile" for pool in incumbent.problem.pools):
        _raise_cost(incumbent, bound, budget)
    else:
        _refute_teams(incumbent, bound, budget)


def _raise_cost(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    """Priced equipment gives too many mixes to refute one by one, so refute whole costs."""
    problem = incumbent.problem
    built = ScheduleModel(heaviest_on(problem, problem.sized_pools, _JOB_COUNTS[-1]))
    require(built.model, built.levels, bound.requirements)
    built.model.minimize(built.cost)

    def prove(cost: float) -> None:
        incumbent.prove_at_least(math.ceil(cost - 1e-6))

    parameters = {**LIGHT_SEARCH, "use_objective_lb_search": True}
    answer = cpsat.solve(built.model, budget, built.read, parameters=parameters, on_bound=prove)
    if answer.verdict == "infeasible":
        incumbent.prove_infeasible()
    prove(answer.bound or 0)


def _refute_teams(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    problem = incumbent.problem
    while (levels := _cheapest_open_team(incumbent, bound, budget)) is not None:
        incumbent.prove_at_least(problem.cost(levels))
        if budget.exhausted:
            return
        limited = _limited(problem, levels, budget)
        if limited is None:
            incumbent.refute(_widened(problem, levels, budget))
        elif _has_no_schedule(limited, problem.sized_pools, budget):
            incumbent.refute(levels)
        else:
            return


def _cheapest_open_team(incumbent: Incumbent, bound: Bound, budget: Budget) -> Levels | None:
    """The cheapest levels not yet ruled out, with what costs nothing as high as it may be."""
    problem = incumbent.problem
    model, levels, cost = levels_model(problem, bound.requirements)
    model.add(cost >= incumbent.bound)
    for refuted in list(incumbent.refuted):
        higher: list[cp_model.IntVar] = []
        for level, pool, too_low in zip(levels, problem.pools, refuted, strict=True):
            if too_low < pool.limit:
                higher.append(model.new_bool_var(""))
                model.add(level > too_low).only_enforce_if(higher[-1])
        model.add_bool_or(higher)
    answer = cpsat.solve(
        model, budget, lambda values: list(map(values.value, levels)), parameters=LIGHT_SEARCH
    )
    if answer.verdict == "infeasible":
        incumbent.prove_infeasible()
    if answer.verdict != "optimal" or (team := answer.found) is None:
        return None
    for index, pool in enumerate(problem.pools):
        if not pool.price:
            joints = (joint for joint in problem.joint_limits if index in joint.pools)
            spare = (joint.limit - sum(team[p] for p in joint.pools) for joint in joints)
            team[index] += min([pool.limit - team[index], *spare])
    return tuple(team)


def _limited(problem: Problem, levels: Levels, budget: Budget) -> Problem | None:
    budget.spend(len(problem.jobs) / JOBS_TIGHTENED_PER_STEP)
    return limited_to(problem, levels)


def _widened(problem: Problem, levels: Levels, budget: Budget) -> Levels:
    """Levels too low for some chain, with every pool that is not to blame at its limit."""
    for pool in problem.sized_pools:
        wider = (*levels[:pool], problem.pools[pool].limit, *levels[pool + 1 :])
        if not budget.exhausted and _limited(problem, wider, budget) is None:
            levels = wider
    return levels


def _has_no_schedule(limited: Problem, pools: tuple[int, ...], budget: Budget) -> bool:
    """Ask CP-SAT about ever more of the jobs, and then again for longer where it could not tell.

    A part that only just fits or fails is the hardest, so a larger one may be refuted sooner.
    """
    jobs = len(limited.jobs)
    large = jobs > _JOB_COUNTS[-1]  # Long looks have not paid off on these.
    seconds = _GLANCE_SECONDS if large else _FIRST_SECONDS
    counts = sorted({min(count, jobs) for count in _JOB_COUNTS})
    while counts:
        undecided: list[int] = []
        for count in counts:
            if budget.exhausted:
                return False
            part = heaviest_on(limited, pools, count)
            verdict = fit_exactly(part, part.limits, budget.part(at_most=seconds)).verdict
            if verdict == "infeasible":
                return True
            undecided = [*undecided, count] if verdict == "unknown" else []
        if large:
            return False
        counts, seconds = sorted({*undecided[:1], *undecided[-1:]}), seconds * _GROWTH
    return False
