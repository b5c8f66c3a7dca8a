"""Counting time in the largest unit that loses nothing, such as hours where all times are whole."""

import math
from dataclasses import replace
from typing import NamedTuple

from taktline.solver.scheduling.links import FINISH, START
from taktline.solver.scheduling.problem import Job, Mode, Problem, Schedule


class Coarse(NamedTuple):
    """An equivalent problem, in which one time unit stands for `tick` of the original."""

    problem: Problem
    tick: int

    def from_original(self, schedule: Schedule) -> Schedule:
        """Rounding every start down keeps a valid schedule valid."""
        return schedule._replace(starts=[start // self.tick for start in schedule.starts])

    def to_original(self, schedule: Schedule) -> Schedule:
        """The same schedule in the original's unit."""
        return schedule._replace(starts=[start * self.tick for start in schedule.starts])


def coarsen(problem: Problem) -> Coarse:
    """Divide all times by their greatest common divisor. Deadlines can safely round down."""
    times = {
        t for job in problem.jobs for mode in job.modes for t in (mode.duration, mode.earliest)
    }
    times |= {t for link in problem.links for t in (link.min_lag, link.max_lag or 0)}
    for link in (each for each in problem.links if each.first_at not in (START, FINISH)):
        lengths = {mode.duration for mode in problem.jobs[link.first].modes}
        # A part of a duration must be exact, or it would round differently in another unit.
        times |= {1 if n * link.first_at % FINISH else n * link.first_at // FINISH for n in lengths}
    horizon = problem.horizon
    steps = {moment for resource in problem.resources for moment, _ in resource.changes}
    steps |= {period.start for period in problem.staff.periods}
    times |= {moment for moment in (*steps, *problem.origins) if moment < horizon}
    tick = math.gcd(problem.period, *times)
    # Under a curve, work may have to end just one moment into a day.
    if tick <= 1 or any(link.floor or link.ceiling for link in problem.links):
        return Coarse(problem, 1)
    jobs = (
        Job(
            job.name,
            tuple(
                Mode(mode.duration // tick, mode.earliest // tick, mode.latest // tick, *mode[3:])
                for mode in job.modes
            ),
        )
        for job in problem.jobs
    )
    links = (
        link._replace(min_lag=link.min_lag // tick, max_lag=link.max_lag and link.max_lag // tick)
        for link in problem.links
    )
    resources = (
        each._replace(changes=tuple({at // tick: n for at, n in each.changes}.items()))
        for each in problem.resources
    )
    periods = {p.start // tick: p._replace(start=p.start // tick) for p in problem.staff.periods}
    coarse = replace(
        problem,
        horizon=max(1, horizon // tick),
        resources=tuple(resources),
        staff=problem.staff._replace(periods=tuple(periods.values())),
        origins=tuple(origin // tick for origin in problem.origins),
        jobs=tuple(jobs),
        links=tuple(links),
        period=problem.period // tick,
    )
    return Coarse(coarse, tick)
