"""What finishing does for the floor: one schedule's measures, plain and then finished."""

import argparse
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from taktline.connector.reading import read_plant
from taktline.model.plant import Plant
from taktline.model.verify import verify_plan
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.warm_up import compile_kernels
from taktline.solver.station.floor import finished_plans
from taktline.solver.station.formulation import formulate
from taktline.solver.station.groups import station_groups
from taktline.solver.station.measures import measure
from taktline.solver.station.results import plant_plan, station_plans
from taktline.solver.station.search import Search

HEADINGS = (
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
        finished = finished_plans(formulation, best.schedule, Budget.of(Options()), options.seed)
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
    """Print a Markdown table for the workbooks named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=1.5, help="seconds of each search")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    options = Options(time_limit=arguments.time_limit, seed=arguments.seed)
    compile_kernels(lambda: None)
    print("|", " | ".join(HEADINGS), "|")
    print("|" + " --- |" * len(HEADINGS))
    for file in arguments.files:
        reading = read_plant(file, timezone="UTC")
        if reading.plant is None:
            raise SystemExit("\n".join(map(str, reading.findings)))
        for row in compared(reading.plant.starting_after(date(2027, 1, 1)), options):
            print("|", " | ".join([file.stem, *row]), "|", flush=True)


if __name__ == "__main__":
    main()
