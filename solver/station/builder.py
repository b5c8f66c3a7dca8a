"""One station's part of a scheduling problem: its resources over time, and its work's modes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.roster import Roster
from taktline.model.tables import Mode as PlantMode
from taktline.model.tables import WorkOrder
from taktline.solver.scheduling.problem import JointLimit, Mode, Resource, ResourceKind
from taktline.solver.station.people.seats import Kept, Seating, as_changes
from taktline.solver.station.timing.events import Past
from taktline.solver.station.timing.windows import Windows

KnownModes = dict[str, tuple[WorkOrder, tuple[PlantMode, ...]]]
_Key = tuple[ResourceKind, str]
# Shifts alternate for a while after the end too, so that a search can tell how far it overruns.
_OVERRUN_FACTOR = 1.3


@dataclass(frozen=True)
class Terms:
    """How a formulation differs from the plant's own question.

    `ends` replace the ends of the cycles. With `all_named`, only listed people work, whatever the
    Team. A `steady` problem is a relaxation with no people, absences or shifts. `kept` has the
    people of work that has begun. `known_modes` saves listing a work order's modes again.
    """

    ends: Mapping[str, int] = field(default_factory=dict)
    all_named: bool = False
    steady: bool = False
    kept: Mapping[str, Kept] = field(default_factory=dict)
    past: Past = field(default_factory=Past)
    known_modes: KnownModes = field(default_factory=dict)


class Parts(NamedTuple):
    """What the stations of one problem share, and add to."""

    unit: Fraction
    seating: Seating
    windows: Windows
    resources: list[Resource]
    closable_areas: list[str]
    joint_limits: list[JointLimit]


def exact(cost: float) -> Fraction:
    """A cost to six decimals."""
    return Fraction(f"{cost:.6f}")


class StationBuilder:
    """The station has `window`, an offset and a length, on the problem's time axis."""

    def __init__(
        self,
        plant: Plant,
        name: str,
        index: int,
        window: tuple[int, int],
        terms: Terms,
        parts: Parts,
    ) -> None:
        self.timeline = plant.timeline(name)
        self._plant, self._index, self._terms, self._parts = plant, index, terms, parts
        self._offset, self._end = window
        self._station, self._areas = plant.station[name], plant.areas_at(name)
        self._roster = Roster(plant, name, self.timeline, self._end)
        all_seats = not terms.steady and (terms.all_named or self._station.team == "listed")
        self._seats = parts.seating.add_station(
            name, self._roster, self._offset, all_seats=all_seats
        )
        shifts = self.timeline.calendar.shift_names
        self._shifts = shifts if self._station.team == "size by shift" and shifts[1:] else ()
        self._numbers: dict[_Key, list[int]] = {}
        self._counts: list[tuple[int, frozenset[str]]] = []
        self._area_number: dict[str, int] = {}
        self._names_people = all_seats

    def declare(self, work: list[tuple[WorkOrder, tuple[PlantMode, ...]]]) -> None:
        """Add the resources that are priced or can run short, and the closable areas in use."""
        total_demand: Counter[_Key] = Counter()
        hours: dict[str, float] = {}
        for order, plant_modes in work:
            most: dict[_Key, int] = {}
            for plant_mode in plant_modes:
                for key, amount in self._needs(order, plant_mode).items():
                    most[key] = max(amount, most.get(key, 0))
                for name, count in plant_mode.seats.items():
                    hours[name] = hours.get(name, 0) + count * plant_mode.duration / len(
                        plant_modes
                    )
            total_demand.update(most)
        for key, total in sorted(total_demand.items()):
            self._declare(key, total)
        resources = self._parts.resources
        for counted, members in (
            self._seats.counts(hours, self._index) if self._seats.all_seats else ()
        ):
            self._counts.append((len(resources), members))
            resources.append(counted)
        most_operators = self._station.max_operators
        if most_operators is not None and not (self._shifts and self._terms.steady):
            teams = [each for (kind, _), each in self._numbers.items() if kind == "profile"]
            self._parts.joint_limits.extend(
                JointLimit(shift, most_operators) for shift in zip(*teams, strict=True)
            )
        entered = {area for order, _ in work for area in order.areas}
        for area in sorted({area for order, _ in work for area in order.closes} & entered):
            self._area_number[area] = len(self._parts.closable_areas)
            self._parts.closable_areas.append(area)
        self._names_people |= not self._terms.steady and any(o.assigned_to for o, _ in work)

    def modes(self, order: WorkOrder, plant_modes: tuple[PlantMode, ...]) -> list[Mode]:
        """A work order's modes here."""
        enters, closes = (
            tuple(sorted({self._area_number[a] for a in areas if a in self._area_number}))
            for areas in (order.areas, order.closes)
        )
        kept = self._terms.kept.get(order.name)
        modes = []
        for number, plant_mode in enumerate(plant_modes):
            seats = self._seats.seats(order, plant_mode, kept) if self._names_people else ()
            if seats is None:
                continue
            demands, resources = self._demands(order, plant_mode), self._parts.resources
            for first, last, length in self._parts.windows.of(
                order, self._station.name, plant_mode.duration
            ):
                consumed = (each for each in demands if resources[each[0]].kind == "consumable")
                modes.append(
                    Mode(
                        duration=length,
                        earliest=self._offset + first,
                        latest=self._offset + last + length,
                        demands=demands if length else tuple(consumed),
                        enters=enters if length else (),
                        closes=closes if length else (),
                        mode_id=number,
                        station=self._index,
                        seats=seats,
                    )
                )
        return modes

    def _declare(self, key: _Key, total: int) -> None:
        kind, name = key
        limits, cost = self._limits_and_cost(kind, name)
        limit = min(each for each in (total, *limits) if each is not None)
        closed = []
        if kind != "profile" and not self._terms.steady:
            closed = self._roster.absent("area" if kind == "area" else "resource", name)
        if not (kind == "profile" or cost or limit < total or closed):
            return
        steps = [step for start, end in closed for step in ((start, -limit), (end, 0))]
        price, changes = int(exact(cost) / self._parts.unit), as_changes(self._offset, steps)
        found = [Resource(name, kind, limit, price, self._index, changes)]
        if kind == "consumable" and closed:  # Its total is one limit, and its absence another.
            found = [found[0]._replace(changes=()), self._gate(name, total, closed)]
        elif kind == "profile" and self._shifts and not self._terms.steady:
            found = [self._on_shift(found[0], shift) for shift in self._shifts]
        resources = self._parts.resources
        self._numbers[key] = list(range(len(resources), len(resources) + len(found)))
        resources += found

    def _gate(self, name: str, total: int, closed: list[tuple[int, int]]) -> Resource:
        steps = [step for start, end in closed for step in ((start, -total), (end, 0))]
        return Resource(name, "renewable", total, 0, self._index, as_changes(self._offset, steps))

    def _on_shift(self, team: Resource, shift: str) -> Resource:
        crew_shifts = self.timeline.calendar.crew_shifts
        spans = self.timeline.spans(int(_OVERRUN_FACTOR * self._end))
        steps = [(s.start, 0 if crew_shifts[s.shift] == shift else team.limit) for s in spans]
        changes = as_changes(self._offset, [*steps, (spans[-1].end, team.limit)])
        if not changes or changes[0][0] > self._offset:
            changes = ((self._offset, 0), *changes)
        return team._replace(changes=changes, shift=shift)

    def _demands(self, order: WorkOrder, plant_mode: PlantMode) -> tuple[tuple[int, int], ...]:
        demands = [
            (number, amount)
            for key, amount in self._needs(order, plant_mode).items()
            for number in self._numbers.get(key, ())
            if plant_mode.duration or self._parts.resources[number].kind == "consumable"
        ]
        seats = plant_mode.seats.items() if self._counts else ()
        for number, members in self._counts:
            if amount := sum(count for profile, count in seats if profile in members):
                demands.append((number, amount))
        return tuple(demands)

    def _needs(self, order: WorkOrder, plant_mode: PlantMode) -> dict[_Key, int]:
        seats = plant_mode.seats
        needs: dict[_Key, int] = {("profile", name): count for name, count in seats.items()}
        for area in order.areas:
            counts_people = self._areas[area].counts == "operators"
            needs["area", area] = sum(seats.values()) if counts_people else 1
        for name, amount in plant_mode.resources.items():
            needs[self._plant.resource[name].type, name] = amount
        return {
            k: n for k, n in needs.items() if n and (plant_mode.duration or k[0] == "consumable")
        }

    def _limits_and_cost(self, kind: ResourceKind, name: str) -> tuple[list[int | None], float]:
        if kind == "profile":
            profile = self._plant.profile[name]
            return [profile.max_operators, self._station.max_operators], profile.cost
        if kind == "area":
            return [self._areas[name].capacity], 0
        return [self._plant.resource[name].capacity], self._plant.resource[name].cost
