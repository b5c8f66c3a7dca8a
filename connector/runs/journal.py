"""Every report from the floor, in the order in which it came in. Files are only ever added."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from pydantic import ValidationError

from taktline.connector.output.durable import write_whole
from taktline.connector.output.results import result_json
from taktline.model.findings import Finding
from taktline.model.record import ResultRecord
from taktline.model.tables import Actual


class Entry(ResultRecord):
    """What was new in one reading of a source. `version` tells a file's contents apart."""

    origin: str
    version: str = ""
    run_id: str
    reports: tuple[Actual, ...] = ()


class Journal:
    """The caller holds the lock. `findings` names the entries that cannot be read."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._last_number = folder, 0
        self._said: defaultdict[str, dict[str, Actual]] = defaultdict(dict)
        self._positions: dict[tuple[str, str], int] = {}
        self.reports: list[Actual] = []
        self.findings: list[Finding] = []
        for path in sorted(folder.glob("[0-9]" * 8 + ".json")):
            self._last_number = int(path.stem)
            try:
                self._take(Entry.model_validate_json(path.read_bytes()))
            except ValidationError:
                message, remedy = "These reports are damaged.", "Restore the file from a backup."
                self.findings.append(
                    Finding(severity="warning", source=str(path), message=message, remedy=remedy)
                )

    def position(self, origin: str, version: str = "") -> int:
        """The number of the last entry from this version of a source, or 0."""
        return self._positions.get((origin, version), 0)

    def add(self, origin: str, version: str, run_id: str, reports: Iterable[Actual]) -> int:
        """Write down what differs from this source's last word, and return how many reports.

        So a source that repeats itself every night never undoes a correction made elsewhere.
        """
        news = tuple(each for each in reports if self._said[origin].get(each.work_order) != each)
        if news or version:
            entry = Entry(origin=origin, version=version, run_id=run_id, reports=news)
            write_whole(self._folder / f"{self._last_number + 1:08}.json", result_json(entry))
            self._last_number += 1
            self._take(entry)
        return len(news)

    def _take(self, entry: Entry) -> None:
        self.reports += entry.reports
        self._said[entry.origin] |= {each.work_order: each for each in entry.reports}
        self._positions[entry.origin, entry.version] = self._last_number
