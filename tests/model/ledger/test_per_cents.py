"""A per cent complete leaves the rest of the standard time of the crew that does the work."""

from datetime import UTC, date, datetime

import pytest

import taktline
from taktline.model.ledger.combining import combine
from taktline.model.ledger.entries import Entry, Ledger
from taktline.model.ledger.state import derive
from taktline.model.plant import Plant
from taktline.model.tables import Actual, Serial, Station, WorkOrder

# Only a crew of two ends the 16 h of A within the cycle.
PLANT = Plant(
    stations=[Station(name="S1", cycle_time=480, start=date(2027, 1, 4))],
    work_orders=[WorkOrder(name="A", stations=["S1"], workload=960, max_operators=2)],
)


def at(hour, day=4):
    return datetime(2027, 1, day, hour, tzinfo=UTC)


def ledger_of(*said):
    return Ledger(
        Entry(id=str(when), origin="x", made_at=when, reports=[row], is_one_off=True)
        for when, row in said
    )


def begun(**fields):
    return Actual(work_order="A", start=at(8), **fields)


def test_it_is_of_the_crews_time_and_the_verifier_holds_a_plan_to_it():
    first = taktline.plan(PLANT, 5, as_of=at(0))
    plant = PLANT.replace(actuals=[begun(complete=75)])
    plan = taktline.plan(plant, 5, previous=first, as_of=at(10))
    [entry] = plan.stations[0].work_orders
    assert (entry.operators, entry.end) == (2, 120 + 480 // 4)
    assert not taktline.verify(plant, plan)
    assert taktline.verify(PLANT.replace(actuals=[begun(complete=50)]), plan)


@pytest.mark.parametrize("step", [1, -1])
def test_the_newer_of_a_remaining_and_a_per_cent_counts(step):
    older, newer = [begun(remaining=60), begun(complete=50)][::step]
    found = combine(list(ledger_of((at(9), older), (at(10), newer)).reports.values()))
    assert (found.actual.estimate, found.remaining_at) == (newer.estimate, at(10))


def test_travelled_work_counts_it_of_its_whole_time():
    plant = Plant(
        stations=[Station(name=name, cycle_time=480) for name in ("S1", "S2")],
        work_orders=[WorkOrder(name="A", stations=["S1"], duration=480)],
        serials=[Serial(name="1", start=date(2027, 1, 4))],
    )
    said = [(at(16), begun(complete=50, serial="1")), (at(9, 5), begun(complete=75, serial="1"))]
    arrived = derive(plant, ledger_of(said[0]), None, at(7, 5)).stations["S2"]
    assert [work.remaining for work in arrived.cycle.travelled] == [240]
    later = derive(plant, ledger_of(*said), None, at(9, 5)).stations["S2"]
    assert [each.remaining for each in later.actuals] == [120]
