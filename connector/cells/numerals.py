"""Numbers as people write them, read exactly."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction

from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.sources.grids import Cell, Shown, text_of

LARGEST_NUMBER = 10**9

# A run of digits with any marks inside it. `number` says whether it makes sense.
NUMERAL = r"(?:\d{1,3}(?:[\s'’]\d{3}(?!\d))+(?:[.,]\d+)?|[.,]?\d[\d.,]*)"

_PLAIN = re.compile(r"(?=[.,]?\d)\d{0,30}(?P<mark>[.,])?\d{0,30}(?:[eE][+-]?\d{1,2})?")
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<group>[.,\s'’])\d{3}(?:(?P=group)\d{3}){0,9}"
    r"(?:(?!(?P=group))(?P<mark>[.,])\d{0,30})?"
)
_NUMERALS = re.compile(NUMERAL)
_NEGATIVE = re.compile(r"[-−–]\s*[\d.,P].*|\d[\d.,\s]*[-−]|\(\d[\d.,\s]*\)", re.DOTALL)
_CURRENCY = re.compile(r"^(?:[$€£]|EUR|USD|GBP|CHF) ?| ?(?:[$€£]|EUR|USD|GBP|CHF)$")
_RANGE = re.compile(rf"({NUMERAL}?)\s*(?:[-–—]|\.\.|to|bis|[aà])\s*({NUMERAL})")
_OTHER_MARK = {".": ",", ",": "."}


def evident_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove: `1,5` and `1.000.000` both prove a comma."""
    marks: set[str] = set()
    for text in texts:
        for numeral in _NUMERALS.findall(text) if "." in text or "," in text else ():
            readings = _readings(numeral.rstrip(".,"))
            if len(readings) == 1:
                marks |= readings.keys()
    return marks - {""}


def _readings(text: str) -> dict[str, str]:
    """The numbers that a text may mean, as Python literals, by the decimal mark each assumes."""
    readings = {}
    if parts := _PLAIN.fullmatch(text):
        readings[parts["mark"] or ""] = text.replace(",", ".")
    if parts := _GROUPED.fullmatch(text):
        mark = parts["mark"] or _OTHER_MARK.get(parts["group"], "")
        readings[mark] = text.replace(parts["group"], "").replace(",", ".")
    return readings


def is_bare_number(cell: Cell) -> bool:
    """Whether the cell holds a number with no unit."""
    return bool(_readings(text_of(cell).removeprefix("+")))


def refuse_negative(text: str) -> None:
    """Raises CellError for `-5`, and for `5-` and `(5)` as ERPs and accountants write it."""
    if _NEGATIVE.fullmatch(text):
        raise CellError(f"{text} is negative.", "Use 0 or more.")


def number(cell: Cell, mark: str | None) -> Fraction:
    """A number of 0 or more. `mark` is the decimal mark for a text that could have either."""
    text = text_of(cell.number if isinstance(cell, Shown) else cell)
    refuse_negative(text)
    readings = _readings(text.removeprefix("+"))
    if not readings:
        raise CellError(f'"{text}" is not a number.', "Type a number, such as 2.")
    chosen = mark if isinstance(cell, str) else "."
    if len(readings) > 1 and chosen is None:
        small, large = sorted(readings.values(), key=float)
        raise CellError(
            f'The mark in "{text}" may stand for thousands or decimals.',
            f"Write {large} or {small}0, or give decimal_mark in the settings.",
        )
    value = Fraction(readings.get(chosen or "") or next(iter(readings.values())))
    if value > LARGEST_NUMBER:
        raise CellError(f"{text} is too large.", f"Use at most {LARGEST_NUMBER}.")
    return value


def amount(cell: Cell, mark: str | None) -> float:
    """A number that may be money."""
    return float(number(_CURRENCY.sub("", cell) if isinstance(cell, str) else cell, mark))


def whole(cell: Cell, mark: str | None) -> int:
    """A whole number of 0 or more."""
    value = number(cell, mark)
    if value.denominator != 1:
        remedy = f"Use {math.floor(value)} or {math.ceil(value)}."
        raise CellError(f"{text_of(cell)} is not a whole number.", remedy)
    return int(value)


def crew(cell: Cell, mark: str | None) -> tuple[int, int] | Assumed:
    """The smallest and largest crew, from a size, a range or an average."""
    if isinstance(cell, str) and (ends := _RANGE.fullmatch(cell.lower())):
        fewest, most = whole(ends[1], mark), whole(ends[2], mark)
        if fewest > most:
            raise CellError(f'The range "{cell}" runs backwards.', f"Write {most}-{fewest}.")
        return fewest, most
    size = number(cell, mark)
    if size.denominator == 1:
        return int(size), int(size)
    # An average below 1 still needs one person.
    fewest, most = max(1, math.floor(size)), math.ceil(size)
    sizes = f"{fewest} to {most}" if fewest < most else most
    message = f"The average crew {text_of(cell)} is read as {sizes} operators."
    return Assumed((fewest, most), "note", message, "Give a whole number to fix the crew.")
