"""Telling a published tracker from other input, and taking its Actuals sheet out of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from taktline.connector.names import fold
from taktline.connector.sources.grids import Grid, GridRow, filled, text_of
from taktline.connector.sources.options import DEFAULT_OPTIONS
from taktline.connector.tables.discovery import has_columns
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.table_names import table_named
from taktline.model.schema.actuals import ACTUALS
from taktline.model.schema.plant import PLANT_TABLES

_CONTEXT = ("Planned ", "Last known")  # Prefixes of the tracker's read-only columns.
_TRACKER_HEADINGS = {
    "Work order",
    "Planned work",
    "Planned station",
    "Planned crew",
    "Planned start",
}
_HEADER_DEPTH = 10


def is_tracker(grids: Sequence[Grid]) -> bool:
    """Whether one file's grids are a tracker, and not a plant with its Actuals sheet copied in."""
    return any(map(_header_row, grids)) and not any(map(_is_plant_table, grids))


def split_off_trackers(grids: Sequence[Grid]) -> tuple[list[Grid], list[Grid]]:
    """The grids of all other files, and the Actuals sheet of each tracker."""
    by_file: dict[str | None, list[Grid]] = defaultdict(list)
    for grid in grids:
        by_file[grid.source].append(grid)
    trackers = {source for source, its in by_file.items() if is_tracker(its)}
    others = [_without_context(grid) for grid in grids if grid.source not in trackers]
    sheets = [grid for grid in grids if grid.source in trackers and _header_row(grid)]
    return others, [replace(_without_context(grid), name=ACTUALS.name) for grid in sheets]


def _header_row(grid: Grid) -> GridRow | None:
    """The header row of a tracker's Actuals sheet, even with a column or two deleted."""
    for row in grid.rows[:_HEADER_DEPTH]:
        texts = set(map(text_of, row.cells))
        if len(texts & _TRACKER_HEADINGS) > 2 and not texts.isdisjoint(
            ("Actual start", "Actual end")
        ):
            return row
    return None


def _is_plant_table(grid: Grid) -> bool:
    table = table_named(PLANT_TABLES).get(fold(grid.name))
    if table is None or table is ACTUALS or _header_row(grid):
        return False
    header = Headings(table, DEFAULT_OPTIONS).find(grid)
    return has_columns(table, header)


def _without_context(grid: Grid) -> Grid:
    """Cells are cleared rather than removed, so that findings name the right ones."""
    if (heading := _header_row(grid)) is None:
        return grid
    context = {at for at, cell in enumerate(heading.cells) if text_of(cell).startswith(_CONTEXT)}
    rows = [
        (row.number, [None if at in context else cell for at, cell in enumerate(row.cells)])
        for row in grid.rows
    ]
    return replace(grid, rows=filled(rows))
