"""With the objective fixed: move the fewest tasks from today's balance, then even out the loads.

Simulated annealing on shifts and swaps. A task's place is its stage: on a U-line of m stations,
stages 0 to m - 1 lead out and the rest lead back, so precedence is simply order of stage.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints, kernel, subroutine
from taktline.solver.balance.graph import Graph
from taktline.solver.balance.loads import Flags
from taktline.solver.balance.problem import INCOMPATIBLE, Assignment, Problem
from taktline.solver.budget import Budget
from taktline.solver.scheduling.kernels.arrays import Rows, rows
from taktline.solver.scheduling.kernels.rng import Rng, below, new_rng, uniform

_MOVES_PER_TASK = 6_000
_MOVES_PER_STEP = 400_000
_TEMPERATURE_STEPS = 40


class _Instance(NamedTuple):
    times: Ints
    equipment: Ints
    station_of: Ints  # By stage.
    cycle: int
    before: Rows
    after: Rows
    apart: Rows
    allowed: Rows
    fixed: Flags
    current: Ints  # -1 for none.


class _Penalties(NamedTuple):
    """In the units of the base cost: the sum of squared loads, each as a share of the cycle."""

    move: float
    overload: float
    temperature: float


@subroutine
def _shift(
    instance: _Instance, penalties: _Penalties, stage: Ints, loads: Ints, task: int, to: int
) -> float:
    """Move a task, and return what that adds to the cost."""
    source, target = instance.station_of[stage[task]], instance.station_of[to]
    stage[task] = to
    change = penalties.move * (
        int(source == instance.current[task]) - int(target == instance.current[task])
    )
    for station, sign in ((source, -1), (target, 1)):
        for measure in range(loads.shape[1]):
            old = loads[station, measure]
            new = loads[station, measure] = (
                old + sign * instance.times[instance.equipment[station], measure, task]
            )
            over = max(0, new - instance.cycle) - max(0, old - instance.cycle)
            change += penalties.overload * (
                over / instance.cycle
                + 0.1 * (int(new > instance.cycle) - int(old > instance.cycle))
            )
            if measure == 0:
                change += (new - old) / instance.cycle * (new + old) / instance.cycle
    return float(change)


@subroutine
def _window(instance: _Instance, stage: Ints, task: int) -> tuple[int, int]:
    first, last = 0, len(instance.station_of) - 1
    for arc in range(instance.before.first[task], instance.before.first[task + 1]):
        first = max(first, stage[instance.before.item[arc]])
    for arc in range(instance.after.first[task], instance.after.first[task + 1]):
        last = min(last, stage[instance.after.item[arc]])
    return first, last


@subroutine
def _may_go(instance: _Instance, stage: Ints, task: int, to: int) -> bool:
    station = instance.station_of[to]
    first, last = _window(instance, stage, task)
    allowed = instance.allowed.first[task] == instance.allowed.first[task + 1]
    for row in range(instance.allowed.first[task], instance.allowed.first[task + 1]):
        allowed |= instance.allowed.item[row] == station
    for row in range(instance.apart.first[task], instance.apart.first[task + 1]):
        allowed &= instance.station_of[stage[instance.apart.item[row]]] != station
    possible = instance.times[instance.equipment[station], 0, task] < INCOMPATIBLE
    return bool(allowed and possible and first <= to <= last and not instance.fixed[task])


@kernel
def _anneal(
    instance: _Instance,
    penalties: _Penalties,
    stage: Ints,
    loads: Ints,
    by_stage: Rows,
    rng: Rng,
    moves: int,
) -> None:
    """`by_stage` only suggests partners for swaps, so it may be out of date."""
    for _ in range(moves):
        task = below(rng, len(stage))
        first, last = _window(instance, stage, task)
        origin, to = stage[task], first + below(rng, last - first + 1)
        if instance.current[task] >= 0 and uniform(rng) < 0.1:
            to = min(instance.current[task], last)
        if to == origin or not _may_go(instance, stage, task, to):
            continue
        change = _shift(instance, penalties, stage, loads, task, to)
        there = by_stage.first[to + 1] - by_stage.first[to]
        other = -1
        if there and uniform(rng) < 0.7:
            other = by_stage.item[by_stage.first[to] + below(rng, there)]
            if other != task and stage[other] == to and _may_go(instance, stage, other, origin):
                change += _shift(instance, penalties, stage, loads, other, origin)
            else:
                other = -1
        if change > 0 and change > -penalties.temperature * math.log(1 - uniform(rng)):
            if other >= 0:
                _shift(instance, penalties, stage, loads, other, to)
            _shift(instance, penalties, stage, loads, task, origin)


def rank(problem: Problem, assignment: Assignment) -> tuple[int, float]:
    """Tasks moved, then unevenness. Lower is better."""
    load = problem.loads(assignment)[:, 0].astype(np.float64)
    return problem.moved(assignment), float(load @ load)


def smoothed(problem: Problem, start: Assignment, budget: Budget, seed: int) -> Assignment:
    """An assignment of the same value that ranks no worse."""
    cycle = problem.cycle or problem.value(start)
    if not cycle or len(start.equipment) == 1:
        return start
    annealer, best = _Annealer(problem, start.equipment, cycle, seed), start
    if problem.current:
        # Overloads are allowed, at a rising penalty, while tasks return to their stations.
        for overload in (8.0, 40.0):
            best = annealer.run(
                best, _Penalties(1.0, overload, 0.6), 0.1, budget.part(0.4), growth=30
            )
    scale = (np.median(problem.times[:, 0].min(axis=0)) / cycle) ** 2 + 1e-9
    return annealer.run(best, _Penalties(1e3, 1e6, float(scale) / 10), 1e-4, budget, growth=1)


class _Annealer:
    def __init__(self, problem: Problem, equipment: Ints, cycle: int, seed: int) -> None:
        self._problem, self._graph, self._rng = problem, Graph(problem), new_rng(seed)
        out = list(range(len(equipment)))
        tied = {task for pair in problem.together for task in pair}
        self._instance = _Instance(
            times=problem.times,
            equipment=ints(equipment),
            station_of=ints(out + out[::-1] if problem.u_shaped else out),
            cycle=cycle,
            before=rows(self._graph.before),
            after=rows(self._graph.after),
            apart=rows(self._graph.apart),
            allowed=rows([sorted(problem.allowed.get(task, ())) for task in range(problem.tasks)]),
            fixed=np.array([task in tied for task in range(problem.tasks)], np.bool_),
            current=ints([problem.current.get(task, -1) for task in range(problem.tasks)]),
        )

    def run(
        self, best: Assignment, penalties: _Penalties, cooling: float, budget: Budget, growth: float
    ) -> Assignment:
        """Anneal, scaling the temperature by `cooling` and the overload penalty by `growth`."""
        problem, instance = self._problem, self._instance
        stage = np.where(best.returning, len(instance.station_of) - 1 - best.station, best.station)
        loads = problem.loads(best)
        affordable = budget.seconds_left / Budget.STEP_SECONDS * _MOVES_PER_STEP / 2
        moves = int(min(_MOVES_PER_TASK * problem.tasks, affordable) / _TEMPERATURE_STEPS) + 1
        for progress in np.linspace(0, 1, _TEMPERATURE_STEPS):
            if budget.exhausted:
                break
            order = np.argsort(stage, kind="stable")
            by_stage = Rows(
                ints(np.searchsorted(stage[order], range(len(instance.station_of) + 1))),
                ints(order),
            )
            now = penalties._replace(
                temperature=penalties.temperature * cooling**progress,
                overload=penalties.overload * growth**progress,
            )
            _anneal(instance, now, stage, loads, by_stage, self._rng, moves)
            budget.spend(moves / _MOVES_PER_STEP)
            station = instance.station_of[stage]
            found = Assignment(station, best.returning, best.equipment)
            if loads.max() <= instance.cycle and rank(problem, found) < rank(problem, best):
                best = found._replace(returning=self._graph.returning(station))
        return best
