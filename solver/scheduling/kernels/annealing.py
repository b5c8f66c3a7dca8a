"""List search: anneal a priority order until its schedule fits the levels given.

Each move shakes priorities and ways inside a window of time, decodes, and justifies the result
backward and forward (Valls, Ballestín and Quintanilla 2005).
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, kernel, step
from taktline.solver.scheduling.kernels.arrays import Arrays, Instance, Supply
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.rng import Dice, below, new_dice, uniform
from taktline.solver.scheduling.kernels.serial import ANY_WAY, Desk, Draft, decode, new_desk
from taktline.solver.scheduling.problem import Levels, Schedule

_PLACEMENTS_PER_SLICE = 24_000
_HEAT = 0.02  # Of the present overrun.
_CURRENT, _BEST = 0, 1


class _Walk(NamedTuple):
    current: Draft
    candidate: Draft
    best: Draft
    overrun: Floats
    moves: Ints


@step
def _copy(source: Draft, target: Draft) -> None:
    for job in range(len(source.start)):
        target.start[job], target.way[job] = source.start[job], source.way[job]


@step
def _shake(instance: Instance, desk: Desk, walk: _Walk, dice: Dice) -> None:
    """Disturb priorities and ways within one window, and a job or two anywhere."""
    ways, current, candidate = instance.ways, walk.current, walk.candidate
    jobs = len(current.start)
    width = instance.horizon * min(1.0, (3 + 40 * uniform(dice) ** 2) / jobs)
    centre = current.start[below(dice, jobs)]
    noise, rethink = width * 2 * uniform(dice), uniform(dice)
    for job in range(jobs):
        if abs(current.start[job] - centre) <= width / 2:
            desk.priority[job] += int(noise * (uniform(dice) - 0.5))
            if uniform(dice) < rethink:
                candidate.way[job] = ANY_WAY
    for _ in range(below(dice, 3)):
        job = below(dice, jobs)
        candidate.way[job] = ways.first[job] + below(dice, ways.first[job + 1] - ways.first[job])
        if uniform(dice) < 0.5:
            desk.priority[job] = below(dice, instance.horizon)


@step
def _justified(
    forward: Instance, backward: Instance, supply: Supply, desk: Desk, draft: Draft, thrift: float
) -> float:
    """Decode, then pack to the end and to the start again. Leaves a forward schedule."""
    overrun = 0.0
    for turn in range(3):
        overrun = decode(backward if turn == 1 else forward, supply, desk, draft, thrift)
        if overrun >= NEVER or (overrun == 0 and turn == 0):
            break
        for job in range(len(draft.start)):
            desk.priority[job] = forward.horizon - desk.end[job]
        if overrun == 0 and turn == 1:
            for job in range(len(draft.start)):
                draft.start[job] = desk.priority[job]
            break
    return overrun


@kernel
def _anneal(
    forward: Instance,
    backward: Instance,
    supply: Supply,
    desk: Desk,
    walk: _Walk,
    dice: Dice,
    moves: int,
) -> None:
    for _ in range(moves):
        _copy(walk.current, walk.candidate)
        for job in range(len(desk.priority)):
            desk.priority[job] = walk.current.start[job]
            if walk.moves[0] == 1:  # The first move tries the guide as it is, the second afresh.
                walk.candidate.way[job] = ANY_WAY
        if walk.moves[0] > 1:
            _shake(forward, desk, walk, dice)
        walk.moves[0] += 1
        thrift = 100 * uniform(dice) ** 2
        overrun = _justified(forward, backward, supply, desk, walk.candidate, thrift)
        if overrun >= NEVER:
            continue
        if overrun <= walk.overrun[_CURRENT] * (1 - _HEAT * math.log(1 - uniform(dice))):
            walk.overrun[_CURRENT] = overrun
            _copy(walk.candidate, walk.current)
        if overrun < walk.overrun[_BEST]:
            walk.overrun[_BEST] = overrun
            _copy(walk.candidate, walk.best)
            if overrun == 0:
                return


class ListSearch:
    """An attempt to fit one set of levels, from a schedule that need not fit them."""

    def __init__(self, arrays: Arrays, levels: Levels, guide: Schedule, seed: int) -> None:
        self._arrays, self._supply, self._dice = arrays, arrays.supply(levels), new_dice(seed)
        self._desk = new_desk(arrays.forward, arrays.words)
        current, candidate, best = (Draft(*arrays.numbered(guide)) for _ in range(3))
        self._walk = _Walk(
            current, candidate, best, np.full(2, float(NEVER)), np.zeros(1, np.int64)
        )

    @property
    def overrun(self) -> float:
        """How far the best schedule is from fitting, in minutes; 0 once it fits."""
        return float(self._walk.overrun[_BEST])

    @property
    def schedule(self) -> Schedule:
        """The best schedule. It keeps the levels, and all else too once `overrun` is 0."""
        return self._arrays.schedule(*self._walk.best)

    @property
    def numbered(self) -> tuple[Ints, Ints]:
        """The best schedule's starts and ways, as `Arrays.numbered` gives them."""
        return self._walk.best

    def advance(self, share: float = 1.0) -> None:
        """Search for one step of a budget, or a share of one."""
        arrays = self._arrays
        moves = math.ceil(share * _PLACEMENTS_PER_SLICE / (len(arrays.problem.jobs) + 20))
        moves = max(moves, 2 - int(self._walk.moves[0]))
        _anneal(
            arrays.forward, arrays.backward, self._supply, self._desk, self._walk, self._dice, moves
        )
