"""The journal's entries, kept whole, and their reports as rows to query."""

from collections.abc import Collection, Iterable

from sqlalchemy import Connection, bindparam, select

from taktline.connector.store.bulk import Values, insert_all, rows_with, write_changed
from taktline.connector.store.tables import JOURNAL, REPORTS
from taktline.model.ledger.entries import Entry
from taktline.model.results.ledger import Report


def entry_ids(connection: Connection) -> set[str]:
    """Of all the entries."""
    return set(connection.scalars(select(JOURNAL.c.entry_id)))


def read_entries(connection: Connection, ids: Collection[str]) -> list[Entry]:
    """Oldest first."""
    rows = rows_with(connection, JOURNAL.c.entry_id, ids)
    return sorted((Entry.model_validate_json(row.document) for row in rows), key=lambda e: e.id)


def add_entries(connection: Connection, entries: Iterable[Entry]) -> None:
    """Insert those that are not there. None is ever changed."""
    known = entry_ids(connection)
    rows = [
        {"entry_id": e.id, "is_filed": False, "document": e.model_dump_json(exclude_defaults=True)}
        for e in entries
        if e.id not in known
    ]
    insert_all(connection, JOURNAL, rows)


def take_unfiled(connection: Connection, entries: Iterable[Entry]) -> list[Entry]:
    """Mark these entries as filed, and return those that were not."""
    waiting = set(connection.scalars(select(JOURNAL.c.entry_id).where(~JOURNAL.c.is_filed)))
    taken = [each for each in entries if each.id in waiting]
    if taken:
        mark = JOURNAL.update().where(JOURNAL.c.entry_id == bindparam("id")).values(is_filed=True)
        connection.execute(mark, [{"id": each.id} for each in taken])
    return taken


def write_reports(connection: Connection, reports: Iterable[Report]) -> None:
    """Insert these reports, or bring their cycle and withdrawal up to date."""
    write_changed(connection, REPORTS.c.report_id, [_values(each) for each in reports])


def _values(report: Report) -> Values:
    row = report.actual
    return {
        "report_id": report.id,
        "source": report.source,
        "read_at": report.made_at,
        "work_order": row.work_order,
        "serial": row.serial,
        "cycle": report.cycle,
        "started_at": row.start,
        "ended_at": row.end,
        "remaining_minutes": row.remaining,
        "status": row.status,
        "note": row.note,
        "withdrawn_at": report.withdrawn_at,
        "withdrawn_by": report.withdrawn_by,
        "report": row.model_dump_json(exclude_defaults=True),
    }
