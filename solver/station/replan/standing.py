"""Where a station stands: which work has begun, by the floor's reports or by assumption."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from taktline.model.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.plant import Plant
from taktline.model.tables import Actual, Mode, WorkOrder

# Work of a new cycle may be started this long before the cycle.
_EARLY_START = timedelta(hours=12)


@dataclass
class Standing:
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
        plan.station: plan.starts_at
        for plan in (previous.stations if previous else ())
        if plan.starts_at
        and plan.ends_at
        and as_of <= max([plan.ends_at, *(order.ends_at for order in plan.work_orders)])
    }
    today = as_of.astimezone(plant.zone).date()
    return plant.with_starts(running).starting_after(today)


def same_cycle(plant: Plant, station: str, previous: PlanResult | None) -> StationPlan | None:
    """The station's previous plan, unless its Start has changed since."""
    plan = _plan_of(station, previous)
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
) -> Standing:
    """The standing of a station, given the work orders whose reports belong to it."""
    before, timeline = same_cycle(plant, station, previous), plant.timeline(station)
    if before:
        reports_from = before.replan and before.replan.reports_from
    else:
        reports_from = timeline.start_at(0) if _plan_of(station, previous) else None
    found = Standing(before, timeline.earliest(as_of), reports_from)
    entries = {entry.work_order: entry for entry in before.work_orders} if before else {}
    earlier = {a.work_order: a for a in before.replan.actuals} if before and before.replan else {}
    fresh = {a.work_order: a for a in plant.actuals if not _is_old(a, reports_from)}
    here = list(orders)
    for order in here:
        if report := _merged(earlier.get(order.name), fresh.get(order.name)):
            found.actuals.append(report)
            _Reading(plant, station, found, order, entries.get(order.name), as_of).take(report)
    reported = any(a.start or a.end or a.remaining is not None for a in found.actuals)
    if not reported:
        _assume_the_plan(found, [entries[o.name] for o in here if o.name in entries])
    return found


def _plan_of(station: str, previous: PlanResult | None) -> StationPlan | None:
    return next((p for p in previous.stations if p.station == station), None) if previous else None


def _is_old(report: Actual, reports_from: datetime | None) -> bool:
    if reports_from is None:
        return False
    ended_before = report.end is not None and report.end <= reports_from
    return ended_before or (report.start is not None and report.start < reports_from - _EARLY_START)


def _merged(earlier: Actual | None, fresh: Actual | None) -> Actual | None:
    """Reports accumulate: what a new one leaves blank stays as it was, except Remaining."""
    if not (earlier and fresh):
        return fresh or earlier
    reopened = fresh.remaining and not fresh.end
    return Actual(
        work_order=fresh.work_order,
        start=fresh.start or earlier.start,
        end=None if reopened else fresh.end or earlier.end,
        remaining=fresh.remaining,
        incidents=fresh.incidents or earlier.incidents,
        note=fresh.note or earlier.note,
    )


def _assume_the_plan(found: Standing, entries: list[PlannedOrder]) -> None:
    if not entries:
        found.now = 0  # With no plan and no report, there is no past to keep.
    for entry in entries:
        if entry.start < found.now:
            state = "finished" if entry.end <= found.now else "started"
            update = {"state": state, "standard": (entry.start, entry.end)}
            found.begun[entry.work_order] = entry.model_copy(update=update)
    found.assumed = found.now > 0


class _Reading:
    """Turns one work order's report into its entry."""

    def __init__(
        self,
        plant: Plant,
        station: str,
        found: Standing,
        order: WorkOrder,
        entry: PlannedOrder | None,
        as_of: datetime,
    ) -> None:
        self._timeline, self._zone, self._found = plant.timeline(station), plant.zone, found
        self._plant, self._order, self._entry, self._as_of = plant, order, entry, as_of

    def take(self, report: Actual) -> None:
        timeline, now, entry = self._timeline, self._found.now, self._entry
        if report.start and report.start > self._as_of:
            self._warn("is reported to start after the time of planning, so it is still planned.")
            return
        if not (report.start or report.end or report.remaining is not None):
            return
        mode = self._mode()
        finished = report.end is not None and report.end <= self._as_of
        end = timeline.minute_at(report.end) if report.end else None
        if report.start:
            start = timeline.minute_at(report.start)
        else:
            left = now + (report.remaining or 0) if end is None else end
            start = max(0, min(now, left - mode.duration))
            self._warn("has no Actual start, so one is reckoned from its standard time.")
        if end is None:
            end = now + self._remaining(report, mode.duration - (now - start))
        end = max(start, end) if finished else max(now, end)
        starts_at = report.start or timeline.start_at(start)
        ends_at = report.end or timeline.end_at(end)
        self._found.begun[self._order.name] = PlannedOrder(
            work_order=self._order.name,
            profile=mode.profile,
            operators=mode.operators,
            start=start,
            end=end,
            starts_at=min(starts_at, ends_at if report.end else starts_at).astimezone(self._zone),
            ends_at=(ends_at if report.end else max(starts_at, ends_at)).astimezone(self._zone),
            crew=entry.crew if entry and entry.profile == mode.profile else (),
            resources=mode.resources,
            state="finished" if finished else "started",
            standard=entry and (entry.standard or (entry.start, entry.end)),
        )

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

    def _remaining(self, report: Actual, standard_left: int) -> int:
        before = self._found.before
        if report.remaining is None:
            if standard_left <= 0:
                self._warn("has used up its standard time. Report its end, or its Remaining.")
            return max(0, standard_left)
        if before and before.replan and before.replan.now < self._found.now:
            if report.remaining and report in before.replan.actuals:
                self._warn("has the same Remaining as last time, so no progress is counted.")
        return report.remaining

    def _warn(self, text: str) -> None:
        self._found.warnings.append(f"{self._order.name} {text}")
