"""Sheets of an OpenDocument workbook. Repeated blank rows and cells are counted, never built."""

import re
from datetime import datetime
from zipfile import ZipFile

from taktline.connector.sources.grids import Cell, Shown, text_of
from taktline.connector.sources.limits import LONGEST_TEXT, MOST_CELLS, MOST_COLUMNS, Budget, check
from taktline.connector.sources.workbook.number_formats import (
    UNIT,
    boolean_text,
    clock,
    error_cell,
    percent,
    plain,
    unsaved,
)
from taktline.connector.sources.workbook.package import Attributes, parse
from taktline.connector.sources.workbook.sheets import Merged, Sheet

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SKIPPED_TAGS = ("office:annotation", "draw:")  # Comments and shapes have paragraphs of their own.
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ID = re.compile(r"[^\d.,]*(\d+(?:[.,]\d+)?)")


def read_ods(archive: ZipFile, budget: Budget) -> list[Sheet]:
    """Every sheet."""
    content = _Content(budget)
    parse(archive, "content.xml", content.start, content.end, content.collect)
    return content.sheets


class _Content:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.sheets: list[Sheet] = []
        self.hidden_styles: set[str] = set()
        self.convert = self.text = ""
        self.number = self.index = self.skip_depth = self.paragraphs = 0
        self.height = 1
        self.is_text = self.is_hidden = False
        self.cell: Attributes = {}

    def start(self, tag: str, attributes: Attributes) -> None:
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
        elif tag == "table:table-column":
            first = self.index
            self.index += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheets[-1].hide_columns(first, self.index - 1)
        elif tag == "table:table":
            is_hidden = attributes.get("table:style-name") in self.hidden_styles
            self.sheets.append(Sheet(attributes.get("table:name", ""), self.budget, is_hidden))
            self.number, self.index = 1, 0
        elif tag == "style:style":
            self.convert = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.convert)

    def collect(self, text: str) -> None:
        if self.is_text and not self.skip_depth:
            self.text += text
            check(len(self.text), LONGEST_TEXT, "characters in one cell")

    def end(self, tag: str) -> None:
        if self.skip_depth:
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
        if (value := self._value()) is None:
            return
        self.budget.add_text(len(self.text))
        check(self.index, MOST_COLUMNS, "columns in a sheet")
        check(self.height * self.index, MOST_CELLS, "cells")
        for number in range(self.number, self.number + self.height):
            for index in range(first, self.index):
                sheet.put(number, index, value)
            if self.is_hidden:
                sheet.hide_row(number)

    def _value(self) -> Cell:
        cell, text = self.cell, self.text.strip()
        if cell.get("calcext:value-type") == "error":
            return error_cell(text)
        match cell.get("office:value-type"):
            case "float" if text in ("TRUE", "FALSE"):  # With no format of its own.
                return text
            case "float" | "currency":
                return _number(float(cell["office:value"]), text)
            case "percentage":
                return percent(float(cell["office:value"]))
            case "date":
                return datetime.fromisoformat(cell["office:date-value"])
            case "time":
                return _length(cell["office:time-value"])
            case "boolean":
                return boolean_text(cell["office:boolean-value"] == "true")
            case None if "table:formula" in cell and not self.paragraphs:
                return unsaved(cell["table:formula"].removeprefix("of:"))
        return text or cell.get("office:string-value", "").strip() or None


def _number(number: float, shown: str) -> Cell:
    if unit := UNIT.fullmatch(shown.lstrip("0123456789., ").lower()):
        return f"{text_of(number)} {unit[0]}"
    digits = _ID.fullmatch(shown)
    is_exact = digits and float(digits[1].replace(",", ".")) == number
    if is_exact and shown.replace(",", ".") != text_of(number):
        return Shown(number, shown)
    return plain(number)


def _length(text: str) -> Cell:
    parts = _LENGTH.fullmatch(text)
    if not parts:
        raise ValueError(f"{text} is no length of time.")
    days, hours, minutes, seconds = (float(each or 0) for each in parts.groups()[1:])
    total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    return clock(-total if parts[1] else total)
