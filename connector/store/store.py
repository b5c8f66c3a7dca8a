"""What the service writes to its database, and reads back."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import datetime, timedelta
from typing import Any, NamedTuple, Self

from sqlalchemy import Connection, Table, select

from taktline.connector.store import ledger, published
from taktline.connector.store.actuals import (
    StoredActual,
    add_from_entries,
    add_from_plan,
    add_plain,
    all_actuals,
)
from taktline.connector.store.bulk import insert_all
from taktline.connector.store.database import Database
from taktline.connector.store.migrations import migrate
from taktline.connector.store.plans import add_plan
from taktline.connector.store.tables import INPUTS, PUBLISHED, RUNS, STATIONS
from taktline.model.calendar import Calendar
from taktline.model.ledger.entries import Entry
from taktline.model.results.ledger import LedgerExtract
from taktline.model.results.plan import PlanResult
from taktline.model.results.run import RunInput, RunRecord
from taktline.model.tables import Actual

_INPUT_FIELDS = {
    "table_name": "table",
    "origin": "origin",
    "sha256": "sha256",
    "archived": "archived",
    "row_count": "rows",
}
_PLAIN_RUN_FIELDS = ("started_at", "finished_at", "as_of", "outcome", "published", "interrupted")


class RunSummary(NamedTuple):
    """A run and the totals of its plan, which are None if it has none."""

    run: RunRecord
    is_current: bool
    operators: int | None
    changes: int | None
    late: tuple[str, ...]
    stale: tuple[str, ...]
    unscheduled: tuple[str, ...]


class Store:
    """Connects, and migrates, on first use. Every failure is a StoreError.

    `timeout` is the seconds to wait for a connection or for another writer.
    """

    def __init__(self, url: str, timeout: float = 30) -> None:
        self._database = Database(url, timeout)
        self._migrated = False

    def __enter__(self) -> Self:
        self._prepare()
        return self

    def __exit__(self, *failure: object) -> None:
        self._migrated = False  # Another version may have been there before the next use.

    @property
    def is_missing(self) -> bool:
        """Whether this is a SQLite file that the first use would create."""
        return self._database.is_missing

    def record(
        self,
        run: RunRecord,
        plan: PlanResult | None,
        actuals: Iterable[Actual] = (),
        designations: Mapping[str, str] | None = None,
        calendars: Mapping[str, Calendar] | None = None,
    ) -> None:
        """Write a run in one transaction, unless it is there already.

        Its plan becomes current if it was published and no later one is. `designations` are by
        work order. With `calendars`, by station, assignments are cut into shifts. `actuals` are
        for a run of version 0.1.0: a plan with a ledger brings its own.
        """
        with self._transaction(write=True) as connection:
            if connection.scalar(select(RUNS.c.run_id).where(RUNS.c.run_id == run.id)):
                return
            _add_run(connection, run)
            if plan and plan.ledger:
                add_from_plan(connection, run, plan.ledger)
            else:
                add_plain(connection, run, plan, actuals)
            if plan is None:
                return
            add_plan(connection, run.id, plan, designations or {}, calendars or {})
            if run.published and run.id > (connection.scalar(select(PUBLISHED.c.run_id)) or ""):
                published.make_current(connection, run.id, plan)

    def entry_ids(self) -> set[str]:
        """The entries of the journal that are in the store."""
        with self._transaction() as connection:
            return ledger.entry_ids(connection)

    def entries(self, ids: Collection[str]) -> list[Entry]:
        """These entries, oldest first."""
        with self._transaction() as connection:
            return ledger.read_entries(connection, ids)

    def add_entries(self, entries: Iterable[Entry]) -> None:
        """Keep the entries that are not there yet."""
        with self._transaction(write=True) as connection:
            ledger.add_entries(connection, entries)

    def file_reports(
        self, run: RunRecord, entries: Sequence[Entry], whole: LedgerExtract, recent: set[str]
    ) -> None:
        """Keep a journal's entries, and write the reports that its new ones touch.

        `whole` has all its reports. Those with an id in `recent` may have changed their cycle.
        """
        with self._transaction(write=True) as connection:
            ledger.add_entries(connection, entries)
            new = ledger.take_unfiled(connection, entries)
            wanted = recent.union(*((*e.report_ids, *e.withdrawn, *e.restored) for e in new))
            ledger.write_reports(connection, (r for r in whole.reports if r.id in wanted))
            add_from_entries(connection, run, whole, new)

    def current_id(self) -> str | None:
        """The run whose plan is current."""
        with self._transaction() as connection:
            run_id: str | None = connection.scalar(select(PUBLISHED.c.run_id))
        return run_id

    def last_plans(self) -> list[PlanResult]:
        """The last plan of each cycle that is no longer in the current plan."""
        with self._transaction() as connection:
            return published.last_plans(connection)

    def recorded_ids(self) -> set[str]:
        """The runs that are in the store."""
        with self._transaction() as connection:
            return set(connection.scalars(select(RUNS.c.run_id)))

    def history(self, limit: int | None = None) -> list[RunSummary]:
        """The latest runs, newest first."""
        with self._transaction() as connection:
            runs = connection.execute(
                select(RUNS).order_by(RUNS.c.run_id.desc()).limit(limit)
            ).all()
            if not runs:
                return []
            current = connection.scalar(select(PUBLISHED.c.run_id))
            inputs = _by_run(connection, INPUTS, runs[-1].run_id)
            stations = _by_run(connection, STATIONS, runs[-1].run_id)
        return [_summary(row, inputs[row.run_id], stations[row.run_id], current) for row in runs]

    def actuals(self) -> list[StoredActual]:
        """Every report ever recorded, oldest first."""
        with self._transaction() as connection:
            return all_actuals(connection)

    def current_plan(self) -> PlanResult | None:
        """The plan of the latest run that published one."""
        with self._transaction() as connection:
            return published.current_plan(connection)

    def prune(self, keep_days: float, now: datetime) -> list[str]:
        """Remove older runs, but not the current plan's or any actuals. Returns their ids."""
        try:
            cutoff = now - timedelta(days=keep_days)
        except OverflowError:  # Before the year 1.
            return []
        old = (RUNS.c.finished_at < cutoff) & RUNS.c.run_id.not_in(select(PUBLISHED.c.run_id))
        with self._transaction(write=True) as connection:
            removed = sorted(connection.scalars(select(RUNS.c.run_id).where(old)))
            for run_id in removed:  # One by one, so that each has the time-out to itself.
                connection.execute(RUNS.delete().where(RUNS.c.run_id == run_id))
        return removed

    def _prepare(self) -> None:
        if not self._migrated:
            migrate(self._database)
            self._migrated = True

    def _transaction(self, *, write: bool = False) -> AbstractContextManager[Connection]:
        self._prepare()
        return self._database.transaction(write=write)


def _add_run(connection: Connection, run: RunRecord) -> None:
    row = {name: getattr(run, name) for name in _PLAIN_RUN_FIELDS}
    row |= {"run_id": run.id, "triggered_by": run.trigger, "messages": json.dumps(run.messages)}
    insert_all(connection, RUNS, [row])
    inputs = [
        {"run_id": run.id, "input_no": number}
        | {column: getattr(each, name) for column, name in _INPUT_FIELDS.items()}
        for number, each in enumerate(run.inputs, 1)
    ]
    insert_all(connection, INPUTS, inputs)


def _by_run(connection: Connection, table: Table, first: str) -> defaultdict[str, list[Any]]:
    rows = defaultdict(list)
    query = select(table).where(table.c.run_id >= first).order_by(*table.primary_key)
    for row in connection.execute(query):
        rows[row.run_id].append(row)
    return rows


def _summary(
    row: Any, inputs: Sequence[Any], stations: Sequence[Any], current: str | None
) -> RunSummary:
    run = RunRecord(
        id=row.run_id,
        trigger=row.triggered_by,
        messages=json.loads(row.messages),
        inputs=tuple(
            RunInput(**{name: getattr(each, column) for column, name in _INPUT_FIELDS.items()})
            for each in inputs
        ),
        **{name: v for name in _PLAIN_RUN_FIELDS if (v := getattr(row, name)) is not None},
    )
    return RunSummary(
        run,
        is_current=run.id == current,
        operators=sum(each.operators for each in stations) if stations else None,
        changes=sum(each.changes for each in stations) if stations else None,
        late=tuple(each.station for each in stations if each.status == "late"),
        stale=tuple(each.station for each in stations if each.stale_since),
        unscheduled=tuple(e.station for e in stations if e.status in ("infeasible", "unknown")),
    )
