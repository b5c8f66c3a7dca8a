"""A total of the work under a label that does not say so, such as `SMV` or `Work content`.

Its time is the sum of those above, and nothing links to it. A task may be so by chance, and
skipping one would lose work, so such a row is left out only if its label gives it away too.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import accumulate

from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.placeholders import means_no_id
from taktline.connector.cells.quantities import WorkingTime, working_time
from taktline.connector.names import fold, id_key
from taktline.connector.sources.grids import Cell, GridRow, text_of
from taktline.connector.tables.mapping import ColumnMapping

_TABLES = ("Tasks", "Work orders")
_TIMES = ("Time", "Workload", "Duration", "Run time")
_LABEL = re.compile(
    r"(?:sub|grand)?(?:total|totale|totaal|totalt|gesamt|summe|summa|soma|somma|suma|sum)"
    r"(?:of)?(?:the)?(?:task|work|standard)?(?:times?|zeit|dauer|content|smv|sam|hours)?"
    r"|smv|sam|twc|(?:work|labou?r)content|throughputtime|overall|razem|celkem|toplam|osszesen"
    r"|yhteensa|jumlah|итого|всего|合计|总计|合計|總計|小计|小計|합계|σ"
)
_SEPARATORS = re.compile(r"[;,\s]+")
_DAY_MINUTES = 480  # Any length will do, since a total of days is in days.
_FEWEST_SUMMED = 2
# How many rows must add up before chance is unlikely: by whether the other ids follow a pattern
# that this one breaks, follow none, or follow one that this one keeps.
_TO_LEAVE_OUT, _TO_WARN_OF_ANY, _TO_WARN_OF_ALIKE = 4, 3, 6


def drop_unlabelled_totals(mapping: ColumnMapping) -> None:
    """Warn of each row that seems to be a total, and remove those that surely are."""
    times = [name for name in mapping.columns if name.partition(":")[0] in _TIMES]
    if mapping.table.name not in _TABLES or not times or len(mapping.rows) <= _FEWEST_SUMMED:
        return
    table, dropped = _Table(mapping, times), set()
    for row, count in table.sums():
        label = table.label(row)
        said = (
            f'The time of "{label}" is the sum of the {count} rows above, and nothing links to it'
        )
        if table.is_surely_total(row, count):
            dropped.add(row.number)
            message = f"{said}. It is taken for a total, and is not counted as work."
            remedy = "If it is work, give it a link, or an id like the others."
            mapping.flag_rows("warning", [row], message, remedy)
        elif table.may_be_total(row, count):
            message = f"{said}. It may be a total, but is counted as work."
            mapping.flag_rows("warning", [row], message, "If it is a total, delete it.")
    mapping.rows = [row for row in mapping.rows if row.number not in dropped]


class _Table:
    def __init__(self, mapping: ColumnMapping, times: list[str]) -> None:
        self._mapping, self._rows, self._times = mapping, mapping.rows, times
        self._key = mapping.columns[mapping.table.columns[0].name].position
        self._columns = {e.position: mapping.table.column(n) for n, e in mapping.columns.items()}
        self._shapes = {row.number: _shape(text_of(row.at(self._key))) for row in self._rows}
        shape, count = Counter(self._shapes.values()).most_common(1)[0]
        self._pattern = shape if count > 1 and 2 * count > len(self._rows) else None

    def sums(self) -> Iterator[tuple[GridRow, int]]:
        """Each last or odd row with no link that sums all work above, or that since such a row."""
        rows = self._rows
        closing = [at for at, row in enumerate(rows) if row is rows[-1] or self._is_odd(row)]
        closing = [at for at in closing if not self._has_links(rows[at])]
        running = [[0, *accumulate(self._minutes(name))] for name in self._times if closing]
        start, totals, summed = 0, 0, [0.0] * len(running)
        for at in closing:
            counts = [
                count
                for its, again in zip(running, summed, strict=True)
                for above, count in (
                    (its[at] - its[start], at - start),
                    (its[at] - again, at - totals),
                )
                if above and math.isclose(above, its[at + 1] - its[at], rel_tol=1e-4)
            ]
            if max(counts, default=0) >= _FEWEST_SUMMED and not self._is_named(rows[at]):
                yield rows[at], max(counts)
                start, totals = at + 1, totals + 1
                summed = [n + its[at + 1] - its[at] for n, its in zip(summed, running, strict=True)]

    def label(self, row: GridRow) -> str:
        return text_of(row.at(self._key)) or next(filter(None, map(text_of, row.cells)))

    def is_surely_total(self, row: GridRow, count: int) -> bool:
        """It says nothing else of itself, and is called a total or is alone in having no link."""
        described = (
            at
            for at, column in self._columns.items()
            if column.kind in ("name", "names", "amounts") and at != self._key
        )
        if any(_says_something(row.at(at)) for at in described):
            return False
        if row.at(self._key) is None or _is_label(row.at(self._key)):
            return True
        is_word = not any(map(str.isdigit, text_of(row.at(self._key))))
        if not (is_word and self._is_odd(row) and count >= _TO_LEAVE_OUT):
            return False
        usual = (each for each in self._rows if not self._is_odd(each))
        return all(self._has_links(each) or self._is_named(each) for each in usual)

    def may_be_total(self, row: GridRow, count: int) -> bool:
        if self._is_odd(row) or any(map(_is_label, row.cells)):
            return True
        return count >= (_TO_WARN_OF_ALIKE if self._pattern else _TO_WARN_OF_ANY)

    def _is_odd(self, row: GridRow) -> bool:
        if self._pattern is None:
            return _is_label(row.at(self._key))
        return self._shapes[row.number] != self._pattern

    def _has_links(self, row: GridRow) -> bool:
        """An operation is a step of the order that it names."""
        linking = ("Predecessors", "Successors", "Operation")
        return any(
            _says_something(row.at(at)) for at, c in self._columns.items() if c.name in linking
        )

    def _is_named(self, row: GridRow) -> bool:
        return id_key(text_of(row.at(self._key))) in self._mentioned

    @cached_property
    def _mentioned(self) -> set[str]:
        """Every word in a cell that may hold links, under a known heading or not."""
        texts = {
            text
            for row in self._rows
            for at, cell in enumerate(row.cells)
            if at != self._key and (at not in self._columns or self._columns[at].kind == "names")
            if (text := text_of(cell)) and text != text_of(row.at(self._key))
        }
        pieces = {piece.strip() for text in texts for piece in re.split("[;,\n]", text)}
        words = {word for text in texts for word in _SEPARATORS.split(text)}
        return {id_key(each) for each in texts | pieces | words if each}

    def _minutes(self, name: str) -> Iterator[float]:
        mapped = self._mapping.columns[name]
        unit = mapped.unit or self._mapping.table.column(name).unit or "s"
        return (_minutes(row.at(mapped.position), unit) for row in self._rows)


@lru_cache(maxsize=4096)
def _minutes(cell: Cell, unit: str) -> float:
    try:
        length = working_time(cell, unit, None) if cell is not None else None
    except (CellError, KeyError):
        return 0
    return length.exact(_DAY_MINUTES) if isinstance(length, WorkingTime) else 0


def _shape(name: str) -> str:
    """What the ids of one series have in common: `T#` for T1 and T10, and `a` for any letter."""
    return "a" if len(name) == 1 and name.isalpha() else re.sub(r"\d[\d.]*", "#", name)


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_LABEL.fullmatch(fold(cell.partition("(")[0])))


def _says_something(cell: Cell) -> bool:
    return cell is not None and text_of(cell) != "0" and not means_no_id(text_of(cell))
