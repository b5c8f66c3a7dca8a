"""What later stages need to know of a database source, without loading SQLAlchemy."""

from taktline.connector.sources.grids import Grid
from taktline.model.findings import Finding


class DatabaseGrid(Grid):
    """The rows of a table or query, under its column names in row 1."""


class NoTablesFinding(Finding):
    """The database could be read, and has none of the tables that were asked for."""
