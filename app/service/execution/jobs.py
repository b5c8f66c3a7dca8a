"""Running one job in a child process, which may crash or hang without harm to its parent."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Generic, TypeVar, cast

from taktline.service.execution import child

Result = TypeVar("Result")

POLL_SECONDS = 0.1
PREPARING_SECONDS = 900.0

_this_thread = threading.local()
_first_preparation = threading.Lock()
_prepared_once: set[bytes] = set()


@dataclass(frozen=True)
class ChildJob(Generic[Result]):
    """A call for a child process, abandoned after `seconds`. It and its result must pickle.

    `prepare` is called first, once in each child and outside the time-out: for imports and
    compiling.
    """

    function: Callable[..., Result]
    arguments: tuple[Any, ...]
    seconds: float
    prepare: Callable[[], object] | None = None


@dataclass(frozen=True)
class Failure:
    """Why a job has no result, as a clause: "its process was killed"."""

    cause: str


STOPPED = Failure("the run was stopped")


def run_job(job: ChildJob[Result], stopped: Callable[[], bool]) -> Result | Failure:
    """Run it in this thread's child, which is kept for the next job and ends with the thread."""
    if stopped():
        return STOPPED
    process: _Child | None = getattr(_this_thread, "child", None)
    if process is None or not process.is_alive:
        try:
            process = _this_thread.child = _Child()
        except OSError as error:
            return Failure(f"no process could be started: {error}")
    if job.prepare and (failure := process.prepare(job.prepare, stopped)):
        return failure
    return process.call(job.function, job.arguments, job.seconds, stopped)


class _Child:
    def __init__(self) -> None:
        # In a group of its own, it does not receive the terminal's Ctrl-C.
        self._process = subprocess.Popen(
            [sys.executable, "-P", child.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(str(Path(p).resolve()) for p in sys.path)},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._prepared: set[bytes] = set()
        self._answers: queue.SimpleQueue[tuple[bool, bytes] | None] = queue.SimpleQueue()
        self._end = weakref.finalize(self, _kill, self._process)
        pipe = (self._process.stdout, self._answers)
        threading.Thread(target=_listen, args=pipe, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def prepare(
        self, function: Callable[[], object], stopped: Callable[[], bool]
    ) -> Failure | None:
        """One child prepares first, so that the others find what it compiled in the cache."""
        key = pickle.dumps(function)
        while key not in self._prepared:
            if key in _prepared_once:
                outcome = self.call(function, (), PREPARING_SECONDS, stopped)
            elif _first_preparation.acquire(timeout=POLL_SECONDS):
                try:
                    if key in _prepared_once:
                        continue
                    outcome = self.call(function, (), PREPARING_SECONDS, stopped)
                    _prepared_once.add(key)
                finally:
                    _first_preparation.release()
            elif stopped():
                return STOPPED
            else:
                continue
            if isinstance(outcome, Failure):
                return outcome
            self._prepared.add(key)
        return None

    def call(
        self,
        function: Callable[..., Result],
        arguments: tuple[Any, ...],
        seconds: float,
        stopped: Callable[[], bool],
    ) -> Result | Failure:
        request = (pickle.dumps((function, arguments)), seconds)
        # From a thread, since writing to a frozen child would block.
        threading.Thread(target=_send, args=(self._process.stdin, request), daemon=True).start()
        deadline = time.monotonic() + seconds
        while True:
            with suppress(queue.Empty):
                answer = self._answers.get(timeout=POLL_SECONDS)
                break
            if stopped() or time.monotonic() > deadline:
                self._end()
                return STOPPED if stopped() else Failure(f"it gave no answer within {seconds:g} s")
        if answer is None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self._end()
            return Failure(_exit_cause(self._process.returncode))
        succeeded, content = answer
        return cast(Result, pickle.loads(content)) if succeeded else Failure(content.decode())


def _send(stream: IO[bytes], request: object) -> None:
    with suppress(OSError, ValueError):  # The listener reports a child that is gone.
        pickle.dump(request, stream)
        stream.flush()


def _listen(stream: IO[bytes], answers: "queue.SimpleQueue[Any]") -> None:
    with stream:
        child.relay(stream, answers)
    answers.put(None)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()


def _exit_cause(code: int) -> str:
    name = next((each.name for each in signal.Signals if each == -code), None)
    if name == "SIGKILL":
        return "its process was killed, perhaps for lack of memory"
    return f"its process ended with {name or f'exit code {code}'}"
