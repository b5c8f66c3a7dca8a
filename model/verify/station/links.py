"""The arithmetic of a link between two entries. The solver has its own, and shares none of this."""

import math
from fractions import Fraction
from typing import NamedTuple

from taktline.model.tables import Constraint, Event
from taktline.model.verify.station.activity import Activity, true_minutes
from taktline.model.verify.station.schedule import Schedule

_EVENTS: dict[str, tuple[Event, Event]] = {
    "start-start": ("start", "start"),
    "finish-finish": ("finish", "finish"),
    "start-finish": ("start", "finish"),
}


class Link(NamedTuple):
    """The `wait` from the `source` event of one entry to the `target` event of another.

    It and its limits are in `unit`, working or clock minutes.
    """

    source: Event
    target: Event
    wait: int
    min_lag: int
    max_lag: int | None
    unit: str

    @classmethod
    def of(cls, schedule: Schedule, rule: Constraint, first: Activity, second: Activity) -> "Link":
        """An ordered rule between two entries of a station, as they stand."""
        source, target = _EVENTS.get(rule.type, ("finish", "start"))
        since, until = first.at(source), second.at(target)
        working, elapsed = until[0] - since[0], true_minutes(since[1], until[1])
        lag = rule.lag + _share(schedule, rule, first, second)
        limits = (0, lag) if rule.type == "max lag" else (lag, None)
        if rule.clock == "elapsed" or (rule.percent and first.is_elapsed):
            return cls(source, target, elapsed, limits[0], limits[1], "clock min")
        # A whole night or weekend is one working minute, so only the dates tell the order in it.
        is_dated = first.name in schedule.by_the_clock or second.name in schedule.by_the_clock
        if is_dated and elapsed < 0 <= limits[0] <= working:
            return cls(source, target, elapsed, 0, None, "clock min")
        return cls(source, target, working, limits[0], limits[1], "min")

    @property
    def is_too_soon(self) -> bool:
        """Whether the wait is less than the least."""
        return self.wait < self.min_lag

    @property
    def is_too_late(self) -> bool:
        """Whether the wait is more than a max lag allows."""
        return self.max_lag is not None and self.wait > self.max_lag

    def span_text(self, minutes: int) -> str:
        """`30 min after`, or `30 clock min before`."""
        return f"{abs(minutes)} {self.unit} {'before' if minutes < 0 else 'after'}"


def _share(schedule: Schedule, rule: Constraint, first: Activity, second: Activity) -> int:
    """The minutes of a percentage, rounded up. With clock time it is of the longest mode."""
    if not rule.percent:
        return 0
    length = first.end - first.start
    if rule.clock == "elapsed" or first.is_elapsed or second.is_elapsed:
        length = max(mode.duration for mode in schedule.plant.modes(first.order))
    return math.ceil(length * Fraction(round(rule.percent * 100), 100 * 100))
