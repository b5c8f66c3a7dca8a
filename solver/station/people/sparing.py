"""Doing with fewer named people at the same cost, as when one person can follow two trades."""

from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import or_

from taktline.solver.budget import Budget
from taktline.solver.scheduling.feasibility import FeasibilitySearch, PreparedProblem
from taktline.solver.scheduling.openings import Openings
from taktline.solver.scheduling.problem import UNLISTED, Problem, Schedule

_MOST_FAILURES = 3
_MOST_STEPS = 6


def with_fewer_people(problem: Problem, schedule: Schedule, budget: Budget, seed: int) -> Schedule:
    """Try to do without each person in turn, the least busy first."""
    capacities = problem.with_unsized_at_limit(problem.required_capacities(schedule))
    needed: set[int] = set()
    failures = 0
    while not budget.exhausted and failures < _MOST_FAILURES:
        work = _minutes_worked(problem, schedule)
        person = min(work.keys() - needed, key=lambda p: (work[p], -p), default=None)
        if person is None:
            break
        needed.add(person)
        kept = sum(1 << each for each in (UNLISTED, *work) if each != person)
        periods = (p._replace(able=tuple(a & kept for a in p.able)) for p in problem.staff.periods)
        fewer = replace(problem, staff=problem.staff._replace(periods=tuple(periods)))
        if not _may_fit(fewer):
            continue
        attempt = FeasibilitySearch(PreparedProblem(fewer), capacities, schedule, seed)
        while attempt.distance and attempt.steps < _MOST_STEPS and not budget.exhausted:
            budget.spend(attempt.advance())
        failures += bool(attempt.distance)
        schedule = schedule if attempt.distance else attempt.schedule
    return schedule


def _minutes_worked(problem: Problem, schedule: Schedule) -> Counter[int]:
    work: Counter[int] = Counter()
    for start, mode, crew in zip(
        schedule.starts, problem.chosen_modes(schedule), schedule.crews, strict=True
    ):
        for first, last, period in problem.staff.pieces(start, start + mode.duration):
            for person in crew[period.shift][: len(mode.seats)]:
                if person != UNLISTED:
                    work[person] += last - first
    return work


def _may_fit(problem: Problem) -> bool:
    """Whether every job still has a crew at some time, and everybody together enough hours."""
    openings = Openings(problem)
    for job in problem.jobs:
        windows = ((m.duration, *openings.narrowed(m, m.earliest, m.latest)) for m in job.modes)
        if not any(earliest + length <= latest for length, earliest, latest in windows):
            return False
    work = sum(min(len(m.seats) * m.duration for m in job.modes) for job in problem.jobs)
    pieces = problem.staff.pieces(0, problem.horizon)
    return work <= sum((b - a) * reduce(or_, p.able).bit_count() for a, b, p in pieces)
