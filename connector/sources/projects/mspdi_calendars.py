"""The calendars of an MS Project XML file: base calendars, work weeks and recurring exceptions."""

from calendar import monthrange
from collections import ChainMap
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from taktline.connector.sources.limits import Budget, RefusalError, check
from taktline.connector.sources.projects.elements import Element
from taktline.connector.sources.projects.project import (
    EXPORT_AGAIN,
    MOST_BASES,
    OFFICE_HOURS,
    Hours,
    WorkCalendar,
    hours,
)

_DAILY, _YEARLY, _YEARLY_BY_POSITION, _MONTHLY, _MONTHLY_BY_POSITION, _WEEKLY = range(1, 7)
_EVERY_FEW_DAYS, _WEEKDAYS, _ONCE = 7, 8, 9
_KINDS_OF_DAY = {0: range(7), 1: range(5), 2: range(5, 7)}  # 3 to 9 are Sunday to Saturday.


class Calendars:
    """Reads each calendar when it is first asked for, as most are never used."""

    def __init__(self, project: Element, budget: Budget) -> None:
        self._elements = {each.get("UID"): each for each in project.all("Calendars", "Calendar")}
        self._budget = budget
        self._week_start = (project.whole("WeekStartDay") - 1) % 7
        self._read: dict[str | None, WorkCalendar] = {}

    def get(self, uid: str | None, depth: int = 0) -> WorkCalendar | None:
        """The calendar with this UID, if there is one."""
        if uid is None or (element := self._elements.get(uid)) is None:
            return None
        if uid not in self._read:
            check(depth, MOST_BASES, "calendars based on one another")
            own_base = None if element.flag("IsBaseCalendar") else element.get("BaseCalendarUID")
            base = self.get(own_base, depth + 1) if own_base != uid else None
            self._read[uid] = self._calendar(element, base or WorkCalendar(""))
        return self._read[uid]

    def _calendar(self, element: Element, base: WorkCalendar) -> WorkCalendar:
        name = element.get("Name", base.name)
        element.owner = f'the calendar "{name}"'
        days = element.all("WeekDays", "WeekDay")
        week = dict(enumerate(base.week)) | _weekdays(days, base.week)
        usual = tuple(week.values())
        own: dict[date, Hours] = {}
        for work_week in element.all("WorkWeeks", "WorkWeek"):
            changed = _weekdays(
                work_week.all("WeekDays", "WeekDay") + work_week.all("WeekDay"), usual
            )
            for day in self._period(work_week):
                if day.weekday() in changed and day not in base.exceptions:
                    own[day] = changed[day.weekday()]
        # Since 2007 a file gives its exceptions twice, and the older form has no recurrence.
        exceptions = element.all("Exceptions", "Exception") or [
            each for each in days if not each.whole("DayType")
        ]
        for each in sorted(exceptions, key=_is_single):
            own |= dict.fromkeys(self._dates(each), _hours(each, OFFICE_HOURS))
        return WorkCalendar(name, usual, ChainMap(own, base.exceptions))  # type: ignore[arg-type]

    def _period(self, element: Element) -> list[date]:
        for period in element.all("TimePeriod"):
            if (first := period.moment("FromDate")) and (last := period.moment("ToDate")):
                count = max((last.date() - first.date()).days + 1, 0)
                self._budget.add_cells(count)
                return [first.date() + timedelta(days) for days in range(count)]
        return []

    def _dates(self, exception: Element) -> Iterator[date]:
        days = self._period(exception)
        if _is_single(exception):
            return iter(days)
        found = (day for day in days if self._recurs(exception, days[0], day))
        is_counted = exception.flag("EnteredByOccurrences") and exception.whole("Occurrences") > 0
        return islice(found, exception.whole("Occurrences") if is_counted else None)

    def _recurs(self, rule: Element, first: date, day: date) -> bool:
        kind, period = rule.whole("Type"), max(rule.whole("Period"), 1)
        if kind in (_DAILY, _EVERY_FEW_DAYS):
            return (day - first).days % period == 0
        if kind == _WEEKDAYS:
            return day.weekday() < 5
        if kind == _WEEKLY:
            weeks = ((day - first).days + (first.weekday() - self._week_start) % 7) // 7
            return weeks % period == 0 and bool(
                rule.whole("DaysOfWeek") >> day.isoweekday() % 7 & 1
            )
        if kind in (_YEARLY, _YEARLY_BY_POSITION):
            is_its_month = day.month == rule.whole("Month") + 1
        elif kind in (_MONTHLY, _MONTHLY_BY_POSITION):
            is_its_month = ((day.year - first.year) * 12 + day.month - first.month) % period == 0
        else:
            raise RefusalError(f"An exception of {rule.owner} has the Type {kind}.", EXPORT_AGAIN)
        return is_its_month and day.day == _day_of_month(rule, day)


def _is_single(exception: Element) -> bool:
    """Whether it is one unbroken run of days. Such a one wins over one that recurs."""
    kind = exception.whole("Type")
    is_daily = kind in (_DAILY, _EVERY_FEW_DAYS) and exception.whole("Period") <= 1
    return is_daily or kind in (0, _ONCE)


def _day_of_month(rule: Element, month: date) -> int:
    opening, length = monthrange(month.year, month.month)
    if rule.whole("Type") in (_YEARLY, _MONTHLY):
        return min(rule.whole("MonthDay"), length)
    item, position = rule.whole("MonthItem"), rule.whole("MonthPosition")
    weekdays = _KINDS_OF_DAY.get(item) or [(item - 4) % 7]
    fitting = [day + 1 for day in range(length) if (opening + day) % 7 in weekdays]
    return fitting[position if 0 <= position < 4 else -1]


def _weekdays(days: list[Element], usual: tuple[Hours, ...]) -> dict[int, Hours]:
    """DayType 1 is Sunday."""
    numbered = {(day.whole("DayType") - 2) % 7: day for day in days if day.whole("DayType")}
    return {at: _hours(day, usual[at] or OFFICE_HOURS) for at, day in numbered.items()}


def _hours(day: Element, otherwise: Hours) -> Hours:
    found = 0
    for each in day.all("WorkingTimes", "WorkingTime"):
        if "FromTime" in each or "ToTime" in each:
            found |= hours(each.clock("FromTime"), each.clock("ToTime"))
    return (found or otherwise) if day.flag("DayWorking", default=bool(found)) else 0
