"""A calendar as MS Project has it: hours for each date, on a clock that never changes."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import groupby, pairwise
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from taktline.model.calendar import Calendar
from taktline.templates.plan.msproject.elements import YEARS, add, extend
from taktline.templates.plan.periods import Period, common, merged

MINUTE = timedelta(minutes=1)
MAX_PERIODS = 5  # In one day, as MS Project allows.
_DAY = timedelta(days=1)
_DAY_MINUTES = 24 * 60


class WallCalendar:
    """The working hours of the `week`, from Monday, and of the `exceptions`, split at midnight.

    Where a day has too many periods, its shortest breaks count as work: it `lacks_breaks`.
    """

    def __init__(self, calendar: Calendar, uid: int, name: str) -> None:
        self.calendar, self.uid, self.name = calendar, uid, name
        self.zone, self.lacks_breaks = ZoneInfo(calendar.timezone), False
        self.week = [
            self._hours(calendar.stretches((day - 1) % 7), calendar.stretches(day))
            for day in range(7)
        ]
        special = {*calendar.holidays, *(shift.on for shift in calendar.overtime if shift.on)}
        days = {day + n * _DAY for day in special if day.year in YEARS for n in (0, 1)}
        on = cache(calendar.stretches_on)
        hours = {day: self._hours(on(day - _DAY), on(day)) for day in sorted(days)}
        self.exceptions = {d: each for d, each in hours.items() if each != self.week[d.weekday()]}

    def wall(self, moment: datetime) -> datetime:
        """What the plant's clock shows, to the minute."""
        local = moment.astimezone(self.zone) if moment.tzinfo else moment
        return local.replace(tzinfo=None, second=0, microsecond=0, fold=0)

    def minutes(self, start: datetime, end: datetime) -> int:
        """The working minutes from one time to another; negative if that is earlier."""
        if end < start:
            return -self.minutes(end, start)
        total, midnight = 0, datetime.combine(start, time())
        while midnight < end:
            hours = self.exceptions.get(midnight.date(), self.week[midnight.weekday()])
            within = (start - midnight) // MINUTE, (end - midnight) // MINUTE
            total += sum(last - first for first, last in common([within], hours))
            midnight += _DAY
        return total

    def can_start(self, moment: datetime) -> bool:
        """Whether the minute after it is working time."""
        return bool(self.minutes(moment, moment + MINUTE))

    def can_end(self, moment: datetime) -> bool:
        """Whether the minute before it is working time."""
        return self.can_start(moment - MINUTE)

    def ends_day(self, moment: datetime) -> bool:
        """Whether its date's last working period ends then, before midnight."""
        midnight = datetime.combine(moment, time())
        is_last = moment > midnight and not self.minutes(moment, midnight + _DAY)
        return is_last and self.can_end(moment)

    def write(self, calendars: Element) -> None:
        """Add it as a base calendar."""
        element = add(
            calendars,
            "Calendar",
            UID=self.uid,
            Name=self.name,
            IsBaseCalendar=1,
            BaseCalendarUID=-1,
        )
        days = add(element, "WeekDays")
        for number, hours in enumerate([self.week[-1], *self.week[:-1]], 1):  # From Sunday.
            _write_hours(add(days, "WeekDay", DayType=number), hours)
        if self.exceptions:
            self._write_exceptions(add(element, "Exceptions"))

    def _write_exceptions(self, exceptions: Element) -> None:
        def run(numbered: tuple[int, date]) -> tuple[int, list[Period], str]:
            index, day = numbered
            return day.toordinal() - index, self.exceptions[day], self._reason(day)

        for (_, hours, reason), numbered in groupby(enumerate(self.exceptions), run):
            days = [day for _, day in numbered]
            element = add(exceptions, "Exception", EnteredByOccurrences=0)
            first, last = (
                datetime.combine(days[0], time()),
                datetime.combine(days[-1], time(23, 59)),
            )
            add(element, "TimePeriod", FromDate=first, ToDate=last)
            _write_hours(extend(element, Occurrences=len(days), Name=reason, Type=1), hours)

    def _reason(self, day: date) -> str:
        hours, usual = self.exceptions[day], self.week[day.weekday()]
        return "Holiday" if common(hours, usual) == hours else "Overtime"

    def _hours(self, *two_days: Iterable[tuple[int, int, *tuple[object, ...]]]) -> list[Period]:
        """A date's periods, from the shifts that start on the day before and on the day."""
        shifted = merged(
            (first + offset, last + offset)
            for offset, stretches in zip((-_DAY_MINUTES, 0), two_days, strict=True)
            for first, last, *_ in stretches
        )
        hours = common([(0, _DAY_MINUTES)], shifted)
        while len(hours) > MAX_PERIODS:
            breaks = [(before[1], after[0]) for before, after in pairwise(hours)]
            hours = merged([*hours, min(breaks, key=lambda each: each[1] - each[0])])
            self.lacks_breaks = True
        return hours


def time_of_day(minute: int) -> time:
    """The end of the day is 00:00 too."""
    return time(*divmod(minute % _DAY_MINUTES, 60))


def _write_hours(day: Element, hours: list[Period]) -> None:
    extend(day, DayWorking=bool(hours))
    if hours:
        times = add(day, "WorkingTimes")
        for first, last in hours:
            add(times, "WorkingTime", FromTime=time_of_day(first), ToTime=time_of_day(last))
