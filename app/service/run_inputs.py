"""A run's tables, from the database and the inbox, each archived as it was read."""

import csv
import io
from dataclasses import dataclass, field, replace
from pathlib import Path

from taktline.connector.grids import Grid, text_of
from taktline.connector.inbox import Inbox
from taktline.connector.inbox_state import StateFolder, suppliers
from taktline.connector.layout import names_given, table_named
from taktline.connector.names import fold
from taktline.connector.options import ReadOptions
from taktline.connector.reading import Gathered, Reading, gather, plant_from
from taktline.machine import local_timezone
from taktline.model.columns import ACTUALS, PLANT_TABLES, Table
from taktline.model.findings import Finding, InputError
from taktline.service.run_state import Run
from taktline.settings import Settings

_INBOX_STATE = ".inbox"


@dataclass
class Inputs:
    """Actuals are read apart from the plant, so that one mistyped report cannot cost a night."""

    reading: Reading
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
    )


def sql_base(settings: Settings) -> Gathered | None:
    """The database's tables but for the Actuals, if the settings name a database."""
    return _snapshot(settings)[0]


def read_inputs(run: Run) -> Inputs:
    """For a table that both supply, the inbox wins: somebody dropped it on purpose."""
    settings, options = run.settings, run.settings.source.options()
    base, reported = _snapshot(settings)
    gathered, dropped, origins = base, [], {}
    if inbox := inbox_for(settings):
        if base is None or base.grids is not None:  # Else every new file would seem at fault.
            inbox.poll(base, wait=True)
        states = StateFolder(settings.output.folder / _INBOX_STATE)
        with states.lock():  # So that the copies archived are those that were read.
            supplied, state = inbox.supplied(base), states.load()
        gathered, origins = supplied.gathered, supplied.origins
        dropped = list(zip(supplied.actuals, map(states.copy_of, state.actuals), strict=True))
        for supplies, version in suppliers(state.in_force).items():
            name = f"inbox/{version.name}"
            run.note_input(supplies, name, name, states.copy_of(version).read_bytes())
    if gathered is None:
        remedy = "Set source.inbox or source.url."
        raise InputError([Finding(message="There is nothing to read.", remedy=remedy)])
    for grid in [grid for part in (base, reported) if part for grid in part.grids or ()]:
        table = next(each for each in PLANT_TABLES if _holds(grid, each, options))
        if table.name in origins:
            message = f"It is taken from {origins[table.name]} in the inbox, not the database."
            run.findings.append(Finding(severity="warning", table=table.name, message=message))
        elif grid.lines:
            origin, rows = f"{grid.source}, {grid.name}", len(grid.lines) - 1
            run.note_input(table.name, origin, f"database/{table.key}.csv", _as_csv(grid), rows)
    timezone = settings.timezone or local_timezone()
    reading = plant_from(gathered, timezone=timezone, options=_without_actuals(options))
    run.findings += reading.findings
    return Inputs(reading, dropped, reported)


def _snapshot(settings: Settings) -> tuple[Gathered | None, Gathered | None]:
    """One state of the database, as the plant's tables and the Actuals."""
    if not settings.source.url:
        return None, None
    options = settings.source.options()
    whole = gather(settings.source.url.get_secret_value(), PLANT_TABLES, options)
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
