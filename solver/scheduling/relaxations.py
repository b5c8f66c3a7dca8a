"""Relaxations: if one of them has no schedule, the whole problem has none."""

from collections.abc import Collection
from dataclasses import replace

from taktline.solver.scheduling.links import Link
from taktline.solver.scheduling.problem import Capacities, Job, Mode, Problem, Resource
from taktline.solver.scheduling.windows import tighten


def limited_to(problem: Problem, capacities: Capacities) -> Problem | None:
    """Without the modes that these capacities cannot serve; None if a chain then grows too long."""
    return tighten(with_limits(problem, capacities))


def with_limits(problem: Problem, capacities: Capacities) -> Problem:
    """With these capacities, which must keep the joint limits, as its limits."""
    # A shift's team does not count during the others, so it keeps the limit of the largest.
    largest: dict[tuple[int, str], int] = {}
    for each, capacity in zip(problem.resources, capacities, strict=True):
        key = each.station, each.name
        largest[key] = max(largest.get(key, 0), capacity if each.shift else 0)

    def limited(resource: Resource, capacity: int) -> Resource:
        if not resource.shift:
            return resource.with_limit(capacity)
        limit = largest[resource.station, resource.name]
        pieces = resource.pieces(0, problem.horizon)
        changes = tuple((start, 0 if change else capacity - limit) for start, _, change in pieces)
        return resource._replace(limit=limit, changes=changes, minimum=limit, price=0, shift="")

    resources = (
        limited(resource, n) for resource, n in zip(problem.resources, capacities, strict=True)
    )
    return replace(problem, resources=tuple(resources), joint_limits=())


def without_people(problem: Problem) -> Problem:
    """With nobody named, and no count of the people who are in."""
    others = {i for i, resource in enumerate(problem.resources) if resource.kind != "people"}
    jobs = (Job(j.name, tuple(_only(mode, others) for mode in j.modes)) for j in problem.jobs)
    return replace(problem, jobs=tuple(jobs)).counted()


def without_occupancy(problem: Problem, names: Collection[str]) -> Problem:
    """With these jobs, which are linked by their starts, taking no time and holding nothing."""

    def free(job: Job) -> Job:
        stations = dict.fromkeys(mode.station for mode in job.modes)
        modes = []
        for station in stations:
            starts = [(m.earliest, m.latest) for m in job.modes if m.station == station]
            modes.append(Mode(0, min(starts)[0], max(end for _, end in starts), station=station))
        return Job(job.name, tuple(modes))

    return replace(problem, jobs=tuple(free(j) if j.name in names else j for j in problem.jobs))


def without_links(problem: Problem, names: Collection[str]) -> Problem:
    """With these jobs free of all links and dates."""
    if not names:
        return problem
    free = {index for index, job in enumerate(problem.jobs) if job.name in names}
    anywhere = (Mode(0, 0, problem.horizon),)
    jobs = tuple(Job(j.name, anywhere) if j.name in names else j for j in problem.jobs)
    links = tuple(link for link in problem.links if free.isdisjoint(link[:2]))
    return replace(problem, jobs=jobs, links=links)


def relax_to_heaviest_jobs(problem: Problem, resources: Collection[int], count: int) -> Problem:
    """Only these resources, and the `count` jobs with most work on them for their time window.

    The other jobs stay as lags between those. Max lags and same-day rules are left out.
    """
    problem = problem.with_gaps_for_links()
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
                gaps[earlier] = max(gaps.get(earlier, gap + link.min_lag), gap + link.min_lag)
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
    return replace(
        problem, jobs=tuple(jobs), links=tuple(links), non_parallel=non_parallel
    ).counted()


def _energy_density(mode: Mode, resources: Collection[int]) -> float:
    amount = sum(n for resource, n in mode.demands if resource in resources)
    return amount * mode.duration / max(1, mode.latest - mode.earliest)


def _only(mode: Mode, resources: Collection[int]) -> Mode:
    return mode._replace(demands=tuple(each for each in mode.demands if each[0] in resources))
