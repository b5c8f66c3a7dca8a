"""Many rows at once."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Table

Values = Mapping[str, Any]


def insert_all(connection: Connection, table: Table, rows: Sequence[Values]) -> None:
    """Insert rows that all have the same keys, by COPY where the driver has it."""
    if not rows:
        return
    dialect = connection.dialect
    if dialect.driver != "psycopg":
        connection.execute(table.insert(), rows)
        return
    converters = {
        name: table.c[name].type.dialect_impl(dialect).bind_processor(dialect) for name in rows[0]
    }
    columns = ", ".join(map(dialect.identifier_preparer.quote, converters))
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {table.name} ({columns}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row([to(row[name]) if to else row[name] for name, to in converters.items()])
