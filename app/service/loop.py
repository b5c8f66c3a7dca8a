"""The service: a run every night and, in between, validation of every dropped file."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from functools import partial

import schedule
from filelock import FileLock, Timeout

from taktline.connector.inbox.answers import verdict
from taktline.connector.inbox.contents import errors_in
from taktline.connector.output.publish import OutputError
from taktline.connector.runs.folders import Runs
from taktline.model.results.run import RunRecord, Trigger
from taktline.model.wording import counted
from taktline.service.notify import notify, redacted
from taktline.service.run import runner
from taktline.service.run.inputs import inbox_for, sql_base
from taktline.service.timetable import Clock, Nightly, now
from taktline.settings import Settings

_TICK_SECONDS = 0.5
_ON_TIME = timedelta(minutes=5)
_PAUSE = timedelta(seconds=30)  # After finding another run under way, and between refreshes.

_log = logging.getLogger(__name__)


def serve(settings: Settings, timezone: str, stop: threading.Event) -> None:
    """Work until `stop`. Raises BusyError if another service has the output folder."""
    with _service_lock(settings):
        service = Service(settings, timezone, stop)
        _log.info("Started. The next nightly run is at %s.", service.nightly.upcoming)
        watcher = threading.Thread(target=service.watch, name="taktline-inbox", daemon=True)
        watcher.start()
        while not stop.is_set():
            service.tick()
            stop.wait(_TICK_SECONDS)
        watcher.join(2)  # It may hang on a dead share, and cutting it off loses nothing.
    _log.info("Stopped.")


def run_and_notify(
    settings: Settings, trigger: Trigger, stop: threading.Event, as_of: datetime | None = None
) -> RunRecord:
    """Make one run, then log and notify its outcome. Raises only BusyError."""
    _log.info("Starting a run (%s).", trigger)
    started = now()
    try:
        record = runner.run_once(settings, as_of=as_of, trigger=trigger, stop=stop)
    except runner.BusyError:
        raise
    except Exception as error:
        _log.exception("The run broke off.")
        record = RunRecord(
            id=Runs.id_at(started),
            started_at=started,
            finished_at=now(),
            as_of=as_of or started,
            trigger=trigger,
            outcome="failed",
            messages=(redacted(f"{type(error).__name__}: {error}", settings),),
        )
    level = logging.ERROR if record.outcome == "failed" else logging.WARNING
    for message in record.messages:
        _log.log(level, "%s", message)
    seconds = (record.finished_at - record.started_at).total_seconds()
    level = logging.INFO if record.outcome == "done" else level
    _log.log(level, "Run %s ended after %.0f s: %s.", record.id, seconds, record.outcome)
    notify(settings.notify, record)
    return record


class Service:
    """`tick` starts the runs. `watch` has its own thread, so drops are checked during a run."""

    def __init__(
        self, settings: Settings, timezone: str, stop: threading.Event, clock: Clock = now
    ) -> None:
        self._settings, self._stop, self._clock = settings, stop, clock
        self._inbox = inbox_for(settings)
        self._dropped = threading.Event()
        self._busy_at: datetime | None = None
        self._refreshed_at = clock()
        self._last_errors: dict[str, str] = {}
        self._scheduler = schedule.Scheduler()
        last = runner.last_finished(settings)
        at, last_started = settings.schedule.at, last.started_at if last else None
        self.nightly = Nightly(self._scheduler, at, timezone, clock, last_started)
        self.nightly.do(self._run_nightly)

    def tick(self) -> None:
        """Make the run that is due, if any."""
        if self._is_recent(self._busy_at):
            return
        self._log_errors("Scheduling", self._scheduler.run_pending)
        if self._dropped.is_set() and not self._is_recent(self._busy_at):
            self._log_errors("Planning a drop", partial(self._run, "drop"))
        if not self._is_recent(self._refreshed_at):
            self._refreshed_at = self._clock()
            self._log_errors("Refreshing latest", partial(runner.refresh_latest, self._settings))

    def watch(self) -> None:
        """Poll the inbox until the service stops."""
        while self._inbox and not self._stop.is_set():
            self._log_errors("Polling the inbox", self.poll)
            self._stop.wait(self._settings.source.poll_seconds)

    def poll(self) -> None:
        """Look at the inbox once."""
        base = partial(sql_base, self._settings)
        drops = self._inbox.poll(base) if self._inbox else []
        if drops:  # Before a run is asked for, which would find the lock taken.
            self._log_errors("Refreshing latest", partial(runner.refresh_latest, self._settings))
        for drop in drops:
            errors = errors_in(drop.findings)
            first = f" {counted(len(errors), 'error')}, the first: {errors[0]}" if errors else ""
            level = logging.WARNING if errors else logging.INFO
            _log.log(level, "%s: %s%s", drop.name, verdict(drop), first)
            if drop.tables and self._settings.schedule.plan_on_drop:
                self._dropped.set()

    def _run_nightly(self) -> None:
        is_on_time = self._clock() - self.nightly.last_due < _ON_TIME
        if self._run("schedule" if is_on_time else "catch-up") and not self._stop.is_set():
            _log.info("The next nightly run is at %s.", self.nightly.upcoming)

    def _run(self, trigger: Trigger) -> bool:
        """Whether a run was made. A failed one counts for its night, or it would repeat forever."""
        if self._stop.is_set():
            return False
        last_started, had_drop = self.nightly.last_started, self._dropped.is_set()
        self._dropped.clear()
        if trigger != "drop":
            self.nightly.last_started = self._clock()
        try:
            run_and_notify(self._settings, trigger, self._stop)
        except runner.BusyError:
            _log.info("Another run is under way. Trying again in %d s.", _PAUSE.seconds)
            self.nightly.last_started, self._busy_at = last_started, self._clock()
            if had_drop:
                self._dropped.set()
            return False
        return True

    def _is_recent(self, moment: datetime | None) -> bool:
        return moment is not None and abs(self._clock() - moment) < _PAUSE

    def _log_errors(self, what: str, step: Callable[[], object]) -> None:
        """Log a step's failure, unless it failed in the same way the last time."""
        try:
            step()
        except Exception as error:
            if self._last_errors.get(what) != repr(error):
                is_expected = isinstance(error, ValueError | OSError)
                _log.error("%s failed: %s", what, error, exc_info=not is_expected)
            self._last_errors[what] = repr(error)
        else:
            self._last_errors.pop(what, None)


@contextmanager
def _service_lock(settings: Settings) -> Iterator[None]:
    out = settings.output.folder
    with ExitStack() as held:
        try:
            out.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(out / ".service.lock", blocking=False))
        except Timeout:
            raise runner.BusyError(f"Another service is already using {out}.") from None
        except OSError as error:
            raise OutputError(
                f"The output folder {out} cannot be used: {error.strerror}."
            ) from None
        yield
