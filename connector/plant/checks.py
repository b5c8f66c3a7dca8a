"""Faults that show only when rows are read together.

What can never be right is an error. A limit that is merely too tight is a warning, so that the
other stations still get their plans.
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple

from taktline.connector.plant.links.reading import Link
from taktline.connector.plant.orders import Order
from taktline.connector.plant.site import Site
from taktline.connector.tables.precedence import find_loops, topological_order
from taktline.connector.tables.rows import Row
from taktline.model.calendar import Timeline
from taktline.model.plant import crew_minutes
from taktline.model.tables import WorkOrder
from taktline.model.wording import listed

_NO_PLAN = "The station can have no plan like this."
# Some teams and goals, which a flag may choose, give a late plan where others give none.
_NOT_IN_TIME = "No plan can end it in time like this."
_MOST_SHOWN = 10  # Of the work orders in a chain.


class _Mode(NamedTuple):
    """A mode, without the cost of validating one."""

    operators: int
    duration: int
    resources: dict[str, int]


class _Cycle(NamedTuple):
    """The working minutes that a station has, and a clause that says so."""

    minutes: int
    words: str


def check_links(links: list[Link], orders: dict[str, Order], site: Site) -> None:
    """Flag loops, and constraints that conflict with the order of the stations."""
    ordered = [link for link in links if link.rule.is_ordered]
    _check_loops(ordered)
    _check_chains(ordered, orders, site)
    position = site.position
    for rule, row, column in links:
        firsts, seconds = orders[rule.first].stations, orders[rule.second].stations
        if firsts == seconds or not (firsts and seconds) or set(firsts) & set(seconds):
            continue
        pair = f'"{rule.first}" is at {listed(firsts)} and "{rule.second}" at {listed(seconds)}'
        if rule.needs_one_station:
            message = f"A {rule.type} rule needs both at one station, but {pair}."
            row.error(column, message, "Move one of them, or use a precedence.")
        elif not rule.is_ordered:
            message = f"The rule has no effect, as stations are planned apart: {pair}."
            row.flag("warning", column, message, "Check their stations, or delete the row.")
        elif position[firsts[0]] > position[seconds[-1]]:
            message = f"The predecessor can only be at a later station: {pair}."
            row.error(column, message, "Move one of them, or check the order of the Stations rows.")
        elif rule.lag:
            message = f"The Lag has no effect, as time is not counted across stations: {pair}."
            remedy = f'Give "{rule.second}" a Not before instead.'
            row.flag("warning", "Lag" if column == "From" else column, message, remedy)


def _check_chains(links: list[Link], orders: dict[str, Order], site: Site) -> None:
    """Push movable work down the line behind its predecessors, and flag where that must fail."""
    if all(len(order.stations) < 2 for order in orders.values()):
        return
    position = site.position
    behind: dict[str, list[tuple[str, Link]]] = defaultdict(list)
    for link in links:
        rule = link.rule
        firsts, seconds = orders[rule.first].stations, orders[rule.second].stations
        if not (firsts and seconds) or position[firsts[0]] > position[seconds[-1]]:
            continue  # check_links flags a link that fails by itself.
        if rule.needs_one_station:
            if set(firsts).isdisjoint(seconds):
                continue
            behind[rule.second].append((rule.first, link))
        behind[rule.first].append((rule.second, link))
    earliest = {name: order.stations[0] for name, order in orders.items() if order.stations}
    pushed_by: dict[str, str] = {}
    waiting, failed = list(behind), set()
    while waiting:
        name = waiting.pop()
        here, cause = earliest[name], pushed_by.get(name, name)
        for other, link in behind.get(name, ()):
            if position[earliest[other]] >= position[here] or other in failed:
                continue
            stations = orders[other].stations
            if left := [each for each in stations if position[each] >= position[here]]:
                earliest[other], pushed_by[other] = left[0], cause
                waiting.append(other)
                continue
            failed.add(other)
            message = (
                f'Through its links to "{cause}", "{name}" can only be at {here} or a later '
                f'station, but "{other}" is at {listed(stations)}.'
            )
            link.row.error(link.column, message, "Move one of them, or remove a link of the chain.")


def _check_loops(links: list[Link]) -> None:
    by_pair = {(link.rule.first, link.rule.second): link for link in links}
    for loop in find_loops(by_pair):
        chain = [by_pair[pair] for pair in pairwise(loop)]
        numbers: dict[str, set[int]] = defaultdict(set)
        for link in chain:
            numbers[link.row.mapping.table.name].add(link.row.raw.number)
        places = " or ".join(
            f"{table} {'rows' if len(rows) > 1 else 'row'} {listed(map(str, sorted(rows)))}"
            for table, rows in numbers.items()
        )
        message = f"These work orders wait for each other in a loop: {' → '.join(loop)}."
        _, row, column = chain[-1]
        row.error(column, message, f"Remove one of the links, in {places}.")


def check_orders(orders: dict[str, Order], site: Site, products: list[set[str]]) -> None:
    """Flag work orders that do not fit, even with a station to themselves.

    `products` holds the work of each kind of product. With any, stations have no one Start.
    """
    timelines = {
        name: Timeline(site.calendars[name], station.start)
        for name, station in site.stations.items()
        if station.start and not products
    }
    cycles = _cycles(site, products)
    for row, stations, order in orders.values():
        if order is None:
            continue
        modes = _extreme_modes(order)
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
            shortest = min(mode.duration for mode in modes)
            _check_window(row, order, shortest, cycles[station.name], timelines.get(station.name))


def check_cycle_times(
    links: list[Link], orders: dict[str, Order], site: Site, products: list[set[str]]
) -> None:
    """Flag each station's longest chain of one product's work, if it is longer than the cycle."""
    following: dict[str, list[Link]] = defaultdict(list)
    for link in links:
        first, second = orders[link.rule.first], orders[link.rule.second]
        is_at_one = len(first.stations) == 1 and first.stations == second.stations
        if link.rule.is_ordered and is_at_one and first.record and second.record:
            following[link.rule.first].append(link)
    pairs = [(first, link.rule.second) for first, its in following.items() for link in its]
    ordered = [orders[name] for name in topological_order(pairs)]
    cycles = _cycles(site, products)
    for work in products or [set(orders)]:
        _check_longest_chains(ordered, following, work, cycles)


def _cycles(site: Site, products: list[set[str]]) -> dict[str, _Cycle]:
    cycles = {}
    for name, station in site.stations.items():
        minutes = site.cycle_minutes(name, is_dated=not products)
        overtime = " with overtime" if minutes > station.cycle_time else ""
        cycles[name] = _Cycle(minutes, f"the cycle time is {minutes} min{overtime}")
    return cycles


def _check_longest_chains(
    ordered: list[Order],
    following: dict[str, list[Link]],
    work: Container[str],
    cycles: dict[str, _Cycle],
) -> None:
    """Work that the product does not need takes no time, but still orders its neighbours."""
    starts: dict[str, int] = defaultdict(int)
    critical_link: dict[str, Link] = {}
    last: dict[str, tuple[int, str]] = {}
    for _, (station,), order in ordered:
        if order is None or station not in cycles:
            continue
        name = order.name
        minutes = min(mode.duration for mode in _extreme_modes(order)) if name in work else 0
        if minutes > cycles[station].minutes:
            continue  # check_orders has flagged it.
        end = starts[name] + minutes
        if name in work:
            last[station] = max(last.get(station, (0, name)), (end, name))
        for link in following.get(name, ()):
            rule = link.rule
            ready = end + (rule.least_gap if name in work and rule.second in work else 0)
            if ready > starts[rule.second]:
                starts[rule.second], critical_link[rule.second] = ready, link
    for station, (end, name) in last.items():
        if end > cycles[station].minutes:
            _flag_chain(name, critical_link, work, end, cycles[station])


def _flag_chain(
    last: str, critical_link: dict[str, Link], work: Container[str], minutes: int, cycle: _Cycle
) -> None:
    chain = [last]
    while chain[-1] in critical_link:
        chain.append(critical_link[chain[-1]].rule.first)
    chain = [name for name in reversed(chain) if name in work]
    if len(chain) > _MOST_SHOWN:
        chain[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = ["…"]
    message = (
        f"The chain {' → '.join(chain)} takes at least {minutes} min, and {cycle.words}. "
        f"{_NOT_IN_TIME}"
    )
    remedy = "Shorten this work, remove one of its links, or allow a longer cycle."
    _, row, column = critical_link[last]
    row.flag("warning", column, message, remedy)


def _extreme_modes(order: WorkOrder) -> Sequence[_Mode]:
    """The order's own modes, or else those of its smallest and its largest crew."""
    if order.modes:
        return [_Mode(mode.operators, mode.duration, mode.resources) for mode in order.modes]
    return [
        _Mode(
            size,
            crew_minutes(order.workload or 0, order.setup, size)
            if order.duration is None
            else order.duration,
            {},
        )
        for size in {order.min_operators, order.max_operators}
    ]


def _fewest_people(order: WorkOrder, modes: Sequence[_Mode]) -> int:
    further = sum(order.also_needs.values())
    return min(mode.operators + further if mode.duration else 0 for mode in modes)


def _crew_column(row: Row) -> str:
    return next(filter(row.has, ("Operators", "Min operators", "Also needs")), "Work order")


def _check_room(row: Row, order: WorkOrder, modes: Sequence[_Mode], site: Site) -> None:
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


def _check_resources(row: Row, order: WorkOrder, modes: Sequence[_Mode], site: Site) -> None:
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
    row: Row, order: WorkOrder, minutes: int, cycle: _Cycle, timeline: Timeline | None
) -> None:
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
    elif closes < 0:
        column, remedy = "Due", "Check it against the station's Start."
        message = "It is due before the station starts."
    elif opens + minutes > closes:
        column, remedy = "Due", "Check it against the Not before and the station's Start."
        message = f"It is due before the {minutes} min that it takes can have passed."
    else:
        return
    row.flag("warning", column, f"{message} {_NOT_IN_TIME}", remedy)
