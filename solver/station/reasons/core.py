"""An infeasible core: a small set of the planner's rules that no schedule keeps.

Rules are deleted, many at a time and then singly, for as long as the rest is proven infeasible.
Dropping a rule or a work order never makes a station harder, so one pass of single deletions leaves
a minimal set.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from taktline.model.wording import listed
from taktline.solver.backends import cpsat
from taktline.solver.budget import Budget
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.cp_crews import is_small_enough
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.formulation import Formulation, formulate
from taktline.solver.station.reasons.direct import direct_conflict, usable_modes
from taktline.solver.station.reasons.rules import (
    Rule,
    in_words,
    restricted_to,
    rules_of,
    terms_in_words,
)
from taktline.solver.station.reasons.wording import Wording, hours
from taktline.solver.station.reasons.workload import Workload

_SMALL = 30  # Work orders.
_TRIAL_SECONDS = 0.4
_MOST_RULES_NAMED = 14


class Core(NamedTuple):
    """Rules proven to conflict. If `minimal`, the rest is proven possible without any one."""

    rules: list[Rule]
    minimal: bool


def impossible(formulation: Formulation, budget: Budget) -> bool | None:
    """True with a proof, False with a schedule, and None if time ran out first."""
    budget.spend(len(formulation.problem.jobs) / 200)
    problem = tighten(formulation.problem)
    if problem is None or direct_conflict(formulation):
        return True
    if budget.exhausted or not is_small_enough(problem):
        return None
    built = ScheduleModel(problem)
    built.bound_work_by_capacities()
    # Most trials are infeasible, and with presolve each of those would need a second run.
    answer = cpsat.solve(built.model, budget, built.read, parameters={"cp_model_presolve": False})
    return None if answer.status == "unknown" else answer.status == "infeasible"


def impossible_part(formulation: Formulation, budget: Budget) -> list[Rule] | None:
    """The rules of a part of a large station that is impossible by itself, if one is found."""
    for jobs in _candidate_parts(formulation):
        if budget.exhausted:
            break
        rules = _rules(formulation, jobs)
        if _trial(formulation, rules, budget):
            return rules
    return None


def smallest_core(formulation: Formulation, budget: Budget, part: list[Rule] | None = None) -> Core:
    """For a problem proven impossible, or of which `part` is."""
    rules = part or impossible_part(formulation, budget.part(0.4))
    rules = rules or _rules(formulation, range(len(formulation.problem.jobs)))
    orders = [rule for rule in rules if rule.kind == "order"]
    rules, orders_settled = _deletion_filter(formulation, rules, orders, budget)
    rows = [rule.row for rule in rules if rule.kind == "order"]
    rules = rules_of(formulation.plant, formulation.stations, rows)
    rules, settled = _deletion_filter(formulation, rules, rules[len(rows) :], budget)
    if settled and len(rules) < _MOST_RULES_NAMED * 2:
        # Work needed with all the rules is also needed with fewer, unless its trial timed out.
        removable = [] if orders_settled else rules[: len(rows)]
        rules, orders_settled = _deletion_filter(formulation, rules, removable, budget)
    return Core(rules, settled and orders_settled)


def core_in_words(formulation: Formulation, core: Core, cycle_matters: bool) -> list[str]:
    """The conflict and its remedy."""
    plant, wording = formulation.plant, Wording(formulation)
    orders = listed((in_words(plant, rule) for rule in core.rules if rule.kind == "order"), "and")
    terms = terms_in_words(plant, core.rules)
    if any(plant.station[name].team == "listed" for name in formulation.stations):
        terms.insert(0, "only the listed people work")
    if len(terms) > _MOST_RULES_NAMED:
        more = len(terms) - _MOST_RULES_NAMED // 2
        terms[-more:] = [f"and {more:,} more rules"]
    time = (
        f" in the cycle of {hours(wording.cycles[0])}"
        if wording.single_station
        else " at their stations"
    )
    fault = f"No schedule fits {orders}{time if cycle_matters else ''}"
    fault += f" under these rules: {'; '.join(terms)}." if terms else "."
    if core.minimal:
        return [fault, "Dropping any one of these work orders or rules ends this conflict."]
    return [fault, "Relax some of these. There was no time to narrow the conflict down further."]


def _rules(formulation: Formulation, jobs: Sequence[int]) -> list[Rule]:
    names = set(Wording(formulation).names(jobs))
    rows = [row for row, o in enumerate(formulation.plant.work_orders) if o.name in names]
    return rules_of(formulation.plant, formulation.stations, rows)


def _trial(formulation: Formulation, rules: list[Rule], budget: Budget) -> bool | None:
    if not any(rule.kind == "order" for rule in rules):
        return False
    part = formulate(restricted_to(formulation.plant, rules), formulation.stations)
    return impossible(part, budget.part(0.25, _TRIAL_SECONDS))


def _deletion_filter(
    formulation: Formulation, rules: list[Rule], removable: list[Rule], budget: Budget
) -> tuple[list[Rule], bool]:
    """Drop as many of `removable` as possible. Also says if the rest are proven necessary."""
    size, settled = len(removable), True
    while removable:
        size = max(1, min(size, len(removable)) // 2)
        needed = []
        for first in range(0, len(removable), size):
            if budget.exhausted:
                return rules, False
            chunk = removable[first : first + size]
            dropped = set(chunk)
            rest = [rule for rule in rules if rule not in dropped]
            infeasible = _trial(formulation, rest, budget)
            if infeasible:
                rules = rest
            elif size > 1:
                needed += chunk
            elif infeasible is None:
                settled = False
        removable = needed
    return rules, settled


def _candidate_parts(formulation: Formulation) -> Iterator[list[int]]:
    """Parts in which a conflict is likely, the smallest first."""
    problem, usable = formulation.problem, usable_modes(formulation)
    if len(usable) <= _SMALL or not all(usable):
        return
    load = Workload(Wording(formulation), usable)
    dated = load.slack + load.shortest < min(load.wording.cycles)
    load.narrow_by_links()
    tied = {job for link in problem.links if link.bounds_lag for job in link[:2]}
    strict = tied | {job for pair in problem.non_parallel for job in pair}
    strict |= {job for job, modes in enumerate(usable) if dated[job] or modes[0].closes}
    linked = {job for link in problem.links if strict.intersection(link[:2]) for job in link[:2]}
    users: dict[int, set[int]] = defaultdict(set)
    for job, modes in enumerate(usable):
        for resource, _ in modes[0].demands:
            users[resource].add(job)
        for area in (*modes[0].enters, *modes[0].closes):
            users[-1 - area].add(job)
    by_slack = load.slack.argsort(kind="stable").tolist()
    tight = [set(by_slack[: _SMALL << doubling]) for doubling in range(4)]
    general = [tied, set(dated.nonzero()[0].tolist()), strict, strict | linked, *tight]
    if problem.joint_limits:  # Each profile's largest crew takes its share of such a limit.
        crews = _largest_crews(formulation)
        general = [crews, *(jobs | crews for jobs in general)]
    for jobs in (*sorted(general, key=len), *sorted(users.values(), key=len)):
        if 1 < len(jobs) < 0.6 * len(usable):
            yield sorted(jobs)


def _largest_crews(formulation: Formulation) -> set[int]:
    """For each choice of profiles, the job whose smallest crew is largest."""
    crews = [min(mode.operators for mode in modes) for modes in formulation.plant_modes]
    largest = {
        frozenset(mode.profile for mode in formulation.plant_modes[job]): job
        for job in sorted(range(len(crews)), key=crews.__getitem__)
    }
    return set(largest.values())
