"""The raw cells of a column to values of its declared kind."""

import re
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta

from taktline.connector.cells import clocks, counts, dates, links, numerals, percents, zones
from taktline.connector.cells.conventions import DATE_KINDS, Conventions
from taktline.connector.cells.elapsed import elapsed_time, is_marked_elapsed
from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.cells.placeholders import means_no_id, means_no_value, read_as_blank
from taktline.connector.cells.quantities import WorkingTime, working_time
from taktline.connector.names import Names, clean_text, fold, to_half_width
from taktline.connector.sources.grids import Cell, Unreadable, text_of
from taktline.connector.sources.units import UNITS
from taktline.model.schema.declaration import Column
from taktline.model.wording import listed

_ERROR_TEXT = re.compile(
    r"#[¡¿]?(?:REF|VALUE|VALOR|VALEUR|WERT|BEZUG|DIV/0|NUM|NOMBRE|ZAHL|NULL?|NULO|NAME|NOM|SPILL"
    r"|CALC|ÜBERLAUF|ERROR)[!?]|#(?:N/A|N/D|NV)|Err:\d{3}|#{3,}"
)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # How exports keep a spreadsheet from dropping zeros.
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d+)?[Ee]\+\d\d")
_LIST = re.compile(r"[;\r\n]")
_COMMA_AFTER_AMOUNT = re.compile(r"(:\s*\d+)\s*,(?![\d.,]*\d\s*(?:[;,\r\n]|$))")
_SERIALS_OF_OUR_TIME = (40_000, 60_000)
_ID_KINDS = ("name", "names", "amounts")


def parse_column(
    column: Column, cells: Sequence[Cell], units: Sequence[str], conventions: Conventions
) -> list[object]:
    """For each cell its value, None if it is blank, an Assumed value or a CellError.

    `units` gives each row's unit for a bare number. Equal cells share one value.
    """
    known: dict[object, object] = {}
    values: list[object] = []
    for cell, unit in zip(cells, units, strict=True):
        key = cell, unit, type(cell)
        if key not in known:
            try:
                known[key] = _parse(column, cell, unit, conventions)
            except CellError as error:
                known[key] = error.with_traceback(None)
        values.append(known[key])
    return values


def _parse(column: Column, cell: Cell, unit: str, conventions: Conventions) -> object:
    if isinstance(cell, Unreadable):
        raise CellError(cell.message, cell.remedy)
    if isinstance(cell, str):
        cell = clean_text(quoted[1] if (quoted := _TEXT_FORMULA.fullmatch(cell)) else cell) or None
    if cell is None or (column.kind in DATE_KINDS and dates.is_no_date(cell)):
        return None
    if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell):
        raise CellError(f"The cell shows the error {cell}.", "Correct the formula behind it.")
    if isinstance(cell, str) and column.kind not in ("text", *_ID_KINDS):
        cell = to_half_width(cell)
    if isinstance(cell, str) and _is_placeholder(column, cell):
        return read_as_blank(cell)
    match str(column.kind):
        case "choice":
            return _choice(text_of(cell), column)
        case "choices":
            pieces = re.split(r"[\s;,/+]+", text_of(cell))
            return tuple(_choice(piece, column) for piece in pieces if piece)
        case "duration":
            is_elapsed = column.may_be_elapsed and is_marked_elapsed(cell)
            read = elapsed_time if is_elapsed else working_time
            return read(cell, unit, conventions.decimal_mark)
        case "lag":
            return links.lag(cell, unit, conventions.decimal_mark)
        case "durations":
            return _durations(cell, unit, conventions)
        case "limit":
            return _limit(cell, unit, conventions)
        case kind:
            return _PARSERS[kind](cell, conventions)


def _is_placeholder(column: Column, text: str) -> bool:
    if column.required or column.kind == "text":
        return False
    if column.kind in _ID_KINDS:  # A reference is checked later, when the ids are known.
        return not column.refers_to and means_no_id(text)
    return means_no_value(text)


def _name(cell: Cell) -> str:
    remedy = "Format the column as text, and type the id again."
    if isinstance(cell, date | time | timedelta):
        raise CellError("The spreadsheet has turned this id into a date or a time.", remedy)
    text = text_of(cell)
    if _ROUNDED_ID.fullmatch(text):
        raise CellError(f"The spreadsheet has rounded this id to {text}.", remedy)
    return text


def _pieces(text: str) -> list[str]:
    return [piece.strip() for piece in _LIST.split(text) if piece.strip()]


def _names(cell: Cell) -> tuple[str, ...]:
    """Commas are left in: only the known names can tell whether one is a separator."""
    return tuple(dict.fromkeys(_pieces(_name(cell))))


def _amounts(cell: Cell, conventions: Conventions) -> tuple[tuple[str, int], ...]:
    amounts = []
    for piece in _pieces(_COMMA_AFTER_AMOUNT.sub(r"\1;", _name(cell))):
        name, colon, amount = piece.rpartition(":")
        if colon:
            amounts.append((name.strip(), numerals.whole(amount.strip(), conventions.decimal_mark)))
        else:
            amounts.append((piece, 1))
    return tuple(amounts)


def _choice(text: str, column: Column) -> str:
    key, choices = fold(text), column.choices
    others = {fold(word): choice for word, choice in column.choice_aliases.items()}
    for choice in choices:
        is_spelt = key.removesuffix("s") == fold(choice).removesuffix("s") != ""
        if is_spelt or choice in (UNITS.get(key), others.get(key)):
            return choice
    remedy = f"{Names(choices).hint(text)}Use one of: {listed(choices, most=None)}."
    raise CellError(f'"{text}" is not one of the choices.', remedy)


def _crew(cell: Cell, conventions: Conventions) -> object:
    if isinstance(cell, date):
        remedy = 'Write a range as "2 to 3".'
        raise CellError("The spreadsheet has turned this crew into a date.", remedy)
    return numerals.crew(cell, conventions.decimal_mark)


def _durations(cell: Cell, unit: str, conventions: Conventions) -> tuple[WorkingTime, ...]:
    """A comma before a space is a separator; between digits it is part of a number."""
    pieces = _pieces(re.sub(r",\s", ";", cell)) if isinstance(cell, str) else [cell]
    lengths = []
    for piece in pieces:
        length = working_time(piece, unit, conventions.decimal_mark)
        if isinstance(length, Assumed):
            raise CellError("This is a date, not a list of times.", "Write it as 9; 8; 7.")
        lengths.append(length)
    return tuple(lengths)


def _moment(cell: Cell, conventions: Conventions) -> date | Assumed:
    when = dates.moment(cell, conventions.date_order)
    return zones.in_zone(when, cell, conventions.zone) if conventions.zone else when


def _limit(cell: Cell, unit: str, conventions: Conventions) -> object:
    if dates.looks_like_date(cell):
        return _moment(cell, conventions)
    remedy = "Write a date as 2027-01-31, or a working time from the start as 16 h."
    if number := dates.serial(cell):
        if unit in ("h", "days"):
            when = _moment(cell, conventions)
            if isinstance(when, Assumed):
                return when
            message = f"{text_of(cell)} is read as the date {when}, which has lost its format."
            return Assumed(when, "note", message, "Format the column as dates.")
        if _SERIALS_OF_OUR_TIME[0] <= number < _SERIALS_OF_OUR_TIME[1]:
            message = (
                f"{text_of(cell)} may be a time in {unit}, or a date that has lost its format."
            )
            raise CellError(message, remedy)
    try:
        return working_time(cell, unit, conventions.decimal_mark)
    except CellError as error:
        is_number = numerals.is_bare_number(cell)
        raise CellError(error.message, error.remedy if is_number else remedy) from None


_PARSERS: dict[str, Callable[[Cell, Conventions], object]] = {
    "text": lambda cell, _: text_of(cell),
    "name": lambda cell, _: _name(cell),
    "names": lambda cell, _: _names(cell),
    "amounts": _amounts,
    "whole": lambda cell, conventions: numerals.whole(cell, conventions.decimal_mark),
    "number": lambda cell, conventions: numerals.amount(cell, conventions.decimal_mark),
    "share": lambda cell, conventions: counts.share(cell, conventions.decimal_mark),
    "percent": lambda cell, its: percents.percent(cell, its.decimal_mark, its.wholes),
    "counts": lambda cell, _: counts.counts(cell),
    "ranges": lambda cell, _: counts.ranges(cell),
    "crew": _crew,
    "date": lambda cell, conventions: dates.day(cell, conventions.date_order),
    "moment": _moment,
    "clock": lambda cell, _: clocks.clock(cell),
    "weekdays": lambda cell, conventions: clocks.weekdays(cell, conventions.weeks),
    "clock ranges": lambda cell, _: clocks.clock_ranges(cell),
}
