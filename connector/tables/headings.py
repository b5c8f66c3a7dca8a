"""Which column a heading names, and which rows of a grid hold the headings."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from taktline.connector.cells.piece_rates import piece_rate
from taktline.connector.cells.zones import split_zone
from taktline.connector.names import Names, fold, to_half_width
from taktline.connector.sources.grids import Grid, GridRow, text_of
from taktline.connector.sources.options import ColumnSource, ReadOptions
from taktline.connector.sources.units import UNITS
from taktline.model.schema.aliases import (
    CLOCK_HEADINGS,
    SHARED_HEADINGS,
    VAGUE_HEADINGS,
    YIELDING_COLUMNS,
    other_headings,
)
from taktline.model.schema.declaration import Column, Table
from taktline.model.schema.exports import LINKS
from taktline.model.schema.line import TASKS, TIME_OF

NEAR_MISS = 0.8
DATED_KINDS = ("moment", "limit")
# Of two headings for a column, the lower rank wins.
CONFIGURED, OWN_NAME, ALIAS, JUDGED, VAGUE, SHARED = range(6)

_HEADER_DEPTH = 50
_LONGEST_HEADING = 120
_BRACKETED = re.compile(r"(?is)(.+?)[(\[](?:[ie]n )?([^()\[\]]*)[)\]]\W*")
_LAST_WORD = re.compile(r"(?is)(.+?)(?:[ _][ie]n)?[\s_/]([^\W\d_]+)\.?")
_TIME_OF = re.compile(r"(?is)(?:time|tiempo|temps|zeit)(\s*:\s*|[\s_]+)(.+)")
_CHILD_TABLE = re.compile(r"(?i)^(?:work orders|operations)/|\s*\(operations\)$")
_NO_UNIT = re.compile(
    "units?|unidad(?:es)?|unites?|einheit|text[eo]?|id|no|nr|na|number|count|qty|pcs|anzahl|list"
    "|pers|people|persons?|personas|personnes|personen|date|fecha|datum"
)
_DATE_WORDS = ("date", "datum", "fechade", "fecha", "datede")
_TIME_WORDS = ("time", "zeit", "uhrzeit", "horade", "hora", "heurede", "heure")
_VAGUE = frozenset(map(fold, VAGUE_HEADINGS))


class Match(NamedTuple):
    """The column that a heading names, and the text in the place of its unit, if any."""

    column: Column
    rank: int
    unit: str | None = None


class Header(NamedTuple):
    """The headings, and the rows of the grid, from `start` to before `end`, that hold them."""

    texts: list[str]
    matches: list[Match | None]
    start: int = 0
    end: int = 0

    @property
    def columns(self) -> set[str]:
        """The names of the columns found, other than the incidental ones."""
        return {each.column.name for each in self.matches if each and not each.column.is_incidental}

    @property
    def own_columns(self) -> set[str]:
        """Those found by headings that plants and lines do not share."""
        return {match.column.name for match in self.matches if match and match.rank != SHARED}

    @property
    def score(self) -> tuple[int, int]:
        """For choosing a header row: how many columns it names, and then how many units."""
        return len(self.columns), sum(bool(match and match.unit) for match in self.matches)


class Headings:
    """Matches headings to one table's columns. `configured` holds those from the settings.

    `present` names the tables that the input has, of those that a column needs.
    """

    def __init__(self, table: Table, options: ReadOptions, present: Collection[str] = ()) -> None:
        every = [c for c in table.columns + table.extras if not c.needs or c.needs in present]
        self._unread = {
            fold(name): column
            for column in table.columns
            if column.needs and column.needs not in present
            for name in (column.name, *column.aliases, *other_headings(table.name, column.name))
        }
        columns = [each for each in every if not each.name.startswith(TIME_OF)]
        # Kept apart, since "Time: S" and "Time (s)" fold alike.
        self._variants = {c.name.removeprefix(TIME_OF): c for c in every if c not in columns}
        self.variant_names = Names(self._variants)
        self._offered = table.columns
        self._has_variants = table.name == TASKS.name
        given = options.columns.get(table.key, {})
        self.configured = {
            column: ColumnSource(heading=source) if isinstance(source, str) else source
            for column in columns
            if (source := given.get(column.key)) is not None
        }
        self._ignored = {_key(each.removeprefix(f"{table.key}.")) for each in options.ignore}
        self._shared = [
            (column, set(names), {fold(word): at for at, word in enumerate(SHARED_HEADINGS[role])})
            for role, names in YIELDING_COLUMNS.get(table.name, {}).items()
            for column in columns
            if column.name == names[0]
        ]
        self._known: dict[str, Match] = {}
        for column in columns:
            names = (*column.aliases, *other_headings(table.name, column.name))
            keys = [fold(name) for name in names]
            if column.kind in DATED_KINDS:
                stems = [fold(column.name), *keys]
                keys += _with_words(stems, _DATE_WORDS)
                if column.name in CLOCK_HEADINGS:  # ERPNext's "Actual Start Time" has the date too.
                    self._known |= dict.fromkeys(
                        _with_words(stems, _TIME_WORDS), Match(column, VAGUE)
                    )
            self._known |= {key: Match(column, VAGUE if key in _VAGUE else ALIAS) for key in keys}
        for key in map(fold, ("Nombre", "Nom")):
            if "name" in self._known:
                self._known[key] = self._known["name"]
        self._known |= {fold(column.name): Match(column, OWN_NAME) for column in columns}
        for column, its in self.configured.items():
            if its.heading:
                stated = _BRACKETED.fullmatch(its.heading) or _LAST_WORD.fullmatch(its.heading)
                unit = stated[2] if stated and column.unit and fold(stated[2]) in UNITS else None
                self._known[_key(its.heading)] = Match(column, CONFIGURED, unit)

    def match(self, heading: str) -> Match | None:
        """The column that a heading names, if any."""
        if not heading or len(heading) > _LONGEST_HEADING or self.is_ignored(heading):
            return None
        if self._has_variants and (parts := _TIME_OF.fullmatch(heading)):
            is_configured = any(heading == source.heading for source in self.configured.values())
            if not is_configured and ((match := self._variant(parts[2])) or ":" in parts[1]):
                return match
        match = self._known.get(_key(heading))
        is_rate = "runtime" in self._known and not (match and match.rank == CONFIGURED)
        if is_rate and (rate := piece_rate(heading)) and (rate.unit or not match):
            return Match(self._known["runtime"].column, ALIAS, rate.unit)
        if match:
            return match
        bare, zone = split_zone(heading)
        if zone and (match := self.match(bare)) and match.column.kind in DATED_KINDS:
            return match
        if (bare := _CHILD_TABLE.sub("", heading)) != heading:
            return self.match(bare) if fold(bare) not in _VAGUE else None
        if (parts := _BRACKETED.fullmatch(heading)) and (match := self._known.get(fold(parts[1]))):
            return match._replace(unit=parts[2]) if match.column.unit else match
        if (parts := _LAST_WORD.fullmatch(heading)) and fold(parts[2]) in UNITS:
            match = self._known.get(fold(parts[1]))
            return match._replace(unit=parts[2]) if match and match.column.unit else None
        return None

    def is_ignored(self, heading: str) -> bool:
        """Whether the settings say that the column under a heading is not to be read."""
        return bool(self._ignored) and _key(heading) in self._ignored

    def is_spoken_for(self, heading: str) -> bool:
        """Whether a heading is known, though it gives no column of this input."""
        return bool(self.variant_in(heading) or self.table_needed(heading))

    def header(self, texts: list[str], start: int, end: int) -> Header:
        """The texts as headings. Shared headings give the columns that no other does."""
        matches = [self.match(text) for text in texts]
        spare = {
            at: split_unit(text)
            for at, text in enumerate(texts)
            if 0 < len(text) <= _LONGEST_HEADING and not (matches[at] or self.is_ignored(text))
        }
        has_variants = any(map(self.variant_in, texts))
        for column, givers, words in self._shared:
            is_given = any(match and match.column.name in givers for match in matches)
            if is_given or (column.unit and has_variants):
                continue
            found = [
                (words[fold(name)], at) for at, (name, _) in spare.items() if fold(name) in words
            ]
            if found:
                at = min(found)[1]
                unit = spare.pop(at)[1]
                matches[at] = Match(column, SHARED, unit if column.unit else None)
        return Header(texts, matches, start, end)

    def table_needed(self, heading: str) -> str | None:
        """The table without which a heading is not read, if that is why."""
        column = self._unread.get(fold(heading))
        return column.needs if column else None

    def variant_in(self, heading: str) -> str | None:
        """The equipment or model that a heading such as `Time: Robot` names, known or not."""
        parts = _TIME_OF.fullmatch(heading[:_LONGEST_HEADING]) if self._has_variants else None
        if not parts or ":" not in parts[1]:
            return None
        return named[1].strip() if (named := _BRACKETED.fullmatch(parts[2])) else parts[2]

    def _variant(self, text: str) -> Match | None:
        """The column for `Robot A`, `Robot A (min)` or `robot_a_min`."""
        readings: list[tuple[str, str | None]] = [(text, None)]
        if parts := _BRACKETED.fullmatch(text):
            readings.append((parts[1].strip(), parts[2]))
        elif (parts := _LAST_WORD.fullmatch(text)) and fold(parts[2]) in UNITS:
            readings.append((parts[1], parts[2]))
        for name, unit in readings:
            alike = [each for each in self._variants if fold(each) == fold(name)]
            is_clear = len(alike) == 1 and not name.startswith(("(", "["))
            if found := self.variant_names.find(name) or (alike[0] if is_clear else None):
                return Match(self._variants[found], OWN_NAME, unit)
        return None

    def near_miss(self, heading: str, without: set[str]) -> Column | None:
        """The column of which a heading is a typo or a longer name, other than those `without`."""
        heading = heading[:_LONGEST_HEADING]
        words = parts[1] if (parts := _BRACKETED.fullmatch(heading)) else heading
        known = {
            key: match
            for key, match in self._known.items()
            if match.column.name not in without and match.rank != VAGUE and len(key) > 2
            if not match.column.is_incidental or match.column in self._offered
            if match.column not in LINKS.columns
            if match.column.name != "Clock" or key[0] == fold(words)[:1]  # Not "Block".
        }
        near = get_close_matches(fold(words), known, n=1, cutoff=NEAR_MISS)
        if without:  # "Predecessor ids" matters only where there is no Predecessors.
            parts_of = (fold(word) for word in re.split(r"[\W_]+", words))
            near += [
                key
                for key in parts_of
                if key in known
                if not (known[key].column.required or known[key].column.is_incidental)
            ]
        return known[near[0]].column if near else None

    def times_of_day(self, column: Column, heading: str) -> set[str]:
        """The folded headings under which the time of a column of dates may stand."""
        key = fold(split_zone(heading)[0])
        stems = [each for each, match in self._known.items() if match.column is column]
        swapped = {key.replace(day, hour) for day in _DATE_WORDS for hour in _TIME_WORDS}
        swapped |= set(map(fold, CLOCK_HEADINGS.get(column.name, ())))
        return swapped - {key} | set(_with_words([key, *stems], _TIME_WORDS))

    def find(self, grid: Grid) -> Header:
        """The header: the first row, or pair of rows, with the highest score."""
        rows = grid.rows[:_HEADER_DEPTH]
        singles = []
        for index, row in enumerate(rows):
            texts = [text_of(cell) for cell in row.cells]
            singles.append(self.header(texts, index, index + 1))
        best = max(singles, key=lambda each: each.score, default=Header([], []))
        starts = [at for at in (best.start - 1, best.start) if 0 <= at < len(rows) - 1]
        pairs = list(filter(None, (self._pair(rows[at], rows[at + 1], at) for at in starts)))
        # "Due" over "Date" adds no column, yet the lower row is not data.
        longer = [
            pair
            for pair in pairs
            if pair.start == best.start
            and any(
                pair.texts[at] != text or _repeats_unit(text, text_of(rows[pair.end - 1].at(at)))
                for at, text in enumerate(best.texts)
                if best.matches[at] and pair.matches[at]
            )
        ]
        return max([*longer, best, *pairs], key=lambda each: each.score)

    def _pair(self, upper: GridRow, lower: GridRow, start: int) -> Header | None:
        """The headings of two rows, unless the lower one holds values."""
        texts, group = [], ""
        has_units = any(
            fold(text_of(cell)) in UNITS
            and (match := self.match(text_of(upper.at(index))))
            and match.column.unit
            for index, cell in enumerate(lower.cells)
        )
        for index in range(max(len(upper.cells), len(lower.cells))):
            top, bottom = text_of(upper.at(index)), text_of(lower.at(index))
            group = top or group  # A heading over several columns stands in the first.
            is_filler = has_units and (self._is_no_unit(top, bottom) or _repeats_unit(top, bottom))
            if not bottom or bottom == top or is_filler:
                texts.append(top)
                continue
            both = (f"{group} {bottom}", f"{bottom} {group}") if group and fold(bottom) else ()
            text = next(filter(self.match, (*both, bottom)), None)
            if text is None and (above := self.match(top)) and not above.column.is_incidental:
                return None
            texts.append(text or f"{group} {bottom}".strip())
        return self.header(texts, start, start + 2)

    def _is_no_unit(self, top: str, bottom: str) -> bool:
        """Whether this is what a row of units has under a column that holds no time."""
        word = fold(bottom)
        return not word or bool(_NO_UNIT.fullmatch(word) and not self.match(f"{top} {bottom}"))


def split_unit(heading: str) -> tuple[str, str | None]:
    """A heading's name, and its bracketed text or closing unit word, if it has one."""
    if parts := _BRACKETED.fullmatch(to_half_width(heading)):
        return parts[1], parts[2]
    if (parts := _LAST_WORD.fullmatch(heading)) and fold(parts[2]) in UNITS:
        return parts[1], parts[2]
    return heading, None


def _repeats_unit(top: str, bottom: str) -> bool:
    """Whether a cell only says the unit that the heading over it has."""
    unit = UNITS.get(fold(bottom))
    return unit is not None and unit == UNITS.get(fold(split_unit(top)[1] or ""))


def _key(heading: str) -> str:
    return fold(heading) or heading  # The settings may map a heading such as "#".


def _with_words(stems: list[str], words: tuple[str, ...]) -> list[str]:
    return [both for stem in stems for word in words for both in (stem + word, word + stem)]
