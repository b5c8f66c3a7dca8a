"""The cycles of a line with a Serials table: its products move on by themselves.

A product enters a station at the Start given, else once it has had its cycle at the station before
and the product before it has had its cycle here. What has happened stays as it was recorded, unless
the table is corrected.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

from taktline.model.ledger.night import Night, day_and_time, fixed
from taktline.model.results.ledger import Cycle
from taktline.model.wording import listed

WorkOf = Callable[[Cycle, Mapping[str, list[Cycle]]], tuple[str, ...]]


class Turn(NamedTuple):
    """When a station's product is expected to leave, the work that holds it, and who is next."""

    leaves_at: datetime
    held_by: tuple[str, ...] = ()
    next_serial: str | None = None
    next_starts_at: datetime | None = None


class Pulse:
    """`lanes` are each station's cycles up to the one to plan, and `turns` how that one ends."""

    def __init__(
        self,
        night: Night,
        recorded: Mapping[str, list[Cycle]],
        last_planned: datetime | None,
        work_of: WorkOf,
    ) -> None:
        self._night, self._recorded, self._work_of = night, recorded, work_of
        self._last_planned = last_planned
        self._stations = list(night.plant.station)
        self._given = {
            (row.name, row.station or self._stations[0]): row.start
            for row in night.plant.serials
            if row.start
        }
        self._products = self._in_build_order()
        self._entry = self._entry_stations()
        self._leaves: dict[str, datetime] = {}  # From the last station so far, by serial.
        self._corrected: set[str] = set()
        self.lanes: dict[str, list[Cycle]] = {}
        self.turns: dict[str, Turn] = {}
        for index, station in enumerate(self._stations):
            self._fill(station, [p for p in self._products if self._entry[p] <= index])

    def _in_build_order(self) -> list[str]:
        """The table's products, and those that were deleted from it after work on them began."""
        night = self._night
        products = list(dict.fromkeys(row.name for row in night.plant.serials))
        known, cycles = set(products), defaultdict(list)
        for station in reversed(self._stations):  # The last station has seen the oldest.
            for cycle in self._recorded.get(station, ()):
                cycles[cycle.serial].append(cycle)
        place = 0
        for serial, its in cycles.items():
            if serial in known:
                place = products.index(serial) + 1
            elif serial is not None and self._is_real(its, cycles):
                products.insert(place, serial)
                place += 1
                if its[0].left_at is None or its[0].station != self._stations[-1]:
                    text = f"{serial} is no longer in Serials, but is still on the line."
                    night.warn(its[0].station, text)
        return products

    def _is_real(self, cycles: list[Cycle], recorded: Container[str | None]) -> bool:
        """Not a slip of the pen: it has had a cycle, or has reports and nobody took its Start."""
        if any(each.left_at for each in cycles):
            return True
        first = cycles[-1]
        is_displaced = any(
            station == first.station and self._night.first_minute(station, start) <= first.starts_at
            for (serial, station), start in self._given.items()
            if serial not in recorded
        )
        reported = (self._night.reported_since_start(first, name) for name in first.work)
        return not is_displaced and any(each.has_begun for each in reported)

    def _entry_stations(self) -> dict[str, int]:
        """A product that is first met down the line is past the stations before, unless one
        ahead of it came through them."""
        named: dict[str, list[str]] = defaultdict(list)
        for row in self._night.plant.serials:
            named[row.name].append(row.station or self._stations[0])
        for station in self._stations:
            for cycle in self._recorded.get(station, ()):
                if cycle.serial and (cycle.left_at or cycle.serial not in named):
                    named[cycle.serial].append(station)
        entry, first = {}, len(self._stations)
        for serial in self._products:
            first = entry[serial] = min(first, *map(self._stations.index, named[serial]))
        return entry

    def _fill(self, station: str, products: list[str]) -> None:
        night, recorded = self._night, self._recorded.get(station, [])
        lane = self.lanes[station] = self._unnamed(station, products)
        if lane and lane[-1].left_at is None:
            if enters := self.turns[station].next_starts_at:  # The next station waits for this.
                cycle_time = night.plant.station[station].cycle_time
                self._leaves[products[0]] = fixed(
                    night.timeline(station, enters).end_at(cycle_time)
                )
            return
        old = {each.serial: each for each in recorded}
        ahead = {b.serial: a.serial for a, b in pairwise(recorded)}
        is_corrected = False
        for serial, following in zip(products, [*products[1:], None], strict=False):
            cycle, given = old.get(serial), self._given.get((serial, station))
            is_corrected |= serial in self._corrected or bool(
                cycle
                and (
                    ahead.get(serial) != (lane[-1].serial if lane else None)
                    or self._is_new_start(cycle, given)
                )
            )
            if is_corrected:
                self._corrected.add(serial)
            cut = self._cut(station, serial, following)
            if not (cycle and cycle.left_at and not is_corrected and self._stands(cycle, cut)):
                start = self._start(station, serial, cycle, is_corrected)
                if cut and not lane and not given and cut <= night.first_minute(station, start):
                    text = f"{serial} has no Start and comes before the first one given, so it is"
                    night.warn(station, f"{text} taken to be past {station}.")
                    continue
                cycle = self._entered(station, serial, cycle, start)
                cycle = self._ended(cycle, cut, following)
                is_corrected |= bool(serial in old and old[serial].left_at)
            lane.append(cycle)
            if cycle.left_at is None:
                return
            self._leaves[serial] = cycle.left_at
            self.turns[station] = Turn(cycle.left_at)

    def _unnamed(self, station: str, products: list[str]) -> list[Cycle]:
        """Cycles from before the serials run to their end, unless a serial has their Start."""
        given = self._given.get((products[0], station)) if products else None
        cut = self._night.first_minute(station, given) if given else None
        lane = [
            each
            for each in self._recorded.get(station, ())
            if each.serial is None and self._night.has_begun(each)
            if not (cut and cut <= each.starts_at)
        ]
        if lane and lane[-1].left_at is None:
            running = self._night.moved(lane[-1], lane[-1].starts_at)
            lane[-1] = self._ended(running, cut, products[0] if products else None)
        return lane

    def _is_new_start(self, cycle: Cycle, given: date | datetime | None) -> bool:
        if given is None or given.isoformat() == cycle.given_start:
            return False
        return self._night.first_minute(cycle.station, given) != cycle.starts_at

    def _stands(self, cycle: Cycle, cut: datetime | None) -> bool:
        """A Start entered late may show that a product left sooner than was recorded."""
        is_sooner = cut is not None and cycle.left_at is not None and cut < cycle.left_at
        return cycle.was_held or not is_sooner

    def _cut(self, station: str, serial: str, following: str | None) -> datetime | None:
        """The first Start given to the next product here, or to this one further on."""
        further = self._stations[self._stations.index(station) + 1 :]
        places = [(following or "", station), *((serial, each) for each in further)]
        starts = [(at, self._given[who, at]) for who, at in places if (who, at) in self._given]
        return min((self._night.first_minute(*each) for each in starts), default=None)

    def _start(
        self, station: str, serial: str, cycle: Cycle | None, is_corrected: bool
    ) -> date | datetime:
        night, lane = self._night, self.lanes[station]
        given = self._given.get((serial, station))
        ready = [each for each in (self._leaves.get(serial), lane and lane[-1].left_at) if each]
        if given:
            first = night.first_minute(station, given)
            if all(each <= first for each in ready):
                return given
            if not cycle or cycle.left_at is None:
                text = (
                    f"{serial} cannot enter on {day_and_time(first)}, as Serials says: it is held"
                )
                night.warn(station, f"{text} at the station before, or the product ahead is here.")
            return max(ready)
        was_planned_under_way = (
            cycle and self._last_planned and cycle.starts_at < self._last_planned
        )
        if cycle and not is_corrected and (was_planned_under_way or not ready):
            return max([cycle.starts_at, *ready])
        recorded = self._recorded.get(station, [])
        if self._entry[serial] == self._stations.index(station) and recorded:
            if cycle and not is_corrected:
                ready += [cycle.starts_at]
            elif recorded[-1].ends_at <= (self._last_planned or recorded[-1].starts_at) and (
                lane and lane[-1].id == recorded[-1].id
            ):
                ready += [self._last_planned or night.as_of]  # The station was standing idle.
        if ready:
            return max(ready)
        unended = (each.starts_at for each in recorded if each.left_at is None)
        return (
            night.plant.station[station].start
            or next(unended, None)
            or night.next_working_day(station)
        )

    def _entered(
        self, station: str, serial: str, cycle: Cycle | None, start: date | datetime
    ) -> Cycle:
        """A product that takes the place of an unnamed or mistyped one goes on with its plan."""
        night, given = self._night, self._given.get((serial, station))
        first, taken = night.first_minute(station, start), {c.id for c in self.lanes[station]}
        displaced = (
            each
            for each in self._recorded.get(station, ())
            if each.starts_at == first and each.serial not in self._entry and each.id not in taken
        )
        cycle = cycle or next(displaced, None) or night.new_cycle(station, serial, start)
        update = {"serial": serial, "given_start": given and given.isoformat(), "was_held": False}
        return night.moved(cycle, start).model_copy(update=update)

    def _ended(self, cycle: Cycle, cut: datetime | None, following: str | None) -> Cycle:
        """The cycle with its work, and with `left_at` if its product has moved on."""
        night, station = self._night, cycle.station
        cycle = cycle.model_copy(update={"work": self._work_of(cycle, self.lanes)})
        timeline, cycle_time = night.timeline_of(cycle), night.plant.station[station].cycle_time
        last = min(cycle_time, timeline.earliest(cut)) if cut else cycle_time
        leaves = fixed(timeline.end_at(last))
        if last < cycle_time and not (cycle.closed_at or leaves < cycle.first_planned_at):
            night.warn(
                station,
                f"By the Starts in Serials, {cycle.title} leaves on {day_and_time(leaves)}, before "
                "its cycle time is up. The work planned after that will be left open.",
            )
        is_due = night.has_begun(cycle) and timeline.earliest(night.as_of) >= last
        has_somewhere_to_go = following or (cycle.serial and station != self._stations[-1])
        held_by, released = self._hold(cycle) if has_somewhere_to_go else ((), leaves)
        was_held, leaves = released > leaves, max(leaves, released)
        if is_due and has_somewhere_to_go and not held_by:
            return cycle.model_copy(update={"left_at": leaves, "was_held": was_held})
        held_by = held_by if is_due else ()
        if held_by:
            text = f"{cycle.title} is held at {station} by work that does not travel"
            night.warn(station, f"{text}: {listed(held_by)}.")
        if cycle.serial:
            self._leaves[cycle.serial] = leaves
        given = self._given.get((following or "", station))
        enters = max(leaves, night.first_minute(station, given) if given else leaves)
        enters = max(enters, self._leaves.get(following or "", enters))
        starts_at = night.first_minute(station, enters) if following else None
        self.turns[station] = Turn(leaves, held_by, following, starts_at)
        return cycle

    def _hold(self, cycle: Cycle) -> tuple[tuple[str, ...], datetime]:
        """The unfinished work that does not travel, and the real or expected end of all such."""
        night, orders = self._night, self._night.plant.work_order
        staying = [name for name in cycle.work if not orders[name].travels]
        if not (
            staying and any(night.reported_since_start(cycle, n).has_begun for n in cycle.work)
        ):
            return (), cycle.starts_at  # With no report, the past is assumed.
        timeline, plan = night.timeline_of(cycle), night.plans.get(cycle.id)
        entries = {each.work_order: each for each in plan.work_orders} if plan else {}
        now, held_by, ends = timeline.earliest(night.as_of), [], [cycle.starts_at]
        for name in staying:
            actual, remaining_at, _ = found = night.reported_since_start(cycle, name)
            if actual and actual.end and found.is_finished_by(night.as_of):
                ends.append(fixed(actual.end.astimezone(night.plant.zone)))
                continue
            held_by.append(name)
            length = min(mode.duration for mode in night.plant.modes(orders[name]))
            if actual and actual.remaining is not None and remaining_at:
                end = timeline.earliest(remaining_at) + actual.remaining
            elif actual and actual.start:
                end = timeline.minute_at(actual.start) + length
            else:
                end = max(now + length, entries[name].end if name in entries else 0)
            ends.append(fixed(timeline.end_at(max(now, end))))
        return tuple(held_by), max(ends)
