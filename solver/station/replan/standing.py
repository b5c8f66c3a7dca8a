"""The state of a station: which work has begun, by its actuals or by assumption."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import (
    PlannedOrder,
    PlanResult,
    StationPlan,
    is_of_earlier_cycle,
    shows_progress,
)
from taktline.model.tables import Actual, Mode, WorkOrder
from taktline.model.verify import completed_plan


@dataclass
class StationState:
    """`before` is the station's previous plan of this cycle. `begun` holds final entries."""

    before: StationPlan | None
    now: int
    reports_from: datetime | None
    actuals: list[Actual] = field(default_factory=list)
    begun: dict[str, PlannedOrder] = field(default_factory=dict)
    assumed: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def has_begun(self) -> bool:
        """Whether the cycle is under way, so that its team and its work stay."""
        return self.now > 0 or bool(self.begun)


def dated(plant: Plant, previous: PlanResult | None, as_of: datetime) -> Plant:
    """A station with no Start stays in its cycle until that is over, and then begins the next."""
    running = {
        name: plan.starts_at
        for name in plant.station
        if (plan := _plan_of(plant, name, previous)) and plan.starts_at and plan.ends_at
        if as_of <= max([plan.ends_at, *(order.ends_at for order in plan.work_orders)])
    }
    today = as_of.astimezone(plant.zone).date()
    return plant.with_starts(running).starting_after(today)


def same_cycle(plant: Plant, station: str, previous: PlanResult | None) -> StationPlan | None:
    """The station's previous plan, unless its Start has changed since."""
    plan = _plan_of(plant, station, previous)
    if plan is None or plan.starts_at is None:
        return None
    start, timeline = plant.station[station].start, plant.timeline(station)
    # A new shift pattern or holiday moves the first minute, but not to another cycle.
    if not isinstance(start, datetime) and plan.starts_at.astimezone(plant.zone).date() == start:
        return plan
    return plan if timeline.start_at(0) == plan.starts_at else None


def standing(
    plant: Plant,
    station: str,
    orders: Iterable[WorkOrder],
    previous: PlanResult | None,
    as_of: datetime,
) -> StationState:
    """The state of a station, given the work orders whose actuals belong to it."""
    before, timeline = same_cycle(plant, station, previous), plant.timeline(station)
    if before:
        reports_from = before.replan.reports_from if before.replan else None
    else:
        reports_from = timeline.start_at(0) if _plan_of(plant, station, previous) else None
    state = StationState(before, timeline.earliest(as_of), reports_from)
    entries = {entry.work_order: entry for entry in before.work_orders} if before else {}
    earlier = {a.work_order: a for a in before.replan.actuals} if before and before.replan else {}
    fresh = {a.work_order: a for a in plant.actuals if not is_of_earlier_cycle(a, reports_from)}
    passed = max(0, state.now - before.replan.now) if before and before.replan else 0
    builders = {
        o.name: _EntryBuilder(plant, timeline, state, o, entries.get(o.name)) for o in orders
    }
    for name, builder in builders.items():
        if actual := _merged(earlier.get(name), fresh.get(name), passed):
            state.actuals.append(actual)
            builder.take(actual, as_of)
    if not any(map(shows_progress, state.actuals)):
        if not entries:
            state.now = 0  # With no plan and no actuals, there is no past to keep.
        state.assumed = state.now > 0
        for builder in builders.values():
            builder.assume()
    return state


def _plan_of(plant: Plant, station: str, previous: PlanResult | None) -> StationPlan | None:
    """With the dates and resources that another tool's plan may leave out."""
    plan = next((p for p in previous.stations if p.station == station), None) if previous else None
    return plan and completed_plan(plant, plan)


def _merged(earlier: Actual | None, fresh: Actual | None, passed: int) -> Actual | None:
    """Actuals accumulate: what a new one leaves blank stays as it was, except Remaining.

    That is replaced by any news of the work's progress, and runs down while there is none.
    """
    if not earlier:
        return fresh
    run_down = earlier.remaining and max(0, earlier.remaining - passed)
    known = earlier.model_copy(update={"remaining": run_down})
    return known.updated_by(fresh) if fresh else known


class _EntryBuilder:
    """Makes the entry of one work order that has begun. `entry` is its previous one."""

    def __init__(
        self,
        plant: Plant,
        timeline: Timeline,
        state: StationState,
        order: WorkOrder,
        entry: PlannedOrder | None,
    ) -> None:
        self._plant, self._timeline, self._state = plant, timeline, state
        self._order, self._entry = order, entry

    def assume(self) -> None:
        entry, now = self._entry, self._state.now
        if entry and entry.start < now:
            starts_at, ends_at = entry.starts_at, entry.ends_at
            if tuple(map(self._timeline.minute_at, (starts_at, ends_at))) != (
                entry.start,
                entry.end,
            ):
                ends_at = self._timeline.end_at(entry.end)  # The calendar has changed.
                starts_at = min(ends_at, self._timeline.start_at(entry.start))
            times = entry.start, entry.end
            self._begin(self._mode(), times, (starts_at, ends_at), entry.end <= now, times)

    def take(self, actual: Actual, as_of: datetime) -> None:
        timeline, now, entry = self._timeline, self._state.now, self._entry
        if actual.start and actual.start > as_of:
            self._warn("is reported to start after the time of planning, so it is still planned.")
            return
        if not shows_progress(actual):
            return
        mode = self._mode()
        finished = actual.end is not None and actual.end <= as_of
        start = timeline.minute_at(actual.start) if actual.start else self._start(actual, mode)
        if actual.end:
            end = max(start if finished else now, timeline.minute_at(actual.end))
            if not finished:
                self._warn("is reported to end after the time of planning, so it runs until then.")
        else:
            end = now + self._remaining(actual, mode.duration - (now - start))
        ends_at = actual.end or timeline.end_at(end)
        starts_at = actual.start or min(timeline.start_at(start), ends_at)
        dates = starts_at, actual.end or max(starts_at, ends_at)
        planned = (entry.start, entry.end) if entry else (start, start + mode.duration)
        self._begin(mode, (start, end), dates, finished, (entry and entry.standard) or planned)

    def _begin(
        self,
        mode: Mode,
        times: tuple[int, int],
        dates: tuple[datetime, datetime],
        finished: bool,
        standard: tuple[int, int],
    ) -> None:
        entry = self._entry
        self._state.begun[self._order.name] = PlannedOrder(
            work_order=self._order.name,
            profile=mode.profile,
            operators=mode.operators,
            start=times[0],
            end=times[1],
            starts_at=dates[0].astimezone(self._plant.zone),
            ends_at=dates[1].astimezone(self._plant.zone),
            crew=entry.crew if entry and entry.profile == mode.profile else (),
            resources=mode.resources,
            state="finished" if finished else "started",
            standard=standard,
        )

    def _start(self, actual: Actual, mode: Mode) -> int:
        """Reckoned back from the end, and then kept from night to night."""
        self._warn("has no Actual start, so one is reckoned from its standard time.")
        now, entry = self._state.now, self._entry
        end = self._timeline.minute_at(actual.end) if actual.end else now + (actual.remaining or 0)
        known = entry and entry.state != "planned" and entry.start <= end
        return max(0, min(now, entry.start if entry and known else end - mode.duration))

    def _mode(self) -> Mode:
        """The crew that it was given, with today's standard time; for new work, the least crew."""
        modes, entry = self._plant.modes(self._order), self._entry
        if entry is None or (entry.profile and entry.profile not in self._plant.profile):
            return min(modes, key=lambda mode: mode.operators)
        start, end = entry.standard or (entry.start, entry.end)
        same = [m for m in modes if (m.profile, m.operators) == (entry.profile, entry.operators)]
        kept = {k: n for k, n in (entry.resources or {}).items() if k in self._plant.resource}
        return min(
            same,
            key=lambda mode: (mode.resources != kept, abs(mode.duration - (end - start))),
            default=Mode(
                profile=entry.profile,
                operators=entry.operators,
                duration=end - start,
                resources=kept,
            ),
        )

    def _remaining(self, actual: Actual, standard_left: int) -> int:
        before = self._state.before
        if actual.remaining is None:
            if standard_left <= 0:
                self._warn("has used up its standard time. Report its end, or its Remaining.")
            return max(0, standard_left)
        last = before.replan if before else None
        if last and last.now < self._state.now and actual.remaining and actual in last.actuals:
            self._warn("has the same Remaining as last time, so no progress is counted.")
        return actual.remaining

    def _warn(self, text: str) -> None:
        self._state.warnings.append(f"{self._order.name} {text}")
