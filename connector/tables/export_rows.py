"""Rewriting the lines of an export so that each is one whole row, in our own words."""

import re
from datetime import date, datetime, time

from taktline.connector.cells import clocks, dates
from taktline.connector.cells.remarks import CellError
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, Line, Unreadable, text_of
from taktline.connector.tables.mapping import Layout
from taktline.model.wording import listed

_SIX_DIGITS = re.compile(r"(\d\d)(\d\d)(\d\d)")
_SAP_CREW = ("anzzl", "numberofcapacities")


def rewrite_lines(layout: Layout, clock_columns: dict[str, int]) -> None:
    """Apply each way that the layout shows. `clock_columns` places the time of each date."""
    for name, index in clock_columns.items():
        at = layout.columns[name].position
        layout.lines = [
            _with(line, at, _joined(line.at(at), line.at(index))) for line in layout.lines
        ]
    if layout.table.columns[0].name in layout.columns:
        _join_continuations(layout)
        _fill_in_children(layout)
    _clear_unset_crews(layout)


def _with(line: Line, index: int, cell: Cell) -> Line:
    cells = line.cells + [None] * (index + 1 - len(line.cells))
    cells[index] = cell
    return Line(line.number, cells)


def _joined(day: Cell, clock: Cell) -> Cell:
    """A date and a time of day in one cell."""
    if isinstance(clock, Unreadable):
        return clock
    if isinstance(day, Unreadable) or not text_of(clock).strip("0:"):
        return day
    remedy = "Give a date, and a time such as 14:00."
    if day is None or dates.is_no_date(day):
        return Unreadable(text_of(clock), f"The time {text_of(clock)} has no date.", remedy)
    try:
        if dates.serial(day):
            day = dates.moment(day, None)
        if digits := _SIX_DIGITS.fullmatch(text_of(clock)):
            clock = ":".join(digits.groups())
        elif not isinstance(clock, str):
            clock = clocks.clock(clock)
    except CellError as error:
        return Unreadable(text_of(clock), error.message, error.remedy)
    if isinstance(day, date) and isinstance(clock, time):
        return datetime.combine(day, clock)
    return f"{day:%Y-%m-%d} {clock}" if isinstance(day, date) else f"{text_of(day)} {clock}"


def _join_continuations(layout: Layout) -> None:
    """A line that holds only list values adds them to the row above."""
    key = layout.columns[layout.table.columns[0].name].position
    positions = [each.position for each in layout.columns.values()]
    lists = {
        placed.position
        for name, placed in layout.columns.items()
        # A station alone on a line is more likely the title of the rows below.
        if layout.table.column(name).kind in ("names", "amounts") and name != "Station"
    }
    lines: list[Line] = []
    joined: list[Line] = []
    for line in layout.lines:
        filled = [at for at in positions if line.at(at) is not None] if line.at(key) is None else []
        if not (lines and filled and lists.issuperset(filled)):
            lines.append(line)
            continue
        joined.append(line)
        for at in filled:
            cells = [cell for cell in (lines[-1].at(at), line.at(at)) if cell is not None]
            broken = next((cell for cell in cells if isinstance(cell, Unreadable)), None)
            lines[-1] = _with(lines[-1], at, broken or "; ".join(map(text_of, cells)))
    layout.lines = lines
    layout.report_lines("note", joined, "This row continues the lists of the row above.")


def _fill_in_children(layout: Layout) -> None:
    """An operation with no order belongs to the order above, and shares what only orders have."""
    if "Operation" not in layout.columns:
        return
    key_name = layout.table.columns[0].name
    key, step = layout.columns[key_name].position, layout.columns["Operation"].position
    parents: dict[int, Line] = {}
    parent = None
    for index, line in enumerate(layout.lines):
        if line.at(key) is not None:
            parent = line if line.at(step) is not None else None
        elif parent and line.at(step) is not None:
            parents[index] = parent
    children = [layout.lines[index] for index in parents]
    # What was reported of one operation says nothing of the next.
    limits = [each.name for each in layout.table.columns if each.kind == "limit"]
    shared = {
        name: at
        for name, (at, *_) in layout.columns.items()
        if name in (key_name, "Station") or name in limits
        if all(child.at(at) is None for child in children)
    }
    for index, above in parents.items():
        for at in shared.values():
            layout.lines[index] = _with(layout.lines[index], at, above.at(at))
    message = f"This operation takes its {listed(shared)} from the order above."
    layout.report_lines("note", children, message)


def _clear_unset_crews(layout: Layout) -> None:
    """SAP writes 0 for a crew that nobody entered, which here would mean work done by nobody."""
    placed = layout.columns.get("Operators")
    if placed and fold(placed.heading) in _SAP_CREW:
        unset = []
        for index, line in enumerate(layout.lines):
            if text_of(line.at(placed.position)) == "0":
                unset.append(line)
                layout.lines[index] = _with(line, placed.position, None)
        message = f"0 under {placed.heading} is read as a blank, as SAP means it."
        layout.report_lines("note", unset, message, 'For work by nobody, head it "Operators".')
