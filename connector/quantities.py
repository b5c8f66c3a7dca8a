"""Numbers and lengths of working time, read exactly."""

import math
import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from taktline.connector.grids import Cell, Shown, text_of

UNITS = {
    spelling: unit
    for unit, spellings in {
        "s": "s sec secs second seconds",
        "min": "m mn min mins minute minutes",
        "h": "h hr hrs hour hours",
        "days": "d day days workingdays",
    }.items()
    for spelling in spellings.split()
}
_MINUTES_IN = {"s": Fraction(1, 60), "min": Fraction(1), "h": Fraction(60)}

LARGEST_NUMBER = 10**9
LONGEST_MINUTES = 5_000_000

_NUMBER = re.compile(r"\+?(\d{1,30}([.,]\d{0,30})?|[.,]\d{1,30})([eE][+-]?\d{1,2})?")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_NEGATIVE = re.compile(r"[-−]\s*[\d.,]")
_CLOCK = re.compile(r"(\d{1,9})\s*[:h]\s*([0-5]\d)(?::([0-5]\d))?")
_TERM = re.compile(r"([\d.,]+)\s*([a-z]+)\.?\s*")


class CellError(ValueError):
    """A cell does not hold what its column needs."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message)
        self.message, self.remedy = message, remedy


class WorkingTime(NamedTuple):
    """A length of time. Days stay apart, since their length depends on the station."""

    minutes: Fraction = Fraction(0)
    days: Fraction = Fraction(0)

    def exact(self, day_minutes: int) -> float:
        """In minutes, to a millionth: a third of an hour, as a cell holds it, is 20."""
        return round(float(self.minutes + self.days * day_minutes), 6)

    def rounded_up(self, day_minutes: int) -> int:
        """In whole minutes, for a time that is needed."""
        return math.ceil(self.exact(day_minutes))

    def rounded_down(self, day_minutes: int) -> int:
        """In whole minutes, for a time that is allowed."""
        return math.floor(self.exact(day_minutes))


def number(cell: Cell) -> Fraction:
    """A number of 0 or more, with a decimal point or comma."""
    text = text_of(cell.number if isinstance(cell, Shown) else cell)
    _refuse_negative(text)
    if not _NUMBER.fullmatch(text):
        raise CellError(f'"{text}" is not a number.', "Type a number, such as 2.")
    if _MAYBE_THOUSANDS.fullmatch(text):
        remedy = f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
        raise CellError(f'The comma in "{text}" may mark thousands or decimals.', remedy)
    value = Fraction(text.replace(",", "."))
    if value > LARGEST_NUMBER:
        raise CellError(f"{text} is too large.", f"Use at most {LARGEST_NUMBER}.")
    return value


def whole(cell: Cell) -> int:
    """A whole number of 0 or more."""
    value = number(cell)
    if value.denominator != 1:
        remedy = f"Use {math.floor(value)} or {math.ceil(value)}."
        raise CellError(f"{text_of(cell)} is not a whole number.", remedy)
    return int(value)


def is_bare_number(cell: Cell) -> bool:
    """Whether the cell holds a number with no unit."""
    return bool(_NUMBER.fullmatch(text_of(cell)))


def working_time(cell: Cell, unit: str) -> WorkingTime:
    """A length of time; `unit` is that of a bare number."""
    length = _length(cell, unit)
    if length.exact(24 * 60) > LONGEST_MINUTES:
        raise CellError(f'"{text_of(cell)}" is too long a time.', "Check the number and its unit.")
    return length


def _length(cell: Cell, unit: str) -> WorkingTime:
    remedy = "Write it as 1.5, 90 min, 1:30 or 2 days."
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell, tzinfo=None) - datetime.min
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
        _refuse_negative(f"{seconds} s")
        return WorkingTime(Fraction(seconds, 60))
    if isinstance(cell, date):
        raise CellError("This is a date, not a length of time.", f"Check its format. {remedy}")
    text = text_of(cell).lower()
    _refuse_negative(text)
    if is_bare_number(cell):
        return _sum([(number(cell), unit)])
    if clock := _CLOCK.fullmatch(text):
        return _sum([(Fraction(clock[i] or 0), u) for i, u in enumerate(("h", "min", "s"), 1)])
    terms = _TERM.findall(text[:100])
    if not terms or _TERM.sub("", text[:100]) or any(word not in UNITS for _, word in terms):
        raise CellError(f'"{text_of(cell)}" is not a length of time.', remedy)
    return _sum([(number(amount), UNITS[word]) for amount, word in terms])


def _sum(terms: list[tuple[Fraction, str]]) -> WorkingTime:
    minutes = days = Fraction(0)
    for amount, unit in terms:
        if unit == "days":
            days += amount
        else:
            minutes += amount * _MINUTES_IN[unit]
    return WorkingTime(minutes, days)


def _refuse_negative(text: str) -> None:
    if _NEGATIVE.match(text):
        raise CellError(f"{text} is negative.", "Use 0 or more.")
