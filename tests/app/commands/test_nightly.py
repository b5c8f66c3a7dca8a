import json
import signal
import subprocess
import sys
from datetime import time
from pathlib import Path

import pytest
from filelock import FileLock

from taktline.model.findings import InputError
from taktline.settings import load_settings
from tests.support.quick_runs import quicken

ONCE = ("nightly", "--config", "taktline.toml", "--once")


@pytest.fixture
def config(tmp_path):
    def write(more=""):
        text = "timezone = 'Europe/Paris'\n[source]\ninbox = 'inbox'\nsettle_seconds = 0\n"
        (tmp_path / "taktline.toml").write_text(text + more)
        return tmp_path / "taktline.toml"

    (tmp_path / "inbox").mkdir()
    write()
    return write


def drop(hours):
    Path("inbox/stations.csv").write_text("Station,Cycle time,Start\nS1,8,2027-01-04\n")
    Path("inbox/work_orders.csv").write_text(f"Work order,Station,Workload\nA,S1,{hours}\n")


@pytest.mark.parametrize("at", ["'2:05'", "'02:05'", "02:05:00"])
def test_the_time_of_the_run(config, at):
    assert load_settings(config(f"[schedule]\nat = {at}")).schedule.at == time(2, 5)


@pytest.mark.parametrize(
    "text",
    [
        "[schedule]\nat = '24:00'",
        "[schedule]\nat = 2",
        "[output]\nkeep_days = 0",
        "[store]\nurl = 's3cret'",
        "[notify]\ncommand = 'mail s3cret'",
        "[notify]\nwebhook = 's3cret'",
    ],
)
def test_bad_settings_are_named_but_secrets_are_not(config, text):
    with pytest.raises(InputError, match=text.split()[1]) as refusal:
        load_settings(config(text))
    assert "s3cret" not in str(refusal.value)


def test_default_paths_lie_beside_the_file(config, tmp_path):
    settings = load_settings(config())
    assert (settings.source.inbox, settings.output.folder) == (tmp_path / "inbox", tmp_path / "out")
    assert settings.store.url.get_secret_value().endswith(f"{tmp_path.name}/taktline.db")


@pytest.mark.parametrize(("hours", "status"), [(4, 0), (40, 3), ("soon", 2)])
def test_once_exits_as_the_run_ended(config, run, monkeypatch, hours, status):
    quicken(monkeypatch)
    drop(hours)
    result = run(*ONCE, "--as-of", "2027-01-03 02:00")
    assert result.exit_code == status, result.output
    assert Path("out/latest/plan.json").exists() == (status != 2)
    (record,) = Path("out/runs").glob("*/run.json")
    assert json.loads(record.read_text())["as_of"] == "2027-01-03T02:00:00+01:00"
    assert "as of Sun 03 Jan 2027 02:00 CET" in result.stdout


def test_an_unknown_method_is_refused_before_any_run(config, run):
    config("[solver]\nmethod = 'fast'\n")
    result = run(*ONCE)
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert 'There is no solver.method "fast". Choose from: auto' in result.output


@pytest.mark.parametrize(
    ("url", "remedy"),
    [
        ("mysql+pymysql://me:s3cret@localhost/plant", "SQLite or PostgreSQL. Write it as"),
        ("sqlite://files/plant/taktline.db", "Windows share"),
        ("postgresql://me:s3cret@/plant?host=/nowhere", "taktline[postgres]"),
    ],
)
def test_an_unsupported_store_is_refused_before_any_run(config, run, monkeypatch, url, remedy):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    config(f"[store]\nurl = '{url}'\n")
    drop(4)
    result = run(*ONCE)
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert remedy in result.output
    assert "s3cret" not in result.output


def test_bad_usage(config, run):
    assert "--once" in run("nightly", "--as-of", "2027-01-03").output
    assert run(*ONCE, "--as-of", "soon").exit_code == 2
    assert "source.inbox" in run("nightly").output


@pytest.mark.parametrize(("lock", "arguments"), [(".lock", ONCE), (".service.lock", ONCE[:-1])])
def test_never_two_at_once(config, run, lock, arguments):
    Path("out").mkdir()
    with FileLock(Path("out", lock)):
        result = run(*arguments)
    assert result.exit_code == 1
    assert "Another" in result.output


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGTERM")
@pytest.mark.slow
def test_sigterm_during_a_run_stops_the_service_cleanly(config):
    drop(4)
    command = [sys.executable, "-m", "taktline", *ONCE[:-1]]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as service:
        try:
            assert any("Starting a run (" in line for line in service.stderr)
            service.send_signal(signal.SIGTERM)
            log = service.stderr.read()
            assert service.wait(60) == 0
        finally:
            service.kill()
    assert log.endswith("info: Stopped.\n")
    assert "Traceback" not in log
