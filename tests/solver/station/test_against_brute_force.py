"""Tiny random stations with every rule: each part of the solver alone, and all together."""

import pytest

from taktline.solver.backends import cpsat
from taktline.solver.scheduling.bounds import lower_bound
from taktline.solver.scheduling.capacity_search import CapacitySearch
from taktline.solver.scheduling.cp import ScheduleModel
from taktline.solver.scheduling.feasibility import PreparedProblem
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.network import network
from taktline.solver.scheduling.kernels.repair import Repair, RepairSettings
from taktline.solver.scheduling.problem import Schedule
from tests.support.random_cases import case, checked_cost, sweep, tightened
from tests.support.stations import solved, steps

SEEDS = range(150)


@pytest.mark.slow
def test_the_cases_are_mostly_feasible_but_not_all():
    assert 0.5 < sum(case(seed)[1] is not None for seed in SEEDS) / len(SEEDS) < 0.95


@pytest.mark.parametrize("seed", sweep(SEEDS, 50))
def test_the_default_method_proves_what_brute_force_finds(seed):
    plant, expected = case(seed)
    plan = solved(plant)
    assert plan.status == ("infeasible" if expected is None else "optimal")
    assert plan.cost == pytest.approx(expected)


@pytest.mark.parametrize("seed", sweep(SEEDS, 50))
def test_the_cp_model_alone_finds_the_optimum(seed):
    plant, expected = case(seed)
    if not (formulation := tightened(plant)):
        assert expected is None
        return
    built = ScheduleModel(formulation.problem)
    built.model.minimize(built.cost)
    schedule = cpsat.solve(built.model, steps(100), built.read).solution
    assert (schedule and checked_cost(formulation, schedule)) == pytest.approx(expected)


@pytest.mark.slow
def test_the_compiled_searches_alone_are_always_valid_and_nearly_always_optimal():
    feasible = [case(seed) for seed in SEEDS if case(seed)[1] is not None]
    optimal = 0
    for plant, expected in feasible:
        formulation = tightened(plant)
        problem = formulation.problem
        bound, incumbent = lower_bound(problem, steps(10)), Incumbent(problem)
        assert formulation.money(bound.cost) <= expected + 1e-9
        incumbent.prove_at_least(bound.cost)
        CapacitySearch(PreparedProblem(problem), bound, incumbent, 0).run(
            steps(4).until(incumbent.settled)
        )
        if incumbent.best:
            optimal += checked_cost(formulation, incumbent.best.schedule) == pytest.approx(expected)
    assert optimal >= 0.9 * len(feasible)


@pytest.mark.slow
def test_repair_alone_fits_the_optimal_team_from_nothing_and_never_claims_a_false_fit():
    feasible = [case(seed) for seed in SEEDS if case(seed)[1] is not None]
    fitted = 0
    for plant, expected in feasible:
        formulation = tightened(plant)
        problem, built = formulation.problem, ScheduleModel(formulation.problem)
        built.model.minimize(built.cost)
        capacities = problem.required_capacities(
            cpsat.solve(built.model, steps(100), built.read).solution
        )
        arrays, nothing = Arrays(problem), Schedule(*[[0] * len(problem.jobs)] * 2)
        repair = Repair(arrays, network(arrays), capacities, nothing, RepairSettings(), seed=0)
        if repair.advance() == 0:
            assert checked_cost(formulation, repair.schedule) == pytest.approx(expected)
            fitted += 1
    assert fitted >= 0.95 * len(feasible)


@pytest.mark.parametrize("seed", sweep(SEEDS[:40], 15))
def test_a_hint_is_complete_and_accepted(seed):
    plant, expected = case(seed)
    if expected is None:
        assert solved(plant).status == "infeasible"
        return
    built = ScheduleModel(tightened(plant).problem)
    built.model.minimize(built.cost)
    schedule = cpsat.solve(built.model, steps(100), built.read).solution
    built.add_hint(schedule, built.problem.required_capacities(schedule))
    log = []
    cpsat.solve(built.model, steps(100), built.read, on_log=log.append)
    assert "hint is complete and is feasible" in "\n".join(log)
