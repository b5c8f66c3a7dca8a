"""Iterated beam search: passes of growing width, forward, backward or both in turn."""

import math
import random
from collections.abc import Sequence

import numpy as np

from taktline.solver.balance.beam import BeamSearch, BeamSettings
from taktline.solver.balance.bounds import bound_functions, cost_shares, cost_with_followers
from taktline.solver.balance.graph import Graph, MergedProblem, reversed_problem
from taktline.solver.balance.problem import INCOMPATIBLE, Assignment, Incumbent, Problem
from taktline.solver.budget import Budget

_GROWTH = 1.5
_NO_CUTOFF = 1 << 40
_MOST_TASKS_FOR_PROOF = 500
_NODES_FOR_PROOF = 300_000  # For each state, so that a kernel call stays short.
_STRENGTH = (0.5, 4.5)  # Range of log(scoring weight / share of idle time).
_NODES = (200, 600, 2000)
_DEPTHS = (8, 16, 32)
_TASKS_PER_STATION_FOR_DEPTH = 3.5

_Direction = tuple[bool, BeamSearch]  # Whether it works backward, and the search.


def least_cost(problem: Problem, graph: Graph, cycle: int) -> float:
    """A bound on the stations, or their cost, at a cycle time; infinite if some task cannot fit."""
    if (problem.times.max(axis=1).min(axis=0) > cycle).any():
        return math.inf
    functions = bound_functions(problem, cycle)
    least = functions.least_cost()
    if not problem.u_shaped and len(problem.costs) == 1:
        # What must come before a task and what must follow it share at most its own station.
        both = cost_with_followers(graph.follows.T, functions) + cost_with_followers(
            graph.follows, functions
        )
        least = max(least, int(both.max()) - problem.costs[0])
    first_allowed = max((min(each) for each in problem.allowed.values()), default=0)
    return max(least, (first_allowed + 1) * min(problem.costs))


class IteratedBeamSearch:
    """One thread's search. `memory` is its share of the cap, in bytes."""

    def __init__(
        self,
        merged: MergedProblem,
        incumbent: Incumbent,
        backward: Sequence[bool],
        memory: int,
        seed: int,
    ) -> None:
        self._merged, self._incumbent, self._rng = merged, incumbent, random.Random(seed)
        self._problem = problem = merged.problem
        # Stations are numbered from the start, and a U-line is filled from both its ends anyway.
        one_way = problem.allowed or problem.u_shaped
        self._directions = [
            (flag, BeamSearch(Graph(reversed_problem(problem) if flag else problem)))
            for flag in ([False] if one_way else backward)
        ]
        state_bytes = 8 * ((problem.tasks + 63) // 64 + 5)
        stations = problem.most_stations or min(problem.tasks, incumbent.value)
        self._max_width = max(1, int(memory / (state_bytes * (stations + 16))))
        self._width = 1.0
        self._max_cost = (problem.most_stations or 1) * max(problem.costs)
        possible = np.where(problem.times < INCOMPATIBLE, problem.times, 0)
        self._max_cycle = max(1, int(possible.max(axis=0).sum(axis=1).max()))  # All work at once.

    def run(self, budget: Budget) -> None:
        """Search until the budget ends. At the memory cap, passes vary only their weights."""
        problem, incumbent = self._problem, self._incumbent
        while not budget.exhausted:
            before = budget.seconds_left
            budget.spend(0.1)  # Counted effort must run out even if every pass ends at once.
            for direction in self._directions:
                if problem.cycle is None:
                    self._shorten(direction, budget)
                else:
                    self._search(
                        direction, problem.cycle, int(min(incumbent.value - 1, _NO_CUTOFF)), budget
                    )
                if problem.tasks <= _MOST_TASKS_FOR_PROOF and self._width > 4:
                    self._prove(direction, budget.part(at_most=(before - budget.seconds_left) / 2))
            # A pass that the time limit cuts short finds nothing, so the last must still fit.
            affordable = 0.9 * budget.seconds_left / max(1e-6, before - budget.seconds_left)
            self._width = min(self._max_width, max(1, self._width * min(_GROWTH, affordable)))

    def _search(self, direction: _Direction, cycle: int, cutoff: int, budget: Budget) -> bool:
        """One pass with random scoring weights, which shrink with the idle time allowed."""
        rng, problem = self._rng, self._problem
        utilisation = cost_shares(problem, cycle).sum() / max(
            1, min(cutoff, problem.tasks * max(problem.costs))
        )
        strength = min(3.0, max(1e-4, 1 - utilisation) * math.exp(rng.uniform(*_STRENGTH)))
        settings = BeamSettings(
            time_weight=strength,
            large_task_weight=strength * rng.choice((0.0, 0.03)),
            follower_weight=strength * rng.choice((0.0, 0.05, 0.2)),
            successor_weight=strength * rng.choice((0.0, 0.0, 0.01)),
            width=round(self._width),
            loads=rng.choice((4, 8, 16)),
            nodes=rng.choice(_NODES),
        )
        depth = rng.choice(_DEPTHS)
        many_per_station = (
            problem.tasks * max(problem.costs) > _TASKS_PER_STATION_FOR_DEPTH * cutoff
        )
        if many_per_station and self._width > depth and rng.random() < 0.6:
            # Loads with no idle time are rare, so enumerate more loads of fewer states.
            settings = settings._replace(
                width=round(1.5 * self._width / depth),
                loads=rng.choice((8, 64)),
                nodes=_NODES[1] * depth,
                shuffle_seed=rng.getrandbits(32),
            )
        return self._pass(direction, cycle, cutoff, settings, budget)

    def _prove(self, direction: _Direction, budget: Budget) -> None:
        """Try to rule out anything better than the best, with every load of every state."""
        problem, best = self._problem, self._incumbent.value
        settings = BeamSettings(
            0.0, 0.0, 0.0, 0.0, self._max_width, loads=0, nodes=_NODES_FOR_PROOF
        )
        if problem.cycle is not None:
            self._pass(direction, problem.cycle, int(min(best - 1, _NO_CUTOFF)), settings, budget)
        elif best > self._incumbent.bound:
            self._pass(
                direction, int(min(best - 1, self._max_cycle)), self._max_cost, settings, budget
            )

    def _shorten(self, direction: _Direction, budget: Budget) -> None:
        """Try shorter cycles: by bisection while the beam is narrow, then by random steps."""
        incumbent, too_short = self._incumbent, 0.0
        while not budget.exhausted:
            best = int(min(incumbent.value, self._max_cycle + 1))
            gap = int(best - min(best, max(too_short, incumbent.bound - 1)))
            if gap <= 1:
                return
            share = 0.5 if self._width < 3 else self._rng.random() ** 2
            cycle = best - max(1, round((gap - 1) * share))
            if not self._search(direction, cycle, self._max_cost, budget):
                too_short = cycle if self._width < 3 else max(cycle, best - gap // 4 - 1)
                if self._width >= 3 and self._rng.random() < 0.5:
                    return

    def _pass(
        self, direction: _Direction, cycle: int, cutoff: int, settings: BeamSettings, budget: Budget
    ) -> bool:
        """Run a pass, record what it found and proved, and say whether it found anything."""
        (backward, beam), incumbent = direction, self._incumbent
        found, complete = beam.run(cycle, cutoff, settings, budget)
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
                incumbent.prove_at_least(math.inf if cycle == self._max_cycle else cycle + 1)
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
