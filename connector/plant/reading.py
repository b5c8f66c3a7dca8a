"""Reading a plant: the rows of its tables to records, and the checks across them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from taktline.connector.names import Names, fold
from taktline.connector.plant.actual_rows import by_work_order, reports_in
from taktline.connector.plant.checks import check_orders
from taktline.connector.plant.links.checks import check_cycle_times, check_links
from taktline.connector.plant.links.reading import read_links
from taktline.connector.plant.order_actuals import report_rows, with_order_actuals
from taktline.connector.plant.order_ids import OrderIds
from taktline.connector.plant.orders import expand_any, read_orders, tidy_orders
from taktline.connector.plant.people.crews import flag_undoable, with_assignments
from taktline.connector.plant.serial_starts import check_starts
from taktline.connector.plant.serials import read_serials, work_of_products
from taktline.connector.plant.site import read_site
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.sources.projects.tables import ProjectGrid
from taktline.connector.sources.sql.grids import DatabaseGrid
from taktline.connector.tables.detect_kind import mistaken_for_plant, without_line
from taktline.connector.tables.pipeline import Gathered, gather, interpret
from taktline.connector.tables.references import Tables
from taktline.connector.tables.table_names import names_given, table_named
from taktline.connector.tables.trackers import split_off_trackers
from taktline.model.findings import Finding, Understood
from taktline.model.ledger.intake import DATABASE, SourceRows
from taktline.model.plant import Plant
from taktline.model.schema.actuals import ACTUALS
from taktline.model.schema.plant import PLANT_TABLES, SERIALS


@dataclass(frozen=True)
class Reading:
    """The plant unless a finding is an error, every finding by table and row, and every heading."""

    plant: Plant | None
    findings: tuple[Finding, ...]
    understood: tuple[Understood, ...] = ()


def read_plant(source: Source, *, timezone: str, options: ReadOptions = DEFAULT_OPTIONS) -> Reading:
    """Read files, a database or a dict of DataFrames. Faults become findings."""
    gathered = gather(source, PLANT_TABLES, options)
    is_project = any(isinstance(grid, ProjectGrid) for grid in gathered.grids or ())
    if gathered.grids and options.cycle_time is not None and not is_project:
        message = "A cycle time can be given in this way only for a project file."
        remedy = "Leave out --cycle-time or cycle_time, and change the Cycle time in Stations."
        return Reading(None, (Finding(source=gathered.name, message=message, remedy=remedy),))
    read = plant_from(gathered, timezone=timezone, options=options)
    mistakes = (
        () if read.plant else mistaken_for_plant(gathered.grids or (), gathered.name, options)
    )
    return replace(read, findings=(*read.findings, *mistakes))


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
    typed, more, headings = reports_from([], trackers, plant, options)
    if any(finding.severity == "error" for finding in more):
        plant = None
    elif plant:
        later = [report for each in typed for report in by_work_order(each.rows)]
        is_snapshot = any(
            isinstance(grid, DatabaseGrid) and is_actuals(grid, options) for grid in grids or ()
        )
        if later or is_snapshot:
            plant = plant.replace(
                actuals=[*plant.actuals, *later], actuals_are_snapshot=is_snapshot
            )
    return Reading(plant, found + more, understood + headings)


def is_actuals(grid: Grid, options: ReadOptions) -> bool:
    """Whether a grid has a name of the Actuals table."""
    return fold(grid.name) in {*table_named([ACTUALS]), *names_given(ACTUALS, options)}


def reports_from(
    tables: Sequence[Grid], trackers: Sequence[Grid], plant: Plant | None, options: ReadOptions
) -> tuple[list[SourceRows], tuple[Finding, ...], tuple[Understood, ...]]:
    """The rows of each readable grid named Actuals. The settings' columns are not for a tracker."""
    mapped = options.model_copy(update={"tables": {}})
    unmapped = mapped.model_copy(update={"columns": {}})
    readings = []
    findings: tuple[Finding, ...] = ()
    understood: tuple[Understood, ...] = ()
    for grid, how in [(each, mapped) for each in tables] + [(each, unmapped) for each in trackers]:
        made, found, headings = interpret(
            Gathered([grid], grid.source),
            [ACTUALS],
            how,
            lambda rows, *_: reports_in(rows[ACTUALS.name], plant),
            [SERIALS.name] if plant and plant.serials else [],
        )
        findings, understood = findings + found, understood + headings
        # A table that could not be read at all must not pass for an empty one.
        if made and (any(made) or all(each.severity != "error" for each in found)):
            reading = SourceRows(grid.source or ACTUALS.name, tuple(made[0]), unreadable=made[1])
            if how is unmapped:
                reading = reading._replace(kind="tracker")
            elif isinstance(grid, DatabaseGrid):
                reading = reading._replace(source=DATABASE, kind="snapshot")
            readings.append(reading)
    return readings, findings, understood


def _plant(
    timezone: str, tables: Tables, present: set[str], findings: list[Finding]
) -> Plant | None:
    expand_any(tables)
    site = read_site(tables, present, timezone)
    serials = read_serials(tables[SERIALS.name], site)
    tidy_orders(tables, site)
    ids = OrderIds(tables["Work orders"])
    reported = report_rows(tables["Work orders"])
    orders = read_orders(tables, present, site, ids)
    links = read_links(tables, orders, site, ids)
    check_links(links, orders, site)
    check_starts(serials, tables, site)
    records = [order.record for order in orders.values() if order.record]
    products = work_of_products(records, serials.values())
    check_orders(orders, site, products)
    check_cycle_times(links, orders, site, products)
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
        serials=serials.values(),
        absences=site.absences,
    )
    rows = {name: order.row for name, order in orders.items()}
    plant = with_assignments(plant, rows)
    flag_undoable(plant, rows)
    reports, _ = reports_in(tables[ACTUALS.name], plant)
    plant = plant.replace(actuals=by_work_order(reports)) if reports else plant
    plant = with_order_actuals(plant, reported, rows.items())
    return None if any(finding.severity == "error" for finding in findings) else plant


def _known_zone(timezone: str, findings: list[Finding]) -> str:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, OSError, ValueError):
        hint = Names(sorted(available_timezones())).hint(timezone)
        remedy = f"{hint}Set timezone to a name such as Europe/Paris."
        findings.append(Finding(message=f'There is no time zone "{timezone}".', remedy=remedy))
        return "UTC"
    return timezone
