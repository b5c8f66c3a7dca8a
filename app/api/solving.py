"""What the solving functions share: validating arguments, and handling Ctrl-C."""

import threading
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from taktline.machine import usable_cores
from taktline.model.findings import Finding, InputError
from taktline.settings import SolverSettings, as_input_error
from taktline.solver.control import MethodRefusedError, Options, Progress

Result = TypeVar("Result")


def search_options(
    time_limit: float,
    workers: int | None,
    seed: int,
    method: str,
    on_progress: Callable[[Progress], None] | None,
    stop: threading.Event | None,
    memory_mb: int = Options.memory_mb,
) -> Options:
    """A caller's arguments as the solver takes them. Raises InputError for an unusable one."""
    with as_input_error(SolverSettings):
        solver = SolverSettings(time_limit=time_limit, workers=workers, seed=seed, method=method)
    if memory_mb < 1:
        message = f"The memory cannot be {memory_mb} MB."
        raise InputError([Finding(message=message, remedy="Give 1 or more.")])
    return Options(
        time_limit=solver.time_limit,
        workers=solver.workers or usable_cores(),
        seed=solver.seed,
        method=solver.method,
        memory_mb=memory_mb,
        stop=stop or threading.Event(),
        on_progress=on_progress or Options.on_progress,
    )


def unknown_names(kind: str, asked: Sequence[str], known: Collection[str]) -> list[Finding]:
    """An error for each name that is not among the known ones."""
    return [
        Finding(message=f'There is no {kind} "{name}".', remedy=f"Choose from: {', '.join(known)}.")
        for name in asked
        if name not in known
    ]


def run_solver(solve: Callable[[], Result], options: Options) -> Result:
    """As `interruptible`. Raises InputError if the method cannot handle the input."""
    try:
        return interruptible(solve, options.stop)
    except MethodRefusedError as error:
        remedy = "" if options.method == "auto" else "Use the method auto."
        raise InputError([Finding(message=str(error), remedy=remedy)]) from error


def interruptible(solve: Callable[[], Result], stop: threading.Event) -> Result:
    """Solve in a thread, since compiled code ignores signals, and turn Ctrl-C into `stop`."""
    pool = ThreadPoolExecutor(max_workers=1, thread_name_prefix="taktline")
    future = pool.submit(solve)
    pool.shutdown(wait=False)
    try:
        return _result(future)
    except KeyboardInterrupt:
        stop.set()
        return _result(future)
    finally:
        if not future.done():
            stop.set()


def _result(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], timeout=0.1)  # On Windows, Ctrl-C does not break an endless wait.
    return future.result()
