"""Which of a station's work has begun, by the floor's reports or by assumption."""

from collections.abc import Sequence
from datetime import datetime

from taktline.model.calendar import Timeline, clock_after, clock_minutes
from taktline.model.ledger.crews import crew_mode, pauses, seats_by_position, waited
from taktline.model.ledger.night import Night, day_and_time
from taktline.model.ledger.product_work import work_to_plan
from taktline.model.ledger.progress import StationState
from taktline.model.ledger.pulse import Turn
from taktline.model.ledger.rebasing import overtime_of
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Actual, Mode, WorkOrder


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
            maker.assume(night.as_of)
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
        self._is_elapsed = order.clock == "elapsed"

    def assume(self, as_of: datetime) -> None:
        """In a pause one minute stands for many moments, so there the dates decide."""
        entry, now, timeline = self._entry, self._state.now, self._timeline
        if not (entry and now and entry.start <= now):
            return
        start, end = entry.start, entry.end - max(0, (entry.resumes or 0) - now)
        starts_at, ends_at = entry.starts_at, entry.ends_at
        mode = crew_mode(self._plant, self._order, entry)
        if self._is_elapsed:
            if timeline.minute_at(starts_at) != start:  # The calendar has changed.
                starts_at = timeline.start_at(start)
                if timeline.minute_at(clock_after(starts_at, mode.duration)) > end:
                    starts_at = timeline.end_at(start)  # It was to run through that pause.
            ends_at = clock_after(starts_at, mode.duration)
            end = timeline.minute_at(ends_at)
        else:
            if timeline.minute_at(ends_at) != end:  # It was to wait, or the calendar has changed.
                ends_at = timeline.end_at(end)
            if timeline.minute_at(starts_at) != start or starts_at > ends_at:
                starts_at = min(ends_at, timeline.start_at(start))
        if start < now or (starts_at < as_of and (self._is_elapsed or start == end)):
            finished = ends_at <= as_of if self._is_elapsed else end <= now
            standard, dates = (start, end - self._waited(start)), (starts_at, ends_at)
            self._begin(mode, (start, end), dates, finished, standard, dates)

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
        if report.end and not finished:
            self._warn("is reported to end after the time of planning, so it runs until then.")
        if not report.start:
            self._warn("has no Actual start, so one is reckoned from its standard time.")
        if self._is_elapsed:
            self._take_by_the_clock(report, mode, as_of, finished)
            return
        start = timeline.minute_at(report.start) if report.start else self._start(report, mode)
        if report.end:
            end = max(start if finished else now, timeline.minute_at(report.end))
        else:
            worked = now - start - self._waited(start)
            end = now + self._remaining(report, mode.duration - worked)
        ends_at = report.end or timeline.end_at(end)
        starts_at = report.start or min(timeline.start_at(start), ends_at)
        dates = starts_at, report.end or max(starts_at, ends_at)
        planned = (entry.start, entry.end) if entry else (start, start + mode.duration)
        self._begin(mode, (start, end), dates, finished, (entry and entry.standard) or planned)

    def _take_by_the_clock(
        self, report: Actual, mode: Mode, as_of: datetime, finished: bool
    ) -> None:
        entry, minute_at = self._entry, self._timeline.minute_at
        expected = report.end or clock_after(as_of, report.remaining or 0)
        starts_at = report.start or min(as_of, clock_after(expected, -mode.duration))
        if not report.start and entry and entry.state != "planned" and entry.starts_at <= expected:
            starts_at = min(as_of, entry.starts_at)
        due = clock_after(starts_at, mode.duration)
        ends_at = report.end or clock_after(
            as_of, self._remaining(report, clock_minutes(clock_after(as_of, 0), due))
        )
        times = minute_at(starts_at), max(0 if finished else self._state.now, minute_at(ends_at))
        standard, standard_at = (times[0], minute_at(due)), (starts_at, due)
        if entry:
            standard = entry.standard or (entry.start, entry.end)
            standard_at = entry.standard_at or (entry.starts_at, entry.ends_at)
        self._begin(mode, times, (starts_at, ends_at), finished, standard, standard_at)

    def _begin(
        self,
        mode: Mode,
        times: tuple[int, int],
        dates: tuple[datetime, datetime],
        finished: bool,
        standard: tuple[int, int],
        standard_at: tuple[datetime, datetime] | None = None,
    ) -> None:
        entry, before, zone = self._entry, self._state.before, self._plant.zone
        if standard_at:
            standard_at = standard_at[0].astimezone(zone), standard_at[1].astimezone(zone)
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
            starts_at=dates[0].astimezone(zone),
            ends_at=dates[1].astimezone(zone),
            crew=crewed.crew if crewed else (),
            resources=mode.resources,
            state="finished" if finished else "started",
            standard=standard,
            standard_at=standard_at if self._is_elapsed else None,
            clock=self._order.clock,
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
