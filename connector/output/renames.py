"""Renames that outlast a virus scanner or an indexer, which hold a fresh file for a moment."""

import errno
import time
from collections.abc import Callable
from pathlib import Path

_PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5)  # Seconds. Whoever holds a file for longer has it open.


def rename(source: Path, target: Path) -> None:
    """Move a file or folder to a name that is free."""
    _retried(source.rename, target)


def replace(source: Path, target: Path) -> None:
    """Move a file over another, in one step."""
    _retried(source.replace, target)


def is_refusal(error: OSError) -> bool:
    """Whether it is what Windows, or its share, answers while another program has the file."""
    return error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY)


def _retried(move: Callable[[Path], object], target: Path) -> None:
    for pause in _PAUSES:
        try:
            move(target)
            return
        except OSError as error:
            if not is_refusal(error):
                raise
        time.sleep(pause)
    move(target)
