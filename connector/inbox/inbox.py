"""The inbox: files that people and systems drop, the accepted tables, and an answer to each."""

import logging
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from taktline.connector.inbox.answers import answer, verdict
from taktline.connector.inbox.contents import (
    LINE,
    PLANT,
    FileReader,
    InputKind,
)
from taktline.connector.inbox.folder import DropFolder, FileStamp
from taktline.connector.inbox.state import (
    Candidates,
    FileOutcome,
    Outage,
    SeenFile,
    State,
    StateFolder,
    Version,
    suppliers,
)
from taktline.connector.inbox.verdicts import evaluate
from taktline.connector.sources.files import SUFFIXES
from taktline.connector.sources.limits import MOST_FILE_BYTES, RefusalError, check
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.pipeline import Gathered
from taktline.model.findings import Finding

_RETRY_SECONDS = 60  # For files that await the database.
_MOST_JOURNALLED = 30  # Files of actuals whose copies stay, to make good a damaged journal.

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DroppedActuals:
    """A file with actuals. `journalled` is its version in the journal, if a run has read it."""

    version: Version
    copy: Path
    read: Callable[[], Gathered]
    journalled: str | None


@dataclass(frozen=True)
class Supplied:
    """The accepted tables at one moment. A copy has its file's name, and outlasts any run."""

    gathered: Gathered
    copies: dict[str, Path]  # By table.
    actuals: list[DroppedActuals]  # Oldest first.
    is_present: bool  # A required table was dropped, even if it is not accepted.
    warnings: list[Finding]  # Why the accepted tables may not be the newest.


class Inbox:
    """A drop folder. Any number of processes may poll it, if they share `state_folder`.

    The plant's tables and the line's are accepted separately. `line_base` gives the line tables
    of a database.
    """

    def __init__(
        self,
        folder: Path,
        state_folder: Path,
        options: ReadOptions,
        timezone: str,
        settle_seconds: float,
        line_base: Callable[[], Gathered | None] = lambda: None,
    ) -> None:
        self._folder, self._states = DropFolder(folder, settle_seconds), StateFolder(state_folder)
        self._options, self._timezone, self._line_base = options, timezone, line_base
        self._read_error: str | None = None
        self._evaluated_at: float | None = None

    def poll(
        self, base: Gathered | Callable[[], Gathered | None] | None = None, wait: bool = False
    ) -> list[FileOutcome]:
        """Take in the settled files, and return those that are new or have a new verdict.

        `base` is what a database supplies; a function is called only when there is a file to
        check. `wait` gives unsettled files a little time. An inbox out of reach is only logged.
        """
        try:
            seen = self._states.load().seen
            known = {name: each.stamp for name, each in seen.items() if each.sha256}
            settled = self._folder.settled(known, wait)
            with self._states.lock():
                outcomes = self._update(settled, base)
        except OSError as error:
            cause = f"{error.filename or self._folder.path}: {error.strerror or error}"
            message = f"The inbox cannot be read: {cause}. The tables in force stay."
            if message != self._read_error:
                _log.warning("%s", message)
            self._read_error = message
            self._record_outage(cause)
            return []
        if self._read_error:
            _log.info("The inbox can be read again.")
        self._read_error = None
        return outcomes

    def supplied(self, base: Gathered | None = None) -> Supplied:
        """The accepted tables. With `base`, its tables fill in for those that no file supplies."""
        state = self._states.load()
        return self._supplied(state, state, state.actuals, self._reader(PLANT, base))

    def supplied_line(self, base: Gathered | None = None) -> Supplied:
        """As `supplied`, for the line."""
        state = self._states.load()
        return self._supplied(state, state.line, [], self._reader(LINE, base))

    def state(self) -> State:
        """What the last poll found, whichever process made it. Raises InputError if damaged."""
        return self._states.load()

    def mark_journalled(self, versions: Mapping[Version, str]) -> None:
        """Note the journal's version of each file of actuals, and let go of all but the newest."""
        with self._states.lock():
            before = self._states.load()
            actuals = list(before.actuals)
            for version in list(versions)[:-_MOST_JOURNALLED]:
                if actuals[:1] == [version]:  # Else it has been dropped again meanwhile.
                    del actuals[0]
            known = before.journalled | {each.sha256: its for each, its in versions.items()}
            journalled = {e.sha256: known[e.sha256] for e in actuals if e.sha256 in known}
            state = before.model_copy(update={"actuals": actuals, "journalled": journalled})
            if state != before:
                self._states.save(state)

    def _record_outage(self, cause: str) -> None:
        with suppress(OSError), self._states.lock():
            state = self._states.load()
            if state.outage is None or state.outage.cause != cause:
                since = state.outage.since if state.outage else datetime.now(UTC)
                state.outage = Outage(cause=cause, since=since)
                self._states.save(state)

    def _supplied(
        self, state: State, candidates: Candidates, reports: list[Version], reader: FileReader
    ) -> Supplied:
        copy_of = self._states.copy_of

        def read(version: Version) -> Gathered:
            contents = reader.contents(version)
            return contents.actuals or Gathered([], version.name, contents.findings)

        return Supplied(
            reader.gathered(candidates.accepted),
            {table: copy_of(version) for table, version in suppliers(candidates.accepted).items()},
            [
                DroppedActuals(v, copy_of(v), partial(read, v), state.journalled.get(v.sha256))
                for v in reports
            ],
            reader.has_required(each.version for each in candidates.entries),
            self._warnings(state),
        )

    def _warnings(self, state: State) -> list[Finding]:
        if self._read_error:
            return [Finding(severity="warning", message=self._read_error)]
        return [
            Finding(
                severity="warning", source=f"inbox/{each.drop.name}", message=verdict(each.drop)
            )
            for each in state.present
            if each.drop.status == "refused"
        ]

    def _reader(self, kind: InputKind, base: Gathered | None) -> FileReader:
        return FileReader(kind, self._options, self._timezone, self._states.copy_of, base)

    def _update(
        self, settled: dict[str, FileStamp], base: Gathered | Callable[[], Gathered | None] | None
    ) -> list[FileOutcome]:
        before = self._states.load()
        state, present = self._states.load(), self._folder.listing()
        state.outage, state.is_empty = None, self._folder.is_empty
        if not state.is_empty:  # A share that is not mounted looks empty.
            state.seen = {name: each for name, each in state.seen.items() if name in present}
        arrivals = [
            version
            for name in sorted(settled, key=lambda name: (settled[name][0], name))
            if (version := self._copy(state, name, settled[name]))
        ]
        # The settings or the database may have changed since a file was refused.
        now, last = time.monotonic(), self._evaluated_at
        awaits = any(each.drop.awaits_database for each in state.seen.values())
        may_differ = last is None or isinstance(base, Gathered)
        may_differ |= awaits and last is not None and now - last >= _RETRY_SECONDS
        if arrivals or (may_differ and (awaits or state.waiting or state.line.waiting)):
            base = base() if callable(base) else base
            readers = self._reader(PLANT, base), self._reader(LINE, self._line_base())
            is_down = base is not None and base.grids is None
            evaluate(state, arrivals, *readers, self._options, is_down)
            last = None
        if state != before:
            self._states.save(state)
        self._evaluated_at = now if last is None else last
        for name, each in state.seen.items():
            if name in present:
                self._folder.answer(name, answer(each, self._timezone))
        return [
            each.drop
            for name, each in state.seen.items()
            if (old := before.seen.get(name)) is None
            or (old.stamp, old.drop.status) != (each.stamp, each.drop.status)
        ]

    def _copy(self, state: State, name: str, stamp: FileStamp) -> Version | None:
        """Take a copy of a file, or record why not."""
        if (seen := state.seen.get(name)) and seen.sha256 and seen.stamp == stamp:
            return None  # Another process was quicker.
        try:
            if Path(name).suffix.lower() not in SUFFIXES:
                raise RefusalError(
                    "It is not a CSV file, a workbook or a project file.",
                    "Save it as .xlsx or .csv, or a project as .xml or .xer.",
                )
            check(stamp[1], MOST_FILE_BYTES, "bytes")
            content = self._folder.content(name, stamp)
        except RefusalError as error:
            finding = Finding(source=name, message=error.message, remedy=error.remedy)
        except OSError as error:
            remedy = "Close it, or let the service read it. It is tried again by itself."
            message = f"It cannot be opened: {error.strerror}."
            finding = Finding(source=name, message=message, remedy=remedy)
        else:
            if content is None:
                return None
            version = self._states.keep(name, content)
            outcome = FileOutcome(name=name, status="refused")
            state.seen[name] = SeenFile(stamp=stamp, sha256=version.sha256, drop=outcome)
            return version
        outcome = FileOutcome(name=name, status="refused", findings=(finding,))
        state.seen[name] = SeenFile(stamp=stamp, drop=outcome)
        return None
