"""Sets of work orders of which no two can run at once, and which are too long end to end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from taktline.solver.station.reasons.words import Conflict, hours, listed, titled
from taktline.solver.station.reasons.workload import Squeeze, Workload, largest_first

_MOST_SETS = 60


class _Clash(NamedTuple):
    """No job of `these` runs beside another job of `those`."""

    cause: str
    these: list[int]
    those: list[int]


def non_parallel_set(load: Workload) -> Conflict | None:
    """Grows sets greedily, the longest job first, from the jobs that clash with most others."""
    clashes = list(_clashes(load))
    order = largest_first(load.shortest, np.flatnonzero(load.shortest))
    bit = {job: 1 << rank for rank, job in enumerate(order)}

    def mask(jobs: Iterable[int]) -> int:
        return sum(bit.get(job, 0) for job in jobs)

    rivals: dict[int, int] = defaultdict(int)
    starts = []
    for _, these, those in clashes:
        for side, others in ((these, mask(those)), (those, mask(these))):
            for job in side:
                rivals[job] |= others
        if len(both := set(these) & set(those) & bit.keys()) > 1:
            starts.append(largest_first(load.shortest, np.array(sorted(both))))
    starts.sort(key=lambda jobs: -load.shortest[jobs].sum())
    seeds = sorted(rivals.keys() & bit.keys(), key=lambda job: (-rivals[job].bit_count(), job))
    for link in load.words.problem.links:
        if link.first in rivals and link.second in rivals:
            rivals[link.first] |= bit.get(link.second, 0)
            rivals[link.second] |= bit.get(link.first, 0)

    seen: set[int] = set()
    tried = 0
    for members in (*starts[: _MOST_SETS // 2], *([seed] for seed in seeds)):
        if len(members) == 1 and members[0] in seen:
            continue
        if (tried := tried + 1) > _MOST_SETS:
            break
        open_to = ~mask(members)
        for job in members:
            open_to &= rivals[job]
        while open_to:
            members.append(job := order[(open_to & -open_to).bit_length() - 1])
            open_to &= rivals[job] & ~bit[job]
        seen.update(members)
        work = np.zeros_like(load.shortest)
        work[members] = load.shortest[members]
        stations = {mode.station for job in members for mode in load.modes[job]}
        if squeeze := load.overfull(work, dict.fromkeys(stations, 1)):
            return _conflict(load, squeeze, clashes)
    return None


def _clashes(load: Workload) -> Iterator[_Clash]:
    words, problem = load.words, load.words.problem
    for index, resource in enumerate(problem.resources):
        if resource.kind != "consumable":
            amounts, _ = load.needs([index])
            for size in np.unique(amounts[2 * amounts > resource.limit]):
                others = np.flatnonzero(amounts > resource.limit - size).tolist()
                if len(others) > 1:
                    these = np.flatnonzero(amounts == size).tolist()
                    yield _Clash(words.limit(index), these, others)
    if problem.closable_areas:
        inside, closing = defaultdict(list), defaultdict(list)
        for job, (mode, *rest) in enumerate(load.modes):
            for gate in mode.enters:
                if all(gate in other.enters for other in rest):
                    inside[gate].append(job)
            for gate in mode.closes:
                if all(gate in other.closes for other in rest):
                    closing[gate].append(job)
        for gate, jobs in closing.items():
            yield _Clash(
                f"the closing of {titled('area', problem.closable_areas[gate])}", jobs, inside[gate]
            )
    yield from (_Clash("non-parallel rules", [one], [other]) for one, other in problem.non_parallel)


def _conflict(load: Workload, squeeze: Squeeze, clashes: list[_Clash]) -> Conflict:
    words, jobs = load.words, set(squeeze.jobs)
    causes = [
        cause
        for cause, these, those in clashes
        if (ours := jobs.intersection(these))
        and (theirs := jobs.intersection(those))
        and len(ours | theirs) > 1
    ]
    if len(set(causes)) > 1:  # Where one cause holds them all apart, the others are beside it.
        for cause in dict.fromkeys(causes):
            own = [clash for clash in clashes if clash.cause == cause]
            inner = {job for _, these, those in own for job in jobs & set(these) & set(those)}
            if inner == jobs:
                causes = [cause]
                break
        else:
            causes += _links_among(load, jobs)
    elif not causes or causes[0] == "non-parallel rules":
        causes += _links_among(load, jobs)
    if not squeeze.whole_cycle:
        period = words.period(squeeze.opens, squeeze.closes)
        time = f"dates and links leave them {hours(squeeze.room)}, {period}"
    else:
        time = f"the cycle is {hours(squeeze.room)}"
        time = time if words.alone else f"their stations have {hours(squeeze.room)}"
    return Conflict(
        f"No two of {listed(words.names(squeeze.jobs))} can run at once, because of"
        f" {listed(causes)}. One after another they need {hours(squeeze.work)}; {time}.",
        f"To gain the missing {hours(squeeze.work - squeeze.room)}, let some of them run side by"
        " side, shorten them, or give them more time.",
    )


def _links_among(load: Workload, jobs: set[int]) -> list[str]:
    linked = any(link.first in jobs and link.second in jobs for link in load.words.problem.links)
    return ["the links between them"] if linked else []
