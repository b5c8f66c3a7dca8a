"""The state of a run in progress, and its `run.json` and `summary.txt`."""

import errno
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

from taktline.api.export import BrokenPlanError
from taktline.api.kinds import kind_of
from taktline.api.rendering import render, render_export
from taktline.connector.output.durable import digest
from taktline.connector.output.publish import stamped
from taktline.connector.runs.folders import Runs
from taktline.connector.store import StoreError
from taktline.machine import local_timezone
from taktline.model.findings import Finding, InputError
from taktline.model.input_record import InputRecord
from taktline.model.plant import Plant
from taktline.model.record import ResultRecord
from taktline.model.results.run import Interruption, Outcome, RunInput, RunRecord, Trigger
from taktline.model.wording import counted
from taktline.settings import Settings
from taktline.templates.html.notices import Notice
from taktline.templates.html.page import Section
from taktline.templates.text.findings import finding_lines

_MAX_ERRORS = 20  # In a record. The summary has them all.
_HEADLINES = {  # By outcome, and whether it was published.
    ("done", True): "New results were published.",
    ("incomplete", True): "New results were published, but a station or the line needs attention.",
    ("failed", True): "The plant failed, and its last plan stays. The line has new results.",
    ("failed", False): "The run failed. Whatever was published before stays in force.",
}
_REMEDIES = {
    errno.ENOSPC: "Free some space.",
    errno.EACCES: "Close it if it is open, or let the account that runs Taktline write there.",
    errno.EROFS: "Under systemd, name the folder in ReadWritePaths.",
}

_log = logging.getLogger(__name__)


class UnsolvedError(Exception):
    """There is nothing to publish. The run's other messages say why."""


class StoppedError(Exception):
    """The run was asked to stop."""


@dataclass
class Run:
    """A run in progress.

    `archive` holds the inputs by their path in the run's folder. `next_state` holds the files that
    the next run starts from, which are saved only if this one is published.
    """

    settings: Settings
    runs: Runs
    id: str
    started_at: datetime
    as_of: datetime
    trigger: Trigger
    plant: Plant | None = None
    bad_input: bool = False
    interrupted: Interruption | None = None
    inbox_is_current: bool = True
    plan_from_store: str | None = None  # The run whose plan this one took from the store.
    messages: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    inputs: list[RunInput] = field(default_factory=list)
    archive: dict[str, bytes] = field(default_factory=dict)
    next_state: dict[str, bytes] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)

    def archive_input(
        self, table: str, origin: str, name: str, content: bytes, rows: int | None = None
    ) -> None:
        """Record where a table came from, and archive it under `name`, numbered if taken."""
        path, number = f"inputs/{name}", 1
        while self.archive.setdefault(path, content) != content:
            number += 1
            path = f"inputs/{Path(name).parent.as_posix()}/{number}-{Path(name).name}"
        self.inputs.append(
            RunInput(table=table, origin=origin, sha256=digest(content), archived=path, rows=rows)
        )

    def add_message(self, message: str) -> None:
        """Add a message to the record, once."""
        if message not in self.messages:
            self.messages.append(message.encode(errors="replace").decode())

    def add_failure(self, error: Exception) -> None:
        """Put the causes of a failure first among the messages."""
        self.bad_input = isinstance(error, InputError)
        if isinstance(error, StoppedError):
            self.interrupted = "stopped"
        if isinstance(error, InputError):
            self.findings += [each for each in error.findings if each not in self.findings]
        causes, earlier, self.messages = _causes(error), self.messages, []
        for cause in causes[:_MAX_ERRORS]:
            self.add_message(cause)
        if more := causes[_MAX_ERRORS:]:
            self.add_message(f"There are {len(more)} more.")
        self.messages += earlier

    @contextmanager
    def continue_on_error(self, consequence: str) -> Iterator[None]:
        """Turn a failure of the step into a message that starts with `consequence`."""
        try:
            yield
        except Exception as error:
            self.add_message(f"{consequence} {_causes(error)[0]}")

    def verify_and_render(self, given: InputRecord, result: ResultRecord) -> dict[str, bytes]:
        """The files of a result, verified against its input. Raises BrokenPlanError."""
        kind = kind_of(result)
        if violations := kind.verify(given, result):
            raise BrokenPlanError(violations)
        files, section = render(given, result)
        files = files | render_export(given, result, self.settings.output.export)
        self.lines += kind.summary(result)
        self.sections.append(section)
        return {name: stamped(content) for name, content in files.items()}

    def record(self, outcome: Outcome, published: bool = False) -> RunRecord:
        """The run as if it ended now."""
        return RunRecord(
            id=self.id,
            started_at=self.started_at,
            finished_at=max(self.started_at, datetime.now(UTC)),
            as_of=self.as_of,
            trigger=self.trigger,
            outcome=outcome,
            messages=tuple(self.messages),
            inputs=tuple(self.inputs),
            published=published,
            bad_input=self.bad_input,
            interrupted=self.interrupted,
        )

    def summary(self, record: RunRecord) -> bytes:
        """The run's `summary.txt`."""
        zone = ZoneInfo(self.settings.timezone or local_timezone())
        return summary_of(record, zone, self.lines if record.published else (), self.findings)


def summary_of(
    record: RunRecord,
    zone: tzinfo = UTC,
    results: Sequence[str] = (),
    findings: Sequence[Finding] = (),
) -> bytes:
    """What happened, the results, where each table came from, and every finding."""
    as_of = f"{record.as_of.astimezone(zone):%a %d %b %Y %H:%M %Z}"
    lines = [
        f"Run {record.id} ({record.trigger}), as of {as_of}",
        _HEADLINES[record.outcome, record.published],
    ]
    lines += record.messages
    remaining = [each for each in dict.fromkeys(findings) if str(each) not in record.messages]
    sections = {
        "Results": results,
        "Where each table came from": [_input_line(each) for each in record.inputs],
        "Findings": finding_lines(remaining),
    }
    for heading, body in sections.items():
        if body:
            lines += ["", heading, *(f"  {line}" for line in body)]
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def _input_line(given: RunInput) -> str:
    rows = "" if given.rows is None else f", {counted(given.rows, 'row')}"
    copy = f" (archived as {given.archived})" if given.archived else ""
    return f"{given.table}: {given.origin}{rows}{copy}"


def _causes(error: Exception) -> list[str]:
    if isinstance(error, InputError | BrokenPlanError):
        return str(error).split("\n")
    if isinstance(error, StoreError | StoppedError | UnsolvedError):
        return [str(error)]
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        remedy = _REMEDIES.get(error.errno or 0, "")
        return [f"{place}{error.strerror or error}. {remedy}".rstrip()]
    _log.error("A fault in Taktline", exc_info=error)
    return [f"This is a fault in Taktline, not in the input ({type(error).__name__}: {error})."]
