"""Whether cells hold links to a table's rows, and which way they point."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from taktline.connector.cells.links import LINK_TYPE
from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.names import Names, to_half_width
from taktline.connector.tables.judging.words import Side, is_ordinary, is_parent, side_of
from taktline.connector.tables.precedence import topological_order

_SEPARATOR = re.compile(r"[;,\n、]")
_LOOSE_SEPARATOR = re.compile(r"\s+(?:and|y|et|und|e)\s+|[\s+&/|.-]+")
_TYPED = re.compile(rf"(?i)(.{{1,200}}?)[ :(]*(?:(?:{LINK_TYPE})\)?(?: ?[+-]? ?\d.*)?|\+ ?\d.*)")
_SHORT = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]")  # As counts, grades and classes are written too.
_COUNT = re.compile(r"\d{1,3}(?:[.,]\d{1,2})?")
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{2,4}")
_SAMPLE = 40  # So many more unknown entries than ids rule a column out.
_FEWEST_SUCCESSORS = 3


def is_none(text: str) -> bool:
    """Whether the text may say that there is no link."""
    return text in ("0", "") or means_no_value(text) or not text.strip("-–—―ー_./*∅ ")


def word_for_none(texts: Sequence[str], ids: "Ids") -> str | None:
    """A table's own word for no link: what its first or last row has, if that is like no id."""
    for text in (*texts[:1], *texts[-1:]) if texts and not is_none(texts[0]) else ():
        is_word = not any(map(str.isdigit, text)) and (len(text) > 1 or text > "\u2e80")
        if is_word and len(text.split()) < 3 and not any(map(ids.rows_in, [text, *entries(text)])):
            return text if ids.guess(text) is None else None
    return None


def entries(text: str) -> list[str]:
    """The entries of a list, whichever script's commas it has."""
    return [each for part in _SEPARATOR.split(to_half_width(text)) if (each := part.strip())]


class Ids:
    """The rows of a table by id. With `steps`, an id is an order and an operation."""

    def __init__(self, ids: Sequence[str], steps: Sequence[str] = ()) -> None:
        self.count = len(ids)
        self._orders: list[str] = []
        self._rows: dict[str, int] = {}
        for at, name in enumerate(ids):
            if steps:
                name = name or (self._orders[-1] if self._orders else "")
                self._orders.append(name)
                self._rows.setdefault(f"{name}/{steps[at]}", at)
            if name:
                self._rows.setdefault(name, at)
        self._own = list(steps or ids)
        self._names = Names(self._rows)

    def row_of(self, text: str, beside: int | None = None) -> int | None:
        """The row that an id names, or an operation of the order in row `beside`."""
        name = None
        if self._orders and beside is not None:
            name = self._names.find(f"{self._orders[beside]}/{text}")
        name = name or self._names.find(text)
        return None if name is None else self._rows[name]

    def rows_in(self, entry: str, beside: int | None = None) -> list[int]:
        """The rows that an entry names: an id, one with a link type, or several run together."""
        if (row := self.row_of(entry, beside)) is not None:
            return [row]
        readings = [[typed[1]]] if (typed := _TYPED.fullmatch(entry)) else []
        if not _DATE.match(entry):
            readings.append(_LOOSE_SEPARATOR.split(entry.strip("[](){}'\"")))
        if entry.isalpha() and entry.isupper():
            readings.append(list(entry))
        for parts in readings:
            rows = [row for part in parts if (row := self.row_of(part, beside)) is not None]
            if len(rows) == len(parts):
                return rows
        return []

    def guess(self, text: str) -> str | None:
        """The id of which the text may be a slip."""
        return self._names.guess(text)

    def is_within(self, row: int, other: int) -> bool:
        """Whether a row's id extends another's, as 1.2 does 1."""
        return self._own[row].startswith((f"{self._own[other]}.", f"{self._own[other]}-"))

    @cached_property
    def longest(self) -> int:
        """The length of the longest id."""
        return max(map(len, self._rows), default=0)

    @cached_property
    def run_backwards(self) -> bool:
        """Whether the ids mostly fall from row to row, as in a list sorted last first."""
        keys = [re.sub(r"\d+", lambda run: run[0].zfill(12), each) for each in self._own if each]
        is_coded = all(len(each) < 3 or any(map(str.isdigit, each)) for each in self._own)
        return is_coded and 2 * sum(a > b for a, b in pairwise(keys)) > len(keys) - 1


@dataclass
class Links:
    """What a column says: `pairs` of a row and a row that it names.

    `is_plain` says that every cell is one number or letter, which may be an id by chance, and
    `are_counts` that each is a small number, for which that is likely.
    """

    ids: Ids
    heading: str
    pairs: list[tuple[int, int]] = field(default_factory=list)
    unknown: int = 0
    is_plain: bool = True
    are_counts: bool = True

    @classmethod
    def of(cls, ids: Ids, heading: str, cells: Iterable[tuple[int, str]]) -> "Links":
        """The links in the cells, each given with its row."""
        links, is_usual = cls(ids, heading), is_ordinary(heading)
        for row, text in cells:
            if not text or (is_none(text) and ids.row_of(text) is None):
                continue
            is_whole = ids.row_of(text, row) is not None
            listed = [text] if is_whole else entries(text)
            links.is_plain &= bool(_SHORT.fullmatch(text))
            links.are_counts &= bool(_COUNT.fullmatch(text))
            for entry in listed:
                named = ids.rows_in(entry, row)
                links.pairs += [(row, each) for each in named]
                if not named:  # Prose counts for more than a mistyped id does.
                    links.unknown += 1 if len(entry) <= ids.longest + 2 else 2
            is_count = links.is_plain and is_usual and len(links.pairs) > _SAMPLE * 5
            if is_count or links.unknown > _SAMPLE + len(links.pairs):
                break
        return links

    @property
    def are_links(self) -> bool:
        """Whether the contents are links, and not a copy of the id, a parent or a count."""
        pairs = self.pairs
        if not pairs or self.unknown > len(pairs):
            return False
        to_itself = sum(row == other for row, other in pairs)
        if side_of(self.heading):
            return 2 * to_itself <= len(pairs)
        if is_parent(self.heading) or all(self.ids.is_within(*pair) for pair in pairs):
            return False
        if not self.is_plain:
            return 5 * to_itself <= len(pairs) and not (self._is_full and self._has_loop)
        if is_ordinary(self.heading) or self._is_full or 2 * self.unknown > len(pairs):
            return False
        earlier = sum(other < row for row, other in pairs)
        later = len(pairs) - earlier - to_itself
        return not self._has_loop or (len(pairs) > 4 and max(earlier, later) >= 0.8 * len(pairs))

    @property
    def are_spread(self) -> bool:
        """Whether they name rows all over the table. Counts and grades keep to the first ids."""
        named = {other for _, other in self.pairs}
        if not self.are_counts or side_of(self.heading):
            return True
        is_varied = 2 * len(named) >= len(self.pairs)
        return is_varied and 2 * (max(named) + 1) >= self.ids.count - 1

    @property
    def side(self) -> Side | None:
        """Their direction, by the heading's words or else by the order of the rows."""
        if side := side_of(self.heading):
            return side
        if self.ids.run_backwards:
            return None
        if all(other < row for row, other in self.pairs):
            return "Predecessors"
        # Successors are the rarer form, so a link or two to later rows do not show them.
        is_later = all(other > row for row, other in self.pairs)
        return "Successors" if is_later and len(self.pairs) >= _FEWEST_SUCCESSORS else None

    @property
    def reason(self) -> str:
        """Why `side` is as it is."""
        if side_of(self.heading):
            return "its heading says so"
        way = "earlier" if self.side == "Predecessors" else "later"
        return f"all point to {way} rows; were the rows in reverse order, it would be the opposite"

    def ordered(self, side: Side) -> set[tuple[int, int]]:
        """Each link as (first, second), if they are of that side."""
        return {(b, a) if side == "Predecessors" else (a, b) for a, b in self.pairs}

    @property
    def _is_full(self) -> bool:
        """Links leave some row without any."""
        rows = len({row for row, _ in self.pairs})
        return rows + (self.unknown if self.is_plain else 0) >= self.ids.count

    @cached_property
    def _has_loop(self) -> bool:
        links = {(str(row), str(other)) for row, other in self.pairs}
        return len(list(topological_order(links))) < len({end for link in links for end in link})
