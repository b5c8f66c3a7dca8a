"""Which work orders the tracker's `Actuals` sheet lists, and the reports that it shows."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from taktline.model.ledger.attribution import Attribution
from taktline.model.ledger.combining import combine
from taktline.model.ledger.product_work import work_to_plan
from taktline.model.ledger.progress import reports_in_force
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.model.tables import Actual
from taktline.templates.plan import products, progress, wording

_GONE = "(no longer in the plan)"

_Key = tuple[str, str | None]  # A work order, and the serial of its product.


class Context(NamedTuple):
    """What a row says of its work order, to be read and not filled in."""

    work: str
    station: str | None = None
    crew: str | None = None
    start: datetime | None = None
    end: datetime | None = None


def actual_rows(plant: Plant, plan: PlanResult) -> Iterator[tuple[_Key, Context, Actual | None]]:
    """Each product's work orders once, by station and start; then reported work that is gone."""
    cycles = products.current_cycles(plan)
    rows, reports = _contexts(plant, plan, cycles), _reports(plant, plan, cycles)
    for key in rows | reports:
        yield key, rows.get(key, Context(_GONE)), reports.get(key)


def _is_outdated(station: StationPlan, cycle: Cycle | None) -> bool:
    """Whether its plan is a stale one of an earlier cycle, on which the floor no longer reports."""
    return bool(station.stale_since and cycle and station.cycle and cycle.id != station.cycle)


def _contexts(plant: Plant, plan: PlanResult, cycles: dict[str, Cycle]) -> dict[_Key, Context]:
    """A stale plan may still hold a work order that has gone to another station."""
    station_of = {
        (order.work_order, station.serial): station.station
        for station in sorted(plan.stations, key=lambda station: station.stale_since is None)
        if not _is_outdated(station, cycles.get(station.station))
        for order in station.work_orders
    }
    rows: dict[_Key, Context] = {}
    for station in plan.stations:
        name, cycle = station.station, cycles.get(station.station)
        if station.work_orders and not _is_outdated(station, cycle):
            timeline = plant.timeline(name)
            for order in wording.by_start(station):
                if station_of[key := (order.work_order, station.serial)] == name:
                    what = plant.work_order[order.work_order].designation
                    what = wording.with_origin(what, order.travelled_from)
                    std = progress.at_standard_times(timeline, order)
                    when = (std.starts_at, std.ends_at) if std else (None, None)
                    rows[key] = Context(what, name, wording.crew_label(order), *when)
        # Work goes on at a station that has no plan, or an old one, and must still be reported.
        for key, context in _due(plant, station, cycle):
            if key not in station_of:
                rows.setdefault(key, context)
    return rows


def _due(plant: Plant, station: StationPlan, cycle: Cycle | None) -> Iterator[tuple[_Key, Context]]:
    """The work that a station's product has there, planned or not."""
    if cycle and (cycle.serial or plant.serials):
        origin = {each.work_order: each.station for each in cycle.travelled}
        for order in filter(None, map(plant.work_order.get, work_to_plan(cycle))):
            what = wording.with_origin(order.designation, origin.get(order.name))
            yield (order.name, cycle.serial), Context(what, station.station)
        return
    for order in plant.work_orders:
        if station.station in order.stations and plant.applies(order, station.serial):
            where = wording.allowed_stations(plant, order)
            yield (order.name, station.serial), Context(order.designation, where)


def _reports(plant: Plant, plan: PlanResult, cycles: dict[str, Cycle]) -> dict[_Key, Actual]:
    """The reports that each fresh plan used, and the ledger's for the other work."""
    found = _on_work_that_is_gone(plant, plan, cycles)
    for station in sorted(plan.stations, key=lambda station: station.stale_since is None):
        cycle, serial = cycles.get(station.station), station.serial
        reports = progress.actuals(station)
        if plan.ledger and plan.as_of and cycle and (station.stale_since or not station.replan):
            attribution = Attribution(plant, plan.ledger.cycles, plan.ledger.reports)
            timeline, serial = plant.timeline(station.station), cycle.serial
            its_plan = station if station.cycle == cycle.id else None
            reports = reports_in_force(attribution, cycle, timeline, plan.as_of, its_plan)
        found |= {(name, serial): each for name, each in reports.items()}
    return found


def _on_work_that_is_gone(
    plant: Plant, plan: PlanResult, cycles: dict[str, Cycle]
) -> dict[_Key, Actual]:
    """Those of the current cycles, on work orders that the input no longer has."""
    if not (plan.ledger and cycles):
        return {}
    serials = {each.id: each.serial for each in cycles.values()}
    since = min(each.starts_at for each in cycles.values())
    reports = defaultdict(list)
    for report in plan.ledger.reports:
        row = report.actual
        is_current = report.cycle in serials if report.cycle else report.time >= since
        if is_current and row.work_order not in plant.work_order:
            serial = serials.get(report.cycle or "", row.serial) if plant.serials else None
            reports[row.work_order, serial].append(report)
    return {key: actual for key, each in reports.items() if (actual := combine(each).actual)}
