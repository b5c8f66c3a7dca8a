"""The reports that a project tool's export holds in the table of work orders itself."""

from collections.abc import Iterable

from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.plant.actual_rows import PROGRESS, reports_by_row
from taktline.connector.plant.statuses import meaning_of
from taktline.connector.sources.sql.grids import DatabaseGrid
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.plant import Plant


def report_rows(rows: list[Row]) -> dict[Row, Row]:
    """For each row of Work orders, a copy with only its report, if a column holds progress.

    A Status that the report takes over is cleared, since nothing else need warn of it. A cancelled
    work order is no withdrawn report.
    """
    if not rows or rows[0].mapping.columns.keys().isdisjoint(PROGRESS):
        return {}
    copies = {}
    for row in rows:
        meaning = meaning_of(row.get("Status", ""))
        columns = PROGRESS if meaning == "withdrawn" else (*PROGRESS, "Status")
        values = {name: row.values[name] for name in columns if name in row.values}
        copies[row] = Row(row.mapping, row.raw, values, row.faulty & {*PROGRESS}, row.unread)
        if meaning == "done":
            del row.values["Status"]
    return copies


def with_order_actuals(
    plant: Plant, copies: dict[Row, Row], work: Iterable[tuple[str, Row]]
) -> Plant:
    """The plant with the reports on `work`, its work orders with their rows, before its own."""
    if not copies:
        return plant
    named = {copies[row]: name for name, row in work if row in copies}
    for column in PROGRESS:
        _flag_unread(named, column)
    for row, name in named.items():
        if serial := plant.work_order[name].serial:
            row.values["Serial"] = serial
    reports = tuple(reports_by_row(named, plant).values())
    return plant.replace(
        actuals=reports + plant.actuals,
        order_actuals=reports,
        order_actuals_are_snapshot=isinstance(next(iter(copies)).mapping.grid, DatabaseGrid),
    )


def _flag_unread(rows: Iterable[Row], column: str) -> None:
    """A faulty number or date is an error. Words may be there for the table's own ends."""
    words = []
    for row in rows:
        text = "" if row.has(column) else row.text(column)
        if any(map(str.isdigit, text)) or text.startswith(("#", "=")):
            row.needed(column)
        elif text and not means_no_value(text):
            words.append(row)
    remedy = f"If it reports progress, write it as Actuals has its {column}."
    flag_once(words, "warning", column, "This is no number or date, so it is not read.", remedy)
