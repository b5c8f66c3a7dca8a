"""The time in a table of work whose headings do not say which column it is."""

import re

from taktline.connector.cells.elapsed import elapsed_time, is_marked_elapsed
from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.quantities import working_time
from taktline.connector.names import fold
from taktline.connector.sources.grids import text_of
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.headings import split_unit
from taktline.connector.tables.judging.sample import MOST, Sample
from taktline.connector.tables.judging.settings import choice_of
from taktline.connector.tables.judging.words import is_ordinary
from taktline.model.schema.aliases import SHARED_COLUMNS

_CREWS = ("Operators", "Min operators", "Max operators")
_TIMES_TRIED = 200
_NUMBER = re.compile(r"\d+[.,]\d+")


def judge_time(sample: Sample, name: str) -> None:
    """Find the column of times, to be read as `name`."""
    table = sample.mapping.table
    if not sample.lacks(name):
        return
    meant = {
        at: sample.headings.near_miss(sample.heading(at), set())
        for at in sample.unknown()
        if is_time(sample, at)
    }
    times = SHARED_COLUMNS[table.name]["time"]
    fits = [at for at, column in meant.items() if not column or column.name in times]
    with_unit = [at for at in fits if _has_unit(sample, at)]
    fits = with_unit or [at for at in fits if not is_ordinary(sample.heading(at))]
    if len(fits) > 1:
        sample.ask_which(name, fits, "holds the times")
    elif fits:
        at, column = fits[0], meant[fits[0]]
        _take_time(sample, at, column.name if column else name, is_named=bool(column))


def is_time(sample: Sample, index: int) -> bool:
    """Whether most cells are lengths of time, and not the rows' running numbers."""
    texts = sample.texts(index)[:_TIMES_TRIED]
    if len(texts) > 2 and all(map(str.isdecimal, texts)) and len(texts[-1]) < 10:
        first = int(texts[0][:10])
        if first in (1, 10) and texts == [str(first * (at + 1)) for at in range(len(texts))]:
            return False
    count = 0
    for row in sample.rows[:_TIMES_TRIED]:
        try:
            read = elapsed_time if is_marked_elapsed(cell := row.at(index)) else working_time
            count += cell is not None and bool(read(cell, "h", None))
        except CellError:
            count += bool(_NUMBER.fullmatch(text_of(row.at(index))))  # 1,250 is ambiguous.
    return count >= MOST * len(texts)


def _take_time(sample: Sample, index: int, name: str, is_named: bool) -> None:
    heading = sample.heading(index)
    unit = _unit_in(heading)
    column = sample.mapping.table.column(name)
    has_own = (its := sample.headings.configured.get(column)) and its.unit
    is_foreign = unit is not None and fold(unit) not in UNITS
    if name == "Duration" and not is_named and sample.position(*_CREWS) is not None:
        message = f'The column "{heading}" holds times, and nothing shows if a crew shortens them.'
        readings = [
            ("it is the time that the crew takes", sample.setting("Duration", index)),
            ("it is the time of one operator alone", sample.setting("Workload", index)),
        ]
    elif is_foreign and not has_own and name != "Time":  # A line's times need only be alike.
        message = f'The column "{heading}" holds times, but "{unit}" is not a known unit.'
        units = ("s", "min", "h", "days")
        readings = [(f"they are in {each}", sample.setting(name, index, each)) for each in units]
    else:
        reason = "it is the one column of times"
        if is_foreign and not has_own:
            reason += f', taken to be in {column.unit} since "{unit}" is not a known unit'
        sample.assume(index, name, reason, None if is_foreign else unit)
        return
    sample.flag("error", index, message, choice_of(readings), name)
    sample.mapping.unusable.add(name)


def _unit_in(heading: str) -> str | None:
    """What stands in a unit's place, or else a unit word anywhere, as in "Days needed"."""
    words = (each for each in re.findall(r"[^\W\d_]{3,}", heading) if fold(each) in UNITS)
    stated = split_unit(heading)[1]
    return stated if fold(stated or "") in UNITS else next(words, stated)


def _has_unit(sample: Sample, index: int) -> bool:
    stated = _unit_in(sample.heading(index))
    cells = filter(None, sample.texts(index)[:_TIMES_TRIED])
    return fold(stated or "") in UNITS or all(text[-1].isalpha() for text in cells)
