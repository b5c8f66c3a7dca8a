"""Repair search: keep every job in its time window, and move jobs until nothing is violated.

Every constraint has a weight, and each resource has one for every time unit. A sweep moves each job
that is in a violation to its cheapest start and mode. The weights of constraints that are still
violated then rise, while all weights decay, so an overload is pushed along until it meets idle
time. This is the breakout method of Morris (1993) on a time axis. Unlike a list search, it changes
little that is far from a violation.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints, kernel, subroutine
from taktline.solver.scheduling.kernels.arrays import Arrays, capacity_at
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.network import MAX_CAPACITY, Network
from taktline.solver.scheduling.kernels.relocation import (
    Baseline,
    Scratch,
    Weights,
    WorkingSchedule,
    link_violation,
    occupy,
    overlap,
    relocate,
)
from taktline.solver.scheduling.kernels.rng import Rng, below, new_rng, uniform
from taktline.solver.scheduling.problem import Capacities, Schedule

_BASE_WEIGHT, _MAX_WEIGHT = 16, 20_000
_RETRY_PROBABILITY = 0.1  # That a job off its baseline is relocated in a sweep.
_DECAY_SHIFT = 4  # A decay takes a sixteenth off what a weight has above the base.
_WORK_PER_STEP = 5_000  # In relocations.
_SMOOTHING_SPAN = 15  # The usage penalty averages weights within so many mean durations.


class RepairSettings(NamedTuple):
    """The parameters of the search. `margin` and `radius` are in mean job durations."""

    increment: int = 8  # What the weight of an overloaded cell gains in a sweep.
    link_increment: int = 8
    decay_every: int = 30  # Sweeps.
    usage_weight: float = 3.0  # The penalty for using a resource, in base weights.
    congestion_factor: float = 0.0  # Added to that, as a share of the extra weight nearby.
    margin: float = 4.0
    radius: float = 8.0
    long_move_probability: float = 0.1  # That a move ignores the radius.
    deviation_penalty: float = 1.0  # For leaving the baseline, in base weights.
    random_move_probability: float = 0.03  # That a job with no violation moves in a sweep.


class _State(NamedTuple):
    working: WorkingSchedule
    weights: Weights
    scratch: Scratch
    rng: Rng
    queue: Ints
    sweeps: Ints
    priced: Ints


@subroutine
def _is_in_violation(net: Network, working: WorkingSchedule, job: int) -> bool:
    mode, uses, links, pairs = working.mode[job], net.uses, net.links_of_job, net.pairs
    for use in range(uses.first[mode], uses.first[mode + 1]):
        if working.overload[uses.resource[use]]:
            origin, lowest = net.origin[uses.resource[use]], np.int16(0)
            free = working.free[origin + working.start[job] : origin + working.end[job]]
            for at in range(len(free)):
                lowest = min(lowest, free[at])
            if lowest < 0:
                return True
    for row in range(links.first[job], links.first[job + 1]):
        if link_violation(net, working, links.item[row]) > 0:
            return True
    for row in range(pairs.of_job.first[job], pairs.of_job.first[job + 1]):
        pair = pairs.of_job.item[row]
        if overlap(working, pairs.one[pair], pairs.other[pair]) > 0:
            return True
    for each in range(len(working.spare)):
        if working.spare[each] < 0 and net.modes.extra[mode, each]:
            return True
    return False


@subroutine
def _raise_weights(
    net: Network, working: WorkingSchedule, weights: Weights, settings: RepairSettings
) -> int:
    """Raise the weight of every violated constraint. Returns the total violation."""
    total, increment = 0, np.int16(settings.increment)
    for resource in range(len(working.overload)):
        if working.overload[resource]:
            total += working.overload[resource]
            free = working.free[net.cells[resource] : net.cells[resource + 1]]
            weight = weights.cell[net.cells[resource] :]
            for at in range(len(free)):
                raised = np.int16(weight[at] + (increment if free[at] < 0 else np.int16(0)))
                weight[at] = min(raised, np.int16(_MAX_WEIGHT))
    for link in range(len(weights.link)):
        violation = link_violation(net, working, link)
        if violation > 0:
            total += violation
            weights.link[link] += settings.link_increment
    for pair in range(len(weights.pair)):
        violation = overlap(working, net.pairs.one[pair], net.pairs.other[pair])
        if violation > 0:
            total += violation
            weights.pair[pair] += settings.link_increment
    for each in range(len(working.spare)):
        if working.spare[each] < 0:
            total -= working.spare[each] * net.typical_duration
            weights.consumable[each] += settings.increment
    return total


@subroutine
def _decay(weights: Weights) -> None:
    rounding, cells = (1 << _DECAY_SHIFT) - 1 - _BASE_WEIGHT, weights.cell
    for at in range(len(cells)):
        cells[at] -= np.int16(np.int16(cells[at] + rounding) >> _DECAY_SHIFT)
    for rules in (weights.link, weights.pair, weights.consumable):
        for rule in range(len(rules)):
            rules[rule] -= (rules[rule] + rounding) >> _DECAY_SHIFT


@subroutine
def _set_usage_penalties(net: Network, state: _State, settings: RepairSettings) -> None:
    """Penalise all resource use, most near overloads, to draw work to quiet periods."""
    stride = 1 + net.typical_duration // 4
    half = _SMOOTHING_SPAN * net.typical_duration // stride * stride
    for resource in range(len(state.priced)):
        weight = state.weights.cell[net.cells[resource] : net.cells[resource + 1]]
        usage_penalty = state.weights.usage_penalty[net.cells[resource] : net.cells[resource + 1]]
        usage_weight = state.priced[resource] * settings.usage_weight * _BASE_WEIGHT
        total = count = 0
        for at in range(-half, len(weight), stride):
            for cell, sign in ((at + half, 1), (at - half - stride, -1)):
                if 0 <= cell < len(weight):
                    total += sign * (weight[cell] - _BASE_WEIGHT)
                    count += sign
            if at >= 0:
                stretch, charge = (
                    usage_penalty[at : at + stride],
                    np.int16(usage_weight + settings.congestion_factor * total / count),
                )
                for cell in range(len(stretch)):
                    stretch[cell] = charge


@kernel
def _repair(net: Network, state: _State, settings: RepairSettings, work: int) -> int:
    """Sweep for about `work` relocations. Returns the least violation after any sweep."""
    working, rng, queue = state.working, state.rng, state.queue
    jobs, least_violation, baseline = len(queue), NEVER, state.weights.baseline
    margin = int(settings.margin * net.typical_duration)
    near = int(settings.radius * net.typical_duration)
    if state.sweeps[0] == 0:
        for job in range(jobs):
            occupy(net, working, job, 1)
    while work > 0 and least_violation > 0:
        if state.sweeps[0] % settings.decay_every == 0:
            _decay(state.weights)
            _set_usage_penalties(net, state, settings)
        for position in range(jobs):
            drawn = position + below(rng, jobs - position)
            job = queue[drawn]
            queue[drawn], queue[position] = queue[position], job
            deviates = baseline.mode[job] >= 0 and working.start[job] != baseline.start[job]
            if uniform(rng) < (
                _RETRY_PROBABILITY if deviates else settings.random_move_probability
            ) or _is_in_violation(net, working, job):
                radius = NEVER if uniform(rng) < settings.long_move_probability else near
                relocate(net, working, state.weights, state.scratch, rng, job, radius, margin)
                work -= 1
        work -= 1 + (jobs + len(state.weights.pair) // 4) // 80
        state.sweeps[0] += 1
        least_violation = min(
            least_violation, _raise_weights(net, working, state.weights, settings)
        )
    return least_violation


class Repair:
    """A search for a schedule within given capacities, from a `guide` that may violate anything.

    Jobs are penalised for deviating from `baseline`, whose starts must lie in their time windows. A
    job with mode -1 there has no baseline.
    """

    def __init__(
        self,
        arrays: Arrays,
        net: Network,
        capacities: Capacities,
        guide: Schedule,
        settings: RepairSettings,
        seed: int,
        baseline: Schedule | None = None,
    ) -> None:
        self._arrays, self._net, self._settings = arrays, net, settings
        problem, modes = arrays.problem, net.modes
        start, mode = arrays.numbered(guide)
        start = (
            start * problem.horizon // max(problem.horizon, (start + modes.duration[mode]).max())
        )
        start = np.clip(start, modes.earliest[mode], modes.latest[mode] - modes.duration[mode])
        full = np.minimum(ints(capacities), MAX_CAPACITY).astype(np.int16)
        free, spare = np.repeat(full, np.diff(net.cells)), arrays.availability(capacities).spare
        for index, resource in enumerate(problem.resources):
            if resource.changes:
                cells = np.arange(net.cells[index], net.cells[index + 1])
                offered = capacity_at(resource, capacities[index], cells - net.origin[index])
                free[cells] = np.minimum(offered, MAX_CAPACITY)
        overload = np.zeros(len(capacities), np.int64)
        link, pair, consumable = (
            np.full(len(rules), _BASE_WEIGHT, np.int64)
            for rules in (net.links.rows, net.pairs.one, spare)
        )
        baseline_start, baseline_mode = arrays.numbered(baseline or guide)
        baseline_mode[slice(None) if baseline is None else ints(baseline.modes) < 0] = -1
        price = int(settings.deviation_penalty * _BASE_WEIGHT * net.typical_duration)
        self._state = _State(
            WorkingSchedule(start, start + modes.duration[mode], mode, free, overload, spare),
            Weights(
                np.full_like(free, _BASE_WEIGHT),
                link,
                pair,
                consumable,
                np.zeros_like(free),
                Baseline(baseline_start, baseline_mode, price),
            ),
            Scratch(*np.zeros((2, problem.horizon + 2), np.int32)),
            new_rng(seed),
            queue=np.arange(len(start), dtype=np.int64),
            sweeps=np.zeros(1, np.int64),
            priced=ints(
                [resource in problem.sized_resources for resource in range(len(capacities))]
            ),
        )

    @property
    def schedule(self) -> Schedule:
        """The current schedule. It is feasible once `advance` has returned 0."""
        return self._arrays.schedule(self._state.working.start, self._state.working.mode)

    def advance(self, share: float = 1.0) -> int:
        """Search for a share of a budget step. Returns the least violation; 0 once feasible."""
        return _repair(self._net, self._state, self._settings, math.ceil(share * _WORK_PER_STEP))
