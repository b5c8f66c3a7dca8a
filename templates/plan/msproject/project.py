"""`plan.xml`: a summary task for each station, with its work orders under it."""

from datetime import datetime
from itertools import count
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult, StationPlan
from taktline.templates.plan import products, progress, status, wording
from taktline.templates.plan.msproject.calendars import (
    MAX_PERIODS,
    MINUTE,
    WallCalendar,
    time_of_day,
)
from taktline.templates.plan.msproject.elements import add, extend, length_format, one_line
from taktline.templates.plan.msproject.resources import Booking, Staff, percent
from taktline.templates.plan.msproject.rules import add_rules, write_links
from taktline.templates.plan.msproject.tasks import Task
from taktline.templates.plan.stale import plant_as_planned
from taktline.templates.text.wording import datetime_text

_NAMESPACE = "http://schemas.microsoft.com/project"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
_TEXT1 = 188743731
_FIXED_DURATION = 1
_AS_SOON_AS_POSSIBLE, _MUST_START_ON, _START_NO_EARLIER_THAN = 0, 2, 4
_MAX_CALENDAR_NAME = 51


class _Summary(NamedTuple):
    uid: int
    station: StationPlan
    timeline: Timeline
    calendar: WallCalendar
    tasks: list[Task]

    @property
    def cycle(self) -> tuple[datetime, datetime]:
        start = self.station.starts_at or self.timeline.start_at(0)
        end = self.station.ends_at or self.timeline.end_at(self.station.cycle_end)
        return self.calendar.wall(start), self.calendar.wall(end)

    @property
    def dates(self) -> tuple[datetime, datetime]:
        if not self.tasks:
            return self.cycle[0], self.cycle[0]
        return min(each.start for each in self.tasks), max(each.finish for each in self.tasks)


def project_xml(plant: Plant, plan: PlanResult) -> bytes:
    """The content of `plan.xml`."""
    plant = plant_as_planned(plant, plan)
    calendars, staff = _calendars(plant, plan), Staff(plant, len(plan.stations) > 1)
    summaries, uids = [], count(1)
    for station in plan.stations:
        calendar, timeline = calendars[station.station], plant.timeline(station.station)
        uid = next(uids)
        tasks: dict[str, Task] = {}
        as_of = None if station.stale_since else plan.as_of
        now = calendar.wall(as_of or timeline.end_at(progress.now_minute(station)))
        for entry in wording.by_start(station):
            order, is_reported = (
                plant.work_order[entry.work_order],
                progress.is_reported(station, entry),
            )
            tasks[order.name] = Task(
                next(uids), order, entry, calendar, now if is_reported else None
            )
        if tasks:
            add_rules(plant, station, tasks)
            staff.book(station, tasks)
        summaries.append(_Summary(uid, station, timeline, calendar, list(tasks.values())))

    project = _project(plan, summaries)
    fields = add(project, "ExtendedAttributes")
    add(fields, "ExtendedAttribute", FieldID=_TEXT1, FieldName="Text1", Alias="Work order")
    written = add(project, "Calendars")
    for each in dict.fromkeys(calendars.values()):
        each.write(written)
    rows = add(project, "Tasks")
    for number, summary in enumerate(summaries, 1):
        _write_summary(rows, plant, summary, str(number))
        for place, task in enumerate(summary.tasks, 1):
            bookings = staff.bookings.get(task.uid, [])
            _write_task(rows, task, f"{number}.{place}", bookings, summary.timeline)
    staff.write(project, written)
    indent(project, "\t")
    # A parser would read a bare carriage return as a line feed.
    body = tostring(project, encoding="unicode").replace("\r", "&#13;")
    return f"{_DECLARATION}\n{body}\n".encode()


def _calendars(plant: Plant, plan: PlanResult) -> dict[str, WallCalendar]:
    """By station. Stations that name the same calendar share it."""
    named: dict[str | None, WallCalendar] = {}
    for row in (plant.station[each.station] for each in plan.stations):
        if row.calendar not in named:
            uid, name = len(named) + 1, one_line(row.calendar or "Standard", _MAX_CALENDAR_NAME - 5)
            if any(each.name.casefold() == name.casefold() for each in named.values()):
                name = f"{name} {uid}"
            named[row.calendar] = WallCalendar(plant.calendar(row.name), uid, name)
    return {each.station: named[plant.station[each.station].calendar] for each in plan.stations}


def _project(plan: PlanResult, summaries: list[_Summary]) -> Element:
    calendar = summaries[0].calendar
    moments = [moment for each in summaries for moment in (*each.cycle, *each.dates)]
    usual_day = next(hours for hours in calendar.week if hours)
    is_under_way = any(task.now for each in summaries for task in each.tasks)
    return extend(
        Element("Project", xmlns=_NAMESPACE),
        SaveVersion=14,
        Name="plan.xml",
        Title=one_line(", ".join(each.station for each in plan.stations)),
        Author="Taktline",
        ScheduleFromStart=1,
        StartDate=min(moments),
        FinishDate=max(moments),
        CalendarUID=calendar.uid,
        DefaultStartTime=time_of_day(usual_day[0][0]),
        DefaultFinishTime=time_of_day(usual_day[-1][1]),
        MinutesPerDay=calendar.calendar.day_minutes,
        MinutesPerWeek=sum(last - first for hours in calendar.week for first, last in hours),
        DaysPerMonth=20,
        DefaultTaskType=_FIXED_DURATION,
        DurationFormat=length_format(0, is_elapsed=False),
        WorkFormat=2,
        HonorConstraints=1,
        NewTasksEffortDriven=0,
        NewTasksEstimated=0,
        SplitsInProgressTasks=0,  # Else a link would move the rest of work that began too early.
        StatusDate=calendar.wall(plan.as_of) if plan.as_of and is_under_way else None,
        NewTasksAreManual=0,
        ProjectExternallyEdited=0,
    )


def _write_summary(rows: Element, plant: Plant, summary: _Summary, number: str) -> None:
    """A station with no work to show is a milestone, whose name and notes say why."""
    station, (start, finish) = summary.station, summary.dates
    name = status.flagged_title(products.title(plant, station), station)
    notes = [
        wording.headline(station) if station.has_schedule else "",
        "Cycle: {} to {}.".format(*map(datetime_text, summary.cycle)),
        f"Times are those of {plant.timezone}.",
        status.progress_text(plant, station),
        *status.alerts(plant, station),
    ]
    if summary.calendar.lacks_breaks:
        notes.append(
            f"MS Project allows {MAX_PERIODS} working periods a day, so the calendar lacks the "
            "shortest breaks, and durations include them."
        )
    duration, is_empty = summary.calendar.minutes(start, finish), not summary.tasks
    add(
        rows,
        "Task",
        UID=summary.uid,
        ID=summary.uid,
        Name=one_line(name if station.has_schedule else f"{name} · NO PLAN ({station.status})"),
        Active=1,
        Manual=0,
        Type=_FIXED_DURATION,
        IsNull=0,
        WBS=number,
        OutlineNumber=number,
        OutlineLevel=1,
        Start=start,
        Finish=finish,
        Duration=duration * MINUTE,
        DurationFormat=length_format(duration, is_elapsed=False),
        Estimated=0,
        Milestone=is_empty,
        Summary=not is_empty,
        ActualDuration=0 * MINUTE if is_empty else None,
        RemainingDuration=0 * MINUTE if is_empty else None,
        ConstraintType=_MUST_START_ON if is_empty else _AS_SOON_AS_POSSIBLE,
        CalendarUID=summary.calendar.uid,
        ConstraintDate=start if is_empty else None,
        Notes="\n".join(filter(None, notes)),
    )


def _write_task(
    rows: Element, task: Task, number: str, bookings: list[Booking], timeline: Timeline
) -> None:
    duration, passed = task.duration, task.actual_duration
    work, done = sum(each.work for each in bookings), sum(each.actual_work for each in bookings)
    constraint = _MUST_START_ON if task.is_pinned else _START_NO_EARLIER_THAN
    element = add(
        rows,
        "Task",
        UID=task.uid,
        ID=task.uid,
        Name=one_line(task.order.designation.strip() or task.order.name),
        Active=1,
        Manual=not task.fits_calendar,
        Type=_FIXED_DURATION,
        IsNull=0,
        WBS=number,
        OutlineNumber=number,
        OutlineLevel=2,
        Start=task.start,
        Finish=task.finish,
        Duration=duration * MINUTE,
        DurationFormat=length_format(duration, task.is_elapsed),
        Work=work * MINUTE,
        Stop=task.stop,
        Resume=task.stop,
        EffortDriven=0,
        Estimated=0,
        Milestone=task.is_milestone,
        Summary=0,
        PercentComplete=percent(passed, duration, task.is_finished),
        PercentWorkComplete=percent(done, work, task.is_finished),
        ActualStart=task.start if task.now else None,
        ActualFinish=task.finish if task.is_finished else None,
        ActualDuration=passed * MINUTE,
        ActualWork=done * MINUTE,
        RegularWork=work * MINUTE,
        RemainingDuration=(duration - passed) * MINUTE,
        RemainingWork=(work - done) * MINUTE,
        ConstraintType=_AS_SOON_AS_POSSIBLE if task.now else constraint,
        CalendarUID=task.calendar.uid,
        ConstraintDate=None if task.now else task.start,
        Deadline=task.deadline(timeline),
        LevelAssignments=0,
        LevelingCanSplit=0,
        IgnoreResourceCalendar=1,
        Notes="\n".join(dict.fromkeys(task.notes)) or None,
    )
    write_links(element, task)
    add(element, "ExtendedAttribute", FieldID=_TEXT1, Value=one_line(task.order.name))
    if not task.fits_calendar:
        extend(element, ManualStart=task.start, ManualFinish=task.finish)
        extend(element, ManualDuration=duration * MINUTE)
