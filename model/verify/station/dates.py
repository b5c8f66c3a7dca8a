"""The verifier's rule on dates, and the timeline that a plan's dates are judged by."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import MAXYEAR, MINYEAR, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from taktline.model.calendar import HORIZON_YEARS, Calendar, Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.verify.station.activity import true_minutes
from taktline.model.verify.station.schedule import Schedule


def dates(schedule: Schedule) -> Iterator[str]:
    """Every date is one that the calendar gives for its working minute."""
    timeline, plan = schedule.timeline, schedule.plan
    if timeline is None:
        if schedule.activities or plan.starts_at:
            yield "The station has no Start, and the plan's dates fit none."
        return
    if plan.starts_at:
        yield from _compare("The cycle starts", plan.starts_at, timeline.start_at(0))
    if plan.ends_at:
        last = timeline.end_at(schedule.cycle_end)
        yield from _compare("The cycle ends", plan.ends_at, last)
    for activity in filter(schedule.in_cycle, schedule.planned):
        name, entry = activity.name, activity.entry
        if activity.takes_time and not activity.is_elapsed:
            yield from _compare(
                f"{name} starts", entry.starts_at, timeline.start_at(activity.start)
            )
            yield from _compare(f"{name} ends", entry.ends_at, timeline.end_at(activity.end))
            continue
        # Elapsed work and milestones may stand anywhere in a pause.
        yield from _falls_on(timeline, f"{name} starts", entry.starts_at, activity.start)
        yield from _falls_on(timeline, f"{name} ends", entry.ends_at, activity.end)
        if not (activity.is_elapsed or same_moment(entry.starts_at, entry.ends_at)):
            yield f"{name} takes no time, but starts and ends at different dates."


def with_timeline(schedule: Schedule, zone: str | None) -> Schedule:
    """The schedule with its timeline, in the zone that the plan names or else the plant's.

    A plan that names none may come from a machine in another zone. If its offsets are all those of
    one zone, and its dates fit the calendar better there, it is judged on that zone's clock.
    """
    local = _in_zone(schedule, zone or schedule.plant.timezone)
    if zone or not any(dates(local)) or not (foreign := _zone_of_offsets(schedule)):
        return local
    return min(local, _in_zone(schedule, foreign), key=lambda each: len(list(dates(each))))


def cycle_start(plant: Plant, plan: StationPlan) -> datetime | None:
    """When a plan's cycle starts by its own dates, whatever Start the station has now."""
    schedule = Schedule.of(plant, plan)
    undated = replace(schedule, station=schedule.station.model_copy(update={"start": None}))
    timeline = _timeline(undated, plant.calendar(plan.station))
    return timeline.start_at(0) if timeline else None


def _in_zone(schedule: Schedule, zone: str) -> Schedule:
    calendar = schedule.plant.calendar(schedule.station.name).model_copy(update={"timezone": zone})
    return replace(schedule, timeline=_timeline(schedule, calendar))


def _zone_of_offsets(schedule: Schedule) -> str | None:
    moments = [
        each
        for activity in schedule.planned
        for each in (activity.entry.starts_at, activity.entry.ends_at)
    ]
    # Offsets change only a few times a year, so one moment for each hour and offset will do.
    samples = {(each.date(), each.hour, each.utcoffset()): each for each in moments}.values()
    if not all(map(_is_plausible, samples)):
        return None
    for name in (schedule.plant.timezone, *sorted(available_timezones())):
        zone = ZoneInfo(name)
        if all(each.astimezone(zone).utcoffset() == each.utcoffset() for each in samples):
            return name
    return None


def _is_plausible(moment: datetime) -> bool:
    """Whether a timeline around it stays within the years that `datetime` supports."""
    return MINYEAR + 2 * HORIZON_YEARS < moment.year < MAXYEAR - 2 * HORIZON_YEARS


def same_moment(first: datetime, second: datetime) -> bool:
    """Unlike `==`, it is right in the hour that a clock change repeats."""
    return first.timestamp() == second.timestamp()


def _compare(what: str, given: datetime, true: datetime) -> Iterator[str]:
    if not same_moment(given, true):
        yield f"{what} at {given.isoformat(' ')}, but the calendar gives {true.isoformat(' ')}."


def _falls_on(timeline: Timeline, what: str, given: datetime, minute: int) -> Iterator[str]:
    first, last = timeline.end_at(minute), timeline.start_at(minute)
    if given.timestamp() < first.timestamp():
        yield from _compare(what, given, first)
    elif true_minutes(last, given) > 0:
        yield from _compare(what, given, last)


def _timeline(schedule: Schedule, calendar: Calendar) -> Timeline | None:
    if schedule.station.start is not None:
        return Timeline(calendar, schedule.station.start)
    anchors = [(0, schedule.plan.starts_at)] if schedule.plan.starts_at else []
    anchors = anchors or [
        (j.start, j.entry.starts_at) for j in filter(schedule.in_cycle, schedule.planned)
    ]
    if not anchors:
        return None
    minute, moment = min(anchors)
    start = _counted_back(calendar, moment, minute) if _is_plausible(moment) else None
    if start is None:
        return None
    # A cycle that starts with a day's first shift excludes the night shift of the day before.
    whole_days = Timeline(calendar, start.date())
    return whole_days if same_moment(whole_days.start_at(0), start) else Timeline(calendar, start)


def _counted_back(calendar: Calendar, moment: datetime, minutes: int) -> datetime | None:
    """The moment that lies so many working minutes before another."""
    days = 1
    while days < 365 * HORIZON_YEARS:
        earlier = Timeline(calendar, moment - timedelta(days=days))
        if (reached := earlier.minute_at(moment)) >= minutes:
            return earlier.start_at(reached - minutes)
        days *= 2
    return None
