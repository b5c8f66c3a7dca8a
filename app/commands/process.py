"""The service as a process: its log lines, and the signals that stop it."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from typing import TypeVar
from zoneinfo import ZoneInfo

from taktline.commands.console import tell
from taktline.commands.exit_status import Status
from taktline.service.notify import redacted
from taktline.settings import Settings

Result = TypeVar("Result")

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # The last is Windows's.
_NAP_SECONDS = 0.05

_log = logging.getLogger(__name__)


class _PlainLines(logging.Handler):
    def __init__(self, settings: Settings, timezone: str) -> None:
        super().__init__()
        self._settings, self._zone = settings, ZoneInfo(timezone)

    def emit(self, record: logging.LogRecord) -> None:
        moment = datetime.fromtimestamp(record.created, self._zone).isoformat(" ", "seconds")
        try:
            first, *rest = redacted(self.format(record), self._settings).split("\n")
            tell(f"{moment} {record.levelname.lower()}: {first}")
            for line in rest:
                tell(f"    {line}")
        except OSError:  # A log on a full disk must not end the service.
            return


@contextmanager
def logging_plainly(settings: Settings, timezone: str) -> Iterator[None]:
    """Write the package's log to standard error, on the plant's clock."""
    logger, handler = logging.getLogger("taktline"), _PlainLines(settings, timezone)
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def until_signalled(work: Callable[[threading.Event], Result]) -> Result:
    """Give `work` an event that a first signal sets. A second Ctrl-C ends the process at once.

    The work has a thread of its own, so that a signal is heard whatever it is blocked in.
    """
    stop, heard = threading.Event(), list[int]()
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    handlers = {each: signal.signal(each, lambda n, _: heard.append(n)) for each in numbers}
    try:
        with ThreadPoolExecutor(1, thread_name_prefix="taktline-service") as pool:
            future = pool.submit(work, stop)
            while not future.done():
                time.sleep(_NAP_SECONDS)
                if heard and not stop.is_set():
                    stop.set()
                    _log.info("Stopping. Press Ctrl-C again to abort.")
                if signal.SIGINT in heard[1:]:
                    os._exit(Status.FAILED)
            return future.result()
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
