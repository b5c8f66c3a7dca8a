"""The stages that a plant and a line share: source → grids → column mappings → rows.

Each stage adds its findings and passes on what it could read, so that one pass finds every fault.
"""

import gc
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from pydantic import ValidationError

from taktline.connector.sources.dispatch import Source, read_grids, source_name
from taktline.connector.sources.grids import Grid, text_of
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.projects.tables import ProjectGrid
from taktline.connector.sources.sql.grids import DatabaseGrid
from taktline.connector.sources.sql.url import is_url, sqlite_url
from taktline.connector.tables.default_units import with_default_units
from taktline.connector.tables.discovery import find_tables
from taktline.connector.tables.follow_on import faulty_unused, without_follow_on
from taktline.connector.tables.mapping import ColumnMapping
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import read_rows
from taktline.model.findings import Finding, InputError, Understood
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import ALL_TABLES

Built = TypeVar("Built")
# Makes the record from the rows and the names of the tables present, or None after an error.
Build = Callable[[Tables, set[str], list[Finding]], Built | None]


@dataclass(frozen=True)
class Gathered:
    """The grids of one or more sources, their joint name in findings, and the findings so far.

    Grids of None mean that a source could not be opened.
    """

    grids: list[Grid] | None
    name: str | None = None
    findings: tuple[Finding, ...] = ()


@contextmanager
def gc_paused() -> Iterator[None]:
    """Pause the garbage collector: reading makes many objects and next to no garbage."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@gc_paused()
def gather(source: Source, declared: Sequence[Table], options: ReadOptions) -> Gathered:
    """The grids of one source."""
    findings: list[Finding] = []
    grids = None
    if not isinstance(source, Mapping):
        parts = [source] if isinstance(source, str | os.PathLike) else source
        source = [each if is_url(each) else sqlite_url(each) or each for each in parts]
    elsewhere = {table.key for table in ALL_TABLES} - {table.key for table in declared}
    queries = {key: query for key, query in options.queries.items() if key not in elsewhere}
    options = options.model_copy(update={"queries": queries})
    try:
        grids = read_grids(source, declared, options, findings)
    except InputError as error:
        findings += error.findings
    return Gathered(grids, source_name(source), tuple(findings))


@gc_paused()
def interpret(
    gathered: Gathered,
    declared: Sequence[Table],
    options: ReadOptions,
    build: Build[Built],
    elsewhere: Collection[str] = (),
) -> tuple[Built | None, tuple[Finding, ...], tuple[Understood, ...]]:
    """Find the declared tables, parse their rows, and `build` a record from them.

    Returns the record (None after an error), the findings by table and row, and how each heading
    was read. `elsewhere` names tables that have been read from other grids.
    """
    findings = list(gathered.findings)
    mappings: dict[str, ColumnMapping] = {}
    built = None
    try:
        if gathered.grids is not None:
            mappings = find_tables(
                gathered.grids, declared, gathered.name, options, findings, elsewhere
            )
            tables: Tables = {table.name: [] for table in declared}
            tables |= {
                name: read_rows(mapping, mappings.values()) for name, mapping in mappings.items()
            }
            for name, mapping in mappings.items():
                mapping.understood = list(with_default_units(mapping, tables[name]))
            built = build(tables, set(mappings), findings)
    except InputError as error:
        findings += error.findings
    except ValidationError as error:  # A rule of the records that no check here has caught.
        findings += [
            Finding(source=gathered.name, message=f"{error.title}: {each['msg']}.")
            for each in error.errors()
        ]
    if gathered.grids and (unused := faulty_unused(mappings, findings)):
        dropped = [mappings[name].grid for name in unused]
        grids = [grid for grid in gathered.grids if not any(grid is each for each in dropped)]
        keys = {mappings[name].table.key for name in unused}
        if len(grids) < len(gathered.grids) and keys.isdisjoint(options.tables):
            rest = Gathered(grids, gathered.name, (*gathered.findings, *unused.values()))
            return interpret(rest, declared, options, build, elsewhere)
    findings = without_follow_on(findings, mappings, declared)
    names = [table.name for table in declared]
    ranked = sorted(dict.fromkeys(findings), key=partial(_sort_key, names))
    found = [mappings[name] for name in names if name in mappings]
    understood = [
        e for each in found if type(each.grid) is not ProjectGrid for e in each.understood
    ]
    return built, tuple(_with_row_ids(ranked, mappings)), tuple(understood)


def _sort_key(tables: list[str], finding: Finding) -> tuple[int, int, int, str]:
    letters, number = re.split(r"(?=\d)", finding.cell or "0", maxsplit=1)
    table = tables.index(finding.table) if finding.table in tables else -1
    return table, int(number), len(letters), letters


def _with_row_ids(
    findings: Iterable[Finding], mappings: Mapping[str, ColumnMapping]
) -> list[Finding]:
    """A database or a project file has no cells to look up, so a finding names the row."""
    ids = {name: _ids(each) for name, each in mappings.items() if type(each.grid) is DatabaseGrid}
    named = []
    for finding in findings:
        row = re.sub(r"\D", "", finding.cell or "")
        if label := ids.get(finding.table or "", {}).get(row):
            finding = finding.model_copy(update={"message": f"{label}: {finding.message}"})
        elif mapping := mappings.get(finding.table or ""):
            grid = mapping.grid
            if isinstance(grid, ProjectGrid) and (label := grid.labels.get(int(row or 0))):
                update = {"cell": None, "message": f"{label}: {finding.message}"}
                finding = finding.model_copy(update=update)
        named.append(finding)
    return named


def _ids(mapping: ColumnMapping) -> dict[str, str]:
    mapped = mapping.columns.get(mapping.table.columns[0].name)
    if mapped is None:
        return {}
    return {
        str(row.number): f'Where {mapped.heading} is "{text}"'
        for row in mapping.grid.rows[1:]
        if (text := text_of(row.at(mapped.position)))
    }
