"""A whole plant, and what its tables mean when read together."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, model_validator

from taktline.model.calendar import Calendar, Holiday, Shift, Timeline
from taktline.model.input_record import InputRecord
from taktline.model.tables import (
    Absence,
    Actual,
    Area,
    Constraint,
    Mode,
    Operator,
    Posting,
    Profile,
    Resource,
    Serial,
    Station,
    WorkOrder,
)

DEFAULT_PROFILE = Profile(name="Operator")


def crew_minutes(workload: float, setup: float, operators: int) -> int:
    """How long a crew takes, rounded up to the minute. Work with no crew takes its workload."""
    # The inner rounding keeps binary noise, as in 0.1 h times 60, from costing a minute.
    return math.ceil(round(setup + (workload - setup) / max(operators, 1), 6))


class Plant(InputRecord):
    """Everything a plan is made from. Stations are in line order.

    Raises pydantic's ValidationError for a repeated name, an unknown one, or a precedence loop.
    """

    stations: tuple[Station, ...] = Field(min_length=1)
    work_orders: tuple[WorkOrder, ...] = ()
    profiles: tuple[Profile, ...] = Field((DEFAULT_PROFILE,), min_length=1)
    areas: tuple[Area, ...] = ()
    resources: tuple[Resource, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    operators: tuple[Operator, ...] = ()
    shifts: tuple[Shift, ...] = ()
    holidays: tuple[Holiday, ...] = ()
    actuals: tuple[Actual, ...] = ()  # They may name work orders that are gone.
    timezone: str = "UTC"
    serials: tuple[Serial, ...] = ()  # In build order.
    actuals_are_snapshot: bool = False  # From a database, so that a missing row is withdrawn.
    order_actuals: tuple[Actual, ...] = ()  # Those of `actuals` that stood in Work orders.
    order_actuals_are_snapshot: bool = False
    absences: tuple[Absence, ...] = ()
    # These two are set while planning. A part of a plant keeps all rows of its people, since one
    # at another station may be a loan.
    other_stations: tuple[str, ...] = Field((), exclude=True)
    postings: dict[str, Posting] = Field(default_factory=dict, exclude=True)

    @cached_property
    def station(self) -> dict[str, Station]:
        """Stations by name."""
        return {each.name: each for each in self.stations}

    @cached_property
    def work_order(self) -> dict[str, WorkOrder]:
        """Work orders by name."""
        return {each.name: each for each in self.work_orders}

    @cached_property
    def profile(self) -> dict[str, Profile]:
        """Profiles by name."""
        return {each.name: each for each in self.profiles}

    @cached_property
    def resource(self) -> dict[str, Resource]:
        """Resources by name."""
        return {each.name: each for each in self.resources}

    @cached_property
    def variant(self) -> dict[str, str]:
        """The variant of each serial that has one."""
        return {each.name: each.variant for each in self.serials if each.variant}

    @cached_property
    def rows_of(self) -> dict[str, list[Operator]]:
        """The rows of Operators by person."""
        rows: dict[str, list[Operator]] = {}
        for row in self.operators:
            rows.setdefault(row.name, []).append(row)
        return rows

    def applies(self, order: WorkOrder, serial: str | None) -> bool:
        """Whether a product needs a work order. With no serials, every product needs all."""
        if not self.serials:
            return True
        if order.serial is not None:
            return order.serial == serial
        variant = self.variant.get(serial or "")
        return not order.variants or variant is None or variant in order.variants

    @property
    def zone(self) -> ZoneInfo:
        """The time zone."""
        return ZoneInfo(self.timezone)

    def areas_at(self, station: str) -> dict[str, Area]:
        """A station's areas by name; its own row wins over one for every station."""
        common = {each.name: each for each in self.areas if each.station is None}
        return common | {each.name: each for each in self.areas if each.station == station}

    def calendar(self, station: str) -> Calendar:
        """The shifts and holidays that a station works by."""
        name = self.station[station].calendar
        return Calendar.named(name, self.shifts, self.holidays, self.timezone)

    def timeline(self, station: str) -> Timeline:
        """A station's working minutes as dates. Raises ValueError if it has no start yet."""
        start = self.station[station].start
        if start is None:
            raise ValueError(f"station {station} has no start")
        return Timeline(self.calendar(station), start)

    def cycle_end(self, station: str) -> int:
        """The minute at which a station's cycle ends: its cycle time, plus any overtime in it."""
        row = self.station[station]
        if row.start is None or not any(shift.on for shift in self.shifts):
            return row.cycle_time
        return self.timeline(station).after_regular(row.cycle_time)

    def part(self, stations: Collection[str], **fields: Any) -> Self:
        """A copy with only these stations, in which `fields` have new values."""
        return self.replace(
            stations=[each for each in self.stations if each.name in stations],
            other_stations=[n for n in (*self.other_stations, *self.station) if n not in stations],
            areas=[each for each in self.areas if each.station in (None, *stations)],
            **fields,
        )

    def with_starts(self, starts: Mapping[str, date | datetime]) -> Self:
        """A copy in which stations that have no start take the one given."""
        return self.replace(
            stations=tuple(
                each.model_copy(update={"start": each.start or starts.get(each.name)})
                for each in self.stations
            )
        )

    def starting_after(self, today: date) -> Self:
        """A copy in which stations that have no start begin on their next working day."""
        return self.with_starts(
            {name: self.calendar(name).next_working_day(today) for name in self.station}
        )

    def able_profiles(self, asked: Iterable[str]) -> tuple[str, ...]:
        """The profiles that may do work which asks for one of these, or for any if none."""
        wanted = set(asked) or set(self.profile)
        return tuple(name for name, skills in self._skills.items() if skills & wanted)

    def modes(self, order: WorkOrder) -> tuple[Mode, ...]:
        """Every mode of a work order, each with its profile and all its resources filled in."""
        spelled_out = {(row.profile, row.operators) for row in order.modes}
        further = self._further_people(order)
        modes: dict[object, Mode] = {}
        for row in order.modes or _formula_modes(order):
            resources = {k: v for k, v in (order.resources | row.resources).items() if v}
            operators = row.operators if row.duration else 0  # A milestone takes nobody's time.
            able = self.able_profiles([row.profile] if row.profile else order.profiles)
            for profile in able if operators else (None,):
                # A profile's own row wins over one that it only covers.
                if profile and profile != row.profile and (profile, operators) in spelled_out:
                    continue
                for also in further if row.duration else ({},):
                    needs = frozenset(resources.items()), frozenset(also.items())
                    modes[profile, operators, row.duration, needs] = Mode(
                        profile=profile,
                        operators=operators,
                        duration=row.duration,
                        resources=resources,
                        also=also,
                    )
        return tuple(modes.values())

    def _further_people(self, order: WorkOrder) -> list[dict[str, int]]:
        """Each choice of the profiles that fill the seats of Also needs."""
        choices = []
        for profiles in product(*(self.able_profiles([name]) for name in order.also_needs)):
            seats: dict[str, int] = {}
            for profile, count in zip(profiles, order.also_needs.values(), strict=True):
                seats[profile] = seats.get(profile, 0) + count
            choices.append(seats)
        return choices

    def in_minutes(self, rule: Constraint) -> Constraint:
        """A rule with its percentage as minutes, where clock time is involved.

        That of elapsed work is clock time, and that of other work is taken of its longest mode.
        """
        first, second = self.work_order[rule.first], self.work_order[rule.second]
        if not rule.percent or "elapsed" not in (rule.clock, first.clock, second.clock):
            return rule
        lag = rule.lag_after(max(mode.duration for mode in self.modes(first)))
        clock = "elapsed" if first.clock == "elapsed" else rule.clock
        return rule.model_copy(update={"lag": lag, "percent": 0, "clock": clock})

    def cost(self, operators: Mapping[str, int], resources: Mapping[str, int]) -> float:
        """The objective of one station, from its peaks and, for consumables, its totals."""
        priced = [(self.profile[name].cost, count) for name, count in operators.items()]
        priced += [(self.resource[name].cost, count) for name, count in resources.items()]
        return float(sum(Decimal(str(price)) * count for price, count in priced))

    @cached_property
    def _skills(self) -> dict[str, set[str]]:
        skills = {}
        for name in self.profile:
            skills[name], waiting = {name}, [name]
            while waiting:
                new = set(self.profile[waiting.pop()].covers) - skills[name]
                skills[name] |= new
                waiting += new
        return skills

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for fault in (
            *self._repeated_names(),
            *self._unknown_names(),
            *self._rules_against_the_flow(),
        ):
            raise ValueError(fault)
        try:
            ZoneInfo(self.timezone)
        except (ZoneInfoNotFoundError, OSError) as error:
            raise ValueError(f"unknown time zone {self.timezone}") from error
        order: TopologicalSorter[str] = TopologicalSorter()
        for rule in self.constraints:
            if rule.first == rule.second:
                raise ValueError(f"a constraint ties {rule.first} to itself")
            if rule.is_ordered:
                order.add(rule.second, rule.first)
        try:
            order.prepare()
        except CycleError as error:
            raise ValueError(f"precedence loop: {' → '.join(error.args[1])}") from error
        return self

    def _rules_against_the_flow(self) -> Iterator[str]:
        """With serials each station has its own product, so such a rule would go unnoticed."""
        rank = {name: index for index, name in enumerate(self.station)}
        for rule in self.constraints if self.serials else ():
            first, second = (
                {rank.get(each, 0) for each in self.work_order[name].stations}
                if name in self.work_order
                else {0}
                for name in (rule.first, rule.second)
            )
            is_backward = rule.is_ordered and min(first) > max(second)
            if is_backward or (rule.needs_one_station and first.isdisjoint(second)):
                yield f"the stations of {rule.first} and {rule.second} rule out their {rule.type}"

    def _repeated_names(self) -> Iterator[str]:
        for kind, names in (
            ("station", [each.name for each in self.stations]),
            ("work order", [each.name for each in self.work_orders]),
            ("profile", [each.name for each in self.profiles]),
            ("resource", [each.name for each in self.resources]),
            ("area", [f"{each.name} at {each.station or 'every station'}" for each in self.areas]),
        ):
            yield from (f"{kind} {name} is repeated" for name, n in Counter(names).items() if n > 1)

    def _unknown_names(self) -> Iterator[str]:
        orders = self.work_orders
        rows = [mode for order in orders for mode in order.modes]
        stations = {name for order in orders for name in order.stations}
        stations |= {area.station for area in self.areas if area.station}
        placed = {row.station for row in self.operators} | {row.station for row in self.absences}
        stations |= {name for name in placed if name and name not in self.other_stations}
        stations |= {row.station for row in self.serials if row.station}
        profiles = {name for order in orders for name in (*order.profiles, *order.also_needs)}
        profiles |= {name for each in self.profiles for name in each.covers}
        profiles |= {row.profile for row in rows if row.profile}
        profiles |= {person.profile for person in self.operators}
        resources = {name for order in orders for name in order.resources}
        resources |= {name for row in rows for name in row.resources}
        linked = {name for rule in self.constraints for name in (rule.first, rule.second)}
        people = {name for order in orders for name in order.assigned_to}
        people |= {row.name for row in self.absences if row.kind == "operator"}
        resources |= {row.name for row in self.absences if row.kind == "resource"}
        closed = {row.name for row in self.absences if row.kind == "area"}
        for kind, unknown in (
            ("operator", people - self.rows_of.keys()),
            ("area", set() if self.other_stations else closed - {a.name for a in self.areas}),
            ("station", stations - self.station.keys()),
            ("profile", profiles - self.profile.keys()),
            ("resource", resources - self.resource.keys()),
            ("work order", linked - self.work_order.keys()),
        ):
            yield from (f"unknown {kind} {name}" for name in sorted(unknown))
        areas = {name: self.areas_at(name) for name in stations}
        for order in orders:
            for station in order.stations:
                for name in (*order.areas, *order.closes):
                    if name not in areas[station]:
                        yield f"work order {order.name}: station {station} has no area {name}"


def _formula_modes(order: WorkOrder) -> Iterator[Mode]:
    for size in range(order.min_operators, order.max_operators + 1):
        if order.duration is not None:
            yield Mode(operators=size, duration=order.duration)
        elif order.workload is not None:
            yield Mode(operators=size, duration=crew_minutes(order.workload, order.setup, size))
