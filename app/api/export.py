"""Reading and judging a result, and writing one that passes."""

import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from taktline.api.kinds import KINDS, LINE_JOBS, kind_of
from taktline.api.rendering import REPORT, draw, report_sections
from taktline.connector.output.preserve_edits import Published, publish_keeping
from taktline.connector.output.results import read_one_of
from taktline.model.line import Line
from taktline.model.plant import Plant
from taktline.model.record import ResultRecord
from taktline.model.verify import Violation
from taktline.templates.html.page import report_page


class BrokenPlanError(ValueError):
    """A plan was not written because it breaks the rules in `violations`."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        heading = "The plan breaks these rules, so nothing was written:"
        return "\n".join([heading, *map(str, self.violations)])


def read_result(path: str | os.PathLike[str]) -> ResultRecord:
    """Read a result's JSON file as the kind that its `format` names. Raises InputError."""
    records: list[type[ResultRecord]] = [kind.record for kind in KINDS]
    return read_one_of(path, records)


def verify(given: Plant | Line, result: ResultRecord) -> list[Violation]:
    """Every rule that the result breaks, judged without a solver. None means that it is valid.

    Raises TypeError if the result is not of a kind that is made from `given`.
    """
    kind = kind_of(result)
    if isinstance(given, Line) != any(kind is job.kind for job in LINE_JOBS):
        raise TypeError(f"a {type(result).__name__} is not made from a {type(given).__name__}")
    return kind.verify(given, result)


def export(result: ResultRecord, folder: str | os.PathLike[str] = "out") -> list[Path]:
    """Write the files of what a solving function returned, and return their paths.

    A workbook that was edited is kept as a copy, and one that is open gets the new one beside it,
    each with a warning. Raises BrokenPlanError or OutputError, and then replaces no file.
    """
    paths, remarks = write_result(result, Path(folder))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return paths


def write_result(result: ResultRecord, folder: Path) -> Published:
    """As `export`, with the remarks returned."""
    kind = kind_of(result)
    given = kind.input_of(result)
    if violations := kind.verify(given, result):
        raise BrokenPlanError(violations)
    files, section = draw(given, result)
    others = _contents(folder, [REPORT, *(each.json_file for each in KINDS if each is not kind)])
    files[REPORT] = report_page(report_sections(others | files, [section], others.get(REPORT)))
    return publish_keeping(folder, files)


def _contents(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    found = {}
    for name in names:
        with suppress(OSError):
            found[name] = (folder / name).read_bytes()
    return found
