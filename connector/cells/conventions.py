"""A column's decimal mark, date order and language, which one cell alone may not show."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from taktline.connector.cells import clocks, dates, numerals, percents, zones
from taktline.connector.sources.grids import Cell
from taktline.connector.sources.options import ReadOptions
from taktline.model.schema.declaration import Column

DATE_KINDS = ("date", "moment", "limit")

_NUMBER_KINDS = (
    "whole",
    "number",
    "crew",
    "duration",
    "durations",
    "lag",
    "limit",
    "amounts",
    "share",
    "percent",
)


class Conventions(NamedTuple):
    """A decimal mark or date order of None is unknown, and a cell that needs it is refused."""

    decimal_mark: str | None = None
    date_order: str | None = None
    weeks: tuple[clocks.Week, ...] = clocks.WEEKS
    wholes: frozenset[int] = frozenset()  # What a column of per cents writes for the whole.
    zone: str | None = None  # As the heading writes it.


def conventions_of(
    column: Column,
    cells: Collection[Cell],
    marks_in_file: Callable[[], set[str]],
    options: ReadOptions,
    heading: str = "",
) -> Conventions:
    """The column's own evidence decides, then (for decimals) the file's, then the settings."""
    if column.kind == "weekdays":
        return Conventions(weeks=clocks.matching_languages(_texts(cells)))
    if column.kind not in (*_NUMBER_KINDS, *DATE_KINDS):
        return Conventions()
    texts = _texts(cells)
    marks = marks_of(column, texts)
    if not marks and any("." in text or "," in text for text in texts):
        marks = marks_in_file()
    orders = dates.evident_orders(texts) if column.kind in DATE_KINDS else set()
    mark = _only(marks) or options.decimal_mark
    if column.kind == "percent":
        return Conventions(mark, wholes=percents.evident_wholes(cells, mark))
    return Conventions(mark, _only(orders) or options.date_order, zone=zones.split_zone(heading)[1])


def marks_of(column: Column, cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that a column's text proves. A number cell proves none."""
    if column.kind not in _NUMBER_KINDS:
        return set()
    texts = {text for text in _texts(cells) if "." in text or "," in text}
    if column.kind == "amounts":  # Its names may hold digits, and its commas may be separators.
        texts = {text.rpartition(":")[2] for text in texts if ":" in text}
        return numerals.evident_marks(
            text for text in texts if numerals.is_bare_number(text.strip())
        )
    # Programs write the seconds of 0:01:30.5 and PT1.5S with a point in any language.
    texts = {text for text in texts if ":" not in text and not text.startswith("P")}
    if column.kind == "limit":
        texts = {text for text in texts if not dates.looks_like_date(text)}
    return numerals.evident_marks(texts)


def _texts(cells: Iterable[Cell]) -> set[str]:
    return {cell for cell in cells if isinstance(cell, str)}


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None
