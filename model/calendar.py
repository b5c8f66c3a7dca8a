"""The working calendar: working minutes to real dates, and back."""

import threading
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from typing import Annotated, NamedTuple, Self, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from taktline.model.record import Record

_When = TypeVar("_When", bound=date)

_MINUTE = timedelta(minutes=1)
_DAY = timedelta(days=1)
_DAY_MINUTES = 24 * 60

# Dates further from a start count as this far: an ERP writes 31.12.9999 for "no limit".
HORIZON_YEARS = 20


def _minutes_between(first: time, second: time) -> int:
    return ((second.hour - first.hour) * 60 + second.minute - first.minute) % _DAY_MINUTES


def clock_minutes(since: datetime, until: datetime) -> int:
    """The minutes that pass between two moments, to the nearest, also if the clocks change."""
    return round((until.timestamp() - since.timestamp()) / 60)


def clock_after(moment: datetime, minutes: int) -> datetime:
    """So many minutes after a moment, rounded up to the minute. It is in UTC."""
    later = moment.astimezone(UTC) + (minutes + 1) * _MINUTE - timedelta.resolution
    return later.replace(second=0, microsecond=0)


class Shift(Record):
    """Working hours on some weekdays (Monday is 0). An end at or before the start is next day's.

    A shift belongs to the date on which it starts. Rows may share a name, as for a short Friday.
    A shift `on` one date is overtime: it runs on that date alone, even if that is a holiday.
    """

    name: str
    start: time
    end: time
    days: frozenset[Annotated[int, Field(ge=0, le=6)]] = Field(frozenset(range(5)), min_length=1)
    breaks: tuple[tuple[time, time], ...] = ()
    calendar: str | None = None
    on: date | None = None

    @model_validator(mode="after")
    def _breaks_fit(self) -> Self:
        if any(last > self._length for _, last in self._pauses()):
            raise ValueError("a break lies outside its shift")
        if not self.stretches():
            raise ValueError("the breaks fill the whole shift")
        return self

    @property
    def _length(self) -> int:
        return _minutes_between(self.start, self.end) or _DAY_MINUTES

    def _pauses(self) -> Iterator[tuple[int, int]]:
        for begins, ends in self.breaks:
            first = _minutes_between(self.start, begins)
            yield first, first + _minutes_between(begins, ends)

    @property
    def clock_minutes(self) -> set[int]:
        """The minutes of the day at which it works."""
        return {at % _DAY_MINUTES for first, last in self.stretches() for at in range(first, last)}

    def stretches(self) -> list[tuple[int, int]]:
        """The parts between breaks, in clock minutes from the midnight before the start."""
        origin = _minutes_between(time(), self.start)
        parts, reached = [], 0
        for first, last in [*sorted(self._pauses()), (self._length, self._length)]:
            if first > reached:
                parts.append((origin + reached, origin + first))
            reached = max(reached, last)
        return parts


class Holiday(Record):
    """A date on which no shift starts; on every calendar unless one is named."""

    day: date
    calendar: str | None = None


DEFAULT_SHIFT = Shift(name="Day", start=time(8), end=time(16))


class Calendar(Record):
    """The regular shifts, the holidays and the `overtime` shifts that one station works by."""

    shifts: tuple[Shift, ...] = Field((DEFAULT_SHIFT,), min_length=1)
    holidays: frozenset[date] = frozenset()
    timezone: str = "UTC"
    overtime: tuple[Shift, ...] = ()

    @classmethod
    def named(
        cls, name: str | None, shifts: Iterable[Shift], holidays: Iterable[Holiday], timezone: str
    ) -> Self:
        """The calendar of that name. With no shifts of its own it takes those that name none.

        Overtime that names no calendar is on every one, like a holiday.
        """
        every = tuple(shifts)
        rows = [shift for shift in every if not shift.on]
        own = tuple(shift for shift in rows if shift.calendar == name)
        common = tuple(shift for shift in rows if shift.calendar is None)
        return cls(
            shifts=own or common or (DEFAULT_SHIFT,),
            holidays=frozenset(each.day for each in holidays if each.calendar in (None, name)),
            timezone=timezone,
            overtime=tuple(each for each in every if each.on and each.calendar in (None, name)),
        )

    @property
    def regular(self) -> Self:
        """Without overtime, which moves no cycle."""
        return self.model_copy(update={"overtime": ()})

    @property
    def crew_shifts(self) -> dict[str, str]:
        """For every shift, the regular one whose people work it: for overtime, the nearest."""

        def distance(one: Shift, other: Shift) -> tuple[int, int]:
            ours, theirs = one.clock_minutes, other.clock_minutes
            gap = min(
                _minutes_between(one.end, other.start), _minutes_between(other.end, one.start)
            )
            return -len(ours & theirs), gap

        found = {name: name for name in self.shift_names}
        for shift in self.overtime:
            found.setdefault(shift.name, min(self.shifts, key=partial(distance, shift)).name)
        return found

    @property
    def shift_names(self) -> tuple[str, ...]:
        """The name of each regular shift once, in the order of the day."""
        in_order = sorted(self.shifts, key=lambda shift: shift.start)
        return tuple(dict.fromkeys(shift.name for shift in in_order))

    @property
    def day_minutes(self) -> int:
        """The usual working day: the commonest length in the week, and the longer of a tie."""
        lengths = Counter(
            len({minute for first, last, _ in parts for minute in range(first, last)})
            for weekday in range(7)
            if (parts := self.stretches(weekday))
        )
        return max(lengths, key=lambda length: (lengths[length], length))

    def stretches(self, weekday: int) -> list[tuple[int, int, str]]:
        """First and last clock minute, and shift name, of the work that starts on a weekday."""
        return sorted(
            (first, last, shift.name)
            for shift in self.shifts
            if weekday in shift.days
            for first, last in shift.stretches()
        )

    def stretches_on(self, day: date) -> list[tuple[int, int, str, bool]]:
        """As `stretches`, for a date, and whether each is overtime. That yields to regular work."""
        regular = [] if day in self.holidays else self.stretches(day.weekday())
        found = [(*each, False) for each in regular]
        for shift in (each for each in self.overtime if each.on == day):
            following = (
                [] if day + _DAY in self.holidays else self.stretches((day + _DAY).weekday())
            )
            taken = [(first, last) for first, last, _ in regular]
            taken += [(first + _DAY_MINUTES, last + _DAY_MINUTES) for first, last, _ in following]
            for first, last in shift.stretches():
                for begins, ends in (*taken, (last, last)):
                    if first < min(begins, last):
                        found.append((first, min(begins, last), shift.name, True))
                    first = max(first, ends)
        return sorted(found)

    def works_on(self, day: date) -> bool:
        """Whether a regular shift starts on that date."""
        return day not in self.holidays and any(day.weekday() in s.days for s in self.shifts)

    def next_working_day(self, after: date) -> date:
        """The first later date on which a shift starts."""
        day = after + _DAY
        while not self.works_on(day):
            day += _DAY
        return day


class Span(NamedTuple):
    """Unbroken work from working minute `start` to `end`. `day` counts working days from 0."""

    start: int
    end: int
    day: int
    on: date
    shift: str
    begins_at: datetime  # In UTC, so that adding minutes is right across a clock change.
    is_overtime: bool = False


class Timeline:
    """A calendar counted in working minutes from a start. It runs on past any cycle's end.

    A start that is a date means that day's first shift. Naive times are in the calendar's zone.
    """

    def __init__(self, calendar: Calendar, start: date | datetime) -> None:
        self.calendar = calendar
        self.zone = ZoneInfo(calendar.timezone)
        self._lock = threading.Lock()
        self._spans: list[Span] = []
        if isinstance(start, datetime):
            self._reached = self._utc(start).replace(second=0, microsecond=0)
            self._next_date = self._reached.astimezone(self.zone).date() - _DAY
        else:
            self._reached = self._utc(datetime.combine(start, time()))
            self._next_date = start
        while not self._spans:
            self._add_day()

    def spans(self, until: int) -> list[Span]:
        """The spans that hold the minutes before `until`; at least one, and the last one whole."""
        return self._spans[: self._index(until - 1) + 1]

    def after_regular(self, minutes: int) -> int:
        """The minute at which so many minutes of regular shifts have passed."""
        self._index(minutes - 1)
        for span in self._spans:  # The list grows as overtime pushes the answer on.
            if span.start >= minutes:
                break
            if span.is_overtime:
                minutes += span.end - span.start
                self._index(minutes - 1)
        return minutes

    def start_at(self, minute: int) -> datetime:
        """When work that starts at this minute starts: after a pause, not before it."""
        return self._moment(self._spans[self._index(minute)], minute)

    def end_at(self, minute: int) -> datetime:
        """When work that ends at this minute ends: before a pause, not after it."""
        return self._moment(self._spans[self._index(minute - 1)], minute)

    def day_of_end(self, minute: int) -> int:
        """The working day, from 0, on which work that ends at this minute ends."""
        return self._spans[self._index(minute - 1)].day

    def day_ends(self, until: int) -> list[int]:
        """The last minute of each working day, up to the day that holds `until`."""
        last_day = self.day_of_end(until)
        return list({s.day: s.end for s in self._spans if s.day <= last_day}.values())

    def minute_at(self, moment: datetime) -> int:
        """Whole working minutes from the start to a moment; 0 for any earlier moment."""
        instant = self._utc(self._within_horizon(moment))
        while self._reached < instant:
            self._add_day()
        index = bisect_right(self._spans, instant, key=lambda span: span.begins_at) - 1
        if index < 0:
            return 0
        span = self._spans[index]
        return min(span.end, span.start + (instant - span.begins_at) // _MINUTE)

    def earliest(self, limit: int | date | datetime) -> int:
        """The first minute that keeps a Not before. A date means its first shift."""
        if isinstance(limit, int):
            return limit
        limit = self._within_horizon(limit)
        if isinstance(limit, datetime):
            return self.minute_at(self._utc(limit) + _MINUTE - timedelta.resolution)
        return self._minutes_before(limit)

    def latest(self, limit: int | date | datetime) -> int:
        """The last minute that keeps a Due, or -1 if none does. A date means its last shift."""
        if isinstance(limit, int):
            return limit
        limit = self._within_horizon(limit)
        if isinstance(limit, datetime):
            return self.minute_at(limit) if self._utc(limit) >= self._spans[0].begins_at else -1
        return self._minutes_before(limit + _DAY) or -1

    def _within_horizon(self, when: _When) -> _When:
        origin = self._spans[0].on.year
        year = min(max(when.year, origin - HORIZON_YEARS), origin + HORIZON_YEARS)
        return when if year == when.year else when.replace(year=year, month=12, day=31)

    def _minutes_before(self, day: date) -> int:
        while self._spans[-1].on < day:
            self._add_day()
        return self._spans[bisect_left(self._spans, day, key=lambda span: span.on)].start

    def _index(self, minute: int) -> int:
        while self._spans[-1].end <= minute:
            self._add_day()
        return bisect_right(self._spans, minute, key=lambda span: span.end)

    def _moment(self, span: Span, minute: int) -> datetime:
        return (span.begins_at + (minute - span.start) * _MINUTE).astimezone(self.zone)

    def _utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC)

    def _add_day(self) -> None:
        with self._lock:
            today, self._next_date = self._next_date, self._next_date + _DAY
            midnight = datetime.combine(today, time())
            day, minute = (self._spans[-1].day + 1, self._spans[-1].end) if self._spans else (0, 0)
            spans, reached = [], self._reached
            for first, last, shift, is_overtime in self.calendar.stretches_on(today):
                # Where shifts overlap, the shared minutes count once, for the earlier shift.
                begins = max(reached, self._utc(midnight + first * _MINUTE))
                length = (self._utc(midnight + last * _MINUTE) - begins) // _MINUTE
                if length > 0:
                    spans.append(
                        Span(minute, minute + length, day, today, shift, begins, is_overtime)
                    )
                    minute, reached = minute + length, begins + length * _MINUTE
            self._spans += spans
            self._reached = reached
