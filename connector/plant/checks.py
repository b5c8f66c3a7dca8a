"""Faults that show only when rows are read together.

What can never be right is an error. A limit that is merely too tight is a warning, so that the
other stations still get their plans.
"""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from taktline.connector.plant.modes import PlainMode, extreme_modes, working_minutes
from taktline.connector.plant.orders import Order
from taktline.connector.plant.site import Site
from taktline.connector.tables.rows import Row
from taktline.model.calendar import Calendar, Timeline
from taktline.model.tables import WorkOrder
from taktline.model.wording import listed

_NO_PLAN = "The station can have no plan like this."
# Some teams and goals, which a flag may choose, give a late plan where others give none.
NOT_IN_TIME = "No plan can end it in time like this."


class Cycle(NamedTuple):
    """The working minutes that a station has, and a clause that says so."""

    minutes: int
    words: str


def check_orders(orders: dict[str, Order], site: Site, products: list[set[str]]) -> None:
    """Flag work orders that do not fit, even with a station to themselves.

    `products` holds the work of each kind of product. With any, stations have no one Start.
    """
    timelines = {
        name: Timeline(site.calendars[name], station.start)
        for name, station in site.stations.items()
        if station.start and not products
    }
    cycles = cycles_of(site, products)
    for row, stations, order in orders.values():
        if order is None:
            continue
        modes = extreme_modes(order)
        if order.areas:
            _check_room(row, order, modes, site)
        if order.resources or order.modes:
            _check_resources(row, order, modes, site)
        is_needed = not products or any(order.name in work for work in products)
        if is_needed and len(stations) == 1 and stations[0] in site.stations:
            station = site.stations[stations[0]]
            if station.max_operators is not None and station.max_operators < (
                crew := _fewest_people(order, modes)
            ):
                message = f"It needs {crew} operators; {station.name} has {station.max_operators}."
                remedy = "Use a smaller crew, or raise the station's Max operators."
                row.flag("warning", _crew_column(row), f"{message} {_NO_PLAN}", remedy)
            shortest, timeline = working_minutes(order)[0], timelines.get(station.name)
            if _check_window(row, order, shortest, cycles[station.name], timeline):
                _check_fixed_start(row, order, shortest, cycles[station.name], timeline)
            if order.uninterrupted:
                _check_day(row, shortest, site.calendars[station.name])


def cycles_of(site: Site, products: list[set[str]]) -> dict[str, Cycle]:
    """Each station's cycle, with its overtime."""
    cycles = {}
    for name, station in site.stations.items():
        minutes = site.cycle_minutes(name, is_dated=not products)
        overtime = " with overtime" if minutes > station.cycle_time else ""
        cycles[name] = Cycle(minutes, f"the cycle time is {minutes} min{overtime}")
    return cycles


def _fewest_people(order: WorkOrder, modes: Sequence[PlainMode]) -> int:
    further = sum(order.also_needs.values())
    return min(mode.operators + further if mode.duration else 0 for mode in modes)


def _crew_column(row: Row) -> str:
    return next(filter(row.has, ("Operators", "Min operators", "Also needs")), "Work order")


def _check_room(row: Row, order: WorkOrder, modes: Sequence[PlainMode], site: Site) -> None:
    if not all(mode.duration for mode in modes):
        return  # A milestone takes no room.
    crew = _fewest_people(order, modes)
    too_small = {
        station: f'"{area.name}" at {station} holds {area.capacity} (counted in {area.counts})'
        for station in order.stations
        for name in order.areas
        if (area := site.area(name, station))
        and area.capacity is not None
        and area.capacity < (crew if area.counts == "operators" else 1)
    }
    if len(too_small) == len(order.stations):
        message = (
            f'"{order.name}" needs a crew of at least {crew}, but the area '
            f"{listed(too_small.values())}."
        )
        column = _crew_column(row) if crew > 1 and not order.modes else "Areas"
        row.error(column, message, "Allow a smaller crew, or raise the Capacity in Areas.")


def _check_resources(row: Row, order: WorkOrder, modes: Sequence[PlainMode], site: Site) -> None:
    shortages = [
        [
            f'{amount} of "{name}", whose Capacity is {resource.capacity}'
            for name, amount in (order.resources | mode.resources).items()
            if (resource := site.resources[name]).capacity is not None
            and amount > resource.capacity
            and (mode.duration or resource.type == "consumable")
        ]
        for mode in modes
    ]
    if all(shortages):
        message = f"It needs {shortages[0][0]}. {_NO_PLAN}"
        row.flag("warning", "Resources", message, "Lower the amount, or raise the Capacity.")


def _check_window(
    row: Row, order: WorkOrder, minutes: int, cycle: Cycle, timeline: Timeline | None
) -> bool:
    """Whether the work fits between its limits."""
    opens = order.not_before if isinstance(order.not_before, int) else 0
    closes = order.due if isinstance(order.due, int) else cycle.minutes
    if timeline and order.not_before is not None:
        opens = timeline.earliest(order.not_before)
    if timeline and order.due is not None:
        closes = timeline.latest(order.due)
    if minutes > cycle.minutes:
        column = next(filter(row.has, ("Duration", "Workload")), "Work order")
        message = f"It takes at least {minutes} min, and {cycle.words}."
        remedy = "Check the units, or allow a larger crew or a longer cycle."
    elif opens + minutes > cycle.minutes:
        column, remedy = "Not before", "Check it against the station's Start and Cycle time."
        message = f"This leaves less of the cycle than the {minutes} min that the work takes."
        message = message if minutes else "This is after the end of the cycle."
    elif closes < 0:
        column, remedy = "Due", "Check it against the station's Start."
        message = "It is due before the station starts."
    elif opens + minutes > closes:
        column, remedy = "Due", "Check it against the Not before and the station's Start."
        message = f"It is due before the {minutes} min that it takes can have passed."
        message = message if minutes else "It is due before it may start."
    else:
        return True
    row.flag("warning", column, f"{message} {NOT_IN_TIME}", remedy)
    return False


def _check_fixed_start(
    row: Row, order: WorkOrder, minutes: int, cycle: Cycle, timeline: Timeline | None
) -> None:
    fixed = order.fixed_start
    if fixed is None or row.has("Actual start") or row.has("Actual end"):
        return
    if isinstance(fixed, int):
        start = fixed
    elif timeline is None:
        return
    else:
        start = timeline.earliest(fixed)
    if timeline and not isinstance(fixed, int) and timeline.latest(fixed) < 0:
        message = "It is to start before the station does."
    elif start + minutes > cycle.minutes:
        message = "From this start it ends after the cycle."
    elif timeline and minutes and isinstance(fixed, datetime) and not _is_worked(fixed, timeline):
        message = "It is to start outside working time."
    elif timeline and type(fixed) is date and timeline.latest(fixed) == start:
        message = "No shift starts on that date."
    else:
        return
    column = next(filter(row.has, ("Fixed start", "Constraint date")), "Work order")
    message = f"{message} Unless it has begun, no plan is on time like this."
    row.flag("warning", column, message, "Check it against the station's Start and Shifts.")


def _is_worked(when: datetime, timeline: Timeline) -> bool:
    return timeline.minute_at(when + timedelta(minutes=1)) > timeline.minute_at(when)


def _check_day(row: Row, minutes: int, calendar: Calendar) -> None:
    days = [calendar.stretches(weekday) for weekday in range(7)]
    longest = max(sum(last - first for first, last, _ in day) for day in days)
    if minutes > longest and not calendar.overtime:
        message = f"It takes at least {minutes} min, and no working day has over {longest}."
        remedy = "Split the work, allow a larger crew, or clear Uninterrupted."
        row.flag("warning", "Uninterrupted", f"{message} {_NO_PLAN}", remedy)
