"""Easier problems: if one of them has no schedule, the whole problem has none."""

from collections.abc import Collection
from dataclasses import replace

from taktline.solver.scheduling.problem import Job, Levels, Link, Problem, Way
from taktline.solver.scheduling.windows import tighten


def limited_to(problem: Problem, levels: Levels) -> Problem | None:
    """Without the ways that these levels cannot serve; None if a chain then grows too long."""
    pools = (pool._replace(limit=n) for pool, n in zip(problem.pools, levels, strict=True))
    return tighten(replace(problem, pools=tuple(pools), joint_limits=()))


def heaviest_on(problem: Problem, pools: Collection[int], count: int) -> Problem:
    """Only these pools, and only the `count` jobs that press on them hardest.

    The other jobs stay as delays between those. Max lags and same-day rules are left out.
    """
    pressure = [min(_pressure(way, pools) for way in job.ways) for job in problem.jobs]
    ranked = sorted(range(len(pressure)), key=lambda job: -pressure[job])
    heavy = {job for job in ranked[:count] if pressure[job]}
    number = {job: index for index, job in enumerate(sorted(heavy))}
    jobs, links = [], []
    # For each job, the least time from the end of each nearest heavy job to its own end.
    since: list[dict[int, int]] = []
    for index, job in enumerate(problem.jobs):
        gaps: dict[int, int] = {}
        for link in problem.links_into[index]:
            for earlier, gap in since[link.first].items():
                gaps[earlier] = max(gaps.get(earlier, 0), gap + link.least)
        if index in heavy:
            jobs.append(Job(job.name, tuple(_only(way, pools) for way in job.ways)))
            links += [Link(earlier, number[index], gap) for earlier, gap in gaps.items()]
            since.append({number[index]: 0})
        else:
            shortest = min(way.duration for way in job.ways)
            since.append({earlier: gap + shortest for earlier, gap in gaps.items()})
    apart = tuple((number[a], number[b]) for a, b in problem.apart if a in heavy and b in heavy)
    return replace(problem, jobs=tuple(jobs), links=tuple(links), apart=apart)


def _pressure(way: Way, pools: Collection[int]) -> float:
    amount = sum(n for pool, n in way.demands if pool in pools)
    return amount * way.duration / max(1, way.latest - way.earliest)


def _only(way: Way, pools: Collection[int]) -> Way:
    return way._replace(demands=tuple(each for each in way.demands if each[0] in pools))
