"""The best schedule and the best bound so far, shared by the searches of one problem."""

import math
import operator
import threading
from collections.abc import Callable
from typing import NamedTuple

from taktline.solver.scheduling.problem import Capacities, Problem, Schedule


class Best(NamedTuple):
    """A schedule with its required capacities and their cost."""

    schedule: Schedule
    capacities: Capacities
    cost: int


class Incumbent:
    """The best solution, lower bound and refuted capacities. Safe to use from several threads.

    With `by_finish`, a schedule's cost is its finish. A `guide` is where searches begin while there
    is no solution; it may break any rule.
    """

    def __init__(
        self,
        problem: Problem,
        on_change: Callable[[], None] = lambda: None,
        *,
        by_finish: bool = False,
    ) -> None:
        self.problem, self._by_finish = problem, by_finish
        self.guide: Schedule | None = None
        self.best: Best | None = None
        self.bound = 0
        self.infeasible = False
        self.refuted: list[Capacities] = []
        self._on_change = on_change
        self._lock = threading.Lock()

    @property
    def cost(self) -> float:
        """The cost of the best schedule; infinite while there is none."""
        return self.best.cost if self.best else math.inf

    def settled(self) -> bool:
        """Whether the best is proven optimal, or there is proof that no schedule exists."""
        return self.cost <= self.bound if self.best else self.infeasible

    def offer(self, schedule: Schedule) -> None:
        """Keep a valid schedule if it is cheaper than the best."""
        capacities = self.problem.required_capacities(schedule)
        cost = self.problem.finish(schedule) if self._by_finish else self.problem.cost(capacities)
        offered = Best(schedule, capacities, cost)
        with self._lock:
            if offered.cost < self.cost:
                self.best = offered
                self._on_change()

    def prove_at_least(self, cost: int) -> None:
        """Record a lower bound."""
        with self._lock:
            if cost > self.bound:
                self.bound = cost
                self._on_change()

    def refute(self, capacities: Capacities) -> None:
        """Record that no schedule fits these capacities, and so none fits lower ones."""
        self.refuted.append(capacities)

    def is_refuted(self, capacities: Capacities) -> bool:
        """Whether these capacities are known to be too low."""
        return any(all(map(operator.le, capacities, known)) for known in self.refuted)

    def prove_infeasible(self) -> None:
        """Record that no schedule exists."""
        self.infeasible = True
