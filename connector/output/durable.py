"""Writes that survive a power cut, and checksums that show when somebody has changed a file."""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from taktline.connector.output import renames

CHECKSUMS = "SHA256SUMS"
ORIGINS = ".origins"  # Where a folder's files came from, if not all from one run.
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
        renames.replace(temporary, path)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from error
    flush_folder(path.parent)


def write_with_checksums(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files, and then their checksums as `sha256sum --check` reads them."""
    for name, content in files.items():
        write_atomically(folder / name, content)
    write_checksums(folder, [(name, digest(content)) for name, content in files.items()])


def write_checksums(folder: Path, listed: Iterable[tuple[str, str]]) -> None:
    """Record each file's name and checksum."""
    lines = [f"{checksum}  {name}\n" for name, checksum in listed]
    write_atomically(folder / CHECKSUMS, "".join(lines).encode())


def rewrite(folder: Path, name: str, content: bytes) -> None:
    """Replace a file that has a checksum. Both are listed meanwhile, so a kill leaves it intact."""
    listed, new = _listed(folder), (name, digest(content))
    write_checksums(folder, dict.fromkeys([*listed, new]))
    write_atomically(folder / name, content)
    write_checksums(folder, dict([*listed, new]).items())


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
    return dict(_listed(folder))


def _listed(folder: Path) -> list[tuple[str, str]]:
    try:
        lines = (folder / CHECKSUMS).read_text("utf-8", "replace").splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return []
    return [(name, checksum) for checksum, _, name in (line.partition("  ") for line in lines)]


def read_if_intact(folder: Path, name: str) -> bytes | None:
    """A file's content, unless it is gone or is no longer as it was written."""
    try:
        content = (folder / name).read_bytes()
        return content if (name, digest(content)) in _listed(folder) else None
    except OSError:
        return None


def changed_files(folder: Path) -> list[Path]:
    """The files that somebody edited in a folder, or put there."""
    known = checksums(folder)
    written = (folder / CHECKSUMS).stat() if known else None
    found = []
    for path in sorted(folder.rglob("*")):
        if is_auxiliary(path.name) or not path.is_file():
            continue
        name, status = path.relative_to(folder).as_posix(), path.stat()
        # Archived inputs are many and large, so they are read only if their time has changed.
        if "/" in name and name in known and written and status.st_mtime <= written.st_mtime:
            continue
        if read_if_intact(folder, name) is None:
            found.append(path)
    return found


def is_auxiliary(name: str) -> bool:
    """Whether a file is our bookkeeping, or the system's, rather than somebody's work."""
    is_lock = name.startswith(_LOCK_PREFIXES)
    return is_lock or name in (CHECKSUMS, ORIGINS, _UNFINISHED, *_SYSTEM_FILES)


def fingerprint(folder: Path) -> str:
    """A digest that changes whenever a file in the folder does, made without opening any."""
    return digest(repr(_stamps(os.fspath(folder))).encode())[:16]


def _stamps(folder: str) -> list[tuple[str, object]]:
    found: list[tuple[str, object]] = []
    with os.scandir(folder) as entries:
        for each in entries:
            if each.is_dir(follow_symlinks=False):
                found.append((each.name, _stamps(each.path)))
            else:
                status = each.stat(follow_symlinks=False)
                found.append((each.name, (status.st_size, status.st_mtime_ns, status.st_ctime_ns)))
    return sorted(found)


def is_in_use(folder: Path) -> bool:
    """Whether a spreadsheet program has marked one of the folder's files as open."""
    locks = [path for path in folder.iterdir() if path.name.startswith(_LOCK_PREFIXES)]
    return any(time.time() - path.stat().st_mtime < _LONGEST_OPEN for path in locks)
