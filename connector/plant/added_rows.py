"""Reading only what a booking table has gained since its last reading, since it grows for ever.

Old rows are known by digests of their raw cells. A row's meaning also depends on the settings, the
plant and the other rows (which may show the date order, say), so the whole table is read again
whenever a row is gone, any of those has changed, or a new row has a finding.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, time
from hashlib import blake2b

from taktline.connector.plant.actuals import actuals_from
from taktline.connector.sources.grids import Cell, Grid, GridRow
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.pipeline import Gathered
from taktline.model.findings import Finding
from taktline.model.plant import Plant
from taktline.model.record import Record
from taktline.model.tables import Actual

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_JOINED_NUMBERS = re.compile(r"\d+(?:[-./,:' ]\d+)+")
_NUMBER = re.compile(r"\d+")
_MONTHS = 12


class RowIndex(Record):
    """A table as it was last read. `rows` are digests, and `findings` all that it had.

    New rows are read together with the `samples`: a row for each of the `forms` that cells have,
    and each row with a finding. Alone, those gave the `sample_reports`. `work_orders` and `serials`
    are the names in the table, and `context` is a digest of all else that the reading went by.
    """

    rows: tuple[str, ...]
    findings: tuple[Finding, ...]
    forms: frozenset[str]
    samples: frozenset[str]
    sample_reports: tuple[Actual, ...]
    work_orders: frozenset[str]
    serials: frozenset[str]
    context: str


def index_of(
    grid: Grid,
    reports: Sequence[Actual],
    findings: Sequence[Finding],
    plant: Plant,
    options: ReadOptions,
) -> RowIndex:
    """The index of a table whose whole reading gave these reports and findings."""
    rows, flagged = grid.rows[1:], _flagged(findings)
    first = {form: row.number for row in reversed(rows) for form in _forms(row)}
    numbers, digests = {*first.values(), *flagged}, [_digest(row.cells) for row in rows]
    samples = {mark for row, mark in zip(rows, digests, strict=True) if row.number in numbers}
    chosen = [row for row, mark in zip(rows, digests, strict=True) if mark in samples]
    index = RowIndex(
        rows=tuple(digests),
        findings=tuple(findings),
        forms=frozenset(first),
        samples=frozenset(samples),
        sample_reports=_read(grid, chosen, plant, options)[0],
        work_orders=frozenset(),
        serials=frozenset(),
        context="",
    )
    return _with_names(index, reports, grid, plant, options)


def added_reports(
    grid: Grid, index: RowIndex, plant: Plant, options: ReadOptions
) -> tuple[list[Actual], RowIndex] | None:
    """The reports in the new rows, and the index with those rows. None if all must be read."""
    if not grid.rows or index.context != _context(index, grid, plant, options):
        return None
    unseen, samples, new, digests = Counter(index.rows), [], [], []
    for row in grid.rows[1:]:
        digests.append(mark := _digest(row.cells))
        if not unseen[mark]:
            new.append(row)
            continue
        unseen[mark] -= 1
        if mark in index.samples:
            samples.append(row)
    if unseen.total() or any(not index.forms.issuperset(_forms(row)) for row in new):
        return None
    if not new:
        return [], index
    reports, findings = _read(grid, [*samples, *new], plant, options)
    count = len(index.sample_reports)
    is_as_before = Counter(reports[:count]) == Counter(index.sample_reports)
    # One finding may stand for several rows, so each new row must also give a report that is known.
    added = list(reports[count:])
    is_sound = len(added) == len(new) and all(each.work_order in plant.work_order for each in added)
    if not (is_as_before and is_sound) or _flagged(findings) & {row.number for row in new}:
        return None
    index = index.model_copy(update={"rows": tuple(digests)})
    return added, _with_names(index, added, grid, plant, options)


def _read(
    grid: Grid, rows: list[GridRow], plant: Plant, options: ReadOptions
) -> tuple[tuple[Actual, ...], tuple[Finding, ...]]:
    part = replace(grid, rows=[*grid.rows[:1], *rows])
    readings, findings = actuals_from(Gathered([part], grid.source), plant, options)
    return tuple(row for each in readings for row in each.rows), findings


def _flagged(findings: Iterable[Finding]) -> set[int]:
    return {int(number) for each in findings for number in _NUMBER.findall(each.cell or "")}


def _with_names(
    index: RowIndex, reports: Sequence[Actual], grid: Grid, plant: Plant, options: ReadOptions
) -> RowIndex:
    names = {
        "work_orders": index.work_orders.union(each.work_order for each in reports),
        "serials": index.serials.union(each.serial for each in reports if each.serial),
    }
    index = index.model_copy(update=names)
    return index.model_copy(update={"context": _context(index, grid, plant, options)})


def _context(index: RowIndex, grid: Grid, plant: Plant, options: ReadOptions) -> str:
    """A name that the plant lacks could come to match any other, so then all its names count."""
    calendar_of = {
        name: plant.station[order.stations[0]].calendar for name, order in plant.work_order.items()
    }
    serials = {each.name for each in plant.serials}
    orders = index.work_orders if index.work_orders <= calendar_of.keys() else calendar_of
    return _digest(
        [
            grid.rows[0].cells,
            options.model_dump_json(),
            plant.timezone,
            [each.model_dump_json() for each in (*plant.shifts, *plant.holidays)],
            [(name, calendar_of[name]) for name in sorted(orders)],
            sorted(index.serials if index.serials <= serials else serials),
            bool(serials),
        ]
    )


def _digest(values: object) -> str:
    return blake2b(repr(values).encode(errors="replace"), digest_size=10).hexdigest()


def _forms(row: GridRow) -> list[str]:
    return [f"{column} {_form(cell)}" for column, cell in enumerate(row.cells)]


def _form(cell: Cell) -> str:
    """What a cell can tell of others: a date order, a decimal mark, a scale, or a time of day."""
    if isinstance(cell, datetime):
        return f"moment {cell.time() == time()}"
    if isinstance(cell, float):
        return f"number {cell.is_integer()} {cell > 0} {cell >= 1} {cell > 1}"
    if not isinstance(cell, str):
        return type(cell).__name__
    if _ISO_DATE.match(cell):
        return f"moment {cell[11:16] in ('', '00:00')}"
    if cell.isdecimal():
        return f"digits {cell.lstrip('0') in ('', '1')}"
    found = _JOINED_NUMBERS.search(cell)
    return _NUMBER.sub(_size, found[0]) if found else "text"


def _size(digits: re.Match[str]) -> str:
    """Whether a number is nought, could be a month, or could be a group of thousands."""
    if len(digits[0]) > len(str(_MONTHS)):
        return "999" if len(digits[0]) == len("999") else "9999"
    return "99" if int(digits[0]) > _MONTHS else str(min(1, int(digits[0])))
