"""Real kills, full disks and a store that is down. KILL_EVERY=1 tries every point."""

import errno
import itertools
import os
import shutil
import signal
import socket
import sys
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

from taktline.connector.output.durable import checksums, read_if_intact
from taktline.connector.runs.folders import Runs
from tests.support.nights import ORDERS, Site, monday, type_into
from tests.support.quick_runs import quicken
from tests.support.random_cases import sweep

CHANGES = {"os.rename", "os.mkdir", "os.remove", "os.rmdir", "os.symlink", "os.utime"}
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.fixture(autouse=True, scope="module")
def _quick():
    with pytest.MonkeyPatch.context() as patch:
        quicken(patch)
        yield


def eventful(root):
    """The next run has a tracker to read, a file to take in, and a run and a copy to remove."""
    site = Site(root)
    site.keep_days = 30
    site.age(site.run())
    site.run()
    type_into(site.latest, "A", actual_start=monday(8))
    site.drop("work_orders.csv", ORDERS + "D,S1,1\n")
    site.drop("actuals.csv", "Work order,Actual start,Note\nB,,Check the seal\n")
    return site


@pytest.fixture(scope="module")
def linked_start(tmp_path_factory):
    return eventful(tmp_path_factory.mktemp("start") / "site")


@pytest.fixture
def site(linked_start, tmp_path):
    return copy_of(linked_start, tmp_path / "site")


def copy_of(site, root):
    shutil.copytree(site.root, root, symlinks=True)
    copy = Site(root)
    copy.keep_days = site.keep_days
    return copy


def in_child(work):
    """The exit code of a forked process, which ends with no clean-up."""
    if (child := os.fork()) == 0:
        try:
            os._exit(work())
        finally:
            os._exit(99)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def run_watched(site, step):
    """Call `step` before each change to a file, flush, SQL statement and commit."""

    def audit(name, arguments):
        writes = name == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        is_scratch = "openpyxl." in str(arguments[:1])
        is_idle = name == "os.mkdir" and Path(arguments[0]).is_dir()
        if (writes or name in CHANGES) and not (is_scratch or is_idle):
            step(f"{name} {arguments[:2]}")

    def flush(handle, fsync=os.fsync):
        step("fsync")
        fsync(handle)

    os.fsync = flush
    sys.addaudithook(audit)
    event.listen(Engine, "before_cursor_execute", lambda *given: step(f"sql {given[2][:20]!r}"))
    event.listen(Engine, "commit", lambda *given: step("commit"))
    return 0 if site.run(monday(9)).outcome == "done" else 1


def steps_of(site):
    with (site.root / "steps").open("w", buffering=1) as log:
        assert in_child(lambda: run_watched(site, lambda name: print(name, file=log))) == 0
    return (site.root / "steps").read_text().splitlines()


def kill_at(site, number):
    counter = itertools.count()

    def step(name):
        if next(counter) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    assert in_child(lambda: run_watched(site, step)) == -signal.SIGKILL


def assert_recovers(site):
    record, runs = site.run(monday(9)), Runs(site.out)
    assert record.outcome == "done", record.messages
    assert site.shown() == site.status["current_run"] == record.id
    assert (site.latest / "report.html").read_bytes() == read_if_intact(
        site.folder(record), "report.html"
    )
    assert (site.actuals["A"].start, site.actuals["B"].note) == (monday(8), "Check the seal")
    assert len(site.station.work_orders) == 4
    assert site.store.current_plan().stations == (site.station,)
    assert site.store.recorded_ids() >= set(runs.ids())
    assert {each.actual.work_order for each in site.store.actuals()} == {"A", "B"}
    assert [each.id for each in runs.records()] == runs.ids()
    assert all(
        read_if_intact(f, name) for f in map(runs.folder, runs.ids()) for name in checksums(f)
    )
    assert len(runs.kept_files()) == 1
    assert not list(site.out.glob(".running/*"))


@pytest.mark.slow
@forks
@pytest.mark.parametrize(
    ("links", "every"),
    [(True, 100), (False, 1000), pytest.param(True, 11, marks=pytest.mark.sweep)],
)
def test_killed_at_any_point(linked_start, tmp_path, monkeypatch, links, every):
    """At every so many steps, and always on both sides of the switch of `latest`."""

    def no_links(*arguments, **keywords):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not links:
        monkeypatch.setattr(Path, "symlink_to", no_links)
    start = linked_start if links else eventful(tmp_path / "start")
    before = start.shown(but=["tracker.xlsx"])
    # Whatever a first use imports or caches would count as steps that the killed runs lack.
    assert_recovers(copy_of(start, tmp_path / "rehearsed"))
    steps = steps_of(copy_of(start, tmp_path / "counted"))
    every = int(os.environ.get("KILL_EVERY", every))
    switches = [n for n, name in enumerate(steps) if "rename" in name and "latest'" in name]
    points = {*range(0, len(steps), every), *(n + d for n in switches for d in (0, 1))}
    seen = []
    for number in sorted(points):
        site = copy_of(start, tmp_path / str(number))
        kill_at(site, number)
        if not site.latest.exists():
            seen.append("gap")
        elif site.shown(but=["tracker.xlsx"]) == before:
            seen.append("old")
        else:
            seen.append("new")
            assert site.shown() != before
        assert_recovers(site)
        shutil.rmtree(site.root)
    print(f"{len(points)} of {len(steps)} points")
    assert [key for key, _ in itertools.groupby(seen)] == (
        ["old", "new"] if links else ["old", "gap", "new"]
    )
    assert seen.count("gap") == (0 if links else 1)


@forks
@pytest.mark.parametrize("most_bytes", sweep([600, 0, 6000], 1))
def test_files_that_cannot_grow(site, most_bytes):
    import resource

    before = site.shown(but=["tracker.xlsx"])

    def work():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
        record = site.run(monday(9))
        return int(record.outcome != "failed" or "too large" not in " ".join(record.messages))

    assert in_child(work) == 0
    assert site.shown(but=["tracker.xlsx"]) == before
    assert_recovers(site)


def test_a_store_that_is_down_gets_the_missed_runs_later(site):
    working = site.store_url
    with socket.socket() as deaf:  # Bound, so that the port is ours, but not listening.
        deaf.bind(("127.0.0.1", 0))
        site.store_url = f"postgresql+psycopg://u:secret@127.0.0.1:{deaf.getsockname()[1]}/db"
        missed = site.run(monday(9))
    assert (missed.outcome, site.shown()) == ("done", missed.id)
    assert "not in the store yet" in missed.messages[-1]
    assert "not in the store yet" in (site.folder(missed) / "summary.txt").read_text()
    assert "secret" not in str(missed)
    assert site.status["store_is_current"] is False
    site.store_url = working
    assert_recovers(site)
    [late] = [each for each in site.store.history() if each.run.id == missed.id]
    assert (late.run, late.operators) == (missed, site.station.headcount)
    assert {each.run_id for each in site.store.actuals()} == {missed.id}
