"""Links of every type and lag, in each form that an input gives them."""

import random

import pytest
from openpyxl import load_workbook

from tests.connector.plant.test_exports import THREE, cells, plant, reading
from tests.support.inputs import as_workbook, read, tables

FS, SS, FF, SF = "precedence", "start-start", "finish-finish", "start-finish"
CODES = {FS: "FS FC FD EA", SS: "SS CC DD AA", FF: "FF EE", SF: "SF CF DF AE"}
LAGS = {
    "": (0, 0, "working"),
    "+2h": (120, 0, "working"),
    "-1d": (-480, 0, "working"),
    "-90 s": (-1, 0, "working"),
    "+1h 30min": (90, 0, "working"),
    "+50%": (0, 50, "working"),
    "-12.5 %": (0, -12.5, "working"),
    "+50e%": (0, 50, "elapsed"),
    "+2ed": (2880, 0, "elapsed"),
    "-1 ewk": (-10080, 0, "elapsed"),
    "+24 h elapsed": (1440, 0, "elapsed"),
}


def rules(orders, **others):
    found = plant(orders, **others).constraints
    return sorted((c.first, c.second, c.type, c.lag) for c in found)


@pytest.mark.parametrize(
    "text",
    [pytest.param(t, marks=() if t in ("-1d", "+50e%") else pytest.mark.sweep) for t in LAGS],
)
def test_every_form_gives_the_same_link(text):
    rng, expected = random.Random(text), LAGS[text]
    kind = rng.choice(list(CODES))
    code, lag = rng.choice(CODES[kind].split()), text.lstrip("+")
    gap = rng.choice(["", " ", ": "])
    forms = [
        (f"ID,Duration,Predecessors|A,1,|B,1,A{gap}{code}{text}", {}),
        (f"ID,Duration,Successors|A,1,B: {code} {lag}|B,1,", {}),
        (f"ID,Duration,Predecessors,Link type,Lag|A,1,,,|B,1,A,{code},{lag}", {}),
        (f"ID,Duration,Predecessors,Link type|A,1,,|B,1,A,{code}{text}", {}),
        (THREE, {"Links": f"Predecessor,Successor,Link type,Lag|A,B,{code},{lag}"}),
        (THREE, {"Constraints": f"Type,From,To,Lag|{rng.choice([kind, code])},A,B,{lag}"}),
    ]
    for orders, others in forms:
        (rule,) = plant(orders, **others).constraints
        found = rule.first, rule.second, rule.type, rule.lag, rule.percent, rule.clock
        assert found == ("A", "B", kind, *expected), (orders, others)


@pytest.mark.parametrize("name", ["Constraints", "Links"])
def test_a_clock_column_gives_a_lag_whole_days_and_weeks(name):
    sheet = "Predecessor,Successor,Type,Lag,Clock|A,B,SS,1 day,elapsed|A,C,FS,1 week,elapsed"
    found = plant(THREE, **{name: sheet + "|B,C,FS,1 day,"}).constraints
    assert [(c.lag, c.clock) for c in found] == [
        (1440, "elapsed"),
        (10080, "elapsed"),
        (480, "working"),
    ]


def test_the_clock_of_a_work_order_is_not_that_of_its_lag():
    (rule,) = plant("ID,Duration,Clock,Predecessors,Lag|A,1,,,|B,1,elapsed,A,1d").constraints
    assert (rule.lag, rule.clock) == (480, "working")


def test_number_cells_keep_their_sign_and_their_per_cent(tmp_path):
    rows = [["Type", "From", "To", "Lag"], ["SS", "A", "B", -1.5], ["FF", "A", "B", -0.25]]
    path = as_workbook(tables(Constraints=rows), tmp_path)
    book = load_workbook(path)
    book["Constraints"]["D3"].number_format = "0%"
    book.save(path)
    assert [(c.lag, c.percent) for c in read(path).plant.constraints] == [(-90, 0), (0, -25)]


def test_an_id_that_ends_like_a_type_stays_an_id():
    ids = "ID,Duration,Predecessors|PRE,1,|PRESS,1,|C,1,"
    assert rules(ids + "PRESS") == [("PRESS", "C", FS, 0)]
    assert rules(ids + "PRESS SS") == [("PRESS", "C", SS, 0)]
    assert rules(ids + "PRE SS+1h") == [("PRE", "C", SS, 60)]
    assert cells("error", ids + "PRESS+1h") == ["C4"]
    assert rules("ID,Duration,Predecessors|PRESS,1,|C,1,PRESS+1h") == [("PRESS", "C", FS, 60)]


BOTH = "ID,Duration,Predecessors,Successors|A,1,,{}|B,1,{},"
TYPED = "ID,Duration,Predecessors,Link type|A,1,,|B,1,"
BARE = "ID,Duration,Predecessors|A,1,|B,1,A"
SHEET = "Predecessor,Successor,Type|A,B,SS"


@pytest.mark.parametrize(
    ("orders", "others", "expected", "warned"),
    [
        (BOTH.format("BSS", "ASS"), {}, [(SS, 0)], []),
        (BOTH.format("BSS+1h", "ASS"), {}, [(SS, 60)], []),
        (BOTH.format("B", "AFS-1h"), {}, [(FS, -60)], ["D2"]),
        (BOTH.format("B;BSS+9h", "A;ASS+9h"), {}, [(FS, 0), (SS, 540)], []),
        (BOTH.format("B;BSS+9h", "A"), {}, [(FS, 0), (SS, 540)], []),
        (BOTH.format("BSS", "AFS"), {}, [(FS, 0), (SS, 0)], []),
        (BOTH.replace("Successors", "Successor details").format("B: FF", "A"), {}, [(FF, 0)], []),
        (TYPED + "A;A,SS;FF", {}, [(FF, 0), (SS, 0)], []),
        (TYPED + "A,SS|B,1,A,FF", {}, [(FF, 0), (SS, 0)], []),
        (BARE, {"Relationships": SHEET}, [(SS, 0)], [None, "C3"]),
        (BARE, {"Constraints": SHEET}, [(FS, 0), (SS, 0)], ["C3"]),
    ],
)
def test_a_link_given_twice_counts_in_its_fullest_form(orders, others, expected, warned):
    assert [rule[2:] for rule in rules(orders, **others)] == expected
    assert cells("warning", orders, **others) == warned


OUTLINE = "ID,Duration,Outline level,Predecessors|X,1,1,|S,2,1,{}|A,1,2,|B,1,2,{}|Y,1,1,{}"


@pytest.mark.parametrize(
    ("before", "within", "after", "expected", "warned"),
    [
        ("XSS", "", "SFF", ["AY", "BY", "XA", "XB"], []),
        ("XFF", "A", "SSS", ["AB", "AY", "XB"], []),
        ("XFF", "", "SSS", ["AY", "BY", "XA", "XB"], ["D3", "D6"]),
    ],
)
def test_a_summary_starts_and_ends_with_its_outer_work(before, within, after, expected, warned):
    orders = OUTLINE.format(before, within, after)
    assert [first + second for first, second, *_ in rules(orders)] == expected
    assert cells("warning", orders) == warned


@pytest.mark.parametrize(
    ("into", "out", "expected"),
    [("ASS", "X", (SS, 0)), ("A", "XFF+1h", (FF, 60)), ("A", "XFS-1h", (FS, 0))],
)
def test_a_chain_through_inactive_work_keeps_its_outer_events(into, out, expected):
    orders = f"ID,Duration,Predecessors,Active|A,1,,Yes|X,4,{into},No|B,1,{out},Yes"
    assert rules(orders) == [("A", "B", *expected)]


@pytest.mark.parametrize(
    ("row", "cell"),
    [
        ("max lag,A,B,-1,", "D2"),
        ("same day,A,B,50%,", "D2"),
        ("SS,A,B,soon,", "D2"),
        ("SS,A,B,99999%,", "D2"),
        ("FS,A,B,2 ed,working", "E2"),
        ("max lag,A,B,1,elapsd", "E2"),
        ("SS,A,B,,|FF,B,A,,", "B2"),
    ],
)
def test_a_rule_that_cannot_be_is_one_error(row, cell):
    assert cells("error", THREE, Constraints=f"Type,From,To,Lag,Clock|{row}") == [cell]


@pytest.mark.parametrize(
    ("link", "least"),
    [("ASS+2h", 600), ("AFS-3h", 780), ("AFF+1h", 540), ("ASF+11h", 660), ("ASS+50%", 720)],
)
def test_a_chain_is_too_long_only_if_it_is_with_its_overlaps(link, least):
    def warnings(minutes):
        orders = f"ID,Duration,Predecessors|A,8,|B,8,{link}"
        found = reading(orders, Stations=f"Station,Cycle time|S1,{minutes} min").findings
        return [each.message for each in found if each.severity == "warning"]

    assert warnings(least) == []
    assert f"A → B takes at least {least} min" in warnings(least - 1)[0]


def test_types_and_elapsed_times_are_known_under_any_heading():
    orders = "ID,Zeitbedarf,Predecessors,Kind|A,24 eh,,|B,1 h,A,FF"
    assert rules(orders) == [("A", "B", FF, 0)]
    assert [order.clock for order in plant(orders).work_orders] == ["elapsed", "working"]
