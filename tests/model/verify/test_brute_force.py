"""The verifier and the brute force state the rules separately, so each is a check on the other."""

import random
from itertools import product

import pytest

from taktline.model.verify import verify_plan
from tests.support.brute_force.station import least_cost, schedule_cost
from tests.support.random_stations import random_station, station_and_schedule
from tests.support.schedules import plan_of


@pytest.mark.slow
def test_both_judge_random_schedules_alike():
    broken_alone, valid = set(), 0
    for seed in range(250):
        rng = random.Random(seed)
        plant, drawn = station_and_schedule(seed)
        for moves in (0, 1, 1, 1, 1, 2):
            schedule = dict(drawn)
            for order in rng.sample(plant.work_orders, moves):
                start = max(0, drawn[order.name][0] + rng.randint(-3, 3))
                schedule[order.name] = start, rng.choice(plant.modes(order))
            plan = plan_of(plant, S=schedule)
            rules = {each.rule for each in verify_plan(plant, plan)}
            cost = schedule_cost(plant, schedule)
            assert (cost is None) == bool(rules), (seed, schedule, rules)
            if cost is not None:
                assert cost == pytest.approx(plan.stations[0].cost)
                valid += 1
            elif len(rules) == 1:
                broken_alone |= rules
    assert valid > 300
    assert broken_alone == {
        *("cycle time", "precedence", "max lag", "same day", "non-parallel", "not before", "due"),
        *("area capacity", "closed area", "resource capacity", "max operators"),
    }


@pytest.mark.slow
def test_pruning_loses_no_schedule():
    compared = 0
    for seed in range(120):
        plant = random_station(seed)
        cycle = plant.stations[0].cycle_time
        if len(plant.work_orders) > 3 or cycle > 8:
            continue
        options = [
            [(start, m) for m in plant.modes(order) for start in range(cycle - m.duration + 1)]
            for order in plant.work_orders
        ]
        schedules = (dict(zip(plant.work_order, each, strict=True)) for each in product(*options))
        costs = {schedule_cost(plant, each) for each in schedules} - {None}
        assert least_cost(plant) == min(costs, default=None), seed
        compared += 1
    assert compared >= 10


def test_a_minority_of_random_stations_is_infeasible():
    assert 5 <= [least_cost(random_station(seed)) for seed in range(80)].count(None) <= 30


def test_a_seed_gives_one_station():
    assert random_station(7) == random_station(7) != random_station(8)
