"""One read-only transaction with time-outs, as far as each kind of database offers them."""

import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import NoSuchModuleError

from taktline.connector.sources.limits import RefusalError
from taktline.connector.sources.sql import mysql
from taktline.connector.sources.sql.address import parse_url
from taktline.connector.sources.sql.url import SQLITE_PATHS, SQLITE_SHARES, sqlite_path, sqlite_uri

_PACKAGES = {
    "psycopg": '"taktline[postgres]"',
    "psycopg2": "psycopg2-binary",
    "pymysql": '"taktline[mysql]"',
    "mysqldb": "mysqlclient",
    "mysqlconnector": "mysql-connector-python",
    "mariadbconnector": "mariadb",
}
_TIMEOUT_ARGUMENTS = {
    "psycopg": ("connect_timeout", "keepalives_idle"),
    "psycopg2": ("connect_timeout", "keepalives_idle"),
    "pg8000": ("timeout",),
    "mysqldb": ("connect_timeout", "read_timeout"),
    "pymysql": ("connect_timeout", "read_timeout"),
    "mariadbconnector": ("connect_timeout", "read_timeout"),
    "mysqlconnector": ("connection_timeout",),
    "pyodbc": ("timeout",),
    "pymssql": ("login_timeout", "timeout"),
    "oracledb": ("tcp_connect_timeout",),
}
_URL_FORM = "Write it as postgresql://user:password@host/database, with an @ in a password as %40."
_STEPS_BETWEEN_CHECKS = 10_000
_LONGEST_TIMEOUT = 32_000  # Seconds; the most that every driver and TCP stack takes.


class Snapshot:
    """A connection whose queries all see one state of the database."""

    def __init__(self, connection: Connection, timeout: float) -> None:
        self.connection, self._timeout = connection, timeout
        self.start_clock()

    def start_clock(self) -> None:
        """Give the next query its full time."""
        self._deadline = time.monotonic() + self._timeout

    def is_late(self) -> bool:
        """Whether the current query has used up its time."""
        return time.monotonic() >= self._deadline


@contextmanager
def open_snapshot(url: str, timeout: float) -> Iterator[Snapshot]:
    """Nothing is ever committed. Raises RefusalError, or whatever the driver raises."""
    timeout = min(timeout, _LONGEST_TIMEOUT)
    if (address := parse_url(url)) is None:
        raise RefusalError("This is not a database URL.", _URL_FORM)
    with _engine(address, timeout).connect() as connection:
        snapshot = Snapshot(connection, timeout)
        _begin(snapshot, timeout)
        yield snapshot


def _engine(url: URL, timeout: float) -> Engine:
    try:
        driver = url.get_driver_name()
    except NoSuchModuleError:
        message = f'There is no kind of database "{url.drivername}".'
        remedy = "Use postgresql, sqlite, mssql, oracle or mysql, or install its dialect."
        raise RefusalError(message, remedy) from None
    if url.get_backend_name() == "sqlite":
        address = sqlite_uri(_sqlite_file(url)) + "?mode=ro"
        return create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(address, timeout, isolation_level=None, uri=True),
            poolclass=NullPool,
        )
    names = [name for name in _TIMEOUT_ARGUMENTS.get(driver, ()) if name not in url.query]
    try:
        return create_engine(
            url, connect_args=dict.fromkeys(names, math.ceil(timeout)), poolclass=NullPool
        )
    except ImportError:
        message = f"The database driver {driver} is not installed, or cannot be loaded."
        raise RefusalError(message, f"Run: pip install {_PACKAGES.get(driver, driver)}") from None


def _sqlite_file(url: URL) -> Path:
    if url.host:
        raise RefusalError("A SQLite URL has no host.", f"{SQLITE_PATHS} {SQLITE_SHARES}")
    file = sqlite_path(url.database or "")
    if not file.is_file():
        remedy = f"Check the path. {SQLITE_PATHS}"
        raise RefusalError(f'There is no database file "{file.resolve()}".', remedy)
    return file.resolve()


def _begin(snapshot: Snapshot, timeout: float) -> None:
    connection = snapshot.connection
    driver: Any = connection.connection.dbapi_connection
    run, milliseconds = connection.exec_driver_sql, math.ceil(timeout * 1000)
    match connection.dialect.name:
        case "sqlite":
            driver.set_progress_handler(snapshot.is_late, _STEPS_BETWEEN_CHECKS)
            run("PRAGMA query_only = ON")
            run("BEGIN")  # The driver begins no transaction for a SELECT.
        case "postgresql":
            run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            run(f"SET LOCAL statement_timeout = {milliseconds}")
        case "mysql" | "mariadb":
            mysql.begin(connection, timeout)
        case "oracle":
            driver.call_timeout = milliseconds
            run("SET TRANSACTION READ ONLY")
        case "mssql":
            if connection.dialect.driver == "pyodbc":
                driver.timeout = math.ceil(timeout)
            state = "SELECT snapshot_isolation_state FROM sys.databases WHERE name = DB_NAME()"
            level = "SNAPSHOT" if run(state).scalar() == 1 else "SERIALIZABLE"
            connection.rollback()
            connection.execution_options(isolation_level=level)
