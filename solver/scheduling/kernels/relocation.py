"""The one move of the repair search: put a job where it breaks the least weight of rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Ints, step
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.network import Network
from taktline.solver.scheduling.kernels.rng import Dice, below, uniform
from taktline.solver.scheduling.kernels.serial import day_of_end

Cells = NDArray[np.int16]
Costs = NDArray[np.int32]

_DEAREST = 1 << 29  # Costs stop here, so that adding to one never overflows.


class Board(NamedTuple):
    """A schedule inside its windows, which may break any other rule.

    `free` is each pool's capacity left at each moment, and `overload` each pool's total shortfall.
    """

    start: Ints
    end: Ints
    way: Ints
    free: Cells
    overload: Ints
    spare: Ints


class Home(NamedTuple):
    """Where each job would rather be, with a way of -1 for nowhere, and the price of leaving."""

    start: Ints
    way: Ints
    price: int


class Weights(NamedTuple):
    """The price of breaking each rule by one unit for one moment, and of using a pool at all."""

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


@step
def _take(free: Cells, amount: np.int16) -> int:
    """Returns what this adds to the shortfall."""
    change = np.int32(0)
    for at in range(len(free)):
        before, after = free[at], np.int16(free[at] - amount)
        free[at] = after
        change = np.int32(change + np.int16(min(before, np.int16(0)) - min(after, np.int16(0))))
    return int(change)


@step
def occupy(net: Network, board: Board, job: int, sign: int) -> None:
    """Take a job's share of the pools (`sign` 1), or give it back (-1)."""
    way, uses, start, end = board.way[job], net.uses, board.start[job], board.end[job]
    for use in range(uses.first[way], uses.first[way + 1]):
        pool, amount = uses.pool[use], np.int16(sign * uses.amount[use])
        origin, period = net.origin[pool], net.period[pool]
        if period:
            free, length = board.free[origin : net.cells[pool + 1]], (end - start) % period
            for first in range(start % period - period, len(free), period):
                board.overload[pool] += _take(free[max(0, first) : max(0, first + length)], amount)
        else:
            board.overload[pool] += _take(board.free[origin + start : origin + end], amount)
    for consumable in range(len(board.spare)):
        board.spare[consumable] -= sign * net.ways.extra[way, consumable]


@step
def link_breach(net: Network, board: Board, link: int) -> int:
    """By how much a link is broken; not above 0 if it holds."""
    links = net.links
    first_end = board.end[links.first[link]]
    gap = board.start[links.second[link]] - first_end
    breach: int = max(links.least[link] - gap, gap - links.most[link])
    if links.same_day[link]:
        day_end = net.day_ends[day_of_end(net.day_ends, first_end)]
        breach = max(breach, board.end[links.second[link]] - day_end)
    return breach


@step
def overlap(board: Board, one: int, other: int) -> int:
    """How long two jobs run together; not above 0 if they never do."""
    return int(min(board.end[one], board.end[other]) - max(board.start[one], board.start[other]))


@step
def _price_moments(
    net: Network, board: Board, weights: Weights, job: int, way: int, first: int, running: Costs
) -> None:
    """What running in this way would cost at each moment from `first` on."""
    uses, pairs = net.uses, net.pairs
    for at in range(len(running)):
        running[at] = 0
    for use in range(uses.first[way], uses.first[way + 1]):
        cell, amount = net.origin[uses.pool[use]] + first, np.int16(uses.amount[use])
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


@step
def _add_slope(cost: Costs, height: int, slope: int) -> None:
    steepest = _DEAREST // (len(cost) + 1)
    rise = np.int32(max(-steepest, min(slope, steepest)))
    extra = np.int32(min(height, _DEAREST))
    for at in range(len(cost)):
        cost[at] = min(np.int32(cost[at] + extra), np.int32(_DEAREST))
        extra = np.int32(extra + rise)


@step
def _price_links(
    net: Network, board: Board, weights: Weights, job: int, length: int, first: int, cost: Costs
) -> None:
    """Add to the cost of each start, from `first` on, its distance from what each link allows."""
    links, day_ends = net.links, net.day_ends
    for row in range(links.of_job.first[job], links.of_job.first[job + 1]):
        link = links.of_job.item[row]
        if links.first[link] == job:
            other = links.second[link]
            soonest = board.start[other] - links.most[link] - length
            latest = board.start[other] - links.least[link] - length
            day = day_of_end(day_ends, board.end[other]) if links.same_day[link] else 0
            if day:
                soonest = max(soonest, day_ends[day - 1] + 1 - length)
        else:
            end = board.end[links.first[link]]
            soonest, latest = end + links.least[link], end + links.most[link]
            if links.same_day[link]:
                latest = min(latest, day_ends[day_of_end(day_ends, end)] - length)
        price = weights.link[link]
        _add_slope(cost[: max(0, soonest - first)], price * (soonest - first), -price)
        _add_slope(cost[max(0, latest - first) :], price * max(0, first - latest), price)


@step
def _price_way(net: Network, board: Board, weights: Weights, way: int) -> float:
    """What a way costs, wherever it stands, in consumables that run short."""
    price = 0.0
    for each in range(len(board.spare)):
        short = max(0, net.ways.extra[way, each] - max(0, board.spare[each]))
        price += short * weights.consumable[each] * net.typical_duration
    return price


@step
def _edge_of_a_minimum(cost: Costs, least: int, dice: Dice) -> int:
    """A cheapest start at random, at one end of its level stretch so that no sliver is left."""
    at, direction = below(dice, len(cost)), 1 if uniform(dice) < 0.5 else -1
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


@step
def relocate(
    net: Network,
    board: Board,
    weights: Weights,
    scratch: Scratch,
    dice: Dice,
    job: int,
    reach: int,
    margin: int,
) -> None:
    """Try every way and every start within `reach`, and at most `margin` past the job's links."""
    ways, links = net.ways, net.links
    occupy(net, board, job, -1)
    ready, due = 0, NEVER
    for row in range(links.of_job.first[job], links.of_job.first[job + 1]):
        link = links.of_job.item[row]
        if links.first[link] == job:
            due = min(due, board.start[links.second[link]] - links.least[link])
        else:
            ready = max(ready, board.end[links.first[link]] + links.least[link])
    start = board.start[job]
    first_start = max(min(ready, start, due) - margin, start - reach)
    last_end = min(max(due, board.end[job], ready) + margin, board.end[job] + reach)
    home_start, home_way = weights.home.start[job], weights.home.way[job]
    if home_way >= 0:
        first_start = min(first_start, home_start)
        last_end = max(last_end, home_start + ways.duration[home_way])
    best = np.float64(1e30)
    for way in range(ways.first[job], ways.first[job + 1]):
        length = ways.duration[way]
        first = max(first_start, ways.earliest[way])
        count = min(last_end, ways.latest[way]) - length + 1 - first
        price = _price_way(net, board, weights, way) + 0.5 * uniform(dice)
        bonus = weights.home.price if way == home_way else 0
        if count <= 0 or price - bonus >= best:
            continue
        running, cost = scratch.running[: count + length - 1], scratch.starting[:count]
        _price_moments(net, board, weights, job, way, first, running)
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
            best, board.way[job] = price + least, way
            start = first + _edge_of_a_minimum(cost, least, dice)
    board.start[job], board.end[job] = start, start + ways.duration[board.way[job]]
    occupy(net, board, job, 1)
