"""Re-planning a group of stations. In order: in time, the fewest operators, the fewest moves.

Of two equally cheap ways to enlarge the team, the first one found is taken.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from operator import le

from taktline.model.ledger.progress import StationState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.min_perturbation import NO_BASELINE, MinPerturbation
from taktline.solver.scheduling.problem import Capacities, Problem, Schedule
from taktline.solver.station import levelling, reasons
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.groups import station_groups
from taktline.solver.station.replan import records
from taktline.solver.station.replan.remaining import Relaxation, RemainingWork
from taktline.solver.station.results import joined_plan
from taktline.solver.station.search import Search

_IMPOSSIBLE = "The remaining work cannot keep its rules, however long it may take."
_NOTHING_FOUND = "No schedule for the remaining work was found in the time given."
# Shares of the time that is left at each stage.
_IN_TIME_SHARE, _RELAXING_SHARE, _SAME_TEAM_SHARE, _TEAM_SHARE = 0.3, 0.06, 0.2, 0.5


def replan(
    plant: Plant, states: Mapping[str, StationState], options: Options, as_of: datetime
) -> PlanResult:
    """The plan from `as_of` on. A station with no previous plan and no report is planned afresh."""
    budget, stations = Budget.of(options), list(states)
    plant = _with_work_settled(plant, states)
    groups = [group for group in station_groups(plant) if group[0] in stations]
    if len(groups) > 1:  # With their movable work settled, the stations no longer share any.
        share = replace(options, time_limit=options.time_limit / len(groups))
        parts = [replan(plant, {name: states[name] for name in g}, share, as_of) for g in groups]
        return joined_plan(plant, parts)
    fingerprint = _fingerprint(plant, states, as_of)
    if unchanged := records.unchanged(plant, states, fingerprint):
        return unchanged
    is_new = not any(s.has_begun or (s.before and s.before.has_schedule) for s in states.values())
    may_be_late = any(each.may_be_late for each in states.values())
    if is_new and not may_be_late:
        plan = levelling.level(plant, stations, options)
        return records.with_replan_details(plan, states, fingerprint)

    remaining = RemainingWork(plant, states)
    options = replace(options, method="auto")
    search = _first_schedule(remaining, Relaxation(), options, budget.part(_IN_TIME_SHARE))
    proven_late = search.incumbent.infeasible
    in_time = search.incumbent.best is not None and all(
        remaining.least_cycle(name) == plant.station[name].cycle_time for name in stations
    )
    if is_new if in_time else not may_be_late:
        plan = levelling.level(plant, stations, replace(options, time_limit=budget.seconds_left))
        if not may_be_late or all(each.has_schedule for each in plan.stations):
            return records.with_replan_details(plan, states, fingerprint)
    if not search.incumbent.best:
        search = _least_relaxed(remaining, options, budget)
    if not search.incumbent.best:
        why = reasons.direct_conflict(formulate(plant, stations))
        if search.incumbent.infeasible:
            failed = levelling.without_schedule(plant, stations, "infeasible", why or [_IMPOSSIBLE])
        else:
            failed = levelling.without_schedule(plant, stations, "unknown", [_NOTHING_FOUND, *why])
        return records.with_replan_details(failed, states, fingerprint)
    schedule = _least_perturbed(remaining, search, options, budget.leaving(0.1, 3.0))
    plan = records.replanned(remaining, search, schedule, proven_late, budget)
    return records.with_replan_details(plan, states, fingerprint)


def _with_work_settled(plant: Plant, states: Mapping[str, StationState]) -> Plant:
    """Once any of the stations has begun, movable work stays where it was published."""
    if not any(each.has_begun for each in states.values()):
        return plant
    staying = {
        entry.work_order: name
        for name, state in states.items()
        for entry in (state.before.work_orders if state.before else ())
    }
    staying |= {order: name for name, state in states.items() for order in state.begun}
    return plant.replace(
        work_orders=[
            order.model_copy(update={"stations": (staying[order.name],)})
            if staying.get(order.name) in order.stations
            else order
            for order in plant.work_orders
        ]
    )


def _fingerprint(plant: Plant, states: Mapping[str, StationState], as_of: datetime) -> str:
    """A hash of all inputs but the previous plan, which differs when a run is repeated."""
    digest = hashlib.sha256()
    orders = {o.name for o in plant.work_orders if not states.keys().isdisjoint(o.stations)}
    parts: list[object] = [plant.profiles, plant.resources, plant.timezone]
    for name, each in states.items():
        calendar = plant.calendar(name)
        parts += [plant.station[name].model_dump(exclude={"start"}), plant.areas_at(name)]
        parts += [[calendar.stretches(day) for day in range(7)], sorted(calendar.holidays)]
        parts += [plant.timeline(name).earliest(as_of), [a.model_dump_json() for a in each.actuals]]
        parts += [each.cycle.starts_at.isoformat(), each.warnings]
        parts += [] if each.assumed else [(e.work_order, e.state) for e in each.begun.values()]
    parts += [plant.work_order[name] for name in sorted(orders)]
    parts += sorted(repr(r) for r in plant.constraints if r.first in orders or r.second in orders)
    for part in parts:
        digest.update(repr(part).encode(errors="replace"))
    return digest.hexdigest()[:16]


def _first_schedule(
    remaining: RemainingWork, relaxation: Relaxation, options: Options, budget: Budget
) -> Search:
    search = _until_found(remaining.formulation(relaxation), options, budget.part(0.7))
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


def _until_found(formulation: Formulation, options: Options, budget: Budget) -> Search:
    search = Search(formulation, options)
    search.run(budget, enough=lambda: search.incumbent.best is not None)
    return search


def _least_relaxed(remaining: RemainingWork, options: Options, budget: Budget) -> Search:
    """Relax every limit until a schedule appears, then tighten each kind by importance."""
    quiet = replace(options, on_progress=lambda progress: None)
    relaxation = Relaxation(remaining.ample, remaining.ample, remaining.ample)
    best = _first_schedule(remaining, relaxation, quiet, budget.part(0.5))
    if not best.incumbent.best:
        return best

    def try_tighter(trial: Relaxation) -> bool:
        nonlocal best, relaxation
        search = _first_schedule(remaining, trial, quiet, budget.part(_RELAXING_SHARE))
        if search.incumbent.best:
            best, relaxation = search, trial
        return best is search

    for kind in ("cycle", "due", "lag"):
        too_little, enough = -1, remaining.ample
        while enough - too_little > 1 and not budget.exhausted:
            # From nothing upward in long strides, since most slips are small; then by halves.
            trial = min(0 if too_little < 0 else 4 * too_little + 30, (too_little + enough) // 2)
            if try_tighter(relaxation._replace(**{kind: trial})):  # type: ignore[arg-type]
                enough = trial
            else:
                too_little = trial
        # Exempt the limits of this kind that do not need the relaxation.
        batches = (
            [[each for each in remaining.relaxable_limits() if each[0] == kind]] if enough else []
        )
        while batches and not budget.exhausted:
            batch = batches.pop()
            if batch and not try_tighter(
                relaxation._replace(exempt=relaxation.exempt | set(batch))
            ):
                half = len(batch) // 2
                batches += [batch[half:], batch[:half]] if half else []
    return best


def _least_perturbed(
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
        return perturbation.improve(published, kept, budget, options.workers)
    near = perturbation.fit(capacities, budget.part(0.3))
    return perturbation.improve(capacities, near or found, budget, options.workers)


def _within(
    formulation: Formulation, capacities: Capacities, options: Options, budget: Budget
) -> Schedule | None:
    """Any schedule that fits these capacities."""
    problem = formulation.problem
    resources = tuple(
        p._replace(limit=n) for p, n in zip(problem.resources, capacities, strict=True)
    )
    capped = replace(formulation, problem=replace(problem, resources=resources))
    search = _until_found(capped, replace(options, on_progress=lambda progress: None), budget)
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
        had = (
            (before.operators if resource.kind == "profile" else before.resources) if before else {}
        )
        staying = remaining.staying(resource)
        capacities.append(min(resource.limit, max(staying, (had or {}).get(resource.name, 0))))
    return _with_unpriced_at_limit(formulation.problem, tuple(capacities))


def _baseline(remaining: RemainingWork, formulation: Formulation) -> Schedule:
    """Each job's start in the previous plan, and its mode if it can still start then."""
    entries = {
        entry.work_order: (index, entry)
        for index, name in enumerate(formulation.stations)
        if (before := remaining.states[name].before)
        for entry in before.work_orders
    }
    starts, modes = [], []
    for job, plant_modes in zip(formulation.problem.jobs, formulation.plant_modes, strict=True):
        start, mode = job.modes[0].earliest, NO_BASELINE
        if job.name in entries and job.name not in remaining.begun:
            station, entry = entries[job.name]
            planned_start, planned_end = entry.standard or (entry.start, entry.end)
            start = formulation.offsets[station] + planned_start
            fitting = [
                (
                    each.duration != planned_end - planned_start,
                    plant_mode.resources != entry.resources,
                    number,
                )
                for number, each in enumerate(job.modes)
                if each.station == station and each.earliest <= start <= each.latest - each.duration
                for plant_mode in [plant_modes[each.mode_id]]
                if (plant_mode.profile, plant_mode.operators) == (entry.profile, entry.operators)
            ]
            mode = min(fitting)[2] if fitting else NO_BASELINE
        starts.append(start)
        modes.append(mode)
    return Schedule(starts, modes)
