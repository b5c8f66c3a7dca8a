"""Shifts, holidays and stations from their rows."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import combinations

from pydantic import ValidationError

from taktline.connector.cells.dates import looks_like_date
from taktline.connector.names import Names
from taktline.connector.sources.limits import LONGEST_CYCLE_MINUTES
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.calendar import Calendar, Holiday, Shift
from taktline.model.tables import Station

_WEEK_MINUTES = 7 * 24 * 60
_LONGEST_HOLIDAY = 366
_LAST_DAY = "Give the last day off, or clear it."


def match_calendars(tables: Tables, are_all_known: bool) -> None:
    """Spell each calendar one way, and flag those that are unknown or unused."""
    defining = [row for row in tables["Shifts"] + tables["Holidays"] if row.get("Calendar")]
    spellings: dict[str, str] = {}
    for row in defining:
        name = row.get("Calendar")
        row.values["Calendar"] = spellings.setdefault(name.casefold(), name)
    names, stations = Names(spellings.values()), tables["Stations"]
    for row in stations:
        if not (text := row.values.pop("Calendar", None)):
            continue
        if name := names.find(text):
            row.values["Calendar"] = name
        elif are_all_known:
            remedy = f"{names.hint(text)}Name it in the Calendar column of Shifts, or clear it."
            row.error("Calendar", f'There is no calendar "{text}".', remedy)
    if not stations or not all(row.is_valid("Calendar") for row in stations + tables["Shifts"]):
        return
    used = {row.get("Calendar") for row in stations}
    for name in spellings.values():
        if name not in used:
            rows = [row for row in defining if row.get("Calendar") == name]
            message = f'No station uses the calendar "{name}", so this row has no effect.'
            flag_once(rows, "warning", "Calendar", message, "Name it in Stations, or clear it.")
    staffed = {row.get("Calendar") for row in tables["Shifts"] if not row.get("Date")}
    if staffed and None not in staffed:
        rows = [row for row in stations if row.get("Calendar") not in staffed]
        message = "No row of Shifts applies to this station, so it works Mon-Fri 08:00-16:00."
        flag_once(rows, "warning", "Calendar", message, "Give it a calendar that has shifts.")


def read_shifts(rows: list[Row]) -> dict[Row, Shift]:
    """The shift of each row that has no fault."""
    shifts: dict[Row, Shift] = {}
    for row in rows:
        if not row.is_valid("Shift", "Start", "End", "Date"):
            continue
        fields = row.fields(
            name="Shift",
            start="Start",
            end="End",
            days="Days",
            breaks="Breaks",
            calendar="Calendar",
            on="Date",
        )
        try:
            shifts[row] = Shift(**fields)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].removeprefix("Value error, ").capitalize()
            hours = f"{row.get('Start'):%H:%M} to {row.get('End'):%H:%M}"
            row.error("Breaks", f"{reason}.", f"Keep the breaks to a part of {hours}.")
    minutes = {row: set(_week_minutes(shift)) for row, shift in shifts.items() if not row.faulty}
    for first, second in combinations(minutes, 2):
        one, other = shifts[first], shifts[second]
        if (one.calendar, one.on) == (other.calendar, other.on) and minutes[first] & minutes[
            second
        ]:
            message = f"This overlaps the shift in row {first.raw.number}; that time counts once."
            remedy = "If this is no handover, give the rows different Days or Calendars."
            second.flag("warning", "Start", message, remedy)
    return shifts


def _week_minutes(shift: Shift) -> Iterator[int]:
    for day in [shift.on.weekday()] if shift.on else shift.days:
        for first, last in shift.stretches():
            yield from ((day * 24 * 60 + minute) % _WEEK_MINUTES for minute in range(first, last))


def read_holidays(rows: list[Row]) -> tuple[Holiday, ...]:
    """The holidays of the rows that have no fault, one for each day of a range."""
    return tuple(
        Holiday(day=row.get("Date") + timedelta(days), **row.fields(calendar="Calendar"))
        for row in rows
        if not row.faulty
        for days in range(_days_off(row))
    )


def _days_off(row: Row) -> int:
    if "Until" in row.unread and not looks_like_date(row.text("Until")):
        row.flag("warning", "Until", "This is no date, so only the one day is off.", _LAST_DAY)
    elif until := row.needed("Until"):
        days: int = until.toordinal() - row.get("Date").toordinal() + 1
        if days < 1:
            row.error("Until", "The holiday ends before it begins.", _LAST_DAY)
        elif days > _LONGEST_HOLIDAY:
            message = "This is over a year later, so only the one day is off."
            row.flag("warning", "Until", message, _LAST_DAY)
        else:
            if days > 1:
                row.flag("note", "Until", f"All {days} days are off, this one included.")
            return days
    return 1


def read_station(row: Row, calendar: Calendar) -> Station | None:
    """The station of a row, unless its cycle time has a fault."""
    start = row.get("Start")
    if start and start.year > 9000:
        row.error(
            "Start", f"The year {start.year} is too late.", "Give the real date, or clear it."
        )
    if not row.is_valid("Cycle time", "Start"):
        return None
    minutes = row.get("Cycle time").rounded_down(calendar.day_minutes)
    if not minutes:
        row.error("Cycle time", "The cycle time is under a minute.", "Check it and its unit.")
        return None
    if minutes > LONGEST_CYCLE_MINUTES:
        message = f"The cycle time is {minutes:,} min; the limit is {LONGEST_CYCLE_MINUTES:,} min."
        row.error("Cycle time", message, "Check it and its unit.")
        return None
    fields = row.fields(
        name="Station",
        start="Start",
        max_operators="Max operators",
        calendar="Calendar",
        team="Team",
        goal="Goal",
    )
    return Station(cycle_time=minutes, **fields)
