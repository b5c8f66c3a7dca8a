"""Checks layouts from any tool against their line, without a solver and in exact arithmetic.

The layouts, the objective and the target cycle time are those that the file states, since flags
may have overridden the Line table.
"""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate

from taktline.model.line import Line
from taktline.model.results.balance import as_decimal
from taktline.model.results.layout import LayoutPlan, LayoutResult, cost_of, folded_use
from taktline.model.verify.line.figures import (
    MOST_PLACES,
    differs,
    exact_arithmetic,
    is_overlong,
    missing_reasons,
)
from taktline.model.verify.line.timed import Breach, Timed, breaches
from taktline.model.verify.violation import Violation
from taktline.model.wording import listed


def verify_layout(line: Line, result: LayoutResult) -> list[Violation]:
    """Every broken rule, each with its layout's name; none if all layouts are valid."""
    if not result.layouts:
        return [Violation(rule="layout", message="There is no layout in the result.")]
    with exact_arithmetic():
        return [
            Violation(rule=rule, message=f"Layout {plan.name}: {message}")
            for plan in result.layouts
            for rule, message in _breaches(line, result, plan)
        ]


def _breaches(line: Line, result: LayoutResult, plan: LayoutPlan) -> list[Breach]:
    if not plan.layout or not all(0 < width < 10**MOST_PLACES for width in plan.layout):
        return [("layout", "A layout has one or more stages, each of one or more workstations.")]
    if not plan.has_schedule:
        return list(_without_schedule(plan))
    if unusable := list(_numbers(result, plan)) or list(_structure(line, plan)):
        return unusable
    timed = [Timed(line.task[each.task], each.start, each.end) for each in plan.tasks]
    return [
        *_durations(timed),
        *_stages(line, plan),
        *breaches(line, timed),
        *_resources(line, result, plan),
        *(_cost(line, result, plan) if result.objective == "cost" else ()),
        *_claims(result, plan),
    ]


def _without_schedule(plan: LayoutPlan) -> Iterator[Breach]:
    if plan.tasks:
        yield "status", f"The status is {plan.status}, yet there are tasks."
    yield from missing_reasons(plan)


def _numbers(result: LayoutResult, plan: LayoutPlan) -> Iterator[Breach]:
    times = (time for each in plan.tasks for time in (each.start, each.end))
    for number in (plan.cycle_time, plan.lower_bound, plan.cost, result.target_cycle_time, *times):
        if number and is_overlong(number):
            yield "numbers", f"The number {number} has too many digits to be a time or a cost."


def _structure(line: Line, plan: LayoutPlan) -> Iterator[Breach]:
    """What the other checks rely on."""
    if plan.cycle_time is None or plan.cycle_time <= 0:
        yield "cycle time", "No cycle time above 0 is stated."
    counts = Counter(each.task for each in plan.tasks)
    for name, task in line.task.items():
        if counts[name] != 1:
            yield "tasks", f"Task {name} is listed {counts[name]} times instead of once."
        if task.steady_time is None:
            yield "duration", f"Task {name} has no Time in the input, which a layout needs."
    for name in counts:
        if name not in line.task:
            yield "tasks", f"Task {name} is not in the input."
    for each in plan.tasks:
        if not 1 <= each.stage <= len(plan.layout):
            yield "stage", f"Task {each.task} is in stage {each.stage}, which does not exist."
        if each.start < 0:
            yield "stage", f"Task {each.task} starts at {each.start:f}, before the line does."
        if each.end < each.start:
            yield "duration", f"Task {each.task} ends before it starts."


def _durations(tasks: list[Timed]) -> Iterator[Breach]:
    for task, start, end in tasks:
        if end - start != task.steady_time:
            yield "duration", f"Task {task.name} takes {task.steady_time:f}, not {end - start:f}."


def _stages(line: Line, plan: LayoutPlan) -> Iterator[Breach]:
    borders = [cycles * (plan.cycle_time or Decimal(0)) for cycles in accumulate((0, *plan.layout))]
    placed = {each.task: each for each in plan.tasks}
    for each in plan.tasks:
        opens, closes = borders[each.stage - 1], borders[each.stage]
        if each.start < opens or each.end > closes:
            yield (
                "stage",
                f"Task {each.task} runs from {each.start:f} to {each.end:f}, but its stage "
                f"{each.stage} lasts from {opens:f} to {closes:f}.",
            )
        # On a border, times alone do not tell the order of two tasks that take none.
        for earlier in dict.fromkeys(line.task[each.task].predecessors):
            if placed[earlier].stage > each.stage and placed[earlier].end <= each.start:
                yield "precedence", f"Task {each.task} is a stage before its predecessor {earlier}."


def _resources(line: Line, result: LayoutResult, plan: LayoutPlan) -> Iterator[Breach]:
    for name in plan.capacities:
        if name not in line.resources:
            yield "resources", f"Resource {name} is not in the input."
    for name, given in line.resources.items():
        if result.objective == "cost":
            capacity = plan.capacities.get(name, 0)
        else:
            capacity = min(given, plan.capacities.get(name, given))
        time, amount = max(folded_use(line, plan, name), key=lambda step: step[1])
        if amount > capacity:
            whose = "has" if result.objective != "cost" and capacity == given else "is stated with"
            yield (
                "resources",
                f"Resource {name} {whose} a capacity of {capacity}, but the products on the line "
                f"use {amount} at {time:f} into each cycle ({_users(line, plan, name, time)}).",
            )


def _users(line: Line, plan: LayoutPlan, resource: str, time: Decimal) -> str:
    cycle = plan.cycle_time or Decimal(1)
    return listed(
        each.task
        for each in plan.tasks
        if line.task[each.task].resources.get(resource)
        and (time + cycle - each.start % cycle) % cycle < each.end - each.start
    )


def _cost(line: Line, result: LayoutResult, plan: LayoutPlan) -> Iterator[Breach]:
    target = result.target_cycle_time
    if target is None:
        target = line.target_cycle_time
    if target is None:
        yield "cycle time", "The objective is cost, but no target cycle time is stated."
    elif plan.cycle_time != target:
        yield "cycle time", f"The cycle time is {plan.cycle_time:f}, not the target of {target:f}."
    cost = as_decimal(cost_of(line, plan.capacities))
    if plan.cost is None or differs(plan.cost, cost):
        stated = "which is not stated" if plan.cost is None else f"not {plan.cost:f}"
        yield "cost", f"The capacities cost {cost:f}, {stated}."


def _claims(result: LayoutResult, plan: LayoutPlan) -> Iterator[Breach]:
    value, bound = result.value(plan), plan.lower_bound
    if value is None:
        return
    if bound is not None and bound > value:
        yield "bound", f"The lower bound {bound:f} is above the {value:f} reached."
    elif plan.status == "optimal" and bound != value:
        proof = "no bound" if bound is None else f"a bound of {bound:f}"
        yield "status", f"It is called optimal at {value:f}, with {proof}."
