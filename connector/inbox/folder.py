"""The drop folder itself: which files have stopped changing, and the findings beside them."""

import logging
import stat
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from taktline.connector.output.durable import write_atomically
from taktline.connector.sources.files import is_ignored

FINDINGS_SUFFIX = ".findings.txt"
_SECOND_LOOK_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 60

FileStamp = tuple[int, int]  # When a file was last written, in nanoseconds, and its size.

_log = logging.getLogger(__name__)


class DropFolder:
    """Polled, since network shares send no events."""

    def __init__(self, path: Path, settle_seconds: float) -> None:
        self.path, self._settle_seconds = path, settle_seconds
        self.is_empty = False
        self._unchanged_since: dict[tuple[str, FileStamp], float] = {}
        self._answers: dict[str, tuple[str, FileStamp]] = {}
        self._unwritable: set[str] = set()

    def listing(self) -> dict[str, FileStamp]:
        """The dropped files. Raises OSError if the folder cannot be reached."""
        paths = list(self.path.iterdir())
        self.is_empty = not paths
        found = {}
        for path in paths:
            # One may vanish meanwhile, or have a name that is not text and so cannot be recorded.
            with suppress(OSError, UnicodeError):
                is_ours = path.name.encode().lower().endswith(FINDINGS_SUFFIX.encode())
                if not (is_ours or is_ignored(path)) and stat.S_ISREG(path.stat().st_mode):
                    found[path.name] = _stamp(path)
        return found

    def settled(self, known: Mapping[str, FileStamp], wait: bool) -> dict[str, FileStamp]:
        """The new or changed files that have stopped changing. `wait` allows time for the rest."""
        longest_wait = min(self._settle_seconds, _LONGEST_WAIT_SECONDS) if wait else 0
        deadline = time.monotonic() + longest_wait
        look = min(_SECOND_LOOK_SECONDS, self._settle_seconds)
        while True:
            is_last = time.monotonic() >= deadline
            changed = [each for each in self.listing().items() if known.get(each[0]) != each[1]]
            now = time.monotonic()
            self._unchanged_since = {each: self._unchanged_since.get(each, now) for each in changed}
            if not changed:
                return {}
            time.sleep(look)
            after = self.listing()
            ready = {
                name: stamp
                for name, stamp in changed
                if after.get(name) == stamp and self._has_settled(name, stamp)
            }
            if is_last or len(ready) == len(changed):
                return ready

    def _has_settled(self, name: str, stamp: FileStamp) -> bool:
        """By the file's time or by how long we have watched it: a share's clock may be ahead."""
        age = time.time() - stamp[0] / 1e9
        watched = time.monotonic() - self._unchanged_since[name, stamp]
        return max(age, watched) >= self._settle_seconds

    def content(self, name: str, stamp: FileStamp) -> bytes | None:
        """The file's bytes, unless it has changed again. Raises OSError."""
        with suppress(FileNotFoundError):
            content = (self.path / name).read_bytes()
            if _stamp(self.path / name) == stamp:
                return content
        return None

    def answer(self, name: str, text: str) -> None:
        """Keep the findings beside a file up to date. A failure is logged once."""
        path = self.path / f"{name}{FINDINGS_SUFFIX}"
        content = text.encode("utf-8-sig")
        try:
            if not path.is_file() or (
                self._answers.get(name) != (text, _stamp(path)) and path.read_bytes() != content
            ):
                write_atomically(path, content)
            self._answers[name] = text, _stamp(path)
            self._unwritable.discard(name)
        except OSError as error:
            if name not in self._unwritable:
                _log.warning("The findings for %s cannot be written: %s.", name, error.strerror)
            self._unwritable.add(name)


def _stamp(path: Path) -> FileStamp:
    status = path.stat()
    return status.st_mtime_ns, status.st_size
