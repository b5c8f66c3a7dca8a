"""Input that could be read in a way that its author did not mean."""

import gc

import pytest
from openpyxl import Workbook

from taktline.connector.plant.reading import read_plant


@pytest.fixture
def read(tmp_path):
    def read(orders=None):
        (tmp_path / "stations.csv").write_text("Station,Cycle time\nS1,80\n")
        if orders:
            (tmp_path / "work_orders.csv").write_bytes(orders)
        return read_plant(tmp_path, timezone="UTC")

    return read


def said(reading, severity):
    return [each.message for each in reading.findings if each.severity == severity]


def test_a_bad_byte_in_utf8_is_named_and_a_code_page_is_still_read(read):
    text = "Work order,Workload,Designation\nA,1,Câblage\nB,1,Perçage\n"
    damaged = read(text.encode() + b"C,1,\xe9\n")
    assert said(damaged, "error") == ["Line 4 holds a byte that is not UTF-8."]
    assert read(text.encode("cp1252")).plant.work_order["A"].designation == "Câblage"
    assert gc.isenabled()


@pytest.mark.parametrize("units", [",min,", "-,[min],persons", "Unit,min,#", "text,(min),pcs"])
def test_a_row_of_units(read, units):
    plant = read(f"Work order,Workload,Operators\n{units}\nA,90,1\n".encode()).plant
    assert [(each.name, each.workload) for each in plant.work_orders] == [("A", 90)]


def test_a_row_with_an_id_is_not_taken_for_units(read):
    assert read(b"Work order,Workload\nB,min\nA,90\n").plant is None


@pytest.mark.parametrize(("merged", "warnings"), [("B2:B3", 1), ("C2:C3", 0)])
def test_a_merged_workload(read, tmp_path, merged, warnings):
    book = Workbook()
    for row in [("Work order", "Workload", "Station"), ("A", 2, "S1"), ("B", 2, "S1")]:
        book.active.append(row)
    book.active.merge_cells(merged)
    book.save(tmp_path / "work_orders.xlsx")
    assert len(said(read(), "warning")) == warnings


@pytest.mark.parametrize(("other", "warnings"), [("Sheet-metal", 1), ("sheet metal", 0)])
def test_implied_profiles_that_differ_by_punctuation(read, other, warnings):
    reading = read(f"Work order,Workload,Profiles\nA,1,Sheet metal\nB,1,{other}\n".encode())
    assert len(said(reading, "warning")) == warnings
