"""Record a release: `python -m tests.released.record`.

Adds today's public surface to surface.json, and keeps as `<version>.zip` what a plant would have
stored after two nights. An archive is never rewritten: every later version must open it as it is.
"""

import json
import subprocess
import sys
from datetime import datetime
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import load_workbook

import taktline
from taktline.templates.inputs.blank import blank_line, blank_plant
from tests.released.surface import surface

HERE = Path(__file__).parent
SETTINGS = """timezone = "Europe/Paris"

[source]
inbox = "inbox"
settle_seconds = 0

[solver]
time_limit = 2
workers = 1
"""
PLANT = {
    "Stations": """Station|Cycle time (h)|Start
        Wing|24|2027-01-04""",
    "Work orders": """Work order|Designation|Workload (h)|Profiles|Max operators|Areas|Predecessors
        0010|Drill the spar|4|Mechanic|1|Root|
        0020|Rivet the ribs|12|Mechanic|2|Root|0010
        0030|Seal the tank|6|Mechanic|1|Tank|0010
        0040|Route the harness|90 min|Électricien|1|Tank|0030
        0050|Inspect||Inspector|||0020; 0040""",
    "Modes": """Work order|Profile|Operators|Duration (h)|Resources
        0050|Inspector|1|2|Rig: 1""",
    "Profiles": """Profile|Covers|Cost
        Mechanic||1
        Électricien||1
        Inspector|Électricien|2""",
    "Areas": """Area|Capacity
        Root|2
        Tank|1""",
    "Constraints": """Type|From|To|Lag (h)
        max lag|0030|0040|8""",
    "Operators": """Operator|Profile
        Operator 001|Mechanic""",
    "Shifts": """Shift|Start|End|Days|Breaks
        Day|08:00|16:30|Mon-Fri|12:00-12:30""",
    "Holidays": """Date
        2027-01-06""",
    "Resources": """Resource|Capacity
        Rig|1""",
}
LINE = {
    "Line": """Cycle time (s)|Stations|Layout|Target cycle time (s)|Periods
        10|2|1,1|9|5""",
    "Tasks": """Task|Time (s)|Predecessors|Resources|Zones|First time (s)|Learning rate
        a|4||Fitter: 1|Front|7|0.8
        b|5|a|Fitter: 1|Front|8|0.8
        c|3|a|Fitter: 1||5|0.9
        d|6|b; c|Fitter: 1||6|0.9""",
    "Resources": """Resource|Capacity
        Fitter|2""",
    "Zones": """Zone|Capacity
        Front|1""",
}
REPORT = {
    "Actual start": datetime(2027, 1, 4, 8),
    "Actual end": datetime(2027, 1, 4, 14),
    "Incident": "F",
    "Note": "No drill bits",
}


def fill_in(blank, tables, file):
    book = load_workbook(BytesIO(blank))
    for name, text in tables.items():
        headings, *rows = (line.strip().split("|") for line in text.splitlines())
        places = [cell.value for cell in book[name][1]]
        for number, row in enumerate(rows, start=2):
            for heading, value in zip(headings, row, strict=True):
                book[name].cell(number, places.index(heading) + 1, value or None)
    book.save(file)


def report_first_order(tracker):
    book = load_workbook(tracker)
    headings, *rows = book["Actuals"].rows
    row = next(each for each in rows if each[0].value == "0010")
    for heading, cell in zip(headings, row, strict=True):
        cell.value = REPORT.get(heading.value, cell.value)
    book.save(tracker)


def two_nights(folder):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", "taktline", *arguments], cwd=folder, check=True)

    (folder / "inbox").mkdir()
    (folder / "taktline.toml").write_text(SETTINGS)
    fill_in(blank_plant(), PLANT, folder / "inbox/plant.xlsx")
    fill_in(blank_line(), LINE, folder / "inbox/line.xlsx")
    night = ("nightly", "--config", "taktline.toml", "--once", "--as-of")
    run(*night, "2027-01-03 02:00")
    report_first_order(folder / "out/latest/tracker.xlsx")
    copy(folder / "out/latest/tracker.xlsx", folder / "filled-in tracker.xlsx")
    run(*night, "2027-01-05 02:00")
    run("tradeoff", "inbox/plant.xlsx", "--config", "taktline.toml", "--out", "tradeoff")
    records = {
        "plant": taktline.read_plant(folder / "inbox/plant.xlsx", timezone="Europe/Paris"),
        "line": taktline.read_line(folder / "inbox/line.xlsx"),
    }
    for name, record in records.items():
        (folder / f"{name} as read.json").write_text(record.model_dump_json(), "utf-8")


def main():
    pins = HERE / "surface.json"
    pinned = json.loads(pins.read_text("utf-8")) if pins.exists() else []
    text = json.dumps(sorted({*pinned, *surface()}), indent=0, ensure_ascii=False)
    pins.write_text(text + "\n", "utf-8")
    archive = HERE / f"{version('taktline')}.zip"
    if archive.exists():
        return
    with TemporaryDirectory() as name:
        two_nights(folder := Path(name))
        with ZipFile(archive, "x", ZIP_DEFLATED) as packed:
            # A zip holds no links, so `latest` is kept as a folder, as it is on Windows.
            for file in sorted([*folder.rglob("*"), *(folder / "out/latest").iterdir()]):
                if file.is_file() and ".copies" not in file.parts:
                    packed.write(file, file.relative_to(folder))


if __name__ == "__main__":
    main()
