"""Every report from the floor, in the order in which it came in. Files are only ever added."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from pydantic import ValidationError

from taktline.connector.output.durable import write_atomically
from taktline.connector.output.results import result_json
from taktline.model.findings import Finding
from taktline.model.record import ResultRecord
from taktline.model.tables import Actual


class Entry(ResultRecord):
    """What was new in one reading of a source. `version` identifies a file's content."""

    origin: str
    version: str = ""
    run_id: str
    reports: tuple[Actual, ...] = ()


class Journal:
    """The journal in a folder. The caller holds the lock. `findings` names unreadable entries."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._last_number = folder, 0
        self._latest: defaultdict[str, dict[str, Actual]] = defaultdict(dict)
        self._positions: dict[tuple[str, str], int] = {}
        self.reports: list[Actual] = []
        self.findings: list[Finding] = []
        for path in sorted(folder.glob("[0-9]" * 8 + ".json")):
            self._last_number = int(path.stem)
            try:
                self._apply(Entry.model_validate_json(path.read_bytes()))
            except ValidationError:
                message, remedy = "These reports are damaged.", "Restore the file from a backup."
                self.findings.append(
                    Finding(severity="warning", source=str(path), message=message, remedy=remedy)
                )

    def position(self, origin: str, version: str = "") -> int:
        """The number of the last entry from this version of a source, or 0."""
        return self._positions.get((origin, version), 0)

    def add(self, origin: str, version: str, run_id: str, reports: Iterable[Actual]) -> int:
        """Append the reports that differ from this source's previous ones, and return how many.

        So a source that repeats itself every night never undoes a correction made elsewhere.
        """
        changed = tuple(
            each for each in reports if self._latest[origin].get(each.work_order) != each
        )
        if changed or version:
            entry = Entry(origin=origin, version=version, run_id=run_id, reports=changed)
            write_atomically(self._folder / f"{self._last_number + 1:08}.json", result_json(entry))
            self._last_number += 1
            self._apply(entry)
        return len(changed)

    def _apply(self, entry: Entry) -> None:
        self.reports += entry.reports
        self._latest[entry.origin] |= {each.work_order: each for each in entry.reports}
        self._positions[entry.origin, entry.version] = self._last_number
