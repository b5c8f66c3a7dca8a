"""A problem as the flat arrays that kernels read."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from itertools import accumulate, chain
from typing import NamedTuple, Self

import networkx as nx
import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.scheduling.kernels.capacity import NEVER, Claims
from taktline.solver.scheduling.problem import Problem, Schedule, Way

_WORD_BITS = 63


class Rows(NamedTuple):
    """Lists of different lengths: list `i` is `item[first[i]:first[i + 1]]`."""

    first: Ints
    item: Ints


class Ways(NamedTuple):
    """All ways in one numbering; those of job `j` run from `first[j]` to `first[j + 1]`.

    `extra[w]` is what a way consumes of each consumable beyond the job's least. `waste` is the
    work that it needs beyond the job's least, in minutes of the whole station.
    """

    first: Ints
    duration: Ints
    earliest: Ints
    latest: Ints
    mode: Ints
    waste: Floats
    extra: Ints


class Arcs(NamedTuple):
    """The links into job `j`, in rows `first[j]` to `first[j + 1]`, each from job `other`."""

    first: Ints
    other: Ints
    least: Ints
    most: Ints
    same_day: Ints


class Instance(NamedTuple):
    """A problem with time running forward or, if `mirrored`, back from the horizon.

    `blocks` are the sets of jobs that max lags tie together, and single jobs, in an order that
    links respect, as are the jobs within each. `block_of` gives each job's.
    """

    horizon: int
    mirrored: bool
    ways: Ways
    claims: Claims
    arcs: Arcs
    apart: Rows
    blocks: Rows
    block_of: Ints
    day_ends: Ints


class Supply(NamedTuple):
    """Levels as kernels see them: packed free capacity, and consumables beyond the least need."""

    full: Ints
    spare: Ints


def rows(lists: Sequence[Sequence[int]]) -> Rows:
    """Flatten lists."""
    return Rows(offsets(lists), ints(list(chain.from_iterable(lists))))


def offsets(lists: Sequence[Sequence[object]]) -> Ints:
    """Where each list begins when all are laid end to end, and where the last one ends."""
    return ints([0, *accumulate(map(len, lists))])


class Arrays:
    """Both directions of a problem, and the translation of its levels and schedules."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        every_way = [way for job in problem.jobs for way in job.ways]
        self._consumables = [i for i, p in enumerate(problem.pools) if p.kind == "consumable"]
        self._lanes = _Lanes(problem)
        self.words = self._lanes.words
        ways, self._least_consumed = self._ways(every_way)
        claims = self._lanes.claims(every_way)
        partners: list[list[int]] = [[] for _ in problem.jobs]
        for one, other in problem.apart:
            partners[one].append(other)
            partners[other].append(one)
        blocks = _blocks(problem)
        horizon, day_ends = problem.horizon, ints(problem.day_ends)
        self.forward = Instance(
            horizon, False, ways, claims, _arcs(problem, mirrored=False), rows(partners),
            rows(blocks), _block_of(blocks), day_ends,
        )  # fmt: skip
        blocks = [block[::-1] for block in reversed(blocks)]
        self.backward = self.forward._replace(
            mirrored=True,
            ways=ways._replace(earliest=horizon - ways.latest, latest=horizon - ways.earliest),
            arcs=_arcs(problem, mirrored=True),
            blocks=rows(blocks),
            block_of=_block_of(blocks),
        )

    def retimed(self, duration: Ints, earliest: Ints, latest: Ints, barred: Ints) -> Self:
        """The same problem with other times for each way, far quicker than building it anew.

        It needs one consumable that no way uses: a way that is `barred` asks for what is not there.
        """
        other, horizon = copy(self), int(latest.max())
        ways = self.forward.ways._replace(
            duration=duration, earliest=earliest, latest=latest, extra=barred.reshape(-1, 1)
        )
        mirrored = ways._replace(earliest=horizon - latest, latest=horizon - earliest)
        other.forward = self.forward._replace(horizon=horizon, ways=ways)
        other.backward = self.backward._replace(horizon=horizon, ways=mirrored)
        return other

    def supply(self, levels: Sequence[int]) -> Supply:
        """What these levels leave free."""
        spare = ints([levels[pool] for pool in self._consumables]) - self._least_consumed
        return Supply(self._lanes.full(levels), spare)

    def numbered(self, schedule: Schedule) -> tuple[Ints, Ints]:
        """A schedule's starts, and its ways in the numbering of all ways."""
        return np.array(schedule.starts, np.int64), self.forward.ways.first[:-1] + schedule.ways

    def schedule(self, starts: Ints, ways: Ints) -> Schedule:
        """The reverse of `numbered`."""
        return Schedule(starts.tolist(), (ways - self.forward.ways.first[:-1]).tolist())

    def _ways(self, every_way: list[Way]) -> tuple[Ways, Ints]:
        first = offsets([job.ways for job in self.problem.jobs])
        duration = ints([way.duration for way in every_way])
        price = [0 if p.kind == "consumable" else p.price for p in self.problem.pools]
        rate = [sum(price[pool] * amount for pool, amount in way.demands) for way in every_way]
        consumed = ints(
            [[dict(way.demands).get(pool, 0) for pool in self._consumables] for way in every_way]
        )
        work = duration * np.array(rate, np.float64)
        least_work = np.minimum.reduceat(work, first[:-1])
        least_consumed = np.minimum.reduceat(consumed, first[:-1])
        counts = np.diff(first)
        minute = max(float(least_work.sum()), 1.0) / self.problem.horizon
        ways = Ways(
            first=first,
            duration=duration,
            earliest=ints([way.earliest for way in every_way]),
            latest=ints([way.latest for way in every_way]),
            mode=ints([way.mode for way in every_way]),
            waste=(work - np.repeat(least_work, counts)) / minute,
            extra=consumed - np.repeat(least_consumed, counts, axis=0),
        )
        return ways, least_consumed.sum(axis=0)


class _Lanes:
    """Where each pool lies in the packed words.

    A gate has two lanes that count down from their guard bit, one for jobs inside and one for
    jobs that close it; the guard stands only while the count is zero.
    """

    def __init__(self, problem: Problem) -> None:
        self._used_bits: list[int] = []
        self._pools = {
            index: self._add(pool.limit)
            for index, pool in enumerate(problem.pools)
            if pool.kind != "consumable"
        }
        inside = Counter(g for job in problem.jobs for g in {g for w in job.ways for g in w.enters})
        shut = Counter(g for job in problem.jobs for g in {g for w in job.ways for g in w.closes})
        self._gates = [
            (self._add(inside[g]), self._add(shut[g])) for g in range(len(problem.gates))
        ]
        self.words = len(self._used_bits)

    def _add(self, largest: int) -> tuple[int, int, int]:
        """A new lane's word, the value of its lowest bit, and that of its guard."""
        bits = largest.bit_length() + 1
        if not self._used_bits or self._used_bits[-1] + bits > _WORD_BITS:
            self._used_bits.append(0)
        shift = self._used_bits[-1]
        self._used_bits[-1] += bits
        return len(self._used_bits) - 1, 1 << shift, 1 << (shift + bits - 1)

    def full(self, levels: Sequence[int]) -> Ints:
        words = [0] * self.words
        for pool, (word, one, guard) in self._pools.items():
            words[word] += guard + levels[pool] * one
        for word, _, guard in chain.from_iterable(self._gates):
            words[word] += guard
        return ints(words)

    def claims(self, every_way: list[Way]) -> Claims:
        per_way = []
        for way in every_way:
            words: dict[int, list[int]] = {}
            for pool, amount in way.demands:
                if pool in self._pools:
                    word, one, guard = self._pools[pool]
                    _claim(words, word, amount * one, amount * one, guard)
            for gates, side in ((way.enters, 0), (way.closes, 1)):
                for gate in gates:
                    own, opposite = self._gates[gate][side], self._gates[gate][1 - side]
                    _claim(words, own[0], 0, own[1], 0)
                    _claim(words, opposite[0], 0, 0, opposite[2])
            per_way.append(list(words.values()))
        table = ints(list(chain.from_iterable(per_way))).reshape(-1, 4)
        return Claims(offsets(per_way), *map(ints, table.T))


def _claim(words: dict[int, list[int]], word: int, need: int, take: int, guard: int) -> None:
    row = words.setdefault(word, [word, 0, 0, 0])
    row[1] += need
    row[2] += take
    row[3] |= guard


def _arcs(problem: Problem, *, mirrored: bool) -> Arcs:
    lists = problem.links_from if mirrored else problem.links_into
    links = list(chain.from_iterable(lists))
    return Arcs(
        first=offsets(lists),
        other=ints([link.second if mirrored else link.first for link in links]),
        least=ints([link.least for link in links]),
        most=ints([NEVER if link.most is None else link.most for link in links]),
        same_day=ints([link.same_day for link in links]),
    )


def _blocks(problem: Problem) -> list[list[int]]:
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(problem.jobs)))
    graph.add_edges_from((link.first, link.second) for link in problem.links)
    graph.add_edges_from((link.second, link.first) for link in problem.links if link.holds_back)
    blocks = nx.condensation(graph)
    return [sorted(blocks.nodes[block]["members"]) for block in nx.topological_sort(blocks)]


def _block_of(blocks: list[list[int]]) -> Ints:
    number = {job: index for index, block in enumerate(blocks) for job in block}
    return ints([number[job] for job in range(len(number))])
