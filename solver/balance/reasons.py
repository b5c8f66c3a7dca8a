"""Why a line has no balance, by the names of its tasks and rules, with a remedy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from taktline.model.line import Line, Task
from taktline.model.results.balance import as_decimal, exact, model_time, task_time
from taktline.model.wording import listed
from taktline.solver.balance import cp, portfolio
from taktline.solver.balance.formulation import Formulation
from taktline.solver.balance.graph import Graph
from taktline.solver.balance.problem import Incumbent, Problem
from taktline.solver.budget import Budget
from taktline.solver.control import Options

_MOST_NAMED = 12


class _Rule(NamedTuple):
    kind: Literal["stations", "allowed", "together", "apart"]
    tasks: tuple[int, ...] = ()


def direct_reasons(formulation: Formulation) -> list[str]:
    """Causes of infeasibility that need no search. A line with none may still be infeasible."""
    line = formulation.line
    alone = [reason for task in line.tasks for reason in _task_reasons(line, task)]
    return alone or list(_group_reasons(formulation))


def _task_reasons(line: Line, task: Task) -> Iterator[str]:
    if why := _why_not_one_station(line, [task]):
        able = any(task_time(line, task, kind) is not None for kind in line.equipment or [""])
        remedy = "Split the task, or lengthen the cycle time" if able else "Give it a time"
        yield f"Task {task.name} {why}. {remedy}."
    if task.name in task.apart_from:
        yield f"Task {task.name} is to be apart from itself. Correct its Apart from."
    if line.stations and min(task.stations, default=0) > line.stations:
        yield (
            f"Task {task.name} is allowed no earlier than station {min(task.stations)}, but the "
            f"line ends at station {line.stations}. Allow an earlier station, or add stations."
        )


def _why_not_one_station(line: Line, tasks: Sequence[Task]) -> str | None:
    """Why these tasks cannot be the work of one station, as the end of a sentence."""
    by_kind = [[task_time(line, task, kind) for task in tasks] for kind in line.equipment or [""]]
    totals = [sum(filter(None, times), Fraction()) for times in by_kind if None not in times]
    if not totals:
        return "can be done by no single equipment"
    how = " on the quickest equipment" if line.equipment else " on average" if line.models else ""
    loads = {how: min(totals)}
    if line.mixed_models == "every":
        for model in line.models:
            loads[f" for model {model}"] = Fraction(sum(model_time(task, model) for task in tasks))
    how = max(loads, key=loads.__getitem__)
    if line.cycle_time is None or loads[how] <= exact(line.cycle_time):
        return None
    return f"takes {_time(line, loads[how])}{how}, more than {_cycle(line)}"


def _group_reasons(formulation: Formulation) -> Iterator[str]:
    line, problem, tasks = formulation.line, formulation.problem, formulation.tasks
    groups: dict[int, frozenset[int]] = {}
    for pair in problem.together:
        joined = frozenset(pair).union(*(groups.get(task, ()) for task in pair))
        groups |= dict.fromkeys(joined, joined)
    graph = Graph(problem)
    for group in sorted(map(sorted, set(groups.values()))):
        names = listed((tasks[t].name for t in group), most=_MOST_NAMED)
        subject = f"Tasks {names} must share a station (With)"
        members = set(group)
        if not problem.u_shaped:
            inside = graph.follows[group].any(axis=0) & graph.follows[:, group].any(axis=1)
            if between := sorted(set(np.flatnonzero(inside).tolist()) - members):
                names = listed((tasks[t].name for t in between), most=_MOST_NAMED)
                subject += f", along with {names}, which precedence puts between them"
                members.update(between)
        if why := _why_not_one_station(line, [tasks[t] for t in members]):
            remedy = ", or lengthen the cycle time" if why.startswith("takes") else ""
            yield f"{subject}, but that work {why}. Remove a With{remedy}."
        for pair in problem.apart:
            if members.issuperset(pair):
                rule = _rule_text(formulation, _Rule("apart", pair))
                yield f"{subject}, but {rule}. Remove one of these rules."


def conflicting_rules(formulation: Formulation, budget: Budget, options: Options) -> list[str]:
    """For an infeasible line: a small set of conflicting rules, found by a deletion filter."""
    line, problem = formulation.line, formulation.problem
    needed = [
        *(_Rule("together", pair) for pair in problem.together),
        *(_Rule("apart", pair) for pair in problem.apart),
        *(_Rule("allowed", (task,)) for task in problem.allowed),
        *([_Rule("stations")] if problem.cycle and problem.most_stations else []),
    ]
    size = len(needed)
    while size and not budget.exhausted:
        for chunk in [needed[first : first + size] for first in range(0, len(needed), size)][::-1]:
            rest = [rule for rule in needed if rule not in chunk]
            if _is_infeasible(_with_rules(problem, rest), budget.part(0.2, 2), options.seed):
                needed = rest
        size = (size + 1) // 2 if size > 1 else 0
    if needed == [_Rule("stations")]:
        return [
            f"The tasks do not fit into {_stations(line)} at {_cycle(line)}. Allow more stations, "
            "lengthen the cycle time, or leave one of the two out to have it worked out."
        ]
    given = _cycle(line) if line.cycle_time else _stations(line)
    if not needed:
        return [f"No choice of equipment can do every task with {given}. Allow more stations."]
    rules = listed(
        (_rule_text(formulation, rule) for rule in needed), most=_MOST_NAMED, separator="; "
    )
    order = _order_among(formulation, sorted({task for rule in needed for task in rule.tasks}))
    return [
        f"With {given} and the order of the tasks, these rules cannot all be kept: {rules}.{order} "
        "Loosen or remove one of them."
    ]


def _with_rules(problem: Problem, rules: Sequence[_Rule]) -> Problem:
    limited = problem.cycle is None or _Rule("stations") in rules
    restricted = [rule.tasks[0] for rule in rules if rule.kind == "allowed"]
    kept = set(rules)
    return replace(
        problem,
        most_stations=problem.most_stations if limited else None,
        allowed={task: problem.allowed[task] for task in restricted},
        together=tuple(pair for pair in problem.together if _Rule("together", pair) in kept),
        apart=tuple(pair for pair in problem.apart if _Rule("apart", pair) in kept),
    )


def _is_infeasible(problem: Problem, budget: Budget, seed: int) -> bool:
    if budget.exhausted:
        return False
    trial = Incumbent(problem)
    portfolio.prove_first_bound(trial)
    cp.search(trial, budget.until(lambda: trial.best is not None), 1, seed)
    return trial.best is None and trial.settled()


def _rule_text(formulation: Formulation, rule: _Rule) -> str:
    if rule.kind == "stations":
        return f"the line has at most {_stations(formulation.line)} (Stations)"
    first, last = (formulation.tasks[rule.tasks[end]] for end in (0, -1))
    if rule.kind == "allowed":
        stations = " or ".join(map(str, first.stations))
        return f"task {first.name} must be at station {stations} (Stations)"
    must = "share a station (With)" if rule.kind == "together" else "be apart (Apart from)"
    return f"tasks {first.name} and {last.name} must {must}"


def _order_among(formulation: Formulation, among: Sequence[int]) -> str:
    follows, tasks = Graph(formulation.problem).follows, formulation.tasks
    pairs = [
        f"{tasks[a].name} before {tasks[b].name}" for a in among for b in among if follows[a, b]
    ]
    return f" Precedence puts {listed(pairs, most=_MOST_NAMED)}." if pairs else ""


def _time(line: Line, time: Fraction) -> str:
    return f"{as_decimal(time):f} {line.unit}"


def _cycle(line: Line) -> str:
    return f"the cycle time of {_time(line, exact(line.cycle_time)) if line.cycle_time else 0}"


def _stations(line: Line) -> str:
    return "1 station" if line.stations == 1 else f"{line.stations} stations"
