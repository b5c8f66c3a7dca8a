"""The rows that an ERP printout adds to its data: repeated headings, totals, rules and footers.

Skipping a data row would lose work, so a row that may be either is kept.
"""

import math
import re

from taktline.connector.names import fold, unaccented
from taktline.connector.sources.grids import Cell, GridRow, Unreadable, text_of
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.headings import Header, Headings
from taktline.connector.tables.mapping import ColumnMapping
from taktline.connector.tables.totals import drop_unlabelled_totals

_WORD = (
    r"(?:grand |overall |sub-? ?|sous[- ]|gesamt|zwischen)?"
    r"(?:total(?:s|es)?|totaux|sum|suma|somme|summe|gesamt|insgesamt|ergebnis)(?: general)?"
)
_TOTAL = re.compile(rf"\*+|\W*{_WORD}\W*")
_TOTAL_OF = re.compile(rf"{_WORD}\W+(?:(?:for|of|de|fur) )?(.+)|(.+?)\W+{_WORD}\W*")
_MAY_BE_FILLER = re.compile(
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
_NUMERIC_KINDS = ("duration", "lag", "whole", "crew", "number")
_FOOTER_WORDS = 3


def drop_filler_rows(mapping: ColumnMapping, headings: Headings, header: Header) -> None:
    """Remove the filler from the mapping's rows, with a finding for each kind."""
    key = mapping.columns.get(mapping.table.columns[0].name)
    if key is None:
        return
    classifier = _Classifier(mapping, key.position)
    above = mapping.grid.rows[: header.end]
    openings = {text_of(row.at(key.position)) for row in above}
    repeats, separators = [], []
    totals: list[GridRow] = []
    doubtful: list[GridRow] = []
    last_total = None
    for row in mapping.rows:
        cell = row.at(key.position)
        is_repeat = text_of(cell) in openings and any(_same(row, each) for each in above)
        if is_repeat or (not classifier.rows and _names_columns(row, mapping, headings)):
            repeats.append(row)
        elif cell is not None and not classifier.is_suspect(row):
            classifier.rows.append(row)
        elif all(_RULE_OR_PAGE.fullmatch(unaccented(text)) for text in _filled(row).values()):
            separators.append(row)
        elif classifier.is_total(row):
            (doubtful if classifier.is_doubtful(row) else totals).append(row)
            last_total = row.number
            classifier.group_start = len(classifier.rows)
        else:
            if classifier.may_be_total(row):
                message = "This row looks like a total, but it has an id, so it is read."
                mapping.flag_rows("warning", [row], message, "If it is a total, delete it.")
            classifier.rows.append(row)
    footers = classifier.pop_footers(last_total)
    mapping.rows = classifier.rows
    remedy = "If it is a row of the table, give it another name or fill in its other cells."
    mapping.flag_rows("note", repeats, "This row repeats the headings, so it is not read.")
    mapping.flag_rows("note", totals, "This row is a total, so it is not read.", remedy)
    message = "This row is taken for a total and is not read, though it is not the sum."
    mapping.flag_rows("warning", doubtful, message, remedy)
    footers = sorted(separators + footers, key=lambda row: row.number)
    mapping.flag_rows("note", footers, "This row is a rule or footer, so it is not read.", remedy)
    drop_unlabelled_totals(mapping)


def _filled(row: GridRow) -> dict[int, str]:
    return {index: text_of(cell) for index, cell in enumerate(row.cells) if cell is not None}


def _same(row: GridRow, other: GridRow) -> bool:
    return _filled(row) == _filled(other)


def _names_columns(row: GridRow, mapping: ColumnMapping, headings: Headings) -> bool:
    """Whether it heads the same columns in other words, as field names under labels do."""
    return len(mapping.columns) > 1 and all(
        (match := headings.match(text_of(row.at(mapped.position)))) and match.column.name == name
        for name, mapped in mapping.columns.items()
    )


def _amount(cell: Cell) -> float:
    try:
        return float(text_of(cell).replace(",", "."))
    except ValueError:
        return 0


class _Classifier:
    """Tells data from filler. `rows` are the data rows so far, which a total would sum."""

    def __init__(self, mapping: ColumnMapping, key: int) -> None:
        self.rows: list[GridRow] = []
        self.group_start = 0
        self._key = key
        kinds = {at.position: mapping.table.column(name) for name, at in mapping.columns.items()}
        kinds = {at: c for at, c in kinds.items() if not c.is_incidental or c.name == "Run time"}
        self._numeric = [at for at, column in kinds.items() if column.kind in _NUMERIC_KINDS]
        self._descriptive = {
            at for at, column in kinds.items() if at not in self._numeric and column.name != "Unit"
        }
        self._step = next((at for at, column in kinds.items() if column.name == "Operation"), None)
        self._subjects = {fold(each.heading) for each in mapping.columns.values()}
        self._subjects |= {fold(mapping.table.name), *map(fold, mapping.columns), *UNITS}

    def is_suspect(self, row: GridRow) -> bool:
        """Whether the row may be filler: a quick test that rules out nearly every data row."""
        return any(
            isinstance(cell, str) and _MAY_BE_FILLER.search(cell)
            for cell in row.cells[: self._key + 1]
        )

    def is_total(self, row: GridRow) -> bool:
        """Whether the row is a total: it has such a label or a sum, and little else."""
        texts = _filled(row)
        labels = [at for at, text in texts.items() if self._is_label(text)]
        others = [at for at in texts if at in self._descriptive and at not in labels]
        if not labels:
            return not others and self._adds_up(row)
        if self._key in labels or self._key not in texts:
            if self._step in others:
                return False
            return not others or (len(others) == 1 and self._adds_up(row))
        # SAP stars the total of an order, and leaves out the operation.
        return self._step is not None and others == [self._key]

    def may_be_total(self, row: GridRow) -> bool:
        """Whether a row is labelled as a total, and is the sum too."""
        return any(map(self._is_label, _filled(row).values())) and self._adds_up(row)

    def is_doubtful(self, row: GridRow) -> bool:
        """Whether a total may be data after all: it has an id, and its figures are not sums."""
        has_figures = any(_amount(row.at(at)) for at in self._numeric)
        is_named = self._is_label(text_of(row.at(self._key)))
        return is_named and has_figures and not self._adds_up(row, fewest=1)

    def pop_footers(self, last_total: int | None) -> list[GridRow]:
        """Remove and return the footers at the end of `rows`."""
        end = len(self.rows)
        while end > 1 and self._may_be_footer(self.rows[end - 1]):
            end -= 1
        are_full = end < len(self.rows) and all(len(_filled(row)) > 1 for row in self.rows[:end])
        is_apart = False
        for index in range(end, len(self.rows)):
            row, before = self.rows[index], self.rows[index - 1].number
            text = next(iter(_filled(row).values()))
            is_apart = is_apart or row.number > before + 1
            is_prose = is_apart and are_full and len(text.split()) >= _FOOTER_WORDS
            is_past_total = last_total is not None and row.number > last_total and " " in text
            if not (
                is_prose or (is_past_total and are_full) or _FOOTER.fullmatch(unaccented(text))
            ):
                end = index + 1
        footers = self.rows[end:]
        del self.rows[end:]
        return footers

    def _may_be_footer(self, row: GridRow) -> bool:
        texts = _filled(row)
        if len(set(texts.values())) == 1:  # One cell, or one merged across the table.
            return min(texts) <= self._key
        has_figures = any(_FIGURE.fullmatch(texts.get(at, "")) for at in self._numeric)
        return not has_figures and bool(_FOOTER.fullmatch(unaccented(texts[min(texts)])))

    def _is_label(self, text: str) -> bool:
        """`Total`, or `Total S1` after rows of S1; never `Total check`."""
        words = unaccented(text)
        if _TOTAL.fullmatch(words):
            return True
        if len(words) > 80 or not (parts := _TOTAL_OF.fullmatch(words)):
            return False
        subject = fold(parts[1] or parts[2])
        groups = _filled(self.rows[-1]) if self.rows else {}
        if self._step is None:
            groups.pop(self._key, None)  # "Check" may well be followed by "Total check".
        names = {fold(each) for at, each in groups.items() if at in self._descriptive}
        return words.endswith(":") or subject in self._subjects or subject in names

    def _adds_up(self, row: GridRow, fewest: int = 2) -> bool:
        """Whether one of its figures is the sum of the rows above, or of those since a total."""
        for at in self._numeric:
            cell = row.at(at)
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
