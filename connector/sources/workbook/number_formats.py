"""What a workbook's cell means, given its number format: a date, a length of time, an id."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import partial

from openpyxl.styles.numbers import BUILTIN_FORMATS

from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, Shown, Unreadable, text_of
from taktline.connector.sources.units import UNITS

Converter = Callable[[float], Cell]

_LITERAL = r'"[^"]*"|\\.'
_DECORATION = re.compile(rf"({_LITERAL})|\[(?![hms]+])[^]]*]|[_*].|;.*", re.IGNORECASE)
_TOKEN = re.compile(rf"{_LITERAL}|general|.", re.IGNORECASE | re.DOTALL)
_PLACES = ("0", "#", "?", ".", ",", "general")
_ONE_WORD = re.compile(r"[\s(\[]*([^\W\d]+)[\s.:)\]]*")
_LONGEST_CODE = 255  # As in Excel.
_ISO_LENGTH = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?".replace("#", r"(\d+(?:\.\d*)?)")
)
# XML Spreadsheet 2003 and web pages give these names in place of a code.
_NAMED = {
    **dict.fromkeys(("short date", "medium date", "long date"), "yyyy-mm-dd"),
    **dict.fromkeys(("short time", "medium time", "long time"), "h:mm"),
    **dict.fromkeys(("general number", "standard", "scientific", "currency", "euro currency"), ""),
    **dict.fromkeys(("yes/no", "true/false", "on/off"), ""),
    "general date": "yyyy-mm-dd h:mm",
    "fixed": "0.00",
    "percent": "0%",
}
DAY_ZERO, DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
_LONGEST_CLOCK = 731  # Days. Beyond them, a number shown as a time of day is a date.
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
    """The function that makes a cell of a number with the format of this id."""
    code = custom.get(format_id) or BUILTIN_FORMATS.get(format_id) or _EAST_ASIAN.get(format_id, "")
    return converter_of(code, is_1904)


def converter_of(code: str, is_1904: bool = False) -> Converter:
    """The function that makes a cell of a number with this format code."""
    code = _NAMED.get(code.lower(), code)[:_LONGEST_CODE]
    code = _DECORATION.sub(lambda found: found[1] or "", code)
    bare = re.sub(_LITERAL, "", code).lower().replace("general", "#").strip()
    if "%" in bare:
        return percent
    if re.search("[ydhms]", bare) and not bare.startswith(("0", "#")):
        return _Dated(bare, is_1904)
    tokens = _TOKEN.findall(code)
    places = [at for at, token in enumerate(tokens) if token.lower() in _PLACES]
    digits = [at for at in places if tokens[at] not in ".,"]
    if not digits:
        return plain
    first, last = digits[0] - (tokens[digits[0] - 1 : digits[0]] == ["."]), digits[-1] + 1
    before, after = _unquoted(tokens[:first]), _unquoted(tokens[last:])
    pattern = tuple(
        each.lower() if each.lower() in _PLACES else each for each in tokens[first:last]
    )
    if "00" not in bare.partition(".")[0] and (unit := _unit(before, after)):
        return partial(_with_unit, unit)
    if "%" in before + after or re.search(r"e[-+]|\?/|/\?|#/#", bare):
        return plain
    return _Pattern(before, pattern, after)


def iso_cell(text: str, convert: Converter, day_zero: datetime | None = None) -> Cell:
    """A date, time or length of time in ISO 8601, as the same cell saved as a number would be.

    `day_zero` is the date of the number 0, where that is not as Excel counts.
    """
    dated = convert if isinstance(convert, _Dated) else None
    if parts := _ISO_LENGTH.fullmatch(text):
        days, hours, minutes, seconds = (float(each or 0) for each in parts.groups()[1:])
        days += (hours + minutes / 60 + seconds / 3600) / 24
        days = -days if parts[1] else days
        return dated(days) if dated else clock(days * 86400)
    if ":" in text[:4]:
        since = datetime.combine(DAY_ZERO, time.fromisoformat(text), None) - DAY_ZERO
    else:
        when = datetime.fromisoformat(text)
        if day_zero is None and when < datetime(1900, 3, 1, tzinfo=when.tzinfo):
            day_zero = datetime(1899, 12, 30 if (when.year, when.day) == (1899, 30) else 31)
        since = when.replace(tzinfo=None) - (day_zero or DAY_ZERO)
        if not 0 <= since.days < _LONGEST_CLOCK:
            return _tidied(when)
    return (dated or _Dated("h:mm", False))(since / timedelta(days=1))


def _unquoted(tokens: list[str]) -> str:
    return "".join(each[1:-1] if each[0] == '"' else each[-1] for each in tokens)


def _unit(before: str, after: str) -> str | None:
    """The unit of time beside the number. A capital letter in front, as in S1, begins an id."""
    word = _ONE_WORD.fullmatch(before + after)
    is_id = re.fullmatch("[A-Z]", before.strip(" .")) or (before.strip(" (") and after.strip(" )"))
    return word[1].lower() if word and not is_id and fold(word[1]) in UNITS else None


def _with_unit(unit: str, number: float) -> Cell:
    # A fourth decimal keeps 1.125 from being read as thousands.
    digits = re.sub(r"^[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", text_of(number))
    return f"{digits} {unit}"


@dataclass(frozen=True)
class _Pattern:
    """Places for digits, with text before, among and after them: `"WO-"000` or `000-000`."""

    before: str
    places: tuple[str, ...]
    after: str

    def __call__(self, number: float) -> Cell:
        if not 0 <= number < 1e15:
            return plain(number)
        digits = self._digits(number)
        around = self.before + self.after
        is_labelled = any(each.isalnum() for each in around)
        if digits is None and not is_labelled:
            return plain(number)
        if digits == text_of(number) and not is_labelled and "0" not in self.places:
            return plain(number)
        after = self.after if any(each.isalnum() for each in self.after) else ""
        return Shown(number, f"{self.before}{digits or text_of(number)}{after}".strip())

    def _digits(self, number: float) -> str | None:
        """The number in its places, or None if they round it or only group its thousands."""
        places = self.places
        if "," in places or "general" in places:
            return None
        point = places.index(".") if "." in places else len(places)
        decimals = [each for each in places[point + 1 :] if each in _PLACES]
        whole, _, fraction = (text := f"{number:.{len(decimals)}f}").partition(".")
        if float(text) != number:
            return None
        fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")
        shown, left = [], list(whole)
        for place in reversed(places[:point]):
            if place not in _PLACES:
                shown.append(_unquoted([place]))
            elif left or place == "0":
                shown.append(left.pop() if left else "0")
        return "".join([*left, *reversed(shown), f".{fraction}" if fraction else ""])


@dataclass(frozen=True)
class _Dated:
    """A format of dates or times, by its codes."""

    codes: str
    is_1904: bool

    def __call__(self, days: float) -> Cell:
        codes, epoch = self.codes, DAY_ZERO_1904 if self.is_1904 else DAY_ZERO
        try:
            length = timedelta(seconds=round(days * 86400, 3))
            is_clock = not re.search("[yd]|mmm", codes)
            if "[" in codes or (days < _LONGEST_CLOCK and is_clock and length.days):
                return length
            if not (length or is_clock):
                # What a formula makes of a blank date. With a time in it, it may be midnight too.
                return DAY_ZERO if "h" in codes else None
            if not length.days:
                return clock(length.total_seconds())
            # Excel counts a 29 February 1900 that never was.
            return _tidied(epoch + length + timedelta(days=days < 60 and not self.is_1904))
        except (OverflowError, ValueError):
            message = "The cell is formatted as a date, but its number is no date."
            return Unreadable(text_of(days), message, "Correct the number or the format.")


def _tidied(when: datetime) -> datetime:
    """Without the rounding error of a saved number: 09:59:59.9 is shown as 10:00, and means it."""
    if not when.microsecond or when.year == datetime.max.year:
        return when
    near = when + timedelta(seconds=0.5)
    if not near.second:
        return near.replace(microsecond=0)
    near = when + timedelta(microseconds=500)
    return near.replace(microsecond=near.microsecond // 1000 * 1000)
