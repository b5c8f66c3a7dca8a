import socket
import subprocess
import sys
import traceback

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect
from sqlmodel import SQLModel

from taktline.connector.store import Store, StoreError
from taktline.connector.store.database import Database
from taktline.connector.store.migrations import VERSION_TABLE
from taktline.connector.store.tables import Row
from tests.support.postgres import execute
from tests.support.stored_runs import plan_of, run_of

RECORD_WHEN_TOLD = """
import sys
from taktline.connector.store import Store
from taktline.model.results.run import RunRecord
print(flush=True)
for line in sys.stdin:
    url, run = line.split(" ", 1)
    Store(url).record(RunRecord.model_validate_json(run), None)
    print("recorded", flush=True)
"""


def test_migrations_and_models_agree(database_url):
    with Store(database_url), Database(database_url, 5).transaction(write=False) as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, Row.metadata) == []
        for name, table in Row.metadata.tables.items():
            key = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()
            assert name.startswith("taktline_")
            assert name not in SQLModel.metadata.tables


def test_a_hosts_tables_are_left_alone(database_url):
    for table in ("alembic_version", "runs"):
        execute(database_url, f"CREATE TABLE {table} (version_num text)")
        execute(database_url, f"INSERT INTO {table} VALUES ('theirs')")
    Store(database_url).record(run_of(1), plan_of("A"))
    assert execute(database_url, "SELECT * FROM alembic_version, runs") == [("theirs", "theirs")]


def test_two_plants_share_a_database_by_schema(postgres_url):
    execute(postgres_url, "CREATE SCHEMA plant_b")
    other = f"{postgres_url}{'&' if '?' in postgres_url else '?'}options=-csearch_path%3Dplant_b"
    Store(postgres_url).record(run_of(1), plan_of("A"))
    Store(other).record(run_of(2), plan_of("B"))
    assert [Store(u).current_plan() for u in (postgres_url, other)] == [plan_of("A"), plan_of("B")]


def test_a_newer_schema_is_refused(database_url):
    Store(database_url).record(run_of(1), None)
    execute(database_url, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(StoreError, match=r"newer Taktline .* 9999.* Upgrade"):
        Store(database_url).record(run_of(2), None)
    assert execute(database_url, "SELECT run_id FROM taktline_runs") == [("run-001",)]


def test_a_failed_migration_leaves_no_tables(database_url):
    execute(database_url, "CREATE TABLE taktline_actuals (id integer)")
    with pytest.raises(StoreError, match="already exists"):
        Store(database_url).recorded_ids()
    with Database(database_url, 5).transaction(write=False) as connection:
        assert inspect(connection).get_table_names() == ["taktline_actuals"]


@pytest.mark.slow
def test_two_processes_start_on_an_empty_database_at_once(sqlite_url, postgres_url):
    command = [sys.executable, "-c", RECORD_WHEN_TOLD]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as one, subprocess.Popen(command, **pipes) as other:
        assert [each.stdout.readline() for each in (one, other)] == ["\n"] * 2
        for url in (sqlite_url, postgres_url):
            for each in (one, other):
                print(url, run_of(1).model_dump_json(), file=each.stdin, flush=True)
            assert [each.stdout.readline() for each in (one, other)] == ["recorded\n"] * 2
            assert Store(url).recorded_ids() == {"run-001"}


def test_another_writer_holds_up_writing_for_a_time_and_reading_not_at_all(database_url):
    Store(database_url).record(run_of(1), None)
    with Database(database_url, 5).transaction(write=True):
        store = Store(database_url, timeout=0.05)
        assert store.recorded_ids() == {"run-001"}
        with pytest.raises(StoreError, match="lock"):
            store.record(run_of(2), None)


@pytest.mark.parametrize("password", ["s3cret", "s3@cret"])
def test_a_database_that_is_down_is_one_line_without_the_password(password):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"postgresql://planner:{password}@127.0.0.1:{reserved.getsockname()[1]}/plant"
        with pytest.raises(StoreError) as caught:
            Store(url).recorded_ids()
    assert "\n" not in str(caught.value)
    assert "cret" not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("url", ["plant.db", "sqlite://", "excel:///plant"])
def test_an_unusable_url_is_refused_with_the_right_form(url):
    with pytest.raises(StoreError, match="Write it as"):
        Store(url)


@pytest.mark.skipif(sys.platform == "win32", reason="//tmp/x stands in for a share")
@pytest.mark.parametrize("form", ["sqlite:////{}", "sqlite:///file:/{}?uri=true"])
def test_a_file_on_a_share(form, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store = Store(form.format(tmp_path / "new" / "50%25.db"))
    assert store.is_missing
    store.record(run_of(1), None)
    assert not store.is_missing
    assert [each.name for each in tmp_path.rglob("*")] == ["new", "50%.db"]


def test_a_file_that_cannot_be_created_names_the_setting(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match=r"Check store\.url, and this account's right"):
        Store(f"sqlite:///{tmp_path.as_posix()}/file/plant.db").recorded_ids()


def test_a_file_that_is_no_database_is_left_as_it_is(tmp_path, sqlite_url):
    file = tmp_path / "plant.db"
    file.write_text("Notes " * 100)
    with pytest.raises(StoreError, match=r"not a database\.$"):
        Store(sqlite_url).record(run_of(1), None)
    assert file.read_text() == "Notes " * 100
