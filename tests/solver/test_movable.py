"""Work that may go to several stations."""

import random
from itertools import product

import pytest

from taktline.model.plant import Plant
from taktline.model.tables import Constraint, Station
from taktline.solver.control import Options
from taktline.solver.station.groups import station_groups
from taktline.solver.station.planning import plan_plant
from tests.brute_force import least_cost
from tests.random_stations import random_station
from tests.solver.stations import MONDAY, order, solved


def line(*orders, rules=(), names="AB"):
    stations = [Station(name=name, cycle_time=60, start=MONDAY) for name in names]
    constraints = [Constraint(type=t, first=a, second=b, lag=lag) for t, a, b, lag in rules]
    return Plant(stations=stations, work_orders=orders, constraints=constraints)


def places(plan):
    return {o.work_order: each.station for each in plan.stations for o in each.work_orders}


def random_line(seed):
    """A random station, with a shorter one after it and its work spread over both."""
    plant, dice = random_station(seed), random.Random(seed)
    first = plant.stations[0]
    second = first.model_copy(update={"name": "T", "cycle_time": first.cycle_time - seed % 3})
    choices = [("S", "T")] * 4 + [("S",), ("T",)]
    return plant.replace(
        stations=[first, second],
        areas=[area.model_copy(update={"station": None}) for area in plant.areas_at("S").values()],
        work_orders=[
            each.model_copy(update={"stations": dice.choice(choices)}) for each in plant.work_orders
        ],
    )


def least_line_cost(plant):
    totals = []
    for choice in product(*(each.stations for each in plant.work_orders)):
        at = dict(zip(plant.work_order, choice, strict=True))
        if any(
            (rule.is_ordered and at[rule.first] > at[rule.second])
            or (rule.needs_one_station and at[rule.first] != at[rule.second])
            for rule in plant.constraints
        ):
            continue
        costs = [least_cost(one_station(plant, each, at)) for each in plant.stations]
        if None not in costs:
            totals.append(sum(costs))
    return min(totals, default=None)


def one_station(plant, station, at):
    here = [o for o in plant.work_orders if at[o.name] == station.name]
    return plant.replace(
        stations=[station],
        operators=[],
        work_orders=[o.model_copy(update={"stations": (station.name,)}) for o in here],
        constraints=[r for r in plant.constraints if at[r.first] == at[r.second] == station.name],
    )


@pytest.mark.parametrize("seed", range(60))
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
