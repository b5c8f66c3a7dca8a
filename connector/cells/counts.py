"""Lists of small whole numbers, and shares."""

import re
from datetime import date, time, timedelta
from fractions import Fraction

from taktline.connector.cells.numerals import number
from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.sources.grids import Cell, Shown, text_of
from taktline.connector.sources.limits import MOST_STATIONS
from taktline.model.wording import listed

_DASH = re.compile(r"\s*(?:[-–—]|\.\.|to|bis)\s*")
_DIVIDER = re.compile(r"[\s;,.]+")
_SEVERAL = re.compile(r"\d,\s*\d+\s*[;\n]\s*\d|\d\s*[;\n]\s*\d+,\s*\d")  # As in 2,1; 1,2.
_PIECE = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")


def counts(cell: Cell) -> tuple[int, ...] | Assumed:
    """A list such as `2,1`, which is never read as a decimal."""
    return _with_note(cell, layout_of(cell))


def layout_of(cell: Cell) -> tuple[int, ...]:
    """A line's layout, such as `2,1`: as `counts`, but with no note. Raises CellError."""
    remedy = "Write whole numbers from 1, as in 2,1."
    spans = _spans(cell, remedy)
    if any(len(span) > 1 for span in spans):
        raise CellError(f'"{text_of(cell)}" is a range, not a list.', remedy)
    if isinstance(cell, str) and _SEVERAL.search(cell):
        message = f'"{cell}" looks like several layouts.'
        raise CellError(message, "Write one, as in 2,1. To compare several, repeat --layout.")
    return tuple(span[0] for span in spans)


def ranges(cell: Cell) -> tuple[int, ...] | Assumed:
    """`1-3; 5`, as every number that it covers."""
    spans = _spans(cell, "Write station numbers from 1, as in 1-3; 5.")
    return _with_note(cell, tuple(sorted(set[int]().union(*spans))))


def share(cell: Cell, mark: str | None) -> Fraction:
    """`0.85` or `85 %`."""
    if isinstance(cell, str) and cell.endswith("%"):
        return number(cell[:-1].strip(), mark) / 100
    return number(cell, mark)


def _spans(cell: Cell, remedy: str) -> list[range]:
    if isinstance(cell, date | time | timedelta):
        message = "The spreadsheet has turned this list into a date or a time."
        raise CellError(message, f"Format the cell as text. {remedy}")
    text = text_of(cell.number if isinstance(cell, Shown) else cell)
    spans = []
    for piece in _DIVIDER.split(_DASH.sub("-", text.strip("()[] ;,"))):
        ends = _PIECE.fullmatch(piece)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not span or not span[0]:
            raise CellError(f'"{text}" is not a list of whole numbers from 1.', remedy)
        if span[-1] > MOST_STATIONS:
            raise CellError(f"{span[-1]} is beyond the limit of {MOST_STATIONS:,}.", remedy)
        spans.append(span)
    return spans


def _with_note(cell: Cell, numbers: tuple[int, ...]) -> tuple[int, ...] | Assumed:
    if isinstance(cell, str) or len(numbers) == 1:
        return numbers
    text = listed(map(str, numbers), most=None, separator="; ")
    message = f"The number {text_of(cell)} is read as the list {text}."
    return Assumed(numbers, "note", message, "Format the cell as text to keep a list as typed.")
