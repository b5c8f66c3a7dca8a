"""The large neighbourhood search of Borreguero et al. (2021, section 6).

The paper does not say how to start. Here `cp` gets the first tenth of the time, and more if it has
no plan yet.
"""

import math
import random
from dataclasses import replace

import numpy as np

from taktline.solver.backends.compiled import ints
from taktline.solver.budget import Budget
from taktline.solver.scheduling.bounds import Bound
from taktline.solver.scheduling.incumbent import Best, Incumbent
from taktline.solver.scheduling.problem import Job, Problem, Schedule
from taktline.solver.station.methods import cp

_OPENING_SHARE = 0.1
_ROUND_SHARE = 10 / 900  # The paper's 10 s, out of the 15 minutes at which it gains most.
_WIDENINGS = 10  # Each failure frees another tenth of the jobs that were fixed.


def search(incumbent: Incumbent, bound: Bound, budget: Budget, workers: int, seed: int) -> None:
    """Algorithm 2: solve again round the peaks, wider and longer after each failure."""
    problem, rng = incumbent.problem, random.Random(seed)
    round_seconds = budget.seconds_left * _ROUND_SHARE
    if not incumbent.best:
        cp.solve_whole(incumbent, budget.part(_OPENING_SHARE), workers, seed)
    if not incumbent.best:
        cp.solve_whole(incumbent, budget.until(lambda: bool(incumbent.best)), workers, seed)
    failures = 0
    while (best := incumbent.best) and not budget.exhausted:
        turn = budget.part(at_most=round_seconds * (1 + failures))
        free = neighbourhood(problem, best, failures / _WIDENINGS, rng)
        if len(free) == len(problem.jobs):  # Only now is the model's bound the problem's.
            cp.solve_whole(incumbent, turn, workers, rng.getrandbits(31))
        else:
            _solve_part(incumbent, best, free, turn, workers, rng.getrandbits(31))
        failures = 0 if incumbent.cost < best.cost else failures + 1


def peak_jobs(problem: Problem, best: Best) -> set[int]:
    """Algorithm 1: the jobs that draw on a priced resource at a moment when it is at its peak."""
    modes = problem.chosen_modes(best.schedule)
    starts = ints(best.schedule.starts)
    ends = starts + ints([mode.duration for mode in modes])
    moments = np.unique(np.concatenate([starts, ends]))
    first, last = np.searchsorted(moments, starts), np.searchsorted(moments, ends)
    critical: set[int] = set()
    for index, resource in enumerate(problem.resources):
        if not resource.price:
            continue
        amounts = ints([dict(mode.demands).get(index, 0) for mode in modes])
        involved = amounts > 0
        if resource.kind != "consumable":
            changes = np.zeros(len(moments), np.int64)
            np.add.at(changes, first, amounts)
            np.add.at(changes, last, -amounts)
            peaks_before = np.cumsum(np.append(0, np.cumsum(changes) == best.capacities[index]))
            involved &= peaks_before[last] > peaks_before[first]
        critical.update(np.flatnonzero(involved).tolist())
    return critical


def neighbourhood(problem: Problem, best: Best, share: float, rng: random.Random) -> set[int]:
    """The peak jobs, their direct predecessors, and a random share of the others."""
    free = peak_jobs(problem, best)
    free |= {link.first for job in free for link in problem.links_into[job]}
    others = [job for job in range(len(problem.jobs)) if job not in free]
    return free.union(rng.sample(others, math.ceil(min(share, 1) * len(others))))


def _solve_part(
    incumbent: Incumbent, best: Best, free: set[int], budget: Budget, workers: int, seed: int
) -> None:
    problem = incumbent.problem
    jobs = list(problem.jobs)
    for job, mode in enumerate(problem.chosen_modes(best.schedule)):
        if job not in free:
            start = best.schedule.starts[job]
            pinned = mode._replace(earliest=start, latest=start + mode.duration)
            jobs[job] = Job(jobs[job].name, (pinned,))

    def offer(part: Schedule) -> None:
        modes = [(part if job in free else best.schedule).modes[job] for job in range(len(jobs))]
        incumbent.offer(part._replace(modes=modes))

    subproblem = replace(problem, jobs=tuple(jobs))
    cp.minimise(subproblem, best.cost, offer, budget, workers, seed, prove_infeasible=False)
