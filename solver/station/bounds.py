"""Lower bounds: what any schedule needs of the levels, and the cheapest levels that give it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python import cp_model

from taktline.solver import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.problem import Levels, Problem

_MOST_POOLS_FOR_ALL_SUBSETS = 6


class Requirement(NamedTuple):
    """The levels of `pools`, times `weights`, add up to at least `least`."""

    pools: tuple[int, ...]
    weights: tuple[int, ...]
    least: int

    def is_met(self, levels: Sequence[int]) -> bool:
        """Whether these levels pass."""
        return (
            sum(levels[p] * w for p, w in zip(self.pools, self.weights, strict=True)) >= self.least
        )


class Bound(NamedTuple):
    """No schedule costs less than `cost`. `levels` are the cheapest that pass `requirements`."""

    cost: int
    levels: Levels
    requirements: tuple[Requirement, ...]


def lower_bound(problem: Problem, budget: Budget) -> Bound | None:
    """The bound of a tightened problem, or None if no levels within the limits can be enough."""
    requirements = tuple(r for pools in _pool_sets(problem) for r in _requirements(problem, pools))
    model = cp_model.CpModel()
    levels = [model.new_int_var(0, pool.limit, "") for pool in problem.pools]
    require(model, levels, requirements)
    for joint in problem.joint_limits:
        model.add(sum(levels[pool] for pool in joint.pools) <= joint.limit)
    model.minimize(cp_model.LinearExpr.weighted_sum(levels, [p.price for p in problem.pools]))
    answer = cpsat.solve(model, budget, lambda values: tuple(map(values.value, levels)))
    if answer.verdict == "infeasible":
        return None
    return Bound(round(answer.bound or 0), answer.found or (0,) * len(levels), requirements)


def require(
    model: cp_model.CpModel, levels: Sequence[cp_model.IntVar], requirements: Sequence[Requirement]
) -> None:
    """Add requirements to a model."""
    for pools, weights, least in requirements:
        model.add(cp_model.LinearExpr.weighted_sum([levels[p] for p in pools], weights) >= least)


def _pool_sets(problem: Problem) -> set[tuple[int, ...]]:
    """Single pools, and sets of pools between which work can move."""
    sets: set[tuple[int, ...]] = {(index,) for index in range(len(problem.pools))}
    namesakes = defaultdict(list)
    for index, pool in enumerate(problem.pools):
        namesakes[pool.kind, pool.name].append(index)
    sets |= {tuple(pools) for pools in namesakes.values()}
    profiles = [index for index, pool in enumerate(problem.pools) if pool.kind == "profile"]
    if len(profiles) <= _MOST_POOLS_FOR_ALL_SUBSETS:
        sets |= {s for size in range(len(profiles)) for s in combinations(profiles, size + 1)}
    else:
        sets.add(tuple(profiles))
        for job in problem.jobs:
            used = {pool for way in job.ways for pool, _ in way.demands}
            sets.add(tuple(sorted(used.intersection(profiles))))
    return sets - {()}


def _requirements(problem: Problem, pools: tuple[int, ...]) -> Iterator[Requirement]:
    """The largest crew that cannot be avoided, and the least work over the time there is."""
    members = set(pools)
    crew = work = consumed = 0
    opens, closes = dict.fromkeys(pools, problem.horizon), dict.fromkeys(pools, 0)
    for job in problem.jobs:
        amounts = [sum(n for pool, n in way.demands if pool in members) for way in job.ways]
        if min(amounts):
            crew, consumed = max(crew, min(amounts)), consumed + min(amounts)
            work += min(n * way.duration for n, way in zip(amounts, job.ways, strict=True))
            for way in job.ways:
                for pool in members.intersection(pool for pool, _ in way.demands):
                    opens[pool] = min(opens[pool], way.earliest)
                    closes[pool] = max(closes[pool], way.latest)
    if problem.pools[pools[0]].kind == "consumable":
        yield Requirement(pools, (1,) * len(pools), consumed)
    elif crew:
        yield Requirement(pools, (1,) * len(pools), crew)
        yield Requirement(pools, tuple(max(0, closes[p] - opens[p]) for p in pools), work)
