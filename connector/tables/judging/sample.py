"""A table's columns under judgement, and what has been made of them."""

import re
from collections import defaultdict

from taktline.connector.sources.grids import Grid, address, text_of
from taktline.connector.tables.headings import JUDGED, Header, Headings, Match
from taktline.connector.tables.judging.settings import (
    choice_of,
    column_setting,
    ignore_setting,
    quoted,
)
from taktline.connector.tables.mapping import ColumnMapping
from taktline.model.findings import Severity
from taktline.model.wording import listed

MOST = 0.75  # Of the rows: the others may be totals, titles or slips.

_HEADER_DEPTH = 20


def header_of(grid: Grid, headings: Headings) -> Header:
    """The known headings or else, where those are a row of values, the first row of words."""
    header = headings.find(grid)
    known = [text for text, match in zip(header.texts, header.matches, strict=True) if match]
    if len(header.columns) > 1 or (known and len(known[0]) > 1 and _are_words(header.texts)):
        return header
    rows = [[text_of(cell) for cell in row.cells] for row in grid.rows[:_HEADER_DEPTH]]
    widest = max((sum(map(bool, texts)) for texts in rows), default=0)
    for at, texts in enumerate(rows[:-1]):
        if sum(map(bool, texts)) >= max(2, widest - 1):
            return headings.header(texts, at, at + 1) if _are_words(texts) else header
    return header


def leading_number(text: str) -> float:
    """The number that a text starts with, or 0."""
    number = re.match(r"\d{1,15}(?:[.,]\d+)?", text)
    return float(number[0].replace(",", ".")) if number else 0


def _are_words(texts: list[str]) -> bool:
    return len(set(texts) - {""}) > 1 and not any(text[:1].isdigit() for text in texts)


class Sample:
    """`header` gains a match for each column that is judged to be a known one.

    `flagged` holds the columns that have their finding, and `further` those whose links add to
    a column's.
    """

    def __init__(self, mapping: ColumnMapping, headings: Headings, header: Header) -> None:
        self.mapping, self.headings = mapping, headings
        self.header = header._replace(matches=list(header.matches))
        self.rows = mapping.grid.rows[header.end :]
        self.flagged: set[int] = set()
        self.further: dict[str, list[int]] = defaultdict(list)
        self._texts: dict[int, list[str]] = {}

    def texts(self, index: int) -> list[str]:
        """A column's cells, row by row."""
        if index not in self._texts:
            self._texts[index] = [text_of(row.at(index)) for row in self.rows]
        return self._texts[index]

    def is_unique(self, index: int) -> bool:
        """Whether most rows have a value in a column, and no two the same."""
        filled = list(filter(None, self.texts(index)))
        return len(set(filled)) == len(filled) >= MOST * len(self.rows)

    def heading(self, index: int) -> str:
        """The text over a column."""
        return self.header.texts[index]

    def unknown(self) -> list[int]:
        """The headed columns that nothing accounts for yet."""
        return [
            at
            for at, text in enumerate(self.header.texts)
            if text and not self.header.matches[at] and at not in self.flagged
            if not (self.headings.is_ignored(text) or self.headings.is_spoken_for(text))
        ]

    def position(self, *names: str) -> int | None:
        """Where the best heading for any of these columns is."""
        matches = enumerate(self.header.matches)
        found = [(each.rank, at) for at, each in matches if each and each.column.name in names]
        return min(found)[1] if found else None

    def accounts_for(self, *names: str) -> bool:
        """Whether any of these columns is found, or has an error that asks which it is."""
        return self.position(*names) is not None or not self.mapping.unusable.isdisjoint(names)

    def lacks(self, name: str) -> bool:
        """Whether the table has such a column, and neither a heading nor a setting gives it."""
        table = self.mapping.table
        is_declared = any(each.name == name for each in table.columns + table.extras)
        is_set = any(c.name == name and its.heading for c, its in self.headings.configured.items())
        return is_declared and not is_set and self.position(name) is None

    def assume(self, index: int, name: str, reason: str, unit: str | None = None) -> None:
        """Read a column as a known one, and say so."""
        self.header.matches[index] = Match(self.mapping.table.column(name), JUDGED, unit)
        message = f'The column "{self.heading(index)}" is read as {name}: {reason}.'
        self.flag("warning", index, message, self.confirmation(index, name), name)

    def confirmation(self, index: int, name: str) -> str:
        """The remedy for an assumption."""
        entry = quoted(self._entry(index))
        return f'If so, head it "{name}". If not, add {entry} to ignore in the settings.'

    def doubt(
        self, severity: Severity, index: int, message: str, readings: list[tuple[str, str]]
    ) -> None:
        """Leave a column unread, and give the settings for each reading and for none."""
        ignored = ignore_setting(self.mapping.options, self._entry(index))
        self.flag(severity, index, message, choice_of([*readings, ("it does not count", ignored)]))

    def ask_which(self, name: str, fits: list[int], case: str) -> None:
        """Stop, since any of several columns may be a missing one."""
        either = listed((f'"{self.heading(at)}"' for at in fits), "or")
        readings = [(f'"{self.heading(at)}" {case}', self.setting(name, at)) for at in fits]
        message = f'The column "{name}" is missing, and {either} may be it.'
        self.flag("error", fits[0], message, choice_of(readings), name)
        self.mapping.unusable.add(name)

    def setting(self, name: str, index: int, unit: str | None = None) -> str:
        """The setting that reads a known column from this one."""
        table, value = self.mapping.table, quoted(self.heading(index))
        if unit:
            value = f"{{ from = {value}, unit = {quoted(unit)} }}"
        return column_setting(table, **{table.column(name).key: value})

    def flag(
        self, severity: Severity, index: int, message: str, remedy: str, column: str | None = None
    ) -> None:
        """Add the finding on a column's heading."""
        self.flagged.add(index)
        cell = address(index, self.mapping.grid.rows[self.header.end - 1].number)
        where = {"cell": cell, "column": column, "value": self.heading(index)}
        self.mapping.flag(severity, message, remedy, **where)

    def _entry(self, index: int) -> str:
        return f"{self.mapping.table.key}.{self.heading(index)}"
