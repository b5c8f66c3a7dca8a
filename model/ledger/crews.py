"""The crew that does reported work, and its standard time."""

from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.model.tables import Mode, WorkOrder


def crew_mode(plant: Plant, order: WorkOrder, entry: PlannedOrder | None) -> Mode:
    """The crew that it was given, with today's standard time; for new work, the least crew."""
    modes = plant.modes(order)
    if entry is None or (entry.profile and entry.profile not in plant.profile):
        return min(modes, key=lambda mode: mode.operators)
    start, end = entry.standard or (entry.start, entry.end)
    same = [m for m in modes if (m.profile, m.operators) == (entry.profile, entry.operators)]
    kept = {k: n for k, n in (entry.resources or {}).items() if k in plant.resource}
    return min(
        same,
        key=lambda mode: (mode.resources != kept, abs(mode.duration - (end - start))),
        default=Mode(
            profile=entry.profile,
            operators=entry.operators,
            duration=end - start,
            resources=kept,
        ),
    )


def standard_time(plant: Plant, cycle: Cycle, name: str, plan: StationPlan | None) -> int:
    """The minutes that the whole of a cycle's work order takes with the crew that does it."""
    if work := next((each for each in cycle.travelled if each.work_order == name), None):
        return travelled_time(plant, work)
    entry = next((e for e in plan.work_orders if e.work_order == name), None) if plan else None
    order = plant.work_order.get(name)
    return crew_mode(plant, order, entry).duration if order else 0


def travelled_time(plant: Plant, work: OpenWork) -> int:
    """The same for work that has travelled, whose plans hold only a part of it."""
    order = plant.work_order.get(work.work_order)
    modes = plant.modes(order) if order else ()
    return min((m.duration for m in modes if m.operators == work.operators), default=work.duration)
