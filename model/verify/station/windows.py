"""The verifier's rules on when one work order may run: Not before, Due, Fixed start, one day."""

from collections.abc import Iterator
from datetime import date, datetime, time

from taktline.model.calendar import Timeline
from taktline.model.verify.station.activity import Activity, true_minutes
from taktline.model.verify.station.schedule import Schedule


def not_before(schedule: Schedule) -> Iterator[str]:
    """No work order starts before its Not before."""
    for activity in schedule.planned:
        if (early := too_early_by(schedule, activity)) > 0:
            yield f"{_starts(activity)}, {early} min before its Not before."


def due(schedule: Schedule) -> Iterator[str]:
    """No work order ends after it is Due, unless the plan is marked late."""
    for activity in () if schedule.may_be_late else schedule.planned:
        if (late := overdue_by(schedule, activity)) is not None:
            when = f"{late} min sooner" if late else "before the cycle starts"
            yield f"{activity.name} ends at minute {activity.end}, but is due {when}."


def fixed_start(schedule: Schedule) -> Iterator[str]:
    """Work starts at its Fixed start or, in a plan that is marked late, after it."""
    for activity in schedule.planned:
        off = off_fixed_start_by(schedule, activity)
        if off < 0 or (off > 0 and not schedule.may_be_late):
            side = "before" if off < 0 else "after"
            yield f"{_starts(activity)}, {abs(off)} min {side} its Fixed start."


def uninterrupted(schedule: Schedule) -> Iterator[str]:
    """Such work starts and ends on one working day."""
    for activity in filter(schedule.in_cycle, schedule.planned):
        if is_left_overnight(schedule, activity):
            yield f"{activity.name} is Uninterrupted, but does not lie within one working day."


def misses_a_date(schedule: Schedule) -> bool:
    """Whether work still to begin ends after it is Due, or starts after its Fixed start."""
    return any(
        overdue_by(schedule, each) is not None or off_fixed_start_by(schedule, each) > 0
        for each in schedule.planned
    )


def too_early_by(schedule: Schedule, activity: Activity) -> int:
    """The minutes from its start to its Not before, if that is later."""
    timeline, limit = schedule.timeline, activity.order.not_before
    if timeline is None or limit is None:
        return 0
    if isinstance(limit, int) or activity.name not in schedule.by_the_clock:
        return max(0, timeline.earliest(limit) - activity.start)
    if not isinstance(limit, datetime):
        limit = timeline.start_at(timeline.earliest(limit))
    return max(0, true_minutes(activity.entry.starts_at, _aware(timeline, limit)))


def overdue_by(schedule: Schedule, activity: Activity) -> int | None:
    """The minutes of the cycle from its Due to its end; None if it is in time."""
    timeline, limit = schedule.timeline, activity.order.due
    if timeline is None or limit is None:
        return None
    last = timeline.latest(limit)
    if isinstance(limit, int) or last < 0 or activity.name not in schedule.by_the_clock:
        return activity.end - max(last, 0) if activity.end > last else None
    moment = _aware(timeline, limit) if isinstance(limit, datetime) else timeline.end_at(last)
    return max(0, true_minutes(moment, activity.entry.ends_at)) or None


def off_fixed_start_by(schedule: Schedule, activity: Activity) -> int:
    """The minutes from its Fixed start to its start: on the clock, unless given as minutes."""
    timeline, limit = schedule.timeline, activity.order.fixed_start
    if timeline is None or limit is None:
        return 0
    if isinstance(limit, int):
        return activity.start - limit
    moment = limit if isinstance(limit, datetime) else _first_shift(timeline, limit)
    return true_minutes(_aware(timeline, moment), activity.entry.starts_at)


def is_left_overnight(schedule: Schedule, activity: Activity) -> bool:
    """Whether it is Uninterrupted, and yet not within one working day."""
    timeline, entry = schedule.timeline, activity.entry
    if not (timeline and activity.order.uninterrupted and activity.length > 0):
        return False
    if timeline.day_of_end(activity.start + 1) != timeline.day_of_end(activity.end):
        return True
    if not activity.is_elapsed:
        return False
    # Its minutes may be of one day though it runs on into the night before or after.
    day = timeline.day_of_end(activity.end)
    return (
        true_minutes(entry.starts_at, timeline.start_at(activity.start)) > 0
        and timeline.day_of_end(activity.start) != day
    ) or (
        true_minutes(timeline.end_at(activity.end), entry.ends_at) > 0
        and timeline.day_of_end(activity.end + 1) != day
    )


def _first_shift(timeline: Timeline, day: date) -> datetime:
    """Midnight stands in on a day that has no shift in the cycle, so no crew can start then."""
    minute = timeline.earliest(day)
    has_shift = timeline.latest(day) > minute
    return timeline.start_at(minute) if has_shift else datetime.combine(day, time())


def _aware(timeline: Timeline, moment: datetime) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=timeline.zone)


def _starts(activity: Activity) -> str:
    when = activity.entry.starts_at.isoformat(" ")
    return f"{activity.name} starts at minute {activity.start} ({when})"
