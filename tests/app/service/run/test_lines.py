import json
import re
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import taktline
from taktline.connector.output.durable import read_if_intact
from taktline.service.execution.jobs import Failure
from taktline.service.run import lines
from taktline.templates.html.page import sections_of
from tests.app.commands import test_rampup as ramp
from tests.app.commands.test_balance import TASKS
from tests.support.nights import Site
from tests.support.quick_runs import quicken

ALB = """<number of tasks>
2
<cycle time>
7
<task times>
1 4
2 5
<precedence relations>
1,2
<end>
"""


@pytest.fixture
def solves(monkeypatch):
    """The jobs run so far, here instead of in a child."""
    done = []

    def here(jobs, *_):
        done.extend(jobs)
        return [job.function(*job.arguments) for job in jobs]

    quicken(monkeypatch)
    monkeypatch.setattr(lines, "run_jobs", here)
    return done


@pytest.fixture
def site(tmp_path, solves):
    site = Site(tmp_path)
    site.drop("tasks.csv", TASKS)
    site.drop("line.csv", "Cycle time,Shape\n10,straight\n")
    return site


def stations(site):
    return len(json.loads((site.latest / "balance.json").read_text())["stations"])


def report(site):
    """The parts of report.html by the first word of their title."""
    page = (site.latest / "report.html").read_bytes()
    assert page == read_if_intact(site.out / "runs" / site.status["current_run"], "report.html")
    return {re.split(r"\W", each.title)[0]: each.html for each in sections_of(page)}


def answer(site, name):
    return (site.inbox / f"{name}.findings.txt").read_text("utf-8-sig")


def test_a_line_needs_no_plant(tmp_path, solves):
    (tmp_path / "inbox").mkdir()
    site = Site(tmp_path)
    site.drop("small.alb", ALB)
    record = site.run()
    assert (record.outcome, record.messages, stations(site)) == ("done", (), 2)
    assert "IN FORCE. It supplies" in answer(site, "small.alb")
    assert "error" not in (site.latest / "summary.txt").read_text()
    assert list(report(site)) == ["Line"]


@pytest.mark.slow
@pytest.mark.parametrize("has_plant", [True, False])
def test_a_database_need_hold_only_one_of_the_two(site, has_plant):
    site.source["url"] = f"sqlite:///{site.root / 'erp.db'}"
    script = "CREATE TABLE tasks (task, time); INSERT INTO tasks VALUES ('a', 4);"
    if has_plant:
        script = "CREATE TABLE holidays (date); INSERT INTO holidays VALUES ('2027-05-01');"
    else:
        for name in ("stations.csv", "work_orders.csv", "tasks.csv"):
            (site.inbox / name).unlink()
    with closing(sqlite3.connect(site.root / "erp.db")) as database:
        database.executescript(script)
    assert (site.run().outcome, stations(site)) == ("done", 3 if has_plant else 1)
    assert (site.latest / "plan.json").exists() == has_plant


def test_the_same_line_is_not_solved_again(site, solves):
    assert [site.run().outcome for _ in range(2)] == ["done", "done"]
    assert (len(solves), stations(site), site.station.headcount) == (1, 3, 1)
    before = report(site)
    assert list(before) == ["Plan", "Line"]
    site.drop("line.csv", "Cycle time,Shape\n10,u\n")
    site.run()
    assert (len(solves), stations(site)) == (2, 2)
    assert report(site)["Line"] != before["Line"]


@pytest.mark.slow
def test_faulty_tasks_are_refused_and_the_last_good_ones_stay(site):
    site.run()
    site.drop("tasks.csv", TASKS + "d,1,nothing\n")
    assert (site.run().published, stations(site)) == (True, 3)
    assert "NOT IN FORCE" in answer(site, "tasks.csv")
    assert "nothing" in answer(site, "tasks.csv")
    assert "NOT IN FORCE" not in answer(site, "work_orders.csv")


@pytest.mark.slow
def test_a_failing_line_keeps_its_balance_and_is_tried_again(site, monkeypatch):
    site.run()
    before = report(site)
    site.drop("line.csv", "Cycle time,Shape\n20,straight\n")
    with monkeypatch.context() as patch:
        patch.setattr(lines, "run_jobs", lambda *_: [Failure("it hung")])
        record = site.run()
    assert (record.outcome, site.shown(), stations(site)) == ("incomplete", record.id, 3)
    assert "it hung" in record.messages[0]
    assert report(site)["Line"] == before["Line"]
    assert (site.run().outcome, stations(site)) == ("done", 1)


@pytest.mark.slow
def test_a_failing_plant_keeps_its_plan_beside_a_new_balance(site):
    site.source["url"] = f"sqlite:///{site.root / 'erp.db'}"

    def erp(script):
        with closing(sqlite3.connect(site.root / "erp.db")) as database:
            database.executescript(script)

    for name in ("tasks.csv", "line.csv"):
        (site.inbox / name).unlink()
    erp("""
        CREATE TABLE tasks (task, time); INSERT INTO tasks VALUES ('a', 4), ('b', 4);
        CREATE TABLE line (cycle_time); INSERT INTO line VALUES (5);
    """)
    first, plan = site.run(), site.station
    before = report(site)
    assert (first.outcome, stations(site)) == ("done", 2)
    erp("CREATE TABLE shifts (days, start, end); INSERT INTO shifts VALUES ('?', '?', '?');")
    assert not site.run().published
    erp("UPDATE line SET cycle_time = 8")
    record = site.run()
    assert (record.outcome, record.published, record.bad_input) == ("failed", True, True)
    assert (site.shown(), site.station, stations(site)) == (record.id, plan, 1)
    assert report(site)["Plan"] == before["Plan"]
    assert report(site)["Line"] != before["Line"]
    assert "lacks the last plan" not in str(record.messages)

    (site.folder(record) / "report.html").unlink()
    erp("UPDATE line SET cycle_time = 9")
    assert "report.html lacks the last plan" in site.run().messages[-1]
    assert (list(report(site)), site.station) == (["Line"], plan)
    erp("DROP TABLE shifts")
    assert (site.run().outcome, stations(site)) == ("done", 1)


@pytest.mark.slow
def test_a_layout_is_solved_while_the_line_names_one(site):
    site.run()
    assert not (site.latest / "layout.json").exists()
    site.drop("line.csv", "Layout,Shape\n2,straight\n")
    assert site.run().outcome == "done"
    [layout] = json.loads((site.latest / "layout.json").read_text())["layouts"]
    assert (layout["layout"], layout["cycle_time"]) == ([2], 10)  # 20 s on two workstations.
    assert (site.latest / "layout.xlsx").is_file()
    assert not (site.latest / "balance.json").exists()
    assert list(report(site)) == ["Plan", "Layouts"]
    site.drop("line.csv", "Cycle time,Shape\n10,straight\n")
    assert site.run().outcome == "done"
    assert not (site.latest / "layout.json").exists()


def test_a_line_that_asks_for_nothing_is_told_what_to_fill_in(site):
    site.drop("line.csv", "Max cycle time,Shape\n30,straight\n")
    assert "Cycle time, Stations, Layout or Periods" in site.run().messages[0]


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "named"), [("101", "limit is 100"), ("2", "Time")])
def test_a_refused_layout_does_not_cost_the_balance(site, layout, named):
    site.drop("tasks.csv", "Task,Time: Big\na,8\n")
    site.drop("models.csv", "Model,Share\nBig,1\n")
    site.drop("line.csv", f"Cycle time,Layout\n10,{layout}\n")
    record = site.run()
    assert (record.outcome, stations(site)) == ("incomplete", 1)
    assert record.messages[0].startswith("The line got no layout schedule.")
    assert named in record.messages[0]
    assert "fault in Taktline" not in record.messages[0]


@pytest.mark.slow
def test_a_ramp_up_is_planned_while_the_line_has_periods(site, solves, off_the_clock):
    site.drop("tasks.csv", ramp.TASKS)
    site.drop("line.csv", ramp.line_table(ramp.SETTINGS | {"Target cycle time": 5}))
    for _ in range(2):
        assert (site.run().outcome, len(solves), stations(site)) == ("done", 2, 2)
        assert len(taktline.read_result(site.latest / "rampup.json").front) == 3
        assert (site.latest / "rampup.xlsx").is_file()
        assert "5 s is not reached" in (site.latest / "summary.txt").read_text()
    site.drop("line.csv", ramp.line_table(ramp.without("Periods")))
    assert site.run().outcome == "done"
    assert not (site.latest / "rampup.json").exists()


def test_a_ramp_up_that_lacks_a_setting_does_not_cost_the_balance(site):
    site.drop("line.csv", "Cycle time,Periods\n10,5\n")
    record = site.run()
    assert (record.outcome, stations(site)) == ("incomplete", 3)
    assert record.messages[0].startswith("The line got no ramp-up. Line (Stations)")


@pytest.mark.slow
def test_a_balance_and_a_ramp_up_are_solved_in_children(tmp_path):
    (tmp_path / "inbox").mkdir()
    site = Site(tmp_path)
    site.drop("tasks.csv", ramp.TASKS)
    site.drop("line.csv", ramp.line_table(ramp.SETTINGS))
    record = site.run()
    assert (record.outcome, record.messages, list(report(site))) == ("done", (), ["Line", "Ramp"])
    assert taktline.read_result(site.latest / "rampup.json").front[-1].ramp_up_time == 28


@pytest.mark.slow
def test_the_time_out_allows_for_every_layout(site, solves, monkeypatch):
    always = [replace(each, is_requested=lambda _: True) for each in lines.LINE_PROBLEMS]
    monkeypatch.setattr(lines, "LINE_PROBLEMS", always)
    site.drop("line.csv", "Stations,Shape\n3,straight\n")
    site.run()
    balance, layouts = solves[:2]
    time_limit = balance.arguments[-1].time_limit
    assert layouts.seconds - balance.seconds == (4 - 1) * time_limit
