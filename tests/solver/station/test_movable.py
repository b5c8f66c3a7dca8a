"""Work that may go to several stations."""

import pytest

from taktline.model.plant import Plant
from taktline.model.tables import Constraint, Station
from taktline.solver.control import Options
from taktline.solver.station.groups import station_groups
from taktline.solver.station.planning import plan_plant
from tests.support.random_cases import least_line_cost, random_line, sweep
from tests.support.stations import MONDAY, order, solved


def line(*orders, rules=(), names="AB"):
    stations = [Station(name=name, cycle_time=60, start=MONDAY) for name in names]
    constraints = [Constraint(type=t, first=a, second=b, lag=lag) for t, a, b, lag in rules]
    return Plant(stations=stations, work_orders=orders, constraints=constraints)


def places(plan):
    return {o.work_order: each.station for each in plan.stations for o in each.work_orders}


@pytest.mark.parametrize("seed", sweep(range(60), 15))
def test_tiny_random_lines_agree_with_brute_force(seed):
    plant = random_line(seed)
    expected, plan = least_line_cost(plant), solved(plant)
    assert plan.status == ("infeasible" if expected is None else "optimal")
    assert plan.cost == pytest.approx(expected)


def test_movable_work_fills_the_station_that_has_time_to_spare():
    fixed = order("a", 60, stations=["A"]), order("b", 30, stations=["B"])
    plan = solved(line(*fixed, order("m", 30, stations=["A", "B"])))
    assert (plan.cost, plan.lower_bound, places(plan)["m"]) == (2, 2, "B")
    assert [(each.status, each.lower_bound) for each in plan.stations] == [("optimal", None)] * 2


def test_a_successor_at_the_first_station_keeps_movable_work_there():
    work = order("a", 60, stations=["A"]), order("b", 30, stations=["B"])
    work += order("m", 30, stations=["A", "B"]), order("gate", 0, stations=["A"])
    plan = solved(line(*work, rules=[("precedence", "m", "gate", 0)]))
    assert (plan.cost, places(plan)["m"]) == (3, "A")


def test_a_station_between_the_choices_joins_the_group_only_if_a_rule_reaches_it():
    work = order("m", 30, stations=["A", "C"]), order("b", 30, stations=["B"])
    assert station_groups(line(*work, names="ABC")) == [("A", "C"), ("B",)]
    tied = line(*work, names="ABC", rules=[("precedence", "b", "m", 0)])
    assert station_groups(tied) == [("A", "B", "C")]
    assert places(solved(tied))["m"] == "C"


def test_asking_for_one_station_plans_those_that_share_its_work():
    plant = line(order("m", 30, stations=["A", "B"]), names="ABC")
    plan = plan_plant(plant, Options(effort=5), ["B"])
    assert [each.station for each in plan.stations] == ["A", "B"]
