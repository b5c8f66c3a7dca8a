"""A run that was killed or stopped has not served its night, whatever its messages say."""

import json
import sqlite3
import sys
import threading
from contextlib import closing

import pytest

from taktline.connector.runs.folders import Runs
from taktline.service.run import runner
from tests.support.nights import Site
from tests.support.quick_runs import quicken

# As version 0.1.0 wrote them.
OLD_MESSAGES = [
    ("The run was cut off before its end: killed, or the machine went down.", "killed"),
    ("The run was stopped before its end.", "stopped"),
    ("The output folder cannot be used.", None),
]


@pytest.fixture
def site(tmp_path, monkeypatch):
    quicken(monkeypatch)
    return Site(tmp_path)


def stopped_run(site):
    stop = threading.Event()
    stop.set()
    return site.run(stop=stop)


def test_a_killed_run_is_known_by_its_field(site, monkeypatch):
    monkeypatch.setattr(runner, "_KILLED", "Abgebrochen.")
    with monkeypatch.context() as patch:
        patch.setattr(runner, "plan_in_children", lambda *_: sys.exit())  # Nothing handles this.
        with pytest.raises(SystemExit):
            site.run()
    good = site.run()
    _, killed = Runs(site.out).records()
    assert (killed.interrupted, killed.messages) == ("killed", ("Abgebrochen.",))
    assert runner.last_finished(site.settings) == good
    Runs(site.out).remove(site.folder(good))
    assert runner.last_finished(site.settings) is None


def test_a_stopped_run_is_known_by_its_field(site, monkeypatch):
    monkeypatch.setattr(runner, "_STOPPED", "Angehalten.")
    good, stopped = site.run(), stopped_run(site)
    assert (good.interrupted, stopped.interrupted) == (None, "stopped")
    assert (site.status["interrupted"], stopped.messages) == ("stopped", ("Angehalten.",))
    assert runner.last_finished(site.settings) == good


@pytest.mark.parametrize(("message", "interrupted"), OLD_MESSAGES)
def test_a_run_json_without_the_field_is_understood(site, message, interrupted):
    file = site.folder(stopped_run(site)) / "run.json"
    stored = json.loads(file.read_bytes()) | {"messages": ["Before.", message]}
    file.write_text(json.dumps(stored | {"interrupted": None}))
    assert runner.last_finished(site.settings)  # Where there is a field, it alone decides.

    del stored["interrupted"]
    file.write_text(json.dumps(stored))
    [record] = Runs(site.out).records()
    assert record.interrupted == interrupted
    assert runner.last_finished(site.settings) == (None if interrupted else record)


@pytest.mark.parametrize(("message", "interrupted"), OLD_MESSAGES)
def test_a_row_of_the_store_without_the_field_is_understood(site, message, interrupted):
    stopped = stopped_run(site)
    assert [each.run for each in site.store.history()] == [stopped]
    with closing(sqlite3.connect(site.root / "store.db")) as database, database:
        database.execute(
            "UPDATE taktline_runs SET interrupted = NULL, messages = ?", [json.dumps([message])]
        )
    assert [each.run.interrupted for each in site.store.history()] == [interrupted]
