"""Which cycle each report belongs to: by its Serial, else by its times."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cached_property

from taktline.model.calendar import Timeline, clock_minutes
from taktline.model.ledger.combining import Combined, combine
from taktline.model.network import earliest_starts, links_into
from taktline.model.plant import Plant
from taktline.model.results.ledger import Cycle, Report
from taktline.model.tables import Constraint

# Work of a cycle may be started this long before the cycle.
EARLY_START = timedelta(hours=12)


class Attribution:
    """The reports by product and work order. `cycles` are oldest first at each station.

    `unfiled` are reports of no known cycle, and `doubts` those that could have meant another.
    """

    def __init__(self, plant: Plant, cycles: Sequence[Cycle], reports: Iterable[Report]) -> None:
        self.plant = plant
        self._by_id = {each.id: each for each in cycles}
        self._lanes: dict[str, list[Cycle]] = defaultdict(list)
        self._by_serial: dict[str, list[Cycle]] = defaultdict(list)
        self._work = {c.id: {*c.work, *(each.work_order for each in c.open)} for c in cycles}
        self._stations: dict[str, dict[str, None]] = defaultdict(dict)
        for cycle in cycles:
            self._lanes[cycle.station].append(cycle)
            if cycle.serial is not None:
                self._by_serial[cycle.serial].append(cycle)
            for name in self._work[cycle.id]:
                self._stations[name][cycle.station] = None
        for order in plant.work_orders:
            self._stations[order.name] |= dict.fromkeys(order.stations)
        self.filed: dict[str, dict[str, list[Report]]] = defaultdict(dict)
        self.cycle_of: dict[str, Cycle] = {}
        self.unfiled: list[Report] = []
        self.doubts: list[tuple[Report, str]] = []
        self._rank: dict[str, int] = {}
        # The doubtful ones are judged last, by all that is certain.
        for report in [each for each in reports if not self._file_if_certain(each)]:
            self._file(report, self._by_times(report))

    def combined(self, cycle: Cycle, work_order: str) -> Combined:
        """All that is reported of a work order on the cycle's product."""
        return combine(self.reports(cycle, work_order))

    def reports(self, cycle: Cycle, work_order: str) -> list[Report]:
        """In the ledger's order, the withdrawn ones too."""
        found = self.filed[cycle.product].get(work_order, ())
        return sorted(found, key=lambda report: self._rank[report.id])

    def has_reported(self, cycle: Cycle, names: Iterable[str]) -> bool:
        """Whether progress on any of this work was ever reported, even if withdrawn since."""
        filed = self.filed[cycle.product]
        return any(r.actual.shows_progress for name in names for r in filed.get(name, ()))

    def _file_if_certain(self, report: Report) -> bool:
        self._rank[report.id] = len(self._rank)
        row = report.actual
        if row.cycle in self._by_id:
            self._file(report, self._by_id[row.cycle])
        elif row.serial is not None and (self.plant.serials or row.serial in self._by_serial):
            self._file(report, self._by_product(row.work_order, row.serial))
        elif row.start is None:
            return False
        else:
            cycle, following = self._around(row.work_order, row.start, is_start=True)
            if cycle is None or (following and row.start >= following.starts_at - EARLY_START):
                return False
            self._file(report, cycle)
            self._doubt_if_open_earlier(report, cycle)
        return True

    def _file(self, report: Report, cycle: Cycle | None) -> None:
        if cycle is None:
            self.unfiled.append(report)
        else:
            self.cycle_of[report.id] = cycle
            self.filed[cycle.product].setdefault(report.actual.work_order, []).append(report)

    def _by_product(self, name: str, serial: str) -> Cycle | None:
        cycles, stations = self._by_serial.get(serial, []), self._stations.get(name, {})
        owner = next((each for each in cycles if name in self._work[each.id]), None)
        owner = owner or next((each for each in cycles if each.station in stations), None)
        # Work may be done ahead of its station, or be rework from a station already passed.
        return owner or (cycles[-1] if cycles else None)

    def _around(
        self, name: str, moment: datetime, is_start: bool = False
    ) -> tuple[Cycle | None, Cycle | None]:
        """At the work order's station, the last cycle to start by then, and the one after it."""
        found = []
        for station in self._stations.get(name, ()):
            lane = self._lanes.get(station, [])
            at = (bisect_right if is_start else bisect_left)(lane, moment, key=_start_of)
            found.append((lane[at - 1] if at else None, lane[at] if at < len(lane) else None))
        for side in (0, 1):
            for pair in found:
                if (cycle := pair[side]) and name in self._work[cycle.id]:
                    return pair
        return found[0] if found else (None, None)

    def _by_times(self, report: Report) -> Cycle | None:
        row, name = report.actual, report.actual.work_order
        cycle, following = self._around(name, row.start or report.time, bool(row.start))
        if row.start:
            return self._of_early_start(report, row.start, cycle, following)
        if cycle is None:
            is_since = following and not row.end and report.made_at >= following.first_planned_at
            return following if is_since else None
        if row.status == "withdrawn" and not row.end:
            if not self.combined(cycle, name).has_begun:
                return next((c for c in self._earlier(cycle, name) if _lists(c, name)), cycle)
        elif row.shows_progress:
            is_between = following and cycle.left_at and report.time >= cycle.left_at
            if is_between and not row.end and row.goes_on:
                return following if self._is_finished(cycle, name, cycle.left_at) else cycle
            return self._this_or_earlier(report, cycle)
        return cycle

    def _of_early_start(
        self, report: Report, start: datetime, cycle: Cycle | None, following: Cycle | None
    ) -> Cycle | None:
        """A start before the first cycle, or shortly before any."""
        end, name = report.actual.end, report.actual.work_order
        if following is None or (end and end <= following.starts_at):
            return cycle
        if cycle is None:
            return following if end or start >= following.starts_at - EARLY_START else None
        if start < (cycle.left_at or cycle.ends_at):
            return cycle
        is_open = self.has_reported(cycle, cycle.work) and not self._is_finished(cycle, name, start)
        return cycle if is_open else following

    def _this_or_earlier(self, report: Report, cycle: Cycle) -> Cycle:
        """With no start, a row closes earlier started work only if this cycle's cannot be meant."""
        name, moment = report.actual.work_order, report.time
        started = (
            each
            for each in self._earlier(cycle, name)
            if (found := self.combined(each, name)).has_begun and not found.is_finished_by(moment)
        )
        if (earlier := next(started, None)) is None:
            return cycle
        meant, other = (cycle, earlier) if self._could_mean(report, cycle) else (earlier, cycle)
        self._doubt(report, meant, other, "has a report with no start")
        return meant

    def _could_mean(self, report: Report, cycle: Cycle) -> bool:
        name, moment = report.actual.work_order, report.time
        found = self.combined(cycle, name)
        if found.actual and found.has_begun:
            is_ahead = found.actual.start is not None and found.actual.start > moment
            return not (is_ahead or found.is_finished_by(moment - timedelta.resolution))
        if name not in self.plant.work_order or name not in self._work[cycle.id]:
            return False
        if cycle.station not in self.plant.station:
            return True
        passed = Timeline(self.plant.calendar(cycle.station), cycle.starts_at).minute_at(moment)
        if self.plant.work_order[name].clock == "elapsed":
            passed = clock_minutes(cycle.starts_at, moment)
        start, length = self._earliest[name]
        length = max(0, length - (report.actual.left_of(length) or 0))
        waiting = {rule.first for rule in self._links[name] if rule.keeps_apart} & self._work[
            cycle.id
        ]
        if not all(self._is_finished(cycle, first, moment) for first in waiting):
            return passed >= start + length
        return 2 * passed >= length  # A crew may beat its standard time, but not by half.

    def _doubt_if_open_earlier(self, report: Report, cycle: Cycle) -> None:
        name = report.actual.work_order
        if cycle.closed_at is None:
            for each in self._earlier(cycle, name):
                if _lists(each, name):
                    self._doubt(report, cycle, each, "has a report with no Serial")
                    return

    def _doubt(self, report: Report, meant: Cycle, other: Cycle, what: str) -> None:
        remedy = "give its Serial" if other.serial else "use the tracker's sheet Left open"
        text = (
            f"{report.actual.work_order} {what}, which is counted for {meant.title}. "
            f"If it means {other.title}, withdraw it and {remedy}."
        )
        self.doubts.append((report, text))

    def _earlier(self, cycle: Cycle, name: str) -> list[Cycle]:
        """The cycles before it at its station, newest first, that may still have this work open."""
        lane = self._lanes[cycle.station]
        before = lane[: bisect_left(lane, cycle.starts_at, key=_start_of)]
        return [c for c in reversed(before) if not c.settled_at or name in self._work[c.id]]

    def _is_finished(self, cycle: Cycle, name: str, moment: datetime | None) -> bool:
        return moment is not None and self.combined(cycle, name).is_finished_by(moment)

    @cached_property
    def _links(self) -> dict[str, list[Constraint]]:
        """Those within one station, since time is not counted across stations."""
        orders = self.plant.work_order
        return {
            name: [rule for rule in rules if orders[rule.first].stations == orders[name].stations]
            for name, rules in links_into(self.plant).items()
        }

    @cached_property
    def _earliest(self) -> dict[str, tuple[int, int]]:
        """Each work order's earliest start by its links, and its shortest duration."""
        orders = self.plant.work_order
        lengths = {
            name: min((mode.duration for mode in self.plant.modes(order)), default=0)
            for name, order in orders.items()
        }
        working = {name: n if orders[name].clock == "working" else 0 for name, n in lengths.items()}
        starts = earliest_starts(self._links, working)
        return {name: (start, lengths[name]) for name, start in starts.items()}


def _start_of(cycle: Cycle) -> datetime:
    return cycle.starts_at


def _lists(cycle: Cycle, name: str) -> bool:
    return any(each.work_order == name for each in cycle.open)
