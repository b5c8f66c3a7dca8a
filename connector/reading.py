"""Reading a plant: sources → layout → values → rows → records → checks.

Each stage adds its findings and passes on what it could read, so that one pass finds every fault.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import ValidationError

from taktline.connector.layout import find_tables
from taktline.connector.names import Names
from taktline.connector.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.order_ids import OrderIds
from taktline.connector.plant_checks import check_links, check_orders
from taktline.connector.plant_links import read_links
from taktline.connector.plant_orders import read_orders, spell_out_any
from taktline.connector.plant_site import read_site
from taktline.connector.references import Tables
from taktline.connector.rows import read_rows
from taktline.connector.sources import Source, read_grids, source_name
from taktline.model.columns import PLANT_TABLES, Table
from taktline.model.findings import Finding, InputError
from taktline.model.plant import Plant


@dataclass(frozen=True)
class Reading:
    """Every finding, by table and row, and the plant unless one of them is an error."""

    plant: Plant | None
    findings: tuple[Finding, ...]


def read_plant(source: Source, *, timezone: str, options: ReadOptions = DEFAULT_OPTIONS) -> Reading:
    """Read a workbook, a folder of CSV files or a dict of DataFrames. Faults become findings."""
    findings: list[Finding] = []
    plant = None
    zone = _known_zone(timezone, findings)
    try:
        tables, present = read_tables(source, PLANT_TABLES, options, findings)
        plant = _plant(tables, present, zone, findings)
    except InputError as error:
        findings += error.findings
    except ValidationError as error:  # A rule of the records that no check here has caught.
        findings += [
            Finding(source=source_name(source), message=f"{error.title}: {each['msg']}.")
            for each in error.errors()
        ]
    return Reading(plant, tuple(sorted(dict.fromkeys(findings), key=_place)))


def read_tables(
    source: Source, declared: Sequence[Table], options: ReadOptions, findings: list[Finding]
) -> tuple[Tables, set[str]]:
    """The rows of each declared table, and the names of those that the source holds."""
    grids = read_grids(source, declared, options, findings)
    layouts = find_tables(grids, declared, source_name(source), options, findings)
    tables: Tables = {table.name: [] for table in declared}
    return tables | {name: read_rows(layout) for name, layout in layouts.items()}, set(layouts)


def _plant(
    tables: Tables, present: set[str], timezone: str, findings: list[Finding]
) -> Plant | None:
    spell_out_any(tables)
    site = read_site(tables, present, timezone)
    ids = OrderIds(tables["Work orders"])
    orders = read_orders(tables, present, site, ids)
    links = read_links(tables, orders, site, ids)
    check_links(links, orders, site)
    check_orders(orders, site)
    if any(finding.severity == "error" for finding in findings):
        return None
    return Plant(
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


def _known_zone(timezone: str, findings: list[Finding]) -> str:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, OSError, ValueError):
        hint = Names(sorted(available_timezones())).hint(timezone)
        remedy = f"{hint}Set timezone to a name such as Europe/Paris."
        findings.append(Finding(message=f'There is no time zone "{timezone}".', remedy=remedy))
        return "UTC"
    return timezone


def _place(finding: Finding) -> tuple[int, int, int, str]:
    tables = [table.name for table in PLANT_TABLES]
    letters, number = re.split(r"(?=\d)", finding.cell or "0", maxsplit=1)
    table = tables.index(finding.table) if finding.table in tables else -1
    return table, int(number), len(letters), letters
