import pytest

from taktline.model.line import Line, Task
from taktline.model.results.layout import LayoutPlan, LayoutResult, StagedTask
from taktline.templates.layout.workbook import layout_workbook
from tests.support.drawn_plans import opened, texts, values

LINE = Line(
    unit="min",
    resources={"Fitter": 4, "Unused": 1},
    tasks=[
        Task(name="a", time=8, resources={"Fitter": 1}, zones=["Bay 1", "Bay 2"], closes=["Tail"]),
        Task(name="b", time=3, resources={"Fitter": 2}),
    ],
)


def plan_of(layout, cycle, *tasks, **fields):
    staged = [StagedTask(task=t, stage=stage, start=a, end=b) for t, stage, a, b in tasks]
    usual = {"status": "optimal", "lower_bound": cycle}
    return LayoutPlan(layout=layout, cycle_time=cycle, tasks=staged, **usual | fields)


def parallel(**fields):
    return plan_of((2, 1), 6, ("b", 2, 14, 17), ("a", 1, 0, 8), capacities={"Fitter": 3}, **fields)


def serial(cycle=8, **fields):
    return plan_of((1, 1, 1), cycle, ("a", 1, 0, 8), ("b", 2, cycle, cycle + 3), **fields)


def book_of(*plans, line=LINE, **fields):
    return opened(layout_workbook(line, LayoutResult(unit=line.unit, layouts=plans, **fields)))


def cells(book, formula):
    area = book["Chart data"][formula.split("!")[1].replace("$", "")]
    return [cell.value for row in area for cell in row] if ":" in formula else [area.value]


def points(book, series):
    xs, ys = (cells(book, part.numRef.f) for part in (series.xVal, series.yVal))
    return list(zip(xs, ys, strict=True))


def test_the_summary_names_the_best_layout_and_lists_it_first():
    sheet = book_of(serial(), parallel(), parallel(), notes=["A note."])["Summary"]
    assert sheet["A2"].value == (
        "Layout 2,1 (3 workstations) is the fastest: it finishes a product every 6 min."
    )
    assert "25.0% shorter" in sheet["A3"].value
    assert values(sheet, 5)[-1] == "Fitter peak\n(of 4)"
    assert values(sheet, 6) == ["2,1", "★ best", 3, 6, 0, 6, "optimal", 18, 3]
    assert values(sheet, 7) == ["1,1,1", 3, 8, pytest.approx(1 / 3, abs=1e-6), 8, "optimal", 24]
    assert sheet["A6"].hyperlink.location == "'Schedule 2,1'!A1"
    assert "A note." in texts(sheet)


@pytest.mark.parametrize(
    ("rival", "proven"),
    [
        (serial(status="feasible", lower_bound=6), True),
        (serial(status="feasible", lower_bound=5), False),
        (LayoutPlan(layout=(3,), status="unknown"), False),
        (LayoutPlan(layout=(3,), status="infeasible"), True),
    ],
)
def test_the_best_is_called_proven_only_if_no_rival_can_beat_it(rival, proven):
    sheet = book_of(parallel(), rival)["Summary"]
    assert ("Proven" in sheet["A3"].value) == proven
    assert ("fastest found" in sheet["A2"].value) != proven


def test_the_chart_holds_each_value_and_bound_and_marks_the_best():
    book = book_of(serial(status="feasible", lower_bound=7), parallel())
    (chart,) = book["Summary"]._charts
    heights, bounds = (part.series[0] for part in chart._charts)
    assert cells(book, heights.cat.strRef.f) == ["2,1 ★ best", "1,1,1"]
    assert cells(book, heights.val.numRef.f) == [6, 8]
    assert cells(book, bounds.val.numRef.f) == [6, 7]
    assert [each.idx for each in heights.dPt] == [0]


def test_the_schedule_lists_tasks_by_stage_and_repeats_its_headings():
    sheet = book_of(parallel())["Schedule 2,1"]
    assert values(sheet, 3) == ["Stage 1 · 2 workstations", "Stage 2"]
    assert values(sheet, 4) == ["Cycle 1", "Cycle 2", "Cycle 3"]
    assert values(sheet, 6) == [1, "a", 0, 8, "Fitter: 1", "Bay 1, 2; closes Tail", "a"]
    assert values(sheet, 7) == [2, "b", 14, 17, "Fitter: 2", "b"]
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("C6", "$1:$5")
    assert sheet.page_setup.orientation == "landscape"


def test_a_task_longer_than_the_cycle_counts_twice_where_it_overlaps_itself():
    book = book_of(parallel())
    sheet = book["Resources 2,1"]
    (chart,) = sheet._charts
    used, capacity = (points(book, series) for series in chart.series)
    assert used == [(0, 2), (2, 2), (2, 3), (5, 3), (5, 1), (6, 1), (6, 1)]
    assert capacity == [(0, 4), (6, 4)]
    # 8 + 3 + 3 minutes of work in a cycle of 6.
    assert values(sheet, 4) == pytest.approx(["Fitter", 4, 3, 14 / 6, 14 / 24], abs=1e-6)


def test_with_a_target_the_cheapest_wins_and_its_capacities_are_those_found():
    dear = plan_of((3,), 6, ("a", 1, 0, 8), ("b", 1, 0, 3), cost=40, lower_bound=40)
    book = book_of(dear, parallel(cost=30, lower_bound=30), objective="cost", target_cycle_time=6)
    assert book["Summary"]["A2"].value == (
        "Layout 2,1 (3 workstations) is the cheapest way to reach a cycle time of 6 min:"
        " its resources cost 30."
    )
    assert values(book["Resources 2,1"], 4)[:3] == ["Fitter", 3, 3]


@pytest.mark.parametrize(
    ("status", "verdict"), [("infeasible", "cannot"), ("unknown", "in the time")]
)
def test_a_layout_without_a_schedule_has_its_reasons_and_no_sheets(status, verdict):
    book = book_of(LayoutPlan(layout=(1, 1), status=status, reasons=["Task a is too long."]))
    assert verdict in book["Summary"]["A2"].value
    assert "Layout 1,1: Task a is too long." in texts(book["Summary"])
    assert book.sheetnames == ["Summary", "Chart data"]
    assert not book["Summary"]._charts


@pytest.mark.slow
@pytest.mark.parametrize("count", [16, 17])
def test_beyond_sixteen_layouts_the_worst_are_only_listed(count):
    line = Line(tasks=[Task(name="a", time=1)])
    plans = [plan_of((size,), 20 - size, ("a", 1, 0, 1)) for size in range(1, count + 1)]
    book = book_of(*plans, line=line)
    assert ("Schedule 1" in book.sheetnames) == (count == 16)
    assert ("All layouts" in book.sheetnames) == (count == 17)
    assert count == 16 or values(book["All layouts"], 20)[0] == "1"
    assert not any(name.startswith("Resources") for name in book.sheetnames)


@pytest.mark.parametrize("cycle", [0, 1])
def test_tasks_of_no_time_are_milestones_and_formulas_stay_text(cycle):
    line = Line(resources={"=2+2": 1}, tasks=[Task(name="=1+1", time=0, resources={"=2+2": 1})])
    book = book_of(plan_of((1, 1), cycle, ("=1+1", 1, 0, 0)), line=line)
    assert values(book["Schedule 1,1"], 6) == [1, "=1+1", 0, 0, "=2+2: 1", "◆"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
