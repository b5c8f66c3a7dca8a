"""Serial scheduling (Kolisch 1996): jobs in priority order, each at its earliest fit.

Capacities and links always hold. Ending late is allowed and measured, which gives a search its
slope. Jobs tied by max lags are placed as one block, and again later if a lag breaks.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, subroutine
from taktline.solver.scheduling.kernels.arrays import Instance, Supply
from taktline.solver.scheduling.kernels.capacity import (
    NEVER,
    FreeCapacity,
    book,
    earliest_fit,
    new_free_capacity,
    reset,
)

ANY_MODE = -1
_RETRIES = 40


class PartialSchedule(NamedTuple):
    """A schedule in the making. On entry `mode` is each job's wish, or ANY_MODE."""

    start: Ints
    mode: Ints


class Workspace(NamedTuple):
    """Working space for one thread. `priority` is the input: lower goes first."""

    priority: Ints
    capacity: FreeCapacity
    end: Ints
    wish: Ints
    least_start: Ints
    least_end: Ints
    spare: Ints
    key: Ints
    order: Ints
    other_order: Ints
    buckets: Ints


def new_workspace(instance: Instance, words: int) -> Workspace:
    """Working space to fit an instance."""
    jobs = len(instance.block_of)
    priority, end, wish, least_start, least_end, key, order, other = np.zeros((8, jobs), np.int64)
    spare = np.zeros(instance.modes.extra.shape[1], np.int64)
    buckets = np.zeros(257, np.int64)
    capacity = new_free_capacity(jobs, words)
    return Workspace(
        priority, capacity, end, wish, least_start, least_end, spare, key, order, other, buckets
    )


@subroutine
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


@subroutine
def _order_blocks(instance: Instance, workspace: Workspace) -> None:
    """Blocks by priority, none before its predecessors. A stable radix sort keeps ties right."""
    blocks, arcs, key = instance.blocks, instance.arcs, workspace.key
    count = len(blocks.first) - 1
    lowest, highest = NEVER, -NEVER
    order, sorted_order = workspace.order, workspace.other_order
    for block in range(count):
        value = workspace.priority[blocks.item[blocks.first[block]]]
        for member in range(blocks.first[block], blocks.first[block + 1]):
            job = blocks.item[member]
            for arc in range(arcs.first[job], arcs.first[job + 1]):
                before = instance.block_of[arcs.other[arc]]
                if before != block:
                    value = max(value, key[before])
        key[block], order[block] = value, block
        lowest, highest = min(lowest, value), max(highest, value)
    shift, buckets = 0, workspace.buckets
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


@subroutine
def _first_fit(
    instance: Instance,
    workspace: Workspace,
    partial: PartialSchedule,
    job: int,
    mode: int,
    start: int,
    give_up: int,
) -> int:
    """The earliest start that also avoids the jobs that must not run beside this one."""
    duration, non_parallel = instance.modes.duration[mode], instance.non_parallel
    while True:
        start = fit = earliest_fit(
            workspace.capacity, instance.claims, mode, duration, start, give_up
        )
        if start == NEVER or duration == 0:
            return start
        for row in range(non_parallel.first[job], non_parallel.first[job + 1]):
            other = non_parallel.item[row]
            if max(start, partial.start[other]) < min(start + duration, workspace.end[other]):
                start = workspace.end[other]
        if start == fit:
            return start


@subroutine
def _place(
    instance: Instance,
    workspace: Workspace,
    partial: PartialSchedule,
    job: int,
    waste_weight: float,
) -> bool:
    """Book the mode that ends first, counting `waste_weight` times its waste.

    False if none can be had.
    """
    modes, arcs = instance.modes, instance.arcs
    ready = workspace.least_start[job]
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        ready = max(ready, workspace.end[arcs.other[arc]] + arcs.min_lag[arc])
    wish = workspace.wish[job]
    best, best_start, best_score = ANY_MODE, 0, float(NEVER)
    for _ in range(2):
        for mode in range(modes.first[job], modes.first[job + 1]):
            allowed = wish == ANY_MODE or modes.mode_id[mode] == modes.mode_id[wish]
            for consumable in range(len(workspace.spare)):
                allowed &= modes.extra[mode, consumable] <= workspace.spare[consumable]
            if not allowed:
                continue
            duration, handicap = modes.duration[mode], waste_weight * modes.waste[mode]
            start = max(ready, modes.earliest[mode], workspace.least_end[job] - duration)
            give_up = int(best_score - handicap) - duration
            start = _first_fit(instance, workspace, partial, job, mode, start, give_up)
            late = max(0, start + duration - modes.latest[mode])
            if late:
                late += instance.horizon  # A mode that is on time is always better.
            score = start + duration + handicap + late
            if score < best_score:
                best, best_start, best_score = mode, start, score
        if best != ANY_MODE:
            break
        wish = ANY_MODE
    if best == ANY_MODE:
        return False
    partial.mode[job], partial.start[job] = best, best_start
    workspace.end[job] = best_start + modes.duration[best]
    book(workspace.capacity, instance.claims, best, best_start, workspace.end[job], 1)
    for consumable in range(len(workspace.spare)):
        workspace.spare[consumable] -= modes.extra[best, consumable]
    return True


@subroutine
def _lift(instance: Instance, workspace: Workspace, partial: PartialSchedule, job: int) -> None:
    mode = partial.mode[job]
    book(workspace.capacity, instance.claims, mode, partial.start[job], workspace.end[job], -1)
    workspace.end[job] = -NEVER
    for consumable in range(len(workspace.spare)):
        workspace.spare[consumable] += instance.modes.extra[mode, consumable]


@subroutine
def _pull_later(
    instance: Instance, workspace: Workspace, partial: PartialSchedule, job: int
) -> int:
    """By how much this job is too far behind those it is tied to; they must then come later."""
    arcs, day_ends, horizon = instance.arcs, instance.day_ends, instance.horizon
    excess = 0
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        other = arcs.other[arc]
        least_end = partial.start[job] - arcs.max_lag[arc]
        if arcs.same_day[arc] and instance.mirrored:
            least_start = horizon - day_ends[day_of_end(day_ends, horizon - partial.start[job])]
            workspace.least_start[other] = max(workspace.least_start[other], least_start)
            excess += max(0, least_start - partial.start[other])
        elif arcs.same_day[arc]:
            day = day_of_end(day_ends, workspace.end[job])
            least_end = max(least_end, day_ends[day - 1] + 1 if day else 0)
        if least_end > workspace.end[other]:
            workspace.least_end[other] = max(workspace.least_end[other], least_end)
            excess += least_end - workspace.end[other]
    return excess


@subroutine
def _place_block(
    instance: Instance,
    workspace: Workspace,
    partial: PartialSchedule,
    block: int,
    waste_weight: float,
) -> int:
    """Place tied jobs. Returns the minutes by which lags stay broken, or NEVER if stuck."""
    members = instance.blocks.item
    first, last = instance.blocks.first[block], instance.blocks.first[block + 1]
    for attempt in range(2 * _RETRIES + 1):
        if attempt == _RETRIES:  # These modes may never keep the lags: try the quickest instead.
            waste_weight = 0.0
            for member in range(first, last):
                job = members[member]
                workspace.wish[job], workspace.least_start[job], workspace.least_end[job] = (
                    ANY_MODE,
                    0,
                    0,
                )
        excess = 0
        for member in range(first, last):
            if not _place(instance, workspace, partial, members[member], waste_weight):
                return NEVER
            if member > first:
                excess += _pull_later(instance, workspace, partial, members[member])
        if excess == 0 or attempt == 2 * _RETRIES:
            break
        for member in range(first, last):
            _lift(instance, workspace, partial, members[member])
    return excess


@subroutine
def decode(
    instance: Instance,
    supply: Supply,
    workspace: Workspace,
    partial: PartialSchedule,
    waste_weight: float,
) -> float:
    """Schedule by `workspace.priority` into `partial`. Returns the overrun: 0 if all is in time."""
    jobs = len(partial.start)
    reset(workspace.capacity, supply.full)
    for consumable in range(len(workspace.spare)):
        workspace.spare[consumable] = supply.spare[consumable]
    for job in range(jobs):
        workspace.end[job], workspace.wish[job] = -NEVER, partial.mode[job]
        workspace.least_start[job] = workspace.least_end[job] = 0
    _order_blocks(instance, workspace)
    broken = 0
    for position in range(len(instance.blocks.first) - 1):
        broken += _place_block(
            instance, workspace, partial, workspace.order[position], waste_weight
        )
        if broken >= NEVER:
            return float(NEVER)
    worst = total = 0
    for job in range(jobs):
        late = max(0, workspace.end[job] - instance.modes.latest[partial.mode[job]])
        worst, total = max(worst, late), total + late
    return broken + 0.5 * worst + 0.25 * math.sqrt(float(total) * worst)
