"""A project's calendar as shifts, holidays and overtime, and a resource's as absences.

Both programs cut working time at midnight, while a shift belongs to the date on which it starts.
So the week is first cut afresh at the time of day that splits the least work.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from taktline.connector.sources.limits import RefusalError
from taktline.connector.sources.projects.project import DAY, WHOLE_DAY, Hours, WorkCalendar
from taktline.model.calendar import Calendar, Shift

_ONE_DAY = timedelta(days=1)


def _runs(hours: Hours) -> Iterator[tuple[int, int]]:
    """The first and last minute of each unbroken stretch."""
    while hours:
        lowest = hours & -hours
        carried = hours + lowest
        yield lowest.bit_length() - 1, (carried & -carried).bit_length() - 1
        hours &= carried


def _between_midnights(own: Hours, before: Hours) -> Hours:
    return (own | before >> DAY) & WHOLE_DAY


def _usual(calendar: WorkCalendar, weekday: int) -> Hours:
    return _between_midnights(calendar.week[weekday % 7], calendar.week[(weekday - 1) % 7])


def _worked(calendar: WorkCalendar, day: date) -> Hours:
    return _between_midnights(calendar.on(day), calendar.on(day - _ONE_DAY))


def has_same_week(one: WorkCalendar, other: WorkCalendar) -> bool:
    """Whether they are alike but for their exceptions."""
    return all(_usual(one, weekday) == _usual(other, weekday) for weekday in range(7))


def are_alike(one: WorkCalendar, other: WorkCalendar, since: date) -> bool:
    """Whether they work the same hours from a date on."""
    days = (day for day in {*one.exceptions, *other.exceptions} if day >= since)
    return has_same_week(one, other) and all(one.on(day) == other.on(day) for day in days)


def never_stops(calendar: WorkCalendar, since: date) -> bool:
    """Whether it works round the clock on every day from a date on."""
    return are_alike(calendar, WorkCalendar("", (WHOLE_DAY,) * 7), since)


def _cut(calendar: WorkCalendar) -> int:
    """The minute of the day at which working days are best told apart."""
    days = [_usual(calendar, weekday) for weekday in range(7)]
    week = sum(hours << at * DAY for at, hours in enumerate(days))
    fortnight = week | week << 7 * DAY

    def splits(minute: int) -> int:
        return sum(fortnight >> (at * DAY + minute - 1) & 3 == 3 for at in range(1, 8))

    if not splits(0):
        return 0
    pauses = _runs(~fortnight & ((1 << fortnight.bit_length()) - 1))
    ranked = ((splits(last % DAY), first - last, last % DAY) for first, last in pauses)
    return min(ranked, default=(0, 0, 0))[2]


def _clock(minute: int) -> time:
    return time(*divmod(minute % DAY, 60))


def _shift(name: str, hours: Hours, **when: object) -> Shift:
    starts, ends = zip(*_runs(hours), strict=True)
    breaks = tuple(zip(map(_clock, ends), map(_clock, starts[1:]), strict=False))
    times = {"start": _clock(starts[0]), "end": _clock(ends[-1]), "breaks": breaks}
    return Shift.model_validate({"name": name, **times, **when})


def _working_day(today: Hours, tomorrow: Hours, cut: int) -> tuple[int, Hours]:
    """The work from one cut to the next: in how many days it starts, and its hours from then."""
    hours = (today | tomorrow << DAY) & WHOLE_DAY << cut
    return (0, hours) if hours & WHOLE_DAY else (1, hours >> DAY)


def _is_holiday(calendar: WorkCalendar, day: date, regular: Hours, cut: int) -> bool:
    """Whether the regular shifts that start on a date cannot stand."""
    if not regular:
        return not calendar.exceptions.get(day, True)
    worked = _worked(calendar, day) | _worked(calendar, day + _ONE_DAY) << DAY
    # Work is counted date by date, so one date's shift cannot lie in a pause of another's.
    night = (1 << regular.bit_length()) - 1 & ~WHOLE_DAY
    dawn = (1 << cut) - 1 & -(regular & -regular)
    return bool(regular & ~worked or worked & ~regular & (night | dawn))


def station_calendar(calendar: WorkCalendar) -> Calendar:
    """The same working minutes. A date with fewer or other hours is a holiday with overtime."""
    cut = _cut(calendar)
    weekdays: dict[Hours, set[int]] = defaultdict(set)
    regular = [0] * 7
    for weekday in range(7):
        later, hours = _working_day(_usual(calendar, weekday), _usual(calendar, weekday + 1), cut)
        if hours:
            weekdays[hours].add((weekday + later) % 7)
            regular[(weekday + later) % 7] |= hours
    if not weekdays:
        message = f'The calendar "{calendar.name}" has no working time in its usual week.'
        raise RefusalError(message, "Give it working hours, or choose another calendar.")
    name = "Night" if cut >= DAY * 3 // 4 else "Day"
    near = sorted({day + n * _ONE_DAY for day in calendar.exceptions for n in (-1, 0, 1)})
    holidays = {day for day in near if _is_holiday(calendar, day, regular[day.weekday()], cut)}
    kept = WorkCalendar("", tuple(regular), dict.fromkeys(holidays, 0))
    overtime = []
    for day in sorted({each + n * _ONE_DAY for each in near for n in (-1, 0)}):
        extra = [_worked(calendar, d) & ~_worked(kept, d) for d in (day, day + _ONE_DAY)]
        later, hours = _working_day(extra[0], extra[1], cut)
        if hours:
            overtime.append(_shift(name, hours, on=day + later * _ONE_DAY))
    return Calendar(
        shifts=tuple(_shift(name, hours, days=days) for hours, days in weekdays.items()),
        holidays=frozenset(holidays),
        overtime=tuple(overtime),
    )


def time_off(own: WorkCalendar, station: WorkCalendar, since: date) -> list[tuple[date, date]]:
    """When a resource's exceptions take it away while the station works: dates, or exact times."""
    periods: list[tuple[date, date]] = []
    has_nights = bool(_cut(station)) if own.exceptions else False
    for day in sorted(day for day in own.exceptions if day >= since):
        working = _worked(station, day)
        if not (missed := working & _usual(own, day.weekday()) & ~_worked(own, day)):
            continue
        if has_nights or working & _worked(own, day):
            midnight = datetime.combine(day, time())
            periods += [
                (midnight + timedelta(minutes=first), midnight + timedelta(minutes=last))
                for first, last in _runs(missed)
            ]
        elif periods and periods[-1][1] == day - _ONE_DAY:
            periods[-1] = periods[-1][0], day
        else:
            periods.append((day, day))
    return periods


def works_beyond(own: WorkCalendar, station: WorkCalendar, since: date) -> bool:
    """Whether a resource works on some exceptional date while the station does not."""
    days = (day for day in {*own.exceptions, *station.exceptions} if day >= since)
    return any(_worked(own, day) & ~_worked(station, day) for day in days)
