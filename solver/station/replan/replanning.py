"""Planning a group of stations from the ledger's state, unless nothing has changed."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from taktline.model.ledger.progress import StationState
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.solver.control import Options
from taktline.solver.station.groups import station_groups
from taktline.solver.station.levelling import Entries
from taktline.solver.station.replan import records, stages
from taktline.solver.station.replan.standing import Standing
from taktline.solver.station.results import joined_plan


def replan(
    plant: Plant,
    states: Mapping[str, StationState],
    options: Options,
    as_of: datetime,
    initial: Entries | None = None,
) -> PlanResult:
    """The plan from `as_of` on. A station with no previous plan and no report is planned afresh."""
    plant = _with_work_settled(plant, states)
    groups = [group for group in station_groups(plant) if group[0] in states]
    if len(groups) > 1:  # With their movable work settled, the stations no longer share any.
        share = replace(options, time_limit=options.time_limit / len(groups))
        parts = [replan(plant, {n: states[n] for n in g}, share, as_of, initial) for g in groups]
        return joined_plan(plant, parts)
    fingerprint = _fingerprint(plant, states, as_of)
    if not initial and (unchanged := records.unchanged(plant, states, fingerprint)):
        return unchanged
    standings = {name: Standing.of(state, as_of) for name, state in states.items()}
    plan = stages.solve(plant, standings, options, initial)
    return records.with_replan_details(plan, states, fingerprint)


def _with_work_settled(plant: Plant, states: Mapping[str, StationState]) -> Plant:
    """Once any of the stations has begun, movable work stays where it was published."""
    if not any(each.has_begun for each in states.values()):
        return plant
    staying = {
        entry.work_order: name
        for name, state in states.items()
        for entry in (state.before.work_orders if state.before else ())
    }
    staying |= {order: name for name, state in states.items() for order in state.begun}
    return plant.replace(
        work_orders=[
            order.model_copy(update={"stations": (staying[order.name],)})
            if staying.get(order.name) in order.stations
            else order
            for order in plant.work_orders
        ]
    )


def _fingerprint(plant: Plant, states: Mapping[str, StationState], as_of: datetime) -> str:
    """A hash of all inputs but the previous plan, which differs when a run is repeated."""
    digest = hashlib.sha256()
    orders = {o.name for o in plant.work_orders if not states.keys().isdisjoint(o.stations)}
    parts: list[object] = [plant.profiles, plant.resources, plant.timezone]
    parts += [plant.operators, plant.absences]
    for name, each in states.items():
        calendar = plant.calendar(name)
        parts += [plant.station[name].model_dump(exclude={"start"}), plant.areas_at(name)]
        parts += [[calendar.stretches(day) for day in range(7)], sorted(calendar.holidays)]
        parts += [(each.on, each.name, each.stretches()) for each in calendar.overtime]
        parts += [plant.timeline(name).earliest(as_of), [a.model_dump_json() for a in each.actuals]]
        by_clock = any(order.clock == "elapsed" for order in plant.work_orders)
        parts += [as_of.timestamp()] if by_clock and each.has_begun else []
        parts += [each.cycle.starts_at.isoformat(), each.warnings]
        parts += [] if each.assumed else [(e.work_order, e.state) for e in each.begun.values()]
    parts += [plant.work_order[name] for name in sorted(orders)]
    parts += sorted(repr(r) for r in plant.constraints if r.first in orders or r.second in orders)
    for part in parts:
        digest.update(repr(part).encode(errors="replace"))
    return digest.hexdigest()[:16]
