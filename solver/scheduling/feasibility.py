"""Fitting all work within given capacities, by list search and repair in turn.

The list search packs the whole cycle well but stalls a per cent or two over its end. The repair
search removes that last overrun but is slow to shift work from one week to another. So each starts
from where the other stopped.
"""

import math
import random
from collections.abc import Iterator
from functools import cached_property
from itertools import count

from taktline.solver.scheduling.coarse import coarsen
from taktline.solver.scheduling.kernels.annealing import ListSearch
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.network import Network, network
from taktline.solver.scheduling.kernels.repair import Repair, RepairSettings
from taktline.solver.scheduling.problem import Capacities, Problem, Schedule

_CELLS_PER_THREAD = 40_000_000
_FIRST_LOOK = 0.25  # Of a step.
_OVERRUN_WEIGHT = 2  # A minute of overrun is about as far from fitting as two of breach.
_LIST_STEPS = 4
_PATIENCE = 10  # Steps of repair that may pass without a gain.
_GO_BACK = 0.3  # The share of rounds that start from the nearest schedule, not the last.


class PreparedProblem:
    """What all attempts at one problem share."""

    def __init__(self, problem: Problem) -> None:
        self.coarse = coarsen(problem)
        self.arrays = Arrays(self.coarse.problem)

    @cached_property
    def network(self) -> Network | None:
        """Built only once a list search has failed."""
        return network(self.arrays)

    @property
    def room_for_attempts(self) -> int:
        """How many attempts one thread may keep at once, within its share of memory."""
        cells = len(self.coarse.problem.resources) * self.coarse.problem.horizon
        return max(3, _CELLS_PER_THREAD // max(1, cells))


class FeasibilitySearch:
    """The search for a schedule within one set of capacities, from a guide that need not fit them.

    `distance` is the least overrun or breach so far, and 0 once `schedule` keeps every rule.
    """

    def __init__(
        self, prepared: PreparedProblem, capacities: Capacities, guide: Schedule, seed: int
    ) -> None:
        self.capacities, self.distance, self.steps = capacities, math.inf, 0.0
        self._prepared, self._random = prepared, random.Random(seed)
        self._nearest = prepared.coarse.from_original(guide)
        self._work = self._alternate()

    @property
    def schedule(self) -> Schedule:
        """The one that came nearest."""
        return self._prepared.coarse.to_original(self._nearest)

    def advance(self) -> float:
        """Search for up to one step of a budget, and say how much of one it was."""
        share = next(self._work)
        self.steps += share
        return share

    def _alternate(self) -> Iterator[float]:
        arrays, guide = self._prepared.arrays, self._nearest
        # The list search ignores folding, so there it only supplies a guide every other round.
        folds = arrays.problem.period > 0
        for turn in count():
            if not folds or turn % 2:
                packing = ListSearch(arrays, self.capacities, guide, self._random.getrandbits(63))
                for share in (_FIRST_LOOK, *[1.0] * _LIST_STEPS):
                    if packing.overrun:
                        packing.advance(share)
                        if not folds:
                            self._note(packing, packing.overrun * _OVERRUN_WEIGHT)
                        yield share
                guide = packing.schedule
            if not self._prepared.network:
                yield _FIRST_LOOK
                continue
            style, seed = _style(self._random), self._random.getrandbits(63)
            repair = Repair(arrays, self._prepared.network, self.capacities, guide, style, seed)
            least, idle = math.inf, 0
            while idle < _PATIENCE:
                breach = repair.advance()
                least, idle = min(least, breach), 0 if breach < 0.97 * least else idle + 1
                self._note(repair, breach)
                yield 1.0
            guide = self._nearest if self._random.random() < _GO_BACK else repair.schedule

    def _note(self, search: ListSearch | Repair, distance: float) -> None:
        if distance < self.distance:
            self.distance, self._nearest = distance, search.schedule


def _style(rng: random.Random) -> RepairSettings:
    """No one style suits every station, so each round draws its own."""
    rise = rng.choice((6, 12, 24, 48))
    return RepairSettings(
        rise=rise,
        link_rise=rise * rng.choice((1, 2, 4)) // 2,
        fade_every=rng.choice((10, 25, 60)),
        rent=rng.choice((1.0, 3.0, 8.0)),
        scarcity=rng.choice((0.0, 0.3, 0.8)),
        margin=rng.choice((2.0, 6.0)),
        reach=rng.choice((4.0, 12.0)),
        far=rng.choice((0.05, 0.3)),
        restless=rng.choice((0.01, 0.05, 0.2)),
    )
