"""The floor's reports: each is kept once, and a changed one beside it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from taktline.connector.store.bulk import Values, insert_all
from taktline.connector.store.tables import ACTUALS, RUNS, storable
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


def all_reports(connection: Connection) -> list[StoredActual]:
    """Oldest first."""
    rows = connection.execute(select(ACTUALS).order_by(ACTUALS.c.first_run_id, ACTUALS.c.id))
    return [
        StoredActual(
            Actual.model_validate_json(r.report), r.station, r.cycle_start, r.first_run_id, r.as_of
        )
        for r in rows
    ]


def add_reports(
    connection: Connection, run: RunRecord, plan: PlanResult | None, actuals: Iterable[Actual]
) -> None:
    """Insert the reports that differ from the latest stored ones of their work order."""
    reports = list(dict.fromkeys(actuals))
    if not reports:
        return
    cycles, before = _cycles(plan), _latest_rows(connection, run.id)
    new: list[Values] = []
    repeated: list[Values] = []
    for actual in reports:
        cycle = cycles.get(actual.work_order, _UNKNOWN)
        earlier = before[storable(actual.work_order)]
        if same := next((row for row in earlier if _repeats(row, actual, cycle)), None):
            station, start = (same.station, same.cycle_start) if cycle == _UNKNOWN else cycle
            last = max(run.id, same.last_run_id)
            repeated.append(
                {"row": same.id, "last_run_id": last, "station": station, "cycle_start": start}
            )
        else:
            new.append(_values(run, actual, cycle))
            new += [_split_row(connection, row) for row in earlier if row.last_run_id > run.id]
    if repeated:
        connection.execute(ACTUALS.update().where(ACTUALS.c.id == bindparam("row")), repeated)
    insert_all(connection, ACTUALS, new)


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


def _latest_rows(connection: Connection, run_id: str) -> defaultdict[str, list[Any]]:
    """Each work order's latest rows as of a run."""
    in_time = ACTUALS.c.first_run_id <= run_id
    read_until = func.min if connection.dialect.name == "sqlite" else func.least
    rank = func.rank().over(
        partition_by=ACTUALS.c.work_order,
        order_by=read_until(ACTUALS.c.last_run_id, run_id).desc(),
    )
    ranked = select(ACTUALS, rank.label("age")).where(in_time).subquery()
    rows = defaultdict(list)
    for row in connection.execute(select(ranked).where(ranked.c.age == 1)):
        rows[row.work_order].append(row)
    return rows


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
        "station": cycle[0],
        "cycle_start": cycle[1],
        "work_order": actual.work_order,
        "started_at": actual.start,
        "ended_at": actual.end,
        "remaining_minutes": actual.remaining,
        "note": actual.note,
        "report": actual.model_dump_json(exclude_defaults=True),
    }
