"""Planning a plant in child processes, so that a crash affects only one group of stations."""

import logging
import threading
from collections.abc import Sequence
from datetime import datetime
from functools import partial

from taktline.machine import usable_cores
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, Replan, StationPlan
from taktline.service.execution.executors import run_jobs
from taktline.service.execution.jobs import ChildJob, Failure
from taktline.settings import Settings, SolverSettings
from taktline.solver.control import Options
from taktline.solver.station import methods
from taktline.solver.station.formulation import title
from taktline.solver.station.groups import station_groups
from taktline.solver.station.levelling import without_schedule
from taktline.solver.station.planning import assemble_plan, plan_group
from taktline.solver.station.replan.standing import same_cycle
from taktline.solver.station.results import plant_plan

_log = logging.getLogger(__name__)


def plan_in_children(
    plant: Plant,
    settings: Settings,
    previous: PlanResult | None,
    as_of: datetime,
    stop: threading.Event,
) -> PlanResult:
    """Plan every station, each of which must have its start, from `as_of` on.

    A group that fails, or is cut short by `stop`, keeps its last good plan, marked stale.
    """
    parts = [_part(plant, group) for group in station_groups(plant)]
    workers = settings.solver.workers or usable_cores()
    at_once = min(workers, len(parts))
    solver = settings.solver.model_copy(update={"workers": workers // at_once})
    seconds = solver.time_limit + solver.grace_seconds
    prepare = partial(_prepare, solver.method)
    jobs = [
        ChildJob(_plan, (part, solver, _previous_of(part, previous), as_of), seconds, prepare)
        for part in parts
    ]
    outcomes = run_jobs(jobs, at_once, stop, solver.dask)
    plans = [
        _or_previous(part, outcome, previous, as_of)
        for part, outcome in zip(parts, outcomes, strict=True)
    ]
    return assemble_plan(plant, plans, previous, as_of)


def _prepare(method: str) -> None:
    methods.prepare(Options(method=method))


def _plan(
    part: Plant, solver: SolverSettings, previous: PlanResult | None, as_of: datetime
) -> PlanResult:
    options = Options(solver.time_limit, solver.workers or 1, solver.seed, solver.method)
    return plan_group(part, list(part.station), options, previous, as_of)


def _part(plant: Plant, group: Sequence[str]) -> Plant:
    """The plant of one group. Rules between groups are left out: no schedule can break them."""
    orders = [order for order in plant.work_orders if order.stations[0] in group]
    names = {order.name for order in orders}
    return plant.replace(
        stations=[plant.station[name] for name in group],
        work_orders=orders,
        areas=[area for area in plant.areas if area.station in (None, *group)],
        constraints=[r for r in plant.constraints if r.first in names and r.second in names],
        operators=[each for each in plant.operators if each.station in (None, *group)],
        actuals=[actual for actual in plant.actuals if actual.work_order in names],
    )


def _previous_of(part: Plant, previous: PlanResult | None) -> PlanResult | None:
    if previous is None:
        return None
    stations = tuple(plan for plan in previous.stations if plan.station in part.station)
    return PlanResult(timezone=previous.timezone, as_of=previous.as_of, stations=stations)


def _or_previous(
    part: Plant, outcome: PlanResult | Failure, previous: PlanResult | None, as_of: datetime
) -> PlanResult:
    if isinstance(outcome, Failure):
        names = list(part.station)
        _log.error("Planning %s failed: %s.", title(names), outcome.cause)
        outcome = without_schedule(part, names, "unknown", [f"Planning failed: {outcome.cause}."])
    if all(plan.status != "unknown" for plan in outcome.stations):
        return outcome
    plans = [
        _stale_plan(part, plan, previous, as_of) if plan.status == "unknown" else plan
        for plan in outcome.stations
    ]
    return plant_plan(part, plans)


def _stale_plan(
    part: Plant, failed: StationPlan, previous: PlanResult | None, as_of: datetime
) -> StationPlan:
    """This cycle's previous plan, marked stale and unproven, if its profiles still exist."""
    before = same_cycle(part, failed.station, previous)
    if before is None:
        return failed
    replan = before.replan or Replan()
    replan = replan.model_copy(
        update={
            "actuals": (failed.replan or replan).actuals,
            "changes": (),
            "previous_operators": before.operators if before.has_schedule else None,
            "fingerprint": "",  # So that the next run solves again.
            "joint_bound": None,
        }
    )
    if not (before.has_schedule and before.operators.keys() <= part.profile.keys()):
        return failed.model_copy(update={"replan": failed.replan or replan})
    return before.model_copy(
        update={
            "status": "late" if before.status == "late" else "feasible",
            "lower_bound": None,
            "stale_since": before.stale_since or as_of,
            "reasons": failed.reasons,
            "replan": replan,
        }
    )
