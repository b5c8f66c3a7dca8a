"""The inbox: files that people and systems drop, the tables in force, and an answer to each."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from taktline.connector.inbox.admission import admit
from taktline.connector.inbox.answers import answer, verdict
from taktline.connector.inbox.contents import LINE, PLANT, Contents, Examiner, Intake, errors_in
from taktline.connector.inbox.folder import DropFolder, Stamp
from taktline.connector.inbox.state import (
    Drop,
    Held,
    Seen,
    Shelf,
    Standing,
    State,
    StateFolder,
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

_WORST_FIRST: tuple[Standing, ...] = ("refused", "taken", "replaced")
_UNCHECKED = Finding(
    severity="warning", message="The Actuals are kept, and checked once a plant is in force."
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Supplied:
    """What is in force at one moment. A copy has its file's name, and outlasts any run."""

    gathered: Gathered
    copies: dict[str, Path]  # By table.
    actuals: list[tuple[Gathered, Path]]  # Oldest first, each with its copy.
    is_wanted: bool  # A required table was dropped, even if it is not in force.
    lapses: list[Finding]  # Why the tables in force may not be the newest.


class Inbox:
    """A drop folder. Any number of processes may poll it, if they share `state_folder`.

    The plant's tables and the line's come into force apart. `line_base` gives the line tables of
    a database.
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
        self._trouble: str | None = None
        self._has_judged = False

    def poll(
        self, base: Gathered | Callable[[], Gathered | None] | None = None, wait: bool = False
    ) -> list[Drop]:
        """Take in the settled files, and return those that are new or have a new verdict.

        `base` is what a database supplies; a function is called only when there is a file to
        judge. `wait` gives unsettled files a little time. An inbox out of reach is only logged.
        """
        try:
            seen = self._states.load().seen
            known = {name: each.stamp for name, each in seen.items() if each.sha256}
            settled = self._folder.settled(known, wait)
            with self._states.lock():
                drops = self._update(settled, base)
        except OSError as error:
            cause = f"{error.filename or self._folder.path}: {error.strerror or error}"
            trouble = f"The inbox cannot be read: {cause}. The tables in force stay."
            if trouble != self._trouble:
                _log.warning("%s", trouble)
            self._trouble = trouble
            return []
        if self._trouble:
            _log.info("The inbox can be read again.")
        self._trouble = None
        return drops

    def supplied(self, base: Gathered | None = None) -> Supplied:
        """What is in force. With `base`, its tables fill in for those that no file supplies."""
        state = self._states.load()
        return self._supplied(state, state, state.actuals, self._examiner(PLANT, base))

    def supplied_line(self, base: Gathered | None = None) -> Supplied:
        """As `supplied`, for the line."""
        state = self._states.load()
        return self._supplied(state, state.line, [], self._examiner(LINE, base))

    def _supplied(
        self, state: State, shelf: Shelf, reports: list[Version], examiner: Examiner
    ) -> Supplied:
        copy_of = self._states.copy_of
        actuals = [(examiner.contents(version), copy_of(version)) for version in reports]
        return Supplied(
            examiner.gathered(shelf.in_force),
            {table: copy_of(version) for table, version in suppliers(shelf.in_force).items()},
            [(its.actuals or Gathered([], copy.name, its.findings), copy) for its, copy in actuals],
            examiner.has_required(each.version for each in shelf.held),
            self._lapses(state),
        )

    def _lapses(self, state: State) -> list[Finding]:
        if self._trouble:
            return [Finding(severity="warning", message=self._trouble)]
        return [
            Finding(severity="warning", source=f"inbox/{name}", message=verdict(each.drop))
            for name, each in state.seen.items()
            if each.drop.standing == "refused" and not self._folder.is_bare
        ]

    def _examiner(self, intake: Intake, base: Gathered | None) -> Examiner:
        return Examiner(intake, self._options, self._timezone, self._states.copy_of, base)

    def _update(
        self, settled: dict[str, Stamp], base: Gathered | Callable[[], Gathered | None] | None
    ) -> list[Drop]:
        before = self._states.load()
        state, present = before.model_copy(deep=True), self._folder.listing()
        if not self._folder.is_bare:  # As a share looks while it is not mounted.
            state.seen = {name: each for name, each in state.seen.items() if name in present}
        arrivals = [
            version
            for name in sorted(settled, key=lambda name: (settled[name][0], name))
            if (version := self._copy(state, name, settled[name]))
        ]
        # The settings or the database may have changed since a file was refused.
        may_differ = not self._has_judged or isinstance(base, Gathered)
        if arrivals or (may_differ and (state.waiting or state.line.waiting)):
            of_plant = self._examiner(PLANT, base() if callable(base) else base)
            self._judge(state, arrivals, of_plant, self._examiner(LINE, self._line_base()))
        if state != before:
            self._states.save(state)
        self._has_judged = True
        for name, each in state.seen.items():
            if name in present:
                self._folder.answer(name, answer(each, self._timezone))
        return [
            each.drop
            for name, each in state.seen.items()
            if (old := before.seen.get(name)) is None
            or (old.stamp, old.drop.standing) != (each.stamp, each.drop.standing)
        ]

    def _copy(self, state: State, name: str, stamp: Stamp) -> Version | None:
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
            drop = Drop(name=name, standing="refused")
            state.seen[name] = Seen(stamp=stamp, sha256=version.sha256, drop=drop)
            return version
        drop = Drop(name=name, standing="refused", findings=(finding,))
        state.seen[name] = Seen(stamp=stamp, drop=drop)
        return None

    def _judge(
        self, state: State, arrivals: list[Version], of_plant: Examiner, of_line: Examiner
    ) -> None:
        names = {version.name for version in arrivals}
        for version in arrivals:
            if of_plant.contents(version).actuals:
                state.actuals = [each for each in state.actuals if each != version] + [version]
        shelves = [(state, of_plant), (state.line, of_line)]
        for shelf, examiner in shelves:
            shelf.held = [
                each if each.in_force else Held(version=examiner.described(each.version))
                for each in shelf.held
                if each.in_force or each.version.name not in names
            ]
            shelf.held += [Held(version=v) for v in map(examiner.described, arrivals) if v.tables]
            admit(shelf, examiner)
        held = {(each.version.name, each.version.sha256) for each in state.held + state.line.held}
        for name, seen in state.seen.items():
            if seen.sha256 is None:
                continue
            version, drop = Version(name=name, sha256=seen.sha256), seen.drop
            is_in_doubt = drop.standing == "refused" or (
                ACTUALS.name in drop.tables and drop.findings
            )
            if name in names or (name, seen.sha256) in held or is_in_doubt:
                seen.drop = self._joint_drop(shelves, version)
            elif set(drop.tables) - {ACTUALS.name}:
                tables = tuple(table for table in drop.tables if table == ACTUALS.name)
                seen.drop = Drop(
                    name=name, standing="taken" if tables else "replaced", tables=tables
                )

    def _joint_drop(self, shelves: list[tuple[Shelf, Examiner]], version: Version) -> Drop:
        """One verdict. A file that could be for either, such as Resources, need suit only one."""
        drops = [
            (contents, self._drop(shelf, examiner.described(version), examiner))
            for shelf, examiner in shelves
            if not (contents := examiner.contents(version)).is_foreign
        ] or [(Contents(), Drop(name=version.name, standing="replaced"))]
        own = [drop for contents, drop in drops if contents.is_own]
        own = own or [drop for _, drop in drops if drop.tables]
        own = own or [next((drop for contents, drop in drops if contents.tables), drops[0][1])]
        standings = {drop.standing for drop in own}
        return Drop(
            name=version.name,
            standing=next(each for each in _WORST_FIRST if each in standings),
            tables=tuple(dict.fromkeys(table for drop in own for table in drop.tables)),
            findings=tuple(dict.fromkeys(each for drop in own for each in drop.findings)),
        )

    def _drop(self, shelf: Shelf, version: Version, examiner: Examiner) -> Drop:
        """The verdict on a file, with its own findings and the errors that keep it out."""
        contents, name = examiner.contents(version), version.name
        tables = [table for table, each in suppliers(shelf.in_force).items() if each == version]
        findings = list(contents.findings)
        is_refused = not tables and (version in shelf.waiting or bool(errors_in(findings)))
        if tables:
            findings += [e for e in examiner.reading(shelf.in_force).findings if e.source == name]
        elif is_refused and version.tables:
            # Before there is a plant, the other waiting files say more than "a table is missing".
            others = shelf.in_force or [each for each in shelf.waiting if not each.is_whole]
            found = examiner.reading([*others, version]).findings
            findings += [each for each in found if each.source == name or each.severity == "error"]
        if contents.actuals:
            tables.append(ACTUALS.name)
            read = examiner.reading(shelf.in_force)
            plant = read.plant if isinstance(read, Reading) else None
            findings += (
                actuals_from(contents.actuals, plant, self._options)[1] if plant else [_UNCHECKED]
            )
        return Drop(
            name=name,
            standing="refused" if is_refused else "taken" if tables else "replaced",
            tables=tuple(tables),
            findings=tuple(dict.fromkeys(findings)),
        )
