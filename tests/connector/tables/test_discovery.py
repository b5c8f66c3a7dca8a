from datetime import date, datetime, time

import pytest

from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.grids import Grid, filled
from taktline.connector.sources.limits import LONGEST_CYCLE_MINUTES
from taktline.connector.sources.options import ReadOptions
from taktline.connector.tables.discovery import find_tables
from taktline.model.schema.aliases import TABLE_NAMES, other_headings
from taktline.model.schema.plant import PLANT_TABLES
from tests.support.inputs import as_workbook

HEAD = ["Work order", "Station", "Workload"]
A, B = ["A", "S1", 1], ["B", "S1", 2]
STATIONS = [["Station", "Cycle time", "Start"], ["S1", 80, "2027-01-04"]]


@pytest.fixture
def read(tmp_path):
    def read(rows, name="Work orders", more=(), **options):
        content = {"Stations": STATIONS, name: rows} | dict(more)
        book = as_workbook({key: each for key, each in content.items() if each}, tmp_path)
        return read_plant(book, timezone="UTC", options=ReadOptions(**options))

    return read


def minutes(reading):
    assert reading.plant, reading.findings
    return {each.name: each.duration or each.workload for each in reading.plant.work_orders}


def links(reading):
    assert reading.plant, reading.findings
    return {(rule.first, rule.second, rule.lag) for rule in reading.plant.constraints}


def said(reading, severity):
    return " ".join(str(each) for each in reading.findings if each.severity == severity)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([["Plan for week 1"], [], HEAD, A, [], B], "above the headings"),
        ([[None, *row] for row in (HEAD, A, B)], ""),
        ([["WORKLOAD ", "Colour", "wörk_order"], [1, "red", "A"], [2, None, "B"]], "Colour"),
        ([HEAD, A, HEAD, B], "repeats the headings"),
        ([["Plan"], HEAD, A, ["Page 1 of 2"], ["Plan"], HEAD, B], "footer"),
        ([HEAD, ["AUFNR", "ARBPL", "ARBEI"], A, B], ""),
        ([[*HEAD[:2], "Work (h)"], ["AUFNR", "ARBPL", "ARBEI"], A, B], "repeats the headings"),
        ([HEAD, ["-----", "---", "---"], A, B], "rule"),
        ([HEAD, A, B, ["Total", None, 3]], "total"),
        ([HEAD, A, B, ["Total", None, "=SUM(C2:C3)"]], "total"),
        ([HEAD, A, B, ["Total S1", None, 3], ["Grand total:", None, 3]], "2 rows"),
        ([HEAD, A, B, [None, "Summe", 3]], "total"),
        ([HEAD, A, B, [None, None, 3]], "total"),
        ([HEAD, A, B, ["Printed on 2027-01-04"]], "footer"),
        ([HEAD, A, B, [], ["All times are estimates"]], "footer"),
        ([HEAD, [None, None, "(min)"], ["A", "S1", 60], ["B", "S1", 120]], ""),
        ([["Work", None, "Time"], ["order", "Station", "Workload"], A, B], ""),
        ([["Orden de trabajo", "Estación", "Carga (horas)"], A, B], ""),
        ([["Ordre", "Poste", "Charge en minutes"], ["A", "S1", 60], ["B", "S1", 120]], ""),
        ([["Auftrag", "Arbeitsplatz", "Aufwand [Std.]"], A, B], ""),
    ],
)
def test_sheets_arranged_in_other_ways_give_the_same_work(read, rows, note):
    reading = read(rows)
    assert minutes(reading) == {"A": 60, "B": 120}
    assert note in said(reading, "note")
    assert not said(reading, "warning")


@pytest.mark.parametrize(
    "row",
    [["Total check", "S1", 3], ["Total check", None, 3], ["Total", "S1", 5], ["Total A", None, 3]],
)
def test_work_that_sounds_like_a_total_is_work(read, row):
    assert minutes(read([HEAD, A, B, row]))[row[0]] == row[2] * 60


@pytest.mark.parametrize("row", [["Fit the door"], [None, None, 4], [None, "S1", 3]])
def test_an_unfinished_last_row_is_an_error(read, row):
    assert read([HEAD, A, B, row]).plant is None


def test_a_total_that_is_not_the_sum_is_a_warning(read):
    assert "not the sum" in said(read([HEAD, A, B, ["Total", None, 7]]), "warning")


def test_a_heading_over_two_columns(read):
    rows = [[*HEAD, "Operators"], [None, None, None, "Min", "Max"], [*A, 2, 4]]
    order = read(rows).plant.work_orders[0]
    assert (order.min_operators, order.max_operators) == (2, 4)


def test_an_average_crew_is_a_range(read):
    reading = read([[*HEAD, "Operators"], [*A, "2,5"]])
    order = reading.plant.work_orders[0]
    assert (order.min_operators, order.max_operators) == (2, 3)
    assert "2 to 3" in said(reading, "note")


@pytest.mark.parametrize("name", ["Sheet1", "export_2027-01-04", "work_orders (1)", "Aufträge"])
def test_a_table_under_another_name(read, name):
    assert minutes(read([HEAD, A], name)) == {"A": 60}


def test_a_doubtful_sheet_is_not_taken(read):
    assert read([HEAD, A], "Sheet1", {"Sheet2": [HEAD, B]}).plant is None
    rules = [["Type", "From", "To"], ["precedence", "A", "B"]]
    more = {"Work orders (2)": [HEAD, ["C", "S1", 1]], "Old rules": rules}
    reading = read([HEAD, A, B], more=more | {"Lunch": [["Name", "Cost"], ["Soup", 3]]})
    assert (list(minutes(reading)), links(reading)) == (["A", "B"], set())
    assert list(reading.plant.profile) == ["Operator"]
    assert '"Work orders (2)" is not read' in said(reading, "warning")


def test_choices_in_another_language(read):
    rules = [["Art", "Von", "Nach", "Abstand"], ["Höchstabstand", "A", "B", 1]]
    rule = read([HEAD, A, B], more={"Bedingungen": rules}).plant.constraints[0]
    assert (rule.type, rule.first, rule.lag) == ("max lag", "A", 60)


def test_no_alias_means_two_things():
    names = [name.casefold() for each in TABLE_NAMES.values() for name in each]
    assert len(names) == len(set(names))
    for table in PLANT_TABLES:
        meant = {}
        for column in table.columns + table.extras:
            for name in (column.name, *column.aliases, *other_headings(table.name, column.name)):
                assert meant.setdefault(name.casefold(), column) is column


SAP = [
    ["Operation list"],
    [None, "Order", "Activity", "Work center", "Work", "ARBEH", "ANZZL", "System Status"],
    [None, "1000", "0020", "S1", 30, "MIN", 0, "REL PCNF"],
    [None, "1000", "0010", "S1", "1,5", "H", 2, "REL CNF"],
    ["*", "1000", None, None, 2, "H"],
]


def test_sap(read):
    reading = read(SAP, "Sheet1", operations_in_sequence=True)
    assert minutes(reading) == {"1000/0020": 30, "1000/0010": 90}
    assert [order.min_operators for order in reading.plant.work_orders] == [1, 2]
    assert links(reading) == {("1000/0010", "1000/0020", 0)}
    assert [each.cell for each in reading.findings if "still planned" in each.message] == ["H4"]
    assert links(read(SAP)) == set()
    assert "operations_in_sequence" in said(read(SAP), "warning")


@pytest.mark.parametrize(
    ("day", "clock", "due"),
    [
        ("15.01.2027", "14:30:00", datetime(2027, 1, 15, 14, 30)),
        ("20270115", "143000", datetime(2027, 1, 15, 14, 30)),
        (date(2027, 1, 15), time(14, 30), datetime(2027, 1, 15, 14, 30)),
        (date(2027, 1, 15), None, date(2027, 1, 15)),
        ("00000000", "00:00:00", None),
    ],
)
def test_date_and_time_in_two_columns(read, day, clock, due):
    assert read([[*HEAD, "Due date", "Due time"], [*A, day, clock]]).plant.work_orders[0].due == due


def test_odoo(read):
    rows = [
        ["Manufacturing Order", "Work Order", "Work Center", "Expected Duration", "Blocked By"],
        ["WH/MO/1", "Cut", "S1", 30],
        ["WH/MO/1", "Drill", "S1", 45],
        ["WH/MO/1", "Fit", "S1", 60, "Cut"],
        [None, None, None, None, "WH/MO/1 - Drill"],
    ]
    reading = read(rows, "Sheet1")
    assert minutes(reading) == {"WH/MO/1/Cut": 30, "WH/MO/1/Drill": 45, "WH/MO/1/Fit": 60}
    assert links(reading) == {(f"WH/MO/1/{each}", "WH/MO/1/Fit", 0) for each in ("Cut", "Drill")}
    assert not said(reading, "warning")
    assert "in min" in said(read([["Order", "Expected duration"], ["A", 2]]), "warning")


def test_erpnext(read):
    head = ["ID", "Due date", "Operation (Operations)", "Sequence Id (Operations)"]
    rows = [
        [*head, "Expected Time Required (In Mins)"],
        ["W1", "2027-01-15", "Pack", 2, 10],
        [None, None, "Cut", 1, 20],
        [None, None, "Bend", 1, 30],
    ]
    reading = read(rows, operations_in_sequence=True)
    assert minutes(reading) == {"W1/Pack": 10, "W1/Cut": 20, "W1/Bend": 30}
    assert links(reading) == {("W1/Cut", "W1/Pack", 0), ("W1/Bend", "W1/Pack", 0)}
    assert {order.due for order in reading.plant.work_orders} == {date(2027, 1, 15)}


def project(link):
    return [
        ["ID", "Name", "Duration", "Work", "Predecessors", "Outline Level", "Deadline"],
        [1, "Prepare", "1 day?", "0 hrs", None, 1],
        [2, "Wing", "3 days", "28 hrs", 1, 1, "2027-01-14"],
        [3, "Drill", "1 day", "16 hrs", None, 2, "2027-01-15"],
        [4, "Rivet", "1 day", "12 hrs", None, 2],
        [5, "Check", "2 hrs", "1 hr", link, 1],
    ]


def test_ms_project(read):
    reading = read(project("2,1FS+1,5 days"), "Task_Table1")
    assert minutes(reading) == {"1": 480, "3": 960, "4": 720, "5": 120}
    crews = [(each.min_operators, each.max_operators) for each in reading.plant.work_orders]
    assert crews == [(1, 1), (2, 2), (1, 2), (1, 1)]
    through_summary = {("1", "3", 0), ("1", "4", 0), ("3", "5", 0), ("4", "5", 0)}
    assert links(reading) == through_summary | {("1", "5", 720)}
    assert {reading.plant.work_order[name].due for name in "34"} == {date(2027, 1, 14)}
    assert not said(reading, "warning")


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("3SS+2", "not a length"),
        ("3FF+1 week", "not a length"),
        ("2FS+50%", "of a summary"),
        ("9FS", "no work order"),
    ],
)
def test_a_link_that_cannot_be_kept_is_named(read, link, words):
    assert words in said(read(project(link)), "error")


def test_the_settings_map_anything_else(read):
    mapped = {"work_order": "#", "workload": {"from": "Effort", "unit": "min"}}
    rows = [["#", "Effort", "Workload"], ["A", 30, 9]]
    reading = read(rows, "Jobs", tables={"work_orders": "Jobs"}, columns={"work_orders": mapped})
    assert minutes(reading) == {"A": 30}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tables": {"work_order": "Jobs"}}, "not a table"),
        ({"tables": {"areas": "Rooms"}}, '"Rooms", which is not there'),
        ({"columns": {"work_orders": {"load": "Workload"}}}, "not a column"),
        ({"columns": {"work_orders": {"workload": "Effort"}}}, '"Effort", which is not there'),
    ],
)
def test_a_wrong_mapping_is_an_error(read, options, words):
    assert words in said(read([HEAD, A], **options), "error")


@pytest.mark.parametrize("heading", ["Vorgaenger", "Predecessor refs", "Standard value 1 (VGE01)"])
def test_a_column_that_may_hold_a_rule_is_a_warning(read, heading):
    assert heading in said(read([[*HEAD, heading], [*A, 1]]), "warning")


def test_each_heading_says_how_it_was_understood():
    grid = Grid("f", "Orders", filled([(3, ["Auftrag", "Work (min)", "Colour"]), (4, A)]))
    mapping = find_tables([grid], PLANT_TABLES, "f", ReadOptions(), [])["Work orders"]
    assert [(each.cell, each.column, each.unit) for each in mapping.understood] == [
        ("A3", "Work order", None),
        ("B3", "Workload", "min"),
        ("C3", None, None),
    ]


@pytest.mark.parametrize(("last", "is_valid"), [("S1", False), ("S2", True)])
def test_a_chain_through_movable_work_cannot_go_back_up_the_line(read, last, is_valid):
    rows = [[*HEAD, "Predecessors"], ["A", "S2", 1], ["B", "any", 1, "A"], ["C", "any", 1, "B"]]
    reading = read([*rows, ["D", last, 1, "C"]], more={"Stations": [*STATIONS, ["S2", 8]]})
    assert bool(reading.plant) == is_valid
    assert ('links to "A"' in said(reading, "error")) != is_valid


def test_a_date_and_time_under_one_heading(read):
    rows = [[*HEAD, "Due"], [None, None, None, "Date", "Time"], [*A, "2027-01-05", "10:00"]]
    assert read(rows).plant.work_orders[0].due == datetime(2027, 1, 5, 10)


def test_a_total_with_an_id_is_read_with_a_warning(read):
    reading = read([["Name", "Order", "Work"], ["Cut", "A", 1], ["Fit", "B", 2], ["Total", 2, 3]])
    assert list(minutes(reading)) == ["A", "B", "2"]
    assert "looks like a total" in said(reading, "warning")


def test_the_limit_on_work_orders(read, monkeypatch):
    monkeypatch.setattr("taktline.connector.tables.grid_mapping.MOST_WORK_ORDERS", 2)
    assert read([HEAD, A, B, ["Total", None, 3]]).plant
    assert "the limit is 2" in said(read([HEAD, A, B, ["C", "S1", 1]]), "error")


def test_the_limit_on_the_pairs_of_one_link(read, monkeypatch):
    monkeypatch.setattr("taktline.connector.plant.links.reading._MOST_PAIRS", 1)
    assert "milestone" in said(read(project(None)), "error")


@pytest.mark.parametrize("beyond", [0, 1])
def test_the_limit_on_a_cycle(read, beyond):
    stations = [["Station", "Cycle time (min)"], ["S1", LONGEST_CYCLE_MINUTES + beyond]]
    assert ("the limit is" in said(read([HEAD, A], more={"Stations": stations}), "error")) == beyond
