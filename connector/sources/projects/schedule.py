"""A project's time: its calendar, start and cycle, and each task's clock, dates and progress."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial

from taktline.connector.sources.limits import LONGEST_CYCLE_MINUTES, RefusalError
from taktline.connector.sources.projects.project import (
    Bound,
    DateRule,
    Link,
    Project,
    Remarks,
    Task,
    WorkCalendar,
)
from taktline.connector.sources.projects.working_time import (
    are_alike,
    never_stops,
    station_calendar,
)
from taktline.model.calendar import HORIZON_YEARS, Timeline

_MOST_ODD_DAYS = 500  # Each becomes a shift, and every shift is compared with every other.
_LONGEST_SHIFT = 12 * 60
_INHERITED: dict[str, Bound] = {"start": "or later", "finish": "or sooner"}
_GIVE_CYCLE = 'Give one, as in --cycle-time "40 h", or set source.cycle_time.'


class Schedule:
    """Counts as both programs do, with no clock changes. `attended` tasks have people assigned."""

    def __init__(
        self, project: Project, work: list[Task], attended: set[Task], remarks: Remarks
    ) -> None:
        self._project, self._work, self._remarks = project, work, remarks
        self.start = _start(project, work)
        self.since = self.start.date() if self.start else date.min
        self._never_stops = cache(partial(never_stops, since=self.since))
        self._are_alike = cache(partial(are_alike, since=self.since))
        self.work_calendar = self._chosen_calendar()
        self.calendar = station_calendar(self._within_reach(self.work_calendar))
        self._timeline = self.start and Timeline(self.calendar, self.start)
        if not self.start:
            remarks.warn("The project has no start, so it is planned from the next working day")
        if self.calendar.day_minutes > _LONGEST_SHIFT:
            message = "The whole working day counts as one shift, so operators are those at once"
            remarks.warn(message, remedy="To plan shift by shift, use a workbook with Shifts.")
        for task in work:
            self._settle_clock(task, task in attended)

    def _chosen_calendar(self) -> WorkCalendar:
        """The project's, unless no task works by it."""
        own = self._project.calendar
        timed = [task for task in self._work if task.duration and not task.is_elapsed]
        used = Counter(task.calendar or own for task in timed)
        stopping = [each for each, _ in used.most_common() if not self._never_stops(each)]
        if not stopping or any(self._are_alike(each, own) for each in used):
            return own
        message = f'No task uses the calendar "{own.name}", so the station works by the commonest'
        self._remarks.warn(message, f'"{stopping[0].name}"')
        return stopping[0]

    def _within_reach(self, calendar: WorkCalendar) -> WorkCalendar:
        """Without the exceptions that no plan can reach, as one may recur for a century."""
        today = self.since if self.start else date.today()
        near = sorted(d for d in calendar.exceptions if abs(d.year - today.year) <= HORIZON_YEARS)
        odd = [day for day in near if calendar.on(day) not in (0, calendar.week[day.weekday()])]
        coming = [day for day in odd if (today - day).days <= 2]  # A night may have begun before.
        if beyond := coming[_MOST_ODD_DAYS:]:
            message = (
                f"Over {_MOST_ODD_DAYS} dates have hours of their own, so from {beyond[0]} on "
                "the usual ones hold"
            )
            self._remarks.warn(message, remedy="Make these hours the calendar's usual week.")
        dropped = set(odd) - set(coming[:_MOST_ODD_DAYS])
        kept = {day: calendar.on(day) for day in near if day not in dropped}
        return replace(calendar, exceptions=kept)

    def _settle_clock(self, task: Task, is_attended: bool) -> None:
        own = task.calendar or self._project.calendar
        if not task.duration:
            task.is_elapsed = False
        elif task.is_elapsed:
            return
        elif self._are_alike(own, self.work_calendar):
            self._remark_on_split(task, task.duration)
        elif self._never_stops(own) and not is_attended:
            task.is_elapsed = True
            message = "Tasks on a 24-hour calendar with nobody assigned are unattended elapsed work"
            self._remarks.warn(message, task.label, "If one needs people, assign them.")
        else:
            message = (
                f'A station has one calendar, so these tasks work by "{self.work_calendar.name}" '
                f'and not by "{own.name}"'
            )
            self._remarks.warn(message, task.label)

    def _remark_on_split(self, task: Task, duration: float) -> None:
        if self._timeline and task.start and task.finish and not task.actual_start:
            span = self._timeline.minute_at(task.finish) - self._timeline.minute_at(task.start)
            if span > math.ceil(duration):
                message = "Split or stretched tasks are planned in one piece, for their duration"
                self._remarks.warn(message, task.label)

    def is_elapsed(self, link: Link) -> bool:
        """Whether a link's lag counts by the clock."""
        if link.is_elapsed or not (link.lag or link.percent):
            return link.is_elapsed
        own = link.calendar or self._project.calendar
        if self._are_alike(own, self.work_calendar):
            return False
        if not self._never_stops(own):
            message = f'These lags count by "{self.work_calendar.name}", and not by "{own.name}"'
            self._remarks.warn(message, f"{link.first.label} to {link.second.label}")
        return self._never_stops(own)

    def cycle_minutes(self) -> int:
        """The regular working time up to the project's finish. Raises RefusalError if none."""
        ends = [self._project.finish, *(task.actual_end or task.finish for task in self._work)]
        finish = max(filter(None, ends), default=None)
        if not (finish and self._timeline and (last := self._timeline.minute_at(finish))):
            message = "The project has no finish after its start, so it has no cycle time."
            raise RefusalError(message, _GIVE_CYCLE)
        spans = self._timeline.spans(last)
        regular = sum(min(each.end, last) - each.start for each in spans if not each.is_overtime)
        if regular > LONGEST_CYCLE_MINUTES:
            message = f"The project ends on {finish:%Y-%m-%d}, which is too late for one cycle."
            raise RefusalError(message, _GIVE_CYCLE)
        # A cycle ends on a regular minute, so overtime at the very end needs one after it.
        minutes = regular + spans[-1].is_overtime
        message = (
            f"The cycle time is {minutes / 60:g} h, the working time up to the project's finish "
            f"on {finish:%Y-%m-%d %H:%M}"
        )
        self._remarks.note(message, remedy="For another, give --cycle-time.")
        return minutes

    def limits(self, task: Task) -> dict[str, datetime | None]:
        """A task's Not before, Due and Fixed start, from its own rules and its summaries'."""
        opens, closes, fixed = [], [], None
        for event, bound, when in self._rules(task):
            if bound == "or sooner":
                closes.append(when if event == "finish" else self._end_if_begun(task, when))
            elif bound == "or later" and event == "start":
                opens.append(when)
            else:
                start = self._start_for(task, when, (task.duration or 0) * (event == "finish"))
                opens += [start] if bound == "or later" else []
                fixed = start if bound == "on" else fixed
        return {
            "Not before": max(opens, default=None),
            "Due": min(closes, default=None),
            "Fixed start": fixed,
        }

    def _rules(self, task: Task) -> Iterator[DateRule]:
        yield from task.rules
        for summary in task.parent.lineage() if task.parent else ():
            for rule in summary.rules:
                side = _INHERITED[rule.event]
                if rule.bound in (side, "on"):
                    yield rule._replace(bound=side)
                if rule.bound != side:
                    message = "Of a summary's dates, only an earliest start or a latest end counts"
                    self._remarks.warn(message, summary.label, "Put the constraint on a task.")

    def _start_for(self, task: Task, when: datetime, earlier: float) -> datetime:
        """The start that lies so many of the task's minutes before a date."""
        if task.is_elapsed or not (task.duration and self._timeline):
            return when - timedelta(minutes=_whole(earlier))
        minute = self._timeline.minute_at(when) - _whole(earlier)
        return _naive(self._timeline.start_at(max(minute, 0)))

    def _end_if_begun(self, task: Task, when: datetime) -> datetime:
        minutes = _whole(task.duration or 0)
        if task.is_elapsed or not (minutes and self._timeline):
            return when + timedelta(minutes=minutes)
        return _naive(self._timeline.end_at(self._timeline.minute_at(when) + minutes))

    def progress(self, task: Task) -> dict[str, datetime | float | None]:
        """The cells of a task's row in Actuals, or none if it has not begun."""
        start, end = task.actual_start, task.actual_end
        if not (start or end or task.complete):
            return {}
        if not (start or end) or (task.complete >= 100 and task.duration and not end):
            message = "Progress with no actual date is taken to have kept to the scheduled dates"
            self._remarks.warn(message, task.label)
        start = start or (task.start if task.duration or not end else end)
        if task.complete >= 100 or task.duration == 0:
            end = end or (task.finish if task.duration else start)
        if end:
            return {"Actual start": start and min(start, end), "Actual end": end}
        is_stale = task.complete and task.remaining in (None, 0, task.duration)
        if is_stale or task.remaining is None:
            return {"Actual start": start, "Complete (%)": task.complete or None}
        return {"Actual start": start, "Remaining (min)": task.remaining}


def _start(project: Project, work: list[Task]) -> datetime | None:
    """The project's start, or that of any work before it."""
    starts = [project.start, *(task.actual_start or task.start or task.actual_end for task in work)]
    starts += [rule.when for task in work for rule in task.rules if rule[:2] == ("start", "on")]
    if first := min(filter(None, starts), default=None):
        return first
    dated = min((rule.when for task in work for rule in task.rules), default=None)
    if dated:
        message = f"The project has dates such as {dated:%Y-%m-%d}, but no start."
        raise RefusalError(message, "Give it a start date.")
    return None


def _whole(minutes: float) -> int:
    """Rounded up. The reader refuses a longer time, so that need not be counted out."""
    return min(math.ceil(round(minutes, 6)), LONGEST_CYCLE_MINUTES)


def _naive(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None)
