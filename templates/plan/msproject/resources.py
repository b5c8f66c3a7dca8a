"""People and positions as resources, and their parts in the tasks as assignments."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from xml.etree.ElementTree import Element

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.templates.plan import progress
from taktline.templates.plan.assignments import Assignment, Assignments, Row
from taktline.templates.plan.msproject.calendars import MINUTE, WallCalendar
from taktline.templates.plan.msproject.elements import add, extend, one_line
from taktline.templates.plan.msproject.tasks import Task
from taktline.templates.plan.periods import common
from taktline.templates.plan.stale import has_other_calendar

_FLAT, _CONTOURED = 0, 8
_REMAINING_WORK, _ACTUAL_WORK = 1, 2
_HOURS = 1


class Stint(NamedTuple):
    """So many minutes of work between two times."""

    start: datetime
    finish: datetime
    minutes: int
    is_done: bool


@dataclass
class Resource:
    """A person, or a position that nobody is named for."""

    uid: int
    name: str
    profile: str
    is_person: bool
    calendar: WallCalendar


class Booking(NamedTuple):
    """A resource's part in a task."""

    task: Task
    resource: Resource
    start: datetime
    finish: datetime
    stints: list[Stint]

    @property
    def work(self) -> int:
        """Its minutes."""
        return sum(each.minutes for each in self.stints)

    @property
    def actual_work(self) -> int:
        """Those that have been worked."""
        return sum(each.minutes for each in self.stints if each.is_done)


class Staff:
    """The `resources` of all stations, in which a person stands once, and their `bookings`."""

    def __init__(self, plant: Plant, has_several_stations: bool) -> None:
        self._plant, self._has_several_stations = plant, has_several_stations
        self.resources: dict[tuple[str, bool], Resource] = {}
        self.bookings: dict[int, list[Booking]] = {}  # By the task's UID.

    def book(self, station: StationPlan, tasks: Mapping[str, Task]) -> None:
        """Add a station's people and their work."""
        assignments = Assignments(self._plant, station)
        for row in assignments.rows:
            for each in row.work:
                task = tasks[each.order.work_order]
                name = row.title if row.is_person else self._position(assignments, row)
                new = Resource(
                    len(self.resources) + 1,
                    name,
                    each.seats[0].profile,
                    row.is_person,
                    task.calendar,
                )
                resource = self.resources.setdefault((name, row.is_person), new)
                stints = list(_stints(assignments, each, task))
                # Reported work may begin or end outside working hours.
                is_first = not stints or each.periods[0][0] == task.entry.start
                is_last = not stints or each.periods[-1][1] == task.entry.end
                start = task.start if is_first else stints[0].start
                finish = task.finish if is_last else stints[-1].finish
                booking = Booking(task, resource, start, finish, stints)
                self.bookings.setdefault(task.uid, []).append(booking)

    def write(self, project: Element, calendars: Element) -> None:
        """Add them. Each resource has its station's hours, so that none can move a task."""
        resources = add(project, "Resources")
        for each in self.resources.values():
            name, calendar = one_line(each.name), len(calendars) + 1
            add(
                calendars,
                "Calendar",
                UID=calendar,
                Name=name,
                IsBaseCalendar=0,
                BaseCalendarUID=each.calendar.uid,
            )
            add(
                resources,
                "Resource",
                UID=each.uid,
                ID=each.uid,
                Name=name,
                Type=1,
                IsNull=0,
                Group=one_line(each.profile),
                MaxUnits=1,
                CanLevel=0,
                CalendarUID=calendar,
                IsGeneric=not each.is_person,
            )
        assignments = add(project, "Assignments")
        for task in sorted(self.bookings):
            for booking in self.bookings[task]:
                _write_booking(assignments, booking)

    def _position(self, assignments: Assignments, row: Row) -> str:
        calendar, shift = assignments.timeline.calendar, row.work[0].seats[0].shift
        name = row.title
        if shift and calendar.shift_names[1:]:
            name += f" ({calendar.crew_shifts.get(shift, shift)})"
        return f"{name} at {assignments.station.station}" if self._has_several_stations else name


def percent(done: int, whole: int, is_finished: bool) -> int:
    """Only finished work has 100, which MS Project takes to mean just that."""
    return 100 if is_finished else min(99, round(100 * done / max(whole, 1)))


def _stints(assignments: Assignments, part: Assignment, task: Task) -> Iterator[Stint]:
    """Its unbroken work, with what is done apart from what is not."""
    station, timeline, wall = assignments.station, assignments.timeline, task.calendar.wall
    if has_other_calendar(assignments.plant, station):  # Only the task's own dates are known.
        done, stop = task.actual_duration, task.stop or task.start
        both = (
            Stint(task.start, stop, done, True),
            Stint(stop, task.finish, task.duration - done, False),
        )
        yield from (each for each in both if each.minutes)
        return
    turn = progress.now_minute(station) if task.now else 0
    turn = task.entry.end if task.is_finished else turn
    for span in timeline.spans(task.entry.end):
        halves = (span.start, min(span.end, turn)), (max(span.start, turn), span.end)
        for first, last in common(halves, part.periods):
            start = max(task.start, wall(timeline.start_at(first)))
            finish = max(start, min(task.finish, wall(timeline.end_at(last))))
            yield Stint(start, finish, last - first, last <= turn)


def _write_booking(assignments: Element, booking: Booking) -> None:
    task, uid = booking.task, len(assignments) + 1
    work, done = booking.work, booking.actual_work
    is_finished, is_flat = task.is_finished or 0 < work == done, work == task.duration
    has_begun = is_finished or done > 0 or (task.now is not None and booking.start == task.start)
    element = add(
        assignments,
        "Assignment",
        UID=uid,
        TaskUID=task.uid,
        ResourceUID=booking.resource.uid,
        PercentWorkComplete=percent(done, work, is_finished),
        ActualFinish=booking.finish if is_finished else None,
        ActualStart=booking.start if has_begun else None,
        ActualWork=done * MINUTE,
        Delay=10 * task.calendar.minutes(task.start, booking.start),
        Finish=booking.finish,
        RegularWork=work * MINUTE,
        RemainingWork=(work - done) * MINUTE,
        Start=booking.start,
        Units=1,
        Work=work * MINUTE,
    )
    extend(element, WorkContour=_FLAT if is_flat else _CONTOURED)
    # Without these, MS Project would spread one shift's part over the other shifts' hours too.
    for stint in () if is_flat and not done else _with_gaps(booking):
        add(
            element,
            "TimephasedData",
            Type=_ACTUAL_WORK if stint.is_done else _REMAINING_WORK,
            UID=uid,
            Start=stint.start,
            Finish=stint.finish,
            Unit=_HOURS,
            Value=stint.minutes * MINUTE,
        )


def _with_gaps(booking: Booking) -> Iterator[Stint]:
    reached = None
    for stint in booking.stints:
        if reached and booking.task.calendar.minutes(reached, stint.start) > 0:
            yield Stint(reached, stint.start, 0, stint.is_done)
        yield stint
        reached = stint.finish
