"""What a workbook's cell means, given its number format: a date, a length of time, an id."""

import math
import re
from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import partial

from openpyxl.styles.numbers import BUILTIN_FORMATS

from taktline.connector.sources.grids import Cell, Shown, Unreadable, text_of

Converter = Callable[[float], Cell]

_LITERAL = r'"[^"]*"|\\.'
_DECORATION = re.compile(rf"({_LITERAL})|\[(?![hms]+])[^]]*]|[_*].|;.*", re.IGNORECASE)
_DIGITS = re.compile(rf"((?:{_LITERAL})*)(0+)(?:\.(0+))?")
UNIT = re.compile(r"s|sec|min|mins|minutes|h|hrs?|hours|std|d|days?|jours|tage|días")
_EAST_ASIAN = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd") | dict.fromkeys(
    range(32, 36), "h:mm"
)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def error_cell(error: str | int) -> Unreadable:
    """A cell that shows an error, given as text or as the code in a binary workbook."""
    text = error if isinstance(error, str) else _ERRORS.get(error, "#N/A")
    return Unreadable(text, f"The cell shows the error {text}.", "Correct its formula.")


def unsaved(formula: str) -> Unreadable:
    """A formula that no spreadsheet program has calculated."""
    remedy = "Open the workbook in a spreadsheet program and save it, or type the value."
    return Unreadable(formula, "The formula has no saved value.", remedy)


def boolean_text(value: object) -> str:
    """A yes-or-no cell as it is shown."""
    return "TRUE" if value else "FALSE"


def plain(number: float) -> Cell:
    """A number with no format that matters."""
    if not math.isfinite(number):
        return error_cell("#NUM!")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def percent(number: float) -> Cell:
    """0.85, shown as 85%."""
    return Shown(number, f"{number * 100:.12g}%")


def clock(seconds: float) -> Cell:
    """A time of day, or a length of time where it cannot be one."""
    length = timedelta(seconds=round(seconds, 3))
    return length if length.days else (datetime.min + length).time()


def converter_for(format_id: int, custom: dict[int, str], is_1904: bool) -> Converter:
    """The function that makes a cell of a number with this format."""
    code = custom.get(format_id) or BUILTIN_FORMATS.get(format_id) or _EAST_ASIAN.get(format_id, "")
    code = _DECORATION.sub(lambda found: found[1] or "", code)
    bare = re.sub(_LITERAL, "", code).lower().replace("general", "#")
    if "%" in bare:
        return percent
    if re.search("[ydhms]", bare):
        return partial(_dated, bare, is_1904)
    if UNIT.fullmatch(unit := _unquoted(re.sub(r"(?i)general|[0#?.,]", "", code)).strip().lower()):
        return lambda number: f"{text_of(number)} {unit}"
    if digits := _DIGITS.fullmatch(code):
        decimals = len(digits[3] or "")
        width = len(digits[2]) + decimals + bool(decimals)
        return partial(_padded, _unquoted(digits[1]), f"0{width}.{decimals}f")
    return plain


def _unquoted(literal: str) -> str:
    return re.sub(r'["\\]', "", literal)


def _padded(prefix: str, spec: str, number: float) -> Cell:
    text = format(number, spec)
    return Shown(number, prefix + text) if float(text) == number else plain(number)


def _dated(codes: str, is_1904: bool, days: float) -> Cell:
    epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
    try:
        length = timedelta(seconds=round(days * 86400, 3))
        is_clock = not re.search("[yd]|mmm", codes)
        if "[" in codes or (days < 731 and is_clock and length.days):
            return length
        if not length.days:
            return clock(length.total_seconds()) if length else time()
        # Excel counts a 29 February 1900 that never was.
        return epoch + length + timedelta(days=days < 60 and not is_1904)
    except (OverflowError, ValueError):
        message = "The cell is formatted as a date, but its number is no date."
        return Unreadable(text_of(days), message, "Correct the number or the format.")
