"""Normalising the rows of an ERP export, so that each is one complete record."""

import re
from datetime import date, datetime, time

from taktline.connector.cells import clocks, dates
from taktline.connector.cells.conventions import DATE_KINDS
from taktline.connector.cells.outcomes import CellError
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, GridRow, Unreadable, text_of
from taktline.connector.tables.mapping import ColumnMapping
from taktline.model.wording import listed

LINK_COLUMNS = frozenset({"Predecessors", "Successors", "Link type", "Lag"})

_SIX_DIGITS = re.compile(r"(\d\d)(\d\d)(\d\d)")
_MARKED = re.compile(r"(.{1,60}?) ?(?:(?<= )(A)|\*)")  # Primavera's actual and constrained dates.
_RANGE = re.compile(r"(?i)\s+(?:-|to|until|al?|au|bis)\s+|\s*(?:–|—|\.\.+)\s*")
_SECOND_DATES = {
    "Work orders": {"Actual start": "Planned start", "Actual end": "Planned end"},
    "Holidays": {"Until": "Date"},
    "Absences": {"Until": "From"},
}
_TELLING = ("Successors", "Run time", "Also needs", "Assigned to")  # Though they are incidental.
_SAP_CREW = ("anzzl", "numberofcapacities")


def normalise_rows(mapping: ColumnMapping, clock_columns: dict[str, int]) -> None:
    """Rewrite the mapping's rows. `clock_columns` gives each date column's column of times."""
    for name, index in clock_columns.items():
        at = mapping.columns[name].position
        mapping.rows = [_with(row, at, _joined(row.at(at), row.at(index))) for row in mapping.rows]
    if (key := mapping.table.columns[0]).name in mapping.columns and key.required:
        _join_continuations(mapping)
        _fill_in_children(mapping)
    _clear_unset_crews(mapping)
    _share_date_columns(mapping)


def cells_of(mapping: ColumnMapping, name: str, rows: list[GridRow]) -> list[Cell]:
    """A column's cells, or its part of them where they hold a date with a mark, or two dates."""
    at = mapping.columns[name].position
    cells = [row.at(at) for row in rows]
    if mapping.table.column(name).kind not in DATE_KINDS:
        return cells
    is_second = next(n for n, each in mapping.columns.items() if each.position == at) != name
    parts = {cell: _date_parts(cell) for cell in cells if isinstance(cell, str)}
    if "Until" not in mapping.columns or mapping.columns["Until"].position != at:
        parts = {cell: its for cell, its in parts.items() if _MARKED.fullmatch(cell)}
    return [
        parts[cell][is_second]
        if isinstance(cell, str) and cell in parts
        else (cell, None)[is_second]
        for cell in cells
    ]


def _date_parts(text: str) -> tuple[str, str | None]:
    """The date, and a second one: the same if it is marked as actual, or the end of a range."""
    if (marked := _MARKED.fullmatch(text)) and dates.looks_like_date(marked[1]):
        return marked[1], marked[1] if marked[2] else None
    ends = _RANGE.split(text[:100])
    is_range = len(ends) == 2 and all(map(dates.looks_like_date, ends))
    return (ends[0], ends[1]) if is_range else (text, None)


def _share_date_columns(mapping: ColumnMapping) -> None:
    """Where a column's cells hold a second date, the column for that one reads them too."""
    for second, first in _SECOND_DATES.get(mapping.table.name, {}).items():
        if second in mapping.columns or not (mapped := mapping.columns.get(first)):
            continue
        cells = {row.at(mapped.position) for row in mapping.rows}
        if any(isinstance(cell, str) and _date_parts(cell)[1] for cell in cells):
            mapping.columns[second] = mapped


def telling_positions(mapping: ColumnMapping) -> list[int]:
    """The columns in which a value makes a row one of the table."""
    return [
        mapped.position
        for name, mapped in mapping.columns.items()
        if name in _TELLING or not mapping.table.column(name).is_incidental
    ]


def _with(row: GridRow, index: int, cell: Cell) -> GridRow:
    cells = row.cells + [None] * (index + 1 - len(row.cells))
    cells[index] = cell
    return GridRow(row.number, cells)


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


def _join_continuations(mapping: ColumnMapping) -> None:
    """A row that holds only list values adds them to the row above."""
    key = mapping.columns[mapping.table.columns[0].name].position
    positions = telling_positions(mapping)
    lists = {
        mapped.position
        for name, mapped in mapping.columns.items()
        # A station alone in a row is more likely the title of the rows below.
        if mapping.table.column(name).kind in ("names", "amounts") and name != "Station"
    }
    # With a type or lag of its own, a link needs a row of its own, under the id above.
    at_of = {name: mapped.position for name, mapped in mapping.columns.items()}
    has_terms = not at_of.keys().isdisjoint(("Link type", "Lag"))
    own = {at for name, at in at_of.items() if has_terms and name in LINK_COLUMNS}
    ids = [key, *(at for name, at in at_of.items() if name == "Operation")]
    rows: list[GridRow] = []
    joined: list[GridRow] = []
    links: list[GridRow] = []
    for row in mapping.rows:
        filled = [at for at in positions if row.at(at) is not None] if row.at(key) is None else []
        if not (rows and filled and lists.issuperset(filled)):
            rows.append(row)
            continue
        joined.append(row)
        if not own.isdisjoint(filled):
            cells = [cell if at in own else None for at, cell in enumerate(row.cells)]
            link = GridRow(row.number, cells)
            for at in ids:
                link = _with(link, at, rows[-1].at(at))
            links.append(link)
        for at in (at for at in filled if at not in own):
            cells = [cell for cell in (rows[-1].at(at), row.at(at)) if cell is not None]
            broken = next((cell for cell in cells if isinstance(cell, Unreadable)), None)
            rows[-1] = _with(rows[-1], at, broken or "; ".join(map(text_of, cells)))
    mapping.rows = sorted(rows + links, key=lambda row: row.number) if links else rows
    mapping.flag_rows("note", joined, "This row continues the lists of the row above.")


def _fill_in_children(mapping: ColumnMapping) -> None:
    """An operation with no order belongs to the order above, and shares what only orders have."""
    if "Operation" not in mapping.columns:
        return
    key_name = mapping.table.columns[0].name
    key, step = mapping.columns[key_name].position, mapping.columns["Operation"].position
    parents: dict[int, GridRow] = {}
    parent = None
    for index, row in enumerate(mapping.rows):
        if row.at(key) is not None:
            parent = row if row.at(step) is not None else None
        elif parent and row.at(step) is not None:
            parents[index] = parent
    children = [mapping.rows[index] for index in parents]
    # What was reported of one operation says nothing of the next.
    products = ("Serial", "Variants", *(["Quantity"] if "Run time" in mapping.columns else []))
    shared = {
        name: at
        for name, (at, *_) in mapping.columns.items()
        if name in (key_name, "Station", "Not before", "Due", *products)
        if all(child.at(at) is None for child in children)
    }
    for index, above in parents.items():
        for at in shared.values():
            mapping.rows[index] = _with(mapping.rows[index], at, above.at(at))
    message = f"This operation takes its {listed(shared)} from the order above."
    mapping.flag_rows("note", children, message)


def _clear_unset_crews(mapping: ColumnMapping) -> None:
    """SAP writes 0 for a crew that nobody entered, which here would mean work done by nobody."""
    mapped = mapping.columns.get("Operators")
    if mapped and fold(mapped.heading) in _SAP_CREW:
        unset = []
        for index, row in enumerate(mapping.rows):
            if text_of(row.at(mapped.position)) == "0":
                unset.append(row)
                mapping.rows[index] = _with(row, mapped.position, None)
        message = f"0 under {mapped.heading} is read as a blank, as SAP means it."
        mapping.flag_rows("note", unset, message, 'For work by nobody, head it "Operators".')
