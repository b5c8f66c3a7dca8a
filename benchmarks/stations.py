"""Station levelling: each method at equal time and cores, every plan verified."""

from argparse import Namespace
from pathlib import Path

from benchmarks import harness
from benchmarks.generate import packed_station, phased_station

_GENERATORS = {"packed": packed_station, "phased": phased_station}


def measure(case: Path | int, method: str, given: Namespace) -> dict[str, object]:
    """Solve a file, or a generated station of that size."""
    if isinstance(case, Path):
        plant = harness.read_plant(case)
    else:
        plant = _GENERATORS[given.generate](case, given.seed)
    trace = harness.Trace()
    plan, seconds = harness.verified_plan(plant, trace.options(given, method))
    return {
        "Work orders": len(plant.work_orders),
        "Cost": plan.cost,
        "Bound": plan.lower_bound,
        "Status": plan.status,
        "At 2 s": trace.best_at(2),
        "Best at (s)": trace.seconds_to_best,
        "Wall (s)": round(seconds, 1),
    }


def main(arguments: list[str] | None = None) -> None:
    """Print one table for each method."""
    parser = harness.parser(__doc__)
    parser.add_argument("--generate", choices=_GENERATORS, default="packed")
    parser.add_argument(
        "--sizes", default="90,450,800", help="of stations made if no path is given"
    )
    given = parser.parse_args(arguments)
    cases = harness.files(given.paths) or [int(size) for size in given.sizes.split(",")]
    harness.print_set_up(given)
    for method in given.methods:
        table, recorded = harness.Table(), {}
        for case in cases:
            row, megabytes = harness.in_fresh_process(measure, case, method, given)
            name = case.stem if isinstance(case, Path) else f"{given.generate}-{case}"
            recorded = next(iter(harness.references(case)), {}) if isinstance(case, Path) else {}
            table.add({method: name, **row, "MB": megabytes, **recorded})
        table.add_total("Total", ["Cost", "Bound", "At 2 s", *recorded])
        print()


if __name__ == "__main__":
    main()
