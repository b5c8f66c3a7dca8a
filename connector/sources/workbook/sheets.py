"""A sheet while it is read, whatever the kind of workbook: cells, merged ranges, hidden parts."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from taktline.connector.sources.grids import Cell, Grid, address, filled
from taktline.connector.sources.limits import MOST_COLUMNS, MOST_ROWS, Budget, check
from taktline.model.findings import Finding
from taktline.model.wording import listed


class Merged(NamedTuple):
    """A merged range with both ends in it. Rows count from 1 and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Sheet:
    """Holds only the rows that have a value, so that formatting costs no memory."""

    name: str
    budget: Budget
    is_hidden: bool = False
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    may_continue: bool = False  # A web page's table that looks like more of an earlier one.

    def __post_init__(self) -> None:
        self.budget.add_sheet()

    def put(self, number: int, index: int, cell: Cell) -> None:
        """Set a cell. The blanks to its left count towards the limit, as they take memory."""
        if cell is None:
            return
        row = self.rows.get(number)
        if row is None:
            check(number, MOST_ROWS, "rows in a sheet")
            row = self.rows[number] = []
        gap = index - len(row)
        if gap < 0:
            row[index] = cell
            return
        check(index + 1, MOST_COLUMNS, "columns in a sheet")
        self.budget.add_cells(gap + 1)
        if gap:
            row += [None] * gap
        row.append(cell)

    def merge(self, merged: Merged) -> None:
        """Record a merged range."""
        self.budget.add_cells(len(merged))
        self.merged.append(merged)

    def extend(self, other: "Sheet", offset: int) -> None:
        """Take over the rows of another sheet, `offset` rows further down."""
        check(offset + max(other.rows, default=0), MOST_ROWS, "rows in a sheet")
        self.rows |= {number + offset: row for number, row in other.rows.items()}
        self.hidden_rows |= {number + offset for number in other.hidden_rows}
        self.merged += [
            each._replace(top=each.top + offset, bottom=each.bottom + offset)
            for each in other.merged
        ]

    def hide_row(self, number: int) -> None:
        """Record a hidden row."""
        if number <= MOST_ROWS:
            self.hidden_rows.add(number)

    def hide_columns(self, first: int, last: int) -> None:
        """Record hidden columns, by index."""
        self.hidden_columns.update(range(max(first, 0), min(last + 1, MOST_COLUMNS)))

    def grid(self, source: str, findings: list[Finding]) -> Grid:
        """The finished grid, with a note on any hidden sheet, rows or columns."""
        merged_down = frozenset(self._fill_merged())
        if hidden := self._hidden():
            findings.append(
                Finding(
                    severity="note",
                    source=source,
                    message=f'What is hidden is read too: {hidden} "{self.name}".',
                    remedy="Delete whatever must not count.",
                )
            )
        if self.may_continue:
            message = f'"{self.name}" may hold more rows of an earlier table, but is kept apart.'
            remedy = "If it does, export the list as one table, or as CSV."
            findings.append(
                Finding(severity="warning", source=source, message=message, remedy=remedy)
            )
        return Grid(source, self.name, filled(sorted(self.rows.items())), merged_down=merged_down)

    def _fill_merged(self) -> list[tuple[int, int]]:
        """Only rows with something else in them are filled, so that a merge makes no new record."""
        numbers, copies = sorted(self.rows), []
        for top, bottom, left, right in self.merged:
            value = next(iter(self.rows.get(top, [])[left : left + 1]), None)
            for number in numbers[bisect_right(numbers, top - 1) : bisect_right(numbers, bottom)]:
                row = self.rows[number]
                covered = len(row[left : right + 1])
                self.budget.add_cells(max(covered, 1))
                row[left : left + covered] = [None] * covered  # Some programs keep values there.
                if number == top or any(cell is not None for cell in row):
                    self.put(number, left, value)
                    if number != top and value is not None:
                        copies.append((left, number))
        return copies

    def _hidden(self) -> str | None:
        if self.is_hidden:
            return "the sheet" if self.rows else None
        parts = []
        if rows := sorted(self.hidden_rows & self.rows.keys()):
            parts.append(_some("row", [str(number) for number in rows]))
        if self.hidden_columns:
            used = {
                i for row in self.rows.values() for i, cell in enumerate(row) if cell is not None
            }
            if columns := sorted(self.hidden_columns & used):
                parts.append(_some("column", [address(index, 1)[:-1] for index in columns]))
        return f"{listed(parts, 'and')} of" if parts else None


def _some(noun: str, names: list[str]) -> str:
    return f"{noun}{'s' if names[1:] else ''} {listed(names, most=5)}"
