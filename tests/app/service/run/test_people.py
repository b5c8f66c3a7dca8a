"""Nights of the service in which people fall ill, are lent and work overtime."""

from datetime import UTC, datetime

import pytest

from taktline.connector.output.results import read_plan
from taktline.service.execution import planning
from taktline.service.execution.jobs import Failure
from taktline.service.run import runner
from tests.support.nights import EVE, Site
from tests.support.postgres import execute
from tests.support.quick_runs import quicken

PEOPLE = "Operator,Profile,Station,From,Until\nAl,Fitter,S1,,\nBo,Fitter,S1,,\nCy,Fitter,S2,,\n"


def jan(day, hour=2):
    return datetime(2027, 1, day, hour, tzinfo=UTC)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """From Monday 4 to Monday 11, with twelve days' work for two at S1 and two days' at S2."""
    quicken(monkeypatch)
    site = Site(tmp_path)
    stations = "S1,48,2027-01-04,listed\nS2,48,2027-01-04,listed\n"
    orders = [f"W{n},{'S1' if n < 12 else 'S2'},8,Fitter\n" for n in range(14)]
    site.drop("stations.csv", f"Station,Cycle time,Start,Team\n{stations}")
    site.drop("work_orders.csv", "".join(["Work order,Station,Workload,Profiles\n", *orders]))
    site.drop("operators.csv", PEOPLE)
    return site


def days_of(site, person, station="S1"):
    """By the store, which must agree with the plan."""
    query = "SELECT station, operator, starts_at FROM taktline_current_assignments"
    stored = [int(r[2][8:10]) for r in execute(site.store_url, query) if r[:2] == (station, person)]
    [plan] = [e for e in read_plan(site.latest / "plan.json").stations if e.station == station]
    own = [e for e in plan.work_orders if person in {seat.operator for seat in e.people}]
    assert sorted(stored) == sorted(each.starts_at.day for each in own)
    return sorted(stored)


@pytest.mark.slow
def test_an_absence_makes_it_late_and_a_loan_and_a_saturday_bring_it_back(site):
    assert site.run().outcome == "done"
    cycle = site.station.cycle, site.station.ends_at
    assert site.status["people_needed"] == {"S1": 2, "S2": 1}

    site.drop("absences.csv", "Operator,From,Until\nAl,2027-01-05,2027-01-07\n")
    assert site.run(jan(5)).outcome == "incomplete"
    assert (site.station.status, site.station.replan.overrun) == ("late", 960)
    assert not {5, 6, 7} & {*days_of(site, "Al")}

    site.drop("operators.csv", f"{PEOPLE}Cy,Fitter,S1,2027-01-07,2027-01-07\n")
    site.run(jan(5))  # The same time, so only the new table can change the plan.
    assert (days_of(site, "Cy"), site.station.replan.overrun) == ([7], 480)
    assert 7 not in days_of(site, "Cy", "S2")

    site.drop("shifts.csv", "Shift,Start,End,Date\nDay,08:00,16:00,\nSat,08:00,16:00,2027-01-09\n")
    for night in (6, 8, 9, 10, 11):
        assert site.run(jan(night)).outcome == "done"
        assert (site.station.cycle, site.station.ends_at) == cycle
        assert night == 6 or site.station.replan.changes == ()
    assert days_of(site, "Al") == [4, 8, 9, 11]
    assert (days_of(site, "Bo"), days_of(site, "Cy")) == ([4, 5, 6, 7, 8, 9, 11], [7])


@pytest.mark.slow
def test_a_shortage_is_told_everywhere_until_somebody_is_found(site):
    site.drop("stations.csv", "Station,Cycle time,Start\nS1,32,2027-01-04\nS2,48,2027-01-04\n")
    record = site.run()
    [shortage] = site.status["shortages"]
    assert (shortage["station"], shortage["people"], record.outcome) == ("S1", 1, "done")
    assert any("S1 needs 3 people" in e and "1 more Fitter" in e for e in record.messages)
    assert "People are missing at S1" in (site.latest / "report.html").read_text()
    site.drop("operators.csv", f"{PEOPLE}Di,Fitter,S1,,\n")
    assert (site.run(EVE).messages, site.status["shortages"]) == ((), [])
    assert "People are missing" not in (site.latest / "report.html").read_text()


@pytest.mark.slow
def test_the_settings_choose_the_goal(site, monkeypatch):
    monkeypatch.setenv("TAKTLINE_SOLVER__GOAL", "earliest-finish")
    assert site.run().outcome == "done"
    query = "SELECT goal, finish_minutes FROM taktline_current_stations WHERE station = 'S2'"
    assert execute(site.store_url, query) == [("earliest finish", 960)]


@pytest.mark.slow
def test_a_stale_plan_keeps_its_names_and_dates_while_people_and_overtime_change(site, monkeypatch):
    site.run()
    published = [(e.starts_at, e.people) for e in site.station.work_orders]
    site.drop("operators.csv", PEOPLE.replace("Al", "Di"))
    site.drop("shifts.csv", "Shift,Start,End,Date\nDay,08:00,16:00,\nSat,08:00,16:00,2027-01-09\n")
    with monkeypatch.context() as patch:
        patch.setattr(runner, "plan_in_children", planning.plan_in_children)
        patch.setattr(planning, "run_jobs", lambda jobs, *_: [Failure("it crashed")] * len(jobs))
        for night in (5, 6):
            assert site.run(jan(night)).outcome == "incomplete"
            assert site.station.stale_since == jan(5)
            assert [(e.starts_at, e.people) for e in site.station.work_orders] == published
    assert site.run(jan(7)).outcome == "done"
    assert days_of(site, "Al") == [4, 5, 6]
