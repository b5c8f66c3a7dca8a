import socket
import sqlite3
import sys
import traceback
from contextlib import closing
from datetime import date, datetime, time
from pathlib import Path, PureWindowsPath

import pytest
from sqlalchemy import Engine, event, make_url

from taktline.connector.plant.reading import plant_from, read_plant
from taktline.connector.sources import limits
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql.reader import read_database
from taktline.connector.sources.sql.url import (
    anchored,
    is_url,
    safe_url,
    sqlite_path,
    sqlite_uri,
    without_secrets,
)
from taktline.connector.tables.pipeline import Gathered, gather
from taktline.model.findings import InputError
from taktline.model.schema.plant import PLANT_TABLES
from tests.support.postgres import execute

PLANT = """
CREATE TABLE stations (station TEXT, cycle_time INTEGER);
INSERT INTO stations VALUES ('S1', 8);
CREATE TABLE work_orders (work_order TEXT, station TEXT, workload REAL, max_operators INTEGER);
INSERT INTO work_orders VALUES ('0010', 'S1', 1.5, NULL), ('NA', 'S1', 2, 3);
"""


@pytest.fixture
def url(database_url):
    execute(database_url, PLANT)
    return database_url


@pytest.fixture
def reserved_port():
    """A socket that refuses connections."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved


def read(source, **options):
    return read_plant(source, timezone="UTC", options=ReadOptions(**options))


def workloads(source, **options):
    reading = read(source, **options)
    assert reading.plant, reading.findings
    return {each.name: each.workload for each in reading.plant.work_orders}


def refusal(source, **options):
    [error] = [str(each) for each in read(source, **options).findings if each.severity == "error"]
    assert "\n" not in error
    return error


def test_default_tables_are_read_and_others_are_not(url):
    execute(url, "CREATE TABLE jobs (work_order TEXT, workload TEXT)")
    assert workloads(url) == {"0010": 90, "NA": 120}
    assert read(url).plant.work_order["NA"].max_operators == 3
    assert read(url).findings == ()


def test_a_view_in_any_case(url):
    execute(
        url, 'ALTER TABLE work_orders RENAME TO x;\nCREATE VIEW "WORK_Orders" AS SELECT * FROM x'
    )
    assert len(workloads(url)) == 2


def test_a_renamed_table_with_an_awkward_name(url):
    execute(url, 'ALTER TABLE work_orders RENAME TO "Open ""jobs"" 5%"')
    assert len(workloads(url, tables={"work_orders": 'open "jobs" 5%'})) == 2
    assert "jobz" in refusal(url, tables={"work_orders": "jobz"})


def test_another_schema_is_read_only_when_named(postgres_url):
    other = "CREATE SCHEMA erp;\nCREATE TABLE erp.work_orders AS SELECT * FROM work_orders LIMIT 1"
    execute(postgres_url, PLANT + other + ";\nCREATE TABLE erp.areas AS SELECT 1 AS zip")
    assert len(workloads(postgres_url)) == 2
    assert len(workloads(postgres_url, tables={"work_orders": "ERP.Work_Orders"})) == 1


def test_a_query_with_no_rows_sets_an_unrelated_table_aside(url):
    execute(url, "CREATE TABLE modes AS SELECT 'x' AS icon")
    assert read(url).plant is None
    assert read(url, queries={"modes": "SELECT 1 WHERE 1 = 0"}).plant


def test_query_text_is_passed_as_it_is(url):
    query = "SELECT '5% :a %s ?' AS work_order, 1 AS workload WHERE 'ab' LIKE 'a%';"
    assert workloads(url, queries={"work_orders": query}) == {"5% :a %s ?": 60}


def test_a_misspelt_query_key_is_refused(url):
    assert "work_orders" in refusal(url, queries={"workorder": "SELECT 1"})


def test_long_whole_numbers_beside_null_keep_their_digits(url):
    query = """SELECT 9007199254740993 AS work_order, 1 AS workload, NULL AS predecessors
        UNION ALL SELECT 2, 1, 9007199254740993"""
    [link] = read(url, queries={"work_orders": query}).plant.constraints
    assert (link.first, link.second) == ("9007199254740993", "2")


def test_postgres_types(postgres_url):
    queries = {
        "stations": """SELECT 'S1' AS station, interval '26 hours' AS cycle_time,
            timestamptz '2027-01-04 10:00+01' AS start""",
        "work_orders": """SELECT * FROM (VALUES (10.10, 1.500::numeric), (10.1, 2),
            (12345678901234567890, 0.25)) AS t (work_order, workload)""",
        "holidays": "SELECT date '2027-01-06' AS date",
        "shifts": """SELECT 'Day' AS shift, 'Mon-Fri' AS days, time '06:00' AS start,
            time '14:00' AS end""",
    }
    expected = {"10.10": 90, "10.1": 120, "12345678901234567890": 15}
    assert workloads(postgres_url, queries=queries) == expected
    plant = read(postgres_url, queries=queries).plant
    assert plant.stations[0].cycle_time == 26 * 60
    assert plant.stations[0].start.replace(tzinfo=None) == datetime(2027, 1, 4, 9)
    assert date(2027, 1, 6) in dict(plant.holidays[0]).values()
    assert plant.shifts[0].start == time(6)


def test_nan_is_not_a_blank(postgres_url):
    execute(postgres_url, PLANT)
    query = "SELECT 'A' AS work_order, 1 AS workload, 'NaN'::numeric AS max_operators"
    assert "NaN" in refusal(postgres_url, queries={"work_orders": query})


def test_rows_keep_the_order_of_an_integer_key(postgres_url):
    script = """ALTER TABLE work_orders ADD seq SERIAL PRIMARY KEY;
        UPDATE work_orders SET workload = 1 WHERE seq = 1"""
    execute(postgres_url, PLANT + script)
    assert list(workloads(postgres_url)) == ["0010", "NA"]


def test_a_finding_names_table_column_and_row(url):
    execute(url, "UPDATE work_orders SET workload = -2 WHERE work_order = 'NA'")
    assert 'Work orders, cell C3 (Workload): Where work_order is "NA": ' in refusal(url)


def test_a_write_between_two_tables_is_not_seen(url):
    if url.startswith("sqlite"):
        execute(url, "PRAGMA journal_mode = WAL")
    pending = ["INSERT INTO stations VALUES ('S2', 8);\nUPDATE work_orders SET station = 'S2'"]

    def write(connection, cursor, statement, *_):
        if pending and "FROM work_orders" in statement:
            execute(url, pending.pop())

    event.listen(Engine, "before_cursor_execute", write)
    try:
        during = read(url).plant
    finally:
        event.remove(Engine, "before_cursor_execute", write)
    assert list(during.work_order["NA"].stations) == ["S1"]
    assert list(read(url).plant.work_order["NA"].stations) == ["S2"]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM work_orders RETURNING *",
        "SELECT 1; COMMIT; DELETE FROM work_orders",
        "WITH x AS (SELECT 1) DELETE FROM work_orders RETURNING *",
    ],
)
def test_a_query_cannot_write(url, query):
    assert "only reads" in refusal(url, queries={"work_orders": query})
    assert execute(url, "SELECT count(*) FROM work_orders") == [(2,)]


def test_a_select_cannot_write_through_a_function(postgres_url):
    execute(postgres_url, "CREATE SEQUENCE s")
    assert "read-only" in refusal(postgres_url, queries={"stations": "SELECT nextval('s')"})


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT {} FROM n"


def test_an_endless_query_times_out(url):
    queries = {"stations": ENDLESS.format("max(i)")}
    assert "did not answer within 0.1 s" in refusal(url, queries=queries, timeout=0.1)


def test_endless_rows_stop_at_the_limit(url, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 5000)
    assert "more than 5,000 rows" in refusal(url, queries={"stations": ENDLESS.format("i")})


def test_a_missing_sqlite_file_is_not_created(sqlite_url, tmp_path):
    assert "no database file" in refusal(sqlite_url)
    assert not list(tmp_path.iterdir())


def test_a_sqlite_file_by_its_path(sqlite_url, tmp_path):
    execute(sqlite_url, PLANT)
    assert len(workloads((tmp_path / "plant.db").rename(tmp_path / "50%25 #1.dat"))) == 2


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\files\plant\50% #1.db", "file:////files/plant/50%25%20%231.db"),
        (r"C:\plant\é.db", "file:///C:/plant/%C3%A9.db"),
    ],
)
def test_the_uri_of_a_windows_path_has_no_host(path, uri):
    assert sqlite_uri(PureWindowsPath(path)) == uri


@pytest.mark.skipif(sys.platform == "win32", reason="//tmp/x stands in for a share")
def test_a_sqlite_file_on_a_share(sqlite_url, tmp_path):
    execute(sqlite_url, PLANT)
    share = PureWindowsPath(f"/{tmp_path}/plant.db")
    with pytest.raises(sqlite3.OperationalError, match="invalid uri authority"):
        sqlite3.connect(share.as_uri(), uri=True)
    with closing(sqlite3.connect(sqlite_uri(share), uri=True)) as database:
        assert database.execute("SELECT station FROM stations").fetchall() == [("S1",)]
    assert len(workloads(f"sqlite:///{share.as_posix()}")) == 2


@pytest.mark.parametrize(
    ("database", "path"),
    [
        ("file:a.db", "a.db"),
        ("file:///C:/a.db", "C:/a.db"),
        ("file://localhost/data/a.db", "/data/a.db"),
        ("file://files/plant/a.db", "//files/plant/a.db"),
        ("file:////files/plant/a.db", "//files/plant/a.db"),
    ],
)
def test_the_path_in_a_file_uri(database, path):
    assert sqlite_path(database) == Path(path)


def test_postgres_needs_no_driver_in_its_url(postgres_url):
    execute(postgres_url, PLANT)
    assert len(workloads(postgres_url.replace("+psycopg", ""))) == 2


def test_a_database_with_none_of_the_tables(postgres_url):
    assert "[source.queries]" in refusal(postgres_url)


def test_grids_from_two_places_make_one_plant(sqlite_url, tmp_path):
    execute(sqlite_url, PLANT + "DROP TABLE stations")
    (tmp_path / "stations.csv").write_text("Station,Cycle time\nS1,6\n")
    sources = sqlite_url, tmp_path / "stations.csv"
    grids = [grid for each in sources for grid in gather(each, PLANT_TABLES, ReadOptions()).grids]
    plant = plant_from(Gathered(grids), timezone="UTC").plant
    assert (plant.stations[0].cycle_time, len(plant.work_orders)) == (360, 2)


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("postgresql://me:hunter2@{}/erp", "cannot be opened"),
        ("postgres://me@{}/erp?password=hunter2", "cannot be opened"),
        ("postgresql://me:x@{}/hunter2@erp", "%40"),
        ("postgresql://me:x@{}?hunter2@erp/erp", "%40"),
        ("postgresql:/me:hunter2@{}/erp", "not a database URL"),
        ("nosuch://me:hunter2@{}/erp", 'no kind of database "nosuch"'),
        ("mysql+pymysql://me:hunter2@{}/erp", "taktline[mysql]"),
        ("sqlite://{}/share/plant.db", "Windows share"),
    ],
)
def test_failing_to_connect_is_one_line_with_no_password(form, said, reserved_port, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymysql", None)
    url = form.format(f"127.0.0.1:{reserved_port.getsockname()[1]}")
    assert said in refusal(url)
    with pytest.raises(InputError) as caught:
        read_database(url, PLANT_TABLES, ReadOptions(), [])
    assert caught.value.__context__ is None
    assert "hunter2" not in "".join(traceback.format_exception(caught.value)) + repr(read(url))


def test_a_password_is_in_no_log_or_result(postgres_url, caplog):
    execute(postgres_url, PLANT)
    caplog.set_level("DEBUG")
    caplog.set_level("DEBUG", "sqlalchemy")
    reading = read(make_url(postgres_url).set(password="hunter2").render_as_string(False))
    assert reading.plant
    assert "hunter2" not in caplog.text + repr(reading)


@pytest.mark.parametrize(
    ("url", "safe"),
    [
        (
            "postgresql://me@erp:5432/a?sslmode=require",
            "postgresql://me@erp:5432/a?sslmode=require",
        ),
        ("postgresql://me:p@s/s?#:@erp/a", "postgresql://me:***@erp/a"),
        ("postgresql://erp/a?password=x&y", "postgresql://erp/a?password=***"),
        ("postgresql://erp:1/a?password=x@y", "postgresql://erp:***"),
        ("mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Dx", "mssql+pyodbc:///?odbc_connect=***"),
        ("jdbc:sqlserver://erp;Password=x", "jdbc:sqlserver://erp;Password=***"),
        ("sqlite:///C:/a@b/plant.db", "sqlite:///C:/a@b/plant.db"),
    ],
)
def test_safe_url(url, safe):
    assert is_url(url)
    assert safe_url(url) == safe


def test_a_driver_that_repeats_a_password():
    assert without_secrets("no a@b", "mysql://me:a%40b@erp") == "no ***"
    assert without_secrets("no a;b", "mssql:///?odbc_connect=PWD%3D%7Ba%3Bb%7D") == "no ***"


@pytest.mark.parametrize("path", ["C://plant.xlsx", r"C:\a.db", r"\\host\a", "sqlite.db", Path()])
def test_a_path_is_no_url(path):
    assert not is_url(path)


@pytest.mark.parametrize("url", ["sqlite:////a.db", "sqlite:///C:/a.db", "postgresql:///plant"])
def test_only_relative_sqlite_paths_are_anchored(url, tmp_path):
    assert anchored(url, tmp_path) == url
