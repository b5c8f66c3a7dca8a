"""The plan compared with the actuals: standard times, work order states and slip."""

from collections import Counter
from datetime import datetime
from itertools import accumulate
from typing import NamedTuple

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.model.tables import Actual
from taktline.templates.plan.periods import Period, merged, without


class Progress(NamedTuple):
    """Shares of the standard work, `done` and `due` by the first plan; and the minutes of slip."""

    done: float
    due: float
    slip: int


class Load(NamedTuple):
    """From each of `times` on, so many of a profile are at work. `peak` is that from now on."""

    times: list[int]
    levels: list[int]
    peak: int


def now_minute(station: StationPlan) -> int:
    """The minute from which the station was planned."""
    return station.replan.now if station.replan else 0


def is_under_way(station: StationPlan) -> bool:
    """Whether the station has a schedule, and its cycle or some of its work has begun."""
    begun = now_minute(station) > 0 or any(each.state != "planned" for each in station.work_orders)
    return station.has_schedule and begun


def is_assumed(station: StationPlan) -> bool:
    """Whether, for lack of actuals, past work is assumed to have gone to plan."""
    return bool(station.replan and station.replan.assumed)


def is_reported(station: StationPlan, order: PlannedOrder) -> bool:
    """Whether the work order's times are actuals."""
    return order.state != "planned" and not is_assumed(station)


def actuals(station: StationPlan) -> dict[str, Actual]:
    """The actuals that the plan used, by work order."""
    return {each.work_order: each for each in station.replan.actuals} if station.replan else {}


def pause(station: StationPlan, order: PlannedOrder) -> list[Period]:
    """The time from now in which started work stands still, if there is any."""
    now = now_minute(station)
    return [(now, order.resumes)] if order.resumes and order.resumes > now else []


def pauses(station: StationPlan, order: PlannedOrder) -> list[Period]:
    """All the time in which it stood or will stand still."""
    return merged([*order.pauses, *pause(station, order)])


def running(station: StationPlan, order: PlannedOrder) -> list[Period]:
    """When a work order holds its people."""
    return without([(order.start, order.end)], pauses(station, order))


def remaining(station: StationPlan, order: PlannedOrder) -> int:
    """The minutes that started work still takes."""
    return order.end - max(now_minute(station), order.resumes or 0)


def load(station: StationPlan, profile: str) -> Load:
    """The operators of a profile at work over time, further people included."""
    now, team = now_minute(station), station.operators[profile]
    steps = Counter({0: 0, now: 0})
    for order in station.work_orders:
        if seats := order.seats.get(profile):
            for start, end in running(station, order):
                steps[start] += seats
                steps[end] -= seats
    times = sorted(steps)
    # Actuals may overlap for one operator, so the count is capped at the team's size.
    levels = [min(team, level) for level in accumulate(steps[time] for time in times)]
    return Load(times, levels, max(levels[times.index(now) :]))


def at_standard_times(timeline: Timeline, order: PlannedOrder) -> PlannedOrder | None:
    """The work order at its planned times. None if it has begun and has no standard times."""
    if order.state == "planned":
        return order
    if order.standard is None:
        return None
    start, end = order.standard
    if order.standard_at:
        starts_at, ends_at = order.standard_at
    elif start == end == order.start == order.end:
        return order  # Between two shifts, only its own date tells which is meant.
    else:
        ends_at = timeline.end_at(end)
        starts_at = timeline.start_at(start) if end > start else ends_at
    update = {"start": start, "end": end, "starts_at": starts_at, "ends_at": ends_at}
    return order.model_copy(update=update)


def standard_minutes(plant: Plant, order: PlannedOrder) -> int:
    """The work order's standard duration for its crew, by its clock, whatever it actually took."""
    if order.standard or order.clock == "elapsed":
        return order.standard_length
    if order.state != "planned" and not order.travelled_from:
        for mode in plant.modes(plant.work_order[order.work_order]):
            if (mode.profile, mode.operators) == (order.profile, order.operators):
                return mode.duration
    return order.end - order.start


def headcount(order: PlannedOrder) -> int:
    """Its crew and its further people."""
    return order.operators + sum(order.also.values())


def work_ends_at(station: StationPlan) -> datetime | None:
    """When its last work order ends, if it has any."""
    orders = station.work_orders
    return max(orders, key=lambda order: (order.end, order.ends_at)).ends_at if orders else None


def progress(plant: Plant, station: StationPlan) -> Progress:
    """Progress in operator-minutes of standard time. Started work counts less what remains."""
    now, total, done, due = now_minute(station), 0, 0, 0.0
    for order in station.work_orders:
        minutes = standard_minutes(plant, order)
        people = headcount(order)
        total += people * minutes
        if order.state != "planned":
            rest = remaining(station, order) if order.state == "started" else 0
            done += people * max(0, minutes - rest)
        start, end = order.first or order.standard or (order.start, order.end)
        due += people * minutes * min(1, max(0, now - start) / max(1, end - start))
    first_ends = [order.first[1] for order in station.work_orders if order.first]
    slip = max(order.end for order in station.work_orders) - max(first_ends) if first_ends else 0
    return Progress(done / max(1, total), due / max(1, total), slip)
