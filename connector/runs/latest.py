"""`latest`: a working copy of one run's results, which changes from run to run in one step.

Each copy is made whole in `.copies`. Where there are symbolic links, `latest` is one, and a new
link is renamed over it. Elsewhere the folder itself is renamed away, and the new one into place.
"""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path

from taktline.connector.output.durable import (
    checksums,
    flush_folder,
    read_if_intact,
    write_with_checksums,
)

_MARK = ".run"
_DRAFT = "draft"


class Latest:
    """The `latest` of one output folder. The caller holds its lock."""

    def __init__(self, out: Path) -> None:
        self.path, self._copies = out / "latest", out / ".copies"

    def run_id(self) -> str | None:
        """The run that it shows, unless it is gone or has lost a file."""
        whole = all((self.path / name).is_file() for name in checksums(self.path))
        return copied_from(self.path) if whole else None

    def prepare(self, run_id: str, files: Mapping[str, bytes]) -> Path:
        """Write a copy that nobody sees yet. This is the step that needs space."""
        draft = self._copies / _DRAFT
        self.discard_draft()
        write_with_checksums(draft, {**files, _MARK: run_id.encode()})
        return draft

    def discard_draft(self) -> None:
        """Remove a copy that was never shown."""
        shutil.rmtree(self._copies / _DRAFT, ignore_errors=True)

    def switch(self, draft: Path) -> None:
        """Show a prepared copy. After an OSError, the one before is still shown."""
        copy, link = self._copies / uuid.uuid4().hex, self._copies / "link"
        link.unlink(missing_ok=True)
        fresh = draft
        if _make_link(link, copy.relative_to(self.path.parent)):
            draft.rename(copy)
            flush_folder(self._copies)
            fresh = link
        if fresh == link and self.path.is_symlink():
            link.replace(self.path)
        else:
            self._in_two_steps(fresh)
        flush_folder(self.path.parent)

    def retired(self) -> list[Path]:
        """The copies shown before, into which somebody may still have saved."""
        shown = self.path.resolve()
        copies = sorted(self._copies.glob("*"))
        return [each for each in copies if each.name != _DRAFT and _is_other(each, shown)]

    def _in_two_steps(self, fresh: Path) -> None:
        if not os.path.lexists(self.path):
            fresh.rename(self.path)
            return
        # Windows refuses this while Excel has one of the files.
        retired = self.path.rename(self._copies / uuid.uuid4().hex)
        try:
            fresh.rename(self.path)
        except OSError:
            retired.rename(self.path)
            raise


def copied_from(copy: Path) -> str | None:
    """The id of the run whose results a folder holds, if it is one of these copies."""
    mark = read_if_intact(copy, _MARK)
    return mark.decode() if mark else None


def _is_other(copy: Path, shown: Path) -> bool:
    return copy.is_dir() and not copy.is_symlink() and copy.resolve() != shown


def _make_link(link: Path, target: Path) -> bool:
    if os.name == "nt":  # A link takes a privilege there, and cannot be renamed over another.
        return False
    try:
        link.symlink_to(target, target_is_directory=True)
    except OSError:
        return False
    return True
