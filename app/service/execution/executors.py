"""Jobs side by side, here or on a Dask cluster. Either way each runs in a child process."""

import logging
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from taktline.service.execution.jobs import POLL_SECONDS, ChildJob, Failure, run_job

Result = TypeVar("Result")

_log = logging.getLogger(__name__)


def run_jobs(
    jobs: Sequence[ChildJob[Result]], at_once: int, stop: threading.Event, dask: str | None = None
) -> list[Result | Failure]:
    """The outcome of each job, in order. Those that the `dask` cluster does not do run here."""
    outcomes = _on_cluster(jobs, dask, stop) if dask else {}
    left = {index: job for index, job in enumerate(jobs) if index not in outcomes}
    abandoned = threading.Event()
    with ThreadPoolExecutor(at_once, thread_name_prefix="taktline-job") as pool:
        try:
            futures = {
                index: pool.submit(run_job, job, lambda: stop.is_set() or abandoned.is_set())
                for index, job in left.items()
            }
            while wait(futures.values(), POLL_SECONDS).not_done:
                pass  # On Windows, Ctrl-C does not break an endless wait.
        finally:
            abandoned.set()
    outcomes |= {index: future.result() for index, future in futures.items()}
    return [outcomes[index] for index in range(len(jobs))]


def _on_cluster(
    jobs: Sequence[ChildJob[Result]], address: str, stop: threading.Event
) -> dict[int, Result | Failure]:
    try:
        from taktline.service.execution.cluster import run_on_cluster
    except ImportError:
        _log.warning("Dask is missing (pip install 'taktline[dask]'); solving on this machine.")
        return {}
    return run_on_cluster(jobs, address, stop)
