"""The clock at each working minute of a station, in minutes since 1970."""

import math
from datetime import UTC, datetime

import numpy as np

from taktline.model.calendar import Timeline
from taktline.solver.backends.compiled import Ints, ints


def clock_of(moment: datetime, timeline: Timeline) -> int:
    """Rounded up. A time with no zone is the plant's."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=timeline.zone)
    return math.ceil(aware.timestamp() / 60)


def moment_of(clock: int, timeline: Timeline) -> datetime:
    """The reverse of `clock_of`."""
    return datetime.fromtimestamp(60 * clock, UTC).astimezone(timeline.zone)


class StationClock:
    """At a pause, work that ends at a minute ends at `closing`, and other work starts at `opening`.

    The arrays run from minute 0 to `last`.
    """

    def __init__(self, timeline: Timeline, last: int) -> None:
        self.timeline, self.last = timeline, last
        spans = timeline.spans(last + 1)
        lengths = [span.end - span.start for span in spans]
        ahead = [clock_of(span.begins_at, timeline) - span.start for span in spans]
        self.opening = ints(np.repeat(ahead, lengths)[: last + 1] + np.arange(last + 1))
        self.closing = ints(np.append(self.opening[0], self.opening[:-1] + 1))
        self.day_ends = ints(timeline.day_ends(last))
        self.unit = math.gcd(*lengths, *(each - ahead[0] for each in ahead))

    def minute(self, clocks: Ints) -> Ints:
        """The working minutes that these times fall on."""
        return ints((np.searchsorted(self.closing, clocks, "right") - 1).clip(0))

    def earliest_after(self, clocks: Ints, lag: int) -> Ints:
        """The first times that are a working lag after these."""
        return self.closing[(self.minute(clocks) + lag).clip(0, self.last)] if lag else clocks

    def latest_after(self, clocks: Ints, lag: int) -> Ints:
        """The last times that are within a working lag of these."""
        return ints(self.opening[(self.minute(clocks) + lag).clip(0, self.last)])

    def end_of_day(self, clocks: Ints) -> Ints:
        """The last times that fall on the same working day as work that ends at these."""
        days = np.searchsorted(self.day_ends, self.minute(clocks)).clip(0, len(self.day_ends) - 1)
        return ints(self.opening[self.day_ends[days].clip(0, self.last)])
