"""With the stations settled: move the fewest tasks from today's balance, then even out the loads.

Simulated annealing on shifts and swaps. A task's place is its stage: on a U-line of m stations,
stages 0 to m - 1 lead out and the rest lead back, so precedence is simply order of stage.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints, kernel, subroutine
from taktline.solver.balance.graph import Graph
from taktline.solver.balance.loads import Flags
from taktline.solver.balance.problem import CANNOT, Assignment, Problem
from taktline.solver.budget import Budget
from taktline.solver.scheduling.kernels.arrays import Rows, rows
from taktline.solver.scheduling.kernels.rng import Rng, below, new_rng, uniform

_MOVES_PER_TASK = 6_000
_MOVES_PER_STEP = 400_000
_STAGES_OF_COOLING = 40


class _Rules(NamedTuple):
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


class _Prices(NamedTuple):
    """Against a sum of squared loads, each as a share of the cycle."""

    move: float
    overload: float
    heat: float


@subroutine
def _shift(rules: _Rules, prices: _Prices, stage: Ints, loads: Ints, task: int, to: int) -> float:
    """Move a task, and return what that adds to the cost."""
    source, target = rules.station_of[stage[task]], rules.station_of[to]
    stage[task] = to
    change = prices.move * (int(source == rules.current[task]) - int(target == rules.current[task]))
    for station, sign in ((source, -1), (target, 1)):
        for measure in range(loads.shape[1]):
            old = loads[station, measure]
            new = loads[station, measure] = (
                old + sign * rules.times[rules.equipment[station], measure, task]
            )
            over = max(0, new - rules.cycle) - max(0, old - rules.cycle)
            change += prices.overload * (
                over / rules.cycle + 0.1 * (int(new > rules.cycle) - int(old > rules.cycle))
            )
            if measure == 0:
                change += (new - old) / rules.cycle * (new + old) / rules.cycle
    return float(change)


@subroutine
def _window(rules: _Rules, stage: Ints, task: int) -> tuple[int, int]:
    first, last = 0, len(rules.station_of) - 1
    for arc in range(rules.before.first[task], rules.before.first[task + 1]):
        first = max(first, stage[rules.before.item[arc]])
    for arc in range(rules.after.first[task], rules.after.first[task + 1]):
        last = min(last, stage[rules.after.item[arc]])
    return first, last


@subroutine
def _may_go(rules: _Rules, stage: Ints, task: int, to: int) -> bool:
    station = rules.station_of[to]
    first, last = _window(rules, stage, task)
    allowed = rules.allowed.first[task] == rules.allowed.first[task + 1]
    for row in range(rules.allowed.first[task], rules.allowed.first[task + 1]):
        allowed |= rules.allowed.item[row] == station
    for row in range(rules.apart.first[task], rules.apart.first[task + 1]):
        allowed &= rules.station_of[stage[rules.apart.item[row]]] != station
    possible = rules.times[rules.equipment[station], 0, task] < CANNOT
    return bool(allowed and possible and first <= to <= last and not rules.fixed[task])


@kernel
def _anneal(
    rules: _Rules, prices: _Prices, stage: Ints, loads: Ints, by_stage: Rows, rng: Rng, moves: int
) -> None:
    """`by_stage` only suggests partners for swaps, so it may be out of date."""
    for _ in range(moves):
        task = below(rng, len(stage))
        first, last = _window(rules, stage, task)
        origin, to = stage[task], first + below(rng, last - first + 1)
        if rules.current[task] >= 0 and uniform(rng) < 0.1:
            to = min(rules.current[task], last)
        if to == origin or not _may_go(rules, stage, task, to):
            continue
        change = _shift(rules, prices, stage, loads, task, to)
        there = by_stage.first[to + 1] - by_stage.first[to]
        other = -1
        if there and uniform(rng) < 0.7:
            other = by_stage.item[by_stage.first[to] + below(rng, there)]
            if other != task and stage[other] == to and _may_go(rules, stage, other, origin):
                change += _shift(rules, prices, stage, loads, other, origin)
            else:
                other = -1
        if change > 0 and change > -prices.heat * math.log(1 - uniform(rng)):
            if other >= 0:
                _shift(rules, prices, stage, loads, other, to)
            _shift(rules, prices, stage, loads, task, origin)


def rank(problem: Problem, assignment: Assignment) -> tuple[int, float]:
    """Tasks moved, then unevenness. Lower is better."""
    load = problem.loads(assignment)[:, 0].astype(np.float64)
    return problem.moved(assignment), float(load @ load)


def smoothed(problem: Problem, start: Assignment, budget: Budget, seed: int) -> Assignment:
    """An assignment of the same value that ranks no worse."""
    cycle = problem.cycle or problem.value(start)
    if not cycle or len(start.equipment) == 1:
        return start
    walk, best = _Walk(problem, start.equipment, cycle, seed), start
    if problem.current:
        # First free to overload stations on the way home, then to keep all that was gained.
        for overload in (8.0, 40.0):
            best = walk.cooled(best, _Prices(1.0, overload, 0.6), 0.1, budget.part(0.4), grows=30)
    scale = (np.median(problem.times[:, 0].min(axis=0)) / cycle) ** 2 + 1e-9
    return walk.cooled(best, _Prices(1e3, 1e6, float(scale) / 10), 1e-4, budget, grows=1)


class _Walk:
    def __init__(self, problem: Problem, equipment: Ints, cycle: int, seed: int) -> None:
        self._problem, self._graph, self._rng = problem, Graph(problem), new_rng(seed)
        out = list(range(len(equipment)))
        tied = {task for pair in problem.together for task in pair}
        self._rules = _Rules(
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

    def cooled(
        self, best: Assignment, prices: _Prices, cools: float, budget: Budget, grows: float
    ) -> Assignment:
        """Anneal while the heat falls by the factor `cools`, and the price of overload `grows`."""
        problem, rules = self._problem, self._rules
        stage = np.where(best.returning, len(rules.station_of) - 1 - best.station, best.station)
        loads = problem.loads(best)
        affordable = budget.seconds_left / Budget.STEP_SECONDS * _MOVES_PER_STEP / 2
        moves = int(min(_MOVES_PER_TASK * problem.tasks, affordable) / _STAGES_OF_COOLING) + 1
        for turn in np.linspace(0, 1, _STAGES_OF_COOLING):
            if budget.exhausted:
                break
            order = np.argsort(stage, kind="stable")
            by_stage = Rows(
                ints(np.searchsorted(stage[order], range(len(rules.station_of) + 1))), ints(order)
            )
            now = prices._replace(
                heat=prices.heat * cools**turn, overload=prices.overload * grows**turn
            )
            _anneal(rules, now, stage, loads, by_stage, self._rng, moves)
            budget.spend(moves / _MOVES_PER_STEP)
            station = rules.station_of[stage]
            found = Assignment(station, best.returning, best.equipment)
            if loads.max() <= rules.cycle and rank(problem, found) < rank(problem, best):
                best = found._replace(returning=self._graph.returning(station))
        return best
