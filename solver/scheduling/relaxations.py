"""Relaxations: if one of them has no schedule, the whole problem has none."""

from collections.abc import Collection
from dataclasses import replace

from taktline.solver.scheduling.problem import Capacities, Job, Link, Mode, Problem
from taktline.solver.scheduling.windows import tighten


def limited_to(problem: Problem, capacities: Capacities) -> Problem | None:
    """Without the modes that these capacities cannot serve; None if a chain then grows too long."""
    resources = (
        resource._replace(limit=n)
        for resource, n in zip(problem.resources, capacities, strict=True)
    )
    return tighten(replace(problem, resources=tuple(resources), joint_limits=()))


def relax_to_heaviest_jobs(problem: Problem, resources: Collection[int], count: int) -> Problem:
    """Only these resources, and the `count` jobs with most work on them for their time window.

    The other jobs stay as lags between those. Max lags and same-day rules are left out.
    """
    density = [min(_energy_density(mode, resources) for mode in job.modes) for job in problem.jobs]
    ranked = sorted(range(len(density)), key=lambda job: -density[job])
    heavy = {job for job in ranked[:count] if density[job]}
    number = {job: index for index, job in enumerate(sorted(heavy))}
    jobs, links = [], []
    # For each job, the least time from the end of each nearest heavy job to its own end.
    since: list[dict[int, int]] = []
    for index, job in enumerate(problem.jobs):
        gaps: dict[int, int] = {}
        for link in problem.links_into[index]:
            for earlier, gap in since[link.first].items():
                gaps[earlier] = max(gaps.get(earlier, 0), gap + link.min_lag)
        if index in heavy:
            jobs.append(Job(job.name, tuple(_only(mode, resources) for mode in job.modes)))
            links += [Link(earlier, number[index], gap) for earlier, gap in gaps.items()]
            since.append({number[index]: 0})
        else:
            shortest = min(mode.duration for mode in job.modes)
            since.append({earlier: gap + shortest for earlier, gap in gaps.items()})
    non_parallel = tuple(
        (number[a], number[b]) for a, b in problem.non_parallel if a in heavy and b in heavy
    )
    return replace(problem, jobs=tuple(jobs), links=tuple(links), non_parallel=non_parallel)


def _energy_density(mode: Mode, resources: Collection[int]) -> float:
    amount = sum(n for resource, n in mode.demands if resource in resources)
    return amount * mode.duration / max(1, mode.latest - mode.earliest)


def _only(mode: Mode, resources: Collection[int]) -> Mode:
    return mode._replace(demands=tuple(each for each in mode.demands if each[0] in resources))
