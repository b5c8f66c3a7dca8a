"""A small plant under the service, and ways to look at what its runs leave."""

import json
import threading
from datetime import UTC, datetime

from openpyxl import load_workbook

from taktline.connector.output.durable import checksums, read_if_intact
from taktline.connector.output.results import read_plan
from taktline.connector.store import Store
from taktline.service.run.runner import run_once
from taktline.settings import Settings
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_from

STATIONS = "Station,Cycle time,Start\nS1,16,2027-01-04\n"
ORDERS = "Work order,Station,Workload\nA,S1,4\nB,S1,4\nC,S1,4\n"
EVE = datetime(2027, 1, 3, 2, tzinfo=UTC)


def monday(hour, minute=0):
    return datetime(2027, 1, 4, hour, minute, tzinfo=UTC)


def plan_here(state, settings, stop):
    """The real solver, without the seconds that a child process takes to start."""
    return plan_from(state, Options(time_limit=5, stop=stop))


class Site:
    def __init__(self, root):
        self.root, self.inbox, self.out = root, root / "inbox", root / "out"
        self.latest, self.store_url = self.out / "latest", f"sqlite:///{root / 'store.db'}"
        self.source, self.keep_days = {"inbox": self.inbox, "settle_seconds": 0}, None
        if not self.inbox.exists():
            self.inbox.mkdir(parents=True)
            self.drop("stations.csv", STATIONS)
            self.drop("work_orders.csv", ORDERS)

    @property
    def settings(self):
        return Settings(
            timezone="UTC",
            source=self.source,
            output={"folder": self.out, "keep_days": self.keep_days},
            store={"url": self.store_url},
            solver={"workers": 1, "time_limit": 5},
        )

    @property
    def store(self):
        return Store(self.store_url)

    @property
    def status(self):
        return json.loads((self.out / "status.json").read_text())

    @property
    def station(self):
        return read_plan(self.latest / "plan.json").stations[0]

    @property
    def actuals(self):
        return {each.work_order: each for each in self.station.replan.actuals}

    def run(self, as_of=EVE, stop=None):
        return run_once(
            self.settings, as_of=as_of, trigger="manual", stop=stop or threading.Event()
        )

    def drop(self, name, text):
        (self.inbox / name).write_text(text)

    def folder(self, record):
        return self.out / "runs" / record.id

    def shown(self, but=()):
        """The id of the run in `latest`, all of whose files must be that run's."""
        run_id = json.loads((self.latest / "run.json").read_text())["id"]
        assert all(
            read_if_intact(self.latest, name) for name in checksums(self.latest) if name not in but
        )
        for name in {"plan.json", "tracker.xlsx", "bar-chart.xlsx"} - set(but):
            assert (self.latest / name).read_bytes() == read_if_intact(
                self.out / "runs" / run_id, name
            )
        return run_id

    def age(self, record):
        """Make a run look years old."""
        old = record.model_copy(update={"finished_at": datetime(2020, 1, 1, tzinfo=UTC)})
        (self.folder(record) / "run.json").write_text(old.model_dump_json())


def type_into(folder, order, **cells):
    """Fill in a tracker's row: `actual_start=…` is the column Actual start."""
    book = load_workbook(folder / "tracker.xlsx")
    sheet = book["Actuals"]
    headings = [cell.value.lower().replace(" ", "_") for cell in sheet[1]]
    [row] = [row for row in sheet.iter_rows() if row[0].value == order]
    for heading, value in cells.items():
        plain = value.replace(tzinfo=None) if isinstance(value, datetime) else value
        row[headings.index(heading)].value = plain
    book.save(folder / "tracker.xlsx")
