"""Serial scheduling (Kolisch 1996): jobs in priority order, each at its earliest fit.

Capacities and links always hold. Ending late is allowed and measured, which gives a search its
slope. Jobs tied by max lags are placed as one block, and again later if a lag breaks.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, step
from taktline.solver.scheduling.kernels.arrays import Instance, Supply
from taktline.solver.scheduling.kernels.capacity import (
    NEVER,
    Capacity,
    book,
    earliest_fit,
    new_capacity,
    reset,
)

ANY_WAY = -1
_RETRIES = 40


class Draft(NamedTuple):
    """A schedule in the making. On entry `way` is each job's wish, or ANY_WAY."""

    start: Ints
    way: Ints


class Desk(NamedTuple):
    """Working space for one thread. `priority` is the input: lower goes first."""

    priority: Ints
    capacity: Capacity
    end: Ints
    wish: Ints
    least_start: Ints
    least_end: Ints
    spare: Ints
    key: Ints
    order: Ints
    other_order: Ints
    buckets: Ints


def new_desk(instance: Instance, words: int) -> Desk:
    """Working space to fit an instance."""
    jobs = len(instance.block_of)
    priority, end, wish, least_start, least_end, key, order, other = np.zeros((8, jobs), np.int64)
    spare = np.zeros(instance.ways.extra.shape[1], np.int64)
    buckets = np.zeros(257, np.int64)
    capacity = new_capacity(jobs, words)
    return Desk(
        priority, capacity, end, wish, least_start, least_end, spare, key, order, other, buckets
    )


@step
def day_of_end(day_ends: Ints, moment: int) -> int:
    """The day on which work that ends at this moment ends; the last day never ends."""
    low, high = 0, len(day_ends) - 1
    while low < high:
        middle = (low + high) >> 1
        if day_ends[middle] < moment:
            low = middle + 1
        else:
            high = middle
    return low


@step
def _order_blocks(instance: Instance, desk: Desk) -> None:
    """Blocks by priority, none before its predecessors. A stable radix sort keeps ties right."""
    blocks, arcs, key = instance.blocks, instance.arcs, desk.key
    count = len(blocks.first) - 1
    lowest, highest = NEVER, -NEVER
    order, sorted_order = desk.order, desk.other_order
    for block in range(count):
        value = desk.priority[blocks.item[blocks.first[block]]]
        for member in range(blocks.first[block], blocks.first[block + 1]):
            job = blocks.item[member]
            for arc in range(arcs.first[job], arcs.first[job + 1]):
                before = instance.block_of[arcs.other[arc]]
                if before != block:
                    value = max(value, key[before])
        key[block], order[block] = value, block
        lowest, highest = min(lowest, value), max(highest, value)
    shift, buckets = 0, desk.buckets
    while (highest - lowest) >> shift or shift % 16:  # An even number of passes ends in `order`.
        for digit in range(257):
            buckets[digit] = 0
        for block in range(count):
            buckets[((key[block] - lowest) >> shift & 255) + 1] += 1
        for digit in range(256):
            buckets[digit + 1] += buckets[digit]
        for position in range(count):
            digit = (key[order[position]] - lowest) >> shift & 255
            sorted_order[buckets[digit]] = order[position]
            buckets[digit] += 1
        order, sorted_order = sorted_order, order
        shift += 8


@step
def _first_fit(
    instance: Instance, desk: Desk, draft: Draft, job: int, way: int, start: int, give_up: int
) -> int:
    """The earliest start that also avoids the jobs that must not run beside this one."""
    duration, apart = instance.ways.duration[way], instance.apart
    while True:
        start = fit = earliest_fit(desk.capacity, instance.claims, way, duration, start, give_up)
        if start == NEVER or duration == 0:
            return start
        for row in range(apart.first[job], apart.first[job + 1]):
            other = apart.item[row]
            if max(start, draft.start[other]) < min(start + duration, desk.end[other]):
                start = desk.end[other]
        if start == fit:
            return start


@step
def _place(instance: Instance, desk: Desk, draft: Draft, job: int, thrift: float) -> bool:
    """Book the way that ends first, counting `thrift` times its waste. False if none can be had."""
    ways, arcs = instance.ways, instance.arcs
    ready = desk.least_start[job]
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        ready = max(ready, desk.end[arcs.other[arc]] + arcs.least[arc])
    wish = desk.wish[job]
    best, best_start, best_score = ANY_WAY, 0, float(NEVER)
    for _ in range(2):
        for way in range(ways.first[job], ways.first[job + 1]):
            allowed = wish == ANY_WAY or ways.mode[way] == ways.mode[wish]
            for consumable in range(len(desk.spare)):
                allowed &= ways.extra[way, consumable] <= desk.spare[consumable]
            if not allowed:
                continue
            duration, handicap = ways.duration[way], thrift * ways.waste[way]
            start = max(ready, ways.earliest[way], desk.least_end[job] - duration)
            give_up = int(best_score - handicap) - duration
            start = _first_fit(instance, desk, draft, job, way, start, give_up)
            late = max(0, start + duration - ways.latest[way])
            if late:
                late += instance.horizon  # A way that is on time is always better.
            score = start + duration + handicap + late
            if score < best_score:
                best, best_start, best_score = way, start, score
        if best != ANY_WAY:
            break
        wish = ANY_WAY
    if best == ANY_WAY:
        return False
    draft.way[job], draft.start[job] = best, best_start
    desk.end[job] = best_start + ways.duration[best]
    book(desk.capacity, instance.claims, best, best_start, desk.end[job], 1)
    for consumable in range(len(desk.spare)):
        desk.spare[consumable] -= ways.extra[best, consumable]
    return True


@step
def _lift(instance: Instance, desk: Desk, draft: Draft, job: int) -> None:
    way = draft.way[job]
    book(desk.capacity, instance.claims, way, draft.start[job], desk.end[job], -1)
    desk.end[job] = -NEVER
    for consumable in range(len(desk.spare)):
        desk.spare[consumable] += instance.ways.extra[way, consumable]


@step
def _pull_later(instance: Instance, desk: Desk, draft: Draft, job: int) -> int:
    """By how much this job is too far behind those it is tied to; they must then come later."""
    arcs, day_ends, horizon = instance.arcs, instance.day_ends, instance.horizon
    excess = 0
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        other = arcs.other[arc]
        least_end = draft.start[job] - arcs.most[arc]
        if arcs.same_day[arc] and instance.mirrored:
            least_start = horizon - day_ends[day_of_end(day_ends, horizon - draft.start[job])]
            desk.least_start[other] = max(desk.least_start[other], least_start)
            excess += max(0, least_start - draft.start[other])
        elif arcs.same_day[arc]:
            day = day_of_end(day_ends, desk.end[job])
            least_end = max(least_end, day_ends[day - 1] + 1 if day else 0)
        if least_end > desk.end[other]:
            desk.least_end[other] = max(desk.least_end[other], least_end)
            excess += least_end - desk.end[other]
    return excess


@step
def _place_block(instance: Instance, desk: Desk, draft: Draft, block: int, thrift: float) -> int:
    """Place tied jobs. Returns the minutes by which lags stay broken, or NEVER if stuck."""
    members = instance.blocks.item
    first, last = instance.blocks.first[block], instance.blocks.first[block + 1]
    for attempt in range(2 * _RETRIES + 1):
        if attempt == _RETRIES:  # These ways may never keep the lags: try the quickest instead.
            thrift = 0.0
            for member in range(first, last):
                job = members[member]
                desk.wish[job], desk.least_start[job], desk.least_end[job] = ANY_WAY, 0, 0
        excess = 0
        for member in range(first, last):
            if not _place(instance, desk, draft, members[member], thrift):
                return NEVER
            if member > first:
                excess += _pull_later(instance, desk, draft, members[member])
        if excess == 0 or attempt == 2 * _RETRIES:
            break
        for member in range(first, last):
            _lift(instance, desk, draft, members[member])
    return excess


@step
def decode(instance: Instance, supply: Supply, desk: Desk, draft: Draft, thrift: float) -> float:
    """Schedule by `desk.priority` into `draft`. Returns the overrun: 0 if all is in time."""
    jobs = len(draft.start)
    reset(desk.capacity, supply.full)
    for consumable in range(len(desk.spare)):
        desk.spare[consumable] = supply.spare[consumable]
    for job in range(jobs):
        desk.end[job], desk.wish[job] = -NEVER, draft.way[job]
        desk.least_start[job] = desk.least_end[job] = 0
    _order_blocks(instance, desk)
    broken = 0
    for position in range(len(instance.blocks.first) - 1):
        broken += _place_block(instance, desk, draft, desk.order[position], thrift)
        if broken >= NEVER:
            return float(NEVER)
    worst = total = 0
    for job in range(jobs):
        late = max(0, desk.end[job] - instance.ways.latest[draft.way[job]])
        worst, total = max(worst, late), total + late
    return broken + 0.5 * worst + 0.25 * math.sqrt(float(total) * worst)
