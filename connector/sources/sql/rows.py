"""A database has no cells to look up, so a finding also says which row it is by its id."""

import re
from collections.abc import Iterable, Mapping

from taktline.connector.sources.grids import Grid, text_of
from taktline.connector.tables.mapping import Layout
from taktline.model.findings import Finding


class DatabaseGrid(Grid):
    """The rows of a table or query, under its column names in row 1."""


class NoTables(Finding):
    """The database could be read, and has none of the tables that were asked for."""


def with_row_ids(findings: Iterable[Finding], layouts: Mapping[str, Layout]) -> list[Finding]:
    """The findings, where each one on a database's row names that row's id."""
    ids = {name: _ids(each) for name, each in layouts.items() if type(each.grid) is DatabaseGrid}
    named = []
    for finding in findings:
        row = re.sub(r"\D", "", finding.cell or "")
        if label := ids.get(finding.table or "", {}).get(row):
            finding = finding.model_copy(update={"message": f"{label}: {finding.message}"})
        named.append(finding)
    return named


def _ids(layout: Layout) -> dict[str, str]:
    placed = layout.columns.get(layout.table.columns[0].name)
    if placed is None:
        return {}
    return {
        str(line.number): f'Where {placed.heading} is "{text}"'
        for line in layout.grid.lines[1:]
        if (text := text_of(line.at(placed.position)))
    }
