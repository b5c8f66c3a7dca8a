import shutil
import threading

import pytest
from filelock import FileLock

from taktline.connector.output.durable import digest, read_if_intact
from taktline.connector.output.publish import was_edited
from taktline.service.run import runner
from taktline.service.run.runner import BusyError, last_finished
from tests.support.erp import erp_of
from tests.support.nights import ORDERS, STATIONS, Site, monday, plan_here, type_into
from tests.support.quick_runs import quicken

REPORTS = "Work order,Actual start,Actual end,Note\n"


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    return Site(tmp_path)


@pytest.fixture
def erp(site):
    return erp_of(site)


@pytest.mark.slow
def test_a_run_in_child_processes_publishes_archives_and_records(tmp_path):
    site = Site(tmp_path)
    record = site.run()
    assert (record.outcome, record.published, record.messages) == ("done", True, ())
    assert site.shown() == record.id
    assert site.station.headcount == 1
    assert not was_edited(site.latest / "tracker.xlsx")
    assert (site.latest / "report.html").read_bytes() == read_if_intact(
        site.folder(record), "report.html"
    )
    archived = {each.table: (site.folder(record) / each.archived) for each in record.inputs}
    assert {table: file.read_text() for table, file in archived.items()} == {
        "Stations": STATIONS,
        "Work orders": ORDERS,
    }
    assert all(digest(archived[each.table].read_bytes()) == each.sha256 for each in record.inputs)
    assert "Work orders: inbox/work_orders.csv" in (site.latest / "summary.txt").read_text()
    assert site.store.current_plan().stations == (site.station,)
    assert site.status["current_run"] == record.id
    assert all(site.status[f"{each}_is_current"] is True for each in ("latest", "inbox", "store"))
    assert last_finished(site.settings) == record


def test_only_one_run_at_a_time(site):
    site.out.mkdir()
    with FileLock(site.out / ".lock"), pytest.raises(BusyError):
        site.run()
    assert site.run().outcome == "done"


def test_an_unusable_output_folder_is_a_failed_record(site):
    site.out.write_text("a file")
    assert site.run().messages[-1] == "The output folder cannot be used."


@pytest.mark.parametrize("fault", ["stop", "crash", "wrong plan"])
def test_a_failure_in_the_search_leaves_the_last_plan(site, monkeypatch, fault):
    good = site.run()

    def faulty(state, settings, stop):
        plan = plan_here(state, settings, stop)
        if fault == "crash":
            raise RuntimeError("boom")
        if fault == "stop":
            stop.set()
            return plan
        station = plan.stations[0].model_copy(update={"operators": {}})
        return plan.model_copy(update={"stations": (station,)})

    monkeypatch.setattr(runner, "plan_in_children", faulty)
    bad = site.run(stop=threading.Event())
    assert (bad.outcome, bad.published) == ("failed", False)
    assert {"stop": "stopped", "crash": "boom", "wrong plan": "breaks"}[fault] in bad.messages[0]
    assert site.shown() == site.status["current_run"] == good.id
    assert not {"plan.json", "report.html"} & {each.name for each in site.folder(bad).iterdir()}
    assert b"There is no new plan" in (site.latest / "report.html").read_bytes()
    assert site.store.recorded_ids() == {good.id, bad.id}
    assert last_finished(site.settings) == (good if fault == "stop" else bad)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text"), [("work_orders.csv", ORDERS + "D,S1,soon\n"), ("orders.pdf", "D")]
)
def test_planning_without_a_refused_file_shows_in_the_status(site, name, text):
    site.run()
    site.drop(name, text)
    record = site.run()
    assert (record.outcome, site.status["inbox_is_current"]) == ("done", False)
    assert record.messages[0].startswith(f"inbox/{name}: NOT IN FORCE")
    (site.inbox / name).unlink()
    assert (site.run().messages, site.status["inbox_is_current"]) == ((), True)


def test_planning_without_the_inbox_shows_in_the_status(site):
    site.run()
    site.inbox.rename(site.root / "away")
    assert site.run().messages[0].startswith(f"The inbox cannot be read: {site.inbox}: ")
    assert (site.status["outcome"], site.status["inbox_is_current"]) == ("done", False)


def test_a_first_run_with_nothing_in_force_says_so_once_and_names_the_refused_file(site):
    (site.inbox / "stations.csv").unlink()
    record = site.run()
    assert (record.outcome, record.bad_input) == ("failed", True)
    nothing, refused = record.messages
    assert nothing.startswith(f"{site.inbox}: There is nothing to plan")
    assert refused.startswith("inbox/work_orders.csv: NOT IN FORCE")
    assert (site.folder(record) / "summary.txt").read_text().count("nothing to plan") == 1


def test_the_inbox_wins_over_the_database_whose_tables_are_archived(site, erp):
    (site.inbox / "stations.csv").unlink()
    record = site.run()
    assert {each.work_order for each in site.station.work_orders} == {"A", "B", "C"}
    snapshot = (site.folder(record) / "inputs/database/stations.csv").read_text("utf-8-sig")
    assert snapshot == "station,cycle_time,start\nS1,16,2027-01-04\n"
    assert "in the inbox, not the database" in (site.latest / "summary.txt").read_text()


def test_a_dead_source_fails_the_run_and_what_was_typed_survives(site, erp):
    good = site.run()
    type_into(site.latest, "A", actual_start=monday(8))
    (site.root / "erp.db").unlink()
    bad = site.run(monday(9))
    assert bad.outcome == "failed"
    assert "There is no database file" in bad.messages[0]
    assert site.shown(but=["tracker.xlsx"]) == good.id
    assert [each.actual.start for each in site.store.actuals()] == [monday(8)]


@pytest.mark.slow
def test_a_database_that_repeats_itself_does_not_undo_a_correction(site, erp):
    erp("INSERT INTO actuals VALUES ('A', '2027-01-04 08:00', NULL), ('B', 'soon', NULL)")
    record = site.run(monday(9))
    assert record.published
    assert "have 1 error" in record.messages[0]
    type_into(site.latest, "A", actual_start=monday(8, 30))
    site.run(monday(9))
    assert site.actuals["A"].start == monday(8, 30)
    erp("UPDATE actuals SET actual_start = '2027-01-04 08:45' WHERE work_order = 'A'")
    site.run(monday(9))
    assert site.actuals["A"].start == monday(8, 45)


def test_typing_into_latest_is_read_and_kept_and_spares_the_archive(site):
    first = site.run()
    type_into(site.latest, "A", actual_start=monday(8), note="Rivets late")
    typed = (site.latest / "tracker.xlsx").read_bytes()
    (site.latest / "my notes.txt").write_text("mine")
    assert not was_edited(site.folder(first) / "tracker.xlsx")
    site.run(monday(9))
    assert (site.actuals["A"].start, site.actuals["A"].note) == (monday(8), "Rivets late")
    assert site.run(monday(9)).messages == ()
    assert {each.read_bytes() for each in (site.out / "kept").iterdir()} == {typed, b"mine"}


@pytest.mark.slow
def test_an_old_tracker_adds_what_was_typed_and_not_what_was_printed(site):
    site.drop("actuals.csv", REPORTS + "A,2027-01-04 08:00,,\n")
    old = site.run(monday(9))
    type_into(site.latest, "A", actual_start=monday(8, 15))
    site.run(monday(9))
    type_into(site.folder(old), "A", note="Jig was busy")
    site.run(monday(9))
    assert (site.actuals["A"].start, site.actuals["A"].note) == (monday(8, 15), "Jig was busy")


@pytest.mark.slow
def test_what_is_saved_during_a_run_is_read_by_the_next(site, monkeypatch):
    site.run()

    def meanwhile(*arguments):
        type_into(site.latest, "B", actual_start=monday(8))
        return plan_here(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(runner, "plan_in_children", meanwhile)
        site.run()
    site.run(monday(9))
    assert site.actuals["B"].start == monday(8)


@pytest.mark.slow
def test_a_report_outlasts_its_file_and_its_work_order(site):
    site.drop("actuals.csv", REPORTS + "D,2027-01-04 08:00,2027-01-04 08:30,\n")
    site.run(monday(9))
    site.drop("actuals.csv", REPORTS + "A,2027-01-04 08:30,,\n")
    site.drop("work_orders.csv", ORDERS + "D,S1,1\n")
    site.run(monday(9))
    assert (site.actuals["D"].end, site.actuals["A"].start) == (monday(8, 30), monday(8, 30))


@pytest.mark.slow
def test_a_new_cycle_does_not_inherit_the_reports_of_the_last(site):
    site.drop("actuals.csv", REPORTS + "A,2027-01-04 08:00,2027-01-04 12:00,Old\n")
    site.run(monday(13))
    site.drop("stations.csv", STATIONS.replace("01-04", "01-11"))
    site.drop("actuals.csv", REPORTS + "A,,2027-01-11 12:00,\n")
    site.run(monday(13).replace(day=11))
    assert (site.actuals["A"].end.day, site.actuals["A"].note) == (11, "")


@pytest.mark.slow
def test_an_impossible_night_does_not_lose_the_baseline(site):
    site.run()
    before = site.station
    site.drop("work_orders.csv", ORDERS + "Huge,S1,100\n")
    assert site.run().outcome == "incomplete"
    assert not site.station.has_schedule
    site.drop("work_orders.csv", ORDERS + "D,S1,1\n")
    site.run()
    assert site.station.replan.previous_operators == before.operators
    assert [(c.work_order, c.kind) for c in site.station.replan.changes] == [("D", "added")]


@pytest.mark.slow
def test_the_store_stands_in_for_lost_files(site):
    site.run()
    type_into(site.latest, "A", actual_start=monday(8))
    type_into(site.latest, "B", note="Check the seal")
    site.run(monday(9))
    before = site.station
    shutil.rmtree(site.out)
    (said,) = [each for each in site.run(monday(9)).messages if "plan" in each]
    assert "taken from the store" in said
    assert site.station.work_orders == before.work_orders
    assert site.actuals["B"].note == "Check the seal"


@pytest.mark.slow
def test_retention_spares_the_current_plan_and_what_was_typed(site, erp):
    site.keep_days = 30
    old, young, current = site.run(), site.run(), site.run()
    type_into(site.folder(old), "A", note="Typed late")
    site.age(old)
    site.age(current)
    (site.root / "erp.db").unlink()
    failed = site.run()
    assert {each.name for each in (site.out / "runs").iterdir()} == {
        young.id,
        current.id,
        failed.id,
    }
    assert [each.actual.note for each in site.store.actuals()] == ["Typed late"]


@pytest.mark.slow
def test_a_copy_stays_while_its_workbook_is_open(site):
    site.run()
    opened = site.latest.resolve()
    if opened == site.latest:
        pytest.skip("no symbolic links here")
    (opened / "~$tracker.xlsx").write_text("open")
    assert [site.run().messages for _ in range(2)] == [(), ()]
    type_into(opened, "A", actual_start=monday(8))
    (opened / "~$tracker.xlsx").unlink()
    site.run(monday(9))
    assert site.actuals["A"].start == monday(8)
    assert not opened.exists()
