"""How long a search may run, and how it reports and is stopped."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal


class MethodRefusedError(Exception):
    """A method cannot take a rule or a size. The message says which, in the planner's words."""


@dataclass(frozen=True)
class Progress:
    """The state of a search. `subject` is the station; it is empty while kernels are compiled.

    `best` and `bound` are costs, and `seconds` counts from the start of that subject's search.
    While the earliest finish is sought, `finish` and `finish_bound` give it in minutes instead.
    """

    subject: str
    stage: Literal["compiling", "searching", "done"]
    seconds: float = 0.0
    best: float | None = None
    bound: float | None = None
    finish: int | None = None
    finish_bound: int | None = None


@dataclass(frozen=True)
class Options:
    """Settings of one solve.

    `time_limit` is wall-clock seconds per station. `effort`, if given, limits counted search steps
    instead, so that a run with one worker repeats exactly. Setting `stop`, from any thread, ends
    the search with the best so far. `memory_mb` caps searches that remember states.
    `on_progress` is called from worker threads.
    """

    time_limit: float = 60.0
    workers: int = 1
    seed: int = 0
    method: str = "auto"
    effort: int | None = None
    memory_mb: int = 2048
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] = lambda progress: None
