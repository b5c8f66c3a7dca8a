"""`read_result`, `verify` and `export`."""

import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from taktline.api.kinds import KINDS, LINE_PROBLEMS, kind_of
from taktline.api.rendering import REPORT_FILE, render, report_sections
from taktline.connector.output.preserve_edits import Published, publish_preserving_edits
from taktline.connector.output.results import read_one_of
from taktline.model.line import Line
from taktline.model.plant import Plant
from taktline.model.record import ResultRecord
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


def export(result: ResultRecord, folder: str | os.PathLike[str] = "out") -> list[Path]:
    """Verify a result, and write its workbooks, its JSON file and `report.html`.

    A workbook that somebody edited is kept as a copy, and one that is open gets the new one beside
    it, each with a warning. If an error is raised, no file is replaced.

    Args:
        result: A `Plan`, `Tradeoff`, `Balance`, `LayoutComparison` or `RampUp`. These carry their
            input, which a result read from a file does not.
        folder: Where to write. It is created if need be.

    Returns:
        The paths written: the workbooks, the JSON file, then `report.html`.

    Raises:
        BrokenPlanError: The result breaks a rule.
        OutputError: A file cannot be written.
        TypeError: `result` is not a result.
    """
    paths, remarks = write_result(result, Path(folder))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return paths


def write_result(result: ResultRecord, folder: Path) -> Published:
    """As `export`, but the warnings are returned instead of issued."""
    kind = kind_of(result)
    given = kind.input_of(result)
    if violations := kind.verify(given, result):
        raise BrokenPlanError(violations)
    files, section = render(given, result)
    others = _contents(
        folder, [REPORT_FILE, *(each.json_file for each in KINDS if each is not kind)]
    )
    files[REPORT_FILE] = report_page(
        report_sections(others | files, [section], others.get(REPORT_FILE))
    )
    return publish_preserving_edits(folder, files)


def _contents(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    found = {}
    for name in names:
        with suppress(OSError):
            found[name] = (folder / name).read_bytes()
    return found
