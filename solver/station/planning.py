"""Planning a plant: groups of stations in parallel, each verified. One failure spoils no other."""

import logging
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import TypeVar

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
METHODS = tuple(methods.METHODS)

_log = logging.getLogger(__name__)


def plan_plant(
    plant: Plant,
    options: Options,
    stations: Sequence[str] | None = None,
    previous: PlanResult | None = None,
    as_of: datetime | None = None,
) -> PlanResult:
    """Plan these stations, with any that share their work, or all. Each must have its start.

    With `as_of`, plan from that time on, by the plant's actuals and the previous plan.
    """
    solve = partial(plan_group, previous=previous, as_of=as_of)
    return assemble_plan(plant, solve_groups(plant, options, stations, solve), previous, as_of)


def assemble_plan(
    plant: Plant, parts: Sequence[PlanResult], previous: PlanResult | None, as_of: datetime | None
) -> PlanResult:
    """Join the groups' plans into one, and assign named operators to its positions."""
    plan = joined_plan(plant, parts)
    staffed = tuple(staff(plant, plan.stations, previous))
    return plan.model_copy(update={"stations": staffed, "as_of": as_of})


def solve_groups(
    plant: Plant,
    options: Options,
    stations: Sequence[str] | None,
    solve: Callable[[Plant, Sequence[str], Options], Result],
) -> list[Result]:
    """Solve each group of stations that holds one of these, sharing the workers out."""
    groups = [g for g in station_groups(plant) if stations is None or set(g) & set(stations)]
    methods.prepare(options)
    at_once = max(1, min(options.workers, len(groups)))
    share = replace(options, workers=options.workers // at_once)
    with ThreadPoolExecutor(at_once) as executor:
        return list(executor.map(lambda group: solve(plant, group, share), groups))


def plan_group(
    plant: Plant,
    stations: Sequence[str],
    options: Options,
    previous: PlanResult | None = None,
    as_of: datetime | None = None,
) -> PlanResult:
    """The verified plan of one group of stations; `unknown`, with the reason, after a fault."""
    began = time.monotonic()
    try:
        if as_of is None:
            plan = levelling.level(plant, stations, options)
        else:
            plan = replan(plant, stations, options, previous, as_of)
        if broken := verify_plan(plant, plan):
            raise RuntimeError(f"the schedule broke a rule: {broken[0]}")
    except Exception as error:
        _log.exception("Planning %s failed", title(stations))
        reason = f"Planning failed through a fault in Taktline, not in the input ({error})."
        plan = levelling.without_schedule(plant, stations, "unknown", [reason])
    seconds = time.monotonic() - began
    options.on_progress(Progress(title(stations), "done", seconds, plan.cost, plan.lower_bound))
    return plan
