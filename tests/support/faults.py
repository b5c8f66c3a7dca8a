"""Jobs that misbehave. Child processes import them, so this module stays light."""

import ctypes
import os
import threading
import time
from pathlib import Path

import psutil


def segfault():
    ctypes.string_at(0)


def hang(pid_file):
    """Like compiled code that never returns, it holds the GIL."""
    announce(pid_file)
    sum(range(10**15))


def hang_once(pid_file):
    if not Path(pid_file).exists():
        announce(pid_file)
        threading.Event().wait()
    return "second try"


def announce(pid_file):
    draft = Path(f"{pid_file}.draft")
    draft.write_text(str(os.getpid()))
    draft.replace(pid_file)


def compile_once(folder):
    """Stands in for a compiler with a cache, and leaves a file for each compilation."""
    if not (folder / "cache").exists():
        (folder / f"compiled by {os.getpid()}").touch()
        time.sleep(0.6)
        (folder / "cache").touch()


def plan_badly(group, *arguments):
    from taktline.service.execution.planning import _plan

    return segfault() if "S2" in group.states else _plan(group, *arguments)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def announced(pid_file):
    eventually(pid_file.exists)
    return psutil.Process(int(pid_file.read_text()))


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
