"""Loops of links, links against the order of the stations, and chains too long for the cycle."""

from collections import defaultdict
from collections.abc import Container
from itertools import pairwise

from taktline.connector.plant.checks import NOT_IN_TIME, Cycle, cycles_of
from taktline.connector.plant.links.merging import Link
from taktline.connector.plant.modes import working_minutes
from taktline.connector.plant.orders import Order
from taktline.connector.plant.site import Site
from taktline.connector.tables.precedence import find_loops, topological_order
from taktline.model.tables import Constraint
from taktline.model.wording import listed

_MOST_SHOWN = 10  # Of the work orders in a chain.


def check_links(links: list[Link], orders: dict[str, Order], site: Site) -> None:
    """Flag loops, and constraints that conflict with the order of the stations."""
    ordered = [link for link in links if link.rule.is_ordered]
    _check_loops(ordered)
    _check_chains(ordered, orders, site)
    position = site.position
    for rule, row, column, *_ in links:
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
        elif rule.lag or rule.percent:
            message = f"The Lag has no effect, as time is not counted across stations: {pair}."
            remedy = f'Give "{rule.second}" a Not before instead.'
            row.flag("warning", "Lag" if column == "From" else column, message, remedy)
        elif not rule.keeps_apart:
            message = f"Across stations, a {rule.type} link only puts them in order: {pair}."
            row.flag("warning", column, message, "Check their stations, or use a precedence.")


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
        _, row, column, *_ = chain[-1]
        row.error(column, message, f"Remove one of the links, in {places}.")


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
    cycles = cycles_of(site, products)
    for work in products or [set(orders)]:
        _check_longest_chains(ordered, following, work, cycles)


def _check_longest_chains(
    ordered: list[Order],
    following: dict[str, list[Link]],
    work: Container[str],
    cycles: dict[str, Cycle],
) -> None:
    """Work that the product does not need takes no time, but still orders its neighbours."""
    earliest: dict[tuple[str, str], int] = defaultdict(int)  # By work order and event.
    critical: dict[tuple[str, str], Link] = {}
    critical_link: dict[str, Link] = {}
    last: dict[str, tuple[int, str]] = {}
    for _, (station,), order in ordered:
        if order is None or station not in cycles:
            continue
        name = order.name
        shortest, longest = working_minutes(order) if name in work else (0, 0)
        if shortest > cycles[station].minutes:
            continue  # check_orders has flagged it.
        start, end = earliest[name, "start"], earliest[name, "finish"]
        if link := critical.get((name, "finish" if end > start + shortest else "start")):
            critical_link[name] = link
        times = {"start": max(start, end - longest), "finish": max(end, start + shortest)}
        if name in work:
            last[station] = max(last.get(station, (0, name)), (times["finish"], name))
        for link in following.get(name, ()):
            rule = link.rule
            gap = _least_gap(rule, shortest, longest)
            ready = times[rule.events[0]]
            ready += gap if name in work and rule.second in work else min(gap, 0)
            if ready > earliest[key := (rule.second, rule.events[1])]:
                earliest[key], critical[key] = ready, link
    for station, (end, name) in last.items():
        if end > cycles[station].minutes:
            _flag_chain(name, critical_link, work, end, cycles[station])


def _least_gap(rule: Constraint, shortest: int, longest: int) -> int:
    """In working minutes, whatever the first's mode. An elapsed wait may hold none."""
    gap = min(map(rule.lag_after, (shortest, longest))) if rule.percent else rule.least_gap
    return min(gap, 0) if rule.clock == "elapsed" else gap


def _flag_chain(
    last: str, critical_link: dict[str, Link], work: Container[str], minutes: int, cycle: Cycle
) -> None:
    chain = [last]
    while chain[-1] in critical_link:
        chain.append(critical_link[chain[-1]].rule.first)
    chain = [name for name in reversed(chain) if name in work]
    if len(chain) > _MOST_SHOWN:
        chain[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = ["…"]
    message = (
        f"The chain {' → '.join(chain)} takes at least {minutes} min, and {cycle.words}. "
        f"{NOT_IN_TIME}"
    )
    remedy = "Shorten this work, remove one of its links, or allow a longer cycle."
    _, row, column, *_ = critical_link[last]
    row.flag("warning", column, message, remedy)
