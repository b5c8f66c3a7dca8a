"""Sheets of an xlsx or xlsm workbook, in one pass that keeps formats, errors and merged cells."""

import re
from functools import cache
from zipfile import ZipFile

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from taktline.connector.sources.grids import Cell
from taktline.connector.sources.limits import LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Budget, check
from taktline.connector.sources.workbook.number_formats import (
    Converter,
    boolean_text,
    converter_for,
    error_cell,
    iso_cell,
    plain,
    unsaved,
)
from taktline.connector.sources.workbook.package import Attributes, elements, local, parse, related
from taktline.connector.sources.workbook.sheets import Merged, Sheet

_YES = ("1", "true")
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
# Rows with only formatting, where the next row says its own number.
_BLANK_ROWS = re.compile(rb'<row r="[^<>]*+(?:(?<=/)>|>(?:<c [^<>]*+(?<=/)>)*+</row>)(?=<row r=")')
_ZERO = re.compile(r"[-+]?(?:0+\.?0*|\.0+)(?:[eE][-+]?\d+)?")
_column = cache(column_index_from_string)


def read_xlsx(archive: ZipFile, main: str, budget: Budget) -> list[Sheet]:
    """The worksheets that the workbook part `main` lists."""
    links, book = related(archive, main), elements(archive, main)
    parts = dict(links.values())
    is_1904 = any(each.get("date1904") in _YES for _, each in book)
    awaits_calculation = any(each.get("fullCalcOnLoad") in _YES for _, each in book)
    converters = (
        _converters(elements(archive, parts["styles"]), is_1904) if "styles" in parts else {}
    )
    shared = _Texts(budget)
    if parts.get("sharedStrings") in archive.namelist():  # Some programs list it and leave it out.
        parse(archive, parts["sharedStrings"], shared.start, shared.end, shared.collect)
    sheets = []
    for tag, entry in book:
        if tag == "sheet" and entry.get("id") and links[entry["id"]][0] == "worksheet":
            sheet = Sheet(entry["name"], budget, entry.get("state", "visible") != "visible")
            cells = _Cells(sheet, shared.strings, converters, awaits_calculation)
            parse(
                archive, links[entry["id"]][1], cells.start, cells.end, cells.collect, _BLANK_ROWS
            )
            sheets.append(sheet)
    return sheets


def _converters(found: list[tuple[str, Attributes]], is_1904: bool) -> dict[str, Converter]:
    custom: dict[int, str] = {}
    formats: list[int] = []
    section = ""
    for tag, each in found:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            custom[int(each["numFmtId"])] = each.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            formats.append(int(each.get("numFmtId", 0)))
    converters = {each: converter_for(each, custom, is_1904) for each in set(formats)}
    return {str(index): converters[each] for index, each in enumerate(formats)}


class _Texts:
    """Gathers the shared strings, each from its runs and without its phonetic guide."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.strings: list[str | None] = []
        self.text = ""
        self.is_text = self.is_phonetic = False

    def start(self, tag: str, _: Attributes) -> None:
        tag = local(tag)
        self.is_phonetic |= tag == "rPh"
        self.is_text = tag == "t" and not self.is_phonetic

    def collect(self, text: str) -> None:
        if self.is_text:
            self.text += text
            if len(self.text) > LONGEST_TEXT:
                self.budget.add_text(len(self.text))

    def end(self, tag: str) -> None:
        self.is_text = False
        tag = local(tag)
        if tag == "si":
            self.budget.add_cells(1)
            self.strings.append(self.take())
        elif tag == "rPh":
            self.is_phonetic = False

    def take(self) -> str | None:
        text, self.text = self.text, ""
        self.budget.add_text(len(text))
        if "_x" in text:
            text = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
        return text.strip() or None


class _Cells(_Texts):
    """Fills a sheet from its XML."""

    def __init__(
        self,
        sheet: Sheet,
        strings: list[str | None],
        converters: dict[str, Converter],
        awaits_calculation: bool,
    ) -> None:
        super().__init__(sheet.budget)
        self.sheet, self.strings, self.converters = sheet, strings, converters
        self.awaits_calculation = awaits_calculation
        self.number = self.column = 0
        self.cell: Attributes = {}
        self.formula: str | None = None
        self.saved = self.inline = ""  # A cell may have both a value and an inline string.

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            place = attributes.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
            self.cell, self.formula, self.text, self.saved = attributes, None, "", ""
        elif tag == "t":
            self.is_text = not self.is_phonetic
        elif tag in ("v", "f"):
            self.inline, self.text, self.is_text = self.text, "", True
        elif tag == "row":
            self.number, self.column = int(attributes.get("r", self.number + 1)), 0
            check(self.number, MOST_ROWS, "rows in a sheet")
            if attributes.get("hidden") in _YES:
                self.sheet.hide_row(self.number)
        elif tag == "rPh":
            self.is_phonetic = True
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            columns = (left or 1) - 1, (right or MOST_COLUMNS) - 1
            self.sheet.merge(Merged(top or 1, bottom or MOST_ROWS, *columns))
        elif tag == "col" and attributes.get("hidden") in _YES:
            self.sheet.hide_columns(int(attributes["min"]) - 1, int(attributes["max"]) - 1)

    def end(self, tag: str) -> None:
        self.is_text = False
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self.sheet.put(self.number, self.column - 1, self._value())
        elif tag == "v":
            self.saved, self.text = self.text, self.inline
        elif tag == "f":
            self.formula, self.text = f"={self.text}", self.inline
        elif tag == "rPh":
            self.is_phonetic = False

    def _value(self) -> Cell:
        kind = self.cell.get("t", "n")
        if self.text and self.saved and kind not in ("inlineStr", "str"):
            self.text = ""  # The type says that the value counts, not the inline string.
        elif self.text and kind == "n":
            kind = "inlineStr"
        self.text = self.text or self.saved
        text = self.text.strip()
        if self.formula:
            # Libraries that cannot calculate save a 0, and ask for a calculation on opening.
            is_stand_in = self.awaits_calculation and kind in ("n", "str") and _ZERO.fullmatch(text)
            if is_stand_in or not (
                self.text or kind == "str"
            ):  # Empty text has a type, if no value.
                self.budget.add_text(len(self.formula))
                return unsaved(self.formula)
        if not text:
            return None
        if kind == "n":
            return self.converters.get(self.cell.get("s", "0"), plain)(float(text))
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return boolean_text(text in _YES)
        if kind == "d":
            return iso_cell(text, self.converters.get(self.cell.get("s", "0"), plain))
        return error_cell(self.take() or "#N/A") if kind == "e" else self.take()
