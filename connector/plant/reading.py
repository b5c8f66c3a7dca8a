"""Reading a plant: sources → layout → values → rows → records → checks.

Each stage adds its findings and passes on what it could read, so that one pass finds every fault.
"""

import gc
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import ValidationError

from taktline.connector.names import Names
from taktline.connector.plant.actual_rows import accumulated, reports_in
from taktline.connector.plant.checks import check_cycle_times, check_links, check_orders
from taktline.connector.plant.links import read_links
from taktline.connector.plant.order_ids import OrderIds
from taktline.connector.plant.orders import read_orders, spell_out_any
from taktline.connector.plant.site import read_site
from taktline.connector.sources.dispatch import Source, read_grids, source_name
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.sources.sql.rows import with_row_ids
from taktline.connector.sources.sql.url import is_url, sqlite_url
from taktline.connector.tables.detect_kind import mistaken_for_plant, without_line
from taktline.connector.tables.discovery import find_tables
from taktline.connector.tables.mapping import Layout
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import read_rows
from taktline.connector.tables.trackers import split_off_trackers
from taktline.model.findings import Finding, InputError, Understood
from taktline.model.plant import Plant
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import ALL_TABLES
from taktline.model.schema.plant import ACTUALS, PLANT_TABLES
from taktline.model.tables import Actual

Made = TypeVar("Made")
# Makes the record from the rows and the names of the tables present, or None after an error.
Build = Callable[[Tables, set[str], list[Finding]], Made | None]


@dataclass(frozen=True)
class Reading:
    """The plant unless a finding is an error, every finding by table and row, and every heading."""

    plant: Plant | None
    findings: tuple[Finding, ...]
    understood: tuple[Understood, ...] = ()


@dataclass(frozen=True)
class Gathered:
    """Grids from any number of places, what findings call them together, and the findings so far.

    Grids of None mean that a source could not be opened.
    """

    grids: list[Grid] | None
    name: str | None = None
    findings: tuple[Finding, ...] = ()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and next to no garbage, so looking for it is time lost."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def read_plant(source: Source, *, timezone: str, options: ReadOptions = DEFAULT_OPTIONS) -> Reading:
    """Read files, a database or a dict of DataFrames. Faults become findings."""
    gathered = gather(source, PLANT_TABLES, options)
    read = plant_from(gathered, timezone=timezone, options=options)
    mistakes = (
        () if read.plant else mistaken_for_plant(gathered.grids or (), gathered.name, options)
    )
    return replace(read, findings=(*read.findings, *mistakes))


@_collector_paused()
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


def plant_from(
    gathered: Gathered, *, timezone: str, options: ReadOptions = DEFAULT_OPTIONS
) -> Reading:
    """The plant that the grids hold. A line's tables among them are left alone."""
    findings = list(gathered.findings)
    build = partial(_plant, _known_zone(timezone, findings))
    grids, trackers = (None, []) if gathered.grids is None else split_off_trackers(gathered.grids)
    gathered = replace(
        gathered, grids=grids and without_line(grids, options), findings=tuple(findings)
    )
    plant, found, understood = interpret(gathered, PLANT_TABLES, options, build)
    reports, more, headings = reports_from([], trackers, plant, options)
    if any(finding.severity == "error" for finding in more):
        plant = None
    elif plant and reports:
        plant = plant.replace(actuals=accumulated(plant.actuals, reports))
    return Reading(plant, found + more, understood + headings)


def reports_from(
    tables: Sequence[Grid], trackers: Sequence[Grid], plant: Plant | None, options: ReadOptions
) -> tuple[tuple[Actual, ...], tuple[Finding, ...], tuple[Understood, ...]]:
    """The sound reports in grids named Actuals. The settings' columns are not for a tracker."""
    mapped = options.model_copy(update={"tables": {}})
    unmapped = mapped.model_copy(update={"columns": {}})
    reports: tuple[Actual, ...] = ()
    findings: tuple[Finding, ...] = ()
    understood: tuple[Understood, ...] = ()
    for grid, how in [(each, mapped) for each in tables] + [(each, unmapped) for each in trackers]:
        made, found, headings = interpret(
            Gathered([grid], grid.source),
            [ACTUALS],
            how,
            lambda rows, *_: reports_in(rows[ACTUALS.name], plant),
        )
        reports = accumulated(reports, made or ())
        findings, understood = findings + found, understood + headings
    return reports, findings, understood


@_collector_paused()
def interpret(
    gathered: Gathered, declared: Sequence[Table], options: ReadOptions, build: Build[Made]
) -> tuple[Made | None, tuple[Finding, ...], tuple[Understood, ...]]:
    """Take grids through every later stage, for any set of tables."""
    findings = list(gathered.findings)
    layouts: dict[str, Layout] = {}
    made = None
    try:
        if gathered.grids is not None:
            layouts = find_tables(gathered.grids, declared, gathered.name, options, findings)
            tables: Tables = {table.name: [] for table in declared}
            tables |= {
                name: read_rows(layout, layouts.values()) for name, layout in layouts.items()
            }
            made = build(tables, set(layouts), findings)
    except InputError as error:
        findings += error.findings
    except ValidationError as error:  # A rule of the records that no check here has caught.
        findings += [
            Finding(source=gathered.name, message=f"{error.title}: {each['msg']}.")
            for each in error.errors()
        ]
    names = [table.name for table in declared]
    ranked = sorted(dict.fromkeys(findings), key=partial(_place, names))
    understood = [each for name in names if name in layouts for each in layouts[name].understood]
    return made, tuple(with_row_ids(ranked, layouts)), tuple(understood)


def _plant(
    timezone: str, tables: Tables, present: set[str], findings: list[Finding]
) -> Plant | None:
    spell_out_any(tables)
    site = read_site(tables, present, timezone)
    ids = OrderIds(tables["Work orders"])
    orders = read_orders(tables, present, site, ids)
    links = read_links(tables, orders, site, ids)
    check_links(links, orders, site)
    check_orders(orders, site)
    check_cycle_times(links, orders, site)
    if any(each.severity == "error" and each.table != ACTUALS.name for each in findings):
        return None
    plant = Plant(
        stations=site.stations.values(),
        work_orders=[order.record for order in orders.values()],
        profiles=site.profiles,
        areas=site.areas.values(),
        resources=site.resources.values(),
        constraints=[link.rule for link in links],
        operators=site.operators,
        shifts=site.shifts,
        holidays=site.holidays,
        timezone=timezone,
    )
    reports = reports_in(tables[ACTUALS.name], plant)
    if any(finding.severity == "error" for finding in findings):
        return None
    return plant.replace(actuals=reports) if reports else plant


def _known_zone(timezone: str, findings: list[Finding]) -> str:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, OSError, ValueError):
        hint = Names(sorted(available_timezones())).hint(timezone)
        remedy = f"{hint}Set timezone to a name such as Europe/Paris."
        findings.append(Finding(message=f'There is no time zone "{timezone}".', remedy=remedy))
        return "UTC"
    return timezone


def _place(tables: list[str], finding: Finding) -> tuple[int, int, int, str]:
    letters, number = re.split(r"(?=\d)", finding.cell or "0", maxsplit=1)
    table = tables.index(finding.table) if finding.table in tables else -1
    return table, int(number), len(letters), letters
