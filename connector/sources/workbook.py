"""Grids from an xlsx or xlsm workbook."""

import io
import re
import warnings
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel

from taktline.connector.grids import Cell, Grid, Shown, Unreadable, filled, tidy
from taktline.model.findings import Finding, InputError

_DIGITS_FORMAT = re.compile(r"(0+)(?:\.(0+))?")
_NOT_A_CODE = re.compile(r'\[[^]]*]|"[^"]*"')
_SAVE_AS = "Save it from your spreadsheet program as .xlsx"


def read_workbook(path: Path) -> list[Grid]:
    """A grid for each sheet. Raises InputError if the file is no workbook."""
    content = path.read_bytes()
    try:
        with warnings.catch_warnings():
            # openpyxl warns of parts that it would lose on saving, such as drop-down lists.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _sheets(content)
    except Exception as error:  # A damaged file can raise nearly anything in zip, XML or openpyxl.
        message, remedy = _diagnosis(content)
        raise InputError([Finding(source=path.name, message=message, remedy=remedy)]) from error
    return [Grid(path.name, name, filled(list(rows.items()))) for name, rows in sheets.items()]


def _diagnosis(content: bytes) -> tuple[str, str]:
    if not content:
        return "The file is empty.", "Save or copy it again."
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "The file has a password, or is an old .xls.", f"{_SAVE_AS}, with no password."
    if content.startswith(b"PK"):
        return "The file is damaged, cut short or not an xlsx workbook.", f"{_SAVE_AS} again."
    return "The file is not an xlsx workbook.", f"{_SAVE_AS}. For CSV files, name their folder."


def _sheets(content: bytes) -> dict[str, dict[int, list[Cell]]]:
    """Rows by number, by sheet. Only a workbook with formulas is read twice, for their results."""
    sheets: dict[str, dict[int, list[Cell]]] = {}
    for saved_results in (False, True):
        has_formulas = False
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=saved_results)
        with closing(book):
            for sheet in book.worksheets:
                rows = sheets.setdefault(sheet.title, {})
                for number, row in enumerate(_all_rows(sheet), 1):
                    if saved_results:
                        _fill_in_results(rows.get(number, []), row, book.epoch)
                    elif row:
                        rows[number] = [_cell(each, book.epoch) for each in row]
                        has_formulas |= any(each.data_type == "f" for each in row)
        if not has_formulas:
            break
    return sheets


def _all_rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # The stored size may be too small, and would hide rows.
    return sheet.iter_rows()


def _fill_in_results(cells: list[Cell], saved: Any, epoch: datetime) -> None:
    for index, each in enumerate(saved):
        # A formula whose result is empty text has no value either, but it does have a type.
        if each.value is not None or each.data_type == "str":
            cells[index] = _cell(each, epoch)


def _cell(cell: Any, epoch: datetime) -> Cell:
    value: Cell = cell.value
    if value is None:
        return None
    if cell.data_type == "f":
        return Unreadable(
            value if isinstance(value, str) else "=",
            "The formula has no saved value.",
            "Open the workbook in a spreadsheet program and save it, or type the value.",
        )
    if cell.data_type == "e":
        return Unreadable(str(value), f"The cell shows the error {value}.", "Correct its formula.")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and (digits := _DIGITS_FORMAT.fullmatch(cell.number_format)):
        text = f"{value:0{len(digits[0])}.{len(digits[2] or '')}f}"
        return Shown(value, text) if float(text) == value else value
    if isinstance(value, datetime) and value.year <= epoch.year + 1:
        codes = _NOT_A_CODE.sub("", cell.number_format).lower()
        if "y" not in codes and "d" not in codes:  # 24 h or more, in a clock format.
            days = to_excel(value, epoch)  # type: ignore[no-untyped-call]
            return timedelta(seconds=round(days * 86400))
    return tidy(value)
