"""On tiny random stations, every claim of a reason is put to brute force."""

from functools import cache

import pytest

from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.station import reasons
from taktline.solver.station.formulation import formulate
from taktline.solver.station.reasons.core import smallest_core
from taktline.solver.station.reasons.cycle import with_cycle_time
from taktline.solver.station.reasons.direct import usable_modes
from taktline.solver.station.reasons.limits import min_capacity
from taktline.solver.station.reasons.rules import restricted_to
from taktline.solver.station.reasons.wording import Wording
from taktline.solver.station.reasons.workload import Workload
from tests.support.brute_force.station import least_cost
from tests.support.random_cases import case

OPTIONS = Options(effort=2000)


@cache
def cases():
    return [(formulate(plant, ["S"]), cost) for plant, cost in map(case, range(200))]


def impossible():
    return [formulation for formulation, cost in cases() if cost is None]


def test_a_direct_conflict_is_never_wrong_and_catches_most():
    assert not any(reasons.direct_conflict(each) for each, cost in cases() if cost is not None)
    assert sum(bool(reasons.direct_conflict(each)) for each in impossible()) > len(impossible()) / 2


def test_the_minimum_capacities_never_cost_more_than_the_optimum():
    for formulation, cost in cases():
        if cost is not None:
            load = Workload(Wording(formulation), usable_modes(formulation))
            load.narrow_by_links()
            resources = range(len(formulation.problem.resources))
            capacities = [min_capacity(load, [resource])[0] for resource in resources]
            assert formulation.money(formulation.problem.cost(capacities)) <= cost + 1e-9


@pytest.mark.slow
def test_a_core_is_impossible_alone_and_has_no_rule_to_spare():
    for formulation in impossible():
        rules, minimal = smallest_core(formulation, Budget.of(OPTIONS))
        assert minimal
        assert least_cost(restricted_to(formulation.plant, rules)) is None
        for rule in rules:
            assert least_cost(restricted_to(formulation.plant, set(rules) - {rule})) is not None


@pytest.mark.slow
def test_the_shortest_cycle_works_and_one_minute_less_does_not():
    mended = 0
    for formulation in impossible():
        why, plant = (
            reasons.why_impossible(formulation, OPTIONS, Budget.of(OPTIONS)),
            formulation.plant,
        )
        if why.cycle_time:
            mended += 1
            assert least_cost(with_cycle_time(plant, ["S"], why.cycle_time)) is not None
            assert least_cost(with_cycle_time(plant, ["S"], why.cycle_time - 1)) is None
        else:
            assert "mend this" in " ".join(why.reasons)
            assert least_cost(with_cycle_time(plant, ["S"], 16)) is None
    assert mended
