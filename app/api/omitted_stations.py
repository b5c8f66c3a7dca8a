"""Keeping the previous plans of the stations that a run leaves out."""

from taktline.model.ledger.state import PlantState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, Replan, StationPlan
from taktline.model.verify import verify_plan
from taktline.solver.station.levelling import with_bound
from taktline.solver.station.planning import assemble_plan, groups_of
from taktline.solver.station.results import plant_plan


def with_other_stations(state: PlantState, fresh: PlanResult) -> PlanResult:
    """Add the previous plans of the stations that `fresh` leaves out.

    One that no longer passes the verifier, since time has passed or the input changed, is marked
    stale. The ledger keeps its new reports for the run that next plans it.
    """
    planned, previous = {each.station for each in fresh.stations}, state.previous
    left_out = (
        {e.station: e for e in previous.stations if e.station not in planned} if previous else {}
    )
    parts = []
    for group in groups_of(state):
        if plans := [_unchanged(left_out[name]) for name in group.states if name in left_out]:
            part = _group_plan(state.plant, plans)
            has_moved_on = any(each.cycle != group.states[each.station].cycle.id for each in plans)
            if has_moved_on or verify_plan(state.plant, state.recorded_in(part)):
                stale = [{"stale_since": each.stale_since or state.as_of} for each in plans]
                plans = [p.model_copy(update=mark) for p, mark in zip(plans, stale, strict=True)]
            parts.append(_group_plan(state.plant, plans))
    if not parts:
        return fresh
    return state.recorded_in(assemble_plan(state.plant, [fresh, *parts], previous))


def _group_plan(plant: Plant, plans: list[StationPlan]) -> PlanResult:
    bound = plans[0].replan.joint_bound if plans[0].replan else None
    return plant_plan(plant, plans) if bound is None else with_bound(plant, plans, bound)


def _unchanged(plan: StationPlan) -> StationPlan:
    update = {"changes": (), "previous_operators": plan.operators}
    return plan.model_copy(update={"replan": (plan.replan or Replan()).model_copy(update=update)})
