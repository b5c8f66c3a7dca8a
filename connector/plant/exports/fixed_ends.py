"""Must Finish On, as the Fixed start from which the work ends just then."""

from datetime import UTC, date, datetime, timedelta

from taktline.connector.plant.exports.limits import FIXED_END
from taktline.connector.tables.rows import Row
from taktline.model.calendar import Calendar, Timeline
from taktline.model.tables import WorkOrder

_INSTEAD = "use Finish No Later Than or Must Start On."
_LONGEST_DAYS = 4096  # To look back for the start.
_YEARS = range(1900, 9000)


def with_fixed_end(
    order: WorkOrder, row: Row, durations: set[int], calendars: list[Calendar]
) -> WorkOrder:
    """The order with the Fixed start that its row's fixed end means, or as it is after an error."""
    column, end = row.get(FIXED_END)
    if len(durations) > 1:
        message = "The work has no one duration, so no start makes it finish just then."
        row.error(column, message, f"Give it one crew size, or {_INSTEAD}")
        return order
    is_elapsed = order.clock == "elapsed"
    starts = {_start(end, min(durations), is_elapsed, calendar) for calendar in calendars}
    if None in starts:
        message = "The work cannot finish just then, as that is outside working time."
        row.error(column, message, f"Give the working hours in Shifts, or {_INSTEAD}")
    elif len(starts) > 1:
        message = "The work's stations have different hours, so no one start makes it finish then."
        row.error(column, message, f"Give it one Station, or {_INSTEAD}")
    elif order.fixed_start not in (None, *starts):
        message = "The work has a fixed start too, from which it does not finish then."
        row.error(column, message, "Keep one of the two.")
    else:
        return order.model_copy(update={"fixed_start": starts.pop()})
    return order


def _start(end: date, minutes: int, is_elapsed: bool, calendar: Calendar) -> datetime | None:
    """A date means the end of its last shift."""
    if end.year not in _YEARS:
        return None
    days = 8
    while True:
        timeline = Timeline(calendar, date.fromordinal(end.toordinal() - days))
        last = timeline.latest(end)
        if last > (0 if is_elapsed else minutes):
            break
        if (days := 2 * days) > _LONGEST_DAYS:
            return None
    instant = timeline.end_at(last).astimezone(UTC)
    if isinstance(end, datetime):
        asked = (end if end.tzinfo else end.replace(tzinfo=timeline.zone)).astimezone(UTC)
        if asked != instant and minutes and not is_elapsed:
            return None
        instant = asked
    elif timeline.spans(last)[-1].on != end:
        return None
    if is_elapsed or not minutes:
        start = (instant - timedelta(minutes=minutes)).astimezone(timeline.zone)
    else:
        start = timeline.start_at(last - minutes)
    # Only the hour that a clock change repeats needs its offset.
    return start.astimezone(UTC) if start.fold else start.replace(tzinfo=None)
