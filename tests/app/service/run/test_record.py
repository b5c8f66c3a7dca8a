"""Backups restored, ended cycles, and decisions by hand, through real runs of the service."""

import csv
import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from filelock import FileLock
from typer.testing import CliRunner

from taktline.cli import app
from taktline.connector.output.results import read_plan
from taktline.connector.runs.cycles import EndedCycles
from taktline.connector.runs.journal import Journal
from taktline.model.results.run import RunRecord
from tests.support.nights import STATIONS, Site, monday, type_into
from tests.support.postgres import execute
from tests.support.quick_runs import quicken

HEAD = "Work order,Actual start,Actual end,Note\n"
A_DONE = "A,2027-01-04 08:00,2027-01-04 09:00,\n"
FIRST, SECOND = "S1 2027-01-04", "S1 2027-01-06"
WEDNESDAY = datetime(2027, 1, 6, 2, tzinfo=UTC)


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    site = Site(tmp_path)
    site.run()
    return site


def back_up(site):
    """Returns what restores the folder, as a copy does: with new times on its files."""
    copy = {"symlinks": True, "copy_function": shutil.copyfile}
    shutil.copytree(site.out, site.root / "backup", **copy)

    def restore():
        shutil.rmtree(site.out)
        shutil.copytree(site.root / "backup", site.out, **copy)

    return restore


def run_with_store_down(site, as_of):
    working, site.store_url = site.store_url, f"sqlite:///{site.inbox / 'stations.csv' / 'no.db'}"
    assert "not in the store yet" in site.run(as_of).messages[-1]
    site.store_url = working


def next_cycle(site):
    site.drop("stations.csv", STATIONS.replace("01-04", "01-06"))
    return site.run(WEDNESDAY)


def actuals(site, *arguments, status=0):
    result = CliRunner().invoke(app, ["actuals", "--out", str(site.out), *arguments])
    assert result.exit_code == status, result.output
    return result.output


def id_of(site, name):
    return actuals(site, "--work-order", name).splitlines()[1].split()[0]


def kept_reports(site):
    with (EndedCycles(site.out).folder(FIRST) / "reports.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
@pytest.mark.parametrize("nights_down", [0, pytest.param(2, marks=pytest.mark.slow)])
def test_a_restored_folder_gets_its_reports_back_and_undoes_no_correction(site, nights_down):
    type_into(site.latest, "B", actual_start=monday(9))
    restore = back_up(site)
    type_into(site.latest, "B", actual_start=monday(10))
    site.drop("actuals.csv", HEAD + A_DONE)
    site.run(monday(11))
    type_into(site.latest, "A", actual_end=monday(9, 30))
    site.run(monday(11))
    restore()
    for _ in range(nights_down):
        run_with_store_down(site, monday(11))
    assert "The folder lacked 3 reports" in " ".join(site.run(monday(11)).messages)
    assert (site.actuals["A"].end, site.actuals["B"].start) == (monday(9, 30), monday(10))
    assert site.store.current_plan().stations == (site.station,)
    assert site.store.entry_ids() == {each.id for each in Journal(site.out).entries}
    assert site.run(monday(11)).messages == ()


@pytest.mark.slow
@pytest.mark.parametrize("is_down", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_restored_folder_gets_the_cycles_that_it_missed(site, is_down):
    restore = back_up(site)
    next_cycle(site)
    site.drop("stations.csv", STATIONS.replace("01-04", "01-08"))
    friday = WEDNESDAY + timedelta(days=2)
    site.run(friday)
    restore()
    if is_down:
        run_with_store_down(site, friday)
    assert "taken from the store" in " ".join(site.run(friday).messages)
    cycles = read_plan(site.latest / "plan.json").ledger.cycles
    assert [each.id for each in cycles] == [FIRST, SECOND, "S1 2027-01-08"]
    assert read_plan(EndedCycles(site.out).folder(SECOND) / "plan.json").stations[0].cycle == SECOND


@pytest.mark.slow
def test_a_row_read_again_while_the_store_is_down_stays_withdrawn(site):
    erp = site.source["url"] = f"sqlite:///{site.root / 'erp.db'}"
    execute(erp, "CREATE TABLE actuals (work_order, actual_start, actual_end)")
    restore = back_up(site)
    execute(erp, "INSERT INTO actuals VALUES ('A', '2027-01-04 08:00', '2027-01-04 09:00')")
    site.drop("actuals.csv", HEAD + "A,,,No parts\n")
    site.run(monday(11))
    note, booking = (each.split()[0] for each in actuals(site).splitlines()[1:3])
    assert f"still count: {note} from inbox" in actuals(site, "--withdraw", booking)
    site.run(monday(11))
    restore()
    run_with_store_down(site, monday(11))
    assert site.actuals["A"].end == monday(9)
    for _ in range(2):
        said = site.run(monday(11)).messages
        assert (site.actuals["A"].end, site.actuals["A"].note) == (None, "No parts")
    assert said == ()


@pytest.mark.slow
def test_an_older_store_gets_everything_and_gives_nothing(site):
    old = (site.root / "store.db").read_bytes()
    site.drop("actuals.csv", HEAD + A_DONE)
    reported = site.run(monday(11))
    (site.root / "store.db").write_bytes(old)
    assert site.run(monday(11)).messages == ("The store lacked 1 earlier run, now recorded.",)
    assert [(e.run_id, e.actual.end) for e in site.store.actuals()] == [(reported.id, monday(9))]
    query = "SELECT source, cycle FROM taktline_reports"
    assert execute(site.store_url, query) == [("inbox/actuals.csv", FIRST)]


def test_run_ids_rise_above_those_of_the_store(site):
    times = dict.fromkeys(("started_at", "finished_at", "as_of"), monday(0))
    ahead = RunRecord(id="2999-01-01T000000.000Z", trigger="manual", outcome="failed", **times)
    site.store.record(ahead, None)
    assert site.run().id == site.store.current_id() == "2999-01-01T000000.001Z"


def test_a_remaining_that_runs_down_is_stored_once_as_it_was_reported(site):
    site.drop("actuals.csv", "Work order,Actual start,Remaining\nA,2027-01-04 08:00,3\n")
    site.run(monday(9))
    site.run(monday(10))
    assert site.actuals["A"].remaining == 120
    assert [each.actual.remaining for each in site.store.actuals()] == [180]


@pytest.mark.slow
def test_an_ended_cycle_is_kept_and_gets_late_reports(site):
    site.drop("actuals.csv", HEAD + A_DONE)
    site.age(site.run(monday(11)))
    last, site.keep_days = site.station, 30
    assert not (site.out / "cycles").exists()
    next_cycle(site)
    assert [each["Work order"] for each in kept_reports(site)] == ["A"]
    site.drop("late.csv", HEAD + "B,2027-01-05 08:00,2027-01-05 09:00,+1 rivet;=2\n")
    actuals(site, "--withdraw", id_of(site, "A"))
    site.run(WEDNESDAY)
    assert [(each["Note"], bool(each["Withdrawn"])) for each in kept_reports(site)] == [
        ("", True),
        ("'+1 rivet;'=2", False),
    ]
    folder = EndedCycles(site.out).folder(FIRST)
    assert read_plan(folder / "plan.json").stations == (last,)
    assert json.loads((folder / "reports.json").read_bytes())["cycle"]["left_at"]
    assert [e.actual.work_order for e in site.store.actuals()] == ["A", "A", "B"]


@pytest.mark.slow
def test_a_withdrawn_row_stays_so_while_its_source_repeats_it_and_can_be_restored(site):
    site.drop("actuals.csv", HEAD + A_DONE)
    site.run(monday(11))
    report = id_of(site, "A")
    with FileLock(site.out / ".lock"):
        assert "A run is using" in actuals(site, "--withdraw", report, status=1)
    assert "No report has" in actuals(site, "--withdraw", report, "--restore", "x", status=2)
    assert "The next run takes it up" in actuals(site, "--withdraw", report[:5])
    site.drop("actuals.csv", HEAD + A_DONE + "B,,,No parts\n")
    site.run(monday(11))
    assert list(site.actuals) == ["B"]
    assert "by taktline actuals" in actuals(site)
    actuals(site, "--restore", report)
    site.run(monday(11))
    assert site.actuals["A"].end == monday(9)


@pytest.mark.slow
def test_open_work_is_marked_done_or_struck_off(site):
    site.drop("actuals.csv", HEAD + A_DONE)
    next_cycle(site)
    assert [each.work_order for each in site.station.left_open] == ["B", "C"]
    assert "inbox/actuals.csv" not in actuals(site)
    assert "inbox/actuals.csv" in actuals(site, "--all")
    assert "not listed" in actuals(site, "--done", "A", status=2)
    actuals(site, "--done", "B", "--strike-off", "C")
    assert actuals(site).endswith("struck off\n")
    site.run(max(datetime.now(UTC), WEDNESDAY))
    assert (site.station.left_open, site.actuals) == ((), {})
