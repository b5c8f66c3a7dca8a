"""Choosing the reader for a source: files, DataFrames or a database."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from taktline.connector.sources.files import Files
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql.url import is_url, safe_url
from taktline.model.findings import Finding
from taktline.model.schema.declaration import Table
from taktline.model.wording import listed

Source = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Mapping[str, object]


def source_name(source: Source) -> str | None:
    """What findings call the source."""
    if isinstance(source, Mapping):
        return None
    if isinstance(source, str) and is_url(source):
        return safe_url(source)
    if isinstance(source, str | os.PathLike):
        return Path(source).name
    return listed((source_name(each) or "" for each in source), most=None) or None


def read_grids(
    source: Source, declared: Sequence[Table], options: ReadOptions, findings: list[Finding]
) -> list[Grid]:
    """Every sheet, file, frame or SQL table. Raises InputError if the source cannot be opened."""
    if isinstance(source, Mapping):
        from taktline.connector.sources.frames import read_frames  # Importing pandas is slow.

        return read_frames(source, declared, findings)
    grids, paths = [], []
    for each in [source] if isinstance(source, str | os.PathLike) else source:
        if isinstance(each, str) and is_url(each):
            from taktline.connector.sources.sql.reader import read_database  # So is SQLAlchemy.

            grids += read_database(each, declared, options, findings)
        else:
            paths.append(Path(each))
    return grids + Files(declared, options, findings).read(paths)
