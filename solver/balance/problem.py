"""A balancing problem in whole numbers. Stations count from 0, and arcs run to higher tasks."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from taktline.model.results.balance import Objective
from taktline.solver.backends.compiled import Ints

INCOMPATIBLE = 1 << 50  # The time of a task on equipment that cannot do it.


class Assignment(NamedTuple):
    """Each task's station, whether it is done on the way back, and each station's equipment."""

    station: Ints
    returning: Ints
    equipment: Ints


@dataclass(frozen=True, eq=False)
class Problem:
    """`times[e, m, t]` is task `t` on equipment `e` by measure `m`; each must fit the cycle.

    Measure 0 is the load; the others are the models' times, if each model must fit. A line without
    equipment has one type, at a cost of 1. `cycle` is None where it is the objective, and
    `most_stations` is then required. `allowed` holds the stations of the tasks that are
    restricted, `current` those of today's balance.
    """

    objective: Objective
    times: Ints
    arcs: tuple[tuple[int, int], ...]
    cycle: int | None = None
    most_stations: int | None = None
    u_shaped: bool = False
    costs: tuple[int, ...] = (1,)
    allowed: Mapping[int, frozenset[int]] = field(default_factory=dict)
    together: tuple[tuple[int, int], ...] = ()
    apart: tuple[tuple[int, int], ...] = ()
    current: Mapping[int, int] = field(default_factory=dict)

    @property
    def tasks(self) -> int:
        """How many there are."""
        return int(self.times.shape[2])

    def loads(self, assignment: Assignment) -> Ints:
        """By station and measure."""
        loads = np.zeros((len(assignment.equipment), self.times.shape[1]), np.int64)
        equipment = assignment.equipment[assignment.station]
        np.add.at(loads, assignment.station, self.times[equipment, :, np.arange(self.tasks)])
        return loads

    def value(self, assignment: Assignment) -> int:
        """The objective. An empty station before a used one still counts, and is paid for."""
        if self.objective == "cycle time":
            return int(self.loads(assignment).max())
        return sum(self.costs[each] for each in assignment.equipment)

    def moved(self, assignment: Assignment) -> int:
        """How many tasks leave their current station."""
        return sum(int(assignment.station[task]) != at for task, at in self.current.items())


class Incumbent:
    """The best assignment and bound so far. Safe to use from several threads."""

    def __init__(self, problem: Problem, on_change: Callable[[], None] = lambda: None) -> None:
        self.problem = problem
        self.best: Assignment | None = None
        self.value: float = math.inf
        self.bound: float = 0  # Infinite once it is proven that there is no assignment.
        self._on_change = on_change
        self._lock = threading.Lock()

    def settled(self) -> bool:
        """Whether the best is proven, or there is proof that there is none."""
        return self.bound >= self.value

    def offer(self, assignment: Assignment) -> None:
        """Keep a valid assignment if it beats the best."""
        value = self.problem.value(assignment)
        with self._lock:
            if value < self.value:
                self.best, self.value = assignment, value
                self._on_change()

    def prove_at_least(self, value: float) -> None:
        """Record a lower bound; an infinite one says that there is no assignment."""
        with self._lock:
            if value > self.bound:
                self.bound = value
                self._on_change()
