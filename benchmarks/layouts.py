"""Cycle times of layouts, beside the published ones. A file's layouts are solved in one call."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from benchmarks import harness
from taktline.api.layout_choice import select_layouts
from taktline.connector.line.reading import read_line
from taktline.model.results.layout import LayoutPlan
from taktline.model.verify import verify_layout
from taktline.solver.layout.search import subject
from taktline.solver.layout.solve import compare_layouts, warm_up


@dataclass(frozen=True)
class Outcome:
    """One layout of one file. `seconds` are those of its own search."""

    name: str
    plan: LayoutPlan
    reference: Decimal | None
    seconds: float

    def cells(self) -> dict[str, object]:
        """Its row in the table."""
        cycle, bound = self.plan.cycle_time, self.plan.lower_bound
        return {
            "Line": self.name,
            "Layout": self.plan.name,
            "Status": self.plan.status,
            "Cycle": cycle,
            "Bound": bound,
            "Gap": f"{(cycle - bound) / cycle:.1%}" if cycle and bound is not None else None,
            "Reference": self.reference,
            "Seconds": round(self.seconds, 1),
        }

    @property
    def excess(self) -> Decimal | None:
        """Over the reference, if there is one; infinite without a schedule."""
        if self.reference is None:
            return None
        return (self.plan.cycle_time or Decimal("Infinity")) - self.reference


def measure(file: Path, given: argparse.Namespace) -> list[Outcome]:
    """Solve and verify. A blank reference means that no cycle time was published."""
    read = read_line(file)
    if read.line is None:
        raise SystemExit(f"{file}: {read.findings[0].message}")
    published = next(iter(harness.references(file)), {})
    if published:
        layouts = select_layouts(read.line, list(published))
    else:
        layouts = select_layouts(read.line, workstations=given.workstations)
    trace = harness.Trace()
    result = compare_layouts(read.line, layouts, trace.options(given, "auto"))
    if broken := verify_layout(read.line, result):
        raise AssertionError(f"{file.stem}: {broken[0]}")
    seconds = {news.subject: news.seconds for news in trace if news.stage == "done"}
    references = {name: Decimal(cycle) for name, cycle in published.items() if cycle}
    return [
        Outcome(file.stem, each, references.get(each.name), seconds[subject(each.layout)])
        for each in result.layouts
    ]


def print_summary(outcomes: Sequence[Outcome]) -> None:
    """The totals."""
    found = sum(each.plan.has_schedule for each in outcomes)
    proven = sum(each.plan.status == "optimal" for each in outcomes)
    seconds = sum(each.seconds for each in outcomes)
    print(f"{found} of {len(outcomes)} cases with a result, {proven} proven, {seconds:.0f} s")
    if excesses := [each.excess for each in outcomes if each.excess is not None]:
        better, worse = sum(each < 0 for each in excesses), sum(each > 0 for each in excesses)
        equal = excesses.count(Decimal(0))
        print(f"Against {len(excesses)} published: {better} better, {equal} equal, {worse} worse")
    if alone := [e.excess for e in outcomes if e.plan.layout == (1,) and e.excess is not None]:
        print(f"Single workstation: {alone.count(Decimal(0))} of {len(alone)} match")


def run(files: Sequence[Path], given: argparse.Namespace) -> None:
    """Solve every file in this process."""
    warm_up()
    table, outcomes = harness.Table(), []
    for file in files:
        for outcome in measure(file, given):
            outcomes.append(outcome)
            table.add(outcome.cells())
    print()
    print_summary(outcomes)


def main(arguments: list[str] | None = None) -> None:
    """Print the table, a summary and the peak memory."""
    parser = harness.parser(__doc__, time_limit=10)
    parser.add_argument("--match", default="", help="only files whose name holds this")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file")
    parser.add_argument("--workstations", type=int, default=4, help="for files with no reference")
    given = parser.parse_args(arguments)
    if given.methods != ["auto"]:
        parser.error("layouts have only the method auto")
    if given.every < 1:
        parser.error("--every must be 1 or more")
    files = [f for f in harness.files(given.paths) if given.match in f.name][:: given.every]
    if not files:
        parser.error("no file matches the paths and --match")
    harness.print_set_up(given)
    harness.run_and_print_peak(run, files, given)


if __name__ == "__main__":
    main()
