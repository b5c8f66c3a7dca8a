"""Serials, and the columns of Work orders and Actuals that go with it."""

import sqlite3
from contextlib import closing
from datetime import date

import pytest

from taktline.connector.plant.actuals import read_actuals
from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import ReadOptions
from taktline.model.tables import Serial
from tests.support.inputs import as_frames, as_workbook, orders, plant_of, read, tables

STATIONS = [["Station", "Cycle time"], ["S1", 16], ["S2", 16]]
HEAD = ["Serial", "Start", "Station", "Variant"]
TWO_VARIANTS = [["101", None, None, "Short"], ["102", None, None, "Long"]]
MON, WED, FRI = "2027-01-04", "2027-01-06", "2027-01-08"


def reading(serials, *work, **more):
    given = {"Stations": STATIONS, "Serials": [HEAD, *serials], **more}
    return read(as_frames(tables(Work_orders=orders(*work or [{}]), **given)))


def found(result):
    assert all(each.remedy for each in result.findings if each.severity != "note")
    return [(each.severity, each.table, each.cell) for each in result.findings]


def test_serials_and_variants_match_as_ids_do():
    result = reading(
        [["0101", MON, None, "Short"], [101, WED, "s2"], [102, None, None, "Long, wide"]],
        {"Serial": 101, "Travels": "Nein"},
        {"Variants": "SHORT, long, wide", "Travels": True},
        {"Variants": "all"},
        Actuals=[["Work order", "Serial", "Status"], ["A", 101.0, "done"]],
    )
    plant = result.plant
    assert found(result) == []
    assert plant.serials[1] == Serial(name="0101", start=date(2027, 1, 6), station="S2")
    assert [(each.serial, each.variants, each.travels) for each in plant.work_orders] == [
        ("0101", (), False),
        (None, ("Short", "Long, wide"), True),
        (None, (), True),
    ]
    assert [(each.serial, each.status) for each in plant.actuals] == [("0101", "done")]


@pytest.mark.parametrize(
    ("serials", "cell"),
    [
        ([["101"], ["0101", None, "S1"]], "A3"),
        ([["101", None, None, "Short"], ["101", None, "S2", "Long"]], "D3"),
        ([["101", None, "S3"]], "C2"),
        ([["101", "9999-12-31"]], "B2"),
        ([["101", WED], ["102"], ["103", MON]], "B4"),
        ([["101", MON], ["102", f"{MON} 08:00"]], "B3"),
        ([["101", MON, "S2"], ["101", WED]], "B2"),
        ([["101", WED], ["102", MON, "S2"]], "B3"),
        ([["101", "2072-01-04"], ["102", WED], ["103", FRI]], "B3"),
    ],
)
def test_a_contradiction_in_serials_is_one_error(serials, cell):
    assert found(reading(serials)) == [("error", "Serials", cell)]


def test_products_may_enter_different_stations_at_once():
    serials = [["100", MON, "S2"], ["101", MON], ["101", WED, "S2"], ["102", WED]]
    assert found(reading(serials)) == []


@pytest.mark.parametrize(
    ("serials", "work", "where", "words"),
    [
        (TWO_VARIANTS, [{"Variants": "Short; Long; Lnog"}], ("Work orders", "D2"), 'mean "Long"'),
        (TWO_VARIANTS, [{"Variants": "Short"}], ("Serials", "D3"), "only the work"),
        ([TWO_VARIANTS[0], ["102"]], [{"Variants": "Short"}], ("Serials", "D3"), "every variant"),
        (TWO_VARIANTS, [{"Serial": "110"}], ("Work orders", "D2"), "no new product"),
        (TWO_VARIANTS, [{"Due": WED}], ("Work orders", "D2"), "every product"),
    ],
)
def test_a_likely_slip_is_a_warning(serials, work, where, words):
    result = reading(serials, *work)
    assert found(result) == [("warning", *where)]
    assert words in str(result.findings[0])


@pytest.mark.parametrize(
    ("serials", "starts", "cells"),
    [
        ([["101"], ["102", FRI]], (MON, None), []),
        ([["101", f"{MON} 08:00"]], (MON, None), []),
        ([["101", WED]], (MON, None), ["C2"]),
        ([["101"]], (MON, MON), ["C3"]),
        ([["100", None, "S2"], ["101"]], (MON, MON), []),
    ],
)
def test_a_stations_start_counts_only_for_a_first_product_with_none(serials, starts, cells):
    stations = [[*row, start] for row, start in zip(STATIONS, ("Start", *starts), strict=True)]
    assert found(reading(serials, Stations=stations)) == [("warning", "Stations", c) for c in cells]


@pytest.mark.parametrize(
    ("first", "last", "is_too_long"),
    [
        ({"Variants": "Short"}, {"Variants": "Long"}, False),
        ({"Serial": "101"}, {"Serial": "102"}, False),
        ({"Serial": "101"}, {"Serial": "101"}, True),
        ({"Serial": "102"}, {"Variants": "Short; Long"}, True),
    ],
)
def test_a_chain_adds_up_only_the_work_of_one_product(first, last, is_too_long):
    chain = first | {"Workload": 9}, {"Predecessors": "A"}, last | {"Workload": 9}
    chain[2]["Predecessors"] = "B"
    messages = [each.message for each in reading(TWO_VARIANTS, *chain).findings]
    assert ["A → B → C takes at least 1140" in each for each in messages] == [True] * is_too_long


def test_one_id_for_two_one_offs_is_an_error():
    result = reading(TWO_VARIANTS, {"Serial": 101}, {"Work order": "A", "Serial": 102})
    assert found(result) == [("error", "Work orders", "A3")]
    assert "different serials" in result.findings[0].remedy


def test_operations_share_their_orders_serial_and_rows_their_summarys():
    steps = {"Operation": 10, "Serial": 101}, {"Work order": None, "Operation": 20}
    outline = {"Outline level": 1, "Serial": 101}, {"Outline level": 2}
    for work in (steps, outline):
        assert reading(TWO_VARIANTS, *work).plant.work_orders[-1].serial == "101"


@pytest.mark.parametrize("junk", ["#REF!", date(2027, 1, 4), "1.2E+11", "maybe", "no"])
def test_without_serials_their_columns_change_nothing(junk, tmp_path):
    columns = dict.fromkeys(("Serial", "MSN", "Serials", "Variants", "Travels"), junk)
    actuals = [["Work order", "Remaining", "Serial"], ["A", 1, junk]]
    result = read(as_workbook(tables(Work_orders=orders(columns), Actuals=actuals), tmp_path))
    assert result.plant == plant_of(Work_orders=orders({}), Actuals=[row[:2] for row in actuals])
    assert {each.severity for each in result.findings} == {"note"}


@pytest.mark.parametrize(
    ("name", "headings", "severity"),
    [
        ("Serials", ["Part", "Supplier"], "note"),
        ("Serials 2026", ["Tool", "Start"], "note"),
        ("Serial", ["Part", "Supplier"], "note"),
        ("Serials", ["Serail", "Start"], "warning"),
        ("Deliveries", ["Serial", "Start"], "warning"),
    ],
)
def test_it_takes_both_the_name_and_the_column_to_be_serials(name, headings, severity):
    result = read(as_frames(tables(**{name: [headings, ["7", MON]]})))
    assert result.plant == plant_of()
    assert [each.severity for each in result.findings] == [severity]


@pytest.mark.parametrize(
    ("create", "options"),
    [
        ("serials (serial, start)", {}),
        ("fleet (msn, start)", {"tables": {"serials": "fleet"}}),
        (
            "fleet (hull, start)",
            {
                "queries": {"serials": "SELECT * FROM fleet"},
                "columns": {"serials": {"serial": "hull"}},
            },
        ),
    ],
)
def test_serials_from_a_database(create, options, tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as database:
        database.executescript(
            f"CREATE TABLE {create}; INSERT INTO {create.split()[0]} VALUES (101, '{MON}');"
            "CREATE TABLE stations AS SELECT 'S1' AS station, 16 AS cycle_time;"
            "CREATE TABLE work_orders AS SELECT 'A' AS id, 1 AS workload, 0 AS travels;"
        )
    url = f"sqlite:///{tmp_path / 'erp.db'}"
    plant = read_plant(url, timezone="UTC", options=ReadOptions(**options)).plant
    assert plant.serials == (Serial(name="101", start=date(2027, 1, 4)),)
    assert not plant.work_orders[0].travels


@pytest.fixture(scope="module")
def booked():
    """`booked(headings, *rows)` reads Actuals alone, and gives the reports and the findings."""
    plant = reading(TWO_VARIANTS).plant

    def booked(headings, *rows):
        source = as_frames({"Actuals": [["Work order", *headings], *rows]})
        [table], findings = read_actuals(source, plant)
        return table.rows, findings

    return booked


@pytest.mark.parametrize(
    ("words", "statuses"),
    [
        ("Done|terminée|Finalizado|erledigt|REL CNF", ["done"]),
        ("cancelled|Withdrawn|annulé|anulada|storniert", ["withdrawn"]),
        ("open|not done|NOT CNF|nearly done|done?|to be cancelled|PCNF|50% complete", []),
    ],
)
def test_a_status_alone_is_a_report_only_if_it_is_understood(booked, words, statuses):
    for word in words.split("|"):
        rows, findings = booked(["Status"], ["A", word])
        assert ([each.status for each in rows], findings) == (statuses, ()), word


def test_a_serial_or_cycle_id_alone_is_no_report(booked):
    rows, _ = booked(["Serial", "Cycle id", "Remaining"], ["A", 101, "c1"], ["A", None, "c2", 1])
    assert [(each.cycle, each.remaining) for each in rows] == [("c2", 60)]


def test_unknown_names_are_flagged_once_and_not_for_open_work_or_the_past(booked):
    _, findings = booked(
        ["Actual end", "Serial", "Cycle id"],
        *[[f"Old {number}", "2026-10-01", number] for number in range(20)],
        ["Left", MON, 99, "c1"],
        ["X", MON],
        ["X", WED],
        ["A", WED, 110],
    )
    where = [(each.severity, each.cell) for each in findings]
    assert where == [("note", "A2"), ("note", "C2"), ("warning", "A23"), ("warning", "C25")]


@pytest.mark.parametrize(
    ("serial", "other", "remaining"),
    [
        (None, [f"{MON} 08:00", f"{MON} 12:00"], 60),
        (None, ["2027-01-05 13:00"], 60),
        (None, ["2026-12-31 08:00", "2026-12-31 12:00"], None),
        (None, [f"{WED} 08:00", f"{WED} 12:00"], None),
        (101, [f"{MON} 08:00", f"{MON} 12:00", 101], 60),
        (101, [f"{MON} 08:00", f"{MON} 12:00", 102], None),
    ],
)
def test_another_products_row_does_not_make_a_partial_confirmation(
    booked, serial, other, remaining
):
    own = ["A", "2027-01-05 08:00", "2027-01-05 12:00", serial, 1]
    rows, _ = booked(["Actual start", "Actual end", "Serial", "Remaining"], own, ["A", *other])
    assert rows[0].remaining == remaining
