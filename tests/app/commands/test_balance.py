import json
from pathlib import Path

import pytest

import taktline
from tests.support.nights import ORDERS, STATIONS

# At a cycle of 10, a straight line needs three stations, and a U-line two.
TASKS = "Task,Time,Predecessors\na,5,\nb,10,a\nc,5,b\n"


@pytest.fixture
def source():
    Path("line").mkdir()
    Path("line/tasks.csv").write_text(TASKS)
    Path("line/line.csv").write_text("Cycle time,Shape\n10,straight\n")
    return "line"


@pytest.mark.parametrize(
    ("flags", "stations", "cycle_time"),
    [
        ((), 3, 10),
        (("--shape", "u"), 2, 10),
        (("--stations", "2"), 2, 15),
        (("--cycle-time", "0,25 min"), 2, 15),
    ],
)
def test_flags_override_the_line_and_verify_says_so(run, source, flags, stations, cycle_time):
    result = run("balance", source, "--workers", "1", *flags)
    assert result.exit_code == 0
    assert f"{stations} stations" in result.stdout
    written = json.loads(Path("out/balance.json").read_text())
    assert (len(written["stations"]), written["cycle_time"]) == (stations, cycle_time)
    assert "line" not in written
    assert Path("out/balance.xlsx").is_file()
    judged = run("verify", source, "out/balance.json")
    assert (judged.exit_code, "in the input, but" in judged.stdout) == (0, bool(flags))
    Path("line/tasks.csv").write_text(TASKS.replace("b,10", "b,11"))
    assert run("verify", source, "out/balance.json").exit_code == 3


@pytest.mark.parametrize(
    "flags", [("--cycle-time", "x"), ("--shape", "o"), ("--method", "lns"), ("--memory", "0")]
)
def test_an_unusable_flag_is_bad_input(run, source, flags):
    result = run("balance", source, *flags)
    assert (result.exit_code, flags[1] in result.stderr) == (2, True)
    assert not Path("out/balance.json").exists()


def test_a_line_needs_a_goal_and_an_impossible_one_says_why(run, source):
    Path("line/line.csv").unlink()
    assert "--cycle-time" in run("balance", source).stderr
    result = run("balance", source, "--cycle-time", "9")
    assert (result.exit_code, "infeasible" in result.stdout) == (3, True)


def test_a_line_and_a_plant_given_to_each_others_command_are_named(run, source, workbook):
    assert "This is a line, not a plant" in run("plan", source).stderr
    assert "This is a plant, not a line" in run("balance", workbook()).stderr
    assert "This is a" not in run("plan", workbook(orders=[("A", "S1", "x")])).stderr


def test_check_reads_what_the_source_holds(run, source):
    alone = run("check", source)
    assert alone.exit_code == 0
    assert "3 tasks" in alone.stdout
    assert "work order" not in alone.stdout
    Path("line/stations.csv").write_text(STATIONS)
    Path("line/work_orders.csv").write_text(ORDERS)
    Path("line/tasks.csv").write_text(TASKS + "d,1,nothing\n")
    both = run("check", source)
    assert (both.exit_code, "Read 3 work orders" in both.stdout) == (2, True)
    assert [each.table for each in taktline.check(source) if each.severity == "error"] == ["Tasks"]


def test_the_blank_line_is_checked_as_a_line(run):
    assert run("template", "blank.xlsx", "--line").exit_code == 0
    assert "The line cannot be solved" in run("check", "blank.xlsx").stdout


def test_from_python(source, workbook):
    result = taktline.balance(taktline.read_line(source), 5, shape="u", workers=1)
    assert result.line.shape == "u"
    assert list(result.to_frame().groupby("station")["task"].agg(sorted)) == [["a", "c"], ["b"]]
    assert {path.name for path in taktline.export(result)} == {
        "balance.json",
        "balance.xlsx",
        "report.html",
    }
    assert taktline.verify(result.line, taktline.read_result("out/balance.json")) == []
    with pytest.raises(TypeError):
        taktline.verify(taktline.read_plant(workbook()), result)
