import copy
import random
from datetime import date, datetime, time, timedelta

import pytest

from taktline.model.calendar import Holiday, Shift
from taktline.model.tables import Area, Constraint, Mode, Operator, Profile, Resource, Station
from tests.support.inputs import EVERY_TABLE, as_csv, as_frames, as_workbook, orders, plant_of, read


@pytest.mark.parametrize("write", [as_workbook, as_csv, as_frames])
def test_every_table_from_every_source(write, tmp_path):
    reading = read(write(EVERY_TABLE, tmp_path))
    plant = reading.plant
    assert reading.findings == ()
    assert plant.stations == (
        Station(
            name="S1", cycle_time=840, start=date(2027, 1, 4), max_operators=9, calendar="Short"
        ),
        Station(name="S2", cycle_time=1200),
    )
    first, second, third, fourth = plant.work_orders
    assert list(plant.work_order) == ["0010", "10.10", "NA", "D"]
    assert (first.workload, first.setup, first.min_operators, first.max_operators) == (
        150,
        30,
        1,
        3,
    )
    assert (second.profiles, second.areas) == (("Mécano",), ("Cabin",))
    assert third.modes == (Mode(profile="Lead", operators=2, duration=45),)
    assert third.resources == {"Rig": 1, "Sealant": 2}
    assert (fourth.stations, fourth.closes) == (("S1", "S2"), ("Cabin",))
    assert (fourth.not_before, fourth.due) == (60, datetime(2027, 1, 5, 12))
    assert plant.constraints == (
        Constraint(type="precedence", first="0010", second="10.10"),
        Constraint(type="max lag", first="10.10", second="NA", lag=210),
    )
    assert plant.profiles[1] == Profile(name="Lead", covers=["Mécano"], cost=1.5)
    assert plant.areas == (Area(name="Cabin", capacity=2, counts="work orders"),)
    assert plant.resources[1] == Resource(name="Sealant", capacity=9, type="consumable")
    assert plant.operators == (Operator(name="007", profile="Lead", station="S1", shift="Early"),)
    assert plant.shifts[0].breaks == ((time(10), time(10, 30)),)
    assert plant.shifts[0].days == set(range(6))
    assert plant.shifts[1] == Shift(name="Night", start=time(22), end=time(6))
    assert plant.holidays == (Holiday(day=date(2027, 1, 6), calendar="Short"),)
    assert plant.timezone == "Europe/Paris"


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        (0.1, 6),
        (1 / 3, 20),
        (1.1, 66),
        ("1,5", 90),
        ("90 min", 90),
        ("1:30", 90),
        ("1h30", 90),
        ("1 h 30 min", 90),
        ("1.5 days", 720),
        ("61 s", 2),
        (time(1, 30), 90),
        (timedelta(hours=26), 1560),
    ],
)
def test_lengths_of_time(cell, minutes):
    plant = plant_of(Work_orders=orders({"Workload": None, "Duration": cell}))
    assert plant.work_orders[0].duration == minutes


def test_the_unit_is_the_cells_else_the_rows_else_the_headings():
    header = ["work_order", "STATION", "workload_min", "Unit"]
    rows = [["A", "S1", "2 h", "days"], ["B", "S1", 2, "Days"], ["C", "S1", 2]]
    plant = plant_of(Work_orders=[header, *rows])
    assert [order.workload for order in plant.work_orders] == [120, 960, 2]


def test_needed_times_round_up_and_allowed_times_down():
    plant = plant_of(
        Stations=[["Station", "Cycle time (min)"], ["S1", 600.9]],
        Work_orders=orders({"Workload": "90 s", "Not before": "90 s", "Due": "330 s"}, {}),
        Constraints=[
            ["Type", "From", "To", "Lag (min)"],
            *([kind, "A", "B", 2.5] for kind in ("precedence", "same day", "max lag")),
        ],
    )
    order = plant.work_orders[0]
    assert plant.stations[0].cycle_time == 600
    assert (order.workload, order.not_before, order.due) == (1.5, 2, 5)
    assert [rule.lag for rule in plant.constraints] == [3, 3, 2]


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        (datetime(2027, 1, 5), date(2027, 1, 5)),
        ("2027-01-05 9:30", datetime(2027, 1, 5, 9, 30)),
        ("05.01.2027", date(2027, 1, 5)),
        ("1/15/2027", date(2027, 1, 15)),
        ("15/1/2027", date(2027, 1, 15)),
        ("31.12.9999", date(9999, 12, 31)),
        ("1 day", 480),
    ],
)
def test_a_due_is_a_date_a_moment_or_a_working_time(cell, due):
    assert plant_of(Work_orders=orders({"Due": cell})).work_orders[0].due == due


def test_a_movable_order_keeps_the_stations_that_have_its_areas():
    plant = plant_of(
        Work_orders=orders({"Station": "ANY", "Areas": "Pit"}, {"Station": "S2, S1"}),
        Areas=[["Area", "Capacity", "Station"], ["Pit", 1, "S2"]],
    )
    assert [order.stations for order in plant.work_orders] == [("S2",), ("S1", "S2")]


def test_absent_tables_are_implied_by_the_names_used():
    plant = plant_of(Work_orders=orders({"Profiles": "Fitter, Lead"}, {"Profiles": "fitter"}))
    assert list(plant.profile) == ["Fitter", "Lead"]
    plant = plant_of(Work_orders=orders({"Areas": "Pit"}))
    assert (list(plant.profile), plant.areas) == (["Operator"], (Area(name="Pit", capacity=None),))


def test_a_comma_in_a_known_name_does_not_divide():
    plant = plant_of(
        Work_orders=orders({"Areas": "Wing, left", "Resources": "Rig: 1, Jig: 2"}),
        Areas=[["Area", "Capacity"], ["Wing, left", 1]],
        Resources=[["Resource"], ["Rig"], ["Jig"]],
    )
    assert plant.work_orders[0].areas == ("Wing, left",)
    assert plant.work_orders[0].resources == {"Rig": 1, "Jig": 2}


def test_references_to_operations():
    plant = plant_of(
        Work_orders=orders(
            {"Work order": "X", "Operation": "0010"},
            {"Work order": "X", "Operation": "0020", "Predecessors": 10},
            {"Work order": "Y", "Operation": "0010", "Predecessors": "X"},
            {"Work order": "Y", "Operation": "0020", "Predecessors": "X/20", "Workload": None},
        ),
        Modes=[["Work order", "Operation", "Operators", "Duration"], ["Y", 20, 2, 1]],
    )
    assert [(rule.first, rule.second) for rule in plant.constraints] == [
        ("X/0010", "X/0020"),
        ("X/0010", "Y/0010"),
        ("X/0020", "Y/0010"),
        ("X/0020", "Y/0020"),
    ]
    assert plant.work_order["Y/0020"].modes == (Mode(operators=2, duration=60),)


@pytest.mark.slow
@pytest.mark.parametrize("trials", [30, pytest.param(150, marks=pytest.mark.sweep)])
def test_damage_anywhere_gives_a_plant_or_findings_that_say_what_to_do(trials):
    junk = [None, -1, 0, 2.5, 1e30, "x", ";", ":", "any", "#REF!", "NA", "S2", "Unit", "Operation"]
    junk += ["1 day", "Duration", time(3), datetime(1900, 1, 2), date(9999, 12, 31), True, "Rig"]
    chance = random.Random(1)
    outcomes = set()
    for _ in range(trials):
        content = copy.deepcopy(EVERY_TABLE)
        for _ in range(chance.randint(1, 4)):
            row = chance.choice(chance.choice(list(content.values())))
            row[chance.randrange(len(row))] = chance.choice(junk)
        if chance.random() < 0.2:
            del content[chance.choice(list(content))]
        reading = read(as_frames(content))
        errors = [each for each in reading.findings if each.severity == "error"]
        assert (reading.plant is None) == bool(errors)
        assert all(each.table and each.remedy for each in errors), errors
        outcomes.add(bool(errors))
    assert outcomes == {True, False}
