"""What the inbox remembers: its own copies of dropped files, and one record of their standing.

A copy is on the disk before the record names it, and the record is replaced in one step.
"""

import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from filelock import FileLock
from pydantic import BaseModel, Field, ValidationError

from taktline.connector.inbox.folder import Stamp
from taktline.connector.output.durable import digest, write_whole
from taktline.model.findings import Finding, InputError
from taktline.model.record import Record

_SPARE_SECONDS = 7 * 86_400  # A run under way may still want a copy that is no longer in force.

Standing = Literal["taken", "refused", "replaced"]


class Version(Record):
    """One content of a dropped file. `is_whole` means that it replaces all before it."""

    name: str
    sha256: str
    tables: tuple[str, ...] = ()
    is_whole: bool = False


class Drop(Record):
    """What became of a dropped file. `tables` are those that it supplies now."""

    name: str
    standing: Standing
    tables: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


class Seen(BaseModel):
    """A file in the folder. No `sha256` means that no copy could be taken."""

    stamp: Stamp
    sha256: str | None = None
    drop: Drop


class Held(BaseModel):
    """A version with tables: in force, or waiting for a file that makes sense of it."""

    version: Version
    in_force: bool = False


class Shelf(BaseModel):
    """The versions that hold tables of the plant, or of the line, oldest first."""

    held: list[Held] = Field(default_factory=list)

    @property
    def in_force(self) -> list[Version]:
        return [each.version for each in self.held if each.in_force]

    @property
    def waiting(self) -> list[Version]:
        return [each.version for each in self.held if not each.in_force]

    def including(self, versions: Iterable[Version]) -> list[Version]:
        """What is in force and these, in the order of their arrival."""
        chosen = set(versions)
        return [each.version for each in self.held if each.in_force or each.version in chosen]


class State(Shelf):
    """The plant's shelf, and all else. `actuals` are oldest first."""

    seen: dict[str, Seen] = Field(default_factory=dict)
    actuals: list[Version] = Field(default_factory=list)
    line: Shelf = Field(default_factory=Shelf)


def suppliers(versions: Iterable[Version]) -> dict[str, Version]:
    """The newest version of each table."""
    found: dict[str, Version] = {}
    for version in versions:
        found = ({} if version.is_whole else found) | dict.fromkeys(version.tables, version)
    return found


class StateFolder:
    """Write to it only while holding `lock()`."""

    def __init__(self, path: Path) -> None:
        self._path, self._record, self._copies = path, path / "state.json", path / "copies"

    def lock(self) -> FileLock:
        """The system frees it when its holder dies."""
        self._path.mkdir(parents=True, exist_ok=True)
        return FileLock(self._path / "lock")

    def load(self) -> State:
        """Raises InputError rather than forget the tables in force."""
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
        write_whole(self.copy_of(version), content)
        return version

    def copy_of(self, version: Version) -> Path:
        return self._copies / version.sha256[:32] / version.name

    def save(self, state: State) -> None:
        """Replace the record, and delete the copies that have long been of no use."""
        used = self._folders(state)
        for folder in self._folders(self.load()) - used:
            with suppress(OSError):
                os.utime(folder)
        write_whole(self._record, state.model_dump_json().encode())
        with suppress(OSError):
            for folder in set(self._copies.iterdir()) - used:
                if time.time() - folder.stat().st_mtime > _SPARE_SECONDS:
                    shutil.rmtree(folder)

    def _folders(self, state: State) -> set[Path]:
        held = [each.version for each in state.held + state.line.held]
        return {self.copy_of(version).parent for version in held + state.actuals}
