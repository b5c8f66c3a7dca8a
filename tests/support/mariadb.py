"""A real MariaDB on a socket in a temporary folder, if its server is installed."""

import getpass
import itertools
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from tests.support.postgres import execute

REQUIRED = "TAKTLINE_TEST_REQUIRE_MARIADB"
ZONE = "EST5EDT,M3.2.0,M11.1.0"  # New York's clock, which is no test plant's.
_numbers = itertools.count(1)


@pytest.fixture(scope="session")
def mariadb_server():
    """The form of its URLs, with {} for the database."""
    program = shutil.which("mariadbd") or shutil.which("mariadbd", path="/usr/sbin")
    if not program:
        stop = pytest.fail if os.environ.get(REQUIRED) else pytest.skip
        stop("no mariadbd: install mariadb-server-core to test MariaDB as a source")
    # Not under pytest's own folder, whose path may be too long for a socket.
    with tempfile.TemporaryDirectory(prefix="taktline-mariadb-") as folder:
        socket, log = Path(folder, "socket"), Path(folder, "log")
        # With no accounts and no network it needs no system tables, and starts in a moment.
        command = [
            *(program, "--no-defaults", "--skip-grant-tables", "--skip-networking"),
            *(f"--datadir={folder}", f"--tmpdir={folder}", f"--secure-file-priv={folder}"),
            *(f"--socket={socket}", f"--log-error={log}.err", f"--user={getpass.getuser()}"),
            *("--innodb-log-file-size=4M", "--innodb-flush-log-at-trx-commit=0"),
            "--character-set-server=utf8mb4",
        ]
        with subprocess.Popen(command, env=os.environ | {"TZ": ZONE}) as server:
            try:
                deadline = time.monotonic() + 120
                while "ready for connections" not in (said := _text(log.with_suffix(".err"))):
                    if server.poll() is not None or time.monotonic() > deadline:
                        pytest.fail(f"MariaDB did not start:\n{said}")
                    time.sleep(0.02)
                yield f"mysql+pymysql://root@localhost/{{}}?unix_socket={socket}"
            finally:
                server.kill()


@pytest.fixture
def mariadb_url(mariadb_server):
    """The URL of a fresh, empty database."""
    name = f"test_{next(_numbers)}"
    execute(mariadb_server.format(""), f"CREATE DATABASE {name}")
    return mariadb_server.format(name)


def _text(file):
    return file.read_text() if file.exists() else ""
