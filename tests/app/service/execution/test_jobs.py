import os
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from taktline.service.execution import cluster
from taktline.service.execution.executors import run_jobs
from taktline.service.execution.jobs import STOPPED, ChildJob, Failure
from tests.support import faults
from tests.support.faults import announced, eventually, is_gone

PID = ChildJob(os.getpid, (), 60)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals")


@pytest.fixture
def stop():
    return threading.Event()


@pytest.fixture
def start(stop):
    with ThreadPoolExecutor(1) as pool:
        yield lambda jobs, dask=None: pool.submit(run_jobs, jobs, 1, stop, dask)
        stop.set()


def test_a_child_is_reused_survives_an_error_and_ends_with_the_run(stop):
    jobs = [PID, ChildJob(int, ("x",), 60), ChildJob(os.write, (1, b"noise"), 60), PID]
    first, error, written, last = run_jobs(jobs, 1, stop)
    assert first == last != os.getpid()
    assert error.cause.startswith("ValueError: invalid literal")
    assert written == 5
    assert not psutil.pid_exists(first)


@on_linux
def test_a_crash_and_a_hang_cost_one_job_each(stop, tmp_path):
    jobs = [
        ChildJob(faults.segfault, (), 60),
        PID,
        ChildJob(faults.hang, (tmp_path / "pid",), 0.5),
        PID,
    ]
    crash, hung_pid, hang, last = run_jobs(jobs, 1, stop)
    assert crash == Failure("its process ended with SIGSEGV")
    assert hang == Failure("it gave no answer within 0.5 s")
    assert not psutil.pid_exists(hung_pid)
    assert last != hung_pid


@on_linux
def test_a_child_ignores_ctrl_c_and_a_kill_costs_its_job(start, tmp_path):
    run = start([ChildJob(faults.hang_once, (tmp_path / "pid",), 60), ChildJob(abs, (-1,), 60)])
    child = announced(tmp_path / "pid")
    assert os.getpgid(child.pid) != os.getpgid(0)
    child.kill()
    assert run.result() == [Failure("its process was killed, perhaps for lack of memory"), 1]
    assert start([ChildJob(signal.raise_signal, (signal.SIGINT,), 60)]).result() == [None]


def test_one_child_compiles_for_all_and_off_the_clock(stop, tmp_path):
    job = ChildJob(abs, (-1,), 0.5, partial(faults.compile_once, tmp_path))
    assert run_jobs([job] * 3, 3, stop) == [1, 1, 1]
    assert len(list(tmp_path.glob("compiled by *"))) == 1


def test_stop_ends_the_running_job_and_starts_no_other(start, stop, tmp_path):
    run = start([ChildJob(faults.hang, (tmp_path / "pid",), 600), PID])
    child = announced(tmp_path / "pid")
    stop.set()
    assert run.result() == [STOPPED, STOPPED]
    assert is_gone(child)


@on_linux
def test_a_hung_child_dies_with_its_killed_parent(tmp_path):
    script = """import sys
from taktline.service.execution.jobs import ChildJob, run_job
from tests.support.faults import hang
run_job(ChildJob(hang, (sys.argv[1],), 100), lambda: False)"""
    root = Path(__file__).parents[4]
    command = [sys.executable, "-c", script, tmp_path / "pid"]
    with subprocess.Popen(command, cwd=root) as parent:
        child = announced(tmp_path / "pid")
        parent.kill()
    eventually(lambda: is_gone(child))


def dask_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@on_linux
@pytest.mark.slow
def test_a_cluster_outlasts_a_crash_a_killed_worker_and_a_stop(start, stop, tmp_path, caplog):
    with dask_cluster(2) as dask:
        jobs = [
            ChildJob(faults.hang_once, (tmp_path / "a",), 600),
            ChildJob(faults.segfault, (), 60),
        ]
        run = start([*jobs, ChildJob(os.getppid, (), 60)], dask.scheduler_address)
        child = announced(tmp_path / "a")
        assert child.ppid() in [nanny.pid for nanny in dask.workers.values()]
        child.parent().kill()
        again, crash, parent = run.result()
        assert (again, crash) == ("second try", Failure("its process ended with SIGSEGV"))
        assert parent != os.getpid()
        assert is_gone(child)

        run = start([ChildJob(faults.hang, (tmp_path / "b",), 600)], dask.scheduler_address)
        child = announced(tmp_path / "b")
        stop.set()
        assert run.result() == [STOPPED]
        eventually(lambda: is_gone(child))
    assert "solving on this machine" not in caplog.text


def solved_here(address, stop, caplog):
    assert run_jobs([ChildJob(os.getppid, (), 60)], 1, stop, address) == [os.getpid()]
    (line,) = (each.getMessage() for each in caplog.records if each.name.startswith("taktline"))
    assert line.endswith("; solving on this machine.")
    return line


def test_a_cluster_without_workers_is_given_up(stop, caplog, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT_SECONDS", 1)
    with dask_cluster(0) as dask:
        assert "it has no workers" in solved_here(dask.scheduler_address, stop, caplog)


def test_a_scheduler_that_is_lost_midway_is_given_up(start, caplog, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT_SECONDS", 1)
    with dask_cluster(0) as dask:
        run = start([ChildJob(os.getppid, (), 60)], dask.scheduler_address)
        eventually(lambda: dask.scheduler.tasks)
    assert run.result() == [os.getpid()]
    assert "solving on this machine" in caplog.text


@pytest.fixture
def deaf_address():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def test_an_unreachable_scheduler_is_named(deaf_address, stop, caplog, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT_SECONDS", 0.2)
    assert deaf_address in solved_here(deaf_address, stop, caplog)


def test_a_missing_extra_is_named(deaf_address, stop, caplog, monkeypatch):
    monkeypatch.delitem(sys.modules, cluster.__name__)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "taktline[dask]" in solved_here(deaf_address, stop, caplog)
