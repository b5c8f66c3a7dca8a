"""A small ERP database for a site of `nights`."""

import sqlite3
from contextlib import closing


def erp_of(site):
    """Make it the site's source, and return a function that runs SQL on it."""

    def execute(script):
        with closing(sqlite3.connect(site.root / "erp.db")) as database:
            database.executescript(script)

    execute("""
        CREATE TABLE stations (station, cycle_time, start);
        CREATE TABLE work_orders (work_order, station, workload);
        CREATE TABLE actuals (work_order, actual_start, actual_end);
        INSERT INTO stations VALUES ('S1', 16, '2027-01-04');
        INSERT INTO work_orders VALUES ('A', 'S1', 2), ('X', 'S1', 3);
    """)
    site.source["url"] = f"sqlite:///{site.root / 'erp.db'}"
    return execute
