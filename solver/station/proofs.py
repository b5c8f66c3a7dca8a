"""Raising the lower bound while the search runs, by refuting the cheapest team that is left."""

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound, capacity_model, require
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.exact import LIGHT_SEARCH, fit_exactly
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Capacities, Problem
from taktline.solver.scheduling.relaxations import limited_to, relax_to_heaviest_jobs
from taktline.solver.scheduling.windows import JOBS_TIGHTENED_PER_STEP

_JOB_COUNTS = (30, 45, 70, 100, 150, 200)
_QUICK_SECONDS, _FIRST_SECONDS, _GROWTH = 1.0, 5.0, 3


def raise_bound(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    """Refute cheap teams, on one thread. Returns early once it can get no further."""
    budget = budget.until(incumbent.settled)
    if any(
        resource.price and resource.kind != "profile" for resource in incumbent.problem.resources
    ):
        _raise_cost(incumbent, bound, budget)
    else:
        _refute_teams(incumbent, bound, budget)


def _raise_cost(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    """Priced equipment gives too many mixes to refute one by one, so refute whole costs."""
    problem = incumbent.problem
    built = ScheduleModel(relax_to_heaviest_jobs(problem, problem.sized_resources, _JOB_COUNTS[-1]))
    require(built.model, built.capacities, bound.requirements)
    built.model.minimize(built.cost)

    def prove(cost: float) -> None:
        incumbent.prove_at_least(cpsat.whole_bound(cost))

    parameters = {**LIGHT_SEARCH, "use_objective_lb_search": True}
    answer = cpsat.solve(built.model, budget, built.read, parameters=parameters, on_bound=prove)
    if answer.status == "infeasible":
        incumbent.prove_infeasible()
    prove(answer.bound or 0)


def _refute_teams(incumbent: Incumbent, bound: Bound, budget: Budget) -> None:
    problem = incumbent.problem
    while (capacities := _cheapest_unrefuted(incumbent, bound, budget)) is not None:
        incumbent.prove_at_least(problem.cost(capacities))
        if budget.exhausted:
            return
        limited = _limited(problem, capacities, budget)
        if limited is None:
            incumbent.refute(_widened(problem, capacities, budget))
        elif _has_no_schedule(limited, problem.sized_resources, budget):
            incumbent.refute(capacities)
        else:
            return


def _cheapest_unrefuted(incumbent: Incumbent, bound: Bound, budget: Budget) -> Capacities | None:
    """The cheapest capacities not yet ruled out, with unpriced resources as high as allowed."""
    problem = incumbent.problem
    model, capacities, cost = capacity_model(problem, bound.requirements)
    model.add(cost >= incumbent.bound)
    for refuted in list(incumbent.refuted):
        higher: list[cp_model.IntVar] = []
        for capacity, resource, too_low in zip(capacities, problem.resources, refuted, strict=True):
            if too_low < resource.limit:
                higher.append(model.new_bool_var(""))
                model.add(capacity > too_low).only_enforce_if(higher[-1])
        model.add_bool_or(higher)
    answer = cpsat.solve(
        model, budget, lambda values: list(map(values.value, capacities)), parameters=LIGHT_SEARCH
    )
    if answer.status == "infeasible":
        incumbent.prove_infeasible()
    if answer.status != "optimal" or (team := answer.solution) is None:
        return None
    for index, resource in enumerate(problem.resources):
        if not resource.price:
            joints = (joint for joint in problem.joint_limits if index in joint.resources)
            spare = (joint.limit - sum(team[p] for p in joint.resources) for joint in joints)
            team[index] += min([resource.limit - team[index], *spare])
    return tuple(team)


def _limited(problem: Problem, capacities: Capacities, budget: Budget) -> Problem | None:
    budget.spend(len(problem.jobs) / JOBS_TIGHTENED_PER_STEP)
    return limited_to(problem, capacities)


def _widened(problem: Problem, capacities: Capacities, budget: Budget) -> Capacities:
    """Capacities too low for some chain, with every resource that is not the cause at its limit."""
    for resource in problem.sized_resources:
        wider = (
            *capacities[:resource],
            problem.resources[resource].limit,
            *capacities[resource + 1 :],
        )
        if not budget.exhausted and _limited(problem, wider, budget) is None:
            capacities = wider
    return capacities


def _has_no_schedule(limited: Problem, resources: tuple[int, ...], budget: Budget) -> bool:
    """Ask CP-SAT about ever more of the jobs, and then again for longer where it could not tell.

    A part that only just fits or fails is the hardest, so a larger one may be refuted sooner.
    """
    jobs = len(limited.jobs)
    large = jobs > _JOB_COUNTS[-1]  # Long runs have not paid off on these.
    seconds = _QUICK_SECONDS if large else _FIRST_SECONDS
    counts = sorted({min(count, jobs) for count in _JOB_COUNTS})
    while counts:
        undecided: list[int] = []
        for count in counts:
            if budget.exhausted:
                return False
            part = relax_to_heaviest_jobs(limited, resources, count)
            status = fit_exactly(part, part.limits, budget.part(at_most=seconds)).status
            if status == "infeasible":
                return True
            undecided = [*undecided, count] if status == "unknown" else []
        if large:
            return False
        counts, seconds = sorted({*undecided[:1], *undecided[-1:]}), seconds * _GROWTH
    return False
