"""Writing files so that a reader never sees half of one, and a failure changes nothing."""

import errno
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from taktline.connector.output import renames

_NOT_ALLOWED = "Close it if it is open in Excel; otherwise choose a folder that you may write to."
_DISK_FULL = "Free some space, or choose another folder."
_REMEDIES = {
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
    errno.EBUSY: _NOT_ALLOWED,
    errno.ENOSPC: _DISK_FULL,
    errno.EDQUOT: _DISK_FULL,
}

_ZIP_END, _ZIP_END_BYTES = b"PK\x05\x06", 22  # A zip's last record ends in its comment's length.
_XML_START, _XML_STAMP = b"<?xml", b"<!-- Taktline %b -->\n"


class OutputError(OSError):
    """A file could not be written. The message names it, the cause and the remedy."""


def stamped(content: bytes) -> bytes:
    """A workbook or XML with a digest of itself as a comment. Anything else is left as it is."""
    if content.startswith(_XML_START):
        return content if _is_intact(content) else content + _xml_stamp(content)
    if not (content[-_ZIP_END_BYTES:].startswith(_ZIP_END) and content.endswith(b"\0\0")):
        return content
    return content[:-2] + _stamp(content[:-2])


def was_edited(path: Path) -> bool:
    """Whether a workbook or XML is there that is not, byte for byte, one that `publish` wrote."""
    try:
        content = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        return True  # What cannot be read may hold anything.
    return not _is_intact(content)


def keep_copy(path: Path, reason: str = "edited") -> Path:
    """Copy a file beside itself, named after the time of its last change. Raises OutputError."""
    with _explained(path), ExitStack() as cleanup:
        content = path.read_bytes()
        mark = f"{reason} {datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d %H.%M}"
        marks = (mark if number == 1 else f"{mark}, {number}" for number in count(1))
        names = (path.with_stem(f"{path.stem} ({each})") for each in marks)
        copy = next(each for each in names if not each.exists() or each.read_bytes() == content)
        if not copy.exists():
            temporary = _temporary(path.parent, cleanup)
            _write(temporary, content)
            renames.replace(temporary, copy)
        return copy


def _is_intact(content: bytes) -> bool:
    stamp = _xml_stamp if content.startswith(_XML_START) else _stamp
    return content.endswith(stamp(content[: -len(stamp(b""))]))


def _xml_stamp(body: bytes) -> bytes:
    return _XML_STAMP % hashlib.sha256(body).hexdigest().encode()


def _stamp(body: bytes) -> bytes:
    comment = f"Taktline {hashlib.sha256(body).hexdigest()}".encode()
    return len(comment).to_bytes(2, "little") + comment


def check_writable(folder: Path, names: Iterable[str]) -> None:
    """Raise OutputError if these files could not be published now. Leaves no trace."""
    with _explained(folder), ExitStack() as cleanup:
        nearest = next((each for each in (folder, *folder.parents) if each.exists()), folder)
        if not nearest.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, f"{nearest} is a file, not a folder")
        _temporary(nearest, cleanup).touch()
    for name in names:
        with _explained(folder / name), suppress(FileNotFoundError):
            (folder / name).open("r+b").close()  # Windows refuses this while Excel has the file.


def publish(folder: Path, files: Mapping[str, bytes], remove: Iterable[Path] = ()) -> list[Path]:
    """Put all the files in the folder and return their paths, or raise OutputError.

    Each file is swapped in whole. If one cannot be, those already swapped are put back, and so are
    the files to `remove`.
    """
    check_writable(folder, files)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as cleanup, ExitStack() as undo:
        fresh: dict[Path, Path] = {}
        backups: dict[Path, Path] = {}
        for name, content in files.items():
            target = folder / name
            with _explained(target):
                fresh[target] = _temporary(folder, cleanup)
                _write(fresh[target], stamped(content))
                if target.exists():
                    backups[target] = _temporary(folder, cleanup)
                    shutil.copy2(target, backups[target])
                    shutil.copymode(target, fresh[target])
        for old in remove:
            with _explained(old):
                aside = _temporary(folder, cleanup)
                renames.rename(old, aside)
            undo.callback(renames.rename, aside, old)
        for target, temporary in fresh.items():
            with _explained(target):
                renames.replace(temporary, target)
            if target in backups:
                undo.callback(renames.replace, backups[target], target)
            else:
                undo.callback(target.unlink)
        undo.pop_all()
    return list(fresh)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _temporary(folder: Path, cleanup: ExitStack) -> Path:
    # Not tempfile: its files are private to their owner, and ours are for the whole plant.
    path = folder / f".taktline-{uuid.uuid4().hex}.tmp"
    cleanup.callback(_discard, path)
    return path


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose another folder.")
        raise OutputError(f"Cannot write {path}: {error.strerror or error}. {remedy}") from error
