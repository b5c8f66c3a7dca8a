"""Planning a plant: its stations side by side, each verified, none able to spoil another."""

import logging
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from taktline.model.findings import Finding, InputError
from taktline.model.plan import PlanResult, StationPlan
from taktline.model.plant import Plant
from taktline.model.verify import verify_plan
from taktline.solver.control import Options, Progress
from taktline.solver.scheduling.warm_up import compile_kernels
from taktline.solver.station import levelling
from taktline.solver.station.results import empty_plan, plant_plan
from taktline.solver.station.staffing import staff

METHODS = tuple(levelling.METHODS)

_log = logging.getLogger(__name__)
_LOADING_SECONDS = 2.0  # Kernels load from the cache sooner than this.


def plan_plant(plant: Plant, options: Options, stations: Sequence[str] | None = None) -> PlanResult:
    """Plan these stations, or all. The plant's stations must have their starts.

    Raises InputError for work orders that may go to several stations.
    """
    if movable := [order.name for order in plant.work_orders if len(order.stations) > 1]:
        raise InputError(
            Finding(
                table="Work orders",
                column="Station",
                message=f"Work order {name} may go to several stations.",
                remedy="Give it one.",
            )
            for name in movable
        )
    names = [name for name in plant.station if stations is None or name in stations]
    _compile(options)
    side_by_side = max(1, min(options.workers, len(names)))
    share = replace(options, workers=options.workers // side_by_side)
    with ThreadPoolExecutor(side_by_side) as pool:
        plans = list(pool.map(lambda name: _plan_station(plant, name, share), names))
    return plant_plan(plant, staff(plant, plans))


def _compile(options: Options) -> None:
    """Before any clock starts, so that compiling never eats into a time limit."""
    notice = threading.Timer(_LOADING_SECONDS, options.on_progress, [Progress("", "compiling")])
    notice.start()
    try:
        compile_kernels()
    finally:
        notice.cancel()


def _plan_station(plant: Plant, station: str, options: Options) -> StationPlan:
    began = time.monotonic()
    try:
        plan = levelling.level(plant, station, options)
        if broken := verify_plan(plant, PlanResult(timezone=plant.timezone, stations=(plan,))):
            raise RuntimeError(f"the schedule broke a rule: {broken[0]}")
    except Exception as error:
        _log.exception("Planning station %s failed", station)
        reason = f"Planning failed through a fault in Taktline, not in the input ({error})."
        plan = empty_plan(plant, station, "unknown", [reason])
    seconds = time.monotonic() - began
    options.on_progress(Progress(station, "done", seconds, plan.cost, plan.lower_bound))
    return plan
