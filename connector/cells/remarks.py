"""What reading a cell can have to say."""

from typing import NamedTuple

from taktline.model.findings import Severity


class CellError(ValueError):
    """A cell does not hold what its column needs."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message)
        self.message, self.remedy = message, remedy


class Remarked(NamedTuple):
    """A value that rests on an assumption. A column reports those with one remedy together."""

    value: object
    severity: Severity
    message: str
    remedy: str
