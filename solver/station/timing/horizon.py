"""How much time is enough for any work, by its links and dates."""

from collections.abc import Mapping, Sequence

from taktline.model.plant import Plant
from taktline.model.tables import Constraint, WorkOrder

_DAYS_IN_WEEK = 7


def last_release(plant: Plant, orders: Sequence[WorkOrder]) -> int:
    """The minute of the last Not before or Fixed start."""
    limits = {
        (station, limit)
        for order in orders
        for limit in (order.not_before, order.fixed_start)
        if limit is not None
        for station in order.stations
    }
    timelines = {station: plant.timeline(station) for station in {name for name, _ in limits}}
    return max((timelines[station].earliest(limit) for station, limit in limits), default=0)


def all_in_a_row(
    plant: Plant,
    stations: Sequence[str],
    orders: Sequence[WorkOrder],
    lengths: Mapping[str, int],
    rules: Sequence[Constraint],
) -> int:
    """All work and lags end to end, with a week for each rule that may need the right day."""
    lags = sum(max(0, r.lag_after(lengths[r.first])) for r in rules if r.type != "max lag")
    days = sum(order.uninterrupted for order in orders)
    days += sum(r.type == "same day" or (r.type, r.clock) == ("max lag", "elapsed") for r in rules)
    day = max(plant.calendar(name).day_minutes for name in stations)
    return sum(lengths[order.name] for order in orders) + lags + days * _DAYS_IN_WEEK * day
