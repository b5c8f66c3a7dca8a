"""The floor's working time: weekdays from 06:00, and a Saturday night through the clock changes."""

from bisect import bisect_left, bisect_right
from datetime import UTC, date, datetime, time, timedelta
from itertools import accumulate
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("Europe/Paris")
SHIFTS = (("Day", "06:00", "14:00", "Mon-Fri"), ("Night", "22:00", "06:00", "Sat"))
SHIFT_MINUTES = 480


def at(day: date, hour: int, minute: int = 0) -> datetime:
    """A time on the wall clock, in UTC. A skipped 02:30 is 03:30, and a repeated one the first."""
    return datetime.combine(day, time(hour, minute), ZONE).astimezone(UTC)


class Clock:
    """Working minutes from the first shift on or after `first`."""

    def __init__(self, first: date, days: int) -> None:
        self._starts: list[datetime] = []
        lengths = []
        for day in (first + timedelta(offset) for offset in range(days)):
            if day.weekday() < 5:
                self._starts.append(at(day, 6))
                lengths.append(SHIFT_MINUTES)
            elif day.weekday() == 5:
                self._starts.append(at(day, 22))
                lengths.append((at(day + timedelta(1), 6) - at(day, 22)) // timedelta(minutes=1))
        self._before = [0, *accumulate(lengths)]

    def minute(self, moment: datetime) -> int:
        """The working minutes up to a moment."""
        shift = bisect_right(self._starts, moment.astimezone(UTC)) - 1
        if shift < 0:
            return 0
        worked = (moment.astimezone(UTC) - self._starts[shift]) // timedelta(minutes=1)
        return min(self._before[shift] + worked, self._before[shift + 1])

    def start(self, minute: int) -> datetime:
        """When work that starts at this minute does: between two shifts, with the later."""
        return self._moment(minute, bisect_right(self._before, minute) - 1)

    def end(self, minute: int) -> datetime:
        """When work that ends at this minute does: between two shifts, with the earlier."""
        return self._moment(minute, max(0, bisect_left(self._before, minute) - 1))

    def next_day(self, minute: int) -> int:
        """The start of the first working day that has not begun before this minute."""
        return self._before[bisect_left(self._before, minute)]

    def _moment(self, minute: int, shift: int) -> datetime:
        return self._starts[shift] + timedelta(minutes=minute - self._before[shift])
