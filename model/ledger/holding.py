"""Work that does not travel, and so holds its product at its station."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from taktline.model.calendar import clock_after
from taktline.model.ledger.combining import Combined, combine
from taktline.model.ledger.crews import standard_time, waited
from taktline.model.ledger.night import Night, fixed
from taktline.model.ledger.open_work import is_news
from taktline.model.results.ledger import Cycle


class Hold(NamedTuple):
    """The unfinished work that does not travel, and the real or expected end of all such work."""

    work: tuple[str, ...]
    ends_at: datetime


def hold_on(night: Night, cycle: Cycle, lane: Sequence[Cycle]) -> Hold:
    """What holds the cycle that follows `lane`. With no report, its past is assumed instead."""
    staying = [name for name in cycle.work if not night.plant.work_order[name].travels]
    if not (staying and _has_reported(night, cycle, lane)):
        return Hold((), cycle.starts_at)
    unfinished, ends = [], [cycle.starts_at]
    for name in staying:
        found = combine(night.reports_since_start(cycle, name, lane))
        if found.actual and found.actual.end and found.is_finished_by(night.as_of):
            ends.append(fixed(found.actual.end.astimezone(night.plant.zone)))
        else:
            unfinished.append(name)
            ends.append(_expected_end(night, cycle, name, found))
    return Hold(tuple(unfinished), max(ends))


def _has_reported(night: Night, cycle: Cycle, lane: Sequence[Cycle]) -> bool:
    own = (each for name in cycle.work for each in night.reports_since_start(cycle, name, lane))
    travelled = (
        report
        for work in cycle.travelled
        for report in night.reports_since_start(cycle, work.work_order, lane)
        # With neither, it is the next product's, at the station before.
        if (report.actual.serial or report.actual.cycle) and is_news(report, cycle)
    )
    return any(report.actual.shows_progress for its in (own, travelled) for report in its)


def _expected_end(night: Night, cycle: Cycle, name: str, found: Combined) -> datetime:
    timeline, plan = night.timeline_of(cycle), night.plan_of(cycle)
    actual, remaining_at, _ = found
    now = timeline.earliest(night.as_of)
    length = min(mode.duration for mode in night.plant.modes(night.plant.work_order[name]))
    left = actual.left_of(standard_time(night.plant, cycle, name, plan)) if actual else None
    entry = night.entry_of(cycle, name)
    if night.plant.work_order[name].clock == "elapsed":
        if left is not None and remaining_at:
            ends_at = clock_after(remaining_at, left)
        elif actual and actual.start:
            ends_at = clock_after(actual.start, length)
        else:
            ends_at = max(clock_after(night.as_of, length), entry.ends_at if entry else night.as_of)
        return fixed(max(night.as_of, ends_at).astimezone(timeline.zone))
    if left is not None and remaining_at:
        since = timeline.earliest(remaining_at)
        end = since + left + waited(plan, entry, since)
    elif actual and actual.start:
        since = timeline.minute_at(actual.start)
        end = since + length + waited(plan, entry, since)
    else:
        end = max(now + length, entry.end if entry else 0)
    return fixed(timeline.end_at(max(now, end)))
