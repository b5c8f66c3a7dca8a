"""Resource levelling of a station, or of stations that share movable work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan, Status
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options
from taktline.solver.scheduling.finish_bounds import chain_bound
from taktline.solver.scheduling.problem import Schedule
from taktline.solver.station import reasons
from taktline.solver.station.builder import Terms
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.people.sparing import with_fewer_people
from taktline.solver.station.people.staffing import staff
from taktline.solver.station.postprocess import postprocessed_plans
from taktline.solver.station.results import empty_plan, entries_of, plant_plan
from taktline.solver.station.search import Search
from taktline.solver.station.workable import reserve_for_people, workable

Entries = Mapping[str, Sequence[PlannedOrder]]  # By station.

_ONE_SIZE_SHARE = 0.9  # With less, teams by shift come out larger on stations that are full.
_SPARING_SECONDS = 2.0
_WORKABLE_SHARE = 0.3  # Of the time limit, at most.
# Kept back from the search, for the crews and the explanations.
_POSTPROCESS_SHARE, _POSTPROCESS_SECONDS = 0.05, 1.5
# While there is no schedule: when to look for an infeasible subproblem, and for how long.
_FIRST_RUN_SHARE, _FIRST_RUN_SECONDS = 0.25, 2.0
_JOBS_SET_UP_PER_SECOND = 1500
_PART_SHARE, _PART_SECONDS = 0.15, 2.0
# Kept back only if no schedule has appeared by then, to find a longer cycle that works.
_FALLBACK_SHARE, _FALLBACK_SECONDS = 0.15, 6.0


def search_budget(budget: Budget) -> Budget:
    """A station's budget, less the time reserved for post-processing."""
    return budget.leaving(_POSTPROCESS_SHARE, _POSTPROCESS_SECONDS)


def level(
    plant: Plant, stations: Sequence[str], options: Options, initial: Entries | None = None
) -> PlanResult:
    """The cheapest plan found for these stations together, within their cycles."""
    budget = Budget.of(options)
    formulation = formulate(plant, stations)
    search = Search(formulation, options)
    if not search.incumbent.settled() and reasons.direct_conflict(formulation):
        search.incumbent.prove_infeasible()
    search.start_from(initial or {})
    searching = search_budget(budget).part(1 - reserve_for_people(plant, stations))
    try:
        _start_from_one_size(search, options, searching.part(_ONE_SIZE_SHARE))
        part = _run(search, formulation, options, searching)
    except MethodRefusedError as refusal:
        return without_schedule(plant, stations, "unknown", [str(refusal)])
    bound = formulation.money(search.proven_cost)
    if search.incumbent.best:
        named = partial(formulate, plant, stations, Terms(all_named=True))
        plans = first_plans(search, named, options, budget)
        return with_bound(plant, with_notes(plans, reasons.binding_constraints(search)), bound)
    if search.incumbent.infeasible and formulation.is_restricted:
        unposted = formulate(plant.model_copy(update={"postings": {}}), stations)
        if not (search.is_impossible or reasons.direct_conflict(unposted)):
            return without_schedule(plant, stations, "unknown", [reasons.restricted(formulation)])
        formulation, part = unposted, None
    if search.incumbent.infeasible:
        why = reasons.why_impossible(formulation, options, budget, part)
        return without_schedule(plant, stations, "infeasible", *why)
    why = reasons.why_none_found(formulation, options, budget)
    return with_bound(plant, without_schedule(plant, stations, "unknown", *why).stations, bound)


def first_plans(
    search: Search, named: Callable[[], Formulation], options: Options, budget: Budget
) -> list[StationPlan]:
    """The plans from a search's best schedule, where there is no earlier one to stay close to.

    `named` formulates the same question for the listed people alone.
    """
    formulation, plant = search.formulation, search.formulation.plant
    schedule = spared(search, budget.part(0.5, _SPARING_SECONDS), options.seed)
    plans = postprocessed_plans(
        formulation, schedule, budget.part(0.5 if plant.operators else 1), options.seed
    )
    may_lack = plant.operators and any(plan.team != "listed" for plan in plans)
    if may_lack and any(plan.shortages for plan in staff(plant, plans)):
        entries = {plan.station: plan.work_orders for plan in plans}
        within = search_budget(budget).part(0.9, _WORKABLE_SHARE * options.time_limit)
        if (other := workable(named(), plans, entries, options, within)) and other.incumbent.best:
            schedule = other.incumbent.best.schedule
            plans = postprocessed_plans(other.formulation, schedule, budget, options.seed)
    return with_finish_bound(plans, search)


def spared(search: Search, budget: Budget, seed: int) -> Schedule:
    """The best schedule, with as few listed people as are found to do."""
    formulation, best = search.formulation, search.incumbent.best
    assert best
    teams = {formulation.plant.station[name].team for name in formulation.stations}
    if teams == {"listed"} and best.schedule.crews:
        return with_fewer_people(formulation.problem, best.schedule, budget, seed)
    return best.schedule


def with_finish_bound(plans: list[StationPlan], search: Search) -> list[StationPlan]:
    """A station that is planned alone gets the finish that its chains force."""
    if len(plans) > 1 or search.formulation.is_restricted:
        return plans
    bound = min(chain_bound(search.formulation.problem), plans[0].finish or 0)
    return [plans[0].model_copy(update={"finish_bound": bound})]


def with_notes(plans: Sequence[StationPlan], notes: Sequence[str]) -> list[StationPlan]:
    """The first station carries the notes on them all."""
    return [plans[0].model_copy(update={"notes": (*notes, *plans[0].notes)}), *plans[1:]]


def _start_from_one_size(search: Search, options: Options, budget: Budget) -> None:
    """Teams by shift begin with the best team for all shifts, which is quicker to find."""
    formulation = search.formulation
    if search.incumbent.settled() or not any(r.shift for r in formulation.problem.resources):
        return
    stations = [
        each.model_copy(update={"team": "size"}) if each.team == "size by shift" else each
        for each in formulation.plant.stations
    ]
    one_size = formulate(formulation.plant.replace(stations=stations), formulation.stations)
    first = Search(one_size, replace(options, on_progress=lambda progress: None))
    first.run(budget)
    if first.incumbent.best:
        search.start_from(entries_of(first.formulation, first.incumbent.best.schedule))


def _run(
    search: Search, formulation: Formulation, options: Options, budget: Budget
) -> list[reasons.Rule] | None:
    """Search, and return a part of the station if that is what proved it impossible."""
    incumbent, whole = search.incumbent, budget.seconds_left
    if options.method != "auto":  # The paper's methods are compared on their own merits.
        search.run(budget)
        return None

    def run_giving_up_at(left: float) -> None:
        search.run(budget, lambda: not incumbent.best and budget.seconds_left <= left)

    patience = _FIRST_RUN_SECONDS + len(formulation.problem.jobs) / _JOBS_SET_UP_PER_SECOND
    run_giving_up_at(whole - min(whole * _FIRST_RUN_SHARE, patience))
    if incumbent.settled() or budget.exhausted:
        return None
    if not incumbent.best and (
        part := reasons.impossible_part(formulation, budget.part(_PART_SHARE, _PART_SECONDS))
    ):
        incumbent.prove_infeasible()
        return part
    run_giving_up_at(min(whole * _FALLBACK_SHARE, _FALLBACK_SECONDS))
    return None


def without_schedule(
    plant: Plant,
    stations: Sequence[str],
    status: Status,
    why: Sequence[str],
    working_cycle: int | None = None,
) -> PlanResult:
    """The first station carries the reasons; those that share its work point to them."""
    shared = [f"It shares movable work with {stations[0]}: see the reasons there."]
    plans = [empty_plan(plant, s, status, why if s == stations[0] else shared) for s in stations]
    if working_cycle:
        plans = [
            plan.model_copy(update={"shortest_cycle_time": max(working_cycle, plan.cycle_time)})
            for plan in plans
        ]
    return plant_plan(plant, plans)


def with_bound(plant: Plant, plans: Sequence[StationPlan], bound: float) -> PlanResult:
    """Add the bound on cost, which several stations share, and `optimal` if the goal is proven."""
    result = plant_plan(plant, plans)
    proof: dict[str, object] = {"lower_bound": bound}
    if result.cost is not None and result.cost <= bound + 1e-9:
        proof = {"lower_bound": result.cost}
    first = plans[0]
    if first.goal == "earliest finish":
        is_proven = first.finish is not None and first.finish == first.finish_bound
    else:
        is_proven = result.cost is not None and proof["lower_bound"] == result.cost
    if is_proven and result.status != "late":
        proof["status"] = "optimal"
    if len(plans) == 1:
        proof = proof | {"stations": (plans[0].model_copy(update=proof),)}
    return result.model_copy(update=proof)
