"""Grids from the tables, views and queries of a database."""

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import Any

import pandas as pd
from sqlalchemy import (
    Connection,
    CursorResult,
    Inspector,
    Integer,
    Select,
    column,
    inspect,
    select,
    table,
    text,
)
from sqlalchemy.exc import SAWarning

from taktline.connector.names import Names
from taktline.connector.sources import limits
from taktline.connector.sources.frames import read_frames
from taktline.connector.sources.grids import Grid, Shown, Unreadable, text_of
from taktline.connector.sources.limits import Budget, RefusalError
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql import mysql
from taktline.connector.sources.sql.grids import DatabaseGrid, NoTablesFinding
from taktline.connector.sources.sql.snapshot import Snapshot, open_snapshot
from taktline.connector.sources.sql.statements import why_not_a_read
from taktline.connector.sources.sql.url import safe_url, without_secrets
from taktline.model.findings import Finding, InputError
from taktline.model.schema.declaration import Table
from taktline.model.wording import listed

_ROWS_AT_ONCE = 2_000
_FEWER_ROWS = "Select only what the plan needs, with a query or a view."
_ONLY_READ = "Check queries.{}: it must be one SELECT that only reads."


def read_database(
    url: str, declared: Sequence[Table], options: ReadOptions, findings: list[Finding]
) -> list[Grid]:
    """A grid for each declared table that is there. Raises InputError unless all can be read."""
    reader = _Reader(safe_url(url), options, findings)
    try:
        _check_query_keys(declared, options)
        with open_snapshot(url, options.timeout) as snapshot:
            grids = reader.read(snapshot, declared)
    except RefusalError as error:
        message, remedy = error.message, error.remedy
    except Exception as error:  # Drivers raise anything, from OSError to UnicodeError.
        cause = without_secrets(str(getattr(error, "orig", None) or error), url)
        message, remedy = reader.explain(cause.strip().partition("\n")[0].rstrip(". "))
    else:
        if grids:
            return grids
        message = f"It has none of the tables {listed(each.key for each in declared)}."
        remedy = "Name yours in [source.tables] or [source.queries]."
        raise InputError([NoTablesFinding(source=reader.source, message=message, remedy=remedy)])
    # Raised out here, so that the driver's error, which may hold a password, is not chained to it.
    name = reader.table.name if reader.table else None
    raise InputError([Finding(source=reader.source, table=name, message=message, remedy=remedy)])


def _check_query_keys(declared: Sequence[Table], options: ReadOptions) -> None:
    keys = [each.key for each in declared]
    for key in options.queries:
        if key not in keys:
            message = f'The settings have a query for "{key}", which is not a table.'
            remedy = f"{Names(keys).hint(key)}Use one of: {listed(keys, most=None)}."
            raise RefusalError(message, remedy)


class _Reader:
    """`table` is the one being read, which is the one at fault if reading fails."""

    def __init__(self, source: str, options: ReadOptions, findings: list[Finding]) -> None:
        self.source, self._options, self._findings = source, options, findings
        self.table: Table | None = None
        self._snapshot: Snapshot | None = None
        self._budget = Budget()

    def read(self, snapshot: Snapshot, declared: Sequence[Table]) -> list[Grid]:
        self._snapshot = snapshot
        catalogue = inspect(snapshot.connection)
        grids: dict[str, Grid] = {}
        for each in declared:
            self.table = each
            snapshot.start_clock()
            name, statement = self._statement(catalogue, each.key)
            if statement is not None:
                grids[name] = self._grid(name, self._frame(snapshot, statement))
        self.table = None
        return list(grids.values())

    def explain(self, cause: str) -> tuple[str, str]:
        """The message and the remedy for a driver's error."""
        if self._snapshot is None:
            remedy = "Check the URL, and that the database is running."
            return f"The database cannot be opened: {cause}.", remedy
        if self._snapshot.is_late():
            message = f"The database did not answer within {self._options.timeout:g} s."
            return message, "Try again, or raise source.timeout in the settings."
        if self.table and self.table.key in self._options.queries:
            return f"The query failed: {cause}.", _ONLY_READ.format(self.table.key)
        return f"It cannot be read: {cause}.", "Check the name, and this user's right to read it."

    def _statement(self, catalogue: Inspector, key: str) -> tuple[str, Select[Any] | str | None]:
        """The grid's name, and the statement that fetches it."""
        if key in self._options.queries:
            query = self._options.queries[key]
            if fault := why_not_a_read(query, catalogue.dialect.name):
                raise RefusalError(f"The query {fault}, so it was not run.", _ONLY_READ.format(key))
            return key, query
        if (given := self._options.tables.get(key)) is None:
            found = _spelled(key, _relations(catalogue, None))
            return key, _select_all(catalogue, None, found) if found else None
        prefix, _, name = given.rpartition(".")
        schema = (_spelled(prefix, catalogue.get_schema_names()) or prefix) if prefix else None
        # A synonym or a foreign table is not listed, but can be read.
        found = _spelled(name, _relations(catalogue, schema)) or name
        return given, _select_all(catalogue, schema, found)

    def _frame(self, snapshot: Snapshot, statement: Select[Any] | str) -> pd.DataFrame:
        headings, rows, stamps = self._fetch(snapshot, statement, self._budget)

        def read_again() -> mysql.Rows:
            snapshot.start_clock()
            return self._fetch(snapshot, statement, Budget())[1]

        if doubts := mysql.make_instants(snapshot.connection, rows, stamps, read_again):
            self._findings.append(self._repeated_hour(doubts[0]))
        # pandas.read_sql would turn a column of whole numbers with one NULL into floats.
        return pd.DataFrame(rows, columns=headings, dtype=object)

    def _fetch(
        self, snapshot: Snapshot, statement: Select[Any] | str, budget: Budget
    ) -> tuple[list[str], mysql.Rows, list[int]]:
        """The headings, the rows, and the columns whose times are in the session's zone."""
        rows: mysql.Rows = []
        with _execute(snapshot.connection, statement) as result:
            headings = list(result.keys())
            is_mysql = snapshot.connection.dialect.name in mysql.DIALECTS
            stamps = mysql.timestamp_columns(result.cursor.description) if is_mysql else []
            for batch in result.partitions(_ROWS_AT_ONCE):
                if snapshot.is_late():
                    raise TimeoutError
                rows += map(list, batch)
                self._count(len(rows), batch, budget)
        return headings, rows, stamps

    def _repeated_hour(self, clock: datetime) -> Finding:
        return Finding(
            severity="warning",
            source=self.source,
            table=self.table.name if self.table else None,
            message=f"The server's clock showed {clock:%Y-%m-%d %H:%M} twice. The first is taken.",
            remedy="Have the query select the same rows, in the same order, in any time zone.",
        )

    def _count(self, total: int, batch: Sequence[Sequence[Any]], budget: Budget) -> None:
        try:
            limits.check(total, limits.MOST_ROWS, "rows")
            for row in batch:
                budget.add_cells(len(row))
                for value in row:
                    if isinstance(value, str | bytes):
                        budget.add_text(len(value))
        except RefusalError as error:
            raise RefusalError(error.message, _FEWER_ROWS) from None

    def _grid(self, name: str, frame: pd.DataFrame) -> Grid:
        if frame.empty:
            return DatabaseGrid(self.source, name, [])
        values = frame.to_numpy()
        [grid] = read_frames({name: frame}, (), self._findings)
        for row in grid.rows[1:]:
            for index, value in enumerate(values[row.number - 2]):
                if value is not None and type(value) is not str and (cell := _special_cell(value)):
                    row.cells[index] = cell
        return DatabaseGrid(self.source, name, grid.rows, is_broken=grid.is_broken)


def _special_cell(value: object) -> Shown | Unreadable | None:
    """The cell for a value that means more in a database than in a DataFrame."""
    if isinstance(value, float | Decimal) and not math.isfinite(value):
        return Unreadable(str(value), f"{value} is not a number.", "Store a number, or NULL.")
    if isinstance(value, Decimal) and (digits := f"{value:f}") != text_of(float(value)):
        return Shown(float(value), digits)  # As an id, 10.10 is not 10.1.
    if isinstance(value, bytes | memoryview):
        return Unreadable("(binary)", "It holds binary data.", "Cast it to text in a query.")
    return None


def _execute(connection: Connection, statement: Select[Any] | str) -> CursorResult[Any]:
    # Streaming keeps a huge result out of memory. With no parameters, % and : stay as written.
    if isinstance(statement, str):
        how = {"stream_results": True, "no_parameters": True}
        return connection.exec_driver_sql(statement, execution_options=how)
    return connection.execute(statement, execution_options={"stream_results": True})


def _relations(catalogue: Inspector, schema: str | None) -> list[str]:
    names = catalogue.get_table_names(schema) + catalogue.get_view_names(schema)
    with suppress(NotImplementedError):
        names += catalogue.get_materialized_view_names(schema)
    if foreign_tables := getattr(catalogue, "get_foreign_table_names", None):
        names += foreign_tables(schema)
    return names


def _spelled(name: str, known: list[str]) -> str | None:
    """The name as the database spells it."""
    matches = [name] if name in known else [each for each in known if each.lower() == name.lower()]
    if len(matches) > 1:
        message = f'"{name}" could be any of {listed(matches)}.'
        raise RefusalError(message, "Spell it exactly in [source.tables].")
    return matches[0] if matches else None


def _select_all(catalogue: Inspector, schema: str | None, name: str) -> Select[Any]:
    """In the order of a numeric key, if there is one: an update may move a row in storage."""
    statement = select(text("*")).select_from(table(name, schema=schema))
    if name not in catalogue.get_table_names(schema):
        return statement
    keys = catalogue.get_pk_constraint(name, schema)["constrained_columns"]
    with warnings.catch_warnings(action="ignore", category=SAWarning):  # For types it lacks.
        types = {each["name"]: each["type"] for each in catalogue.get_columns(name, schema)}
    if all(isinstance(types[key], Integer) for key in keys):
        return statement.order_by(*map(column, keys))
    return statement
