"""Telling project files from others, refusing damaged ones, and the ways to name one."""

import json

import pytest
from typer.testing import CliRunner

import taktline
from taktline.cli import app
from taktline.connector.inbox.inbox import Inbox
from taktline.connector.plant.reading import plant_from, read_plant
from taktline.connector.sources.options import ReadOptions
from taktline.templates.plan.msproject.project import project_xml
from tests.support.inputs import as_csv, tables
from tests.support.project_files import (
    SS,
    activity,
    at,
    calendar,
    links_of,
    mspdi,
    read,
    said,
    task,
    xer,
)
from tests.support.project_plans import easter


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        (b"</Project>", b"", "cut short"),
        (b"<Project ", b'<!DOCTYPE Project [<!ENTITY a "b">]><Project ', "document type"),
        (b"PT8H0M0S", b"soon", 'The Duration of task 1 "T1" is "soon"'),
        (b"2027-01-04T", b"2027-13-04T", "The StartDate of the project"),
        (b"12:00:00", b"noon", 'of the calendar "C1"'),
        (b"<DayWorking>1", b"<DayWorking>0", "no working time"),
        (b"<UID>2", b"<UID>1", "number of its own"),
        (b"<OutlineLevel>1<", b"<OutlineLevel>nan<", "no number"),
        (b"Task>", b"Other>", "no task to plan"),
        (b"Project", b"APIBusinessObjects", "as XER"),
    ],
)
def test_damaged_xml_is_refused(tmp_path, old, new, text):
    path = mspdi(tmp_path, [task(1), task(2)])
    path.write_bytes(path.read_bytes().replace(old, new))
    assert said(read(path), text, "error")


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        (b"%E", b"", "cut short"),
        (b"\t8\t8", b"\tx\t8", 'of activity A1 "T1"'),
        (b"\t8\t8", b"\t8\t8\t8", "too many fields"),
        (b"s|08:00", b"s|early", "readable times"),
        (b"(0||Exceptions()())", b"(0||Exceptions()(", "whole calendar"),
    ],
)
def test_a_damaged_xer_is_refused(tmp_path, old, new, text):
    path = xer(tmp_path, [activity(1)])
    path.write_bytes(path.read_bytes().replace(old, new))
    assert said(read(path), text, "error")


def test_calendars_based_on_each_other_are_refused(tmp_path):
    path = mspdi(tmp_path, [task(1)], [calendar(1, base=2), calendar(2, base=1)])
    assert said(read(path), "based on one another", "error")


def test_the_contents_tell_a_project_whatever_its_name_and_encoding(tmp_path):
    text = mspdi(tmp_path, [task(1, Name="Prüfen")]).read_text("utf-8")
    (tmp_path / "wing.txt").write_text(text.replace("UTF-8", "UTF-16"), "utf-16")
    assert read(tmp_path / "wing.txt").plant.work_orders[0].designation == "Prüfen"


def test_in_a_folder_a_project_counts_only_if_there_are_no_tables(tmp_path):
    xer(tmp_path, [activity(1)])
    assert list(read(tmp_path).plant.work_order) == ["A1"]
    reading = read(as_csv(tables(), tmp_path))
    assert list(reading.plant.work_order) == ["A", "B"]
    assert "wing.xer" in said(reading, "beside tables", "note")
    assert said(read(tmp_path, cycle_time=8), "only for a project file", "error")


def test_the_inbox_takes_a_project_with_its_progress(tmp_path):
    (folder := tmp_path / "inbox").mkdir()
    xer(folder, [activity(1, status_code="TK_Active", act_start_date=at(4))])
    inbox = Inbox(folder, tmp_path / "state", ReadOptions(cycle_time=16), "UTC", 0)
    assert [each.status for each in inbox.poll(None)] == ["taken"]
    plant = plant_from(inbox.supplied(None).gathered, timezone="UTC").plant
    assert (list(plant.work_order), plant.stations[0].cycle_time) == (["A1"], 960)


def test_check_takes_a_cycle_time(tmp_path):
    path = mspdi(tmp_path, [task(1)], FinishDate=None)
    assert CliRunner().invoke(app, ["check", str(path)]).exit_code == 2
    assert (
        "Read 1 work order"
        in CliRunner().invoke(app, ["check", str(path), "--cycle-time", "8"]).output
    )
    (error,) = [e for e in taktline.check(path, cycle_time="soon") if e.severity == "error"]
    assert (error.column, error.value) == ("Cycle time", "soon")


@pytest.mark.slow
@pytest.mark.parametrize(("cycle", "operators"), [("10", 2), ("2 days", 1)])
def test_a_project_is_planned_and_verified(tmp_path, cycle, operators):
    path = str(mspdi(tmp_path, [task(1), task(2, after=[(1, SS, 1200, 5)])]))
    flag, result = ["--cycle-time", cycle], tmp_path / "out" / "plan.json"
    planned = CliRunner().invoke(app, ["plan", path, "--out", str(result.parent), *flag])
    assert planned.exit_code == 0, planned.output
    assert json.loads(result.read_text())["stations"][0]["operators"] == {"Operator": operators}
    assert CliRunner().invoke(app, ["verify", path, str(result), *flag]).exit_code == 0


def test_an_exported_plan_reads_back(tmp_path):
    plant, plan = easter()
    (tmp_path / "plan.xml").write_bytes(project_xml(plant, plan))
    back = read_plant(tmp_path / "plan.xml", timezone=plant.timezone).plant
    assert {(o.name, o.designation, o.clock) for o in back.work_orders} == {
        (o.name, o.designation, o.clock) for o in plant.work_orders
    }
    assert links_of(back) == links_of(plant)
    ours, theirs = plant.timeline("S1"), back.timeline(back.stations[0].name)
    assert all(ours.start_at(minute) == theirs.start_at(minute) for minute in range(0, 9000, 10))
    rivet = back.work_order["Rivet"]
    assert (rivet.profiles, rivet.max_operators, rivet.also_needs) == (
        ("Mechanic",),
        1,
        {"Inspector": 1},
    )
