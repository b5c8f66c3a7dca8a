import math
from functools import cache

import pytest

from taktline.model.results.balance import as_decimal
from taktline.model.verify import verify_balance
from taktline.solver.balance import portfolio, solve
from taktline.solver.balance.formulation import Formulation
from taktline.solver.balance.graph import MergedProblem
from taktline.solver.balance.iterated_beam import IteratedBeamSearch
from taktline.solver.balance.problem import Incumbent
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from tests.support.brute_force.balance import best_balance, random_line


@cache
def case(seed):
    line = random_line(seed)
    return line, best_balance(line)


@pytest.mark.parametrize("method", solve.METHODS)
@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(10, 20))]
)
def test_each_method_finds_the_best_balance_with_the_fewest_moves(method, seed):
    line, best = case(seed)
    result = solve.balance_line(line, Options(method=method, effort=200))
    if best is None:
        assert result.status == "infeasible"
        assert result.reasons
    else:
        assert result.status == "optimal"
        assert result.value == as_decimal(best[0])
        assert len(result.moved) == best[1]


@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(30, 60))]
)
def test_the_station_search_alone_proves_nothing_false(seed):
    line, best = case(seed)
    formulation = Formulation(line)
    incumbent, merged = Incumbent(formulation.problem), MergedProblem(formulation.problem)
    portfolio.prove_first_bound(incumbent)
    if merged.is_possible and not incumbent.settled():
        budget = Budget.of(Options(effort=5)).until(incumbent.settled)
        IteratedBeamSearch(merged, incumbent, [False, True], 2**22, seed).run(budget)
    if best is None:
        assert incumbent.best is None
        return
    assert incumbent.bound < math.inf
    assert formulation.in_units(incumbent.bound) <= as_decimal(best[0])
    if incumbent.best:
        result = solve._with_balance(formulation, incumbent.best, incumbent.bound)
        assert verify_balance(line, result) == []
    if merged.is_exact:
        assert formulation.in_units(incumbent.value) == as_decimal(best[0])
