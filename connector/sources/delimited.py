"""The rows of CSV text, whatever its separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Container
from contextlib import suppress

from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, GridRow
from taktline.connector.sources.limits import MOST_COLUMNS, MOST_ROWS, Budget, RefusalError, check

_SEPARATORS = "\t;|,"  # In a tie the first wins, since values seldom hold it.
_STATED = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
_RULE = re.compile(r"[|+]?-{5}[-|+]*")
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 50_000, 60
_LONGEST_LINE = 2_000_000


def read_csv_rows(text: str, headings: Container[str], budget: Budget) -> list[GridRow]:
    """The rows that hold anything. `headings` are the folded names that a column may have."""
    budget.add_sheet()
    if stated := _STATED.match(text):
        separator, text = stated[1], text[stated.end() :]  # Excel gives this line no row either.
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text, each, headings))
    source = map(_bounded, io.StringIO(text, newline=""))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    grid_rows, number = [], 0
    try:
        for number, row in enumerate(reader, 1):
            check(number, MOST_ROWS, "rows")
            if any(row) and not (len(row) == 1 and _RULE.fullmatch(row[0])):
                check(len(row), MOST_COLUMNS, "columns")
                budget.add_cells(len(row))
                budget.add_text(max(map(len, row)))
                if any(cells := [_cell(each) for each in row]):
                    grid_rows.append(GridRow(number, cells))
    except csv.Error as error:
        message = f"Row {number + 1} cannot be split into cells: {error}."
        remedy = "Check that every quote is closed and the file is whole."
        raise RefusalError(message, remedy) from error
    # Left in, a closing separator would hide a row with a cell too many.
    if all(each.cells[-1] is None for each in grid_rows if each.cells[1:]):
        for each in grid_rows:
            del each.cells[max(1, len(each.cells) - 1) :]
    return grid_rows


def _bounded(line: str) -> str:
    check(len(line), _LONGEST_LINE, "characters in one row")
    return line


def _cell(text: str) -> Cell:
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):  # How exports keep Excel from dropping zeros.
        text = text[2:-1].replace('""', '"').strip()
    return text or None


def _fit(text: str, separator: str, headings: Container[str]) -> tuple[int, int]:
    """The most known headings in one row, then how many rows agree on a number of cells."""
    sample = io.StringIO(text[:_SAMPLE_CHARACTERS], newline="")
    reader = csv.reader(sample, delimiter=separator, skipinitialspace=True)
    rows = []
    with suppress(csv.Error):
        rows = [row for row, _ in zip(reader, range(_SAMPLE_ROWS), strict=False) if row[1:]]
    named = [
        len({name for cell in row if (name := fold(re.split(r"[(\[]", cell)[0])) in headings})
        for row in rows
    ]
    best = max(named, default=0)
    return best if best > 1 else 0, max(Counter(map(len, rows)).values(), default=0)
