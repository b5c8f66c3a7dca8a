"""Teams, rosters, absences, further people and overtime, and older workbooks' namesakes."""

import sqlite3
from contextlib import closing
from datetime import date, datetime

import pytest

from taktline.model.tables import Absence, Operator
from tests.support.inputs import as_csv, as_frames, as_workbook, orders, plant_of, read, tables

MON, TUE, WED, SAT = (f"2027-01-0{day}" for day in (4, 5, 6, 9))
STAFF = [
    ["Operator", "Profile", "Station"],
    ["Ana", "Mechanic; NDT", "S1"],
    ["Bo", "Mechanic", "S2"],
]
ROSTER = ["Operator", "Profile", "From", "Until"]
AWAY = ["Operator", "Area", "Resource", "From", "Until", "Station"]
HOURS = ["Shift", "Start", "End", "Date", "Days"]
DAY = ["Day", "08:00", "16:00"]
PIT = [["Area", "Capacity", "Station"], ["Pit", 1, "S1"]]


def stations(*cells, heading="Team", start=MON):
    rows = [[f"S{n}", 16, start, cell] for n, cell in enumerate((*cells, None)[:2], 1)]
    return {"Stations": [["Station", "Cycle time", "Start", heading], *rows]}


def work(*rows, **more):
    return {"Work_orders": orders(*rows), "Operators": STAFF, **more}


def away(*rows, **more):
    return {"Operators": STAFF, "Absences": [AWAY, *rows], **more}


def shifts(*rows, **more):
    return {"Shifts": [HOURS, *rows], **more}


def doubts(reading):
    return [each for each in reading.findings if each.severity != "note"]


LISTED = stations("listed")
EVERYTHING = tables(
    Stations=[
        ["Station", "Cycle time", "Start", "Team", "Goal"],
        ["S1", 16, MON, "Listed", "earliest-finish"],
        ["S2", 16, MON, "size_by_shift", None],
    ],
    Work_orders=orders(
        {"Profiles": "Mechanic", "Also needs": "NDT", "Assigned to": "ana; Bo", "Areas": "Pit"},
        {"Station": "S2", "Also needs": "Inspector: 2, NDT: 0", "Assigned to": "-"},
    ),
    Operators=[
        ["Operator", "Profile", "Station", "Shift", "From", "Until"],
        ["Ana", "Mechanic, NDT", "S1", None, None, None],
        ["Bo", "Mechanic", "S2", None, None, None],
        ["bo", "Mechanic", "S1", "Saturday", TUE, f"{SAT} 12:00"],
    ],
    Absences=[
        [*AWAY, "Reason"],
        ["ana", None, None, TUE, None, None, "Course"],
        [None, "pit", None, f"{MON} 10:30", f"{TUE} 00:00", "S1", None],
        ["-", None, "Rig", TUE, WED, None, None],
    ],
    Resources=[["Resource"], ["Rig"]],
    Shifts=[HOURS[:4], [*DAY, None], ["Saturday", "08:00", "14:00", SAT]],
)


def as_database(content, folder):
    with closing(sqlite3.connect(folder / "erp.db")) as database:
        for name, frame in as_frames(content).items():
            frame.columns = [each.lower().replace(" ", "_") for each in frame.columns]
            frame.to_sql(name.lower().replace(" ", "_"), database, index=False)
    return f"sqlite:///{folder / 'erp.db'}"


@pytest.mark.parametrize("source", [as_frames, as_csv, as_workbook, as_database])
def test_people_are_read_from_every_kind_of_source(source, tmp_path):
    reading = read(source(EVERYTHING, tmp_path))
    plant, tuesday = reading.plant, date(2027, 1, 5)
    assert doubts(reading) == []
    assert [(each.team, each.goal) for each in plant.stations] == [
        ("listed", "earliest finish"),
        ("size by shift", "fewest operators"),
    ]
    assert [(each.also_needs, each.assigned_to) for each in plant.work_orders] == [
        ({"NDT": 1}, ("Ana", "Bo")),
        ({"Inspector": 2}, ()),
    ]
    assert [each.profile for each in plant.rows_of["Ana"]] == ["Mechanic", "NDT"]
    assert plant.rows_of["Bo"][1] == Operator(
        name="Bo",
        profile="Mechanic",
        station="S1",
        shift="Saturday",
        since=tuesday,
        until=datetime(2027, 1, 9, 12),
    )
    assert plant.absences == (
        Absence(name="Ana", since=tuesday, reason="Course"),
        Absence(
            name="Pit",
            kind="area",
            since=datetime(2027, 1, 4, 10, 30),
            until=datetime(2027, 1, 5),
            station="S1",
        ),
        Absence(name="Rig", kind="resource", since=tuesday, until=date(2027, 1, 6)),
    )
    assert [each.on for each in plant.shifts] == [None, date(2027, 1, 9)]


ERRORS = [
    (stations("listd") | {"Operators": STAFF}, "Stations!D2", 'Did you mean "listed"'),
    (stations("size", "Blue"), "Stations!D3", "not one of the choices"),
    (LISTED, "Stations!D2", "Operators is missing"),
    ({"Operators": [ROSTER, ["Ana", "X", TUE, MON]]}, "Operators!D2", "must come after"),
    (LISTED | {"Operators": [ROSTER, ["A", "X", "03/04/2027"]]}, "Operators!C2", "either"),
    (away(["Ana", None, None, f"{MON} 12:00", f"{MON} 09:00"]), "Absences!E2", "must come after"),
    (away(["Ana", None, None, MON, "open"]), "Absences!E2", "not a date"),
    (away(["Ana", None, None, None, MON]), "Absences!D2", "From is blank"),
    (away([None, None, None, MON]), "Absences!A2", "who or what"),
    (away(["Ana", "Pit", None, MON], Areas=PIT), "Absences!B2", "more than one"),
    (away([None, "Pitt", None, MON], Areas=PIT), "Absences!B2", 'Did you mean "Pit"'),
    (away([None, "Pit", None, MON, None, "S2"], Areas=PIT), "Absences!F2", "S2 has no area"),
    (away([None, None, "Rig", MON]), "Absences!C2", "no resource"),
    (LISTED | work({"Assigned to": "Anna"}), "Work orders!D2", 'Did you mean "Ana"'),
    (LISTED | work({"Assigned to": "Bo"}), "Work orders!D2", "works at S2"),
    (
        LISTED | work({"Profiles": "NDT", "Assigned to": "Cy"}, Operators=[*STAFF, ["Cy", "X"]]),
        "Work orders!E2",
        "lacks the profile",
    ),
    (work({"Also needs": "NDT: 1.5"}), "Work orders!D2", "whole number"),
    (work({"Also needs": "NDT: 5000"}), "Work orders!D2", "too many"),
    (work({"Also needs": "NDT", "Areas": "Pit"}, Areas=PIT), "Work orders!D2", "at least 2"),
    (
        work({"Also needs": "NTD: 1"}, Profiles=[["Profile"], ["Mechanic"], ["NDT"]]),
        "Work orders!D2",
        "no profile",
    ),
    (shifts(DAY, ["Extra", "08:00", "14:00", "09/01/2027"]), "Shifts!D3", "either"),
]
WARNINGS = [
    (away(["Anna", None, None, MON]), "Absences!A2", 'Did you mean "Ana"'),
    (away(["Ana", None, None, MON], Operators=None), "Absences!A2", "no effect"),
    (away([None, "Pit", None, MON]), "Absences!B2", "no effect"),
    ({"Operators": [*STAFF, ["Ana", "NDT", "S1"]]}, "Operators!A4", "one person"),
    ({"Operators": [*STAFF, ["ana", "NDT", "S1"]]}, "Operators!A4", "two people"),
    (work({"Asigned to": "Ana"}), "Work orders!D1", 'Did you mean "Assigned to"'),
    (work({"Assigned to": "Ana", "Operators": 0}), "Work orders!D2", "nobody's time"),
    (LISTED | work({"Profiles": "Welder"}), "Work orders!A2", "1 of Welder"),
    (LISTED | work({"Profiles": "Mechanic", "Also needs": "NDT"}), "Work orders!A2", "needs 2"),
    (shifts(DAY, ["Extra", "09:00", "12:00", TUE]), "Shifts!D3", "adds no time"),
    (shifts(["N", "22:00", "06:00"], ["X", "01:00", "05:00", SAT]), "Shifts!D3", "adds no time"),
    (shifts(DAY, ["Extra", "08:00", "14:00", SAT, "Mon-Fri"]), "Shifts!E3", "Days do not count"),
    (shifts(["Extra", "08:00", "14:00", SAT]), "Shifts!D2", "regular hours are Mon-Fri"),
    (
        shifts(DAY, ["Extra", "16:00", "18:00", MON]) | work({"Workload": 19}),
        "Work orders!C2",
        "1080 min with overtime",
    ),
    (
        shifts(DAY, ["Extra", "08:00", "14:00", SAT]) | work({"Workload": 17}),
        "Work orders!C2",
        "960 min. No plan can end it in time",
    ),
]


@pytest.mark.parametrize(
    ("severity", "given", "place", "words"),
    [("error", *each) for each in ERRORS] + [("warning", *each) for each in WARNINGS],
)
def test_a_fault_gives_one_finding_with_its_cell_and_remedy(severity, given, place, words):
    reading = read(as_frames(tables(**given)))
    (found,) = doubts(reading)
    assert (found.severity, f"{found.table}!{found.cell}") == (severity, place)
    assert found.remedy
    assert words in f"{found.message} {found.remedy}"
    assert (reading.plant is None) == (severity == "error")


@pytest.mark.parametrize(
    "given",
    [
        away(["Ana", None, None, f"{MON} 12:00", MON], ["Bo", None, None, MON, "9999-12-31"]),
        LISTED | work({"Profiles": "NDT", "Assigned to": "Ana"}, {}),
        shifts(DAY, ["Extra", "15:00", "18:00", MON]) | work({"Workload": 18}),
        shifts(DAY, ["Extra", "08:00", "14:00", SAT])
        | stations(None, start=None)
        | work({"Workload": 11}, {"Workload": 11, "Predecessors": "A"}),
        shifts(DAY, ["Extra", "09:00", "12:00", TUE], Holidays=[["Date"], [TUE]]),
        work({"Team leader": "Ana"}),
    ],
)
def test_what_is_sound_gives_no_warning(given):
    assert doubts(read(as_frames(tables(**given)))) == []


@pytest.mark.parametrize(
    ("table", "heading", "cells"),
    [
        ("Stations", "Team", ["Blue", "Red"]),
        ("Stations", "Goal", [0.95, "No rework"]),
        ("Operators", "From", ["Toulouse", "Getafe"]),
        ("Operators", "From", ["03/04/2019", None]),
        ("Operators", "Until", ["permanent", None]),
        ("Work orders", "Assigned to", ["Blue team", "Red team"]),
        ("Work orders", "Assigned to", ["Bo", None]),
        ("Work orders", "Also needs", ["torque wrench", "note: see drawing"]),
        ("Shifts", "Date", ["2026-06-01", "2026-06-01"]),
        ("Shifts", "Date", ["03/04/2026", "03/04/2026"]),
        ("Shifts", "Date", [None, "2026-06-01"]),
        ("Shifts", "Date", ["summer", None]),
    ],
)
def test_an_older_column_of_that_name_changes_nothing_and_is_warned_of(table, heading, cells):
    older = tables(
        Operators=STAFF,
        Profiles=[["Profile"], ["Mechanic"], ["NDT"]],
        Shifts=[
            ["Shift", "Start", "End", "Days"],
            ["Early", "06:00", "14:00", None],
            ["Late", "14:00", "22:00", "Mon-Fri"],
        ],
    )
    rows = [[cell, *row] for cell, row in zip([heading, *cells], older[table], strict=True)]
    reading = read(as_frames(older | {table: rows}))
    assert reading.plant == read(as_frames(older)).plant
    assert [(each.severity, each.column) for each in doubts(reading)] == [("warning", heading)]


def test_a_sheet_of_absences_in_another_form_is_warned_of_and_not_read():
    reading = read(as_frames(tables(Operators=STAFF, Absences=[["Name", "Week"], ["Ana", 2]])))
    assert reading.plant.absences == ()
    assert ["From and one of Operator" in each.remedy for each in doubts(reading)] == [True]


@pytest.mark.parametrize(
    "rows",
    [
        [["Employee", "Start date", "End date"], ["Ana", MON, WED]],
        [["Mitarbeiter", "Von", "Bis"], ["Ana", "04.01.2027", "06.01.2027"]],
        [["Name", "Date"], ["Ana", f"{MON} to {WED}"]],
    ],
)
def test_absences_under_other_headings(rows):
    expected = Absence(name="Ana", since=date(2027, 1, 4), until=date(2027, 1, 6))
    assert plant_of(Operators=STAFF, Absences=rows).absences == (expected,)


def test_the_absence_of_somebody_who_has_left_is_skipped_and_the_others_count():
    plant = plant_of(**away(["Cy", None, None, MON], ["Bo", None, None, MON]))
    assert [each.name for each in plant.absences] == ["Bo"]


def test_a_crew_does_not_take_the_profile_that_only_also_needs_names():
    plant = plant_of(Work_orders=orders({"Also needs": "Inspector"}))
    assert plant.modes(plant.work_orders[0])[0].seats == {"Operator": 1, "Inspector": 1}


def test_work_with_no_profile_is_for_people_who_have_one():
    plant = plant_of(Operators=STAFF)
    assert {mode.profile for mode in plant.modes(plant.work_orders[0])} == {"Mechanic", "NDT"}


def test_a_profile_with_a_comma_stays_one():
    staff = [STAFF[0], ["Ana", "Fitter, senior"]]
    plant = plant_of(Operators=staff, Profiles=[["Profile"], ["Fitter, senior"]])
    assert [each.profile for each in plant.operators] == ["Fitter, senior"]


def test_the_usual_day_can_be_named_beside_nothing_but_overtime():
    staff = [["Operator", "Profile", "Shift"], ["Ana", "X", "Day"], ["Bo", "X", "Extra"]]
    plant = plant_of(**shifts(["Extra", "08:00", "14:00", SAT], Operators=staff))
    assert [each.shift for each in plant.operators] == ["Day", "Extra"]


def test_rows_that_repeat_a_work_order_for_its_links_may_name_other_people():
    staff = [STAFF[0], ["Ana", "X"], ["Bo", "X"]]
    first = {"Work order": "C", "Predecessors": "A", "Assigned to": "Ana"}
    second = {"Work order": "C", "Predecessors": "B", "Assigned to": "Bo"}
    plant = plant_of(**work({}, {}, first, second, Operators=staff))
    assert plant.work_order["C"].assigned_to == ("Ana", "Bo")
