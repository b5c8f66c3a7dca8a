"""The station search: fill one station after another, keeping the best states of each.

A pass that never had to drop a state or a load is branch, bound and remember (Sewell and Jacobson
2012) in breadth-first order, and proves its result. Otherwise it is a beam search.
"""

from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.balance import loads
from taktline.solver.balance.bounds import bound_functions, cost_shares, cost_with_followers
from taktline.solver.balance.graph import Graph
from taktline.solver.balance.loads import (
    NODES,
    TRUNCATED,
    USED,
    Flags,
    Layer,
    Scoring,
    States,
    Tasks,
    Workspace,
)
from taktline.solver.balance.problem import Assignment
from taktline.solver.budget import Budget
from taktline.solver.scheduling.kernels.arrays import rows

_NODES_PER_STEP = 600_000
_FIRST_LAYER_SIZE = 1 << 15
_MOST_TASKS_FOR_DOMINANCE = 500
_NO_DOMINANCE = np.zeros((0, 0), np.bool_)


class BeamSettings(NamedTuple):
    """The scoring weights and the limits of one pass.

    Beyond the work placed, the four weights favour long tasks, tasks over half the cycle, tasks
    with much work after them, and tasks with many direct successors. A pass keeps `width` states
    for each station and `loads` loads for each state, of at most `nodes` tried. With `loads` 0 it
    is exact: it keeps every load, and gives up as soon as it would drop anything. A `shuffle_seed`
    other than 0 perturbs the order in which tasks are tried.
    """

    time_weight: float
    large_task_weight: float
    follower_weight: float
    successor_weight: float
    width: int
    loads: int
    nodes: int
    shuffle_seed: int = 0


class Outcome(NamedTuple):
    """`complete` says that nothing cheaper than `found`, or within the cutoff, exists."""

    found: Assignment | None
    complete: bool


class BeamSearch:
    """The search for one direction of a problem, in which no tasks are tied together."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.problem = graph, (problem := graph.problem)
        self._rows = rows(graph.before), rows(graph.after), rows(graph.apart)
        self._dominates = _dominance(graph)
        self._key = np.random.default_rng(0).integers(0, 2**62, problem.tasks)
        self._last = _last_stations(graph)
        self._tasks: Tasks | None = None
        time = problem.times[:, 0].min(axis=0).astype(np.float64)
        following = graph.follows @ time
        self._positional_weight = (
            np.maximum(following, time @ graph.follows) if problem.u_shaped else following
        )
        self._positional_weight /= max(1.0, self._positional_weight.max())
        self._successor_count = np.array([len(each) for each in graph.after], np.float64)

    def _at_cycle(self, cycle: int) -> Tasks:
        """What the kernel needs at a cycle time that every task fits."""
        if (tasks := self._tasks) is None or tasks.cycle != cycle:
            problem, functions = self.problem, bound_functions(self.problem, cycle)
            cost_from = cost_with_followers(self.graph.follows, functions) * (not problem.u_shaped)
            self._tasks = tasks = Tasks(
                problem.times, ints(problem.costs), cycle, problem.u_shaped, *self._rows,
                self._dominates, functions, cost_from, self._last, self._key,
            )  # fmt: skip
        return tasks

    def run(self, cycle: int, cutoff: int, settings: BeamSettings, budget: Budget) -> Outcome:
        """Look for the cheapest assignment that costs `cutoff` or less."""
        problem = self.problem
        if (problem.times.max(axis=1).min(axis=0) > cycle).any():
            return Outcome(None, True)
        tasks = self._at_cycle(cycle)
        if settings.loads:  # A search that is cut short may never reach the dominant load.
            tasks = tasks._replace(dominates=_NO_DOMINANCE)
        scoring, words = self._scoring(cycle, settings), (problem.tasks + 63) // 64
        workspace = _new_workspace(tasks, words, settings.loads)
        layer = _new_layer(
            4 * settings.width + 2 * settings.loads if settings.loads else _FIRST_LAYER_SIZE, words
        )
        all_tasks = np.packbits(np.arange(64 * words) < problem.tasks, bitorder="little").view(
            np.int64
        )
        history, found = [_new_states(1, words)], None
        restricted = max((max(each) + 1 for each in problem.allowed.values()), default=0)
        for station in range(problem.most_stations or problem.tasks + restricted):
            parents, done = history[-1], 0
            layer.min_score[0], layer.counters[USED] = -1e300, 0
            loads.rehash(layer)
            while done < len(parents.key):
                if budget.exhausted:
                    return Outcome(found, False)
                done = loads.expand(
                    tasks,
                    scoring,
                    workspace,
                    parents,
                    done,
                    layer,
                    self._banned(station),
                    station,
                    cutoff,
                    _NODES_PER_STEP,
                )
                budget.spend((layer.counters[NODES] + 500) / _NODES_PER_STEP)
                layer.counters[NODES] = 0
                if layer.counters[TRUNCATED] and not settings.loads:
                    return Outcome(found, False)
                if done < len(parents.key) and 2 * layer.counters[USED] > len(layer.states.key):
                    layer = _pruned_or_grown(layer, settings.width)
            history.append(States._make(column[: layer.counters[USED]] for column in layer.states))
            for whole in np.flatnonzero(history[-1].key == np.bitwise_xor.reduce(self._key)):
                if (history[-1].placed[whole] == all_tasks).all():
                    found, cutoff = (
                        self._backtrack(history, int(whole)),
                        int(history[-1].cost[whole]) - 1,
                    )
            history[-1] = _best(layer, settings.width)
            if not len(history[-1].key) or (found and len(problem.costs) == 1):
                break
        return Outcome(found, not layer.counters[TRUNCATED])

    def _banned(self, station: int) -> Flags:
        banned = np.zeros(self.problem.tasks, np.bool_)
        for task, stations in self.problem.allowed.items():
            banned[task] = station not in stations
        return banned

    def _scoring(self, cycle: int, settings: BeamSettings) -> Scoring:
        problem = self.problem
        typical = max(1e-9, float(np.mean(problem.costs)))
        size = cost_shares(problem, cycle) / typical
        value = size * (
            1
            + settings.time_weight * (size - size.mean())
            + settings.follower_weight * (self._positional_weight - 0.5)
        )
        value += (
            settings.large_task_weight * (size > 0.5)
            + settings.successor_weight * size.mean() * self._successor_count
        )
        # The earlier a task's last allowed station, the higher its priority.
        value += np.where(self._last < problem.tasks * 2**20, 1 + 4 / (1.0 + self._last), 0)
        value += 1e-7  # Tasks that take no time are worth placing too.
        noise = np.random.default_rng(settings.shuffle_seed).lognormal(
            0, bool(settings.shuffle_seed), len(value)
        )
        return Scoring(value, 1 / typical, ints(np.argsort(-value * noise)), settings.nodes)

    def _backtrack(self, history: list[States], state: int) -> Assignment:
        station, equipment = np.zeros(self.problem.tasks, np.int64), []
        for number in reversed(range(1, len(history))):
            states = history[number]
            placed = np.unpackbits(states.placed[state].view(np.uint8), bitorder="little")
            station[placed[: len(station)] > 0] = number - 1
            equipment.append(states.equipment[state])
            state = states.parent[state]
        return Assignment(station, self.graph.returning(station), ints(equipment[::-1]))


def _best(layer: Layer, width: int) -> States:
    """A copy of the best states, best first."""
    order = np.argsort(-layer.states.score[: layer.counters[USED]], kind="stable")
    layer.counters[TRUNCATED] |= len(order) > width
    return States._make(column[order[:width]] for column in layer.states)


def _pruned_or_grown(layer: Layer, width: int) -> Layer:
    """Drop the worst states or, while there are fewer than the width, grow."""
    best = _best(layer, width)
    if len(best.key) < width:
        layer = _new_layer(4 * len(layer.states.key), best.placed.shape[1])._replace(
            counters=layer.counters
        )
    else:
        layer.min_score[0] = best.score[-1]
    for column, kept in zip(layer.states, best, strict=True):
        column[: len(kept)] = kept
    layer.counters[USED] = len(best.key)
    loads.rehash(layer)
    return layer


def _new_layer(size: int, words: int) -> Layer:
    slots = np.empty(1 << size.bit_length() + 1, np.int64)
    return Layer(_new_states(size, words), slots, np.full(1, -1e300), np.zeros(3, np.int64))


def _new_states(count: int, words: int) -> States:
    key, cost, parent, equipment = np.zeros((4, count), np.int64)
    return States(np.zeros((count, words), np.int64), key, cost, np.zeros(count), parent, equipment)


def _new_workspace(tasks: Tasks, words: int, kept: int) -> Workspace:
    count = len(tasks.key)
    predecessors_left, successors_left, status, available = np.zeros((4, count), np.int64)
    chosen, position, length = np.zeros((3, count + 2), np.int64)
    sizes = (
        len(tasks.bound_functions.divisor),
        tasks.times.shape[1],
        words,
        (kept, words),
        (kept, 3),
    )
    weight_left, used, bits, kept_bits, kept_fields = (np.zeros(size, np.int64) for size in sizes)
    return Workspace(
        predecessors_left, successors_left, status, available, weight_left, used, chosen, position,
        length, bits, kept_bits, kept_fields, np.zeros(kept),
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
