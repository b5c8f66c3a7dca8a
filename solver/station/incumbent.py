"""The best schedule and the best bound so far, shared by the searches of one problem."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from taktline.solver.scheduling.problem import Levels, Problem, Schedule


class Best(NamedTuple):
    """A schedule with what it needs and costs."""

    schedule: Schedule
    levels: Levels
    cost: int


class Incumbent:
    """`settled` is set once the best is proven, or there is proof that no schedule exists."""

    def __init__(self, problem: Problem, on_change: Callable[[], None] = lambda: None) -> None:
        self.problem = problem
        self.best: Best | None = None
        self.bound = 0
        self.infeasible = False
        self.settled = threading.Event()
        self._on_change = on_change
        self._lock = threading.Lock()

    def offer(self, schedule: Schedule) -> bool:
        """Keep a valid schedule if it is cheaper than the best, and say whether it was."""
        levels = self.problem.levels(schedule)
        offered = Best(schedule, levels, self.problem.cost(levels))
        with self._lock:
            if self.best and self.best.cost <= offered.cost:
                return False
            self.best = offered
            self._changed()
            return True

    def prove_at_least(self, cost: int) -> None:
        """Record a lower bound."""
        with self._lock:
            if cost > self.bound:
                self.bound = cost
                self._changed()

    def prove_infeasible(self) -> None:
        """Record that no schedule exists."""
        self.infeasible = True
        self.settled.set()

    def _changed(self) -> None:
        if self.best and self.best.cost <= self.bound:
            self.settled.set()
        self._on_change()
