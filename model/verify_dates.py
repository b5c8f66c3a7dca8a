"""The verifier's rule on dates, and the timeline that a plan's dates are judged by."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import MAXYEAR, MINYEAR, datetime, timedelta
from zoneinfo import ZoneInfo

from taktline.model.calendar import HORIZON_YEARS, Calendar, Timeline
from taktline.model.verify_schedule import Schedule


def dates(schedule: Schedule) -> Iterator[str]:
    """Every date is the one that the calendar gives for its working minute."""
    timeline, plan = schedule.timeline, schedule.plan
    if timeline is None:
        if schedule.jobs or plan.starts_at:
            yield "The station has no Start, and the plan's dates fit none."
        return
    if plan.starts_at:
        yield from _compare("The cycle starts", plan.starts_at, timeline.start_at(0))
    if plan.ends_at:
        last = timeline.end_at(schedule.station.cycle_time)
        yield from _compare("The cycle ends", plan.ends_at, last)
    for job in filter(schedule.in_cycle, schedule.jobs):
        first, last = timeline.start_at(job.start), timeline.end_at(job.end)
        if not job.takes_time:  # A milestone may stand on either side of a pause.
            first = last = last if _same(job.entry.starts_at, last) else first
        yield from _compare(f"{job.name} starts", job.entry.starts_at, first)
        yield from _compare(f"{job.name} ends", job.entry.ends_at, last)


def with_timeline(schedule: Schedule, zone: str | None) -> Schedule:
    """The schedule with its timeline, in the zone that the plan names or else the plant's.

    A plan that names none may come from a machine in another zone. It is then read by its clock
    times, if those fit the calendar better than its instants do.
    """
    calendar = schedule.plant.calendar(schedule.station.name)
    if zone:
        calendar = calendar.model_copy(update={"timezone": zone})
    as_written = replace(schedule, timeline=_timeline(schedule, calendar))
    if zone or not any(dates(as_written)):
        return as_written
    local = _on_local_clock(schedule, ZoneInfo(calendar.timezone))
    by_clock = replace(local, timeline=_timeline(local, calendar))
    return min(as_written, by_clock, key=lambda reading: sum(1 for _ in dates(reading)))


def _same(first: datetime, second: datetime) -> bool:
    # `==` misjudges the hour that a clock change repeats.
    return first.timestamp() == second.timestamp()


def _compare(what: str, given: datetime, true: datetime) -> Iterator[str]:
    if not _same(given, true):
        yield f"{what} at {given.isoformat(' ')}, but the calendar gives {true.isoformat(' ')}."


def _on_local_clock(schedule: Schedule, zone: ZoneInfo) -> Schedule:
    def moved(record: object) -> dict[str, datetime]:
        moments = {key: getattr(record, key) for key in ("starts_at", "ends_at")}
        return {key: moment.replace(tzinfo=zone) for key, moment in moments.items() if moment}

    jobs = [
        job._replace(entry=job.entry.model_copy(update=moved(job.entry))) for job in schedule.jobs
    ]
    return replace(schedule, jobs=jobs, plan=schedule.plan.model_copy(update=moved(schedule.plan)))


def _timeline(schedule: Schedule, calendar: Calendar) -> Timeline | None:
    if schedule.station.start is not None:
        return Timeline(calendar, schedule.station.start)
    anchors = [(0, schedule.plan.starts_at)] if schedule.plan.starts_at else []
    anchors = anchors or [
        (j.start, j.entry.starts_at) for j in filter(schedule.in_cycle, schedule.jobs)
    ]
    if not anchors:
        return None
    minute, moment = min(anchors)
    if not MINYEAR + 2 * HORIZON_YEARS < moment.year < MAXYEAR - 2 * HORIZON_YEARS:
        return None
    start = _counted_back(calendar, moment, minute)
    if start is None:
        return None
    # A cycle that starts with a day's first shift owes no minutes to the night before.
    whole_days = Timeline(calendar, start.date())
    return whole_days if _same(whole_days.start_at(0), start) else Timeline(calendar, start)


def _counted_back(calendar: Calendar, moment: datetime, minutes: int) -> datetime | None:
    """The moment that lies so many working minutes before another."""
    days = 1
    while days < 365 * HORIZON_YEARS:
        earlier = Timeline(calendar, moment - timedelta(days=days))
        if (reached := earlier.minute_at(moment)) >= minutes:
            return earlier.start_at(reached - minutes)
        days *= 2
    return None
