"""Lower bounds from bin packing, and from the work that must follow each task."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.balance.problem import Problem

_SCALES_KEPT = 8
_THRESHOLDS = 24
_STEPS = (1, 2, 3, 4, 5, 6, 8, 12, 19)
_FINE = 1 << 12  # Parts of a unit of cost.


class Scales(NamedTuple):
    """Ways to weigh tasks: by scale `s`, those left cost `price[s]` for each `per[s]` begun."""

    weight: Ints
    per: Ints
    price: Ints

    def least_cost(self) -> int:
        """The best bound on all tasks."""
        return int((-(-self.weight.sum(axis=1) // self.per) * self.price).max())


def scales(problem: Problem, cycle: int) -> Scales:
    """The strongest of the dual feasible functions of Fekete and Schepers (2001)."""
    cheapest, quickest = min(problem.costs), problem.times.min(axis=0)
    found = [(each, cycle, cheapest) for each in quickest]
    time, rounded = quickest[0], []
    small = np.unique(np.minimum(time, cycle + 1 - time))
    small = small[2 * small <= cycle]
    for least in {0, *small[:: 1 + len(small) // _THRESHOLDS].tolist()}:
        # What leaves less room than `least` fills a station, if all below `least` count nothing.
        size = np.where(time > cycle - least, cycle, np.where(time < least, 0, time))
        rounded.append((0, size, cycle))
        for steps in _STEPS:
            whole, rest = np.divmod(size * (steps + 1), cycle)
            rounded.append((steps, whole * np.where(rest, steps + 1, steps), steps * (steps + 1)))
    rounded.sort(key=lambda each: -each[1].sum() / each[2])
    best_of_each = {steps: (weight, per, cheapest) for steps, weight, per in reversed(rounded)}
    found += sorted(best_of_each.values(), key=lambda each: -each[0].sum() / each[1])[:_SCALES_KEPT]
    if len(problem.costs) > 1:
        found.append((ints(np.floor(cost_shares(problem, cycle) * _FINE * (1 - 1e-12))), _FINE, 1))
    return Scales(*(ints(column) for column in zip(*found, strict=True)))


def cost_shares(problem: Problem, cycle: int) -> Floats:
    """Each task's part of the cost of a full station, on the equipment that suits it best."""
    times = problem.times[:, 0]
    shares = np.where(times <= cycle, times / cycle * np.array(problem.costs)[:, None], np.inf)
    return np.asarray(shares.min(axis=0))


def cost_with(follows: NDArray[np.bool_], measures: Scales) -> Ints:
    """The least cost of the stations that hold each task with all in its row of `follows`."""
    weight = measures.weight
    # Floats are exact at this size, and far quicker to multiply.
    behind = weight + ints((follows.astype(np.float64) @ weight.T.astype(np.float64)).T)
    return ints((-(-behind // measures.per[:, None]) * measures.price[:, None]).max(axis=0))
