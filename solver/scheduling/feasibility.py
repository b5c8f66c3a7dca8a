"""Searching for a feasible schedule within given capacities, by list search and repair in turn.

The list search packs the whole horizon well but stalls one or two per cent over the deadline. The
repair search removes that last overrun but is slow to shift work from one week to another. So each
starts from where the other stopped. The repair search only counts people, so where they must be
named, what it finds is a guide for the list search, which names them.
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
_FIRST_SHARE = 0.25  # Of a step.
_OVERRUN_WEIGHT = 2  # A minute of overrun is about as bad as two of violation.
_LIST_STEPS = 4
_PATIENCE = 10  # Steps of repair that may pass without a gain.
_RESTART_PROBABILITY = 0.3  # That a round starts from the best schedule, not the last.


class PreparedProblem:
    """The coarsened problem and its arrays, which all feasibility searches on it share."""

    def __init__(self, problem: Problem) -> None:
        self.coarse = coarsen(problem)
        self.arrays = Arrays(self.coarse.problem)

    @cached_property
    def network(self) -> Network | None:
        """Built only once a list search has failed."""
        return network(self.arrays)

    @property
    def room_for_attempts(self) -> int:
        """How many feasibility searches one thread may keep open, within its share of memory."""
        cells = len(self.coarse.problem.resources) * self.coarse.problem.horizon
        return max(3, _CELLS_PER_THREAD // max(1, cells))


class FeasibilitySearch:
    """The search for a schedule within given capacities, from a `guide` that may exceed them.

    `distance` is the least overrun or violation so far, and 0 once `schedule` is feasible.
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
        """The schedule nearest to feasible so far."""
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
        is_unnamed = False
        for turn in count():
            if not folds or turn % 2:
                list_search = ListSearch(
                    arrays, self.capacities, guide, self._random.getrandbits(63)
                )
                if is_unnamed:
                    list_search.hold()
                    self._record(list_search, list_search.overrun * _OVERRUN_WEIGHT)
                    yield _FIRST_SHARE
                for share in (_FIRST_SHARE, *[1.0] * _LIST_STEPS):
                    if list_search.overrun:
                        list_search.advance(share)
                        if not folds:
                            self._record(list_search, list_search.overrun * _OVERRUN_WEIGHT)
                        yield share
                guide = list_search.schedule
            if not self._prepared.network:
                yield _FIRST_SHARE
                continue
            settings, seed = _random_settings(self._random), self._random.getrandbits(63)
            repair = Repair(arrays, self._prepared.network, self.capacities, guide, settings, seed)
            least, idle, is_unnamed = math.inf, 0, False
            while idle < _PATIENCE:
                violation = repair.advance()
                least, idle = min(least, violation), 0 if violation < 0.97 * least else idle + 1
                if is_unnamed := not violation and bool(arrays.problem.staff.periods):
                    break
                self._record(repair, violation)
                yield 1.0
            restarts = not is_unnamed and self._random.random() < _RESTART_PROBABILITY
            guide = self._nearest if restarts else repair.schedule

    def _record(self, search: ListSearch | Repair, distance: float) -> None:
        if distance < self.distance:
            self.distance, self._nearest = distance, search.schedule


def _random_settings(rng: random.Random) -> RepairSettings:
    """No one setting suits every problem, so each round draws its own."""
    increment = rng.choice((6, 12, 24, 48))
    return RepairSettings(
        increment=increment,
        link_increment=increment * rng.choice((1, 2, 4)) // 2,
        decay_every=rng.choice((10, 25, 60)),
        usage_weight=rng.choice((1.0, 3.0, 8.0)),
        congestion_factor=rng.choice((0.0, 0.3, 0.8)),
        margin=rng.choice((2.0, 6.0)),
        radius=rng.choice((4.0, 12.0)),
        long_move_probability=rng.choice((0.05, 0.3)),
        random_move_probability=rng.choice((0.01, 0.05, 0.2)),
    )


def pushed_along(arrays: Arrays, capacities: Capacities, guide: Schedule) -> Schedule | None:
    """A schedule with no job sooner than in the guide, and in its modes and crews where they fit.

    A guide that is valid comes back as it is. None if the result is not in time.
    """
    search = ListSearch(arrays, capacities, guide, seed=0)
    search.hold()
    return None if search.overrun else search.schedule
