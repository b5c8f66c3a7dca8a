"""A year of nights under the service, with serials and without, checked night by night."""

import argparse
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks import harness
from benchmarks.year.simulation import Scenario, Simulation
from benchmarks.year.site import Site

_MODES = {"serials": True, "plain": False}


def measure(scenario: Scenario) -> tuple[dict[str, object], list[str]]:
    """A scenario's figures by name, and its disagreements."""
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder))
        outcome = Simulation(scenario, site).run()
    figures: dict[str, object] = {"nights": outcome.nights, **dict(sorted(outcome.events.items()))}
    figures |= {"kills": site.killed, "disagreements": len(outcome.disagreements)}
    for quarter in range(4):
        if seconds := [each for day, each in site.seconds if (day.month - 1) // 3 == quarter]:
            figures[f"median CPU s a night, Q{quarter + 1}"] = f"{statistics.median(seconds):.3f}"
    return figures, outcome.disagreements


def main(arguments: list[str] | None = None) -> int:
    """Print the figures. The exit status is 1 if a plan disagreed with the floor."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--nights", type=int, default=362)
    parser.add_argument("--kills", type=int, default=6)
    parser.add_argument("--only", choices=_MODES)
    given = parser.parse_args(arguments)
    modes = [given.only] if given.only else list(_MODES)
    scenarios = [Scenario(given.seed, _MODES[m], given.nights, kills=given.kills) for m in modes]
    with ProcessPoolExecutor(2) as pool:
        columns, faults = zip(*pool.map(measure, scenarios), strict=True)
    table = harness.Table()
    for name in dict.fromkeys(name for each in columns for name in each):
        figures = {mode: each.get(name, 0) for mode, each in zip(modes, columns, strict=True)}
        table.add({"": name, **figures})
    for line in (line for each in faults for line in each):
        print(line)
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
