"""Turning the names in cells into the ids of the table that they refer to."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from taktline.connector.cells.placeholders import means_no_id, read_as_blank
from taktline.connector.names import Names
from taktline.connector.tables.rows import Row, flag_errors, flag_once
from taktline.model.schema.declaration import Column, Table

Tables = dict[str, list[Row]]

_MOST_PARTS = 3  # Of a name with commas, inside a list with commas.


def ids_of(rows: list[Row], table: Table) -> Names | None:
    """A table's ids, or None if an earlier error hides them, so references cannot be checked."""
    key = table.columns[0].name
    if not rows or key in rows[0].mapping.unusable:
        return None
    return Names(row.get(key) for row in rows if key in row.values)


def split_commas(pieces: tuple[str, ...], is_known: Callable[[str], object]) -> Iterator[str]:
    """The names in a list. A comma separates them, unless it is part of a known name."""
    for piece in pieces:
        if "," not in piece or is_known(piece):
            yield piece
            continue
        parts, start = piece.split(","), 0
        while start < len(parts):
            ends = range(min(len(parts), start + _MOST_PARTS), start + 1, -1)
            known = (end for end in ends if is_known(",".join(parts[start:end]).strip()))
            end = next(known, start + 1)
            if name := ",".join(parts[start:end]).strip():
                yield name
            start = end


def _is_placeholder(row: Row, column: Column, is_known: Callable[[str], object]) -> bool:
    first = row.values[column.name]
    while isinstance(first, tuple) and first:  # Rules out most cells faster than their text would.
        first = first[0]
    if column.required or not (first and means_no_id(first)):
        return False
    return means_no_id(row.text(column.name)) and not is_known(first)


def named_in(row: Row, column: Column, is_known: Callable[[str], object]) -> list[tuple[str, int]]:
    """Each name in a cell, with its amount (1 where the column has no amounts)."""
    value = row.get(column.name)
    if value is None or _is_placeholder(row, column, is_known):
        return []
    if column.kind == "name":
        return [(value, 1)]
    pairs = value if column.kind == "amounts" else [(piece, 1) for piece in value]
    named = []
    for piece, amount in pairs:
        if "," not in piece:
            named.append((piece, amount))
            continue
        names = list(split_commas((piece,), is_known))
        named += [(name, 1) for name in names[:-1]] + [(name, amount) for name in names[-1:]]
    return named


def referring(tables: Tables, target: Table) -> Iterator[tuple[Row, Column]]:
    """Every filled cell that refers to a table."""
    for rows in filter(None, tables.values()):
        columns = [each for each in rows[0].mapping.table.columns if each.refers_to == target.name]
        yield from ((row, each) for row in rows for each in columns if each.name in row.values)


def resolve(tables: Tables, target: Table, names: Names | None) -> None:
    """Put the exact id in each cell that refers to `target`, and flag the unknown ones."""
    if names is None:
        for row, column in referring(tables, target):
            del row.values[column.name]
            row.faulty.add(column.name)
        return
    unknown: dict[tuple[str, Column], list[Row]] = defaultdict(list)
    unfilled: dict[tuple[str, str], list[Row]] = defaultdict(list)
    resolved: dict[object, object] = {}  # Names and lists of them repeat from row to row.
    for row, column in referring(tables, target):
        written = row.values[column.name]
        if written in resolved:
            row.values[column.name] = resolved[written]
            continue
        if _is_placeholder(row, column, names.find):
            unfilled[row.mapping.table.name, column.name].append(row)
        found: dict[str, int] = {}
        for text, amount in named_in(row, column, names.find):
            name = names.find(text)
            if name is None:
                unknown[text, column].append(row)
                row.faulty.add(column.name)
            elif name in found and column.kind == "amounts":
                row.error(column.name, f'"{name}" is listed twice.', "Give it one amount.")
            else:
                found[name] = amount
        if not found:
            del row.values[column.name]
        elif column.kind == "amounts":
            row.values[column.name] = found
        else:
            row.values[column.name] = tuple(found) if column.kind == "names" else next(iter(found))
            if row.is_valid(column.name):
                resolved[written] = row.values[column.name]
    for (_, heading), rows in unfilled.items():
        blank = read_as_blank(rows[0].text(heading))
        flag_once(rows, blank.severity, heading, blank.message, blank.remedy)
    for (text, column), rows in unknown.items():
        message = f'There is no {target.columns[0].name.lower()} "{text}".'
        hint = names.hint(text) if column.kind == "name" else names.list_hint(text)
        remedy = f"{hint}Correct it, or add it to {target.name}."
        flag_errors(rows, column.name, message, remedy)
