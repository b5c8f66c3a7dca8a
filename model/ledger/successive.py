"""A station's cycles where there is no Serials table: they follow its Start, or one another."""

from datetime import date, datetime

from taktline.model.ledger.combining import combine
from taktline.model.ledger.night import Night, day_and_time, fixed
from taktline.model.results.ledger import Cycle


def successive_cycles(
    night: Night, station: str, recorded: list[Cycle]
) -> tuple[list[Cycle], datetime | None]:
    """The station's cycles up to the one to plan, and a later Start that waits its turn."""
    start = night.plant.station[station].start
    if start is None:
        return _back_to_back(night, station, recorded), None
    first = night.first_minute(station, start)
    lane = [each for each in recorded if each.starts_at < first or _is_meant(each, start, first)]
    for dropped in recorded[len(lane) :]:
        if night.has_begun(dropped):
            night.warn(
                station,
                f"The Start was set back to {day_and_time(first)}, so {dropped.title} is undone. "
                "Its reports are kept, and count by their times.",
            )
    if lane and _is_meant(lane[-1], start, first):
        return [*lane[:-1], _given(night.moved(lane[-1], start), start)], None
    if lane and lane[-1].left_at is None:
        running = _running(night, lane.pop())
        if night.has_begun(running):  # Else it is only put off.
            timeline, last = night.timeline_of(running), _last_minute(night, running, lane)
            turn = min(last, timeline.earliest(first))
            is_over = night.as_of > timeline.end_at(last)
            if not (is_over or timeline.earliest(night.as_of) >= timeline.earliest(first)):
                night.warn(
                    station,
                    f"The Start of {day_and_time(first)} is taken for the next cycle's, and waits "
                    f"until {running.title} is over.",
                )
                return [*lane, running], first
            lane.append(_left(running, timeline.end_at(turn)))
    elif lane:
        lane[-1] = _left(lane[-1], min(first, lane[-1].left_at or first))
    return [*lane, _given(night.new_cycle(station, None, start), start)], None


def _back_to_back(night: Night, station: str, recorded: list[Cycle]) -> list[Cycle]:
    """Each cycle begins on the working day after the one on which the last one's work ends."""
    if not recorded:
        return [night.new_cycle(station, None, night.next_working_day(station))]
    lane = [*recorded[:-1], _running(night, recorded[-1])]
    while True:
        timeline, last = night.timeline_of(lane[-1]), _last_minute(night, lane[-1], lane)
        if night.as_of <= timeline.end_at(last):
            return lane
        lane[-1] = _left(lane[-1], timeline.end_at(last))
        day = timeline.calendar.next_working_day(timeline.spans(last)[-1].on)
        lane.append(night.new_cycle(station, None, night.regular_start(station, day)))


def _is_meant(cycle: Cycle, start: date | datetime, first: datetime) -> bool:
    """A holiday, a shift pattern or a corrected time of day moves a cycle, and makes no new one."""
    if cycle.given_start == start.isoformat() or cycle.starts_at.date() == start:
        return True
    return cycle.starts_at.date() == first.date() and first < cycle.ends_at


def _running(night: Night, cycle: Cycle) -> Cycle:
    return night.moved(cycle, cycle.starts_at)


def _last_minute(night: Night, cycle: Cycle, lane: list[Cycle]) -> int:
    """The cycle time, or the end of the work that the last plan had running beyond it."""
    timeline, plan = night.timeline_of(cycle), night.plan_of(cycle)
    last = night.last_minute(cycle.station, cycle.starts_at)
    for entry in [each for each in plan.work_orders if each.end > last] if plan else ():
        actual = combine(night.reports_since_start(cycle, entry.work_order, lane)).actual
        last = max(last, timeline.minute_at(actual.end) if actual and actual.end else entry.end)
    return last


def _given(cycle: Cycle, start: date | datetime) -> Cycle:
    return cycle.model_copy(update={"given_start": start.isoformat()})


def _left(cycle: Cycle, moment: datetime) -> Cycle:
    return cycle.model_copy(update={"left_at": fixed(moment)})
