"""A run's tables, from the database and the inbox, each archived as it was read."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from taktline.connector.grids import Grid, text_of
from taktline.connector.inbox import Inbox
from taktline.connector.inbox_state import StateFolder, Version, suppliers
from taktline.connector.layout import names_given, table_named
from taktline.connector.line_reading import LineReading, holds_line, holds_plant, line_from
from taktline.connector.names import fold
from taktline.connector.options import ReadOptions
from taktline.connector.reading import Gathered, Reading, gather, plant_from
from taktline.machine import local_timezone
from taktline.model.columns import ACTUALS, PLANT_TABLES, Table
from taktline.model.findings import Finding, InputError
from taktline.model.line_columns import LINE_TABLES
from taktline.service.run_state import Run
from taktline.settings import Settings

_INBOX_STATE = ".inbox"
_NO_TABLES = "It has none of the tables"  # How the reader refuses a database that it could open.


@dataclass
class Inputs:
    """Actuals are read apart from the plant, so that one mistyped report cannot cost a night."""

    reading: Reading
    is_wanted: bool  # Whether the sources hold a plant at all, good or bad.
    dropped_actuals: list[tuple[Gathered, Path]] = field(default_factory=list)
    database_actuals: Gathered | None = None


def inbox_for(settings: Settings) -> Inbox | None:
    """The inbox, if the settings name one."""
    if settings.source.inbox is None:
        return None
    return Inbox(
        settings.source.inbox,
        settings.output.folder / _INBOX_STATE,
        _without_actuals(settings.source.options()),
        settings.timezone or local_timezone(),
        settings.source.settle_seconds,
        partial(_line_base, settings),
    )


def sql_base(settings: Settings) -> Gathered | None:
    """The database's tables but for the Actuals, if the settings name a database."""
    return _snapshot(settings)[0]


def read_inputs(run: Run) -> Inputs:
    """For a table that both supply, the inbox wins: somebody dropped it on purpose."""
    settings, options = run.settings, run.settings.source.options()
    base, reported = _snapshot(settings)
    gathered, dropped, origins = base, [], {}
    is_wanted = base is not None and (base.grids is None or holds_plant(base.grids, options))
    if inbox := inbox_for(settings):
        if base is None or base.grids is not None:  # Else every new file would seem at fault.
            inbox.poll(base, wait=True)
        states = StateFolder(settings.output.folder / _INBOX_STATE)
        with states.lock():  # So that the copies archived are those that were read.
            supplied, state = inbox.supplied(base), states.load()
        gathered, origins = supplied.gathered, supplied.origins
        dropped = list(zip(supplied.actuals, map(states.copy_of, state.actuals), strict=True))
        is_wanted |= supplied.is_wanted
        _note_files(run, states, state.in_force)
    if gathered is None:
        remedy = "Set source.inbox or source.url."
        raise InputError([Finding(message="There is nothing to read.", remedy=remedy)])
    grids = [grid for part in (base, reported) if part for grid in part.grids or ()]
    _note_database(run, grids, PLANT_TABLES, origins)
    timezone = settings.timezone or local_timezone()
    reading = plant_from(gathered, timezone=timezone, options=_without_actuals(options))
    return Inputs(reading, is_wanted or reading.plant is not None, dropped, reported)


def read_line_inputs(run: Run) -> LineReading | None:
    """The line, if the sources hold one. Call it after `read_inputs`, which polls the inbox."""
    settings, options = run.settings, run.settings.source.options()
    gathered = base = _line_base(settings)
    grids = (base.grids if base else None) or []
    is_wanted, origins = holds_line(grids, options), {}
    if inbox := inbox_for(settings):
        states = StateFolder(settings.output.folder / _INBOX_STATE)
        with states.lock():
            supplied, state = inbox.supplied_line(base), states.load()
        gathered, origins = supplied.gathered, supplied.origins
        if is_wanted := is_wanted or supplied.is_wanted:
            _note_files(run, states, state.line.in_force)
    if gathered is None or not is_wanted:
        return None
    _note_database(run, grids, LINE_TABLES, origins)
    reading = line_from(gathered, options)
    run.findings += reading.findings
    return reading


def _line_base(settings: Settings) -> Gathered | None:
    """Read apart from the plant's tables, so that a fault in one does not reach the other."""
    if not settings.source.url:
        return None
    found = gather(settings.source.url.get_secret_value(), LINE_TABLES, settings.source.options())
    return Gathered([], found.name) if _has_no_tables(found) else found


def _has_no_tables(database: Gathered) -> bool:
    return any(each.message.startswith(_NO_TABLES) for each in database.findings)


def _note_files(run: Run, states: StateFolder, in_force: Iterable[Version]) -> None:
    for supplies, version in suppliers(in_force).items():
        name = f"inbox/{version.name}"
        run.note_input(supplies, name, name, states.copy_of(version).read_bytes())


def _note_database(
    run: Run, grids: Iterable[Grid], declared: Sequence[Table], origins: dict[str, str]
) -> None:
    options = run.settings.source.options()
    for grid in grids:
        table = next(each for each in declared if _holds(grid, each, options))
        if table.name in origins:
            message = f"It is taken from {origins[table.name]} in the inbox, not the database."
            run.findings.append(Finding(severity="warning", table=table.name, message=message))
        elif grid.lines:
            origin, rows = f"{grid.source}, {grid.name}", len(grid.lines) - 1
            run.note_input(table.name, origin, f"database/{table.key}.csv", _as_csv(grid), rows)


def _snapshot(settings: Settings) -> tuple[Gathered | None, Gathered | None]:
    """One state of the database, as the plant's tables and the Actuals."""
    if not settings.source.url:
        return None, None
    options = settings.source.options()
    whole = gather(settings.source.url.get_secret_value(), PLANT_TABLES, options)
    if _has_no_tables(whole) and (of_line := _line_base(settings)) and of_line.grids:
        return Gathered([], whole.name), None  # It is the line's alone.
    reports = [grid for grid in whole.grids or () if _holds(grid, ACTUALS, options)]
    if not reports:
        return whole, None
    others = [grid for grid in whole.grids or () if grid is not reports[0]]
    return replace(whole, grids=others), Gathered(reports, whole.name)


def _holds(grid: Grid, table: Table, options: ReadOptions) -> bool:
    return fold(grid.name) in (names_given(table, options) or {*table_named([table])})


def _without_actuals(options: ReadOptions) -> ReadOptions:
    """A table that the settings name must be there, and the Actuals have been taken out."""
    tables = {key: name for key, name in options.tables.items() if key != ACTUALS.key}
    return options.model_copy(update={"tables": tables})


def _as_csv(grid: Grid) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(text_of, line.cells) for line in grid.lines)
    return text.getvalue().encode("utf-8-sig", "replace")
