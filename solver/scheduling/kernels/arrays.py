"""A problem as the flat arrays that kernels read."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from itertools import accumulate, chain
from typing import NamedTuple, Self

import networkx as nx
import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.scheduling.kernels.capacity import NEVER, PackedDemands, Supply
from taktline.solver.scheduling.kernels.crews import WORD_BITS, Staffing
from taktline.solver.scheduling.kernels.lags import LinkTable, link_table
from taktline.solver.scheduling.links import Link
from taktline.solver.scheduling.problem import NO_SHIFT, NOBODY, Mode, Problem, Resource, Schedule


class Rows(NamedTuple):
    """Lists of different lengths: list `i` is `item[first[i]:first[i + 1]]`."""

    first: Ints
    item: Ints


class Modes(NamedTuple):
    """All modes in one numbering; those of job `j` run from `first[j]` to `first[j + 1]`.

    `extra[m]` is what mode `m` uses of each consumable beyond the job's minimum. `waste[m]` is its
    priced work beyond the job's minimum, as the time that the whole station would need for it.
    """

    first: Ints
    duration: Ints
    earliest: Ints
    latest: Ints
    mode_id: Ints
    waste: Floats
    extra: Ints
    has_windows: Ints  # By job: whether a mode has several windows at a station, in order.


class Arcs(NamedTuple):
    """The links into job `j`, in rows `first[j]` to `first[j + 1]`, each from job `other`.

    `min_lag` is from finish to start, and -NEVER for a link that is not plain.
    """

    first: Ints
    other: Ints
    min_lag: Ints
    link: Ints  # Its row in the table of links.


class Instance(NamedTuple):
    """A problem with time running forward or, if `mirrored`, back from the horizon.

    `blocks` partition the jobs: those in a cycle of max lags or same-day rules share a block. The
    blocks, and the jobs in each, are in topological order. `block_of` gives each job's block.
    """

    horizon: int
    mirrored: bool
    modes: Modes
    demands: PackedDemands
    arcs: Arcs
    non_parallel: Rows
    blocks: Rows
    block_of: Ints
    links: LinkTable
    is_special: Ints  # By job: whether a link into it is not plain.
    staffing: Staffing


class Availability(NamedTuple):
    """Packed capacities in both directions of time, and the consumables beyond the minimum."""

    forward: Supply
    backward: Supply
    spare: Ints


class PartialSchedule(NamedTuple):
    """A schedule being built. On entry it has each job's preferred mode, or ANY_MODE, and crew."""

    start: Ints
    mode: Ints
    crew: Ints


def rows(lists: Sequence[Sequence[int]]) -> Rows:
    """Flatten lists."""
    return Rows(offsets(lists), ints(list(chain.from_iterable(lists))))


def offsets(lists: Sequence[Sequence[object]]) -> Ints:
    """Where each list begins when all are laid end to end, and where the last one ends."""
    return ints([0, *accumulate(map(len, lists))])


class Arrays:
    """Both directions of a problem, and the translation of its capacities and schedules."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        every_mode = [mode for job in problem.jobs for mode in job.modes]
        self._consumables = [i for i, p in enumerate(problem.resources) if p.kind == "consumable"]
        self._fields = _BitFields(problem)
        staffing = _staffing(problem, every_mode, self._fields.words)
        self.words = self._fields.words + (1 + staffing.able.shape[2] if staffing.width else 0)
        self.shifts = len(problem.staff.shifts) if staffing.width else 0
        changes = {moment for resource in problem.resources for moment, _ in resource.changes}
        self.step_times = ints(
            sorted({-NEVER, *changes, *(p.start for p in problem.staff.periods)})
        )
        # How long a pass takes, in placements of a job that names nobody.
        self.effort = 20 + len(problem.jobs) + 2 * sum(bool(j.modes[0].seats) for j in problem.jobs)
        modes, self._least_consumed = self._modes(every_mode)
        demands = self._fields.demands(every_mode)
        non_parallel_with: list[list[int]] = [[] for _ in problem.jobs]
        for one, other in problem.non_parallel:
            non_parallel_with[one].append(other)
            non_parallel_with[other].append(one)
        blocks = _blocks(problem)
        horizon, links = problem.horizon, link_table(problem.links)
        self.forward = Instance(
            horizon, False, modes, demands, _arcs(problem, mirrored=False), rows(non_parallel_with),
            rows(blocks), _block_of(blocks), links, _special(problem.links_into), staffing,
        )  # fmt: skip
        blocks = [block[::-1] for block in reversed(blocks)]
        self.backward = self.forward._replace(
            mirrored=True,
            modes=modes._replace(earliest=horizon - modes.latest, latest=horizon - modes.earliest),
            arcs=_arcs(problem, mirrored=True),
            is_special=_special(problem.links_from),
            blocks=rows(blocks),
            block_of=_block_of(blocks),
        )

    def retimed(self, duration: Ints, earliest: Ints, latest: Ints, barred: Ints) -> Self:
        """The same problem with other times for each mode, far quicker than building it anew.

        The problem must have one consumable of capacity 0 that no mode uses. A `barred` mode is
        given a demand on it, and so cannot be chosen.
        """
        other, horizon = copy(self), int(latest.max())
        modes = self.forward.modes._replace(
            duration=duration, earliest=earliest, latest=latest, extra=barred.reshape(-1, 1)
        )
        mirrored = modes._replace(earliest=horizon - latest, latest=horizon - earliest)
        other.forward = self.forward._replace(horizon=horizon, modes=modes)
        other.backward = self.backward._replace(horizon=horizon, modes=mirrored)
        return other

    def availability(self, capacities: Sequence[int]) -> Availability:
        """These capacities in the form that kernels read."""
        spare = (
            ints([capacities[resource] for resource in self._consumables]) - self._least_consumed
        )
        times = self.step_times
        free = np.zeros((len(times), self.words), np.int64)
        self._fields.fill(free, self.problem, capacities, times)
        if self.forward.staffing.width:
            starts = [period.start for period in self.problem.staff.periods]
            free[:, self.forward.staffing.column] = np.searchsorted(starts, times, "right")
        mirrored = ints([-NEVER, *(self.forward.horizon - times[:0:-1])])
        return Availability(Supply(times, free), Supply(mirrored, free[::-1].copy()), spare)

    def partial(self, schedule: Schedule) -> PartialSchedule:
        """A schedule in the form that kernels read and write."""
        width = self.forward.staffing.width
        crew = np.full((len(schedule.starts), self.shifts * width), NOBODY, np.int64)
        for job, by_shift in enumerate(schedule.crews if width else ()):
            for shift, people in enumerate(by_shift):
                crew[job, shift * width :][: min(width, len(people))] = people[:width]
        return PartialSchedule(*self.numbered(schedule), crew)

    def numbered(self, schedule: Schedule) -> tuple[Ints, Ints]:
        """A schedule's starts, and its modes in the numbering of all modes."""
        return np.array(schedule.starts, np.int64), self.forward.modes.first[:-1] + schedule.modes

    def schedule(self, starts: Ints, modes: Ints, crew: Ints | None = None) -> Schedule:
        """The reverse of `numbered` and `partial`."""
        crews = []
        if crew is not None and crew.size:
            crews = crew.reshape(len(starts), self.shifts, -1).tolist()
        return Schedule(
            starts.tolist(), (modes - self.forward.modes.first[:-1]).tolist(), crews or ()
        )

    def _modes(self, every_mode: list[Mode]) -> tuple[Modes, Ints]:
        first = offsets([job.modes for job in self.problem.jobs])
        duration = ints([mode.duration for mode in every_mode])
        price = [0 if p.kind == "consumable" else p.price for p in self.problem.resources]
        rate = [
            sum(price[resource] * amount for resource, amount in mode.demands)
            for mode in every_mode
        ]
        consumed = ints(
            [
                [dict(mode.demands).get(resource, 0) for resource in self._consumables]
                for mode in every_mode
            ]
        )
        work = duration * np.array(rate, np.float64)
        least_work = np.minimum.reduceat(work, first[:-1])
        least_consumed = np.minimum.reduceat(consumed, first[:-1])
        counts = np.diff(first)
        minute = max(float(least_work.sum()), 1.0) / self.problem.horizon
        modes = Modes(
            first=first,
            duration=duration,
            earliest=ints([mode.earliest for mode in every_mode]),
            latest=ints([mode.latest for mode in every_mode]),
            mode_id=ints([mode.mode_id for mode in every_mode]),
            waste=(work - np.repeat(least_work, counts)) / minute,
            extra=consumed - np.repeat(least_consumed, counts, axis=0),
            has_windows=ints([job.has_windows for job in self.problem.jobs]),
        )
        return modes, least_consumed.sum(axis=0)


class _BitFields:
    """The bit field of each renewable resource in the packed words.

    A closable area has two fields that count down from their guard bit, one for jobs inside and one
    for jobs that close it. The guard is set only while the count is zero.
    """

    def __init__(self, problem: Problem) -> None:
        self._used_bits: list[int] = []
        self._resources = {
            index: self._add(resource.limit)
            for index, resource in enumerate(problem.resources)
            if resource.kind != "consumable"
        }
        inside = Counter(
            area
            for job in problem.jobs
            for area in {area for mode in job.modes for area in mode.enters}
        )
        closing = Counter(
            area
            for job in problem.jobs
            for area in {area for mode in job.modes for area in mode.closes}
        )
        self._area_fields = [
            (self._add(inside[area]), self._add(closing[area]))
            for area in range(len(problem.closable_areas))
        ]
        self.words = len(self._used_bits)

    def _add(self, largest: int) -> tuple[int, int, int]:
        """A new field's word, the value of its lowest bit, and that of its guard bit."""
        bits = largest.bit_length() + 1
        if not self._used_bits or self._used_bits[-1] + bits > WORD_BITS:
            self._used_bits.append(0)
        shift = self._used_bits[-1]
        self._used_bits[-1] += bits
        return len(self._used_bits) - 1, 1 << shift, 1 << (shift + bits - 1)

    def fill(self, free: Ints, problem: Problem, capacities: Sequence[int], times: Ints) -> None:
        """Put the capacities at these times into the rows of `free`."""
        words = [0] * self.words
        for index, (word, one, guard) in self._resources.items():
            words[word] += guard
            if problem.resources[index].changes:
                free[:, word] += (
                    capacity_at(problem.resources[index], capacities[index], times) * one
                )
            else:
                words[word] += capacities[index] * one
        for word, _, guard in chain.from_iterable(self._area_fields):
            words[word] += guard
        free[:, : self.words] += ints(words)

    def demands(self, every_mode: list[Mode]) -> PackedDemands:
        per_mode = []
        for mode in every_mode:
            words: dict[int, list[int]] = {}
            for resource, amount in mode.demands:
                if resource in self._resources:
                    word, one, guard = self._resources[resource]
                    _add_demand(words, word, amount * one, amount * one, guard)
            for closable_areas, side in ((mode.enters, 0), (mode.closes, 1)):
                for area in closable_areas:
                    own, opposite = self._area_fields[area][side], self._area_fields[area][1 - side]
                    _add_demand(words, own[0], 0, own[1], 0)
                    _add_demand(words, opposite[0], 0, 0, opposite[2])
            per_mode.append(list(words.values()))
        table = ints(list(chain.from_iterable(per_mode))).reshape(-1, 4)
        return PackedDemands(offsets(per_mode), *map(ints, table.T))


def capacity_at(resource: Resource, capacity: int, times: Ints) -> Ints:
    """What a resource of this capacity offers at each of these times."""
    before = resource.limit if resource.shift else 0  # It is nobody's shift before the start.
    moments, changes = ints([(-NEVER, before), *resource.changes]).T
    offered = capacity + changes[np.searchsorted(moments, times, "right") - 1]
    return ints(offered.clip(0, resource.limit))


def _staffing(problem: Problem, every_mode: list[Mode], column: int) -> Staffing:
    """Period 0 is the time before the first."""
    staff, seats = problem.staff, rows([mode.seats for mode in every_mode])
    words = range(-(-len(staff.people) // WORD_BITS))
    roles = len(staff.periods[0].able) if staff.periods else 0
    able = np.zeros((1 + len(staff.periods), roles, len(words)), np.int64)
    for word in words:
        for number, period in enumerate(staff.periods, 1):
            able[number, :, word] = [
                b >> word * WORD_BITS & (1 << WORD_BITS) - 1 for b in period.able
            ]
    shifts = ints([NO_SHIFT, *(period.shift for period in staff.periods)])
    width = max((len(mode.seats) for mode in every_mode), default=0)
    return Staffing(seats.first, seats.item, shifts, able, column, width, len(staff.people))


def _add_demand(words: dict[int, list[int]], word: int, need: int, take: int, guard: int) -> None:
    row = words.setdefault(word, [word, 0, 0, 0])
    row[1] += need
    row[2] += take
    row[3] |= guard


def _arcs(problem: Problem, *, mirrored: bool) -> Arcs:
    own, other = (0, 1) if mirrored else (1, 0)
    numbers = sorted(range(len(problem.links)), key=lambda n: problem.links[n][:2][own])
    links = [problem.links[number] for number in numbers]
    return Arcs(
        first=offsets(problem.links_from if mirrored else problem.links_into),
        other=ints([link[other] for link in links]),
        min_lag=ints([link.min_lag if link.is_plain else -NEVER for link in links]),
        link=ints(numbers),
    )


def _special(links_by_job: list[list[Link]]) -> Ints:
    return ints([not all(link.is_plain for link in links) for links in links_by_job])


def _blocks(problem: Problem) -> list[list[int]]:
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(problem.jobs)))
    graph.add_edges_from((link.first, link.second) for link in problem.links)
    graph.add_edges_from((link.second, link.first) for link in problem.links if link.bounds_lag)
    blocks = nx.condensation(graph)
    return [sorted(blocks.nodes[block]["members"]) for block in nx.topological_sort(blocks)]


def _block_of(blocks: list[list[int]]) -> Ints:
    number = {job: index for index, block in enumerate(blocks) for job in block}
    return ints([number[job] for job in range(len(number))])
