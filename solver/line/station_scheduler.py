"""A line whose stations each keep a share of the resources, on the shared list search."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.budget import Budget
from taktline.solver.line.jobs import LineJobs
from taktline.solver.scheduling.kernels.annealing import ListSearch
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.problem import Resource, Schedule

GLANCE = 1e-6  # As a share of a step: one pass over the guide as it is.


class Packed(NamedTuple):
    """Each job's station and its start there, and when each station is done."""

    station: Ints
    start: Ints
    lengths: Ints

    @property
    def cycle(self) -> int:
        """The longest station."""
        return int(self.lengths.max())


class Packer:
    """Each station has its own copy of every resource, whose capacity is the station's share.

    `longest` is each job's longest time; only whether that is zero matters.
    """

    def __init__(self, jobs: LineJobs, stations: int, longest: Sequence[int]) -> None:
        self._stations, self._zones, count = stations, jobs.zones, len(jobs.resources)
        self._capacities = ints([jobs.line.resources[name] for name in jobs.resources])
        resources = [
            Resource(name, "renewable", int(capacity), station=station)
            for station in range(stations)
            for name, capacity in zip(jobs.resources, self._capacities, strict=True)
        ]
        problem = jobs.problem(
            [1] * stations,
            lambda job, _: int(longest[job]),
            [*resources, Resource("", "consumable", 0)],
            lambda job, station, resource: station * count + resource,
        )
        self._arrays = Arrays(problem)
        self._jobs = np.arange(len(jobs.tasks))
        self._mode_station = np.tile(np.arange(stations), len(jobs.tasks))
        self._lasting = ints(ints(longest) > 0)
        self._needs = ints(jobs.needs).reshape(len(jobs.tasks), count) * self._lasting[:, None]

    def pack(
        self,
        durations: Ints,
        amounts: Ints,
        guide: Packed,
        aim: int,
        share: float,
        budget: Budget,
        seed: int,
        *,
        free: bool = False,
    ) -> Packed | None:
        """Search a share of a step for a cycle of `aim`, at the guide's stations unless `free`.

        Returns the nearest schedule, or None if these amounts cannot serve some job.
        """
        # The kernels book no empty stretch, so a task that has shrunk to nothing keeps one tick.
        lengths = np.maximum(durations, self._lasting)
        barred = ints(not free) * (self._mode_station != np.repeat(guide.station, len(durations)))
        capacities = (*(zone.limit for zone in self._zones), *amounts.ravel().tolist(), 0)
        pitch = 2 * max(aim, guide.cycle, int(lengths.max())) + 1
        while True:
            opens = self._mode_station * pitch
            arrays = self._arrays.retimed(
                ints(lengths.T.ravel()), opens, opens + max(1, aim), barred
            )
            starts = guide.station * pitch + np.minimum(guide.start, pitch - 1)
            search = ListSearch(arrays, capacities, Schedule(starts, guide.station), seed)  # type: ignore[arg-type]
            search.advance(share)
            budget.spend(max(share, len(starts) / 8000))
            if search.overrun >= NEVER:
                return None
            start, mode = search.numbered
            station = self._mode_station[mode]
            packed = self.measured(durations, station, start - station * pitch)
            if packed.start.min() >= 0 and packed.cycle < pitch - 1:
                return packed
            pitch *= 4  # A station ran into the next one's stretch of the axis.

    def measured(self, durations: Ints, station: Ints, start: Ints) -> Packed:
        """A schedule with the lengths that it has under these durations."""
        lengths = np.zeros(len(durations), np.int64)
        np.maximum.at(lengths, station, start + durations[station, self._jobs])
        return Packed(station, start, lengths)

    def balanced(
        self, durations: Ints, budget: Budget, rng: random.Random
    ) -> tuple[Ints, Packed] | None:
        """Amounts and a short schedule: the list search chooses stations, and resources follow."""
        # All in the first station, with all the resources, always works.
        amounts = np.zeros((self._stations, len(self._capacities)), np.int64)
        amounts[0], zeros = self._capacities, np.zeros_like(self._jobs)
        packed = self.pack(
            durations, amounts, self.measured(durations, zeros, zeros), 1, GLANCE, budget, 0
        )
        if packed is None:
            return None
        stations, stride = self._stations, 1 - 1 / self._stations
        while not budget.exhausted and packed.cycle > 1:
            aim = packed.cycle - max(1, int(packed.cycle * stride))
            if packed.lengths.min() == 0 and stations > 1:
                cut = np.minimum(
                    stations - 1, self._position(packed) * stations // max(1, packed.lengths.sum())
                )
                shares = self._shares(durations, cut)
            else:
                shares = self._shares(durations, packed.station) if rng.random() < 0.3 else amounts
                shares = traded(shares, rng) if rng.random() < 0.3 else shares
            found = self.pack(
                durations, shares, packed, aim, 0.5, budget, rng.getrandbits(63), free=True
            )
            if found and found.cycle <= packed.cycle:
                stride = stride if found.cycle <= aim else stride / 2
                amounts, packed = shares, found
            else:
                stride /= 2
            stride = stride if stride > 0.002 else rng.uniform(0.002, 0.05)
        return amounts, packed

    def _position(self, packed: Packed) -> Ints:
        return ints(packed.start + (np.cumsum(packed.lengths) - packed.lengths)[packed.station])

    def _shares(self, durations: Ints, station: Ints) -> Ints:
        """Each station's largest need, then the rest one by one to where the work is heaviest."""
        shape = self._stations, len(self._capacities)
        shares, work = np.zeros(shape, np.int64), np.zeros(shape)
        np.maximum.at(shares, station, self._needs)
        np.add.at(work, station, self._needs * durations[station, np.arange(len(station))][:, None])
        for resource, capacity in enumerate(self._capacities):
            column, heavy = shares[:, resource], work[:, resource]
            while column.sum() > capacity:
                column[np.where(column > 0, heavy, np.inf).argmin()] = 0
            column += ints((capacity - column.sum()) * heavy * 0.5 // max(1, heavy.sum()))
            for _ in range(min(capacity - column.sum(), 1000)):
                column[(heavy / (column + 0.5)).argmax()] += 1
        return shares


def traded(amounts: Ints, rng: random.Random) -> Ints:
    """With a little of one resource given from one station to another."""
    changed = amounts.copy()
    if changed.size:
        giver, taker = (rng.randrange(len(changed)) for _ in range(2))
        resource = rng.randrange(changed.shape[1])
        count = min(changed[giver, resource], 1 + int(rng.expovariate(1.5)))
        changed[giver, resource] -= count
        changed[taker, resource] += count
    return changed
