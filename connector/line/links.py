"""The links of a line, however they are written, as each task's Predecessors."""

import re
from collections.abc import Iterable
from itertools import product

from taktline.connector.cells.links import link_type, written_links
from taktline.connector.cells.placeholders import means_no_id
from taktline.connector.names import Names, fold, id_key
from taktline.connector.sources.grids import text_of
from taktline.connector.tables.headings import split_unit
from taktline.connector.tables.references import split_commas
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.schema.plant import WORK_ORDERS

_COLUMNS = ("Predecessors", "Successors", "From", "To")
_ONLY = "a line has only finish-to-start links, with no lag."
_HEADINGS = {
    name: frozenset(map(fold, (name, *WORK_ORDERS.column(name).aliases)))
    for name in ("Link type", "Lag")
}


def clear_no_links(rows: list[Row], ids: Names | None) -> None:
    """Take `0`, `-` and the like out of the links, unless a task has that id."""
    if ids is None:
        return
    for column in _COLUMNS:
        cleared = []
        for row in rows:
            texts = list(split_commas(row.get(column, ()), ids.find))
            if texts and all(_means_none(text) and not ids.find(text) for text in texts):
                del row.values[column]
                cleared.append(row)
        if cleared:
            message = f'No task is called "{cleared[0].text(column)}", so it means no link.'
            flag_once(cleared, "note", column, message)


def refuse_timed_links(rows: list[Row], ids: Names | None) -> None:
    """Leave the id of an entry such as `3FS`. One with another type or a lag gets an error."""
    if ids is None:
        return
    for row, column in product(rows, _COLUMNS):
        texts = split_commas(row.get(column, ()), ids.find)
        plain = [text if ids.find(text) else _plain(row, column, text, ids) for text in texts]
        if plain:
            row.values[column] = tuple(plain)


def _plain(row: Row, column: str, text: str, ids: Names) -> str:
    link = next((each for each in written_links(text) if ids.find(each.name)), None)
    if link and (link.type not in (None, "precedence") or re.search("[1-9]", link.lag)):
        message = f'"{text}" cannot be kept: {_ONLY}'
        row.error(column, message, f'Write "{link.name}" alone, and make any wait a task.')
    return link.name if link else text


def refuse_link_terms(tasks: list[Row]) -> None:
    """An error on an unread column that gives the tasks' links another type, or a lag."""
    linked = [row for row in tasks if row.has("Predecessors") or row.has("Successors")]
    for at, each in tasks[0].mapping.unread_columns() if linked else ():
        texts = {part for row in linked for part in re.split("[;,]", text_of(row.raw.at(at)))}
        is_lag = fold(split_unit(each.heading)[0]) in _HEADINGS["Lag"]
        is_type = fold(each.heading) in _HEADINGS["Link type"]
        if (is_lag and any(re.search("[1-9]", text) for text in texts)) or (
            is_type and any(link_type(text) not in (None, "precedence") for text in texts)
        ):
            message = f'"{each.heading}" cannot be kept: {_ONLY}'
            remedy = "Clear it and make any wait a task, or ignore the column in the settings."
            tasks[0].mapping.flag("error", message, remedy, cell=each.cell, value=each.heading)


def add_successors(tasks: list[Row], ids: Names | None) -> None:
    """Make each task a predecessor of its Successors."""
    if ids is None:
        return
    links = []
    for row in tasks:
        for text in split_commas(row.get("Successors", ()), ids.find):
            if name := ids.find(text):
                links.append((row.get("Task"), name))
            else:
                remedy = f"{ids.list_hint(text)}Correct it, or add it to Tasks."
                row.error("Successors", f'There is no task "{text}".', remedy)
    add_links(tasks, links)


def add_links(tasks: list[Row], links: Iterable[tuple[str | None, str | None]]) -> None:
    """Make the first of each pair a predecessor of the second. A faulty cell has given None."""
    added: dict[str, list[str]] = {}
    for first, second in links:
        if first and second:
            added.setdefault(second, []).append(first)
    for row in tasks:
        if more := added.get(row.get("Task")):
            row.values["Predecessors"] = (*dict.fromkeys((*row.get("Predecessors", ()), *more)),)


def _means_none(text: str) -> bool:
    return id_key(text) == "0" or means_no_id(text)
