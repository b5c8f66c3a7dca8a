"""Which tables a dropped file holds, and whether a set of files is valid together."""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from taktline.connector.inbox.state import Version, suppliers
from taktline.connector.line.reading import LineReading, line_from
from taktline.connector.names import fold
from taktline.connector.plant.reading import Reading, plant_from
from taktline.connector.sources.files import Files
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.detect_kind import (
    holds_line,
    holds_plant,
    without_line,
    without_plant,
)
from taktline.connector.tables.discovery import find_tables, has_columns
from taktline.connector.tables.follow_on import LISTS
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.pipeline import Gathered
from taktline.connector.tables.table_names import names_given, stem, table_named
from taktline.connector.tables.trackers import is_tracker, split_off_trackers
from taktline.model.findings import Finding, InputError
from taktline.model.schema.actuals import ACTUALS
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import ALL_TABLES, LINE_TABLES, TASKS
from taktline.model.schema.people import ABSENCES
from taktline.model.schema.plant import PLANT_TABLES
from taktline.model.wording import listed

_TABLE_NAMES = listed(dict.fromkeys(table.name for table in ALL_TABLES), most=None)
# The Tasks' columns depend on other tables, and so does whether a list is used at all.
_CHECKED_LATER = (ACTUALS.name, TASKS.name)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class InputKind:
    """A plant or a line, as the inbox takes it. A file with all `core_tables` replaces the rest.

    `read` takes grids and, by keyword, `timezone` and `options`. Any error it finds refuses them.
    `is_own` says whether grids are surely of this kind, and `is_other` of the other kind.
    `own_part` removes the other kind's tables from grids that hold both.
    """

    declared: Sequence[Table]
    core_tables: frozenset[str]
    read: Callable[..., Reading | LineReading]
    is_own: Callable[[list[Grid], ReadOptions], bool]
    is_other: Callable[[list[Grid], ReadOptions], bool]
    own_part: Callable[[list[Grid], ReadOptions], list[Grid]]


def _line_from(gathered: Gathered, *, timezone: str, options: ReadOptions) -> LineReading:
    return line_from(gathered, options)


PLANT = InputKind(
    PLANT_TABLES,
    frozenset({"Stations", "Work orders"}),
    plant_from,
    holds_plant,
    holds_line,
    without_line,
)
LINE = InputKind(
    LINE_TABLES, frozenset({"Line", "Tasks"}), _line_from, holds_line, holds_plant, without_plant
)


@dataclass(frozen=True)
class Contents:
    """One file on its own. `findings` are those that no other file can change."""

    tables: dict[str, Grid] = field(default_factory=dict)
    actuals: Gathered | None = None
    findings: tuple[Finding, ...] = ()
    is_own: bool = False
    is_foreign: bool = False


def errors_in(findings: Collection[Finding]) -> list[Finding]:
    """Only the errors."""
    return [each for each in findings if each.severity == "error"]


class FileReader:
    """Reads files alone and together, caching the results. `base` is what a database supplies."""

    def __init__(
        self,
        kind: InputKind,
        options: ReadOptions,
        timezone: str,
        copy_of: Callable[[Version], Path],
        base: Gathered | None,
    ) -> None:
        self._kind, self._options, self._timezone = kind, options, timezone
        self._copy_of, self._base = copy_of, base or Gathered([])
        self._contents: dict[Path, Contents] = {}
        self._readings: dict[frozenset[tuple[str, Version]], Reading | LineReading] = {}

    def has_required(self, versions: Iterable[Version]) -> bool:
        """Whether any of them has a required table."""
        required = {table.name for table in self._kind.declared if table.required}
        return any(required.intersection(version.tables) for version in versions)

    def contents(self, version: Version) -> Contents:
        """What a file holds."""
        path = self._copy_of(version)
        if path not in self._contents:
            try:
                self._contents[path] = self._read(path)
            except InputError as error:
                self._contents[path] = Contents(findings=error.findings)
            except Exception as error:  # One file must not block those that follow it.
                self._contents[path] = Contents(findings=(_unexpected_error(version.name, error),))
        return self._contents[path]

    def described(self, version: Version) -> Version:
        """The version, with its tables named."""
        tables = tuple(self.contents(version).tables)
        is_whole = self._kind.core_tables <= set(tables)
        return version.model_copy(update={"tables": tables, "is_whole": is_whole})

    def gathered(self, versions: Sequence[Version]) -> Gathered:
        """The newest of each table, and from the base those that no file supplies."""
        chosen, base = suppliers(versions), self._base
        name = listed(filter(None, (base.name, "the inbox")), "and")
        if base.grids is None:
            return replace(base, name=name)
        tables = [table for table in self._kind.declared if table.name in chosen]
        taken = set(table_named(tables)).union(*(names_given(t, self._options) for t in tables))
        grids = [grid for grid in base.grids if fold(grid.name) not in taken]
        findings = list(base.findings)
        for table, version in chosen.items():
            if grid := self.contents(version).tables.get(table):
                grids.append(grid)
            else:
                message = "The file in force no longer gives this table."
                remedy = "Drop the table again, or restore the settings that it was read with."
                findings.append(
                    Finding(source=version.name, table=table, message=message, remedy=remedy)
                )
        return Gathered(grids, name, tuple(findings))

    def reading(self, versions: Sequence[Version]) -> Reading | LineReading:
        """The result of reading these files together. They are given oldest first."""
        key = frozenset(suppliers(versions).items())
        if key not in self._readings:
            gathered = self.gathered(versions)
            try:
                read = self._kind.read(gathered, timezone=self._timezone, options=self._options)
            except Exception as error:
                read = Reading(None, (_unexpected_error(gathered.name, error),))
            self._readings[key] = read
        return self._readings[key]

    def _are_others(self, grids: list[Grid]) -> bool:
        """Whether their names are all of tables that only the other kind has."""
        others = table_named(ALL_TABLES).keys() - table_named(self._kind.declared).keys()
        given = set().union(*(names_given(t, self._options) for t in self._kind.declared))
        names = [{fold(grid.name), stem(grid.name)} for grid in grids if grid.rows]
        return bool(names) and all(each & others and not each & given for each in names)

    def _read(self, path: Path) -> Contents:
        declared, options, name = self._kind.declared, self._options, path.name
        findings: list[Finding] = []
        grids = Files(declared, options, findings).read([path])
        if is_tracker(grids):
            if ACTUALS not in declared:
                return Contents(is_foreign=True)
            return Contents(actuals=Gathered(grids, name, tuple(findings)))
        grids, _ = split_off_trackers(grids)
        is_own = self._kind.is_own(grids, options)
        if not is_own and (self._kind.is_other(grids, options) or self._are_others(grids)):
            return Contents(is_foreign=True)
        grids = self._kind.own_part(grids, options)
        discovered: list[Finding] = []
        mappings = find_tables(grids, declared, None, options, discovered, is_partial=True)
        # Those with no source are about tables that another file may supply.
        later = (*_CHECKED_LATER, *(LISTS if is_own else ()))
        findings += [each for each in discovered if each.source == name and each.table not in later]
        tables = {
            table.name: replace(mapping.grid, name=options.tables.get(table.key, table.name))
            for table in declared
            if (mapping := mappings.get(table.name)) and mapping.grid.source == name
        }
        if ABSENCES in declared and len(grids) == 1 and _lists_no_absence(grids[0], options):
            tables[ABSENCES.name] = replace(
                grids[0], name=options.tables.get(ABSENCES.key, ABSENCES.name)
            )
        actuals = tables.pop(ACTUALS.name, None)
        if not (tables or actuals):
            remedy = f"Name a sheet or the file after one of: {_TABLE_NAMES}."
            findings.append(
                Finding(source=name, message="It holds no table with rows.", remedy=remedy)
            )
        reports = Gathered([actuals], name) if actuals else None
        return Contents(tables, reports, tuple(findings), is_own)


def _lists_no_absence(grid: Grid, options: ReadOptions) -> bool:
    """Whether it is Absences with headings alone, which is how the last one is taken back."""
    names = names_given(ABSENCES, options) or set(table_named([ABSENCES]))
    if grid.is_broken or names.isdisjoint((fold(grid.name), stem(grid.name))):
        return False
    header = Headings(ABSENCES, options).find(grid)
    return has_columns(ABSENCES, header) and header.end == len(grid.rows)


def _unexpected_error(source: str | None, error: Exception) -> Finding:
    _log.error("Reading %s failed.", source, exc_info=error)
    message = f"Reading it failed in an unforeseen way ({type(error).__name__})."
    return Finding(source=source, message=message, remedy="Save it afresh, or report the fault.")
