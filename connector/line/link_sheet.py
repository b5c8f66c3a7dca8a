"""A sheet with a link in each row, known by its headings and by the tasks that it names."""

import re

from taktline.connector.line.links import add_links
from taktline.connector.names import Names, fold
from taktline.connector.sources.grids import Grid, text_of
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.mapping import ColumnMapping
from taktline.connector.tables.rows import Row, flag_errors
from taktline.connector.tables.table_names import table_named
from taktline.model.findings import Finding
from taktline.model.schema.aliases import CHOICE_NAMES
from taktline.model.schema.line import LINKS

_ENDS = ("From", "To", "Task")
_PLAIN = frozenset(map(fold, ("", "precedence", *CHOICE_NAMES["precedence"])))


def holds_links(grid: Grid, tasks: ColumnMapping) -> bool:
    """Whether it heads both ends of a link, and has a name for links or mostly names tasks."""
    header = Headings(LINKS, tasks.options).find(grid)
    if len(header.columns.intersection(_ENDS)) < 2 or "Task" not in tasks.columns:
        return False
    if fold(grid.name) in table_named([LINKS]):
        return True
    ids = Names(text_of(row.at(tasks.columns["Task"].position)) for row in tasks.rows)
    places = [at for at, match in enumerate(header.matches) if match and match.column.name in _ENDS]
    texts = [
        text for row in grid.rows[header.end :] for at in places if (text := text_of(row.at(at)))
    ]
    known = sum(bool(ids.find(text) or ids.find(re.split("[;,]", text)[0])) for text in texts)
    # A sheet with much else is more likely an older copy of the tasks.
    is_about_links = 2 * len(header.columns) > sum(map(bool, header.texts)) + (
        "Task" in header.columns
    )
    return is_about_links and 2 * known > len(texts)


def taken_for_links(grid: Grid) -> Finding:
    """The finding that says so: a warning, unless the sheet's name says as much."""
    return Finding(
        severity="note" if fold(grid.name) in table_named([LINKS]) else "warning",
        source=grid.source,
        message=f'"{grid.name}" is read as links between the tasks.',
        remedy='If it is not that, remove it or put "unused" in its name.',
    )


def add_sheet_links(tasks: list[Row], rows: list[Row]) -> None:
    """Add the links in these rows, whose ids are resolved, to the tasks' Predecessors."""
    links: list[tuple[str | None, str | None]] = []
    for row in rows:
        first, second, task = (row.get(column, ()) for column in _ENDS)
        for earlier, later in ((first, task), (task, second)) if task else ((first, second),):
            links += [(a, b) for a in earlier for b in later]
    add_links(tasks, links)
    typed = [row for row in rows if fold(row.get("Type", "")) not in _PLAIN]
    flag_errors(typed, "Type", "A line has only finish-to-start links.", "Change or delete it.")
    lagged = [row for row in rows if re.search("[1-9]", row.get("Lag", ""))]
    flag_errors(lagged, "Lag", "A line's links have no lag.", "Clear it, or make the wait a task.")
