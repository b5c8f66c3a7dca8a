"""How much of some work is done: `25 %`, 25, or 0.25 where the per cent format was lost."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from taktline.connector.cells.counts import share
from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, text_of
from taktline.model.schema.aliases import CHOICE_NAMES

_ALL = frozenset(map(fold, ("yes", "x", "done", "complete", "completed", *CHOICE_NAMES["yes"])))
_NOTHING = frozenset(map(fold, ("no", "not started", *CHOICE_NAMES["no"])))
_SPELLING = "Write it as 25 %."


def evident_wholes(cells: Iterable[Cell], mark: str | None) -> frozenset[int]:
    """What stands for the whole, by the bare numbers: 100 if one is above 1, and 1 if below."""
    wholes = set()
    for cell in {each for each in cells if each is not None and _is_bare(each)}:
        with suppress(CellError):
            if (number := share(cell, mark)) not in (0, 1):
                wholes.add(100 if number > 1 else 1)
    return frozenset(wholes)


def percent(cell: Cell, mark: str | None, wholes: frozenset[int]) -> Fraction | Assumed:
    """From 0 to 100. Further rows can leave a cell in doubt, but never give it another value."""
    text = text_of(cell)
    if not any(map(str.isdigit, text)):
        if fold(text) in _ALL | _NOTHING:
            return Fraction(100 if fold(text) in _ALL else 0)
        return Assumed(None, "warning", f'"{text}" is no per cent, so it is not read.', _SPELLING)
    number = share(cell, mark)
    if not _is_bare(cell):
        number *= 100
    elif 0 < number <= 1:
        if wholes == {1}:
            message = f"No number here is above 1, so {text} is read as {float(100 * number):g} %."
            return Assumed(100 * number, "warning", message, "Format the column as per cents.")
        if number < 1 or wholes != {100}:
            raise CellError(f"{text} may mean {text} % or {float(100 * number):g} %.", _SPELLING)
    if not 0 <= number <= 100:
        raise CellError(f"{text} is not from 0 to 100 %.", _SPELLING)
    return number


def _is_bare(cell: Cell) -> bool:
    return not text_of(cell).endswith(("%", "％"))
