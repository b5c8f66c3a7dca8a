from decimal import Decimal

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.rampup import (
    Bottleneck,
    FrontPoint,
    RampUpResult,
    adjustments,
    ramp_up_time,
)
from taktline.templates.excel.timed_tasks import HEADER_ROW
from taktline.templates.rampup.choices import FEWEST, KNEE, ONLY, SHORTEST, key_points
from taktline.templates.rampup.workbook import rampup_workbook
from tests.support.drawn_plans import opened, row_of, texts, values
from tests.templates.layout.test_workbook import points

SETTINGS = {"periods": 5, "target_cycle_time": 6}
LINE = Line(
    unit="min",
    stations=2,
    resources={"Fitter": 4, "Unused": 1},
    tasks=[
        Task(name="a", times_by_repetition=[10, 8, 7, 6, 5], resources={"Fitter": 1}),
        Task(name="b", times_by_repetition=[9, 7, 4], resources={"Fitter": 2}),
        Task(name="c", time=1, predecessors=["b"]),
    ],
    **SETTINGS,
)


def point(*cycles, target=6, **fields):
    usual = {
        "adjustments": adjustments(cycles),
        "ramp_up_time": ramp_up_time(cycles, 2, Decimal(target)),
        "cycle_times": cycles,
        "stations": {"c": 2, "b": 2, "a": 1},
        "resources": {"Fitter": (1, 2), "Unused": (0, 0)},
        "starts": {"a": [0] * 5, "b": [None, 0, 0, 0, 0], "c": [None, 9, 7, 4, 4]},
    }
    return FrontPoint(**usual | fields)


# They take 50, 30 and 28 min.
FRONT = (point(10, 10, 10, 10, 10), point(10, 10, 10, 6, 6), point(10, 10, 8, 6, 6))


def result_of(*front, **fields):
    usual = {"status": "optimal", "unit": "min", "station_count": 2, **SETTINGS}
    return RampUpResult(front=front, **usual | fields)


def book_of(*front, line=LINE, **fields):
    return opened(rampup_workbook(line, result_of(*front, **fields)))


def front_of(*times):
    return [point(*[10] * 5, adjustments=k, ramp_up_time=time) for k, time in enumerate(times)]


def traces(book, name):
    return {each.tx.v: points(book, each) for each in book[name]._charts[0].series}


@pytest.fixture(scope="module")
def book():
    return book_of(*FRONT, notes=["A note."])


@pytest.mark.parametrize(
    ("times", "choices"),
    [
        ((), []),
        ((50,), [(ONLY, 0)]),
        ((50, 40), [(FEWEST, 0), (SHORTEST, 1)]),
        ((50, 40, 30), [(FEWEST, 0), (SHORTEST, 2)]),
        ((50, 39, 30), [(FEWEST, 0), (KNEE, 1), (SHORTEST, 2)]),
        ((90, 70, 54, 52, 50), [(FEWEST, 0), (KNEE, 2), (SHORTEST, 4)]),
    ],
)
def test_the_choices_are_the_ends_and_a_knee_if_there_is_one(times, choices):
    result = result_of(*reversed(front_of(*times)))
    assert [(name, each.adjustments) for name, each in key_points(result)] == choices


def test_the_summary_answers_and_lists_the_front(book):
    sheet = book["Summary"]
    assert sheet["A3"].value == (
        "The line reaches its target cycle time of 6 min in period 4, "
        "after 28 min and 2 adjustments."
    )
    assert "With only 1 adjustment it gets there in period 4, after 30 min." in sheet["A4"].value
    assert "91% of the time" in sheet["A4"].value  # 20 of 22 min.
    assert "A note." in texts(sheet)
    row = row_of(sheet, FEWEST)
    assert values(sheet, row)[1:] == [0, 50, pytest.approx(22 / 28), "not reached", 10, 10]
    assert values(sheet, row + 2) == [SHORTEST, 2, 28, 0, 4, 10, 6]
    assert sheet.cell(row + 1, 1).hyperlink.location == "'Compromise cycle times'!A1"
    assert traces(book, "Summary")["Ramp-up time"] == [(0, 50), (1, 30), (2, 28)]
    assert not {"All points", "Bottleneck"} & {*book.sheetnames}


def test_only_a_proven_front_is_called_so_and_bounds_are_drawn(book):
    front = point(*[10] * 5, lower_bound=50), point(10, 10, 8, 6, 6, lower_bound=25)
    unproven = book_of(*front, status="feasible")
    assert "Proven" in book["Summary"]["A4"].value
    assert "Proven" not in unproven["Summary"]["A4"].value
    assert traces(unproven, "Summary")["Lower bound"] == [(0, 50), (2, 25)]
    row = row_of(unproven["Summary"], SHORTEST)
    assert values(unproven["Summary"], row)[4:6] == [25, pytest.approx(3 / 28, abs=1e-6)]
    assert "Lower bound" not in traces(book, "Summary")


def test_cycle_times_stand_beside_the_target_and_each_station(book):
    sheet = book["Shortest cycle times"]
    top = row_of(sheet, "Period")
    assert [values(sheet, top + period) for period in range(1, 6)] == [
        [1, "filling", 10, 4, 10, 10],
        [2, "filling", 10, 4, 20, 8, 10],
        [3, "adjust", 8, 2, 28, 7, 8],
        [4, "adjust, at target", 6, 0, 34, 6, 5],
        [5, "at target", 6, 0, 40, 5, 5],
    ]
    drawn = traces(book, sheet.title)
    assert drawn["Station 2"] == [(2, 10), (3, 8), (4, 5), (5, 5)]
    assert {(2.5, 10), (2.5, 8), (3.5, 6)} <= {*drawn["Cycle time"]}
    assert {height for _, height in drawn["Target"]} == {6}


def test_each_station_has_its_resources_and_its_tasks_in_order(book):
    rows = [values(book["Stations"], row) for row in range(4, 8)]
    assert rows == [["Fitter", 1, 2, 3, 4], ["Tasks", 1, 2, 3], ["a", "b"], ["c"]]


def test_the_schedule_counts_repetitions_from_a_stations_first_product(book):
    sheet = book["Schedule"]
    assert list(sheet.values)[4:] == [
        (1, "a", 0, 10, 0, 8, 0, 7, 0, 6, 0, 5),
        (2, "b", None, None, 0, 9, 0, 7, 0, 4, 0, 4),
        (2, "c", None, None, 9, 10, 7, 8, 4, 5, 4, 5),
    ]
    assert (sheet.auto_filter.ref, sheet.freeze_panes) == ("A4:L7", "C5")


def test_choices_with_different_work_have_their_own_stations_and_schedule(book):
    richer = point(10, 10, 8, 6, 6, resources={"Fitter": (2, 2), "Unused": (0, 0)})
    apart = book_of(FRONT[0], richer)
    assert [apart[f"{tab} stations"]["B4"].value for tab in ("Fewest", "Shortest")] == [1, 2]
    assert "Shortest schedule" in apart
    assert "Shortest schedule" not in book


def test_a_task_that_takes_no_time_is_in_the_schedule_but_has_no_bar():
    book = book_of(FRONT[0], line=LINE.replace(tasks=[*LINE.tasks[:2], Task(name="c", time=0)]))
    assert "c" in texts(book["Plan schedule"])
    assert {"a", "b", "c"} & {*texts(book["Plan period 2"])} == {"a", "b"}


def test_bars_show_the_first_full_period_and_the_first_at_target_or_else_the_last(book):
    bars = [name for name in book.sheetnames if "period" in name and "Compromise" not in name]
    assert bars == ["Fewest period 2", "Fewest period 5", "Shortest period 2", "Shortest period 4"]
    assert values(book["Shortest period 2"], HEADER_ROW + 3)[:4] == [2, "c", 9, 10]
    assert "+4" in texts(book["Shortest period 2"])


def test_every_sheet_is_ready_for_paper(book):
    for sheet in book.worksheets[:-1]:
        assert sheet.page_setup.orientation == "landscape"
        assert sheet.freeze_panes
        assert sheet.print_title_rows or sheet.title == "Summary"


def test_a_missed_target_is_said_once_with_what_holds_it_back():
    missed = "The target cycle time of 4 min is not reached within 5 periods"
    book = book_of(
        point(*[10] * 5, target=4),
        point(10, 10, 10, 10, 5, target=4),
        target_cycle_time=4,
        bottleneck=Bottleneck(station=2, time=5, tasks=["b", "c"]),
        reasons=[f"{missed}: it ends at 5 min.", "Add a station."],
    )
    sheet = book["Summary"]
    assert [text for text in texts(sheet) if missed in text] == [
        f"{missed}: the line gets down to 5 min, held back by station 2."
    ]
    assert sheet["A4"].value == "Add a station."
    run = [row[:4] for row in list(book["Bottleneck"].values)[HEADER_ROW:]]
    assert run == [(2, "b", 0, 4), (2, "c", 4, 5)]


@pytest.mark.parametrize(("status", "words"), [("infeasible", "possible"), ("unknown", "found")])
def test_without_a_front_there_are_only_the_reasons(status, words):
    book = book_of(status=status, reasons=["Task a is too long."])
    assert [each.title for each in book if each.sheet_state == "visible"] == ["Summary"]
    assert words in book["Summary"]["A3"].value
    assert "Task a is too long." in texts(book["Summary"])


@pytest.mark.slow
def test_a_long_front_has_a_sheet_of_its_own():
    book = book_of(*front_of(99, 60, *range(59, 52, -1)))
    assert [row[1] for row in list(book["All points"].values)[3:]] == list(range(9))
    top = row_of(book["Summary"], FEWEST)
    assert [book["Summary"].cell(top + index, 2).value for index in range(4)] == [0, 1, 8, None]


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        (LINE, "target cycle time of 6 min in period 4"),
        (LINE.replace(target_cycle_time=10), "of 10 min from the first period"),
        (LINE.replace(target_cycle_time=None, stations=None), "found takes 28 min"),
    ],
)
def test_missing_settings_come_from_the_line(line, answer):
    book = opened(rampup_workbook(line, RampUpResult(status="feasible", front=FRONT[-1:])))
    assert answer in book["Summary"]["A3"].value
    assert book["Summary"]["A2"].value.startswith("2 stations · 5 periods")
    assert not book["Summary"]._charts  # One point is no trade-off.


def test_a_formula_stays_text_on_a_long_line_with_empty_stations_and_no_resources():
    line = Line(tasks=[Task(name="=1+1", time=Decimal("2.5"))])
    only = point(*[6] * 12, stations={"=1+1": 1}, starts={"=1+1": [0] * 12}, resources={})
    book = book_of(only, line=line, station_count=12)
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == "=1+1"]
    assert len({cell.parent.title for cell in cells}) == 3
    assert {cell.data_type for cell in cells} == {"s"}
    assert "No tasks at stations 2, 3, " in book["Plan cycle times"]["A2"].value
    assert traces(book, "Plan cycle times")["Slowest station"][0] == (1, 2.5)
