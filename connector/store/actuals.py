"""What stands reported of each work order: kept once, and when it changes, again beside it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, select

from taktline.connector.store.bulk import Values, insert_all, rows_with
from taktline.connector.store.tables import ACTUALS, RUNS, storable, subject_key
from taktline.model.ledger.combining import combine
from taktline.model.ledger.entries import Entry
from taktline.model.results.ledger import LedgerExtract, Report
from taktline.model.results.plan import PlanResult
from taktline.model.results.run import RunRecord
from taktline.model.tables import Actual

_Cycle = tuple[str | None, datetime | None]
_UNKNOWN: _Cycle = (None, None)


class StoredActual(NamedTuple):
    """A report and the run that first read it. Station and cycle are None if no plan took it."""

    actual: Actual
    station: str | None
    cycle_start: datetime | None
    run_id: str
    as_of: datetime


def all_actuals(connection: Connection) -> list[StoredActual]:
    """Oldest first."""
    rows = connection.execute(select(ACTUALS).order_by(ACTUALS.c.first_run_id, ACTUALS.c.id))
    return [
        StoredActual(
            Actual.model_validate_json(r.report), r.station, r.cycle_start, r.first_run_id, r.as_of
        )
        for r in rows
    ]


def add_from_entries(
    connection: Connection, run: RunRecord, whole: LedgerExtract, entries: Sequence[Entry]
) -> None:
    """Insert what these entries have changed. `whole` has all the reports."""
    # Version 0.1.0 stored the reports of its past cycles, which no ledger knows, as they came.
    earlier = {each.run_id for each in entries} - {run.id}
    rows = rows_with(connection, ACTUALS.c.first_run_id, earlier)
    stored = {(row.first_run_id, row.work_order) for row in rows}
    filed = {each.id for each in whole.reports if each.cycle} if stored else set()
    touched: set[str] = set()
    for entry in entries:
        touched.update(entry.withdrawn, entry.restored)
        for key, row in zip(entry.report_ids, entry.reports, strict=True):
            if key in filed or (entry.run_id, storable(row.work_order)) not in stored:
                touched.add(key)
    subjects = {(r.cycle, r.actual.work_order) for r in whole.reports if r.id in touched}
    cycles = {cycle for cycle, _ in subjects}
    reports = (r for r in whole.reports if r.cycle in cycles)
    wanted = [r for r in reports if (r.cycle, r.actual.work_order) in subjects]
    _add_combined(connection, run, whole, wanted)


def add_from_plan(connection: Connection, run: RunRecord, extract: LedgerExtract) -> None:
    """Insert what has changed in a plan's ledger, which has only some reports of no cycle."""
    _add_combined(connection, run, extract, [each for each in extract.reports if each.cycle])


def _add_combined(
    connection: Connection, run: RunRecord, ledger: LedgerExtract, wanted: Iterable[Report]
) -> None:
    """Combine the reports on each work order of a cycle, and insert what has changed."""
    cycles = {each.id: (storable(each.station), each.starts_at) for each in ledger.cycles}
    groups = defaultdict(list)
    for report in wanted:
        row = report.actual
        groups[row.work_order, report.cycle, None if report.cycle else row.serial].append(report)
    standing = []
    for (name, cycle_id, _), reports in groups.items():
        actual = combine(reports).actual or Actual(
            work_order=name, serial=reports[-1].actual.serial, status="withdrawn"
        )
        cycle = cycles.get(cycle_id or "", _UNKNOWN)
        standing.append((actual.model_copy(update={"cycle": None}), cycle))
    keys = {_subject(actual, each) for actual, cycle in standing for each in (cycle, _UNKNOWN)}
    rows = _latest(rows_with(connection, ACTUALS.c.subject, keys), "subject", run.id)
    news = []
    for actual, cycle in standing:
        # A row that no cycle had yet is taken over, if it says the same.
        unfiled = [row for row in rows[_subject(actual, _UNKNOWN)] if _repeats(row, actual, cycle)]
        news.append((actual, cycle, rows[_subject(actual, cycle)] or unfiled))
    _add(connection, run, news)


def add_plain(
    connection: Connection, run: RunRecord, plan: PlanResult | None, actuals: Iterable[Actual]
) -> None:
    """For a run of version 0.1.0, which had no ledger but one report for each work order."""
    reports, cycles = list(dict.fromkeys(actuals)), _cycles(plan)
    found = rows_with(connection, ACTUALS.c.work_order, {each.work_order for each in reports})
    rows = _latest(found, "work_order", run.id)
    news = [(e, cycles.get(e.work_order, _UNKNOWN), rows[storable(e.work_order)]) for e in reports]
    _add(connection, run, news)


def _add(
    connection: Connection, run: RunRecord, news: Sequence[tuple[Actual, _Cycle, list[Any]]]
) -> None:
    """Insert each report that differs from the latest rows on its work, which come with it."""
    new: list[Values] = []
    repeated: list[Values] = []
    for actual, cycle, earlier in news:
        if same := next((row for row in earlier if _repeats(row, actual, cycle)), None):
            place = (same.station, same.cycle_start) if cycle == _UNKNOWN else cycle
            last = max(run.id, same.last_run_id)
            repeated.append({"row": same.id, "last_run_id": last, **_placed(actual, place)})
        else:
            new.append(_values(run, actual, cycle))
            new += [_split_row(connection, row) for row in earlier if row.last_run_id > run.id]
    if repeated:
        connection.execute(ACTUALS.update().where(ACTUALS.c.id == bindparam("row")), repeated)
    insert_all(connection, ACTUALS, new)


def _subject(actual: Actual, cycle: _Cycle) -> str:
    return subject_key(actual.work_order, cycle[1], actual.serial)


def _placed(actual: Actual, cycle: _Cycle) -> Values:
    return {"station": cycle[0], "cycle_start": cycle[1], "subject": _subject(actual, cycle)}


def _cycles(plan: PlanResult | None) -> dict[str, _Cycle]:
    """By work order. A report that a re-plan ignored is left from an earlier cycle."""
    return {
        each.work_order: (storable(station.station), station.starts_at)
        for station in (plan.stations if plan else ())
        for each in (
            station.replan.actuals
            if station.replan and (station.replan.reports_from or not station.work_orders)
            else station.work_orders
        )
    }


def _latest(rows: Iterable[Any], column: str, run_id: str) -> defaultdict[str, list[Any]]:
    """The latest rows as of a run, for each value of a column."""
    in_time = [row for row in rows if row.first_run_id <= run_id]
    latest, last_read = defaultdict(list), dict[str, str]()
    for row in sorted(in_time, key=lambda row: row.last_run_id, reverse=True):
        key, read_until = getattr(row, column), min(row.last_run_id, run_id)
        if last_read.setdefault(key, read_until) == read_until:
            latest[key].append(row)
    return latest


def _repeats(row: Any, actual: Actual, cycle: _Cycle) -> bool:
    starts = {start.timestamp() for start in (row.cycle_start, cycle[1]) if start}
    return len(starts) < 2 and Actual.model_validate_json(row.report) == actual


def _split_row(connection: Connection, row: Any) -> Values:
    """Split a report's row round a run that was recorded late, between two runs that read it."""
    as_of = connection.scalar(select(RUNS.c.as_of).where(RUNS.c.run_id == row.last_run_id))
    connection.execute(
        ACTUALS.update().where(ACTUALS.c.id == row.id).values(last_run_id=row.first_run_id)
    )
    values = {each.name: getattr(row, each.name) for each in ACTUALS.c if not each.primary_key}
    return values | {"first_run_id": row.last_run_id, "as_of": as_of or row.as_of}


def _values(run: RunRecord, actual: Actual, cycle: _Cycle) -> Values:
    return {
        "first_run_id": run.id,
        "last_run_id": run.id,
        "as_of": run.as_of,
        **_placed(actual, cycle),
        "work_order": actual.work_order,
        "started_at": actual.start,
        "ended_at": actual.end,
        "remaining_minutes": actual.remaining,
        "note": actual.note,
        "report": actual.model_dump_json(exclude_defaults=True),
    }
