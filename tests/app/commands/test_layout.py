import json
import threading
from pathlib import Path

import pytest

import taktline
from taktline.api.layout_choice import select_layouts

# Two stages in a row need a cycle of 8 for the long task. Two workstations side by side need
# (8 + 2) / 2 = 5, with two fitters; one fitter alone takes 10 in any layout.
TASKS = "Task,Time,Predecessors,Resources\na,8,,Fitter: 1\nb,2,a,Fitter: 1\n"


@pytest.fixture
def source():
    Path("line").mkdir()
    Path("line/tasks.csv").write_text(TASKS)
    fitters(2)
    return "line"


@pytest.fixture
def line(source):
    return taktline.read_line(source)


def fitters(capacity):
    Path("line/resources.csv").write_text(f"Resource,Capacity,Cost\nFitter,{capacity},3\n")


def settings(heading, cells):
    Path("line/line.csv").write_text(f"{heading},Shape\n{cells},straight\n")


def written(key="cycle_time"):
    layouts = json.loads(Path("out/layout.json").read_text())["layouts"]
    return {tuple(each["layout"]): each[key] for each in layouts}


@pytest.mark.parametrize(
    ("table", "flags", "cycles"),
    [
        (("Stations", "2"), "", {(1, 1): 8, (2,): 5}),
        (("Stations,Layout", '3,"1,1"'), "", {(1, 1): 8}),
        (("Layout", "3"), "--workstations 2", {(1, 1): 8, (2,): 5}),
        (("Layout", "3"), "--layout 1 --layout 1,1 --layout 1", {(1,): 10, (1, 1): 8}),
        (("Layout,Target cycle time", "2,10"), "", {(2,): 5}),
    ],
)
def test_flags_come_before_the_layout_and_that_before_stations(run, source, table, flags, cycles):
    settings(*table)
    result = run("layout", source, "--workers", "1", *flags.split())
    assert (result.exit_code, written()) == (0, cycles)
    assert f" {len(cycles)} layout" in result.stdout.splitlines()[0]
    assert result.stderr.count(": done") == len(cycles)


def test_the_best_is_marked_and_verify_judges_by_the_input(run, source):
    Path("settings.toml").write_text("solver.method = 'lns'\nsolver.time_limit = 7")
    result = run("layout", source, "--workstations", "2", "--config", "settings.toml")
    assert "at most 7 s each and 14 s in all" in result.stdout
    assert "  1,1  8 s, proven optimal\n  2    5 s, proven optimal  <- best\n" in result.stdout
    assert Path("out/layout.xlsx").is_file()
    assert "line" not in json.loads(Path("out/layout.json").read_text())
    judged = run("verify", source, "out/layout.json")
    assert (judged.exit_code, "2 tasks in 2 layouts" in judged.stdout) == (0, True)
    fitters(1)
    judged = run("verify", source, "out/layout.json")
    assert (judged.exit_code, "Fitter" in judged.stdout) == (3, True)


@pytest.mark.parametrize(
    ("target", "status", "costs"),
    [("10", 0, [3, 3]), ("5 s", 0, [None, 6]), ("4", 3, [None, None])],
)
def test_a_target_sets_the_capacities_aside(run, source, target, status, costs):
    fitters(1)
    result = run("layout", source, "--workstations", "2", "--target-cycle-time", target)
    assert (result.exit_code, list(written("cost").values())) == (status, costs)
    assert result.stdout.count("no schedule is possible") == costs.count(None)
    assert ("cost 6 (Fitter 2)" in result.stdout) == (6 in costs)
    assert run("verify", source, "out/layout.json").exit_code == status


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("", "--workstations"),
        ("--layout 2,x", "2,x"),
        ("--layout 2,0", "2,0"),
        ("--layout 1-3", "range"),
        ("--layout 2,1;1,2", "several layouts"),
        ("--layout 100,1", "the limit is 100"),
        ("--layout 2 --workstations 2", "only one"),
        ("--workstations 0", "cannot have 0"),
        ("--workstations 9", "The limit is 8"),
        ("--layout 2 --target-cycle-time x", "'x'"),
        ("--layout 2 --target-cycle-time 0", "greater than 0"),
        ("--layout 2 --target-cycle-time 1e40", "too long"),
    ],
)
def test_an_unusable_flag_is_bad_input(run, source, flags, named):
    result = run("layout", source, *flags.split())
    assert (result.exit_code, named in result.stderr) == (2, True)
    assert not Path("out/layout.json").exists()


def test_what_is_within_the_limits_is_taken(line):
    assert len(select_layouts(line, workstations=8)) == 128
    assert select_layouts(line, "99;1") == select_layouts(line, [[99, 1]]) == [(99, 1)]
    with pytest.raises(taktline.InputError, match=r"Line \(Stations\)"):
        select_layouts(line.replace(stations=9))


@pytest.mark.parametrize("layouts", [[], (2, 1), [()], [(1.5,)], [(1,) * n for n in range(1, 130)]])
def test_python_refuses_what_is_no_list_of_layouts(line, layouts):
    with pytest.raises(taktline.InputError):
        taktline.compare_layouts(line, layouts=layouts)


def test_times_by_model_alone_are_refused(run, source):
    Path("line/tasks.csv").write_text("Task,Time: Big\na,8\n")
    Path("line/models.csv").write_text("Model,Share\nBig,1\n")
    result = run("layout", source, "--layout", "2")
    assert (result.exit_code, "Time" in result.stderr) == (2, True)
    assert "layout needs a plain Time" in run("check", source).stdout


def test_check_says_what_the_line_is_good_for(run, source):
    bare = run("check", source).stdout
    assert "taktline balance needs" in bare
    assert "taktline layout needs" in bare
    settings("Stations", "3")
    ready = run("check", source).stdout
    assert "balance finds the shortest cycle time with 3 stations" in ready
    assert "layout compares the 4 layouts of 3 workstations" in ready
    assert "0 warnings" in ready


def test_too_little_of_a_resource_is_a_warning_and_then_the_reason(run, source):
    fitters(0)
    checked = run("check", source)
    assert (checked.exit_code, 'needs more "Fitter"' in checked.stdout) == (0, True)
    result = run("layout", source, "--layout", "2")
    assert (result.exit_code, written("status")) == (3, {(2,): "infeasible"})
    assert "Fitter" in result.stdout


def test_from_python(line, workbook):
    result = taktline.compare_layouts(line, 5, layouts=[(1, 1), "2"], workers=1)
    frame = result.to_frame()
    assert list(frame.cycle_time) == [8, 5]
    assert frame[frame.best][["layout", "capacity: Fitter"]].values.tolist() == [["2", 2]]
    assert {path.name for path in taktline.export(result)} == {
        "layout.json",
        "layout.xlsx",
        "report.html",
    }
    back = taktline.read_result("out/layout.json")
    assert (back.layouts, taktline.verify(line, back)) == (result.layouts, [])
    with pytest.raises(TypeError):
        taktline.verify(taktline.read_plant(workbook()), result)


def test_stopping_keeps_a_valid_schedule_for_every_layout(line):
    stop = threading.Event()
    result = taktline.compare_layouts(
        line, workstations=2, workers=1, stop=stop, on_progress=lambda _: stop.set()
    )
    assert [each.status for each in result.layouts] == ["feasible", "feasible"]
    assert taktline.verify(line, result) == []
