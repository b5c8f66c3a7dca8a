"""A ramp-up in whole numbers, by phase.

While the line fills the cycle time is one value, set by each station's first product, so those
periods are phase 0. Each later period is a phase of its own. A schedule for one phase holds in all
later ones, where times are only shorter.
"""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from taktline.model.line import Line
from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.line.jobs import LineJobs
from taktline.solver.scheduling.problem import JointLimit, Problem, Resource


class Solution(NamedTuple):
    """Each job's station, `amounts[station, resource]`, and `starts[phase, job]` in its station."""

    station: Ints
    amounts: Ints
    starts: Ints


class RampUpProblem(LineJobs):
    """`durations[phase, station, job]`. No cycle may be longer than `max_cycle`."""

    def __init__(self, line: Line, stations: int, periods: int, target: Decimal) -> None:
        super().__init__(line)
        self.stations, self.periods, self.phases = stations, periods, periods - stations + 1
        self.target = self.ticks(target)
        self.by_repetition = ints(
            [[self.ticks(line.time_after(t, n)) for t in self.tasks] for n in range(periods)]
        )
        repetitions = np.arange(self.phases)[:, None] + np.arange(stations)[::-1]
        repetitions[0] = 0
        self.durations = self.by_repetition[repetitions]
        self.capacities = ints([line.resources[name] for name in self.resources])
        self.max_cycle = max(self.target, int(self.by_repetition[0].sum()))
        if line.max_cycle_time is not None:
            self.max_cycle = min(self.max_cycle, self.ticks(line.max_cycle_time))

    def durations_at(self, station: Ints) -> Ints:
        """The jobs' durations at these stations, by phase."""
        return ints(self.durations[:, station, np.arange(len(station))])

    def with_best_schedules(self, solution: Solution) -> tuple[Solution, Ints]:
        """Reuse a station's schedule in later phases unless theirs is shorter. Also the cycles."""
        starts, durations = solution.starts.copy(), self.durations_at(solution.station)
        members = solution.station == np.arange(self.stations)[:, None]
        for phase in range(1, self.phases):
            old, new = (
                (members * (starts[p] + durations[phase])).max(1) for p in (phase - 1, phase)
            )
            starts[phase] = np.where(
                (old <= new)[solution.station], starts[phase - 1], starts[phase]
            )
        return solution._replace(starts=starts), ints((starts + durations).max(axis=1))

    def phase_problem(self, phase: int, length: int) -> Problem:
        """One phase, with stations of this length end to end. Mode `w` of a job is station `w`."""
        count, first = len(self.resources), len(self.zones)
        resources = [
            Resource(name, "renewable", int(capacity), station=station)
            for station in range(self.stations)
            for name, capacity in zip(self.resources, self.capacities, strict=True)
        ]
        durations = self.durations[phase].tolist()
        problem = self.problem(
            [length] * self.stations,
            lambda job, station: int(durations[station][job]),
            resources,
            lambda job, station, resource: station * count + resource,
        )
        shared = (
            JointLimit(tuple(range(first + resource, first + len(resources), count)), int(capacity))
            for resource, capacity in enumerate(self.capacities)
        )
        return replace(problem, joint_limits=tuple(shared))
