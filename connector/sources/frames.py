"""Grids from pandas DataFrames. Cells are addressed as on a sheet, with the headings in row 1."""

from collections.abc import Mapping
from datetime import date, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from taktline.connector.grids import Cell, Grid, filled, tidy
from taktline.model.findings import Finding


def read_frames(frames: Mapping[str, object], findings: list[Finding]) -> list[Grid]:
    """A grid for each frame, named by its key."""
    grids = []
    for name, frame in frames.items():
        if isinstance(frame, pd.DataFrame):
            grids.append(_grid(str(name), frame))
        else:
            message = f"It is a {type(frame).__name__}, not a DataFrame."
            findings.append(Finding(table=str(name), message=message, remedy="Pass a DataFrame."))
            grids.append(Grid(None, str(name), [], is_broken=True))
    return grids


def _grid(name: str, frame: pd.DataFrame) -> Grid:
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [tuple(frame.columns), *frame.itertuples(index=False, name=None)]
    cells = [[_cell(value) for value in row] for row in rows]
    return Grid(None, name, filled(list(enumerate(cells, 1))))


def _cell(value: Any) -> Cell:
    if isinstance(value, dict):
        return tidy("; ".join(f"{name}: {amount}" for name, amount in value.items()))
    if isinstance(value, list | tuple | set | np.ndarray):
        return tidy("; ".join(map(str, value)))
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime(warn=False)
    if isinstance(value, float | np.floating):
        return float(f"{value:.15g}")
    return value if isinstance(value, date | time | timedelta) else tidy(str(value))
