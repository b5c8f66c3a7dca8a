"""Actuals as other tools export them."""

from datetime import UTC, date, datetime, time

import pytest

from taktline.connector.plant.actuals import read_actuals
from tests.support.inputs import as_frames, as_workbook, orders, plant_of, read, tables

PLANT = plant_of(Work_orders=orders({"Workload": 8}, {"Workload": 8}))
START = "2027-01-04 08:00"


def at(hour, day=4):
    return datetime(2027, 1, day, hour, tzinfo=PLANT.zone)


def reports(*rows):
    readings, findings = read_actuals(as_frames({"Actuals": list(rows)}), PLANT)
    return [row for each in readings for row in each.rows], [each.severity for each in findings]


@pytest.mark.parametrize(
    ("cells", "expected", "said"),
    [
        (["25%", "12,5 %"], [25, 12.5], []),
        ([25, 1], [25, 1], []),
        ([0.25, 1], [25, "done"], ["warning"]),
        (["100%", "0%"], ["done"], []),
        (["yes", "no"], ["done"], []),
        ([1, 0], [], ["error"]),
        ([25, 0.5], [25], ["error"]),
        ([120, "soon"], [], ["error", "warning"]),
    ],
)
def test_per_cents(cells, expected, said):
    found, severities = reports(["ID", "% Complete"], *map(list, zip("AB", cells, strict=True)))
    assert ([each.complete or each.status for each in found], severities) == (expected, said)


def test_a_per_cent_format_says_the_scale(tmp_path):
    content = tables(Work_orders=orders({"Complete (%)": 0.25}, {"Complete (%)": 1}))
    reading = read(as_workbook(content, tmp_path, {"D2": "0%", "D3": "0%"}))
    assert [each.complete or each.status for each in reading.plant.actuals] == [25, "done"]
    assert reading.findings == ()


def test_a_remaining_or_an_end_wins_over_a_per_cent():
    head = ["ID", "Actual start", "Actual end", "Remaining", "Complete"]
    (a, b), said = reports(
        head, ["A", START, None, 1, 25], ["B", START, "2027-01-04 12:00", None, 50]
    )
    assert (a.remaining, a.complete, b.end, b.complete) == (60, None, at(12), None)
    assert said == ["warning"]


@pytest.mark.parametrize(
    ("heading", "start", "left", "more", "is_report"),
    [
        ("Remaining Duration", "NA", "1 day", {}, False),
        ("Remaining Duration", None, "1 day", {}, False),
        ("Remaining Duration", "NA", "2 h", {}, False),
        ("Remaining", "NA", 8, {}, False),
        ("Remaining", None, 8, {"Status": "Not Started"}, False),
        ("Remaining", None, 8, {"% Complete": "0%"}, False),
        ("Remaining", None, 8, {}, True),
        ("Remaining", "-", 2, {}, True),
        ("Remaining Duration", None, "2 h", {}, True),
        ("Remaining Duration", START, "1 day", {"% Complete": "0%"}, True),
    ],
)
def test_a_remaining_on_unstarted_work_is_no_report(heading, start, left, more, is_report):
    found, _ = reports(["ID", "Actual start", heading, *more], ["A", start, left, *more.values()])
    assert bool(found) == is_report


@pytest.mark.parametrize(("mark", "status"), [("X", "withdrawn"), (None, None), ("0", None)])
def test_saps_mark_cancels_a_confirmation(mark, status):
    [report], _ = reports(["AUFNR", "ISDD", "STOKZ"], ["A", START, mark])
    assert report.status == status


def test_a_confirmation_that_was_entered_again_stands():
    head = ["AUFNR", "ISDD", "STOKZ", "STZHL"]
    cancelled = [["A", START, "X", "00000000"], ["A", START, None, "00000001"]]
    assert [each.status for each in reports(head, *cancelled)[0]] == ["withdrawn"] * 2
    assert [each.status for each in reports(head, *cancelled, ["A", START, None, 0])[0]] == [None]


@pytest.mark.parametrize(
    ("heading", "cell", "expected", "said"),
    [
        ("Actual start (UTC)", "2027-01-04 07:00", at(8), []),
        ("actual_start_utc", datetime(2027, 1, 4, 7), at(8), []),
        ("ActualStartUTC", "2027-01-04 00:00", at(1), []),
        ("Actual start [GMT-5]", "2027-01-04 07:00", at(13), []),
        ("Actual start (+05:30)", "2027-01-04 12:30", at(8), []),
        (
            "Actual start (America/New_York)",
            "2027-07-05 07:00",
            datetime(2027, 7, 5, 11, tzinfo=UTC),
            [],
        ),
        ("Actual start CET", "2027-01-04 09:00", at(9), []),
        ("Actual start (UTC)", "2027-01-04 09:00+01:00", at(9), []),
        ("Actual start (UTC)", date(2027, 1, 4), at(8), []),
        ("Actual start (local)", "2027-01-04 09:00", at(9), []),
        ("Actual start (CST)", "2027-01-04 09:00", at(9), ["warning"]),
    ],
)
def test_a_zone_in_the_heading(heading, cell, expected, said):
    [report], severities = reports(["ID", heading], ["A", cell])
    assert (report.start, severities) == (expected, said)


def test_a_zone_over_the_times_of_day_holds_for_their_dates():
    head = ["ID", "Actual start date", "Actual start time (UTC)"]
    assert reports(head, ["A", "2027-01-04", "07:00"])[0][0].start == at(8)


def test_a_zone_holds_for_any_column_of_moments():
    plant = plant_of(
        Stations=[["Station", "Cycle time", "Start (UTC)"], ["S1", 16, "2027-01-04 08:00"]],
        Work_orders=orders({"Due (UTC)": "2027-01-04 12:00"}, {"Due (UTC)": "4 h"}),
    )
    assert [plant.stations[0].start, *(e.due for e in plant.work_orders)] == [at(9), at(13), 240]


@pytest.mark.parametrize("cell", ["8:30", "8h30", time(8, 30), 8.5 / 24, datetime(1899, 12, 30, 8)])
def test_a_time_of_day_alone_is_named_as_the_cause(cell):
    _, [finding] = read_actuals(as_frames({"Actuals": [["ID", "Actual end"], ["A", cell]]}), PLANT)
    assert finding.severity == "error"
    assert "a time of day with no date" in finding.message


def test_work_orders_may_hold_their_own_actuals():
    rows = orders(
        {"Actual Start": START, "Actual Finish": "2027-01-04 09:00", "Status": "Completed"},
        {"Actual Start": "NA", "Remaining Duration": "1 h", "Status": "Not Started"},
        {"Status": "Done"},
        {"Actual Start": START, "Remaining Duration": "30 min"},
    )
    reading = read(as_frames(tables(Work_orders=rows)))
    found = [(e.work_order, e.end, e.status, e.remaining) for e in reading.plant.actuals]
    assert found == [("A", at(9), None, None), ("C", None, "done", None), ("D", None, None, 30)]
    assert {each.severity for each in reading.findings} == {"note"}


@pytest.mark.parametrize(("cell", "severity"), [("2027-13-45", "error"), ("yes", "warning")])
def test_an_unreadable_actual_among_the_work_orders_is_never_passed_over(cell, severity):
    [finding] = read(as_frames(tables(Work_orders=orders({"Started": cell})))).findings
    assert (finding.severity, finding.cell) == (severity, "D2")
