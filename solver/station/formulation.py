"""From a plant's records to a scheduling problem.

Stations that share movable work lie end to end on one time axis, each with resources of its own,
and a work order has modes at every station that it may go to. The gap between two stations is
longer than any lag, so a precedence across it is always met and a max lag never is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from graphlib import TopologicalSorter

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.model.tables import Constraint, WorkOrder
from taktline.model.tables import Mode as PlantMode
from taktline.solver.scheduling.problem import (
    Job,
    JointLimit,
    Link,
    Mode,
    Problem,
    Resource,
    ResourceKind,
    Schedule,
)

_PRICE_DIGITS = 6


@dataclass(frozen=True)
class Formulation:
    """A problem with what maps it back to the plant.

    Station `i` starts at `offsets[i]`; job `j` has `plant_modes[j]`; a price of 1 is a cost of
    `unit`.
    """

    plant: Plant
    stations: tuple[str, ...]
    offsets: tuple[int, ...]
    plant_modes: tuple[tuple[PlantMode, ...], ...]
    unit: Fraction
    problem: Problem

    @property
    def title(self) -> str:
        """How progress names these stations."""
        return title(self.stations)

    def schedule_of(self, plans: Sequence[StationPlan]) -> Schedule | None:
        """These stations' plans as a schedule, if each entry has its mode here."""
        entries = {
            order.work_order: (self.stations.index(plan.station), order)
            for plan in plans
            for order in plan.work_orders
        }
        starts, modes = [], []
        for job, plant_modes in zip(self.problem.jobs, self.plant_modes, strict=True):
            if job.name not in entries:
                return None
            station, order = entries[job.name]
            start = self.offsets[station] + order.start
            fitting = [
                number
                for number, mode in enumerate(job.modes)
                if mode.station == station
                and mode.earliest <= start <= mode.latest - mode.duration
                and _is_mode_of(order, plant_modes[mode.mode_id])
            ]
            if not fitting:
                return None
            starts.append(start)
            modes.append(fitting[0])
        return Schedule(starts, modes)

    def money(self, cost: int) -> float:
        """A cost of the problem in the plant's terms."""
        return float(cost * self.unit)


def title(stations: Sequence[str]) -> str:
    """A station's name or, for several, the first and the last."""
    return stations[0] if len(stations) == 1 else f"{stations[0]} to {stations[-1]}"


def _is_mode_of(order: PlannedOrder, plant_mode: PlantMode) -> bool:
    planned = order.profile, order.operators, order.end - order.start, order.resources
    return planned == (
        plant_mode.profile,
        plant_mode.operators,
        plant_mode.duration,
        plant_mode.resources,
    )


def formulate(plant: Plant, stations: Sequence[str]) -> Formulation:
    """The problem of these stations, in line order, and of the work that can be done there."""
    here = {o.name: o for o in plant.work_orders if not set(o.stations).isdisjoint(stations)}
    rules = [rule for rule in plant.constraints if rule.first in here and rule.second in here]
    orders = [here[name] for name in _topological_order(list(here), rules)]
    number = {order.name: index for index, order in enumerate(orders)}
    plant_modes = tuple(plant.modes(order) for order in orders)

    unit = _price_unit(plant)
    gap = 1 + max((rule.lag for rule in rules), default=0)
    resources: list[Resource] = []
    closable_areas: list[str] = []
    modes: list[list[Mode]] = [[] for _ in orders]
    offsets, day_ends, joint_limits = [0], [], []
    for index, name in enumerate(stations):
        station, offset = plant.station[name], offsets[-1]
        builder = _StationBuilder(plant, name, index, offset, unit, resources, closable_areas)
        present = [job for job, order in enumerate(orders) if name in order.stations]
        builder.declare([(orders[job], plant_modes[job]) for job in present])
        for job in present:
            modes[job] += builder.modes(orders[job], plant_modes[job])
        if station.max_operators is not None:
            joint_limits.append(JointLimit(builder.profile_resources, station.max_operators))
        days = builder.timeline.day_ends(station.cycle_time)
        day_ends += [offset + min(end, station.cycle_time) for end in days]
        offsets.append(offset + station.cycle_time + gap)

    non_parallel = {
        (min(pair), max(pair))
        for rule in rules
        if not rule.is_ordered
        for pair in [(number[rule.first], number[rule.second])]
    }
    problem = Problem(
        horizon=offsets[-1] - gap,
        jobs=tuple(Job(o.name, tuple(each)) for o, each in zip(orders, modes, strict=True)),
        resources=tuple(resources),
        links=_links(rules, number),
        non_parallel=tuple(sorted(non_parallel)),
        closable_areas=tuple(closable_areas),
        joint_limits=tuple(joint_limits),
        day_ends=tuple(day_ends),
    )
    return Formulation(plant, tuple(stations), tuple(offsets[:-1]), plant_modes, unit, problem)


class _StationBuilder:
    """One station's resources and closable areas, which it adds to the lists that it is given."""

    def __init__(
        self,
        plant: Plant,
        name: str,
        index: int,
        offset: int,
        unit: Fraction,
        resources: list[Resource],
        closable_areas: list[str],
    ) -> None:
        self.timeline = plant.timeline(name)
        self._plant, self._index, self._offset, self._unit = plant, index, offset, unit
        self._station, self._areas = plant.station[name], plant.areas_at(name)
        self._resources, self._closable_areas = resources, closable_areas
        self._resource_number: dict[tuple[ResourceKind, str], int] = {}
        self._area_number: dict[str, int] = {}

    @property
    def profile_resources(self) -> tuple[int, ...]:
        return tuple(
            resource for (kind, _), resource in self._resource_number.items() if kind == "profile"
        )

    def declare(self, work: list[tuple[WorkOrder, tuple[PlantMode, ...]]]) -> None:
        """Add the resources that are priced or can run short, and the closable areas in use."""
        total_demand: dict[tuple[ResourceKind, str], int] = {}
        for order, plant_modes in work:
            most: dict[tuple[ResourceKind, str], int] = {}
            for plant_mode in plant_modes:
                for key, amount in self._needs(order, plant_mode).items():
                    most[key] = max(amount, most.get(key, 0))
            for key, amount in most.items():
                total_demand[key] = total_demand.get(key, 0) + amount
        for (kind, name), total in sorted(total_demand.items()):
            limits, cost = self._limits_and_cost(kind, name)
            limit = min(each for each in (total, *limits) if each is not None)
            if kind == "profile" or cost or limit < total:
                price = int(_exact(cost) / self._unit)
                self._resource_number[kind, name] = len(self._resources)
                self._resources.append(Resource(name, kind, limit, price, self._index))
        entered = {area for order, _ in work for area in order.areas}
        for area in sorted({area for order, _ in work for area in order.closes} & entered):
            self._area_number[area] = len(self._closable_areas)
            self._closable_areas.append(area)

    def modes(self, order: WorkOrder, plant_modes: tuple[PlantMode, ...]) -> list[Mode]:
        earliest, latest = 0, self._station.cycle_time
        if order.not_before is not None:
            earliest = self.timeline.earliest(order.not_before)
        if order.due is not None:
            latest = min(latest, self.timeline.latest(order.due))
        enters, closes = (
            tuple(sorted({self._area_number[a] for a in areas if a in self._area_number}))
            for areas in (order.areas, order.closes)
        )
        return [
            Mode(
                duration=plant_mode.duration,
                earliest=self._offset + earliest,
                latest=self._offset + latest,
                demands=tuple(
                    (self._resource_number[key], amount)
                    for key, amount in self._needs(order, plant_mode).items()
                    if key in self._resource_number
                ),
                enters=enters if plant_mode.duration else (),
                closes=closes if plant_mode.duration else (),
                mode_id=number,
                station=self._index,
            )
            for number, plant_mode in enumerate(plant_modes)
        ]

    def _needs(
        self, order: WorkOrder, plant_mode: PlantMode
    ) -> dict[tuple[ResourceKind, str], int]:
        needs: dict[tuple[ResourceKind, str], int] = {}
        if plant_mode.profile:
            needs["profile", plant_mode.profile] = plant_mode.operators
        for area in order.areas:
            needs["area", area] = (
                plant_mode.operators if self._areas[area].counts == "operators" else 1
            )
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


def _exact(cost: float) -> Fraction:
    return Fraction(f"{cost:.{_PRICE_DIGITS}f}")


def _price_unit(plant: Plant) -> Fraction:
    costs = [each.cost for each in plant.profiles] + [each.cost for each in plant.resources]
    scale = 10**_PRICE_DIGITS
    return Fraction(math.gcd(*(int(_exact(cost) * scale) for cost in costs)) or scale, scale)


def _topological_order(names: list[str], rules: list[Constraint]) -> list[str]:
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(names, ()))
    for rule in rules:
        if rule.is_ordered:
            sorter.add(rule.second, rule.first)
    return list(sorter.static_order())


def _links(rules: list[Constraint], number: dict[str, int]) -> tuple[Link, ...]:
    """One link for each ordered pair, however many rules it has."""
    links: dict[tuple[int, int], Link] = {}
    for rule in rules:
        if rule.is_ordered:
            pair = number[rule.first], number[rule.second]
            link = links.get(pair) or Link(*pair)
            max_lag = link.max_lag
            if rule.type == "max lag":
                max_lag = rule.lag if max_lag is None else min(max_lag, rule.lag)
            same_day = link.same_day or rule.type == "same day"
            links[pair] = Link(*pair, max(link.min_lag, rule.least_gap), max_lag, same_day)
    return tuple(links.values())
