"""What another tool's plan may leave out, worked out as the verifier reads it."""

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.verify.station.dates import cycle_start
from taktline.model.verify.station.schedule import Schedule


def completed_plan(plant: Plant, plan: StationPlan) -> StationPlan:
    """The plan with its cycle's dates, resources, further people and clocks, if it has none."""
    if plan.starts_at or not (start := cycle_start(plant, plan)):
        return plan
    schedule = Schedule.of(plant, plan)
    needs = {
        each.name: {
            "resources": dict(each.resources),
            "also": each.entry.also,
            "clock": each.order.clock,
        }
        for each in schedule.activities
    }
    timeline = Timeline(schedule.calendar, start)
    cycle_end = timeline.after_regular(plan.cycle_time)
    update = {
        "starts_at": start,
        "ends_at": timeline.end_at(cycle_end),
        "overtime": cycle_end - plan.cycle_time,
        "resources": schedule.resources,
        "work_orders": tuple(
            each.model_copy(update=needs.get(each.work_order, {"resources": None}))
            for each in plan.work_orders
        ),
    }
    return plan.model_copy(update=update)
