"""Writes that survive a power cut, and checksums that show when somebody has changed a file."""

import hashlib
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

CHECKSUMS = "SHA256SUMS"
_LOCK_PREFIXES = ("~$", ".~lock.")  # Excel's and LibreOffice's.
_LONGEST_OPEN = 30 * 86_400  # Seconds. An older lock file was left by a crash.
_SYSTEM_FILES = ("Thumbs.db", "desktop.ini", ".DS_Store")
_UNFINISHED = ".taktline-part"


def digest(content: bytes) -> str:
    """The checksum of a file's content."""
    return hashlib.sha256(content).hexdigest()


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step. The caller holds the lock, so one temporary name will do."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(_UNFINISHED)
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from error
    flush_folder(path.parent)


def write_with_checksums(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files, and then their checksums as `sha256sum --check` reads them."""
    for name, content in files.items():
        write_atomically(folder / name, content)
    lines = [f"{digest(content)}  {name}\n" for name, content in files.items()]
    write_atomically(folder / CHECKSUMS, "".join(lines).encode())


def flush_folder(folder: Path) -> None:
    """Put a folder's renames on the disk, where the system can: Windows and some shares cannot."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def checksums(folder: Path) -> dict[str, str]:
    """The recorded checksums by file name; empty if the folder has none."""
    try:
        lines = (folder / CHECKSUMS).read_text("utf-8", "replace").splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return {}
    return {name: checksum for checksum, _, name in (line.partition("  ") for line in lines)}


def read_if_intact(folder: Path, name: str) -> bytes | None:
    """A file's content, unless it is gone or is no longer as it was written."""
    try:
        content = (folder / name).read_bytes()
        return content if checksums(folder).get(name) == digest(content) else None
    except OSError:
        return None


def changed_files(folder: Path) -> list[Path]:
    """The files that somebody edited in a folder, or put there."""
    known = checksums(folder)
    written = (folder / CHECKSUMS).stat() if known else None
    found = []
    for path in sorted(folder.rglob("*")):
        ours = path.name in (CHECKSUMS, _UNFINISHED, *_SYSTEM_FILES)
        if ours or path.name.startswith(_LOCK_PREFIXES) or not path.is_file():
            continue
        name, status = path.relative_to(folder).as_posix(), path.stat()
        # Archived inputs are many and large, so they are read only if their time has changed.
        if "/" in name and name in known and written and status.st_mtime <= written.st_mtime:
            continue
        if read_if_intact(folder, name) is None:
            found.append(path)
    return found


def is_in_use(folder: Path) -> bool:
    """Whether a spreadsheet program has marked one of the folder's files as open."""
    locks = [path for path in folder.iterdir() if path.name.startswith(_LOCK_PREFIXES)]
    return any(time.time() - path.stat().st_mtime < _LONGEST_OPEN for path in locks)
