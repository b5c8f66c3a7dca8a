"""Actuals in Work orders, and per cents, from night to night."""

import sqlite3
from contextlib import closing

import pytest

import taktline
from tests.support.nights import STATIONS, Site, monday
from tests.support.quick_runs import quicken

HEAD = "Work order,Workload,Actual start,Actual finish,% Complete\n"
A = "A,4,2027-01-04 08:00,2027-01-04 09:00,100%\n"


def orders(first=A, per_cent="25%"):
    return f"{HEAD}{first}B,8,2027-01-04 09:00,,{per_cent}\nC,1,,,0%\n"


def save(path, text):
    with closing(sqlite3.connect(path)) as database, database:
        for name, table in (("stations", STATIONS), ("work_orders", text)):
            head, *rows = (line.split(",") for line in table.splitlines())
            database.execute(f"drop table if exists {name}")
            database.execute(f"create table {name} ({','.join(f'[{each}]' for each in head)})")
            database.executemany(f"insert into {name} values ({','.join('?' * len(head))})", rows)


def standing(station):
    return {e.work_order: (e.state, e.end) for e in station.work_orders if e.state != "planned"}


@pytest.fixture(params=["plan", pytest.param("service", marks=pytest.mark.slow)])
def night(request, tmp_path, monkeypatch):
    """Plans from these work orders, in a file or a database, after the night before."""
    quicken(monkeypatch)
    site, plans = Site(tmp_path), [None]

    def night(text, hour, is_sql=False):
        site.drop("work_orders.csv", text)
        source = site.inbox
        if is_sql:
            save(tmp_path / "erp.db", text)
            source = f"sqlite:///{tmp_path / 'erp.db'}"
            site.source = {"url": source}
        if request.param == "service":
            assert site.run(monday(hour)).outcome != "failed"
            return standing(site.station)
        plant = taktline.read_plant(source, timezone="UTC")
        plans.append(taktline.plan(plant, previous=plans[-1], as_of=monday(hour), time_limit=5))
        return standing(plans[-1].stations[0])

    return night


def test_a_per_cent_counts_from_when_it_was_first_read(night):
    first = {"A": ("finished", 60), "B": ("started", 120 + 360)}
    assert night(orders(), 10) == first
    assert night(orders(), 11) == first
    assert night(orders(per_cent="50%"), 13)["B"] == ("started", 300 + 240)


@pytest.mark.filterwarnings("ignore:.*now withdrawn")
def test_a_database_withdraws_an_actual_that_it_has_cleared(night):
    assert night(orders(), 10, is_sql=True)["A"] == ("finished", 60)
    assert night(orders("A,4,,,0%\n"), 11, is_sql=True) == {"B": ("started", 480)}
