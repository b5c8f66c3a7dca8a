"""Stage 1: a source's bytes to grids of raw cells."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from taktline.connector.grids import Grid
from taktline.connector.options import ReadOptions
from taktline.connector.sources.delimited import read_folder
from taktline.connector.sources.workbook import read_workbook
from taktline.model.columns import Table
from taktline.model.findings import Finding, InputError

Source = str | os.PathLike[str] | Mapping[str, object]


def source_name(source: Source) -> str | None:
    """What findings call the source."""
    return None if isinstance(source, Mapping) else Path(source).name


def read_grids(
    source: Source, declared: Sequence[Table], options: ReadOptions, findings: list[Finding]
) -> list[Grid]:
    """Every sheet, file or frame. Raises InputError if the source cannot be opened at all."""
    if isinstance(source, Mapping):
        from taktline.connector.sources.frames import read_frames  # Importing pandas is slow.

        return read_frames(source, findings)
    path = Path(source)
    try:
        return read_folder(path, findings) if path.is_dir() else read_workbook(path)
    except FileNotFoundError:
        message, remedy = "There is no such file or folder.", "Check the name and the path."
    except OSError as error:
        message = f"It cannot be opened: {error.strerror}."
        remedy = "Check the path, that you may read it, and that no program has it locked."
    raise InputError([Finding(source=str(path), message=message, remedy=remedy)])
