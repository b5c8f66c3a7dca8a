"""Sheets of an OpenDocument workbook. Repeated blank rows and cells are counted, never built."""

import re
from bisect import bisect_right
from datetime import datetime
from zipfile import ZipFile

from taktline.connector.sources.grids import Cell
from taktline.connector.sources.limits import LONGEST_TEXT, MOST_CELLS, MOST_COLUMNS, Budget, check
from taktline.connector.sources.workbook.number_formats import (
    DAY_ZERO,
    Converter,
    boolean_text,
    converter_of,
    error_cell,
    iso_cell,
    percent,
    plain,
    unsaved,
)
from taktline.connector.sources.workbook.ods_styles import Styles
from taktline.connector.sources.workbook.package import Attributes, parse, part_names
from taktline.connector.sources.workbook.sheets import Merged, Sheet

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SKIPPED_TAGS = ("office:annotation", "draw:")  # Comments and shapes have paragraphs of their own.
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_ERROR = re.compile(r"#[¡¿]?[^\W\d].*|\w+: ?5\d\d")
_LABELLED = re.compile(r'([^\d"]*)(\d+)(?:[.,]\d+)*([^\d"]*)')


def read_ods(archive: ZipFile, budget: Budget) -> list[Sheet]:
    """Every sheet, or none if the document is not a spreadsheet."""
    names, styles = part_names(archive), Styles()
    if "styles.xml" in names:
        parse(archive, names["styles.xml"], styles.start, styles.end, styles.collect)
    content = _Content(budget, styles)
    parse(archive, names["content.xml"], content.start, content.end, content.collect)
    return content.sheets


class _Content:
    def __init__(self, budget: Budget, styles: Styles) -> None:
        self.budget, self.styles = budget, styles
        self.has_begun = False
        self.day_zero = DAY_ZERO
        self.column_ends: list[int] = []
        self.column_styles: list[str | None] = []
        self.row_style: str | None = None
        self.sheets: list[Sheet] = []
        self.text = ""
        self.number = self.index = self.skip_depth = self.paragraphs = 0
        self.height = 1
        self.is_text = self.is_hidden = False
        self.cell: Attributes = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if not self.has_begun:
            self.has_begun = tag == "office:spreadsheet"
            self.styles.start(tag, attributes)
            return
        self.skip_depth += tag.startswith(_SKIPPED_TAGS)
        if self.skip_depth:
            return
        if tag in _CELLS:
            self.cell, self.text, self.paragraphs = attributes, "", 0
        elif tag == "text:p":
            self.is_text = True
            self.collect("\n" if self.paragraphs else "")
            self.paragraphs += 1
        elif tag in _SPACES:
            self.collect(_SPACES[tag] * min(int(attributes.get("text:c", 1)), LONGEST_TEXT))
        elif tag == "table:table-row":
            self.index, self.height = 0, int(attributes.get("table:number-rows-repeated", 1))
            self.is_hidden = attributes.get("table:visibility", "visible") != "visible"
            self.row_style = attributes.get("table:default-cell-style-name")
        elif tag == "table:table-column":
            first = self.index
            self.index += int(attributes.get("table:number-columns-repeated", 1))
            if first < MOST_COLUMNS and self.index > first:
                self.column_ends.append(self.index)
                self.column_styles.append(attributes.get("table:default-cell-style-name"))
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheets[-1].hide_columns(first, self.index - 1)
        elif tag == "table:table":
            is_hidden = attributes.get("table:style-name") in self.styles.hidden_tables
            self.sheets.append(Sheet(attributes.get("table:name", ""), self.budget, is_hidden))
            self.number, self.index = 1, 0
            self.column_ends, self.column_styles = [], []
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self.day_zero = datetime.fromisoformat(attributes["table:date-value"][:10])

    def collect(self, text: str) -> None:
        if not self.has_begun:
            self.styles.collect(text)
        elif self.is_text and not self.skip_depth:
            self.text += text
            check(len(self.text), LONGEST_TEXT, "characters in one cell")

    def end(self, tag: str) -> None:
        if not self.has_begun:
            self.styles.end(tag)
        elif self.skip_depth:
            self.skip_depth -= tag.startswith(_SKIPPED_TAGS)
        elif tag == "text:p":
            self.is_text = False
        elif tag in _CELLS:
            self._place()
        elif tag == "table:table-row":
            self.number += self.height

    def _place(self) -> None:
        sheet, first = self.sheets[-1], self.index
        self.index += int(self.cell.get("table:number-columns-repeated", 1))
        down = int(self.cell.get("table:number-rows-spanned", 1)) - 1
        across = int(self.cell.get("table:number-columns-spanned", 1)) - 1
        if down or across:
            sheet.merge(Merged(self.number, self.number + down, first, first + across))
        if (value := self._value(first)) is None:
            return
        self.budget.add_text(len(self.text))
        check(self.index, MOST_COLUMNS, "columns in a sheet")
        check(self.height * self.index, MOST_CELLS, "cells")
        # The columns of a repeated cell may each have a format of their own.
        values = [value, *map(self._value, range(first + 1, self.index))]
        for number in range(self.number, self.number + self.height):
            for index, value in enumerate(values, first):
                sheet.put(number, index, value)
            if self.is_hidden:
                sheet.hide_row(number)

    def _converter(self, index: int) -> Converter | None:
        style = self.cell.get("table:style-name") or self.row_style
        if not style and (at := bisect_right(self.column_ends, index)) < len(self.column_ends):
            style = self.column_styles[at]
        return self.styles.converter(style)

    def _value(self, index: int) -> Cell:
        cell, text = self.cell, self.text.strip()
        kind, formula = cell.get("office:value-type"), cell.get("table:formula")
        # Only LibreOffice marks an error as one. Others save a 0 under its text.
        is_error = formula and kind != "string" and _ERROR.fullmatch(text)
        if cell.get("calcext:value-type") == "error" or (is_error and _is_zero(cell)):
            return error_cell(text)
        if formula and not self.paragraphs and kind in (None, "float") and _is_zero(cell):
            return unsaved(formula.removeprefix("of:"))
        match kind:
            case "float" if text in ("TRUE", "FALSE"):  # With no format of its own.
                return text
            case "float" | "currency":
                return (self._converter(index) or _as_shown(text))(float(cell["office:value"]))
            case "percentage":
                return percent(float(cell["office:value"]))
            case "date":
                convert = self._converter(index) or converter_of("yyyy-mm-dd h:mm")
                return iso_cell(cell["office:date-value"], convert, self.day_zero)
            case "time":
                return iso_cell(cell["office:time-value"], self._converter(index) or plain)
            case "boolean":
                return boolean_text(cell["office:boolean-value"] == "true")
        return text or cell.get("office:string-value", "").strip() or None


def _is_zero(cell: Attributes) -> bool:
    return not float(cell.get("office:value") or 0)


def _as_shown(text: str) -> Converter:
    """The format that a number's text suggests, for a cell that names none."""
    parts = _LABELLED.fullmatch(text)
    if not parts or not (parts[1].strip("-") or parts[3] or re.match(r"0\d", text)):
        return plain
    places = "0" * len(parts[2]) if parts[2].startswith("0") else "0"
    return converter_of(f'"{parts[1]}"{places}"{parts[3]}"')
