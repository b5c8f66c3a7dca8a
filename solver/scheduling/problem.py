"""A multi-mode resource investment problem with time windows and time lags, in whole numbers.

A resource's capacity is a decision, between 0 and its `limit`, at `price` per unit. Jobs are
numbered in topological order: every link runs from a lower number to a higher one.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

ResourceKind = Literal["profile", "area", "renewable", "consumable", "folded"]
Capacities = tuple[int, ...]  # One capacity for each resource.


class Resource(NamedTuple):
    """Operators of one profile, room in an area, equipment or a consumable.

    The capacity needed is the peak use or, for a consumable, the total. A folded resource is shared
    by copies of the schedule that start one period apart, so its use is counted modulo the period.
    Only a job's duration modulo the period counts here; the caller accounts for its whole periods,
    which need the same at any start.
    """

    name: str
    kind: ResourceKind
    limit: int
    price: int = 0
    station: int = 0


class Mode(NamedTuple):
    """One way to do a job, starting no sooner than `earliest` and ending by `latest`.

    `demands` are (resource, amount). `enters` and `closes` index `Problem.closable_areas`: while a
    job runs, no other may be in an area that it closes. `mode_id` numbers the job's modes in the
    input; it survives tightening, and modes at different stations may share one.
    """

    duration: int
    earliest: int
    latest: int
    demands: tuple[tuple[int, int], ...] = ()
    enters: tuple[int, ...] = ()
    closes: tuple[int, ...] = ()
    mode_id: int = 0
    station: int = 0


class Job(NamedTuple):
    """Work that is done in exactly one of its modes."""

    name: str
    modes: tuple[Mode, ...]


class Link(NamedTuple):
    """A finish-to-start precedence with time lags.

    `second` starts from `min_lag` to `max_lag` after `first` ends. With `same_day`, it also ends on
    the day on which `first` ends.
    """

    first: int
    second: int
    min_lag: int = 0
    max_lag: int | None = None
    same_day: bool = False

    @property
    def bounds_lag(self) -> bool:
        """Whether a late `second` forces `first` later too."""
        return self.max_lag is not None or self.same_day


class JointLimit(NamedTuple):
    """The capacities of these resources may add up to `limit` at most."""

    resources: tuple[int, ...]
    limit: int


class Schedule(NamedTuple):
    """Each job's start, and the index of its mode in `Job.modes`."""

    starts: Sequence[int]
    modes: Sequence[int]


@dataclass(frozen=True)
class Problem:
    """Find the schedule whose required capacities cost least.

    `non_parallel` are pairs of jobs that never overlap. `closable_areas` are the areas that some
    job closes. `day_ends` holds the end of each day, up to the horizon if any link is `same_day`.
    """

    horizon: int
    jobs: tuple[Job, ...]
    resources: tuple[Resource, ...] = ()
    links: tuple[Link, ...] = ()
    non_parallel: tuple[tuple[int, int], ...] = ()
    closable_areas: tuple[str, ...] = ()
    joint_limits: tuple[JointLimit, ...] = ()
    day_ends: tuple[int, ...] = ()
    period: int = 0  # Of the folded resources. Jobs that use one have modes of a single length.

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

    def day_of_end(self, moment: int) -> int:
        """The day on which work that ends at this moment ends."""
        return bisect_left(self.day_ends, moment)

    def chosen_modes(self, schedule: Schedule) -> list[Mode]:
        """Each job's mode in a schedule."""
        return [job.modes[mode] for job, mode in zip(self.jobs, schedule.modes, strict=True)]

    def renumbered_from(self, narrower: "Problem", schedule: Schedule) -> Schedule:
        """A schedule of `narrower`, a copy with fewer modes, in this problem's mode numbers."""
        modes = [
            [(each.station, each.mode_id) for each in job.modes].index((mode.station, mode.mode_id))
            for job, mode in zip(self.jobs, narrower.chosen_modes(schedule), strict=True)
        ]
        return Schedule(schedule.starts, modes)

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
        capacities = []
        for steps in changes:
            peak = in_use = 0
            for _, change in sorted(steps):
                in_use += change
                if in_use > peak:
                    peak = in_use
            capacities.append(peak)
        return tuple(capacities)

    def cost(self, capacities: Sequence[int]) -> int:
        """The objective."""
        return sum(
            resource.price * capacity
            for resource, capacity in zip(self.resources, capacities, strict=True)
        )

    def allows(self, capacities: Sequence[int]) -> bool:
        """Whether these capacities keep every limit."""
        return all(
            0 <= capacity <= resource.limit
            for resource, capacity in zip(self.resources, capacities, strict=True)
        ) and all(
            sum(capacities[p] for p in each.resources) <= each.limit for each in self.joint_limits
        )
