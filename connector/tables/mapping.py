"""A table as found in a grid: which column is where, and which rows hold its data."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from taktline.connector.sources.grids import Grid, GridRow, address
from taktline.connector.sources.options import ReadOptions
from taktline.model.findings import Finding, Severity, Understood
from taktline.model.schema.declaration import Table


class MappedColumn(NamedTuple):
    """A column's index in its grid, the unit that its heading gives, and that heading."""

    position: int
    unit: str | None = None
    heading: str = ""


@dataclass
class ColumnMapping:
    """A table as found in a grid. `unusable` names the columns that already have an error."""

    table: Table
    grid: Grid
    options: ReadOptions
    findings: list[Finding]
    columns: dict[str, MappedColumn] = field(default_factory=dict)
    unusable: set[str] = field(default_factory=set)
    rows: list[GridRow] = field(default_factory=list)
    understood: list[Understood] = field(default_factory=list)

    def unread_columns(self) -> Iterator[tuple[int, Understood]]:
        """The index and heading of each column that is neither read nor ignored by the settings."""
        ignored = {name.rpartition(".")[2] for name in self.options.ignore}
        for each in self.understood:
            if not each.column and each.heading not in ignored:
                letters = each.cell.rstrip("0123456789")
                yield next(at for at in count() if address(at, 1) == f"{letters}1"), each

    def flag(self, severity: Severity, message: str, remedy: str, **where: str | None) -> None:
        """Add a finding on this table; `where` may give its cell, column and value."""
        place = {"source": self.grid.source, "table": self.table.name, **where}
        self.findings.append(Finding(severity=severity, message=message, remedy=remedy, **place))

    def flag_rows(
        self, severity: Severity, rows: list[GridRow], message: str, remedy: str = ""
    ) -> None:
        """One finding for all the rows, on the first filled cell of the first."""
        if rows:
            first = next(i for i, cell in enumerate(rows[0].cells) if cell is not None)
            more = f" This holds for {len(rows)} rows, from this one on." if rows[1:] else ""
            self.flag(severity, message + more, remedy, cell=address(first, rows[0].number))
