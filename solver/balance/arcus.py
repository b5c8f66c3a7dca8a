"""The upper bound of Bukchin and Raviv (2018): stations filled at random, after Arcus (1965).

Its line is also the first solution of `cp` and `milp`, which must beat it.
"""

import random
from collections.abc import Iterator

from taktline.solver.backends.compiled import ints
from taktline.solver.balance.graph import Graph, MergedProblem
from taktline.solver.balance.problem import Assignment, Incumbent, Problem
from taktline.solver.balance.windows import longest_cycle, stations_needed
from taktline.solver.budget import Budget

_PASSES = 100
_SHARE = 0.2  # Of the budget, at most.
_TASKS_PER_STEP = 2000


def offer_upper_bound(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Offer the best of 100 random straight lines. Tight rules can leave it with none."""
    merged = MergedProblem(incumbent.problem)
    if not merged.is_possible or budget.exhausted or incumbent.settled():
        return
    problem, within = merged.problem, budget.part(_SHARE)
    construction = _RandomConstruction(problem, seed)
    for cycle in _cycles(problem, int(incumbent.bound), within):
        for _ in range(_PASSES):
            if found := construction.build(cycle):
                incumbent.offer(merged.expanded(found))
            within.spend(problem.tasks * len(problem.costs) / _TASKS_PER_STEP)
            if within.exhausted or incumbent.settled():
                break
        if incumbent.best is not None or budget.exhausted:
            return


def _cycles(problem: Problem, least: int, budget: Budget) -> Iterator[int]:
    """The given cycle time, or rising ones: by growing steps, as units may be very fine."""
    if problem.cycle is not None:
        yield problem.cycle
        return
    cycle, longest = least, longest_cycle(problem)
    while cycle < longest:
        yield cycle
        cycle += 1 + (cycle - least) // (1 if budget.exhausted else 4)
    yield longest


class _RandomConstruction:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._graph, self._rng = problem, Graph(problem), random.Random(seed)
        self._times = problem.times.transpose(0, 2, 1).tolist()
        self._max_stations = stations_needed(problem, float("inf"))

    def build(self, cycle: int) -> Assignment | None:
        """One pass. Each station takes the equipment that gets most work done for its cost."""
        problem = self._problem
        work = problem.times[:, 0].min(axis=0).tolist()
        costs = problem.costs if problem.cycle is not None else (1,) * len(problem.costs)
        waiting = [len(each) for each in self._graph.before]
        ready = [task for task, count in enumerate(waiting) if not count]
        station = [0] * problem.tasks
        equipment: list[int] = []
        while ready:
            if len(equipment) == self._max_stations:
                return None
            fills = [self._fill(len(equipment), t, cycle, ready, waiting) for t in self._times]
            scores = [
                (sum(work[task] + 1 for task in tasks) / (cost or 0.5), -cost)
                for (tasks, _, _), cost in zip(fills, costs, strict=True)
            ]
            best = scores.index(max(scores))
            tasks, ready, waiting = fills[best]
            for task in tasks:
                station[task] = len(equipment)
            equipment.append(best)
        if problem.cycle is None:
            equipment += [0] * (self._max_stations - len(equipment))
        return Assignment(ints(station), ints([0] * problem.tasks), ints(equipment))

    def _fill(
        self, station: int, times: list[list[int]], cycle: int, ready: list[int], waiting: list[int]
    ) -> tuple[list[int], list[int], list[int]]:
        """A station's tasks, and what `ready` and `waiting` then come to."""
        untried, waiting, room = ready.copy(), waiting.copy(), [cycle] * len(times[0])
        taken: list[int] = []
        left = []
        while untried:
            task = untried.pop(self._rng.randrange(len(untried)))
            rest = [free - time for free, time in zip(room, times[task], strict=True)]
            if (
                min(rest) < 0
                or station not in self._problem.allowed.get(task, (station,))
                or any(other in taken for other in self._graph.apart[task])
            ):
                left.append(task)
                continue
            room = rest
            taken.append(task)
            for later in self._graph.after[task]:
                waiting[later] -= 1
                if not waiting[later]:
                    untried.append(later)
        return taken, left, waiting
