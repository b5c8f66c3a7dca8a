"""The one way to draw a sheet: safe text and names, shared styles, tables and print set-up."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from typing import Any, Literal, NamedTuple

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

Value = str | int | float | date | datetime | time | None
Align = Literal["left", "center", "right", "centerContinuous"]
BorderSide = tuple[Literal["hair", "dotted", "thin", "medium", "mediumDashed"], str]

FONT = "Calibri"
INK, MUTED, NAVY, RED, WHITE = "1A1A1A", "595959", "1F3552", "B3261E", "FFFFFF"
PALE, RULE, INPUT = "EEF1F5", "BFC5CE", "FFFBE6"
FAINT: BorderSide = ("thin", RULE)
THIN: BorderSide = ("thin", INK)
STRONG: BorderSide = ("medium", NAVY)

DATE = "ddd d mmm yyyy"
DATE_TIME = "ddd d mmm yyyy hh:mm"
HOURS = "0.00"
SIGNED_HOURS = "+0.00;-0.00;0.00"
TEXT = "@"

MAX_TEXT = 32_767
MAX_SHEET_NAME = 31
MAX_PAGE_BREAKS = 1_026
MAX_FORMULA = 8_192
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\\/?*\[\]:\t\r\n]")


@dataclass(frozen=True)
class CellStyle:
    """How a cell looks. Colours are RRGGBB."""

    size: float = 10
    bold: bool = False
    italic: bool = False
    colour: str = INK
    fill: str | None = None
    align: Align | None = None
    wrap: bool = False
    shrink: bool = False
    rotation: int = 0
    number_format: str = "General"
    left: BorderSide | None = None
    right: BorderSide | None = None
    top: BorderSide | None = None
    bottom: BorderSide | None = None

    def replace(self, **changes: Any) -> "CellStyle":
        """A copy with these fields changed."""
        return replace(self, **changes)


PLAIN = CellStyle()
TITLE = CellStyle(size=15, bold=True, colour=NAVY)
REMARK = CellStyle(size=9, colour=MUTED)
HEADER = CellStyle(bold=True, colour=WHITE, fill=NAVY, align="center", wrap=True)
BODY = CellStyle(bottom=FAINT)


class Column(NamedTuple):
    """A column of a plain table; its width is in characters."""

    heading: str
    width: float = 14
    style: CellStyle = BODY


def safe_text(text: str, limit: int = MAX_TEXT) -> str:
    """Text that a workbook can hold, cut to `limit` UTF-16 units, which is how Excel counts."""
    text = _NOT_IN_XML.sub("\ufffd", text)
    units = text.encode("utf-16-le")
    if len(units) <= 2 * limit:
        return text
    return units[: 2 * limit - 2].decode("utf-16-le", "ignore") + "…"


def in_hours(minutes: float) -> float:
    """Minutes as the number for a cell of hours."""
    return round(minutes / 60, 4)


def wrapped_height(text: str, width: float) -> float:
    """The points that text needs when wrapped at so many characters."""
    return 4 + 13.5 * sum(math.ceil(len(line) / width) or 1 for line in text.split("\n"))


def sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """A name that Excel accepts and that differs, whatever the case, from those taken."""
    used = {name.upper().casefold() for name in (*taken, "History")}
    # An apostrophe may not open or close a name, and inside one it trips up print ranges.
    base = _NOT_IN_SHEET_NAME.sub("-", wanted).replace("'", "’").strip() or "Sheet"
    name, number = safe_text(base, MAX_SHEET_NAME), 1
    while name.upper().casefold() in used:
        number += 1
        suffix = f" ({number})"
        name = safe_text(base, MAX_SHEET_NAME - len(suffix)) + suffix
    return name


class Sheet:
    """A worksheet to draw on. Rows and columns count from 1; `raw` is openpyxl's own sheet."""

    def __init__(self, raw: Worksheet) -> None:
        self.raw = raw
        self._style_cache: dict[CellStyle, Any] = {}
        raw.sheet_view.showGridLines = False

    def put(self, row: int, column: int, value: Value = None, style: CellStyle = PLAIN) -> Cell:
        """Write a cell. Text stays text, and a time with a zone is written as its wall clock."""
        cell = self.raw.cell(row, column)
        assert isinstance(cell, Cell), "the cell lies inside a merged range"
        if isinstance(value, str):
            cell.value = safe_text(value) or None
            if value:
                cell.data_type = "s"
        elif isinstance(value, datetime):
            cell.value = value.replace(tzinfo=None)
        elif value is not None:
            cell.value = value
        if isinstance(value, date) and style.number_format == "General":
            style = style.replace(number_format=DATE_TIME if isinstance(value, datetime) else DATE)
        self._apply_style(cell, style)
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # It then stays text when somebody edits the cell, too.
        return cell

    def across(self, row: int, first: int, last: int, value: Value, style: CellStyle) -> None:
        """Write one value over several columns.

        Excel draws the top and bottom lines of a merged range cell by cell, so leave those to
        `style_row`.
        """
        self.put(row, first, value, style)
        if last > first:
            if style.right:
                self.put(row, last, None, style)
            # `merge_cells` would make every covered cell, and search all earlier ranges.
            merged = CellRange(min_col=first, min_row=row, max_col=last, max_row=row)
            self.raw.merged_cells.ranges.add(merged)

    def paragraph(
        self, row: int, last: int, text: str, width: float, style: CellStyle = PLAIN
    ) -> None:
        """Wrap text over the columns up to `last`, which are `width` characters wide together."""
        self.across(row, 1, last, text, style.replace(wrap=True))
        self.height(row, wrapped_height(text, width))

    def link(self, row: int, column: int, sheet: str) -> None:
        """Make a cell lead to the sheet of this name."""
        cell = self.raw.cell(row, column)
        cell.hyperlink = Hyperlink(ref=cell.coordinate, location=f"'{sheet}'!A1")

    def style_row(self, row: int, style: CellStyle) -> None:
        """Set the style of a row's unwritten cells. It wins over that of their columns."""
        self._apply_style(self.raw.row_dimensions[row], style)

    def style_column(self, column: int, style: CellStyle) -> None:
        """Set the style of a column's unwritten cells."""
        self._apply_style(self.raw.column_dimensions[get_column_letter(column)], style)

    def break_pages(self, rows: Sequence[int] = (), columns: Sequence[int] = ()) -> None:
        """End a page after each of these rows and columns, up to Excel's limit on page breaks."""
        self.raw.row_breaks.brk = [Break(id=row) for row in rows[:MAX_PAGE_BREAKS]]
        self.raw.col_breaks.brk = [Break(id=c, max=1_048_575) for c in columns[:MAX_PAGE_BREAKS]]

    def print_only(self, areas: Sequence[tuple[int, int, int, int]]) -> None:
        """Print these areas (top row, left column, bottom row, right column), each on new pages.

        Where they are more than Excel can list, one area that holds them all is printed.
        """
        self.raw.print_area = ",".join(
            f"{get_column_letter(left)}{top}:{get_column_letter(right)}{bottom}"
            for top, left, bottom, right in areas
        )
        if len(self.raw.print_area) > MAX_FORMULA:
            tops, lefts, bottoms, rights = zip(*areas, strict=True)
            self.print_only([(min(tops), min(lefts), max(bottoms), max(rights))])

    def widths(self, widths: Iterable[float], first: int = 1) -> None:
        """Set the widths, in characters, of the columns from `first` on."""
        for column, width in enumerate(widths, first):
            self.raw.column_dimensions[get_column_letter(column)].width = width

    def height(self, row: int, points: float) -> None:
        """Set a row's height, up to the most that Excel allows."""
        self.raw.row_dimensions[row].height = min(points, 409)

    def table(self, top: int, columns: Sequence[Column], rows: Iterable[Sequence[Value]]) -> int:
        """Write a header in row `top` and the rows below it. Returns the last row written."""
        self.widths(column.width for column in columns)
        self.height(top, 30)
        for index, column in enumerate(columns, 1):
            self.put(top, index, column.heading, HEADER.replace(align=column.style.align or "left"))
        last = top
        for last, values in enumerate(rows, top + 1):
            for index, (column, value) in enumerate(zip(columns, values, strict=True), 1):
                self.put(last, index, value, column.style)
        return last

    def freeze(self, rows: int, columns: int = 0) -> None:
        """Keep so many rows and columns in view."""
        self.raw.freeze_panes = f"{get_column_letter(columns + 1)}{rows + 1}"

    def print_setup(
        self,
        title: str,
        *,
        title_rows: int = 0,
        title_columns: int = 0,
        paper: Literal["A4", "A3"] = "A4",
        scale: int | None = None,
        footer: str = "",
    ) -> None:
        """Landscape pages with repeated titles: one page wide, unless a `scale` in % is given."""
        raw = self.raw
        raw.page_setup.orientation = "landscape"
        raw.page_setup.paperSize = {"A4": 9, "A3": 8}[paper]
        raw.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=scale is None)
        raw.page_setup.scale = scale
        raw.page_setup.fitToHeight = 0
        margins = raw.page_margins
        margins.left = margins.right = 0.4
        margins.top = margins.bottom = 0.6
        margins.header = margins.footer = 0.3
        if title_rows:
            raw.print_title_rows = f"1:{title_rows}"
        if title_columns:
            raw.print_title_cols = f"A:{get_column_letter(title_columns)}"
        assert raw.oddHeader is not None
        assert raw.oddFooter is not None
        raw.oddHeader.left.text = _margin_text(title)
        raw.oddHeader.left.font = f"{FONT},Bold"
        raw.oddFooter.left.text = _margin_text(footer)
        raw.oddFooter.right.text = "Page &P of &N"

    def _apply_style(self, cell: Any, style: CellStyle) -> None:
        # openpyxl hashes every part of a style on each assignment, which would take most of the
        # export's time; so each style is assigned once, and its indices are copied from then on.
        if cached := self._style_cache.get(style):
            cell._style = StyleArray(cached)
            return
        cell._style = None
        cell.font = Font(
            name=FONT, size=style.size, bold=style.bold, italic=style.italic, color=style.colour
        )
        if style.fill:
            cell.fill = PatternFill("solid", fgColor=style.fill)
        cell.alignment = Alignment(
            horizontal=style.align,
            vertical="center",
            wrap_text=style.wrap,
            shrink_to_fit=style.shrink,
            text_rotation=style.rotation,
        )
        sides = (style.left, style.right, style.top, style.bottom)
        left, right, top, bottom = (Side(*side) if side else Side() for side in sides)
        cell.border = Border(left=left, right=right, top=top, bottom=bottom)
        cell.number_format = style.number_format
        self._style_cache[style] = StyleArray(cell._style)


class Book:
    """A workbook being built."""

    def __init__(self, title: str) -> None:
        self.raw = Workbook()
        self.raw.remove(self.raw.worksheets[0])
        self.raw.properties.title = safe_text(title)
        self.raw.properties.creator = "Taktline"

    def sheet(self, name: str) -> Sheet:
        """Add a sheet. Add those with fixed names first, so that a clash renames the other."""
        return Sheet(self.raw.create_sheet(sheet_name(name, self.raw.sheetnames)))

    def move_to_end(self, sheet: Sheet) -> None:
        """Make a sheet the last tab."""
        self.raw.move_sheet(sheet.raw.title, len(self.raw.sheetnames))

    def to_bytes(self) -> bytes:
        """The xlsx file."""
        file = io.BytesIO()
        self.raw.save(file)
        return file.getvalue()


def _margin_text(text: str) -> str:
    # "&" opens a code in a page header, and a whole header holds only 255 characters.
    return safe_text(" ".join(text.split()), 100).replace("&", "&&")
