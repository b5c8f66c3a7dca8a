"""Stage 3: the raw cells of a column to values of its kind."""

import re
from collections.abc import Callable, Sequence
from datetime import date

from taktline.connector import dates, quantities
from taktline.connector.grids import Cell, Unreadable, text_of
from taktline.connector.names import Names, fold
from taktline.connector.quantities import UNITS, CellError, WorkingTime
from taktline.model.columns import Column, Kind

_ERROR_TEXT = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
_LIST = re.compile(r"[;\r\n]")
_COMMA_AFTER_AMOUNT = re.compile(r"(:\s*\d+)\s*,(?!\d+\s*(?:[;,\r\n]|$))")
_DATE_SERIALS = 30_000  # From 1982 on; as hours, this is some fifteen years of work.


def parse_column(column: Column, cells: Sequence[Cell], units: Sequence[str]) -> list[object]:
    """For each cell its value, None if it is blank, or a CellError.

    `units` gives each row's unit for a bare number.
    """
    values: list[object] = []
    for cell, unit in zip(cells, units, strict=True):
        try:
            values.append(None if cell is None else _parse(column, cell, unit))
        except CellError as error:
            values.append(error)
    return values


def _parse(column: Column, cell: Cell, unit: str) -> object:
    if isinstance(cell, Unreadable):
        raise CellError(cell.message, cell.remedy)
    if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell):
        raise CellError(f"The cell shows the error {cell}.", "Correct the formula behind it.")
    match column.kind:
        case "choice":
            return _choice(text_of(cell), column.choices)
        case "duration":
            return quantities.working_time(cell, unit)
        case "limit":
            return _limit(cell, unit)
        case kind:
            return _PARSERS[kind](cell)


def _name(cell: Cell) -> str:
    if isinstance(cell, date):
        remedy = "Format the column as text, and type the id again."
        raise CellError("The spreadsheet has turned this id into a date.", remedy)
    return text_of(cell)


def _pieces(text: str) -> list[str]:
    return [piece.strip() for piece in _LIST.split(text) if piece.strip()]


def _names(cell: Cell) -> tuple[str, ...]:
    """Commas are left in: only the known names can tell whether one divides."""
    return tuple(dict.fromkeys(_pieces(_name(cell))))


def _amounts(cell: Cell) -> tuple[tuple[str, int], ...]:
    amounts = []
    for piece in _pieces(_COMMA_AFTER_AMOUNT.sub(r"\1;", _name(cell))):
        name, colon, amount = piece.rpartition(":")
        amounts.append((name.strip(), quantities.whole(amount.strip())) if colon else (piece, 1))
    return tuple(amounts)


def _choice(text: str, choices: tuple[str, ...]) -> str:
    key = fold(text)
    for choice in choices:
        if (
            key.removesuffix("s") == fold(choice).removesuffix("s") != ""
            or UNITS.get(key) == choice
        ):
            return choice
    remedy = f"{Names(choices).hint(text)}Use one of: {', '.join(choices)}."
    raise CellError(f'"{text}" is not one of the choices.', remedy)


def _limit(cell: Cell, unit: str) -> date | WorkingTime:
    if dates.looks_like_date(cell):
        return dates.moment(cell)
    remedy = "Write a date as 2027-01-31, or a working time from the start as 16 h."
    is_long = unit in ("h", "days") and quantities.is_bare_number(cell)
    if is_long and quantities.number(cell) >= _DATE_SERIALS:
        raise CellError(f"{text_of(cell)} looks like a date that has lost its format.", remedy)
    try:
        return quantities.working_time(cell, unit)
    except CellError as error:
        raise CellError(error.message, remedy) from None


_PARSERS: dict[Kind, Callable[[Cell], object]] = {
    "text": text_of,
    "name": _name,
    "names": _names,
    "amounts": _amounts,
    "whole": quantities.whole,
    "number": lambda cell: float(quantities.number(cell)),
    "date": dates.day,
    "moment": dates.moment,
    "clock": dates.clock,
    "weekdays": dates.weekdays,
    "clock ranges": dates.clock_ranges,
}
