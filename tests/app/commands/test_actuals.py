"""`taktline actuals` and the ended cycles in a folder of `plan`."""

import shutil
from pathlib import Path

import pytest

from taktline.connector.output.results import read_plan
from taktline.connector.runs.cycles import EndedCycles
from tests.support.postgres import execute

ERP = "sqlite:///erp.db"
TABLES = """CREATE TABLE stations (station, cycle_time, start);
INSERT INTO stations VALUES ('S1', 16, '2027-01-04');
CREATE TABLE work_orders (work_order, station, workload);
INSERT INTO work_orders VALUES ('A', 'S1', 4), ('B', 'S1', 4);
CREATE TABLE actuals (work_order, actual_start, actual_end);
INSERT INTO actuals VALUES ('A', '2027-01-04 08:00', '2027-01-04 09:00')"""


@pytest.fixture
def plan(run):
    def planned(out, *more, as_of="2027-01-04 11:00"):
        result = run("plan", ERP, "--out", out, "--as-of", as_of, "--workers", "1", *more)
        assert result.exit_code == 0, result.output
        return read_plan(f"{out}/plan.json").stations[0]

    execute(ERP, TABLES)
    planned("out")
    return planned


def decide(run, folder, option):
    report = run("actuals", "--out", folder).stdout.splitlines()[1].split()[0]
    assert "takes it up" in run("actuals", "--out", folder, option, report).stdout


@pytest.mark.slow
def test_decisions_go_with_the_plan_into_other_folders(run, plan):
    decide(run, "out", "--withdraw")
    assert not plan("second", "--previous", "out").replan.actuals
    assert not plan("third", "--previous", "second").replan.actuals
    decide(run, "third", "--restore")
    assert plan("third", "--previous", "third").replan.actuals
    execute(ERP, "DELETE FROM actuals")
    for _ in range(2):  # The old decision does not overrule the database's newer word.
        assert not plan("third", "--previous", "third").replan.actuals
    decide(run, "third", "--restore")
    for folder in ("third", "fourth"):
        assert plan(folder, "--previous", "third").replan.actuals


@pytest.mark.parametrize("more", [pytest.param((), marks=pytest.mark.slow), ("--previous", "out")])
def test_a_plan_is_kept_when_another_cycles_takes_its_place(run, plan, more):
    last = plan("out", *more)
    assert not Path("out/cycles").exists()
    shutil.copy("erp.db", "before.db")
    execute(ERP, "UPDATE stations SET start = '2027-01-06'")
    plan("out", *more, as_of="2027-01-06 02:00")
    (folder,) = Path("out/cycles").iterdir()
    assert read_plan(folder / "plan.json").stations[0].work_orders == last.work_orders
    assert run("verify", "sqlite:///before.db", str(folder / "plan.json")).exit_code == 0
    assert (folder / "reports.csv").read_text("utf-8").count("A,,2027-01-04 08:00") == 1


def test_a_folder_with_no_plan_is_refused_and_not_created(run):
    result = run("actuals", "--withdraw", "ab")
    assert (result.exit_code, "no plan in" in result.stderr) == (2, True)
    assert not Path("out").exists()


def test_any_cycle_gets_a_safe_folder_of_its_own():
    names = ["../a", "..", "CON", "con", "a/b", "a:b", "é" * 300, "\0"]
    folders = [EndedCycles(Path("out")).folder(each) for each in names]
    assert {each.parent for each in folders} == {Path("out/cycles")}
    assert len({each.name.lower() for each in folders}) == len(names)
    assert all(e.name.replace("_", "").isalnum() and len(e.name) < 60 for e in folders)


def test_a_report_that_a_row_has_cancelled_is_listed_as_withdrawn(run, plan):
    assert "cancelled row" not in run("actuals", "--out", "out").stdout
    Path("back.csv").write_text("Work order,Actual end,Status\nA,2027-01-04 09:00,cancelled\n")
    plan("out", "--previous", "out", "--actuals", "back.csv")
    assert run("actuals", "--out", "out").stdout.count("by a cancelled row") == 1
