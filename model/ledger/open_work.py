"""The work that a product leaves unfinished at a station. It travels on, or stays listed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from taktline.model.calendar import clock_after, clock_minutes
from taktline.model.ledger.attribution import Attribution
from taktline.model.ledger.combining import Combined, combine
from taktline.model.ledger.crews import pauses, travelled_time
from taktline.model.ledger.night import Night, fixed
from taktline.model.results.ledger import Cycle, OpenWork, Report
from taktline.model.tables import Actual

# A product is settled once this many others have entered its last station after it.
_SETTLED_AFTER = 3


def with_open_work(night: Night, attribution: Attribution, cycles: Sequence[Cycle]) -> list[Cycle]:
    """The cycles with what each took over and left open. They come by station, in line order."""
    by_product: dict[str, list[Cycle]] = defaultdict(list)
    later = {}
    counts: dict[str, int] = defaultdict(int)
    for cycle in reversed(cycles):
        by_product[cycle.product].insert(0, cycle)
        later[cycle.id] = counts[cycle.station]
        counts[cycle.station] += 1
    found: dict[str, Cycle] = {}
    for its in by_product.values():
        closed = list(_Product(night, attribution).closed(its))
        is_far_behind = all(c.left_at and later[c.id] >= _SETTLED_AFTER for c in closed)
        if is_far_behind and not _is_between_stations(night, closed):
            closed = [_settled(each, closed, night.as_of) for each in closed]
        found |= {each.id: each for each in closed}
    return [found[each.id] for each in cycles]


def still_listed(cycle: Cycle, cycles: Sequence[Cycle]) -> list[OpenWork]:
    """What a cycle left open and no later one has taken over."""
    if not cycle.open or cycle.settled_at:
        return list(cycle.open)
    later = (c for c in cycles if c.product == cycle.product and c.starts_at >= cycle.starts_at)
    taken = {work.work_order for each in later if each.id != cycle.id for work in each.travelled}
    return [work for work in cycle.open if work.work_order not in taken]


def is_news(report: Report, cycle: Cycle) -> bool:
    """Whether a report on travelled work is from the station that it travelled to."""
    row = report.actual
    moments = (row.start, row.end, report.made_at if row.has_estimate else None)
    is_done = row.status == "done" and not row.end and report.made_at > cycle.starts_at
    return (
        is_done or row.start == cycle.starts_at or any(m and m > cycle.starts_at for m in moments)
    )


def _before(cycle: Cycle, reports: Sequence[Report]) -> Combined:
    """How work stood when its product came to this cycle, by all that is known now."""
    found, whole = combine([each for each in reports if not is_news(each, cycle)]), combine(reports)
    if found.is_finished_by(cycle.starts_at) and not whole.is_finished_by(cycle.starts_at):
        found = Combined()  # That end has been corrected since.
    row = whole.actual
    if row and row.start and row.start < cycle.starts_at and not found.has_begun:
        return Combined(row.without_estimate(end=None))
    return found


def _is_between_stations(night: Night, cycles: list[Cycle]) -> bool:
    """A product may wait for a held station while many others pass the one before."""
    has_passed = any(each.station == night.plant.stations[-1].name for each in cycles)
    return bool(night.plant.serials and cycles[0].serial) and not has_passed


def _settled(cycle: Cycle, cycles: list[Cycle], as_of: datetime) -> Cycle:
    if cycle.settled_at:
        return cycle
    update = {"settled_at": as_of, "work": (), "open": tuple(still_listed(cycle, cycles))}
    return cycle.model_copy(update=update)


class _Product:
    def __init__(self, night: Night, attribution: Attribution) -> None:
        self._night, self._attribution = night, attribution
        self._arrived_before: dict[str, list[str]] = {}  # At the cycles that were closed earlier.

    def closed(self, cycles: list[Cycle]) -> Iterator[Cycle]:
        """One product's cycles, each with what the one before hands over."""
        self._arrived_before = {
            each.id: [work.work_order for work in each.travelled]
            for each in cycles
            if each.closed_at
        }
        handed: list[OpenWork] = []
        for cycle, following in zip(cycles, [*cycles[1:], None], strict=True):
            if cycle.station not in self._night.plant.station:
                following = None
            elif not cycle.settled_at:
                cycle = cycle.model_copy(update={"travelled": tuple(handed)})
                cycle = cycle.model_copy(update={"assumed": self._is_unreported(cycle)})
            if cycle.left_at is None:
                handed = []
                yield cycle.model_copy(update={"open": (), "closed_at": None})
                continue
            taker = None if cycle.settled_at else following
            left = tuple(self._left_open(cycle, taker))
            handed = [work for work in left if taker and self._travels(work.work_order)]
            closed_at = cycle.closed_at or self._night.as_of
            yield cycle.model_copy(update={"open": left, "closed_at": closed_at})

    def _is_unreported(self, cycle: Cycle) -> bool:
        news = (
            report.actual.shows_progress and is_news(report, cycle)
            for work in cycle.travelled
            for report in self._attribution.reports(cycle, work.work_order)
        )
        return not (self._attribution.has_reported(cycle, cycle.work) or any(news))

    def _travels(self, name: str) -> bool:
        order = self._night.plant.work_order.get(name)
        return order is not None and order.travels

    def _left_open(self, cycle: Cycle, taker: Cycle | None) -> Iterator[OpenWork]:
        night = self._night
        for name, known in self._candidates(cycle).items():
            reports = self._attribution.reports(cycle, name)
            until = night.as_of
            if taker and self._travels(name):
                found, until = _before(taker, reports), taker.starts_at
            else:
                found = combine(reports)
                if self._is_struck_off(cycle, found):
                    if any(each.work_order == name for each in cycle.open):
                        text = f"{name} of {cycle.title} is withdrawn, and is no longer listed."
                        night.warn(cycle.station, text)
                    continue
            if not found.is_finished_by(night.as_of):
                work = self._with_remaining(cycle, known or self._as_planned(cycle, name), found)
                if work.ends_at:
                    left = max(0, clock_minutes(until, work.ends_at))
                    work = work.model_copy(update={"remaining": left})
                yield work

    def _candidates(self, cycle: Cycle) -> dict[str, OpenWork | None]:
        """The work that may be open, with what was known of it."""
        known: dict[str, OpenWork | None] = {each.work_order: each for each in cycle.open}
        filed = self._attribution.filed[cycle.product]
        if cycle.settled_at:
            reopened = (
                name
                for name, reports in filed.items()
                for each in reports
                if (each.withdrawn_at or each.actual.status == "withdrawn")
                and (each.withdrawn_at or each.made_at) > cycle.settled_at
                and self._attribution.cycle_of[each.id].id == cycle.id
            )
            return dict.fromkeys(reopened) | known
        arrived = {each.work_order: each for each in cycle.travelled}
        names = dict.fromkeys((*cycle.work, *arrived))
        if cycle.assumed:
            # Work that is known to be open is assumed done only if a plan gave it to this team.
            plan, planned = self._night.plan_of(cycle), self._arrived_before.get(cycle.id, [])
            planned = [each.work_order for each in plan.work_orders] if plan else planned
            unplanned = dict.fromkeys(name for name in arrived if name not in planned)
            found = unplanned | known | dict(self._beyond_the_plan(cycle))
            return {name: work for name, work in found.items() if name in names}
        return {name: known.get(name) for name in names}

    def _beyond_the_plan(self, cycle: Cycle) -> Iterator[tuple[str, OpenWork]]:
        """With no report, the last plan is taken to have been worked until the product left."""
        plan = self._night.plan_of(cycle)
        if not (plan and cycle.left_at and cycle.station in self._night.plant.station):
            return
        timeline = self._night.timeline_of(cycle)
        last = timeline.minute_at(cycle.left_at)
        for entry in plan.work_orders:
            if entry.end > last:
                work = self._as_planned(cycle, entry.work_order)
                if entry.clock == "elapsed":
                    if entry.starts_at <= cycle.left_at and not work.ends_at:
                        dates = {"started_at": entry.starts_at, "ends_at": entry.ends_at}
                        work = work.model_copy(update=dates)
                elif entry.start < last:
                    left = entry.end - max(last, entry.resumes or 0)
                    update = {"remaining": left, "started_at": entry.starts_at}
                    work = work.model_copy(update=update)
                yield entry.work_order, work

    def _is_struck_off(self, cycle: Cycle, found: Combined) -> bool:
        """A withdrawal from before the work was listed only takes back its reports."""
        row = found.cancelled_by
        if row is None:
            return False
        return row.actual.cycle is not None or row.made_at > (cycle.closed_at or self._night.as_of)

    def _as_planned(self, cycle: Cycle, name: str) -> OpenWork:
        """With the crew and the time that the last plan gave it, or else the smallest crew."""
        entry, order = self._night.entry_of(cycle, name), self._night.plant.work_order.get(name)
        arrived = next((each for each in cycle.travelled if each.work_order == name), None)
        if entry:
            operators, duration = entry.operators, entry.standard_length
        elif arrived:
            operators, duration = arrived.operators, arrived.remaining
        else:
            modes = self._night.plant.modes(order) if order else ()
            operators, duration = min(((m.operators, m.duration) for m in modes), default=(0, 0))
        return OpenWork(
            work_order=name,
            remaining=duration,
            duration=duration,
            operators=operators,
            started_at=arrived and arrived.started_at,
            pauses=pauses(self._night.plan_of(cycle), entry),
            ends_at=arrived and arrived.ends_at,
        )

    def _with_remaining(self, cycle: Cycle, work: OpenWork, found: Combined) -> OpenWork:
        """Working time runs down only while the product is at the station."""
        update: dict[str, object] = {
            "serial": cycle.serial,
            "station": cycle.station,
            "cycle": cycle.id,
        }
        arrived = next((w for w in cycle.travelled if w.work_order == work.work_order), None)
        reports = self._attribution.reports(cycle, work.work_order)
        actual, remaining_at, _ = found
        if cycle.assumed and not found.has_begun:
            return work.model_copy(update=update)
        if arrived and not any(is_news(each, cycle) and not each.withdrawn_at for each in reports):
            if not cycle.assumed:
                update |= arrived.model_dump(include={"remaining", "started_at", "ends_at"})
        elif not (actual and found.has_begun):
            update |= {"remaining": work.duration, "started_at": None, "ends_at": None}
        elif (order := self._night.plant.work_order.get(work.work_order)) and (
            order.clock == "elapsed"
        ):
            started_at = actual.start or work.started_at or cycle.left_at or cycle.ends_at
            ends_at = self._end_by_the_clock(work, actual, remaining_at, started_at)
            update |= {"started_at": started_at, "ends_at": ends_at}
        elif cycle.left_at and cycle.station in self._night.plant.station:
            timeline = self._night.timeline_of(cycle)
            whole = travelled_time(self._night.plant, work) if arrived else work.duration
            if (left := actual.left_of(whole)) is not None and remaining_at:
                times = timeline.earliest(remaining_at), timeline.earliest(cycle.left_at)
                done = _worked(work, *times)
                # It has run out and no end has come, so the floor's last word is all that is known.
                left -= done if done < left else 0
            else:
                began = timeline.minute_at(actual.start or cycle.left_at)
                done = _worked(work, began, timeline.minute_at(cycle.left_at))
                left = max(0, work.duration - done)
            started_at = actual.start or work.started_at or cycle.left_at
            update |= {"remaining": left, "started_at": started_at, "ends_at": None}
        return work.model_copy(update=update)

    def _end_by_the_clock(
        self, work: OpenWork, actual: Actual, remaining_at: datetime | None, started_at: datetime
    ) -> datetime:
        whole = travelled_time(self._night.plant, work)
        if (left := actual.left_of(whole)) is not None and remaining_at:
            end = clock_after(remaining_at, left)
        else:
            end = actual.end or clock_after(started_at, whole)
        return fixed(end.astimezone(self._night.plant.zone))


def _worked(work: OpenWork, since: int, until: int) -> int:
    """The minutes between two in which it did not stand still."""
    waited = sum(max(0, min(end, until) - max(start, since)) for start, end in work.pauses)
    return max(0, until - since - waited)
