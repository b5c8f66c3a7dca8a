"""How long a plant takes to read, from file to checked records, as the work orders grow."""

import argparse
import csv
import random
import tempfile
import time
from pathlib import Path

from openpyxl import Workbook

from benchmarks.harness import Table, in_fresh_process
from taktline.connector.plant.reading import read_plant
from taktline.connector.sources.dispatch import read_grids
from taktline.connector.sources.options import DEFAULT_OPTIONS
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


def _measure(source: Path, size: int) -> dict[str, float]:
    began = time.process_time()
    read_grids(source, PLANT_TABLES, DEFAULT_OPTIONS, [])
    between = time.process_time()
    reading = read_plant(source, timezone="UTC")
    whole = time.process_time() - between
    if reading.plant is None or len(reading.plant.work_orders) != size:
        raise RuntimeError(f"The plant was not read whole: {reading.findings[:3]}")
    return {"CPU s, cells only": round(between - began, 2), "CPU s, whole": round(whole, 2)}


def main() -> None:
    """Print a row for each kind of file and each size."""
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("sizes", nargs="*", type=int, default=[25_000, 50_000, 100_000])
    options.add_argument("--kinds", nargs="+", choices=["csv", "xlsx"], default=["csv", "xlsx"])
    given, table = options.parse_args(), Table()
    for kind in given.kinds:
        for size in given.sizes:
            with tempfile.TemporaryDirectory() as folder:
                times, peak = in_fresh_process(_measure, _write(size, kind, Path(folder)), size)
            table.add({"Kind": kind, "Work orders": size, **times, "Peak MB": peak})


if __name__ == "__main__":
    main()
