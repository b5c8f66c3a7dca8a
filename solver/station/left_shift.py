"""Left-justifying a schedule. Each move keeps it feasible, so it is safe to stop at any time."""

from collections.abc import Collection
from operator import le

import networkx as nx
import numpy as np

from taktline.solver.budget import Budget
from taktline.solver.scheduling.kernels.annealing import ListSearch
from taktline.solver.scheduling.kernels.arrays import Arrays, capacity_at
from taktline.solver.scheduling.links import offset
from taktline.solver.scheduling.problem import Mode, Problem, Schedule
from taktline.solver.station.people.timetable import Timetable

_JOBS_PER_STEP = 600


def left_justified(problem: Problem, schedule: Schedule, budget: Budget) -> Schedule:
    """The same modes and people, none starting later, with no larger team and no dearer capacities.

    Sweeps until nothing moves or the budget ends, but at least once.
    """
    shifter = _LeftShifter(problem, schedule := _in_first_windows(problem, schedule))
    while True:
        moved = shifter.sweep()
        budget.spend(len(problem.jobs) / _JOBS_PER_STEP)
        if not moved or budget.exhausted:
            return schedule._replace(starts=shifter.starts)


def _in_first_windows(problem: Problem, schedule: Schedule) -> Schedule:
    """One pass of the list search, which unlike a shift can take work to an earlier window."""
    if not any(job.has_windows for job in problem.jobs):
        return schedule
    capacities = tuple(
        needed if index in problem.sized_resources or resource.kind == "profile" else resource.limit
        for index, (resource, needed) in enumerate(
            zip(problem.resources, problem.required_capacities(schedule), strict=True)
        )
    )
    search = ListSearch(Arrays(problem), capacities, schedule, seed=0)
    search.decode_guide()
    is_sooner = not search.overrun and all(map(le, search.schedule.starts, schedule.starts))
    return search.schedule if is_sooner else schedule


class _Usage:
    """What is in use in each minute: a row for each resource, and two for each closable area."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        capacities, modes = problem.required_capacities(schedule), problem.chosen_modes(schedule)
        available = {
            index: capacities[index]
            if resource.kind == "profile" or index in problem.sized_resources
            else resource.limit
            for index, resource in enumerate(problem.resources)
            if resource.kind != "consumable"
        }
        inside, closed = (
            len(problem.resources),
            len(problem.resources) + len(problem.closable_areas),
        )
        self._durations = [mode.duration for mode in modes]
        self._demands: list[list[tuple[int, int]]] = []  # Row and amount.
        # Row and the most that others may use.
        self._max_other_use: list[list[tuple[int, int]]] = []
        for mode in modes:
            demands = [
                (resource, amount) for resource, amount in mode.demands if resource in available
            ]
            self._demands.append(
                demands
                + [(inside + area, 1) for area in mode.enters]
                + [(closed + area, 1) for area in mode.closes]
            )
            self._max_other_use.append(
                [(resource, available[resource] - amount) for resource, amount in demands]
                + [(closed + area, 0) for area in mode.enters]
                + [(inside + area, 0) for area in mode.closes]
            )
        ends = (start + mode.duration for start, mode in zip(schedule.starts, modes, strict=True))
        shape = closed + len(problem.closable_areas), max(ends, default=0)
        most = max([len(modes), *available.values(), *(r.limit for r in problem.resources)])
        self._rows = list(np.zeros(shape, np.min_scalar_type(-1 - 2 * most)))
        for index, capacity in available.items():
            if (resource := problem.resources[index]).changes:
                self._rows[index] += capacity - capacity_at(resource, capacity, np.arange(shape[1]))
        self._people = Timetable(problem, schedule, shape[1]) if schedule.crews else None
        for job, start in enumerate(schedule.starts):
            self.reserve(job, start)

    def reserve(self, job: int, start: int) -> None:
        for row, amount in self._demands[job]:
            self._rows[row][start : start + self._durations[job]] += amount
        if self._people:
            self._people.mark(job, start, busy=True)

    def release(self, job: int, start: int) -> None:
        for row, amount in self._demands[job]:
            self._rows[row][start : start + self._durations[job]] -= amount
        if self._people:
            self._people.mark(job, start, busy=False)

    def first_fit(self, job: int, earliest: int, latest: int, avoid: list[tuple[int, int]]) -> int:
        """The first start before `latest` that fits, else `latest`. Release the job first."""
        duration = self._durations[job]
        if not duration:
            return earliest
        blocked = np.zeros(latest + duration - earliest, np.bool_)
        for row, max_use in self._max_other_use[job]:
            blocked |= self._rows[row][earliest : latest + duration] > max_use
        if self._people:
            blocked |= self._people.lacking(job, earliest, latest + duration)
        for start, end in avoid:
            blocked[max(0, start - earliest) : max(0, end - earliest)] = True
        found = blocked.tobytes().find(bytes(duration))
        return latest if found < 0 else earliest + found


class _LeftShifter:
    """A valid schedule, and the moves that keep it so."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.starts = list(schedule.starts)
        self._problem = problem
        self._modes: list[Mode] = problem.chosen_modes(schedule)
        self._usage = _Usage(problem, schedule)
        self._non_parallel: list[list[int]] = [[] for _ in problem.jobs]
        for pair in problem.non_parallel:
            for one, other in (pair, pair[::-1]):
                self._non_parallel[one].append(other)
        self._groups_led_by: dict[int, list[frozenset[int]]] = {}
        for group in _tied_groups(problem):
            leader = min(group, key=lambda job: (self.starts[job], job))
            self._groups_led_by.setdefault(leader, []).append(group)

    def sweep(self) -> bool:
        """Shift each job left in order of start, with its group and alone. True if any moved."""
        before = self.starts.copy()
        for job in sorted(range(len(before)), key=before.__getitem__):
            for group in self._groups_led_by.get(job, ()):
                self._shift_left(group)
            self._shift_left((job,))
        return self.starts != before

    def _end(self, job: int) -> int:
        return self.starts[job] + self._modes[job].duration

    def _shift_left(self, group: Collection[int]) -> None:
        """Move these jobs left, all by the same number of minutes."""
        shift = min(self.starts[job] - self._earliest_start(job, group) for job in group)
        if shift <= 0:
            return
        for job in group:
            self._usage.release(job, self.starts[job])
        while shift and (smaller := self._feasible_shift(group, shift)) < shift:
            shift = smaller
            if len(group) == 1:  # A lone job's first fit needs no second look.
                break
        for job in group:
            self.starts[job] -= shift
            self._usage.reserve(job, self.starts[job])

    def _earliest_start(self, job: int, group: Collection[int]) -> int:
        """The first start that its window and its links out of the group allow."""
        earliest, duration = self._modes[job].earliest, self._modes[job].duration
        for link in self._problem.links_into[job]:
            if link.first not in group:
                point = link.earliest_second(self._point(link.first, link.first_at))
                earliest = max(earliest, point - offset(duration, link.second_at))
        for link in self._problem.links_from[job]:
            if link.bounds_lag and link.second not in group:
                point = link.earliest_first(self._point(link.second, link.second_at))
                earliest = max(earliest, point - offset(duration, link.first_at))
        return earliest

    def _point(self, job: int, at: int) -> int:
        return self.starts[job] + offset(self._modes[job].duration, at)

    def _feasible_shift(self, group: Collection[int], shift: int) -> int:
        """`shift` if these unreserved jobs fit there, else the next smaller one worth trying."""
        placed: list[int] = []
        delay = 0
        for job in group:
            if placed:  # Jobs of one group may run side by side.
                self._usage.reserve(placed[-1], self.starts[placed[-1]] - shift)
            placed.append(job)
            wanted = self.starts[job] - shift
            avoid = [
                (self.starts[o], self._end(o)) for o in self._non_parallel[job] if o not in group
            ]
            delay = self._usage.first_fit(job, wanted, self.starts[job], avoid) - wanted
            for link in self._problem.links_from[job]:
                if link.second in group:  # A curve need not hold once both have moved.
                    first = self._point(job, link.first_at) - shift
                    second = self._point(link.second, link.second_at) - shift
                    late, soon = (
                        link.earliest_first(second) - first,
                        link.earliest_second(first) - second,
                    )
                    delay = max(delay, late, soon)
            if delay:
                break
        for job in placed[:-1]:
            self._usage.release(job, self.starts[job] - shift)
        return max(0, shift - delay)


def _tied_groups(problem: Problem) -> list[frozenset[int]]:
    """Jobs joined by max lags or same-day rules: with, and without, the jobs between them."""
    graph = nx.DiGraph([(link.second, link.first) for link in problem.links if link.bounds_lag])
    if not graph:
        return []
    tied = list(nx.weakly_connected_components(graph))
    graph.add_edges_from((link.first, link.second) for link in problem.links)
    groups = (*nx.strongly_connected_components(graph), *tied)
    return list(dict.fromkeys(frozenset(group) for group in groups if len(group) > 1))
