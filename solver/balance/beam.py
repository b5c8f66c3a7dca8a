"""The station search: fill one station after another, keeping the best states of each.

A pass that never had to drop a state or a load is branch, bound and remember (Sewell and Jacobson
2012) in breadth-first order, and proves its result. Otherwise it is a beam search.
"""

from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.balance import loads
from taktline.solver.balance.bounds import cost_shares, cost_with, scales
from taktline.solver.balance.graph import Graph
from taktline.solver.balance.loads import (
    CUT,
    NODES,
    USED,
    Bench,
    Brood,
    Flags,
    States,
    Tasks,
    Taste,
)
from taktline.solver.balance.problem import Assignment
from taktline.solver.budget import Budget
from taktline.solver.scheduling.kernels.arrays import rows

_NODES_PER_STEP = 600_000
_FIRST_ROOM = 1 << 15
_MOST_TASKS_FOR_DOMINANCE = 500
_NO_DOMINANCE = np.zeros((0, 0), np.bool_)


class Style(NamedTuple):
    """How a pass ranks states, beyond the work placed, and how many it keeps.

    The first four favour long tasks, tasks over half the cycle, tasks with much work behind them,
    and tasks with many direct successors. `loads` is 0 for a proof: all the loads of each state,
    and an end at the first thing dropped. A `shuffle` other than 0 seeds a disturbance of the order
    in which tasks are tried.
    """

    long: float
    large: float
    urgent: float
    opening: float
    width: int
    loads: int
    nodes: int
    shuffle: int = 0


class Outcome(NamedTuple):
    """`complete` says that nothing cheaper than `found`, or within the cutoff, exists."""

    found: Assignment | None
    complete: bool


class Beam:
    """The search for one direction of a problem, in which no tasks are tied together."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.problem = graph, (problem := graph.problem)
        self._rows = rows(graph.before), rows(graph.after), rows(graph.apart)
        self._dominates = _dominance(graph)
        self._key = np.random.default_rng(0).integers(0, 2**62, problem.tasks)
        self._last = _last_stations(graph)
        self._tasks: Tasks | None = None
        time = problem.times[:, 0].min(axis=0).astype(np.float64)
        behind = graph.follows @ time
        self._urgency = np.maximum(behind, time @ graph.follows) if problem.u_shaped else behind
        self._urgency /= max(1.0, self._urgency.max())
        self._opening = np.array([len(each) for each in graph.after], np.float64)

    def _at_cycle(self, cycle: int) -> Tasks:
        """What the kernel needs at a cycle time that every task fits."""
        if (tasks := self._tasks) is None or tasks.cycle != cycle:
            problem, measures = self.problem, scales(self.problem, cycle)
            cost_from = cost_with(self.graph.follows, measures) * (not problem.u_shaped)
            self._tasks = tasks = Tasks(
                problem.times, ints(problem.costs), cycle, problem.u_shaped, *self._rows,
                self._dominates, measures, cost_from, self._last, self._key,
            )  # fmt: skip
        return tasks

    def run(self, cycle: int, cutoff: int, style: Style, budget: Budget) -> Outcome:
        """Look for the cheapest assignment that costs `cutoff` or less."""
        problem = self.problem
        if (problem.times.max(axis=1).min(axis=0) > cycle).any():
            return Outcome(None, True)
        tasks = self._at_cycle(cycle)
        if style.loads:  # A search that is cut short may never reach the dominant load.
            tasks = tasks._replace(dominates=_NO_DOMINANCE)
        taste, words = self._taste(cycle, style), (problem.tasks + 63) // 64
        bench = _new_bench(tasks, words, style.loads)
        brood = _new_brood(4 * style.width + 2 * style.loads if style.loads else _FIRST_ROOM, words)
        everything = np.packbits(np.arange(64 * words) < problem.tasks, bitorder="little").view(
            np.int64
        )
        history, found = [_new_states(1, words)], None
        restricted = max((max(each) + 1 for each in problem.allowed.values()), default=0)
        for station in range(problem.most_stations or problem.tasks + restricted):
            parents, done = history[-1], 0
            brood.floor[0], brood.tally[USED] = -1e300, 0
            loads.index(brood)
            while done < len(parents.key):
                if budget.exhausted:
                    return Outcome(found, False)
                done = loads.fill(
                    tasks,
                    taste,
                    bench,
                    parents,
                    done,
                    brood,
                    self._banned(station),
                    station,
                    cutoff,
                    _NODES_PER_STEP,
                )
                budget.spend((brood.tally[NODES] + 500) / _NODES_PER_STEP)
                brood.tally[NODES] = 0
                if brood.tally[CUT] and not style.loads:
                    return Outcome(found, False)
                if done < len(parents.key) and 2 * brood.tally[USED] > len(brood.states.key):
                    brood = _with_room(brood, style.width)
            history.append(States._make(column[: brood.tally[USED]] for column in brood.states))
            for whole in np.flatnonzero(history[-1].key == np.bitwise_xor.reduce(self._key)):
                if (history[-1].placed[whole] == everything).all():
                    found, cutoff = (
                        self._traced(history, int(whole)),
                        int(history[-1].cost[whole]) - 1,
                    )
            history[-1] = _best(brood, style.width)
            if not len(history[-1].key) or (found and len(problem.costs) == 1):
                break
        return Outcome(found, not brood.tally[CUT])

    def _banned(self, station: int) -> Flags:
        banned = np.zeros(self.problem.tasks, np.bool_)
        for task, stations in self.problem.allowed.items():
            banned[task] = station not in stations
        return banned

    def _taste(self, cycle: int, style: Style) -> Taste:
        problem = self.problem
        typical = max(1e-9, float(np.mean(problem.costs)))
        size = cost_shares(problem, cycle) / typical
        value = size * (
            1 + style.long * (size - size.mean()) + style.urgent * (self._urgency - 0.5)
        )
        value += style.large * (size > 0.5) + style.opening * size.mean() * self._opening
        # Tasks that are running out of stations go first, the sooner the more.
        value += np.where(self._last < problem.tasks * 2**20, 1 + 4 / (1.0 + self._last), 0)
        value += 1e-7  # Tasks that take no time are worth placing too.
        luck = np.random.default_rng(style.shuffle).lognormal(0, bool(style.shuffle), len(value))
        return Taste(value, 1 / typical, ints(np.argsort(-value * luck)), style.nodes)

    def _traced(self, history: list[States], state: int) -> Assignment:
        station, equipment = np.zeros(self.problem.tasks, np.int64), []
        for number in reversed(range(1, len(history))):
            states = history[number]
            placed = np.unpackbits(states.placed[state].view(np.uint8), bitorder="little")
            station[placed[: len(station)] > 0] = number - 1
            equipment.append(states.equipment[state])
            state = states.parent[state]
        return Assignment(station, self.graph.returning(station), ints(equipment[::-1]))


def _best(brood: Brood, width: int) -> States:
    """A copy of the best states, best first."""
    order = np.argsort(-brood.states.score[: brood.tally[USED]], kind="stable")
    brood.tally[CUT] |= len(order) > width
    return States._make(column[order[:width]] for column in brood.states)


def _with_room(brood: Brood, width: int) -> Brood:
    """Drop the worst states or, while there are fewer than the width, grow."""
    best = _best(brood, width)
    if len(best.key) < width:
        brood = _new_brood(4 * len(brood.states.key), best.placed.shape[1])._replace(
            tally=brood.tally
        )
    else:
        brood.floor[0] = best.score[-1]
    for column, kept in zip(brood.states, best, strict=True):
        column[: len(kept)] = kept
    brood.tally[USED] = len(best.key)
    loads.index(brood)
    return brood


def _new_brood(room: int, words: int) -> Brood:
    slots = np.empty(1 << room.bit_length() + 1, np.int64)
    return Brood(_new_states(room, words), slots, np.full(1, -1e300), np.zeros(3, np.int64))


def _new_states(count: int, words: int) -> States:
    key, cost, parent, equipment = np.zeros((4, count), np.int64)
    return States(np.zeros((count, words), np.int64), key, cost, np.zeros(count), parent, equipment)


def _new_bench(tasks: Tasks, words: int, kept: int) -> Bench:
    count = len(tasks.key)
    waits_before, waits_after, standing, opened = np.zeros((4, count), np.int64)
    chosen, position, length = np.zeros((3, count + 2), np.int64)
    sizes = len(tasks.scales.per), tasks.times.shape[1], words, (kept, words), (kept, 3)
    left, used, bits, kept_bits, kept_facts = (np.zeros(size, np.int64) for size in sizes)
    return Bench(
        waits_before, waits_after, standing, opened, left, used, chosen, position, length,
        bits, kept_bits, kept_facts, np.zeros(kept),
    )  # fmt: skip


def _dominance(graph: Graph) -> Flags:
    """Jackson's rule: a task that is no shorter and has all another's followers goes first."""
    problem = graph.problem
    plain = problem.times.shape[:2] == (1, 1) and not (problem.allowed or problem.apart)
    if not plain or problem.u_shaped or problem.tasks > _MOST_TASKS_FOR_DOMINANCE:
        return _NO_DOMINANCE
    follows = graph.follows.astype(np.float32)
    followers = follows.sum(axis=1)
    rank = np.argsort(np.lexsort((-np.arange(problem.tasks), followers, problem.times[0, 0])))
    return np.ascontiguousarray((follows @ follows.T == followers) & (rank[:, None] > rank))


def _last_stations(graph: Graph) -> Ints:
    problem = graph.problem
    last = ints([max(problem.allowed.get(task, (2**60,))) for task in range(problem.tasks)])
    for task in reversed(range(0 if problem.u_shaped else problem.tasks)):
        last[task] = min([last[task], *last[graph.after[task]]])
    return last
