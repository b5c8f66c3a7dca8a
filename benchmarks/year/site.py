"""The real service on a site's files: an ERP in SQLite, an inbox, trackers, and the store."""

import csv
import json
import random
import sqlite3
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from unittest.mock import patch

from openpyxl import load_workbook
from openpyxl.worksheet.merge import MergedCellRange

import taktline
from benchmarks.year.audit import Json
from benchmarks.year.clock import SHIFTS, ZONE
from benchmarks.year.factory import Factory, Row
from taktline.model.ledger.state import PlantState
from taktline.model.results.plan import PlanResult
from taktline.service.run import runner
from taktline.settings import Settings, load_settings
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_from

ACTUALS = ("Work order", "Serial", "Actual start", "Actual end", "Remaining (min)", "Status")
_SETTINGS = """timezone = "Europe/Paris"
[source]
url = "sqlite:///erp.db"
inbox = "inbox"
settle_seconds = 0
[solver]
workers = 1
time_limit = 5
"""


class Site:
    """`seconds` has each night's processor time, but for the solver's.

    A night that is killed is the command line's, with its child processes. Other nights call the
    solver in this process, since starting one takes longer than all the rest.
    """

    def __init__(self, root: Path) -> None:
        self.root, self.latest, self.config = root, root / "out" / "latest", root / "taktline.toml"
        (root / "inbox").mkdir(parents=True)
        self.config.write_text(_SETTINGS)
        self.settings = load_settings(self.config)
        self.seconds: list[tuple[datetime, float]] = []
        self.killed = 0
        self._dropped: list[Row] = []
        self._typed: list[tuple[Row, str]] = []
        self._solving = 0.0
        self.write("actuals", ACTUALS, [])

    def book(self, row: Row) -> int:
        """Add a row to the booking table, and return its key."""
        return self._execute("INSERT INTO actuals VALUES (?, ?, ?, ?, ?, ?)", cells(row))

    def rebook(self, key: int, row: Row | None) -> None:
        """Change a row of the booking table, or delete it."""
        self._execute("DELETE FROM actuals WHERE rowid = ?", [key])
        if row:
            columns = ", ".join(f'"{name}"' for name in ("rowid", *ACTUALS))
            statement = f"INSERT INTO actuals ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?)"
            self._execute(statement, [key, *cells(row)])

    def drop(self, row: Row) -> None:
        """Add a row to the next file for the inbox."""
        self._dropped.append(row)

    def type_in(self, row: Row, station: str) -> None:
        """Fill in a row of the latest tracker, before the next run."""
        self._typed.append((row, station))

    def run(self, factory: Factory, as_of: datetime, kill: random.Random | None) -> Json:
        """The plan in `latest` after a night."""
        self.write_tables(factory)
        self._hand_in(as_of)
        if kill:
            self._run_and_kill(as_of, kill)
        self._solving, started = 0, time.process_time()
        with patch.object(runner, "plan_in_children", self._plan):
            record = runner.run_once(
                self.settings, as_of=as_of, trigger="schedule", stop=threading.Event()
            )
        self.seconds.append((as_of, time.process_time() - started - self._solving))
        if record.outcome == "failed":
            raise RuntimeError(f"The run of {as_of} failed: {' '.join(record.messages)}")
        return json.loads((self.latest / "plan.json").read_bytes())

    def violations(self) -> list[str]:
        """What `verify` says of the published file and the database."""
        with warnings.catch_warnings(action="ignore", category=taktline.InputWarning):
            plant = taktline.read_plant(config=self.config)
        plan = taktline.read_result(self.latest / "plan.json")
        return [str(each) for each in taktline.verify(plant, plan)]

    def write(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Replace one of the ERP's tables."""
        names, marks = ", ".join(f'"{name}"' for name in columns), ", ".join("?" * len(columns))
        with closing(self._connect()) as erp, erp:
            erp.execute(f"DROP TABLE IF EXISTS {table}")
            erp.execute(f"CREATE TABLE {table} ({names})")
            erp.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)

    def _plan(self, state: PlantState, settings: Settings, stop: threading.Event) -> PlanResult:
        started = time.process_time()
        plan = plan_from(state, Options(method="heuristic", effort=40))
        if any(each.status == "unknown" for each in plan.stations):
            plan = plan_from(state, Options(effort=40))
        self._solving += time.process_time() - started
        return plan

    def _run_and_kill(self, as_of: datetime, rng: random.Random) -> None:
        """SIGKILL a run once it has made a number of changes to its output folder."""
        command = [sys.executable, "-m", "taktline", "nightly", "--once", "--config"]
        command += [str(self.config), "--as-of", as_of.isoformat()]
        places = [self.root / "out" / name for name in ("", "runs", "actuals")]
        changes, seen = rng.randint(2, 7), None
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
            while changes and run.poll() is None:
                stamps = [each.stat().st_mtime_ns for each in places if each.exists()]
                changes, seen = changes - (seen not in (None, stamps)), stamps
                time.sleep(0.002)
            run.kill()
        self.killed += run.returncode < 0

    def write_tables(self, factory: Factory) -> None:
        """Put the planner's tables in the ERP."""

        def start(minute: int | None) -> str | None:
            return None if minute is None else _text(factory.clock.start(minute))

        self.write("shifts", ("Shift", "Start", "End", "Days"), SHIFTS)
        stations = zip(factory.stations, factory.starts, strict=True)
        rows = [(name, factory.cycle, start(minute)) for name, minute in stations]
        self.write("stations", ("Station", "Cycle time (min)", "Start"), rows)
        columns = ("Work order", "Station", "Duration (min)", "Profiles", "Operators")
        columns += ("Predecessors", "Variants", "Serial", "Travels")
        orders = [
            (
                *(each.name, factory.stations[each.station], each.minutes, each.profile),
                *(each.operators, "; ".join(each.after), each.variant, each.serial),
                None if each.travels else "no",
            )
            for each in factory.orders
        ]
        self.write("work_orders", columns, orders)
        if factory.products:
            rows = [(each.serial, each.variant, start(each.start)) for each in factory.products]
            self.write("serials", ("Serial", "Variant", "Start"), rows)

    def _hand_in(self, as_of: datetime) -> None:
        if self._dropped:
            with (self.root / "inbox" / f"actuals {as_of:%Y-%m-%d}.csv").open("w") as file:
                csv.writer(file).writerows([ACTUALS, *map(cells, self._dropped)])
        if self._typed:
            # Copying borders to every cell of each merged range would take most of the time.
            with patch.object(MergedCellRange, "format", lambda _: None):
                book = load_workbook(self.latest / "tracker.xlsx")
            heading, *lines = book["Actuals"].iter_rows()
            rows = [
                {h.value: cell for h, cell in zip(heading, line, strict=True)} for line in lines
            ]
            for typed, station in self._typed:
                [row] = [
                    each
                    for each in rows
                    if each["Work order"].value == typed.work_order
                    and station.startswith(
                        each["Planned station"].value
                    )  # It may be renamed since.
                ]
                remaining = next(name for name in row if str(name).startswith("Remaining"))
                row["Actual start"].value = _wall_clock(typed.start)
                row["Actual end"].value = _wall_clock(typed.end)
                row[remaining].value = typed.remaining and f"{typed.remaining} min"
            book.save(self.latest / "tracker.xlsx")
        self._dropped, self._typed = [], []

    def _execute(self, statement: str, values: Sequence[object]) -> int:
        with closing(self._connect()) as erp, erp:
            return erp.execute(statement, values).lastrowid or 0

    def _connect(self) -> sqlite3.Connection:
        erp = sqlite3.connect(self.root / "erp.db")
        erp.execute("PRAGMA synchronous = OFF")
        return erp


def cells(row: Row) -> list[object]:
    """A row as an ERP writes it."""
    return [_text(each) if isinstance(each, datetime) else each for each in vars(row).values()]


def _wall_clock(moment: datetime | None) -> datetime | str | None:
    """Local time. Only in the hour that the clocks repeat does it need its offset."""
    if moment is None:
        return None
    local = moment.astimezone(ZONE)
    is_repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.isoformat() if is_repeated else local.replace(tzinfo=None)


def _text(moment: datetime) -> str:
    return str(_wall_clock(moment))
