"""The inbox: files that people and systems drop, the accepted tables, and an answer to each."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from taktline.connector.inbox.admission import admit
from taktline.connector.inbox.answers import answer, verdict
from taktline.connector.inbox.contents import (
    LINE,
    PLANT,
    Contents,
    FileReader,
    InputKind,
    errors_in,
)
from taktline.connector.inbox.folder import DropFolder, FileStamp
from taktline.connector.inbox.state import (
    Candidate,
    Candidates,
    FileOutcome,
    SeenFile,
    State,
    StateFolder,
    Status,
    Version,
    suppliers,
)
from taktline.connector.plant.actuals import actuals_from
from taktline.connector.plant.reading import Reading
from taktline.connector.sources.files import SUFFIXES
from taktline.connector.sources.limits import MOST_FILE_BYTES, RefusalError, check
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.pipeline import Gathered
from taktline.model.findings import Finding
from taktline.model.schema.plant import ACTUALS

_WORST_FIRST: tuple[Status, ...] = ("refused", "taken", "replaced")
_UNCHECKED = Finding(
    severity="warning", message="The Actuals are kept, and checked once a plant is in force."
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Supplied:
    """The accepted tables at one moment. A copy has its file's name, and outlasts any run."""

    gathered: Gathered
    copies: dict[str, Path]  # By table.
    actuals: list[tuple[Gathered, Path]]  # Oldest first, each with its copy.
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
        self._has_evaluated = False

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

    def _supplied(
        self, state: State, candidates: Candidates, reports: list[Version], reader: FileReader
    ) -> Supplied:
        copy_of = self._states.copy_of
        actuals = [(reader.contents(version), copy_of(version)) for version in reports]
        return Supplied(
            reader.gathered(candidates.accepted),
            {table: copy_of(version) for table, version in suppliers(candidates.accepted).items()},
            [(its.actuals or Gathered([], copy.name, its.findings), copy) for its, copy in actuals],
            reader.has_required(each.version for each in candidates.entries),
            self._warnings(state),
        )

    def _warnings(self, state: State) -> list[Finding]:
        if self._read_error:
            return [Finding(severity="warning", message=self._read_error)]
        return [
            Finding(severity="warning", source=f"inbox/{name}", message=verdict(each.drop))
            for name, each in state.seen.items()
            if each.drop.status == "refused" and not self._folder.is_empty
        ]

    def _reader(self, kind: InputKind, base: Gathered | None) -> FileReader:
        return FileReader(kind, self._options, self._timezone, self._states.copy_of, base)

    def _update(
        self, settled: dict[str, FileStamp], base: Gathered | Callable[[], Gathered | None] | None
    ) -> list[FileOutcome]:
        before = self._states.load()
        state, present = before.model_copy(deep=True), self._folder.listing()
        if not self._folder.is_empty:  # A share that is not mounted looks empty.
            state.seen = {name: each for name, each in state.seen.items() if name in present}
        arrivals = [
            version
            for name in sorted(settled, key=lambda name: (settled[name][0], name))
            if (version := self._copy(state, name, settled[name]))
        ]
        # The settings or the database may have changed since a file was refused.
        may_differ = not self._has_evaluated or isinstance(base, Gathered)
        if arrivals or (may_differ and (state.waiting or state.line.waiting)):
            plant_reader = self._reader(PLANT, base() if callable(base) else base)
            self._evaluate(state, arrivals, plant_reader, self._reader(LINE, self._line_base()))
        if state != before:
            self._states.save(state)
        self._has_evaluated = True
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
                    "It is not a CSV file or a workbook.", "Save it as .xlsx or .csv."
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

    def _evaluate(
        self,
        state: State,
        arrivals: list[Version],
        plant_reader: FileReader,
        line_reader: FileReader,
    ) -> None:
        names = {version.name for version in arrivals}
        for version in arrivals:
            if plant_reader.contents(version).actuals:
                state.actuals = [each for each in state.actuals if each != version] + [version]
        kinds = [(state, plant_reader), (state.line, line_reader)]
        for candidates, reader in kinds:
            candidates.entries = [
                each if each.is_accepted else Candidate(version=reader.described(each.version))
                for each in candidates.entries
                if each.is_accepted or each.version.name not in names
            ]
            candidates.entries += [
                Candidate(version=v) for v in map(reader.described, arrivals) if v.tables
            ]
            admit(candidates, reader)
        entries = {
            (each.version.name, each.version.sha256) for each in state.entries + state.line.entries
        }
        for name, seen in state.seen.items():
            if seen.sha256 is None:
                continue
            version, outcome = Version(name=name, sha256=seen.sha256), seen.drop
            may_change = outcome.status == "refused" or (
                ACTUALS.name in outcome.tables and outcome.findings
            )
            if name in names or (name, seen.sha256) in entries or may_change:
                seen.drop = self._joint_outcome(kinds, version)
            elif set(outcome.tables) - {ACTUALS.name}:
                tables = tuple(table for table in outcome.tables if table == ACTUALS.name)
                seen.drop = FileOutcome(
                    name=name, status="taken" if tables else "replaced", tables=tables
                )

    def _joint_outcome(
        self, kinds: list[tuple[Candidates, FileReader]], version: Version
    ) -> FileOutcome:
        """One verdict for plant and line. A file for either, such as Resources, need suit one."""
        outcomes = [
            (contents, self._outcome(candidates, reader.described(version), reader))
            for candidates, reader in kinds
            if not (contents := reader.contents(version)).is_foreign
        ] or [(Contents(), FileOutcome(name=version.name, status="replaced"))]
        own = [outcome for contents, outcome in outcomes if contents.is_own]
        own = own or [outcome for _, outcome in outcomes if outcome.tables]
        own = own or [
            next((outcome for contents, outcome in outcomes if contents.tables), outcomes[0][1])
        ]
        statuses = {outcome.status for outcome in own}
        return FileOutcome(
            name=version.name,
            status=next(each for each in _WORST_FIRST if each in statuses),
            tables=tuple(dict.fromkeys(table for outcome in own for table in outcome.tables)),
            findings=tuple(dict.fromkeys(each for outcome in own for each in outcome.findings)),
        )

    def _outcome(self, candidates: Candidates, version: Version, reader: FileReader) -> FileOutcome:
        """The verdict on a file, with its own findings and the errors that keep it out."""
        contents, name = reader.contents(version), version.name
        tables = [
            table for table, each in suppliers(candidates.accepted).items() if each == version
        ]
        findings = list(contents.findings)
        is_refused = not tables and (version in candidates.waiting or bool(errors_in(findings)))
        if tables:
            findings += [
                e for e in reader.reading(candidates.accepted).findings if e.source == name
            ]
        elif is_refused and version.tables:
            # Before there is a plant, the other waiting files say more than "a table is missing".
            others = candidates.accepted or [
                each for each in candidates.waiting if not each.is_whole
            ]
            found = reader.reading([*others, version]).findings
            findings += [each for each in found if each.source == name or each.severity == "error"]
        if contents.actuals:
            tables.append(ACTUALS.name)
            read = reader.reading(candidates.accepted)
            plant = read.plant if isinstance(read, Reading) else None
            findings += (
                actuals_from(contents.actuals, plant, self._options)[1] if plant else [_UNCHECKED]
            )
        return FileOutcome(
            name=name,
            status="refused" if is_refused else "taken" if tables else "replaced",
            tables=tuple(tables),
            findings=tuple(dict.fromkeys(findings)),
        )
