"""The line's part of a run. Nothing that goes wrong here costs the plant its plan."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from taktline.api.kinds import LINE_JOBS, LineJob
from taktline.connector.output.durable import checksums, intact
from taktline.model.findings import InputError
from taktline.model.line import Line
from taktline.model.record import ResultRecord
from taktline.model.wording import listed
from taktline.service.execution.executors import run_jobs
from taktline.service.execution.jobs import Failure, Job
from taktline.service.run.inputs import read_line_inputs
from taktline.service.run.state import Run, UnsolvedError
from taktline.settings import SolverSettings

_Solved = tuple[Line, ResultRecord]


@dataclass
class LineFiles:
    """`is_wanted` means that there are line tables, good or bad; `is_new`, that one was solved.

    `fault` is what fails a run that has nothing else to publish.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    is_wanted: bool = False
    is_new: bool = False
    is_complete: bool = True
    fault: Exception = field(default_factory=lambda: UnsolvedError("The line has no new result."))


def line_files(run: Run, stop: threading.Event) -> LineFiles:
    """Every result that the line asks for. Where tonight gives none, the last good one stays."""
    made = LineFiles()
    line = _tonights_line(run, made)
    for job in LINE_JOBS:
        if line and not job.is_asked(line):
            continue
        last = _last(run, job)
        if line and last and last[0].model_dump() == line.model_dump():
            is_published = _publish(run, job, last, made)
        else:
            fresh = _solved(run, job, line, stop) if line else None
            is_published = fresh is not None and _publish(run, job, fresh, made)
            made.is_new |= is_published
            if last and not is_published and _publish(run, job, last, made):
                run.say(f"The line's last good {job.title} stays.")
        made.is_complete &= is_published or not made.is_wanted
    return made


def _tonights_line(run: Run, made: LineFiles) -> Line | None:
    """Errors are kept among the findings, and the first is a message."""
    with run.tolerating("The line was not read."):
        if (reading := read_line_inputs(run)) is None:
            return None
        made.is_wanted = True
        if reading.line is None:
            made.fault = InputError(reading.findings)
            raise made.fault
        if any(job.is_asked(reading.line) for job in LINE_JOBS):
            return reading.line
        columns = listed([column for job in LINE_JOBS for column in job.asked_by], "or")
        run.say(f"The line was not solved. Fill in {columns} in the table Line.")
    return None


def _line_copy(job: LineJob) -> str:
    return f"inputs/line-of-{job.kind.json_file}"


def _last(run: Run, job: LineJob) -> _Solved | None:
    """The newest undamaged result, with the line that it was made for, unless it was withdrawn."""
    for record in filter(lambda each: each.published, run.runs.records()):
        folder, name = run.runs.folder(record.id), job.kind.json_file
        line, result = intact(folder, _line_copy(job)), intact(folder, name)
        if line and result:
            with suppress(ValidationError):
                return Line.model_validate_json(line), job.kind.record.model_validate_json(result)
        if name not in checksums(folder):
            break
    return None


def _solved(run: Run, job: LineJob, line: Line, stop: threading.Event) -> _Solved | None:
    solver = run.settings.solver
    with run.tolerating(f"The line got no {job.title}."):
        seconds = job.searches(line) * solver.time_limit + solver.grace_seconds
        task = Job(_solve, (job.solve, line, solver), seconds, job.prepare)
        [outcome] = run_jobs([task], 1, stop, solver.dask)
        if isinstance(outcome, Failure):
            cause = f"Solving failed: {outcome.cause}."
        elif isinstance(outcome, InputError):
            cause = " ".join(str(outcome).split("\n"))
        elif job.kind.found_any(outcome):
            return line, outcome
        else:
            cause = " ".join(each.strip() for each in job.kind.summary(outcome))
        run.say(f"The line got no {job.title}. {cause}")
    return None


def _solve(solve: Callable[..., Any], line: Line, solver: SolverSettings) -> Any:
    """The settings' method is one for stations. A refusal is an answer, and not a crash."""
    try:
        return solve(line, solver.time_limit, workers=solver.workers, seed=solver.seed)
    except InputError as refusal:
        return refusal


def _publish(run: Run, job: LineJob, solved: _Solved, made: LineFiles) -> bool:
    line, result = solved
    with run.tolerating(f"The line's {job.title} was not published."):
        made.files |= run.rendered(line, result)
        made.is_complete &= job.kind.is_complete(result)
        run.carried[_line_copy(job)] = line.model_dump_json(exclude_defaults=True).encode()
        return True
    return False
