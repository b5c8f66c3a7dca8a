"""Staying close to the previous plan: its team first, and then the fewest moves."""

from dataclasses import replace
from operator import le

from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.min_perturbation import NO_BASELINE, MinPerturbation
from taktline.solver.scheduling.problem import Capacities, Problem, Schedule
from taktline.solver.scheduling.relaxations import with_limits
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.left_shift import left_justified
from taktline.solver.station.levelling import Entries
from taktline.solver.station.replan.remaining import RemainingWork
from taktline.solver.station.results import capacity_in
from taktline.solver.station.search import Search

# Shares of the time that is left at each stage.
_SAME_TEAM_SHARE, _TEAM_SHARE = 0.2, 0.5


def first_schedule(
    remaining: RemainingWork,
    formulation: Formulation,
    start: Entries,
    options: Options,
    budget: Budget,
) -> Search:
    """A search that has run until it has any schedule."""
    search = Search(formulation, options)
    search.start_from(start)
    search.run(budget.part(0.7), enough=lambda: search.incumbent.best is not None)
    problem = search.formulation.problem
    if not (search.incumbent.best or search.incumbent.infeasible):
        # Under tight limits, repairing the previous plan is easier than starting afresh.
        capacities = _published_capacities(remaining, search.formulation)
        perturbation = MinPerturbation(
            problem, _baseline(remaining, search.formulation), options.seed
        )
        if problem.allows(capacities) and (repaired := perturbation.fit(capacities, budget)):
            search.incumbent.offer(repaired)
    return search


def previous_entries(remaining: RemainingWork) -> Entries:
    """Each station's work where the previous plan had it, and begun work as what is left of it."""
    entries = {}
    for name, state in remaining.states.items():
        planned = [
            e.model_copy(update={"start": e.standard[0], "end": e.standard[1]}) if e.standard else e
            for e in (state.before.work_orders if state.before else ())
            if e.work_order not in remaining.begun
        ]
        left = (e.model_copy(update={"start": min(e.end, state.now)}) for e in state.begun.values())
        entries[name] = [*planned, *left]
    return entries


def least_perturbed(
    remaining: RemainingWork, search: Search, options: Options, budget: Budget
) -> Schedule:
    """Choose the team, trying the published one first, and then move the fewest jobs."""
    incumbent, problem = search.incumbent, search.formulation.problem
    perturbation = MinPerturbation(problem, _baseline(remaining, search.formulation), options.seed)
    published = _published_capacities(remaining, search.formulation)
    possible = problem.allows(published) and problem.cost(published) >= incumbent.bound
    begun = any(each.has_begun for each in remaining.states.values())
    kept = perturbation.fit(published, budget.part(_SAME_TEAM_SHARE)) if possible else None
    if kept:
        incumbent.offer(kept)
    if not (kept and begun):  # Once work has begun, a smaller team is not worth any move.
        search.run(budget.part(_TEAM_SHARE))
    assert incumbent.best
    found, capacities = (
        incumbent.best.schedule,
        _with_unpriced_at_limit(problem, incumbent.best.capacities),
    )
    stays = begun or incumbent.best.cost >= problem.cost(published)
    if possible and stays and not kept and problem.cost(published) >= incumbent.bound:
        fits = all(map(le, capacities, published))
        kept = found if fits else _within(search.formulation, published, options, budget.part(0.3))
    if kept and stays:
        capacities, found = published, kept
    else:
        found = perturbation.fit(capacities, budget.part(0.3)) or found
    found = perturbation.improve(capacities, found, budget, options.workers)
    found = perturbation.with_kept_crews(capacities, found)
    return left_justified(problem, found, budget) if _has_unused_overtime(remaining) else found


def _has_unused_overtime(remaining: RemainingWork) -> bool:
    """Overtime is entered to get ahead, so work moves up into it."""
    return any(
        span.is_overtime
        and span.end > state.now
        and not any(e.start < span.end and e.end > span.start for e in state.before.work_orders)
        for name, state in remaining.states.items()
        if state.before
        for span in remaining.timelines[name].spans(state.before.finish or 0)
    )


def _within(
    formulation: Formulation, capacities: Capacities, options: Options, budget: Budget
) -> Schedule | None:
    """Any schedule that fits these capacities."""
    problem = formulation.problem
    capped = replace(formulation, problem=with_limits(problem, capacities))
    search = Search(capped, replace(options, on_progress=lambda progress: None))
    search.run(budget, enough=lambda: search.incumbent.best is not None)
    best = search.incumbent.best
    return problem.renumbered_from(search.formulation.problem, best.schedule) if best else None


def _with_unpriced_at_limit(problem: Problem, capacities: Capacities) -> Capacities:
    """These capacities, with unpriced areas and equipment raised to their limits."""
    return tuple(
        capacity if resource.price or resource.kind == "profile" else resource.limit
        for resource, capacity in zip(problem.resources, capacities, strict=True)
    )


def _published_capacities(remaining: RemainingWork, formulation: Formulation) -> Capacities:
    capacities = []
    for resource in formulation.problem.resources:
        before = remaining.states[formulation.stations[resource.station]].before
        had = capacity_in(before, resource) if before else 0
        capacities.append(min(resource.limit, max(resource.minimum, had)))
    return _with_unpriced_at_limit(formulation.problem, tuple(capacities))


def _baseline(remaining: RemainingWork, formulation: Formulation) -> Schedule:
    """Each job's start and crew in the previous plan, and its mode if it can still start then."""
    guide, is_exact = formulation.guide(previous_entries(remaining))
    modes = [
        mode if exact and job.name not in remaining.begun else NO_BASELINE
        for job, mode, exact in zip(formulation.problem.jobs, guide.modes, is_exact, strict=True)
    ]
    return guide._replace(modes=modes)
