"""The links of a line, however they are written, as each task's Predecessors."""

from collections.abc import Iterable

from taktline.connector.cells.placeholders import means_no_id
from taktline.connector.names import Names, id_key
from taktline.connector.tables.references import split_commas
from taktline.connector.tables.rows import Row, flag_once


def clear_no_links(rows: list[Row], ids: Names | None) -> None:
    """Take `0`, `-` and the like out of the links, unless a task has that id."""
    if ids is None:
        return
    for column in ("Predecessors", "Successors", "From", "To"):
        cleared = []
        for row in rows:
            texts = list(split_commas(row.get(column, ()), ids.find))
            if texts and all(_means_none(text) and not ids.find(text) for text in texts):
                del row.values[column]
                cleared.append(row)
        if cleared:
            message = f'No task is called "{cleared[0].text(column)}", so it means no link.'
            flag_once(cleared, "note", column, message)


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
