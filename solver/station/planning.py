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
from taktline.model.results.plan import PlanResult
from taktline.model.verify import verify_plan
from taktline.solver.control import Options, Progress
from taktline.solver.station import levelling, methods
from taktline.solver.station.formulation import title
from taktline.solver.station.groups import station_groups
from taktline.solver.station.replan.replanning import replan
from taktline.solver.station.results import joined_plan
from taktline.solver.station.staffing import staff

Result = TypeVar("Result")
Part = TypeVar("Part")
METHODS = tuple(methods.METHODS)

_log = logging.getLogger(__name__)


class Group(NamedTuple):
    """Stations that are planned together, as a plant of their own, and where each stands."""

    plant: Plant
    states: dict[str, StationState]
    as_of: datetime


def plan_plant(plant: Plant, options: Options, stations: Sequence[str] | None = None) -> PlanResult:
    """One ideal cycle of these stations, or of all, with no past. Each must have its start."""
    parts = solve_groups(plant, options, stations, partial(_verified, levelling.level))
    return assemble_plan(plant, parts, None)


def plan_from(
    state: PlantState, options: Options, stations: Sequence[str] | None = None
) -> PlanResult:
    """Plan these stations, with any that share their work, or all, from where they stand."""
    groups = [g for g in groups_of(state) if stations is None or g.states.keys() & set(stations)]
    parts = _side_by_side(groups, options, plan_group)
    return state.recorded_in(assemble_plan(state.plant, parts, state.previous))


def groups_of(state: PlantState) -> list[Group]:
    """In line order. Rules between groups are left out: no schedule can break them."""
    groups = []
    for plant in state.parts:
        for names in station_groups(plant):
            orders = [order for order in plant.work_orders if order.stations[0] in names]
            kept = {order.name for order in orders}
            rules = [r for r in plant.constraints if r.first in kept and r.second in kept]
            part = plant.part(names, work_orders=orders, constraints=rules)
            groups.append(Group(part, {name: state.stations[name] for name in names}, state.as_of))
    return groups


def plan_group(group: Group, options: Options) -> PlanResult:
    """The verified plan of one group of stations; `unknown`, with the reason, after a fault."""

    def solve(plant: Plant, stations: Sequence[str], options: Options) -> PlanResult:
        return replan(plant, group.states, options, group.as_of)

    return _verified(solve, group.plant, list(group.states), options)


def assemble_plan(
    plant: Plant, parts: Sequence[PlanResult], previous: PlanResult | None
) -> PlanResult:
    """Join the groups' plans into one, and assign named operators to its positions."""
    plan = joined_plan(plant, parts)
    staffed = tuple(staff(plant, plan.stations, previous))
    return plan.model_copy(update={"stations": staffed})


def solve_groups(
    plant: Plant,
    options: Options,
    stations: Sequence[str] | None,
    solve: Callable[[Plant, Sequence[str], Options], Result],
) -> list[Result]:
    """Solve each group of stations that holds one of these, sharing the workers out."""
    groups = [g for g in station_groups(plant) if stations is None or set(g) & set(stations)]
    return _side_by_side(groups, options, partial(solve, plant))


def _side_by_side(
    parts: Sequence[Part], options: Options, solve: Callable[[Part, Options], Result]
) -> list[Result]:
    methods.prepare(options)
    at_once = max(1, min(options.workers, len(parts)))
    share = replace(options, workers=options.workers // at_once)
    with ThreadPoolExecutor(at_once) as executor:
        return list(executor.map(lambda part: solve(part, share), parts))


def _verified(
    solve: Callable[[Plant, Sequence[str], Options], PlanResult],
    plant: Plant,
    stations: Sequence[str],
    options: Options,
) -> PlanResult:
    began = time.monotonic()
    try:
        plan = solve(plant, stations, options)
        if broken := verify_plan(plant, plan):
            raise RuntimeError(f"the schedule broke a rule: {broken[0]}")
    except Exception as error:
        _log.exception("Planning %s failed", title(stations))
        reason = f"Planning failed through a fault in Taktline, not in the input ({error})."
        plan = levelling.without_schedule(plant, stations, "unknown", [reason])
    seconds = time.monotonic() - began
    options.on_progress(Progress(title(stations), "done", seconds, plan.cost, plan.lower_bound))
    return plan
