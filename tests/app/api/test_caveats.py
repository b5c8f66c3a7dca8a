"""What was not read, or was assumed, reaches the report and the first sheet of every result."""

import html
import pickle
import re

import pytest
from openpyxl import load_workbook

import taktline
from taktline.service.run import lines
from taktline.templates.text.caveats import TITLE, remarks_on
from tests.support.inputs import as_csv, as_frames
from tests.support.nights import Site
from tests.support.quick_runs import quicken

pytestmark = pytest.mark.filterwarnings("ignore::taktline.InputWarning")

STATIONS = [["Station", "Cycle time (h)", "Start"], ["S1", 8, "2027-01-04"]]
CLEAN = [["Work order", "Workload (h)"], ["A", 2], ["B", 3]]
MENU = [["Dish"], ["Soup"]]
UNREAD = "=<b>Buyer</b>"
PLANT = {
    "Stations": STATIONS,
    "Work orders": [["Work order", "Workload", UNREAD], ["A", 2, "Ann"], ["B", 3, "Bo"]],
}
LINE = {
    "Tasks": [["Task", "Time", UNREAD], ["A", 2, "Ann"], ["B", 3, "Bo"]],
    "Line": [
        ["Stations", "Layout", "Periods", "Target cycle time (s)", "Max cycle time (s)"],
        [2, "1,1", 2, 5, 6],
    ],
}


def plant_with(orders, **others):
    tables = {"Stations": STATIONS, "Work orders": orders, **others}
    return taktline.read_plant(as_frames(tables), timezone="UTC")


def said(plant):
    return [each.brief(None) for each in remarks_on(plant.caveats)]


def first_sheet(path):
    cells = [cell for row in load_workbook(path).worksheets[0] for cell in row if cell.value]
    assert all(cell.data_type != "f" for cell in cells)
    return "\n".join(str(cell.value) for cell in cells)


def box(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert "<b>Buyer" not in page
    return html.unescape("".join(re.findall(r'<aside class="caveats.*?</aside>', page, re.DOTALL)))


@pytest.mark.parametrize(
    ("command", "workbook", "unit"),
    [
        ("plan", "bar-chart", 'hours: "Workload" in Work orders'),
        ("balance", "balance", 'seconds: "Time" in Tasks'),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [
                ("tradeoff", "tradeoff", 'hours: "Workload" in Work orders'),
                ("layout", "layout", 'seconds: "Time" in Tasks'),
                ("rampup", "rampup", 'seconds: "Time" in Tasks'),
            ]
        ),
    ],
)
def test_every_command_lists_them(command, workbook, unit, run, tmp_path):
    (tmp_path / "in").mkdir()
    tables = (PLANT if "hours" in unit else LINE) | {"Lunch": MENU}
    as_csv(tables, tmp_path / "in")
    assert run(command, "in", "--quiet", "--time-limit", "2").exit_code == 0
    for text in (first_sheet(f"out/{workbook}.xlsx"), box(tmp_path / "out")):
        assert f'1 column not read: "{UNREAD}".' in text
        assert f"No unit given, so read as {unit}." in text
        assert "lunch" in text.lower()


def test_a_clean_input_shows_nothing(tmp_path):
    taktline.export(taktline.plan(plant_with(CLEAN), 1, method="heuristic"))
    assert TITLE not in first_sheet("out/bar-chart.xlsx")
    assert not box(tmp_path / "out")


@pytest.mark.slow
def test_a_hundred_columns_take_one_line_and_the_report_has_them_all(tmp_path):
    extra = [f"ZZ_{number:03}" for number in range(100)]
    plant = plant_with([CLEAN[0] + extra, *(row + ["abc"] * 100 for row in CLEAN[1:])])
    taktline.export(taktline.plan(plant, 1, method="heuristic"))
    [line] = [each for each in first_sheet("out/bar-chart.xlsx").split("\n") if "ZZ_" in each]
    assert line.startswith("Work orders: 100 columns not read")
    assert line.endswith("and 75 more.")
    in_sight, folded = box(tmp_path / "out").split("<details")
    assert in_sight.count("ZZ_") == 10
    assert all(name in folded for name in extra)


def test_many_unread_sheets_take_one_line():
    [line] = said(plant_with(CLEAN, **{f"Menu {n}": MENU for n in "ABCDE"}))
    assert all(f"Menu {n}" in line for n in "ABCDE")


@pytest.mark.parametrize(
    ("columns", "is_assumed"),
    [
        ({"Workload": 2}, True),
        ({"Workload": "2,5"}, True),
        ({"Workload": "2 h"}, False),
        ({"Workload (min)": 2}, False),
        ({"Workload": 2, "Unit": "min"}, False),
        ({"Minutes per piece": 2, "Quantity": 5}, False),
        ({"Duration": 2, "Begin date": "2027-01-04", "End date": "2027-01-05"}, False),
        ({"Workload": "2 h", "Setup": 0}, False),
        ({"Workload": "2 h", "Due": "20270104"}, False),
        ({"Workload": "2 h", "Due": 6}, True),
    ],
)
def test_a_unit_is_assumed_only_for_a_bare_number(columns, is_assumed):
    plant = plant_with([["Work order", *columns], *([name, *columns.values()] for name in "AB")])
    assert any("No unit given" in each for each in said(plant)) == is_assumed


def test_warnings_come_first_with_their_remedy():
    plant = plant_with([["Work order", "Workload", "Max operatros"], ["A", 2, 3]])
    first, *others = remarks_on(plant.caveats)
    assert first.is_warning
    assert 'Did you mean "Max operators"?' in first.text
    assert others
    assert not any(each.is_warning for each in others)


def test_they_travel_with_a_plant_and_are_no_part_of_it():
    clean, untidy = plant_with(CLEAN), plant_with(PLANT["Work orders"])
    assert (clean, clean.model_dump_json()) == (untidy, untidy.model_dump_json())
    assert not said(clean)
    assert said(pickle.loads(pickle.dumps(untidy.replace(holidays=())))) == said(untidy) != []


@pytest.mark.slow
def test_the_service_lists_them_and_does_not_solve_a_line_again_for_them(tmp_path, monkeypatch):
    solved = []

    def here(jobs, *_):
        solved.extend(jobs)
        return [job.function(*job.arguments) for job in jobs]

    quicken(monkeypatch)
    monkeypatch.setattr(lines, "run_jobs", here)
    site = Site(tmp_path)
    site.drop("work_orders.csv", "Work order,Station,Workload (h),Buyer\nA,S1,2,Ann\n")
    site.drop("tasks.csv", "Task,Time (s)\nA,2\n")
    site.drop("line.csv", "Cycle time (s),Shape\n10,straight\n")
    site.run()
    assert '"Buyer"' in first_sheet(site.latest / "bar-chart.xlsx")
    assert TITLE not in first_sheet(site.latest / "balance.xlsx")
    site.drop("tasks.csv", "Task,Time (s),Colour\nA,2,red\n")
    site.run()
    assert '"Colour"' in first_sheet(site.latest / "balance.xlsx")
    assert all(name in box(site.latest) for name in ('"Buyer"', '"Colour"'))
    assert len(solved) == 1
