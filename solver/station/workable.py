"""Among equally cheap schedules, one that the listed people can work."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.station.formulation import Formulation
from taktline.solver.station.people.attendance import Attendance
from taktline.solver.station.results import capacity_in
from taktline.solver.station.search import Search

_UNEVEN_SHARE, _EVEN_SHARE = 0.2, 0.04
_SAME_TEAM_STEPS = 10  # On a small station, before other teams are tried too.
_SMALL_JOBS = 120


def reserve_for_people(plant: Plant, stations: Sequence[str]) -> float:
    """The share of the time to keep back. People who are all there and alike need little."""
    sized = [name for name in stations if plant.station[name].team != "listed"]
    if not (plant.operators and sized):
        return 0.0
    for name in sized:
        attendance = Attendance(plant, name, plant.cycle_end(name))
        roster, pools = attendance.roster, attendance.pools
        people = {person for pool in pools.values() for person in pool}
        sizes = {(p, len(pools.get((s.shift, p), ()))) for s in roster.stretches for _, p in pools}
        spells = {(p.start, p.end) for person in people for p in roster.presence(person)}
        is_single = all(len(plant.rows_of[person]) == 1 for person in people)
        if len(spells) > 1 or len(sizes) > len(dict(sizes)) or not is_single:
            return _UNEVEN_SHARE
    return _EVEN_SHARE


def workable(
    named: Formulation,
    plans: Sequence[StationPlan],
    entries: Mapping[str, Sequence[PlannedOrder]],
    options: Options,
    budget: Budget,
) -> Search | None:
    """A search of the `named` formulation that has a schedule no dearer than these plans.

    `entries` are what the plans have left to do.
    """
    search = Search(named, replace(options, method="auto", on_progress=lambda progress: None))
    incumbent, problem = search.incumbent, search.formulation.problem
    if incumbent.infeasible:
        return None
    capacities = (max(r.minimum, capacity_in(plans[r.station], r)) for r in problem.resources)
    team_found = problem.with_unsized_at_limit(tuple(capacities))
    cost = problem.cost(team_found)
    incumbent.prove_at_least(cost)
    search.start_from(entries)
    search.run(budget, enough=lambda: True)  # Only for its bound.
    if search.bound and incumbent.guide and incumbent.bound <= cost < incumbent.cost:
        steps = _SAME_TEAM_STEPS if len(problem.jobs) <= _SMALL_JOBS else float("inf")
        if all(each.is_met(team_found) for each in search.bound.requirements):
            prepared, within = PreparedProblem(problem), budget.part(0.8)
            attempt = FeasibilitySearch(prepared, team_found, incumbent.guide, options.seed)
            while attempt.distance and attempt.steps < steps and not within.exhausted:
                within.spend(attempt.advance())
            if not attempt.distance:
                incumbent.offer(attempt.schedule)
        search.run(budget, enough=lambda: incumbent.bound > cost)
    return search if incumbent.cost <= cost else None
