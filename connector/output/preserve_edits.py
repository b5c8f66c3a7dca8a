"""Publishing into a folder that people work in, without losing edits or touching open files."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from taktline.connector.output.publish import check_writable, keep_copy, publish, was_edited

_WORKBOOK, _PROJECT = ".xlsx", ".xml"
_OUR_PROJECT = b"<Author>Taktline</Author>"


class Published(NamedTuple):
    """The files written, and what their owner must be told."""

    paths: list[Path]
    remarks: list[str]


def check_publishable(folder: Path, names: Collection[str]) -> None:
    """Raise OutputError if `publish_preserving_edits` would fail now."""
    check_writable(folder, [_free_name(folder / name).name for name in names])


def publish_preserving_edits(
    folder: Path, files: Mapping[str, bytes], superseded: Collection[str] = ()
) -> Published:
    """As `publish`, but first copy each edited file, and write beside a workbook that is open.

    Project files of the `superseded` names are renamed as out of date, unless they are not ours.
    """
    check_publishable(folder, files)
    targets = {name: _free_name(folder / name) for name in files}
    remarks, outdated = [], []
    for name in (name for name in files if name.endswith(_WORKBOOK)):
        usual, target = folder / name, targets[name]
        for old in (each for each in versions(usual) if not is_open(each)):
            if was_edited(old):
                kept = keep_copy(old)
                remarks.append(f"{old} was changed after it was written, and is kept as {kept}.")
            if old != target:
                outdated.append(old)
        if target != usual:
            remarks.append(f"{usual} is open or read-only, so the new one is {target}.")
    for old in (folder / name for name in files if name.endswith(_PROJECT)):
        if was_edited(old):
            remarks.append(f"{old} is not as Taktline wrote it, and is kept as {keep_copy(old)}.")
    stale = [folder / name for name in superseded if _is_ours(folder / name)]
    for old in stale:
        remarks.append(f"{old} showed an earlier plan, and is now {keep_copy(old, 'out of date')}.")
    paths = publish(folder, {targets[name].name: each for name, each in files.items()}, stale)
    for old in outdated:
        with suppress(OSError):
            old.unlink()
    return Published(paths, remarks)


def versions(workbook: Path) -> list[Path]:
    """A workbook and those written beside it while it was open, oldest first."""
    pattern = re.compile(rf"{re.escape(workbook.stem)}(?: \(new(?: \d+)?\))?")
    found = [each for each in workbook.parent.glob(f"*{_WORKBOOK}") if pattern.fullmatch(each.stem)]
    return sorted(filter(Path.is_file, found), key=lambda each: each.stat().st_mtime)


def _is_ours(project: Path) -> bool:
    with suppress(OSError):
        return _OUR_PROJECT in project.read_bytes()
    return False


def _free_name(path: Path) -> Path:
    if path.suffix != _WORKBOOK or not is_open(path):
        return path
    return next(each for each in names_beside(path) if not is_open(each))


def names_beside(path: Path) -> Iterator[Path]:
    """The names to try for the successor of a file that is open."""
    marks = ("new" if number == 1 else f"new {number}" for number in count(1))
    return (path.with_stem(f"{path.stem} ({mark})") for mark in marks)


def is_open(path: Path) -> bool:
    """Windows refuses to write to it; elsewhere, only Excel's or LibreOffice's lock file tells."""
    try:
        path.open("r+b").close()
    except OSError:
        with suppress(OSError):
            return path.is_file()
        return False
    return any(path.with_name(lock).exists() for lock in (f"~${path.name}", f".~lock.{path.name}#"))
