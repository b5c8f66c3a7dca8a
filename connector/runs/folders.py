"""The output folder of the service: every run, the current one, and what people typed into them.

A run is built in `.running` and counts from the moment that its folder is renamed into `runs`.
`latest` and the store only follow `runs`, so the next run can always bring them up to date.
"""

import fnmatch
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pydantic import ValidationError

from taktline.connector.output import durable, renames
from taktline.connector.output.results import result_json
from taktline.connector.runs.latest import Latest, copied_from
from taktline.model.results.run import RunRecord

RECORD, SUMMARY, PLAN, BASELINE = "run.json", "summary.txt", "plan.json", "baseline.json"
PLANT, NOTICES = "inputs/plant.json", "notices.json"
_NOT_SHOWN = (BASELINE, NOTICES)
_ID = re.compile(r"\d{4}-\d\d-\d\dT\d{6}\.\d{3}Z")
_LONGEST_NAME = 45  # Characters of up to four bytes, with room for a prefix.


class Runs:
    """The run folders of one output folder. Hold its lock to change anything."""

    def __init__(self, out: Path) -> None:
        self.out, self.latest, self.kept = out, Latest(out), out / "kept"
        self._runs, self._running, self._bin = out / "runs", out / ".running", out / ".bin"
        self._checked = out / ".checked"
        self._last_kept: Path | None = None  # The last folder whose edits were all copied.

    def folder(self, run_id: str) -> Path:
        """The folder of a run that has ended."""
        return self._runs / run_id

    def ids(self) -> list[str]:
        """The ids of the ended runs, newest first."""
        return _ids_in(self._runs)

    def records(self) -> Iterator[RunRecord]:
        """The runs' records, newest first, without those that cannot be read."""
        return filter(None, (_record_in(self.folder(each)) for each in self.ids()))

    def current(self) -> RunRecord | None:
        """The newest run that published a plan."""
        return next((each for each in self.records() if each.published), None)

    def new_id(self, now: datetime) -> str:
        """The time in UTC, but after every other id even if the clock was set back."""
        for last in self.ids()[:1] + _ids_in(self._running)[:1]:
            now = max(now, datetime.fromisoformat(last) + timedelta(milliseconds=1))
        return self.id_at(now)

    @staticmethod
    def id_at(now: datetime) -> str:
        """A time as a name that sorts, and that every file system takes."""
        return f"{now.astimezone(UTC):%Y-%m-%dT%H%M%S.%f}"[:-3] + "Z"

    @staticmethod
    def record_files(record: RunRecord, summary: bytes) -> dict[str, bytes]:
        """A run's record and summary, by file name."""
        return {SUMMARY: summary, RECORD: result_json(record)}

    def begin(self, if_killed: RunRecord) -> None:
        """Start a run, with the record to use if it is killed."""
        durable.write_atomically(self._running / if_killed.id / RECORD, result_json(if_killed))

    def commit(self, record: RunRecord, summary: bytes, content: Mapping[str, bytes]) -> None:
        """Add a whole run in one step."""
        draft = self._running / record.id
        for leftover in draft.glob("*"):
            if leftover.is_dir():
                shutil.rmtree(leftover)
            elif leftover.name != RECORD:
                leftover.unlink()
        durable.write_with_checksums(draft, content)
        _write_record(draft, record, summary)
        self._runs.mkdir(exist_ok=True)
        renames.rename(draft, self.folder(record.id))
        durable.flush_folder(self._runs)

    def abandon(self, run_id: str) -> None:
        """Free the space of a run that cannot even write its record."""
        shutil.rmtree(self._running / run_id, ignore_errors=True)

    def amend(self, record: RunRecord, summary: bytes) -> None:
        """Add what happened after the commit."""
        _write_record(self.folder(record.id), record, summary)

    def begun(self) -> RunRecord | None:
        """The newest run that has not ended: it is under way, or was killed."""
        records = (_record_in(self._running / each) for each in _ids_in(self._running))
        return next(filter(None, records), None)

    def unfinished(self) -> Iterator[RunRecord]:
        """The records that killed runs left. A folder with no record is deleted."""
        shutil.rmtree(self._bin, ignore_errors=True)
        for each in reversed(_ids_in(self._running)):
            if record := _record_in(self._running / each):
                yield record
            else:
                shutil.rmtree(self._running / each)

    def files_for_latest(self, run_id: str) -> dict[str, bytes] | None:
        """The files of a run for `latest`, unless one has been changed or removed."""
        folder = self.folder(run_id)
        names = [n for n in durable.checksums(folder) if "/" not in n and n not in _NOT_SHOWN]
        content = {name: found for name in names if (found := durable.read_if_intact(folder, name))}
        if not names or len(content) < len(names):
            return None
        return content | {name: (folder / name).read_bytes() for name in (RECORD, SUMMARY)}

    def editable(self) -> Iterator[Path]:
        """Every folder that may hold an edit of which `kept` has no copy.

        A run's folder is left out while its fingerprint is the one that `keep_edits` last saw.
        """
        yield from [self.latest.path, *self.latest.retired()]
        before: dict[str, str] = {}
        with suppress(OSError, ValueError, TypeError):
            before = dict(json.loads(self._checked.read_bytes()))
        checked = {}
        for run_id in self.ids():
            folder, fingerprint = self.folder(run_id), None
            with suppress(OSError):
                fingerprint = durable.fingerprint(folder)
            if fingerprint is None or before.get(run_id) != fingerprint:
                self._last_kept = None
                yield folder
                if self._last_kept != folder:
                    continue
            checked[run_id] = fingerprint
        if checked != before:
            with suppress(OSError):  # It only saves time.
                durable.write_atomically(self._checked, json.dumps(checked).encode())

    def keep_edits(self, folder: Path) -> list[tuple[Path, Path]]:
        """Copy the files that were edited or added into `kept`. Returns the new ones' two paths."""
        copied = []
        for path in durable.changed_files(folder):
            if path.name in (RECORD, SUMMARY) and path.parent.parent == self._runs:
                continue  # They are amended, and so have no checksum.
            saved, content = datetime.fromtimestamp(path.stat().st_mtime, UTC), path.read_bytes()
            mark = durable.digest(content)[:12]
            if not any(f"Z_{mark}_" in each for each in _names_in(self.kept)):
                run = folder.name if _ID.fullmatch(folder.name) else copied_from(folder, path.name)
                ending = f"{run or 'other'}_{path.name[-_LONGEST_NAME:]}"
                name = f"{saved:%Y-%m-%dT%H%M%S.%f}Z_{mark}_{ending}"
                durable.write_atomically(self.kept / name, content)
                copied.append((path, self.kept / name))
        self._last_kept = folder
        return copied

    def kept_files(self) -> list[tuple[Path, str | None]]:
        """The preserved files, oldest first, each with the id of the run that it came from."""
        names = sorted(fnmatch.filter(_names_in(self.kept), "*Z_*_*_*"))
        parts = [(name, name.split("_")[2]) for name in names]
        return [(self.kept / name, run if _ID.fullmatch(run) else None) for name, run in parts]

    def remove(self, folder: Path) -> bool:
        """Remove a run or a retired copy, once its edits are kept, unless a file in it is open."""
        if durable.is_in_use(folder):
            return False
        self.keep_edits(folder)
        self._bin.mkdir(exist_ok=True)
        renames.rename(folder, self._bin / folder.name)  # So that nobody sees half a folder.
        shutil.rmtree(self._bin)
        return True


def _ids_in(folder: Path) -> list[str]:
    return sorted(filter(_ID.fullmatch, _names_in(folder)), reverse=True)


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 - A path for each name takes ten times as long.
    except (FileNotFoundError, NotADirectoryError):
        return []


def _record_in(folder: Path) -> RunRecord | None:
    with suppress(OSError, ValidationError):
        record = RunRecord.model_validate_json((folder / RECORD).read_bytes())
        return record if record.id == folder.name else None
    return None


def _write_record(folder: Path, record: RunRecord, summary: bytes) -> None:
    for name, content in Runs.record_files(record, summary).items():
        durable.write_atomically(folder / name, content)
