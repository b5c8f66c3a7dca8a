"""Tiny random stations, alone and in pairs, with the cost that brute force finds for them."""

import random
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from taktline.model.verify import verify_plan
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station.formulation import formulate
from taktline.solver.station.results import plant_plan, station_plans
from tests.support.brute_force.station import least_cost
from tests.support.random_stations import random_station


def sweep(values, quick):
    """Test parameters, of which only the first `quick` run outside `make sweeps`."""
    return [
        pytest.param(value, marks=() if index < quick else pytest.mark.sweep)
        for index, value in enumerate(values)
    ]


@cache
def case(seed):
    plant = random_station(seed)
    return plant, least_cost(plant)


def tightened(plant):
    formulation = formulate(plant, list(plant.station))
    problem = tighten(formulation.problem)
    return problem and replace(formulation, problem=problem)


def checked_cost(formulation, schedule):
    plan = plant_plan(formulation.plant, station_plans(formulation, schedule))
    assert verify_plan(formulation.plant, plan) == []
    return plan.cost


def random_line(seed):
    """A random station, with a shorter one after it and its work spread over both."""
    plant, rng = random_station(seed), random.Random(seed)
    first = plant.stations[0]
    second = first.model_copy(update={"name": "T", "cycle_time": first.cycle_time - seed % 3})
    choices = [("S", "T")] * 4 + [("S",), ("T",)]
    return plant.replace(
        stations=[first, second],
        areas=[area.model_copy(update={"station": None}) for area in plant.areas_at("S").values()],
        work_orders=[
            each.model_copy(update={"stations": rng.choice(choices)}) for each in plant.work_orders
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
