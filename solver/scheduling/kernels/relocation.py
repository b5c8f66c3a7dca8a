"""The one move of the repair search: put a job where it breaks the least weight of rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Ints, subroutine
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.network import Network
from taktline.solver.scheduling.kernels.rng import Rng, below, uniform
from taktline.solver.scheduling.kernels.serial import day_of_end

Cells = NDArray[np.int16]
Costs = NDArray[np.int32]

_DEAREST = 1 << 29  # Costs stop here, so that adding to one never overflows.


class Board(NamedTuple):
    """A schedule inside its windows, which may break any other rule.

    `free` is each resource's capacity left at each moment, and `overload` each resource's total
    shortfall.
    """

    start: Ints
    end: Ints
    mode: Ints
    free: Cells
    overload: Ints
    spare: Ints


class Home(NamedTuple):
    """Where each job would rather be, with a mode of -1 for nowhere, and the price of leaving."""

    start: Ints
    mode: Ints
    price: int


class Weights(NamedTuple):
    """The penalty for one unit of violation of each constraint, and for resource use."""

    cell: Cells
    link: Ints
    pair: Ints
    consumable: Ints
    toll: Cells
    home: Home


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
def occupy(net: Network, board: Board, job: int, sign: int) -> None:
    """Take a job's share of the resources (`sign` 1), or give it back (-1)."""
    mode, uses, start, end = board.mode[job], net.uses, board.start[job], board.end[job]
    for use in range(uses.first[mode], uses.first[mode + 1]):
        resource, amount = uses.resource[use], np.int16(sign * uses.amount[use])
        origin, period = net.origin[resource], net.period[resource]
        if period:
            free, length = board.free[origin : net.cells[resource + 1]], (end - start) % period
            for first in range(start % period - period, len(free), period):
                board.overload[resource] += _take(
                    free[max(0, first) : max(0, first + length)], amount
                )
        else:
            board.overload[resource] += _take(board.free[origin + start : origin + end], amount)
    for consumable in range(len(board.spare)):
        board.spare[consumable] -= sign * net.modes.extra[mode, consumable]


@subroutine
def link_breach(net: Network, board: Board, link: int) -> int:
    """By how much a link is broken; not above 0 if it holds."""
    links = net.links
    first_end = board.end[links.first[link]]
    gap = board.start[links.second[link]] - first_end
    breach: int = max(links.min_lag[link] - gap, gap - links.max_lag[link])
    if links.same_day[link]:
        day_end = net.day_ends[day_of_end(net.day_ends, first_end)]
        breach = max(breach, board.end[links.second[link]] - day_end)
    return breach


@subroutine
def overlap(board: Board, one: int, other: int) -> int:
    """How long two jobs run together; not above 0 if they never do."""
    return int(min(board.end[one], board.end[other]) - max(board.start[one], board.start[other]))


@subroutine
def _price_moments(
    net: Network, board: Board, weights: Weights, job: int, mode: int, first: int, running: Costs
) -> None:
    """What running in this mode would cost at each moment from `first` on."""
    uses, pairs = net.uses, net.pairs
    for at in range(len(running)):
        running[at] = 0
    for use in range(uses.first[mode], uses.first[mode + 1]):
        cell, amount = net.origin[uses.resource[use]] + first, np.int16(uses.amount[use])
        free, weight, toll = board.free[cell:], weights.cell[cell:], weights.toll[cell:]
        for at in range(len(running)):
            short = min(amount, max(np.int16(0), np.int16(amount - free[at])))
            running[at] += np.int32(
                np.int32(short) * np.int32(weight[at]) + np.int32(amount) * np.int32(toll[at])
            )
    for row in range(pairs.of_job.first[job], pairs.of_job.first[job + 1]):
        pair = pairs.of_job.item[row]
        other, price = pairs.one[pair] + pairs.other[pair] - job, np.int32(weights.pair[pair])
        beside = running[max(0, board.start[other] - first) : max(0, board.end[other] - first)]
        for at in range(len(beside)):
            beside[at] += price


@subroutine
def _add_slope(cost: Costs, height: int, slope: int) -> None:
    steepest = _DEAREST // (len(cost) + 1)
    rise = np.int32(max(-steepest, min(slope, steepest)))
    extra = np.int32(min(height, _DEAREST))
    for at in range(len(cost)):
        cost[at] = min(np.int32(cost[at] + extra), np.int32(_DEAREST))
        extra = np.int32(extra + rise)


@subroutine
def _price_links(
    net: Network, board: Board, weights: Weights, job: int, length: int, first: int, cost: Costs
) -> None:
    """Add to the cost of each start, from `first` on, its distance from what each link allows."""
    links, day_ends = net.links, net.day_ends
    for row in range(links.of_job.first[job], links.of_job.first[job + 1]):
        link = links.of_job.item[row]
        if links.first[link] == job:
            other = links.second[link]
            soonest = board.start[other] - links.max_lag[link] - length
            latest = board.start[other] - links.min_lag[link] - length
            day = day_of_end(day_ends, board.end[other]) if links.same_day[link] else 0
            if day:
                soonest = max(soonest, day_ends[day - 1] + 1 - length)
        else:
            end = board.end[links.first[link]]
            soonest, latest = end + links.min_lag[link], end + links.max_lag[link]
            if links.same_day[link]:
                latest = min(latest, day_ends[day_of_end(day_ends, end)] - length)
        price = weights.link[link]
        _add_slope(cost[: max(0, soonest - first)], price * (soonest - first), -price)
        _add_slope(cost[max(0, latest - first) :], price * max(0, first - latest), price)


@subroutine
def _price_mode(net: Network, board: Board, weights: Weights, mode: int) -> float:
    """What a mode costs, wherever it stands, in consumables that run short."""
    price = 0.0
    for each in range(len(board.spare)):
        short = max(0, net.modes.extra[mode, each] - max(0, board.spare[each]))
        price += short * weights.consumable[each] * net.typical_duration
    return price


@subroutine
def _edge_of_a_minimum(cost: Costs, least: int, rng: Rng) -> int:
    """A cheapest start at random, at one end of its capacity stretch so that no sliver is left."""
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
    board: Board,
    weights: Weights,
    scratch: Scratch,
    rng: Rng,
    job: int,
    reach: int,
    margin: int,
) -> None:
    """Try every mode and every start within `reach`, and at most `margin` past the job's links."""
    modes, links = net.modes, net.links
    occupy(net, board, job, -1)
    ready, due = 0, NEVER
    for row in range(links.of_job.first[job], links.of_job.first[job + 1]):
        link = links.of_job.item[row]
        if links.first[link] == job:
            due = min(due, board.start[links.second[link]] - links.min_lag[link])
        else:
            ready = max(ready, board.end[links.first[link]] + links.min_lag[link])
    start = board.start[job]
    first_start = max(min(ready, start, due) - margin, start - reach)
    last_end = min(max(due, board.end[job], ready) + margin, board.end[job] + reach)
    home_start, home_mode = weights.home.start[job], weights.home.mode[job]
    if home_mode >= 0:
        first_start = min(first_start, home_start)
        last_end = max(last_end, home_start + modes.duration[home_mode])
    best = np.float64(1e30)
    for mode in range(modes.first[job], modes.first[job + 1]):
        length = modes.duration[mode]
        first = max(first_start, modes.earliest[mode])
        count = min(last_end, modes.latest[mode]) - length + 1 - first
        price = _price_mode(net, board, weights, mode) + 0.5 * uniform(rng)
        bonus = weights.home.price if mode == home_mode else 0
        if count <= 0 or price - bonus >= best:
            continue
        running, cost = scratch.running[: count + length - 1], scratch.starting[:count]
        _price_moments(net, board, weights, job, mode, first, running)
        total, leaving, entering = 0, scratch.running, scratch.running[length:]
        for at in range(length):
            total += leaving[at]
        for at in range(count):
            cost[at] = min(total, _DEAREST)
            total += entering[at] - leaving[at]
        _price_links(net, board, weights, job, length, first, cost)
        if bonus:
            cost[home_start - first] -= bonus
        least = cost[0]
        for at in range(count):
            least = min(least, cost[at])
        if price + least < best:
            best, board.mode[job] = price + least, mode
            start = first + _edge_of_a_minimum(cost, least, rng)
    board.start[job], board.end[job] = start, start + modes.duration[board.mode[job]]
    occupy(net, board, job, 1)
