"""The standard of proof: an INFEASIBLE counts only once a run without presolve has confirmed it."""

import pytest
from ortools.sat.python import cp_model

from taktline.solver.backends import cpsat
from taktline.solver.scheduling.bounds import Bound, lower_bound
from taktline.solver.scheduling.exact import search_exactly
from taktline.solver.scheduling.incumbent import Incumbent
from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource, Schedule
from taktline.solver.station.methods import cp
from tests.support.stations import steps

FALSE_BOUND = 99.0
NO_BOUND = Bound(0, (0,), ())


@pytest.fixture
def faulty_presolve(monkeypatch):
    """Makes every presolved run end INFEASIBLE. Returns, for each run, whether it presolved."""

    def install(*, recheck_ends):
        runs = []

        class Solver(cp_model.CpSolver):
            def solve(self, model, callback=None):
                runs.append(presolved := self.parameters.cp_model_presolve)
                if recheck_ends and not presolved:
                    return super().solve(model, callback)
                on_bound, self.best_bound_callback = self.best_bound_callback, None
                super().solve(cp_model.CpModel())
                if presolved and on_bound:
                    on_bound(FALSE_BOUND)
                return cp_model.INFEASIBLE if presolved else cp_model.UNKNOWN

        monkeypatch.setattr(cp_model, "CpSolver", Solver)
        return runs

    return install


def minimise(at_least, **options):
    """The least digit that is no smaller than `at_least`."""
    model = cp_model.CpModel()
    digit = model.new_int_var(0, 9, "")
    model.add(digit >= at_least)
    model.minimize(digit)
    return cpsat.solve(model, steps(100), lambda values: values.value(digit), **options)


def two_jobs(horizon, limit):
    """Two jobs of 10 minutes: one operator needs 20 minutes for them."""
    jobs = tuple(Job(name, (Mode(10, 0, horizon, ((0, 1),)),)) for name in "ab")
    return Incumbent(Problem(horizon, jobs, (Resource("Fitter", "profile", limit, 1),)))


def test_a_true_infeasible_and_a_true_bound_are_reported():
    bounds = []
    assert minimise(10).status == "infeasible"
    assert minimise(3, on_bound=bounds.append) == cpsat.SolveResult("optimal", 3, 3)
    assert max(bounds) == 3


def test_a_false_infeasible_is_overruled_with_its_bounds(faulty_presolve):
    runs, bounds = faulty_presolve(recheck_ends=True), []
    assert minimise(3, on_bound=bounds.append) == cpsat.SolveResult("optimal", 3, 3)
    assert runs == [True, False]
    assert FALSE_BOUND not in bounds


def test_a_recheck_that_times_out_proves_nothing(faulty_presolve):
    runs, bounds = faulty_presolve(recheck_ends=False), []
    assert minimise(10, on_bound=bounds.append) == cpsat.SolveResult("unknown")
    assert (runs, bounds) == ([True, False], [])


def test_a_run_without_presolve_needs_no_recheck(faulty_presolve):
    runs = faulty_presolve(recheck_ends=True)
    assert minimise(10, parameters={"cp_model_presolve": False}).status == "infeasible"
    assert runs == [False]


def test_a_caller_that_skips_the_recheck_gets_no_claim(faulty_presolve):
    runs = faulty_presolve(recheck_ends=True)
    assert minimise(10, prove_infeasible=False).status == "unknown"
    assert runs == [True]


@pytest.mark.parametrize("search", [search_exactly, cp.search])
@pytest.mark.parametrize("recheck_ends", [True, False])
def test_a_method_claims_only_what_the_recheck_confirms(search, recheck_ends, faulty_presolve):
    faulty_presolve(recheck_ends=recheck_ends)
    too_short, needs_two, needs_one = two_jobs(19, 1), two_jobs(19, 2), two_jobs(20, 2)
    for incumbent in (needs_two, needs_one):
        incumbent.offer(Schedule([0, 0], [0, 0]))
    for incumbent in (too_short, needs_two, needs_one):
        search(incumbent, NO_BOUND, steps(100), 1, 0)
    assert too_short.infeasible == recheck_ends
    assert (needs_two.cost, needs_two.bound) == (2, 2 if recheck_ends else 0)
    assert (needs_one.cost, needs_one.bound) == ((1, 1) if recheck_ends else (2, 0))


@pytest.mark.parametrize("recheck_ends", [True, False])
def test_the_lower_bound_refutes_limits_only_after_the_recheck(recheck_ends, faulty_presolve):
    faulty_presolve(recheck_ends=recheck_ends)
    assert (lower_bound(two_jobs(19, 1).problem, steps(100)) is None) == recheck_ends
    assert lower_bound(two_jobs(19, 2).problem, steps(100)).cost == (2 if recheck_ends else 0)


@pytest.mark.parametrize(("bound", "whole"), [(None, 0), (2.9999999, 3), (1e12 + 1e-3, 10**12)])
def test_float_noise_never_raises_a_bound(bound, whole):
    assert cpsat.whole_bound(bound) == whole
