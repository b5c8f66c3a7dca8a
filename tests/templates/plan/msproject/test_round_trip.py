"""`plan.xml` read back by our own reader."""

from datetime import date

import pytest

import taktline
from taktline.model.calendar import Holiday
from taktline.templates.plan.msproject.project import project_xml
from tests.support.project_plans import TWO_SHIFTS, easter, link, random_dated_plan
from tests.support.stations import order, solved, station

CURE = {"crew": 0, "clock": "elapsed"}
pytestmark = pytest.mark.filterwarnings("ignore:.*plan.xml")  # What the reader leaves out.


@pytest.fixture
def read_back(tmp_path):
    def read(plant, plan):
        (tmp_path / "plan.xml").write_bytes(project_xml(plant, plan))
        return taktline.read_plant(tmp_path / "plan.xml", timezone=plant.timezone)

    return read


def hours(plant):
    timeline = plant.timeline(plant.stations[0].name)
    return [timeline.start_at(minute) for minute in range(0, 3600, 30)]


def dates(plan):
    return {o.work_order: (o.starts_at, o.ends_at) for o in plan.stations[0].work_orders}


def test_work_links_calendar_and_cycle_come_back(read_back):
    plant, plan = easter()
    back = read_back(plant, plan)
    assert [(each.name, each.cycle_time) for each in back.stations] == [("S1", 3600)]
    assert set(back.constraints) == set(plant.constraints)
    assert hours(back) == hours(plant)
    # The cure is an hour longer on the wall clock, which goes forward meanwhile.
    assert {o.name: (o.designation, o.duration, o.clock) for o in back.work_orders} == {
        o.name: (o.designation, o.duration + 60 * (o.name == "Cure"), o.clock)
        for o in plant.work_orders
    }
    assert back.work_order["Rivet"].also_needs == {"Inspector": 1}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_links_and_hours_come_back(read_back, seed):
    plant, plan = random_dated_plan(seed)
    back = read_back(plant, plan)
    assert hours(back) == hours(plant)
    expected = [plant.in_minutes(rule) for rule in plant.constraints]
    assert {(r.first, r.second): (r.type, r.lag, r.percent) for r in back.constraints} == {
        (r.first, r.second): (r.type, r.lag, r.percent) for r in expected
    }


@pytest.mark.slow
def test_planning_it_again_gives_the_same_dates(read_back):
    plant = station(
        order("Fit", 3400),
        order("Wire", 600, crew=2),
        order("Seal", 300),
        order("Cure", 1440, **CURE),
        order("Paint", 120, crew=2),
        cycle=3840,
        constraints=[
            link("Fit", "Wire", "start-start", percent=50),
            link("Fit", "Seal"),
            link("Seal", "Cure"),
            link("Cure", "Paint", lag=120, clock="elapsed"),
        ],
        shifts=TWO_SHIFTS,
        holidays=[Holiday(day=date(2027, 1, 6))],
    )
    plan = solved(plant)
    assert dates(plan)["Cure"][1].date() == date(2027, 1, 9)  # A Saturday.
    assert dates(solved(read_back(plant, plan))) == dates(plan)
