from datetime import date

import pytest

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.results.tradeoff import Curve, CurvePoint, TradeoffResult
from taktline.model.tables import Station, WorkOrder
from taktline.model.verify import verify_tradeoff

PLANT = Plant(
    stations=[Station(name=name, cycle_time=60, start=date(2027, 1, 4)) for name in "ST"],
    work_orders=[WorkOrder(name=name, stations=["S"], workload=60) for name in "AB"],
)


def point(cycle, team):
    """Two hours of work, by two operators side by side or by one."""
    clock = PLANT.timeline("S")
    orders = [
        PlannedOrder(
            work_order=name,
            profile="Operator",
            operators=1,
            start=start,
            end=start + 60,
            starts_at=clock.start_at(start),
            ends_at=clock.end_at(start + 60),
            crew=[f"Operator {number}"],
        )
        for name, start, number in (("A", 0, 1), ("B", 60 * (2 - team), team))
    ]
    found = {"status": "feasible", "cost": team} if team else {"status": "infeasible"}
    work = {"operators": {"Operator": team}, "work_orders": orders} if team else {}
    station = StationPlan(station="S", cycle_time=cycle, **found, **work)
    return CurvePoint.of(cycle, PlanResult(stations=[station], **found))


def broken(*points, plant=PLANT, times=1, **fields):
    curve = Curve(**{"stations": ["S"], "cycle_time": 60, "points": points} | fields)
    return {each.rule for each in verify_tradeoff(plant, TradeoffResult(curves=[curve] * times))}


def test_a_falling_curve_is_valid():
    assert broken(point(30, 0), point(60, 2), point(90, 2), point(120, 1)) == set()


@pytest.mark.parametrize(
    ("points", "rule"),
    [
        ([point(120, 1), point(180, 2)], "never rising"),
        ([point(120, 1), point(180, 0)], "never rising"),
        ([point(119, 1)], "cycle time"),
        ([point(120, 1), point(60, 2)], "cycle time"),
        ([point(60, 2).model_copy(update={"cost": 1})], "figures"),
        ([point(60, 2).model_copy(update={"status": "optimal"})], "figures"),
        ([point(60, 2).model_copy(update={"utilisation": 0.5})], "figures"),
    ],
)
def test_a_wrong_point_is_caught(points, rule):
    assert broken(*points) == {rule}


def test_a_curve_must_be_of_its_plants_stations():
    good = point(60, 2)
    assert broken(good, cycle_time=61) == {"cycle time"}
    assert broken(good, stations=["X"]) == broken(good, stations=["T"]) == {"stations"}
    assert broken(good, times=2) == {"stations"}
    movable = WorkOrder(name="C", stations=["S", "T"], workload=60)
    shared = PLANT.replace(work_orders=[*PLANT.work_orders, movable])
    assert broken(good, plant=shared) == {"stations"}


def test_listed_people_may_be_late_at_a_point_and_an_earlier_finish_may_cost_more():
    late = point(120, 1).plan.stations[0].model_copy(update={"status": "late", "cycle_time": 90})
    overdue = CurvePoint.of(90, PlanResult(stations=[late], status="late", cost=1))
    timed = [each.model_copy(update={"goal": "earliest finish"}) for each in PLANT.stations]
    assert (
        broken(overdue, point(120, 1), point(180, 2), plant=PLANT.replace(stations=timed)) == set()
    )
    assert broken(overdue) == {"cycle time"}
