"""Stage 4, for any declared table: rows of values that still know their cells."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from taktline.connector.grids import Line, address, text_of
from taktline.connector.layout import Layout
from taktline.connector.quantities import CellError
from taktline.connector.values import parse_column
from taktline.model.findings import Severity


@dataclass(eq=False)
class Row:
    """Values by column name, without the blank ones.

    `faulty` names the columns whose fault has been reported. Later checks pass over them, so that
    one mistake gives one finding.
    """

    layout: Layout
    line: Line
    values: dict[str, Any]
    faulty: set[str]

    def get(self, column: str, default: Any = None) -> Any:
        """The value in a column."""
        return self.values.get(column, default)

    def has(self, column: str) -> bool:
        """Whether the cell was filled in, rightly or wrongly."""
        return column in self.values or column in self.faulty

    def is_sound(self, *columns: str) -> bool:
        """Whether no fault has been reported in these columns."""
        return self.faulty.isdisjoint(columns)

    def fields(self, **columns: str) -> dict[str, Any]:
        """Values by field name, leaving out blanks so that a record's defaults apply."""
        return {key: self.values[name] for key, name in columns.items() if name in self.values}

    def error(self, column: str, message: str, remedy: str) -> None:
        """Report an error in a cell, and mark it as faulty."""
        self.faulty.add(column)
        self.report("error", column, message, remedy)

    def report(self, severity: Severity, column: str, message: str, remedy: str = "") -> None:
        """Add a finding on a cell, or on the row's first cell if the table lacks that column."""
        columns = self.layout.columns
        if column in columns:
            index = columns[column].position
            value = text_of(self.line.at(index)) or None
        else:
            index, value = min((each.position for each in columns.values()), default=0), None
        cell = address(index, self.line.number)
        self.layout.report(severity, message, remedy, cell=cell, column=column, value=value)


def read_rows(layout: Layout) -> list[Row]:
    """The table's rows, with every unreadable or missing value reported."""
    rows = [
        Row(layout, line, {}, set(layout.unusable))
        for line in layout.lines
        if any(line.at(each.position) is not None for each in layout.columns.values())
    ]
    # The Unit column goes first, since the times depend on it.
    for name in sorted(layout.columns, key=lambda name: name != "Unit"):
        column, placed = layout.table.column(name), layout.columns[name]
        cells = [row.line.at(placed.position) for row in rows]
        units = [row.get("Unit") or placed.unit or column.unit or "" for row in rows]
        for row, value in zip(rows, parse_column(column, cells, units), strict=True):
            if isinstance(value, CellError):
                row.error(name, value.message, value.remedy)
            elif value is None:
                if column.required:
                    row.error(name, f"{name} is blank.", "Fill it in, or delete the row.")
            elif column.unit and not row.is_sound("Unit"):
                row.faulty.add(name)
            else:
                row.values[name] = value
    return rows


def without_repeats(
    rows: Iterable[Row],
    column: str,
    scope: Callable[[Row], Hashable] = lambda row: None,
    remedy: str = "Give each row a name of its own, or delete one.",
) -> list[Row]:
    """The first row of each id within its scope. The others are reported."""
    first: dict[Hashable, Row] = {}
    for row in rows:
        if column in row.values:
            earlier = first.setdefault((row.get(column), scope(row)), row)
            if earlier is not row:
                message = f'"{row.get(column)}" is already in row {earlier.line.number}.'
                row.error(column, message, remedy)
    return list(first.values())


def report_once(
    rows: list[Row], severity: Severity, column: str, message: str, remedy: str = ""
) -> None:
    """One finding, on the first of the rows that it holds for."""
    if rows:
        more = f" This holds for {len(rows)} rows, from this one on." if rows[1:] else ""
        rows[0].report(severity, column, message + more, remedy)
