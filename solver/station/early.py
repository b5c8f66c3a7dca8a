"""Pulling work to the left. Every single move keeps every rule, so it is safe to stop anywhere."""

from collections.abc import Collection

import networkx as nx
import numpy as np

from taktline.solver.budget import Budget
from taktline.solver.scheduling.problem import Link, Mode, Problem, Schedule

_JOBS_PER_STEP = 600


def pulled_early(problem: Problem, schedule: Schedule, budget: Budget) -> Schedule:
    """The same modes, none starting later, with no larger team and no dearer capacities.

    Sweeps until nothing moves or the budget ends, but at least once.
    """
    board = _Board(problem, schedule)
    while True:
        moved = board.sweep()
        budget.spend(len(problem.jobs) / _JOBS_PER_STEP)
        if not moved or budget.exhausted:
            return Schedule(board.starts, schedule.modes)


class _Usage:
    """What is in use in each minute: a row for each resource, and two for each gate."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        capacities, modes = problem.required_capacities(schedule), problem.chosen_modes(schedule)
        room = {
            index: capacities[index]
            if resource.kind == "profile" or index in problem.sized_resources
            else resource.limit
            for index, resource in enumerate(problem.resources)
            if resource.kind != "consumable"
        }
        inside, shut = len(problem.resources), len(problem.resources) + len(problem.closable_areas)
        self._durations = [mode.duration for mode in modes]
        self._takes: list[list[tuple[int, int]]] = []  # Row and amount.
        self._bears: list[list[tuple[int, int]]] = []  # Row and the most that others may use.
        for mode in modes:
            demands = [(resource, amount) for resource, amount in mode.demands if resource in room]
            self._takes.append(
                demands
                + [(inside + gate, 1) for gate in mode.enters]
                + [(shut + gate, 1) for gate in mode.closes]
            )
            self._bears.append(
                [(resource, room[resource] - amount) for resource, amount in demands]
                + [(shut + gate, 0) for gate in mode.enters]
                + [(inside + gate, 0) for gate in mode.closes]
            )
        ends = (start + mode.duration for start, mode in zip(schedule.starts, modes, strict=True))
        shape = shut + len(problem.closable_areas), max(ends, default=0)
        self._rows = list(np.zeros(shape, np.min_scalar_type(max([len(modes), *room.values()]))))
        for job, start in enumerate(schedule.starts):
            self.book(job, start)

    def book(self, job: int, start: int) -> None:
        for row, amount in self._takes[job]:
            self._rows[row][start : start + self._durations[job]] += amount

    def lift(self, job: int, start: int) -> None:
        for row, amount in self._takes[job]:
            self._rows[row][start : start + self._durations[job]] -= amount

    def first_fit(self, job: int, soonest: int, latest: int, avoid: list[tuple[int, int]]) -> int:
        """A lifted job's first start before `latest` that fits, else `latest`."""
        duration = self._durations[job]
        if not duration:
            return soonest
        blocked = np.zeros(latest + duration - soonest, np.bool_)
        for row, most in self._bears[job]:
            blocked |= self._rows[row][soonest : latest + duration] > most
        for start, end in avoid:
            blocked[max(0, start - soonest) : max(0, end - soonest)] = True
        found = blocked.tobytes().find(bytes(duration))
        return latest if found < 0 else soonest + found


class _Board:
    """A valid schedule, and the moves that keep it so."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.starts = list(schedule.starts)
        self._problem = problem
        self._modes: list[Mode] = problem.chosen_modes(schedule)
        self._usage = _Usage(problem, schedule)
        self._partners: list[list[int]] = [[] for _ in problem.jobs]
        for pair in problem.non_parallel:
            for one, other in (pair, pair[::-1]):
                self._partners[one].append(other)
        self._groups_led_by: dict[int, list[frozenset[int]]] = {}
        for group in _tied_groups(problem):
            leader = min(group, key=lambda job: (self.starts[job], job))
            self._groups_led_by.setdefault(leader, []).append(group)

    def sweep(self) -> bool:
        """Pull each job in order of start, with those tied to it and alone. True if any moved."""
        before = self.starts.copy()
        for job in sorted(range(len(before)), key=before.__getitem__):
            for group in self._groups_led_by.get(job, ()):
                self._pull(group)
            self._pull((job,))
        return self.starts != before

    def _end(self, job: int) -> int:
        return self.starts[job] + self._modes[job].duration

    def _pull(self, group: Collection[int]) -> None:
        """Move these jobs left, all by the same number of minutes."""
        shift = min(self.starts[job] - self._soonest(job, group) for job in group)
        if shift <= 0:
            return
        for job in group:
            self._usage.lift(job, self.starts[job])
        while shift and (smaller := self._narrowed(group, shift)) < shift:
            shift = smaller
            if len(group) == 1:  # A lone job's first fit needs no second look.
                break
        for job in group:
            self.starts[job] -= shift
            self._usage.book(job, self.starts[job])

    def _soonest(self, job: int, group: Collection[int]) -> int:
        """The first start that its window and its links out of the group allow."""
        mode = self._modes[job]
        soonest = mode.earliest
        for link in self._problem.links_into[job]:
            if link.first not in group:
                soonest = max(soonest, self._end(link.first) + link.min_lag)
        for link in self._problem.links_from[job]:
            if link.bounds_lag and link.second not in group:
                soonest = max(soonest, self._least_end(link, 0) - mode.duration)
        return soonest

    def _least_end(self, link: Link, shift: int) -> int:
        """How soon the first job may end once the second has moved left by `shift`."""
        least = 0 if link.max_lag is None else self.starts[link.second] - shift - link.max_lag
        if link.same_day and (day := self._problem.day_of_end(self._end(link.second) - shift)):
            return max(least, self._problem.day_ends[day - 1] + 1)
        return least

    def _narrowed(self, group: Collection[int], shift: int) -> int:
        """`shift` if the lifted jobs fit there, else the next smaller one worth trying."""
        placed: list[int] = []
        delay = 0
        for job in group:
            if placed:  # Jobs of one group may run side by side.
                self._usage.book(placed[-1], self.starts[placed[-1]] - shift)
            placed.append(job)
            wanted = self.starts[job] - shift
            avoid = [(self.starts[o], self._end(o)) for o in self._partners[job] if o not in group]
            delay = self._usage.first_fit(job, wanted, self.starts[job], avoid) - wanted
            for link in self._problem.links_from[job]:
                if link.same_day and link.second in group:
                    delay = max(delay, self._least_end(link, shift) - self._end(job) + shift)
            if delay:
                break
        for job in placed[:-1]:
            self._usage.lift(job, self.starts[job] - shift)
        return max(0, shift - delay)


def _tied_groups(problem: Problem) -> list[frozenset[int]]:
    """Jobs that hold each other back: without, and with, the work that lies between them."""
    graph = nx.DiGraph([(link.second, link.first) for link in problem.links if link.bounds_lag])
    if not graph:
        return []
    tied = list(nx.weakly_connected_components(graph))
    graph.add_edges_from((link.first, link.second) for link in problem.links)
    groups = (*nx.strongly_connected_components(graph), *tied)
    return list(dict.fromkeys(frozenset(group) for group in groups if len(group) > 1))
