"""Telling a project file by its contents, and reading it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from taktline.connector.sources.decoding import decode
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.limits import Budget, RefusalError
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.projects.mspdi import read_mspdi
from taktline.connector.sources.projects.project import Remarks
from taktline.connector.sources.projects.tables import project_grids
from taktline.connector.sources.projects.xer import needed_lines, read_xer
from taktline.connector.sources.workbook.markup import OPENING, markup_text, opening_of
from taktline.model.findings import Finding

_XER = b"ERMHDR\t"
_ROOT = re.compile(
    rb"\s*(?:<\?[^>]*>\s*|<!(?:--.*?--|[^>\[]*(?:\[.*?\]\s*)?)>\s*)*+"
    rb"<(?:\w+:)?(Project|APIBusinessObjects)[\s/>]",
    re.DOTALL,
)


def is_project(content: bytes) -> bool:
    """Whether the bytes begin as a project file does."""
    opening = opening_of(content)
    return opening.startswith(_XER) or bool(_ROOT.match(opening))


def is_project_file(path: Path) -> bool:
    """As `is_project`, for a file in a folder."""
    if path.suffix.lower() in (".xml", ".xer") and path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return is_project(file.read(OPENING))
    return False


def read_project(
    content: bytes, path: Path, options: ReadOptions, budget: Budget, findings: list[Finding]
) -> list[Grid]:
    """The tables of its plant. Raises RefusalError unless it is read whole."""

    def decoded(part: bytes, declared: str | None = None) -> str:
        return decode(part, options.encoding, path.name, findings, declared)

    remarks = Remarks()
    if (root := _ROOT.match(opening_of(content))) is None:
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            content = decoded(content).encode()
        project = read_xer(decoded(needed_lines(content)), budget, remarks)
    elif root[1] == b"Project":
        project = read_mspdi(markup_text(content, decoded), budget, remarks)
    else:
        raise RefusalError("Primavera's own XML is not read.", "Export the project as XER.")
    project.name = project.name or path.stem
    grids = project_grids(project, path.name, options.cycle_time, budget, remarks)
    findings += remarks.findings(path.name)
    return grids
