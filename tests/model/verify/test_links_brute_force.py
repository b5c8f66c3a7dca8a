"""The verifier and the brute force on clock hours accept the same schedules."""

import random
from collections import Counter
from datetime import datetime

import pytest

from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.verify import verify_plan
from tests.support.brute_force.clock import Rules
from tests.support.random_links import linked_station

ON_THE_TEAM = {"crew size", "declared operators", "cost", "team size"}  # These plans name none.


def plan_of(plant, places):
    entries = [
        PlannedOrder(
            work_order=name,
            profile="Operator" if place.crew else None,
            operators=place.crew,
            start=place.start,
            end=place.end,
            starts_at=datetime.fromtimestamp(60 * place.starts_at, plant.zone),
            ends_at=datetime.fromtimestamp(60 * place.ends_at, plant.zone),
        )
        for name, place in places.items()
    ]
    cycle = plant.stations[0].cycle_time
    station = StationPlan(station="S", status="feasible", cycle_time=cycle, work_orders=entries)
    return PlanResult(stations=[station], timezone=plant.timezone)


@pytest.mark.sweep
@pytest.mark.parametrize("first_seed", range(0, 200, 20))
def test_both_judge_alike_as_one_work_order_after_another_moves(first_seed):
    verdicts = Counter()
    for seed in range(first_seed, first_seed + 20):
        plant, rng = linked_station(seed), random.Random(seed)
        rules = Rules(plant, plant.stations[0], plant.work_order)
        _, valid = rules.best(lambda *_: 0) or (0, {})
        for name in [*valid] * 4:
            at = valid[name].starts_at + rng.choice([-1, 1, -60, 60, 120, 1200, 1440, -1440, 4320])
            at = max(at, rules.hours.starts[0])
            places = valid | {name: rules.placed_at(name, at, rng.choice([*rules.lengths(name)]))}
            is_valid = not rules.broken(places) and places[name].end <= rules.station.cycle_time
            found = [
                v for v in verify_plan(plant, plan_of(plant, places)) if v.rule not in ON_THE_TEAM
            ]
            assert is_valid == (not found), (seed, places, found)
            verdicts[is_valid] += 1
            valid = places if is_valid else valid
    assert min(verdicts[True], verdicts[False]) >= 10
