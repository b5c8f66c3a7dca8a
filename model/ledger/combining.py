"""The reports on one work order of one product, combined into one."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from taktline.model.ledger.entries import feed_of
from taktline.model.results.ledger import Report
from taktline.model.tables import Actual


class Combined(NamedTuple):
    """`remaining_at` is when the estimate was reported. `actual` is None if no report stands.

    `cancelled_by` is a row that withdrew all reports of unfinished work, if none has come since.
    """

    actual: Actual | None = None
    remaining_at: datetime | None = None
    cancelled_by: Report | None = None

    @property
    def has_begun(self) -> bool:
        """Whether any progress is reported."""
        return self.actual is not None and self.actual.shows_progress

    def is_finished_by(self, moment: datetime) -> bool:
        """An end that lies ahead is only an expected one."""
        return bool(self.actual and self.actual.end and self.actual.end <= moment)


def combine(reports: Sequence[Report]) -> Combined:
    """Rows that a source holds together are partial confirmations; a later reading updates them.

    The reports are in the ledger's order.
    """
    if len(reports) == 1 and not (reports[0].withdrawn_at or reports[0].actual.status):
        return Combined(reports[0].actual, reports[0].made_at)
    standing, cancelled_by = _standing(reports)
    actual: Actual | None = None
    gave_remaining: Report | None = None
    for entry, batch in groupby(standing, key=lambda report: report.entry):
        first = next(batch)
        feed = feed_of(first.source)
        rows = [
            each
            for each in standing
            if each.entry == entry
            or (
                each.entry < entry < (each.dropped_in or entry + 1) and feed_of(each.source) == feed
            )
        ]
        fresh = Actual.of_parts([_with_end(each) for each in rows])
        if fresh.has_estimate:
            gave_remaining = [r for r in rows if r.actual.estimate == fresh.estimate][-1]
        elif (
            actual
            and gave_remaining
            and not fresh.end
            and (first.is_one_off or feed_of(gave_remaining.source) != feed)
        ):
            fresh = fresh.model_copy(update=actual.estimate)
        actual = actual.updated_by(fresh) if actual else fresh
    return Combined(actual, gave_remaining.made_at if gave_remaining else None, cancelled_by)


def taken_back(reports: Sequence[Report]) -> list[Report]:
    """Of the reports on one work order of one product, those that a withdrawn row has cancelled."""
    standing = {each.id for each in _standing(reports)[0]}
    return [
        each
        for each in reports
        if each.id not in standing and not each.withdrawn_at and each.actual.status != "withdrawn"
    ]


def _standing(reports: Sequence[Report]) -> tuple[list[Report], Report | None]:
    """A withdrawn row takes back the rows before it that have its times, or all if it has none.

    A table's rows come in any order, so one that finds no such row looks further down its table.
    """
    standing: list[Report] = []
    cancelled_by = None
    waiting = [each for each in reversed(reports) if each.withdrawn_at is None]
    while waiting:
        report = waiting.pop()
        row = report.actual
        if row.status != "withdrawn":
            standing.append(report)
            cancelled_by = None if row.shows_progress else cancelled_by
        elif row.start or row.end:
            below = [each for each in reversed(waiting) if each.entry == report.entry]
            taken = _with_times_of(row, standing) or _with_times_of(row, below)[-1:]
            standing, waiting = (
                [e for e in rows if e not in taken] for rows in (standing, waiting)
            )
        else:
            was_finished = any(_with_end(each).end for each in standing)
            standing, cancelled_by = [], None if was_finished else report
    return standing, cancelled_by


def _with_times_of(row: Actual, reports: Sequence[Report]) -> list[Report]:
    """The rows with just these times or, if there are none, those with no other."""
    rows = [each for each in reports if each.actual.status != "withdrawn"]
    same = [each for each in rows if (each.actual.start, each.actual.end) == (row.start, row.end)]
    return same or [each for each in rows if _has_times_of(each.actual, row)]


def _has_times_of(row: Actual, other: Actual) -> bool:
    pairs = [(a, b) for a, b in ((row.start, other.start), (row.end, other.end)) if a and b]
    return bool(pairs) and all(a == b for a, b in pairs)


def _with_end(report: Report) -> Actual:
    """Work that is only said to be done had ended by the time that this was said."""
    row = report.actual
    if row.status != "done":
        return row
    if row.end:
        return row.without_estimate(status=None)
    end = max(report.made_at, row.start or report.made_at)
    return row.without_estimate(end=end)
