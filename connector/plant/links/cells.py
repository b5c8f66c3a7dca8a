"""The links that a row names, each with the type and lag from its entry or the columns beside."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from taktline.connector.cells.numerals import is_bare_number
from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.cells.quantities import WorkingTime, working_time
from taktline.connector.names import fold
from taktline.connector.plant.order_ids import FINISH_TO_START, LINK_TYPES, LinkEntry
from taktline.connector.sources.grids import address, text_of
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.schema.aliases import CHOICE_NAMES

_NO_LAG = WorkingTime()
_MAY_BE_LAG = re.compile(r"(?i)\b(?:lag|delay|offset|wait(?:ing)?|gap)\b")
_TYPES = {
    fold(word.replace("finish", finish)): name
    for code, name in LINK_TYPES.items()
    for word in (code, f"PR_{code}", name, name.replace("to", ""), f"{name} {code}")
    for finish in ("finish", "end")
} | dict.fromkeys(map(fold, ("precedence", *CHOICE_NAMES["precedence"])), FINISH_TO_START)


class _Terms(NamedTuple):
    type: str = ""
    lag: str = ""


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
        self._has_types = any(fold(each) in _TYPES for text in types for each in _split(text))
        self._has_lags = any(re.search(r"\d", row.get("Lag", "")) for row in rows)

    def lags(
        self, row: Row, column: str, entries: list[LinkEntry], has_terms: bool
    ) -> Iterator[tuple[LinkEntry, WorkingTime]]:
        """Each link that can be planned, with its least lag. The others get an error."""
        beside = [_Terms()] * len(entries)
        if entries:
            self._linked.append(row)
        if has_terms and entries and (row.unread or row.has("Link type") or row.has("Lag")):
            self._read.add(row)
            types = self._each(row, "Link type", column, len(entries), self._has_types)
            lags = self._each(row, "Lag", column, len(entries), self._has_lags)
            beside = list(map(_Terms, types, lags))
        for entry, terms in zip(entries, beside, strict=False):
            own = _entry_lag(row, column, entry)
            if own is None or not self._is_planned(row, terms.type):
                continue
            if (lag := self._lag(row, terms.lag)) is None:
                continue
            if any(own) and any(lag) and own != lag:
                row.error("Lag", f'"{entry.text}" has another lag.', "Keep one of the two.")
            else:
                yield entry, max(own, lag)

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
        for each in mapping.understood:
            if each.column or not _MAY_BE_LAG.search(each.heading.replace("_", " ")):
                continue
            if any(each.heading == name.rpartition(".")[2] for name in mapping.options.ignore):
                continue
            letters = each.cell.rstrip("0123456789")
            at = next(index for index in count() if address(index, 1) == f"{letters}1")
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

    def _is_planned(self, row: Row, text: str) -> bool:
        kind = _TYPES.get(fold(text)) if text and not means_no_value(text) else FINISH_TO_START
        if kind is None:
            remedy = "Use FS, or put the rule in Constraints."
            row.error("Link type", f'"{text}" is not a type of link.', remedy)
        elif kind != FINISH_TO_START:
            _refuse_type(row, "Link type", text, kind)
        return kind == FINISH_TO_START

    def _lag(self, row: Row, text: str) -> WorkingTime | None:
        if not text or means_no_value(text):
            return _NO_LAG
        mapped = row.mapping.columns["Lag"]
        stated = "h" if mapped.heading == "lag_hr_cnt" else mapped.unit or row.get("Unit")
        size = text.lstrip("+- ")
        lag = (
            _length(row, size, stated or self._unit) if stated in (None, *UNITS.values()) else None
        )
        if lag and any(lag) and not stated and is_bare_number(size):
            self._bare[row] = None
        return _checked(row, "Lag", text, lag, text.startswith("-"))


def _split(text: str) -> list[str]:
    """A list's items, blank ones too. A comma between digits may be a decimal mark."""
    return [each.strip() for each in re.split(r";|\r?\n|(?<!\d),|,(?!\d)", text)]


def _refuse_type(row: Row, column: str, text: str, kind: str) -> None:
    message = f'"{text}" is a {kind} link; only finish-to-start is planned.'
    row.error(column, message, "Split the work order where the other may start or end.")


def _entry_lag(row: Row, column: str, entry: LinkEntry) -> WorkingTime | None:
    if entry.type != FINISH_TO_START:
        _refuse_type(row, column, entry.text, entry.type)
        return None
    if not entry.lag or entry.lag == "0":
        return _NO_LAG
    # A bare number's unit is a setting of MS Project's.
    lag = None if entry.lag[-1].isdigit() else _length(row, entry.lag, "h")
    return _checked(row, column, entry.text, lag, entry.sign == "-")


def _length(row: Row, text: str, unit: str) -> WorkingTime | None:
    with suppress(CellError):
        length = working_time(text, unit, row.mapping.options.decimal_mark)
        return length if isinstance(length, WorkingTime) else None
    return None


def _checked(
    row: Row, column: str, text: str, lag: WorkingTime | None, is_negative: bool
) -> WorkingTime | None:
    if lag is None:
        message = f'The lag in "{text}" is not a length of working time.'
        example = "2 days" if column == "Lag" else "3FS+2 days"
        row.error(column, message, f"Give it in min, h or days, as in {example}.")
    elif is_negative and any(lag):
        message = f'"{text}" has a negative lag, and linked work cannot overlap.'
        row.error(column, message, "Remove the lag, or split the earlier work order.")
        return None
    return lag
