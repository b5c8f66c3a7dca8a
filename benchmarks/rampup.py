"""Ramp-up fronts by method, with their gaps, and the time and memory of a whole run."""

import argparse
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import taktline
from benchmarks import harness
from taktline.api.rampup import prepare
from taktline.solver.rampup.solve import METHODS

_SHOWN = {"0": 0, "3": 3, "most": math.inf}  # At most so many adjustments.


class Point(NamedTuple):
    """A point of a front, without its schedules."""

    adjustments: int
    time: Decimal
    bound: Decimal

    @property
    def gap(self) -> float:
        """The gap to the lower bound, as a share of the ramp-up time."""
        return float((self.time - self.bound) / self.time)


@dataclass(frozen=True)
class Outcome:
    """One method on one file. `choices` counts the numbers of adjustments that are possible."""

    status: str
    front: tuple[Point, ...] = ()
    choices: int = 0
    solve_seconds: float = 0
    whole_seconds: float = 0

    def best(self, adjustments: float) -> Point | None:
        """The shortest ramp-up with no more adjustments."""
        allowed = (each for each in self.front if each.adjustments <= adjustments)
        return min(allowed, key=lambda each: each.time, default=None)

    def time(self, adjustments: int) -> Decimal:
        """The ramp-up time of `best`; infinite if there is none."""
        best = self.best(adjustments)
        return best.time if best else Decimal("Infinity")

    def cells(self) -> dict[str, object]:
        """Its part of a row."""
        cells: dict[str, object] = {"Status": self.status, "Points": len(self.front)}
        for name, adjustments in _SHOWN.items():
            best = self.best(adjustments)
            cells[f"Time at {name}"] = best and best.time
            cells[f"Gap at {name}"] = best and f"{best.gap:.1%}"
        gaps = [each.gap for each in self.front]
        return cells | {
            "Mean gap": f"{fmean(gaps):.1%}" if gaps else None,
            "Worst gap": f"{max(gaps):.1%}" if gaps else None,
            "Solve s": round(self.solve_seconds, 1),
            "Whole s": round(self.whole_seconds, 1),
        }


def measure(file: Path, method: str, given: argparse.Namespace) -> Outcome:
    """The total time covers reading, solving, verifying and exporting, but not compiling."""
    prepare()
    began = time.monotonic()
    line = taktline.read_line(file)
    solving = time.monotonic()
    try:
        result = taktline.ramp_up(
            line, given.time_limit, method=method, workers=given.workers, seed=given.seed
        )
    except taktline.InputError as refusal:
        return Outcome(f"refused: {refusal.findings[0].message}")
    solve_seconds = time.monotonic() - solving
    with TemporaryDirectory() as folder:
        taktline.export(result, folder)  # It verifies first, and raises for a broken rule.
    front = (
        Point(p.adjustments, p.ramp_up_time, p.lower_bound or Decimal(0)) for p in result.front
    )
    choices = (result.periods or 0) - (result.station_count or 0) + 1
    return Outcome(result.status, tuple(front), choices, solve_seconds, time.monotonic() - began)


def comparisons(name: str, outcomes: Mapping[str, Outcome]) -> list[dict[str, object]]:
    """On how many numbers of adjustments the first method is worse or better than each other."""
    (first, ours), *others = outcomes.items()
    rows: list[dict[str, object]] = []
    for method, theirs in others:
        pairs = [(ours.time(k), theirs.time(k)) for k in range(max(ours.choices, theirs.choices))]
        counts = {
            f"{first} worse": sum(one > other for one, other in pairs),
            "Equal": sum(one == other for one, other in pairs),
            f"{first} better": sum(one < other for one, other in pairs),
        }
        rows.append({"Line": name, "Against": method, **counts})
    return rows


def run(files: Sequence[Path], given: argparse.Namespace) -> None:
    """Solve each file by each method in a fresh process, and print the tables."""
    table, compared = harness.Table(), []
    for file in files:
        outcomes = {}
        for method in given.methods:
            outcomes[method], megabytes = harness.in_fresh_process(measure, file, method, given)
            cells = outcomes[method].cells()
            table.add({"Line": file.stem, "Method": method, **cells, "Peak MB": megabytes})
        compared += comparisons(file.stem, outcomes)
    if compared:
        print()
        table = harness.Table()
        for row in compared:
            table.add(row)
        table.add_total("Total", list(compared[0])[2:])


def main(arguments: list[str] | None = None) -> None:
    """Print a row for each file and method, then the first method against the others."""
    parser = harness.parser(__doc__, time_limit=50)
    parser.add_argument("--match", default="", help="only files whose name holds this")
    given = parser.parse_args(arguments)
    if not set(given.methods) <= set(METHODS):
        parser.error(f"the methods are {', '.join(METHODS)}")
    files = [file for file in harness.files(given.paths) if given.match in file.name]
    if not files:
        parser.error("no file matches the paths and --match")
    harness.print_set_up(given)
    run(files, given)


if __name__ == "__main__":
    main()
