"""Compiling the kernels, or loading them from the cache, ahead of a timed search."""

from functools import cache

from taktline.solver.scheduling.annealing import ListSearch
from taktline.solver.scheduling.arrays import Arrays
from taktline.solver.scheduling.problem import Job, Problem, Schedule, Way


@cache
def compile_kernels() -> None:
    """Run every kernel once on a problem of one job."""
    arrays = Arrays(Problem(horizon=1, jobs=(Job("", (Way(1, 0, 1),)),)))
    ListSearch(arrays, (), Schedule([0], [0]), seed=0).advance()
