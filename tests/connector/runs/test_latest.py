"""`latest` while a file in it is open, and while its page is rewritten."""

import errno
import os
from itertools import count
from pathlib import Path

import pytest

from taktline.connector.output import durable
from taktline.connector.runs.folders import Runs
from tests.support.windows import as_on_windows

MONDAY, TUESDAY, WEDNESDAY = (f"2027-01-0{day}T020000.000Z" for day in (4, 5, 6))
NAMES = ("tracker.xlsx", "plan.json")


class Killed(BaseException):
    pass


@pytest.fixture
def opened(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda handle: None)
    return as_on_windows(monkeypatch)


def show(runs, run_id):
    runs.latest.switch(runs.latest.prepare(run_id, {n: f"{n} {run_id}".encode() for n in NAMES}))


def shown(runs):
    files = [each for each in runs.latest.path.iterdir() if each.suffix in (".xlsx", ".json")]
    return {each.name: each.read_text().split()[-1] for each in files}


def kept(runs):
    for folder in runs.editable():
        runs.keep_edits(folder)
    return {(path.read_text(), run_id) for path, run_id in runs.kept_files()}


def typed_into_and_open(out, opened):
    runs = Runs(out)
    show(runs, MONDAY)
    (runs.latest.path / "tracker.xlsx").write_text("typed")
    (runs.latest.path / "mine.csv").write_text("added")
    opened.add(runs.latest.path / "tracker.xlsx")
    return runs


def failing(patch, at, error):
    """Fail one rename. After `Killed` all fail, as a dead process undoes nothing."""
    steps = count()

    def step(move):
        def moved(source, target):
            if (number := next(steps)) == at or (number > at and isinstance(error, Killed)):
                raise error
            return move(source, target)

        return moved

    for name in ("rename", "replace"):
        patch.setattr(Path, name, step(getattr(Path, name)))


def test_files_open_for_days_keep_their_own_runs_and_point_to_the_newest(tmp_path, opened):
    runs = typed_into_and_open(tmp_path, opened)
    show(runs, TUESDAY)
    opened.add(runs.latest.path / "tracker (new).xlsx")
    (runs.latest.path / "tracker (new).xlsx").write_text("later")
    show(runs, WEDNESDAY)
    assert shown(runs) == {
        "tracker.xlsx": "typed",
        "tracker (new).xlsx": "later",
        "tracker (new 2).xlsx": WEDNESDAY,
        "plan.json": WEDNESDAY,
    }
    assert {each.name for each in runs.latest.path.glob("*.txt")} == {
        "tracker is OUT OF DATE - use tracker (new 2).txt",
        "tracker (new) is OUT OF DATE - use tracker (new 2).txt",
    }
    assert kept(runs) == {("typed", MONDAY), ("added", MONDAY), ("later", TUESDAY)}


def test_a_held_file_goes_once_closed_unless_its_successor_is_worked_in(tmp_path, opened):
    runs = typed_into_and_open(tmp_path, opened)
    show(runs, TUESDAY)
    assert not runs.latest.needs_switch(TUESDAY)
    opened.clear()
    assert runs.latest.needs_switch(TUESDAY)
    (runs.latest.path / "tracker (new).xlsx").write_text("later")
    assert not runs.latest.needs_switch(TUESDAY)


@pytest.mark.parametrize("error", [Killed(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_switch_round_an_open_file_may_break_off_anywhere(tmp_path, opened, monkeypatch, error):
    for at in count():
        runs = typed_into_and_open(tmp_path / str(at), opened)
        try:
            with monkeypatch.context() as patch:
                failing(patch, at, error)
                show(runs, TUESDAY)
            break
        except (Killed, OSError):
            if isinstance(error, OSError):
                assert shown(runs) == {"tracker.xlsx": "typed", "plan.json": MONDAY}
        assert runs.latest.needs_switch(TUESDAY)
        show(runs, TUESDAY)
        assert shown(runs)["tracker (new).xlsx"] == shown(runs)["plan.json"] == TUESDAY
        assert kept(runs) == {("typed", MONDAY), ("added", MONDAY)}
    assert at > 15


@pytest.mark.parametrize("at", range(3))
def test_a_rewritten_file_is_never_taken_for_an_edit(tmp_path, opened, monkeypatch, at):
    runs = Runs(tmp_path)
    show(runs, MONDAY)
    with monkeypatch.context() as patch:
        failing(patch, at, Killed())
        with pytest.raises(Killed):
            durable.rewrite(runs.latest.path, "plan.json", b"ours")
    assert kept(runs) == set()
    (runs.latest.path / "plan.json").write_text("theirs")
    assert kept(runs) == {("theirs", MONDAY)}
