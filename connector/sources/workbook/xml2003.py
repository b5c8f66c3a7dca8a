"""Sheets of an XML Spreadsheet 2003 (SpreadsheetML), which many systems save as `.xls`."""

import io
import re

from taktline.connector.sources.grids import Cell
from taktline.connector.sources.limits import LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Budget, check
from taktline.connector.sources.workbook.number_formats import (
    DAY_ZERO_1904,
    Converter,
    boolean_text,
    converter_of,
    error_cell,
    iso_cell,
    plain,
    unsaved,
)
from taktline.connector.sources.workbook.package import (
    MOST_ELEMENTS,
    Attributes,
    local,
    parse_stream,
)
from taktline.connector.sources.workbook.sheets import Merged, Sheet

_YES = ("1", "true")
_DECLARATION = re.compile(r"\s*(?:<\?xml\s[^>]*>)?")


def read_xml2003(text: str, budget: Budget) -> list[Sheet]:
    """Every worksheet."""
    book = _Book(budget)
    content = _DECLARATION.sub("", text, count=1).encode()  # It may name another encoding.
    parse_stream(io.BytesIO(content), book.start, book.end, book.collect)
    return book.sheets


class _Book:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.sheets: list[Sheet] = []
        self.converters: dict[str, Converter] = {}
        self.column_styles: dict[int, str] = {}
        self.table: Attributes = {}
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.style = self.kind = self.text = ""
        self.number = self.column = 0
        self.is_1904 = self.is_text = self.is_comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.is_comment:
            return
        given = {local(key): value for key, value in attributes.items()}
        match local(tag):
            case "Cell":
                self.cell, self.kind, self.text = given, "", ""
                self.column = _index(given, self.column)
            case "Data":
                self.kind, self.is_text = given.get("Type", "String"), True
            case "Row":
                self.row, self.number, self.column = given, _index(given, self.number), 0
                check(self.number, MOST_ROWS, "rows in a sheet")
                if given.get("Hidden") in _YES:
                    self.sheets[-1].hide_row(self.number)
            case "Column":
                self._add_columns(given)
            case "Table":
                self.table, self.column_styles, self.number, self.column = given, {}, 0, 0
            case "Worksheet":
                self.sheets.append(Sheet(given.get("Name", ""), self.budget))
            case "Style":
                check(len(self.converters), MOST_ELEMENTS, "styles or names")
                self.style = given.get("ID", "")
                self.converters[self.style] = self.converters.get(given.get("Parent", ""), plain)
            case "NumberFormat" if not self.sheets:
                self.converters[self.style] = converter_of(given.get("Format", ""), self.is_1904)
            case "Date1904":
                self.is_1904 = True
            case "Visible":
                self.text, self.is_text = "", True
            case "Comment":
                self.is_comment = True
            case "br" | "Br" | "BR":
                self.collect("\n")

    def collect(self, text: str) -> None:
        if self.is_text:
            self.text += text
            check(len(self.text), LONGEST_TEXT, "characters in one cell")

    def end(self, tag: str) -> None:
        match local(tag):
            case "Data":
                self.is_text = False
            case "Cell":
                self._place()
            case "Row":
                self.number += _count(self.row, "Span")
            case "Comment":
                self.is_comment = False
            case "Visible" if self.sheets:
                self.sheets[-1].is_hidden, self.is_text = "Hidden" in self.text, False

    def _add_columns(self, given: Attributes) -> None:
        first = _index(given, self.column)
        self.column = min(first + _count(given, "Span"), MOST_COLUMNS)
        if given.get("Hidden") in _YES:
            self.sheets[-1].hide_columns(first - 1, self.column - 1)
        if style := given.get("StyleID"):
            self.column_styles |= dict.fromkeys(range(first, self.column + 1), style)

    def _place(self) -> None:
        sheet, index = self.sheets[-1], self.column - 1
        self.budget.add_text(len(self.text))
        sheet.put(self.number, index, self._value())
        across, down = _count(self.cell, "MergeAcross"), _count(self.cell, "MergeDown")
        if across or down:
            sheet.merge(Merged(self.number, self.number + down, index, index + across))
        self.column += across

    def _value(self) -> Cell:
        text = self.text.strip()
        if not text:
            formula = self.cell.get("Formula")
            return unsaved(formula[:LONGEST_TEXT]) if formula and self.kind != "String" else None
        style = self.cell.get("StyleID") or self.row.get("StyleID")
        style = style or self.column_styles.get(self.column) or self.table.get("StyleID", "Default")
        convert = self.converters.get(style, plain)
        try:
            match self.kind:
                case "Number":
                    return convert(float(text))
                case "DateTime":
                    return iso_cell(text, convert, DAY_ZERO_1904 if self.is_1904 else None)
                case "Boolean":
                    return boolean_text(text.lower() in _YES)
                case "Error":
                    return error_cell(text)
        except ValueError:
            pass  # Exports give "1,5" or "0000-00-00" such a type. It is judged as text is.
        return text


def _index(given: Attributes, previous: int) -> int:
    index = int(given.get("Index", previous + 1))
    if index <= previous:
        raise ValueError("A row or cell would replace an earlier one.")
    return index


def _count(given: Attributes, name: str) -> int:
    return max(0, int(given.get(name) or 0))
