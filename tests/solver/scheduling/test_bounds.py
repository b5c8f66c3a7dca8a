"""Lower bounds: each argument from both sides, and never above what brute force finds."""

import math

import pytest

from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import lower_bound
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.links import Link
from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource
from taktline.solver.scheduling.windows import tighten
from taktline.solver.station import proofs
from taktline.solver.station.formulation import formulate
from tests.support.brute_force.station import least_cost
from tests.support.random_cases import sweep
from tests.support.random_stations import STATION, random_station

TRADES = (Resource("Fitter", "profile", 9, 1), Resource("Wirer", "profile", 9, 1))


def steps(count=500):
    return Budget(math.inf, count)


def mode(duration, crew=1, window=(0, 100), resource=0):
    return Mode(duration, *window, ((resource, crew),))


def station(*jobs, resources=TRADES, **rules):
    jobs = tuple(Job(str(n), tuple(modes)) for n, modes in enumerate(jobs))
    return tighten(Problem(100, jobs, resources, **rules))


def raised(problem, budget=None):
    incumbent = Incumbent(problem)
    proofs.raise_bound(incumbent, lower_bound(problem, steps()), budget or steps())
    return incumbent


@pytest.mark.parametrize(("closes", "team"), [(39, 3), (40, 2)])
def test_work_crowded_into_a_window(closes, team):
    problem = station(*[[mode(5, window=(20, closes))]] * 8, [mode(1)])
    bound = lower_bound(problem, steps())
    assert bound.cost == team
    assert (20, closes) in [each.window for each in bound.requirements]


@pytest.mark.parametrize(("count", "team"), [(20, 4), (21, 6)])
def test_pairs_cannot_use_an_odd_operator(count, team):
    assert lower_bound(station(*[[mode(10, crew=2)]] * count), steps()).cost == team


@pytest.mark.parametrize(("opens", "team"), [(59, 2), (60, 1)])
def test_jobs_that_must_overlap(opens, team):
    problem = station([mode(50, window=(10, 60))], [mode(10, window=(opens, opens + 10))])
    assert lower_bound(problem, steps()).cost == team


@pytest.mark.parametrize(("alone", "team"), [(50, 1), (51, 2)])
def test_a_chain_that_needs_a_larger_crew(alone, team):
    modes = [mode(alone), mode(20, crew=2)]
    incumbent = raised(station(modes, modes, links=(Link(0, 1),)))
    assert incumbent.bound == team
    assert incumbent.is_refuted((team - 1, 9)) or team == 1
    assert not incumbent.is_refuted((team, 0))


@pytest.mark.parametrize("kind", ["profile", "renewable"])
@pytest.mark.parametrize(("duration", "team"), [(33, 2), (34, 3)])
def test_jobs_that_do_not_pack(kind, duration, team):
    problem = station(*[[mode(duration)]] * 5, resources=(Resource("Rig", kind, 9, 1),))
    assert lower_bound(problem, steps()).cost == 2
    assert raised(problem).bound == team


@pytest.mark.parametrize("kind", ["profile", "renewable"])
def test_no_capacity_within_the_limit_packs_them(kind):
    assert raised(station(*[[mode(34)]] * 5, resources=(Resource("Rig", kind, 2, 1),))).infeasible


def test_a_spent_budget_proves_nothing():
    incumbent = raised(station(*[[mode(34)]] * 5), steps(0))
    assert (incumbent.bound, incumbent.refuted, incumbent.infeasible) == (0, [], False)


def capped(plant, problem, capacities):
    """The plant with these capacities as its limits."""
    most = {
        resource.name: capacity
        for resource, capacity in zip(problem.resources, capacities, strict=True)
    }

    def cap(records, field):
        return [r.model_copy(update={field: most.get(r.name, getattr(r, field))}) for r in records]

    return plant.replace(
        profiles=cap(plant.profiles, "max_operators"),
        areas=cap(plant.areas, "capacity"),
        resources=cap(plant.resources, "capacity"),
    )


@pytest.mark.parametrize("seed", sweep(range(150), 16))
def test_no_proof_contradicts_brute_force(seed, monkeypatch):
    monkeypatch.setattr(proofs, "_JOB_COUNTS", (2, 3, 5))
    plant = random_station(seed)
    if seed % 3:  # Without priced equipment, teams are refuted one by one.
        plant = plant.replace(resources=[r.model_copy(update={"cost": 0}) for r in plant.resources])
    formulation, optimum = formulate(plant, [STATION]), least_cost(plant)
    problem = tighten(formulation.problem)
    bound = problem and lower_bound(problem, steps())
    if bound is None:
        assert optimum is None
        return
    incumbent = Incumbent(problem)
    # Without the requirements to lean on, every low team has to be refuted.
    proofs.raise_bound(incumbent, bound._replace(requirements=()) if seed % 2 else bound, steps())
    if optimum is not None:
        assert not incumbent.infeasible
        assert formulation.money(max(bound.cost, incumbent.bound)) <= optimum + 1e-9
    for capacities in incumbent.refuted:
        assert least_cost(capped(plant, problem, capacities)) is None
