"""The verifier's rules on a plan made while its cycle is under way."""

from collections.abc import Iterator
from datetime import UTC, datetime

from taktline.model.calendar import Timeline
from taktline.model.results.plan import Replan
from taktline.model.tables import Actual
from taktline.model.verify.station.activity import Activity, true_minutes
from taktline.model.verify.station.dates import same_moment
from taktline.model.verify.station.limits import outages
from taktline.model.verify.station.schedule import Schedule
from taktline.model.verify.station.windows import misses_a_date


def now(schedule: Schedule) -> Iterator[str]:
    """The minute of planning divides the work: finished before it, planned from it on."""
    replan, timeline = schedule.under_way, schedule.timeline
    if not replan:
        for activity in schedule.begun:
            yield f"{activity.name} is {activity.entry.state}, but the plan is no re-plan."
        return
    minute = replan.now
    if timeline and schedule.as_of and (true := timeline.earliest(schedule.as_of)) != minute:
        yield f"The plan is made from minute {minute}, but its time is minute {true}."
    for activity in schedule.activities:
        fits = {
            "planned": minute <= activity.start,
            "started": activity.start <= minute <= activity.end,
            "finished": activity.start <= activity.end <= minute,
        }
        if not fits[activity.entry.state]:
            yield (
                f"{activity.name} runs from minute {activity.start} to {activity.end}, "
                f"so it cannot be {activity.entry.state} at minute {minute}."
            )


def actuals(schedule: Schedule) -> Iterator[str]:
    """Work has begun if, and as, the floor reports; with no report at all, as it was planned."""
    replan, timeline = schedule.plan.replan, schedule.timeline
    if not (replan and timeline):
        return
    reports = _Reports(schedule, replan, timeline)
    for activity in schedule.activities:
        yield from (f"{activity.name} {fault}." for fault in reports.faults(activity))


def resumes(schedule: Schedule) -> Iterator[str]:
    """Only started work waits, and only for people or for an area or resource that is out."""
    minute = schedule.under_way.now if schedule.under_way else 0
    for activity in schedule.activities:
        if (resumed := activity.entry.resumes) is None:
            continue
        if activity.entry.state != "started":
            yield f"{activity.name} is {activity.entry.state}, so it cannot resume."
        elif not minute <= resumed <= activity.end:
            yield f"{activity.name} resumes at minute {resumed}, not between now and its end."
        elif resumed > minute and not _may_wait(schedule, activity._replace(start=minute)):
            yield f"{activity.name} waits until minute {resumed}, but nothing keeps it."


def pauses(schedule: Schedule) -> Iterator[str]:
    """Pauses are of begun work, in order, and between its start and now."""
    minute = schedule.under_way.now if schedule.under_way else 0
    for activity in (each for each in schedule.activities if each.entry.pauses):
        edges = [activity.start, *(at for pause in activity.entry.pauses for at in pause), minute]
        if not activity.has_begun or edges != sorted(edges):
            yield f"{activity.name} has pauses that do not lie between its start and now."


def _may_wait(schedule: Schedule, rest: Activity) -> bool:
    return any(outages(schedule, rest)) or (schedule.team_rule == "listed" and bool(rest.seats))


def late(schedule: Schedule) -> Iterator[str]:
    """The overrun is the true one, and `late` stands for an overrun or a missed date."""
    replan = schedule.plan.replan
    overrun = max(0, schedule.finish - schedule.cycle_end)
    if replan and replan.overrun != overrun:
        yield f"The plan gives an overrun of {replan.overrun} min, but it is {overrun}."
    if schedule.may_be_late and not (overrun or misses_a_date(schedule)):
        yield "It is called late, but it ends within the cycle and misses no Due or Fixed start."


def lapsed(schedule: Schedule) -> Iterator[str]:
    """Only a max lag or same-day rule after work that has begun can lapse."""
    begun = {activity.name for activity in schedule.begun}
    waiting = {
        rule.second
        for rule in schedule.plant.constraints
        if rule.needs_one_station and rule.first in begun
    }
    for name in schedule.plan.replan.lapsed if schedule.plan.replan else ():
        if name not in waiting:
            yield f"{name} has no max lag or same-day rule after work that has begun."


class _Reports:
    """Compares entries with the reports that the plan holds, and those with the plant's."""

    def __init__(self, schedule: Schedule, replan: Replan, timeline: Timeline) -> None:
        self._schedule, self._replan, self._timeline = schedule, replan, timeline
        self._in_plan = {each.work_order: each for each in replan.actuals if each.shows_progress}
        self._in_input = {
            each.work_order: each for each in schedule.plant.actuals if each.shows_progress
        }

    def faults(self, activity: Activity) -> Iterator[str]:
        in_plan, in_input = self._in_plan.get(activity.name), self._in_input.get(activity.name)
        report = in_input or in_plan
        if not activity.has_begun:
            starts = (each.start for each in (in_input, in_plan) if each and each.start)
            if report and not self._may_lie_ahead(next(starts, None)):
                yield "is reported to have begun, but is still planned"
        elif self._replan.assumed:
            yield from self._assumed(activity, report)
        elif not in_plan:
            yield f"is {activity.entry.state}, but the plan holds no report of it"
        elif in_input and not _is_within(in_input, in_plan):
            yield "has another report in the plan than in the Actuals table"
        else:
            yield from self._start(activity, in_plan)
            yield from self._end(activity, in_plan)

    def _wait(self, activity: Activity) -> int:
        return max(0, (activity.entry.resumes or 0) - self._replan.now)

    def _may_lie_ahead(self, moment: datetime | None) -> bool:
        if moment and self._schedule.as_of:
            return moment.timestamp() > self._schedule.as_of.timestamp()
        return moment is not None and self._timeline.earliest(moment) >= self._replan.now

    def _assumed(self, activity: Activity, report: Actual | None) -> Iterator[str]:
        if report:
            yield "has a report, so it cannot be assumed to have gone to plan"
        elif activity.entry.standard not in {
            (activity.start, activity.end - activity.entry.waited - wait)
            for wait in (0, self._wait(activity))
        }:
            yield "is assumed to have gone to plan, but is not where the plan had it"
        elif activity.is_elapsed and activity.length != self._duration(activity):
            yield f"is assumed to have gone to plan, but takes {activity.length} clock min"
        else:
            yield from self._dated("starts", activity.entry.starts_at, activity.start)
            yield from self._dated("ends", activity.entry.ends_at, activity.end)

    def _start(self, activity: Activity, report: Actual) -> Iterator[str]:
        if report.start is None:
            yield from self._dated("starts", activity.entry.starts_at, activity.start)
        elif activity.start != self._timeline.minute_at(report.start) or not same_moment(
            activity.entry.starts_at, report.start
        ):
            yield f"does not start at its Actual start, {report.start.isoformat(' ')}"

    def _end(self, activity: Activity, report: Actual) -> Iterator[str]:
        finished, minute = activity.entry.state == "finished", self._replan.now
        wait = self._wait(activity)
        if report.end:
            end = max(activity.start if finished else minute, self._timeline.minute_at(report.end))
            if activity.end != end or not same_moment(activity.entry.ends_at, report.end):
                yield f"does not end at its Actual end, {report.end.isoformat(' ')}"
            elif not (finished or self._may_lie_ahead(report.end)):
                yield "is reported to have ended, but is only started"
        elif finished:
            yield "is finished, but has no Actual end"
        elif activity.is_elapsed:
            yield from self._end_on_the_clock(activity, report)
        elif report.remaining is not None and activity.end != minute + wait + report.remaining:
            left = f"{report.remaining} min left at {minute + wait}"
            yield f"ends at minute {activity.end}, but has {left}"
        elif report.remaining is None and (
            activity.end - wait not in self._standard_ends(activity, report)
        ):
            yield f"ends at minute {activity.end}, which is not when its standard time is used up"
        else:
            yield from self._dated("ends", activity.entry.ends_at, activity.end)

    def _duration(self, activity: Activity) -> int:
        return max(mode.duration for mode in self._schedule.plant.modes(activity.order))

    def _end_on_the_clock(self, activity: Activity, report: Actual) -> Iterator[str]:
        """Its Remaining after the time of planning, or else its duration after its start."""
        entry, duration = activity.entry, self._duration(activity)
        left = report.left_of(duration)
        as_of = self._schedule.as_of or self._moment_of_now(entry.ends_at, left or 0)
        if left is None:
            left = max(0, duration + true_minutes(as_of, entry.starts_at))
        # With odd seconds in the report or the time of planning, it may be rounded either way.
        has_seconds = bool(as_of.timestamp() % 60 or entry.starts_at.timestamp() % 60)
        if abs(true_minutes(as_of, entry.ends_at) - left) > has_seconds:
            yield f"ends at {entry.ends_at.isoformat(' ')}, but has {left} clock min left"
        elif activity.end != max(self._replan.now, self._timeline.minute_at(entry.ends_at)):
            yield from self._dated("ends", entry.ends_at, activity.end)

    def _moment_of_now(self, ends_at: datetime, left: int) -> datetime:
        """A plan that gives only its minute may be from any moment of a pause: the fittest."""
        timeline, minute = self._timeline, self._replan.now
        first, last = timeline.end_at(minute).timestamp(), timeline.start_at(minute).timestamp()
        return datetime.fromtimestamp(min(max(ends_at.timestamp() - 60 * left, first), last), UTC)

    def _standard_ends(self, activity: Activity, report: Actual) -> set[int]:
        """By today's tables or, if they no longer allow its crew, by the plan it began under."""
        entry = activity.entry
        lengths = [
            mode.duration
            for mode in self._schedule.plant.modes(activity.order)
            if (mode.profile, mode.operators) == (entry.profile, entry.operators)
        ]
        if not lengths and entry.standard:
            lengths = [entry.standard[1] - entry.standard[0]]
        if report.complete:
            return {self._replan.now + (report.left_of(length) or 0) for length in lengths}
        return {max(self._replan.now, activity.start + entry.waited + length) for length in lengths}

    def _dated(self, verb: str, moment: datetime, minute: int) -> Iterator[str]:
        if self._timeline.minute_at(moment) != minute:
            yield f"{verb} at {moment.isoformat(' ')}, which is not minute {minute}"


def _is_within(in_input: Actual, in_plan: Actual) -> bool:
    """Reports accumulate, so the plan's may give times that the plant's leaves blank."""
    field = "complete" if in_input.complete and in_input.remaining is None else "remaining"
    return in_input.estimate[field] == in_plan.estimate[field] and all(
        new is None or (old is not None and same_moment(new, old))
        for new, old in ((in_input.start, in_plan.start), (in_input.end, in_plan.end))
    )
