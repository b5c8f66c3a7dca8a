"""Schedules a line whose stations each own a share of the resources, with the list search.

The stations lie `spacing` apart on one time axis, and a job's mode is its station.
"""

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

SINGLE_PASS = 1e-6  # An effort so small that the guide is only decoded, not improved.


class StationSchedule(NamedTuple):
    """Each job's station and its start there, and when each station is done."""

    station: Ints
    start: Ints
    lengths: Ints

    @property
    def cycle(self) -> int:
        """The longest station."""
        return int(self.lengths.max())


class StationScheduler:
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
        self._takes_time = ints(ints(longest) > 0)
        self._needs = ints(jobs.needs).reshape(len(jobs.tasks), count) * self._takes_time[:, None]

    def schedule_stations(
        self,
        durations: Ints,
        amounts: Ints,
        guide: StationSchedule,
        target_cycle: int,
        effort: float,
        budget: Budget,
        seed: int,
        *,
        reassign: bool = False,
    ) -> StationSchedule | None:
        """Search for a cycle of `target_cycle`, for `effort` steps, starting from `guide`.

        `durations` are by station and job, `amounts` by station and resource. Jobs stay at the
        guide's stations unless `reassign`. Returns the best schedule found, or None if some job
        needs more than these amounts.
        """
        # The kernels cannot book an empty interval, so a time that has shrunk to 0 counts as 1.
        lengths = np.maximum(durations, self._takes_time)
        forbidden = ints(not reassign) * (
            self._mode_station != np.repeat(guide.station, len(durations))
        )
        capacities = (*(zone.limit for zone in self._zones), *amounts.ravel().tolist(), 0)
        spacing = 2 * max(target_cycle, guide.cycle, int(lengths.max())) + 1
        while True:
            offsets = self._mode_station * spacing
            arrays = self._arrays.retimed(
                ints(lengths.T.ravel()), offsets, offsets + max(1, target_cycle), forbidden
            )
            starts = guide.station * spacing + np.minimum(guide.start, spacing - 1)
            search = ListSearch(arrays, capacities, Schedule(starts, guide.station), seed)  # type: ignore[arg-type]
            search.advance(effort)
            budget.spend(max(effort, len(starts) / 8000))
            if search.overrun >= NEVER:
                return None
            start, mode = search.numbered
            station = self._mode_station[mode]
            schedule = self.with_lengths(durations, station, start - station * spacing)
            if schedule.start.min() >= 0 and schedule.cycle < spacing - 1:
                return schedule
            spacing *= 4  # A station ran into the next one's stretch of the axis.

    def with_lengths(self, durations: Ints, station: Ints, start: Ints) -> StationSchedule:
        """A schedule with the lengths that it has under these durations."""
        lengths = np.zeros(len(durations), np.int64)
        np.maximum.at(lengths, station, start + durations[station, self._jobs])
        return StationSchedule(station, start, lengths)

    def minimise_cycle(
        self, durations: Ints, budget: Budget, rng: random.Random
    ) -> tuple[Ints, StationSchedule] | None:
        """Amounts and a short schedule. The list search assigns jobs, and resources follow them."""
        # All in the first station, with all the resources, always works.
        amounts = np.zeros((self._stations, len(self._capacities)), np.int64)
        amounts[0], zeros = self._capacities, np.zeros_like(self._jobs)
        schedule = self.schedule_stations(
            durations,
            amounts,
            self.with_lengths(durations, zeros, zeros),
            1,
            SINGLE_PASS,
            budget,
            0,
        )
        if schedule is None:
            return None
        stations, stride = self._stations, 1 - 1 / self._stations
        while not budget.exhausted and schedule.cycle > 1:
            target_cycle = schedule.cycle - max(1, int(schedule.cycle * stride))
            if schedule.lengths.min() == 0 and stations > 1:
                cut = np.minimum(
                    stations - 1,
                    self._position(schedule) * stations // max(1, schedule.lengths.sum()),
                )
                split = self._split_resources(durations, cut)
            else:
                split = (
                    self._split_resources(durations, schedule.station)
                    if rng.random() < 0.3
                    else amounts
                )
                split = with_transfer(split, rng) if rng.random() < 0.3 else split
            found = self.schedule_stations(
                durations,
                split,
                schedule,
                target_cycle,
                0.5,
                budget,
                rng.getrandbits(63),
                reassign=True,
            )
            if found and found.cycle <= schedule.cycle:
                stride = stride if found.cycle <= target_cycle else stride / 2
                amounts, schedule = split, found
            else:
                stride /= 2
            stride = stride if stride > 0.002 else rng.uniform(0.002, 0.05)
        return amounts, schedule

    def _position(self, schedule: StationSchedule) -> Ints:
        return ints(
            schedule.start + (np.cumsum(schedule.lengths) - schedule.lengths)[schedule.station]
        )

    def _split_resources(self, durations: Ints, station: Ints) -> Ints:
        """Each station's largest need, then the rest one by one to where the work is heaviest."""
        shape = self._stations, len(self._capacities)
        split, work = np.zeros(shape, np.int64), np.zeros(shape)
        np.maximum.at(split, station, self._needs)
        np.add.at(work, station, self._needs * durations[station, np.arange(len(station))][:, None])
        for resource, capacity in enumerate(self._capacities):
            column, load = split[:, resource], work[:, resource]
            while column.sum() > capacity:
                column[np.where(column > 0, load, np.inf).argmin()] = 0
            column += ints((capacity - column.sum()) * load * 0.5 // max(1, load.sum()))
            for _ in range(min(capacity - column.sum(), 1000)):
                column[(load / (column + 0.5)).argmax()] += 1
        return split


def with_transfer(amounts: Ints, rng: random.Random) -> Ints:
    """A copy in which one station has given a little of one resource to another."""
    changed = amounts.copy()
    if changed.size:
        giver, taker = (rng.randrange(len(changed)) for _ in range(2))
        resource = rng.randrange(changed.shape[1])
        count = min(changed[giver, resource], 1 + int(rng.expovariate(1.5)))
        changed[giver, resource] -= count
        changed[taker, resource] += count
    return changed
