"""The cycles of a line with a Serials table: its products move on by themselves.

A product enters a station at the Start given, else once it has had its cycle at the station before
and the product before it has had its cycle here. What has happened stays as it was recorded, unless
the table is corrected.
"""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from itertools import zip_longest
from typing import NamedTuple

from taktline.model.ledger.build_order import BuildOrder
from taktline.model.ledger.holding import Hold, hold_on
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
        self._order = BuildOrder(night, recorded)
        self._leaves: dict[str | None, datetime] = {}  # From the last station so far, by serial.
        self._corrected: set[str] = set()  # Whose recorded cycles further on no longer stand.
        self.lanes: dict[str, list[Cycle]] = {}
        self.turns: dict[str, Turn] = {}
        for station in night.plant.station:
            self._fill(station, self._order.coming_to(station))

    def _fill(self, station: str, products: list[str]) -> None:
        """Add a cycle for each product in turn, up to the one that has not left."""
        lane = self.lanes[station] = self._unnamed(station, products)
        if lane and lane[-1].left_at is None:
            return
        recorded = {each.serial: each for each in self._recorded.get(station, ())}
        is_behind_change = False
        for serial, following in zip_longest(products, products[1:]):
            old, cut = recorded.get(serial), self._order.leaves_by(serial, station, following)
            if is_behind_change or (old and self._is_corrected(old)):
                self._corrected.add(serial)
            is_behind_change = serial in self._corrected
            if old and not is_behind_change and _stands(old, cut):
                cycle = old
            else:
                start = self._start(station, serial, None if is_behind_change else old)
                if self._is_past(station, serial, start, cut):
                    continue
                cycle = self._ended(self._entered(station, serial, old, start), cut, following)
                is_behind_change |= bool(old and old.left_at)
            lane.append(cycle)
            if cycle.left_at is None:
                return
            self._leaves[serial] = cycle.left_at
            self.turns[station] = Turn(cycle.left_at)

    def _unnamed(self, station: str, products: list[str]) -> list[Cycle]:
        """Cycles from before the serials run to their end, unless a serial has their Start."""
        night, first = self._night, products[0] if products else None
        cut = self._order.given_start(first, station)
        lane = [
            each
            for each in self._recorded.get(station, ())
            if each.serial is None and night.has_begun(each)
            if not (cut and cut <= each.starts_at)
        ]
        if lane and lane[-1].left_at is None:
            lane[-1] = self._ended(night.moved(lane[-1], lane[-1].starts_at), cut, first)
            if lane[-1].left_at is None and (enters := self.turns[station].next_starts_at):
                leaves = night.timeline(station, enters).end_at(night.last_minute(station, enters))
                self._leaves[first] = fixed(leaves)  # The next station waits for this.
        return lane

    def _is_corrected(self, old: Cycle) -> bool:
        """Whether the table now puts another product ahead of this one, or gives another Start."""
        lane, recorded = self.lanes[old.station], self._recorded[old.station]
        at = next(index for index, each in enumerate(recorded) if each is old)
        if (recorded[at - 1].serial if at else None) != (lane[-1].serial if lane else None):
            return True
        given = self._order.given.get((old.serial, old.station))
        if given is None or given.isoformat() == old.given_start:
            return False
        return self._night.first_minute(old.station, given) != old.starts_at

    def _is_past(
        self, station: str, serial: str, start: date | datetime, cut: datetime | None
    ) -> bool:
        """Whether a product with no Start would have to leave before the station's first cycle."""
        if self.lanes[station] or (serial, station) in self._order.given:
            return False
        if cut is None or cut > self._night.first_minute(station, start):
            return False
        text = f"{serial} has no Start and comes before the first one given, so it is"
        self._night.warn(station, f"{text} taken to be past {station}.")
        return True

    def _start(self, station: str, serial: str, old: Cycle | None) -> date | datetime:
        """When a product enters. `old` is its recorded cycle, unless that was corrected."""
        lane = self.lanes[station]
        ready = [each for each in (self._leaves.get(serial), lane and lane[-1].left_at) if each]
        if given := self._order.given.get((serial, station)):
            return self._given_or_later(station, serial, given, ready)
        joins_here = self._order.entry[serial] == station
        # Only a start that was expected of the station before may come forward.
        was_under_way = old and self._last_planned and old.starts_at < self._last_planned
        if old and (joins_here or was_under_way or not ready):
            ready.append(old.starts_at)
        elif joins_here and (idle_until := self._idle_until(station)):
            ready.append(idle_until)
        if not ready:
            return self._first_start(station)
        return self._night.regular_start(station, max(ready))

    def _given_or_later(
        self, station: str, serial: str, given: date | datetime, ready: list[datetime]
    ) -> date | datetime:
        first = self._night.first_minute(station, given)
        if all(each <= first for each in ready):
            return given
        if not any(c.serial == serial and c.left_at for c in self._recorded.get(station, ())):
            text = f"{serial} cannot enter on {day_and_time(first)}, as Serials says: it is held"
            self._night.warn(
                station, f"{text} at the station before, or the product ahead is here."
            )
        return self._night.regular_start(station, max(ready))

    def _idle_until(self, station: str) -> datetime | None:
        """The last run, if that found the station's cycle over and no product to follow."""
        lane, recorded = self.lanes[station], self._recorded.get(station)
        if not (lane and recorded and self._last_planned and lane[-1].id == recorded[-1].id):
            return None
        return self._last_planned if recorded[-1].ends_at <= self._last_planned else None

    def _first_start(self, station: str) -> date | datetime:
        """Of a station's first product, if Serials gives none."""
        night, recorded = self._night, self._recorded.get(station, ())
        running = next((each.starts_at for each in recorded if each.left_at is None), None)
        return night.plant.station[station].start or running or night.next_working_day(station)

    def _entered(
        self, station: str, serial: str, cycle: Cycle | None, start: date | datetime
    ) -> Cycle:
        """A product that takes the place of an unnamed or mistyped one goes on with its plan."""
        night, given = self._night, self._order.given.get((serial, station))
        first, taken = night.first_minute(station, start), {c.id for c in self.lanes[station]}
        displaced = (
            each
            for each in self._recorded.get(station, ())
            if each.starts_at == first
            and each.serial not in self._order.entry
            and each.id not in taken
        )
        cycle = cycle or next(displaced, None) or night.new_cycle(station, serial, start)
        update = {"serial": serial, "given_start": given and given.isoformat(), "was_held": False}
        return night.moved(cycle, start).model_copy(update=update)

    def _ended(self, cycle: Cycle, cut: datetime | None, following: str | None) -> Cycle:
        """The cycle with its work, and with `left_at` if its product has moved on."""
        night, station = self._night, cycle.station
        cycle = cycle.model_copy(update={"work": self._work_of(cycle, self.lanes)})
        timeline, end = night.timeline_of(cycle), night.last_minute(station, cycle.starts_at)
        last = min(end, timeline.earliest(cut)) if cut else end
        leaves = fixed(timeline.end_at(last))
        if last < end and not (cycle.closed_at or leaves < cycle.first_planned_at):
            night.warn(
                station,
                f"By the Starts in Serials, {cycle.title} leaves on {day_and_time(leaves)}, before "
                "its cycle time is up. The work planned after that will be left open.",
            )
        is_due = night.has_begun(cycle) and timeline.earliest(night.as_of) >= last
        has_somewhere_to_go = following or (
            cycle.serial and station != night.plant.stations[-1].name
        )
        lane = self.lanes.get(station, ())
        held_by, released = hold_on(night, cycle, lane) if has_somewhere_to_go else Hold((), leaves)
        was_held, leaves = released > leaves, max(leaves, released)
        if is_due and has_somewhere_to_go and not held_by:
            return cycle.model_copy(update={"left_at": leaves, "was_held": was_held})
        held_by = held_by if is_due else ()
        if held_by:
            text = f"{cycle.title} is held at {station} by work that does not travel"
            night.warn(station, f"{text}: {listed(held_by)}.")
        if cycle.serial:
            self._leaves[cycle.serial] = leaves
        ready = max(leaves, self._leaves.get(following, leaves))
        given = self._order.given_start(following, station)
        enters = given if given and given >= ready else night.regular_start(station, ready)
        self.turns[station] = Turn(leaves, held_by, following, enters if following else None)
        return cycle


def _stands(old: Cycle, cut: datetime | None) -> bool:
    """A cycle that has ended does, unless a Start entered late shows that it ended sooner."""
    return old.left_at is not None and (old.was_held or cut is None or cut >= old.left_at)
