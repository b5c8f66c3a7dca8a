"""A search's progress on standard error: live bars on a terminal, log lines elsewhere."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.progress_bar import ProgressBar

from taktline.commands.console import print_err, printable
from taktline.model.results.tradeoff import hours_text
from taktline.solver.control import Progress

_COMPILING = "Preparing the solver (compiled on the first run, outside the time limit)"


@contextmanager
def showing_progress(time_limit: float, quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    """Yield the function that shows progress, if any. It may be called from any thread."""
    console = Console(stderr=True)
    if quiet:
        yield None
    elif sys.stderr.isatty() and console.is_interactive:
        live = LiveBars(console, time_limit)
        with live.display:
            yield live.show
    else:
        yield LogLines().show


class LogLines:
    """A line whenever a station's best plan or its bound improves, and when its search ends."""

    def __init__(self) -> None:
        self._shown: dict[str, str] = {}
        self._lock = threading.Lock()

    def show(self, progress: Progress) -> None:
        with self._lock:
            if progress.stage == "compiling":
                print_err(_COMPILING)
            elif progress.stage == "done" or (
                (progress.best, progress.finish) != (None, None)
                and _figures(progress) != self._shown.get(progress.subject)
            ):
                self._shown[progress.subject] = _figures(progress)
                print_err(_line(progress))


class LiveBars:
    """A bar for each station being searched, which fills as its time limit runs out."""

    def __init__(self, console: Console, time_limit: float) -> None:
        self.display = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            _TimeBar(),
            bars.TextColumn("{task.fields[figures]}", markup=False),
            bars.TimeElapsedColumn(),
            console=console,
            transient=True,
            refresh_per_second=4,
        )
        self._time_limit = time_limit
        self._tasks: dict[str, bars.TaskID] = {}
        self._lock = threading.Lock()

    def show(self, progress: Progress) -> None:
        with self._lock:
            if "" in self._tasks:
                self.display.remove_task(self._tasks.pop(""))
            if progress.stage == "compiling":
                self._tasks[""] = self.display.add_task(_COMPILING, total=None, figures="")
                return
            if progress.subject not in self._tasks:
                self._tasks[progress.subject] = self.display.add_task(
                    printable(progress.subject), total=self._time_limit, figures=""
                )
            self.display.update(self._tasks[progress.subject], figures=_figures(progress))
            if progress.stage == "done":
                self.display.remove_task(self._tasks.pop(progress.subject))
                self.display.console.out(printable(_line(progress)), highlight=False)


class _TimeBar(bars.ProgressColumn):
    """Follows the clock, so that it moves while the search has nothing to report."""

    def render(self, task: bars.Task) -> ProgressBar:
        return ProgressBar(total=task.total, completed=task.elapsed or 0, width=24)


def _line(progress: Progress) -> str:
    return f"{progress.subject}: {progress.stage}, {_figures(progress)}, {progress.seconds:.1f} s"


def _figures(progress: Progress) -> str:
    if progress.finish is not None or progress.finish_bound is not None:
        found = "no plan" if progress.finish is None else f"finish {hours_text(progress.finish)}"
        bound = progress.finish_bound
        return found if bound is None else f"{found}, bound {hours_text(bound)}"
    best = "no plan" if progress.best is None else f"best {progress.best:.10g}"
    return best if progress.bound is None else f"{best}, bound {progress.bound:.10g}"
