"""Grids from files and folders. A file's bytes, not its name, decide how it is read."""

import stat
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from taktline.connector.names import Names, fold
from taktline.connector.sources.decoding import decode
from taktline.connector.sources.delimited import read_csv_rows
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.limits import MOST_FILE_BYTES, Budget, RefusalError, check
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.precedence_files import is_precedence_file, read_precedence_file
from taktline.connector.sources.projects.reading import is_project, is_project_file, read_project
from taktline.connector.sources.workbook.detect import is_workbook, read_workbook
from taktline.connector.sources.workbook.markup import is_markup, read_markup
from taktline.connector.sources.workbook.sheets import Sheet
from taktline.model.findings import Finding, InputError
from taktline.model.schema.declaration import Table

# Reports and other programs leave such files about, so in a folder they need a table's name.
_PAGES = (".htm", ".html", ".xml")
SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".alb", ".in2", ".xer"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".mht", ".mhtml", *_PAGES),
)
_TEMPORARY = (".tmp", ".part", ".partial", ".crdownload", ".bak", "~", "thumbs.db", "desktop.ini")


def is_ignored(path: Path) -> bool:
    """Whether this is a lock, hidden or temporary file, which is skipped with no finding."""
    if path.name.startswith(("~", ".")) or path.name.lower().endswith(_TEMPORARY):
        return True
    return bool(getattr(path.lstat(), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN)


class Files:
    """Reads the files of one source, which share the limits."""

    def __init__(
        self, declared: Sequence[Table], options: ReadOptions, findings: list[Finding]
    ) -> None:
        self.options, self.findings, self.budget = options, findings, Budget()
        names = [name for table in declared for name in (table.name, *table.aliases)]
        self.tables = {fold(name) for name in (*names, *options.tables.values())}
        columns = [column for table in declared for column in table.columns]
        self.headings = {fold(name) for each in columns for name in (each.name, *each.aliases)}

    def read(self, paths: Sequence[Path]) -> list[Grid]:
        """Every grid. One file that fails raises InputError; among several it is a finding."""
        files: list[Path] = []
        try:
            for path in dict.fromkeys(paths):
                files += self._listed(path) if path.is_dir() else [path]
        except OSError as error:
            raise InputError([_failure(path, error)]) from error
        grids = []
        for path in dict.fromkeys(files):
            try:
                grids += self._grids(path)
            except (OSError, RefusalError) as error:
                finding = _failure(path, error)
                if list(paths) == [path]:
                    raise InputError([finding]) from error
                if path.suffix.lower() == ".txt" and not self._names_a_table(path):
                    finding = finding.model_copy(update={"severity": "warning"})  # Likely prose.
                self.findings.append(finding)
                grids.append(Grid(path.name, path.stem, [], is_broken=True))
        return grids

    def _listed(self, folder: Path) -> list[Path]:
        paths = [
            each for each in sorted(folder.iterdir()) if not (each.is_dir() or is_ignored(each))
        ]
        tables = [each for each in paths if self._is_table(each)]
        if not tables:  # Beside tables, a project file is more likely their origin or an export.
            tables = list(filter(is_project_file, paths))
        if not tables:
            message = "The folder holds no CSV file or workbook."
            remedy = "Name a workbook, or a folder with a file per table, such as stations.csv."
            raise InputError([Finding(source=str(folder), message=message, remedy=remedy)])
        message = "Not read, as it is not a CSV file or a workbook."
        beside = "Not read: a project file beside tables must be named as a source of its own."
        self.findings += [
            Finding(
                severity="note",
                source=each.name,
                message=beside if is_project_file(each) else message,
            )
            for each in sorted(set(paths) - set(tables))
        ]
        return tables

    def _is_table(self, path: Path) -> bool:
        suffix = path.suffix.lower()
        return self._names_a_table(path) if suffix in (*_PAGES, ".xer") else suffix in SUFFIXES

    def _names_a_table(self, path: Path) -> bool:
        return not self.tables.isdisjoint([fold(path.stem), fold(path.name)])

    def _grids(self, path: Path) -> list[Grid]:
        check(path.stat().st_size, MOST_FILE_BYTES, "bytes")
        if not path.is_file():
            raise RefusalError("It is not an ordinary file.", "Save the data in a file.")
        content = path.read_bytes()
        if not content:
            raise RefusalError("The file is empty.", "Save or copy it again, or remove it.")
        if is_project(content):
            return read_project(content, path, self.options, self.budget, self.findings)
        if path.suffix.lower() == ".mpp":
            raise RefusalError("MS Project's own format is not read.", "Save the project as XML.")
        if is_workbook(content):
            sheets = read_workbook(content, self.budget)
        elif is_markup(content):
            sheets = self._markup(content, path)
        elif is_precedence_file(content):
            return read_precedence_file(content, path, self.findings)
        else:
            text = decode(content, self.options.encoding, path.name, self.findings)
            rows = read_csv_rows(text, self.headings, self.budget)
            return [Grid(path.name, path.stem, rows, is_delimited=True)]
        grids = [each.grid(path.name, self.findings) for each in sheets]
        used = [grid for grid in grids if grid.rows]
        if len(used) == 1 and fold(used[0].name) not in self.tables and self._names_a_table(path):
            return [replace(used[0], name=path.stem)]  # stations.xlsx, with its Sheet1.
        return grids

    def _markup(self, content: bytes, path: Path) -> list[Sheet]:
        def decoded(part: bytes, declared: str | None) -> str:
            return decode(part, self.options.encoding, path.name, self.findings, declared)

        sheets = read_markup(content, decoded, self.headings, self.budget)
        # A report's list is its largest table, among those of its title and footer.
        largest = max(sheets, key=lambda each: sum(map(len, each.rows.values())))
        is_named = any(fold(each.name) in self.tables for each in sheets)
        if not is_named and (self._names_a_table(path) or not (sheets[1:] or largest.name)):
            largest.name = path.stem
        for number, sheet in enumerate(sheets, 1):
            sheet.name = sheet.name or f"Table {number}"
        return sheets


def _failure(path: Path, error: OSError | RefusalError) -> Finding:
    if isinstance(error, RefusalError):
        return Finding(source=path.name, message=error.message, remedy=error.remedy)
    if isinstance(error, FileNotFoundError):
        message, remedy = "There is no such file or folder.", "Check the name and the path."
        with suppress(OSError):
            remedy = Names(each.name for each in path.parent.iterdir()).hint(path.name) + remedy
    else:
        message = f"It cannot be opened: {error.strerror}."
        remedy = "Check the path, that you may read it, and that no program has it locked."
    return Finding(source=str(path), message=message, remedy=remedy)
