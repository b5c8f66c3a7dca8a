"""What is wrong with an input, or worth knowing about it, as data."""

from collections.abc import Iterable
from typing import Literal

from taktline.model.record import Record

Severity = Literal["error", "warning", "note"]


class Finding(Record):
    """One remark on the input. `cell` is an address such as `C7`, where there is one."""

    severity: Severity = "error"
    source: str | None = None
    table: str | None = None
    cell: str | None = None
    column: str | None = None
    value: str | None = None
    message: str
    remedy: str = ""

    def __str__(self) -> str:
        cell = f"cell {self.cell}" if self.cell else None
        place = ", ".join(part for part in (self.source, self.table, cell) if part)
        if self.column:
            place = f"{place} ({self.column})".strip()
        text = f"{self.message} {self.remedy}".strip()
        return f"{place}: {text}" if place else text


class Understood(Record):
    """How one heading was read. No `column` means that it is not read.

    `unit_is_assumed` where some number in the column has its `unit` only by default.
    """

    source: str | None
    sheet: str
    table: str
    heading: str
    cell: str
    column: str | None = None
    unit: str | None = None
    unit_is_assumed: bool = False


class InputError(ValueError):
    """The input cannot be used. `findings` holds every remark on it, errors and others."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(str(each) for each in self.findings if each.severity == "error")
