"""`read_line`, and overriding the settings in the table Line."""

import os
from typing import Unpack

from taktline.api.read import ReadKeywords, ReadRequest, issue_warnings, library_settings
from taktline.connector.line import reading as line_reading
from taktline.connector.line.times import time_in
from taktline.connector.sources.dispatch import Source
from taktline.model.findings import Finding, InputError
from taktline.model.line import Line
from taktline.settings import as_input_error


def read_line(
    source: Source | None = None,
    *,
    config: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadKeywords],
) -> Line:
    """Read and validate a line.

    Each warning is issued as an InputWarning; `check` also gives the notes.

    Args:
        source: A file or folder, a list of them, a database URL, or a dict of DataFrames by table
            name. A file may also be `.alb` or `.IN2`. Default: `source.url` in `config`.
        config: A TOML settings file. With the TAKTLINE_ variables, it supplies what the other
            arguments leave open. Without it, no file and no variable is read.
        encoding: The encoding of text files that do not show their own, such as "cp1252".
        decimal_mark: "." or ",", for numbers that could be read either way.
        date_order: "day first" or "month first", for dates that could be read either way.
        operations_in_sequence: Whether the operations of an order must follow one another.
        tables: The sheet, file or SQL table that holds a table, as in `{"work_orders": "Jobs"}`.
        columns: The heading that holds a column, as in `{"work_orders": {"workload": "Effort"}}`.
            Give `{"from": "Effort", "unit": "min"}` to set the unit of its bare numbers too.
        ignore: Sheets and headings that are not to be read, as in `["Notes", "work_orders.Rank"]`.
        queries: The SQL query that yields a table, as in `{"work_orders": "SELECT ..."}`.
        timeout: Seconds for a database to connect, and to answer each query. Default: 60.
        cycle_time: Only for a plant's project file; a line takes its cycle time when it is solved.

    Returns:
        The line, with times in its own `unit`.

    Raises:
        InputError: The source or the settings have errors. Its `findings` hold them all.
    """
    request = ReadRequest.of(source, library_settings(config), None, **options)
    line, findings = line_with_findings(request)
    issue_warnings(findings)
    return line


def line_with_findings(request: ReadRequest) -> tuple[Line, tuple[Finding, ...]]:
    """The line with its warnings and notes. Raises InputError if there is any error."""
    read = line_reading.read_line(request.source, options=request.options)
    if read.line is None:
        raise InputError(read.findings)
    return read.line.with_caveats(read.findings, read.understood), read.findings


def parse_time_flag(text: str | None, line: Line) -> str | None:
    """Convert a time such as "90s" to the line's unit. Other text is left to be validated."""
    amount = time_in(text, line.unit) if text else None
    return text if amount is None else f"{amount:f}"


def with_overrides(line: Line, **fields: object) -> Line:
    """The line with the fields that are not None. Raises InputError for an unusable value.

    A cycle time and a number of stations are one goal, so either replaces both.
    """
    given: dict[str, object] = {name: value for name, value in fields.items() if value is not None}
    if given.keys() & {"cycle_time", "stations"}:
        given = {"cycle_time": None, "stations": None} | given
    with as_input_error(Line):
        return line.replace(**given) if given else line
