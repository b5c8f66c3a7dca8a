"""Makes two-cycles-0.1.0.zip. Run it in an empty folder, with Taktline 0.1.0 installed."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from openpyxl import load_workbook

SETTINGS = """timezone = "UTC"
[source]
inbox = "inbox"
url = "sqlite:///erp.db"
settle_seconds = 0
[store]
url = "sqlite:///store.db"
[solver]
method = "cp"
workers = 1
time_limit = 5
"""
ERP = """
CREATE TABLE stations (station, cycle_time, start);
INSERT INTO stations VALUES ('S1', 24, '2027-01-04');
CREATE TABLE work_orders (work_order, station, workload);
INSERT INTO work_orders VALUES ('A', 'S1', 4), ('B', 'S1', 4), ('C', 'S1', 4);
CREATE TABLE actuals (work_order, actual_start, actual_end);
"""


def erp(script):
    with closing(sqlite3.connect("erp.db")) as database:
        database.executescript(script)


def night(as_of):
    command = ["nightly", "--once", "--config", "taktline.toml", "--as-of", f"2027-01-{as_of}"]
    subprocess.run([sys.executable, "-m", "taktline", *command], check=True)


def drop(row):
    Path("inbox/actuals.csv").write_text(f"Work order,Actual start,Actual end\n{row}\n")


def correct_end(name, end):
    book = load_workbook("out/latest/tracker.xlsx")
    sheet = book["Actuals"]
    column = [cell.value for cell in sheet[1]].index("Actual end")
    next(row for row in sheet.iter_rows() if row[0].value == name)[column].value = end
    book.save("out/latest/tracker.xlsx")


def main():
    Path("inbox").mkdir()
    Path("taktline.toml").write_text(SETTINGS)
    erp(ERP)
    night("03 02:00")
    erp("INSERT INTO actuals VALUES ('A', '2027-01-04 08:00', '2027-01-04 12:00')")
    erp("INSERT INTO actuals VALUES ('C', '2027-01-04 08:00', '2027-01-04 11:00')")
    drop("B,2027-01-04 12:00,2027-01-04 16:00")
    night("05 02:00")
    erp("UPDATE stations SET start = '2027-01-07'")
    night("07 02:00")
    erp("UPDATE actuals SET actual_start = '2027-01-07 08:00', actual_end = '2027-01-07 12:00' "
        "WHERE work_order = 'A'")  # fmt: skip
    drop("B,2027-01-07 12:00,2027-01-07 15:00")
    night("08 02:00")
    correct_end("A", datetime(2027, 1, 7, 11, 30))
    correct_end("B", datetime(2027, 1, 7, 15, 30))
    night("08 03:00")
    shutil.rmtree("out/.copies", ignore_errors=True)
    Path("out/latest").unlink()
    files = [each for each in sorted(Path().rglob("*")) if each.is_file()]
    with ZipFile("two-cycles-0.1.0.zip", "w", ZIP_LZMA) as archive:
        for file in files:  # Without the workbooks and pages, which are most of its size.
            if file.suffix not in (".xlsx", ".html") or file.parent.name == "kept":
                archive.write(file)


if __name__ == "__main__":
    main()
