"""Lower bounds from bin packing, and from the work that must follow each task."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.balance.problem import Problem

_FUNCTIONS_KEPT = 8
_THRESHOLDS = 24
_STEPS = (1, 2, 3, 4, 5, 6, 8, 12, 19)
_COST_PARTS = 1 << 12  # Parts of a unit of cost.


class BoundFunctions(NamedTuple):
    """Weightings of the tasks that each give a lower bound.

    By function `f`, tasks of total weight `w` cost at least `price[f] * ceil(w / divisor[f])`.
    """

    weight: Ints
    divisor: Ints
    price: Ints

    def least_cost(self) -> int:
        """The best bound on all tasks."""
        return int((-(-self.weight.sum(axis=1) // self.divisor) * self.price).max())


def bound_functions(problem: Problem, cycle: int) -> BoundFunctions:
    """The strongest of the dual feasible functions of Fekete and Schepers (2001)."""
    cheapest, quickest = min(problem.costs), problem.times.min(axis=0)
    found = [(each, cycle, cheapest) for each in quickest]
    time, rounded = quickest[0], []
    small = np.unique(np.minimum(time, cycle + 1 - time))
    small = small[2 * small <= cycle]
    for least in {0, *small[:: 1 + len(small) // _THRESHOLDS].tolist()}:
        # Tasks below `least` count as 0, and those that leave less than it as a full station.
        size = np.where(time > cycle - least, cycle, np.where(time < least, 0, time))
        rounded.append((0, size, cycle))
        for steps in _STEPS:
            whole, rest = np.divmod(size * (steps + 1), cycle)
            rounded.append((steps, whole * np.where(rest, steps + 1, steps), steps * (steps + 1)))
    rounded.sort(key=lambda each: -each[1].sum() / each[2])
    best_of_each = {
        steps: (weight, divisor, cheapest) for steps, weight, divisor in reversed(rounded)
    }
    found += sorted(best_of_each.values(), key=lambda each: -each[0].sum() / each[1])[
        :_FUNCTIONS_KEPT
    ]
    if len(problem.costs) > 1:
        found.append(
            (
                ints(np.floor(cost_shares(problem, cycle) * _COST_PARTS * (1 - 1e-12))),
                _COST_PARTS,
                1,
            )
        )
    return BoundFunctions(*(ints(column) for column in zip(*found, strict=True)))


def cost_shares(problem: Problem, cycle: int) -> Floats:
    """Each task's part of the cost of a full station, on the equipment that suits it best."""
    times = problem.times[:, 0]
    shares = np.where(times <= cycle, times / cycle * np.array(problem.costs)[:, None], np.inf)
    return np.asarray(shares.min(axis=0))


def cost_with_followers(follows: NDArray[np.bool_], functions: BoundFunctions) -> Ints:
    """The least cost of the stations that hold each task with all in its row of `follows`."""
    weight = functions.weight
    # Floats are exact at this size, and far quicker to multiply.
    total = weight + ints((follows.astype(np.float64) @ weight.T.astype(np.float64)).T)
    return ints((-(-total // functions.divisor[:, None]) * functions.price[:, None]).max(axis=0))
