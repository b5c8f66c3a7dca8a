"""Free capacity over time, as a step function whose cost does not depend on the time unit.

All resources are packed side by side into a few 64-bit words, each in a bit field with a guard bit
on top. Subtracting a job's packed demand clears a guard exactly where a resource runs short, so one
subtraction tests many resources.
"""

from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, subroutine

NEVER = 1 << 40


class PackedDemands(NamedTuple):
    """What each mode does to each word; mode `w` has the rows from `first[w]` to `first[w + 1]`.

    It fits where `free - need` keeps all `guards` set, and then subtracts `take`.
    """

    first: Ints
    word: Ints
    need: Ints
    take: Ints
    guards: Ints


class FreeCapacity(NamedTuple):
    """Step `i` has `free[i]` from `time[i]` on.

    There are `steps[0]` of them, the last open-ended.
    """

    time: Ints
    free: Ints
    steps: Ints


class Supply(NamedTuple):
    """What is free before any job is placed: `free[i]` from `time[i]` on, the first from -NEVER."""

    time: Ints
    free: Ints


def new_free_capacity(steps: int, words: int) -> FreeCapacity:
    """Room for so many steps."""
    return FreeCapacity(
        np.zeros(steps, np.int64), np.zeros((steps, words), np.int64), np.zeros(1, np.int64)
    )


@subroutine
def reset(capacity: FreeCapacity, supply: Supply) -> None:
    """Make the whole supply free."""
    capacity.steps[0] = steps = len(supply.time)
    capacity.time[steps] = 2 * NEVER
    for step in range(steps):
        capacity.time[step] = supply.time[step]
        for word in range(supply.free.shape[1]):
            capacity.free[step, word] = supply.free[step, word]


@subroutine
def step_at(capacity: FreeCapacity, moment: int) -> int:
    """The step that holds a moment."""
    low, size = 0, capacity.steps[0]
    while size > 1:
        half = size >> 1
        low += half if capacity.time[low + half] <= moment else 0
        size -= half
    return low


@subroutine
def earliest_fit(
    capacity: FreeCapacity,
    demands: PackedDemands,
    mode: int,
    duration: int,
    start: int,
    cutoff: int,
) -> int:
    """The first start from `start` on at which a mode fits; NEVER if that is after `cutoff`."""
    first, last = demands.first[mode], demands.first[mode + 1]
    if first == last:
        return start
    word, need, guards = demands.word[first], demands.need[first], demands.guards[first]
    time, free = capacity.time, capacity.free
    at = step_at(capacity, start)
    while True:
        fits = (free[at, word] - need) & guards == guards
        row = first + 1
        while row < last and fits:
            left = free[at, demands.word[row]] - demands.need[row]
            fits = left & demands.guards[row] == demands.guards[row]
            row += 1
        at += 1
        start = start if fits else time[at]
        if start > cutoff:
            return NEVER
        if time[at] >= start + duration:
            return start


@subroutine
def split(capacity: FreeCapacity, moment: int) -> int:
    """Make a step begin at this moment."""
    at = step_at(capacity, moment)
    time, free = capacity.time, capacity.free
    if time[at] == moment:
        return at
    for later in range(capacity.steps[0], at, -1):
        time[later + 1] = time[later]
        for word in range(free.shape[1]):
            free[later, word] = free[later - 1, word]
    time[at + 1] = moment
    capacity.steps[0] += 1
    return at + 1


@subroutine
def merge(capacity: FreeCapacity, at: int) -> None:
    """Remove a step that equals the one before it."""
    time, free = capacity.time, capacity.free
    for word in range(free.shape[1]):
        if free[at, word] != free[at - 1, word]:
            return
    capacity.steps[0] -= 1
    for later in range(at, capacity.steps[0] + 1):
        time[later] = time[later + 1]
        for word in range(free.shape[1]):
            free[later, word] = free[later + 1, word]


@subroutine
def reserve(
    capacity: FreeCapacity, demands: PackedDemands, mode: int, start: int, end: int, sign: int
) -> None:
    """Reserve a mode's demands (`sign` 1), or release them (-1)."""
    if demands.first[mode] == demands.first[mode + 1]:
        return
    begins, ends = split(capacity, start), split(capacity, end)
    for row in range(demands.first[mode], demands.first[mode + 1]):
        word, take = demands.word[row], sign * demands.take[row]
        for at in range(begins, ends):
            capacity.free[at, word] -= take
    merge(capacity, ends)
    merge(capacity, begins)
