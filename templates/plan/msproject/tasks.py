"""A planned work order as a task: its dates, lengths and progress by MS Project's arithmetic."""

from dataclasses import dataclass, field
from datetime import datetime, time

from taktline.model.calendar import Timeline
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, WorkOrder
from taktline.templates.plan.msproject.calendars import MINUTE, WallCalendar
from taktline.templates.plan.msproject.elements import YEARS


@dataclass
class Task:
    """`now` is given for work that was reported as begun. Dates are on the wall clock.

    `links` lead to it, each from its predecessor's UID. It `is_pushed` if one of them could move
    it in MS Project.
    """

    uid: int
    order: WorkOrder
    entry: PlannedOrder
    calendar: WallCalendar
    now: datetime | None
    links: dict[int, Constraint] = field(default_factory=dict)
    is_pushed: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def start(self) -> datetime:
        """When it starts."""
        return self.calendar.wall(self.entry.starts_at)

    @property
    def finish(self) -> datetime:
        """Never before its start, even in the hour that a clock change repeats."""
        return max(self.start, self.calendar.wall(self.entry.ends_at))

    @property
    def is_elapsed(self) -> bool:
        """Whether it runs through nights and weekends."""
        return self.entry.clock == "elapsed"

    @property
    def is_milestone(self) -> bool:
        """Whether it takes no time."""
        return self.start == self.finish

    @property
    def is_finished(self) -> bool:
        """Whether it was reported as finished."""
        return self.now is not None and self.entry.state == "finished"

    @property
    def stop(self) -> datetime | None:
        """Up to when it has been done, if it has begun."""
        if self.now is None:
            return None
        return self.finish if self.is_finished else min(max(self.now, self.start), self.finish)

    @property
    def duration(self) -> int:
        """The minutes that lead from its start to its finish, with any time it stands still."""
        return self._minutes_until(self.finish)

    @property
    def actual_duration(self) -> int:
        """The part of that which has passed."""
        return self._minutes_until(self.stop or self.start)

    @property
    def fits_calendar(self) -> bool:
        """False where no duration gives its dates, as for a stale plan on a newer calendar."""
        if self.is_elapsed or self.is_milestone or self.is_finished:
            return True
        has_start = self.now is not None or self.calendar.can_start(self.start)
        return has_start and self.calendar.can_end(self.finish)

    @property
    def is_pinned(self) -> bool:
        """Whether it needs Must Start On. Other tasks stay free to follow a delay."""
        is_in_hours = self.calendar.can_start(self.start) or (
            self.is_milestone and self.calendar.ends_day(self.start)
        )
        return self.is_pushed or self.order.fixed_start is not None or not is_in_hours

    def deadline(self, timeline: Timeline) -> datetime | None:
        """Its Due."""
        due = self.order.due
        if due is None or self.entry.travelled_from:
            return None
        if not isinstance(due, int) and due.year not in YEARS:
            return None
        if isinstance(due, datetime):
            return self.calendar.wall(due)
        if (minute := timeline.latest(due)) < 0 and not isinstance(due, int):
            return datetime.combine(due, time(23, 59))
        return self.calendar.wall(timeline.end_at(minute))

    def _minutes_until(self, moment: datetime) -> int:
        if self.is_elapsed:
            return (moment - self.start) // MINUTE
        return self.calendar.minutes(self.start, moment)
