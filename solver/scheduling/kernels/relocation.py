"""The one move of the repair search: put a job where its weighted violations are least."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Ints, rare_subroutine, subroutine
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.lags import (
    FIRST,
    FIRST_AT,
    IS_PLAIN,
    MAX_LAG,
    MIN_LAG,
    SECOND,
    SECOND_AT,
    LinkTable,
    first_limit,
    offset,
    second_limit,
)
from taktline.solver.scheduling.kernels.network import Network
from taktline.solver.scheduling.kernels.rng import Rng, below, uniform

Cells = NDArray[np.int16]
Costs = NDArray[np.int32]

_MAX_COST = 1 << 29  # Costs stop here, so that adding to one never overflows.


class WorkingSchedule(NamedTuple):
    """A schedule that keeps its time windows, but may violate any other constraint.

    `free` is each resource's free capacity at each time, `overload` each resource's total
    shortfall, and `spare` what is left of each consumable.
    """

    start: Ints
    end: Ints
    mode: Ints
    free: Cells
    overload: Ints
    spare: Ints


class Baseline(NamedTuple):
    """Each job's preferred start and mode (-1 for none), and the penalty for deviating."""

    start: Ints
    mode: Ints
    price: int


class Weights(NamedTuple):
    """The penalty for one unit of violation of each constraint, and for resource use."""

    cell: Cells
    link: Ints
    pair: Ints
    consumable: Ints
    usage_penalty: Cells
    baseline: Baseline


class Scratch(NamedTuple):
    """The cost of running at each moment, and of starting there."""

    running: Costs
    starting: Costs


@subroutine
def _take(free: Cells, amount: np.int16) -> int:
    """Returns what this adds to the shortfall."""
    change = np.int32(0)
    for at in range(len(free)):
        before, after = free[at], np.int16(free[at] - amount)
        free[at] = after
        change = np.int32(change + np.int16(min(before, np.int16(0)) - min(after, np.int16(0))))
    return int(change)


@subroutine
def occupy(net: Network, working: WorkingSchedule, job: int, sign: int) -> None:
    """Reserve a job's resources (`sign` 1), or release them (-1)."""
    mode, uses, start, end = working.mode[job], net.uses, working.start[job], working.end[job]
    for use in range(uses.first[mode], uses.first[mode + 1]):
        resource, amount = uses.resource[use], np.int16(sign * uses.amount[use])
        origin, period = net.origin[resource], net.period[resource]
        if period:
            free, length = working.free[origin : net.cells[resource + 1]], (end - start) % period
            for first in range(start % period - period, len(free), period):
                working.overload[resource] += _take(
                    free[max(0, first) : max(0, first + length)], amount
                )
        else:
            working.overload[resource] += _take(working.free[origin + start : origin + end], amount)
    for consumable in range(len(working.spare)):
        working.spare[consumable] -= sign * net.modes.extra[mode, consumable]


@rare_subroutine
def _specially_linked_starts(
    links: LinkTable, link: int, is_first: bool, other_start: int, other_end: int, length: int
) -> tuple[int, int]:
    own_at = links.rows[link, FIRST_AT if is_first else SECOND_AT]
    other_at = links.rows[link, SECOND_AT if is_first else FIRST_AT]
    point, own = other_start + offset(other_end - other_start, other_at), offset(length, own_at)
    if is_first:
        return first_limit(links, link, point, False) - own, first_limit(
            links, link, point, True
        ) - own
    return second_limit(links, link, point, False) - own, second_limit(
        links, link, point, True
    ) - own


@subroutine
def _linked_starts(
    net: Network, working: WorkingSchedule, link: int, job: int, length: int
) -> tuple[int, int]:
    """The first and last start that a link allows one of its jobs, if that takes so long."""
    row = np.uint64(link)  # Unsigned indices need no check for wrapping round.
    rows = net.links.rows
    is_first = rows[row, FIRST] == job
    other = np.uint64(rows[row, FIRST] + rows[row, SECOND] - job)
    start, end = working.start[other], working.end[other]
    if not rows[row, IS_PLAIN]:
        return _specially_linked_starts(net.links, link, is_first, start, end, length)
    if is_first:
        return start - rows[row, MAX_LAG] - length, start - rows[row, MIN_LAG] - length
    return end + rows[row, MIN_LAG], end + rows[row, MAX_LAG]


@subroutine
def link_violation(net: Network, working: WorkingSchedule, link: int) -> int:
    """By how much a link is violated; 0 or less if it holds."""
    job = net.links.rows[link, SECOND]
    start: int = working.start[job]
    earliest, latest = _linked_starts(net, working, link, job, working.end[job] - start)
    return max(earliest - start, start - latest)


@subroutine
def overlap(working: WorkingSchedule, one: int, other: int) -> int:
    """How long two jobs run together; not above 0 if they never do."""
    return int(
        min(working.end[one], working.end[other]) - max(working.start[one], working.start[other])
    )


@subroutine
def _running_costs(
    net: Network,
    working: WorkingSchedule,
    weights: Weights,
    job: int,
    mode: int,
    first: int,
    running: Costs,
) -> None:
    """What running in this mode would cost at each moment from `first` on."""
    uses, pairs = net.uses, net.pairs
    for at in range(len(running)):
        running[at] = 0
    for use in range(uses.first[mode], uses.first[mode + 1]):
        cell, amount = net.origin[uses.resource[use]] + first, np.int16(uses.amount[use])
        free, weight, usage_penalty = (
            working.free[cell:],
            weights.cell[cell:],
            weights.usage_penalty[cell:],
        )
        for at in range(len(running)):
            short = min(amount, max(np.int16(0), np.int16(amount - free[at])))
            running[at] += np.int32(
                np.int32(short) * np.int32(weight[at])
                + np.int32(amount) * np.int32(usage_penalty[at])
            )
    for row in range(pairs.of_job.first[job], pairs.of_job.first[job + 1]):
        pair = pairs.of_job.item[row]
        other, price = pairs.one[pair] + pairs.other[pair] - job, np.int32(weights.pair[pair])
        beside = running[max(0, working.start[other] - first) : max(0, working.end[other] - first)]
        for at in range(len(beside)):
            beside[at] += price


@subroutine
def _add_slope(cost: Costs, height: int, slope: int) -> None:
    steepest = _MAX_COST // (len(cost) + 1)
    rise = np.int32(max(-steepest, min(slope, steepest)))
    extra = np.int32(min(height, _MAX_COST))
    for at in range(len(cost)):
        cost[at] = min(np.int32(cost[at] + extra), np.int32(_MAX_COST))
        extra = np.int32(extra + rise)


@subroutine
def _add_link_costs(
    net: Network,
    working: WorkingSchedule,
    weights: Weights,
    job: int,
    length: int,
    first: int,
    cost: Costs,
) -> None:
    """Add to the cost of each start, from `first` on, its distance from what each link allows."""
    for row in range(net.links_of_job.first[job], net.links_of_job.first[job + 1]):
        link = net.links_of_job.item[row]
        earliest, latest = _linked_starts(net, working, link, job, length)
        price = weights.link[link]
        _add_slope(cost[: max(0, earliest - first)], price * (earliest - first), -price)
        _add_slope(cost[max(0, latest - first) :], price * max(0, first - latest), price)


@subroutine
def _consumable_cost(net: Network, working: WorkingSchedule, weights: Weights, mode: int) -> float:
    """A mode's penalty for consumables that run short, which is the same at any start."""
    price = 0.0
    for each in range(len(working.spare)):
        short = max(0, net.modes.extra[mode, each] - max(0, working.spare[each]))
        price += short * weights.consumable[each] * net.typical_duration
    return price


@subroutine
def _edge_of_a_minimum(cost: Costs, least: int, rng: Rng) -> int:
    """A random cheapest start, at one end of its plateau so that it leaves no small gap."""
    at, direction = below(rng, len(cost)), 1 if uniform(rng) < 0.5 else -1
    inside = cost[at] == least
    for _ in range(2):
        for _ in range(len(cost) - at if direction > 0 else at + 1):
            if (cost[np.uint64(at)] == least) != inside:
                return at - direction if inside else at
            at += direction
        if inside:
            break
        at = 0 if direction > 0 else len(cost) - 1
    return at - direction


@subroutine
def relocate(
    net: Network,
    working: WorkingSchedule,
    weights: Weights,
    scratch: Scratch,
    rng: Rng,
    job: int,
    radius: int,
    margin: int,
) -> None:
    """Try every mode and every start within `radius`, and at most `margin` past the job's links."""
    modes, start = net.modes, working.start[job]
    occupy(net, working, job, -1)
    ready, due, length = 0, NEVER, working.end[job] - start
    for row in range(net.links_of_job.first[job], net.links_of_job.first[job + 1]):
        link = net.links_of_job.item[row]
        earliest, latest = _linked_starts(net, working, link, job, length)
        if net.links.rows[link, FIRST] == job:
            due = min(due, latest + length)
        else:
            ready = max(ready, earliest)
    first_start = max(min(ready, start, due) - margin, start - radius)
    last_end = min(max(due, working.end[job], ready) + margin, working.end[job] + radius)
    baseline_start, baseline_mode = weights.baseline.start[job], weights.baseline.mode[job]
    if baseline_mode >= 0:
        first_start = min(first_start, baseline_start)
        last_end = max(last_end, baseline_start + modes.duration[baseline_mode])
    best = np.float64(1e30)
    for mode in range(modes.first[job], modes.first[job + 1]):
        length = modes.duration[mode]
        first = max(first_start, modes.earliest[mode])
        count = min(last_end, modes.latest[mode]) - length + 1 - first
        price = _consumable_cost(net, working, weights, mode) + 0.5 * uniform(rng)
        bonus = weights.baseline.price if mode == baseline_mode else 0
        if count <= 0 or price - bonus >= best:
            continue
        running, cost = scratch.running[: count + length - 1], scratch.starting[:count]
        _running_costs(net, working, weights, job, mode, first, running)
        total, leaving, entering = 0, scratch.running, scratch.running[length:]
        for at in range(length):
            total += leaving[at]
        for at in range(count):
            cost[at] = min(total, _MAX_COST)
            total += entering[at] - leaving[at]
        _add_link_costs(net, working, weights, job, length, first, cost)
        if bonus:
            cost[baseline_start - first] -= bonus
        least = cost[0]
        for at in range(count):
            least = min(least, cost[at])
        if price + least < best:
            best, working.mode[job] = price + least, mode
            start = first + _edge_of_a_minimum(cost, least, rng)
    working.start[job], working.end[job] = start, start + modes.duration[working.mode[job]]
    occupy(net, working, job, 1)
