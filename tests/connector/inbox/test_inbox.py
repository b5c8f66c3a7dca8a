import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count, permutations
from pathlib import Path

import pytest

from taktline.connector.inbox.inbox import Inbox
from taktline.connector.plant.actuals import actuals_from
from taktline.connector.plant.reading import plant_from
from taktline.connector.sources.options import DEFAULT_OPTIONS, ReadOptions
from taktline.connector.tables.pipeline import Gathered, gather
from taktline.model.findings import InputError
from taktline.model.schema.plant import PLANT_TABLES
from tests.support.inputs import as_csv, as_workbook, orders, tables
from tests.support.random_cases import sweep

STATIONS = "Station,Cycle time,Start\nS1,16,2027-01-04\n"
ORDERS = "Work order,Station,Workload\n"
REPORTS = "Work order,Actual start\n"


class Site:
    """Every poll is by a new Inbox, as after a restart."""

    def __init__(self, root):
        self.root, self.folder = root, root / "inbox"
        self.folder.mkdir()
        self.times = count(1_700_000_000)

    def inbox(self, settle=0, options=DEFAULT_OPTIONS):
        return Inbox(self.folder, self.root / "state", options, "Europe/Paris", settle)

    def put(self, name, content):
        if isinstance(content, dict):
            as_workbook(content, self.root).replace(self.folder / name)
        else:
            (self.folder / name).write_text(content)
        os.utime(self.folder / name, (next(self.times),) * 2)

    def drop(self, name, content, base=None):
        self.put(name, content)
        return {each.name: each.status for each in self.inbox().poll(base)}

    def plant(self, base=None):
        return plant_from(self.inbox().supplied(base).gathered, timezone="Europe/Paris").plant

    def orders(self, base=None):
        return list(self.plant(base).work_order)

    def findings(self, name):
        return (self.folder / f"{name}.findings.txt").read_text("utf-8-sig")


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda handle: None)  # Only a power cut could tell.
    return Site(tmp_path)


@pytest.fixture
def running(site):
    assert site.drop("plant.xlsx", tables()) == {"plant.xlsx": "taken"}
    return site


def test_absences_come_in_a_file_of_their_own_and_never_hold_up_a_new_roster(running):
    def drop(name, content):
        assert running.drop(name, content) == {name: "taken"}
        return [each.name for each in running.plant().absences]

    drop("operators.csv", "Operator,Profile\nAna,X\nBo,X\n")
    assert drop("absences.csv", "Operator,From\nAna,2027-01-05\nBo,2027-01-05\n") == ["Ana", "Bo"]
    assert drop("operators.csv", "Operator,Profile\nBo,X\n") == ["Bo"]
    assert running.drop("absences.csv", "Operator,Week\n") != {"absences.csv": "taken"}
    assert drop("absences 2027-01-06.csv", "Operator,From\n") == []


def test_a_good_file_is_answered_once_and_outlives_its_deletion(running):
    assert "IN FORCE. It supplies" in running.findings("plant.xlsx")
    assert running.inbox().poll() == []
    content = (running.folder / "plant.xlsx").read_bytes()
    (running.folder / "plant.xlsx").unlink()
    assert running.inbox().poll() == []
    assert running.orders() == ["A", "B"]
    assert {path.read_bytes() for path in running.inbox().supplied().copies.values()} == {content}


def test_the_newest_version_of_each_table_is_accepted(running):
    running.drop("export 2027-01-05.csv", ORDERS + "C,S1,1\n")
    running.drop("export 2027-01-06.csv", ORDERS + "D,S1,1\n")
    assert running.orders() == ["D"]
    origins = {"Stations": "plant.xlsx", "Work orders": "export 2027-01-06.csv"}
    assert {table: its.name for table, its in running.inbox().supplied().copies.items()} == origins
    assert "REPLACED" in running.findings("export 2027-01-05.csv")
    assert "Work orders" not in running.findings("plant.xlsx").splitlines()[2]


def test_a_whole_workbook_replaces_all_tables_but_not_the_actuals(running):
    running.drop("holidays.csv", "Date\n2027-01-06\n")
    running.drop("actuals.csv", REPORTS + "A,2027-01-04 08:00\n")
    assert running.plant().holidays
    running.drop("next.xlsx", tables())
    assert not running.plant().holidays
    assert len(running.inbox().supplied().actuals) == 1


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("work_orders.csv", ORDERS + "C,S1,soon\n", "cell C2"),
        ("work_orders.csv", ORDERS + "C,S9,1\n", "S9"),
        ("work_orders.csv", ORDERS, "no table"),
        ("work_orders.csv", "", "empty"),
        ("plant.xlsx", "PK\x03\x04 cut short", "Errors (1)"),
        ("plant.xlsx", tables(Work_orders=orders({"Workload": -1})), "cell C2"),
        ("stations.csv", "Station,Cycle time\nS7,8\n", "plant.xlsx"),
        ("photo.jpg", "x", "not a CSV file"),
    ],
)
def test_a_bad_file_displaces_nothing(running, name, content, said):
    before = running.plant()
    assert running.drop(name, content) == {name: "refused"}
    assert "NOT IN FORCE" in running.findings(name)
    assert said in running.findings(name)
    assert running.plant() == before
    assert running.inbox().poll() == []


def test_a_corrected_file_comes_into_force(running):
    running.drop("work_orders.csv", ORDERS + "C,S1,soon\n")
    assert [each.source for each in running.inbox().supplied().warnings] == [
        "inbox/work_orders.csv"
    ]
    assert running.drop("work_orders.csv", ORDERS + "C,S1,1\n") == {"work_orders.csv": "taken"}
    assert "Nothing is wrong" in running.findings("work_orders.csv")
    assert running.inbox().supplied().warnings == []


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("names", sweep(permutations(["stations", "work_orders", "holidays"]), 1))
def test_files_that_need_each_other_come_in_together_despite_a_bad_one(site, names, is_first):
    files = {
        "stations": "Station,Cycle time\nS7,8\n",
        "work_orders": ORDERS + "N,S7,1\n",
        "holidays": "Date\nnever\n",
    }
    if not is_first:
        site.drop("plant.xlsx", tables())
    for name in names:
        site.drop(f"{name}.csv", files[name])
    assert (list(site.plant().station), site.orders()) == (["S7"], ["N"])
    refused = [name for name in names if "NOT IN FORCE" in site.findings(f"{name}.csv")]
    assert refused == ["holidays"]


def test_an_outdated_waiting_file_never_comes_back(running):
    running.drop("monday.csv", ORDERS + "M,S9,1\n")
    running.drop("tuesday.csv", ORDERS + "T,S1,1\n")
    running.drop("stations.csv", STATIONS + "S9,8\n")
    assert running.orders() == ["T"]
    assert "REPLACED" in running.findings("monday.csv")


def test_actuals_accumulate_under_one_name_and_a_bad_row_costs_only_itself(running):
    running.drop("actuals.csv", REPORTS + "A,2027-01-04 08:00\n")
    running.drop("actuals.csv", REPORTS + "B,2027-01-04 09:00\nA,never\n")
    supplied = running.inbox().supplied()
    reports = [actuals_from(e.read(), running.plant())[0][0].rows for e in supplied.actuals]
    assert [[each.work_order for each in its] for its in reports] == [["A"], ["B"]]
    assert "cell B3" in running.findings("actuals.csv")
    assert not running.plant().actuals


def test_a_tracker_supplies_only_actuals_even_before_there_is_a_plant(site):
    heading = ["Work order", "Planned station", "Planned start", "Actual start"]
    sheets = {"Actuals": [heading, ["A", "S1", "x", "2027-01-04 08:00"]], "Stations": [["A title"]]}
    site.drop("tracker.xlsx", sheets)
    assert "checked once" in site.findings("tracker.xlsx")
    assert site.inbox().supplied().copies == {}
    site.drop("plant.xlsx", tables())
    assert "checked once" not in site.findings("tracker.xlsx")
    [given] = [each.read() for each in site.inbox().supplied().actuals]
    assert [each.work_order for each in actuals_from(given, site.plant())[0][0].rows] == ["A"]


def test_a_database_supplies_the_rest_and_a_file_waits_while_it_is_down(site):
    (site.root / "erp").mkdir()
    base = gather(as_csv(tables(), site.root / "erp"), PLANT_TABLES, DEFAULT_OPTIONS)
    down = gather(site.root / "missing", PLANT_TABLES, DEFAULT_OPTIONS)
    assert site.drop("work_orders.csv", ORDERS + "C,S2,1\n", down) == {"work_orders.csv": "refused"}
    inbox = site.inbox()
    assert [each.status for each in inbox.poll(lambda: base)] == ["taken"]
    assert site.orders(base) == ["C"]
    assert inbox.poll(lambda: pytest.fail("Nothing is new, so the database is left alone")) == []


def test_a_table_that_the_settings_name_may_come_in_its_own_file(site):
    options = ReadOptions(tables={"work_orders": "AFVC"})
    site.put("stations.csv", STATIONS)
    site.put("AFVC.csv", ORDERS + "C,S1,1\n")
    inbox = site.inbox(options=options)
    assert [each.status for each in inbox.poll()] == ["taken", "taken"]
    assert plant_from(inbox.supplied().gathered, timezone="UTC", options=options).plant


def test_lock_and_temporary_files_are_ignored(site):
    names = {"~$plant.xlsx", ".~lock.plant.xlsx#", "plant.xlsx.part", "a.csv.findings.txt"}
    for name in names:
        site.put(name, "x")
    assert site.inbox().poll() == []
    assert {path.name for path in site.folder.iterdir()} == names


def test_a_file_is_read_only_once_it_has_settled(running, monkeypatch):
    path, inbox = running.folder / "work_orders.csv", running.inbox(settle=30)
    path.write_text(ORDERS + "C,S1,1\n")
    monkeypatch.setattr(time, "sleep", lambda _: None)
    assert inbox.poll() == []
    with monkeypatch.context() as copying:  # A copy that keeps the original's time.
        running.put(path.name, ORDERS + "C,S1,1\n")
        copying.setattr(time, "sleep", lambda _: running.put(path.name, ORDERS + "C,S1,1\nD,S1,1"))
        assert inbox.poll() == []
    assert len(inbox.poll()) == 1
    assert running.orders() == ["C", "D"]


def test_waiting_takes_a_fresh_file_even_from_a_clock_that_is_ahead(site):
    site.put("plant.xlsx", tables())
    os.utime(site.folder / "plant.xlsx", (time.time() + 3600,) * 2)
    assert len(site.inbox(settle=0.02).poll(wait=True)) == 1


def test_an_inbox_out_of_reach_is_logged_once_and_changes_nothing(running, caplog):
    running.drop("work_orders.csv", ORDERS + "C,S1,1\n")
    (running.folder / "work_orders.csv").unlink()
    inbox, away = running.inbox(), running.folder.rename(running.root / "away")
    assert inbox.poll() == inbox.poll() == []
    assert caplog.text.count("cannot be read") == 1
    running.folder.mkdir()
    assert inbox.poll() == []
    running.folder.rmdir()
    away.rename(running.folder)
    assert inbox.poll() == []
    assert running.orders() == ["C"]


def test_a_read_only_inbox_gets_its_findings_later(site, monkeypatch, caplog):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as read_only:
        read_only.setattr("taktline.connector.inbox.folder.write_atomically", refuse)
        assert site.drop("plant.xlsx", tables()) == {"plant.xlsx": "taken"}
    assert "cannot be written" in caplog.text
    site.inbox().poll()
    assert "IN FORCE" in site.findings("plant.xlsx")


class Killed(BaseException):
    pass


@pytest.mark.parametrize("step", range(5))
def test_a_poll_cut_off_at_any_write_is_whole_or_nothing(running, monkeypatch, step):
    running.put("stations.csv", "Station,Cycle time\nS7,8\n")
    running.put("work_orders.csv", ORDERS + "N,S7,1\n")
    steps, rename = count(), Path.replace

    def replace(path, target):
        if next(steps) == step:
            raise Killed
        return rename(path, target)

    with monkeypatch.context() as dying:
        dying.setattr(Path, "replace", replace)
        with pytest.raises(Killed):
            running.inbox().poll()
    assert running.orders() in (["A", "B"], ["N"])
    running.inbox().poll()
    assert running.orders() == ["N"]
    assert "It supplies Work orders" in running.findings("work_orders.csv")


@pytest.mark.slow
def test_two_processes_take_each_file_once(running):
    for number in range(6):
        running.put(f"actuals {number}.csv", REPORTS + f"A,2027-01-04 08:0{number}\n")
    code = (
        "from pathlib import Path; from taktline.connector.inbox.inbox import Inbox;"
        "from taktline.connector.sources.options import ReadOptions;"
        "print(len(Inbox(Path('inbox'), Path('state'), ReadOptions(), 'UTC', 0.3).poll()))"
    )
    with ThreadPoolExecutor() as pool:
        command = [sys.executable, "-c", code]
        taken = pool.map(lambda _: subprocess.check_output(command, cwd=running.root), "ab")
    assert sum(map(int, taken)) == len(running.inbox().supplied().actuals) == 6


def test_the_state_file_keeps_its_released_keys(running):
    state = json.loads((running.root / "state" / "state.json").read_bytes())
    assert state.keys() >= {"held", "seen", "actuals", "line"}
    assert state["line"] == {"held": []}
    assert [(list(each), each["in_force"]) for each in state["held"]] == [
        (["version", "in_force"], True)
    ]
    assert state["seen"]["plant.xlsx"]["drop"]["standing"] == "taken"


def test_the_verdict_lists_every_table(running):
    assert "It supplies Stations, Work orders." in running.findings("plant.xlsx")


def test_a_damaged_record_is_an_error_and_not_an_empty_inbox(running):
    (running.root / "state" / "state.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        running.inbox().supplied(Gathered([]))


def test_a_workbook_is_judged_by_its_contents(site):
    book = {
        "Stations": [["Station", "Cycle time"], ["S1", 16]],
        "Plan": [["Kod", "Czas"], ["A", 1], ["B", 2]],
        "Ties": [["Önce", "Sonra"], ["A", "B"]],
        "Resources": [["ID", "Name"], [1, "Fitter"]],
    }
    assert site.drop("plant.xlsx", book) == {"plant.xlsx": "taken"}
    assert [(each.first, each.second) for each in site.plant().constraints] == [("A", "B")]
    assert "is read as links" in site.findings("plant.xlsx")


@pytest.mark.parametrize("headings", ["Kod,Opis,Czas", "Order,Station,Amount"])
def test_a_stray_list_of_numbers_does_not_replace_the_work(running, headings):
    assert running.drop("sales.csv", f"{headings}\nX,S1,5\nY,S1,7\n") != {"sales.csv": "taken"}
    assert running.orders() == ["A", "B"]
