"""When the nightly run is due."""

from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import schedule

Clock = Callable[[], datetime]


def now() -> datetime:
    """The real clock."""
    return datetime.now(UTC)


class Nightly(schedule.Job):
    """A daily job that is due until a run has started after its last scheduled time.

    A plain `schedule.Job` compares naive clock times, which repeat in autumn, and forgets a night
    that passed while the process was down. This one compares instants with `last_started`.
    """

    def __init__(
        self,
        scheduler: schedule.Scheduler,
        at: time,
        timezone: str,
        clock: Clock,
        last_started: datetime | None,
    ) -> None:
        super().__init__(1, scheduler)
        self.day.at(at.isoformat(), timezone)
        self._at, self._zone, self._clock = at, ZoneInfo(timezone), clock
        self.last_started = last_started and min(last_started, clock())

    @property
    def should_run(self) -> bool:
        return self.last_started is None or self.last_started < self.last_due

    @property
    def last_due(self) -> datetime:
        """The last time that it fell due."""
        moment = self._clock()
        return max(each for each in self._around(moment) if each <= moment)

    @property
    def upcoming(self) -> datetime:
        """The next time that it falls due, on the plant's clock."""
        moment = self._clock()
        return min(each for each in self._around(moment) if each > moment).astimezone(self._zone)

    def _around(self, moment: datetime) -> list[datetime]:
        """The due times of nearby days. Summer time skips none of them, and repeats none."""
        today = moment.astimezone(self._zone).date()
        days = (today + timedelta(days=offset) for offset in range(-2, 3))
        return [datetime.combine(day, self._at, self._zone).astimezone(UTC) for day in days]
