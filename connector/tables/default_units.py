"""The columns in which a bare number got its unit from nothing but the column's default."""

import re
from collections.abc import Iterator
from datetime import date

from taktline.connector.cells.numerals import is_bare_number
from taktline.connector.cells.piece_rates import piece_rate
from taktline.connector.tables.mapping import ColumnMapping
from taktline.connector.tables.rows import Row
from taktline.model.findings import Understood

_ABOVE_ZERO = re.compile("[1-9]")


def with_default_units(mapping: ColumnMapping, rows: list[Row]) -> Iterator[Understood]:
    """How each heading was read, with `unit_is_assumed` set where it holds."""
    for each in mapping.understood:
        mapped = mapping.columns.get(name := each.column or "")
        rate = piece_rate(each.heading)
        is_stated = not mapped or mapped.unit or (rate and rate.unit)
        if each.unit and not is_stated and any(_is_bare(row, name) for row in rows):
            yield each.model_copy(update={"unit_is_assumed": True})
        else:
            yield each


def _is_bare(row: Row, name: str) -> bool:
    if name not in row.values or row.get("Unit") or isinstance(row.get(name), date):
        return False
    parts = row.text(name).split(";")  # A cell may list times.
    return any(_ABOVE_ZERO.search(each) and is_bare_number(each.strip()) for each in parts)
