"""The server keeps New York's time, and the plant that of Paris."""

import time as clock
from datetime import UTC, datetime, time, timedelta

import pytest
from sqlalchemy.exc import DBAPIError

from taktline.connector.plant.reading import read_plant
from taktline.connector.sources import limits
from taktline.connector.sources.options import ReadOptions
from taktline.connector.sources.sql.reader import read_database
from taktline.connector.sources.sql.snapshot import open_snapshot
from taktline.model.schema.plant import PLANT_TABLES
from tests.support.postgres import execute

PLANT = """
CREATE TABLE stations (station TEXT, cycle_time TIME, start TIMESTAMP NULL, local DATETIME);
SET time_zone = '+00:00';
INSERT INTO stations VALUES ('S1', '26:00', '2027-01-04 07:00', '2027-01-04 07:00');
CREATE TABLE work_orders (work_order TEXT, station TEXT, workload DECIMAL(6, 2));
INSERT INTO work_orders VALUES ('0010', 'S1', 1.5), ('Tür', 'S1', 2);
"""
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"


@pytest.fixture
def url(mariadb_url):
    execute(mariadb_url, PLANT)
    return mariadb_url


def read(url, timeout=60, **queries):
    options = ReadOptions(queries=queries, timeout=timeout)
    return read_plant(url, timezone="Europe/Paris", options=options)


def refusal(url, **more):
    [error] = [str(each) for each in read(url, **more).findings if each.severity == "error"]
    return error


def first_column(url, query):
    findings = []
    grids = read_database(url, PLANT_TABLES, ReadOptions(queries={"stations": query}), findings)
    [grid] = [each for each in grids if each.name == "stations"]
    return [row.cells[0] for row in grid.rows[1:]], findings


@pytest.mark.parametrize("scheme", ["mysql+pymysql", "mysql", "mariadb"])
def test_tables_and_types(url, scheme):
    shifts = "SELECT 'Day' shift, 'Mon-Fri' days, TIME '06:00' start, TIME '14:00' end"
    plant = read(url.replace("mysql+pymysql", scheme), shifts=shifts).plant
    assert {each.name: each.workload for each in plant.work_orders} == {"0010": 90, "Tür": 120}
    assert (plant.stations[0].cycle_time, plant.shifts[0].start) == (26 * 60, time(6))


@pytest.mark.parametrize(
    "query",
    [
        "TRUNCATE work_orders",
        "SELECT 1; TRUNCATE work_orders",
        "SET STATEMENT tx_read_only = 0 FOR TRUNCATE work_orders",
        "SELECT * FROM work_orders INTO OUTFILE 'copy.txt'",
    ],
)
def test_a_query_cannot_write(url, query):
    assert "only reads" in refusal(url, work_orders=query)
    assert execute(url, "SELECT count(*) FROM work_orders") == [(2,)]


@pytest.mark.parametrize("statement", ["TRUNCATE work_orders", "DROP TABLE work_orders"])
def test_the_session_itself_cannot_write(url, statement):
    with open_snapshot(url, 60) as snapshot, pytest.raises(DBAPIError, match="READ ONLY"):
        snapshot.connection.exec_driver_sql(statement)


def test_a_write_after_the_snapshot_began_is_not_seen(url):
    with open_snapshot(url, 60) as snapshot:
        execute(url, "DELETE FROM work_orders")
        assert len(snapshot.connection.exec_driver_sql("SELECT * FROM work_orders").all()) == 2


@pytest.mark.parametrize("session", ["", "&init_command=SET time_zone='-03:30'"])
def test_a_timestamp_is_an_instant_and_a_datetime_is_the_plants_time(url, session):
    def start(**queries):
        return read(url + session, **queries).plant.stations[0].start

    assert start() == datetime(2027, 1, 4, 7, tzinfo=UTC)
    local = "SELECT station, cycle_time, local AS start FROM stations"
    assert start(stations=local) == datetime(2027, 1, 4, 7)


def test_a_query_still_reckons_in_the_servers_zone(url):
    assert first_column(url, "SELECT CAST(start AS DATETIME) FROM stations")[0] == [
        datetime(2027, 1, 4, 2)
    ]


def test_timestamps_through_both_clock_changes(url):
    changes = datetime(2027, 3, 14, 7, tzinfo=UTC), datetime(2027, 11, 7, 6, tzinfo=UTC)
    instants = [each + timedelta(minutes=23 * n) for each in changes for n in range(-200, 200)]
    values = ", ".join(f"('{each:%Y-%m-%d %H:%M}')" for each in instants)
    script = "CREATE TABLE log (at TIMESTAMP NULL);\nSET time_zone = '+00:00';\n"
    execute(url, f"{script}INSERT INTO log VALUES {values}, (NULL)")
    assert first_column(url, "SELECT * FROM log") == (instants, [])
    spring = "SELECT * FROM log WHERE at < '2027-06-01'"
    assert first_column(url, spring) == (instants[:400], [])
    # These rows depend on the session's zone, so a second reading settles nothing.
    found, [doubt] = first_column(url, "SELECT * FROM log WHERE at LIKE '2027-11-07 01:23%'")
    assert found == [datetime(2027, 11, 7, 5, 23, tzinfo=UTC)]
    assert (doubt.severity, "2027-11-07 01:23 twice" in doubt.message) == ("warning", True)


@pytest.mark.slow
def test_a_query_that_timed_out_ends_on_the_server_too(url):
    assert "did not answer within 0.2 s" in refusal(url, timeout=0.2, stations=ENDLESS)
    running = "SELECT info FROM information_schema.processlist WHERE info LIKE 'WITH%'"
    for _ in range(200):
        if not execute(url, running):
            break
        clock.sleep(0.05)
    assert execute(url, running) == []


def test_endless_rows_stop_at_the_limit(url, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 5000)
    assert "more than 5,000 rows" in refusal(url, stations="SELECT * FROM seq_1_to_9999999999")


def test_the_servers_own_limits_cut_nothing_short(url):
    url += "&init_command=SET sql_select_limit=1, group_concat_max_len=4"
    assert first_column(url, "SELECT GROUP_CONCAT('abc') FROM work_orders")[0] == ["abc,abc"]
    deep = ENDLESS.replace("FROM n)", "FROM n WHERE i < 1500)").replace("max(i)", "i")
    assert len(first_column(url, deep)[0]) == 1500
