"""Resource levelling of a station, or of stations that share movable work."""

from collections.abc import Sequence

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan, Status
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options
from taktline.solver.station import reasons
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.postprocess import postprocessed_plans
from taktline.solver.station.results import empty_plan, plant_plan
from taktline.solver.station.search import Search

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


def level(plant: Plant, stations: Sequence[str], options: Options) -> PlanResult:
    """The best plan found for these stations together, within the options' limits."""
    budget = Budget.of(options)
    formulation = formulate(plant, stations)
    search = Search(formulation, options)
    incumbent = search.incumbent
    if not incumbent.settled() and reasons.direct_conflict(formulation):
        incumbent.prove_infeasible()
    try:
        part = _run(search, formulation, options, search_budget(budget))
    except MethodRefusedError as refusal:
        return without_schedule(plant, stations, "unknown", [str(refusal)])
    bound = formulation.money(incumbent.bound)
    if incumbent.best:
        plans = postprocessed_plans(
            search.formulation, incumbent.best.schedule, budget, options.seed
        )
        notes = tuple(reasons.binding_constraints(search))
        plans[0] = plans[0].model_copy(update={"notes": (*notes, *plans[0].notes)})
        return with_bound(plant, plans, bound)
    if incumbent.infeasible:
        why = reasons.why_impossible(formulation, options, budget, part)
        return without_schedule(plant, stations, "infeasible", *why)
    why = reasons.why_none_found(formulation, options, budget)
    return with_bound(plant, without_schedule(plant, stations, "unknown", *why).stations, bound)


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
    """Add the lower bound, and `optimal` if it is met. Several stations have a joint bound only."""
    result = plant_plan(plant, plans)
    proof: dict[str, object] = {"lower_bound": bound}
    if result.cost is not None and result.cost <= bound + 1e-9:
        proof = {"status": "optimal", "lower_bound": result.cost}
    if len(plans) == 1:
        proof = proof | {"stations": (plans[0].model_copy(update=proof),)}
    return result.model_copy(update=proof)
