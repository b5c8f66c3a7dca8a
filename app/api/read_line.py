"""Reading a line, and overriding what its table Line says."""

import os
from typing import Unpack

from taktline.api.read import ReadKeywords, Request, issue_warnings, library_settings
from taktline.connector.line import reading as line_reading
from taktline.connector.line.times import time_in
from taktline.connector.sources.dispatch import Source
from taktline.model.findings import Finding, InputError
from taktline.model.line import Line
from taktline.settings import explained


def read_line(
    source: Source | None = None,
    *,
    config: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadKeywords],
) -> Line:
    """Read a line from its tables, or from an `.alb` or `.IN2` file. Otherwise as `read_plant`."""
    request = Request.of(source, library_settings(config), None, **options)
    line, findings = line_with_findings(request)
    issue_warnings(findings)
    return line


def line_with_findings(request: Request) -> tuple[Line, tuple[Finding, ...]]:
    """The line with its warnings and notes. Raises InputError if there is any error."""
    read = line_reading.read_line(request.source, options=request.options)
    if read.line is None:
        raise InputError(read.findings)
    return read.line, read.findings


def flagged_time(text: str | None, line: Line) -> str | None:
    """A flag's time as a number in the line's unit; any other text is left for its check."""
    amount = time_in(text, line.unit) if text else None
    return text if amount is None else f"{amount:f}"


def overridden(line: Line, **fields: object) -> Line:
    """The line with the fields that are not None. Raises InputError for an unusable value.

    A cycle time and a number of stations are one goal, so either replaces both.
    """
    given: dict[str, object] = {name: value for name, value in fields.items() if value is not None}
    if given.keys() & {"cycle_time", "stations"}:
        given = {"cycle_time": None, "stations": None} | given
    with explained(Line):
        return line.replace(**given) if given else line
