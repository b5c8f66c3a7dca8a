"""Telling a partial confirmation from finished work whose Remaining was not cleared."""

from collections import defaultdict
from datetime import datetime, timedelta

from taktline.connector.tables.rows import Row, flag_once
from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.tables import Actual

_LONGEST_PAUSE = timedelta(days=366)  # A mistyped year must not cost a walk through the calendar.


def without_void_remaining(reports: dict[Row, Actual], plant: Plant) -> dict[Row, Actual]:
    """Beside an end, a Remaining counts only in one of several partial confirmations.

    A later product's row must not change what an old row says, or a database would seem to have
    changed that. So with no serial, a row looks only at its own day and the cycle time before it.
    """
    both = {row: each for row, each in reports.items() if each.end and each.goes_on}
    groups: dict[tuple[str, str | None, str | None], list[Actual]] = defaultdict(list)
    for each in reports.values() if both else ():
        groups[each.work_order, each.serial, each.cycle].append(each)
    void, doubtful = {}, []
    for row, report in both.items():
        group = groups[report.work_order, report.serial, report.cycle]
        others = [each for each in group if each is not report]
        if report.serial or report.cycle:
            is_partial = goes_on = bool(others)
        else:
            before, after = _neighbours(report, others)
            is_partial = _is_same_day(report, after) or _fit_one_cycle(before, report, plant)
            goes_on = _fit_one_cycle(report, after, plant)
        if not is_partial:
            void[row] = report.without_estimate()
            doubtful += [] if goes_on else [row]
    for column, is_per_cent in (("Remaining", False), ("Complete", True)):
        rows = [row for row in doubtful if bool(both[row].complete) == is_per_cent]
        message = f"The work has an Actual end, so it is finished and {column} does not count."
        flag_once(rows, "warning", column, message, "If it goes on, clear the Actual end.")
    return void


def _neighbours(report: Actual, others: list[Actual]) -> tuple[Actual | None, Actual | None]:
    timed, own = [each for each in others if each.start or each.end], _span(report)
    return (
        max((each for each in timed if _span(each) <= own), key=_span, default=None),
        min((each for each in timed if _span(each) > own), key=_span, default=None),
    )


def _span(report: Actual) -> tuple[datetime, datetime]:
    times = list(filter(None, (report.start, report.end)))
    return times[0], times[-1]


def _is_same_day(first: Actual, second: Actual | None) -> bool:
    return second is not None and _span(second)[0].date() <= _span(first)[1].date()


def _fit_one_cycle(first: Actual | None, second: Actual | None, plant: Plant) -> bool:
    if first is None or second is None:
        return False
    order = plant.work_order.get(first.work_order)
    station = plant.station[order.stations[0]] if order else plant.stations[0]
    start, end = _span(first)[0], _span(second)[1]
    if end - start > _LONGEST_PAUSE:
        return False
    return Timeline(plant.calendar(station.name), start).minute_at(end) < station.cycle_time
