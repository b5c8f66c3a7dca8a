from decimal import Decimal

import pytest
from openpyxl.utils import get_column_letter

from taktline.templates.excel.sheets import Book
from taktline.templates.excel.timed_tasks import (
    HEADER_ROW,
    Headings,
    TimedTask,
    TimeMarker,
    draw_timed_tasks,
)


def drawn(tasks, horizon, marks):
    book = Book("")
    rows = [TimedTask(name, "S", Decimal(start), Decimal(end)) for name, start, end in tasks]
    headings = Headings("", "", "Station", "s")
    draw_timed_tasks(book.sheet("Bars"), headings, rows, Decimal(horizon), marks)
    return book.raw["Bars"]


def bar(sheet, index):
    """The bar's first column, and the one after its last."""
    row = HEADER_ROW + 1 + index
    first = min(cell.column for cell in sheet[row] if cell.fill.fill_type)
    merged = (m.max_col for m in sheet.merged_cells if (m.min_row, m.min_col) == (row, first))
    return first, next(merged, first) + 1


def test_bars_meet_a_mark_exactly_and_the_shortest_stay_visible_on_their_side():
    tasks = [
        ("long", 0, 3337),
        ("before", 3336, 3337),
        ("after", 3337, 3338),
        ("last", 9999, 10000),
    ]
    sheet = drawn(tasks, 10000, [TimeMarker(Decimal(3337), "Second", major=True)])
    (border,) = (cell.column for cell in sheet[3] if cell.value == "Second")
    assert bar(sheet, 0) == (5, border)
    assert bar(sheet, 1) == (border - 1, border)
    assert bar(sheet, 2) == (border, border + 1)
    before, whole = (
        sum(sheet.column_dimensions[get_column_letter(each)].width for each in range(5, stop))
        for stop in (border, bar(sheet, 3)[1])
    )
    assert before / whole == pytest.approx(0.3337, abs=0.002)
