"""Compiling the kernels, or loading them from the cache, ahead of a timed search."""

import threading
from collections.abc import Callable
from functools import cache

from taktline.solver.scheduling.kernels.annealing import ListSearch
from taktline.solver.scheduling.kernels.arrays import Arrays
from taktline.solver.scheduling.kernels.evolution import Evolution
from taktline.solver.scheduling.kernels.network import network
from taktline.solver.scheduling.kernels.repair import Repair, RepairSettings
from taktline.solver.scheduling.problem import Job, Mode, Problem, Schedule

ONE_JOB = Problem(horizon=1, jobs=(Job("", (Mode(1, 0, 1),)),))
_LOADING_SECONDS = 2.0  # Kernels load from the cache sooner than this.


@cache
def _run_shared_kernels() -> None:
    arrays = Arrays(ONE_JOB)
    schedule = Schedule([0], [0])
    ListSearch(arrays, (), schedule, seed=0).advance()
    if net := network(arrays):
        Repair(arrays, net, (), schedule, RepairSettings(), seed=0).advance()


@cache
def run_evolution() -> None:
    """The kernel of the search for the earliest finish, which a sized first plan does without."""
    Evolution(Arrays(ONE_JOB), (), Schedule([0], [0]), steps=1, seed=0).advance(1.0)


def compile_kernels(
    announce: Callable[[], None] = lambda: None, run_each: Callable[[], None] = _run_shared_kernels
) -> None:
    """Call before any clock starts. If it turns out to be slow, `announce` is called.

    `run_each` runs every kernel that will be needed once; by default, the scheduling searches.
    """
    notice = threading.Timer(_LOADING_SECONDS, announce)
    notice.start()
    try:
        run_each()
    finally:
        notice.cancel()
