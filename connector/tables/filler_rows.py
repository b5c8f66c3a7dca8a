"""The lines that a report adds to its rows: repeated headings, totals, rules and footers.

Skipping a real row would lose work, so a line that may be either stays a row.
"""

import math
import re

from taktline.connector.cells.quantities import UNITS
from taktline.connector.names import fold, plain
from taktline.connector.sources.grids import Cell, Line, Unreadable, text_of
from taktline.connector.tables.headings import Header, Headings
from taktline.connector.tables.mapping import Layout

_WORD = (
    r"(?:grand |overall |sub-? ?|sous[- ]|gesamt|zwischen)?"
    r"(?:total(?:s|es)?|totaux|sum|suma|somme|summe|gesamt|insgesamt|ergebnis)(?: general)?"
)
_TOTAL = re.compile(rf"\*+|\W*{_WORD}\W*")
_TOTAL_OF = re.compile(rf"{_WORD}\W+(?:(?:for|of|de|fur) )?(.+)|(.+?)\W+{_WORD}\W*")
_MAY_BE_ADDED = re.compile(
    r"(?i)tota|sum|somme|gesamt|ergebnis|^[-*=_]|^(?:page|p[aá]gina|seite) \d"
)
_RULE_OR_PAGE = re.compile(r"[-=_+| ]{3,}|(?:page|pagina|seite) \d+ ?(?:/|of|de|sur|von) ?\d+")
_FOOTER = re.compile(
    r"(?:printed|generated|exported|created|prepared|approved|impreso|generado|imprime|genere"
    r"|edite|gedruckt|erstellt|source|fuente|quelle|stand|notes?|nota|hinweis)"
    r"(?: (?:on|at|el|le|am))?(?: ?:.*| \d+[-./]\d+[-./]\d.*| (?:by|from|por|par|von)\b.*)"
    r"|(?:printed|generated|exported) (?:on|at)|(?:page|pagina|seite) \d+|©.*|confidential"
    r"|\W*\d+ (?:rows?|records?|items?|filas|registros|lignes|zeilen|datensatze)\b.*"
    r"|\W*end of (?:report|list|data)\W*"
)
_FIGURE = re.compile(r"[-=]?[\d.,: ]+[a-z]{0,7}\.?")
_MEASURED = ("duration", "whole", "crew", "number")
_FOOTER_WORDS = 3


def drop_report_lines(layout: Layout, headings: Headings, header: Header) -> None:
    """Take the lines that are no rows out of the layout, each kind with a note."""
    key = layout.columns.get(layout.table.columns[0].name)
    if key is None:
        return
    sorter = _Sorter(layout, key.position)
    above = layout.grid.lines[: header.end]
    openings = {text_of(line.at(key.position)) for line in above}
    repeats, furniture = [], []
    totals: list[Line] = []
    doubts: list[Line] = []
    last_total = None
    for line in layout.lines:
        cell = line.at(key.position)
        is_repeat = text_of(cell) in openings and any(_same(line, each) for each in above)
        if is_repeat or (not sorter.rows and _names_columns(line, layout, headings)):
            repeats.append(line)
        elif cell is not None and not sorter.is_suspect(line):
            sorter.rows.append(line)
        elif all(_RULE_OR_PAGE.fullmatch(plain(text)) for text in _filled(line).values()):
            furniture.append(line)
        elif sorter.is_total(line):
            (doubts if sorter.is_doubtful(line) else totals).append(line)
            last_total = line.number
            sorter.group_start = len(sorter.rows)
        else:
            if sorter.may_be_total(line):
                message = "This row looks like a total, but it has an id, so it is read."
                layout.report_lines("warning", [line], message, "If it is a total, delete it.")
            sorter.rows.append(line)
    footers = sorter.pop_footers(last_total)
    layout.lines = sorter.rows
    remedy = "If it is a row of the table, give it another name or fill in its other cells."
    layout.report_lines("note", repeats, "This row repeats the headings, so it is not read.")
    layout.report_lines("note", totals, "This row is a total, so it is not read.", remedy)
    message = "This row is taken for a total and is not read, though it is not the sum."
    layout.report_lines("warning", doubts, message, remedy)
    footers = sorted(furniture + footers, key=lambda line: line.number)
    layout.report_lines("note", footers, "This row is a rule or footer, so it is not read.", remedy)


def _filled(line: Line) -> dict[int, str]:
    return {index: text_of(cell) for index, cell in enumerate(line.cells) if cell is not None}


def _same(line: Line, other: Line) -> bool:
    return _filled(line) == _filled(other)


def _names_columns(line: Line, layout: Layout, headings: Headings) -> bool:
    """Whether it heads the same columns in other words, as field names under labels do."""
    return len(layout.columns) > 1 and all(
        (match := headings.match(text_of(line.at(placed.position)))) and match.column.name == name
        for name, placed in layout.columns.items()
    )


def _amount(cell: Cell) -> float:
    try:
        return float(text_of(cell).replace(",", "."))
    except ValueError:
        return 0


class _Sorter:
    """The rows so far, and what they say about the next line."""

    def __init__(self, layout: Layout, key: int) -> None:
        self.rows: list[Line] = []
        self.group_start = 0
        self._key = key
        kinds = {at.position: layout.table.column(name) for name, at in layout.columns.items()}
        self._measured = [at for at, column in kinds.items() if column.kind in _MEASURED]
        self._telling = {
            at for at, column in kinds.items() if at not in self._measured and column.name != "Unit"
        }
        self._step = next((at for at, column in kinds.items() if column.name == "Operation"), None)
        self._subjects = {fold(each.heading) for each in layout.columns.values()}
        self._subjects |= {fold(layout.table.name), *map(fold, layout.columns), *UNITS}

    def is_suspect(self, line: Line) -> bool:
        """A quick test that nearly every row fails."""
        return any(
            isinstance(cell, str) and _MAY_BE_ADDED.search(cell)
            for cell in line.cells[: self._key + 1]
        )

    def is_total(self, line: Line) -> bool:
        """Whether the line sums up others, by its label and its want of anything else."""
        texts = _filled(line)
        labels = [at for at, text in texts.items() if self._is_label(text)]
        others = [at for at in texts if at in self._telling and at not in labels]
        if not labels:
            return not others and self._adds_up(line)
        if self._key in labels or self._key not in texts:
            if self._step in others:
                return False
            return not others or (len(others) == 1 and self._adds_up(line))
        # SAP stars the total of an order, and leaves out the operation.
        return self._step is not None and others == [self._key]

    def may_be_total(self, line: Line) -> bool:
        """Whether a row is labelled as a total, and is the sum too."""
        return any(map(self._is_label, _filled(line).values())) and self._adds_up(line)

    def is_doubtful(self, line: Line) -> bool:
        """Whether a total may be a row after all: it has an id, and figures that sum up nothing."""
        has_figures = any(_amount(line.at(at)) for at in self._measured)
        is_named = self._is_label(text_of(line.at(self._key)))
        return is_named and has_figures and not self._adds_up(line, fewest=1)

    def pop_footers(self, last_total: int | None) -> list[Line]:
        """Take the closing lines of text off the rows."""
        end = len(self.rows)
        while end > 1 and self._may_be_footer(self.rows[end - 1]):
            end -= 1
        are_full = end < len(self.rows) and all(len(_filled(row)) > 1 for row in self.rows[:end])
        is_apart = False
        for index in range(end, len(self.rows)):
            line, before = self.rows[index], self.rows[index - 1].number
            text = next(iter(_filled(line).values()))
            is_apart = is_apart or line.number > before + 1
            is_prose = is_apart and are_full and len(text.split()) >= _FOOTER_WORDS
            is_past_total = last_total is not None and line.number > last_total and " " in text
            if not (is_prose or (is_past_total and are_full) or _FOOTER.fullmatch(plain(text))):
                end = index + 1
        footers = self.rows[end:]
        del self.rows[end:]
        return footers

    def _may_be_footer(self, line: Line) -> bool:
        texts = _filled(line)
        if len(set(texts.values())) == 1:  # One cell, or one merged across the table.
            return min(texts) <= self._key
        has_figures = any(_FIGURE.fullmatch(texts.get(at, "")) for at in self._measured)
        return not has_figures and bool(_FOOTER.fullmatch(plain(texts[min(texts)])))

    def _is_label(self, text: str) -> bool:
        """`Total`, or `Total S1` after rows of S1; never `Total check`."""
        words = plain(text)
        if _TOTAL.fullmatch(words):
            return True
        if len(words) > 80 or not (parts := _TOTAL_OF.fullmatch(words)):
            return False
        subject = fold(parts[1] or parts[2])
        groups = _filled(self.rows[-1]) if self.rows else {}
        if self._step is None:
            groups.pop(self._key, None)  # "Check" may well be followed by "Total check".
        names = {fold(each) for at, each in groups.items() if at in self._telling}
        return words.endswith(":") or subject in self._subjects or subject in names

    def _adds_up(self, line: Line, fewest: int = 2) -> bool:
        """Whether one of its figures is the sum of the rows above, or of those since a total."""
        for at in self._measured:
            cell = line.at(at)
            if isinstance(cell, Unreadable) and "SUM(" in cell.text.upper():
                return True
            for start in {self.group_start, 0} if _amount(cell) else ():
                total = 0.0
                for count, index in enumerate(range(len(self.rows) - 1, start - 1, -1), 1):
                    total += _amount(self.rows[index].at(at))
                    if index == start and count >= fewest and math.isclose(total, _amount(cell)):
                        return True
                    if total > _amount(cell) * 1.001:
                        break
        return False
