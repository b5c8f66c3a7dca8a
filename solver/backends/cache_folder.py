"""Where compiled kernels are kept.

numba tests a folder with `tempfile`, which on Windows takes "access denied" for a name in use and
tries two thousand million more. So it is only given a folder that a single write has proved.
"""

import logging
import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from uuid import uuid4

import platformdirs

_log = logging.getLogger(__name__)


@cache
def cache_folder(configured: str, subfolder: str) -> Path | None:
    """The first with a writable `subfolder` of: `configured`, the user's cache, a temporary one."""
    candidates: list[Callable[[], Path | None]] = [
        lambda: Path(configured) if configured else None,
        lambda: platformdirs.user_cache_path("taktline", appauthor=False),
        _private_temporary_folder,
    ]
    for candidate in candidates:
        with suppress(OSError, ValueError, RuntimeError):  # An account may have no home at all.
            if folder := candidate():
                _probe(folder / subfolder)
                return folder.absolute()
    _log.warning(
        "The compiled search cannot be kept, so every start is slow. "
        "Set NUMBA_CACHE_DIR to a folder that this account can write."
    )
    return None


def _probe(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"probe-{uuid4().hex}"
    file.touch(exist_ok=False)
    file.unlink()


def _private_temporary_folder() -> Path | None:
    """The cache is code that will be run, so nobody else may be able to write there."""
    if sys.platform == "win32":  # Its `stat` does not tell the owner.
        return None
    folder = Path(tempfile.gettempdir(), f"taktline-cache-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    is_ours = stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid()
    return folder if is_ours and not found.st_mode & 0o077 else None
