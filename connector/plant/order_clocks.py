"""Which work runs by the clock, may not be left overnight, or has a fixed start."""

from difflib import get_close_matches

from taktline.connector.cells.elapsed import ElapsedTime
from taktline.connector.names import fold
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.schema.aliases import CHOICE_NAMES

_CLOCKS = ("working", "elapsed")
_NO = frozenset(map(fold, ("no", *CHOICE_NAMES["no"]))) - {"0"}
_CREW = ("Operators", "Min operators", "Max operators")
UNATTENDED = "Elapsed work is unattended, so it cannot have a crew."


def require_clocks(rows: list[Row]) -> None:
    """A faulty Clock is an error, unless the column is about something else, such as badges."""
    unread = [row for row in rows if "Clock" in row.unread]
    texts = {fold(row.text("Clock")) for row in unread}
    if any(row.has("Clock") for row in rows) or any(get_close_matches(t, _CLOCKS) for t in texts):
        for row in unread:
            row.needed("Clock")
    else:
        message = 'No cell of this column is "working" or "elapsed", so it is not read.'
        remedy = "Use those words, or ignore the column in the settings."
        flag_once(unread[:1], "warning", "Clock", message, remedy)


def require_rules(rows: list[Row]) -> None:
    """Make errors of the faults under Clock, Uninterrupted and Fixed start."""
    require_clocks(rows)
    for row in (row for row in rows if row.unread):
        if row.text("Uninterrupted").casefold() == "x":
            row.values["Uninterrupted"] = "yes"
        else:
            row.needed("Uninterrupted")
        if fold(row.text("Fixed start")) not in _NO:
            row.needed("Fixed start")


def is_elapsed(row: Row, is_marked: bool) -> bool:
    """Whether a row's time runs by the clock. `is_marked` says that its own cell says so."""
    if is_marked and row.get("Clock") == "working":
        message = "The Clock is working, but the time is written as elapsed."
        row.error("Clock", message, "Clear the Clock, or write the time in min, h or days.")
    return is_marked or row.get("Clock") == "elapsed"


def is_elapsed_work(row: Row, mode_rows: list[Row] | None = None) -> bool:
    """Whether a work order runs by the clock. A milestone has no time to run."""
    times = [each.get("Duration") for each in mode_rows or ()]
    times = times or [row.get("Duration") or row.get("Workload")]
    is_marked = any(isinstance(time, ElapsedTime) for time in times)
    return any(any(time or ()) for time in times) and is_elapsed(row, is_marked)


def refuse_crews(row: Row, mode_rows: list[Row]) -> None:
    """Errors on the cells that give elapsed work any people."""
    remedy = "Clear this, or plan the attended part as a work order of its own."
    sizes = [] if mode_rows else [(column, row.get(column)) for column in _CREW]
    given = [name for name, size in sizes if (size[1] if isinstance(size, tuple) else size)]
    if any(row.get("Also needs", {}).values()):
        given.append("Also needs")
    if row.get("Assigned to"):
        given.append("Assigned to")
    for column in given[:1]:
        row.error(column, UNATTENDED, remedy)
    for each in mode_rows:
        if each.get("Operators"):
            each.error("Operators", UNATTENDED, "Use 0, or give the work in working time.")
