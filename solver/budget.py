"""The time, or the counted steps, that a search may still use."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from taktline.solver.control import Options


@dataclass
class Budget:
    """Runs out at a deadline, after `steps` calls of `spend`, or when any of `stops` says so.

    A step is about 20 ms of work. Counting them instead of seconds makes a run repeat exactly.
    """

    deadline: float
    steps: float = math.inf
    stops: tuple[Callable[[], bool], ...] = ()
    parent: Budget | None = None

    STEP_SECONDS = 0.02

    @classmethod
    def of(cls, options: Options) -> Budget:
        """The whole allowance of one solve, from now."""
        if options.effort is not None:
            return cls(math.inf, options.effort, (options.stop.is_set,))
        return cls(time.monotonic() + options.time_limit, stops=(options.stop.is_set,))

    @property
    def counts_steps(self) -> bool:
        """Whether this budget counts steps instead of seconds."""
        return self.deadline == math.inf

    @property
    def seconds_left(self) -> float:
        """What remains, with steps taken at their nominal length."""
        return max(0.0, min(self.deadline - time.monotonic(), self.steps * self.STEP_SECONDS))

    @property
    def exhausted(self) -> bool:
        """Whether the search must end now."""
        return self.seconds_left <= 0 or any(stop() for stop in self.stops)

    def spend(self, steps: float = 1) -> None:
        """Count work done, here and in the budget that this one is a part of."""
        self.steps -= steps
        if self.parent:
            self.parent.spend(steps)

    def part(self, share: float = 1.0, at_most: float = math.inf) -> Budget:
        """A share of what remains, of at most so many seconds."""
        seconds = min(self.seconds_left * share, at_most)
        if self.counts_steps:
            return Budget(math.inf, math.ceil(seconds / self.STEP_SECONDS), self.stops, self)
        return Budget(time.monotonic() + seconds, math.inf, self.stops, self)

    def leaving(self, share: float, at_most: float) -> Budget:
        """All that remains but a reserve: `share` of it, and no more than `at_most` seconds."""
        return self.part(at_most=self.seconds_left - min(self.seconds_left * share, at_most))

    def until(self, stop: Callable[[], bool]) -> Budget:
        """All that remains, but ending also when `stop` says so."""
        return Budget(self.deadline, self.steps, (*self.stops, stop), self)
