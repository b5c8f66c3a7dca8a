"""The CP and MILP models of a line, and their limits, against enumeration."""

import math
import random
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, product

import numpy as np
import pytest

from taktline.solver.backends import cpsat
from taktline.solver.backends.compiled import ints
from taktline.solver.balance import cp, milp
from taktline.solver.balance.arcus import offer_upper_bound
from taktline.solver.balance.problem import INCOMPATIBLE, Assignment, Incumbent, Problem
from taktline.solver.balance.windows import Windows
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError, Options
from tests.support.random_cases import sweep

SEEDS = range(24)
TASKS, STATIONS = 4, 3


def budget():
    return Budget.of(Options(effort=500))


def tiny(seed):
    draw = random.Random(seed)
    kinds, measures = draw.choice([(1, 1), (1, 1), (1, 2), (2, 1)])
    times = ints(draw.choices(range(7), k=kinds * measures * TASKS)).reshape(kinds, measures, -1)
    if kinds > 1:
        times[draw.randrange(kinds), 0, draw.randrange(TASKS)] = INCOMPATIBLE
    pairs = list(combinations(range(TASKS), 2))
    timed = seed % 3 == 0
    return Problem(
        "cycle time" if timed else "cost" if kinds > 1 else "stations",
        times,
        tuple(draw.sample(pairs, draw.randint(1, 5))),
        cycle=None if timed else draw.randint(6, 8),
        most_stations=STATIONS,
        u_shaped=seed % 2 == 0,
        costs=tuple(draw.sample(range(5), 2)) if kinds > 1 else (1,),
        allowed={draw.randrange(TASKS): frozenset(draw.sample(range(4), 2))} if seed % 5 else {},
        together=tuple(draw.sample(pairs, draw.random() < 0.3)),
        apart=tuple(draw.sample(pairs, draw.random() < 0.3)),
        current={task: draw.randrange(STATIONS + 1) for task in range(TASKS)},
    )


def is_valid(problem, found):
    at, back, equipment = (each.tolist() for each in found)
    order = [(1, -station) if b else (0, station) for station, b in zip(at, back, strict=True)]
    return (
        (problem.u_shaped or not any(back))
        and all(order[a] <= order[b] for a, b in problem.arcs)
        and all(at[task] in stations for task, stations in problem.allowed.items())
        and all(at[a] == at[b] for a, b in problem.together)
        and all(at[a] != at[b] for a, b in problem.apart)
        and len(equipment) == (max(at) + 1 if problem.cycle else problem.most_stations)
        and problem.loads(found).max() <= (problem.cycle or INCOMPATIBLE - 1)
    )


@cache
def enumerated(seed):
    problem = tiny(seed)
    candidates = (
        Assignment(ints(at), ints(back), ints(equipment))
        for at in product(range(STATIONS), repeat=TASKS)
        for back in product(range(1 + problem.u_shaped), repeat=TASKS)
        if all(back[a] <= back[b] for a, b in problem.arcs)
        for equipment in product(
            range(len(problem.costs)), repeat=max(at) + 1 if problem.cycle else STATIONS
        )
    )
    return problem, [each for each in candidates if is_valid(problem, each)]


@pytest.mark.parametrize("search", sweep([cp.search, cp.paper_search, milp.search], 1))
def test_each_method_finds_and_proves_the_optimum_or_that_there_is_none(search):
    optima = []
    for seed in SEEDS:
        problem, valid = enumerated(seed)
        incumbent = Incumbent(problem)
        search(incumbent, budget(), 1, seed)
        optima.append(min(map(problem.value, valid), default=math.inf))
        assert incumbent.value == incumbent.bound == optima[-1], seed
        assert not valid or is_valid(problem, incumbent.best), seed
    assert 0 < optima.count(math.inf) < len(optima) / 2


def test_milp_finds_the_optimum_without_a_first_solution(monkeypatch):
    monkeypatch.setattr(milp, "offer_upper_bound", lambda *_: None)
    test_each_method_finds_and_proves_the_optimum_or_that_there_is_none(milp.search)


def test_no_valid_assignment_breaks_a_window_or_a_distance():
    for seed in SEEDS:
        problem, valid = enumerated(seed)
        for value in set(map(problem.value, valid)):
            windows = Windows(problem, value)
            gaps = list(windows.gaps())
            for each in (each for each in valid if problem.value(each) == value):
                sides = zip(each.station, each.returning, strict=True)
                stage = [windows.sides(station)[back] for station, back in sides]
                assert all(s in among for s, among in zip(stage, windows.domains, strict=True)), (
                    seed
                )
                assert all(stage[a] + gap <= stage[b] for a, b, gap in gaps), seed


def test_the_papers_example_keeps_the_distance_that_its_arcs_do_not_imply():
    chain = Problem("stations", ints([[[4, 4, 4, 1]]]), ((0, 1), (1, 2), (2, 3)), cycle=10)
    windows = Windows(chain, 2)
    assert windows.domains == [[0], [0, 1], [1], [1]]
    assert list(windows.gaps()) == [(0, 1, 0), (0, 2, 1), (1, 2, 0), (2, 3, 0)]


@pytest.mark.parametrize("search", [cp.paper_search, milp.search])
def test_tasks_stages_apart_share_a_station_of_a_u_line(search):
    chain = Problem("stations", ints([[[5, 10, 5]]]), ((0, 1), (1, 2)), cycle=10, u_shaped=True)
    incumbent = Incumbent(chain)
    search(incumbent, budget(), 2, 0)
    assert incumbent.best.station.tolist() == [0, 1, 0]


def test_the_random_upper_bound_is_valid():
    found = 0
    for seed in SEEDS:
        incumbent = Incumbent(tiny(seed))
        offer_upper_bound(incumbent, budget(), seed)
        if incumbent.best:
            found += 1
            assert is_valid(incumbent.problem, incumbent.best), seed
    assert found > len(SEEDS) / 2


def test_fewest_moves_are_the_fewest_at_the_best_value():
    for problem, valid in filter(lambda each: each[1], map(enumerated, SEEDS)):
        optimum = min(map(problem.value, valid))
        best = [each for each in valid if problem.value(each) == optimum]
        found = cp.fewest_moves(problem, max(best, key=problem.moved), budget(), 1, 0)
        assert is_valid(problem, found)
        assert problem.value(found) == optimum
        assert problem.moved(found) == min(map(problem.moved, best))


def test_the_hint_for_the_fewest_moves_is_complete_and_accepted(monkeypatch):
    log, hinted = [], 0
    monkeypatch.setattr(cpsat, "solve", partial(cpsat.solve, on_log=log.append))
    for problem, valid in filter(lambda each: each[1], map(enumerated, SEEDS)):
        start = min(valid, key=lambda each: (problem.value(each), -problem.moved(each)))
        log.clear()
        cp.fewest_moves(problem, start, budget(), 1, 0)
        hinted += "hint is complete and is feasible" in "\n".join(log)
        assert "hint is incomplete" not in "\n".join(log)
        assert "hint is complete, but it is infeasible" not in "\n".join(log)
    assert hinted > len(SEEDS) / 2


@pytest.mark.slow
def test_a_huge_line_is_refused_by_the_baselines_and_left_alone_by_the_default():
    problem = Problem("stations", np.full((1, 1, 500), 6), (), cycle=10)
    for search in (cp.paper_search, milp.search):
        with pytest.raises(MethodRefusedError, match="there are 249,500 here"):
            search(Incumbent(problem), Budget.of(Options(effort=3)), 1, 0)
    incumbent = Incumbent(problem)
    cp.search(incumbent, budget(), 1, 0)
    assert (incumbent.best, incumbent.bound) == (None, 0)
    given = Assignment(np.arange(500), np.zeros(500, int), np.zeros(500, int))
    assert cp.fewest_moves(replace(problem, current={0: 1}), given, budget(), 1, 0) is given
