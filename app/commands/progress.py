"""News of a search on standard error: live bars on a terminal, log lines elsewhere."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.progress_bar import ProgressBar

from taktline.commands.console import printable, tell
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

    def show(self, news: Progress) -> None:
        with self._lock:
            if news.stage == "compiling":
                tell(_COMPILING)
            elif news.stage == "done" or (
                news.best is not None and _figures(news) != self._shown.get(news.subject)
            ):
                self._shown[news.subject] = _figures(news)
                tell(_line(news))


class LiveBars:
    """A bar for each station in hand, which fills as its time runs."""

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

    def show(self, news: Progress) -> None:
        with self._lock:
            if "" in self._tasks:
                self.display.remove_task(self._tasks.pop(""))
            if news.stage == "compiling":
                self._tasks[""] = self.display.add_task(_COMPILING, total=None, figures="")
                return
            if news.subject not in self._tasks:
                self._tasks[news.subject] = self.display.add_task(
                    printable(news.subject), total=self._time_limit, figures=""
                )
            self.display.update(self._tasks[news.subject], figures=_figures(news))
            if news.stage == "done":
                self.display.remove_task(self._tasks.pop(news.subject))
                self.display.console.out(printable(_line(news)), highlight=False)


class _TimeBar(bars.ProgressColumn):
    """Follows the clock, so that it moves while the search has nothing to report."""

    def render(self, task: bars.Task) -> ProgressBar:
        return ProgressBar(total=task.total, completed=task.elapsed or 0, width=24)


def _line(news: Progress) -> str:
    return f"{news.subject}: {news.stage}, {_figures(news)}, {news.seconds:.1f} s"


def _figures(news: Progress) -> str:
    best = "no plan" if news.best is None else f"best {news.best:.10g}"
    return best if news.bound is None else f"{best}, bound {news.bound:.10g}"
