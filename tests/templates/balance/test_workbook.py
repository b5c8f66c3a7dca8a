import io
import re
import zipfile

import pytest

from taktline.model.line import Line, Task
from taktline.model.results.balance import BalancedStation, BalanceResult, as_decimal, task_time
from taktline.templates.balance.workbook import balance_workbook
from tests.support.drawn_plans import opened


def result_of(line, stations, back=None, equipment=None, **fields):
    def station(number, out):
        returning = tuple((back or {}).get(number, ()))
        tasks = [line.task[name] for name in (*out, *returning)]
        return BalancedStation(
            station=number,
            equipment=equipment,
            load=as_decimal(sum(task_time(line, task, equipment) for task in tasks)),
            tasks=tuple(out),
            return_tasks=returning,
            model_loads={model: sum(task.times[model] for task in tasks) for model in line.models},
        )

    usual = {"status": "feasible", "objective": "stations", "cycle_time": line.cycle_time}
    filled = [station(number, out) for number, out in enumerate(stations, 1)]
    return BalanceResult(stations=filled, **usual | fields)


def line_of(times, **settings):
    tasks = [Task(name=name, time=time) for name, time in times.items()]
    return Line(tasks=tasks, **{"cycle_time": 10} | settings)


def book_of(line, *stations, **fields):
    return opened(balance_workbook(line, result_of(line, stations, **fields)))


def rows(sheet):
    return list(sheet.values)[3:]


def summary(book):
    return {row[0]: row[1] for row in book["Summary"].values}


def drawn(book, chart):
    """Each series' name and its figures, as the cells that it points to hold them."""

    def cells(formula):
        return book["Chart data"][formula.split("!")[1].replace("$", "")]

    return {
        cells(series.tx.strRef.f).value: [cell.value for cell in cells(series.val.numRef.f)[0]]
        for part in chart._charts
        for series in part.series
    }


def test_the_summary_gives_efficiency_idle_time_and_smoothness():
    line = line_of({"a": 9, "b": 6, "c": 5})
    figures = summary(book_of(line, "a", "b", "c"))
    assert figures["Stations"] == 3
    assert figures["Efficiency"] == pytest.approx(2 / 3, abs=1e-6)
    assert figures["Idle time (s)"] == 10
    assert figures["Smoothness index"] == 5
    assert "Tasks moved" not in figures


def test_each_task_is_a_segment_of_its_station_under_the_cycle_time():
    book = book_of(line_of({"a": 4, "b": 5, "c": 7}), "ba", "c")
    assert book.sheetnames == ["Summary", "Yamazumi", "Stations", "Tasks", "Chart data"]
    (chart,) = book["Yamazumi"]._charts
    assert list(drawn(book, chart).items()) == [
        ("b", [None, 5, None, None]),
        ("a", [None, 4, None, None]),
        ("c", [None, None, 7, None]),
        ("Cycle time 10 s", [10] * 4),
    ]


def test_only_a_segment_with_room_is_labelled():
    (chart,) = book_of(line_of({"a": 9, "b": "0.1"}), "ab")["Yamazumi"]._charts
    assert [series.dLbls is not None for series in chart.series] == [True, False]


def test_a_u_line_lists_the_way_back_last_with_exact_totals():
    line = line_of({"a": "0.1", "b": 3, "c": "0.2"}, shape="u")
    assert rows(book_of(line, "a", "b", back={1: "c"})["Tasks"]) == [
        (1, 1, "a", None, 0.1, 0.1, "way out"),
        (1, 2, "c", None, 0.2, 0.3, "way back"),
        (2, 1, "b", None, 3, 3, "way out"),
    ]


def test_an_empty_station_is_listed():
    book = book_of(line_of({"a": 4, "b": 5}), "a", "", "b")
    assert rows(book["Tasks"])[1][:4] == (2, None, None, "No tasks")
    assert rows(book["Stations"])[1] == (2, 0, 0, 10, 0)


def test_a_task_takes_the_time_of_its_stations_equipment():
    task = Task(name="a", times={"Robot": 2, "Hand": 8})
    line = Line(tasks=[task], cycle_time=10, equipment={"Robot": 90, "Hand": 5})
    book = book_of(line, "a", equipment="Hand", objective="cost", cost=5)
    assert rows(book["Tasks"]) == [(1, 1, "a", None, 8, 8, "Hand")]
    assert summary(book)["Cost"] == 5


def test_only_a_model_over_the_cycle_has_an_overload():
    task = Task(name="a", times={"X": 8, "Y": 12})
    book = book_of(Line(tasks=[task], cycle_time=10, models={"X": 3, "Y": 1}), "a")
    assert rows(book["Models"]) == [(1, "X", 0.75, 8, None), (1, "Y", 0.25, 12, 2)]
    assert rows(book["Tasks"])[0][4] == 9
    assert book["Tasks"]["E4"].number_format == "0.00"
    assert summary(book)["Stations with overload"] == 1
    assert drawn(book, book["Yamazumi"]._charts[0])["Heaviest model"] == [None, 12, None]


def test_only_tasks_that_leave_their_station_have_moved():
    current = {"a": 1, "b": 2, "c": None}
    tasks = [Task(name=name, time=3, current_station=at) for name, at in current.items()]
    book = book_of(Line(tasks=tasks, cycle_time=10), "abc")
    assert rows(book["Moved"]) == [("b", None, 3, 2, 1)]
    assert summary(book)["Tasks moved"] == 1


def test_without_a_balance_the_summary_gives_the_reasons():
    book = book_of(line_of({"a": 11}), status="infeasible", reasons=["Task a is too long."])
    assert book.sheetnames == ["Summary"]
    assert summary(book)["Status"] == "infeasible"
    assert "Task a is too long." in summary(book)


def test_users_text_stays_text():
    line = Line(tasks=[Task(name="=1+1", designation="=A1<&\x00", time=5)], cycle_time=10)
    book = book_of(line, ["=1+1"])
    assert rows(book["Tasks"])[0][2] == "=1+1"
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "stations", "each", "charts"),
    [("", 51, 1, 3), ("A long name ", 20, 1, 3), ("", 2, 128, 2), ("", 1, 256, 1)],
)
def test_a_large_line_is_drawn_whole_within_excels_limits(name, stations, each, charts):
    names = [[f"{name}{at * each + task}" for task in range(each)] for at in range(stations)]
    line = line_of({task: 1 for station in names for task in station}, cycle_time=each)
    content = balance_workbook(line, result_of(line, names))
    book = opened(content)
    series = [item for chart in book["Yamazumi"]._charts for item in drawn(book, chart).items()]
    heights = (sum(filter(None, row)) for label, row in series if not label.startswith("Cycle"))
    assert sum(heights) == stations * each
    assert len(book["Yamazumi"]._charts) == len(book["Yamazumi"].row_breaks) + 1 == charts
    with zipfile.ZipFile(io.BytesIO(content)) as file:
        for number in range(1, charts + 1):
            xml = file.read(f"xl/charts/chart{number}.xml").decode()
            found = re.findall(r'<ser><idx val="(\d+)" ?/><order val="(\d+)"', xml)
            assert 1 < len(found) <= 255
            assert found == [(str(index), str(index)) for index in range(len(found))]
