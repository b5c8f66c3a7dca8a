"""Times of day and days of the week, in English, Spanish, French and German."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from taktline.connector.cells.outcomes import CellError
from taktline.connector.names import fold, unaccented
from taktline.connector.sources.grids import Cell, Shown, text_of

Week = tuple[str, ...]

WEEKS: tuple[Week, ...] = tuple(
    tuple(names.split())
    for names in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    )
)
_OTHER_NAMES = {"x": "miercoles", "sonnabend": "samstag", "weds": "wednesday"}
_DAY_SETS = {
    word: days
    for days, words in {
        range(7): "daily everyday all diario todoslosdias touslesjours taglich",
        range(5): "weekdays ensemaine wochentags",
        range(5, 7): "weekend weekends findesemana wochenende",
    }.items()
    for word in words.split()
}

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)"
    r"(?:(?:[:.]|\s*h\s*|\s*uhr\s*|(?<=\d\d))(?P<minute>[0-5]\d)"
    r"(?::?(?P<second>[0-5]\d)(?:[.,]\d+)?)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|h|hrs?|uhr|horas|heures)?"
)
_NAMED_HOURS = dict.fromkeys(("noon", "mediodia", "midi", "mittag"), "12") | dict.fromkeys(
    ("midnight", "medianoche", "minuit", "mitternacht"), "0"
)
_PART_OF_A_DAY = re.compile(r"0[.,]\d{1,30}")
_MAYBE_DECIMAL = re.compile(r"\d\d?\.(?:25|50)")
_RANGE = re.compile(r"\s*(?:[-–—−]|\b(?:to|through|thru|al?|au|hasta|bis)\b)\s*")
_FROM = re.compile(r"\b(?:from|de|du|von)\s")
_LIST = re.compile(r"[;,/&+|\n]|\b(?:and|y|et|und)\b")
_DAY_SECONDS = 24 * 60 * 60


def seconds_of_day(text: str) -> int | None:
    """The seconds since midnight of a time such as `14:00`, `14h30` or `2 pm`, if it is one."""
    text = unaccented(text).strip()
    parts = _CLOCK.fullmatch(_NAMED_HOURS.get(text, text))
    if not parts:
        return None
    hour, minute, second = (int(parts[key] or 0) for key in ("hour", "minute", "second"))
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    seconds = (hour * 60 + minute) * 60 + second
    return seconds if seconds <= _DAY_SECONDS else None


def clock(cell: Cell) -> time:
    """A time of day, to the nearest minute. 24:00 is midnight."""
    seconds = _seconds(cell)
    if seconds is None or not 0 <= seconds <= _DAY_SECONDS:
        raise CellError(f'"{text_of(cell)}" is not a time of day.', "Write it as 08:00 or 16:30.")
    return time(*divmod(int(seconds + 30) // 60 % (24 * 60), 60))


def _seconds(cell: Cell) -> float | None:
    if isinstance(cell, datetime) and cell.year <= 1970:  # A time alone, on some system's day 0.
        cell = cell.time()
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell, tzinfo=None) - datetime.min
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    text = text_of(cell).strip()
    if _PART_OF_A_DAY.fullmatch(text):  # A time cell that has lost its format.
        minutes = float(text.replace(",", ".")) * 24 * 60
        return round(minutes) * 60 if abs(minutes - 5 * round(minutes / 5)) < 0.1 else None
    is_decimal = "." in text and not isinstance(cell, str | Shown)
    return None if is_decimal or _MAYBE_DECIMAL.fullmatch(text) else seconds_of_day(text)


def _items(text: str) -> list[str]:
    """The items of a list, with a hyphen for every way to write a range."""
    pieces = _LIST.split(_FROM.sub("", unaccented(text)))
    return [_RANGE.sub("-", piece.strip()) for piece in pieces if piece.strip()]


def clock_ranges(cell: Cell) -> tuple[tuple[time, time], ...]:
    """Pairs of times, from `10:00-10:15; 12:00-12:30`."""
    ranges = []
    for piece in _items(re.sub(r"(?i)\b([ap])\.\s?m\.?", r"\1m", text_of(cell))):
        ends = piece.split("-")
        if len(ends) != 2:
            message = f'"{piece}" is not a start and an end.'
            raise CellError(message, "Write it as 12:00-12:30, with ; between several.")
        first, last = map(clock, ends)
        if ends[1].endswith("pm") and not ends[0].endswith("m") and first.hour < last.hour - 11:
            first = first.replace(hour=first.hour + 12)  # 3:00-3:15 pm
        ranges.append((first, last))
    return tuple(ranges)


def days_named(word: str, week: Week) -> list[int]:
    """The days of one language's week that a word, or the start of one, may mean."""
    word = fold(word)
    word = _OTHER_NAMES.get(word, word)
    return [index for index, name in enumerate(week) if word and f"{name}s".startswith(word)]


def _days(text: str, week: Week) -> frozenset[int]:
    """No days if the text is not in this language."""
    if fold(text) in _DAY_SETS:
        return frozenset(_DAY_SETS[fold(text)])
    days: set[int] = set()
    for piece in " ".join(_items(text)).split():
        ends = [days_named(word, week) for word in piece.split("-")]
        if len(ends) > 2 or any(len(matches) != 1 for matches in ends):
            return frozenset()
        first, last = ends[0][0], ends[-1][0]
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return frozenset(days)


def matching_languages(texts: Iterable[str]) -> tuple[Week, ...]:
    """The languages in which all these lists of weekdays can be read, else every language."""
    every = list(texts)
    return tuple(week for week in WEEKS if all(_days(text, week) for text in every)) or WEEKS


def weekdays(cell: Cell, weeks: Iterable[Week]) -> frozenset[int]:
    """Days from Monday as 0, from `Mon-Thu; Sat`. A range may run over the weekend."""
    text = text_of(cell)
    meanings = {days for week in weeks if (days := _days(text, week))}
    if len(meanings) > 1:
        message = f'"{text}" means other weekdays in other languages.'
        raise CellError(message, "Write the days in full.")
    if not meanings:
        message = f'"{text}" is not a list of weekdays.'
        raise CellError(message, "Write it as Mon-Fri, or Mon; Wed; Sat.")
    return meanings.pop()
