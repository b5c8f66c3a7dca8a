"""The serial schedule generation scheme (Kolisch 1996): by priority, each job at its first fit.

Capacities and precedences always hold. Jobs may end late, and the search minimises that overrun.
Jobs joined by max lags are placed as one block, and placed again later if a lag is violated.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, subroutine
from taktline.solver.scheduling.kernels.arrays import (
    Arrays,
    Availability,
    Instance,
    PartialSchedule,
)
from taktline.solver.scheduling.kernels.capacity import (
    NEVER,
    FreeCapacity,
    earliest_fit,
    new_free_capacity,
    reserve,
    reset,
)
from taktline.solver.scheduling.kernels.crews import Bench, find_crew, new_bench, toggle
from taktline.solver.scheduling.kernels.lags import (
    FINISH,
    FIRST_AT,
    MAX_LAG,
    SECOND_AT,
    first_limit,
    offset,
    second_limit,
)

ANY_MODE = -1
_RETRIES = 40


class Workspace(NamedTuple):
    """One thread's working arrays. The first four are inputs, by job.

    A lower `priority` goes first. Going forward, no job starts before its `release`. A job that is
    `undecided` may take another mode than the preferred. Its seats go to the first free people
    from number `first_person` on.
    """

    priority: Ints
    release: Ints
    undecided: Ints
    first_person: Ints
    end: Ints
    preferred_mode: Ints
    consuming: Ints  # The mode for which consumables are set aside.
    min_start: Ints
    min_end: Ints
    key: Ints
    order: Ints
    other_order: Ints
    spare: Ints
    buckets: Ints
    capacity: FreeCapacity
    bench: Bench
    best_crew: Ints


def new_workspace(arrays: Arrays) -> Workspace:
    """A workspace of the right size for a problem."""
    instance = arrays.forward
    jobs, bench = len(instance.block_of), new_bench(instance.staffing, arrays.shifts)
    by_job = np.zeros((Workspace._fields.index("spare"), jobs), np.int64)
    return Workspace._make(
        (
            *by_job,
            np.zeros(instance.modes.extra.shape[1], np.int64),
            np.zeros(257, np.int64),
            new_free_capacity(2 * jobs + len(arrays.step_times) + 4, arrays.words),
            bench,
            bench.crew.copy(),
        )
    )


@subroutine
def copy_schedule(source: PartialSchedule, target: PartialSchedule) -> None:
    """Overwrite one schedule with another."""
    for job in range(len(source.start)):
        target.start[job], target.mode[job] = source.start[job], source.mode[job]
        for place in range(source.crew.shape[1]):
            target.crew[job, place] = source.crew[job, place]


@subroutine
def _has_seats(instance: Instance, mode: int) -> bool:
    return bool(instance.staffing.first[mode] < instance.staffing.first[mode + 1])


@subroutine
def _has_later_window(instance: Instance, job: int, mode: int) -> bool:
    modes, following = instance.modes, mode - 1 if instance.mirrored else mode + 1
    return bool(
        modes.first[job] <= following < modes.first[job + 1]
        and modes.has_windows[job]
        and modes.mode_id[following] == modes.mode_id[mode]
    )


@subroutine
def _set_aside(instance: Instance, workspace: Workspace, job: int, mode: int) -> None:
    """Give back the consumables that a job holds, and take those of a mode, if it has one."""
    held, workspace.consuming[job] = workspace.consuming[job], mode
    for each in range(len(workspace.spare)):
        if held != ANY_MODE:
            workspace.spare[each] += instance.modes.extra[held, each]
        if mode != ANY_MODE:
            workspace.spare[each] -= instance.modes.extra[mode, each]


@subroutine
def _point(instance: Instance, start: int, duration: int, at: int) -> int:
    """The time of a link's point, in the direction of the instance."""
    return start + (duration - offset(duration, at) if instance.mirrored else offset(duration, at))


@subroutine
def _linked_start(
    instance: Instance, workspace: Workspace, partial: PartialSchedule, job: int, duration: int
) -> int:
    """The first start that a job's links allow, if it takes so long."""
    arcs, links, horizon, least = instance.arcs, instance.links, instance.horizon, -NEVER
    own, theirs = (FIRST_AT, SECOND_AT) if instance.mirrored else (SECOND_AT, FIRST_AT)
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        link, start = arcs.link[arc], partial.start[arcs.other[arc]]
        other = _point(
            instance, start, workspace.end[arcs.other[arc]] - start, links.rows[link, theirs]
        )
        if instance.mirrored:
            point = horizon - first_limit(links, link, horizon - other, True)
        else:
            point = second_limit(links, link, other, False)
        least = max(least, point - _point(instance, 0, duration, links.rows[link, own]))
    return least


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
    cutoff: int,
) -> int:
    """The earliest start that also has a crew, and avoids jobs that must not run beside it."""
    duration, non_parallel = instance.modes.duration[mode], instance.non_parallel
    while True:
        start = fit = earliest_fit(
            workspace.capacity, instance.demands, mode, duration, start, cutoff
        )
        if start == NEVER or duration == 0:
            return start
        for row in range(non_parallel.first[job], non_parallel.first[job + 1]):
            other = non_parallel.item[row]
            if max(start, partial.start[other]) < min(start + duration, workspace.end[other]):
                start = workspace.end[other]
        if start == fit and _has_seats(instance, mode):
            start = find_crew(
                instance.staffing,
                workspace.capacity,
                workspace.bench,
                mode,
                start,
                start + duration,
                partial.crew[job],
                workspace.first_person[job],
            )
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
    """Schedule a job in the mode with the least end time plus `waste_weight` times its waste.

    Returns False if no mode is possible.
    """
    modes, arcs = instance.modes, instance.arcs
    ready = max(workspace.min_start[job], 0 if instance.mirrored else workspace.release[job])
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        ready = max(ready, workspace.end[arcs.other[arc]] + arcs.min_lag[arc])
    preferred_mode = ANY_MODE if workspace.undecided[job] else workspace.preferred_mode[job]
    _set_aside(instance, workspace, job, ANY_MODE)
    best, best_start, best_score = ANY_MODE, 0, float(NEVER)
    for _ in range(2):
        for mode in range(modes.first[job], modes.first[job + 1]):
            allowed = (
                preferred_mode == ANY_MODE or modes.mode_id[mode] == modes.mode_id[preferred_mode]
            )
            for consumable in range(len(workspace.spare)):
                allowed &= modes.extra[mode, consumable] <= workspace.spare[consumable]
            if not allowed:
                continue
            duration, penalty = modes.duration[mode], waste_weight * modes.waste[mode]
            start = max(ready, modes.earliest[mode], workspace.min_end[job] - duration)
            if instance.is_special[job]:
                start = max(start, _linked_start(instance, workspace, partial, job, duration))
            if start + duration > modes.latest[mode] and _has_later_window(instance, job, mode):
                continue
            cutoff = int(best_score - penalty) - duration
            start = _first_fit(instance, workspace, partial, job, mode, start, cutoff)
            late = max(0, start + duration - modes.latest[mode])
            if late and _has_later_window(instance, job, mode):
                continue
            if late:
                late += instance.horizon  # A mode that is on time is always better.
            score = start + duration + penalty + late
            if score < best_score:
                best, best_start, best_score = mode, start, score
                for place in range(len(workspace.best_crew)):
                    named = _has_seats(instance, mode)
                    workspace.best_crew[place] = workspace.bench.crew[place] if named else -1
        if best != ANY_MODE:
            break
        preferred_mode = ANY_MODE
    if best == ANY_MODE:
        return False
    partial.mode[job], partial.start[job] = best, best_start
    workspace.end[job] = best_start + modes.duration[best]
    reserve(workspace.capacity, instance.demands, best, best_start, workspace.end[job], 1)
    _set_aside(instance, workspace, job, best)
    for place in range(len(workspace.best_crew)):
        partial.crew[job, place] = workspace.best_crew[place]
    if _has_seats(instance, best):
        toggle(
            instance.staffing, workspace.capacity, partial.crew[job], best_start, workspace.end[job]
        )
    return True


@subroutine
def _unschedule(
    instance: Instance, workspace: Workspace, partial: PartialSchedule, job: int
) -> None:
    mode = partial.mode[job]
    reserve(workspace.capacity, instance.demands, mode, partial.start[job], workspace.end[job], -1)
    if _has_seats(instance, mode):
        crew, start = partial.crew[job], partial.start[job]
        toggle(instance.staffing, workspace.capacity, crew, start, workspace.end[job])
    workspace.end[job] = -NEVER


@subroutine
def _delay_predecessors(
    instance: Instance, workspace: Workspace, partial: PartialSchedule, job: int
) -> int:
    """Raise the minimum times of predecessors whose greatest lag this job exceeds.

    Returns the total violation.
    """
    arcs, links, horizon, excess = instance.arcs, instance.links, instance.horizon, 0
    own, theirs = (FIRST_AT, SECOND_AT) if instance.mirrored else (SECOND_AT, FIRST_AT)
    start, duration = partial.start[job], workspace.end[job] - partial.start[job]
    for arc in range(arcs.first[job], arcs.first[job + 1]):
        other, link = arcs.other[arc], arcs.link[arc]
        if links.rows[link, MAX_LAG] == NEVER:
            continue
        point, at = (
            _point(instance, start, duration, links.rows[link, own]),
            links.rows[link, theirs],
        )
        if instance.mirrored:
            needed = horizon - second_limit(links, link, horizon - point, True)
        else:
            needed = first_limit(links, link, point, False)
        begins, ends = partial.start[other], workspace.end[other]
        short = needed - _point(instance, begins, ends - begins, at)
        if short > 0:
            excess += short
            if (at == FINISH) != instance.mirrored:
                workspace.min_end[other] = max(workspace.min_end[other], ends + short)
            else:
                workspace.min_start[other] = max(workspace.min_start[other], begins + short)
    return excess


@subroutine
def _place_block(
    instance: Instance,
    workspace: Workspace,
    partial: PartialSchedule,
    block: int,
    waste_weight: float,
) -> int:
    """Place a block's jobs. Returns the lag violation that remains, or NEVER if one has no mode."""
    members = instance.blocks.item
    first, last = instance.blocks.first[block], instance.blocks.first[block + 1]
    for attempt in range(2 * _RETRIES + 1):
        if attempt == _RETRIES:  # These modes may never keep the lags: try the quickest instead.
            waste_weight = 0.0
            for member in range(first, last):
                job = members[member]
                workspace.preferred_mode[job], workspace.min_start[job], workspace.min_end[job] = (
                    ANY_MODE,
                    0,
                    0,
                )
        excess = 0
        for member in range(first, last):
            if not _place(instance, workspace, partial, members[member], waste_weight):
                return NEVER
            if member > first:
                excess += _delay_predecessors(instance, workspace, partial, members[member])
        if excess == 0 or attempt == 2 * _RETRIES:
            break
        for member in range(first, last):
            _unschedule(instance, workspace, partial, members[member])
    return excess


@subroutine
def decode(
    instance: Instance,
    availability: Availability,
    workspace: Workspace,
    partial: PartialSchedule,
    waste_weight: float,
) -> float:
    """Schedule by `workspace.priority` into `partial`. Returns the overrun: 0 if all is in time."""
    jobs = len(partial.start)
    reset(workspace.capacity, availability.backward if instance.mirrored else availability.forward)
    for consumable in range(len(workspace.spare)):
        workspace.spare[consumable] = availability.spare[consumable]
    for job in range(jobs):
        workspace.end[job], workspace.preferred_mode[job] = -NEVER, partial.mode[job]
        workspace.min_start[job] = workspace.min_end[job] = 0
        workspace.consuming[job] = ANY_MODE
    # Preferred modes get their consumables first, so that no earlier job can use those up.
    for job in range(jobs if len(workspace.spare) else 0):
        mode, fits = partial.mode[job], partial.mode[job] != ANY_MODE
        for consumable in range(len(workspace.spare) if fits else 0):
            fits &= instance.modes.extra[mode, consumable] <= workspace.spare[consumable]
        if fits:
            _set_aside(instance, workspace, job, mode)
    _order_blocks(instance, workspace)
    violation = 0
    for position in range(len(instance.blocks.first) - 1):
        violation += _place_block(
            instance, workspace, partial, workspace.order[position], waste_weight
        )
        if violation >= NEVER:
            return float(NEVER)
    worst = total = 0
    for job in range(jobs):
        late = max(0, workspace.end[job] - instance.modes.latest[partial.mode[job]])
        worst, total = max(worst, late), total + late
    return violation + 0.5 * worst + 0.25 * math.sqrt(float(total) * worst)
