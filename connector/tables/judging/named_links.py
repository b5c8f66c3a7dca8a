"""Telling a sheet of links from a Constraints table, and from a sheet that only has its name."""

from collections.abc import Mapping

from taktline.connector.names import fold
from taktline.connector.sources.grids import Grid
from taktline.connector.tables.headings import Headings
from taktline.model.schema.declaration import Table
from taktline.model.schema.exports import LINKS
from taktline.model.schema.plant import CONSTRAINTS, WORK_ORDERS

_ENDS = {"Predecessor", "Successor"}
_TYPE_OF_RULE = ("type", "tipo", "typ", "art")


def holds_links(
    grid: Grid, named: Table | None, headings: Mapping[Table, Headings], has_rules: bool
) -> bool:
    """Whether a grid is the Links table. `has_rules` says that one is named Constraints."""
    if named not in (None, LINKS, CONSTRAINTS):
        return False
    header = headings[LINKS].find(grid)
    ends = [
        fold(text)
        for text, match in zip(header.texts, header.matches, strict=True)
        if match and match.column.name in _ENDS
    ]
    # From and To may be dates or places, and Work orders may have both ends beside a time.
    if named is not LINKS and (len(ends) != 2 or not {"from", "to"}.isdisjoint(ends)):
        return False
    if len(header.columns) < 2 or (named is None and _has_times(grid, headings[WORK_ORDERS])):
        return False
    types = [at for at, text in enumerate(header.texts) if fold(text) in _TYPE_OF_RULE]
    if named is CONSTRAINTS:
        return not types
    if has_rules or not types or not header.columns >= _ENDS:
        return True
    return any(row.at(types[0]) is None for row in grid.rows[header.end :])


def _has_times(grid: Grid, orders: Headings) -> bool:
    found = {match.column.name for match in orders.find(grid).matches if match}
    return "Work order" in found and not found.isdisjoint(("Workload", "Duration", "Run time"))
