"""What each release stored opens whole in this one. See tests/released/record.py."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

import pytest
from typer.testing import CliRunner

import taktline
from taktline.cli import app

ARCHIVES = sorted(Path(__file__).with_name("released").glob("*.zip"))
ENDED = datetime(2027, 1, 4, 13, tzinfo=UTC)  # 14:00 in Paris, as typed into the tracker.


@pytest.fixture(autouse=True, params=ARCHIVES, ids=lambda archive: archive.stem)
def _unpacked(request, tmp_path, monkeypatch):
    with ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)


def plant():
    return taktline.read_plant("inbox/plant.xlsx", timezone="Europe/Paris")


def run(*arguments):
    result = CliRunner().invoke(app, [*arguments, "--config", "taktline.toml"])
    assert result.exit_code == 0, result.output
    return result.stdout


def query(sql):
    with closing(sqlite3.connect("taktline.db")) as database:
        return database.execute(sql).fetchall()


def holds(record, file):
    """Whether the record has every value of the file. It may have gained keys."""

    def within(old, new):
        if isinstance(old, dict):
            return all(key in new and within(value, new[key]) for key, value in old.items())
        if isinstance(old, list):
            return len(old) == len(new) and all(map(within, old, new))
        return old == new

    return within(json.loads(Path(file).read_bytes()), json.loads(record.model_dump_json()))


def test_the_inputs_mean_what_they_meant():
    assert holds(plant(), "plant as read.json")
    assert holds(taktline.read_line("inbox/line.xlsx"), "line as read.json")
    assert not holds(plant().replace(holidays=[]), "plant as read.json")


@pytest.mark.parametrize(
    ("source", "result"),
    [
        ("plant", "out/latest/plan"),
        ("plant", "tradeoff/tradeoff"),
        ("line", "out/latest/balance"),
        ("line", "out/latest/layout"),
        ("line", "out/latest/rampup"),
    ],
)
def test_a_result_opens_whole_and_is_still_valid(source, result):
    assert holds(taktline.read_result(f"{result}.json"), f"{result}.json")
    run("verify", f"inbox/{source}.xlsx", f"{result}.json")


def test_a_filled_in_tracker_feeds_a_re_plan():
    first_night = min(Path("out/runs").iterdir())
    plan = taktline.plan(
        plant(),
        5,
        previous=first_night,
        actuals="filled-in tracker.xlsx",
        as_of="2027-01-05 02:00",
        workers=1,
    )
    (actual,) = plan.stations[0].replan.actuals
    assert (actual.work_order, actual.end, actual.note) == ("0010", ENDED, "No drill bits")
    assert actual.incidents == ("F",)


def test_the_service_goes_on_from_its_folder_and_database():
    work = "SELECT work_order, state, starts_at FROM taktline_current_work_orders ORDER BY 1"
    before, reports = query(work), query("SELECT work_order, report FROM taktline_actuals")
    status = json.loads(Path("out/status.json").read_bytes())
    for file in Path("inbox").iterdir():
        file.unlink()  # The service's own copies must serve.
    run("nightly", "--once", "--as-of", "2027-01-05 02:00")
    assert query(work) == before
    assert before[0][:2] == ("0010", "finished")
    assert query("SELECT work_order, report FROM taktline_actuals") == reports != []
    assert query("SELECT outcome FROM taktline_runs") == [("done",)] * 3
    assert json.loads(Path("out/status.json").read_bytes()).keys() >= status.keys()
    assert run("history").count("done") == 3
    assert taktline.read_plan("out/latest/plan.json").stations[0].replan.changes == ()
