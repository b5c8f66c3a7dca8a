"""Energetic reasoning: the work that cannot be moved out of a time window."""

from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints, ints
from taktline.solver.scheduling.problem import Problem

_EDGES = 16  # Window starts, and window ends, tried in one pass.
_MOMENTS = 48


class ModeTable(NamedTuple):
    """Modes as columns, job by job. `amounts` has a row for each resource."""

    job: Ints
    duration: Ints
    earliest: Ints
    latest: Ints
    amounts: Ints

    @classmethod
    def of(cls, problem: Problem) -> "ModeTable":
        """Every mode of a problem."""
        modes = [(number, mode) for number, job in enumerate(problem.jobs) for mode in job.modes]
        amounts = np.zeros((len(problem.resources), len(modes)), np.int64)
        for column, (_, mode) in enumerate(modes):
            for resource, amount in mode.demands:
                amounts[resource, column] = amount
        rows = ints([(job, mode.duration, mode.earliest, mode.latest) for job, mode in modes])
        job, duration, earliest, latest = map(ints, rows.reshape(-1, 4).T)
        return cls(job, duration, earliest, latest, amounts)

    @property
    def job_offsets(self) -> Ints:
        """Where each job's modes begin."""
        return ints(np.flatnonzero(np.diff(self.job, prepend=-1)))

    def always_using(self, resources: tuple[int, ...]) -> "ModeTable":
        """The jobs that use these resources in every mode, with only those resources' rows."""
        amounts = self.amounts[list(resources)]
        kept = ~np.isin(self.job, self.job[~amounts.any(axis=0)])
        times = self.duration[kept], self.earliest[kept], self.latest[kept]
        return ModeTable(self.job[kept], *times, amounts[:, kept])

    def min_by_job(self, values: Ints) -> Ints:
        """Each job's least value among its modes."""
        return np.minimum.reduceat(values, self.job_offsets)


class Peak(NamedTuple):
    """At some moment within `window`, at least `capacity` is in use: it must hold `work`."""

    capacity: int
    window: tuple[int, int]
    work: int = 0


def busiest_window(table: ModeTable, amounts: Ints) -> Peak:
    """The highest mean load that we find to be forced on any window, rounded up."""
    earliest_ends, latest_starts = table.earliest + table.duration, table.latest - table.duration

    def best(window_starts: Ints, window_ends: Ints) -> tuple[float, Peak]:
        window_starts, window_ends = (
            window_starts[window_starts < window_ends],
            window_ends[window_starts < window_ends],
        )
        if not len(window_starts):
            return 0, Peak(0, (0, 0))
        lengths = window_ends - window_starts
        inside = np.minimum(
            earliest_ends[:, None] - window_starts, window_ends - latest_starts[:, None]
        )
        inside = np.minimum(inside, np.minimum(table.duration[:, None], lengths)).clip(0)
        work = table.min_by_job(inside * amounts[:, None]).sum(axis=0)
        at = np.argmax(work / lengths)
        capacity = int(-(-work[at] // lengths[at]))
        return work[at] / lengths[at], Peak(
            capacity, (int(window_starts[at]), int(window_ends[at])), int(work[at])
        )

    window_starts, window_ends = _sample(table.earliest, _EDGES), _sample(table.latest, _EDGES)
    found = best(
        np.repeat(window_starts, len(window_ends)), np.tile(window_ends, len(window_starts))
    )
    window_starts = _sample(np.append(table.earliest, latest_starts), 3 * _EDGES)
    found = max(found, best(window_starts, np.full_like(window_starts, found[1].window[1])))
    window_ends = _sample(np.append(table.latest, earliest_ends), 3 * _EDGES)
    found = max(found, best(np.full_like(window_ends, found[1].window[0]), window_ends))
    moments = _sample(latest_starts[latest_starts < earliest_ends], _MOMENTS)
    return max(found, best(moments, moments + 1))[1]


def _sample(values: Ints, count: int) -> Ints:
    distinct = np.unique(values)
    if len(distinct) <= count:
        return distinct
    return distinct[np.linspace(0, len(distinct) - 1, count).astype(np.int64)]
