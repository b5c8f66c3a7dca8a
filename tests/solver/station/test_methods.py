"""The published methods: right on tiny stations and lines, honest, and able to stop or refuse."""

import random
import threading
from functools import cache

import pytest
from ortools.math_opt.python import mathopt

from benchmarks.generate import packed_station
from taktline.solver.backends import milp
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.bounds import lower_bound
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.links import Link
from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource, Schedule
from taktline.solver.station.methods import METHODS, events, lns
from tests.support.random_cases import (
    case,
    checked_cost,
    least_line_cost,
    random_line,
    sweep,
    tightened,
)
from tests.support.stations import order, solved, station, steps

MILP = ["milp-start-end", "milp-on-off"]
EXACT = ["cp", "lns", *MILP]


@cache
def line_case(seed):
    plant = random_line(seed)
    return plant, least_line_cost(plant)


def unaided(method, problem, budget):
    """What a method finds and proves when no bound ends its search."""
    incumbent, bound = Incumbent(problem), lower_bound(problem, steps(10))
    METHODS[method](incumbent, bound, budget.until(incumbent.settled), 1, 0)
    return incumbent


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("seed", sweep(range(24), 4))
def test_an_exact_method_proves_what_brute_force_finds(method, seed):
    check_proves(method, *case(seed))


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("seed", sweep(range(6), 1))
def test_an_exact_method_proves_what_brute_force_finds_with_movable_work(method, seed):
    check_proves(method, *line_case(seed))


def check_proves(method, plant, expected):
    if not (formulation := tightened(plant)):
        assert expected is None
        return
    incumbent = unaided(method, formulation.problem, steps(2000))
    assert incumbent.settled()
    cost = incumbent.best and checked_cost(formulation, incumbent.best.schedule)
    assert cost == pytest.approx(expected)


def test_the_heuristic_is_valid_and_mostly_finds_a_plan():
    feasible = [case(seed) for seed in range(60) if case(seed)[1] is not None]
    found = 0
    for plant, expected in feasible:
        plan = solved(plant, method="heuristic")
        assert plan.status != "infeasible"
        if plan.cost is None:
            assert "Use method auto" in plan.stations[0].reasons[0]
        else:
            assert plan.lower_bound - 1e-9 <= expected <= plan.cost + 1e-9
            found += 1
    assert found >= 0.8 * len(feasible)


def test_the_heuristic_raises_the_team_until_the_work_fits():
    # The work is two operators' worth, but no two of these fit one after the other.
    plant = station(*(order(name, 40) for name in "abc"), cycle=60)
    problem = tightened(plant).problem
    assert unaided("heuristic", problem, steps(10)).cost == 3


def test_the_neighbourhood_is_the_peak_and_its_predecessors_and_can_widen_to_all():
    # Jobs 1 and 2 make the peak. Job 0 precedes 1, and job 3 starts just as the peak ends.
    jobs = tuple(Job(name, (Mode(10, 0, 40, ((0, 1),)),)) for name in "abcd")
    problem = Problem(40, jobs, (Resource("Fitter", "profile", 4, 1),), (Link(0, 1),))
    incumbent = Incumbent(problem)
    incumbent.offer(Schedule([0, 10, 10, 20], [0] * 4))
    assert lns.peak_jobs(problem, incumbent.best) == {1, 2}
    assert lns.neighbourhood(problem, incumbent.best, 0, random.Random(0)) == {0, 1, 2}
    assert lns.neighbourhood(problem, incumbent.best, 1, random.Random(0)) == {0, 1, 2, 3}


def test_a_neighbourhood_with_nothing_better_proves_nothing():
    # The peak can only be flattened by moving job 2, which is not part of it.
    def job(name, latest):
        return Job(name, (Mode(10, 0, latest, ((0, 1),)),))

    problem = Problem(
        30, (job("a", 20), job("b", 20), job("c", 30)), (Resource("Fitter", "profile", 3, 1),)
    )
    incumbent = Incumbent(problem)
    incumbent.offer(Schedule([0, 0, 10], [0] * 3))
    lns.search(incumbent, None, steps(100).until(incumbent.settled), 1, 0)
    assert (incumbent.cost, incumbent.bound) == (1, 1)


@pytest.mark.parametrize("method", MILP)
@pytest.mark.parametrize(
    ("plant", "size"),
    [
        (station(*(order(f"w{n}", 7) for n in range(events.MOST_JOBS + 1)), cycle=60), "41"),
        (station(order("a", 7), order("b", 9), cycle=events.LONGEST_HORIZON + 1), "100,001"),
    ],
)
def test_a_milp_refuses_a_size_by_name(method, plant, size):
    plan = solved(plant, method=method).stations[0]
    assert plan.status == "unknown"
    assert f"there are {size} here. Use method auto." in plan.reasons[0]


@pytest.mark.parametrize("method", [*EXACT, "heuristic"])
def test_a_method_that_is_stopped_claims_nothing(method):
    stop = threading.Event()
    stop.set()
    problem = tightened(packed_station(20, seed=0)).problem
    incumbent = unaided(method, problem, Budget.of(Options(stop=stop)))
    assert (incumbent.best, incumbent.bound, incumbent.infeasible) == (None, 0, False)


def market_split(most_slack):
    """A model that branch and bound cannot finish."""
    rng, model = random.Random(0), mathopt.Model()
    picks = [model.add_binary_variable() for _ in range(60)]
    slacks = [model.add_variable(lb=0, ub=most_slack) for _ in range(7)]
    for slack in slacks:
        weights = [rng.randrange(100) for _ in picks]
        chosen = sum(weight * pick for weight, pick in zip(weights, picks, strict=True))
        model.add_linear_constraint(chosen + slack == sum(weights) // 2)
    model.minimize(sum(slacks))
    return model


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize(("most_slack", "statuses"), [(9999, "feasible unknown"), (0, "unknown")])
def test_the_milp_solver_ends_on_a_count_or_a_stop_and_prints_nothing(
    counted, most_slack, statuses, capfd
):
    looks = iter(range(3))
    stopping = Budget.of(Options(time_limit=3600)).until(lambda: next(looks, None) is None)
    answer = milp.solve(market_split(most_slack), steps(1) if counted else stopping, len)
    assert answer.status in statuses.split()
    assert capfd.readouterr() == ("", "")


def test_rounding_noise_does_not_raise_a_bound():
    assert [milp.whole_bound(each) for each in (6.9999999, 7.0000001, 7.01)] == [7, 7, 8]
