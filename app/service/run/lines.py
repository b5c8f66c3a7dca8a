"""The line's part of a run. A failure here never stops the plant's plan being published."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

from taktline.api.kinds import LINE_PROBLEMS, LineProblem
from taktline.connector.output.durable import checksums, read_if_intact
from taktline.model.findings import InputError
from taktline.model.input_record import Caveats
from taktline.model.line import Line
from taktline.model.record import ResultRecord
from taktline.model.wording import listed
from taktline.service.execution.executors import run_jobs
from taktline.service.execution.jobs import ChildJob, Failure
from taktline.service.run.inputs import read_line_inputs
from taktline.service.run.state import Run, UnsolvedError
from taktline.settings import SolverSettings

_Solved = tuple[Line, ResultRecord]
_CAVEATS = TypeAdapter(Caveats)


@dataclass
class LineFiles:
    """The line's files to publish.

    `is_present` means that there are line tables, valid or not; `is_new`, that a result was solved
    in this run. `error` is raised if the run has nothing else to publish.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    is_present: bool = False
    is_new: bool = False
    is_complete: bool = True
    error: Exception = field(default_factory=lambda: UnsolvedError("The line has no new result."))


def line_files(run: Run, stop: threading.Event) -> LineFiles:
    """Every result that the line requests. Where this run gets none, the last good one stays."""
    output = LineFiles()
    line = _read_line(run, output)
    for problem in LINE_PROBLEMS:
        if line and not problem.is_requested(line):
            continue
        last = _last_result(run, problem)
        if line and last and last[0].model_dump() == line.model_dump():
            is_published = _publish(run, problem, (line, last[1]), output)
        else:
            fresh = _solve_in_child(run, problem, line, stop) if line else None
            is_published = fresh is not None and _publish(run, problem, fresh, output)
            output.is_new |= is_published
            if last and not is_published and _publish(run, problem, last, output):
                run.add_message(f"The line's last good {problem.title} stays.")
        output.is_complete &= is_published or not output.is_present
    return output


def _read_line(run: Run, output: LineFiles) -> Line | None:
    """The line, if it requests a result. Errors become findings, and the first also a message."""
    with run.continue_on_error("The line was not read."):
        if (reading := read_line_inputs(run)) is None:
            return None
        output.is_present = True
        if reading.line is None:
            output.error = InputError(reading.findings)
            raise output.error
        if any(problem.is_requested(reading.line) for problem in LINE_PROBLEMS):
            return reading.line.with_caveats(reading.findings, reading.understood)
        columns = listed(
            [column for problem in LINE_PROBLEMS for column in problem.requested_by], "or"
        )
        run.add_message(f"The line was not solved. Fill in {columns} in the table Line.")
    return None


def _archived_line(problem: LineProblem) -> str:
    return f"inputs/line-of-{problem.kind.json_file}"


def _archived_caveats(problem: LineProblem) -> str:
    return f"inputs/caveats-of-{problem.kind.json_file}"


def _last_result(run: Run, problem: LineProblem) -> _Solved | None:
    """The newest undamaged result, with the line that it was made for, unless it was withdrawn."""
    for record in filter(lambda each: each.published, run.runs.records()):
        folder, name = run.runs.folder(record.id), problem.kind.json_file
        line, result = read_if_intact(folder, _archived_line(problem)), read_if_intact(folder, name)
        if line and result:
            with suppress(ValidationError):
                kept = Line.model_validate_json(line)
                if said := read_if_intact(folder, _archived_caveats(problem)):
                    caveats = _CAVEATS.validate_json(said)
                    kept = kept.with_caveats(caveats.findings, caveats.headings)
                return kept, problem.kind.record.model_validate_json(result)
        if name not in checksums(folder):
            break
    return None


def _solve_in_child(
    run: Run, problem: LineProblem, line: Line, stop: threading.Event
) -> _Solved | None:
    solver = run.settings.solver
    with run.continue_on_error(f"The line got no {problem.title}."):
        seconds = problem.searches(line) * solver.time_limit + solver.grace_seconds
        job = ChildJob(_solve, (problem.solve, line, solver), seconds, problem.prepare)
        [outcome] = run_jobs([job], 1, stop, solver.dask)
        if isinstance(outcome, Failure):
            cause = f"Solving failed: {outcome.cause}."
        elif isinstance(outcome, InputError):
            cause = " ".join(str(outcome).split("\n"))
        elif problem.kind.found_any(outcome):
            return line, outcome
        else:
            cause = " ".join(each.strip() for each in problem.kind.summary(outcome))
        run.add_message(f"The line got no {problem.title}. {cause}")
    return None


def _solve(solve: Callable[..., Any], line: Line, solver: SolverSettings) -> Any:
    """Return an InputError instead of raising it. `solver.method` applies only to stations."""
    try:
        return solve(line, solver.time_limit, workers=solver.workers, seed=solver.seed)
    except InputError as refusal:
        return refusal


def _publish(run: Run, problem: LineProblem, solved: _Solved, output: LineFiles) -> bool:
    line, result = solved
    with run.continue_on_error(f"The line's {problem.title} was not published."):
        output.files |= run.verify_and_render(line, result)
        output.is_complete &= problem.kind.is_complete(result)
        run.next_state[_archived_line(problem)] = line.model_dump_json(
            exclude_defaults=True
        ).encode()
        run.next_state[_archived_caveats(problem)] = _CAVEATS.dump_json(line.caveats)
        return True
    return False
