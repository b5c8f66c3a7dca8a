"""A previous plan's minutes on today's timeline, after overtime was added or taken away.

A minute keeps its place among the regular shifts, and one within overtime its time of day. So the
plan keeps its dates, and still slides along with a new holiday or a corrected Start.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from taktline.model.calendar import Timeline
from taktline.model.results.plan import Overtime, PlannedOrder, Seat, StationPlan


def overtime_of(timeline: Timeline) -> tuple[Overtime, ...]:
    """Every period of overtime from a timeline's start on."""
    last = max((shift.on for shift in timeline.calendar.overtime if shift.on), default=None)
    return tuple(
        Overtime(start=span.start, end=span.end, starts_at=span.begins_at.astimezone(timeline.zone))
        for span in (timeline.spans(timeline.latest(last)) if last else ())
        if span.is_overtime
    )


def rebased(plan: StationPlan, timeline: Timeline, as_of: datetime) -> StationPlan:
    """The plan in the timeline's minutes. Work still to do at `as_of` keeps its length."""
    old, new = plan.overtime_periods, overtime_of(timeline)
    if old == new or (not old and plan.overtime and _fits(plan, timeline)):
        return plan
    convert = _Conversion(old, new, timeline.earliest(as_of), as_of)
    update: dict[str, object] = {
        "work_orders": tuple(map(convert.entry, plan.work_orders)),
        "overtime_periods": new,
        "overtime": timeline.after_regular(plan.cycle_time) - plan.cycle_time,
        "finish": plan.finish and convert.end(plan.finish),
        "finish_bound": None,
    }
    if plan.replan:
        now = {"now": convert.end(plan.replan.now), "fingerprint": ""}
        update["replan"] = plan.replan.model_copy(update=now)
    return plan.model_copy(update=update)


def _fits(plan: StationPlan, timeline: Timeline) -> bool:
    """Another tool's plan may count overtime without saying when it is."""
    return all(
        (timeline.minute_at(each.starts_at), timeline.minute_at(each.ends_at))
        == (each.start, each.end)
        for each in plan.work_orders
    )


def _converted(
    minute: int,
    old: Sequence[Overtime],
    new: Sequence[Overtime],
    is_end: bool,
    moment: datetime | None = None,
) -> int:
    """An end belongs to the minute before it, and so stays ahead of overtime that follows it."""
    regular = minute
    for each in old:
        regular -= max(0, min(minute, each.end) - each.start)
        if each.start <= minute - is_end < each.end:
            moment = each.starts_at.astimezone(UTC) + timedelta(minutes=minute - each.start)
    found, passed = regular, 0
    for each in new:
        length, place = each.end - each.start, each.start - passed
        passed += length
        if place == regular and moment:
            found += min(length, max(0, (moment - each.starts_at) // timedelta(minutes=1)))
        elif place <= regular - is_end:
            found += length
    return found


class _Conversion:
    def __init__(
        self, old: Sequence[Overtime], new: Sequence[Overtime], now: int, as_of: datetime
    ) -> None:
        self._old, self._new, self._now = old, new, now
        self._old_now = _converted(now, new, old, is_end=False, moment=as_of)

    def start(self, minute: int) -> int:
        return _converted(minute, self._old, self._new, is_end=False)

    def end(self, minute: int) -> int:
        return _converted(minute, self._old, self._new, is_end=True)

    def period(self, times: tuple[int, int]) -> tuple[int, int]:
        start = self.start(times[0])
        return start, max(start, self.end(times[1]))

    def entry(self, entry: PlannedOrder) -> PlannedOrder:
        if entry.clock == "elapsed":
            return self._elapsed(entry)
        start, end = self.period((entry.start, entry.end))
        resumes = entry.resumes and self.start(entry.resumes)
        left = entry.end - max(entry.start, entry.resumes or 0, self._old_now)
        if left > 0:
            end = max(start, resumes or 0, self._now) + left
        standard = entry.standard
        if standard:
            begins = self.start(standard[0])
            standard = begins, begins + standard[1] - standard[0]
        update = {
            "start": start,
            "end": end,
            "standard": standard,
            "first": entry.first and self.period(entry.first),
            "resumes": resumes,
            "pauses": tuple(map(self.period, entry.pauses)),
            "people": tuple(map(self._seat, entry.people)),
            "vacancies": tuple(map(self._seat, entry.vacancies)),
        }
        return entry.model_copy(update=update)

    def _elapsed(self, entry: PlannedOrder) -> PlannedOrder:
        """It keeps its dates, so it may gain or lose working minutes."""

        def minutes_of(times: tuple[int, int], dates: tuple[datetime, datetime]) -> tuple[int, int]:
            start, end = (
                _converted(_converted(minute, self._old, (), False), (), self._new, False, moment)
                for minute, moment in zip(times, dates, strict=True)
            )
            return start, max(start, end)

        dates = entry.starts_at, entry.ends_at
        start, end = minutes_of((entry.start, entry.end), dates)
        standard = entry.standard and minutes_of(entry.standard, entry.standard_at or dates)
        first = entry.first and self.period(entry.first)
        if entry.first == (entry.start, entry.end):
            first = start, end
        update = {"start": start, "end": end, "standard": standard, "first": first}
        return entry.model_copy(update=update)

    def _seat(self, seat: Seat) -> Seat:
        edges = {"since": seat.since, "until": seat.until}
        return seat.model_copy(update={k: at and self.start(at) for k, at in edges.items()})
