from pathlib import Path

import pytest

from taktline.connector.store import Store
from taktline.model.results.plan import Change, PlanResult, Replan
from tests.support.stored_runs import at, plan_of, run_of, station_of


@pytest.fixture
def history(tmp_path, run):
    settings = "timezone = 'Europe/Paris'\n[store]\nurl = 'sqlite:///plant.db'"
    (tmp_path / "plant.toml").write_text(settings)
    return lambda *more: run("history", "--config", "plant.toml", *more)


def test_runs_are_listed_newest_first_in_the_plants_time(history, sqlite_url):
    replan = Replan(changes=[Change(work_order="A", kind="added")])
    stations = [
        station_of(status="late", replan=replan),
        station_of(station="S2", stale_since=at(0), replan=replan),
        station_of(station="S3", status="infeasible", operators={}),
    ]
    with Store(sqlite_url) as store:
        store.record(run_of(0), plan_of("A"))
        store.record(run_of(1, outcome="incomplete", trigger="drop"), PlanResult(stations=stations))
        store.record(run_of(2, outcome="failed", published=False, messages=["Disk\nfull."]), None)
    result = history("--limit", "2")
    assert result.exit_code == 0
    assert result.stdout.splitlines() == [
        "Run      Started           Trigger   Outcome     Operators  Changes  Remarks",
        "run-002  2027-01-06 08:00  schedule  failed              -        -  Disk\\nfull.",
        "run-001  2027-01-05 08:00  drop      incomplete          4        1  "
        "current plan; late: S1; stale: S2; no schedule: S3",
    ]


def test_an_incomplete_run_with_sound_stations_points_to_the_line(history, sqlite_url):
    Store(sqlite_url).record(run_of(0, outcome="incomplete"), plan_of("A"))
    assert history().stdout.endswith("current plan; the line lacks a result\n")


def test_an_empty_store_is_named_and_not_created(history, run, sqlite_url, tmp_path):
    assert history().stdout == f"No run has been recorded in {sqlite_url}.\n"
    assert "--config" in run("history").stdout
    assert not list(tmp_path.glob("*.db"))


def test_a_folder_closed_to_this_account_is_a_plain_error(history, monkeypatch):
    def closed(path, exists=Path.exists):  # No folder is closed to root, who may run the tests.
        if path.name == "plant.db":
            raise PermissionError(13, "Permission denied")
        return exists(path)

    monkeypatch.setattr(Path, "exists", closed)
    result = history()
    assert (result.exit_code, "this account's right" in result.stderr) == (1, True)


def test_a_broken_store_is_a_plain_error(history, tmp_path):
    (tmp_path / "plant.db").write_text("Notes " * 100)
    result = history()
    assert result.exit_code == 1
    assert result.stderr.startswith("error: The store sqlite:///")
