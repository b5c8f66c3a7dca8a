"""A table as found in a grid: which column is where, and which lines hold its rows."""

from dataclasses import dataclass, field
from typing import NamedTuple

from taktline.connector.sources.grids import Grid, Line, address
from taktline.connector.sources.options import ReadOptions
from taktline.model.findings import Finding, Severity, Understood
from taktline.model.schema.declaration import Table


class Placed(NamedTuple):
    """A column's index in its grid, the unit that its heading gives, and that heading."""

    position: int
    unit: str | None = None
    heading: str = ""


@dataclass
class Layout:
    """A table as found in a grid. `unusable` names columns whose fault has been reported."""

    table: Table
    grid: Grid
    options: ReadOptions
    findings: list[Finding]
    columns: dict[str, Placed] = field(default_factory=dict)
    unusable: set[str] = field(default_factory=set)
    lines: list[Line] = field(default_factory=list)
    understood: list[Understood] = field(default_factory=list)

    def report(self, severity: Severity, message: str, remedy: str, **where: str | None) -> None:
        """Add a finding on this table; `where` may give its cell, column and value."""
        place = {"source": self.grid.source, "table": self.table.name, **where}
        self.findings.append(Finding(severity=severity, message=message, remedy=remedy, **place))

    def report_lines(
        self, severity: Severity, lines: list[Line], message: str, remedy: str = ""
    ) -> None:
        """One finding for all the lines, on the first filled cell of the first."""
        if lines:
            first = next(i for i, cell in enumerate(lines[0].cells) if cell is not None)
            more = f" This holds for {len(lines)} rows, from this one on." if lines[1:] else ""
            self.report(severity, message + more, remedy, cell=address(first, lines[0].number))
