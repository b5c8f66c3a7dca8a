"""How long a plant takes to read, from file to checked records, as the work orders grow."""

import argparse
import cProfile
import csv
import random
import tempfile
import time
from pathlib import Path

from openpyxl import Workbook

from benchmarks.harness import Table, in_fresh_process
from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.options import DEFAULT_OPTIONS
from taktline.connector.tables.pipeline import gather
from taktline.model.schema.plant import PLANT_TABLES

_PER_STATION = 500


def _tables(size: int) -> dict[str, list[list[object]]]:
    rng = random.Random(0)
    stations: list[list[object]] = [["Station", "Cycle time (days)", "Start"]]
    stations += [[f"S{n}", 20, "2027-01-04"] for n in range(size // _PER_STATION + 1)]
    orders: list[list[object]] = [
        ["Work order", "Station", "Workload", "Min operators", "Max operators", "Predecessors"]
    ]
    for n in range(size):
        before = f"WO-{n - 1}" if n % 10 else None
        hours, most = rng.randint(1, 80) / 10, rng.randint(1, 3)
        orders.append([f"WO-{n}", f"S{n // _PER_STATION}", hours, 1, most, before])
    return {"Stations": stations, "Work orders": orders}


def _write(size: int, kind: str, folder: Path) -> Path:
    if kind == "csv":
        for name, rows in _tables(size).items():
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
        return folder
    book = Workbook(write_only=True)
    for name, rows in _tables(size).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "plant.xlsx")
    return folder / "plant.xlsx"


def _read_whole(source: Path, size: int) -> None:
    reading = read_plant(source, timezone="UTC")
    if reading.plant is None or len(reading.plant.work_orders) != size:
        raise RuntimeError(f"The plant was not read whole: {reading.findings[:3]}")


def _measure(source: Path, size: int) -> tuple[float, float]:
    """CPU seconds for the whole, in a heap as fresh as a command's, and then for the cells."""
    began = time.process_time()
    _read_whole(source, size)
    between = time.process_time()
    gather(source, PLANT_TABLES, DEFAULT_OPTIONS)
    return between - began, time.process_time() - between


def _count_calls(source: Path, size: int) -> int:
    with cProfile.Profile() as profile:
        _read_whole(source, size)
    return sum(each.callcount for each in profile.getstats())


def main() -> None:
    """Print a row for each kind of file and each size, with the least time of the rounds."""
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("sizes", nargs="*", type=int, default=[25_000, 50_000, 100_000])
    options.add_argument("--kinds", nargs="+", choices=["csv", "xlsx"], default=["csv", "xlsx"])
    options.add_argument("--rounds", type=int, default=3)
    options.add_argument("--calls", action="store_true", help="also count function calls")
    given, table = options.parse_args(), Table()
    for kind in given.kinds:
        with tempfile.TemporaryDirectory() as root:
            files = {n: _write(n, kind, Path(tempfile.mkdtemp(dir=root))) for n in given.sizes}
            # Sizes take turns, so that a slow spell of the machine does not fall on one alone.
            rounds = [
                {size: in_fresh_process(_measure, source, size) for size, source in files.items()}
                for _ in range(given.rounds)
            ]
            for size, source in files.items():
                (whole, cells), peak = min(each[size] for each in rounds)
                row: dict[str, object] = {
                    "Kind": kind,
                    "Work orders": size,
                    "CPU s, cells only": round(cells, 2),
                    "CPU s, whole": round(whole, 2),
                    "Microseconds each": round(whole / size * 1e6),
                    "Peak MB": peak,
                }
                if given.calls:
                    calls, _ = in_fresh_process(_count_calls, source, size)
                    row["Calls each"] = round(calls / size, 1)
                table.add(row)


if __name__ == "__main__":
    main()
