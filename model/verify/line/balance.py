"""Checks a balance from any tool against its line, without a solver and in exact arithmetic.

The cycle time, shape, objective and choice for models are those that the file states, since flags
may have overridden the Line table.
"""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from taktline.model.line import Line
from taktline.model.results.balance import (
    BalancedStation,
    BalanceResult,
    as_decimal,
    exact,
    model_time,
    task_time,
)
from taktline.model.verify.violation import Violation

_ROUNDING = Fraction(1, 10**6)  # Of a stated figure. Limits are kept exactly.


def verify_balance(line: Line, result: BalanceResult) -> list[Violation]:
    """Every broken rule; none if the balance is valid."""
    if not result.has_balance:
        message = f"The status is {result.status}, yet there are stations."
        return [_broken("status", message)] if result.stations else []
    return list(_structure(line, result)) or [
        *_precedence(line, result),
        *(each for station in result.stations for each in _loads(line, result, station)),
        *_placing(line, result),
        *_claims(line, result),
    ]


def _broken(rule: str, message: str, station: int | None = None) -> Violation:
    return Violation(rule=rule, station=None if station is None else str(station), message=message)


def _differs(stated: Decimal | None, true: Fraction) -> bool:
    return (
        stated is None
        or abs(Fraction(stated) - true) > min(_ROUNDING, _ROUNDING * true) + true / 10**12
    )


def _structure(line: Line, result: BalanceResult) -> Iterator[Violation]:
    """What the other checks rely on."""
    if [each.station for each in result.stations] != list(range(1, len(result.stations) + 1)):
        yield _broken("stations", "The stations are not numbered 1, 2, 3 and so on.")
    if result.cycle_time is None:
        yield _broken("cycle time", "No cycle time is stated.")
    listed = Counter(name for each in result.stations for name in each.tasks + each.return_tasks)
    for name in line.task:
        if listed[name] != 1:
            yield _broken("tasks", f"Task {name} is listed {listed[name]} times instead of once.")
    for name in listed:
        if name not in line.task:
            yield _broken("tasks", f"Task {name} is not in the input.")
    for each in result.stations:
        if each.return_tasks and result.shape != "u":
            yield _broken("shape", "A straight line has no return tasks.", each.station)
        if each.equipment is not None and each.equipment not in line.equipment:
            yield _broken("equipment", f"{each.equipment} is not in the input.", each.station)
        if each.equipment is None and line.equipment and (each.tasks or each.return_tasks):
            yield _broken("equipment", "It has tasks but no equipment.", each.station)


def _precedence(line: Line, result: BalanceResult) -> Iterator[Violation]:
    route = [(name, each.station) for each in result.stations for name in each.tasks]
    route += [(name, each.station) for each in result.stations[::-1] for name in each.return_tasks]
    done = set()
    for name, station in route:
        for earlier in line.task[name].predecessors:
            if earlier not in done:
                message = f"Task {name} comes before its predecessor {earlier}."
                yield _broken("precedence", message, station)
        done.add(name)


def _loads(line: Line, result: BalanceResult, station: BalancedStation) -> Iterator[Violation]:
    tasks = [line.task[name] for name in station.tasks + station.return_tasks]
    number, load = station.station, Fraction(0)
    for task in tasks:
        time = task_time(line, task, station.equipment)
        if time is None:
            yield _broken("equipment", f"{station.equipment} cannot do task {task.name}.", number)
            return
        load += time
    if _differs(station.load, load):
        yield _broken("load", f"The load is {as_decimal(load):f}, not {station.load:f}.", number)
    limited = {"The load": load}
    for model in line.models:
        own = Fraction(sum(model_time(task, model) for task in tasks))
        if station.model_loads and _differs(station.model_loads.get(model), own):
            message = f"The load of model {model} is {as_decimal(own):f}, not as stated."
            yield _broken("load", message, number)
        if result.mixed_models == "every":
            limited[f"The load of model {model}"] = own
    cycle = result.cycle_time or Decimal(0)
    for what, time in limited.items():
        if time > exact(cycle):
            message = f"{what} is {as_decimal(time):f}, over the cycle time of {cycle:f}."
            yield _broken("cycle time", message, number)


def _placing(line: Line, result: BalanceResult) -> Iterator[Violation]:
    at = {name: each.station for each in result.stations for name in each.tasks + each.return_tasks}
    for task in line.tasks:
        name, here = task.name, at[task.name]
        if task.stations and here not in task.stations:
            yield _broken("allowed stations", f"Task {name} is not allowed here.", here)
        for other in task.together_with:
            if at[other] != here:
                yield _broken("together", f"Task {name} must be with task {other}.", here)
        for other in task.apart_from:
            if at[other] == here:
                yield _broken("apart", f"Task {name} must be apart from task {other}.", here)
    if "moved" in result.model_fields_set:
        stated = {(each.task, each.from_station, each.to_station) for each in result.moved}
        true = {
            (task.name, task.current_station, at[task.name])
            for task in line.tasks
            if task.current_station not in (None, at[task.name])
        }
        for name in sorted({move[0] for move in stated ^ true}):
            yield _broken("moved", f"The list of moved tasks is wrong about task {name}.")


def _claims(line: Line, result: BalanceResult) -> Iterator[Violation]:
    chosen = [line.equipment[each.equipment] for each in result.stations if each.equipment]
    cost = Fraction(sum(map(exact, chosen)))
    if (result.objective == "cost" or result.cost is not None) and _differs(result.cost, cost):
        yield _broken("cost", f"The equipment costs {as_decimal(cost):f}, not {result.cost}.")
    value, bound = result.value, result.lower_bound
    if value is None or bound is None:
        return
    if bound > value:
        yield _broken("bound", f"The lower bound {bound:f} is above the {value:f} reached.")
    elif result.status == "optimal" and bound < value:
        yield _broken("status", f"It is called optimal at {value:f}, with a bound of {bound:f}.")
