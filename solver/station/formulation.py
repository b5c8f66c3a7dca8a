"""From a plant's records to a scheduling problem.

Stations that share movable work lie end to end on one time axis, each with resources of its own,
and a work order has modes at every station that it may go to. The gap between two stations is
longer than any lag, so a precedence across it is always met and a max lag never is.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from graphlib import TopologicalSorter

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Constraint, WorkOrder
from taktline.model.tables import Mode as PlantMode
from taktline.solver.scheduling.problem import NOBODY, Crew, Job, Mode, Problem, Schedule
from taktline.solver.scheduling.relaxations import without_links, without_occupancy
from taktline.solver.station.builder import KnownModes, Parts, StationBuilder, Terms, exact
from taktline.solver.station.people.placings import is_placed_otherwise, placed_modes
from taktline.solver.station.people.seats import Seating
from taktline.solver.station.timing.events import Events
from taktline.solver.station.timing.linking import Linking
from taktline.solver.station.timing.windows import Windows

END_OF_CYCLE = ""  # A job that follows a station's elapsed work. No work order has this name.
_PRICE_SCALE = 10**6


@dataclass(frozen=True)
class Formulation:
    """A problem with what maps it back to the plant.

    Station `i` starts at `offsets[i]` and has `ends[i]` minutes; job `j` has `plant_modes[j]`; a
    price of 1 is a cost of `unit`. If it `is_posted`, somebody's station or shift was chosen
    beforehand, so what is proven of the problem need not hold for the plant. Nor need it if some
    elapsed work is `approximated`, as holding its resources a little too long.
    """

    plant: Plant
    stations: tuple[str, ...]
    offsets: tuple[int, ...]
    ends: tuple[int, ...]
    plant_modes: tuple[tuple[PlantMode, ...], ...]
    unit: Fraction
    problem: Problem
    events: Events
    role_profiles: tuple[str, ...] = ()
    is_posted: bool = False
    was_steadied: bool = False
    approximated: frozenset[str] = frozenset()

    @property
    def title(self) -> str:
        """How progress names these stations."""
        return title(self.stations)

    @property
    def is_restricted(self) -> bool:
        """Whether the plant may have schedules that the problem lacks."""
        return self.is_posted or bool(self.approximated or self.held_back)

    @property
    def held_back(self) -> frozenset[str]:
        """Work by the clock that waits for working time only because a pause has no minutes."""
        clocked = self.events.clocked.items()
        orders = self.events.orders
        return frozenset(
            n for n, c in clocked if c.waits and not (c.holds or orders[n].uninterrupted)
        )

    def loosened(self, problem: Problem) -> Problem:
        """A copy of its problem without what restricts work by the clock."""
        return without_links(without_occupancy(problem, self.approximated), self.held_back)

    @property
    def is_steady(self) -> bool:
        """Whether every minute offers the same, and nobody is named."""
        is_whole = all(job.modes for job in self.problem.jobs)
        counts_people = any(resource.kind == "people" for resource in self.problem.resources)
        is_plain = is_whole and not (self.problem.varies or counts_people or self.events.clocked)
        return is_plain or self.was_steadied

    def guide(self, entries: Mapping[str, Iterable[PlannedOrder]]) -> tuple[Schedule, list[bool]]:
        """Each station's entries as a schedule, and for each job whether it is just as they say.

        Other jobs get their nearest mode, and those with no entry their earliest start.
        """
        placed = {
            entry.work_order: (index, entry)
            for index, name in enumerate(self.stations)
            for entry in entries.get(name, ())
        }
        starts, modes, crews, is_exact = [], [], [], []
        for job, plant_modes in zip(self.problem.jobs, self.plant_modes, strict=True):
            station, entry = placed.get(job.name, (0, None))
            faults: tuple[bool, ...] = (True,)
            start, number = job.modes[0].earliest, 0
            if entry:
                start = self.offsets[station] + entry.start
                faults, number = min(
                    (_differences(mode, plant_modes[mode.mode_id], station, start, entry), number)
                    for number, mode in enumerate(job.modes)
                )
            starts.append(start)
            modes.append(number)
            is_exact.append(not any(faults[:3]))
            if self.problem.staff.periods:
                crews.append(self._crew(job.modes[number], entry))
        return Schedule(starts, modes, crews), is_exact

    def _crew(self, mode: Mode, entry: PlannedOrder | None) -> Crew:
        people = self.problem.staff.people
        seats = (
            [s for s in entry.people if s.until is None and s.operator in people] if entry else []
        )
        crew = []
        for shift in self.problem.staff.shifts:
            free = [seat for seat in seats if seat.shift == shift]
            crew.append([NOBODY] * len(mode.seats))
            for place, role in enumerate(mode.seats):
                if seat := next((s for s in free if s.profile == self.role_profiles[role]), None):
                    free.remove(seat)
                    crew[-1][place] = people.index(seat.operator)
        return crew

    def money(self, cost: int) -> float:
        """A cost of the problem in the plant's terms."""
        return float(cost * self.unit)


def title(stations: Sequence[str]) -> str:
    """A station's name or, for several, the first and the last."""
    return stations[0] if len(stations) == 1 else f"{stations[0]} to {stations[-1]}"


def _differences(
    mode: Mode, plant_mode: PlantMode, station: int, start: int, entry: PlannedOrder
) -> tuple[bool, ...]:
    """The gravest first. The last three leave the entry its place and its people."""
    return (
        mode.station != station,
        plant_mode.seats != entry.seats or plant_mode.operators != entry.operators,
        not mode.earliest <= start <= mode.latest - mode.duration,
        mode.duration != entry.end - entry.start,
        plant_mode.resources != entry.resources,
        is_placed_otherwise(plant_mode, entry),
    )


def formulate(plant: Plant, stations: Sequence[str], terms: Terms | None = None) -> Formulation:
    """The problem of these stations, in line order, and of the work that can be done there."""
    terms = terms or Terms()
    here = {o.name: o for o in plant.work_orders if not set(o.stations).isdisjoint(stations)}
    rules = [rule for rule in plant.constraints if rule.first in here and rule.second in here]
    orders = [here[name] for name in _topological_order(list(here), rules)]
    plant_modes = [modes_of(plant, order, terms.known_modes) for order in orders]
    lengths = [max((mode.duration for mode in each), default=0) for each in plant_modes]
    events = Events(plant, orders, lengths, rules, terms.past)
    parts = Parts(_price_unit(plant), Seating(plant, stations), Windows(events), [], [], [])
    ends = tuple(terms.ends.get(name) or plant.cycle_end(name) for name in stations)

    modes: list[list[Mode]] = [[] for _ in orders]
    last_jobs: list[Job] = []
    offsets, ends_of_cycles = [0], {}
    for index, (name, end) in enumerate(zip(stations, ends, strict=True)):
        offset = offsets[-1]
        events.add_station(name, offset, end)
        builder = StationBuilder(plant, name, index, (offset, end), terms, parts)
        present = [job for job, order in enumerate(orders) if name in order.stations]
        builder.declare([(orders[job], plant_modes[job]) for job in present])
        for job in present:
            modes[job] += builder.modes(orders[job], plant_modes[job])
        if not terms.steady and any(orders[job].name in events.clocked for job in present):
            ends_of_cycles[name] = len(orders) + len(last_jobs)
            last_jobs.append(Job(END_OF_CYCLE, (Mode(0, offset, offset + end, station=index),)))
        offsets.append(offset + end + events.gap)

    non_parallel = {
        (min(pair), max(pair))
        for rule in rules
        if not rule.is_ordered
        for pair in [(events.number[rule.first], events.number[rule.second])]
    }
    problem = Problem(
        horizon=offsets[-1] - events.gap,
        jobs=(
            *(Job(o.name, tuple(each)) for o, each in zip(orders, modes, strict=True)),
            *last_jobs,
        ),
        resources=tuple(parts.resources),
        links=Linking(events).links(ends_of_cycles),
        non_parallel=tuple(sorted(non_parallel)),
        closable_areas=tuple(parts.closable_areas),
        joint_limits=tuple(parts.joint_limits),
        staff=parts.seating.staff(),
    )
    plant_modes += [(PlantMode(operators=0, duration=0),)] * len(last_jobs)
    return Formulation(
        plant,
        tuple(stations),
        tuple(offsets[:-1]),
        ends,
        tuple(plant_modes),
        parts.unit,
        problem,
        events,
        tuple(parts.seating.role_profiles),
        parts.seating.is_posted,
        terms.steady,
        parts.windows.approximated(_times(problem, events)),
    )


def modes_of(plant: Plant, order: WorkOrder, known_modes: KnownModes) -> tuple[PlantMode, ...]:
    """A work order's modes, listed only once for as long as it stays the same record."""
    known = known_modes.get(order.name)
    if not (known and known[0] is order):
        known_modes[order.name] = known = order, placed_modes(plant, order)
    return known[1]


def _times(problem: Problem, events: Events) -> set[int]:
    """Every length and moment that work by the clock may have to meet."""
    if not events.clocked:
        return set()
    modes = [m for job in problem.jobs if job.name not in events.clocked for m in job.modes]
    times = {time for mode in modes for time in mode[:3]}
    times |= {moment for resource in problem.resources for moment, _ in resource.changes}
    return times | {period.start for period in problem.staff.periods}


def steady(formulation: Formulation) -> Formulation:
    """Its relaxation with no people, absences or shifts, which the quick checks can word."""
    if formulation.is_steady:
        return formulation
    ends = dict(zip(formulation.stations, formulation.ends, strict=True))
    return formulate(formulation.plant, formulation.stations, Terms(ends, steady=True))


def _price_unit(plant: Plant) -> Fraction:
    costs = [each.cost for each in plant.profiles] + [each.cost for each in plant.resources]
    common = math.gcd(*(int(exact(cost) * _PRICE_SCALE) for cost in costs))
    return Fraction(common or _PRICE_SCALE, _PRICE_SCALE)


def _topological_order(names: list[str], rules: list[Constraint]) -> list[str]:
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(names, ()))
    for rule in rules:
        if rule.is_ordered:
            sorter.add(rule.second, rule.first)
    return list(sorter.static_order())
