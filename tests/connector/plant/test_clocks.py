"""Elapsed work, work that may not be left overnight, and fixed starts and ends."""

from datetime import date, datetime

import pytest

from taktline.connector.plant.reading import read_plant
from tests.connector.plant.test_exports import cells, frames, plant

HOURS = {
    "24 eh": 24,
    "2 edays?": 48,
    "24 h elapsed": 24,
    "1.5 ed": 36,
    "2 elapsed days": 48,
    "90 emin": 1.5,
    "1:30 (elapsed)": 1.5,
    "1 ew": 168,
    "2 weeks elapsed": 336,
    "2 fTage": 48,
    "2 jours écoulés": 48,
    "2 díast": 48,
}


def test_a_cell_says_that_its_time_is_elapsed():
    rows = "|".join(f"{number},{text}" for number, text in enumerate(HOURS, 1))
    orders = plant(f"ID,Duration|{rows}").work_orders
    assert [order.duration / 60 for order in orders] == list(HOURS.values())
    assert {(o.clock, o.min_operators, o.max_operators) for o in orders} == {("elapsed", 0, 0)}


def test_the_clock_column_gives_a_day_its_length():
    rows = "A,1 day,elapsed,1 day|B,1 day,,|C,1 week,elapsed,|D,0,elapsed,"
    orders = plant(f"ID,Duration,Clock,Not before|{rows}").work_orders
    assert [(order.duration, order.clock) for order in orders] == [
        (1440, "elapsed"),
        (480, "working"),
        (10080, "elapsed"),
        (0, "working"),
    ]
    assert orders[0].not_before == 480


def test_a_mode_and_a_remaining_time_go_by_the_clock_too():
    read = plant(
        "ID,Duration|A,|B,3 edays",
        Modes="Work order,Operators,Duration|A,0,2 ed",
        Actuals="Work order,Actual start,Remaining|A,2027-01-04,1 day|B,2027-01-04,2 edays",
    )
    assert [mode.duration for mode in read.work_order["A"].modes] == [2880]
    assert [each.remaining for each in read.actuals] == [1440, 2880]


def test_an_unstarted_cure_from_ms_project_has_no_crew_and_no_report():
    read = plant("ID,Duration,Work,Remaining Duration,Actual Start|A,2 edays,0 hrs,2 edays,NA")
    assert (read.work_orders[0].max_operators, read.actuals) == (0, ())


def test_a_column_that_only_has_the_name_clock_changes_nothing():
    orders = "ID,Duration,Clock,Block,Fixed start|A,1,4711,x,no"
    assert plant(orders) == plant("ID,Duration|A,1")
    assert cells("warning", orders) == ["C2"]


LIMITED = "ID,Duration,Constraint type,Constraint date|A,"


@pytest.mark.parametrize(
    ("orders", "cell"),
    [
        ("ID,Duration,Operators|A,24 eh,1", "C2"),
        ("ID,Duration,Clock,Max operators|A,24,elapsed,2", "D2"),
        ("ID,Duration,Also needs|A,24 eh,Inspector", "C2"),
        ("ID,Duration,Work|A,24 eh,8 h", "C2"),
        ("ID,Duration,Clock|A,24 eh,working", "C2"),
        ("ID,Duration,Clock|A,1,elapsed|B,1,4711", "C3"),
        ("ID,Duration,Due|A,1,24 eh", "C2"),
        ("ID,Duration|A,-2 ed", "B2"),
        ("ID,Duration,Actual start,Remaining|A,8,2027-01-04,2 eh", "D2"),
        ("ID,Duration,Uninterrupted|A,1,maybe", "C2"),
        ("ID,Duration,Fixed start|A,1,2027-02-30", "C2"),
        (LIMITED + "1,Must Finish On,2027-01-12 18:00", "D2"),
        (LIMITED + "1,Must Finish On,2027-01-09", "D2"),
        ("ID,Workload,Max operators,Constraint type,Constraint date|A,2,2,MFO,2027-01-12", "E2"),
        ("ID,Duration,Fixed start,Constraint type,Constraint date|A,2,8,MSO,2027-01-12", "E2"),
    ],
)
def test_what_cannot_be_kept_is_one_error(orders, cell):
    assert cells("error", orders) == [cell]


@pytest.mark.parametrize(
    ("orders", "start"),
    [
        ("ID,Duration,Fixed start|A,1,2027-01-05 10:00", datetime(2027, 1, 5, 10)),
        ("ID,Duration,Fixed start|A,1,1 day", 480),
        (LIMITED + "1,Must Start On,2027-01-13", date(2027, 1, 13)),
        (LIMITED + "1,Mandatory Start,2027-01-13 09:00", datetime(2027, 1, 13, 9)),
        (LIMITED + "3,Must Finish On,2027-01-11 10:00", datetime(2027, 1, 8, 15)),
        (LIMITED + "10 days,CS_MANDFIN,2027-01-15", datetime(2027, 1, 4, 8)),
        (LIMITED + "24 eh,Must Finish On,2027-01-09 12:00", datetime(2027, 1, 8, 12)),
        (LIMITED + "0,Must Finish On,2027-01-08", datetime(2027, 1, 8, 16)),
    ],
)
def test_a_fixed_date_is_a_fixed_start(orders, start):
    assert plant(orders).work_orders[0].fixed_start == start
    assert cells("warning", orders) == []


def test_a_fixed_end_counts_true_hours_across_a_clock_change():
    given = frames(LIMITED + "24 eh,MFO,2027-03-28 12:00")
    (order,) = read_plant(given, timezone="Europe/Paris").plant.work_orders
    assert order.fixed_start == datetime(2027, 3, 27, 11)


def test_only_its_own_operation_has_an_orders_fixed_start():
    orders = plant("Order,Operation,Duration,Fixed start|W,10,1,2|,20,1,").work_orders
    assert [order.fixed_start for order in orders] == [120, None]


def test_uninterrupted_is_yes_or_no():
    orders = plant("ID,Duration,Uninterrupted|A,1,yes|B,1,no|C,1,|D,1,X").work_orders
    assert [order.uninterrupted for order in orders] == [True, False, False, True]


@pytest.mark.parametrize(
    ("orders", "warned"),
    [
        ("ID,Duration,Predecessors|A,19 days,|B,3 ed,A|C,1 h,BFS+3ed", []),
        ("ID,Duration|A,21 ed", []),
        ("ID,Duration,Uninterrupted|A,8,yes|B,8.5,yes", ["C3"]),
        ("ID,Duration,Fixed start|A,1,2027-01-05 15:59|B,1,2027-01-05 16:00", ["C3"]),
        ("ID,Duration,Fixed start|A,1 eh,2027-01-09 20:00|B,1,2027-01-01", ["C3"]),
        ("ID,Duration,Fixed start|A,1,2027-01-08|B,1,2027-01-09", ["C3"]),
        ("ID,Duration,Fixed start|A,8,19 days|B,9,19 days", ["C3"]),
        ("ID,Duration,WBS|S,1 day,1|A,1 h,1.1|B,2 ed,1.2", ["C2"]),
        ("ID,Duration,Outline level,Fixed start|S,1,1,8|A,1,2,", ["A2"]),
    ],
)
def test_only_what_is_in_doubt_gets_a_warning(orders, warned):
    assert cells("warning", orders) == warned
