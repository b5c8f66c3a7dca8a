"""Jobs on a Dask cluster. A worker runs each in a child process, so it survives a crash."""

import logging
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Executor, Future, wait
from typing import Any, TypeVar

import distributed
from distributed.core import Status

from taktline.service.execution.jobs import STOPPED, ChildJob, Failure, run_job

Result = TypeVar("Result")

# For the scheduler to answer, and for a cluster without workers to get one.
TIMEOUT_SECONDS = 20.0
_POLL_SECONDS = 0.25
_CLOSING = (Status.closing, Status.closed)

_log = logging.getLogger(__name__)
_dask: Any = distributed  # Its functions have no types.


def run_on_cluster(
    jobs: Sequence[ChildJob[Result]], address: str, stop: threading.Event
) -> dict[int, Result | Failure]:
    """The outcomes that the cluster gave, by the job's index. Logs why if some are missing."""
    futures: list[Future[Result | Failure]] = []
    try:
        with _dask.Client(address, timeout=TIMEOUT_SECONDS, set_as_default=False) as client:
            executor: Executor = client.get_executor(pure=False)
            futures += [executor.submit(_run_on_worker, job) for job in jobs]
            _await(client, futures, stop)
    except Exception as error:  # Whatever is wrong with the cluster, the plant needs its plan.
        cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
        _log.warning("The Dask cluster at %s failed (%s); solving on this machine.", address, cause)
    return {
        index: future.result()
        for index, future in enumerate(futures)
        if future.done() and not future.cancelled() and not future.exception()
    }


def _await(client: Any, futures: Sequence[Future[Any]], stop: threading.Event) -> None:
    """Wait for the jobs. The scheduler itself gives a dead worker's jobs to another."""
    had_workers_at = time.monotonic()
    while wait(futures, _POLL_SECONDS).not_done:
        if stop.is_set():
            return
        if client.status != "running":
            raise ConnectionError("the scheduler is gone")
        if client.sync(client.scheduler.ncores, callback_timeout=TIMEOUT_SECONDS):
            had_workers_at = time.monotonic()
        elif time.monotonic() - had_workers_at > TIMEOUT_SECONDS:
            raise TimeoutError("it has no workers")
    for future in futures:
        future.result()


def _run_on_worker(job: ChildJob[Result]) -> Result | Failure:
    """A task is cancelled when its client leaves, be it stopped or killed."""
    worker = _dask.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    outcome = run_job(job, lambda: task.state == "cancelled" or worker.status in _CLOSING)
    if outcome is STOPPED:
        raise _dask.Reschedule
    return outcome
