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

from taktline.commands.console import print_err
from taktline.commands.exit_status import ExitStatus
from taktline.service.notify import redacted
from taktline.settings import Settings

Result = TypeVar("Result")

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # The last is Windows's.
_POLL_SECONDS = 0.05

_log = logging.getLogger(__name__)


class _StderrHandler(logging.Handler):
    def __init__(self, settings: Settings, timezone: str) -> None:
        super().__init__()
        self._settings, self._zone = settings, ZoneInfo(timezone)

    def emit(self, record: logging.LogRecord) -> None:
        moment = datetime.fromtimestamp(record.created, self._zone).isoformat(" ", "seconds")
        try:
            first, *rest = redacted(self.format(record), self._settings).split("\n")
            print_err(f"{moment} {record.levelname.lower()}: {first}")
            for line in rest:
                print_err(f"    {line}")
        except OSError:  # A log on a full disk must not end the service.
            return


@contextmanager
def logging_to_stderr(settings: Settings, timezone: str) -> Iterator[None]:
    """Write the package's log to standard error, on the plant's clock."""
    logger, handler = logging.getLogger("taktline"), _StderrHandler(settings, timezone)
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

    The work has a thread of its own, so that a signal is handled even while it blocks.
    """
    stop, received = threading.Event(), list[int]()
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    handlers = {each: signal.signal(each, lambda n, _: received.append(n)) for each in numbers}
    try:
        with ThreadPoolExecutor(1, thread_name_prefix="taktline-service") as pool:
            future = pool.submit(work, stop)
            while not future.done():
                time.sleep(_POLL_SECONDS)
                if received and not stop.is_set():
                    stop.set()
                    _log.info("Stopping. Press Ctrl-C again to abort.")
                if signal.SIGINT in received[1:]:
                    os._exit(ExitStatus.FAILED)
            return future.result()
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
