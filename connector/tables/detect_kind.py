"""Whether grids hold a plant, a line or both, and which grids belong to which."""

import re
from collections.abc import Iterator, Sequence

from taktline.connector.names import fold, id_key
from taktline.connector.sources.grids import Grid, text_of
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.tables.discovery import find_tables
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.table_names import is_ignored, names_given, stem, table_named
from taktline.connector.tables.trackers import split_off_trackers
from taktline.model.findings import Finding, InputError
from taktline.model.schema.declaration import Table
from taktline.model.schema.exports import LINKS
from taktline.model.schema.line import ALL_TABLES, LINE, LINE_TABLES, TASKS, ZONES
from taktline.model.schema.plant import AREAS, PLANT_TABLES, RESOURCES, STATIONS, WORK_ORDERS

_NAMED = table_named(ALL_TABLES)  # "Zones" is the line's here, though a plant may mean Areas.


def holds_line(grids: Sequence[Grid], options: ReadOptions = DEFAULT_OPTIONS) -> bool:
    """Whether the grids have a line's Tasks."""
    return TASKS in _filled_tables(grids, _tables_of(grids, options))


def may_be_line(grids: Sequence[Grid], options: ReadOptions) -> bool:
    """Whether grids with no table of a plant have Tasks, if only by their contents."""
    if holds_plant(grids, options):
        return False
    try:
        return TASKS.name in find_tables(list(grids), LINE_TABLES, None, options, [])
    except InputError:
        return True


def holds_plant(grids: Sequence[Grid], options: ReadOptions = DEFAULT_OPTIONS) -> bool:
    """Whether the grids have a plant's Stations or Work orders."""
    return not {STATIONS, WORK_ORDERS}.isdisjoint(_filled_tables(grids, _tables_of(grids, options)))


def mistaken_for_plant(
    grids: Sequence[Grid], source: str | None, options: ReadOptions
) -> Iterator[Finding]:
    """A finding if what was given for a plant is a tracker or a line."""
    others, trackers = split_off_trackers(grids)
    if trackers and not others:
        remedy = "Name the plant's input too, or give the tracker to plan as --actuals."
        yield Finding(source=source, message="This is a tracker, not a plant.", remedy=remedy)
    elif holds_line(others, options) and not holds_plant(others, options):
        remedy = "Give it to taktline balance, layout or rampup."
        yield Finding(source=source, message="This is a line, not a plant.", remedy=remedy)


def mistaken_for_line(
    grids: Sequence[Grid], source: str | None, options: ReadOptions
) -> Iterator[Finding]:
    """A finding if what was given for a line is a plant."""
    if holds_plant(grids, options) and not holds_line(grids, options):
        remedy = "Give it to taktline plan, or start a line with: taktline template --line FILE"
        yield Finding(source=source, message="This is a plant, not a line.", remedy=remedy)


def without_line(grids: Sequence[Grid], options: ReadOptions) -> list[Grid]:
    """The grids, less those that are only a line's."""
    pairs = list(zip(grids, tables := _tables_of(grids, options), strict=True))
    if TASKS not in tables:
        return list(grids)
    filled = _filled_tables(grids, tables)
    if STATIONS in filled and filled.isdisjoint({WORK_ORDERS, LINE}):
        # They are the only work that the stations could have.
        pairs = [(grid, None if table is TASKS else table) for grid, table in pairs]
    has_areas = AREAS in _filled_tables(grids, tables)
    orders = [grid for grid, table in pairs if table is WORK_ORDERS]
    return [
        grid
        for grid, table in pairs
        if table is None
        or table in PLANT_TABLES
        or (table is ZONES and not has_areas and _is_named_in(grid, orders, options))
    ]


def without_plant(grids: Sequence[Grid], options: ReadOptions) -> list[Grid]:
    """The grids, less those that are only a plant's."""
    tables = _tables_of(grids, options)
    if STATIONS not in tables and not {TASKS, WORK_ORDERS} <= set(tables):
        return list(grids)
    pairs = zip(grids, tables, strict=True)
    return [grid for grid, table in pairs if table is RESOURCES or table not in PLANT_TABLES]


def _tables_of(grids: Sequence[Grid], options: ReadOptions) -> list[Table | None]:
    """The table that each grid is, as far as its name and its headings tell."""
    given = {name: table for table in ALL_TABLES for name in names_given(table, options)}
    named = [
        given.get(fold(grid.name)) or _NAMED.get(fold(grid.name)) or _NAMED.get(stem(grid.name))
        for grid in grids
    ]
    filled = _filled_tables(grids, named)
    tables: list[Table | None] = []
    for grid, table in zip(grids, named, strict=True):
        is_undecided = grid.rows and fold(grid.name) not in given
        if is_undecided and table in (None, TASKS, WORK_ORDERS):
            table = _orders_or_tasks(grid, table, filled, options)
        tables.append(None if is_ignored(grid, options) else table)
    return [
        TASKS if table is LINKS and _links_tasks(grid, grids, tables, options) else table
        for grid, table in zip(grids, tables, strict=True)
    ]


def _links_tasks(
    links: Grid, grids: Sequence[Grid], tables: Sequence[Table | None], options: ReadOptions
) -> bool:
    """Whether a sheet of links names more tasks than work orders, and so is part of the line."""
    if TASKS not in tables:
        return False
    named = {id_key(text_of(cell)) for row in links.rows for cell in row.cells}
    tasks, orders = (
        named & _names_under(its, table, {table.columns[0].name}, options)
        for table in (TASKS, WORK_ORDERS)
        for its in [[grid for grid, each in zip(grids, tables, strict=True) if each is table]]
    )
    return len(tasks) > len(orders) or WORK_ORDERS not in tables


def _filled_tables(grids: Sequence[Grid], tables: Sequence[Table | None]) -> set[Table | None]:
    """The tables that have more than their headings."""
    pairs = zip(grids, tables, strict=True)
    return {table for grid, table in pairs if grid.rows[1:] or grid.is_broken}


def _orders_or_tasks(
    grid: Grid, named: Table | None, filled: set[Table | None], options: ReadOptions
) -> Table | None:
    """Work orders or Tasks: planners call either by the other's name."""
    orders = Headings(WORK_ORDERS, options).find(grid)
    fits_orders = "Work order" in orders.own_columns and bool(
        orders.own_columns & {"Workload", "Duration"}
    )
    if named is TASKS:
        return WORK_ORDERS if fits_orders and filled.isdisjoint({WORK_ORDERS, LINE}) else TASKS
    if fits_orders:
        return WORK_ORDERS
    if TASKS in filled or (STATIONS in filled and LINE not in filled):
        return named
    header = Headings(TASKS, options).find(grid)
    tasks = header.own_columns if named else header.columns
    return TASKS if "Task" in tasks and tasks & {"Time", "Times by repetition"} else named


def _is_named_in(zones: Grid, orders: list[Grid], options: ReadOptions) -> bool:
    """Whether work orders use any of these zones, which are then the plant's Areas too."""
    used = _names_under(orders, WORK_ORDERS, {"Areas", "Closes"}, options)
    return not used.isdisjoint(_names_under([zones], ZONES, {"Zone"}, options))


def _names_under(
    grids: list[Grid], table: Table, columns: set[str], options: ReadOptions
) -> set[str]:
    texts = set()
    for grid in grids:
        header = Headings(table, options).find(grid)
        places = [at for at, m in enumerate(header.matches) if m and m.column.name in columns]
        texts |= {text_of(row.at(at)) for row in grid.rows[header.end :] for at in places}
    return {id_key(name) for text in texts for name in re.split(r"[;,\n]", text)} - {""}
