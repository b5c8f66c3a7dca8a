import subprocess
import sys
import zipfile
from datetime import timedelta

import pandas as pd
import pytest

from tests.support.inputs import EVERY_TABLE, as_csv, as_frames, as_workbook, orders, read, tables


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda content: b"", "empty"),
        (lambda content: content[: len(content) // 2], "cut short"),
        (lambda content: b"%PDF-1.7", "not an xlsx"),
        (lambda content: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_a_file_that_is_no_workbook(damage, words, tmp_path):
    path = as_workbook(tables(), tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    (finding,) = read(path).findings
    assert finding.source == "plant.xlsx"
    assert words in finding.message


def test_a_missing_file_and_an_empty_folder(tmp_path):
    assert "no such file" in read(tmp_path / "none.xlsx").findings[0].message
    assert "no CSV file" in read(tmp_path).findings[0].message
    (tmp_path / "works.xlsx").touch()
    assert 'Did you mean "works.xlsx"?' in read(tmp_path / "works").findings[0].remedy


def test_cell_formats_decide_ids_and_lengths_of_time(tmp_path):
    rows = orders(
        {"Work order": 10, "Workload": 1.5},
        {"Work order": 10.1, "Workload": timedelta(hours=30)},
        {"Workload": 0.0625},
        {"Workload": 1.26},
    )
    formats = {"A2": "0000", "A3": "0.00", "C2": "h:mm", "C4": "h:mm", "C5": "0.0"}
    plant = read(as_workbook(tables(Work_orders=rows), tmp_path, formats)).plant
    workloads = {order.name: order.workload for order in plant.work_orders}
    assert workloads == {"0010": 2160, "10.10": 1800, "C": 90, "D": 75.6}


def test_formulas_count_by_their_saved_value(tmp_path):
    rows = orders({"Workload": "=1+1", "Setup": '=""'}, {"Setup": "#REF!"})
    path = as_workbook(tables(Work_orders=rows), tmp_path)
    found = [(each.cell, each.value) for each in read(path).findings]
    assert found == [("C2", "=1+1"), ("D2", '=""'), ("D3", "#REF!")]
    path = as_workbook(tables(Work_orders=rows[:2]), tmp_path)
    rewrite(path, b"<f>1+1</f><v />", b"<f>1+1</f><v>2</v>")
    rewrite(path, b'<c r="D2">', b'<c r="D2" t="str">')
    assert read(path).plant.work_orders[0].workload == 120


def test_a_wrong_stored_size_hides_no_rows(tmp_path):
    path = as_workbook(tables(), tmp_path)
    rewrite(path, b'ref="A1:C3"', b'ref="A1:A1"')
    assert list(read(path).plant.work_order) == ["A", "B"]


def test_whatever_is_not_read_is_named(tmp_path):
    rows = [
        ["Week 1"],
        [],
        [None, "Order", "Station", "Work", "Colour"],
        [None, "A", "S1", 1, 2, 3],
    ]
    content = tables(Work_orders=rows, Notes=[["Ask stores"]], Areas=[["Area", "Capacity"]])
    reading = read(as_workbook(content | {"Read me": [["Help"]]}, tmp_path))
    assert list(reading.plant.work_order) == ["A"]
    found = [(each.severity, each.cell) for each in reading.findings]
    assert found == [("note", None), ("note", None), ("note", "E3"), ("warning", "F4")]


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ","), ("cp1252", ";"), ("utf-16", "\t")]
)
def test_csv_dialects(encoding, delimiter, tmp_path):
    plant = read(as_csv(EVERY_TABLE, tmp_path, encoding, delimiter)).plant
    assert plant is not None
    assert plant == read(as_frames(EVERY_TABLE)).plant


@pytest.mark.parametrize(("row", "words"), [("C,S1,1,5", "more cells"), ('"C,S1,1', "Row 4")])
def test_a_csv_row_that_would_shift_or_swallow_cells(row, words, tmp_path):
    with (as_csv(tables(), tmp_path) / "work_orders.csv").open("a") as file:
        file.write(row)
    (finding,) = read(tmp_path).findings
    assert (finding.severity, finding.source) == ("error", "work_orders.csv")
    assert words in finding.message


def test_typed_frames():
    stations = pd.DataFrame({"station": [1], "cycle_time": [8], "start": pd.to_datetime(["2027"])})
    work = pd.DataFrame(
        {"work_order": [1, 2], "duration": pd.to_timedelta(["1h", "2h"]), "predecessors": [None, 1]}
    )
    plant = read({"stations": stations, "work_orders": work.set_index("work_order")}).plant
    assert [(order.name, order.duration) for order in plant.work_orders] == [("1", 60), ("2", 120)]
    assert (plant.constraints[0].first, str(plant.stations[0].start)) == ("1", "2027-01-01")
    (finding,) = read({"stations": stations, "work_orders": []}).findings
    assert "not a DataFrame" in finding.message


@pytest.mark.slow
def test_files_are_read_without_pandas(tmp_path):
    script = (
        "import sys; from taktline.connector.plant.reading import read_plant;"
        "assert read_plant(sys.argv[1], timezone='UTC').plant and 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, as_workbook(tables(), tmp_path)], check=True)
