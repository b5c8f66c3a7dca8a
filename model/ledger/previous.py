"""A previous plan as today's plant sees it: with a ledger, and under today's station names."""

from collections import Counter
from datetime import datetime

from taktline.model.calendar import Timeline
from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.ledger.night import fixed
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, LedgerExtract
from taktline.model.results.plan import PlanResult, StationPlan

PREVIOUS_PLAN = "the previous plan"


def with_ledger(plant: Plant, plan: PlanResult) -> PlanResult:
    """A plan of version 0.1.0 or of another tool has one cycle for each dated station."""
    if plan.ledger is not None:
        return plan
    ledger, cycles, stations = Ledger(), [], []
    for station in plan.stations:
        if station.starts_at and station.ends_at:
            cycle = _cycle(plan, station, fixed(station.starts_at), fixed(station.ends_at))
            cycles.append(cycle)
            ledger.add(_entry(plant, plan, station, cycle))
            station = station.model_copy(update={"cycle": cycle.id})
        stations.append(station)
    reports = tuple(ledger.reports.values())
    extract = LedgerExtract(entries=ledger.entry_count, cycles=tuple(cycles), reports=reports)
    return plan.model_copy(update={"stations": tuple(stations), "ledger": extract})


def renamed_stations(plant: Plant, cycles: tuple[Cycle, ...]) -> dict[str, str]:
    """Each station that is gone, and the new one that has most of its work orders."""
    last = {cycle.station: cycle for cycle in cycles}
    new = [name for name in plant.station if name not in last]
    found = {}
    for old in (name for name in last if name not in plant.station):
        orders = [plant.work_order[name] for name in last[old].work if name in plant.work_order]
        votes = Counter(name for order in orders for name in order.stations if name in new)
        for name, count in votes.most_common(1):
            if 2 * count > len(last[old].work):
                found[old] = name
                new.remove(name)
    return found


def under_new_names(plan: PlanResult, names: dict[str, str]) -> PlanResult:
    """The plan and its cycles with their stations renamed."""
    if not (names and plan.ledger):
        return plan
    stations, cycles = (
        tuple(e.model_copy(update={"station": names.get(e.station, e.station)}) for e in records)
        for records in (plan.stations, plan.ledger.cycles)
    )
    ledger = plan.ledger.model_copy(update={"cycles": cycles})
    return plan.model_copy(update={"stations": stations, "ledger": ledger})


def _cycle(plan: PlanResult, station: StationPlan, start: datetime, end: datetime) -> Cycle:
    follows_another = station.replan is not None and station.replan.reports_from is not None
    return Cycle(
        id=station.cycle or f"{station.station} {station.serial or start.date()}",
        station=station.station,
        serial=station.serial,
        starts_at=start,
        ends_at=end,
        first_planned_at=start if follows_another else min(start, plan.as_of or start),
        work=tuple(each.work_order for each in station.work_orders if not each.travelled_from),
    )


def _entry(plant: Plant, plan: PlanResult, station: StationPlan, cycle: Cycle) -> Entry:
    """A Remaining counts from the minute that the station was planned from."""
    made_at, held = plan.as_of or cycle.starts_at, station.replan.actuals if station.replan else ()
    if station.replan and station.stale_since and station.station in plant.station:
        timeline = Timeline(plant.calendar(station.station), cycle.starts_at)
        made_at = fixed(timeline.start_at(station.replan.now))
    rows = (e if e.start or e.end else e.model_copy(update={"cycle": cycle.id}) for e in held)
    return Entry(
        id=f"/{cycle.id}",
        origin=PREVIOUS_PLAN,
        made_at=made_at,
        is_one_off=True,
        reports=tuple(rows),
    )
