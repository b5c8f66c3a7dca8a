"""Energetic reasoning: the work that cannot be moved out of a stretch of time."""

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
    def firsts(self) -> Ints:
        """Where each job's modes begin."""
        return ints(np.flatnonzero(np.diff(self.job, prepend=-1)))

    def bound_to(self, resources: tuple[int, ...]) -> "ModeTable":
        """The jobs that use these resources in every mode, with only those resources' rows."""
        amounts = self.amounts[list(resources)]
        kept = ~np.isin(self.job, self.job[~amounts.any(axis=0)])
        times = self.duration[kept], self.earliest[kept], self.latest[kept]
        return ModeTable(self.job[kept], *times, amounts[:, kept])

    def least(self, values: Ints) -> Ints:
        """Each job's least value among its modes."""
        return np.minimum.reduceat(values, self.firsts)


class Peak(NamedTuple):
    """At some moment within `window`, at least `capacity` is in use."""

    capacity: int
    window: tuple[int, int]


def busiest_window(table: ModeTable, amounts: Ints) -> Peak:
    """The highest mean load that we find to be forced on any window, rounded up."""
    first_ends, last_starts = table.earliest + table.duration, table.latest - table.duration

    def best(opens: Ints, closes: Ints) -> tuple[float, Peak]:
        opens, closes = opens[opens < closes], closes[opens < closes]
        if not len(opens):
            return 0, Peak(0, (0, 0))
        lengths = closes - opens
        inside = np.minimum(first_ends[:, None] - opens, closes - last_starts[:, None])
        inside = np.minimum(inside, np.minimum(table.duration[:, None], lengths)).clip(0)
        work = table.least(inside * amounts[:, None]).sum(axis=0)
        at = np.argmax(work / lengths)
        capacity = int(-(-work[at] // lengths[at]))
        return work[at] / lengths[at], Peak(capacity, (int(opens[at]), int(closes[at])))

    opens, closes = _spread(table.earliest, _EDGES), _spread(table.latest, _EDGES)
    found = best(np.repeat(opens, len(closes)), np.tile(closes, len(opens)))
    opens = _spread(np.append(table.earliest, last_starts), 3 * _EDGES)
    found = max(found, best(opens, np.full_like(opens, found[1].window[1])))
    closes = _spread(np.append(table.latest, first_ends), 3 * _EDGES)
    found = max(found, best(np.full_like(closes, found[1].window[0]), closes))
    moments = _spread(last_starts[last_starts < first_ends], _MOMENTS)
    return max(found, best(moments, moments + 1))[1]


def _spread(values: Ints, most: int) -> Ints:
    distinct = np.unique(values)
    if len(distinct) <= most:
        return distinct
    return distinct[np.linspace(0, len(distinct) - 1, most).astype(np.int64)]
