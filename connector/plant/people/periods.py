"""The From and Until of a row."""

import re
from datetime import date, datetime, time, tzinfo

from taktline.connector.tables.rows import Row

_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00)?$")


def read_period(row: Row, zone: tzinfo) -> dict[str, date]:
    """A record's `since` and `until`. An Until before the From is an error."""
    since, until = row.get("From"), row.get("Until")
    if isinstance(since, datetime) and until and _is_typed_midnight(row):
        # Beside an exact From, 00:00 is a time too, and not the whole of the day that it begins.
        until = row.values["Until"] = datetime.combine(until, time(), since.tzinfo)
    if since and until and _instant(until, time.max, zone) <= _instant(since, time.min, zone):
        message = f"The Until must come after the From, which is {row.text('From')}."
        row.error("Until", message, "Swap them, or correct one. A date includes that day.")
    return row.fields(since="From", until="Until")


def _is_typed_midnight(row: Row) -> bool:
    cell = row.raw.at(row.mapping.columns["Until"].position)
    is_day = not isinstance(row.get("Until"), datetime)
    return is_day and isinstance(cell, str) and bool(_MIDNIGHT.search(cell.strip()))


def _instant(when: date, clock: time, zone: tzinfo) -> datetime:
    moment = when if isinstance(when, datetime) else datetime.combine(when, clock)
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)
