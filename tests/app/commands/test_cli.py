import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook
from typer.main import get_command

from taktline.cli import app

TAKTLINE = [sys.executable, "-m", "taktline"]


def stations_in(folder="out"):
    plan = json.loads(Path(folder, "plan.json").read_bytes())
    return {each["station"]: each for each in plan["stations"]}


def test_plan_writes_its_files_and_they_verify(run, workbook):
    result = run("plan", workbook())
    assert result.exit_code == 0
    assert "S1: 2 operators (Operator 2), proven optimal" in result.stdout
    assert "S1: done, best 2" in result.stderr
    files = sorted(path.name for path in Path("out").iterdir())
    assert files == ["bar-chart.xlsx", "plan.json", "report.html", "tracker.xlsx"]
    assert run("verify", "plant.xlsx", "out/plan.json").exit_code == 0


def test_verify_names_the_broken_rule(run, workbook):
    assert run("plan", workbook(), "--quiet").stderr == ""
    workbook(orders=[("A", "S1", 5), ("B", "S1", 4), ("C", "S1", 4)])
    result = run("verify", "plant.xlsx", "out/plan.json")
    assert result.exit_code == 3
    assert "Station S1, mode: " in result.stdout


def test_an_impossible_station_exits_3_and_the_other_keeps_its_plan(run, workbook):
    source = workbook([("S1", 8), ("S2", 8)], [("A", "S1", 4), ("B", "S2", 9)])
    assert run("plan", source).exit_code == 3
    assert [each["status"] for each in stations_in().values()] == ["optimal", "infeasible"]
    assert run("verify", source, "out/plan.json").exit_code == 3
    assert run("plan", source, "--station", "S1").exit_code == 0
    assert list(stations_in()) == ["S1"]


def test_check_lists_every_error(run, workbook):
    assert run("check", workbook()).exit_code == 0
    result = run("check", workbook(orders=[("A", "S1", "soon"), ("B", "S9", 1)]))
    assert result.exit_code == 2
    assert "cell C2" in result.stdout
    assert "cell B3" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("plan missing.xlsx", "missing.xlsx"),
        ("plan plant.xlsx --time-limit 0", "time_limit"),
        ("plan plant.xlsx --time-limit nan", "time_limit"),
        ("plan plant.xlsx --workers 0", "workers"),
        ("plan plant.xlsx --seed -1", "seed"),
        ("plan plant.xlsx --method magic", "magic"),
        ("plan plant.xlsx --station S9", "S9"),
        ("plan plant.xlsx --out plant.xlsx/out", "is a file"),
        ("plan plant.xlsx --config missing.toml", "missing.toml"),
        ("plan tracker.xlsx --out .", "overwrite the input"),
        ("verify plant.xlsx plant.xlsx", "JSON"),
        ("template plant.xlsx", "already exists"),
        ("template blank.csv", ".xlsx"),
    ],
)
def test_a_users_fault_exits_2_before_solving_and_writes_nothing(run, workbook, arguments, named):
    before = Path(workbook()).read_bytes()
    result = run(*arguments.split())
    assert result.exit_code == 2
    assert named in result.stderr
    assert "S1: done" not in result.stderr
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"plant.xlsx": before}


def test_settings_apply_and_flags_win(run, workbook):
    settings = "timezone = 'Asia/Tokyo'\noutput.folder = 'a'\nsolver.method = 'magic'"
    Path("plant.toml").write_text(settings)
    command = ("plan", workbook(), "--config", "plant.toml")
    assert run(*command).exit_code == 2
    assert run(*command, "--method", "auto").exit_code == 0
    assert stations_in("a")["S1"]["starts_at"].endswith("08:00:00+09:00")
    assert run("verify", "plant.xlsx", "a/plan.json").exit_code == 0


def test_template_writes_a_workbook(run):
    assert run("template", "new/blank").exit_code == 0
    assert "Work orders" in load_workbook("new/blank.xlsx").sheetnames


@pytest.mark.slow
def test_demo_plans_its_sample_and_says_what_to_open(run, off_the_clock):
    result = run("demo", "--time-limit", "1", "--workers", "1")
    assert result.exit_code == 0
    assert f"Open {Path('demo/bar-chart.xlsx')}" in result.stdout
    assert len(stations_in("demo")) == 3
    assert f"Open {Path('demo/balance.xlsx')}" in result.stdout
    assert f"Open {Path('demo/layout.xlsx')}" in result.stdout
    layouts = json.loads(Path("demo/layout.json").read_bytes())["layouts"]
    assert len({each["cycle_time"] for each in layouts}) > 1
    assert f"Open {Path('demo/rampup.xlsx')}" in result.stdout
    assert "The line reaches its target" in result.stdout
    assert "Best compromise" in run("verify", "demo/line.xlsx", "demo/rampup.json").stdout
    assert len(result.stderr.splitlines()) == 4  # A line for each step, and none from the search.
    assert len(result.stdout.splitlines()) <= 12


@pytest.mark.parametrize(("hours", "status"), [(4, 0), (9, 3)])
@pytest.mark.slow
def test_demo_keeps_an_edited_workbook_and_says_why_it_fails(
    run, workbook, off_the_clock, hours, status
):
    before = Path(workbook(orders=[("A", "S1", hours)])).read_bytes()
    result = run("demo", ".", "--time-limit", "0.2", "--workers", "1")
    assert result.exit_code == status
    assert Path("plant.xlsx").read_bytes() == before
    assert list(stations_in(".")) == ["S1"]
    assert all(reason in result.stdout for reason in stations_in(".")["S1"]["reasons"])
    assert ("S1: no plan is possible" in result.stdout) == bool(status)
    assert ("Open tracker.xlsx" in result.stdout) == (not status)


@pytest.mark.slow
def test_names_stay_text_on_a_windows_code_page(workbook):
    source = workbook(orders=[("A", "[/b]Š→ő工", 1)])
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = subprocess.run([*TAKTLINE, "check", source], capture_output=True, env=environment)
    assert result.returncode == 2
    assert "[/b]Š->o\\u5de5" in result.stdout.decode("cp1252")


@pytest.mark.skipif(sys.platform == "win32", reason="SIGINT cannot be sent to one process")
@pytest.mark.slow
def test_ctrl_c_keeps_the_best_plan(run, workbook):
    # No three fit in a cycle, so 31 operators are needed; the work alone proves far fewer.
    chance = random.Random(0)
    source = workbook([("S1", 100)], [(f"W{n}", "S1", chance.randint(34, 40)) for n in range(61)])
    command = [*TAKTLINE, "plan", source, "--time-limit", "3600", "--workers", "1"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would pass on its deafness to SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            next(line for line in process.stderr if "best" in line)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=120) == 0
            assert "Stopped early" in process.stderr.read()
        finally:
            process.kill()
    assert stations_in()["S1"]["status"] == "feasible"
    assert run("verify", source, "out/plan.json").exit_code == 0


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_import_nothing_heavy(flag):
    command = [sys.executable, "-X", "importtime", "-m", "taktline", flag]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "openpyxl", "ortools", "pandas", "pydantic"}
    assert "taktline" in result.stdout


def test_the_manual_names_every_command_and_option():
    manual = (Path(__file__).parents[3] / "docs/planner/commands.md").read_text("utf-8")
    for name, command in get_command(app).commands.items():
        assert f"taktline {name}" in manual
        for option in (each.opts[0] for each in command.params if each.opts[0].startswith("--")):
            assert option in manual
