"""Lower bounds: what any schedule needs of the levels, and the cheapest levels that give it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.energy import WayTable, busiest_window
from taktline.solver.scheduling.problem import Levels, Problem

_LARGEST_GROUP = 3
_MOST_POOLS_FOR_ALL_SUBSETS = 6


class Requirement(NamedTuple):
    """The levels of `pools`, times `weights`, add up to at least `least`.

    `window` is the stretch of time whose work shows it, if it rests on one.
    """

    pools: tuple[int, ...]
    weights: tuple[int, ...]
    least: int
    window: tuple[int, int] | None = None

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
    table = WayTable.of(problem)
    requirements = tuple(
        each for pools in _pool_sets(problem) for each in _requirements(problem, table, pools)
    )
    model, levels, _ = levels_model(problem, requirements)
    answer = cpsat.solve(model, budget, lambda values: tuple(map(values.value, levels)))
    if answer.verdict == "infeasible":
        return None
    return Bound(round(answer.bound or 0), answer.found or (0,) * len(levels), requirements)


def levels_model(
    problem: Problem, requirements: Sequence[Requirement]
) -> tuple[cp_model.CpModel, list[cp_model.IntVar], cp_model.LinearExpr]:
    """A model of the cheapest levels that pass, with its levels and their cost."""
    model = cp_model.CpModel()
    levels = [model.new_int_var(0, pool.limit, "") for pool in problem.pools]
    require(model, levels, requirements)
    for joint in problem.joint_limits:
        model.add(sum(levels[pool] for pool in joint.pools) <= joint.limit)
    cost = cp_model.LinearExpr.weighted_sum(levels, [pool.price for pool in problem.pools])
    model.minimize(cost)
    return model, levels, cost


def require(
    model: cp_model.CpModel, levels: Sequence[cp_model.IntVar], requirements: Sequence[Requirement]
) -> None:
    """Add requirements to a model."""
    for pools, weights, least, _ in requirements:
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


def _requirements(
    problem: Problem, every_way: WayTable, pools: tuple[int, ...]
) -> Iterator[Requirement]:
    """The largest unavoidable crew, the work over the time there is, and the busiest window."""
    table, ones = every_way.bound_to(pools), (1,) * len(pools)
    if not len(table.job):
        return
    amounts = table.amounts.sum(axis=0)
    if problem.pools[pools[0]].kind == "consumable":
        yield Requirement(pools, ones, int(table.least(amounts).sum()))
        return
    crew = int(table.least(amounts).max())
    yield Requirement(pools, ones, crew)
    spans = tuple(
        int(table.latest[uses].max() - table.earliest[uses].min()) if uses.any() else 0
        for uses in table.amounts > 0
    )
    yield Requirement(pools, spans, int(table.least(amounts * table.duration).sum()))
    if len({problem.pools[pool].station for pool in pools}) > 1:
        return
    strongest = Requirement(pools, ones, crew)
    # Counted in whole pairs or threes, a team of 5 holds two crews of 2, and one crew of 3.
    for size in range(1, min(crew, _LARGEST_GROUP) + 1) if len(pools) == 1 else (1,):
        groups, window = busiest_window(table, amounts // size)
        if groups * size > strongest.least:
            strongest = Requirement(pools, ones, groups * size, window)
    if strongest.window:
        yield strongest
