"""The reasons of a station that has no schedule."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from taktline.model.wording import counted, listed
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.reasons.core import core_in_words, impossible, smallest_core
from taktline.solver.station.reasons.cycle import (
    Cycles,
    ample_cycle,
    shortest_cycle,
    with_cycle_time,
)
from taktline.solver.station.reasons.direct import direct_conflict
from taktline.solver.station.reasons.rules import Rule, restricted_to
from taktline.solver.station.reasons.wording import Wording, as_given, hours

_SECONDS, _CORE_SECONDS = 7.0, 4.0


class Explanation(NamedTuple):
    """Sentences for the planner, and the shortest cycle time that was found to work."""

    reasons: list[str]
    cycle_time: int | None = None


def why_impossible(
    formulation: Formulation, options: Options, budget: Budget, part: list[Rule] | None = None
) -> Explanation:
    """For a problem proven impossible: the smallest conflict found, and what would mend it.

    `part` is what `impossible_part` found, if it gave the proof.
    """
    budget = budget.part(0.9, _SECONDS)
    reasons, no_cycle_helps = direct_conflict(formulation), None
    if not reasons:
        core = smallest_core(formulation, budget.part(0.6, _CORE_SECONDS), part)
        core_only = formulate(restricted_to(formulation.plant, core.rules), formulation.stations)
        if not budget.exhausted and impossible(_with_ample_cycle(core_only), budget.part(0.2)):
            no_cycle_helps = _no_cycle_helps(core_only)
        reasons = core_in_words(formulation, core, cycle_matters=not no_cycle_helps)
        if not core.minimal:
            reasons = direct_conflict(core_only) or reasons
    reasons = [*reasons, *_on_the_clock(formulation, reasons)]
    if no_cycle_helps or budget.exhausted:
        return Explanation([*reasons, no_cycle_helps] if no_cycle_helps else reasons)
    if remaining := direct_conflict(_with_ample_cycle(formulation)):
        other = (
            []
            if remaining[0] == reasons[0]
            else [f"With more time: {remaining[0]}", *remaining[1:]]
        )
        return Explanation([*reasons, _no_cycle_helps(formulation), *other])
    cycles = shortest_cycle(formulation, options, budget, min(Wording(formulation).cycles))
    if cycles.works:
        return Explanation([*reasons, _working_cycle_text(formulation, cycles)], cycles.works)
    if cycles.fails >= ample_cycle(formulation):
        return Explanation([*reasons, _no_cycle_helps(formulation)])
    return Explanation([*reasons, "No longer cycle time was found to work in the time given."])


def why_none_found(formulation: Formulation, options: Options, budget: Budget) -> Explanation:
    """For a problem with neither a schedule nor a proof."""
    spent = f"{options.time_limit:g} s" if options.effort is None else f"{options.effort} steps"
    if options.stop.is_set():
        tried = "before the search was stopped"
    else:
        tried = f"in {spent} by method {options.method} on {counted(options.workers, 'core')}"
    reasons = [
        f"No schedule was found {tried}. Allow more with a longer time limit.",
        "One may still exist: chains, lags, areas, resources, non-parallel sets and operator"
        " limits were each checked, and none rules it out.",
    ]
    cycles = Cycles(0)
    own = min(Wording(formulation).cycles)
    if not budget.exhausted:
        cycles = shortest_cycle(formulation, options, budget.part(0.85), own - 1)
    if cycles.works == own:
        reasons[1] = "One does exist: method auto found it when the cost was left aside."
    elif cycles.works:
        reasons.append(_working_cycle_text(formulation, cycles))
    return Explanation(reasons, cycles.works)


def _on_the_clock(formulation: Formulation, reasons: list[str]) -> Iterator[str]:
    """The Fixed starts, and the loading in working time, of the work that the reasons name."""
    said = " ".join(reasons)

    def is_named(name: str) -> bool:
        return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", said))

    fixed = [
        f"{name} ({as_given(order.fixed_start)})"
        for name, order in formulation.events.orders.items()
        if order.fixed_start is not None and "Fixed start" not in said and is_named(name)
    ]
    if fixed:
        yield f"A Fixed start ties {listed(fixed, 'and')}: move or clear it."
    if loaded := [
        n for n, each in formulation.events.clocked.items() if each.waits and is_named(n)
    ]:
        yield f"This work by the clock can start only in working time: {listed(loaded, 'and')}."


def _with_ample_cycle(formulation: Formulation) -> Formulation:
    plant, stations = formulation.plant, formulation.stations
    return formulate(with_cycle_time(plant, stations, ample_cycle(formulation)), stations)


def _no_cycle_helps(formulation: Formulation) -> str:
    if any(link.ceiling for link in formulation.problem.links):
        longest = max(ample_cycle(formulation), *Wording(formulation).cycles)
        return f"A longer cycle time does not mend this (checked up to {hours(longest)})."
    return "No cycle time can mend this."


def _working_cycle_text(formulation: Formulation, cycles: Cycles) -> str:
    fails, works = cycles.fails, cycles.works or 0
    where = "" if len(formulation.stations) == 1 else f" at each of {formulation.title}"
    if works == fails + 1:
        return f"The shortest cycle time that works{where} is {hours(works)}."
    text = f"The shortest cycle time found to work{where} is {hours(works)}"
    proven = fails > min(Wording(formulation).cycles)
    return f"{text}; {hours(fails)} is proven too short." if proven else f"{text}."
