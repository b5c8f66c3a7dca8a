"""Sheets of a binary workbook. Record types and fields are those of Microsoft's [MS-XLSB]."""

from collections.abc import Iterator
from io import BufferedReader
from struct import pack, unpack, unpack_from
from typing import IO, Any, cast
from zipfile import ZipFile

from taktline.connector.sources.grids import Cell, tidy
from taktline.connector.sources.limits import MOST_FILE_BYTES, Budget, check
from taktline.connector.sources.workbook.number_formats import (
    Converter,
    boolean_text,
    converter_for,
    error_cell,
    plain,
)
from taktline.connector.sources.workbook.package import related
from taktline.connector.sources.workbook.sheets import Merged, Sheet

_ROW, _STRING, _FORMAT, _STYLE, _COLUMNS = 0, 19, 44, 47, 60
_PROPERTIES, _SHEET, _MERGED, _CELL_STYLES = 153, 156, 176, 617
_KINDS = ("blank", "packed", "error", "truth", "number", "text", "shared")
_CELLS = dict(enumerate((*_KINDS, "text", "number", "truth", "error"), 1)) | {62: "rich"}
_NEXT_CELLS = dict(enumerate(_KINDS, 12))  # These leave out their column.


def read_xlsb(archive: ZipFile, main: str, budget: Budget) -> list[Sheet]:
    """The worksheets that the workbook part `main` lists."""
    links = related(archive, main)
    parts = dict(links.values())
    is_1904 = any(kind == _PROPERTIES and data[0] & 1 for kind, data in _records(archive, main))
    converters = _converters(archive, parts["styles"], is_1904) if "styles" in parts else {}
    strings: list[Cell] = []
    if "sharedStrings" in parts:
        for kind, data in _records(archive, parts["sharedStrings"]):
            if kind == _STRING:
                budget.add_cells(1)
                strings.append(_counted(_text(data, 1), budget))
    sheets = []
    for kind, data in _records(archive, main):
        if kind == _SHEET and links[link := _text(data, 8)][0] == "worksheet":
            sheet = Sheet(_text(data, 12 + 2 * len(link)), budget, data[0] != 0)
            _fill(sheet, _records(archive, links[link][1]), strings, converters)
            sheets.append(sheet)
    return sheets


def _records(archive: ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    with BufferedReader(cast(Any, archive.open(part))) as stream:
        while stream.peek(1):
            kind, size = _varint(stream), _varint(stream)
            check(size, MOST_FILE_BYTES, "bytes in one record")
            yield kind, stream.read(size)


def _varint(stream: IO[bytes]) -> int:
    number = 0
    for shift in (0, 7, 14, 21):
        byte = stream.read(1)[0]
        number |= (byte & 127) << shift
        if byte < 128:
            break
    return number


def _text(data: bytes, at: int) -> str:
    (length,) = unpack_from("<I", data, at)
    return data[at + 4 : at + 4 + 2 * length].decode("utf-16-le")


def _counted(text: str, budget: Budget) -> Cell:
    budget.add_text(len(text))
    return tidy(text)


def _converters(archive: ZipFile, part: str, is_1904: bool) -> dict[int, Converter]:
    custom: dict[int, str] = {}
    converters: dict[int, Converter] = {}
    is_for_cells = False
    for kind, data in _records(archive, part):
        is_for_cells |= kind == _CELL_STYLES
        if kind == _FORMAT:
            custom[unpack_from("<H", data)[0]] = _text(data, 2)
        elif kind == _STYLE and is_for_cells:
            check(len(converters), 2**16, "styles")
            converters[len(converters)] = converter_for(
                unpack_from("<H", data, 2)[0], custom, is_1904
            )
    return converters


def _fill(
    sheet: Sheet,
    records: Iterator[tuple[int, bytes]],
    strings: list[Cell],
    converters: dict[int, Converter],
) -> None:
    number, index = 0, -1
    for kind, data in records:
        if holds := _CELLS.get(kind) or _NEXT_CELLS.get(kind):
            index, rest = (
                (unpack_from("<I", data)[0], data[4:]) if kind in _CELLS else (index + 1, data)
            )
            convert = converters.get(int.from_bytes(rest[:3], "little"), plain)
            sheet.put(number, index, _value(holds, rest[4:], convert, strings, sheet.budget))
        elif kind == _ROW:
            number, index = unpack_from("<I", data)[0] + 1, -1
            if data[11] & 16:
                sheet.hide_row(number)
        elif kind == _MERGED:
            top, bottom, left, right = unpack_from("<4I", data)
            sheet.merge(Merged(top + 1, bottom + 1, left, right))
        elif kind == _COLUMNS and data[16] & 1:
            sheet.hide_columns(*unpack_from("<2I", data))


def _value(
    holds: str, data: bytes, convert: Converter, strings: list[Cell], budget: Budget
) -> Cell:
    match holds:
        case "number":
            return convert(unpack_from("<d", data)[0])
        case "packed":
            (bits,) = unpack_from("<i", data)
            number = bits >> 2 if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
            return convert(number / (100 if bits & 1 else 1))
        case "shared":
            return strings[int.from_bytes(data[:4], "little")]
        case "text" | "rich":
            return _counted(_text(data, int(holds == "rich")), budget)
        case "error":
            return error_cell(data[0])
        case "truth":
            return boolean_text(data[0])
    return None
