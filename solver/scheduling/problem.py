"""A multi-mode resource investment problem with time windows and time lags, in whole numbers.

A resource's capacity is a decision, between 0 and its `limit`, at `price` per unit. Jobs are
numbered in topological order: every link runs from a lower number to a higher one.

Capacity varies over time through one step function for each resource. Where it matters who does a
job, its modes have seats, and a schedule names a person for each seat on each shift.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from taktline.solver.scheduling.links import Link, offset

ResourceKind = Literal["profile", "area", "renewable", "consumable", "folded", "people"]
Capacities = tuple[int, ...]  # One capacity for each resource.
Crew = Sequence[Sequence[int]]  # The person in each seat, by shift and seat.

NOBODY = -1  # In a crew: the job does not run on that shift.
UNLISTED = 0  # The person who stands for any number of unnamed ones, and is never busy.
NO_SHIFT = -1


class Resource(NamedTuple):
    """Operators of one profile, room in an area, equipment or a consumable.

    The capacity needed is the peak use or, for a consumable, the total. A folded resource is shared
    by copies of the schedule that start one period apart, so its use is counted modulo the period.
    Only a job's duration modulo the period counts here; the caller accounts for its whole periods,
    which need the same at any start.

    `changes` are (time, amount): from that time on, so much is added to the capacity, within 0 and
    `limit`. Adding `-limit` closes the resource, and adding `limit` stops it from counting, as one
    `shift`'s team does during the others. Only a resource with no price may lose a part. The
    capacity is at least `minimum`, which is there whether it is needed or not.
    """

    name: str
    kind: ResourceKind
    limit: int
    price: int = 0
    station: int = 0
    changes: tuple[tuple[int, int], ...] = ()
    minimum: int = 0
    shift: str = ""

    def change_at(self, moment: int) -> int:
        """What is added to the capacity at a moment."""
        step = bisect_right(self.changes, moment, key=lambda change: change[0])
        return self.changes[step - 1][1] if step else 0

    def pieces(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """Start, end and change of each step within a window."""
        change = 0
        for moment, following in self.changes:
            if moment >= end:
                break
            if moment > start:
                yield start, moment, change
                start = moment
            change = following
        if start < end:
            yield start, end, change

    def with_limit(self, limit: int) -> "Resource":
        """A copy with another limit, which is closed and uncounted at the same times."""
        whole = {self.limit: limit, -self.limit: -limit} if self.limit else {}
        changes = tuple((moment, whole.get(change, change)) for moment, change in self.changes)
        return self._replace(limit=limit, changes=changes)


class Mode(NamedTuple):
    """One way to do a job, starting no sooner than `earliest` and ending by `latest`.

    `demands` are (resource, amount). `enters` and `closes` index `Problem.closable_areas`: while a
    job runs, no other may be in an area that it closes. `mode_id` numbers the job's modes in the
    input; it survives tightening, and modes at other stations or times may share one. `seats` gives
    the role of each person who must be named.
    """

    duration: int
    earliest: int
    latest: int
    demands: tuple[tuple[int, int], ...] = ()
    enters: tuple[int, ...] = ()
    closes: tuple[int, ...] = ()
    mode_id: int = 0
    station: int = 0
    seats: tuple[int, ...] = ()


class Job(NamedTuple):
    """Work that is done in exactly one of its modes."""

    name: str
    modes: tuple[Mode, ...]

    @property
    def has_windows(self) -> bool:
        """Whether one way to do it comes as several modes, each with a window of its own."""
        return len({(mode.mode_id, mode.station) for mode in self.modes}) < len(self.modes)


class JointLimit(NamedTuple):
    """The capacities of these resources may add up to `limit` at most."""

    resources: tuple[int, ...]
    limit: int


class Period(NamedTuple):
    """From `start` on it is this shift, and `able` has for each role a bit set of people."""

    start: int
    shift: int
    able: tuple[int, ...]


class Staff(NamedTuple):
    """The people, those easiest to spare first, and when they are there. The last period is open.

    On each shift that a job runs on, each seat has one person, who is able in all those periods
    and has no other seat in them. Nobody is needed before the first period, or in one of NO_SHIFT.
    """

    people: tuple[str, ...] = ()
    shifts: tuple[str, ...] = ()
    periods: tuple[Period, ...] = ()

    def pieces(self, start: int, end: int) -> Iterator[tuple[int, int, Period]]:
        """Start, end and period of each part of a window that lies in a shift."""
        periods = self.periods
        first = max(0, bisect_right(periods, start, key=lambda period: period.start) - 1)
        for index in range(first, len(periods)):
            period = periods[index]
            if period.start >= end:
                break
            last = min(end, periods[index + 1].start) if index + 1 < len(periods) else end
            if period.shift != NO_SHIFT and max(start, period.start) < last:
                yield max(start, period.start), last, period


class Schedule(NamedTuple):
    """Each job's start, the index of its mode in `Job.modes` and, if there are seats, its crew."""

    starts: Sequence[int]
    modes: Sequence[int]
    crews: Sequence[Crew] = ()


@dataclass(frozen=True)
class Problem:
    """Find the schedule whose required capacities cost least.

    `non_parallel` are pairs of jobs that never overlap. `closable_areas` are the areas that some
    job closes. The finish is counted from the `origins`, one for each station.
    """

    horizon: int
    jobs: tuple[Job, ...]
    resources: tuple[Resource, ...] = ()
    links: tuple[Link, ...] = ()
    non_parallel: tuple[tuple[int, int], ...] = ()
    closable_areas: tuple[str, ...] = ()
    joint_limits: tuple[JointLimit, ...] = ()
    period: int = 0  # Of the folded resources. Jobs that use one have modes of a single length.
    staff: Staff = Staff()  # noqa: RUF009
    origins: tuple[int, ...] = ()

    @cached_property
    def links_into(self) -> list[list[Link]]:
        """For each job, the links to it."""
        links: list[list[Link]] = [[] for _ in self.jobs]
        for link in self.links:
            links[link.second].append(link)
        return links

    @cached_property
    def links_from(self) -> list[list[Link]]:
        """For each job, the links from it."""
        links: list[list[Link]] = [[] for _ in self.jobs]
        for link in self.links:
            links[link.first].append(link)
        return links

    @cached_property
    def gaps(self) -> list[Link]:
        """The links relaxed to the least time from finish to start, in order.

        Only jobs with a gap of 0 or more cannot overlap.
        """
        found = []
        for link in self.links:
            if link.is_plain:
                found.append(Link(*link[:3]))
                continue
            first, second = ({m.duration for m in self.jobs[job].modes} or {0} for job in link[:2])
            beyond = min(offset(length, link.first_at) - length for length in first)
            within = max(offset(length, link.second_at) for length in second)
            found.append(Link(link.first, link.second, beyond + link.min_lag - within))
        return sorted(found, key=lambda link: link[:3])

    def with_gaps_for_links(self) -> "Problem":
        """A relaxation whose links all run from finish to start, with no greatest lag."""
        return replace(self, links=tuple(self.gaps))

    @cached_property
    def sized_resources(self) -> tuple[int, ...]:
        """The resources whose capacity is a decision. The others may be used up to their limit."""
        joint = {resource for each in self.joint_limits for resource in each.resources}
        return tuple(i for i, resource in enumerate(self.resources) if resource.price or i in joint)

    @property
    def limits(self) -> Capacities:
        """The highest capacity of each resource."""
        return tuple(resource.limit for resource in self.resources)

    @property
    def latest_starts(self) -> list[int]:
        """Each job's latest start in any mode: the priorities of a search with no schedule yet."""
        return [max(mode.latest - mode.duration for mode in job.modes) for job in self.jobs]

    def with_unsized_at_limit(self, capacities: Capacities) -> Capacities:
        """These capacities, with each one that is not a decision raised to its limit."""
        sized = self.sized_resources
        return tuple(
            capacities[i] if i in sized else resource.limit
            for i, resource in enumerate(self.resources)
        )

    @property
    def varies(self) -> bool:
        """Whether some times differ from others in what they offer."""
        return bool(self.staff.periods) or any(resource.changes for resource in self.resources)

    def counted(self) -> "Problem":
        """A relaxation in which people are only counted, by the resources of that kind."""
        if not self.staff.periods:
            return self
        jobs = (Job(j.name, tuple(mode._replace(seats=()) for mode in j.modes)) for j in self.jobs)
        return replace(self, jobs=tuple(jobs), staff=Staff())

    def origin(self, mode: Mode) -> int:
        """The time from which a job's end counts towards the finish."""
        return self.origins[mode.station] if self.origins else 0

    def finish(self, schedule: Schedule) -> int:
        """The last end."""
        ends = zip(schedule.starts, self.chosen_modes(schedule), strict=True)
        return max([0, *(start + mode.duration - self.origin(mode) for start, mode in ends)])

    def finishing_by(self, finish: int) -> "Problem":
        """With windows that keep this finish. Some may be empty until it is tightened."""

        def clipped(mode: Mode) -> Mode:
            latest = min(mode.latest, self.origin(mode) + finish)
            return Mode(mode.duration, mode.earliest, latest, *mode[3:])

        jobs = tuple(Job(job.name, tuple(map(clipped, job.modes))) for job in self.jobs)
        horizon = max([1, *(mode.latest for job in jobs for mode in job.modes)])
        return replace(self, jobs=jobs, horizon=horizon)

    def chosen_modes(self, schedule: Schedule) -> list[Mode]:
        """Each job's mode in a schedule."""
        return [job.modes[mode] for job, mode in zip(self.jobs, schedule.modes, strict=True)]

    def renumbered_from(self, other: "Problem", schedule: Schedule) -> Schedule:
        """A schedule of another copy in this one's mode numbers; the nearest where one is gone."""

        def nearest(job: Job, start: int, chosen: Mode) -> int:
            faults = [
                (
                    mode.mode_id != chosen.mode_id,
                    max(0, mode.earliest - start, start + mode.duration - mode.latest),
                    mode.station != chosen.station,
                    mode.duration != chosen.duration,
                )
                for mode in job.modes
            ]
            return faults.index(min(faults))

        modes = map(nearest, self.jobs, schedule.starts, other.chosen_modes(schedule))
        return schedule._replace(modes=list(modes))

    def required_capacities(self, schedule: Schedule) -> Capacities:
        """The least capacities within which a schedule fits."""
        changes: list[list[tuple[int, int]]] = [[] for _ in self.resources]
        for start, mode in zip(schedule.starts, self.chosen_modes(schedule), strict=True):
            for resource, amount in mode.demands:
                kind, spans = self.resources[resource].kind, [(start, start + mode.duration)]
                if kind == "folded":
                    first, length = start % self.period, mode.duration % self.period
                    spans = [(at, at + length) for at in (first, first + self.period)]
                for first, last in spans:
                    changes[resource].append((first, amount))
                    if kind != "consumable":
                        changes[resource].append((last, -amount))
        return tuple(map(_peak, self.resources, changes))

    def cost(self, capacities: Sequence[int]) -> int:
        """The objective."""
        return sum(
            resource.price * capacity
            for resource, capacity in zip(self.resources, capacities, strict=True)
        )

    def allows(self, capacities: Sequence[int]) -> bool:
        """Whether these capacities keep every limit."""
        return all(
            resource.minimum <= capacity <= resource.limit
            for resource, capacity in zip(self.resources, capacities, strict=True)
        ) and all(
            sum(capacities[p] for p in each.resources) <= each.limit for each in self.joint_limits
        )


def _peak(resource: Resource, uses: list[tuple[int, int]]) -> int:
    """The least capacity for these changes in use."""
    peak, in_use = resource.minimum, 0
    steps = sorted([*uses, *((moment, 0) for moment, _ in resource.changes)])
    for index, (moment, change) in enumerate(steps, 1):
        in_use += change
        if not resource.changes:
            peak = max(peak, in_use)
        elif in_use and (index == len(steps) or steps[index][0] > moment):
            peak = max(peak, in_use - resource.change_at(moment))
    return peak
