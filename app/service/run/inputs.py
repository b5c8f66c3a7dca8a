"""A run's tables, from the database and the inbox, each archived as it was read."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from taktline.connector.inbox.inbox import DroppedActuals, Inbox
from taktline.connector.line.reading import LineReading, line_from
from taktline.connector.names import fold
from taktline.connector.plant.reading import Reading, plant_from
from taktline.connector.sources.grids import Grid, text_of
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql.grids import NoTablesFinding
from taktline.connector.tables.detect_kind import holds_line, holds_plant
from taktline.connector.tables.pipeline import Gathered, gather
from taktline.connector.tables.table_names import names_given, table_named
from taktline.machine import local_timezone
from taktline.model.findings import Finding, InputError
from taktline.model.results.run import RunInput
from taktline.model.schema.actuals import ACTUALS
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import LINE_TABLES
from taktline.model.schema.plant import PLANT_TABLES
from taktline.service.run.state import Run
from taktline.settings import Settings

_INBOX_STATE = ".inbox"
# A booking table grows for ever, and the journal has its rows.
_MOST_BOOKINGS_ARCHIVED = 1_000


@dataclass
class Inputs:
    """A run's input. Actuals are read separately, so that a typo in them cannot fail the run."""

    reading: Reading
    is_present: bool  # Whether the sources hold a plant at all, good or bad.
    dropped_actuals: list[DroppedActuals] = field(default_factory=list)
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
    """Read the database and the inbox. If both supply a table, the inbox wins."""
    settings, options = run.settings, run.settings.source.options()
    base, reported = _snapshot(settings)
    gathered, dropped, copies = base, [], {}
    is_present = base is not None and (base.grids is None or holds_plant(base.grids, options))
    if inbox := inbox_for(settings):
        inbox.poll(base, wait=True)
        supplied = inbox.supplied(base)
        gathered, copies, dropped = supplied.gathered, supplied.copies, supplied.actuals
        is_present |= supplied.is_present
        run.inbox_is_current = not supplied.warnings
        for lapse in supplied.warnings:
            run.add_message(str(lapse))
        if base is None and not copies:
            return Inputs(Reading(None, (_no_input_error(settings),)), is_present, dropped)
    if gathered is None:
        remedy = "Set source.inbox or source.url."
        raise InputError([Finding(message="There is nothing to read.", remedy=remedy)])
    grids = [grid for part in (base, reported) if part for grid in part.grids or ()]
    _archive_tables(run, copies, grids, PLANT_TABLES)
    timezone = settings.timezone or local_timezone()
    reading = plant_from(gathered, timezone=timezone, options=_without_actuals(options))
    return Inputs(reading, is_present or reading.plant is not None, dropped, reported)


def read_line_inputs(run: Run) -> LineReading | None:
    """The line, if the sources hold one. Call it after `read_inputs`, which polls the inbox."""
    settings, options = run.settings, run.settings.source.options()
    gathered = base = _line_base(settings)
    grids = (base.grids if base else None) or []
    is_present, copies = holds_line(grids, options), {}
    if inbox := inbox_for(settings):
        supplied = inbox.supplied_line(base)
        gathered, copies = supplied.gathered, supplied.copies
        is_present |= supplied.is_present
    if gathered is None or not is_present:
        return None
    _archive_tables(run, copies, grids, LINE_TABLES)
    reading = line_from(gathered, options)
    run.findings += reading.findings
    return reading


def _line_base(settings: Settings) -> Gathered | None:
    """The database's line tables, read separately so that a plant's error cannot affect them."""
    if not settings.source.url:
        return None
    found = gather(settings.source.url.get_secret_value(), LINE_TABLES, settings.source.options())
    return Gathered([], found.name) if _has_no_tables(found) else found


def _has_no_tables(database: Gathered) -> bool:
    return any(isinstance(each, NoTablesFinding) for each in database.findings)


def _no_input_error(settings: Settings) -> Finding:
    return Finding(
        source=str(settings.source.inbox),
        message="There is nothing to plan: no file with Stations and Work orders is in force.",
        remedy="Drop one there, and read the .findings.txt that appears beside it.",
    )


def _archive_tables(
    run: Run, copies: Mapping[str, Path], grids: Iterable[Grid], declared: Sequence[Table]
) -> None:
    """Archive the inbox's files, and the database's grids that none of them displaces."""
    for supplies, copy in copies.items():
        name = f"inbox/{copy.name}"
        run.archive_input(supplies, name, name, copy.read_bytes())
    options = run.settings.source.options()
    for grid in grids:
        table = next(each for each in declared if _holds(grid, each, options))
        if table.name in copies:
            message = f"It is taken from {copies[table.name].name} in the inbox, not the database."
            run.findings.append(Finding(severity="warning", table=table.name, message=message))
        elif grid.rows:
            origin, rows = f"{grid.source}, {grid.name}", len(grid.rows) - 1
            if table is ACTUALS and rows > _MOST_BOOKINGS_ARCHIVED:
                run.inputs.append(RunInput(table=table.name, origin=origin, rows=rows))
            else:
                name = f"database/{table.key}.csv"
                run.archive_input(table.name, origin, name, _as_csv(grid), rows)


def _snapshot(settings: Settings) -> tuple[Gathered | None, Gathered | None]:
    """One consistent read of the database, split into the plant's tables and the Actuals."""
    if not settings.source.url:
        return None, None
    options = settings.source.options()
    whole = gather(settings.source.url.get_secret_value(), PLANT_TABLES, options)
    if _has_no_tables(whole) and (of_line := _line_base(settings)) and of_line.grids:
        return Gathered([], whole.name), None  # The database holds only a line.
    reports = [grid for grid in whole.grids or () if _holds(grid, ACTUALS, options)]
    if not reports:
        return whole, None
    others = [grid for grid in whole.grids or () if grid is not reports[0]]
    return replace(whole, grids=others), Gathered(reports, whole.name)


def _holds(grid: Grid, table: Table, options: ReadOptions) -> bool:
    return fold(grid.name) in (names_given(table, options) or {*table_named([table])})


def _without_actuals(options: ReadOptions) -> ReadOptions:
    """The options without a mapping for Actuals, which would be reported as a missing table."""
    tables = {key: name for key, name in options.tables.items() if key != ACTUALS.key}
    return options.model_copy(update={"tables": tables})


def _as_csv(grid: Grid) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(text_of, line.cells) for line in grid.rows)
    return text.getvalue().encode("utf-8-sig", "replace")
