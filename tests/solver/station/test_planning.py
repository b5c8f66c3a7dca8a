"""A plant as a whole: status, stopping, repeatability, names, and one station's failure."""

import random
import threading
from datetime import time

from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.tables import Constraint, Operator, Profile, Station
from taktline.solver.station import levelling
from tests.support.stations import MONDAY, order, solved, station


def tight_station():
    """Sixty jobs in chains, which fill four operators' time to the minute."""
    rng = random.Random(1)
    orders, rules = [], []
    for lane in range(4):
        cuts = [0, *sorted(rng.sample(range(1, 3000), 14)), 3000]
        for index in range(15):
            orders.append(order(f"{lane}-{index}", cuts[index + 1] - cuts[index]))
            if index % 3:
                first, second = f"{lane}-{index - 1}", f"{lane}-{index}"
                rules.append(Constraint(type="precedence", first=first, second=second))
    return station(*orders, cycle=3000, constraints=rules)


def two_stations(first_cycle=60, **tables):
    stations = [
        Station(name="A", cycle_time=first_cycle, start=MONDAY),
        Station(name="B", cycle_time=60, start=MONDAY),
    ]
    work = [order("a", 60, stations=["A"]), order("b", 60, crew=2, stations=["B"])]
    return Plant(stations=stations, work_orders=work, **tables)


def test_a_counted_search_repeats_exactly():
    assert solved(tight_station(), effort=4, seed=3) == solved(tight_station(), effort=4, seed=3)


def test_a_stop_keeps_the_best_plan_and_claims_no_proof():
    stop = threading.Event()

    def stop_at_first_plan(progress):
        if progress.best is not None:
            stop.set()

    plan = solved(tight_station(), effort=10**9, stop=stop, on_progress=stop_at_first_plan)
    assert (plan.status, plan.lower_bound) == ("feasible", 4)
    assert plan.cost > 4


def test_with_no_time_the_status_is_unknown_and_not_infeasible():
    (plan,) = solved(tight_station(), effort=0).stations
    assert plan.status == "unknown"
    assert "time limit" in plan.reasons[0]


def test_an_impossible_station_does_not_cost_the_other_its_plan():
    plan = solved(two_stations(first_cycle=59), workers=2)
    assert [each.status for each in plan.stations] == ["infeasible", "optimal"]
    assert (plan.status, plan.cost) == ("infeasible", None)


def test_a_schedule_that_breaks_a_rule_is_withheld_and_the_other_station_stands(monkeypatch):
    level = levelling.level

    def spoil_station_a(plant, names, *others):
        plan = level(plant, names, *others)
        emptied = plan.stations[0].model_copy(update={"work_orders": ()})
        return plan.model_copy(update={"stations": (emptied,)}) if "A" in names else plan

    monkeypatch.setattr(levelling, "level", spoil_station_a)
    spoiled, sound = solved(two_stations()).stations
    assert (spoiled.status, sound.status) == ("unknown", "optimal")
    assert "fault in Taktline" in spoiled.reasons[0]


def test_a_predecessor_at_an_earlier_station_is_already_met():
    rules = [Constraint(type="precedence", first="a", second="b", lag=500)]
    assert solved(two_stations(constraints=rules)).cost == 3


def test_people_go_where_only_they_can_and_the_rest_is_to_be_staffed():
    people = [
        Operator(name="Badge 1", profile="Operator"),
        Operator(name="Badge 2", profile="Operator", station="A"),
    ]
    first, second = solved(two_stations(operators=people)).stations
    assert [each.names for each in first.positions] == [{"Day": "Badge 2"}]
    assert [each.names for each in second.positions] == [{"Day": "Badge 1"}, {}]


def test_each_shift_fills_the_same_position_and_a_covering_trade_steps_in():
    plant = station(
        order("a", 600, profiles=["Fitter"]),
        cycle=960,
        profiles=[Profile(name="Fitter"), Profile(name="Senior", covers=["Fitter"], cost=2)],
        shifts=[
            Shift(name="Early", start=time(6), end=time(14)),
            Shift(name="Late", start=time(14), end=time(22)),
        ],
        operators=[
            Operator(name="Badge 1", profile="Senior"),
            Operator(name="Badge 2", profile="Fitter", shift="Late"),
        ],
    )
    (position,) = solved(plant).stations[0].positions
    assert position.names == {"Early": "Badge 1", "Late": "Badge 2"}
