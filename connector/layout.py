"""Stage 2: which grid is which table, where its header is, and which column is which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from taktline.connector.grids import Grid, Line, address, text_of
from taktline.connector.names import fold, listed
from taktline.connector.options import ReadOptions
from taktline.connector.quantities import UNITS
from taktline.model.columns import Column, Table
from taktline.model.findings import Finding, Severity, Understood

_HEADER_DEPTH = 20
_NEAR_MISS = 0.8
_HELP_SHEET = "readme"  # The blank workbook has one, and it needs no remark.
_BRACKETED = re.compile(r"(.+?)[(\[](?:in )?([^()\[\]]*)[)\]]\W*", re.DOTALL)
_LAST_WORD = re.compile(r"(.+?)(?:[ _]in)?[\s_/]([^\W\d_]+)", re.DOTALL)


class Placed(NamedTuple):
    """A column's index in its grid, and the unit that its heading gives."""

    position: int
    unit: str | None = None


@dataclass
class Layout:
    """A table as found in a grid. `unusable` names columns whose fault has been reported."""

    table: Table
    grid: Grid
    options: ReadOptions
    findings: list[Finding]
    columns: dict[str, Placed] = field(default_factory=dict)
    unusable: set[str] = field(default_factory=set)
    lines: list[Line] = field(default_factory=list)
    understood: list[Understood] = field(default_factory=list)

    def report(self, severity: Severity, message: str, remedy: str, **where: str | None) -> None:
        """Add a finding on this table; `where` may give its cell, column and value."""
        place = {"source": self.grid.source, "table": self.table.name, **where}
        self.findings.append(Finding(severity=severity, message=message, remedy=remedy, **place))


def find_tables(
    grids: list[Grid],
    tables: Sequence[Table],
    source: str | None,
    options: ReadOptions,
    findings: list[Finding],
) -> dict[str, Layout]:
    """The layout of each table that is there, by name. One with no rows counts as absent."""
    known = {fold(name): table for table in tables for name in (table.name, *table.aliases)}
    layouts: dict[str, Layout] = {}
    for grid in grids:
        table = known.get(fold(grid.name))
        if table is None or not (grid.lines or grid.is_broken):
            continue
        layout = _lay_out(table, grid, options, findings)
        if not (layout.lines or layout.unusable):
            continue
        first = layouts.setdefault(table.name, layout)
        if first is not layout:
            message = f'Both "{first.grid.name}" and "{grid.name}" hold this table.'
            layout.report("error", message, "Put the rows together, or rename one of the two.")
            first.unusable.add(table.columns[0].name)  # Its ids are not all there.
    absent = [table for table in tables if table.name not in layouts]
    others = [grid for grid in grids if fold(grid.name) not in (*known, _HELP_SHEET)]
    findings += [_passed_over(grid, absent) for grid in others if grid.lines]
    for table in absent:
        if table.required:
            needed = listed(each.name for each in table.columns if each.required)
            message = f"The table {table.name} is missing or has no rows."
            remedy = f'Fill in a sheet or file named "{table.name}" with at least: {needed}.'
            findings.append(
                Finding(source=source, table=table.name, message=message, remedy=remedy)
            )
    return layouts


def _passed_over(grid: Grid, absent: list[Table]) -> Finding:
    severity: Severity = "note"
    remedy = ""
    for table in absent:
        found = _header(table, grid)[1]
        fits = len(found) > 1 and all(c.name in found for c in table.columns if c.required)
        if fits or get_close_matches(fold(grid.name), [fold(table.name)], cutoff=_NEAR_MISS):
            severity, remedy = "warning", f'Did you mean "{table.name}"? If so, rename it.'
            break
    message = f'"{grid.name}" is not the name of a table, so it is not read.'
    return Finding(severity=severity, source=grid.source, message=message, remedy=remedy)


def _spellings(table: Table) -> dict[str, Column]:
    aliases = {fold(alias): column for column in table.columns for alias in column.aliases}
    return aliases | {fold(column.name): column for column in table.columns}


def _match(heading: str, spellings: dict[str, Column]) -> tuple[Column | None, str | None]:
    """The column that a heading names, and whatever stands where its unit would."""
    if column := spellings.get(fold(heading)):
        return column, None
    if (parts := _BRACKETED.fullmatch(heading)) and (column := spellings.get(fold(parts[1]))):
        return column, parts[2] if column.unit else None
    if (parts := _LAST_WORD.fullmatch(heading)) and fold(parts[2]) in UNITS:
        column = spellings.get(fold(parts[1]))
        return (column, parts[2]) if column and column.unit else (None, None)
    return None, None


def _header(table: Table, grid: Grid) -> tuple[int, set[str]]:
    """The index of the first line that names the most columns, and those columns."""
    spellings = _spellings(table)
    named = [
        {column.name for cell in line.cells if (column := _match(text_of(cell), spellings)[0])}
        for line in grid.lines[:_HEADER_DEPTH]
    ]
    return max(enumerate(named), key=lambda pair: len(pair[1]), default=(0, set()))


def _lay_out(table: Table, grid: Grid, options: ReadOptions, findings: list[Finding]) -> Layout:
    layout = Layout(table, grid, options, findings)
    index, found = _header(table, grid)
    if not found:
        layout.unusable = {column.name for column in table.columns}
        if not grid.is_broken:
            needed = listed(each.name for each in table.columns if each.required)
            layout.report("error", "No row of headings was found.", f"Add one with: {needed}.")
        return layout
    header, layout.lines = grid.lines[index], grid.lines[index + 1 :]
    if not layout.lines:
        return layout
    if index:
        layout.report(
            "note", f"The rows above the headings in row {header.number} are not read.", ""
        )
    strangers = _place_columns(layout, header)
    _report_leftovers(layout, header, strangers)
    _report_unheaded(layout, header)
    return layout


def _place_columns(layout: Layout, header: Line) -> list[int]:
    """Fill in the layout's columns, and return the indexes of the headings that match none."""
    spellings = _spellings(layout.table)
    strangers, matches = [], []
    for index, heading in enumerate(map(text_of, header.cells)):
        column, unit = _match(heading, spellings)
        if column:
            is_alias = not fold(heading).startswith(fold(column.name))
            matches.append((is_alias, index, heading, column, unit))
        elif heading:
            strangers.append(index)
    taken: dict[str, tuple[bool, str]] = {}
    for is_alias, index, heading, column, unit in sorted(matches):
        where = {"cell": address(index, header.number), "column": column.name, "value": heading}
        if column.name in taken:
            first_is_alias, first = taken[column.name]
            message = f'"{first}" already gives {column.name}, so "{heading}" is not read.'
            severity: Severity = "error" if is_alias == first_is_alias else "warning"
            layout.report(severity, message, "Keep one of the two, or rename one.", **where)
            continue
        taken[column.name] = is_alias, heading
        if unit is not None and fold(unit) not in UNITS:
            remedy = f'Use s, min, h or days, as in "{column.name} (min)".'
            layout.report("error", f'"{unit}" is not a unit of time.', remedy, **where)
            layout.unusable.add(column.name)
        else:
            layout.columns[column.name] = Placed(index, UNITS[fold(unit)] if unit else None)
    return strangers


def _report_leftovers(layout: Layout, header: Line, strangers: list[int]) -> None:
    """Report the headings that are unknown, and the required columns that are missing."""
    present = layout.columns.keys() | layout.unusable
    free = {key: each for key, each in _spellings(layout.table).items() if each.name not in present}
    for index in strangers:
        heading = text_of(header.cells[index])
        where = {"cell": address(index, header.number), "value": heading}
        message = f'The column "{heading}" is not known, so it is not read.'
        if meant := _near_miss(heading, free):
            remedy = f'Did you mean "{meant.name}"? If so, rename it.'
            layout.report("error" if meant.required else "warning", message, remedy, **where)
            if meant.required:
                layout.unusable.add(meant.name)
        elif meant := _near_miss(heading, _spellings(layout.table)):
            remedy = f'If its values belong in "{meant.name}", move them there.'
            layout.report("warning", message, remedy, **where)
        else:
            layout.report("note", message, "", **where)
    for column in layout.table.columns:
        if column.required and column.name not in layout.columns.keys() | layout.unusable:
            message = f'The column "{column.name}" is missing.'
            remedy = f"Add it to the headings in row {header.number}. {column.help}"
            layout.report("error", message, remedy, column=column.name)
            layout.unusable.add(column.name)


def _near_miss(heading: str, spellings: dict[str, Column]) -> Column | None:
    key = fold(parts[1] if (parts := _BRACKETED.fullmatch(heading)) else heading)
    near = get_close_matches(key, spellings, n=1, cutoff=_NEAR_MISS)
    return spellings[near[0]] if near else None


def _report_unheaded(layout: Layout, header: Line) -> None:
    seen = set()
    for line in layout.lines:
        for index, cell in enumerate(line.cells):
            if cell is None or header.at(index) is not None or index in seen:
                continue
            where = {"cell": address(index, line.number), "value": text_of(cell)}
            if layout.grid.is_delimited and index >= len(header.cells):
                message = "The row has more cells than there are headings."
                remedy = "Put quotes round any value that holds the separator."
                layout.report("error", message, remedy, **where)
                break
            seen.add(index)
            message = "This column has no heading, so it is not read."
            layout.report("warning", message, "Give it a heading, or clear it.", **where)
