"""Lower bounds: inequalities that capacities must meet, and the cheapest that meet them.

Whole crews count too: a team of five holds only two pairs at once.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.energy import ModeTable, busiest_window
from taktline.solver.scheduling.problem import Capacities, Problem

_MANY_JOBS, _SECONDS_FOR_THE_MODEL = 500, 0.1  # Then windows are left out, to keep the time.
_MAX_GROUP_SIZE = 3
_MOST_RESOURCES_FOR_ALL_SUBSETS = 6


class Requirement(NamedTuple):
    """The capacities of `resources`, times `weights`, add up to at least `minimum`.

    `window` is the time window whose work implies it, if there is one.
    """

    resources: tuple[int, ...]
    weights: tuple[int, ...]
    minimum: int
    window: tuple[int, int] | None = None

    def is_met(self, capacities: Sequence[int]) -> bool:
        """Whether these capacities meet the requirement."""
        return (
            sum(capacities[p] * w for p, w in zip(self.resources, self.weights, strict=True))
            >= self.minimum
        )


class Bound(NamedTuple):
    """No schedule costs less than `cost`.

    `capacities` are the cheapest that meet `requirements`.
    """

    cost: int
    capacities: Capacities
    requirements: tuple[Requirement, ...]


def lower_bound(problem: Problem, budget: Budget) -> Bound | None:
    """The bound of a tightened problem, or None with proof that the limits are too low."""
    table = ModeTable.of(problem)
    requirements = tuple(
        each
        for resources in _resource_sets(problem)
        for each in _requirements(problem, table, resources, budget)
    )
    model, capacities, _ = capacity_model(problem, requirements)
    answer = cpsat.solve(model, budget, lambda values: tuple(map(values.value, capacities)))
    if answer.status == "infeasible":
        return None
    least = tuple(resource.minimum for resource in problem.resources)
    return Bound(cpsat.whole_bound(answer.bound), answer.solution or least, requirements)


def capacity_model(
    problem: Problem, requirements: Sequence[Requirement]
) -> tuple[cp_model.CpModel, list[cp_model.IntVar], cp_model.LinearExpr]:
    """A model of the cheapest capacities that meet the requirements, its variables and cost."""
    model = cp_model.CpModel()
    capacities = [model.new_int_var(each.minimum, each.limit, "") for each in problem.resources]
    require(model, capacities, requirements)
    for joint in problem.joint_limits:
        model.add(sum(capacities[resource] for resource in joint.resources) <= joint.limit)
    cost = cp_model.LinearExpr.weighted_sum(
        capacities, [resource.price for resource in problem.resources]
    )
    model.minimize(cost)
    return model, capacities, cost


def require(
    model: cp_model.CpModel,
    capacities: Sequence[cp_model.IntVar],
    requirements: Sequence[Requirement],
) -> None:
    """Add requirements to a model."""
    for resources, weights, minimum, _ in requirements:
        model.add(
            cp_model.LinearExpr.weighted_sum([capacities[p] for p in resources], weights) >= minimum
        )


def _resource_sets(problem: Problem) -> set[tuple[int, ...]]:
    """Single resources, and sets between which work can move. One shift stands for them all."""
    first = {
        index: resource
        for index, resource in enumerate(problem.resources)
        if index == _all_shifts(problem, index)[0]
    }
    sets: set[tuple[int, ...]] = {(index,) for index in first}
    by_name = defaultdict(list)
    for index, resource in first.items():
        by_name[resource.kind, resource.name].append(index)
    sets |= {tuple(resources) for resources in by_name.values()}
    profiles = [index for index, resource in first.items() if resource.kind == "profile"]
    if len(profiles) <= _MOST_RESOURCES_FOR_ALL_SUBSETS:
        sets |= {s for size in range(len(profiles)) for s in combinations(profiles, size + 1)}
    else:
        sets.add(tuple(profiles))
        for job in problem.jobs:
            used = {resource for mode in job.modes for resource, _ in mode.demands}
            sets.add(tuple(sorted(used.intersection(profiles))))
    return sets - {()}


def _requirements(
    problem: Problem, every_mode: ModeTable, resources: tuple[int, ...], budget: Budget
) -> Iterator[Requirement]:
    """The largest unavoidable crew, the work over the time there is, and the busiest window."""
    table, ones = every_mode.always_using(resources), (1,) * len(resources)
    if not len(table.job):
        return
    amounts = table.amounts.sum(axis=0)
    if problem.resources[resources[0]].kind == "consumable":
        yield Requirement(resources, ones, int(table.min_by_job(amounts).sum()))
        return
    crew = int(table.min_by_job(amounts).max())
    every = tuple(each for resource in resources for each in _all_shifts(problem, resource))
    ones = (1,) * len(every)
    yield Requirement(every, ones, crew)
    spans = [
        (int(table.earliest[uses].min()), int(table.latest[uses].max())) if uses.any() else (0, 0)
        for uses in table.amounts > 0
    ]
    work = int(table.min_by_job(amounts * table.duration).sum())
    yield _room_for(problem, work, dict(zip(resources, spans, strict=True)))
    if len({problem.resources[resource].station for resource in resources}) > 1:
        return
    if budget.seconds_left < _SECONDS_FOR_THE_MODEL and len(problem.jobs) > _MANY_JOBS:
        return
    strongest = Requirement(every, ones, crew)
    # Counted in whole pairs or threes, a team of 5 holds two crews of 2, and one crew of 3.
    for size in range(1, min(crew, _MAX_GROUP_SIZE) + 1) if len(resources) == 1 else (1,):
        groups, window, work = busiest_window(table, amounts // size)
        if groups * size > strongest.minimum:
            strongest = Requirement(every, ones, groups * size, window)
        if size == 1 and any(problem.resources[resource].changes for resource in resources):
            yield _room_for(problem, work, dict.fromkeys(resources, window))
    if strongest.window:
        yield strongest


def _room_for(problem: Problem, work: int, windows: dict[int, tuple[int, int]]) -> Requirement:
    """These resources, each in its window, hold this work."""
    weights: dict[int, int] = {}
    for first, window in windows.items():
        for index in _all_shifts(problem, first):
            resource, weights[index] = problem.resources[index], 0
            for start, end, change in resource.pieces(*window):
                if abs(change) < max(1, resource.limit):
                    weights[index] += end - start
                    work -= change * (end - start)
    return Requirement(tuple(weights), tuple(weights.values()), work)


def _all_shifts(problem: Problem, index: int) -> list[int]:
    """A resource or, if it is one shift's team, those of every shift."""
    own = problem.resources[index]
    if not own.shift:
        return [index]
    return [
        number
        for number, each in enumerate(problem.resources)
        if each.shift and (each.station, each.name) == (own.station, own.name)
    ]
