"""What a source yields: grids of raw cells, with nothing interpreted yet."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple


@dataclass(frozen=True)
class Shown:
    """A number with the text that its format shows, which matters in an id: 10 as `0010`."""

    number: float
    text: str


@dataclass(frozen=True)
class Unreadable:
    """A cell with no usable value, such as `#REF!` or a formula that was never calculated."""

    text: str
    message: str
    remedy: str


class ExactTime(datetime):
    """A date whose time of day is meant, even if that is midnight."""


Cell = str | float | date | time | timedelta | Shown | Unreadable | None


class GridRow(NamedTuple):
    """A row of a grid. `number` counts from 1, as a spreadsheet does."""

    number: int
    cells: list[Cell]

    def at(self, index: int) -> Cell:
        """The cell in a column, which is blank beyond the row's end."""
        return self.cells[index] if index < len(self.cells) else None

    def __repr__(self) -> str:
        # Journals identify a dropped file by a digest of its rows' repr, so this must not change.
        return f"Line(number={self.number!r}, cells={self.cells!r})"


@dataclass(frozen=True)
class Grid:
    """A sheet, file or frame, without its empty rows. Blank cells are None.

    `is_delimited` says that only separators keep the cells in their columns. `is_broken` says
    that it could not be read, and that a finding says so. `merged_down` holds the column
    index and row number of each cell that takes its value from a merged cell above.
    """

    source: str | None
    name: str
    rows: list[GridRow]
    is_delimited: bool = False
    is_broken: bool = False
    merged_down: frozenset[tuple[int, int]] = frozenset()


def tidy(cell: Cell) -> Cell:
    """Text without the space around it, and None for no text."""
    return (cell.strip() or None) if isinstance(cell, str) else cell


def filled(rows: list[tuple[int, list[Cell]]]) -> list[GridRow]:
    """The numbered rows that hold anything."""
    return [GridRow(*row) for row in rows if any(cell is not None for cell in row[1])]


def text_of(cell: Cell) -> str:
    """A cell as its author sees it."""
    if isinstance(cell, Shown | Unreadable):
        return cell.text
    if isinstance(cell, float):
        return f"{cell:.15g}"  # All the digits that a spreadsheet keeps, and no binary noise.
    return "" if cell is None else str(cell)


def address(index: int, number: int) -> str:
    """`C7` for the column of index 2 in row 7."""
    letters = ""
    while index >= 0:
        index, letter = divmod(index, 26)
        letters, index = chr(ord("A") + letter) + letters, index - 1
    return f"{letters}{number}"
