import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from taktline.connector.line.reading import read_line
from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import DEFAULT_OPTIONS
from taktline.connector.tables.detect_kind import holds_line, holds_plant
from taktline.connector.tables.pipeline import gather
from taktline.model.schema.line import ALL_TABLES
from taktline.templates.inputs.blank import blank_line
from taktline.templates.inputs.demo.line import demo_line

TASKS = [["Task", "Time (min)", "Predecessors"], ["a", 1.25, None], ["b", "30 s", "a"]]
STATIONS = [["Station", "Cycle time"], ["S1", 8]]
ORDERS = [["ID", "Duration", "Zone"], ["W1", 1, None]]
ALB = "<number of tasks>\n2\n<cycle time>\n9\n<order strength>\n0,5\n<task times>\n1 4\n2 1,500\n"


def frames(**tables):
    return {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}


def read(**tables):
    return read_line(frames(**{"Tasks": TASKS} | tables))


def errors(reading):
    return {(f.table, f.cell): str(f) for f in reading.findings if f.severity == "error"}


def holds(source):
    grids = gather(source, ALL_TABLES, DEFAULT_OPTIONS).grids
    return holds_plant(grids), holds_line(grids)


@pytest.mark.parametrize(
    ("heading", "cells", "unit", "times"),
    [
        ("Time", [10, "0,1"], "s", ["10", "0.1"]),
        ("Time (min)", [1.25, "30 s"], "min", ["1.25", "0.5"]),
        ("Time (min)", [1.25, "20 s"], "s", ["75", "20"]),
        ("Time", ["1.5 min", "1 h"], "min", ["1.5", "60"]),
    ],
)
def test_times_are_exact_in_the_unit_given(heading, cells, unit, times):
    line = read(Tasks=[["Task", heading], *zip("ab", cells, strict=True)]).line
    assert (line.unit, [str(task.time) for task in line.tasks]) == (unit, times)


def test_settings():
    head = ["Demand", "Available time", "Layout", "Shape", "Mixed models", "Max cycle time"]
    reading = read(Line=[head, [70, "7.5 h", "2,1", "U-shaped", "every", 9]])
    line = reading.line
    assert (line.cycle_time, line.layout, line.max_cycle_time) == (Decimal("6.42"), (2, 1), 9)
    assert (line.shape, line.mixed_models) == ("u", "every")
    assert "rounded down" in reading.findings[0].message
    assert read(Line=[["Layout"], [2.1]]).line.layout == (2, 1)


def test_a_model_may_be_named_like_a_unit():
    head = [
        "Task",
        "Time (s)",
        "Time: S",
        "Time: M (min)",
        "Stations",
        "First time",
        "Learning rate",
    ]
    models = [["Model", "Share"], ["S", "60 %"], ["M", 0.4]]
    line = read(Tasks=[head, ["a", 5, 4, 0.1, "1-3, 5", 9, "85 %"]], Models=models).line
    task = line.tasks[0]
    assert (task.time, task.times, task.stations) == (5, {"S": 4, "M": 6}, (1, 2, 3, 5))
    assert (task.learning_rate, line.models["S"]) == (Decimal("0.85"), Decimal("0.6"))


def test_sql(tmp_path):
    with closing(sqlite3.connect(tmp_path / "line.db")) as database:
        database.executescript(
            "create table tasks (task, time_robot_a_min, time_hand_min);"
            "insert into tasks values ('a', 0.5, null), ('b', 1, 2);"
            "create table equipment (equipment, cost);"
            "insert into equipment values ('Robot A', 9.9), ('Hand', 1);"
        )
    reading = read_line(tmp_path / "line.db")
    assert reading.findings == ()
    assert reading.line.task["a"].times == {"Robot A": Decimal("0.5")}
    assert (reading.line.unit, reading.line.equipment["Robot A"]) == ("min", Decimal("9.9"))
    assert holds(tmp_path / "line.db") == (False, True)


def test_every_fault_in_one_pass():
    tasks = [
        ["Task", "Time", "Predecessors", "Times by repetition", "Resources", "Stations"],
        ["weld", 1, "paint", None, "Crane: 1", date(2027, 3, 1)],
        ["paint", "1 day", "weld", "3; 4", None, "3-1"],
        ["pack", None, "pain", None, None, None],
        ["pack", 0.1234567, None, None, None, None],
    ]
    found = errors(read(Tasks=tasks, Line=[["Cycle time", "Periods"], [0, 501]]))
    expected = {
        ("Line", "A2"): "is 0",
        ("Line", "B2"): "limit of 500",
        ("Tasks", "C2"): "weld → paint → weld",
        ("Tasks", "E2"): 'no resource "Crane"',
        ("Tasks", "F2"): "into a date",
        ("Tasks", "B3"): "no set length",
        ("Tasks", "D3"): "rises",
        ("Tasks", "F3"): "not a list",
        ("Tasks", "B4"): "no time",
        ("Tasks", "C4"): 'Did you mean "paint"',
        ("Tasks", "A5"): "already in row 4",
        ("Tasks", "B5"): "6 decimals",
    }
    assert found.keys() == expected.keys()
    assert [place for place, words in expected.items() if words not in found[place]] == []


ROBOT = [["Equipment", "Cost"], ["Robot", 5]]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"Tasks": [["Task", "Time: Robot"], ["a", None]], "Equipment": ROBOT}, "No equipment"),
        ({"Tasks": [["Task", "Time: Robt"], ["a", 1]], "Equipment": ROBOT}, 'mean "Robot"'),
        ({"Equipment": ROBOT, "Models": [["Model", "Share"], ["A", 1]]}, "not both"),
        ({"Equipment": ROBOT}, 'no column "Time: Robot"'),
        ({"Tasks": [["Task", "Designation"], ["a", "x"]]}, '"Time" is missing'),
        ({"Tasks": [["Task", "Time", "First time"], ["a", 2, 3]]}, "needs a Learning rate"),
        ({"Tasks": [["Task", "Time", "Learning rate"], ["a", 2, 85]]}, "0.85 or 85 %"),
        ({"Tasks": [["Task", "Time"], ["a", 2_000_000.000001]]}, "2^40"),
        ({"Tasks": [["Task", "Time"], *([n, 1] for n in range(10_001))]}, "limit is 10,000"),
        ({"Line": [["Demand"], [5]]}, "both a Demand and"),
        ({"Line": [["Stations"], [5], [6]]}, "more than one row"),
    ],
)
def test_refusals(tables, words):
    reading = read(**tables)
    assert reading.line is None
    assert any(words in text for text in errors(reading).values())


def test_a_plant_and_a_line_share_a_source_and_its_resources():
    source = frames(
        Stations=STATIONS,
        Orders=ORDERS,
        Tasks=[["ID", "Duration", "Resources"], ["a", 3, "Rig: 1"]],
        Line=[["Cycle time", "Stations"], [5, 2]],
        Zones=[["Zone", "Capacity"], ["Top", 2]],
        Resources=[
            ["Resource", "Capacity", "Type"],
            ["Rig", 2, None],
            ["Glue", None, "consumable"],
        ],
    )
    plant, line = read_plant(source, timezone="UTC"), read_line(source)
    assert (holds(source), plant.findings, line.findings) == ((True, True), (), ())
    assert (len(plant.plant.resources), plant.plant.areas) == (2, ())
    assert (line.line.resources, line.line.zones) == ({"Rig": 2}, {"Top": 2})
    source["Orders"]["Zone"] = "Top"
    assert read_plant(source, timezone="UTC").plant.areas[0].capacity == 2


def test_work_orders_may_be_called_tasks():
    source = frames(Stations=STATIONS, Tasks=ORDERS)
    assert holds(source) == (True, False)
    assert read_plant(source, timezone="UTC").plant.work_orders[0].name == "W1"


def written(tmp_path, text):
    path = tmp_path / "any.dat"
    path.write_bytes(text.encode("cp437"))
    return read_line(path)


@pytest.mark.parametrize(
    ("text", "cycle"),
    [
        (ALB + "<precedence relations>\n1,2\n<end>", 9),
        ("2\r\n4\r\n1,5\r\n1,2\r\n-1,-1\r\ngelöscht:\r\n2,1\r\n\x1a", None),
    ],
)
def test_precedence_files(tmp_path, text, cycle):
    reading = written(tmp_path, text)
    last = reading.line.tasks[1]
    assert (reading.findings, reading.line.cycle_time) == ((), cycle)
    assert (last.name, last.time, last.predecessors) == ("2", Decimal("1.5"), ("1",))


def test_faults_in_precedence_files_name_their_lines(tmp_path):
    reading = written(tmp_path, ALB + "<precedence relations>\n1,2\n2,1\n1,3\nx\n")
    assert reading.line is None
    assert sorted(each.message[:24] for each in reading.findings) == [
        "Line 13: There is no tas",
        'Line 14: "x" is not a pa',
        "Line 14: The file ends w",
        "Line 8: These tasks wait",
    ]


def test_the_blank_workbook_lacks_only_tasks(tmp_path):
    (path := tmp_path / "line.xlsx").write_bytes(blank_line())
    assert [each.message for each in read_line(path).findings] == [
        "The table Tasks is missing or has no rows."
    ]


def test_the_demo_reads_cleanly_and_its_current_stations_keep_its_rules(tmp_path):
    (path := tmp_path / "line.xlsx").write_bytes(demo_line())
    reading = read_line(path)
    line = reading.line
    assert (reading.findings, line.unit, len(line.models)) == ((), "min", 3)
    at = {task.name: task.current_station for task in line.tasks}
    for task in line.tasks:
        assert all(at[name] <= at[task.name] for name in task.predecessors)
        assert all(at[name] == at[task.name] for name in task.together_with)
        assert all(at[name] != at[task.name] for name in task.apart_from)
    for station in range(1, line.stations + 1):
        tasks = [task for task in line.tasks if at[task.name] == station]
        load = sum(line.models[name] * time for task in tasks for name, time in task.times.items())
        assert 0 < load <= line.cycle_time


@pytest.mark.parametrize(("second", "cells"), [("Cabn", ["C3"]), ("cabin", []), ("Cargo", [])])
def test_unlisted_zones_that_differ_by_a_slip_get_a_warning(second, cells):
    tasks = [["Task", "Time", "Zones"], ["a", 1, "Cabin"], ["b", 1, second]]
    assert [each.cell for each in read_line(frames(Tasks=tasks)).findings] == cells
