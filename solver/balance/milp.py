"""The MILP models in the appendix of Bukchin and Raviv (2018). Numbers are its equations."""

from collections.abc import Iterator
from itertools import accumulate

from ortools.math_opt.python import mathopt
from ortools.math_opt.python.mathopt import Variable, fast_sum

from taktline.solver.backends import milp
from taktline.solver.balance.arcus import offer_upper_bound
from taktline.solver.balance.problem import Assignment, Incumbent
from taktline.solver.balance.windows import Windows, refuse_if_larger
from taktline.solver.budget import Budget

_MOST_CHOICES = 50_000


def search(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """Improve on the paper's upper bound, on one thread. Raises MethodRefusedError if too big."""
    offer_upper_bound(incumbent, budget, seed)
    if budget.exhausted or incumbent.settled():
        return
    problem, to_beat = incumbent.problem, incumbent.value
    windows = Windows(problem, to_beat - 1)
    if not all(windows.domains) or incumbent.bound > windows.max_value:
        incumbent.prove_at_least(to_beat)
        return
    refuse_if_larger(_MOST_CHOICES, windows.choices * len(problem.costs), "milp")
    model = _Model(windows, int(incumbent.bound))
    if any(budget.exhausted for _ in model.build_steps()):
        return
    answer = milp.solve(model.milp, budget, model.read, seed=seed)
    # With large times, the solver's tolerance can let an overload through.
    if answer.solution and problem.loads(answer.solution).max() <= windows.cycle:
        incumbent.offer(answer.solution)
    if answer.status == "infeasible":
        incumbent.prove_at_least(to_beat)
    elif answer.bound is not None:
        incumbent.prove_at_least(min(to_beat, model.value_of(milp.whole_bound(answer.bound))))


class _Model:
    """The four models as one: each is this, less the stages or equipment that it lacks."""

    def __init__(self, windows: Windows, least: int) -> None:
        self._windows, self._problem, self.milp = windows, windows.problem, mathopt.Model()
        problem = self._problem
        self._is_simple = problem.costs == (1,) and bool(problem.cycle) and not problem.u_shaped
        self._value = self.milp.add_integer_variable(lb=least, ub=windows.max_value)
        self._equipped = [
            [self.milp.add_binary_variable() for _ in problem.costs]
            for _ in range(windows.stations)
        ]
        # By task, stage and equipment.
        self._placed: list[dict[int, dict[int, Variable]]] = []
        max_cost = max(1, *problem.costs)
        self._surely_open = windows.stations if problem.cycle is None else -(-least // max_cost)

    def build_steps(self) -> Iterator[None]:
        """Builds the model, pausing often enough for a time limit to be kept."""
        self._add_objective()
        for task in range(self._problem.tasks):
            self._add_task(task)
            yield
        for first, second in self._problem.arcs:  # (33), (38), (43), (51)
            self.milp.add_linear_constraint(self._stage(first) <= self._stage(second))
            yield
        for station in range(self._windows.stations):
            self._add_loads(station)
            self._add_pairs(station)
            yield

    def value_of(self, objective: int) -> int:
        """The least value of an assignment whose objective in the model is at least this."""
        if not self._is_simple:
            return objective
        return sum(total < objective for total in accumulate(range(self._windows.stations + 1)))

    def read(self, values: milp.Values) -> Assignment:
        """The assignment in a solution."""
        stages = [
            max(choices, key=lambda stage: sum(values[each] for each in choices[stage].values()))
            for choices in self._placed
        ]
        chosen = [[values[each] for each in kinds] for kinds in self._equipped]
        return self._windows.assignment(stages, [each.index(max(each)) for each in chosen])

    def _stage(self, task: int) -> mathopt.LinearSum:
        choices = self._placed[task]
        return fast_sum(stage * each for stage in choices for each in choices[stage].values())

    def _at(self, task: int, station: int) -> list[tuple[int, Variable]]:
        choices = self._placed[task]
        return [
            choice
            for side in self._windows.sides(station)
            for choice in choices.get(side, {}).items()
        ]

    def _add_objective(self) -> None:
        is_open = [fast_sum(kinds) for kinds in self._equipped]
        for station, each in enumerate(is_open):  # (46), (53), (54)
            self.milp.add_linear_constraint(expr=each, lb=station < self._surely_open, ub=1)
            if station:
                self.milp.add_linear_constraint(each <= is_open[station - 1])
        if self._problem.cycle is not None:
            costs = self._problem.costs
            cost = fast_sum(
                costs[k] * equipped for kinds in self._equipped for k, equipped in enumerate(kinds)
            )
            self.milp.add_linear_constraint(cost == self._value)
        if self._is_simple:  # (29)
            self.milp.minimize(fast_sum(j * each for j, each in enumerate(is_open, 1)))
        else:  # (36), (41), (49)
            self.milp.minimize(self._value)

    def _add_task(self, task: int) -> None:
        windows = self._windows
        able = [kind for kind, fits in enumerate(windows.fits[:, task]) if fits]
        choices = {
            s: {k: self.milp.add_binary_variable() for k in able} for s in windows.domains[task]
        }
        self._placed.append(choices)
        once = fast_sum(each for kinds in choices.values() for each in kinds.values())
        self.milp.add_linear_constraint(once == 1)  # (30), (39), (44), (52)
        if self._is_simple:  # Pastor and Ferrer: a late task opens the stations that must follow.
            for stage, kinds in choices.items():
                last = stage + int(windows.tail[task]) - 1
                if last >= self._surely_open:
                    self.milp.add_linear_constraint(kinds[0] <= self._equipped[last][0])

    def _add_loads(self, station: int) -> None:
        """(31), (32), (37), (42), (45) and (50)."""
        problem = self._problem
        choices = [
            (task, *choice) for task in range(problem.tasks) for choice in self._at(task, station)
        ]
        for kind, equipped in enumerate(self._equipped[station]):
            here = [(task, each) for task, needs, each in choices if needs == kind]
            capacity = self._value if problem.cycle is None else problem.cycle * equipped
            for times in problem.times[kind].tolist():
                load = fast_sum(times[task] * each for task, each in here)
                self.milp.add_linear_constraint(load <= capacity)
            if len(problem.costs) == 1 and (self._is_simple or station < self._surely_open):
                continue
            for task, each in here:
                if problem.u_shaped or problem.cycle is None or not problem.times[kind, 0, task]:
                    self.milp.add_linear_constraint(each <= equipped)

    def _add_pairs(self, station: int) -> None:
        def here(task: int) -> mathopt.LinearSum:
            return fast_sum(each for _, each in self._at(task, station))

        for one, other in self._problem.together:
            self.milp.add_linear_constraint(here(one) == here(other))
        for one, other in self._problem.apart:
            self.milp.add_linear_constraint(here(one) + here(other) <= 1)
