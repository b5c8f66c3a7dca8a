"""`read_result`, `verify` and `export`."""

import os
import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from taktline.api.kinds import KINDS, LINE_PROBLEMS, kind_of
from taktline.api.plan import Plan
from taktline.api.rendering import REPORT_FILE, render, render_export, report_sections
from taktline.connector.output.preserve_edits import Published, publish_preserving_edits
from taktline.connector.output.publish import OutputError
from taktline.connector.output.results import read_one_of, read_plan
from taktline.connector.runs.cycles import EndedCycles
from taktline.connector.runs.folders import PLAN
from taktline.connector.runs.journal import Journal
from taktline.model.findings import InputError
from taktline.model.ledger.previous import with_ledger
from taktline.model.line import Line
from taktline.model.plant import Plant
from taktline.model.record import ResultRecord
from taktline.model.results.ledger import LedgerExtract
from taktline.model.results.plan import PlanResult
from taktline.model.verify import Violation
from taktline.templates.html.page import report_page


class BrokenPlanError(ValueError):
    """A result was not written because it breaks rules.

    Args:
        violations: The broken rules, kept in the attribute of the same name.
    """

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        heading = "The plan breaks these rules, so nothing was written:"
        return "\n".join([heading, *map(str, self.violations)])


def read_result(path: str | os.PathLike[str]) -> ResultRecord:
    """Read a result file of any kind, without verifying it.

    Args:
        path: A result's JSON file. One that names no `format` is read as a plan.

    Returns:
        A `PlanResult`, `TradeoffResult`, `BalanceResult`, `LayoutResult` or `RampUpResult`.

    Raises:
        InputError: The file cannot be read, or is not a result of a known format and version.
    """
    records: list[type[ResultRecord]] = [kind.record for kind in KINDS]
    return read_one_of(path, records)


def verify(given: Plant | Line, result: ResultRecord) -> list[Violation]:
    """Check a result against every rule of its input, without a solver.

    Args:
        given: The input: a `Plant` for a plan or a trade-off, and otherwise a `Line`.
        result: What a solving function or `read_result` returned.

    Returns:
        The broken rules. The list is empty if the result is valid.

    Raises:
        TypeError: `result` is not a result, or not of a kind that is made from `given`.
    """
    kind = kind_of(result)
    if isinstance(given, Line) != any(kind is problem.kind for problem in LINE_PROBLEMS):
        raise TypeError(f"a {type(result).__name__} is not made from a {type(given).__name__}")
    return kind.verify(given, result)


def export(
    result: ResultRecord, folder: str | os.PathLike[str] = "out", *, also: str | None = None
) -> list[Path]:
    """Verify a result, and write its workbooks, its JSON file and `report.html`.

    A workbook that somebody edited is kept as a copy, and one that is open gets the new one beside
    it, each with a warning. If an error is raised, no result is replaced. The last plan and the
    reports of each cycle that has ended are kept under `cycles`.

    Args:
        result: A `Plan`, `Tradeoff`, `Balance`, `LayoutComparison` or `RampUp`. These carry their
            input, which a result read from a file does not.
        folder: Where to write. It is created if need be.
        also: `"msproject"` also writes a plan as `plan.xml`, for MS Project. Without it, the
            `plan.xml` of an earlier plan is renamed as out of date, with a warning.

    Returns:
        The paths written: the workbooks, the JSON file, any `plan.xml`, then `report.html`.

    Raises:
        BrokenPlanError: The result breaks a rule.
        OutputError: A file cannot be written.
        TypeError: `result` is not a result.
        ValueError: The result cannot be written in the format that `also` names.
    """
    if also is not None and also not in (kind := kind_of(result)).exports:
        choices = f" Choose from: {', '.join(kind.exports)}." if kind.exports else ""
        raise ValueError(f"A {kind.name} cannot be written as {also!r}.{choices}")
    paths, remarks = write_result(result, Path(folder), also)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return paths


def write_result(
    result: ResultRecord, folder: Path, also: str | None = None, inputs: Collection[Path] = ()
) -> Published:
    """As `export`, but the warnings are returned instead of issued.

    An earlier export that is among the result's `inputs`, which are resolved, keeps its name.
    """
    kind = kind_of(result)
    given = kind.input_of(result)
    if violations := kind.verify(given, result):
        raise BrokenPlanError(violations)
    files, section = render(given, result)
    files |= render_export(given, result, also)
    superseded = [
        name
        for name in kind.export_files.values()
        if name not in files and (folder / name).resolve() not in inputs
    ]
    others = _contents(
        folder, [REPORT_FILE, *(each.json_file for each in KINDS if each is not kind)]
    )
    files[REPORT_FILE] = report_page(
        report_sections(others | files, [section], others.get(REPORT_FILE))
    )
    remarks = _keep_ended_cycles(result, folder) if isinstance(result, Plan) else []
    paths, of_edits = publish_preserving_edits(folder, files, superseded)
    return Published(paths, [*of_edits, *remarks])


def _keep_ended_cycles(plan: Plan, folder: Path) -> list[str]:
    """Keep what the plan moves on from or overwrites, before it does. Returns warnings."""
    if plan.ledger is None:
        return []
    overwritten, archive = None, EndedCycles(folder)
    with suppress(InputError):
        overwritten = read_plan(folder / PLAN)
    previous, zone = plan.previous, plan.plant.zone
    known, errors = {each.id for each in plan.ledger.cycles}, []
    for earlier in filter(None, (overwritten, previous)):
        try:
            ended = archive.keep_plans(earlier, plan.ledger.cycles)
        except OSError as error:
            raise OutputError(f"{_not_written(error)} It is an ended cycle's last plan.") from error
        ledger = with_ledger(plan.plant, earlier).ledger or LedgerExtract()
        cycles = [each for each in ledger.cycles if each.id in ended and each.id not in known]
        errors += archive.keep_reports(cycles, ledger.reports, zone, is_extract=True)
    # A plan's ledger forgets the reports on settled work, perhaps in the very run that ends it.
    reports = {r.id: r for r in previous.ledger.reports} if previous and previous.ledger else {}
    reports |= {each.id: each for each in plan.ledger.reports}
    cycles = [
        each
        for each in plan.ledger.cycles
        if each.left_at and (not each.settled_at or archive.folder(each.id).exists())
    ]
    errors += archive.keep_reports(cycles, list(reports.values()), zone, is_extract=True)
    remarks = [f"{_not_written(each)} Close it if it is open." for each in errors]
    if Journal(folder).entries and not _follows(plan, overwritten):
        remarks.append(
            f"What was decided with taktline actuals in {folder} was about the plan that this one "
            "replaces. To have such decisions count, give the folder as the previous plan."
        )
    return remarks


def _follows(plan: Plan, overwritten: PlanResult | None) -> bool:
    previous = plan.previous
    if not (plan.ledger and previous and previous.ledger and overwritten):
        return False
    return previous.as_of == overwritten.as_of and plan.ledger.entries > previous.ledger.entries


def _not_written(error: OSError) -> str:
    return f"Cannot write {error.filename}: {error.strerror}."


def _contents(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    found = {}
    for name in names:
        with suppress(OSError):
            found[name] = (folder / name).read_bytes()
    return found
