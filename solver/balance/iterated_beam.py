"""Ever wider passes of the station search, from one end of the line or from both in turn."""

import math
import random
from collections.abc import Sequence

import numpy as np

from taktline.solver.balance.beam import Beam, Style
from taktline.solver.balance.bounds import cost_shares, cost_with, scales
from taktline.solver.balance.graph import Graph, Merged, reversed_problem
from taktline.solver.balance.problem import CANNOT, Assignment, Incumbent, Problem
from taktline.solver.budget import Budget

_GROWTH = 1.5
_NO_CUTOFF = 1 << 40
_MOST_TASKS_FOR_PROOF = 500
_NODES_FOR_PROOF = 300_000  # Of one state, which keeps a slice short.
_STRENGTH = (0.5, 4.5)  # Logarithms of the multiple of the share of idle time.
_NODES = (200, 600, 2000)
_DEPTHS = (8, 16, 32)
_TASKS_PER_STATION_FOR_DEPTH = 3.5

_End = tuple[bool, Beam]  # Whether it works backward, and the search.


def least_cost(problem: Problem, graph: Graph, cycle: int) -> float:
    """A bound on the stations, or their cost, at a cycle time; infinite if some task cannot fit."""
    if (problem.times.max(axis=1).min(axis=0) > cycle).any():
        return math.inf
    measures = scales(problem, cycle)
    least = measures.least_cost()
    if not problem.u_shaped and len(problem.costs) == 1:
        # What must come before a task and what must follow it share at most its own station.
        both = cost_with(graph.follows.T, measures) + cost_with(graph.follows, measures)
        least = max(least, int(both.max()) - problem.costs[0])
    first_allowed = max((min(each) for each in problem.allowed.values()), default=0)
    return max(least, (first_allowed + 1) * min(problem.costs))


class Passes:
    """One thread's search. `memory` is its share of the cap, in bytes."""

    def __init__(
        self, merged: Merged, incumbent: Incumbent, backward: Sequence[bool], memory: int, seed: int
    ) -> None:
        self._merged, self._incumbent, self._random = merged, incumbent, random.Random(seed)
        self._problem = problem = merged.problem
        # Stations are numbered from the start, and a U-line is filled from both its ends anyway.
        one_way = problem.allowed or problem.u_shaped
        self._ends = [
            (flag, Beam(Graph(reversed_problem(problem) if flag else problem)))
            for flag in ([False] if one_way else backward)
        ]
        state = 8 * ((problem.tasks + 63) // 64 + 5)
        stations = problem.most_stations or min(problem.tasks, incumbent.value)
        self._widest = max(1, int(memory / (state * (stations + 16))))
        self._width = 1.0
        self._all_stations = (problem.most_stations or 1) * max(problem.costs)
        possible = np.where(problem.times < CANNOT, problem.times, 0)
        self._longest = max(1, int(possible.max(axis=0).sum(axis=1).max()))  # Any more is no help.

    def run(self, budget: Budget) -> None:
        """Search until the budget ends. At the cap on memory, passes differ but grow no wider."""
        problem, incumbent = self._problem, self._incumbent
        while not budget.exhausted:
            before = budget.seconds_left
            budget.spend(0.1)  # Counted effort must run out even if every pass ends at once.
            for end in self._ends:
                if problem.cycle is None:
                    self._shorten(end, budget)
                else:
                    self._search(
                        end, problem.cycle, int(min(incumbent.value - 1, _NO_CUTOFF)), budget
                    )
                if problem.tasks <= _MOST_TASKS_FOR_PROOF and self._width > 4:
                    self._prove(end, budget.part(at_most=(before - budget.seconds_left) / 2))
            # A pass that the time limit cuts short finds nothing, so the last must still fit.
            room = 0.9 * budget.seconds_left / max(1e-6, before - budget.seconds_left)
            self._width = min(self._widest, max(1, self._width * min(_GROWTH, room)))

    def _search(self, end: _End, cycle: int, cutoff: int, budget: Budget) -> bool:
        """One beam, in a random style. The less idle time there may be, the more it counts."""
        rng, problem = self._random, self._problem
        work = cost_shares(problem, cycle).sum() / max(
            1, min(cutoff, problem.tasks * max(problem.costs))
        )
        strength = min(3.0, max(1e-4, 1 - work) * math.exp(rng.uniform(*_STRENGTH)))
        style = Style(
            long=strength,
            large=strength * rng.choice((0.0, 0.03)),
            urgent=strength * rng.choice((0.0, 0.05, 0.2)),
            opening=strength * rng.choice((0.0, 0.0, 0.01)),
            width=round(self._width),
            loads=rng.choice((4, 8, 16)),
            nodes=rng.choice(_NODES),
        )
        depth = rng.choice(_DEPTHS)
        crowded = problem.tasks * max(problem.costs) > _TASKS_PER_STATION_FOR_DEPTH * cutoff
        if crowded and self._width > depth and rng.random() < 0.6:
            # An exact fill is a rare one among very many loads: look harder at fewer states.
            style = style._replace(
                width=round(1.5 * self._width / depth),
                loads=rng.choice((8, 64)),
                nodes=_NODES[1] * depth,
                shuffle=rng.getrandbits(32),
            )
        return self._pass(end, cycle, cutoff, style, budget)

    def _prove(self, end: _End, budget: Budget) -> None:
        """Try to rule out anything better than the best, with every load of every state."""
        problem, best = self._problem, self._incumbent.value
        style = Style(0.0, 0.0, 0.0, 0.0, self._widest, loads=0, nodes=_NODES_FOR_PROOF)
        if problem.cycle is not None:
            self._pass(end, problem.cycle, int(min(best - 1, _NO_CUTOFF)), style, budget)
        elif best > self._incumbent.bound:
            self._pass(end, int(min(best - 1, self._longest)), self._all_stations, style, budget)

    def _shorten(self, end: _End, budget: Budget) -> None:
        """Try shorter cycles until one fails: in long strides at first, and sometimes the bound."""
        incumbent, too_short = self._incumbent, 0.0
        while not budget.exhausted:
            best = int(min(incumbent.value, self._longest + 1))
            gap = int(best - min(best, max(too_short, incumbent.bound - 1)))
            if gap <= 1:
                return
            share = 0.5 if self._width < 3 else self._random.random() ** 2
            cycle = best - max(1, round((gap - 1) * share))
            if not self._search(end, cycle, self._all_stations, budget):
                too_short = cycle if self._width < 3 else max(cycle, best - gap // 4 - 1)
                if self._width >= 3 and self._random.random() < 0.5:
                    return

    def _pass(self, end: _End, cycle: int, cutoff: int, style: Style, budget: Budget) -> bool:
        """Run a pass, record what it found and proved, and say whether it found anything."""
        (backward, beam), incumbent = end, self._incumbent
        found, complete = beam.run(cycle, cutoff, style, budget)
        if found:
            if backward:
                station = len(found.equipment) - 1 - found.station[::-1]
                found = Assignment(station, found.returning, found.equipment[::-1])
            incumbent.offer(self._merged.expanded(found))
        if complete and self._merged.is_exact:
            if self._problem.cycle is not None:
                beyond = math.inf if cutoff == _NO_CUTOFF else cutoff + 1
                incumbent.prove_at_least(self._problem.value(found) if found else beyond)
            elif not found:
                incumbent.prove_at_least(math.inf if cycle == self._longest else cycle + 1)
        return found is not None


def least_cycle(problem: Problem, graph: Graph) -> int:
    """The shortest cycle time that the bounds allow with the stations there are."""
    times = problem.times.min(axis=0)
    stations = problem.most_stations or 1
    low = max(
        int(problem.times.max(axis=1).min(axis=0).max()),
        -(-int(times.sum(axis=1).max()) // stations),
    )
    high = int(times.sum(axis=1).max())
    counted = Problem("stations", times[None], problem.arcs, u_shaped=problem.u_shaped)
    stride = 1
    while low < high:
        cycle = min(low + stride - 1, (low + high) // 2)
        if least_cost(counted, graph, max(1, cycle)) > stations:
            low, stride = cycle + 1, stride * 4
        else:
            high = cycle
    return low
