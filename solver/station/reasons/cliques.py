"""Cliques of work orders of which no two can overlap, and which are too long end to end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from taktline.model.wording import listed
from taktline.solver.station.reasons.wording import Conflict, hours, titled
from taktline.solver.station.reasons.workload import WindowLoad, Workload, largest_first

_MOST_SETS = 60


class _Disjunction(NamedTuple):
    """No job of `these` runs beside another job of `those`."""

    cause: str
    these: list[int]
    those: list[int]


def non_parallel_set(load: Workload) -> Conflict | None:
    """Grows sets greedily, the longest job first, from the jobs that clash with most others."""
    disjunctions = list(_disjunctions(load))
    order = largest_first(load.shortest, np.flatnonzero(load.shortest))
    bit = {job: 1 << rank for rank, job in enumerate(order)}

    def mask(jobs: Iterable[int]) -> int:
        return sum(bit.get(job, 0) for job in jobs)

    conflicts: dict[int, int] = defaultdict(int)
    starts = []
    for _, these, those in disjunctions:
        for side, others in ((these, mask(those)), (those, mask(these))):
            for job in side:
                conflicts[job] |= others
        if len(both := set(these) & set(those) & bit.keys()) > 1:
            starts.append(largest_first(load.shortest, np.array(sorted(both))))
    starts.sort(key=lambda jobs: -load.shortest[jobs].sum())
    seeds = sorted(
        conflicts.keys() & bit.keys(), key=lambda job: (-conflicts[job].bit_count(), job)
    )
    for link in load.wording.problem.gaps:
        if link.min_lag >= 0 and link.first in conflicts and link.second in conflicts:
            conflicts[link.first] |= bit.get(link.second, 0)
            conflicts[link.second] |= bit.get(link.first, 0)

    seen: set[int] = set()
    tried = 0
    for members in (*starts[: _MOST_SETS // 2], *([seed] for seed in seeds)):
        if len(members) == 1 and members[0] in seen:
            continue
        if (tried := tried + 1) > _MOST_SETS:
            break
        candidates = ~mask(members)
        for job in members:
            candidates &= conflicts[job]
        while candidates:
            members.append(job := order[(candidates & -candidates).bit_length() - 1])
            candidates &= conflicts[job] & ~bit[job]
        seen.update(members)
        work = np.zeros_like(load.shortest)
        work[members] = load.shortest[members]
        stations = {mode.station for job in members for mode in load.modes[job]}
        if window := load.overfull(work, dict.fromkeys(stations, 1)):
            return _conflict(load, window, disjunctions)
    return None


def _disjunctions(load: Workload) -> Iterator[_Disjunction]:
    wording, problem = load.wording, load.wording.problem
    for index, resource in enumerate(problem.resources):
        if resource.kind != "consumable":
            amounts, _ = load.needs([index])
            for size in np.unique(amounts[2 * amounts > resource.limit]):
                others = np.flatnonzero(amounts > resource.limit - size).tolist()
                if len(others) > 1:
                    these = np.flatnonzero(amounts == size).tolist()
                    yield _Disjunction(wording.limit(index), these, others)
    if problem.closable_areas:
        inside, closing = defaultdict(list), defaultdict(list)
        for job, (mode, *rest) in enumerate(load.modes):
            for area in mode.enters:
                if all(area in other.enters for other in rest):
                    inside[area].append(job)
            for area in mode.closes:
                if all(area in other.closes for other in rest):
                    closing[area].append(job)
        for area, jobs in closing.items():
            yield _Disjunction(
                f"the closing of {titled('area', problem.closable_areas[area])}", jobs, inside[area]
            )
    yield from (
        _Disjunction("non-parallel rules", [one], [other]) for one, other in problem.non_parallel
    )


def _conflict(load: Workload, window: WindowLoad, disjunctions: list[_Disjunction]) -> Conflict:
    wording, jobs = load.wording, set(window.jobs)
    causes = [
        cause
        for cause, these, those in disjunctions
        if (ours := jobs.intersection(these))
        and (theirs := jobs.intersection(those))
        and len(ours | theirs) > 1
    ]
    if len(set(causes)) > 1:  # Where one cause holds them all apart, the others are beside it.
        for cause in dict.fromkeys(causes):
            own = [disjunction for disjunction in disjunctions if disjunction.cause == cause]
            inner = {job for _, these, those in own for job in jobs & set(these) & set(those)}
            if inner == jobs:
                causes = [cause]
                break
        else:
            causes += _links_among(load, jobs)
    elif not causes or causes[0] == "non-parallel rules":
        causes += _links_among(load, jobs)
    if not window.whole_cycle:
        period = wording.period(window.opens, window.closes)
        time = f"dates and links leave them {hours(window.room)}, {period}"
    else:
        time = f"the cycle is {hours(window.room)}"
        time = time if wording.single_station else f"their stations have {hours(window.room)}"
    return Conflict(
        f"No two of {listed(wording.names(window.jobs), 'and')} can run at once, because of"
        f" {listed(dict.fromkeys(causes), 'and')}. One after another they need"
        f" {hours(window.work)}; {time}.",
        f"To gain the missing {hours(window.work - window.room)}, let some of them run side by"
        " side, shorten them, or give them more time.",
    )


def _links_among(load: Workload, jobs: set[int]) -> list[str]:
    linked = any(
        link.first in jobs and link.second in jobs
        for link in load.wording.problem.gaps
        if link.min_lag >= 0
    )
    return ["the links between them"] if linked else []
