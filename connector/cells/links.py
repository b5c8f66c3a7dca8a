"""A link as project tools write it, such as `3SS+2h` or `A10: FS -1d`, and its lag."""

import re
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple

from taktline.connector.cells.elapsed import ElapsedTime, elapsed_time, is_marked_elapsed
from taktline.connector.cells.numerals import NUMERAL, is_bare_number, number
from taktline.connector.cells.outcomes import Assumed, CellError
from taktline.connector.cells.quantities import WorkingTime, working_time
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, Shown, text_of
from taktline.model.schema.aliases import CHOICE_NAMES, LINK_CODES
from taktline.model.tables import ConstraintType

LINK_TYPE = "|".join(code for codes in LINK_CODES.values() for code in codes)

_MOST_PERCENT = 10_000
_MINUS = ("-", "−", "–")
_TYPES = {fold(word): kind for kind in LINK_CODES for word in (kind, *CHOICE_NAMES[kind])}
_AMOUNT = r"\d+(?:[.,]\d+)? ?[^\d,]*?(?:(?<=[^\W\d]) ?\d+ ?[^\W\d]+)?"
_TYPED = re.compile(
    rf"(?i)(?P<name>.{{1,200}}?)(?P<gap> ?:? ?(?P<open>\()?(?:PR_)?)(?P<code>{LINK_TYPE}) ?"
    rf"(?P<lag>(?:[-+−–]|(?<= )) ?{_AMOUNT})?(?(open)\))"
)
_UNTYPED = re.compile(rf"(?P<name>.{{1,200}}?) ?(?P<lag>\+ ?{_AMOUNT})")
_PERCENT = re.compile(rf"(?i)({NUMERAL}) ?(e|f)?%\??")


class Lag(NamedTuple):
    """A length of time, or a per cent of the earlier work's. Either may be negative."""

    length: WorkingTime = WorkingTime()
    percent: Fraction = Fraction(0)
    is_elapsed: bool = False

    @property
    def is_zero(self) -> bool:
        """Whether it is no lag at all."""
        return not (self.percent or any(self.length))


class WrittenLink(NamedTuple):
    """An id with a type, a lag or both. `whole` is the id, if the type's letters may be its own."""

    name: str
    type: ConstraintType | None
    lag: str
    whole: str | None = None


def written_links(text: str) -> list[WrittenLink]:
    """The ways to read an entry as more than an id. Only the known ids can tell which is meant."""
    readings = []
    if typed := _TYPED.fullmatch(text):
        whole = None if typed["gap"] else typed["name"] + typed["code"]
        kind = _TYPES[fold(typed["code"])]
        readings.append(WrittenLink(typed["name"], kind, typed["lag"] or "", whole))
    if "+" in text and (untyped := _UNTYPED.fullmatch(text)):
        readings.append(WrittenLink(untyped["name"], None, untyped["lag"]))
    return readings


def link_type(text: str) -> ConstraintType | None:
    """The type of link that a word or an abbreviation names, if any."""
    return _TYPES.get(fold(text))


def lag(cell: Cell, unit: str, mark: str | None) -> Lag | Assumed:
    """A lag; `unit` is that of a bare number, and `mark` the decimal mark."""
    sign, size = _signed(cell)
    if share := _PERCENT.fullmatch(text_of(size)):
        percent = number(share[1], "." if isinstance(size, Shown) else mark)
        if percent > _MOST_PERCENT:
            raise CellError(f"{text_of(cell)} is too long a lag.", "Check the number.")
        return Lag(percent=sign * percent, is_elapsed=bool(share[2]))
    try:
        read = (elapsed_time if is_marked_elapsed(size) else working_time)(size, unit, mark)
    except CellError as error:
        if not isinstance(size, str) or is_bare_number(size):
            raise
        remedy = "Write it as 2 h, -1 day, 50% or 24 eh."
        raise CellError(f'"{text_of(cell)}" is not a length of time.', remedy) from error
    length = read.value if isinstance(read, Assumed) else read
    assert isinstance(length, WorkingTime)
    signed = WorkingTime(sign * length.minutes, sign * length.days)
    value = Lag(signed, is_elapsed=isinstance(length, ElapsedTime))
    return read._replace(value=value) if isinstance(read, Assumed) else value


def _signed(cell: Cell) -> tuple[int, Cell]:
    """1 or -1, and the cell without its sign."""
    if isinstance(cell, Shown):
        return -1 if cell.number < 0 else 1, Shown(abs(cell.number), cell.text.lstrip("+-−– "))
    if isinstance(cell, int | float) and cell < 0:
        return -1, -cell
    if isinstance(cell, timedelta) and cell < timedelta():
        return -1, -cell
    if isinstance(cell, str) and cell.startswith(("+", *_MINUS)):
        return 1 if cell[0] == "+" else -1, cell[1:].lstrip()
    return 1, cell
