"""Where each task can be: the limits (7), (8) and (10) of Bukchin and Raviv (2018).

They count stages. On a straight line a stage is a station. A U-line of `m` stations has `2m`: out
along the stations, then back. Work between two tasks bounds their stages, not their stations.

Unlike the paper's, a U-line turns after the last station that it could need, not the last one used,
so both sides of a station have fixed numbers. The limits use each task's quickest equipment and
tightest model.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.balance.graph import Graph
from taktline.solver.balance.problem import INCOMPATIBLE, Assignment, Problem
from taktline.solver.control import MethodRefusedError


def longest_cycle(problem: Problem) -> int:
    """A cycle time at which any station could do all that its equipment can."""
    return int(np.where(problem.times < INCOMPATIBLE, problem.times, 0).sum(axis=2).max())


def stations_needed(problem: Problem, value: float) -> int:
    """How many stations a model needs so as not to miss an objective of `value` or less."""
    if problem.cycle is None:
        return problem.most_stations or 1
    numbered = max((max(each, default=0) + 1 for each in problem.allowed.values()), default=0)
    numbered = max(numbered, max(problem.current.values(), default=-1) + 1)
    most = min(numbered + problem.tasks, problem.most_stations or math.inf)
    if min(problem.costs) and value < math.inf:
        most = min(most, value // min(problem.costs))
    return int(most)


class Windows:
    """The stages open to each task in assignments of at most `value`, which may be infinite.

    A task with its predecessors takes `head` stages, and with its successors `tail`.
    """

    def __init__(self, problem: Problem, value: float) -> None:
        self.problem, self._graph = problem, Graph(problem)
        self.stations = stations_needed(problem, value)
        self.stages = self.stations * (2 if problem.u_shaped else 1)
        if problem.cycle is None:
            self.cycle = self.max_value = int(min(value, longest_cycle(problem)))
        else:
            self.cycle = problem.cycle
            self.max_value = int(min(value, self.stations * max(problem.costs)))
        self.fits = problem.times.max(axis=1) <= self.cycle  # By equipment and task.
        self.quickest = np.minimum(problem.times.min(axis=0), self.cycle)  # By measure and task.
        follows = self._graph.follows
        self.head = self._stages_for(self.quickest + self.quickest @ follows)
        self.tail = self._stages_for(self.quickest + self.quickest @ follows.T)
        self.domains = [self._domain(task) for task in range(problem.tasks)]

    def station(self, stage: int) -> int:
        """The station that works a stage."""
        return stage if stage < self.stations else self.stages - 1 - stage

    def sides(self, station: int) -> tuple[int, ...]:
        """The stages of a station: the way out, and on a U-line the way back."""
        return (station, self.stages - 1 - station) if self.problem.u_shaped else (station,)

    @cached_property
    def choices(self) -> int:
        """The pairs of task and stage, which is what a model's size grows with."""
        return sum(map(len, self.domains))

    def distances(self) -> Ints:
        """The fewest stages from a task to each that follows it; very negative for other pairs."""
        follows = self._graph.follows
        reach = (follows | np.eye(len(follows), dtype=np.bool_)).astype(np.float64)
        # Floats are exact at this size, and far quicker to multiply.
        between = ints([(reach * times) @ reach for times in self.quickest])
        return np.where(follows, self._stages_for(between) - 1, -2 * len(follows))

    def gaps(self) -> Iterator[tuple[int, int, int]]:
        """(4''): first task, second task and distance, unless a task between them implies it."""
        distance = self.distances().astype(np.int32)
        for first, row in enumerate(distance):
            later = np.flatnonzero(row >= 0)
            implied = (row[later, None] + distance[later]).max(axis=0, initial=-1)
            for second in np.flatnonzero(row > implied).tolist():
                yield first, second, int(row[second])

    def assignment(self, stages: list[int], equipment: list[int]) -> Assignment:
        """A model's solution, without the stations that it does not need."""
        station = ints([self.station(stage) for stage in stages])
        kept = self.stations if self.problem.cycle is None else int(station.max()) + 1
        return Assignment(station, self._graph.returning(station), ints(equipment[:kept]))

    def _stages_for(self, work: Ints) -> Ints:
        """Work is by measure first. Even a task that takes no time needs a stage."""
        return ints(np.maximum(1, -(-work.max(axis=0) // max(1, self.cycle))))

    def _domain(self, task: int) -> list[int]:
        if not self.fits[:, task].any():
            return []
        stages = range(self.head[task] - 1, self.stages - self.tail[task] + 1)
        if task not in self.problem.allowed:
            return list(stages)
        return [stage for stage in stages if self.station(stage) in self.problem.allowed[task]]


def refuse_if_larger(most: int, size: int, method: str) -> None:
    """Raise MethodRefusedError for a model of more than `most` choices."""
    if size > most:
        raise MethodRefusedError(
            f"Method {method} takes at most {most:,} ways to place the tasks, "
            f"and there are {size:,} here. Use method auto."
        )
