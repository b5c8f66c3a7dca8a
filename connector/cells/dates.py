"""Dates, with or without a time of day."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import NamedTuple

from taktline.connector.cells.clocks import WEEKS, days_named, seconds_of_day
from taktline.connector.cells.outcomes import CellError
from taktline.connector.names import unaccented
from taktline.connector.sources.grids import Cell, ExactTime, text_of

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_FIRST_YEAR = 1970  # An earlier date is a small number in a date's format.
_SERIALS = (30_000, 2_958_466)  # 1982 to 9999; as hours, that is fifteen years of work or more.
_DAY_ZERO = datetime(1899, 12, 30)
_RECENT = 20  # Two digits from here on may be the year of a plan.
_SPELLING = "Write it as 2027-01-31 or 2027-01-31 14:00."
_MONTHS = (
    "january enero janvier januar janner",
    "february febrero fevrier februar",
    "march marzo mars marz maerz mrz",
    "april abril avril",
    "may mayo mai",
    "june junio juin juni",
    "july julio juillet juli",
    "august agosto aout",
    "september septiembre setiembre septembre",
    "october octubre octobre oktober",
    "november noviembre novembre",
    "december diciembre decembre dezember",
)
_MONTHS_BY_START = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # June or July.
}

_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?"
_MONTH = r"(?P<month>[a-z]{3,})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_GAP = r"[-./,\s]*(?:(?:del?|of)\s+)?"
_TIME = r"(?:(?:t|,?\s+)(?:(?:at|a las?|a|um)\s+)?(?P<time>\d.*))?"
_WEEKDAY = r"(?:(?P<weekday>[a-z]{2,})[.,\s]+(?:(?:den|der|the)\s+)?)??"
_FORMS = tuple(
    re.compile(_WEEKDAY + form + _TIME)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3,})[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?" + _YEAR,
        r"(?P<year>(?:19|2\d|99)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?P<digits>\d{4}|\d{6})?",
        _DAY + _GAP + _MONTH + _GAP + _YEAR,
        _MONTH + _GAP + _DAY + r"[-./,\s]+" + _YEAR,
    )
)
_OFFSET = re.compile(r"\s*(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]\d):?([0-5]\d)?)$")
_SERIAL = re.compile(r"\d{5,7}(?:[.,]\d+)?")
_NO_DATE = re.compile(r"(?:0{8}|00[-/.]00[-/.]0000|0000[-/.]00[-/.]00)(?:[ T]?[0:]+)?")


class _ParsedDate(NamedTuple):
    """The dates that a text may mean, by order of day and month ("" if it has just one)."""

    days: dict[str, date]
    parts: dict[str, str]


def is_no_date(cell: Cell) -> bool:
    """Whether the cell is a date of zeros, which ERPs write for none."""
    return bool(_NO_DATE.fullmatch(text_of(cell)))


def serial(cell: Cell) -> float | None:
    """The number in the cell, if it may be a spreadsheet's serial number for a date."""
    text = text_of(cell)
    number = float(text.replace(",", ".")) if _SERIAL.fullmatch(text) else 0
    return number if _SERIALS[0] <= number < _SERIALS[1] else None


def looks_like_date(cell: Cell) -> bool:
    """Whether the cell is a date or spells one, be it valid or not."""
    return isinstance(cell, date) or _parse_date(text_of(cell)) is not None


def _parse_date(text: str) -> _ParsedDate | None:
    if not 6 <= len(text) <= 100:
        return None
    text = " ".join(unaccented(text).split())
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = {key: value for key, value in match.groupdict().items() if value}
            if "first" in parts or _month(parts["month"]) is not None:
                return _ParsedDate(_days(parts), parts)
    return None


def _month(text: str) -> int | None:
    return int(text) if text.isdigit() else _MONTHS_BY_START.get(text)


def _days(parts: dict[str, str]) -> dict[str, date]:
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000  # Plans look ahead, and 31.12.99 stands for no limit.
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        orders = {DAY_FIRST: (second, first), MONTH_FIRST: (first, second)}
    else:
        orders = {"": (_month(parts["month"]) or 0, int(parts["day"]))}
    days = {}
    for order, (month, of_month) in orders.items():
        with suppress(ValueError):
            days[order] = date(year, month, of_month)
    if word := parts.get("weekday"):
        named = {index for week in WEEKS for index in days_named(word, week)}
        days = {order: each for order, each in days.items() if each.weekday() in named}
    return days


def evident_orders(texts: Iterable[str]) -> set[str]:
    """The orders of day and month that these texts prove."""
    orders: set[str] = set()
    for written in filter(None, map(_parse_date, texts)):
        if len(written.days) == 1:
            orders |= written.days.keys()
    return orders - {""}


def may_be_swapped(cells: Collection[Cell]) -> bool:
    """Whether a spreadsheet seems to have swapped day and month on import.

    It then makes date cells of the days up to the 12th, and leaves the others as text.
    """
    made = [cell for cell in cells if isinstance(cell, date)]
    if any(each.day > 12 for each in made) or all(each.day == each.month for each in made):
        return False
    left = [each for cell in cells if isinstance(cell, str) and (each := _parse_date(cell))]
    return bool(left) and all("first" in each.parts and len(each.days) == 1 for each in left)


def moment(cell: Cell, order: str | None) -> date | datetime:
    """A date with its time of day, or the date alone at midnight."""
    if isinstance(cell, date):
        when = cell
    elif number := serial(cell):
        when = _DAY_ZERO + timedelta(seconds=min(round(number * 86400), _SERIALS[1] * 86400 - 1))
    else:
        when = _from_text(text_of(cell), order)
    if when.year < _FIRST_YEAR:
        if isinstance(when, datetime) and 0 <= (when.replace(tzinfo=None) - _DAY_ZERO).days <= 2:
            raise CellError(f'"{when:%H:%M}" is a time of day with no date.', _SPELLING)
        raise CellError(f"The year {when.year} is too early.", "Check the cell and its format.")
    if isinstance(when, ExactTime):
        return datetime.combine(when, when.time())
    return when.date() if isinstance(when, datetime) and when.time() == time() else when


def day(cell: Cell, order: str | None) -> date:
    """A date alone."""
    when = moment(cell, order)
    if isinstance(when, datetime):
        raise CellError("Only a whole day can stand here.", "Remove the time of day.")
    return when


def _from_text(text: str, order: str | None) -> datetime:
    written = _parse_date(text)
    if not (written or text.isdigit()) and (seconds_of_day(text) is not None or text[:2] == "0."):
        raise CellError(f'"{text}" is a time of day with no date.', _SPELLING)
    if not (written and written.days):
        on_that_day = " on that weekday" if written and "weekday" in written.parts else ""
        raise CellError(f'"{text}" is not a date{on_that_day}.', _SPELLING)
    hours, zone = written.parts.get("time") or written.parts.get("digits", "0"), None
    if offset := _OFFSET.search(hours):
        ahead = timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        hours = hours[: offset.start()]
        zone = timezone(-ahead if offset[1] == "-" else ahead) if ahead else UTC
    seconds = seconds_of_day(hours)
    if seconds is None:
        raise CellError(f'"{text}" is not a date and a time of day.', _SPELLING)
    midnight = datetime.combine(_chosen(text, written, order), time(), zone)
    # 24:00 must stay on its day: the next midnight would stand for the whole of the next day.
    return midnight + timedelta(seconds=min(seconds, 86399))


def _chosen(text: str, written: _ParsedDate, order: str | None) -> date:
    days, parts = written
    may_start_with_year = (
        len(parts["year"]) == 2
        and "weekday" not in parts
        and int(parts.get("first", 0)) >= _RECENT
        and 1 <= int(parts["year"]) <= (31 if parts["mark"] == "-" else _RECENT - 1)
        and parts["first"] != parts["year"]
    )
    if may_start_with_year:
        raise CellError(f'In "{text}" the year could be first or last.', _SPELLING)
    if len(set(days.values())) == 1:
        return next(iter(days.values()))
    if parts["mark"] == "." and order is None:
        return days[DAY_FIRST]
    if order not in days:
        remedy = f"{_SPELLING} Or give date_order in the settings."
        raise CellError(f'In "{text}" the day and the month could be either.', remedy)
    return days[order]
