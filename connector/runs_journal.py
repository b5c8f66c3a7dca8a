"""Every report from the floor, in the order in which it came in. Files are only ever added."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from pydantic import AwareDatetime, ValidationError

from taktline.connector.results import result_json
from taktline.connector.runs_files import write_whole
from taktline.model.findings import Finding
from taktline.model.record import ResultRecord
from taktline.model.tables import Actual


class Entry(ResultRecord):
    """What was new in one reading. `key` is the same whenever the same source is read again."""

    key: str
    origin: str
    read_at: AwareDatetime
    reports: tuple[Actual, ...]


class Journal:
    """The caller holds the lock. `findings` names the entries that cannot be read."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._last_number = folder, 0
        self.entries: list[Entry] = []
        self.findings: list[Finding] = []
        for path in sorted(folder.glob("[0-9]" * 8 + ".json")):
            self._last_number = int(path.stem)
            try:
                self.entries.append(Entry.model_validate_json(path.read_bytes()))
            except ValidationError:
                message, remedy = "These reports are damaged.", "Restore the file from a backup."
                self.findings.append(
                    Finding(severity="warning", source=str(path), message=message, remedy=remedy)
                )

    def has_read(self, key: str) -> bool:
        """Whether a source has an entry, even one without reports."""
        return any(entry.key == key for entry in self.entries)

    def add(self, key: str, origin: str, reports: Iterable[Actual], now: datetime) -> int:
        """Write down what differs from this source's last word, and return how many reports.

        So a source that repeats itself every night never undoes a correction made elsewhere.
        """
        said = {r.work_order: r for each in self.entries if each.key == key for r in each.reports}
        news = tuple(report for report in reports if said.get(report.work_order) != report)
        if news or not self.has_read(key):
            entry = Entry(key=key, origin=origin, read_at=now, reports=news)
            write_whole(self._folder / f"{self._last_number + 1:08}.json", result_json(entry))
            self._last_number += 1
            self.entries.append(entry)
        return len(news)
