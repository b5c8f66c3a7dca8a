"""The rows of any declared table as parsed values, each with its raw cell for findings."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from taktline.connector.cells.conventions import DATE_KINDS, conventions_of, marks_of
from taktline.connector.cells.dates import may_be_swapped
from taktline.connector.cells.elapsed import by_the_clock
from taktline.connector.cells.numerals import is_bare_number
from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.cells.piece_rates import piece_rate
from taktline.connector.cells.placeholders import means_no_id, read_as_blank
from taktline.connector.cells.values import parse_column
from taktline.connector.names import Names, fold
from taktline.connector.sources.grids import GridRow, Unreadable, address, text_of
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.export_rows import cells_of, telling_positions
from taktline.connector.tables.mapping import ColumnMapping
from taktline.model.findings import Severity
from taktline.model.schema.declaration import Column

_WORK_TIMES = ("Workload", "Duration", "Run time", "Time")
_UNIT_WORD = re.compile(r"[\d.,]+ ?([^\W\d]+)[.?]?")
_MOST_REPEATS = 5  # Beyond this, it is likely one mistake, in a heading or in another table.


@dataclass(eq=False)
class Row:
    """Values by column name, without the blank ones.

    `faulty` names the columns that already have an error. Later checks skip them, so that
    one mistake gives one finding. `unread` holds the faults of incidental columns, which
    become errors only if the value is `needed`. `repeats` are later rows that only add links.
    """

    mapping: ColumnMapping
    raw: GridRow
    values: dict[str, Any]
    faulty: set[str]
    unread: dict[str, CellError] = field(default_factory=dict)
    repeats: list["Row"] = field(default_factory=list)

    def needed(self, column: str) -> Any:
        """The value in an incidental column that the plan depends on, or None after an error."""
        if fault := self.unread.pop(column, None):
            self.error(column, fault.message, fault.remedy)
        return self.values.get(column)

    def get(self, column: str, default: Any = None) -> Any:
        """The value in a column."""
        return self.values.get(column, default)

    def text(self, column: str) -> str:
        """A cell as its author sees it, or nothing if the table lacks that column."""
        mapped = self.mapping.columns.get(column)
        return text_of(self.raw.at(mapped.position)) if mapped else ""

    def has(self, column: str) -> bool:
        """Whether the cell was filled in, rightly or wrongly."""
        return column in self.values or column in self.faulty

    def is_valid(self, *columns: str) -> bool:
        """Whether these columns have no error."""
        return self.faulty.isdisjoint(columns)

    def fields(self, **columns: str) -> dict[str, Any]:
        """Values by field name, leaving out blanks so that a record's defaults apply."""
        return {key: self.values[name] for key, name in columns.items() if name in self.values}

    def error(self, column: str, message: str, remedy: str) -> None:
        """Add an error on a cell, and mark it as faulty."""
        self.faulty.add(column)
        self.flag("error", column, message, remedy)

    def flag(self, severity: Severity, column: str, message: str, remedy: str = "") -> None:
        """Add a finding on a cell, or on the row's first cell if the table lacks that column."""
        columns = self.mapping.columns
        if column in columns:
            index = columns[column].position
            value = self.text(column) or None
        else:
            index, value = min((each.position for each in columns.values()), default=0), None
        cell = address(index, self.raw.number)
        self.mapping.flag(severity, message, remedy, cell=cell, column=column, value=value)


def read_rows(mapping: ColumnMapping, beside: Iterable[ColumnMapping] = ()) -> list[Row]:
    """The table's rows, with an error for every unreadable or missing value.

    Those of the tables `beside` it that come from the same file help to tell its decimal mark.
    """
    positions = telling_positions(mapping)
    rows = [
        Row(mapping, raw, {}, set(mapping.unusable))
        for raw in mapping.rows
        if any(raw.at(position) is not None for position in positions)
    ]
    same_file = [mapping, *(each for each in beside if each.grid.source == mapping.grid.source)]
    marks_in_file = cache(lambda: set().union(*map(_marks_in, same_file)))
    # These two go first, since the times depend on them.
    for name in sorted(mapping.columns, key=lambda name: name not in ("Unit", "Clock")):
        column, mapped = mapping.table.column(name), mapping.columns[name]
        cells = cells_of(mapping, name, [row.raw for row in rows])
        if name == "Run time" and not mapped.unit and (rate := piece_rate(mapped.heading)):
            mapped = mapped._replace(unit=rate.unit)
        if mapped.unit and mapped.unit not in UNITS.values():  # Only an incidental one gets here.
            remedy = f'Use s, min, h or days, as in "{name} (min)".'
            fault = Unreadable("", f'"{mapped.unit}" is not a unit of time.', remedy)
            cells = [None if cell is None else fault for cell in cells]
        if "Clock" in mapping.columns and (column.may_be_elapsed or column.kind == "lag"):
            cells = [
                by_the_clock(cell) if row.get("Clock") == "elapsed" else cell
                for row, cell in zip(rows, cells, strict=True)
            ]
        units = [row.get("Unit") or mapped.unit or column.unit or "" for row in rows]
        conventions = conventions_of(column, cells, marks_in_file, mapping.options, mapped.heading)
        _fill_in(rows, column, parse_column(column, cells, units, conventions))
        if name in _WORK_TIMES and not mapped.unit:
            _flag_bare_among_units(rows, column)
        if name in ("Workload", "Duration") and (copies := mapping.grid.merged_down):
            merged = [row for row in rows if (mapped.position, row.raw.number) in copies]
            message = f"The {name} is merged with the row above, and counts in full for each row."
            remedy = "If it is their total, unmerge it and give each row its share."
            flag_once(merged, "warning", name, message, remedy)
        if column.kind in DATE_KINDS and may_be_swapped(set(cells)):
            made = [row for row, cell in zip(rows, cells, strict=True) if isinstance(cell, date)]
            message = "Only dates up to the 12th are date cells, so day and month may be swapped."
            flag_once(made, "warning", name, message, "Check them against their source.")
    _clear_own_placeholders(mapping, rows)
    return rows


def _flag_bare_among_units(rows: list[Row], column: Column) -> None:
    """Warn of numbers with no unit, where most cells state another than the one assumed."""
    bare, stated = [], Counter[str]()
    for row in rows:
        if column.name in row.values and not row.has("Unit"):
            text = row.text(column.name)
            if word := _UNIT_WORD.fullmatch(text):
                stated[UNITS.get(fold(word[1]), "")] += 1
            elif is_bare_number(text) and any(row.get(column.name)):
                bare.append(row)
    # A few short times in minutes are usual among bare hours; days are not.
    unit = next((each for each, _ in stated.most_common() if each), None)
    if unit and unit != column.unit and (2 if unit == "days" else 0.9) * stated[unit] >= len(bare):
        message = f"This number has no unit and is read in {column.unit}, but others are in {unit}."
        remedy = "Give its unit, in the cell or in the heading."
        flag_once(bare, "warning", column.name, message, remedy)


def _marks_in(mapping: ColumnMapping) -> set[str]:
    marks = set()
    for name, mapped in mapping.columns.items():
        if not (column := mapping.table.column(name)).is_incidental:
            marks |= marks_of(column, (raw.at(mapped.position) for raw in mapping.rows))
    return marks


def _fill_in(rows: list[Row], column: Column, values: list[object]) -> None:
    name = column.name
    assumed: dict[str, tuple[Assumed, list[Row]]] = {}
    for row, value in zip(rows, values, strict=True):
        if isinstance(value, Assumed):
            if value.value is not None or not column.is_incidental:
                assumed.setdefault(value.remedy, (value, []))[1].append(row)
            value = value.value
        if isinstance(value, CellError) and column.is_incidental:
            row.unread[name] = value
        elif isinstance(value, CellError):
            row.error(name, value.message, value.remedy)
        elif value is None:
            if column.required:
                row.error(name, f"{name} is blank.", "Fill it in, or delete the row.")
        elif column.unit and "Unit" in row.faulty:
            row.faulty.add(name)
        else:
            row.values[name] = value
    for first, its_rows in assumed.values():
        flag_once(its_rows, first.severity, name, first.message, first.remedy)


def _clear_own_placeholders(mapping: ColumnMapping, rows: list[Row]) -> None:
    """Clear `-`, `0` and the like in a list of the table's own rows, unless one has that id."""
    table = mapping.table
    for column in map(table.column, mapping.columns):
        if column.refers_to != table.name and column.name != "Successors":
            continue
        texts = ((row, row.text(column.name)) for row in rows if column.name in row.values)
        unfilled = [row for row, text in texts if text in ("0", "0.0") or means_no_id(text)]
        keys = (table.columns[0].name, "Operation") if unfilled else ()
        ids = Names(row.get(key, "") for key in keys for row in rows)
        unfilled = [row for row in unfilled if not ids.find(row.text(column.name))]
        for row in unfilled:
            row.values.pop(column.name, None)
        if unfilled:
            blank = read_as_blank(unfilled[0].text(column.name))
            flag_once(unfilled, blank.severity, column.name, blank.message, blank.remedy)


def unique_rows(
    rows: Iterable[Row],
    column: str,
    scope: Callable[[Row], Hashable] = lambda row: None,
    remedy: str = "Give each row a name of its own, or delete one.",
) -> list[Row]:
    """The first row of each id within its scope. The others get an error."""
    first: dict[Hashable, Row] = {}
    for row in rows:
        if column in row.values:
            earlier = first.setdefault((row.get(column), scope(row)), row)
            if earlier is not row:
                message = f'"{row.get(column)}" is already in row {earlier.raw.number}.'
                row.error(column, message, remedy)
    return list(first.values())


def flag_errors(rows: list[Row], column: str, message: str, remedy: str) -> None:
    """The same error on each of a few rows, or once for many."""
    for row in rows:
        row.faulty.add(column)
    for group in [rows] if len(rows) > _MOST_REPEATS else [[row] for row in rows]:
        flag_once(group, "error", column, message, remedy)


def flag_once(
    rows: list[Row], severity: Severity, column: str, message: str, remedy: str = ""
) -> None:
    """One finding, on the first of the rows that it holds for."""
    if rows:
        more = f" This holds for {len(rows)} rows, from this one on." if rows[1:] else ""
        rows[0].flag(severity, column, message + more, remedy)
