"""A line's tasks as scheduling jobs, on one product's way through stages that lie end to end."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import accumulate

from taktline.model.line import Line
from taktline.solver.scheduling.links import Link
from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource, Schedule


class LineJobs:
    """Job `j` is `tasks[j]`, and times are whole multiples of `resolution`, or the line's.

    A product is at one workstation at a time, so each zone is one resource for all stages. A
    problem lists the zones first, and then its other resources.
    """

    def __init__(self, line: Line, resolution: Decimal | None = None) -> None:
        self.resolution = resolution or line.resolution
        self.line, self.tasks = line, line.in_sequence
        number = {task.name: job for job, task in enumerate(self.tasks)}
        self.links = tuple(
            Link(number[before], job)
            for job, task in enumerate(self.tasks)
            for before in dict.fromkeys(task.predecessors)
        )
        used = sorted({zone for task in self.tasks for zone in task.zones})
        self.zones = tuple(Resource(zone, "area", line.zones.get(zone, 1)) for zone in used)
        self.closable_areas = tuple(
            sorted({z for task in self.tasks for z in task.closes}.intersection(used))
        )
        zone, closable = (
            {name: i for i, name in enumerate(names)} for names in (used, self.closable_areas)
        )
        self._zone_demands = [tuple((zone[z], 1) for z in sorted(set(t.zones))) for t in self.tasks]
        self._enters = [
            tuple(sorted({closable[z] for z in t.zones if z in closable})) for t in self.tasks
        ]
        self._closes = [
            tuple(sorted({closable[z] for z in t.closes if z in closable})) for t in self.tasks
        ]
        self.resources = [r for r in line.resources if any(t.resources.get(r) for t in self.tasks)]
        self.needs = [[t.resources.get(name, 0) for name in self.resources] for t in self.tasks]

    def ticks(self, time: Decimal) -> int:
        """A time as a whole number, rounded down."""
        return int(time / self.resolution)

    def time(self, ticks: int) -> Decimal:
        """The reverse of `ticks`."""
        return ticks * self.resolution

    def time_text(self, ticks: int) -> str:
        """A time with its unit, for a message."""
        return f"{self.time(ticks).normalize():f} {self.line.unit}"

    def problem(
        self,
        lengths: Sequence[int],
        duration: Callable[[int, int], int | None],
        resources: Sequence[Resource],
        resource_of: Callable[[int, int, int], int | None],
        **fields: object,
    ) -> Problem:
        """The problem for stages of these lengths.

        `duration(job, stage)` is None where a job may not go. `resource_of(job, stage, resource)`
        is the number among `resources` on which it draws, if any.
        """
        ends = list(accumulate(lengths))
        jobs = []
        for job, task in enumerate(self.tasks):
            modes = []
            for stage, end in enumerate(ends):
                if (length := duration(job, stage)) is None:
                    continue
                mode = Mode(length, end - lengths[stage], end, station=stage)
                if length:  # A milestone takes no capacity and clashes with nothing.
                    demands = tuple(
                        (len(self.zones) + index, amount)
                        for resource, amount in enumerate(self.needs[job])
                        if amount and (index := resource_of(job, stage, resource)) is not None
                    )
                    mode = mode._replace(
                        demands=self._zone_demands[job] + demands,
                        enters=self._enters[job],
                        closes=self._closes[job],
                    )
                modes.append(mode)
            jobs.append(Job(task.name, tuple(modes)))
        return Problem(
            max(1, ends[-1]),
            tuple(jobs),
            (*self.zones, *resources),
            self.links,
            closable_areas=self.closable_areas,
            **fields,  # type: ignore[arg-type]
        )


def stages_of(starts: Sequence[int], lengths: Sequence[int]) -> list[int]:
    """The stage that holds each start. A milestone between two belongs to the later."""
    ends = list(accumulate(lengths))[:-1]
    return [bisect_right(ends, start) for start in starts]


def guide_from(problem: Problem, starts: Sequence[int]) -> Schedule:
    """A guide for a search: these starts, each with the mode whose window is nearest."""

    def distance(mode: Mode, start: int) -> int:
        return max(mode.earliest - start, start + mode.duration - mode.latest, 0)

    modes = [
        min(range(len(job.modes)), key=lambda number: distance(job.modes[number], start))
        for job, start in zip(problem.jobs, starts, strict=True)
    ]
    return Schedule(starts, modes)
