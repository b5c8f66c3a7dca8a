"""Telling what was typed into a tracker from what it was printed with."""

from collections import defaultdict
from collections.abc import Iterable

from taktline.model.ledger.combining import combine
from taktline.model.ledger.entries import Entry
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual

_Key = tuple[str, str | None]  # A work order, and the serial in its row.


def typed_into(entry: Entry, rows: Iterable[Actual], printed: PlanResult | None) -> Entry:
    """Only what was typed: what the tracker was printed with may have been corrected since."""
    shown, cycles = (_shown(printed), _cycles(printed)) if printed else ({}, {})
    reports = []
    for row in rows:
        key = row.work_order, row.serial
        before = (None if row.cycle else shown.get(key)) or Actual(work_order=row.work_order)
        typed = {
            name: value
            for name in ("start", "end", "incidents", "note", "status")
            if (value := getattr(row, name)) and value != getattr(before, name)
        }
        if row.has_estimate:  # That cell is always printed empty.
            typed |= row.estimate
        if typed:
            is_placed = "start" in typed or ("end" in typed and not row.start)
            cycle = row.cycle or (None if is_placed else cycles.get(key))
            if not (cycle or is_placed):
                typed["start"] = row.start  # It tells which cycle the row was printed for.
            reports.append(
                Actual(work_order=row.work_order, serial=row.serial, cycle=cycle, **typed)
            )
    return entry.model_copy(update={"reports": tuple(reports), "is_one_off": True})


def _shown(plan: PlanResult) -> dict[_Key, Actual]:
    """The reports that each fresh plan used, and the ledger's for other work of these products."""
    cycles = {each.id: each for each in plan.ledger.cycles} if plan.ledger else {}
    current = {each.station: each for each in cycles.values()}.values()
    products, reports = {each.product for each in current}, defaultdict(list)
    for report in plan.ledger.reports if plan.ledger else ():
        cycle, row = cycles.get(report.cycle or ""), report.actual
        if cycle is None or cycle.product in products:
            reports[row.work_order, cycle.serial if cycle else row.serial].append(report)
    shown = {key: actual for key, its in reports.items() if (actual := combine(its).actual)}
    for station in plan.stations:
        used = station.replan.actuals if station.replan and not station.stale_since else ()
        shown |= {(e.work_order, serial): e for e in used for serial in (None, station.serial)}
    return shown


def _cycles(plan: PlanResult) -> dict[_Key, str | None]:
    """The cycle of each row. For a stale plan of an earlier cycle, the rows are of today's."""
    current = {each.station: each for each in plan.ledger.cycles} if plan.ledger else {}
    found: dict[_Key, str | None] = {}
    for station in sorted(plan.stations, key=lambda each: each.stale_since is None):
        names = [each.work_order for each in station.work_orders]
        cycle_id, serial = station.cycle, station.serial
        if (cycle := current.get(station.station)) and cycle.id != cycle_id:
            names = [*cycle.work, *(each.work_order for each in cycle.travelled)]
            cycle_id, serial = cycle.id, cycle.serial
        found |= {(name, each): cycle_id for name in names for each in (None, serial)}
    return found
