"""What differs from the previous plan."""

from collections.abc import Sequence

from taktline.model.results.plan import Change, PlannedOrder, StationPlan


def changes(
    plan: StationPlan, group: Sequence[StationPlan], previous_plans: Sequence[StationPlan]
) -> tuple[Change, ...]:
    """A station's changes, given the present and previous plans of all that share its work."""
    earlier = {e.work_order: (each.station, e) for each in previous_plans for e in each.work_orders}
    present = {entry.work_order for each in group for entry in each.work_orders}
    found = []
    for entry in plan.work_orders:
        if entry.work_order not in earlier:
            found.append(Change(work_order=entry.work_order, kind="added"))
        elif change := _change(plan.station, entry, *earlier[entry.work_order]):
            found.append(change)
    found += [
        Change(work_order=name, kind="removed", before=entry)
        for name, (station, entry) in earlier.items()
        if station == plan.station and name not in present
    ]
    return tuple(found)


def _change(station: str, entry: PlannedOrder, was_at: str, before: PlannedOrder) -> Change | None:
    name = entry.work_order
    if entry.state != "planned":
        return None
    if was_at != station:
        return Change(work_order=name, kind="moved", before=before, from_station=was_at)
    if entry.starts_at != before.starts_at:
        return Change(work_order=name, kind="moved", before=before)
    if (entry.end - entry.start, entry.operators) != (before.end - before.start, before.operators):
        return Change(work_order=name, kind="resized", before=before)
    if {*entry.crew, *entry.also_crew} != {*before.crew, *before.also_crew}:
        return Change(work_order=name, kind="crew", before=before)
    return None


def with_changes_of_hands(plan: StationPlan, before: StationPlan | None) -> StationPlan:
    """A staffed plan whose changes also list the work that goes to other people."""
    if not (plan.replan and before and before.cycle == plan.cycle) or plan.stale_since:
        return plan
    earlier = {entry.work_order: entry for entry in before.work_orders}
    changed = {change.work_order for change in plan.replan.changes}
    more = [
        Change(work_order=entry.work_order, kind="crew", before=old)
        for entry in plan.work_orders
        if entry.state == "planned" and entry.work_order not in changed
        if (old := earlier.get(entry.work_order)) and old.people
        if {(s.operator, s.shift) for s in old.people}
        - {(s.operator, s.shift) for s in entry.people}
    ]
    replan = plan.replan.model_copy(update={"changes": (*plan.replan.changes, *more)})
    return plan.model_copy(update={"replan": replan})
