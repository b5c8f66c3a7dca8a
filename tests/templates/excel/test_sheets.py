from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from taktline.templates.excel.sheets import BODY, Book, Column, sheet_name
from tests.support.drawn_plans import opened


def written(*values):
    book = Book("Test")
    book.sheet("Sheet").table(1, [Column("Value", style=BODY)], [[each] for each in values])
    return opened(book.to_bytes()).active["A"][1:]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2", "@SUM(A1)", "#N/A", "0010"])
def test_text_stays_text(text):
    (cell,) = written(text)
    assert (cell.value, cell.data_type) == (text, "s")


def test_guarding_one_cell_leaves_the_next_of_its_style_alone():
    assert [cell.quotePrefix for cell in written("=1", "plain")] == [True, False]


def test_characters_that_a_workbook_cannot_hold_are_replaced():
    assert written("a\x00b\uffffc\ud800")[0].value == "a\ufffdb\ufffdc\ufffd"


def test_long_text_is_cut_as_excel_counts_it():
    text = written("😀" * 20_000)[0].value
    assert text == "😀" * 16_383 + "…"


def test_a_time_with_a_zone_is_a_date_cell_at_its_wall_clock():
    (cell,) = written(datetime(2027, 1, 4, 8, tzinfo=ZoneInfo("Europe/Paris")))
    assert cell.value == datetime(2027, 1, 4, 8)


@pytest.mark.parametrize(
    ("wanted", "taken", "name"),
    [
        ("S40", [], "S40"),
        ("a/b\\c?d*e[f]g:h", [], "a-b-c-d-e-f-g-h"),
        ("summary", ["Summary"], "summary (2)"),
        ("history", [], "history (2)"),
        ("'Bay'", [], "’Bay’"),
        (" ", [], "Sheet"),
        ("x" * 40, ["x" * 30 + "…"], "x" * 26 + "… (2)"),
    ],
)
def test_sheet_names_are_valid_and_unique(wanted, taken, name):
    assert sheet_name(wanted, taken) == name


def test_an_ampersand_in_a_page_header_is_no_code():
    sheet = Book("Test").sheet("Sheet")
    sheet.print_setup("R&D")
    assert sheet.raw.oddHeader.left.text == "R&&D"


def test_more_print_areas_than_excel_can_list_become_one():
    sheet = Book("Test").sheet("Sheet")
    sheet.print_only([(row, 2, row, 3) for row in range(1, 1001)])
    assert sheet.raw.print_area == "'Sheet'!$B$1:$C$1000"
