"""Many rows at once."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Table

Values = Mapping[str, Any]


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
