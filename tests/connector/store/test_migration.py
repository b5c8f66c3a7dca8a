"""The rows of a released store, in either database, come through the migration as they were."""

import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

from alembic import command
from alembic.config import Config
from sqlalchemy import text

from taktline.connector.store import Store, migrations
from taktline.connector.store.database import Database
from tests.support.postgres import execute
from tests.support.stored_runs import run_of

RELEASED = Path(__file__).parents[2] / "released/0.1.0.zip"
TABLES = ("runs", "inputs", "published", "station_plans", "work_orders", "assignments", "actuals")
VIEWS = ("current_stations", "current_work_orders", "current_assignments")


def fill_first_tables(url, file):
    """Returns the columns of each table and view."""
    config, columns = Config(), {}
    config.set_main_option("script_location", str(Path(migrations.__file__).parent))
    with Database(url, 5).transaction(write=True) as new, closing(sqlite3.connect(file)) as old:
        config.attributes["connection"] = new
        command.upgrade(config, "0001")
        if new.dialect.name == "postgresql":
            new.execute(text("SET LOCAL TIME ZONE 'UTC'"))
        old.row_factory = sqlite3.Row
        for name in (*TABLES, *VIEWS):
            rows = [dict(each) for each in old.execute(f"SELECT * FROM taktline_{name}")]
            columns[name] = ", ".join(rows[0])
            for row in rows if name in TABLES else ():
                row |= {"published": bool(row["published"])} if name == "runs" else {}
                values = ", ".join(f":{each}" for each in row)
                insert = f"INSERT INTO taktline_{name} ({columns[name]}) VALUES ({values})"
                new.execute(text(insert), row)
    return columns


def test_every_released_row_and_view_reads_as_before(database_url, tmp_path):
    with ZipFile(RELEASED) as archive:
        columns = fill_first_tables(database_url, archive.extract("taktline.db", tmp_path))
    stopped = """'["The run was stopped before its end."]'"""
    first = "SELECT min(run_id) FROM taktline_runs"
    execute(database_url, f"UPDATE taktline_runs SET messages = {stopped} WHERE run_id = ({first})")
    execute(database_url, "CREATE VIEW theirs AS SELECT station FROM taktline_current_stations")
    queries = [f"SELECT {names} FROM taktline_{name}" for name, names in columns.items()]
    queries.append("SELECT * FROM theirs")
    before = [set(execute(database_url, each)) for each in queries]
    with Store(database_url) as store:
        assert [set(execute(database_url, each)) for each in queries] == before
        assert [each.run.interrupted for each in store.history()] == [None, "stopped"]
        (stored,) = store.actuals()
        store.record(run_of(1), store.current_plan(), [stored.actual])
        assert store.actuals() == [stored]
