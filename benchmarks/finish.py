"""Earliest finish, beside PyJobShop and the published values. Every plan is verified.

A file's family is its name up to the first hyphen. `--networks N` adds generated networks of
start-to-start links, from the seeds 0 to N - 1. PyJobShop comes with the extra `benchmarks`.
"""

import time
from argparse import Namespace
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from statistics import mean
from typing import Any

import taktline
from benchmarks import harness, peer
from benchmarks.generate import overlapping_network
from taktline.model.results.plan import PlanResult

_SOLVERS = {"taktline": ["taktline"], "peer": ["peer"], "both": ["taktline", "peer"]}

_NETWORK_SIZE = 100

Row = dict[str, Any]
Case = Path | int  # A file, or the seed of a network.


def measure(case: Case, solver: str, given: Namespace) -> Row:
    """Solve one case with Taktline, or with the peer."""
    is_file = isinstance(case, Path)
    plant = harness.read_plant(case) if is_file else overlapping_network(_NETWORK_SIZE, case)
    plant = harness.with_stations(plant, goal="earliest finish")
    trace = harness.Trace()
    if solver == "peer":
        try:
            plan, seconds = peers_plan(plant, given)
        except peer.CannotStateError as error:
            return dict.fromkeys(("Finish", "Bound")) | {"Status": f"cannot state {error}"}
    else:
        plan, seconds = harness.verified_plan(plant, trace.options(given, given.methods[0]))
    (station,) = plan.stations
    return {
        "Finish": max((entry.end for entry in station.work_orders), default=None),
        "Bound": station.finish_bound,
        "Status": station.status,
        "Best at (s)": trace.seconds_to_finish,
        "Wall (s)": round(seconds, 1),
    }


def peers_plan(plant: taktline.Plant, given: Namespace) -> tuple[PlanResult, float]:
    """PyJobShop's plan, verified, and the seconds that it took."""
    import pyjobshop  # noqa: F401  Off the clock, as our kernels are.

    began = time.monotonic()
    plan = peer.earliest_finish(plant, given.time_limit, given.workers, given.seed)
    seconds = time.monotonic() - began
    if plan.stations[0].has_schedule:
        harness.verify(plant, plan)
    return plan, seconds


def _row(case: Case, solver: str, given: Namespace) -> Row:
    found, megabytes = harness.in_fresh_process(measure, case, solver, given)
    is_file = isinstance(case, Path)
    references = harness.references(case) if is_file else []
    recorded = next(iter(references), {}).get("published_finish_min")
    published = int(recorded) if recorded else None
    finish, bound = found["Finish"], found["Bound"]
    return {
        "Case": case.stem if is_file else f"network-{case}",
        "Solver": solver,
        "Published": published,
        "Finish": finish,
        "Distance (%)": _per_cent(finish - published, published) if finish and published else None,
        "Bound": bound,
        "Gap (%)": _per_cent(finish - bound, finish) if finish and bound is not None else None,
        **{column: found.get(column) for column in ("Status", "Best at (s)", "Wall (s)")},
        "MB": megabytes,
    }


def _per_cent(part: int, whole: int) -> float:
    return round(100 * part / whole, 2)


def summary(rows: list[Row]) -> list[Row]:
    """A row for each family and solver. Its means leave out the cases that have no plan."""
    peers = {row["Case"]: row for row in rows if row["Solver"] == "peer"}
    families: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        families.setdefault((row["Case"].partition("-")[0], row["Solver"]), []).append(row)
    return [
        {
            "Family": family,
            "Solver": solver,
            "Cases": len(cases),
            "With a plan": sum(row["Finish"] is not None for row in cases),
            "Proven": sum(row["Finish"] == row["Bound"] is not None for row in cases),
            **{f"Mean {name.lower()}": _mean(cases, name) for name in ("Distance (%)", "Gap (%)")},
            "Longest (s)": max(row["Wall (s)"] or 0 for row in cases),
            "Most MB": max(row["MB"] or 0 for row in cases) or None,
            "Better / equal / worse than the peer": _tally(cases, peers)
            if solver != "peer" and peers
            else None,
        }
        for (family, solver), cases in families.items()
    ]


def _mean(rows: list[Row], column: str) -> float | None:
    values = [row[column] for row in rows if row[column] is not None]
    return round(mean(values), 2) if values else None


def _tally(rows: list[Row], peers: dict[str, Row]) -> str:
    """No plan is worse than any. A case that the peer cannot state does not count."""
    signs: Counter[int] = Counter()
    for row in rows:
        if not (other := peers[row["Case"]])["Status"].startswith("cannot"):
            ours, theirs = (each["Finish"] or float("inf") for each in (row, other))
            signs[(ours > theirs) - (ours < theirs)] += 1
    return f"{signs[-1]} / {signs[0]} / {signs[1]}"


def main(arguments: list[str] | None = None) -> None:
    """Print a table of the cases, and one of their families."""
    parser = harness.parser(__doc__, time_limit=10)
    parser.add_argument("--solver", choices=_SOLVERS, default="both")
    parser.add_argument("--only", default="", help="the files whose names hold this text")
    parser.add_argument("--networks", type=int, default=0, help="how many to generate")
    given = parser.parse_args(arguments)
    files = [file for file in harness.files(given.paths) if given.only in file.name]
    if not files and (given.paths or given.networks < 1):
        parser.error("no workbook matches")
    if len(given.methods) > 1:
        parser.error("give one method")
    if given.solver != "taktline" and not find_spec("pyjobshop"):
        parser.error('the peer needs pip install -e ".[benchmarks]"; or give --solver taktline')
    harness.print_set_up(given)
    cases, families = harness.Table(), harness.Table()
    for case in (*files, *range(given.networks)):
        for solver in _SOLVERS[given.solver]:
            cases.add(_row(case, solver, given))
    print()
    for row in summary(cases.rows):
        families.add(row)


if __name__ == "__main__":
    main()
