"""One station's progress: which work has begun, by the floor's reports or by assumption."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from taktline.model.calendar import Timeline
from taktline.model.ledger.attribution import Attribution
from taktline.model.ledger.combining import combine
from taktline.model.ledger.crews import crew_mode, pauses, seats_by_position, standard_time, waited
from taktline.model.ledger.night import Night, day_and_time
from taktline.model.ledger.open_work import is_news
from taktline.model.ledger.product_work import work_to_plan
from taktline.model.ledger.pulse import Turn
from taktline.model.ledger.rebasing import overtime_of
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.results.plan import Overtime, PlannedOrder, StationPlan
from taktline.model.tables import Actual, Mode, WorkOrder


@dataclass
class StationState:
    """`before` is this cycle's previous plan in today's minutes, and `now` the one to plan from.

    `actuals` has one report for each work order, with its Remaining counted from `now`. `begun`
    holds the entries that no plan can change.
    """

    cycle: Cycle
    turn: Turn
    before: StationPlan | None
    now: int
    reports_from: datetime | None
    left_open: tuple[OpenWork, ...]
    is_over: bool
    overtime: tuple[Overtime, ...] = ()
    actuals: list[Actual] = field(default_factory=list)
    begun: dict[str, PlannedOrder] = field(default_factory=dict)
    assumed: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def has_begun(self) -> bool:
        """Whether the cycle is under way, so that its team and its work stay."""
        return self.now > 0 or bool(self.begun)

    @property
    def may_be_late(self) -> bool:
        """A cycle that has not begun is impossible rather than late, but for work sent to it."""
        return self.has_begun or bool(self.cycle.travelled)

    def recorded_in(self, plan: StationPlan) -> StationPlan:
        """The station's plan with its product, and with where its work comes from."""
        if plan.stale_since and plan.cycle != self.cycle.id:
            return plan.model_copy(update={"left_open": self.left_open})
        origin = {work.work_order: work.station for work in self.cycle.travelled}
        entries = tuple(
            each
            if plan.stale_since or each.travelled_from == origin.get(each.work_order)
            else each.model_copy(update={"travelled_from": origin.get(each.work_order)})
            for each in plan.work_orders
        )
        update = {
            "cycle": self.cycle.id,
            "serial": self.cycle.serial,
            "cycle_is_over": self.is_over,
            "held_by": self.turn.held_by,
            "next_serial": self.turn.next_serial,
            "next_starts_at": self.turn.next_starts_at,
            "left_open": self.left_open,
            "work_orders": entries,
            "overtime_periods": plan.overtime_periods if plan.stale_since else self.overtime,
        }
        return plan.model_copy(update=update)


def reports_in_force(
    attribution: Attribution,
    cycle: Cycle,
    timeline: Timeline,
    as_of: datetime,
    plan: StationPlan | None,
) -> dict[str, Actual]:
    """One report for each reported work order of a cycle, with its Remaining run down.

    A per cent complete becomes a Remaining, for the crew that the cycle's `plan` gives the work.
    """
    now, found = timeline.earliest(as_of), {}
    travelled = {work.work_order: work for work in cycle.travelled}
    entries = {entry.work_order: entry for entry in plan.work_orders} if plan else {}
    for name in work_to_plan(cycle):
        reports = attribution.reports(cycle, name)
        if work := travelled.get(name):  # What was done before it came is in its duration.
            reports = [r for r in reports if is_news(r, cycle) or not r.actual.shows_progress]
        actual, remaining_at, _ = combine(reports)
        if actual is None:
            continue
        update: dict[str, object] = {"cycle": None, "serial": cycle.serial}
        left = actual.remaining
        if actual.complete:
            left = actual.left_of(standard_time(attribution.plant, cycle, name, plan))
        if left is not None and remaining_at:
            since = timeline.earliest(remaining_at)
            passed = max(0, now - since) - waited(plan, entries.get(name), since, now)
            update["remaining"] = max(0, left - passed)
        if work and actual.shows_progress and not actual.start:
            update["start"] = work.started_at
        found[name] = actual.model_copy(update=update)
    return found


def station_state(
    night: Night,
    plant: Plant,
    cycle: Cycle,
    reports: dict[str, Actual],
    turn: Turn,
    left_open: Sequence[OpenWork],
    follows_another: bool,
) -> StationState:
    """The state of the station that has this cycle. `plant` holds the work to plan."""
    timeline, before = plant.timeline(cycle.station), night.plan_of(cycle)
    repeats = not night.plant.serials and night.plant.station[cycle.station].start is None
    has_successor = repeats or turn.next_serial or turn.next_starts_at
    state = StationState(
        cycle=cycle,
        turn=turn,
        before=before,
        now=timeline.earliest(night.as_of),
        reports_from=cycle.starts_at if follows_another else None,
        left_open=tuple(left_open),
        is_over=not has_successor
        and not turn.held_by
        and night.as_of >= (cycle.left_at or cycle.ends_at),
        overtime=overtime_of(timeline),
        warnings=list(night.warnings[cycle.station]),
    )
    if state.is_over:
        remedy = (
            "Add the next product to Serials" if night.plant.serials else "Enter the next Start"
        )
        ended = day_and_time(cycle.left_at or cycle.ends_at)
        state.warnings.insert(0, f"The cycle is over since {ended}, and none follows. {remedy}.")
    entries = {entry.work_order: entry for entry in before.work_orders} if before else {}
    names = {*work_to_plan(cycle)}
    makers = {
        order.name: _EntryMaker(plant, timeline, state, order, entries.get(order.name))
        for order in plant.work_orders
        if order.name in names
    }
    for name, maker in makers.items():
        if name in reports:
            state.actuals.append(reports[name])
            maker.take(reports[name], night.as_of)
    if cycle.assumed:
        # A run that is repeated, as after a kill, must not take its own plan for the past.
        if not entries or cycle.first_planned_at == night.as_of > cycle.starts_at:
            if follows_another and state.now and not state.is_over:
                state.warnings.append(
                    f"The cycle began on {day_and_time(cycle.starts_at)} and has no reports, so it "
                    "is planned from then. Report what has begun, and the rest is planned from now."
                )
            state.now = 0  # With no plan and no report, there is no past to keep.
        state.assumed = state.now > 0
        for maker in makers.values():
            maker.assume()
    return state


class _EntryMaker:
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
            timeline, start = self._timeline, entry.start
            end = entry.end - max(0, (entry.resumes or 0) - now)
            starts_at, ends_at = entry.starts_at, entry.ends_at
            if timeline.minute_at(ends_at) != end:  # It was to wait, or the calendar has changed.
                ends_at = timeline.end_at(end)
            if timeline.minute_at(starts_at) != start or starts_at > ends_at:
                starts_at = min(ends_at, timeline.start_at(start))
            mode = crew_mode(self._plant, self._order, entry)
            standard = start, end - self._waited(start)
            self._begin(mode, (start, end), (starts_at, ends_at), end <= now, standard)

    def take(self, report: Actual, as_of: datetime) -> None:
        timeline, now, entry = self._timeline, self._state.now, self._entry
        if report.start and report.start > as_of:
            self._warn("is reported to start after the time of planning, so it is still planned.")
            return
        if not report.shows_progress:
            return
        if report.status == "done":
            self._warn(
                "is done with no Actual end, so it is taken to have ended when that was read."
            )
        mode = crew_mode(self._plant, self._order, entry)
        finished = report.end is not None and report.end <= as_of
        start = timeline.minute_at(report.start) if report.start else self._start(report, mode)
        if report.end:
            end = max(start if finished else now, timeline.minute_at(report.end))
            if not finished:
                self._warn("is reported to end after the time of planning, so it runs until then.")
        else:
            worked = now - start - self._waited(start)
            end = now + self._remaining(report, mode.duration - worked)
        ends_at = report.end or timeline.end_at(end)
        starts_at = report.start or min(timeline.start_at(start), ends_at)
        dates = starts_at, report.end or max(starts_at, ends_at)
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
        entry, before = self._entry, self._state.before
        crewed = entry if entry and entry.profile == mode.profile else None
        seats = [*crewed.people, *crewed.vacancies] if crewed else []
        if before and crewed and not seats:
            seats = seats_by_position(before, crewed, self._timeline, times)
        self._state.begun[self._order.name] = PlannedOrder(
            work_order=self._order.name,
            profile=mode.profile,
            operators=mode.operators,
            start=times[0],
            end=times[1],
            starts_at=dates[0].astimezone(self._plant.zone),
            ends_at=dates[1].astimezone(self._plant.zone),
            crew=crewed.crew if crewed else (),
            resources=mode.resources,
            state="finished" if finished else "started",
            standard=standard,
            also=mode.also,
            also_crew=crewed.also_crew if crewed and crewed.also == mode.also else (),
            people=tuple(each for each in seats if each.operator),
            vacancies=tuple(each for each in seats if not each.operator),
            pauses=pauses(before, entry, times[0], min(times[1], self._state.now)),
        )

    def _waited(self, since: int) -> int:
        return waited(self._state.before, self._entry, since, self._state.now)

    def _start(self, report: Actual, mode: Mode) -> int:
        """Reckoned back from the end, and then kept from night to night."""
        self._warn("has no Actual start, so one is reckoned from its standard time.")
        now, entry = self._state.now, self._entry
        end = self._timeline.minute_at(report.end) if report.end else now + (report.remaining or 0)
        known = entry and entry.state != "planned" and entry.start <= end
        return max(0, min(now, entry.start if entry and known else end - mode.duration))

    def _remaining(self, report: Actual, standard_left: int) -> int:
        before = self._state.before
        if report.remaining is None:
            if standard_left <= 0:
                self._warn("has used up its standard time. Report its end, or its Remaining.")
            return max(0, standard_left)
        if not report.remaining:
            self._warn("has no Remaining left. Report its end, or a new Remaining.")
        last = before.replan if before else None
        has_run = last and last.now + self._waited(last.now) < self._state.now
        if last and has_run and report.remaining and report in last.actuals:
            self._warn("has the same Remaining as last time, so no progress is counted.")
        return report.remaining

    def _warn(self, text: str) -> None:
        self._state.warnings.append(f"{self._order.name} {text}")
