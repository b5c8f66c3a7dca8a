from datetime import date

import pytest

from taktline.connector.names import Names
from taktline.connector.plant.reading import read_plant
from tests.support.inputs import as_frames, orders, read, tables

PIT = [["Area", "Capacity", "Station"], ["Pit", 2, "S1"]]
RIG = [["Resource", "Capacity"], ["Rig", 1]]


def work(*rows, **more):
    return {"Work_orders": orders(*rows), **more}


def rule(kind, lag=None, second="S1"):
    header = ["Type", "From", "To", "Lag"]
    return work({}, {"Station": second}, Constraints=[header, [kind, "A", "B", lag]])


def shifts(*rows):
    return {"Shifts": [["Shift", "Start", "End", "Breaks", "Days", "Calendar"], *rows]}


def remarks(given):
    reading = read(as_frames(tables(**given)))
    return reading.plant, [each for each in reading.findings if each.severity != "note"]


def chain(*hours, **more):
    links = [None, *(chr(ord("A") + index) for index in range(len(hours) - 1))]
    pairs = zip(hours, links, strict=True)
    return work(*({"Workload": time, "Predecessors": link, **more} for time, link in pairs))


ERRORS = [
    (work({"Predecesors": "Z"}, {}), "D1", 'Did you mean "Predecessors"?'),
    (work({}, {}, {"Predecessors": "A B"}), "D4", 'Did you mean "A; B"?'),
    (work({"Station": "S1 and S2"}), "B2", 'Did you mean "S1; S2"?'),
    (work(*({"Predecessors": name} for name in "CAB")), "D2", "Work orders rows 2, 3, 4."),
    (work({}, *[{"Workload": None}] * 9), "C3", "9 rows"),
    ({"Actuals": [["Work order", "Actual start"], ["A", "11:00"]]}, "B2", "with no date"),
    (work({"Work order": "Drill"}, {"Predecessors": "Dril"}), "D3", 'Did you mean "Drill"?'),
    (work({}, {"Work order": "A"}), "A3", "already in row 2"),
    (work({"Work order": None}), "A2", "is blank"),
    (work({"Work order": date(2027, 1, 2)}), "A2", "into a date"),
    (work({"Predecessors": "A"}), "D2", "itself"),
    (work(*({"Predecessors": name} for name in "CAB")), "D2", "A → B → C → A"),
    (work({"Operators": 3, "Areas": "Pit"}, Areas=PIT), "D2", "at least 3"),
    (work({"Station": "S2", "Areas": "Pit"}, Areas=PIT), "D2", 'S2 has no area "Pit"'),
    (work({"Predecessors": "B"}, {"Station": "S2"}), "D2", "later station"),
    (work({"Station": "S11"}, {"Predecessors": "A"}), "B2", 'Did you mean "S1"?'),
    (work({"Station": None}), "B2", "has several"),
    (work({"Setup": 2}), "D2", "longer than the Workload"),
    (work({"Min operators": 2.5}), "D2", "not a whole number"),
    (work({"Max operators": 10**6}), "D2", "too large"),
    (work({"Min operators": 3, "Max operators": 2}), "D2", "is above"),
    (work({"Operators": 3, "Max operators": 2}), "D2", "says otherwise"),
    (work({"Workload": -1}, {"Predecessors": "A"}), "C2", "negative"),
    (work({"Workload": None}), "C2", "has no time"),
    (work({"Workload": "1,500"}), "C2", "thousands"),
    (work({"Workload": "2 weeks"}), "C2", "not a length of time"),
    (work({"Workload": "#N/A"}), "C2", "shows the error"),
    (work({"Unit": "pcs"}), "D2", "choices"),
    (work({"Due": "03/04/2027"}), "D2", "could be either"),
    (work({"Due": "2027-02-30"}), "D2", "not a date"),
    (work({"Due (min)": 46391}), "D2", "lost its format"),
    (work({"Resources": "Rig: 1; Rig: 1"}, Resources=RIG), "D2", "twice"),
    (work({"Resources": "Rig: 1,5"}, Resources=RIG), "D2", "not a whole number"),
    (work(*[{"Resources": "Jig"}] * 9), "D2", "9 rows"),
    (work({"Setup (weeks)": 1}), "D1", "not a unit"),
    (work({"Workload (min)": 1}), "D1", "already gives"),
    (work({"Areas": "Pit"}, Areas=[["Area", "Capacity"], ["Pit", "x"]]), "B2", "not a number"),
    (work({"Areas": "Pit"}, Areas=[["Aera", "Capacity"], ["Pit", 1]]), None, '"Area" is missing'),
    ({"Stations": [["Station", "Cycle tim"], ["S1", 8]]}, "B1", 'Did you mean "Cycle time"?'),
    ({"Stations": [["Station", "Cycle time"], ["S1", 0]]}, "B2", "under a minute"),
    ({"Stations": [["Station", "Cycle time", "Calendar"], ["S1", 8, "X"]]}, "C2", "no calendar"),
    ({"Stations": None}, None, "missing"),
    ({"Work_orders": [["Work order", "Station"], ["A", "S1"], ["B", "S1"]]}, None, "no Workload"),
    ({"Operators": [["Operator", "Profile", "Shift"], ["7", "X", "Late"]]}, "C2", "no shift"),
    (rule("max lag", 1, "S2"), "B2", "one station"),
    (rule("same day", None, "S2"), "B2", "one station"),
    (rule("precedance"), "A2", 'Did you mean "precedence"?'),
    (shifts(["Day", "08:00", "16:00", "17:00-17:30"]), "D2", "outside its shift"),
    (shifts(["Day", "08:00", "25:00"]), "C2", "not a time of day"),
    (shifts(["Day", "08:00", "16:00", None, "T"]), "E2", "weekdays"),
]
WARNINGS = [
    (work({"Predecesors": None}, {}), "D1", 'Did you mean "Predecessors"?'),
    (work({"Profiles": "Mechanic"}, {"Profiles": "Mechanik"}), "D3", "count as two profiles"),
    (work({"Profiles": "Fitter"}, {"Profiles": "Fitetr"}), "D3", "count as two profiles"),
    (work({"Areas": "Cabn"}, {"Areas": "Cabin"}), "D3", "count as two areas"),
    (chain(8, 7, 1.5), "D4", "A → B → C takes at least 990 min"),
    (chain(*[1] * 17), "D18", "E → … → M"),
    (chain(17, 1), "C2", "cycle time is 960"),
    (rule("precedence", 14.5), "B2", "A → B takes at least 990 min"),
    ({"Constrants": [["Type"], ["max lag"]]}, None, 'Did you mean "Constraints"?'),
    ({"Links": [["Type", "From", "To"], ["precedence", "A", "B"]]}, None, '"Constraints"'),
    (work({"Duration": 2}), "C2", "Workload does not count"),
    (work({"Workload": 17}), "C2", "cycle time is 960"),
    (work({"Due": "2027-01-01"}), "D2", "before the station starts"),
    (work({"Due": 0.5}), "D2", "due before"),
    (work({"Not before": "2027-02-01"}), "D2", "less of the cycle"),
    (work({"Min operators": 0, "Max operators": 2}), "D2", "nobody"),
    (work({"Resources": "Rig: 2"}, Resources=RIG), "D2", "Capacity is 1"),
    (rule("non-parallel", 1), "D2", "has no Lag"),
    (rule("non-parallel", None, "S2"), "B2", "no effect"),
    (rule("precedence", 1, "S2"), "D2", "no effect"),
    (rule("max lag"), "D2", "With no Lag"),
    (shifts(["A", "06:00", "14:00"], ["B", "13:00", "21:00"]), "B3", "overlaps"),
    ({"Holidays": [["Date", "Calendar"], ["2027-01-05", "X"]]}, "B2", "No station uses"),
]
SOUND = [
    chain(8, 7, 1),
    chain(16, 16, Max_operators=2),
    chain(16, 16, Station="any"),
    rule("precedence", 14),
    rule("max lag", 20),
    work(*({"Areas": name} for name in ("Cabin LH", "Cabin RH", "Frame 1", "Frame 2", "Bay A"))),
    work({"Trade": "Fitter"}, {"Trade": "Welder", "Depends on": "A", "Finish by": 4}),
    work({"Operators": 2, "Areas": "Pit"}, Areas=PIT),
    work({"Max operators": 5, "Areas": "Pit"}, Areas=PIT),
    work({"Workload": 0, "Operators": 3, "Areas": "Pit"}, Areas=PIT),
    work({"Predecessors": "B"}, {"Station": "any"}),
    work({"Workload": 32, "Max operators": 2}),
    work({"Setup": 1, "Due": 1}),
    rule("max lag", 1, "S1; S2"),
    rule("precedence", None, "S2"),
    shifts(["Night", "22:00", "06:00", "01:00-01:30", "Sun-Thu"], ["Day", "6", "2 pm"]),
]


@pytest.mark.parametrize(
    ("severity", "given", "cell", "words"),
    [("error", *case) for case in ERRORS] + [("warning", *case) for case in WARNINGS],
)
def test_one_mistake_gives_one_finding(severity, given, cell, words):
    plant, found = remarks(given)
    assert [(each.severity, each.cell) for each in found] == [(severity, cell)], found
    assert words in str(found[0])
    assert found[0].remedy
    assert (plant is None) == (severity == "error")


def test_a_remark_among_the_work_orders_is_refused_as_a_possible_remark():
    given = work({"Work order": "ask Bob", "Station": None, "Workload": None}, {"Workload": None})
    _, found = remarks(given | {"Stations": [["Station", "Cycle time"], ["S1", 8]]})
    assert [(each.cell, "remark" in each.remedy) for each in found] == [("C2", True), ("C3", False)]


@pytest.mark.parametrize("given", SOUND)
def test_what_is_just_allowed_gives_none(given):
    plant, found = remarks(given)
    assert plant
    assert found == []


def test_all_faults_come_in_one_pass_in_sheet_order():
    _, found = remarks(
        work(
            {"Predecessors": "B; Z", "Operators": 3, "Areas": "Pit"},
            {"Predecessors": "A", "Workload": "soon"},
            {"Predecessors": "D"},
            {"Predecessors": "C"},
            Areas=PIT,
        )
    )
    assert [(each.table, each.cell, each.value) for each in found] == [
        ("Work orders", "D2", "B; Z"),
        ("Work orders", "D2", "B; Z"),
        ("Work orders", "E2", "3"),
        ("Work orders", "C3", "soon"),
        ("Work orders", "D4", "D"),
    ]


def test_an_unknown_time_zone_is_a_finding():
    reading = read_plant(as_frames(tables()), timezone="Europe/Pariss")
    assert reading.plant is None
    assert 'Did you mean "Europe/Paris"?' in reading.findings[0].remedy


def test_guesses_among_many_names():
    names = Names(f"WO-{number:05}-rivet" for number in range(5000))
    assert names.guess("WO-03217-rivt") == names.guess("W0-03217-rivet") == "WO-03217-rivet"
    assert names.guess("Paint") is None
    assert Names(["00370", "00480"]).guess("0037O") == "00370"


def test_a_loose_reference_must_be_unambiguous():
    assert Names(["0010", "0020"]).find("10") == "0010"
    assert Names(["0010", "010"]).find("10") is None
    assert Names(["10.10"]).find("10.1") is None
