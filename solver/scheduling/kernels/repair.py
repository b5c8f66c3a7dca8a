"""Repair search: keep all work inside the cycle, and move jobs until no rule is broken.

Every rule has a weight, and each resource has one for every moment. A sweep moves each job that
takes part in a breach to its cheapest place. Whatever is still broken then weighs more, while the
rest fades, so a shortage is pushed along until it meets idle time. This is the breakout method of
Morris (1993) on a time axis; unlike a list search, it changes nothing far from a breach.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints, kernel, subroutine
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.network import MAX_CAPACITY, Network
from taktline.solver.scheduling.kernels.relocation import (
    Board,
    Home,
    Scratch,
    Weights,
    link_breach,
    occupy,
    overlap,
    relocate,
)
from taktline.solver.scheduling.kernels.rng import Rng, below, new_rng, uniform
from taktline.solver.scheduling.problem import Capacities, Schedule

_BASE, _HEAVIEST = 16, 20_000
_HOMESICK = 0.1  # The share of jobs away from home that look for a mode back in a sweep.
_FADE_SHIFT = 4  # A fade takes a sixteenth off what a weight has above the base.
_WORK_PER_STEP = 5_000  # In relocations.
_TOLL_SPREAD = 15  # A toll follows the weights within so many typical durations.


class RepairSettings(NamedTuple):
    """How the search behaves. Distances are in typical durations."""

    rise: int = 8  # What a broken cell gains in a sweep.
    link_rise: int = 8
    fade_every: int = 30  # Sweeps.
    rent: float = 3.0  # The price of using a resource, in base weights.
    scarcity: float = 0.0  # Rent on top, as a share of the extra weight nearby.
    margin: float = 4.0
    reach: float = 8.0
    far: float = 0.1  # The share of moves with no limit on their reach.
    loyalty: float = 1.0  # The price of leaving home, in base weights.
    restless: float = 0.03  # The share of jobs that move in a sweep although they break nothing.


class _State(NamedTuple):
    board: Board
    weights: Weights
    scratch: Scratch
    rng: Rng
    queue: Ints
    sweeps: Ints
    priced: Ints


@subroutine
def _breaks_a_rule(net: Network, board: Board, job: int) -> bool:
    mode, uses, links, pairs = board.mode[job], net.uses, net.links, net.pairs
    for use in range(uses.first[mode], uses.first[mode + 1]):
        if board.overload[uses.resource[use]]:
            origin, lowest = net.origin[uses.resource[use]], np.int16(0)
            free = board.free[origin + board.start[job] : origin + board.end[job]]
            for at in range(len(free)):
                lowest = min(lowest, free[at])
            if lowest < 0:
                return True
    for row in range(links.of_job.first[job], links.of_job.first[job + 1]):
        if link_breach(net, board, links.of_job.item[row]) > 0:
            return True
    for row in range(pairs.of_job.first[job], pairs.of_job.first[job + 1]):
        pair = pairs.of_job.item[row]
        if overlap(board, pairs.one[pair], pairs.other[pair]) > 0:
            return True
    for each in range(len(board.spare)):
        if board.spare[each] < 0 and net.modes.extra[mode, each]:
            return True
    return False


@subroutine
def _weigh_breaches(net: Network, board: Board, weights: Weights, style: RepairSettings) -> int:
    """Make every broken rule weigh more. Returns the size of all breaches together."""
    total, rise = 0, np.int16(style.rise)
    for resource in range(len(board.overload)):
        if board.overload[resource]:
            total += board.overload[resource]
            free = board.free[net.cells[resource] : net.cells[resource + 1]]
            weight = weights.cell[net.cells[resource] :]
            for at in range(len(free)):
                raised = np.int16(weight[at] + (rise if free[at] < 0 else np.int16(0)))
                weight[at] = min(raised, np.int16(_HEAVIEST))
    for link in range(len(weights.link)):
        breach = link_breach(net, board, link)
        if breach > 0:
            total += breach
            weights.link[link] += style.link_rise
    for pair in range(len(weights.pair)):
        breach = overlap(board, net.pairs.one[pair], net.pairs.other[pair])
        if breach > 0:
            total += breach
            weights.pair[pair] += style.link_rise
    for each in range(len(board.spare)):
        if board.spare[each] < 0:
            total -= board.spare[each] * net.typical_duration
            weights.consumable[each] += style.rise
    return total


@subroutine
def _fade(weights: Weights) -> None:
    rounding, cells = (1 << _FADE_SHIFT) - 1 - _BASE, weights.cell
    for at in range(len(cells)):
        cells[at] -= np.int16(np.int16(cells[at] + rounding) >> _FADE_SHIFT)
    for rules in (weights.link, weights.pair, weights.consumable):
        for rule in range(len(rules)):
            rules[rule] -= (rules[rule] + rounding) >> _FADE_SHIFT


@subroutine
def _set_tolls(net: Network, state: _State, style: RepairSettings) -> None:
    """Penalise all resource use, most near overloads, to draw work to quiet periods."""
    stride = 1 + net.typical_duration // 4
    half = _TOLL_SPREAD * net.typical_duration // stride * stride
    for resource in range(len(state.priced)):
        weight = state.weights.cell[net.cells[resource] : net.cells[resource + 1]]
        toll = state.weights.toll[net.cells[resource] : net.cells[resource + 1]]
        rent = state.priced[resource] * style.rent * _BASE
        total = count = 0
        for at in range(-half, len(weight), stride):
            for cell, sign in ((at + half, 1), (at - half - stride, -1)):
                if 0 <= cell < len(weight):
                    total += sign * (weight[cell] - _BASE)
                    count += sign
            if at >= 0:
                stretch, charge = (
                    toll[at : at + stride],
                    np.int16(rent + style.scarcity * total / count),
                )
                for cell in range(len(stretch)):
                    stretch[cell] = charge


@kernel
def _repair(net: Network, state: _State, style: RepairSettings, work: int) -> int:
    """Sweep until so much work is done. Returns the least breach after any sweep."""
    board, rng, queue = state.board, state.rng, state.queue
    jobs, least, home = len(queue), NEVER, state.weights.home
    margin = int(style.margin * net.typical_duration)
    near = int(style.reach * net.typical_duration)
    if state.sweeps[0] == 0:
        for job in range(jobs):
            occupy(net, board, job, 1)
    while work > 0 and least > 0:
        if state.sweeps[0] % style.fade_every == 0:
            _fade(state.weights)
            _set_tolls(net, state, style)
        for position in range(jobs):
            drawn = position + below(rng, jobs - position)
            job = queue[drawn]
            queue[drawn], queue[position] = queue[position], job
            away = home.mode[job] >= 0 and board.start[job] != home.start[job]
            if uniform(rng) < (_HOMESICK if away else style.restless) or _breaks_a_rule(
                net, board, job
            ):
                reach = NEVER if uniform(rng) < style.far else near
                relocate(net, board, state.weights, state.scratch, rng, job, reach, margin)
                work -= 1
        work -= 1 + (jobs + len(state.weights.pair) // 4) // 80
        state.sweeps[0] += 1
        least = min(least, _weigh_breaches(net, board, state.weights, style))
    return least


class Repair:
    """An attempt to fit one set of capacities, from a schedule that may break any rule.

    Jobs cling to their place in `home`, which must lie in their windows; a mode of -1 is no place.
    """

    def __init__(
        self,
        arrays: Arrays,
        net: Network,
        capacities: Capacities,
        guide: Schedule,
        style: RepairSettings,
        seed: int,
        home: Schedule | None = None,
    ) -> None:
        self._arrays, self._net, self._style = arrays, net, style
        problem, modes = arrays.problem, net.modes
        start, mode = arrays.numbered(guide)
        start = (
            start * problem.horizon // max(problem.horizon, (start + modes.duration[mode]).max())
        )
        start = np.clip(start, modes.earliest[mode], modes.latest[mode] - modes.duration[mode])
        full = np.minimum(ints(capacities), MAX_CAPACITY).astype(np.int16)
        free, spare = np.repeat(full, np.diff(net.cells)), arrays.supply(capacities).spare
        overload = np.zeros(len(capacities), np.int64)
        link, pair, consumable = (
            np.full(len(rules), _BASE, np.int64)
            for rules in (net.links.first, net.pairs.one, spare)
        )
        home_start, home_mode = arrays.numbered(home or guide)
        home_mode[slice(None) if home is None else ints(home.modes) < 0] = -1
        price = int(style.loyalty * _BASE * net.typical_duration)
        self._state = _State(
            Board(start, start + modes.duration[mode], mode, free, overload, spare),
            Weights(
                np.full_like(free, _BASE),
                link,
                pair,
                consumable,
                np.zeros_like(free),
                Home(home_start, home_mode, price),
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
        """The present schedule. It keeps every rule once it fits."""
        return self._arrays.schedule(self._state.board.start, self._state.board.mode)

    def advance(self, share: float = 1.0) -> int:
        """Search for a step of a budget, or a share. Returns the least breach; 0 once it fits."""
        return _repair(self._net, self._state, self._style, math.ceil(share * _WORK_PER_STEP))
