"""The links that a row names, each with the type and lag from its entry or the columns beside."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from taktline.connector.cells import links
from taktline.connector.cells.elapsed import by_the_clock
from taktline.connector.cells.links import Lag, link_type, written_links
from taktline.connector.cells.numerals import is_bare_number
from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.plant.order_ids import LinkEntry
from taktline.connector.sources.grids import text_of
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.schema.exports import LINKS
from taktline.model.tables import ConstraintType

_MAY_BE_LAG = re.compile(r"(?i)\b(?:lag|delay|offset|wait(?:ing)?|gap)\b")
_TERMS = ("Link type", "Lag")


class Terms(NamedTuple):
    """A link's type, if one is given, and its least lag."""

    type: ConstraintType | None = None
    lag: Lag = Lag()


_NO_TERMS = Terms()


class LinkTerms:
    """Reads the Link type and Lag columns of one table. `unit` is that of the work's times."""

    def __init__(self, rows: list[Row], unit: str) -> None:
        self._rows, self._unit = rows, unit
        self._bare: dict[Row, None] = {}
        self._read: set[Row] = set()
        self._linked: list[Row] = []
        self._unknown: dict[str, list[Row]] = {"Link type": [], "Lag": []}
        # A column of which no cell makes sense is about something else.
        types = {row.get("Link type", "") for row in rows}
        self._has_types = any(_typed(each) for text in types for each in _split(text))
        self._has_lags = any(re.search(r"\d", row.get("Lag", "")) for row in rows)

    def of(
        self, row: Row, column: str, entries: list[LinkEntry], has_terms: bool
    ) -> Iterator[tuple[LinkEntry, Terms]]:
        """Each link that can be read, with its terms. The others get an error."""
        types = lags = [""] * len(entries)
        if entries:
            self._linked.append(row)
        if has_terms and entries and (row.unread or any(map(row.has, _TERMS))):
            self._read.add(row)
            entries = _with_repeats(row, column, entries)
            types = self._each(row, "Link type", column, len(entries), self._has_types)
            lags = self._each(row, "Lag", column, len(entries), self._has_lags)
        for entry, kind, lag in zip(entries, types, lags, strict=False):
            if not (entry.type or entry.lag or kind or lag):
                yield entry, _NO_TERMS
                continue
            terms = _written_terms(row, column, entry.text, entry.type, entry.lag)
            terms = terms and _joined(row, "Link type", entry, terms, _type_terms(row, kind))
            terms = terms and _joined(row, "Lag", entry, terms, self._lag_terms(row, lag))
            if terms:
                yield entry, terms

    def flag_assumed(self) -> None:
        """Report, once each, what was assumed or not read."""
        message = f"A Lag with no unit is read in {self._unit}, as the work's times are."
        remedy = 'Give the unit in the heading, as in "Lag (days)".'
        flag_once(list(self._bare), "warning", "Lag", message, remedy)
        for column, rows in self._unknown.items():
            message = f"No cell of this column is a {column.lower()}, so it is not read."
            flag_once(rows[:1], "note", column, message)
        self._flag_possible_lags()
        idle = [
            r for r in self._rows if r not in self._read and re.search("[1-9]", r.get("Lag", ""))
        ]
        message = "The row has no link, so this Lag has no effect."
        flag_once(idle, "warning", "Lag", message, "Name its predecessor, or give a Not before.")

    def _flag_possible_lags(self) -> None:
        """A column headed Delay may be the links' lag, or how late the work is."""
        if not self._linked or "Lag" in (mapping := self._linked[0].mapping).columns:
            return
        for at, each in mapping.unread_columns():
            if not _MAY_BE_LAG.search(each.heading.replace("_", " ")):
                continue
            if any(re.search("[1-9]", text_of(row.raw.at(at))) for row in self._linked):
                message = f'"{each.heading}" is not read, so the links have no lag.'
                remedy = 'If it is their lag, head it "Lag". If not, ignore it in the settings.'
                mapping.flag("warning", message, remedy, cell=each.cell, value=each.heading)

    def _each(self, row: Row, column: str, links: str, size: int, is_read: bool) -> list[str]:
        """The cell's text for each of the links, or none after an error."""
        if not is_read and column in row.values:
            self._unknown[column].append(row)
        text = (row.needed(column) or "") if is_read or column == "Lag" else ""
        pieces = _split(text if is_read else "")
        if column == "Lag" and size > 1 and len(pieces) == 1 and text.count(",") == size - 1:
            if size == 2 and re.search(r"\d,\d", text) and "," not in row.text(links):
                message = f'"{text}" may be one lag or two.'
                row.error(column, message, "Give one for each link, with semicolons between.")
                return []
            pieces = [each.strip() for each in text.split(",")]
        if len(pieces) in (1, size):
            return pieces * (size // len(pieces))
        message = f"The row has {size} {links}, but {len(pieces)} entries here."
        row.error(column, message, "Give one for all, or one for each with semicolons between.")
        return []

    def _lag_terms(self, row: Row, text: str) -> Terms | None:
        if not text or means_no_value(text):
            return _NO_TERMS
        mapped = row.mapping.columns["Lag"]
        stated = "h" if mapped.heading == "lag_hr_cnt" else mapped.unit or row.get("Unit")
        lag = _lag(row, text, stated or self._unit) if stated in (None, *UNITS.values()) else None
        if lag is None:
            _refuse_lag(row, "Lag", text, "2 days")
            return None
        if not (lag.is_zero or stated) and is_bare_number(text.lstrip("+-−– ")):
            self._bare[row] = None
        return Terms(lag=lag)


def _split(text: str) -> list[str]:
    """A list's items, blank ones too. A comma between digits may be a decimal mark."""
    return [each.strip() for each in re.split(r";|\r?\n|(?<!\d),|,(?!\d)", text)]


def _with_repeats(row: Row, column: str, entries: list[LinkEntry]) -> list[LinkEntry]:
    """`A; A` beside `SS; FF` is two links, though a list of ids holds each once."""
    by_text, written = {entry.text: entry for entry in entries}, _split(row.text(column))
    is_matched = any(len(_split(row.get(name, ""))) == len(written) for name in _TERMS)
    is_known = by_text.keys() == set(written)
    return [by_text[text] for text in written] if is_matched and is_known else entries


def _typed(text: str) -> tuple[ConstraintType, str] | None:
    """The type in a cell of Link type, and any lag after it, as in `SS+2h`."""
    if kind := link_type(text):
        return kind, ""
    readings = written_links(f"_ {text}")
    return next(
        ((each.type, each.lag) for each in readings if each.type and each.name == "_"), None
    )


def _type_terms(row: Row, text: str) -> Terms | None:
    if not text or means_no_value(text):
        return _NO_TERMS
    if typed := _typed(text):
        return _written_terms(row, "Link type", text, *typed)
    remedy = "Use FS, SS, FF or SF, or put the rule in Constraints."
    row.error("Link type", f'"{text}" is not a type of link.', remedy)
    return None


def _written_terms(
    row: Row, column: str, text: str, kind: ConstraintType | None, written: str
) -> Terms | None:
    if not written:
        return Terms(kind)
    lag = _lag(row, written, "h")
    # A bare number's unit is a setting of MS Project's.
    if lag is None or (written[-1].isdigit() and not lag.is_zero):
        _refuse_lag(row, column, text, "3FS+2 days")
        return None
    return Terms(kind, lag)


def _joined(
    row: Row, column: str, entry: LinkEntry, terms: Terms, beside: Terms | None
) -> Terms | None:
    """A link's terms with those in a column beside it, or None after an error."""
    if beside is None:
        return None
    if terms.type and beside.type not in (None, terms.type):
        row.error(column, f'"{entry.text}" has another type.', "Keep one of the two.")
    elif not (terms.lag.is_zero or beside.lag.is_zero) and terms.lag != beside.lag:
        row.error(column, f'"{entry.text}" has another lag.', "Keep one of the two.")
    else:
        return Terms(terms.type or beside.type, terms.lag if beside.lag.is_zero else beside.lag)
    return None


def _lag(row: Row, text: str, unit: str) -> Lag | None:
    # In Work orders, the Clock is that of the work.
    is_elapsed = row.mapping.table.name == LINKS.name and row.get("Clock") == "elapsed"
    with suppress(CellError):
        cell = by_the_clock(text) if is_elapsed else text
        lag = links.lag(cell, unit, row.mapping.options.decimal_mark)
        return lag if isinstance(lag, Lag) else None
    return None


def _refuse_lag(row: Row, column: str, text: str, example: str) -> None:
    remedy = f"Give it in min, h, days, eh, edays or %, as in {example}."
    row.error(column, f'The lag in "{text}" is not a length of time.', remedy)
