"""Giving a view more columns in a migration."""

from collections.abc import Mapping

from alembic import op


def replace_views(queries: Mapping[str, str]) -> None:
    """Create or replace each view, by name. A new query may only add columns at the end."""
    for name, query in queries.items():
        if op.get_bind().dialect.name == "postgresql":  # Keeps its grants, and views built on it.
            op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
        else:
            op.execute(f"DROP VIEW IF EXISTS {name}")
            op.execute(f"CREATE VIEW {name} AS {query}")
