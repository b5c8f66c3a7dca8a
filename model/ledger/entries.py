"""The ledger: entries that are only ever added, and the reports that they make up."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime
from functools import cache

from pydantic import AwareDatetime

from taktline.model.record import ResultRecord
from taktline.model.results.ledger import LedgerExtract, Report
from taktline.model.tables import Actual

_TIME_STAMP = re.compile(r"\d[\dT._ -]{3,}\d")


class Entry(ResultRecord):
    """What was new in one reading of a source, or one decision by hand. Ids sort by time.

    `dropped` are the ids of reports that the source no longer holds. They still count, unless they
    are `withdrawn` too. `version` tells a file's contents apart. With `is_one_off`, the source is
    not read again, so each of its reports is news.
    """

    id: str
    origin: str
    version: str = ""
    run_id: str = ""
    made_at: AwareDatetime
    is_one_off: bool = False
    reports: tuple[Actual, ...] = ()
    dropped: tuple[str, ...] = ()
    withdrawn: tuple[str, ...] = ()
    restored: tuple[str, ...] = ()

    @property
    def report_ids(self) -> list[str]:
        """Short enough to type, and the same wherever the entry is kept."""
        rows = range(len(self.reports))
        return [hashlib.sha256(f"{self.id} {row}".encode()).hexdigest()[:12] for row in rows]

    @property
    def has_news(self) -> bool:
        """False for a source that only repeated itself."""
        return bool(self.reports or self.dropped or self.withdrawn or self.restored)


@cache
def feed_of(source: str) -> str:
    """Files whose names differ only by a time stamp are one source."""
    return _TIME_STAMP.sub("#", source)


class Ledger:
    """The reports by id, in the order in which they came in."""

    def __init__(self, entries: Iterable[Entry] = (), extract: LedgerExtract | None = None) -> None:
        self.entry_count = extract.entries if extract else 0
        self.reports = {each.id: each for each in extract.reports} if extract else {}
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        """Apply an entry. Its reports are added only once, however often it is applied."""
        self.entry_count += 1
        gone = self._update(entry.dropped, dropped_in=self.entry_count)
        self._update(entry.withdrawn, withdrawn_at=entry.made_at, withdrawn_by=entry.origin)
        self._update(entry.restored, withdrawn_at=None, withdrawn_by=None)
        # A row whose note was edited is no new word on the progress of its work.
        said = set(entry.reports) if gone else set()
        edited = (each for each in gone if each.actual not in said)
        made_at = {_progress_in(each.actual): each.made_at for each in edited}
        for report_id, actual in zip(entry.report_ids, entry.reports, strict=True):
            if report_id not in self.reports:
                self.reports[report_id] = Report(
                    id=report_id,
                    entry=self.entry_count,
                    source=entry.origin,
                    made_at=made_at.get(_progress_in(actual), entry.made_at),
                    actual=actual,
                    dropped_in=self.entry_count if entry.is_one_off else None,
                )

    def held_by(self, source: str) -> list[Report]:
        """The reports that a source held when it was last read."""
        feed, held = feed_of(source), (r for r in self.reports.values() if r.dropped_in is None)
        return [each for each in held if feed_of(each.source) == feed]

    def blank_entry(self, origin: str, made_at: datetime) -> Entry:
        """The start of the next entry, for a ledger that is kept in its plans alone."""
        entry_id = f"{made_at.isoformat()}/{self.entry_count + 1:08}"
        return Entry(id=entry_id, origin=origin, made_at=made_at)

    def _update(self, ids: Iterable[str], **fields: object) -> list[Report]:
        found = [
            self.reports[each].model_copy(update=fields) for each in ids if each in self.reports
        ]
        self.reports |= {each.id: each for each in found}
        return found


def _progress_in(actual: Actual) -> tuple[object, ...]:
    return (
        actual.work_order,
        actual.serial,
        actual.start,
        actual.end,
        actual.remaining,
        actual.complete,
        actual.status,
    )
