"""What the inbox remembers: its own copies of dropped files, and one record of their status.

A copy is on the disk before the record names it, and the record is replaced in one step. A
field's alias is its key in `state.json`, which must not change.
"""

import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from filelock import FileLock
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from taktline.connector.inbox.folder import FileStamp
from taktline.connector.output.durable import digest, write_atomically
from taktline.model.findings import Finding, InputError
from taktline.model.record import Record

_RETENTION_SECONDS = 7 * 86_400  # A run under way may still want a copy that has been replaced.

Status = Literal["taken", "refused", "replaced"]


class Version(Record):
    """One content of a dropped file. `is_whole` means that it replaces all before it."""

    name: str
    sha256: str
    tables: tuple[str, ...] = ()
    is_whole: bool = False


class FileOutcome(Record):
    """What became of a dropped file. `tables` are those that it supplies now.

    With `awaits_database`, it could not be checked in full, and will be again.
    """

    model_config = ConfigDict(populate_by_name=True)

    name: str
    status: Status = Field(validation_alias="standing", serialization_alias="standing")
    tables: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    awaits_database: bool = False


class SeenFile(BaseModel):
    """A file in the folder. No `sha256` means that no copy could be taken."""

    stamp: FileStamp
    sha256: str | None = None
    drop: FileOutcome


class Candidate(BaseModel):
    """A version with tables: accepted, or waiting for a file that it depends on."""

    model_config = ConfigDict(populate_by_name=True)

    version: Version
    is_accepted: bool = Field(False, validation_alias="in_force", serialization_alias="in_force")


class Candidates(BaseModel):
    """The versions that hold tables of the plant, or of the line, oldest first."""

    model_config = ConfigDict(populate_by_name=True)

    entries: list[Candidate] = Field(
        default_factory=list, validation_alias="held", serialization_alias="held"
    )

    @property
    def accepted(self) -> list[Version]:
        return [each.version for each in self.entries if each.is_accepted]

    @property
    def waiting(self) -> list[Version]:
        return [each.version for each in self.entries if not each.is_accepted]

    def including(self, versions: Iterable[Version]) -> list[Version]:
        """The accepted versions and these, in the order of their arrival."""
        chosen = set(versions)
        return [each.version for each in self.entries if each.is_accepted or each.version in chosen]


class Outage(Record):
    """Why the inbox cannot be read, and since when."""

    cause: str
    since: AwareDatetime


class State(Candidates):
    """The plant's candidates, the line's, and the files seen.

    `actuals` are oldest first. `journalled` has the journal's version of those that it has read,
    by their `sha256`. With `is_empty`, the folder may be a share that is not mounted.
    """

    seen: dict[str, SeenFile] = Field(default_factory=dict)
    actuals: list[Version] = Field(default_factory=list)
    line: Candidates = Field(default_factory=Candidates)
    journalled: dict[str, str] = Field(default_factory=dict)
    outage: Outage | None = None
    is_empty: bool = False

    @property
    def present(self) -> list[SeenFile]:
        """The files that are in the folder."""
        return [] if self.is_empty else list(self.seen.values())


def suppliers(versions: Iterable[Version]) -> dict[str, Version]:
    """The newest version of each table."""
    found: dict[str, Version] = {}
    for version in versions:
        found = ({} if version.is_whole else found) | dict.fromkeys(version.tables, version)
    return found


class StateFolder:
    """The state file and the copies. Write to it only while holding `lock()`."""

    def __init__(self, path: Path) -> None:
        self._path, self._record, self._copies = path, path / "state.json", path / "copies"

    def lock(self) -> FileLock:
        """A lock across processes, which the system frees when its holder dies."""
        self._path.mkdir(parents=True, exist_ok=True)
        return FileLock(self._path / "lock")

    def load(self) -> State:
        """Raises InputError if the record is damaged, rather than forget the accepted tables."""
        try:
            return State.model_validate_json(self._record.read_bytes())
        except FileNotFoundError:
            return State()
        except ValidationError:
            message = "The inbox's record is damaged."
            remedy = "Restore it, or delete it to have the files in the inbox read afresh."
            finding = Finding(source=str(self._record), message=message, remedy=remedy)
            raise InputError([finding]) from None

    def keep(self, name: str, content: bytes) -> Version:
        """Take a copy, under its own name since that may say which table it is."""
        version = Version(name=name, sha256=digest(content))
        write_atomically(self.copy_of(version), content)
        return version

    def copy_of(self, version: Version) -> Path:
        return self._copies / version.sha256[:32] / version.name

    def save(self, state: State) -> None:
        """Replace the record, and delete the copies that have been unused for a week."""
        used = self._folders(state)
        for folder in self._folders(self.load()) - used:
            with suppress(OSError):
                os.utime(folder)
        write_atomically(self._record, state.model_dump_json(by_alias=True).encode())
        with suppress(OSError):
            for folder in set(self._copies.iterdir()) - used:
                if time.time() - folder.stat().st_mtime > _RETENTION_SECONDS:
                    shutil.rmtree(folder)

    def _folders(self, state: State) -> set[Path]:
        entries = [each.version for each in state.entries + state.line.entries]
        entries += [
            Version(name=name, sha256=each.sha256)
            for name, each in state.seen.items()
            if each.sha256 and each.drop.status == "refused"  # It is read again at each verdict.
        ]
        return {self.copy_of(version).parent for version in entries + state.actuals}
