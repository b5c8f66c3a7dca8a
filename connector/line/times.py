"""The times of a line, as exact decimals in one unit."""

import re
from decimal import Decimal
from fractions import Fraction

from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.quantities import MINUTES_IN, WorkingTime, working_time
from taktline.connector.names import fold
from taktline.connector.sources.limits import MOST_DECIMALS
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.mapping import ColumnMapping
from taktline.connector.tables.rows import Row, flag_once

_UNIT_AFTER_NUMBER = re.compile(r"[\d.,\s]+([^\W\d]+)\.?")


def time_columns(mapping: ColumnMapping) -> list[str]:
    """The names of the columns of times that a table has, in their declared order."""
    return [c.name for c in mapping.table.columns if c.unit and c.name in mapping.columns]


def headed_unit(tasks: ColumnMapping) -> str:
    """The first unit in the headings of the tasks' times, or else seconds."""
    units = (tasks.columns[name].unit for name in time_columns(tasks))
    return next((unit for unit in units if unit and unit in MINUTES_IN), "s")


def as_decimal(value: Fraction) -> Decimal:
    """Rounded to the most decimals that a line may have, with no trailing zeros."""
    rounded = round(value, MOST_DECIMALS)
    return Decimal(rounded.numerator) / rounded.denominator


def time_in(text: str, unit: str) -> Decimal | None:
    """A time written as in a cell, such as `35,5` or `1 min`, if it is exact in the unit."""
    try:
        length = working_time(text, unit, None)
    except CellError:
        return None
    if not isinstance(length, WorkingTime) or length.days:
        return None
    amount = length.minutes / MINUTES_IN[unit]
    return as_decimal(amount) if amount == round(amount, MOST_DECIMALS) else None


def convert_times(tasks: list[Row], settings: list[Row]) -> str:
    """Put decimals in place of the rows' times, and return their unit."""
    cells = [
        (row, name)
        for rows in (tasks, settings)
        for name in (time_columns(rows[0].mapping) if rows else ())
        for row in rows
        if name in row.values
    ]
    for row, name in cells:
        if any(each.days for each in _lengths(row, name)):
            row.error(name, "A line's day has no set length.", "Give the time in s, min or h.")
            del row.values[name]
    # The Available time is divided before it is used, so any number of decimals will do.
    cells = [(row, name) for row, name in cells if name in row.values and name != "Available time"]
    unit = _unit_given(tasks, cells)
    _note_bare_columns(cells)
    minutes = {each.minutes for row, name in cells for each in _lengths(row, name)}
    if recurring := {each for each in minutes if 10**40 % (each / MINUTES_IN[unit]).denominator}:
        row, name = next(c for c in cells if any(t.minutes in recurring for t in _lengths(*c)))
        message = f"This time is no exact decimal in {unit}, so the line is read in seconds."
        row.flag("note", name, message, f"Give it in {unit} to have results in {unit}.")
        unit = "s"
    amounts = {each: each / MINUTES_IN[unit] for each in minutes}
    exact = {key: as_decimal(x) for key, x in amounts.items() if x == round(x, MOST_DECIMALS)}
    for row, name in cells:
        times = tuple(exact.get(each.minutes) for each in _lengths(row, name))
        if None in times:
            message = f"In {unit}, it has more than {MOST_DECIMALS} decimals, which is the limit."
            row.error(name, message, "Round it; in a formula, use ROUND.")
            del row.values[name]
        else:
            row.values[name] = times[0] if isinstance(row.get(name), WorkingTime) else times
    return unit


def _lengths(row: Row, name: str) -> tuple[WorkingTime, ...]:
    value = row.get(name)
    return (value,) if isinstance(value, WorkingTime) else tuple(value)


def _unit_given(tasks: list[Row], cells: list[tuple[Row, str]]) -> str:
    """The unit in the headings or, if they have none, the finest in the tasks' cells."""
    if not tasks:
        return "s"
    mapping = tasks[0].mapping
    if any(mapping.columns[name].unit for name in time_columns(mapping)):
        return headed_unit(mapping)
    units = {_unit_in(row, name) or "s" for row, name in cells if row.mapping is mapping}
    return next((unit for unit in MINUTES_IN if unit in units), "s")


def _unit_in(row: Row, name: str) -> str | None:
    stated = _UNIT_AFTER_NUMBER.match(row.text(name))
    return UNITS.get(fold(stated[1])) if stated else row.get("Unit")


def _note_bare_columns(cells: list[tuple[Row, str]]) -> None:
    bare: dict[tuple[str, str | None], list[Row]] = {}
    for row, name in cells:
        if not (row.mapping.columns[name].unit or _unit_in(row, name)):
            bare.setdefault((name, row.mapping.table.column(name).unit), []).append(row)
    for (name, unit), rows in bare.items():
        if unit != "s":
            message = f"Bare numbers here are read in {unit}, as the tasks' times are."
            flag_once(rows, "note", name, message, f'Head it "{name} ({unit})" to say so.')
