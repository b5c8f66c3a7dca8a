"""The links of a line, however they are written, as each task's Predecessors."""

from taktline.connector.names import Names
from taktline.connector.tables.references import named_in
from taktline.connector.tables.rows import Row
from taktline.model.schema.line import TASKS


def add_successors(tasks: list[Row], ids: Names | None) -> None:
    """Make each task a predecessor of its Successors."""
    if ids is None:
        return
    rows = {row.get("Task"): row for row in reversed(tasks)}
    for row in tasks:
        for text, _ in named_in(row, TASKS.column("Successors"), ids.find):
            if (name := ids.find(text)) is None:
                remedy = f"{ids.list_hint(text)}Correct it, or add it to Tasks."
                row.error("Successors", f'There is no task "{text}".', remedy)
            elif row.get("Task") not in (None, *(known := rows[name].get("Predecessors", ()))):
                rows[name].values["Predecessors"] = (*known, row.get("Task"))
