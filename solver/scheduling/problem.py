"""A scheduling problem in whole numbers, with nothing left to look up or interpret.

Jobs are numbered so that every link runs from a lower number to a higher one.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

PoolKind = Literal["profile", "area", "renewable", "consumable", "folded"]
Levels = tuple[int, ...]  # One capacity for each pool.


class Pool(NamedTuple):
    """Something that jobs draw on. Its level is its peak or, for a consumable, its total.

    A folded pool serves a new copy of the schedule every period. It holds only what is left of a
    job after its whole periods, which are the same wherever the job stands.
    """

    name: str
    kind: PoolKind
    limit: int
    price: int = 0
    station: int = 0


class Way(NamedTuple):
    """One way to do a job, starting no sooner than `earliest` and ending by `latest`.

    `demands` are (pool, amount). While it runs, no other job may enter a gate that it closes.
    `mode` is its number among the modes of the job; ways at different stations may share one.
    """

    duration: int
    earliest: int
    latest: int
    demands: tuple[tuple[int, int], ...] = ()
    enters: tuple[int, ...] = ()
    closes: tuple[int, ...] = ()
    mode: int = 0
    station: int = 0


class Job(NamedTuple):
    """Work that is done in exactly one of its ways."""

    name: str
    ways: tuple[Way, ...]


class Link(NamedTuple):
    """`second` starts from `least` to `most` after `first` ends, and maybe ends on the same day."""

    first: int
    second: int
    least: int = 0
    most: int | None = None
    same_day: bool = False

    @property
    def holds_back(self) -> bool:
        """Whether a late `second` forces `first` later too."""
        return self.most is not None or self.same_day


class JointLimit(NamedTuple):
    """The levels of these pools may add up to `limit` at most."""

    pools: tuple[int, ...]
    limit: int


class Schedule(NamedTuple):
    """Each job's start, and the number of its way among the job's own."""

    starts: Sequence[int]
    ways: Sequence[int]


@dataclass(frozen=True)
class Problem:
    """Find the schedule whose levels cost least.

    `apart` are pairs of jobs that never run at once. `gates` are the areas that some job closes.
    `day_ends` holds each day's last moment; it reaches the horizon if any link needs it.
    """

    horizon: int
    jobs: tuple[Job, ...]
    pools: tuple[Pool, ...] = ()
    links: tuple[Link, ...] = ()
    apart: tuple[tuple[int, int], ...] = ()
    gates: tuple[str, ...] = ()
    joint_limits: tuple[JointLimit, ...] = ()
    day_ends: tuple[int, ...] = ()
    period: int = 0  # Of the folded pools. Jobs that use one have ways of a single length.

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
    def sized_pools(self) -> tuple[int, ...]:
        """The pools whose level is a decision. The others may be used up to their limit."""
        joint = {pool for each in self.joint_limits for pool in each.pools}
        return tuple(i for i, pool in enumerate(self.pools) if pool.price or i in joint)

    @property
    def limits(self) -> Levels:
        """The highest level of each pool."""
        return tuple(pool.limit for pool in self.pools)

    @property
    def latest_starts(self) -> list[int]:
        """Each job's, in any way. They guide a search that has no schedule yet."""
        return [max(way.latest - way.duration for way in job.ways) for job in self.jobs]

    def opened_up(self, levels: Levels) -> Levels:
        """These levels, with every pool whose level is no decision raised to its limit."""
        sized = self.sized_pools
        return tuple(levels[i] if i in sized else pool.limit for i, pool in enumerate(self.pools))

    def day_of_end(self, moment: int) -> int:
        """The day on which work that ends at this moment ends."""
        return bisect_left(self.day_ends, moment)

    def chosen(self, schedule: Schedule) -> list[Way]:
        """Each job's way in a schedule."""
        return [job.ways[way] for job, way in zip(self.jobs, schedule.ways, strict=True)]

    def taken_from(self, narrower: "Problem", schedule: Schedule) -> Schedule:
        """A schedule of a copy that has lost ways, and so numbers the others anew."""
        ways = [
            [(each.station, each.mode) for each in job.ways].index((way.station, way.mode))
            for job, way in zip(self.jobs, narrower.chosen(schedule), strict=True)
        ]
        return Schedule(schedule.starts, ways)

    def levels(self, schedule: Schedule) -> Levels:
        """What a schedule needs of each pool."""
        changes: list[list[tuple[int, int]]] = [[] for _ in self.pools]
        for start, way in zip(schedule.starts, self.chosen(schedule), strict=True):
            for pool, amount in way.demands:
                kind, spans = self.pools[pool].kind, [(start, start + way.duration)]
                if kind == "folded":
                    first, length = start % self.period, way.duration % self.period
                    spans = [(at, at + length) for at in (first, first + self.period)]
                for first, last in spans:
                    changes[pool].append((first, amount))
                    if kind != "consumable":
                        changes[pool].append((last, -amount))
        levels = []
        for steps in changes:
            peak = in_use = 0
            for _, change in sorted(steps):
                in_use += change
                if in_use > peak:
                    peak = in_use
            levels.append(peak)
        return tuple(levels)

    def cost(self, levels: Sequence[int]) -> int:
        """The objective."""
        return sum(pool.price * level for pool, level in zip(self.pools, levels, strict=True))

    def allows(self, levels: Sequence[int]) -> bool:
        """Whether these levels keep every limit."""
        return all(
            0 <= level <= pool.limit for pool, level in zip(self.pools, levels, strict=True)
        ) and all(sum(levels[p] for p in each.pools) <= each.limit for each in self.joint_limits)
