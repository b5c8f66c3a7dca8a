"""Work that goes by the clock: elapsed work, and the milestones beside it or beside a clock lag.

Such a job stands in the problem at the working minute on which it starts, and is linked by that
start alone. If that minute is a pause, it starts as the pause begins. If it follows a wait that
ends within the pause, it `floats`: it starts when that wait ends, and what follows it is linked to
the wait as well. That is exact only for a job that holds nothing and has no upper limit, so any
other `waits` for the end of the pause. So does one that could meet another within the pause.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, WorkOrder
from taktline.solver.backends.compiled import Ints
from taktline.solver.station.timing.clock import StationClock

_MOST_WINDOWS = 150
_GRIDS = (1, 5, 10, 15, 30, 60, 120, 240, 480)


@dataclass(frozen=True)
class Clocked:
    """How one such work order is scheduled. `holds` if others must keep out of its way."""

    duration: int
    holds: bool
    floats: bool
    waits: bool


def clocked_work(
    plant: Plant,
    orders: Mapping[str, WorkOrder],
    lengths: Mapping[str, int],
    rules: Sequence[Constraint],
    begun: Mapping[str, PlannedOrder],
) -> dict[str, Clocked]:
    """`lengths` are the longest durations."""
    fixed = {name: entry for name, entry in begun.items() if name in orders}
    by_clock = [name for name, entry in fixed.items() if entry.clock == "elapsed"]
    names = _with_milestones(orders, lengths, rules, by_clock, fixed)
    if not names:
        return {}
    elapsed = [name for name in names if lengths[name]]
    elapsed += [name for name in by_clock if fixed[name].state == "started"]
    held = {name: set(_held(plant, orders[name])) for name in elapsed}
    limited: set[str] = set()
    follows_wait, waited_for = set(), {*names, *by_clock}
    for rule in rules:
        pair = rule.first, rule.second
        if not rule.is_ordered:
            for name in held.keys() & pair:
                held[name].add(("rule", repr(pair)))
        elif rule.second in names and is_wait(rule, waited_for):
            follows_wait.add(rule.second)
        if rule.needs_one_station:
            limited.update(pair)
    users = Counter(thing for things in held.values() for thing in things)
    found = {}
    for name in names:
        order, things = orders[name], held.get(name, set())
        has_limit = name in limited or order.due is not None or order.fixed_start is not None
        has_limit |= order.uninterrupted
        floats = name in follows_wait and not (things or has_limit or order.stations[1:])
        waits = (name in follows_wait and not floats) or any(users[each] > 1 for each in things)
        waits |= order.uninterrupted and bool(lengths[name])
        found[name] = Clocked(lengths[name], bool(things), floats, waits)
    return found


def is_wait(rule: Constraint, clocked: Collection[str]) -> bool:
    """Whether a link may let its second start only later than its working minute begins."""
    is_timed = rule.clock == "elapsed" and rule.least_gap != 0
    return is_timed or rule.first in clocked or rule.events != ("finish", "start")


def _with_milestones(
    orders: Mapping[str, WorkOrder],
    lengths: Mapping[str, int],
    rules: Sequence[Constraint],
    by_clock: Collection[str],
    fixed: Collection[str],
) -> set[str]:
    names = {name for name, order in orders.items() if order.clock == "elapsed"} | {*by_clock}
    milestones = {name for name, length in lengths.items() if not length and name not in fixed}
    names |= {name for name in milestones if orders[name].fixed_start is not None}
    beside: dict[str, list[str]] = defaultdict(list)
    for rule in (each for each in rules if each.is_ordered):
        beside[rule.first].append(rule.second)
        beside[rule.second].append(rule.first)
        if rule.clock == "elapsed":
            names |= milestones & {rule.first, rule.second}
    pending = list(names)
    while pending:
        new = milestones.intersection(beside[pending.pop()]) - names
        names |= new
        pending += new
    return names.difference(fixed)


def _held(plant: Plant, order: WorkOrder) -> Iterator[tuple[str, str]]:
    """What it takes that could keep other work away, or that may be out."""
    absent = {(row.kind, row.name) for row in plant.absences}
    closed = {area for each in plant.work_orders for area in each.closes}
    for station in order.stations:
        areas = plant.areas_at(station)
        for name in order.areas:
            is_counted = areas[name].counts == "work orders" and areas[name].capacity is not None
            if is_counted or name in closed or ("area", name) in absent:
                yield "area", name
    yield from (("area", name) for name in order.closes)
    for name in {name for mode in plant.modes(order) for name in mode.resources}:
        resource = plant.resource[name]
        is_scarce = resource.type == "renewable" and (
            resource.cost or resource.capacity is not None
        )
        if is_scarce or ("resource", name) in absent:
            yield "resource", name


def occupancy(
    clock: StationClock, ends: Ints, first: int, last: int, grid: int | None = None
) -> tuple[list[tuple[int, int, int]], int]:
    """Windows of starts, each with the most working minutes that the job then covers.

    `ends` is its end by the clock for each start. Where a later start covers less, the windows lie
    on a grid, whose step comes second; it is 1 if they are exact.
    """
    starts = np.arange(first, last + 1)
    covered = clock.minute(ends[first : last + 1]) - starts
    changes = np.append(1, np.diff(covered))
    shrinks = changes == -1
    grid = grid or next((g for g in _GRIDS if shrinks.sum() <= g * _MOST_WINDOWS), _GRIDS[-1])
    goes_on = np.append(shrinks[1:], False)
    cuts = np.flatnonzero((changes != 0) & ~(shrinks & goes_on & (starts % grid != 0)))
    most = np.maximum.reduceat(covered, cuts).tolist()
    lasts = [*(first + cuts[1:] - 1).tolist(), last]
    return list(zip((first + cuts).tolist(), lasts, most, strict=True)), grid
