"""A line as a problem in whole numbers, and an assignment back in the line's own terms."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from taktline.model.findings import Finding, InputError
from taktline.model.line import Line, Task
from taktline.model.results.balance import (
    BalancedStation,
    Move,
    Objective,
    as_decimal,
    exact,
    model_time,
    task_time,
)
from taktline.solver.backends.compiled import ints
from taktline.solver.balance.problem import INCOMPATIBLE, Assignment, Problem

_LARGEST_SUM = 1 << 39  # The searches multiply sums, and must stay within 64 bits.


def objective_of(line: Line) -> Objective:
    """What the line's settings ask for. Raises InputError if they ask for nothing."""
    if line.cycle_time is not None:
        return "cost" if line.equipment else "stations"
    if line.stations is not None:
        return "cycle time"
    message = "The line has neither a cycle time nor a number of stations."
    remedy = (
        "Give Cycle time (or Demand and Available time) to find the fewest stations, "
        "or Stations to find the shortest cycle time."
    )
    raise InputError([Finding(table="Line", message=message, remedy=remedy)])


class Formulation:
    """`tasks` are in the order of `problem`: as the input has them, where precedence allows."""

    def __init__(self, line: Line) -> None:
        self.line, objective = line, objective_of(line)
        self.tasks = tasks = _in_order(line)
        self._kinds: list[str | None] = [*line.equipment] or [None]
        times = [[[task_time(line, task, kind) for task in tasks]] for kind in self._kinds]
        if line.mixed_models == "every":
            times[0] += [[model_time(task, model) for task in tasks] for model in line.models]
        rows = [[time for time in row if time] for measures in times for row in measures]
        cycle = None if line.cycle_time is None else exact(line.cycle_time)
        scale = _scale((time for row in rows for time in row), "Tasks", "times")
        if cycle is not None and cycle * scale < 1:
            scale *= math.ceil(1 / (cycle * scale))
        costs = [exact(cost) for cost in line.equipment.values()] or [Fraction(1)]
        per_cost = _scale(costs * len(tasks), "Equipment", "costs") if objective == "cost" else 1
        self._per_unit = scale if cycle is None else per_cost
        number = {task.name: index for index, task in enumerate(tasks)}

        def pairs(field: str) -> tuple[tuple[int, int], ...]:
            found = {(number[name], number[t.name]) for t in tasks for name in getattr(t, field)}
            return tuple(sorted({(min(pair), max(pair)) for pair in found}))

        self.problem = Problem(
            objective,
            ints(
                [
                    [
                        [INCOMPATIBLE if time is None else int(time * scale) for time in row]
                        for row in e
                    ]
                    for e in times
                ]
            ),
            pairs("predecessors"),
            cycle=None if cycle is None else min(math.floor(cycle * scale), _LARGEST_SUM),
            most_stations=line.stations,
            u_shaped=line.shape == "u",
            costs=tuple(int(cost * per_cost) if objective == "cost" else 1 for cost in costs),
            allowed={
                number[task.name]: frozenset(each - 1 for each in task.stations)
                for task in tasks
                if task.stations
            },
            together=tuple(pair for pair in pairs("together_with") if pair[0] != pair[1]),
            apart=pairs("apart_from"),
            current={number[t.name]: t.current_station - 1 for t in tasks if t.current_station},
        )

    def in_units(self, value: float) -> Decimal | None:
        """A value of the objective as the user counts it; None for infinity."""
        return None if math.isinf(value) else as_decimal(Fraction(int(value), self._per_unit))

    def stations(self, assignment: Assignment) -> tuple[BalancedStation, ...]:
        """Each with its tasks in working order."""
        sides: list[tuple[list[Task], list[Task]]] = [([], []) for _ in assignment.equipment]
        for task, at, back in zip(self.tasks, *assignment[:2], strict=True):
            sides[at][int(back)].append(task)
        return tuple(
            self._station(at + 1, self._kinds[assignment.equipment[at]], out, back)
            for at, (out, back) in enumerate(sides)
        )

    def moved(self, assignment: Assignment) -> tuple[Move, ...]:
        """The tasks that leave their current station."""
        return tuple(
            Move.model_validate({"task": task.name, "from": task.current_station, "to": at + 1})
            for task, at in zip(self.tasks, assignment.station.tolist(), strict=True)
            if task.current_station not in (None, at + 1)
        )

    def _station(
        self, number: int, kind: str | None, out: list[Task], back: list[Task]
    ) -> BalancedStation:
        load = sum(task_time(self.line, task, kind) or 0 for task in out + back)
        return BalancedStation(
            station=number,
            equipment=kind,
            load=as_decimal(Fraction(load)),
            tasks=tuple(task.name for task in out),
            return_tasks=tuple(task.name for task in back),
            model_loads={
                model: as_decimal(Fraction(sum(model_time(task, model) for task in out + back)))
                for model in self.line.models
            },
        )


def _in_order(line: Line) -> list[Task]:
    """A topological order that stays close to the input's, by depth-first search.

    Stations list their tasks in this order. `graphlib` would sort them by level instead.
    """
    placed: dict[str, Task] = {}
    waiting = list(reversed(line.tasks))
    while waiting:
        task = waiting[-1]
        missing = [line.task[name] for name in task.predecessors if name not in placed]
        if missing:
            waiting += reversed(missing)
        else:
            placed.setdefault(task.name, waiting.pop())
    return list(placed.values())


def _scale(numbers: Iterable[Fraction], table: str, what: str) -> int:
    """The least factor that makes them all whole."""
    given = list(numbers)
    scale = math.lcm(*(each.denominator for each in given))
    if sum(given) * scale > _LARGEST_SUM:
        message = f"The {what} have too many digits to be added up exactly."
        remedy = "Round them, and any shares of models, to fewer decimals."
        raise InputError([Finding(table=table, message=message, remedy=remedy)])
    return scale
