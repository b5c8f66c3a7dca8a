"""The CP formulations of Bukchin and Raviv (2018), on CP-SAT. Numbers are the paper's equations."""

import math
from collections.abc import Iterator

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr

from taktline.solver.backends import cpsat
from taktline.solver.balance.arcus import offer_upper_bound
from taktline.solver.balance.problem import Assignment, Incumbent, Problem
from taktline.solver.balance.windows import Windows, refuse_if_larger
from taktline.solver.budget import Budget

_MOST_CHOICES = 150_000
_MOST_CHOICES_FOR_ALL_STRATEGIES = 30_000  # Each thread holds its own copy of the model.


def search(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Look for a better assignment, or for proof that there is none, unless the line is too big."""
    if budget.exhausted or incumbent.settled():
        return
    to_beat = incumbent.value
    windows = Windows(incumbent.problem, to_beat - 1)
    if _size(windows) <= _MOST_CHOICES:
        _improve(incumbent, to_beat, windows, budget, workers, seed)


def paper_search(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Start from the paper's upper bound. Raises MethodRefusedError if the line is too big."""
    offer_upper_bound(incumbent, budget, seed)
    if budget.exhausted or incumbent.settled():
        return
    windows = Windows(incumbent.problem, incumbent.value - 1)
    refuse_if_larger(_MOST_CHOICES, _size(windows), "cp")
    if _size(windows) <= _MOST_CHOICES_FOR_ALL_STRATEGIES:
        workers = cpsat.with_all_strategies(workers)
    _improve(incumbent, incumbent.value, windows, budget, workers, seed)


def fewest_moves(
    problem: Problem, assignment: Assignment, budget: Budget, workers: int, seed: int
) -> Assignment:
    """Minimise the tasks that leave `problem.current`, without making the objective worse."""
    if budget.exhausted or not problem.moved(assignment):
        return assignment
    windows = Windows(problem, problem.value(assignment))
    if _size(windows) > _MOST_CHOICES:
        return assignment
    model = _Model(windows)
    if not model.build(budget):
        return assignment
    model.hint(assignment)
    stays = [each for task, at in problem.current.items() for each in model.at(task, at)]
    model.cp.maximize(LinearExpr.sum(stays))
    found = cpsat.solve(model.cp, budget, model.read, workers=workers, seed=seed).solution
    return found if found and problem.moved(found) < problem.moved(assignment) else assignment


def _size(windows: Windows) -> int:
    return windows.choices * len(windows.problem.costs)


def _improve(
    incumbent: Incumbent, to_beat: float, windows: Windows, budget: Budget, workers: int, seed: int
) -> None:
    if not all(windows.domains):
        incumbent.prove_at_least(to_beat)
        return
    budget, model = budget.until(incumbent.settled), _Model(windows)
    if not model.build(budget):
        return
    model.cp.add(model.value >= int(min(incumbent.bound, windows.max_value + 1)))
    model.cp.minimize(model.value)
    bounds = [0.0]
    answer = cpsat.solve(
        model.cp,
        budget,
        model.read,
        workers=workers,
        seed=seed,
        on_solution=incumbent.offer,
        on_bound=bounds.append,
    )
    if answer.status == "infeasible":
        incumbent.prove_at_least(to_beat)
    else:
        bound = max(answer.bound or 0, *filter(math.isfinite, bounds))
        incumbent.prove_at_least(min(to_beat, cpsat.whole_bound(bound)))


class _Model:
    """Every assignment within the windows. A station is open if it has equipment."""

    def __init__(self, windows: Windows) -> None:
        self._windows, self._problem, self.cp = windows, windows.problem, CpModel()
        self.value = self.cp.new_int_var(0, windows.max_value, "")
        self._count = self.cp.new_int_var(0, windows.stations, "")
        self._stage: list[IntVar] = []
        self._in_stage: list[dict[int, IntVar]] = []
        self._equipped = [
            [self.cp.new_bool_var("") for _ in self._problem.costs] for _ in range(windows.stations)
        ]

    def build(self, budget: Budget) -> bool:
        """Add the constraints; False if the budget ended first."""
        return not any(budget.exhausted for _ in self._build_steps())

    def at(self, task: int, station: int) -> list[IntVar]:
        """The literals that put a task at a station, of which at most one is true."""
        if station >= self._windows.stations:
            return []
        choices = self._in_stage[task]
        return [choices[stage] for stage in self._windows.sides(station) if stage in choices]

    def hint(self, assignment: Assignment) -> None:
        """Start from this assignment, which must be within the windows."""
        equipment = assignment.equipment.tolist()
        if len(equipment) > self._windows.stations:  # Empty stations that cost nothing.
            return
        if self._problem.cycle is None:
            equipment += [0] * (self._windows.stations - len(equipment))
        self.cp.add_hint(self.value, self._problem.value(assignment))
        self.cp.add_hint(self._count, len(equipment))
        for task, station in enumerate(assignment.station.tolist()):
            taken = self._windows.sides(station)[assignment.returning[task]]
            self.cp.add_hint(self._stage[task], taken)
            for stage, literal in self._in_stage[task].items():
                self.cp.add_hint(literal, stage == taken)
        for station, kinds in enumerate(self._equipped):
            for kind, literal in enumerate(kinds):
                self.cp.add_hint(literal, equipment[station : station + 1] == [kind])

    def read(self, values: cpsat.Values) -> Assignment:
        """The assignment in a solution."""
        chosen = [[values.value(each) for each in kinds] for kinds in self._equipped]
        stages = [values.value(each) for each in self._stage]
        return self._windows.assignment(stages, [each.index(max(each)) for each in chosen])

    def _build_steps(self) -> Iterator[None]:
        """Builds the model, pausing often enough for a time limit to be kept."""
        self._add_objective()
        for task in range(self._problem.tasks):
            self._add_task(task)
            yield
        for first, second, distance in self._windows.gaps():
            self.cp.add(self._stage[first] + distance <= self._stage[second])  # (4'')
            yield
        for station in range(self._windows.stations):
            self._add_loads(station)
            self._add_pairs(station)
            yield

    def _add_objective(self) -> None:
        is_open = [LinearExpr.sum(kinds) for kinds in self._equipped]
        for station, kinds in enumerate(self._equipped):
            self.cp.add_at_most_one(kinds)
            if station:
                self.cp.add(is_open[station] <= is_open[station - 1])
        self.cp.add(self._count == LinearExpr.sum(is_open))
        if self._problem.cycle is None:
            self.cp.add(self._count == self._windows.stations)
        else:
            costs = [
                LinearExpr.weighted_sum(kinds, self._problem.costs) for kinds in self._equipped
            ]
            self.cp.add(self.value == LinearExpr.sum(costs))  # (1), (22)

    def _add_task(self, task: int) -> None:
        stages = self._windows.domains[task]
        stage = self.cp.new_int_var_from_domain(Domain.from_values(stages), "")
        literals = [self.cp.new_bool_var("") for _ in stages]
        self.cp.add_exactly_one(literals)
        self.cp.add(stage == LinearExpr.weighted_sum(literals, stages))
        if not self._problem.u_shaped:
            self.cp.add(stage + int(self._windows.tail[task]) <= self._count)  # (9)
        self._stage.append(stage)
        self._in_stage.append(dict(zip(stages, literals, strict=True)))

    def _add_loads(self, station: int) -> None:
        """(2), (12), (17) and (23)."""
        windows, problem, kinds = self._windows, self._problem, self._equipped[station]
        choices = [
            (task, choice) for task in range(problem.tasks) for choice in self.at(task, station)
        ]
        tasks, literals = [task for task, _ in choices], [choice for _, choice in choices]
        capacity = self.value if problem.cycle is None else problem.cycle * LinearExpr.sum(kinds)
        for times in windows.quickest:
            self.cp.add(LinearExpr.weighted_sum(literals, times[tasks].tolist()) <= capacity)
        for task, choice in choices:
            # Otherwise its time, or (9), already opens the station.
            if len(kinds) > 1 or (problem.u_shaped and not windows.quickest[0, task]):
                able = [
                    equipped
                    for equipped, fit in zip(kinds, windows.fits[:, task], strict=True)
                    if fit
                ]
                self.cp.add_bool_or([~choice, *able])
        if len(kinds) > 1:
            cycle = self.value if problem.cycle is None else problem.cycle
            for equipped, measures, fits in zip(kinds, problem.times, windows.fits, strict=True):
                for times in measures * fits:
                    load = LinearExpr.weighted_sum(literals, times[tasks].tolist())
                    self.cp.add(load <= cycle).only_enforce_if(equipped)

    def _add_pairs(self, station: int) -> None:
        for one, other in self._problem.together:
            here = [LinearExpr.sum(self.at(task, station)) for task in (one, other)]
            self.cp.add(here[0] == here[1])
        for one, other in self._problem.apart:
            self.cp.add(LinearExpr.sum(self.at(one, station) + self.at(other, station)) <= 1)
