import re
import struct
import zipfile
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook
from openpyxl.utils.datetime import MAC_EPOCH

from taktline.connector.sources import limits
from taktline.connector.sources.dispatch import read_grids
from taktline.connector.sources.grids import Shown, Unreadable
from taktline.connector.sources.options import ReadOptions
from taktline.model.findings import InputError
from taktline.model.schema.plant import PLANT_TABLES
from tests.connector.sources.samples import KINDS
from tests.connector.sources.test_sources import rewrite
from tests.support.inputs import as_csv, as_workbook, read, tables

FILES = Path(__file__).with_name("files")


def cells(source, **options):
    findings = []
    grids = read_grids(source, PLANT_TABLES, ReadOptions(**options), findings)
    return {grid.name: dict(grid.rows) for grid in grids}, findings


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        cells(source, **options)
    return str(caught.value)


def written(folder, content, name="work_orders.csv"):
    (folder / name).write_bytes(content)
    return folder / name


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_cell_in_a_misnamed_workbook(kind, tmp_path):
    content = (FILES / f"kinds.{kind}").read_bytes()
    sheets, notes = cells(written(tmp_path, content))
    assert [[*row, None][1] for row in sheets["Kinds"].values()] == [each[2] for each in KINDS]
    assert isinstance(sheets["Errors"][1][0], Unreadable)
    assert sheets["Merged"] == {1: ["Title"], 2: ["S1", "A"], 3: ["S1", "B"], 5: [None, "C"]}
    assert 'row 3 and column B of "Merged"' in notes[0].message
    assert 'the sheet "Old"' in notes[1].message
    assert "cut short" in refusal(written(tmp_path, content[: len(content) // 2]))


def test_a_binary_workbook(tmp_path):
    def record(kind, layout="", *values, tail=b""):
        data = struct.pack(f"<{layout}", *values) + tail
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(data)]) + data

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def links(*kinds):
        each = (f'<Relationship Id="{k}" Type="x/{k}" Target="{k}.bin"/>' for k in kinds)
        return f"<Relationships>{''.join(each)}</Relationships>"

    styles = [record(44, "H", 164, tail=text("0000")), record(617)]
    sheet = [
        *(record(0, "I8x", 0), record(7, "3I", 0, 0, 0), record(2, "3I", 1, 1, 10 << 2 | 2)),
        *(record(0, "I8x", 1), record(5, "2Id", 1, 0, 1.5), record(11, "2IB", 2, 0, 23)),
        record(176, "4I", 0, 1, 0, 0),
    ]
    parts = {
        "[Content_Types].xml": "",
        "_rels/.rels": links("officeDocument"),
        "_rels/officeDocument.bin.rels": links("worksheet", "styles", "sharedStrings"),
        "officeDocument.bin": record(156, "8x", tail=text("worksheet") + text("Data")),
        "sharedStrings.bin": record(19, "x", tail=text("S1")),
        "styles.bin": b"".join([*styles, record(47, "2H", 0, 0), record(47, "2H", 0, 164)]),
        "worksheet.bin": b"".join(sheet),
    }
    with zipfile.ZipFile(tmp_path / "plant.xlsb", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    first, second = cells(tmp_path / "plant.xlsb")[0]["Data"].values()
    assert first == ["S1", Shown(10, "0010")]
    assert [*second[:2], second[2].text] == ["S1", 1.5, "#REF!"]


def test_the_1904_date_system(tmp_path):
    book = load_workbook(path := as_workbook({"S": [[datetime(2027, 1, 4)]]}, tmp_path))
    book.epoch = MAC_EPOCH
    book.save(path)
    assert cells(path)[0]["S"] == {1: [datetime(2027, 1, 4)]}


def test_a_zero_saved_in_place_of_a_result_is_no_value(tmp_path):
    path = as_workbook({"S": [["=1+1"]]}, tmp_path)
    rewrite(path, b"<v />", b"<v>0</v>")
    assert isinstance(cells(path)[0]["S"][1][0], Unreadable)
    rewrite(path, b'fullCalcOnLoad="1"', b"")
    assert cells(path)[0]["S"] == {1: [0]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        "Week 1, hall 2, line 3, v4\nWork order;Workload\n0010;1,5\né;2,5",
        'sep=:\r\nWork order:Workload\r\n="0010":1,5\r\né:2,5\r\n',
        "Work order\tWorkload\t\r0010\t1,5\t\ré\t2,5\t\r",
        "Work order|Workload\n----------\n0010|1,5\né|2,5",
        'Work order,Workload\n"=""0010""","1,5"\n\né,"2,5"',
    ],
)
def test_text_whatever_its_name(text, encoding, tmp_path):
    sheets, findings = cells(written(tmp_path, text.encode(encoding), "export.xls"))
    rows = list(sheets["export"].values())[-3:]
    assert rows == [["Work order", "Workload"], ["0010", "1,5"], ["é", "2,5"]]
    assert not findings


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Mécano", "cp1252"), ("Mécano", "cp850"), ("Skrzydło", "cp1250"), ("Крыло", "cp1251")],
)
def test_a_code_page_is_guessed_aloud_unless_it_is_set(word, encoding, tmp_path):
    path = written(tmp_path, word.encode(encoding))
    sheets, (finding,) = cells(path)
    assert encoding in finding.message
    assert cells(path, encoding=encoding) == (sheets, []) == ({"work_orders": {1: [word]}}, [])
    assert "no encoding" in refusal(path, encoding="cp0")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"<html><p>Sign in", "no table"),
        (b'<?xml version="1.0"?><a/>', "XML"),
        (b"\1\2\3", "nor CSV"),
    ],
)
def test_other_kinds_of_file(content, words, tmp_path):
    assert words in refusal(written(tmp_path, content, "plant.xls"))


def test_a_folder_or_a_list_of_mixed_files(tmp_path):
    expected = read(as_csv(tables(), tmp_path)).plant
    (tmp_path / "stations.csv").unlink()
    as_workbook({"Sheet1": tables()["Stations"]}, tmp_path).rename(tmp_path / "stations.xlsx")
    paths = sorted(tmp_path.iterdir())
    for name in ("~$stations.xlsx", ".~lock.stations.csv#", "areas.csv.tmp", "Thumbs.db"):
        written(tmp_path, b"\1", name)
    for reading in (read(tmp_path), read(paths)):
        assert (reading.plant, reading.findings) == (expected, ())
    written(tmp_path, b"", "areas.csv")
    assert read(tmp_path).plant is None


def test_frames_as_pandas_types_them():
    columns = {
        "a": pd.Categorical(["x", None]),
        "b": pd.array([0.1, None], dtype="Float32"),
        "c": pd.to_datetime(["2027-01-04 06:00+01:00", None]),
        "d": [Decimal("1.250"), [10.0, 20.0]],
    }
    rows = cells({"work_orders": pd.DataFrame(columns, index=["A", "B"])})[0]["work_orders"]
    assert rows[1][0] == "Work order"
    assert rows[2] == ["A", "x", 0.1, datetime.fromisoformat("2027-01-04 05:00Z"), 1.25]
    assert rows[3] == ["B", None, None, None, "10; 20"]


def test_formatting_a_huge_merge_and_a_far_cell_make_no_rows(tmp_path):
    path = as_workbook({"S": [["a"]]}, tmp_path)
    blank = "".join(f'<row r="{n}"><c r="A{n}" s="0"/></row>' for n in range(2, 20_000))
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    merge = '<mergeCells><mergeCell ref="A1:XFD1048575"/></mergeCells>'
    rewrite(path, b"</sheetData>", (blank + far + merge).encode())
    assert cells(path)[0]["S"] == {1: ["a"], 1_048_576: [None] * 16_383 + [1]}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b">abc<", b">" + b"x" * 40_000 + b"<", "characters in one cell"),
        (b'<row r="1"', b'<row r="1048577"', "rows"),
        (b'r="A1"', b'r="ZZZ1"', "columns"),
        (b"<sheetData>", b"<a>" * 20_000, "levels"),
        (b"<sheetData>", b'<a b="' + b"x" * 3_000_000, "one XML tag"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "damaged"),
    ],
    ids=range(6),
)
def test_a_workbook_beyond_the_limits(old, new, words, tmp_path):
    rewrite(path := as_workbook({"S": [["abc"]]}, tmp_path), old, new)
    assert words in refusal(path)


def test_sizes_are_refused_before_anything_is_read(tmp_path):
    content = bytearray(as_workbook(tables(), tmp_path).read_bytes())
    stated_size = re.search(b"PK\1\2", content).start() + 24
    struct.pack_into("<I", content, stated_size, limits.MOST_UNPACKED_BYTES)
    path = written(tmp_path, content)
    assert "when unpacked" in refusal(path)
    with path.open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    assert "100,000,000 bytes" in refusal(path)


def test_a_huge_repeat_count(tmp_path):
    path = written(tmp_path, (FILES / "kinds.ods").read_bytes())
    rewrite(path, b"<table:table-row ", b'<table:table-row table:number-rows-repeated="99999999" ')
    assert "cells" in refusal(path)


def test_the_limit_on_cells_from_both_sides(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MOST_CELLS", 4)
    assert cells(written(tmp_path, b"a,b\nc,d"))[0]["work_orders"][2] == ["c", "d"]
    assert "more than 4 cells" in refusal(written(tmp_path, b"a,b\nc,d\ne"))


def test_a_stray_zero_byte_is_not_taken_for_utf_16(tmp_path):
    assert "Line 2" in refusal(written(tmp_path, b"Work order,Workload\nA\0,1\n"))
