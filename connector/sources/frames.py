"""Grids from pandas DataFrames. Cells are addressed as on a sheet, with the headings in row 1."""

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, Grid, filled, text_of, tidy
from taktline.connector.sources.limits import Budget, RefusalError
from taktline.model.findings import Finding
from taktline.model.schema.declaration import Table


def read_frames(
    frames: Mapping[str, object], declared: Sequence[Table], findings: list[Finding]
) -> list[Grid]:
    """A grid for each frame, named by its key."""
    tables = {fold(name): table for table in declared for name in (table.name, *table.aliases)}
    grids, budget = [], Budget()
    for key, frame in frames.items():
        name = str(key)
        try:
            grids.append(_grid(name, frame, tables.get(fold(name)), budget))
        except RefusalError as error:
            findings.append(Finding(table=name, message=error.message, remedy=error.remedy))
            grids.append(Grid(None, name, [], is_broken=True))
    return grids


def _grid(name: str, frame: object, table: Table | None, budget: Budget) -> Grid:
    if not isinstance(frame, pd.DataFrame):
        message = f"It is a {type(frame).__name__}, not a DataFrame."
        raise RefusalError(message, "Pass a DataFrame.")
    budget.add_cells(frame.size)
    if table and _index_holds_ids(frame, table):
        frame = frame.rename_axis(table.columns[0].name)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    # A column's array keeps float32 values as they were written; its tuples would not.
    rows = [tuple(frame.columns), *zip(*(column.array for _, column in frame.items()), strict=True)]
    cells = [[_cell(value) for value in row] for row in rows]
    return Grid(None, name, filled(list(enumerate(cells, 1))))


def _index_holds_ids(frame: pd.DataFrame, table: Table) -> bool:
    """Whether an index with no name is text, and no column gives the ids."""
    if frame.index.names != [None] or frame.index.inferred_type != "string":
        return False
    ids = table.columns[0]
    headings = {fold(str(each)) for each in frame.columns}
    return headings.isdisjoint(map(fold, (ids.name, *ids.aliases)))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(str(value))
    if value is None:
        return None
    if isinstance(value, dict):
        return tidy("; ".join(f"{name}: {amount}" for name, amount in value.items()))
    if isinstance(value, list | tuple | set | np.ndarray):
        return tidy("; ".join(text_of(_cell(each)) for each in value))
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime(warn=False)
    if isinstance(value, float | np.floating | Decimal):
        return float(f"{float(str(value)):.15g}")
    return value if isinstance(value, date | time | timedelta) else tidy(str(value))
