import errno
import os
from pathlib import Path

import pytest

from taktline.connector.output import renames
from taktline.connector.output.publish import OutputError, check_writable, publish

OLD = {"a": b"old a", "c": b"old c"}
NEW = {"a": b"new a", "b": b"new b", "c": b"new c"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_files_are_replaced_and_others_left_alone(tmp_path):
    folder = tmp_path / "not/yet"
    publish(folder, OLD | {"mine": b"kept"})
    assert publish(folder, NEW) == [folder / name for name in NEW]
    assert contents(folder) == NEW | {"mine": b"kept"}


def test_a_new_file_is_as_readable_as_any_other(tmp_path):
    (tmp_path / "plain").touch()
    publish(tmp_path, OLD)
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_full_disk_changes_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    publish(tmp_path, OLD)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match="Free some space"):
        publish(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_a_file_locked_at_the_last_moment_puts_the_others_back(tmp_path, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if target.name == "c":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    publish(tmp_path, OLD)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(renames, "_PAUSES", ())
    with pytest.raises(OutputError, match="open in Excel"):
        publish(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_the_early_check_leaves_no_trace_and_sees_what_is_in_the_way(tmp_path):
    check_writable(tmp_path / "not/yet", NEW)
    assert contents(tmp_path) == {}
    (tmp_path / "b").mkdir()
    with pytest.raises(OutputError, match="Cannot write"):
        check_writable(tmp_path, NEW)
