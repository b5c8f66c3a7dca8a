"""One-off shifts: the rows of Shifts that have a Date."""

from collections.abc import Collection, Mapping
from datetime import timedelta

from taktline.connector.tables.rows import Row, flag_once
from taktline.model.calendar import DEFAULT_SHIFT, Calendar, Shift, Timeline

_DAY_MINUTES = 24 * 60
_WEEKLY = "so this shift is worked every week."


def check_dates(rows: list[Row]) -> None:
    """Clear each Date that marks no overtime. An older workbook may note there when hours began."""
    dated = [row for row in rows if row.get("Date") or "Date" in row.unread]
    if len(dated) == len(rows) and not all(map(_may_add_to_usual_hours, rows)):
        message = f"Every row has a Date, which would leave no regular hours, {_WEEKLY}"
        _clear(rows, message, "Give a Date only to overtime, beside the regular shifts.")
        return
    if len(dated) == len(rows):
        message = "Every row has a Date and is overtime, so regular hours are Mon-Fri 08:00-16:00."
        flag_once(rows[:1], "warning", "Date", message, "Add a row with no Date for those hours.")
    for row in dated:
        day, days = row.get("Date"), row.get("Days", ())
        if day is None and any(map(str.isdigit, row.text("Date"))):
            row.needed("Date")
        elif day is None:
            _clear([row], f"This is no date, {_WEEKLY}", "For overtime, write it as 2027-01-31.")
        elif day.year > 9000:
            _clear([row], f"This is no real date, {_WEEKLY}", "For overtime, give its date.")
        elif len(days) > 1 and day.weekday() in days:
            message = f"The row has several Days as well as a Date, {_WEEKLY}"
            _clear([row], message, "For overtime clear the Days, and otherwise the Date.")
        elif days and day.weekday() not in days:
            message = f"The shift is worked on {day:%Y-%m-%d} alone, so its Days do not count."
            row.flag("warning", "Days", message, "Clear the one that is not meant.")


def _may_add_to_usual_hours(row: Row) -> bool:
    day, start, end = map(row.get, ("Date", "Start", "End"))
    if day is None or day.year > 9000 or len(row.get("Days", ())) > 1:
        return False
    if start is None or end is None or day.weekday() not in DEFAULT_SHIFT.days:
        return True
    hours = Shift(name="", start=start, end=end)
    return hours.clock_minutes.isdisjoint(DEFAULT_SHIFT.clock_minutes)


def _clear(rows: list[Row], message: str, remedy: str) -> None:
    flag_once(rows, "warning", "Date", message, remedy)
    for row in rows:
        row.values.pop("Date", None)


def flag_idle(shifts: Mapping[Row, Shift], calendars: Collection[Calendar]) -> None:
    """Warn of overtime that lies within the regular hours of every station that has it."""
    for row, shift in shifts.items():
        served = [calendar for calendar in calendars if shift in calendar.overtime]
        if served and not any(_adds_time(shift, calendar) for calendar in served):
            message = "Regular shifts already cover these hours on that date, so this adds no time."
            row.flag("warning", "Date", message, "Check its Date, Start and End.")


def _adds_time(shift: Shift, calendar: Calendar) -> bool:
    alone = calendar.model_copy(update={"overtime": (shift,)})
    # From the day before, whose night shift may cover the morning.
    timeline = Timeline(alone, shift.on - timedelta(days=1)) if shift.on else None
    return bool(timeline and any(span.is_overtime for span in timeline.spans(3 * _DAY_MINUTES)))
