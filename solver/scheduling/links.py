"""A link joins a point of one job to a point of another, with a least and a greatest lag.

A lag in clock time, or to the end of a day, depends on where it begins: it is a curve over the time
axis. All arithmetic on links is here, and for the compiled searches in `kernels.lags`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Ints

# Points of a job, in parts of its duration. Others, even beyond the end, state percentage lags.
START, FINISH = 0, 10_000
_FAR = 1 << 41


def offset(duration: int, point: int) -> int:
    """How long after its start a job reaches a point."""
    return -(-duration * point // FINISH)


class Curve:
    """A function that never falls, in pieces that are flat or rise one for one.

    It is made from its `values` at 0, 1, 2 and so on, and rises one for one outside them.
    """

    def __init__(self, values: Ints) -> None:
        steps = np.append(np.diff(values), 1)
        slopes = np.minimum(steps, 1)
        ends_flat = np.flatnonzero((steps[1:] > 1) & (steps[:-1] == 0)) + 1
        slopes[ends_flat] = 0  # The value before a jump belongs to the piece that leads up to it.
        starts = np.flatnonzero(np.append(True, (np.diff(slopes) != 0) | (steps[:-1] > 1)))
        self.xs: list[int] = [-_FAR, *starts.tolist()]
        self.ys: list[int] = [int(values[0]) - _FAR, *values[starts].tolist()]
        self.slopes: list[int] = [1, *slopes[starts].tolist()]
        self.tops: list[int] = [int(values[0]) - 1, *values[starts[1:] - 1].tolist(), _FAR]
        lags = values - np.arange(len(values))
        self.least_lag, self.most_lag = int(lags.min()), int(lags.max())

    def at(self, x: int) -> int:
        """Its value."""
        piece = bisect_right(self.xs, x) - 1
        return self.ys[piece] + self.slopes[piece] * (x - self.xs[piece])

    def reaching(self, y: int) -> int:
        """The least argument whose value is at least `y`."""
        piece = bisect_left(self.tops, y)
        return self.xs[piece] + self.slopes[piece] * max(0, y - self.ys[piece])

    def pieces(self, low: int, high: int) -> Iterator[tuple[int, int, int, int]]:
        """First and last argument, first value and slope of each piece within a range."""
        for piece in range(bisect_right(self.xs, low) - 1, bisect_right(self.xs, high)):
            first = max(low, self.xs[piece])
            last = min(high, self.xs[piece + 1] - 1) if piece + 1 < len(self.xs) else high
            yield first, last, self.at(first), self.slopes[piece]


class Link(NamedTuple):
    """Point `second_at` of `second` comes `min_lag` to `max_lag` after point `first_at` of `first`.

    It also comes no sooner than the `floor`, and no later than the `ceiling`, of that point. The
    lags then hold what those curves allow anywhere. `same_day` only names the rule it stands for.
    """

    first: int
    second: int
    min_lag: int = 0
    max_lag: int | None = None
    first_at: int = FINISH
    second_at: int = START
    floor: Curve | None = None
    ceiling: Curve | None = None
    same_day: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it runs from finish to start, with lags that are the same at all times."""
        return self[4:8] == (FINISH, START, None, None)

    @property
    def bounds_lag(self) -> bool:
        """Whether a late `second` forces `first` later too."""
        return self.max_lag is not None

    def earliest_second(self, first: int) -> int:
        """This and the next three take the time of one job's point, and give the other's."""
        least = first + self.min_lag
        return max(least, self.floor.at(first)) if self.floor else least

    def latest_second(self, first: int) -> int:
        """Far off if there is no greatest lag."""
        most = _FAR if self.max_lag is None else first + self.max_lag
        return min(most, self.ceiling.at(first)) if self.ceiling else most

    def earliest_first(self, second: int) -> int:
        """Far back if there is no greatest lag."""
        least = -_FAR if self.max_lag is None else second - self.max_lag
        return max(least, self.ceiling.reaching(second)) if self.ceiling else least

    def latest_first(self, second: int) -> int:
        """The last time that leaves the least lag."""
        most = second - self.min_lag
        return min(most, self.floor.reaching(second + 1) - 1) if self.floor else most
