"""Sheets of an Excel 97-2003 workbook."""

import io
import struct
from typing import Any

import xlrd
from xlrd.biffh import XLRDError

from taktline.connector.sources.grids import Cell, tidy
from taktline.connector.sources.limits import Budget
from taktline.connector.sources.workbook.number_formats import (
    Converter,
    boolean_text,
    converter_for,
    error_cell,
    plain,
)
from taktline.connector.sources.workbook.sheets import Merged, Sheet


def read_xls(content: bytes, budget: Budget) -> list[Sheet]:
    """Every worksheet. They are loaded one at a time, so that the limits act early."""
    try:
        book = _opened(content, True)
    except (AssertionError, IndexError, KeyError, struct.error, XLRDError):
        # Odd fonts and colours fail here. Number formats are loaded even without them.
        book = _opened(content, False)
        if book.biff_version < 50:
            raise
        book.formatting_info = True
    custom = {key: each.format_str for key, each in book.format_map.items()}
    converters = [
        converter_for(each.format_key, custom, bool(book.datemode)) for each in book.xf_list
    ]
    sheets = []
    for position in range(book.nsheets):
        sheets.append(_sheet(book.sheet_by_index(position), converters, budget))
        book.unload_sheet(position)
    return sheets


def _opened(content: bytes, with_formatting: bool) -> Any:
    return xlrd.open_workbook(
        file_contents=content,
        formatting_info=with_formatting,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )


def _sheet(stored: Any, converters: list[Converter], budget: Budget) -> Sheet:
    sheet = Sheet(stored.name, budget, stored.visibility != 0)
    for row in range(stored.nrows):
        for index, kind in enumerate(stored.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                sheet.put(row + 1, index, _value(stored.cell(row, index), converters))
    for top, below, left, beyond in stored.merged_cells:
        sheet.merge(Merged(top + 1, below, left, beyond - 1))
    sheet.hidden_rows = {row + 1 for row, each in stored.rowinfo_map.items() if each.hidden}
    sheet.hidden_columns = {index for index, each in stored.colinfo_map.items() if each.hidden}
    return sheet


def _value(cell: Any, converters: list[Converter]) -> Cell:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return tidy(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return boolean_text(cell.value)
    convert: Converter = converters[cell.xf_index] if cell.xf_index < len(converters) else plain
    return convert(float(cell.value))
