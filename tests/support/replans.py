"""Short ways to report progress at a station and to plan it again."""

from taktline.api.replanning import current_state
from taktline.model.tables import Actual, Constraint
from taktline.model.verify import verify_plan
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_from
from tests.support.stations import solved


def link(first, second, kind="precedence", lag=0):
    return Constraint(type=kind, first=first, second=second, lag=lag)


def published(plant, **starts):
    """A plan with these work orders at these minutes, which the plant does not demand."""
    pinned = [
        o.model_copy(update={"not_before": starts[o.name], "due": starts[o.name] + o.duration})
        for o in plant.work_orders
    ]
    return solved(plant.replace(work_orders=pinned))


def reported(plant, **reports):
    """The plant with (start, end, remaining) in working minutes for each work order named."""
    timeline, actuals = plant.timeline(plant.stations[0].name), []
    for name, given in reports.items():
        start, end, remaining = (*given, None, None)[:3]
        actuals.append(
            Actual(
                work_order=name,
                start=None if start is None else timeline.start_at(start),
                end=None if end is None else timeline.end_at(end),
                remaining=remaining,
            )
        )
    return plant.replace(actuals=actuals)


def plan_at(plant, options, previous, as_of):
    return plan_from(current_state(plant, previous, None, as_of)[0], options)


def replanned(plant, previous, now, **reports):
    """The verified plan from `now`, which is a working minute or a moment."""
    actuals = reported(plant, **reports).actuals if reports else None
    as_of = plant.timeline(plant.stations[0].name).start_at(now) if isinstance(now, int) else now
    state, _ = current_state(plant, previous, actuals, as_of)
    plant, plan = state.plant, plan_from(state, Options(effort=40))
    assert plan.status != "unknown", [each.reasons for each in plan.stations]
    assert verify_plan(plant, plan) == []
    return plan


def entries(plan):
    return {entry.work_order: entry for each in plan.stations for entry in each.work_orders}


def times(plan):
    return {name: (entry.start, entry.end) for name, entry in entries(plan).items()}


def changed(plan):
    return {c.work_order: c.kind for each in plan.stations for c in each.replan.changes}
