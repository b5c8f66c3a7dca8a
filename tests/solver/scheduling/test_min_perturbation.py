"""Matching up with an earlier schedule, on a problem too large for CP-SAT's turn."""

from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.scheduling.min_perturbation import NO_BASELINE, MinPerturbation
from taktline.solver.scheduling.problem import Job, Mode, Problem, Resource, Schedule

COUNT, LENGTH = 200, 10


def test_the_end_of_the_earlier_schedule_is_taken_up_again():
    """One machine has a baseline of 200 jobs back to back, but for a gap before the 41st.

    A new job must go first, and the schedule at hand has pushed every job later for it. Only
    those before the gap have to move.
    """
    horizon = (COUNT + 2) * LENGTH
    old = [Job(str(n), (Mode(LENGTH, 0, horizon, ((0, 1),)),)) for n in range(COUNT)]
    new = Job("new", (Mode(LENGTH, 0, LENGTH, ((0, 1),)),))
    problem = Problem(horizon, (*old, new), (Resource("machine", "profile", 1, 1),))
    baseline_starts = [(n + (n >= 40)) * LENGTH for n in range(COUNT)]
    search = MinPerturbation(
        problem, Schedule([*baseline_starts, 0], [0] * COUNT + [NO_BASELINE]), seed=0
    )
    pushed = Schedule([start + LENGTH for start in baseline_starts] + [0], [0] * (COUNT + 1))
    assert len(search.moved(pushed)) == COUNT

    found = [pushed]
    search._match_up((1,), found, Budget.of(Options(effort=60)))
    assert len(search.moved(found[0])) <= 40
    assert found[0].starts[-1] == 0
    assert problem.required_capacities(found[0]) == (1,)
