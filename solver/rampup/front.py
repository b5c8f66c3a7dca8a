"""The best ramp-up and the bound for each number of adjustments.

Given what each phase needs, the best phases at which to lower the cycle time follow from a small
dynamic programme. Given a bound on what each needs, the same programme bounds the ramp-up time.
"""

import math
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.rampup.problem import RampUpProblem, Solution


class CyclePlan(NamedTuple):
    """The cycle time of each phase, and the ramp-up time that they come to."""

    time: int
    cycles: Ints


class Point(NamedTuple):
    """A solution with its cycle times."""

    plan: CyclePlan
    solution: Solution


def best_cycle_plans(ramp_up: RampUpProblem, required: Ints) -> Iterator[CyclePlan]:
    """For at most 0, 1, 2… adjustments, while one more helps. `required` must never rise."""
    cycles, phases = np.maximum(required, ramp_up.target), np.arange(ramp_up.phases + 1)
    price = np.where(cycles > ramp_up.target, cycles, 0).astype(np.float64)
    # held[j, i]: the cost of keeping the cycle time of phase i until phase j begins.
    kept = phases[:, None] - phases[:-1]
    held = np.where(kept > 0, price * kept, np.inf)
    held[1:, 0] += ramp_up.stations * cycles[0] - price[0]
    cost, origins, least = held[:, 0], [np.zeros(len(phases), np.int64)], math.inf
    while cost[-1] < least:
        least, planned, end = cost[-1], cycles.copy(), ramp_up.phases
        for origin in reversed(origins):
            planned[origin[end] : end], end = cycles[origin[end]], origin[end]
        yield CyclePlan(int(least), planned)
        if (first := len(origins)) == ramp_up.phases:  # The earliest phase for one more adjustment.
            return
        origin = np.zeros(len(phases), np.int64)
        origin[first:] = first + (cost[first:-1] + held[first:, first:]).argmin(axis=1)
        cost = cost[origin] + held[phases, origin]
        origins.append(origin)


class Front:
    """`points[k]` and `bounds[k]` are for at most `k` adjustments. Safe to use from threads."""

    def __init__(
        self, ramp_up: RampUpProblem, on_change: Callable[[], None] = lambda: None
    ) -> None:
        self.ramp_up, self._on_change = ramp_up, on_change
        self.points: list[Point] = []
        self.bounds = [0] * ramp_up.phases
        self.min_cycles = np.zeros(ramp_up.phases, np.int64)
        self.infeasible = False
        self._lock = threading.Lock()

    def open_points(self) -> list[int]:
        """The numbers of adjustments that are not yet proven."""
        return [k for k in range(self.ramp_up.phases) if self.time(k) > self.bounds[k]]

    def settled(self) -> bool:
        """Whether every point is proven, or there is proof that there is none."""
        return self.infeasible or not self.open_points()

    def time(self, adjustments: int) -> float:
        """The best ramp-up time so far."""
        return self.points[adjustments].plan.time if self.points else math.inf

    def nondominated(self) -> list[int]:
        """The numbers of adjustments that give a shorter ramp-up than one fewer."""
        return [k for k in range(len(self.points)) if k == 0 or self.time(k) < self.time(k - 1)]

    def offer(self, solution: Solution) -> None:
        """Keep a valid solution for every number of adjustments at which it is the best so far."""
        solution, required = self.ramp_up.with_best_schedules(solution)
        if required[0] > self.ramp_up.max_cycle:
            return
        offered = [Point(plan, solution) for plan in self._plans_by_adjustments(required)]
        with self._lock:
            pairs = list(zip(self.points or offered, offered, strict=True))
            gains = not self.points or any(new.plan.time < old.plan.time for old, new in pairs)
            self.points = [new if new.plan.time <= old.plan.time else old for old, new in pairs]
            if gains:
                self._on_change()

    def prove_cycles(self, least: Ints) -> None:
        """Record what each phase needs at least. An earlier phase needs no less than a later."""
        with self._lock:
            least = np.maximum(least, self.min_cycles)
            self.min_cycles = least = ints(np.maximum.accumulate(least[::-1])[::-1])
        if least[0] > self.ramp_up.max_cycle:
            self.prove_infeasible()
        for adjustments, plan in enumerate(self._plans_by_adjustments(least)):
            self.prove_at_least(adjustments, plan.time)

    def prove_at_least(self, adjustments: int, time: int) -> None:
        """Record a bound, which holds for fewer adjustments too."""
        with self._lock:
            if time > self.bounds[adjustments]:
                for fewer in range(adjustments + 1):
                    self.bounds[fewer] = max(self.bounds[fewer], time)
                self._on_change()

    def prove_infeasible(self) -> None:
        """Record that the first products cannot be built within the longest cycle allowed."""
        self.infeasible = True

    def _plans_by_adjustments(self, required: Ints) -> list[CyclePlan]:
        plans = list(best_cycle_plans(self.ramp_up, required))
        return plans + plans[-1:] * (self.ramp_up.phases - len(plans))
