"""Which grid is which table, and its column mapping."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches

from taktline.connector.names import Names, fold
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.grid_mapping import judged, map_grid, required_columns
from taktline.connector.tables.headings import JUDGED, NEAR_MISS, VAGUE, Header, Headings
from taktline.connector.tables.judging.link_columns import has_links
from taktline.connector.tables.judging.named_links import holds_links
from taktline.connector.tables.judging.sample import Sample
from taktline.connector.tables.judging.settings import choice_of, quoted, table_setting
from taktline.connector.tables.judging.sheets import (
    as_constraints,
    is_pairs,
    judge_sheet,
    with_links,
)
from taktline.connector.tables.mapping import ColumnMapping
from taktline.connector.tables.table_names import (
    check_keys,
    is_ignored,
    is_set_aside,
    names_given,
    stem,
    table_named,
)
from taktline.model.findings import Finding, Severity
from taktline.model.schema.actuals import ACTUALS
from taktline.model.schema.aliases import SHARED_COLUMNS
from taktline.model.schema.declaration import Table
from taktline.model.schema.exports import LINKS
from taktline.model.schema.line import EQUIPMENT, LINE, MODELS, TASKS
from taktline.model.schema.plant import CONSTRAINTS, MODES, STATIONS
from taktline.model.wording import listed

_HELP_SHEET = "readme"  # The blank workbook has one, and it needs no finding.
_KNOWN_SHARE = 0.6  # Of a grid's headings, to recognise an optional table by them.


def find_tables(
    grids: list[Grid],
    tables: Sequence[Table],
    source: str | None,
    options: ReadOptions,
    findings: list[Finding],
    elsewhere: Collection[str] = (),
    is_partial: bool = False,
) -> dict[str, ColumnMapping]:
    """The column mapping of each table found, by name. One with no rows counts as absent.

    `elsewhere` names tables that have been read from other grids. `is_partial` says that other
    grids may supply the rest, so that a sheet is not the work just for being the only one.
    """
    check_keys(tables, options, findings)
    for grid in grids:
        if is_ignored(grid, options):
            message = f'The settings ignore "{grid.name}".'
            findings.append(Finding(severity="note", source=grid.source, message=message))
    grids = [grid for grid in grids if not is_ignored(grid, options)]
    needs = {column.needs for table in tables for column in table.columns}
    scout = _Finder([table for table in tables if table.name in needs], source, options, [], ())
    scout.by_stem(scout.by_name(scout.by_settings(grids)))
    finder = _Finder(tables, source, options, findings, {*scout.mappings, *elsewhere})
    finder.needs_time = not any(finder.gives_times(grid) for grid in grids)
    rest = finder.as_links(finder.by_settings(grids))
    others = finder.by_columns(finder.by_stem(finder.by_name(rest)), is_partial)
    for grid in finder.by_links(finder.by_elimination(others, is_partial)):
        finder.skip(grid)
    for table in finder.absent():
        if table.required:
            message = f"The table {table.name} is missing or has no rows."
            columns = required_columns(table)
            remedy = f'Fill in a sheet or file named "{table.name}" with at least: {columns}.'
            findings.append(
                Finding(source=source, table=table.name, message=message, remedy=remedy)
            )
    return finder.mappings


class _Finder:
    """Each `by_` method takes the grids that it recognises, and returns the rest."""

    def __init__(
        self,
        tables: Sequence[Table],
        source: str | None,
        options: ReadOptions,
        findings: list[Finding],
        present: Collection[str],
    ) -> None:
        self.mappings: dict[str, ColumnMapping] = {}
        self._source, self._options, self._findings = source, options, findings
        self._headings = {table: Headings(table, options, present) for table in tables}
        self._named = table_named(tables)
        self._work: Sample | None = None
        self.needs_time = True

    def gives_times(self, grid: Grid) -> bool:
        """Whether it is a table with which the work needs no time of its own."""
        table = self._named.get(stem(grid.name))
        is_given = MODES.key in self._options.tables
        return is_given or (table in (MODES, EQUIPMENT, MODELS) and len(grid.rows) > 1)

    def absent(self) -> list[Table]:
        return [table for table in self._headings if table.name not in self.mappings]

    def by_settings(self, grids: list[Grid]) -> list[Grid]:
        rest = list(grids)
        for table in self._headings:
            if (name := self._options.tables.get(table.key)) is None:
                continue
            keys = names_given(table, self._options)
            found = [grid for grid in grids if fold(grid.name) in keys]
            for grid in found:
                self._take(table, grid)
            rest = [grid for grid in rest if not any(grid is each for each in found)]
            if not found and table is not ACTUALS:  # They may come from another source.
                grid = Grid(self._source, name, [], is_broken=True)
                self._take(table, grid)
                message = f'The settings read {table.name} from "{name}", which is not there.'
                hint = Names(each.name for each in grids).hint(name)
                remedy = f"{hint}Correct tables.{table.key} in the settings."
                self.mappings[table.name].flag("error", message, remedy)
        return rest

    def as_links(self, grids: list[Grid]) -> list[Grid]:
        if LINKS not in self.absent() or LINKS.key in self._options.tables:
            return grids
        named = [self._named.get(fold(g.name)) or self._named.get(stem(g.name)) for g in grids]
        has_rules = CONSTRAINTS in named or CONSTRAINTS.name in self.mappings
        rest = []
        for grid, table in zip(grids, named, strict=True):
            if is_set_aside(grid) or not holds_links(grid, table, self._headings, has_rules):
                rest.append(grid)
                continue
            self._take(LINKS, grid)
            if table is not LINKS:
                self._flag_taken("warning", LINKS, grid, "columns")
        return rest

    def by_name(self, grids: list[Grid]) -> list[Grid]:
        rest = []
        for grid in grids:
            table = self._table_of(grid, fold(grid.name))
            if table and table.key not in self._options.tables:
                self._take(table, grid)
            elif (grid.rows or grid.is_broken) and fold(grid.name) != _HELP_SHEET:
                rest.append(grid)
        return rest

    def by_stem(self, grids: list[Grid]) -> list[Grid]:
        absent, rest = self.absent(), []
        for grid in grids:
            table = self._table_of(grid, stem(grid.name))
            if table and table in absent:
                self._take(table, grid)
                self._flag_taken("note", table, grid, "name")
            elif grid.rows:
                rest.append(grid)
        return rest

    def by_columns(self, grids: list[Grid], is_partial: bool) -> list[Grid]:
        fits = [self._best_fit(grid) for grid in grids]
        if is_partial and not self._has_site():  # A stray list must not replace the work in force.
            pairs = zip(grids, fits, strict=True)
            fits = [None if table and self._guesses_time(table, g) else table for g, table in pairs]
        absent, rest = self.absent(), []
        for grid, table in zip(grids, fits, strict=True):
            if table and table in absent and fits.count(table) == 1:
                self._take(table, grid)
                is_sure = table.required or not stem(grid.name)
                self._flag_taken("note" if is_sure else "warning", table, grid, "columns")
            else:
                rest.append(grid)
        return rest

    def by_elimination(self, grids: list[Grid], is_partial: bool) -> list[Grid]:
        """The work is the only sheet left, or else the only one with ids and times."""
        table = next((each for each in self.absent() if each.name in SHARED_COLUMNS), None)
        is_beside = self._has_site()
        spare = [grid for grid in grids if not is_set_aside(grid) and len(grid.rows) > 1]
        if table is None or not (is_beside or (table.name == TASKS.name and not is_partial)):
            return grids
        tried = [self._judged(table, grid, []) for grid in spare]
        key, times = table.columns[0].name, SHARED_COLUMNS[table.name]["time"]
        timed = [each for each in tried if each.accounts_for(key) and each.accounts_for(*times)]
        fits = [each for each in timed if has_links(each)] or timed
        if is_beside and len(tried) == 1:
            fits = [each for each in tried if each.accounts_for(key, *times)]
        if len(fits) == 1:
            self._take(table, fits[0].mapping.grid)
            self._flag_taken("warning", table, fits[0].mapping.grid, "contents")
        elif fits:
            names = [each.mapping.grid.name for each in fits]
            self._take(table, Grid(self._source, table.name, [], is_broken=True))
            either = listed(map(quoted, names), "or")
            message = f"No sheet is named {table.name}, and {either} may be it."
            readings = [(f"it is {quoted(name)}", table_setting(table, name)) for name in names]
            self.mappings[table.name].flag("error", message, choice_of(readings))
        return [grid for grid in grids if not any(grid is each.mapping.grid for each in fits)]

    def by_links(self, grids: list[Grid]) -> list[Grid]:
        """A sheet of pairs is Constraints; any other sheet of links adds to the work's own."""
        rest = []
        for grid in grids:
            work = self._work
            sheet = judge_sheet(grid, work) if work and not is_set_aside(grid) else False
            if not (work and sheet):
                rest.append(grid)
            elif sheet is True:
                continue
            elif CONSTRAINTS in self.absent() and is_pairs(sheet):
                self._take(CONSTRAINTS, as_constraints(sheet))
            else:
                table, joined = work.mapping.table, with_links(work, sheet)
                self._findings[:] = [each for each in self._findings if each.table != table.name]
                del self.mappings[table.name]
                self._take(table, joined)
        return rest

    def _has_site(self) -> bool:
        return not self.mappings.keys().isdisjoint((STATIONS.name, LINE.name))

    def _guesses_time(self, table: Table, grid: Grid) -> bool:
        matches = self._judged(table, grid, []).header.matches
        return any(
            each and each.rank == JUDGED and each.column.kind == "duration" for each in matches
        )

    def _judged(self, table: Table, grid: Grid, findings: list[Finding]) -> Sample:
        mapping = ColumnMapping(table, grid, self._options, findings)
        return judged(mapping, self._headings[table], self.needs_time)

    def skip(self, grid: Grid) -> None:
        severity: Severity = "note"
        message, remedy = f'"{grid.name}" is not the name of a table, so it is not read.', ""
        duplicate = self._table_of(grid, stem(grid.name))
        if (
            not duplicate
            and (namesake := self._named.get(stem(grid.name)))
            and namesake is not LINKS
        ):
            self._skip_namesake(namesake, grid)
            return
        if duplicate and duplicate.name in self.mappings:
            first = self.mappings[duplicate.name].grid.name
            severity, message = (
                "warning",
                f'"{first}" gives {duplicate.name}; "{grid.name}" is not read.',
            )
            remedy = "If its rows count too, put them together."
        for table in self.absent():
            if self._is_only_namesake(table, grid):
                continue
            is_near = get_close_matches(fold(grid.name), [fold(table.name)], cutoff=NEAR_MISS)
            if is_near or has_columns(table, self._headings[table].find(grid)):
                severity, remedy = "warning", f'Did you mean "{table.name}"? If so, rename it.'
                break
        self._findings.append(
            Finding(severity=severity, source=grid.source, message=message, remedy=remedy)
        )

    def _table_of(self, grid: Grid, name: str) -> Table | None:
        table = self._named.get(name)
        return None if table is None or self._is_only_namesake(table, grid) else table

    def _is_only_namesake(self, table: Table, grid: Grid) -> bool:
        if not table.is_common_name or grid.is_broken:
            return False
        if table is LINKS:  # `as_links` has taken those that are.
            return True
        header = self._headings[table].find(grid)
        if table.subjects:
            return header.columns.isdisjoint(table.subjects) or not has_columns(table, header)
        return table.columns[0].name not in header.columns

    def _skip_namesake(self, table: Table, grid: Grid) -> None:
        if table.subjects:
            needed = f"{required_columns(table)} and one of {listed(table.subjects, 'or')}"
            message = f'"{grid.name}" lacks the columns of the table, so it is not read.'
            remedy = f"If it is to count as {table.name}, give it the headings {needed}."
            self._findings.append(
                Finding(severity="warning", source=grid.source, message=message, remedy=remedy)
            )
            return
        headings, key = self._headings[table], table.columns[0]
        header = headings.find(grid)
        is_typo = header.columns and any(headings.near_miss(t, set()) is key for t in header.texts)
        finding = Finding(
            severity="warning" if is_typo else "note",
            source=grid.source,
            message=f'"{grid.name}" has no column "{key.name}", so it is not read.',
            remedy=f'If it is the table {table.name}, head its ids "{key.name}".',
        )
        self._findings.append(finding)

    def _best_fit(self, grid: Grid) -> Table | None:
        """The one table whose columns the grid has the most of."""
        if is_set_aside(grid):
            return None
        scores = {}
        for table, headings in self._headings.items():
            if table.is_common_name:
                continue
            header = headings.find(grid)
            specific = {each.column.name for each in header.matches if each and each.rank != VAGUE}
            is_clear = table.columns[0].name in specific and (
                len(header.columns) >= _KNOWN_SHARE * sum(map(bool, header.texts))
            )
            if has_columns(table, header) and (is_clear or (table.required and specific)):
                is_present = table.required and table.name not in self.mappings
                scores[table] = len(header.columns), is_present
        best = [table for table, score in scores.items() if score == max(scores.values())]
        return best[0] if len(best) == 1 else None

    def _flag_taken(self, severity: Severity, table: Table, grid: Grid, sign: str) -> None:
        message = f'"{grid.name}" is read as the table "{table.name}", by its {sign}.'
        remedy = 'If it is not that, remove it or put "unused" in its name.'
        self._findings.append(
            Finding(severity=severity, source=grid.source, message=message, remedy=remedy)
        )

    def _take(self, table: Table, grid: Grid) -> None:
        if not (grid.rows or grid.is_broken):
            return
        sample = self._judged(table, grid, self._findings)
        map_grid(sample)
        mapping = sample.mapping
        if not (mapping.rows or mapping.unusable):
            return
        first = self.mappings.setdefault(table.name, mapping)
        if first is not mapping:
            message = f'Both "{first.grid.name}" and "{grid.name}" hold this table.'
            mapping.flag("error", message, "Put the rows together, or rename one of the two.")
            first.unusable.add(table.columns[0].name)  # Its ids are not all there.
        elif table.name in SHARED_COLUMNS:
            self._work = sample


def has_columns(table: Table, header: Header) -> bool:
    """Whether these headings are enough for the table."""
    found = header.columns
    return len(found) > 1 and all(each.name in found for each in table.columns if each.required)
