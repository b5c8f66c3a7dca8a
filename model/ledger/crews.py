"""The crew that does reported work, its standard time, and when it stood still."""

import sys

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.results.plan import PlannedOrder, Seat, StationPlan
from taktline.model.tables import Mode, WorkOrder


def crew_mode(plant: Plant, order: WorkOrder, entry: PlannedOrder | None) -> Mode:
    """The crew that it was given, with today's standard time; for new work, the least crew."""
    modes = plant.modes(order)
    if (
        entry is None
        or "elapsed" in (order.clock, entry.clock)
        or (entry.profile and entry.profile not in plant.profile)
    ):
        return min(modes, key=lambda mode: mode.operators)
    same = [m for m in modes if (m.profile, m.operators) == (entry.profile, entry.operators)]
    kept = {k: n for k, n in (entry.resources or {}).items() if k in plant.resource}
    also = {k: n for k, n in entry.also.items() if k in plant.profile}
    mode = min(
        same,
        key=lambda m: (
            m.resources != kept,
            m.also != also,
            abs(m.duration - entry.standard_length),
        ),
        default=Mode(
            profile=entry.profile,
            operators=entry.operators,
            duration=entry.standard_length,
            resources=kept,
        ),
    )
    return mode if mode.also == also else mode.model_copy(update={"also": also})


def seats_by_position(
    plan: StationPlan, entry: PlannedOrder, timeline: Timeline, times: tuple[int, int]
) -> list[Seat]:
    """For a plan that names people only by position: who held the crew's between two minutes."""
    positions = {each.position: each for each in plan.positions or ()}
    if not any(each.names for each in positions.values()):
        return []
    start, end = times[0], max(times[1], times[0] + 1)
    shifts = dict.fromkeys(span.shift for span in timeline.spans(end) if span.end > start)
    crew_shifts = timeline.calendar.crew_shifts
    return [
        Seat(
            operator=each.names.get(crew_shifts[shift]),
            profile=each.profile,
            shift=shift,
            position=each.position,
        )
        for shift in shifts
        for each in filter(None, map(positions.get, (*entry.crew, *entry.also_crew)))
    ]


def pauses(
    plan: StationPlan | None, entry: PlannedOrder | None, since: int = 0, until: int = sys.maxsize
) -> tuple[tuple[int, int], ...]:
    """When, between two minutes, a plan and those before it had a work order stand still."""
    found = list(entry.pauses) if entry else []
    if entry and entry.resumes and plan and plan.replan:
        goes_on = found and found[-1][1] == plan.replan.now
        found.append((found.pop()[0] if goes_on else plan.replan.now, entry.resumes))
    cut = ((max(start, since), min(end, until)) for start, end in found)
    return tuple((start, end) for start, end in cut if start < end)


def waited(
    plan: StationPlan | None, entry: PlannedOrder | None, since: int, until: int = sys.maxsize
) -> int:
    """The minutes of those `pauses`."""
    return sum(end - start for start, end in pauses(plan, entry, since, until))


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
