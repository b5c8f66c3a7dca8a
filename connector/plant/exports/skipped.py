"""Rows that are no work of their own: empty ones, inactive ones, and repeats for further links."""

import re
from collections.abc import Container

from taktline.connector.names import fold, id_key, unaccented
from taktline.connector.plant.exports.outline import Below
from taktline.connector.tables.export_rows import LINK_COLUMNS
from taktline.connector.tables.rows import Row, flag_once

_INACTIVE = re.compile("inactiv[eoa]|inactif|inaktiv|disabled")
_OF_ANY_ROW = frozenset({"Work order", "Active", "Summary", "Outline level", "Outline number"})
_MAY_DIFFER = LINK_COLUMNS | {"Assigned to"}
_DONE = re.compile(
    "cnf|teco|clsd|dlfl|ruck|tabg|done|finished|complete|completed|closed|cancel|cancelled"
    "|canceled|terminado|terminada|finalizado|finalizada|completado|completada|hecho|cancelado"
    "|termine|terminee|fait|acheve|annule|erledigt|fertig|abgeschlossen|storniert"
)
_NEGATION = re.compile("not|no|non|nicht|pas|partly|partially|teilweise|parcialmente")


def without_empty(rows: list[Row], with_modes: Container[str]) -> list[Row]:
    """The rows, less MS Project's blank lines: a running number with no name and nothing else.

    `with_modes` holds the `id_key` of each work order that has its time in Modes.
    """
    if not any(row.has("Designation") for row in rows):
        return rows
    empty = [
        row
        for row in rows
        if _OF_ANY_ROW.issuperset(row.values) and not row.faulty and not row.unread
        if (name := row.get("Work order", "")).isdigit() and id_key(name) not in with_modes
    ]
    message = "This row has a number and nothing else, so it is not planned."
    flag_once(empty, "note", "Work order", message, "If it is work, give it a time.")
    skipped = set(empty)
    return [row for row in rows if row not in skipped]


def without_repeats(rows: list[Row]) -> list[Row]:
    """The rows, with those that only add a link to an earlier one among its `repeats`."""
    first: dict[tuple[str, str], Row] = {}
    kept, repeats = [], []
    for row in rows:
        earlier = first.setdefault((row.get("Work order"), row.get("Operation")), row)
        if earlier is not row and _adds_link(row, earlier):
            earlier.repeats.append(row)
            if people := row.get("Assigned to"):
                earlier.values["Assigned to"] = (*earlier.get("Assigned to", ()), *people)
            repeats.append(row)
        else:
            kept.append(row)
    message = "This row adds a link to the work order of that id, which is planned once."
    remedy = "If it is other work, give it an id of its own."
    flag_once(repeats, "note", "Work order", message, remedy)
    return kept


def _adds_link(row: Row, earlier: Row) -> bool:
    rest = {name: value for name, value in row.values.items() if name not in _MAY_DIFFER}
    if row.faulty or any(earlier.get(name) != value for name, value in rest.items()):
        return False
    ends = ("Predecessors", "Successors")
    if not any(
        row.has(name) and row.get(name) != earlier.get(name) for name in (*ends, "Link type")
    ):
        return False
    # A full copy that waits for the same id, or follows one with no link, may be other work.
    is_copy = row.has("Workload") or row.has("Duration") or row.has("Run time")
    return not is_copy or (
        any(map(earlier.has, ends)) and row.get("Predecessors") != (row.get("Work order"),)
    )


def inactive_rows(rows: list[Row], below: Below) -> set[Row]:
    """The rows that are switched off, and those under a summary that is."""
    if not rows or rows[0].mapping.columns.keys().isdisjoint(("Active", "Inactive")):
        return set()
    off = {
        r for r in rows if r.get("Active") == "no" or _INACTIVE.fullmatch(fold(r.text("Active")))
    }
    off.update(row for row in rows if row.get("Inactive") == "yes" or row.text("Inactive") == "X")
    column = "Active" if "Active" in rows[0].mapping.columns else "Inactive"
    off.update(*(below[row] for row in off if row in below))
    work = [row for row in rows if row not in below]
    if off.issuperset(work):
        message = "Every row is inactive, so this column is not read and all are planned."
        flag_once(work[:1], "warning", column, message, "Mark the work to plan as active.")
        return set()
    message = "This is inactive, so it is not planned; its successors wait for its predecessors."
    remedy = "To plan it, mark it as active."
    flag_once([row for row in work if row in off], "warning", column, message, remedy)
    unclear = [
        row
        for row in work
        if "Active" in row.unread and row not in off
        if not re.fullmatch("x|a[ck]ti[vf][eoa]?|enabled", fold(row.text("Active")))
    ]
    message = "This is neither yes nor no, so the work is planned."
    flag_once(unclear, "warning", "Active", message, 'Put "no" here to leave it out.')
    return off


def flag_done(rows: list[Row]) -> None:
    """Warn of work whose status says that it is over."""
    if not rows or "Status" not in rows[0].mapping.columns:
        return
    over = set()
    for status in {row.get("Status", "") for row in rows}:
        words = set(re.findall(r"\w+", unaccented(status)))
        is_partial = any(map(_NEGATION.fullmatch, words)) or "%" in status.replace("100%", "")
        if any(map(_DONE.fullmatch, words)) and not is_partial:
            over.add(status)
    message = "The status says that this work is done or cancelled, but it is still planned."
    done = [row for row in rows if row.get("Status") in over]
    flag_once(done, "warning", "Status", message, "Leave such rows out of the export.")
