"""Lower bounds on the finish of a tightened problem: chains, work on one resource, and cliques.

Work is also counted through dual feasible functions (Fekete and Schepers 2001), which see that an
area for three holds one crew of two at a time.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends import lp
from taktline.solver.backends.compiled import Floats, Ints, ints
from taktline.solver.budget import Budget
from taktline.solver.scheduling.energy import ModeTable
from taktline.solver.scheduling.problem import Problem, Resource

_HEADS = 10
_MOST_SIZES = 8
_MOST_JOBS_FOR_PAIRS = 2500
_MOST_MODES_FOR_LP = 4000
_LP_TOLERANCE = 1e-5
_MOST_CELLS = 10_000_000

_Flags = NDArray[np.bool_]


class _Load(NamedTuple):
    """Each job's `work`, which is done at one of the `rates` in each of the `pieces` of time."""

    work: Ints
    pieces: Ints
    rates: Ints


def chain_bound(problem: Problem) -> int:
    """The finish that the windows alone force."""
    ends = (min(m.earliest + m.duration - problem.origin(m) for m in j.modes) for j in problem.jobs)
    return max([0, *ends])


def finish_bound(problem: Problem) -> int:
    """No schedule within the limits ends sooner."""
    bound = chain_bound(problem)
    if not problem.jobs or any(problem.origins):  # Several stations are bounded by chains alone.
        return bound
    problem = problem.with_gaps_for_links()
    table = ModeTable.of(problem)
    heads, shortest = table.min_by_job(table.earliest), table.min_by_job(table.duration)
    capacities = list(_capacities(problem, table))
    loads = list(_loads(problem, table, capacities))
    ancestors = None
    if len(problem.jobs) <= _MOST_JOBS_FOR_PAIRS:
        ancestors = _ancestors(problem)
        needs = [(resource.limit, table.min_by_job(amounts)) for resource, amounts in capacities]
        whole = ints([[0, problem.horizon]])
        loads += [
            _Load(c * shortest, whole, ints([1]))
            for c in _cliques(problem, ancestors, needs, shortest)
        ]
    into = [[(link.first, link.min_lag) for link in links] for links in problem.links_into]
    out_of = [[(link.second, link.min_lag) for link in links] for links in problem.links_from]
    jobs = range(len(shortest))
    heads = _pushed(heads, shortest, jobs, into, ancestors, loads)
    descendants = None if ancestors is None else ancestors.T.copy()
    tails = _pushed(0 * heads, shortest, reversed(jobs), out_of, descendants, loads)
    bound = max(bound, int((heads + shortest + tails).max()))
    return max([bound, *(_work_bound(load, heads, tails) for load in loads)])


class ModeRelaxation(NamedTuple):
    """A bound, and by mode the share of its job that it takes, and what choosing it would cost."""

    finish: int
    shares: Floats
    reduced_costs: Floats


def mode_relaxation(problem: Problem, budget: Budget) -> ModeRelaxation | None:
    """With each job in a blend of its modes, under the links and each resource's total."""
    table, jobs = ModeTable.of(problem), range(len(problem.jobs))
    count, edges = len(table.job), [*table.job_offsets.tolist(), len(table.job)]
    if budget.exhausted or count > _MOST_MODES_FOR_LP or any(problem.origins):
        return None
    finish = count + len(jobs)  # The columns are the modes, the starts and the finish.

    def less(values: Ints, job: int) -> dict[int, float]:
        return {mode: -float(values[mode]) for mode in range(edges[job], edges[job + 1])}

    rows: list[lp.Row] = []
    for job in jobs:
        rows.append((dict.fromkeys(range(edges[job], edges[job + 1]), 1), 1, 1))
        rows.append(({count + job: 1} | less(table.earliest, job), 0, math.inf))
        rows.append(({finish: 1, count + job: -1} | less(table.duration, job), 0, math.inf))
    for first, second, lag, *_ in problem.gaps:
        between = {count + second: 1, count + first: -1} | less(table.duration, first)
        rows.append((between, lag, math.inf))
    for resource, amounts in zip(problem.resources, table.amounts, strict=True):
        used = amounts if resource.kind == "consumable" else amounts * table.duration
        total = {mode: float(used[mode]) for mode in np.flatnonzero(used).tolist()}
        if resource.kind == "consumable":
            rows.append((total, -math.inf, resource.limit))
        else:
            rows.append((total | {finish: -resource.limit}, -math.inf, 0))
    if not (found := lp.minimise(finish, finish + 1, rows, budget)):
        return None
    bound = math.ceil(found.values[finish] * (1 - _LP_TOLERANCE) - _LP_TOLERANCE)
    return ModeRelaxation(
        bound, np.array(found.values[:count]), np.array(found.reduced_costs[:count]).clip(0)
    )


def _loads(
    problem: Problem, table: ModeTable, capacities: list[tuple[Resource, Ints]]
) -> Iterator[_Load]:
    for resource, amounts in capacities:
        pieces = ints(list(resource.pieces(0, problem.horizon)))
        offered = (resource.limit + pieces[:, 2]).clip(0, resource.limit)
        for weigh in _dual_feasible_functions(resource.limit, amounts):
            yield _Load(table.min_by_job(weigh(amounts) * table.duration), pieces, weigh(offered))


def _ancestors(problem: Problem) -> _Flags:
    """For each job, those that must have ended before it starts."""
    before = np.zeros((len(problem.jobs), len(problem.jobs)), np.bool_)
    for job, links in enumerate(problem.links_into):
        for link in (each for each in links if each.min_lag >= 0):
            before[job] |= before[link.first]
            before[job, link.first] = True
    return before


def _pushed(
    heads: Ints,
    shortest: Ints,
    order: Iterable[int],
    links: list[list[tuple[int, int]]],
    ancestors: _Flags | None,
    loads: list[_Load],
) -> Ints:
    """Heads by the links and, where they join, by all the work before (Laborie 2003)."""
    heads = heads.copy()
    work = ints([load.work for load in loads]).reshape(-1, len(heads)).T.copy()
    rates = ints([max(1, load.rates.max()) for load in loads])
    joins = np.argsort([-len(each) for each in links], kind="stable")[
        : _MOST_CELLS // max(1, work.size)
    ]
    is_join = np.isin(np.arange(len(heads)), joins)
    for job in order:
        heads[job] = max([heads[job], *(heads[i] + shortest[i] + lag for i, lag in links[job])])
        if ancestors is not None and loads and is_join[job] and len(links[job]) > 1:
            before = np.flatnonzero(ancestors[job])
            before = before[np.argsort(-heads[before])]
            needed = (-(-work[before].cumsum(axis=0) // rates)).max(axis=1)
            heads[job] = (heads[before] + needed).max(initial=heads[job])
    return heads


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


def _work_bound(load: _Load, heads: Ints, tails: Ints) -> int:
    """The latest of: a head, the time for the work that lies between it and a tail, that tail."""
    work, pieces, rates = load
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


def _cliques(
    problem: Problem, ancestors: _Flags, needs: list[tuple[int, Ints]], shortest: Ints
) -> Iterator[Ints]:
    """Sets of jobs of which no two can overlap, grown greedily round each resource's large ones."""
    count, apart = len(shortest), ancestors.copy()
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
