"""The outcomes of parsing a cell, other than a plain value."""

from typing import NamedTuple

from taktline.model.findings import Severity


class CellError(ValueError):
    """A cell does not hold what its column needs."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message)
        self.message, self.remedy = message, remedy


class Assumed(NamedTuple):
    """A value that rests on an assumption. In a column, those with one remedy share a finding."""

    value: object
    severity: Severity
    message: str
    remedy: str
