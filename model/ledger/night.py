"""What the steps of one derivation share: the input, the time, and the messages so far."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta, timezone
from functools import cached_property
from itertools import count

from taktline.model.calendar import Timeline
from taktline.model.ledger.attribution import EARLY_START
from taktline.model.ledger.combining import combine
from taktline.model.ledger.rebasing import rebased
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, Report
from taktline.model.results.plan import PlannedOrder, StationPlan


def fixed(moment: datetime) -> datetime:
    """With a fixed offset, it compares by the instant also in an hour that the clocks repeat."""
    return moment.replace(tzinfo=timezone(moment.utcoffset() or timedelta()), fold=0)


def day_and_time(moment: datetime) -> str:
    """For a sentence."""
    return f"{moment:%a %d %b %Y %H:%M}"


class Night:
    """`plans` are the previous plan's stations by the id of their cycle."""

    def __init__(
        self,
        plant: Plant,
        reports: Iterable[Report],
        plans: dict[str, StationPlan],
        as_of: datetime,
        taken_ids: Iterable[str],
    ) -> None:
        self.plant, self.reports, self._plans = plant, list(reports), plans
        self.as_of = fixed(as_of.astimezone(plant.zone))
        self.warnings: dict[str, list[str]] = defaultdict(list)
        self._taken_ids = set(taken_ids)
        self._timelines: dict[tuple[str, date], Timeline] = {}
        self._rebased: dict[tuple[str, datetime], StationPlan] = {}

    def plan_of(self, cycle: Cycle) -> StationPlan | None:
        """A cycle's previous plan, in today's working minutes."""
        plan, key = self._plans.get(cycle.id), (cycle.id, cycle.starts_at)
        if plan is None or cycle.station not in self.plant.station:
            return plan
        if key not in self._rebased:
            self._rebased[key] = rebased(plan, self.timeline_of(cycle), self.as_of)
        return self._rebased[key]

    def entry_of(self, cycle: Cycle, name: str) -> PlannedOrder | None:
        """A work order in its cycle's previous plan."""
        plan = self.plan_of(cycle)
        return next((e for e in plan.work_orders if e.work_order == name), None) if plan else None

    def warn(self, station: str, text: str) -> None:
        """Add a warning to a station's plan, once."""
        if text not in self.warnings[station]:
            self.warnings[station].append(text)

    def timeline(self, station: str, start: date | datetime) -> Timeline:
        """A station's working minutes from a start."""
        if (station, start) not in self._timelines:
            self._timelines[station, start] = Timeline(self.plant.calendar(station), start)
        return self._timelines[station, start]

    def timeline_of(self, cycle: Cycle) -> Timeline:
        """A cycle's working minutes."""
        return self.timeline(cycle.station, cycle.starts_at)

    def first_minute(self, station: str, start: date | datetime) -> datetime:
        """When work can first be done, from a start."""
        return fixed(self.timeline(station, start).start_at(0))

    def regular_start(self, station: str, ready: date | datetime) -> datetime:
        """When a cycle begins that was given no Start: overtime never brings it forward."""
        if not self.plant.calendar(station).overtime:
            return self.first_minute(station, ready)
        return fixed(Timeline(self.plant.calendar(station).regular, ready).start_at(0))

    def last_minute(self, station: str, start: date | datetime) -> int:
        """The minute at which the cycle time is up. Overtime does not count towards it."""
        return self.timeline(station, start).after_regular(self.plant.station[station].cycle_time)

    def next_working_day(self, station: str) -> datetime:
        """The start of the first working day that has not begun at the time of planning."""
        calendar, today = self.plant.calendar(station), self.as_of.date()
        is_ahead = calendar.works_on(today) and self.regular_start(station, today) >= self.as_of
        return self.regular_start(station, today if is_ahead else calendar.next_working_day(today))

    def has_begun(self, cycle: Cycle) -> bool:
        """Whether any of its working time has passed."""
        return self.as_of > cycle.starts_at

    def new_cycle(self, station: str, serial: str | None, start: date | datetime) -> Cycle:
        """A cycle with an id that no other has had."""
        first = self.first_minute(station, start)
        name = f"{station} {serial or self.regular_start(station, start).date()}"
        names = (name if number == 1 else f"{name} ({number})" for number in count(1))
        cycle_id = next(each for each in names if each not in self._taken_ids)
        self._taken_ids.add(cycle_id)
        times = {"starts_at": first, "ends_at": first, "first_planned_at": self.as_of}
        return self.moved(Cycle(id=cycle_id, station=station, serial=serial, **times), start)

    def moved(self, cycle: Cycle, start: date | datetime) -> Cycle:
        """The cycle as a running one from this start, by today's calendar and cycle time."""
        timeline = self.timeline(cycle.station, start)
        update = {
            "starts_at": fixed(timeline.start_at(0)),
            "ends_at": fixed(timeline.end_at(self.last_minute(cycle.station, start))),
            "left_at": None,
            "settled_at": None,
        }
        return cycle.model_copy(update=update)

    def reports_since_start(self, cycle: Cycle, name: str, lane: Sequence[Cycle]) -> list[Report]:
        """A work order's reports up to its first end, while the next cycle is not yet known.

        `lane` has the station's earlier cycles: work begun before they ended is theirs.
        """
        reports = self._by_work_order.get(name, ())
        ends = (each.left_at for each in lane if each.left_at and each.starts_at < cycle.starts_at)
        earliest = max([cycle.starts_at - EARLY_START, *ends])
        found: list[Report] = []
        for report in reports:
            row = report.actual
            if row.cycle or (row.serial and cycle.serial):
                is_ours = row.cycle == cycle.id or (row.serial and row.serial == cycle.serial)
            elif row.start is None:
                is_ours = report.time > cycle.starts_at
            elif row.start >= cycle.starts_at or (
                row.start >= earliest and report.time > cycle.starts_at
            ):
                is_ours = not combine(found).is_finished_by(row.start)
            else:
                is_ours = False
            found += [report] if is_ours else []
        return found

    @cached_property
    def _by_work_order(self) -> dict[str, list[Report]]:
        found = defaultdict(list)
        for report in self.reports:
            found[report.actual.work_order].append(report)
        return found
