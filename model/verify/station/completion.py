"""What another tool's plan may leave out, worked out as the verifier reads it."""

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.verify.station.dates import cycle_start
from taktline.model.verify.station.schedule import Schedule


def completed_plan(plant: Plant, plan: StationPlan) -> StationPlan:
    """The plan with its cycle's dates and its resources, where it does not state them."""
    if plan.starts_at or not (start := cycle_start(plant, plan)):
        return plan
    schedule = Schedule.of(plant, plan)
    needs = {activity.name: dict(activity.resources) for activity in schedule.activities}
    update = {
        "starts_at": start,
        "ends_at": Timeline(plant.calendar(plan.station), start).end_at(plan.cycle_time),
        "resources": schedule.resources,
        "work_orders": tuple(
            e.model_copy(update={"resources": needs.get(e.work_order)}) for e in plan.work_orders
        ),
    }
    return plan.model_copy(update=update)
