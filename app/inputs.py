"""Reading and checking a plant."""

import os
import warnings

from taktline.connector.reading import read_plant as read_source
from taktline.machine import local_timezone
from taktline.model.findings import Finding, InputError
from taktline.model.plant import Plant

Source = str | os.PathLike[str]


class InputWarning(UserWarning):
    """The input can be used, but may not mean what its author intended."""


def read_plant(source: Source, *, timezone: str | None = None) -> Plant:
    """Read a plant whose clock times are in `timezone` (default: the machine's).

    Raises InputError, which holds every finding, if there is any error. Each warning is issued
    as an InputWarning; `check` also gives the notes.
    """
    plant, findings = read_with_findings(source, timezone)
    for finding in findings:
        if finding.severity == "warning":
            warnings.warn(str(finding), InputWarning, stacklevel=2)
    return plant


def check(source: Source, *, timezone: str | None = None) -> list[Finding]:
    """Every error, warning and note on a source, without solving."""
    try:
        return list(read_with_findings(source, timezone)[1])
    except InputError as error:
        return list(error.findings)


def read_with_findings(source: Source, timezone: str | None) -> tuple[Plant, tuple[Finding, ...]]:
    """The plant with its warnings and notes. Raises InputError if there is any error."""
    read = read_source(source, timezone=timezone or local_timezone())
    if read.plant is None:
        raise InputError(read.findings)
    return read.plant, tuple(read.findings)
