"""Lengths of working time, read exactly."""

import math
import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from taktline.connector.cells.numerals import NUMERAL, is_bare_number, number, refuse_negative
from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, Shown, text_of
from taktline.connector.sources.units import UNITS

MINUTES_IN = {"s": Fraction(1, 60), "min": Fraction(1), "h": Fraction(60)}

LONGEST_MINUTES = 5_000_000

_LONGEST_TEXT = 100
_SPELLINGS = "Write it as 1.5, 90 min, 1:30 or 2 days."
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,9}) days?,? )?(?P<h>\d{1,9})\s*:\s*(?P<min>[0-5]\d)"
    r"(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?\s*(?P<word>[^\W\d]+)?\.?"
)
_ISO = re.compile(
    r"p(?=t?\d)(?:(?P<days>#)d)?(?:t(?:(?P<h>#)h)?(?:(?P<min>#)m)?(?:(?P<s>#)s)?)?".replace(
        "#", r"\d{1,9}(?:[.,]\d+)?"
    )
)
_TERM = re.compile(rf"({NUMERAL})\s*([^\W\d]+)\.?,?\s*(?:(?:and|y|et|und)\s+)?")
_WORD = re.compile(r"[^\W\d]+")
_BARE_MINUTES = re.compile(r"[0-5]\d")
_FIRST_DAYS = re.compile(r"(?:1899-12-3[01]|1900-0[1-9]-[0-2]\d)[ T](?:[01]\d|2[0-3])(?::[0-5]\d)+")

Terms = list[tuple[Fraction, str]]


class WorkingTime(NamedTuple):
    """A length of time. Days are kept separate, since their length depends on the station."""

    minutes: Fraction = Fraction(0)
    days: Fraction = Fraction(0)

    def exact(self, day_minutes: int) -> float:
        """In minutes, to a millionth: a third of an hour, as a cell holds it, is 20."""
        return round(
            float(self.minutes + self.days * day_minutes if self.days else self.minutes), 6
        )

    def rounded_up(self, day_minutes: int) -> int:
        """In whole minutes, for a time that work needs."""
        return math.ceil(self.exact(day_minutes))

    def rounded_down(self, day_minutes: int) -> int:
        """In whole minutes, for a limit such as a cycle time."""
        return math.floor(self.exact(day_minutes))


def working_time(cell: Cell, unit: str, mark: str | None) -> WorkingTime | Assumed:
    """A length of time; `unit` is that of a bare number, and `mark` the decimal mark."""
    text = text_of(cell)
    if _FIRST_DAYS.fullmatch(text[:19]):
        return _since_day_zero(text)
    if isinstance(cell, Shown) and (word := _WORD.search(text)):
        return _labelled(cell, word[0], unit)
    minutes = days = Fraction(0)
    for amount, its_unit in _terms(cell, unit, mark):
        if its_unit == "days":
            days += amount
        else:
            minutes += amount * MINUTES_IN[its_unit]
    length = WorkingTime(minutes, days)
    if length.exact(24 * 60) > LONGEST_MINUTES:
        raise CellError(f'"{text}" is too long a time.', "Check the number and its unit.")
    return length


def _labelled(cell: Shown, word: str, unit: str) -> WorkingTime | Assumed:
    """A number whose format shows words with it, of which the first may be its unit."""
    shown = UNITS.get(fold(word))
    length = working_time(cell.number, shown or unit, ".")
    if shown and _TERM.fullmatch(cell.text):
        return length
    message = f'{text_of(cell.number)}, shown as "{cell.text}", is read in {shown or unit}.'
    return Assumed(length, "warning", message, f"If that is not meant: {_SPELLINGS}")


def _since_day_zero(text: str) -> WorkingTime | Assumed:
    """Spreadsheets hold 36 hours as noon on their day 1, which is 1 January 1900."""
    try:
        when = datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise CellError(f'"{text}" is not a length of time.', _SPELLINGS) from None
    if when.year < 1900:
        return WorkingTime(_seconds(when - datetime.combine(when, time())) / 60)
    zero = datetime(1899, 12, 31 if when.month < 3 else 30)  # They count a 29 February 1900.
    minutes = _seconds(when - zero) / 60
    message = f"The date {text} is read as {float(minutes / 60):g} h, as a spreadsheet counts."
    remedy = "If that is not meant, format the cell as a number or as [h]:mm."
    return Assumed(WorkingTime(minutes), "warning", message, remedy)


def _seconds(length: timedelta) -> Fraction:
    """To the millisecond, which is all that a spreadsheet keeps."""
    return Fraction(round(length / timedelta(milliseconds=1)), 1000)


def _terms(cell: Cell, unit: str, mark: str | None) -> Terms:
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell, tzinfo=None) - datetime.min
    if isinstance(cell, timedelta):
        refuse_negative(f"{float(_seconds(cell)):g} s")
        return [(_seconds(cell), "s")]
    if isinstance(cell, date):
        raise CellError("This is a date, not a length of time.", f"Check its format. {_SPELLINGS}")
    if is_bare_number(cell):
        return [(number(cell, mark), unit)]
    refuse_negative(text_of(cell))
    text = text_of(cell).lower().removesuffix("?").strip()  # MS Project marks an estimate so.
    if len(text) <= _LONGEST_TEXT and (terms := _fixed_form(text, unit) or _in_words(text, mark)):
        return terms
    raise CellError(f'"{text_of(cell)}" is not a length of time.', _SPELLINGS)


def _fixed_form(text: str, unit: str) -> Terms:
    """`1:30`, `PT1H30M` or `1 day 02:00:00`. Programs write these, and their day has 24 hours."""
    parts = _CLOCK.fullmatch(text) or _ISO.fullmatch(text)
    if not parts:
        return []
    amounts = {key: value for key, value in parts.groupdict().items() if value}
    if word := amounts.pop("word", None):
        unit = UNITS.get(fold(word), "")
        if unit == "min" and amounts.keys() == {"h", "min"}:
            amounts = {"min": amounts["h"], "s": amounts["min"]}
        elif unit != "h":
            return []
    elif ":" in text and unit in ("min", "s") and amounts.keys() == {"h", "min"}:
        raise CellError(
            f'Among times in {unit}, "{text}" may be hours and minutes, or minutes and seconds.',
            f"Write {text} h or {text} min.",
        )
    exact = {key: Fraction(value.replace(",", ".")) for key, value in amounts.items()}
    return [(value * 24, "h") if key == "days" else (value, key) for key, value in exact.items()]


def _in_words(text: str, mark: str | None) -> Terms:
    """`2 days`, `1 h 30 min` or `1h30`."""
    terms: Terms = []
    position = 0
    while (term := _TERM.match(text, position)) and (unit := UNITS.get(fold(term[2]))):
        terms.append((number(term[1], mark), unit))
        position = term.end()
    if terms and terms[-1][1] == "h" and _BARE_MINUTES.fullmatch(text, position):
        return [*terms, (Fraction(text[position:]), "min")]
    return terms if position == len(text) else []
