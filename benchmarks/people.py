"""People on two shifts. Every plan is verified.

With files: the people that `size` and `size by shift` need, if each station works the same minutes
in two shifts a day. With none: a generated station with listed people, of whom some are absent.
"""

from argparse import Namespace
from pathlib import Path

from benchmarks import harness
from benchmarks.generate import on_two_shifts, staffed_station

_WORK_ORDERS = 720


def measure_teams(file: Path, method: str, given: Namespace) -> dict[str, object]:
    """Size the two-shift version of a file in both ways."""
    plant = on_two_shifts(harness.read_plant(file))
    row: dict[str, object] = {"Work orders": len(plant.work_orders)}
    people = []
    for team in ("size", "size by shift"):
        plan, seconds = harness.verified_plan(
            harness.with_stations(plant, team=team), harness.Trace().options(given, method)
        )
        needed = [station.people_needed for station in plan.stations]
        people.append(None if None in needed else sum(needed))
        row[f"People, {team}"] = people[-1]
        row[f"Status, {team}"] = plan.status
        row[f"Wall, {team} (s)"] = round(seconds, 1)
    return row | {"Saved": None if None in people else people[0] - people[1]}


def measure_listed(method: str, given: Namespace) -> dict[str, object]:
    """Plan the generated station with its listed people."""
    plant = staffed_station(round(_WORK_ORDERS * given.scale), given.seed)
    plan, seconds = harness.verified_plan(plant, harness.Trace().options(given, method))
    (station,) = plan.stations
    overrun = station.replan.overrun if station.replan else 0
    return {
        "Work orders": len(plant.work_orders),
        "Listed": len(plant.rows_of),
        "Days absent": len(plant.absences),
        "Status": station.status,
        "People": station.people_needed,
        "Cycle (min)": station.cycle_end,
        "Overrun (min)": overrun if station.has_schedule else None,
        "Wall (s)": round(seconds, 1),
    }


def main(arguments: list[str] | None = None) -> None:
    """Print one table for each method."""
    parser = harness.parser(__doc__, time_limit=10)
    parser.add_argument(
        "--scale", type=float, default=1, help=f"times {_WORK_ORDERS} work orders and 40 people"
    )
    given = parser.parse_args(arguments)
    files = harness.files(given.paths)
    if given.paths and not files:
        parser.error("no workbook found")
    harness.print_set_up(given)
    for method in given.methods:
        table = harness.Table()
        for file in files:
            row, megabytes = harness.in_fresh_process(measure_teams, file, method, given)
            table.add({method: file.stem, **row, "MB": megabytes})
        if files:
            table.add_total("Total", ["People, size", "People, size by shift", "Saved"])
        else:
            row, megabytes = harness.in_fresh_process(measure_listed, method, given)
            table.add({method: "staffed", **row, "MB": megabytes})
        print()


if __name__ == "__main__":
    main()
