"""Connections and transactions, and their failures in one line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.util import asbool

from taktline.connector.sources.sql.address import POSTGRES, parse_url
from taktline.connector.sources.sql.url import (
    SQLITE_PATHS,
    SQLITE_SHARES,
    safe_url,
    sqlite_path,
    sqlite_uri,
    without_secrets,
)

_WRITE_LOCK = int.from_bytes(b"taktline")
_STATEMENT_TIMEOUTS = 20  # A statement may take this many times as long as a connection.
_URL_FORM = (
    "Write it as sqlite:///taktline.db or postgresql://user:password@host/database, "
    "with an @ in a password as %40."
)


class StoreError(Exception):
    """The store cannot be used. The message is one line, and holds no password."""


class Database:
    """SQLite or PostgreSQL. No connection outlives its transaction."""

    def __init__(self, url: str, timeout: float) -> None:
        self._url, self._timeout = url.strip(), timeout
        address = _parsed(self._url)
        is_file = address.get_backend_name() == "sqlite"
        self.file = Path(address.database or "") if is_file else None
        if is_file and asbool(address.query.get("uri")) and str(self.file).startswith("file:"):
            self.file = sqlite_path(address.database or "")
            address = address.set(database=sqlite_uri(self.file.absolute()))
        with self._explained():
            self._engine = self._new_engine(address)

    @property
    def is_missing(self) -> bool:
        """Whether this is a file that is not there. Raises StoreError if that cannot be seen."""
        with self._explained():
            return self.file is not None and not self.file.exists()

    def error(self, cause: str) -> StoreError:
        """An error that names this database."""
        return StoreError(f"The store {safe_url(self._url)} cannot be used: {cause.rstrip('.')}.")

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Connection]:
        """All or nothing, changes to tables included. Writers take turns; readers see one state."""
        # COPY bypasses SQLAlchemy, so the driver's own errors can arrive too.
        with self._explained(self._engine.dialect.loaded_dbapi.Error):
            if self.file:
                self.file.parent.mkdir(parents=True, exist_ok=True)
            with self._engine.begin() as connection:
                for statement in self._opening(write):
                    connection.exec_driver_sql(statement)
                yield connection

    def _opening(self, write: bool) -> list[str]:
        if self.file:
            return ["PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE" if write else "BEGIN"]
        # A writer has to see what the one it waited for has committed.
        level = "READ COMMITTED" if write else "REPEATABLE READ, READ ONLY"
        milliseconds = ceil(self._timeout * 1000)
        return [
            f"SET TRANSACTION ISOLATION LEVEL {level}",
            f"SET LOCAL lock_timeout = {milliseconds}",
            f"SET LOCAL statement_timeout = {milliseconds * _STATEMENT_TIMEOUTS}",
            *([f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"] if write else []),
        ]

    def _new_engine(self, address: URL) -> Engine:
        arguments: dict[str, float | None]
        if self.file:
            # Left to itself, the driver would create tables outside the transaction.
            arguments = {"timeout": self._timeout, "isolation_level": None}
        else:
            seconds = ceil(self._timeout)
            waits = {"connect_timeout": seconds, "keepalives_idle": seconds}
            arguments = {name: wait for name, wait in waits.items() if name not in address.query}
        try:
            return create_engine(address, connect_args=arguments, poolclass=NullPool)
        except ImportError:
            remedy = 'run pip install "taktline[postgres]"'
            if address.drivername != POSTGRES:
                remedy = f"begin the URL with postgresql:// and {remedy}"
            raise self.error(f"its driver is not installed; {remedy}") from None

    @contextmanager
    def _explained(self, *others: type[Exception]) -> Iterator[None]:
        failures: tuple[type[Exception], ...] = (SQLAlchemyError, OSError, OverflowError, *others)
        try:
            yield
        except failures as error:
            said = without_secrets(str(getattr(error, "orig", None) or error), self._url)
            cause = " ".join(said.strip().partition("\n")[0].split())
            if self.file and not os.access(self.file, os.W_OK):
                cause += f". Check store.url, and this account's right to the file: {SQLITE_PATHS}"
            raise self.error(cause) from None


def _parsed(text: str) -> URL:
    if (url := parse_url(text)) is None:
        raise StoreError(f"store.url is not a database URL. {_URL_FORM}")
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise StoreError(f"store.url must name SQLite or PostgreSQL. {_URL_FORM}")
    if url.get_backend_name() == "sqlite" and url.host:
        raise StoreError(f"store.url has a host, which SQLite has not. {SQLITE_SHARES}")
    if url.get_backend_name() == "sqlite" and url.database in (None, "", ":memory:"):
        raise StoreError(f"store.url names no file. {_URL_FORM}")
    return url
