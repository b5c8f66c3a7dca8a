"""`latest`: a working copy of one run's results, which changes from run to run in one step.

Each copy is made whole in `.copies`. Where there are symbolic links, `latest` is one, and a new
link is renamed over it. Elsewhere the folder itself is renamed away, and the new one into place.
Windows refuses that while a file in it is open. Then the other files are moved out and the new
ones in, and the open file is *held*: it stays, with its successor and a warning beside it.
"""

import os
import shutil
import uuid
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from pydantic import BaseModel, ValidationError

from taktline.connector.output import durable, renames
from taktline.connector.output.preserve_edits import is_open, names_beside

_MARK = ".run"
_DRAFT = "draft"


class _Origins(BaseModel):
    """The run of each held file, and the name that its successor took instead."""

    runs: dict[str, str | None] = {}
    successors: dict[str, str] = {}


class Latest:
    """The `latest` of one output folder. The caller holds its lock."""

    def __init__(self, out: Path) -> None:
        self.path, self._copies = out / "latest", out / ".copies"

    def run_id(self) -> str | None:
        """The run that it shows, unless it is gone or has lost a file."""
        whole = all((self.path / name).is_file() for name in durable.checksums(self.path))
        return copied_from(self.path) if whole else None

    def held(self) -> dict[str, str]:
        """The results that an earlier run left open, each with the name of today's."""
        return _origins(self.path).successors

    def shows_only(self, run_id: str) -> bool:
        """Whether it has all of a run's results, and none of an earlier run."""
        return self.run_id() == run_id and not self.held()

    def needs_switch(self, run_id: str) -> bool:
        """Held files go once they are closed, unless somebody is working in their successors."""
        if self.run_id() != run_id:
            return True
        held = self.held()
        return (
            bool(held)
            and not any(_is_busy(self.path / name) for name in {*held, *held.values()})
            and all(durable.read_if_intact(self.path, name) for name in held.values())
        )

    def prepare(self, run_id: str, files: Mapping[str, bytes]) -> Path:
        """Write a copy that nobody sees yet. This is the step that needs space."""
        draft = self._copies / _DRAFT
        self.discard_draft()
        durable.write_with_checksums(draft, {**files, _MARK: run_id.encode()})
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
            renames.rename(draft, copy)
            durable.flush_folder(self._copies)
            fresh = link
        if fresh == link and self.path.is_symlink():
            renames.replace(link, self.path)
        else:
            self._in_two_steps(fresh)
        durable.flush_folder(self.path.parent)

    def retired(self) -> list[Path]:
        """The copies shown before, into which somebody may still have saved."""
        shown = self.path.resolve()
        copies = sorted(self._copies.glob("*"))
        return [each for each in copies if each.name != _DRAFT and _is_other(each, shown)]

    def _in_two_steps(self, fresh: Path) -> None:
        if not os.path.lexists(self.path):
            renames.rename(fresh, self.path)
            return
        retired = self._copies / uuid.uuid4().hex
        try:
            renames.rename(self.path, retired)
        except OSError as error:
            if not renames.is_refusal(error):
                raise
            self._file_by_file(fresh.resolve(), retired)
            return
        try:
            renames.rename(fresh, self.path)
        except OSError:
            renames.rename(retired, self.path)
            raise

    def _file_by_file(self, fresh: Path, retired: Path) -> None:
        """Wherever a kill stops this, each file has its checksum and its run on record.

        Nothing is overwritten, so what is saved at the last moment is in `retired` or is held.
        """
        known, before = durable.checksums(self.path), _origins(self.path)
        names = [each.name for each in self.path.iterdir() if not durable.is_auxiliary(each.name)]
        names.sort(key=lambda name: not name.endswith(".xlsx"))  # A refusal takes a second.
        origins = before.model_copy(update={"runs": {n: copied_from(self.path, n) for n in names}})
        _write_records(retired, known, origins)
        _write_records(self.path, known, origins)
        with ExitStack() as undo:
            held = [name for name in names if not _moved(self.path / name, retired / name, undo)]
            new = durable.checksums(fresh)
            targets = {name: _free_name(name, held) for name in new}
            successors = {name: target for name, target in targets.items() if name in held}
            for name in new:  # Yesterday's successor may be open too.
                besides = (each for each in held if _is_beside(each, name))
                successors |= dict.fromkeys(besides, targets[name])
            for name, successor in successors.items():
                warning, text = _warning(name, successor)
                durable.write_atomically(fresh / warning, text)
                new[warning], targets[warning] = durable.digest(text), _free_name(warning, held)
            sums = {name: known[name] for name in held if name in known}
            sums |= {targets[name]: checksum for name, checksum in new.items()}
            runs = {name: origins.runs[name] for name in held}
            undo.callback(_write_records, self.path, known, origins)
            _write_records(self.path, sums, _Origins(runs=runs, successors=successors))
            for name in sorted(new, key=lambda name: name != _MARK):
                renames.rename(fresh / name, self.path / targets[name])
                undo.callback(renames.rename, self.path / targets[name], fresh / name)
            undo.pop_all()
        durable.flush_folder(self.path)
        shutil.rmtree(fresh, ignore_errors=True)


def copied_from(copy: Path, name: str = _MARK) -> str | None:
    """The id of the run whose results a folder holds, or that one of its files came from."""
    if name != _MARK and name in (runs := _origins(copy).runs):
        return runs[name]
    mark = durable.read_if_intact(copy, _MARK)
    return mark.decode() if mark else None


def _origins(copy: Path) -> _Origins:
    try:
        return _Origins.model_validate_json((copy / durable.ORIGINS).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return _Origins()


def _write_records(copy: Path, checksums: Mapping[str, str], origins: _Origins) -> None:
    durable.write_atomically(copy / durable.ORIGINS, origins.model_dump_json().encode())
    durable.write_checksums(copy, checksums.items())


def _moved(source: Path, target: Path, undo: ExitStack) -> bool:
    """False if the file is open."""
    try:
        renames.rename(source, target)
    except OSError as error:
        if renames.is_refusal(error):
            return False
        raise
    undo.callback(renames.rename, target, source)
    return True


def _free_name(name: str, taken: list[str]) -> str:
    if name not in taken:
        return name
    return next(each.name for each in names_beside(Path(name)) if each.name not in taken)


def _is_beside(other: str, name: str) -> bool:
    return other.startswith(f"{Path(name).stem} (new") and other.endswith(f"){Path(name).suffix}")


def _warning(name: str, successor: str) -> tuple[str, bytes]:
    """A file whose name alone tells whoever opens the folder, and sorts beside the held file."""
    lines = (
        f'"{name}" was open when the plan was renewed, so it still shows an earlier plan.',
        f'The plan in force is in "{successor}".',
        "What is typed into either and saved is read by the next run.",
    )
    text = "".join(f"{line}\r\n" for line in lines).encode()
    return f"{Path(name).stem} is OUT OF DATE - use {Path(successor).stem}.txt", text


def _is_busy(path: Path) -> bool:
    try:
        path.rename(path)  # Changes nothing, but Windows refuses it as it would any other.
    except OSError:
        return True
    return is_open(path)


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
