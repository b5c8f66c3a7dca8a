"""Planning a plant: groups of stations in parallel, each verified. One failure spoils no other."""

import logging
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple, TypeVar

from taktline.model.ledger.progress import StationState
from taktline.model.ledger.state import PlantState
from taktline.model.plant import Plant
from taktline.model.results.overnight import overnight_warnings
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.verify import verify_plan
from taktline.solver.control import Options, Progress
from taktline.solver.station import levelling, methods
from taktline.solver.station.formulation import title
from taktline.solver.station.groups import station_groups
from taktline.solver.station.levelling import Entries
from taktline.solver.station.people.postings import choose_postings, postings_in
from taktline.solver.station.people.staffing import staff
from taktline.solver.station.replan import stages
from taktline.solver.station.replan.changes import with_changes_of_hands
from taktline.solver.station.replan.replanning import replan
from taktline.solver.station.replan.standing import Standing
from taktline.solver.station.results import joined_plan

Result = TypeVar("Result")
Part = TypeVar("Part")
METHODS = tuple(methods.METHODS)

_log = logging.getLogger(__name__)


class Group(NamedTuple):
    """Stations that are planned together, as a plant of their own, and where each stands."""

    plant: Plant
    states: dict[str, StationState]
    as_of: datetime
    initial: Entries | None = None


def plan_plant(plant: Plant, options: Options, stations: Sequence[str] | None = None) -> PlanResult:
    """One ideal cycle of these stations, or of all, with no past. Each must have its start."""

    def solve(plant: Plant, names: Sequence[str], options: Options) -> PlanResult:
        return stages.solve(plant, dict.fromkeys(names, Standing()), options)

    parts = solve_groups(plant, options, stations, partial(_verified, solve, ()))
    return assemble_plan(plant, parts, None)


def plan_from(
    state: PlantState,
    options: Options,
    stations: Sequence[str] | None = None,
    initial: PlanResult | None = None,
) -> PlanResult:
    """Plan these stations, with any that share their work, or all, from where they stand.

    `initial` is a plan to start from. One that breaks a rule serves as a guide.
    """
    entries = {each.station: each.work_orders for each in initial.stations} if initial else None
    groups = [
        group._replace(initial=entries)
        for group in groups_of(state)
        if stations is None or group.states.keys() & set(stations)
    ]
    may_be_late = any(each.may_be_late for each in state.stations.values())
    methods.prepare(options, may_be_late=may_be_late or _seeks_a_finish(state.plant))
    parts = _side_by_side(groups, options, plan_group)
    return state.recorded_in(assemble_plan(state.plant, parts, state.previous))


def groups_of(state: PlantState) -> list[Group]:
    """In line order. Rules between groups are left out: no schedule can break them."""
    groups, postings = [], {}
    if state.plant.operators:
        under_way = [s.before for s in state.stations.values() if s.before and s.has_begun]
        postings = choose_postings(state.plant, state.parts, postings_in(state.plant, under_way))
    for plant in state.parts:
        for names in station_groups(plant):
            orders = [order for order in plant.work_orders if order.stations[0] in names]
            kept = {order.name for order in orders}
            rules = [r for r in plant.constraints if r.first in kept and r.second in kept]
            part = plant.part(names, work_orders=orders, constraints=rules, postings=postings)
            groups.append(Group(part, {name: state.stations[name] for name in names}, state.as_of))
    return groups


def plan_group(group: Group, options: Options) -> PlanResult:
    """The verified plan of one group of stations; `unknown`, with the reason, after a fault."""

    def solve(plant: Plant, stations: Sequence[str], options: Options) -> PlanResult:
        plan = replan(plant, group.states, options, group.as_of, group.initial)
        return plan.model_copy(update={"as_of": group.as_of})  # Clock time is verified by it.

    before = [state.before for state in group.states.values() if state.before]
    return _verified(solve, before, group.plant, list(group.states), options)


def assemble_plan(
    plant: Plant, parts: Sequence[PlanResult], previous: PlanResult | None
) -> PlanResult:
    """Join the groups' plans into one, and assign named operators to its positions."""
    plan = joined_plan(plant, parts)
    before = {each.station: each for each in previous.stations} if previous else {}
    staffed = tuple(
        with_changes_of_hands(each, before.get(each.station))
        for each in staff(plant, plan.stations, list(before.values()))
    )
    return plan.model_copy(update={"stations": staffed})


def solve_groups(
    plant: Plant,
    options: Options,
    stations: Sequence[str] | None,
    solve: Callable[[Plant, Sequence[str], Options], Result],
) -> list[Result]:
    """Solve each group of stations that holds one of these, sharing the workers out."""
    if plant.operators:
        plant = plant.replace(postings=choose_postings(plant, [plant], {}))
    groups = [g for g in station_groups(plant) if stations is None or set(g) & set(stations)]
    methods.prepare(options, may_be_late=_seeks_a_finish(plant))
    return _side_by_side(groups, options, partial(solve, plant))


def _seeks_a_finish(plant: Plant) -> bool:
    return any(each.team == "listed" or each.goal == "earliest finish" for each in plant.stations)


def _side_by_side(
    parts: Sequence[Part], options: Options, solve: Callable[[Part, Options], Result]
) -> list[Result]:
    at_once = max(1, min(options.workers, len(parts)))
    share = replace(options, workers=options.workers // at_once)
    with ThreadPoolExecutor(at_once) as executor:
        return list(executor.map(lambda part: solve(part, share), parts))


def _verified(
    solve: Callable[[Plant, Sequence[str], Options], PlanResult],
    before: Sequence[StationPlan],
    plant: Plant,
    stations: Sequence[str],
    options: Options,
) -> PlanResult:
    began = time.monotonic()
    try:
        plan = solve(plant, stations, options)
        staffed = plan.model_copy(update={"stations": tuple(staff(plant, plan.stations, before))})
        if broken := verify_plan(plant, staffed):
            raise RuntimeError(f"the schedule broke a rule: {broken[0]}")
        warned = tuple(
            each.model_copy(update={"warnings": overnight_warnings(plant, each)})
            for each in plan.stations
        )
        plan = plan.model_copy(update={"stations": warned})
    except Exception as error:
        _log.exception("Planning %s failed", title(stations))
        reason = f"Planning failed through a fault in Taktline, not in the input ({error})."
        plan = levelling.without_schedule(plant, stations, "unknown", [reason])
    seconds = time.monotonic() - began
    options.on_progress(Progress(title(stations), "done", seconds, plan.cost, plan.lower_bound))
    return plan
