"""A child process: runs the pickled jobs that arrive on its standard input, one at a time.

It is not a `multiprocessing` process, since Dask's workers may not have those.
"""

import ctypes
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import IO, Any

_PR_SET_PDEATHSIG = 1
_LAST_RESORT_SECONDS = 5


def relay(stream: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    """Pass on what the other side sends, until it is gone."""
    try:
        while True:
            messages.put(pickle.load(stream))
    except (EOFError, OSError, pickle.UnpicklingError):
        return


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # Ends it with its parent even if compiled code holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a solver prints must not end up among the answers.
    faulthandler.enable()
    calls: queue.SimpleQueue[tuple[bytes, float]] = queue.SimpleQueue()

    def listen() -> None:
        relay(requests, calls)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        call, seconds = calls.get()
        faulthandler.dump_traceback_later(seconds + _LAST_RESORT_SECONDS, exit=True)
        try:
            function, arguments = pickle.loads(call)
            answer = (True, pickle.dumps(function(*arguments)))
        except Exception as error:
            traceback.print_exc()
            answer = (False, f"{type(error).__name__}: {error}".encode(errors="replace"))
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
