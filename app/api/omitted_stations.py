"""Keeping the previous plans of the stations that a run leaves out."""

from datetime import datetime

from taktline.connector.plant.actual_rows import accumulated
from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, Replan, StationPlan, is_of_earlier_cycle
from taktline.model.verify import verify_plan
from taktline.solver.station.groups import station_groups
from taktline.solver.station.levelling import with_bound
from taktline.solver.station.planning import assemble_plan
from taktline.solver.station.results import plant_plan


def with_other_stations(
    plant: Plant, fresh: PlanResult, previous: PlanResult, as_of: datetime
) -> PlanResult:
    """Add the previous plans of the stations that `fresh` leaves out.

    One that no longer passes the verifier, since time has passed or the input changed, is marked
    stale.
    """
    planned = {each.station for each in fresh.stations}
    left_out = {each.station: each for each in previous.stations if each.station not in planned}
    parts = []
    for group in station_groups(plant):
        if plans := [
            _kept_plan(plant, left_out[name], as_of) for name in group if name in left_out
        ]:
            if verify_plan(plant, _group_plan(plant, plans).model_copy(update={"as_of": as_of})):
                stale = [{"stale_since": each.stale_since or as_of} for each in plans]
                plans = [p.model_copy(update=mark) for p, mark in zip(plans, stale, strict=True)]
            parts.append(_group_plan(plant, plans))
    return assemble_plan(plant, [fresh, *parts], previous, as_of) if parts else fresh


def _group_plan(plant: Plant, plans: list[StationPlan]) -> PlanResult:
    bound = plans[0].replan.joint_bound if plans[0].replan else None
    return plant_plan(plant, plans) if bound is None else with_bound(plant, plans, bound)


def _kept_plan(plant: Plant, plan: StationPlan, as_of: datetime) -> StationPlan:
    """The previous plan with the new actuals added, for the run that next plans this station."""
    replan = plan.replan or Replan()
    here = {entry.work_order for entry in plan.work_orders}
    here |= {order.name for order in plant.work_orders if order.stations == (plan.station,)}
    # A stored Remaining counts from when the plan was made, and a new one from `as_of`.
    timeline = Timeline(plant.calendar(plan.station), plan.starts_at or as_of)
    passed = max(0, timeline.earliest(as_of) - replan.now)
    new = [
        each.model_copy(update={"remaining": each.remaining + passed}) if each.remaining else each
        for each in plant.actuals
        if each.work_order in here and not is_of_earlier_cycle(each, replan.reports_from)
    ]
    actuals = accumulated(replan.actuals, new)
    update = {"actuals": actuals, "changes": (), "previous_operators": plan.operators}
    return plan.model_copy(update={"replan": replan.model_copy(update=update)})
