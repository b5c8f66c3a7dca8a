"""Planning a plant in child processes, so that a crash affects only one group of stations."""

import logging
import threading
from functools import partial

from taktline.machine import usable_cores
from taktline.model.ledger.state import PlantState
from taktline.model.results.plan import PlanResult, Replan, StationPlan
from taktline.service.execution.executors import run_jobs
from taktline.service.execution.jobs import ChildJob, Failure
from taktline.settings import Settings, SolverSettings
from taktline.solver.control import Options
from taktline.solver.station import methods
from taktline.solver.station.formulation import title
from taktline.solver.station.levelling import without_schedule
from taktline.solver.station.planning import Group, assemble_plan, groups_of, plan_group
from taktline.solver.station.results import plant_plan

_log = logging.getLogger(__name__)


def plan_in_children(state: PlantState, settings: Settings, stop: threading.Event) -> PlanResult:
    """Plan every station from where it stands.

    A group that fails, or is cut short by `stop`, keeps its last good plan, marked stale.
    """
    groups = groups_of(state)
    workers = settings.solver.workers or usable_cores()
    at_once = min(workers, len(groups))
    solver = settings.solver.model_copy(update={"workers": workers // at_once})
    seconds = solver.time_limit + solver.grace_seconds
    prepare = partial(_prepare, solver.method)
    jobs = [ChildJob(_plan, (group, solver), seconds, prepare) for group in groups]
    outcomes = run_jobs(jobs, at_once, stop, solver.dask)
    plans = list(map(_or_previous, groups, outcomes))
    return state.recorded_in(assemble_plan(state.plant, plans, state.previous))


def _prepare(method: str) -> None:
    methods.prepare(Options(method=method))


def _plan(group: Group, solver: SolverSettings) -> PlanResult:
    options = Options(solver.time_limit, solver.workers or 1, solver.seed, solver.method)
    return plan_group(group, options)


def _or_previous(group: Group, outcome: PlanResult | Failure) -> PlanResult:
    if isinstance(outcome, Failure):
        names, reason = list(group.states), f"Planning failed: {outcome.cause}."
        _log.error("Planning %s failed: %s.", title(names), outcome.cause)
        outcome = without_schedule(group.plant, names, "unknown", [reason])
    if all(plan.status != "unknown" for plan in outcome.stations):
        return outcome
    plans = [_stale_plan(group, p) if p.status == "unknown" else p for p in outcome.stations]
    return plant_plan(group.plant, plans)


def _stale_plan(group: Group, failed: StationPlan) -> StationPlan:
    """This cycle's previous plan, marked stale and unproven, if its profiles still exist."""
    before = group.states[failed.station].before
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
    if not (before.has_schedule and before.operators.keys() <= group.plant.profile.keys()):
        return failed.model_copy(update={"replan": failed.replan or replan})
    return before.model_copy(
        update={
            "status": "late" if before.status == "late" else "feasible",
            "lower_bound": None,
            "stale_since": before.stale_since or group.as_of,
            "reasons": failed.reasons,
            "replan": replan,
        }
    )
