"""Grids from a folder of CSV files."""

import codecs
import csv
import io
from pathlib import Path

from taktline.connector.grids import Grid, Line, filled, tidy
from taktline.model.findings import Finding, InputError

_SUFFIXES = (".csv", ".tsv")
_SEPARATORS = ",;\t|"


def read_folder(folder: Path, findings: list[Finding]) -> list[Grid]:
    """A grid for each file, named as the file is. Raises InputError if there is none."""
    paths = [each for each in sorted(folder.iterdir()) if not each.name.startswith(("~$", "."))]
    tables = [each for each in paths if each.suffix.lower() in _SUFFIXES]
    if not tables:
        message = "The folder holds no CSV file."
        remedy = "Name a workbook, or a folder with a file per table, such as stations.csv."
        raise InputError([Finding(source=str(folder), message=message, remedy=remedy)])
    findings += [
        Finding(severity="note", source=each.name, message="Not read, as it is not a CSV file.")
        for each in paths
        if each not in tables and each.is_file()
    ]
    return [_read_file(path, findings) for path in tables]


def _read_file(path: Path, findings: list[Finding]) -> Grid:
    try:
        return Grid(path.name, path.stem, _lines(_decode(path.read_bytes())), is_delimited=True)
    except OSError as error:
        message, remedy = f"It cannot be opened: {error.strerror}.", "Check that you may read it."
    except UnicodeError:
        message, remedy = "The file is not text in a known encoding.", "Save it as CSV UTF-8."
    except csv.Error as error:
        message, remedy = str(error), "Check that every quote is closed and the file is whole."
    findings.append(Finding(source=path.name, message=message, remedy=remedy))
    return Grid(path.name, path.stem, [], is_broken=True)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content:
        raise UnicodeError
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _lines(text: str) -> list[Line]:
    # Headings hold no lists or decimals, so the first divided line shows the separator best.
    first = next((line for line in text.splitlines() if any(s in line for s in _SEPARATORS)), "")
    separator = max(_SEPARATORS, key=first.count)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows = []
    try:
        for number, row in enumerate(reader, 1):
            rows.append((number, [tidy(cell) for cell in row]))
    except csv.Error as error:
        raise csv.Error(f"Row {len(rows) + 1} cannot be split into cells: {error}.") from error
    return filled(rows)
