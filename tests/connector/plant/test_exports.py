"""What the rows and columns of other tools' exports mean, each beside its harmless twin."""

import csv
from datetime import date

import pytest

from taktline.connector.line.reading import read_line
from tests.support.inputs import as_frames, read

STATIONS = "Station,Cycle time,Start\nS1,20 days,2027-01-04 08:00"
THREE = "ID,Duration\nA,1\nB,1\nC,1"


def frames(orders, **others):
    """Tables as CSV text, with | between the rows."""
    given = {"Stations": STATIONS, "Work orders": orders, **others}
    rows = {name: csv.reader(text.replace("|", "\n").split("\n")) for name, text in given.items()}
    return as_frames({n: [[c or None for c in row] for row in its] for n, its in rows.items()})


def reading(orders, **others):
    return read(frames(orders, **others))


def plant(orders, **others):
    result = reading(orders, **others)
    assert result.plant, result.findings
    return result.plant


def links(orders, **others):
    return sorted((c.first, c.second, c.lag) for c in plant(orders, **others).constraints)


def times(orders, **others):
    return {o.name: o.workload or o.duration for o in plant(orders, **others).work_orders}


def cells(severity, orders, **others):
    return [f.cell for f in reading(orders, **others).findings if f.severity == severity]


AB, BC = ("A", "B", 0), ("B", "C", 0)
LINKED = "ID,Duration,Predecessors,Link type,Lag (h)|A,1,,,|B,1,,,|"


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ("ID,Duration,Successors|A,1,B|B,1,C|C,1,-", [AB, BC]),
        ("ID,Duration,Predecessors,Successors|A,1,,B|B,1,A,C|C,1,,", [AB, BC]),
        ("ID,Duration,Predecessors,Successors|A,1,,B|B,1,AFS+2h,", [("A", "B", 120)]),
        ("ID,Duration,Predecessors,Successors|A,1,,BFS+2h|B,1,A,", [("A", "B", 120)]),
        ("ID,Duration,Predecessors,Predecessor Details|A,1,,|B,1,A,A: FS 1d", [("A", "B", 480)]),
        ("ID,Duration,Successors,Lag (min)|A,1,B,5|B,1,,", [("A", "B", 5)]),
        ("ID,Duration,Predecessors|A,1,0|B,1,A", [AB]),
        ("ID,Duration,Predecessors|0,1,|B,1,0", [("0", "B", 0)]),
        ("ID,Duration (days),Predecessors,Lag|A,1,,|B,1,A,2", [("A", "B", 960)]),
        (LINKED + "C,1,A;B,FS;Finish to Start,1;2", [("A", "C", 60), ("B", "C", 120)]),
        (LINKED + 'C,1,"A,B",FS,"1,2"', [("A", "C", 60), ("B", "C", 120)]),
        (LINKED + "C,1,A;B,,;2", [("A", "C", 0), ("B", "C", 120)]),
        (LINKED + "C,1,A;B,PR_FS,1 day", [("A", "C", 480), ("B", "C", 480)]),
        (LINKED + "C,1,A,FS,1|C,1,B,FS,2", [("A", "C", 60), ("B", "C", 120)]),
        (LINKED + "C,1,A,FS,1|C,,B,FS,2", [("A", "C", 60), ("B", "C", 120)]),
        (LINKED + "C,1,A,FS,1|,,B,FS,2", [("A", "C", 60), ("B", "C", 120)]),
        ("ID,Duration,Predecessors,Active|A,1,,Yes|X,1,A,No|Y,1,X,No|B,1,Y,Yes", [AB]),
        ("ID,Duration,Predecessors,WBS|S,2,,1|A,1,,1.1|B,1,A,1.2|C,1,S,2", [AB, ("A", "C", 0), BC]),
        (
            "ID,Duration,Predecessors,Summary|S,2,,Yes|A,1,,No|B,1,A,No|T,1,S,Yes|C,1,,No",
            [AB, ("A", "C", 0), BC],
        ),
    ],
)
def test_links_are_read_in_each_form(orders, expected):
    assert links(orders) == expected


@pytest.mark.parametrize(
    ("name", "sheet", "lag"),
    [
        ("Relationships", "Predecessor,Successor,Relationship Type,Lag(h)|A,B,FS,2", 120),
        ("TASKPRED", "Predecessor,Successor,Type,Lag(d)|A,B,,1", 480),
        ("Dependencies", "Task,Depends on|A,|B,A", 0),
        ("Links", "Activity,Successor|A,B|B,-", 0),
        ("Links", "From,To|A,B", 0),
        ("TASKPRED", "pred_task_id,task_id,pred_type,lag_hr_cnt|A,B,PR_FS,8", 480),
        ("Sheet7", "Predecessor,Successor|A,B", 0),
        ("Sheet7", "Predecessor,Successor,Type|A,B,FS", 0),
    ],
)
def test_a_sheet_of_links_counts_alone_and_beside_constraints(name, sheet, lag):
    assert links(THREE, **{name: sheet}) == [("A", "B", lag)]
    rules = "Type,From,To|precedence,B,C"
    assert links(THREE, Constraints=rules, **{name: sheet}) == [("A", "B", lag), BC]


@pytest.mark.parametrize(("pair", "of_plant", "of_line"), [("A,B", [AB], ()), ("X,Y", [], ("X",))])
def test_beside_a_line_a_sheet_of_links_belongs_to_the_work_it_names(pair, of_plant, of_line):
    others = {"Tasks": "Task,Time (s)|X,1|Y,1", "Precedence": f"Predecessor,Successor|{pair}"}
    assert links(THREE, **others) == of_plant
    assert cells("warning", THREE, **others) == []
    assert read_line(frames(THREE, **others)).line.tasks[1].predecessors == of_line


def test_constraints_under_another_name_stay_constraints_and_need_no_type_as_links():
    (rule,) = plant(THREE, Dependencies="Type,From,To,Lag|max lag,A,B,1").constraints
    assert (rule.type, rule.lag) == ("max lag", 60)
    assert links(THREE, Constraints="Predecessor,Successor|A,B") == [AB]


@pytest.mark.parametrize("sheet", ["Title,URL|Drawings,somewhere", "From,To|ERP,MES"])
def test_a_sheet_that_only_has_the_name_refuses_nothing(sheet):
    assert links(THREE, Links=sheet) == []


@pytest.mark.parametrize("row", ["A,B,SS,2 pcs", "A,B,FS,2 weeks", "A,Z,FS,0", "A,BSS,,"])
def test_a_row_of_links_that_cannot_be_kept_is_an_error(row):
    assert cells("error", THREE, Links=f"Predecessor,Successor,Link type,Lag (h)|{row}")


PER = "ID,Quantity,Setup (min),{}|A,50,30,6"
DATED = "ID,Begin date,End date,Duration|"


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        (PER.format("Workload (min/pc)"), {"A": 330}),
        (PER.format("Duration (min per piece)"), {"A": 330}),
        (PER.format("Time per unit (s)"), {"A": 35}),
        (PER.format("Hours per 100"), {"A": 210}),
        (PER.format("Run time (min)"), {"A": 36}),
        (PER.format("Workload (h)"), {"A": 360}),
        ("ID,Quantity,Base quantity,Run time (min)|A,50,10,6", {"A": 30}),
        ("ID,Quantity,Base quantity,Work (min)|A,50,10,6", {"A": 6}),
        (DATED + "A,2027-01-04,2027-01-05,2|B,2027-01-08,2027-01-12,3", {"A": 960, "B": 1440}),
        (DATED + "A,1/4/27,1/5/27,2|B,1/6/27,1/8/27,3", {"A": 960, "B": 1440}),
        (DATED + "A,2027-01-04 08:00,2027-01-04 08:45,45", {"A": 45}),
        (DATED + "A,2027-01-04,2027-01-05,16|B,2027-01-06,2027-01-06,1", {"A": 960, "B": 60}),
        (DATED + "A,2027-01-04,2027-01-04,1", {"A": 60}),
        ("ID,Name,Duration|1,Cut,1|2,,|3,Weld,1", {"1": 60, "3": 60}),
        ("ID,Duration,Active|A,1,No|B,1,No", {"A": 60, "B": 60}),
        ("ID,Duration,Active,Outline level|S,1,No,1|A,1,Yes,2|B,1,Yes,1", {"B": 60}),
        ("ID,Duration,Summary|S,9,Yes|A,1,No", {"A": 60}),
        ("ID,Duration,Summary|A,1,No|S,9,Yes", {"A": 60, "S": 540}),
        ("ID,Duration,Outline number|P,9,0|S,9,1|T,4,1.1|A,4,1.1.1|B,1,1.2", {"A": 240, "B": 60}),
        ("ID,Duration,Summary,WBS|S,9,Yes,1|A,1,No,2", {"S": 540, "A": 60}),
        ("ID,Duration,Activity type,WBS|A,1,,P|S,9,WBS Summary,P", {"A": 60}),
        ("Order,Operation,Qty,Run time (min/pc)|W,10,5,1|,20,,2", {"W/10": 5, "W/20": 10}),
        ("Activity ID,Activity Name,Original Duration|Hull,,2d|A10,Cut,2d", {"A10": 960}),
        ("Auftrag,Menge,Rüstzeit (min),Stückzeit (min)|A,100,5,6", {"A": 605}),
        ("ID,Quantity,Base quantity,Labor (min)|A,50,10,6", {"A": 30}),
        (PER.format("Time each (min)"), {"A": 330}),
        ("ID,Duration,Inactive|A,1,No|B,1,Yes", {"A": 60}),
        ("ID,Duration,WBS|A,9,1|B,1,1.1|C,1,1.1", {"A": 540, "B": 60, "C": 60}),
        ("ID,Duration|1,3|1.1,1|1.2,2", {"1.1": 60, "1.2": 120}),
        ("ID,Duration|1,1|1.1,1|1.2,1", {"1": 60, "1.1": 60, "1.2": 60}),
        ("ID,Duration,Predecessors|1,2,|1.1,1,1|1.2,1,", {"1": 120, "1.1": 60, "1.2": 60}),
    ],
)
def test_the_work_and_its_time_are_read_in_each_form(orders, expected):
    assert times(orders) == expected


def test_setup_beside_a_run_time_is_not_shortened_by_more_hands():
    (order,) = plant("ID,Setup time (min),Run time (min)|A,30,60").work_orders
    assert (order.workload, order.setup) == (90, 30)


LIMITED = "ID,Duration,Constraint Type,Constraint Date,Due|A,1,"
DAY = date(2027, 1, 13)


@pytest.mark.parametrize(
    ("orders", "not_before", "due"),
    [
        (LIMITED + "Start No Earlier Than,2027-01-13,", DAY, None),
        (LIMITED + "Finish On or Before,2027-01-13,2027-01-20 12:00", None, DAY),
        (LIMITED + "FNLT,2027-01-20,2027-01-13", None, DAY),
        (LIMITED + "As Soon As Possible,NA,", None, None),
        ("ID,Duration,Start,Finish|A,1,13-Jan-27*,14-Jan-27", DAY, None),
        ("ID,Duration,Start,Finish|A,1,13-Jan-27,14-Jan-27", None, None),
    ],
)
def test_a_date_constraint_is_a_limit(orders, not_before, due):
    (order,) = plant(orders).work_orders
    assert (order.not_before, order.due) == (not_before, due)


@pytest.mark.parametrize(
    ("orders", "cell"),
    [
        (LINKED + "C,1,AFF,SS,", "D4"),
        (LINKED + "C,1,A,FS,-1 week", "E4"),
        (LINKED + "C,1,A;B,FS,1;2;3", "E4"),
        (LINKED + 'C,1,A;B,FS,"1,5"', "E4"),
        (LINKED + "C,1,AFS+1h,FS,2", "E4"),
        (LINKED + "C,1,A,FS,|C,2,B,FS,", "A5"),
        ("ID,Duration,Successors|A,1,B|B,1,Z", "C3"),
        (LIMITED + "Start No Later Than,2027-01-13,", "C2"),
        (LIMITED + "SNET,,", "C2"),
        (LIMITED + "SNET,soon,", "D2"),
        ("ID,Workload (min/pc)|A,6", "B2"),
        ("ID,Quantity,Workload (min/pc)|A,many,6", "B2"),
        ("ID,Name,Duration|1,Cut,1|2,Weld,", "C3"),
        ("ID,Name,Duration,Predecessors|1,,,|2,Weld,1,1", "D3"),
        ("ID,Duration,Summary,Predecessors|S,9,Yes,|A,1,No,|B,1,No,S", "D4"),
    ],
)
def test_what_would_change_the_plan_and_cannot_be_kept_is_one_error(orders, cell):
    assert cells("error", orders) == [cell]


@pytest.mark.parametrize(
    ("orders", "warned"),
    [
        ("ID,Duration|A,2 days|B,3|C,4 days", ["B3"]),
        ("ID,Duration (h)|A,2 days|B,3|C,4 days", []),
        ("ID,Duration|A,2|B,30 min|C,4", []),
        ("ID,Duration|1,3|1.1,1|1.2,2", ["A2"]),
        ("ID,Duration,Active|A,1,Yes|B,1,No", ["C3"]),
        ("ID,Quantity,Run time (min)|A,50,6", ["C2"]),
        ("ID,Quantity,Workload|A,50,6", []),
        ("ID,Duration,Predecessors,Delay|A,1,,|B,1,A,2", ["D1"]),
        ("ID,Duration,Predecessors,Delay|A,1,,2|B,1,A,0", []),
        (DATED + "A,2027-01-04,2027-01-05,2", ["D2"]),
        (LIMITED + "As Late As Possible,,", ["C2"]),
    ],
)
def test_what_is_assumed_gets_a_warning(orders, warned):
    assert cells("warning", orders) == warned


@pytest.mark.parametrize("cell", ["see drawing", "#REF!", "7"])
@pytest.mark.parametrize(
    "heading",
    ["Successors", "Summary", "WBS", "Active", "Constraint", "Qty", "Run time", "Start", "Finish"],
)
def test_odd_contents_in_a_column_of_exports_change_nothing(heading, cell):
    odd = plant(f"ID,Duration,Predecessors,{heading}|A,1,,{cell}|B,1,A,{cell}")
    assert odd == plant("ID,Duration,Predecessors|A,1,|B,1,A")


@pytest.mark.parametrize(
    ("holidays", "days"),
    [
        ("Date,End date|2027-01-05,2027-01-07|2027-01-11,", [5, 6, 7, 11]),
        ("Date,Name|2027-01-05 to 2027-01-06,Shutdown|2027-01-11,Fair", [5, 6, 11]),
        ("From,To|2027-01-05,2027-01-06", [5, 6]),
        ("Date,End|2027-01-05,noon", [5]),
        ("Date,Until|2027-01-05,9999-12-31", [5]),
    ],
)
def test_a_holiday_lasts_until_its_last_day(holidays, days):
    assert [each.day.day for each in plant(THREE, Holidays=holidays).holidays] == days


def test_a_date_marked_as_actual_is_a_report():
    orders = "ID,Duration,Start,Finish|A,1d,04-Jan-27 A,04-Jan-27 A|B,2d,05-Jan-27 A,06-Jan-27"
    reports = plant(orders + "|C,1d,07-Jan-27,07-Jan-27").actuals
    assert [(r.work_order, r.start.day, bool(r.end)) for r in reports] == [
        ("A", 4, True),
        ("B", 5, False),
    ]


def test_a_holiday_cannot_end_before_it_begins():
    assert cells("error", THREE, Holidays="Date,Until|2027-01-05,2027-01-04") == ["B2"]
