"""Lengths of time by the clock, which runs on through nights and weekends: `24 eh`, `2 edays`."""

import re

from taktline.connector.cells.numerals import NUMERAL
from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.quantities import LONGEST_MINUTES, WorkingTime, working_time
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, Shown, text_of

DAY_MINUTES = 24 * 60

_LONGEST_TEXT = 100


def _by_word(spellings: dict[str, str]) -> dict[str, str]:
    return {fold(word): unit for unit, words in spellings.items() for word in words.split()}


# MS Project's elapsed units in English, Spanish, French and German, and words that say "elapsed".
_MARKED = _by_word(
    {
        "min": "em emin emins eminute eminutes mint mé miné fm fmin fminute fminuten",
        "h": "eh ehr ehrs ehour ehours ht hrt hrst horat horast hé hré hrsé heureé heuresé "
        "fh fstd fstunde fstunden",
        "days": "ed edy edys eday edays dt díat díast jé jré jouré joursé ft ftag ftage "
        "Kalendertag Kalendertage",
        "weeks": "ew ewk ewks eweek eweeks semt smé semé fw fwo fwoche fwochen",
        "months": "emo emon emons emonth emonths",
        "": "elapsed calendar clock transcurrido transcurridos transcurrida transcurridas natural "
        "naturales écoulé écoulés écoulée écoulées calendaire calendaires fortlaufend fortlaufende",
    }
)
_WEEKS = _by_word(
    {"weeks": "w wk wks week weeks sem semana semanas semaine semaines wo woche wochen"}
)
_DAYS_IN = {"weeks": 7, "months": 30}
_WORD = re.compile(r"\(?([^\W\d]+)\)?")


class ElapsedTime(WorkingTime):
    """A length that its cell marks as elapsed. Its days have `DAY_MINUTES`."""

    __slots__ = ()


def is_marked_elapsed(cell: Cell) -> bool:
    """Whether a cell holds a number with a word for elapsed time."""
    if not isinstance(cell, str | Shown) or len(text := text_of(cell)) > _LONGEST_TEXT:
        return False
    return any(map(str.isdigit, text)) and any(fold(w) in _MARKED for w in _WORD.findall(text))


def by_the_clock(cell: Cell) -> Cell:
    """A cell of a row whose Clock is elapsed, marked so if it counts weeks, as no other may."""
    is_weeks = isinstance(cell, str) and any(fold(word) in _WEEKS for word in _WORD.findall(cell))
    return f"{cell} elapsed" if is_weeks else cell


def elapsed_time(cell: Cell, unit: str, mark: str | None) -> ElapsedTime:
    """A text's length by the clock; `unit` is that of a bare number, `mark` the decimal mark."""
    text = text_of(cell)
    if isinstance(cell, Shown):  # Its format may round it.
        text, mark = re.sub(NUMERAL, text_of(abs(cell.number)), text, count=1), "."
    plain = _WORD.sub(_unmarked, text).removesuffix("?").strip()
    amount, _, word = plain.removesuffix(".").rpartition(" ")
    days = _DAYS_IN.get(word)
    try:
        length = working_time(f"{amount} days" if days else plain, unit, mark)
    except CellError:
        length = None
    if not isinstance(length, WorkingTime):
        remedy = "Write it as 24 eh, 2 edays or 24 h elapsed."
        raise CellError(f'"{text_of(cell)}" is not a length of time.', remedy)
    elapsed = ElapsedTime(length.minutes, length.days * (days or 1))
    if elapsed.exact(DAY_MINUTES) > LONGEST_MINUTES:
        raise CellError(f'"{text_of(cell)}" is too long a time.', "Check the number and its unit.")
    return elapsed


def _unmarked(word: re.Match[str]) -> str:
    key = fold(word[1])
    return f" {_MARKED.get(key, _WEEKS.get(key, word[1]))}"
