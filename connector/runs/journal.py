"""The ledger on disk: a file for each entry. Entries are only ever added."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from taktline.connector.output.durable import digest, write_atomically
from taktline.connector.runs.folders import PLAN, RECORD, Runs
from taktline.model.findings import Finding
from taktline.model.ledger.entries import Entry, Ledger

JOURNAL, STORE = "actuals", "the store"
_FROM_BACKUP, _OF_PLAN = "from a backup", "plan "
_KEPT = re.compile(r"kept/[^_]+Z_([0-9a-f]+)_([^_]+)_(.*)", re.S)


class KeptFile(NamedTuple):
    """What the name of a file in `kept` says: a digest of it, its run, and its first name."""

    mark: str
    run_id: str
    name: str


def kept_file(origin: str) -> KeptFile | None:
    """None for another source."""
    found = _KEPT.fullmatch(origin)
    return KeptFile(*found.groups()) if found else None


def plan_version(folder: Path) -> str:
    """The version for a decision in a folder of `plan`, which holds for that plan alone.

    The next plan has the decision in its own ledger, where later news may overrule it.
    """
    with suppress(OSError):
        return _OF_PLAN + digest((folder / PLAN).read_bytes())
    return ""


class Journal:
    """The journal of an output folder. Whoever adds to it holds the lock.

    `entries` are in the order of their ids, and `findings` names the files that cannot be read.
    """

    def __init__(self, out: Path) -> None:
        self._out, self._last_number = out, 0
        self._old_files: dict[Path, Entry] = {}
        self._last_word: dict[tuple[str, str], list[str]] = {}
        self.entries: list[Entry] = []
        self.findings: list[Finding] = []
        version = plan_version(out)
        for path in sorted((out / JOURNAL).glob("[0-9]" * 8 + ".json")):
            self._last_number = int(path.stem)
            try:
                entry = self._read(path)
            except (ValueError, KeyError, TypeError):
                message, remedy = "These reports are damaged.", "Restore the file from a backup."
                self.findings.append(
                    Finding(severity="warning", source=str(path), message=message, remedy=remedy)
                )
                continue
            if entry.version == version or not entry.version.startswith(_OF_PLAN):
                self.entries.append(entry)
        self._sort()

    @cached_property
    def ledger(self) -> Ledger:
        """The reports that the entries make up."""
        return Ledger(self.entries)

    def position(self, origin: str, version: str = "") -> int:
        """The place, from 1, of the last entry from this version of a source, or 0."""
        return self._positions.get(source_key(origin, version), 0)

    def blank_entry(self, origin: str, run_id: str, made_at: datetime, version: str = "") -> Entry:
        """The start of the next entry. `run_id` is the time of day, as a run's folder is named."""
        last = self.entries[-1].id.partition("/")[0] if self.entries else ""
        entry_id = f"{max(run_id, last)}/{self._last_number + 1:08}"
        if at := self.position(origin, _FROM_BACKUP):
            entry_id, made_at = f"{self.entries[at - 1].id}+", self.entries[at - 1].made_at
        return Entry(id=entry_id, origin=origin, version=version, run_id=run_id, made_at=made_at)

    def backdate(self, origin: str, kept: KeptFile, made_at: datetime) -> None:
        """Have a kept file count as if read straight after its run, so that later reports win."""
        entry_id = f"{kept.run_id}/~{kept.mark}"
        self.merge([Entry(id=entry_id, origin=origin, version=_FROM_BACKUP, made_at=made_at)])

    def add(self, entry: Entry) -> None:
        """Write an entry down, if it has news or shows that a version of a file has been read."""
        if not (entry.has_news or entry.version):
            return
        if self.entries and entry.id < self.entries[-1].id:
            self.merge([entry])
            return
        ledger = self.ledger
        self._write(entry)
        ledger.add(entry)
        self._positions[source_key(entry.origin, entry.version)] = len(self.entries)

    def merge(self, entries: Iterable[Entry]) -> list[Entry]:
        """Take in those of another copy's entries that this one lacks, and return them."""
        known = {each.id for each in self.entries}
        missing = [each for each in entries if each.id not in known]
        for entry in missing:
            self._write(entry)
        if missing:
            self._sort()
        return missing

    def upgrade(self) -> None:
        """Rewrite the files of version 0.1.0, whose times are lost once their runs are removed."""
        for path, entry in self._old_files.items():
            write_atomically(path, _json(entry))
        self._old_files = {}

    def _write(self, entry: Entry) -> None:
        write_atomically(self._out / JOURNAL / f"{self._last_number + 1:08}.json", _json(entry))
        self._last_number += 1
        self.entries.append(entry)

    def _sort(self) -> None:
        # A file that was restored by hand may hold an entry that the store has given back.
        self.entries = sorted({e.id: e for e in self.entries}.values(), key=lambda e: e.id)
        self.__dict__.pop("ledger", None)
        self._positions = {
            source_key(each.origin, each.version): at for at, each in enumerate(self.entries, 1)
        }

    def _read(self, path: Path) -> Entry:
        content = path.read_bytes()
        try:
            entry = _parsed(content)
        except ValueError:
            entry = self._old_files[path] = self._migrated(json.loads(content), path.stem)
        return entry

    def _migrated(self, old: dict[str, Any], number: str) -> Entry:
        """In version 0.1.0, a source's report took the place of its last on that work order."""
        made_at = datetime.fromisoformat(old["run_id"])
        with suppress(OSError, ValueError, KeyError):
            record = Runs(self._out).folder(old["run_id"]) / RECORD
            made_at = datetime.fromisoformat(json.loads(record.read_bytes())["as_of"])
        is_one_off = old["version"] == "kept" or old["origin"] == STORE
        added = {"id": f"{old['run_id']}/{number}", "made_at": made_at, "is_one_off": is_one_off}
        entry = Entry.model_validate(added | old)
        if not self._old_files:  # Those before it are from an upgrade that was cut off.
            for each in self.entries:
                self._replaced_by(each)
        return entry.model_copy(update={"dropped": self._replaced_by(entry)})

    def _replaced_by(self, entry: Entry) -> tuple[str, ...]:
        keys = [(entry.origin, each.work_order) for each in entry.reports if not entry.is_one_off]
        replaced = tuple(each for key in keys for each in self._last_word.pop(key, ()))
        for key, report_id in zip(keys, entry.report_ids, strict=False):
            self._last_word.setdefault(key, []).append(report_id)
        return replaced


def source_key(origin: str, version: str) -> tuple[str, str]:
    """A kept file is known by its content, since a restore may change the time in its name."""
    kept = kept_file(origin)
    return kept.mark if kept else origin, version


@lru_cache(maxsize=10_000)
def _parsed(content: bytes) -> Entry:
    """A run opens the journal several times."""
    return Entry.model_validate_json(content)


def _json(entry: Entry) -> bytes:
    return entry.model_dump_json(indent=1, exclude_defaults=True).encode(errors="replace")
