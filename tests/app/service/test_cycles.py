"""From one product to the next through the real service, with files and with a database."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from taktline.connector.output.results import read_plan
from tests.support.nights import Site
from tests.support.quick_runs import quicken

CHAIN = "Work order,Station,Workload,Predecessors\nA,S1,6,\nB,S1,6,A\nC,S1,4,B\n"
REPORTS = "Work order,Actual start,Actual end,Remaining\n"


def at(day, hour=2):
    """In March 2027, whose 1st is a Monday."""
    return datetime(2027, 3, day, hour, tzinfo=UTC)


def stations(start):
    return f"Station,Cycle time,Start\nS1,16,{start}\n"


def booking(name, day, start, end):
    return name, f"2027-03-{day:02} {start}:00", f"2027-03-{day:02} {end}:00", None


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    site = Site(tmp_path)
    site.drop("stations.csv", stations("2027-03-01"))
    site.drop("work_orders.csv", CHAIN)
    return site


@pytest.fixture
def book(site):
    """`book(*rows)` makes these the rows of a database's booking table."""
    site.source["url"] = f"sqlite:///{site.root / 'erp.db'}"

    def book(*rows):
        with closing(sqlite3.connect(site.root / "erp.db")) as database, database:
            database.execute("DROP TABLE IF EXISTS actuals")
            database.execute("CREATE TABLE actuals (wo, actual_start, actual_end, remaining)")
            database.executemany("INSERT INTO actuals VALUES (?, ?, ?, ?)", rows)

    book()
    return book


def night(site, day, **files):
    for name, text in files.items():
        site.drop(f"{name}.csv", text)
    record = site.run(at(day))
    assert site.shown() == record.id
    return read_plan(site.latest / "plan.json").stations


def work(station):
    return {each.work_order: each for each in station.work_orders}


def reported(station):
    return {each.work_order: each for each in station.replan.actuals} if station.replan else {}


@pytest.mark.slow
def test_a_growing_booking_table_serves_the_second_product(site, book):
    first = booking("A", 1, 8, 14)
    book(first)
    assert reported(*night(site, 2))["A"].end == at(1, 14)
    book(first, booking("A", 8, 10, 15))
    [station] = night(site, 9, stations=stations("2027-03-08"))
    assert (work(station)["A"].starts_at, work(station)["A"].ends_at) == (at(8, 10), at(8, 15))


def test_a_deleted_booking_is_withdrawn(site, book):
    book(booking("A", 1, 8, 14), booking("C", 1, 8, 12))
    assert set(reported(*night(site, 2))) == {"A", "C"}
    book(booking("A", 1, 8, 14))
    assert set(reported(*night(site, 2))) == {"A"}


def test_old_bookings_are_no_progress(site):
    [station] = night(site, 1, actuals=REPORTS + "A,2027-02-01,2027-02-01,\n")
    assert (reported(station), work(station)["A"].starts_at) == ({}, at(1, 8))


@pytest.mark.slow
def test_a_start_entered_early_waits_its_turn(site):
    night(site, 1)
    assert night(site, 2, stations=stations("2027-03-08"))[0].starts_at == at(1, 8)
    assert night(site, 8)[0].starts_at == at(8, 8)


@pytest.mark.slow
def test_a_blank_start_loses_no_day(site):
    assert night(site, 1, stations=stations(""))[0].starts_at == at(1, 8)
    assert night(site, 3)[0].starts_at == at(3, 8)


@pytest.mark.slow
def test_a_remaining_runs_down(site):
    [before] = night(site, 2, actuals=REPORTS + "A,2027-03-01 08:00,,10\n")
    [after] = night(site, 3)
    assert work(before)["A"].ends_at == work(after)["A"].ends_at == at(3, 10)


@pytest.mark.slow
def test_open_work_stays_listed_until_it_is_done_and_never_counts_for_the_next_product(site):
    night(site, 2, actuals=REPORTS + "A,2027-03-01,2027-03-01,\nB,2027-03-02 08:00,,1\n")
    [station] = night(site, 4, stations=stations("2027-03-04"))
    assert [each.work_order for each in station.left_open] == ["B", "C"]
    assert (reported(station), work(station)["B"].end - work(station)["B"].start) == ({}, 360)
    cycle = station.left_open[0].cycle
    closing_rows = f"Work order,Cycle id,Status\nB,{cycle},done\nC,{cycle},cancelled\n"
    [station] = night(site, 4, confirmations=closing_rows)
    assert (station.left_open, reported(station)) == ((), {})


def line(site, travels):
    """Product 0101 has 3 h of B left when its cycle at S1 is up."""
    site.drop("stations.csv", "Station,Cycle time\nS1,16\nS2,16\n")
    site.drop(
        "work_orders.csv",
        "Work order,Station,Workload,Predecessors,Travels,Serial,Variants\n"
        f"A,S1,6\nB,S1,6,A,{travels}\nC,S2,4,B\nRework,S1,1,,,102\nDoor,S2,1,,,,Cargo\n"
        "Seats,S2,1,,,,Cabin\n",
    )
    night(site, 1, serials="Serial,Start,Variant\n0101,2027-03-01,Cargo\n0102,,Cabin\n")
    rows = "A,2027-03-01,2027-03-01,,101\nB,2027-03-02 12:00,,3,101\n"
    return night(site, 3, actuals=REPORTS.replace("\n", ",Serial\n") + rows)


@pytest.mark.slow
def test_open_work_travels_with_its_product(site):
    first, second = line(site, "yes")
    assert (first.serial, set(work(first)), reported(first)) == ("0102", {"A", "B", "Rework"}, {})
    assert (second.serial, set(work(second))) == ("0101", {"B", "C", "Door"})
    travelled = work(second)["B"]
    assert (travelled.travelled_from, travelled.end - travelled.start) == ("S1", 180)
    assert travelled.ends_at <= work(second)["C"].starts_at


@pytest.mark.slow
def test_work_that_does_not_travel_holds_its_product(site):
    first, _ = line(site, "no")
    assert (first.serial, work(first)["B"].ends_at) == ("0101", at(3, 11))


@pytest.mark.slow
def test_serials_dropped_alone_bring_the_columns_of_work_orders_into_use(site):
    orders = "Work order,Workload,Serial\nA,6,\nRework,1,102\n"
    assert set(work(*night(site, 1, work_orders=orders))) == {"A", "Rework"}
    [station] = night(site, 1, serials="Serial\n101\n102\n")
    assert (station.serial, set(work(station))) == ("101", {"A"})
