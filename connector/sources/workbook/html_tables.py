"""The tables of a web page, as sheets."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from html.parser import HTMLParser

from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell, text_of
from taktline.connector.sources.limits import LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Budget, check
from taktline.connector.sources.workbook.html_cells import Formats
from taktline.connector.sources.workbook.package import DEEPEST, Attributes
from taktline.connector.sources.workbook.sheets import Merged, Sheet

_TITLES = ("caption", "h1", "h2", "h3", "h4", "h5", "h6")
_BREAKS = ("br", "p", "div", "li")
_GROUPS = ("thead", "tbody", "tfoot")
_SPACE = re.compile(r"\s+")
_NUMBERED = re.compile(r"^\w+ \d+: ")  # LibreOffice's "Sheet 1: Stations".
_NUMBER = re.compile(r"\d[\d.,:]* ?\w*")
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_WIDEST_SPAN = 1_000  # As in browsers.
_HEADING_ROWS = 5


@dataclass
class _Table:
    """A table while it is read. `cell` holds the attributes of the cell that is open."""

    sheet: Sheet
    number: int = 0
    index: int = 0
    width: int = 0
    taken_until: dict[int, int] = field(default_factory=dict)  # The last row spanned, by column.
    cell: Attributes | None = None
    text: str = ""
    inner: Cell = None
    is_in_row: bool = False
    has_th: bool = False


def read_html(text: str, formats: Formats, headings: Container[str], budget: Budget) -> list[Sheet]:
    """A sheet for each table, named by its title if it has one.

    `headings` are the folded names that a column may have. Raises EOFError if the page stops
    inside a table.
    """
    page = _Page(formats, headings, budget)
    page.feed(text)
    if page.open or page.rawdata.startswith("<!--"):
        raise EOFError
    return [each.sheet for each in page.done]


class _Page(HTMLParser):
    def __init__(self, formats: Formats, headings: Container[str], budget: Budget) -> None:
        super().__init__()
        self.formats, self.headings, self.budget = formats, headings, budget
        self.open: list[_Table] = []
        self.done: list[_Table] = []
        self.by_headings: dict[tuple[str, ...], _Table] = {}
        self.by_width: dict[int, _Table] = {}
        self.unknown_by_width: dict[int, _Table] = {}  # Their headings may be in another language.
        self.title = self.within = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self.open[-1] if self.open else None
        if tag == "table":
            check(len(self.open), DEEPEST, "levels of tables")
            self.open.append(_Table(Sheet(_NUMBERED.sub("", self.title.strip()), self.budget)))
            self.budget.sheets -= 1  # It counts once it proves to be a sheet of its own.
            self.budget.add_cells(1)
            self.title = self.within = ""
        elif table and tag in ("td", "th"):
            self._end_cell(table)
            if not table.is_in_row:
                self._begin_row(table)
            table.cell = {key: value or "" for key, value in attrs}
            table.has_th |= tag == "th" and table.number == 1
        elif table and tag == "tr":
            self._begin_row(table)
            if _HIDDEN.search(dict(attrs).get("style") or ""):
                table.sheet.hide_row(table.number)
        elif tag in ("style", "script"):
            self.within = tag
        elif tag in _TITLES:
            self.within, self.title = "title", ""
        if table and tag in _BREAKS:
            self._add(table, "\n")

    def handle_endtag(self, tag: str) -> None:
        table = self.open[-1] if self.open else None
        if tag in ("style", "script", *_TITLES):
            self.within = ""
        if not table:
            return
        if tag in ("td", "th", "tr", *_GROUPS):
            self._end_cell(table)
            table.is_in_row &= tag in ("td", "th")
        elif tag == "caption":
            table.sheet.name, self.title = self.title.strip(), ""
        elif tag in _BREAKS:
            self._add(table, "\n")
        elif tag == "table":
            self._end_table()
        while tag in ("body", "html") and self.open:
            self._end_table()

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        if tag in ("style", "script", *_TITLES):
            self.within = ""

    def handle_data(self, data: str) -> None:
        if self.within == "style":
            self.formats.add(data)
        elif self.within != "script":
            data = _SPACE.sub(" ", data)
            if self.within == "title":
                self.title = (self.title + data)[:100]
            if self.open:
                self._add(self.open[-1], data)

    def _add(self, table: _Table, text: str) -> None:
        if table.cell is not None and (table.text or text.strip()):
            table.text += text
            check(len(table.text), LONGEST_TEXT, "characters in one cell")

    def _begin_row(self, table: _Table) -> None:
        self._end_cell(table)
        table.number, table.index, table.is_in_row = table.number + 1, 0, True

    def _end_cell(self, table: _Table) -> None:
        if (tag := table.cell) is None:
            return
        first = table.index
        while table.taken_until.get(table.index, 0) >= table.number:
            table.index += 1
        across, down = _span(tag, "colspan", _WIDEST_SPAN), _span(tag, "rowspan", MOST_ROWS)
        index, bottom = table.index, table.number + down - 1
        check(index + 1, MOST_COLUMNS, "columns in a sheet")
        self.budget.add_cells(index - first + (across if down > 1 else 0))
        self.budget.add_text(len(table.text))
        text = "\n".join(filter(None, (" ".join(each.split()) for each in table.text.split("\n"))))
        is_inner = table.inner is not None and text == text_of(table.inner)
        value = self.formats.value(text, tag)
        table.sheet.put(table.number, index, table.inner if is_inner and value == text else value)
        if across > 1 or down > 1:
            table.sheet.merge(Merged(table.number, bottom, index, index + across - 1))
        if down > 1:
            table.taken_until |= dict.fromkeys(range(index, index + across), bottom)
        table.index += across
        table.width = max(table.width, table.index)
        table.cell, table.text, table.inner = None, "", None

    def _end_table(self) -> None:
        table = self.open.pop()
        self._end_cell(table)
        table.sheet.merged = [  # A span ends with its table.
            each._replace(bottom=min(each.bottom, table.number)) for each in table.sheet.merged
        ]
        rows: list[list[Cell]] = [
            [each for each in row if each is not None] for row in table.sheet.rows.values()
        ]
        outer = self.open[-1] if self.open and self.open[-1].cell is not None else None
        if not rows:
            self.title = self.title or table.sheet.name
        elif outer and self._is_one_cell(rows, outer):
            self._add(outer, "\n" + "\n".join(" ".join(map(text_of, row)) for row in rows) + "\n")
            outer.inner = rows[0][0]
        else:
            self._keep(table, rows)

    def _is_one_cell(self, rows: list[list[Cell]], outer: _Table) -> bool:
        """Whether a nested table only arranges the text of the cell around it."""
        if len(rows) == 1 and len(rows[0]) == 1:
            return True
        is_list = len(rows) == 1 or all(len(row) == 1 for row in rows)
        is_in_record = outer.number in outer.sheet.rows or (outer.width > 1 and outer.sheet.rows)
        return bool(is_list and is_in_record and not self._known(rows[0]))

    def _known(self, row: list[Cell]) -> int:
        return sum(fold(re.split(r"[(\[]", text_of(each))[0]) in self.headings for each in row)

    def _keep(self, table: _Table, rows: list[list[Cell]]) -> None:
        """Reports break a list into a table for each page, or put its headings in one apart."""
        known = next((row for row in rows[:_HEADING_ROWS] if self._known(row) > 1), None)
        top = tuple(map(text_of, known or rows[0]))
        is_headed = known is not None or table.has_th or self._known(rows[0]) == table.width
        # Headings are never numbers, so such a first row is a record.
        is_records = not is_headed and len(top) > 1 and any(map(_NUMBER.fullmatch, top))
        earlier = self.by_headings.get(top)
        if not (earlier or is_headed):
            earlier = self.by_width.get(table.width)
            if is_records and not earlier:
                earlier = self.unknown_by_width.get(table.width)
        if earlier and (is_records or _is_same_title(earlier.sheet.name, table.sheet.name)):
            earlier.sheet.extend(table.sheet, earlier.number)
            earlier.number += table.number
            return
        table.sheet.may_continue = bool((earlier and known) or (is_records and self.by_width))
        self.budget.add_sheet()
        self.done.append(table)
        if is_headed or len(top) > 1:
            self.by_headings[top] = table
        if is_headed:
            self.by_width[table.width] = table
        elif len(top) > 2 and not is_records:
            self.unknown_by_width[table.width] = table


def _is_same_title(earlier: str, later: str) -> bool:
    """Titles that differ only by a page number are one title."""
    return not later or re.sub(r"\d", "", later) == re.sub(r"\d", "", earlier)


def _span(tag: Attributes, name: str, most: int) -> int:
    digits = re.match(r"\s*(\d{1,9})", tag[name]) if name in tag else None
    return min(max(int(digits[1]), 1), most) if digits else 1
