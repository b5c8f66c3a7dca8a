"""Reading a line, by the same stages as a plant. One pass finds every fault."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from taktline.connector.cells.quantities import MINUTES_IN
from taktline.connector.line.link_sheet import add_sheet_links, holds_links, taken_for_links
from taktline.connector.line.links import (
    add_successors,
    clear_no_links,
    refuse_link_terms,
    refuse_timed_links,
)
from taktline.connector.line.tasks import (
    check_learning,
    check_resources,
    check_rules,
    check_times,
    normalise_zones,
    task_of,
)
from taktline.connector.line.times import as_decimal, convert_times, headed_unit
from taktline.connector.names import Names
from taktline.connector.sources.dispatch import Source
from taktline.connector.sources.grids import Grid
from taktline.connector.sources.limits import MOST_PERIODS, MOST_STATIONS, MOST_TICKS
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.sources.precedence_files import PrecedenceGrid, with_line_numbers
from taktline.connector.tables.detect_kind import (
    mistaken_for_line,
    without_plant,
)
from taktline.connector.tables.discovery import find_tables
from taktline.connector.tables.pipeline import Gathered, gather, interpret
from taktline.connector.tables.references import Tables, ids_of, resolve
from taktline.connector.tables.rows import Row, read_rows, unique_rows
from taktline.connector.tables.table_names import is_ignored, is_set_aside
from taktline.connector.tables.trackers import split_off_trackers
from taktline.model.findings import Finding, InputError, Understood
from taktline.model.line import Line
from taktline.model.schema.declaration import Table
from taktline.model.schema.line import (
    EQUIPMENT,
    LINE_RESOURCES,
    LINE_TABLES,
    LINKS,
    MODELS,
    TASKS,
    ZONES,
    line_tables,
)

_CYCLES = ("Cycle time", "Target cycle time", "Max cycle time")
_MOST = {"Stations": MOST_STATIONS, "Current station": MOST_STATIONS, "Periods": MOST_PERIODS}


@dataclass(frozen=True)
class LineReading:
    """The line unless a finding is an error, every finding by table and row, and every heading."""

    line: Line | None
    findings: tuple[Finding, ...]
    understood: tuple[Understood, ...] = ()


def read_line(source: Source, *, options: ReadOptions = DEFAULT_OPTIONS) -> LineReading:
    """Read files, a database or a dict of DataFrames. Faults become findings."""
    gathered = gather(source, LINE_TABLES, options)
    read = line_from(gathered, options)
    mistakes = () if read.line else mistaken_for_line(gathered.grids or (), gathered.name, options)
    return replace(read, findings=(*read.findings, *mistakes))


def line_from(gathered: Gathered, options: ReadOptions = DEFAULT_OPTIONS) -> LineReading:
    """The line that the grids hold. A plant's tables among them are left alone."""
    if gathered.grids is None:
        return LineReading(None, gathered.findings)
    grids = without_plant(split_off_trackers(gathered.grids)[0], options)
    made = {grid.source for grid in grids if isinstance(grid, PrecedenceGrid)}
    if made and all(grid.source in made for grid in grids):  # It has no names to map.
        options = DEFAULT_OPTIONS
    tables, links = _tables_for(grids, options)
    named = [replace(grid, name=LINKS.name) if grid in links else grid for grid in grids]
    line, findings, understood = interpret(
        Gathered(named, gathered.name, (*gathered.findings, *map(taken_for_links, links))),
        (*tables, LINKS) if links else tables,
        options,
        partial(_line, gathered.name),
    )
    headings = tuple(each for each in understood if each.source not in made)
    return LineReading(line, tuple(with_line_numbers(findings, grids)), headings)


def _tables_for(grids: list[Grid], options: ReadOptions) -> tuple[tuple[Table, ...], list[Grid]]:
    """The tables as this source has them, and its sheets of links. This pass drops its findings."""
    try:
        mappings = find_tables(grids, LINE_TABLES, None, options, [])
        variants = [
            name
            for table in (EQUIPMENT, MODELS)
            if table.name in mappings
            for row in read_rows(mappings[table.name])
            if (name := row.get(table.columns[0].name))
        ]
        if variants:
            mappings = find_tables(grids, line_tables("s", variants), None, options, [])
    except InputError:
        return LINE_TABLES, []
    if (tasks := mappings.get("Tasks")) is None:
        return line_tables("s", variants), []
    taken = {(each.grid.source, each.grid.name) for each in mappings.values()}
    spare = [g for g in grids if (g.source, g.name) not in taken and not is_ignored(g, options)]
    links = [grid for grid in spare if not is_set_aside(grid) and holds_links(grid, tasks)]
    return line_tables(headed_unit(tasks), variants), links


def _line(
    source: str | None, tables: Tables, present: set[str], findings: list[Finding]
) -> Line | None:
    tasks, resources, zones, equipment, models = (
        unique_rows(tables[table.name], table.columns[0].name)
        for table in (TASKS, LINE_RESOURCES, ZONES, EQUIPMENT, MODELS)
    )
    every = tables["Tasks"]
    settings = tables["Line"][:1]
    for row in tables["Line"][1:2]:
        message = "Line has more than one row."
        row.error(next(iter(row.mapping.columns)), message, "Keep one row of settings.")
    unit = convert_times(every, settings)
    ids = ids_of(every, TASKS)
    links = tables.get(LINKS.name, [])
    clear_no_links(every, ids)
    clear_no_links(links, ids)
    refuse_timed_links([*every, *links], ids)
    refuse_link_terms(every)
    resolve(tables, TASKS, ids)
    add_successors(every, ids)
    add_sheet_links(every, links)
    known = ids_of(tables["Resources"], LINE_RESOURCES) if "Resources" in present else Names(())
    resolve(tables, LINE_RESOURCES, known)
    normalise_zones(every, [row.get("Zone") for row in zones])
    _check_variants(every, equipment, models)
    check_rules(tasks)
    check_resources(every, resources)
    for row in every:
        check_learning(row)
        _check_counts(row, "Current station")
    for row in zones:
        _check_counts(row, "Capacity")
    for row in settings:
        _check_counts(row, *_CYCLES, "Stations", "Periods", "Demand")
        _check_ramp(row)
        _take_cycle_from_demand(row, unit, _resolution(every))
    _check_total(source, every, settings, findings)
    if any(finding.severity == "error" for finding in findings):
        return None
    shared = [row for row in resources if row.has("Capacity") and row.get("Type") != "consumable"]
    variants = _by_name(equipment, "Cost") | _by_name(models, "Share")
    for row in tasks:  # An amount of 0 is no use, and its resource may have been left out.
        row.values["Resources"] = {k: n for k, n in row.get("Resources", {}).items() if n}
    return Line(
        tasks=[task_of(row, list(variants)) for row in tasks],
        unit=unit,
        resources=_by_name(shared, "Capacity"),
        resource_costs=_by_name(shared, "Cost"),
        zones=_by_name(zones, "Capacity"),
        equipment=_by_name(equipment, "Cost"),
        models=_by_name(models, "Share"),
        **(_settings(settings[0]) if settings else {}),
    )


def _settings(row: Row) -> dict[str, Any]:
    names = (*_CYCLES, "Stations", "Shape", "Mixed models", "Layout", "Periods")
    return row.fields(**{row.mapping.table.column(name).key: name for name in names})


def _by_name(rows: list[Row], column: str) -> dict[str, Any]:
    values = {row.get(row.mapping.table.columns[0].name): row.get(column) for row in rows}
    return {
        name: value if isinstance(value, int) else as_decimal(Fraction(value))
        for name, value in values.items()
        if value is not None
    }


def _check_variants(tasks: list[Row], equipment: list[Row], models: list[Row]) -> None:
    if equipment and models:
        message = "A line has Equipment or Models, not both."
        models[0].error("Model", message, "Remove one of the two tables, with its Time columns.")
    else:
        check_times(tasks, equipment, models)
    shares = _by_name(models, "Share")
    if models and len(shares) == len(models) and not any(shares.values()):
        models[0].error("Share", "No model has a share.", "Give at least one a share above 0.")
    in_percent = [row for row in models if row.text("Share").endswith("%")]
    for row in models if in_percent else ():
        if row not in in_percent and row.get("Share", 0) > 1:
            message = "This share is a count, while others are percentages."
            row.error("Share", message, "Write all the shares in one way.")


def _check_counts(row: Row, *columns: str) -> None:
    for name in columns:
        if row.get(name) == 0:
            row.error(name, f"{name} is 0.", "Give more than 0.")
        elif name in _MOST and row.get(name, 0) > _MOST[name]:
            message = f"{row.get(name):,} is beyond the limit of {_MOST[name]:,}."
            row.error(name, message, "Use fewer.")


def _check_ramp(row: Row) -> None:
    target, most = row.get("Target cycle time"), row.get("Max cycle time")
    if target and most and target > most:
        message = f"The Target cycle time of {target} is above the Max cycle time of {most}."
        row.error("Target cycle time", message, "Check both, and their units.")


def _take_cycle_from_demand(row: Row, unit: str, resolution: Decimal) -> None:
    given = [name for name in ("Demand", "Available time") if row.has(name)]
    if not given or not row.is_valid(*given):
        return
    if row.has("Cycle time"):
        message = f"The Cycle time is used, so the {given[0]} has no effect."
        row.flag("warning", given[0], message, "Clear the Cycle time to have it worked out.")
    elif len(given) == 1:
        message = "It takes both a Demand and an Available time to give the cycle time."
        row.error(given[0], message, "Fill in the other, or give a Cycle time.")
    else:
        takt = row.get("Available time").minutes / MINUTES_IN[unit]
        takt /= Fraction(str(row.get("Demand")))
        cycle = math.floor(takt / Fraction(resolution)) * resolution
        if not cycle:
            message = f"It leaves less than {resolution} {unit} for each product."
            row.error("Available time", message, "Check the Demand, and this time's unit.")
            return
        row.values["Cycle time"] = cycle
        how = "" if Fraction(cycle) == takt else ", rounded down to the decimals of the tasks"
        message = f"Demand and Available time give a cycle time of {cycle} {unit}{how}."
        row.flag("note", "Demand", message)


def _times(row: Row) -> list[Decimal]:
    timed = (row.get(each.name) for each in row.mapping.table.columns if each.unit)
    groups = (value if isinstance(value, tuple) else (value,) for value in timed)
    return [each for values in groups for each in values if isinstance(each, Decimal)]


def _resolution(rows: list[Row]) -> Decimal:
    times = {time for row in rows for time in _times(row)}
    return Decimal(1).scaleb(min([0, *(int(time.as_tuple().exponent) for time in times)]))


def _check_total(
    source: str | None, tasks: list[Row], settings: list[Row], findings: list[Finding]
) -> None:
    rows = tasks + settings
    step, total = _resolution(rows), sum(max(_times(row), default=Decimal(0)) for row in rows)
    if total / step >= MOST_TICKS:
        message = f"The times add up to {total:,}, which is 2^40 or more steps of {step:f}."
        remedy = "Round the times to fewer decimals, and check their unit."
        findings.append(Finding(source=source, table="Tasks", message=message, remedy=remedy))
