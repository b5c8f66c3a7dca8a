"""Lower bounds on the finish of a tightened problem: chains, work on one resource, and cliques.

Work is also counted through dual feasible functions (Fekete and Schepers 2001), which see that an
area for three holds one crew of two at a time.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.scheduling.energy import ModeTable
from taktline.solver.scheduling.problem import Problem, Resource

_HEADS = 10
_MOST_SIZES = 8
_MOST_JOBS_FOR_CLIQUES = 2500


def chain_bound(problem: Problem) -> int:
    """The finish that the windows alone force."""
    ends = (min(m.earliest + m.duration - problem.origin(m) for m in j.modes) for j in problem.jobs)
    return max([0, *ends])


def finish_bound(problem: Problem) -> int:
    """No schedule within the limits ends sooner."""
    bound = chain_bound(problem)
    if not problem.jobs or any(problem.origins):  # Several stations are bounded by chains alone.
        return bound
    table = ModeTable.of(problem)
    heads, shortest = table.min_by_job(table.earliest), table.min_by_job(table.duration)
    tails = _tails(problem, shortest)
    capacities = list(_capacities(problem, table))
    for resource, amounts in capacities:
        pieces = ints(list(resource.pieces(0, problem.horizon)))
        offered = (resource.limit + pieces[:, 2]).clip(0, resource.limit)
        for weigh in _dual_feasible_functions(resource.limit, amounts):
            work = table.min_by_job(weigh(amounts) * table.duration)
            bound = max(bound, _work_bound(work, heads, tails, pieces, weigh(offered)))
    if len(problem.jobs) <= _MOST_JOBS_FOR_CLIQUES:
        needs = [(resource.limit, table.min_by_job(amounts)) for resource, amounts in capacities]
        whole = ints([[0, problem.horizon, 0]])
        for clique in _cliques(problem, needs, shortest):
            bound = max(bound, _work_bound(clique * shortest, heads, tails, whole, ints([1])))
    return bound


def _tails(problem: Problem, shortest: Ints) -> Ints:
    """The least time from each job's end to the finish."""
    tails, lengths = [0] * len(problem.jobs), shortest.tolist()
    for job in reversed(range(len(tails))):
        for link in problem.links_from[job]:
            tails[job] = max(tails[job], link.min_lag + lengths[link.second] + tails[link.second])
    return ints(tails)


def _capacities(problem: Problem, table: ModeTable) -> Iterator[tuple[Resource, Ints]]:
    """Each renewable resource, and each joint limit as one, with every mode's demand."""
    for resource, amounts in zip(problem.resources, table.amounts, strict=True):
        if resource.kind != "consumable" and amounts.any():
            yield resource, amounts
    for joint in problem.joint_limits:
        yield Resource("", "profile", joint.limit), table.amounts[list(joint.resources)].sum(axis=0)


def _dual_feasible_functions(limit: int, amounts: Ints) -> Iterator[Callable[[Ints], Ints]]:
    """Under each, demands that fit a capacity together weigh no more than that capacity does."""

    def in_groups(size: int, values: Ints) -> Ints:
        return values // size

    def crowding_out(size: int, values: Ints) -> Ints:
        return np.where(values > limit - size, limit, np.where(values < size, 0, values))

    yield partial(in_groups, 1)
    for size in np.unique(amounts[amounts > 1]).tolist()[:_MOST_SIZES]:
        yield partial(in_groups, size)
        if 2 * size <= limit:
            yield partial(crowding_out, size)


def _work_bound(work: Ints, heads: Ints, tails: Ints, pieces: Ints, rates: Ints) -> int:
    """The latest of: a head, the time for the work that lies between it and a tail, that tail."""
    jobs = np.flatnonzero(work)
    if not len(jobs):
        return 0
    jobs = jobs[np.argsort(-tails[jobs], kind="stable")]
    done = np.append(0, np.cumsum((pieces[:, 1] - pieces[:, 0]) * rates))
    distinct, bound = np.unique(heads[jobs]), 0
    for head in distinct[np.unique(np.geomspace(1, len(distinct), _HEADS).astype(int) - 1)]:
        later = jobs[heads[jobs] >= head]
        at = np.searchsorted(pieces[:, 0], head, "right") - 1
        needed = done[at] + (head - pieces[at, 0]) * rates[at] + np.cumsum(work[later])
        piece = (np.searchsorted(done, needed) - 1).clip(0, len(pieces) - 1)
        ends = pieces[piece, 0] - (done[piece] - needed) // np.maximum(rates[piece], 1)
        bound = max(bound, int((ends + tails[later]).max()))
    return bound


def _cliques(problem: Problem, needs: list[tuple[int, Ints]], shortest: Ints) -> Iterator[Ints]:
    """Sets of jobs of which no two can overlap, grown greedily round each resource's large ones."""
    count = len(shortest)
    apart = np.zeros((count, count), np.bool_)
    for job, links in enumerate(problem.links_into):
        for link in links:
            apart[job] |= apart[link.first]
            apart[job, link.first] = True
    for pair in problem.non_parallel:
        apart[pair] = True
    apart |= apart.T
    for limit, amounts in needs:
        users = np.flatnonzero(amounts > max(0, limit - amounts.max()))
        apart[np.ix_(users, users)] |= amounts[users, None] + amounts[users] > limit
    np.fill_diagonal(apart, False)
    promise = np.array([shortest[row].sum() for row in apart]) + shortest
    for limit, amounts in needs:
        if (large := 2 * amounts > limit).any():
            clique, free = np.zeros(count, np.int64), np.ones(count, np.bool_)
            for job in np.lexsort((-promise, ~large)).tolist():
                if free[job]:
                    clique[job], free = 1, free & apart[job]
            yield clique
