"""Line balancing on .alb and .IN2 files, or on generated lines, beside recorded references."""

import argparse
import random
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from benchmarks import harness
from taktline.connector.line.reading import read_line
from taktline.model.line import Line, Task
from taktline.model.verify import verify_balance
from taktline.solver.balance.portfolio import warm_up
from taktline.solver.balance.solve import balance_line
from taktline.solver.control import MethodRefusedError, Options, Progress

_GENERATED_CYCLE = 1000
_NO_BALANCE = Decimal("Infinity")
_STRAIGHT = "straight"


@dataclass(frozen=True)
class Case:
    """A line, with the columns recorded for it, if any."""

    name: str
    line: Line
    recorded: Mapping[str, str] = field(default_factory=dict)

    @property
    def best_known(self) -> Decimal | None:
        """The reference to reach."""
        best = self.recorded.get("best_stations") or self.recorded.get("best_cycle_time")
        return Decimal(best) if best else None


@dataclass(frozen=True)
class Outcome:
    """One verified solve. `value` is infinite if it gave no balance."""

    value: Decimal
    bound: Decimal | None
    status: str
    seconds: float

    def cells(self, label: str) -> dict[str, object]:
        """Its columns in the table."""
        return {
            label: self.value if self.value.is_finite() else None,
            f"{label} bound": self.bound,
            f"{label} status": self.status,
            f"{label} (s)": round(self.seconds, 1),
        }


def generated_line(size: int, seed: int) -> Line:
    """Mostly short tasks and some long ones, each after up to three of the twenty before it."""
    rng, tasks = random.Random(seed), []
    for number in range(size):
        time_taken = rng.randint(400, 700) if rng.random() < 0.3 else rng.randint(20, 250)
        near = [str(each) for each in range(max(0, number - 20), number)]
        before = rng.sample(near, min(len(near), rng.randint(0, 3)))
        tasks.append(Task(name=str(number), time=Decimal(time_taken), predecessors=tuple(before)))
    return Line(tasks=tuple(tasks), cycle_time=Decimal(_GENERATED_CYCLE))


def with_equipment(line: Line, seed: str) -> Line:
    """By section 4.4 of Bukchin and Raviv (2018). A task that nothing can do is drawn again."""
    rng, tasks = random.Random(seed), []
    kinds = [f"E{number + 1}" for number in range(4 if len(line.tasks) <= 50 else 5)]
    costs = {kind: Decimal(round(rng.uniform(80, 120))) for kind in kinds}
    for task in line.tasks:
        nominal = float(task.time or 0)
        while True:
            able = rng.sample(kinds, len(kinds) - rng.randint(0, 2))
            times = {kind: Decimal(round(nominal * rng.uniform(0.5, 1.5))) for kind in able}
            if line.cycle_time is None or min(times.values()) <= max(line.cycle_time, nominal):
                break
        tasks.append(Task(name=task.name, times=times, predecessors=task.predecessors))
    return line.replace(tasks=tuple(tasks), equipment=costs)


def cases(given: argparse.Namespace) -> Iterator[Case]:
    """The lines as they are given, before any change of shape or equipment."""
    if not given.paths:
        for size in given.sizes.split(","):
            yield Case(f"generated-{size}", generated_line(int(size), given.seed))
    for file in harness.files(given.paths, "*"):
        if file.suffix.lower() not in (".alb", ".in2") or given.match not in file.name:
            continue
        read = read_line(file)
        if read.line is None:
            raise SystemExit(f"{file}: {read.findings[0].message}")
        if not given.table:
            if read.line.cycle_time is None and read.line.stations is None:
                raise SystemExit(f"{file} has no cycle time or stations: give --table.")
            yield Case(file.stem, read.line, next(iter(harness.references(file)), {}))
            continue
        for row in harness.references(file, given.table):
            goal = {name: row.get(name) for name in ("cycle_time", "stations")}
            yield Case(file.stem, read.line.replace(**goal), row)


def measure(case: Case, method: str, given: argparse.Namespace) -> Outcome:
    """Solve and verify."""
    target = case.best_known if given.until_reference else None

    def stop_at_target(news: Progress) -> None:
        if target is not None and news.best is not None and news.best <= target:
            options.stop.set()

    options = Options(
        given.time_limit, given.workers, given.seed, method, on_progress=stop_at_target
    )
    began = time.monotonic()
    try:
        result = balance_line(case.line, options)
    except MethodRefusedError:
        return Outcome(_NO_BALANCE, None, "refused", time.monotonic() - began)
    seconds = time.monotonic() - began
    if broken := verify_balance(case.line, result):
        raise AssertionError(f"{case.name}, {method}: {broken[0]}")
    value = _NO_BALANCE if result.value is None else result.value
    return Outcome(value, result.lower_bound, result.status, seconds)


def outcomes_of(case: Case, given: argparse.Namespace) -> dict[str, Outcome]:
    """By method; for a U-line, also the first method on the straight line."""
    shaped = replace(case, line=case.line.replace(shape=given.shape))
    outcomes = {method: measure(shaped, method, given) for method in given.methods}
    if given.shape == "u":
        outcomes[_STRAIGHT] = measure(case, given.methods[0], given)
    return outcomes


def print_summary(results: Sequence[tuple[Case, Mapping[str, Outcome]]]) -> None:
    """One line for each method, and the first method against each of the others."""
    first, *others = results[0][1]
    for label in (first, *others):
        own = [outcomes[label] for _, outcomes in results]
        found = [each.value for each in own if each.value.is_finite()]
        parts = [
            f"total {sum(found)} on {len(found)} of {len(own)}",
            f"{sum(each.status == 'optimal' for each in own)} proven",
            f"{sum(each.seconds for each in own):.0f} s",
        ]
        gaps = [each[label].value - case.best_known for case, each in results if case.best_known]
        if gaps:
            worse, better = sum(gap > 0 for gap in gaps), sum(gap < 0 for gap in gaps)
            parts.append(f"reference reached on {len(gaps) - worse} of {len(gaps)}")
            parts.append(f"{worse} worse, {better} better")
        print(f"{label}: {', '.join(parts)}")
    for label in others:
        worse = sum(each[first].value > each[label].value for _, each in results)
        better = sum(each[first].value < each[label].value for _, each in results)
        print(f"{first} against {label}: {worse} worse, {better} better")


def run(given: argparse.Namespace) -> None:
    """Solve every case in this process."""
    chosen = list(cases(given))[:: given.every]
    if not chosen:
        raise SystemExit("No case matches the paths, --match and --table.")
    warm_up()
    table, results = harness.Table(), []
    for case in chosen:
        if given.equipment:  # The references are for the line without it.
            case = Case(case.name, with_equipment(case.line, f"{case.name} {given.seed}"))
        outcomes = outcomes_of(case, given)
        results.append((case, outcomes))
        worst = max(each.value for each in outcomes.values())
        if not given.table or case.best_known is None or worst > case.best_known:
            cells = {k: v for label, each in outcomes.items() for k, v in each.cells(label).items()}
            table.add({"Line": case.name, **cells, **case.recorded})
    if not given.table:
        counted = [name for name in case.recorded if name.endswith(("stations", "bound"))]
        table.add_total("Total", [*outcomes, *(f"{each} bound" for each in outcomes), *counted])
    print()
    print_summary(results)


def main(arguments: list[str] | None = None) -> None:
    """Print the table, a summary and the peak memory."""
    parser = harness.parser(__doc__, time_limit=10)
    parser.add_argument("--match", default="", help="only files whose name holds this")
    parser.add_argument("--table", help="a CSV of cases beside the files; prints only the misses")
    parser.add_argument("--until-reference", action="store_true", help="stop at the best known")
    parser.add_argument("--shape", choices=(_STRAIGHT, "u"), default=_STRAIGHT)
    parser.add_argument("--equipment", action="store_true", help="draw equipment for each line")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth case")
    parser.add_argument("--sizes", default="20,100,1000", help="of lines made if no path is given")
    given = parser.parse_args(arguments)
    if given.until_reference and (given.equipment or given.shape != _STRAIGHT):
        parser.error("the references are for straight lines without equipment")
    harness.print_set_up(given)
    if given.until_reference:
        print("Each search stops at the best known value, so proofs and times are cut short.\n")
    harness.run_and_print_peak(run, given)


if __name__ == "__main__":
    main()
