"""The effect of post-processing: a schedule's shop-floor measures before and after it."""

import time
from collections.abc import Iterator
from datetime import date
from itertools import zip_longest

import taktline
from benchmarks import harness
from benchmarks.postprocess_measures import measure
from taktline.model.plant import Plant
from taktline.model.verify import verify_plan
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.warm_up import compile_kernels
from taktline.solver.station.formulation import formulate
from taktline.solver.station.groups import station_groups
from taktline.solver.station.postprocess import postprocessed_plans
from taktline.solver.station.results import plant_plan, station_plans
from taktline.solver.station.search import Search

_HEADINGS = (
    "File", "Station", "Operators", "Hand-overs", "Area changes", "Crew splits",
    "Load spread (min)", "Mean finish (min)", "Seconds",
)  # fmt: skip


def compared(plant: Plant, options: Options) -> Iterator[list[str]]:
    """A row for each group of stations, with `before → after` in each measure."""
    for group in station_groups(plant):
        search = Search(formulate(plant, group), options)
        search.run(Budget.of(options))
        formulation, best = search.formulation, search.incumbent.best
        if best is None:
            yield [formulation.title, "no schedule"]
            continue
        began = time.monotonic()
        finished = postprocessed_plans(
            formulation, best.schedule, Budget.of(Options()), options.seed
        )
        seconds = time.monotonic() - began
        if broken := verify_plan(plant, plant_plan(plant, finished)):
            raise SystemExit(f"{formulation.title}: the plan broke a rule: {broken[0]}")
        before, after = (
            (sum(plan.headcount for plan in plans), *measure(plant, plans))
            for plans in (station_plans(formulation, best.schedule), finished)
        )
        changes = (f"{old:.0f} → {new:.0f}" for old, new in zip(before, after, strict=True))
        yield [formulation.title, *changes, f"{seconds:.1f}"]


def main() -> None:
    """Print a table for the workbooks named on the command line."""
    given = harness.parser(__doc__, time_limit=2).parse_args()
    compile_kernels()
    harness.print_set_up(given)
    table = harness.Table()
    for file in harness.files(given.paths):
        plant = taktline.read_plant(file, timezone="UTC").starting_after(date(2027, 1, 1))
        for row in compared(plant, harness.Trace().options(given, "auto")):
            table.add(dict(zip_longest(_HEADINGS, [file.stem, *row])))


if __name__ == "__main__":
    main()
