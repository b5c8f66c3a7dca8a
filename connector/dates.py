"""Dates, times of day and days of the week."""

import re
from datetime import date, datetime, time, timedelta

from taktline.connector.grids import Cell, text_of
from taktline.connector.quantities import CellError

_FIRST_YEAR = 1970  # An earlier date is a small number in a date's format.
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T\s]+(.+))?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?:\s+(.+))?")
_CLOCK = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)?(?::00)?)?\s*([ap]m)?")
_RANGE = re.compile(r"[-–—]|\bto\b")
_LIST = re.compile(r"[;,\n]")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def looks_like_date(cell: Cell) -> bool:
    """Whether the cell is meant as a date, be it a valid one or not."""
    text = text_of(cell)
    return bool(isinstance(cell, date) or _YEAR_FIRST.match(text) or _YEAR_LAST.match(text))


def moment(cell: Cell) -> date | datetime:
    """A date with its time of day, or the date alone at midnight."""
    when = cell if isinstance(cell, date) else _from_text(text_of(cell))
    if when.year < _FIRST_YEAR:
        raise CellError(f"The year {when.year} is too early.", "Check the cell and its format.")
    return when.date() if isinstance(when, datetime) and when.time() == time() else when


def day(cell: Cell) -> date:
    """A date alone."""
    when = moment(cell)
    if isinstance(when, datetime):
        raise CellError("Only a whole day can stand here.", "Remove the time of day.")
    return when


def _from_text(text: str) -> datetime:
    fault = CellError(f'"{text}" is not a date.', "Write it as 2027-01-31 or 2027-01-31 14:00.")
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, of_month = map(int, parts.groups()[:3])
        hours = parts[4]
    elif parts := _YEAR_LAST.fullmatch(text):
        of_month, month, year, hours = int(parts[1]), int(parts[3]), int(parts[4]), parts[5]
        if parts[2] != "." and of_month != month and max(of_month, month) <= 12:
            raise CellError(f'In "{text}" the day and the month could be either.', fault.remedy)
        if parts[2] != "." and month > 12:
            of_month, month = month, of_month
    else:
        raise fault
    try:
        of_day = time.fromisoformat(re.sub(r"^(?=\d:)", "0", hours or "00:00"))
        return datetime.combine(date(year, month, of_month), of_day)
    except ValueError:
        raise fault from None


def clock(cell: Cell) -> time:
    """A time of day. 24:00 is midnight."""
    if isinstance(cell, timedelta) and timedelta(0) <= cell <= timedelta(days=1):
        cell = (datetime.min + cell).time()
    if isinstance(cell, time):
        nearest = datetime.combine(date.min, cell) + timedelta(seconds=30)
        return time(nearest.hour, nearest.minute)
    if parts := _CLOCK.fullmatch(text_of(cell).strip().lower()):
        hour, minute, half = int(parts[1]), int(parts[2] or 0), parts[3]
        if half and 1 <= hour <= 12:
            return time(hour % 12 + (12 if half == "pm" else 0), minute)
        if not half and (hour, minute) <= (24, 0):
            return time(hour % 24, minute)
    raise CellError(f'"{text_of(cell)}" is not a time of day.', "Write it as 08:00 or 16:30.")


def clock_ranges(cell: Cell) -> tuple[tuple[time, time], ...]:
    """Pairs of times, from `10:00-10:15; 12:00-12:30`."""
    ranges = []
    for piece in filter(str.strip, _LIST.split(text_of(cell))):
        ends = _RANGE.split(piece)
        if len(ends) != 2:
            message = f'"{piece.strip()}" is not a start and an end.'
            raise CellError(message, "Write it as 12:00-12:30, with ; between several.")
        ranges.append((clock(ends[0]), clock(ends[1])))
    return tuple(ranges)


def weekdays(cell: Cell) -> frozenset[int]:
    """Days from Monday as 0, from `Mon-Thu; Sat`. A range may run over the weekend."""
    fault = CellError(
        f'"{text_of(cell)}" is not a list of weekdays.', "Write it as Mon-Fri, or Mon; Wed; Sat."
    )
    days: set[int] = set()
    for piece in filter(str.strip, _LIST.split(text_of(cell).lower())):
        ends = [
            [index for index, name in enumerate(_WEEKDAYS) if name.startswith(word.strip(" ."))]
            for word in _RANGE.split(piece)
        ]
        if len(ends) > 2 or any(len(matches) != 1 for matches in ends):
            raise fault
        first, last = ends[0][0], ends[-1][0]
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    if not days:
        raise fault
    return frozenset(days)
