"""One station's progress: the state to plan from, and the reports in force."""

from dataclasses import dataclass, field
from datetime import datetime

from taktline.model.calendar import Timeline, clock_after, clock_minutes
from taktline.model.ledger.attribution import Attribution
from taktline.model.ledger.combining import combine
from taktline.model.ledger.crews import standard_time, waited
from taktline.model.ledger.open_work import is_news
from taktline.model.ledger.product_work import work_to_plan
from taktline.model.ledger.pulse import Turn
from taktline.model.results.ledger import Cycle, OpenWork
from taktline.model.results.plan import Overtime, PlannedOrder, StationPlan
from taktline.model.tables import Actual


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
        actual, remaining_at, _ = news = combine(reports)
        if work and work.ends_at and not (cycle.assumed or news.has_begun):
            # A cure came with its product, and runs on although nobody reports it here.
            actual = (actual or Actual(work_order=name)).without_estimate(remaining=0)
            remaining_at = work.ends_at
        if actual is None:
            continue
        update: dict[str, object] = {"cycle": None, "serial": cycle.serial}
        left = actual.remaining
        if actual.complete:
            left = actual.left_of(standard_time(attribution.plant, cycle, name, plan))
        order = attribution.plant.work_order.get(name)
        if left is not None and remaining_at and order and order.clock == "elapsed":
            ends_at = clock_after(remaining_at, left)
            update["remaining"] = max(0, clock_minutes(clock_after(as_of, 0), ends_at))
        elif left is not None and remaining_at:
            since = timeline.earliest(remaining_at)
            passed = max(0, now - since) - waited(plan, entries.get(name), since, now)
            update["remaining"] = max(0, left - passed)
        if work and actual.shows_progress and not actual.start:
            update["start"] = work.started_at
        found[name] = actual.model_copy(update=update)
    return found
