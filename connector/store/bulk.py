"""Many rows at once."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import Column, Connection, Table, bindparam, select

Values = Mapping[str, Any]

_KEYS_AT_ONCE = 500  # A statement takes only so many parameters.


def rows_with(connection: Connection, column: Column[Any], keys: Collection[str]) -> Iterator[Any]:
    """The rows that have one of these keys in a column."""
    wanted = list(keys)
    for first in range(0, len(wanted), _KEYS_AT_ONCE):
        some = wanted[first : first + _KEYS_AT_ONCE]
        yield from connection.execute(select(column.table).where(column.in_(some))).all()


def write_changed(connection: Connection, key: Column[Any], rows: Sequence[Values]) -> None:
    """Insert the rows whose key is new, and update those that differ."""
    table, name = key.table, key.name
    found = rows_with(connection, key, [row[name] for row in rows])
    stored = {getattr(row, name): row._asdict() for row in found}
    changed = [{**row, "old_key": row[name]} for row in rows if stored.get(row[name], row) != row]
    if changed:
        connection.execute(table.update().where(key == bindparam("old_key")), changed)
    insert_all(connection, table, [row for row in rows if row[name] not in stored])


def insert_all(connection: Connection, table: Table, rows: Sequence[Values]) -> None:
    """Insert rows that all have the same keys, by COPY where the driver has it."""
    if not rows:
        return
    dialect, names = connection.dialect, list(rows[0])
    columns = []
    for name in names:
        values = [row[name] for row in rows]
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        columns.append(_converted(values, convert) if convert else values)
    records = list(zip(*columns, strict=True))
    target = f"{table.name} ({', '.join(map(dialect.identifier_preparer.quote, names))})"
    if dialect.driver == "psycopg":
        cursor: Any = connection.connection.cursor()
        with cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for record in records:
                copy.write_row(record)
    else:
        marks = ", ".join(["?" if dialect.paramstyle == "qmark" else "%s"] * len(names))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", records)


def _converted(values: list[Any], convert: Callable[[Any], Any]) -> list[Any]:
    """Each object once. By identity: the two 02:30s of a clock change compare as equal."""
    distinct = {id(value): value for value in values}
    converted = {key: convert(value) for key, value in distinct.items()}
    return [converted[id(value)] for value in values]
