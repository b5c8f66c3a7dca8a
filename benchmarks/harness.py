"""What the benchmarks share: their options, a fresh process per case, and Markdown tables."""

import argparse
import csv
import multiprocessing
import platform
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import taktline
from taktline.machine import usable_cores
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.solver.control import Options, Progress
from taktline.solver.station import methods
from taktline.solver.station.planning import plan_plant

Result = TypeVar("Result")


def parser(description: str | None, time_limit: float = 60) -> argparse.ArgumentParser:
    """The options of every benchmark that solves."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("paths", nargs="*", type=Path, help="files, or folders of them")
    options.add_argument("--methods", type=lambda text: text.split(","), default=["auto"])
    options.add_argument("--time-limit", type=float, default=time_limit)
    options.add_argument("--workers", type=int, default=usable_cores())
    options.add_argument("--seed", type=int, default=0)
    return options


class Trace(list[Progress]):
    """The progress of one solve."""

    def options(self, given: argparse.Namespace, method: str) -> Options:
        """Options that report to this trace."""
        return Options(given.time_limit, given.workers, given.seed, method, on_progress=self.append)

    def best_at(self, seconds: float) -> float | None:
        """The best value known after so long."""
        known = [news.best for news in self if news.best is not None and news.seconds <= seconds]
        return min(known, default=None)

    @property
    def seconds_to_best(self) -> float | None:
        """When the final value was first reached."""
        return self._seconds_to_least("best")

    @property
    def seconds_to_finish(self) -> float | None:
        """When the earliest finish was first reached."""
        return self._seconds_to_least("finish")

    def _seconds_to_least(self, field: str) -> float | None:
        values = [(getattr(news, field, None), news.seconds) for news in self]
        found = [pair for pair in values if pair[0] is not None]
        return round(min(found)[1], 1) if found else None


def read_plant(file: Path) -> Plant:
    """A plant whose dates do not depend on the day of the run."""
    return taktline.read_plant(file, timezone="UTC").starting_after(date(2027, 1, 1))


def with_stations(plant: Plant, **fields: object) -> Plant:
    """A copy in which these fields of every station have new values."""
    return plant.replace(stations=[each.model_copy(update=fields) for each in plant.stations])


def verified_plan(plant: Plant, options: Options) -> tuple[PlanResult, float]:
    """A first plan and the seconds that it took, compiling aside."""
    methods.prepare(options)
    began = time.monotonic()
    plan = plan_plant(plant, options)
    seconds = time.monotonic() - began
    verify(plant, plan)
    return plan, seconds


def verify(plant: Plant, plan: PlanResult) -> None:
    """Stop the benchmark if the plan breaks a rule."""
    if broken := taktline.verify(plant, plan):
        raise AssertionError(broken[0])


def files(paths: Iterable[Path], pattern: str = "*.xlsx") -> list[Path]:
    """The files given, and those in the folders given."""
    return [f for path in paths for f in (sorted(path.glob(pattern)) if path.is_dir() else [path])]


def references(file: Path, name: str = "reference.csv") -> list[dict[str, str]]:
    """The rows for this file, without their `file` column, in the table that lies beside it."""
    if not file.with_name(name).exists():
        return []
    with file.with_name(name).open(newline="", encoding="utf-8") as table:
        return [row for row in csv.DictReader(table) if row.pop("file") == file.name]


def in_fresh_process(function: Callable[..., Result], *arguments: Any) -> tuple[Result, int | None]:
    """The result, and the peak memory in MB where the system reports it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def run_and_print_peak(run: Callable[..., None], *arguments: Any) -> None:
    """Let `run` print from a fresh process, and add the memory that it took."""
    sys.stdout.flush()  # Before the other process writes.
    _, megabytes = in_fresh_process(run, *arguments)
    if megabytes:
        print(f"Peak memory: {megabytes} MB")


def _with_peak(function: Callable[..., Result], arguments: Any) -> tuple[Result, int | None]:
    result = function(*arguments)
    sys.stdout.flush()
    if sys.platform == "win32":
        return result, None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak // (2**20 if sys.platform == "darwin" else 2**10)


def print_set_up(given: argparse.Namespace) -> None:
    """The line to quote with any figure."""
    machine = f"{usable_cores()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"{given.time_limit:g} s, {given.workers} workers, seed {given.seed}; {machine}\n")


class Table:
    """Prints rows as they come. The first row's keys are the columns."""

    def __init__(self) -> None:
        self.rows: list[Mapping[str, object]] = []

    def add(self, row: Mapping[str, object]) -> None:
        """Print a row, after the heading if it is the first."""
        if not self.rows:
            _print_cells(row)
            _print_cells("---" for _ in row)
        self.rows.append(row)
        _print_cells(row.get(column) for column in self.rows[0])

    def add_total(self, label: str, columns: Sequence[str]) -> None:
        """Sum those of these columns in which every row has a number."""
        total: dict[str, object] = {next(iter(self.rows[0])): label}
        for column in columns:
            cells = [row.get(column) for row in self.rows]
            if all(str(cell).replace(".", "", 1).isdigit() for cell in cells):
                total[column] = sum(float(str(cell)) for cell in cells)
        _print_cells(total.get(column) for column in self.rows[0])


def _print_cells(cells: Iterable[object]) -> None:
    texts = (f"{c:.10g}" if isinstance(c, float) else "" if c is None else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |", flush=True)
