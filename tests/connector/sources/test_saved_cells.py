"""Cells and packages as programs other than Excel save them."""

import struct
import zipfile
from datetime import datetime, time, timedelta

import pytest

from taktline.connector.sources.grids import Shown, Unreadable
from taktline.connector.sources.units import UNITS
from tests.connector.sources.test_file_kinds import cells, refusal, written
from tests.connector.sources.test_sources import rewrite
from tests.support.inputs import as_workbook, orders, read, tables


def formatted(folder, column, value, code):
    """The reading of a plant whose one work order has this cell."""
    rows = orders({column: value})
    place = f"{'ABCDEF'[rows[0].index(column)]}2"
    return read(as_workbook(tables(Work_orders=rows), folder, {place: code}))


def test_every_unit_word_counts_in_a_number_format(tmp_path):
    words = [word for word, unit in UNITS.items() if unit != "days"]
    rows = orders(*({"Work order": f"W{n}", "Workload": 120} for n in range(len(words))))
    formats = {f"C{n}": f'0 "{word.title()}"' for n, word in enumerate(words, 2)}
    content = tables(Work_orders=rows, Stations=[["Station", "Cycle time"], ["S1", 400]])
    plant = read(as_workbook(content, tmp_path, formats)).plant
    minutes = {"s": 2, "min": 120, "h": 7200}
    assert [each.workload for each in plant.work_orders] == [minutes[UNITS[w]] for w in words]


@pytest.mark.parametrize(
    ("code", "minutes", "warnings"),
    [('00 "min"', 3, 0), ('0 "min/pc"', 3, 1), ('0 "MH"', 180, 1), ("0.00", 180, 0)],
)
def test_other_words_beside_a_time_get_a_warning(code, minutes, warnings, tmp_path):
    reading = formatted(tmp_path, "Workload", 3, code)
    assert reading.plant.work_orders[0].workload == minutes
    assert [each.severity for each in reading.findings] == ["warning"] * warnings


def test_a_zero_shown_as_a_date_is_no_deadline(tmp_path):
    assert formatted(tmp_path, "Due", 0, "dd/mm/yyyy").plant.work_orders[0].due is None
    assert formatted(tmp_path, "Due", 0, "dd/mm/yyyy hh:mm").plant is None
    assert formatted(tmp_path, "Due", 0, "0").plant.work_orders[0].due == 0


def saved(folder, kind, content):
    path = as_workbook({"S": [[7]]}, folder)
    rewrite(path, b't="n"><v>7</v>', f't="{kind}">{content}'.encode())
    return cells(path)[0]["S"][1][0]


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("inlineStr", "<v>2</v><is><t>2</t></is>", "2"),
        ("inlineStr", "<is><r><t>a</t></r><r><t>b</t></r></is><v>0</v>", "ab"),
        ("inlineStr", "<v>2</v>", "2"),
        ("n", "<is><t>2</t></is><v>2</v>", 2),
        ("n", "<f>1+1</f><v>2.0</v>", 2),
        ("d", "<v>PT1H30M0.000S</v>", time(1, 30)),
        ("d", "<v>P1DT6H</v>", timedelta(hours=30)),
        ("d", "<v>09:59:59.99999979</v>", time(10)),
        ("d", "<v>2027-01-04T23:59:59.99999979</v>", datetime(2027, 1, 5)),
        ("d", "<v>2027-01-04T09:59:59</v>", datetime(2027, 1, 4, 9, 59, 59)),
    ],
)
def test_a_cell_of_an_xlsx(kind, content, expected, tmp_path):
    assert saved(tmp_path, kind, content) == expected


@pytest.mark.parametrize("zero", ["0.0", "0E0", "-0", " 0.00 "])
def test_any_zero_in_place_of_a_result(zero, tmp_path):
    assert isinstance(saved(tmp_path, "n", f"<f>1+1</f><v>{zero}</v>"), Unreadable)


def test_cdata_and_comments_are_no_levels_and_hide_none(tmp_path):
    path = as_workbook({"S": [["abc"]]}, tmp_path)
    rewrite(path, b">abc<", b">" + b"<![CDATA[<]]><!-- -->" * 11_000 + b"<")
    assert cells(path)[0]["S"] == {1: ["<" * 11_000]}
    rewrite(path, b"<sheetData>", b"<a><!-- /> /> -->" * 20_000)
    assert "levels" in refusal(path)


def test_backslashes_in_a_package(tmp_path):
    path = as_workbook(tables(), tmp_path)
    expected = cells(path)
    rewrite(path, b'"xl/workbook.xml"', b'"xl\\workbook.xml"')
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name.replace("/", "\\"), old.read(name))
    assert cells(tmp_path / "new.xlsx") == expected


@pytest.mark.parametrize(
    ("value", "formula", "shown", "expected"),
    [
        (0, "of:=A2", "#N/A", Unreadable),
        (0, "of:=A2", "Err:502", Unreadable),
        (0, "of:=A2", None, Unreadable),
        (0, "of:=A2", "0", 0),
        (90, "", "90 Minuten", "90 minuten"),
        (10, "", "0010", Shown(10, "0010")),
    ],
)
def test_an_ods_with_no_styles_or_marked_errors(value, formula, shown, expected, tmp_path):
    cell = f'office:value-type="float" office:value="{value}" table:formula="{formula}"'
    text = f"<text:p>{shown}</text:p>" if shown else ""
    row = f"<table:table-row><table:table-cell {cell}>{text}</table:table-cell></table:table-row>"
    table = f'<table:table table:name="S">{row}</table:table>'
    with zipfile.ZipFile(tmp_path / "plant.ods", "w") as archive:
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    (found,) = cells(tmp_path / "plant.ods")[0]["S"][1]
    assert expected in (found, type(found))


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_worksheet_of_excel_2_to_4(version, tmp_path):
    def record(kind, layout="", *values):
        data = struct.pack(f"<{layout}", *values)
        return struct.pack("<2H", kind, len(data)) + data

    if version == 2:
        records = [
            record(9, "2H", 2, 16),
            record(4, "2H3xB2s", 0, 0, 2, b"S1"),
            record(3, "2H3xd", 0, 1, 1.5),
        ]
    else:
        records = [
            record(9 + 512 * (version - 2), "3H", 0, 16, 0),
            record(0x204, "4H2s", 0, 0, 0, 2, b"S1"),
            record(0x203, "3Hd", 0, 1, 0, 1.5),
        ]
    path = written(tmp_path, b"".join([*records, record(10)]), "stations.xls")
    assert cells(path)[0] == {"stations": {1: ["S1", 1.5]}}
