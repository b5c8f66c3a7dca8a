"""The time zone that a heading gives its moments, as in `Actual start (UTC)`."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from taktline.connector.cells.outcomes import Assumed
from taktline.connector.sources.grids import Cell

# People write these all the year round, so each stands for its region's clocks.
_REGIONS = {
    word: region
    for region, words in {
        "Europe/Paris": "cet cest mez mesz",
        "Europe/Athens": "eet eest",
        "Europe/Lisbon": "wet west",
        "America/New_York": "et est edt",
        "America/Chicago": "cdt",
        "America/Denver": "mdt",
        "America/Los_Angeles": "pst pdt",
        "Asia/Tokyo": "jst",
        "Asia/Seoul": "kst",
        "Asia/Singapore": "sgt",
        "Australia/Sydney": "aedt",
    }.items()
    for word in words.split()
}
_AMBIGUOUS = "cst mst ist bst ast aest"
_OFFSET = r"(?:(?:utc|gmt) ?)?([-+−]) ?(1[0-4]|0?\d)(?::?([0-5]\d))?"
_AREA = r"(?:africa|america|antarctica|asia|atlantic|australia|europe|indian|pacific|us|etc)/"
_WORDS = "|".join(("utc", "gmt", "zulu", *_REGIONS, *_AMBIGUOUS.split()))
_NAME = rf"{_WORDS}|{_AREA}[-+\w/ ]+?"
_IN_HEADING = (
    re.compile(rf"(?i)(.+?)[(\[](?:.*?[,;] ?|[ie]n )?({_OFFSET}|z|{_NAME})(?: time)?[)\]]\W*"),
    re.compile(rf"(?i)(.+?)(?:[ _][ie]n)?[ _,]+((?=utc|gmt){_OFFSET}|{_NAME})"),
    re.compile(r"(.+[a-z])(UTC|Utc|GMT)"),
    re.compile(r"(?i)(?=(?:utc|gmt)[ _](.+))(utc|gmt).+"),
)
_LONGEST_HEADING = 120


@lru_cache(maxsize=1024)
def split_zone(heading: str) -> tuple[str, str | None]:
    """A heading without the zone that it names, and that zone as it is written."""
    for form in _IN_HEADING if len(heading) <= _LONGEST_HEADING else ():
        if parts := form.fullmatch(heading):
            return parts[1].strip(), parts[2]
    return heading, None


def in_zone(when: date, cell: Cell, written: str) -> date | Assumed:
    """A cell's moment in a heading's zone. A date alone stays a day, and its own offset counts."""
    is_midnight = not isinstance(when, datetime)
    has_time = isinstance(cell, datetime) or (isinstance(cell, str) and ":" in cell)
    if (is_midnight and not has_time) or getattr(when, "tzinfo", None):
        return when
    if (zone := _zone(written)) is None:
        message = f'"{written}" names no one time zone, so these are read as local times.'
        return Assumed(when, "warning", message, "Write it as UTC+01:00 or Europe/Paris.")
    clock = when if isinstance(when, datetime) else datetime.combine(when, time())
    moment = clock.replace(tzinfo=timezone(zone.utcoffset(clock) or timedelta()))
    if is_midnight and isinstance(cell, datetime):
        message = f"This is read as 00:00 {written}, and not as a whole day."
        return Assumed(moment, "warning", message, "For days, take the zone out of the heading.")
    return moment


@lru_cache(maxsize=64)
def _zone(written: str) -> tzinfo | None:
    word = written.casefold().replace(" ", "_")
    if word in ("utc", "gmt", "zulu", "z"):
        return UTC
    if parts := re.fullmatch(_OFFSET, written.casefold()):
        ahead = timedelta(hours=int(parts[2]), minutes=int(parts[3] or 0))
        return timezone(ahead if parts[1] == "+" else -ahead)
    name = _zone_names().get(word) if "/" in word else _REGIONS.get(word)
    return ZoneInfo(name) if name else None


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}
