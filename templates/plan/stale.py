"""Drawing a stale plan, which may name stations, work or profiles that today's input lacks."""

from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.tables import Profile, Station, WorkOrder


def plant_as_planned(plant: Plant, plan: PlanResult) -> Plant:
    """Today's plant, with the starts of the stale plans and a placeholder for each missing name."""
    stale = [each for each in plan.stations if each.stale_since]
    if not stale:
        return plant
    stations, orders, profiles = dict(plant.station), dict(plant.work_order), dict(plant.profile)
    for each in stale:
        name = each.station
        today = stations.setdefault(name, Station(name=name, cycle_time=each.cycle_time))
        if each.starts_at and not (
            today.start and plant.timeline(name).start_at(0) == each.starts_at
        ):
            stations[name] = today.model_copy(update={"start": each.starts_at})
        for order in each.work_orders:
            start, end = order.standard or (order.start, order.end)
            placeholder = WorkOrder(name=order.work_order, stations=(name,), duration=end - start)
            orders.setdefault(order.work_order, placeholder)
        seated = (seat.profile for o in each.work_orders for seat in (*o.people, *o.vacancies))
        own = (name for o in each.work_orders for name in (o.profile, *o.also) if name)
        for profile in dict.fromkeys((*each.operators, *own, *seated)):
            profiles.setdefault(profile, Profile(name=profile))
    return plant.replace(
        stations=tuple(stations.values()),
        work_orders=tuple(orders.values()),
        profiles=tuple(profiles.values()),
    )


def has_other_calendar(plant: Plant, station: StationPlan) -> bool:
    """Whether a stale plan's minutes no longer stand for the dates that they did."""
    if not (station.stale_since and station.ends_at and station.has_schedule):
        return False
    return plant.timeline(station.station).end_at(station.cycle_end) != station.ends_at


def stale_remarks(plant: Plant, station: StationPlan) -> list[str]:
    """What the reader of a stale plan must know."""
    if not station.stale_since:
        return []
    since = station.stale_since.astimezone(plant.zone)
    remarks = [
        f"Stale: not planned since {since:%a %d %b %Y %H:%M}. This is the last good plan, "
        "without any later input or report."
    ]
    if has_other_calendar(plant, station):
        remarks.append(
            "The calendar has changed since, so the grid's dates may be wrong. "
            "Take the times from the work lists."
        )
    return remarks
