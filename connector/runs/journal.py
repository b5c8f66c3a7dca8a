"""The ledger on disk: a file for each entry. Files are only ever added."""

import json
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from taktline.connector.output.durable import write_atomically
from taktline.model.findings import Finding
from taktline.model.ledger.entries import Entry, Ledger

JOURNAL = "actuals"


class Journal:
    """The journal of an output folder. Whoever adds to it holds the lock.

    `entries` are in the order of their ids, and `findings` names the files that cannot be read.
    """

    def __init__(self, out: Path) -> None:
        self._out, self._last_number = out, 0
        self.entries: list[Entry] = []
        self.findings: list[Finding] = []
        for path in sorted((out / JOURNAL).glob("[0-9]" * 8 + ".json")):
            self._last_number = int(path.stem)
            try:
                self.entries.append(self._read(path))
            except (ValueError, KeyError, TypeError):
                message, remedy = "These reports are damaged.", "Restore the file from a backup."
                self.findings.append(
                    Finding(severity="warning", source=str(path), message=message, remedy=remedy)
                )
        self._replay()

    def position(self, origin: str, version: str = "") -> int:
        """The place, from 1, of the last entry from this version of a source, or 0."""
        return self._positions.get((origin, version), 0)

    def blank_entry(self, origin: str, run_id: str, made_at: datetime, version: str = "") -> Entry:
        """The start of the next entry. `run_id` is the time of day, as a run's folder is named."""
        last = self.entries[-1].id.partition("/")[0] if self.entries else ""
        entry_id = f"{max(run_id, last)}/{self._last_number + 1:08}"
        return Entry(id=entry_id, origin=origin, version=version, run_id=run_id, made_at=made_at)

    def add(self, entry: Entry) -> None:
        """Write an entry down, if it has news or shows that a version of a file has been read."""
        if entry.has_news or entry.version:
            self._write(entry)
            self.ledger.add(entry)
            self._positions[entry.origin, entry.version] = len(self.entries)

    def merge(self, entries: Iterable[Entry]) -> list[Entry]:
        """Take in those of another copy's entries that this one lacks, and return them."""
        known = {each.id for each in self.entries}
        missing = [each for each in entries if each.id not in known]
        for entry in missing:
            self._write(entry)
        if missing:
            self._replay()
        return missing

    def _write(self, entry: Entry) -> None:
        write_atomically(self._out / JOURNAL / f"{self._last_number + 1:08}.json", _json(entry))
        self._last_number += 1
        self.entries.append(entry)

    def _replay(self) -> None:
        self.entries.sort(key=lambda entry: entry.id)
        self.ledger = Ledger(self.entries)
        self._positions = {(e.origin, e.version): at for at, e in enumerate(self.entries, 1)}

    def _read(self, path: Path) -> Entry:
        content = path.read_bytes()
        with suppress(ValueError):
            return Entry.model_validate_json(content)
        entry = self._migrated(json.loads(content), path.stem)
        with suppress(OSError):  # Its run, which tells its time, may be removed later.
            write_atomically(path, _json(entry))
        return entry

    def _migrated(self, old: dict[str, Any], number: str) -> Entry:
        """In version 0.1.0, a source's report took the place of its last on that work order."""
        made_at = datetime.fromisoformat(old["run_id"])
        with suppress(OSError, ValueError, KeyError):
            record = self._out / "runs" / old["run_id"] / "run.json"
            made_at = datetime.fromisoformat(json.loads(record.read_bytes())["as_of"])
        is_one_off = old["version"] == "kept" or old["origin"] == "the store"
        added = {"id": f"{old['run_id']}/{number}", "made_at": made_at, "is_one_off": is_one_off}
        entry = Entry.model_validate(added | old)
        names = {each.work_order for each in entry.reports}
        dropped = tuple(
            report_id
            for each in self.entries
            if each.origin == entry.origin and not each.is_one_off
            for report_id, report in zip(each.report_ids, each.reports, strict=True)
            if report.work_order in names
        )
        earlier = {report_id for each in self.entries for report_id in each.dropped}
        return entry.model_copy(update={"dropped": tuple(d for d in dropped if d not in earlier)})


def _json(entry: Entry) -> bytes:
    return entry.model_dump_json(indent=1, exclude_defaults=True).encode(errors="replace")
