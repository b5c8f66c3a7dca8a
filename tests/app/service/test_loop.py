import threading
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from taktline.model.results.run import RunRecord
from taktline.service.loop import Service, serve
from taktline.service.run import runner
from taktline.settings import Settings

ORDERS = "Work order,Station,Workload\nA,S1,1\n"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A service on a clock of our own, whose runs are only noted."""
    site = SimpleNamespace(runs=[], during=lambda: None, inbox=tmp_path / "inbox")
    site.inbox.mkdir()

    def run_once(settings, *, as_of, trigger, stop):
        site.during()
        site.runs.append((f"{site.now.astimezone(site.zone):%d %H:%M%z}", trigger))
        times = dict.fromkeys(("started_at", "finished_at", "as_of"), site.now)
        return RunRecord(id="1", trigger=trigger, outcome="done", **times)

    def start(when, hours_since_run=0, zone="Europe/Paris", **schedule):
        site.zone = ZoneInfo(zone)
        site.now = datetime.fromisoformat(when).replace(tzinfo=site.zone).astimezone(UTC)
        last = None
        if hours_since_run is not None:
            last = SimpleNamespace(started_at=site.now - timedelta(hours=hours_since_run))
        monkeypatch.setattr(runner, "last_finished", lambda _: last)
        source = {"inbox": site.inbox, "settle_seconds": 0, "poll_seconds": 0.01}
        site.settings = Settings(timezone=zone, source=source, schedule=schedule)
        site.service = Service(site.settings, zone, threading.Event(), lambda: site.now)

    def pass_hours(hours):
        for _ in range(hours * 6):
            site.now += timedelta(minutes=10)
            site.service.tick()

    def drop_plant():
        (site.inbox / "stations.csv").write_text("Station,Cycle time\nS1,8\n")
        (site.inbox / "work_orders.csv").write_text(ORDERS)

    monkeypatch.setattr(runner, "run_once", run_once)
    site.start, site.pass_hours, site.drop_plant = start, pass_hours, drop_plant
    return site


@pytest.mark.parametrize(
    ("zone", "at", "noon", "expected"),
    [
        ("Europe/Paris", "2:30", "2027-03-26", ["27 02:30+0100", "28 03:30+0200", "29 02:30+0200"]),
        ("Europe/Paris", "2:30", "2027-10-29", ["30 02:30+0200", "31 02:30+0200", "01 02:30+0100"]),
        (
            "America/Havana",
            "0:00",
            "2027-03-12",
            ["13 00:00-0500", "14 01:00-0400", "15 00:00-0400"],
        ),
    ],
)
def test_one_run_a_night_across_a_clock_change(site, zone, at, noon, expected):
    site.start(f"{noon} 12:00", zone=zone, at=at)
    site.pass_hours(72)
    assert site.runs == [(each, "schedule") for each in expected]


@pytest.mark.parametrize(("hours", "runs"), [(9, 0), (11, 1), (200, 1), (None, 1), (-500, 0)])
def test_missed_nights_are_caught_up_with_one_run(site, hours, runs):
    site.start("2027-01-05 12:00", hours)
    site.pass_hours(15)
    assert [trigger for _, trigger in site.runs] == ["catch-up"] * runs + ["schedule"]


def test_a_clock_set_back_does_not_repeat_the_night(site):
    site.start("2027-01-05 01:00")
    site.pass_hours(2)
    site.now -= timedelta(hours=2)
    site.pass_hours(3)
    assert len(site.runs) == 1


def test_an_error_neither_ends_the_service_nor_loops_it(site, caplog):
    site.start("2027-01-05 12:00")
    site.during = lambda: 1 / 0
    site.pass_hours(48)
    assert caplog.text.count("The run broke off") == 2


def test_a_night_waits_for_another_run_to_end(site):
    def busy():
        if site.now.astimezone(site.zone).hour < 3:
            raise runner.BusyError

    site.start("2027-01-05 01:00")
    site.during = busy
    site.pass_hours(5)
    assert site.runs == [("05 03:00+0100", "catch-up")]


@pytest.mark.parametrize("plan_on_drop", [True, False])
def test_only_a_good_drop_is_planned_and_only_if_asked(site, plan_on_drop):
    site.start("2027-01-05 12:00", plan_on_drop=plan_on_drop)
    (site.inbox / "work_orders.csv").write_text(ORDERS + "B,S1,soon\n")
    site.service.poll()
    site.pass_hours(1)
    assert site.runs == []
    site.drop_plant()
    site.service.poll()
    site.pass_hours(15)
    assert [trigger for _, trigger in site.runs] == ["drop"] * plan_on_drop + ["schedule"]


def test_a_file_is_answered_while_a_run_is_under_way(site):
    stop, findings = threading.Event(), site.inbox / "work_orders.csv.findings.txt"

    def long_run():
        site.drop_plant()
        for _ in range(2000):
            if findings.exists() or stop.wait(0.01):
                break
        site.was_answered = findings.exists()
        stop.set()

    site.start("2027-01-05 12:00", None)
    site.during = long_run
    serve(site.settings, "Europe/Paris", stop)
    assert site.was_answered
