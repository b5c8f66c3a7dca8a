"""A station's earliest finish by PyJobShop (Lan and Berkhout, 2025), to compare with.

Each work order is a task with its modes. Each seat of listed people is a further task that starts
with it, and has a mode for each group of people who can fill it. People with the same profiles and
absences are one counted resource, and get their names afterwards. Head counts by profile, which
follow from the seats, and a coarser unit of time are there to help the solver.

It plans within the cycle. It cannot state several stations, same-day rules, Assigned to, clock
time, percentage lags, Uninterrupted or Fixed start; nor listed people who work in shifts, whose
profiles change, or whose work has a choice of modes.
"""

import math
from collections import Counter
from itertools import accumulate, combinations, pairwise
from typing import Any, NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Seat, StationPlan
from taktline.model.roster import Roster
from taktline.model.tables import Mode, WorkOrder

_UNLIMITED = 10**9
_FEW_PROFILES = 6  # With more, there are too many sets of them to give each a head count.

Periods = tuple[tuple[int, int], ...]


class CannotStateError(Exception):
    """The plant has a rule that this model lacks."""


class _Group(NamedTuple):
    profiles: frozenset[str]
    away: Periods


def earliest_finish(plant: Plant, time_limit: float, workers: int, seed: int) -> PlanResult:
    """The plan of a plant with one station. Building the model does not count against the limit."""
    model = _Model(plant)
    result = model.model.solve(
        time_limit=time_limit, display=False, num_workers=workers, random_seed=seed
    )
    return PlanResult(stations=[model.plan(result)])


class _Model:
    def __init__(self, plant: Plant) -> None:
        from pyjobshop import Model  # An optional extra.

        self.plant, self.station, self.model = plant, plant.stations[0], Model()
        self.timeline = plant.timeline(self.station.name)
        self.horizon = plant.cycle_end(self.station.name)
        self.roster = Roster(plant, self.station.name, self.timeline, self.horizon)
        self.areas = plant.areas_at(self.station.name)
        self.modes = {order.name: plant.modes(order) for order in plant.work_orders}
        self.is_listed = self.station.team == "listed"
        self._refuse_what_is_missing()
        self.groups = self._groups() if self.is_listed else {}
        self.unit = self._unit()
        self.resources: dict[object, Any] = {}
        self.tasks: dict[str, Any] = {}
        self.mode_of: list[Mode | _Group] = []  # By the index of PyJobShop's mode.
        self.seats: list[tuple[str, str]] = []  # Work order and profile of each further task.
        self.head_counts = self._head_counts()
        self.exclusions = self._exclusions()
        for order in plant.work_orders:
            self._add_work(order)
        for order in plant.work_orders if self.is_listed else ():
            self._add_seats(order)
        self._add_links()
        self.model.set_objective(weight_makespan=1)

    def _refuse_what_is_missing(self) -> None:
        plant, calendar = self.plant, self.timeline.calendar
        has_shifts = len(calendar.crew_shifts) > 1
        for what, is_there in {
            "several stations": len(plant.stations) > 1,
            "same-day rules": any(rule.type == "same day" for rule in plant.constraints),
            "Assigned to": any(order.assigned_to for order in plant.work_orders),
            "clock time": any(
                each.clock == "elapsed" for each in (*plant.work_orders, *plant.constraints)
            ),
            "percentage lags": any(rule.percent for rule in plant.constraints),
            "Uninterrupted": any(order.uninterrupted for order in plant.work_orders),
            "Fixed start": any(order.fixed_start is not None for order in plant.work_orders),
            "teams by shift": self.station.team != "size" and has_shifts,
            "listed people with a choice of modes": self.is_listed
            and any(len(modes) > 1 for modes in self.modes.values()),
        }.items():
            if is_there:
                raise CannotStateError(what)

    def _groups(self) -> dict[_Group, list[str]]:
        groups: dict[_Group, list[str]] = {}
        for person in self.roster.people:
            stays = self.roster.presence(person)
            skills = {profiles for stay in stays for profiles in stay.profiles.values()}
            if len(skills) > 1:
                raise CannotStateError("profiles that change over time")
            edges = [0, *(at for stay in stays for at in (stay.start, stay.end)), self.horizon]
            away = tuple((start, end) for start, end in list(pairwise(edges))[::2] if start < end)
            for profiles in skills:
                groups.setdefault(_Group(profiles, away), []).append(person)
        return groups

    def _window(self, order: WorkOrder) -> tuple[int, int]:
        due = order.due
        return (
            0 if order.not_before is None else self.timeline.earliest(order.not_before),
            self.horizon if due is None else min(self.timeline.latest(due), self.horizon),
        )

    def _unit(self) -> int:
        """The longest time that divides every time in the input."""
        periods = [self._window(order) for order in self.plant.work_orders]
        periods += [period for group in self.groups for period in group.away]
        for row in self.plant.absences:
            periods += self.roster.absent(row.kind, row.name)
        times = [at for period in periods for at in period]
        times += [mode.duration for modes in self.modes.values() for mode in modes]
        return math.gcd(*times, *(rule.lag for rule in self.plant.constraints)) or 1

    def _head_counts(self) -> list[tuple[frozenset[str], int]]:
        """Sets of profiles, and how many seats of them can be filled at once."""
        profiles, every = self.plant.profiles, frozenset(self.plant.profile)
        limits = [(frozenset([each.name]), each.max_operators) for each in profiles]
        limits.append((every, self.station.max_operators))
        if self.is_listed:
            sizes = range(1, len(every)) if len(every) <= _FEW_PROFILES else [1]
            sets = [frozenset(each) for size in sizes for each in combinations(sorted(every), size)]
            counts = {
                names: sum(len(who) for group, who in self.groups.items() if group.profiles & names)
                for names in (*sets, every)
            }
            limits += [
                (names, count)
                for names, count in counts.items()
                if not any(names < wider and count == counts[wider] for wider in counts)
            ]
        return [(names, count) for names, count in limits if count is not None]

    def _exclusions(self) -> dict[str, list[frozenset[str]]]:
        """For each work order, the pairs that never run at once and of which it is one."""
        orders = self.plant.work_orders
        pairs = [(r.first, r.second) for r in self.plant.constraints if r.type == "non-parallel"]
        pairs += [
            (closer.name, user.name)
            for closer in orders
            for area in closer.closes
            for user in orders
            if area in user.areas and user is not closer
        ]
        found: dict[str, list[frozenset[str]]] = {order.name: [] for order in orders}
        for pair in dict.fromkeys(map(frozenset, pairs)):
            for name in pair:
                found[name].append(pair)
        return found

    def _renewable(self, key: object, capacity: int | None, away: Any = ()) -> Any:
        if key not in self.resources:
            breaks = [(start // self.unit, end // self.unit) for start, end in away]
            capacity = _UNLIMITED if capacity is None else capacity
            self.resources[key] = self.model.add_renewable(capacity, breaks)
        return self.resources[key]

    def _demands(self, order: WorkOrder, mode: Mode) -> list[tuple[Any, int]]:
        demands = []
        for name, amount in mode.resources.items():
            row, key = self.plant.resource[name], ("resource", name)
            if row.type == "consumable" and row.capacity is not None:
                if key not in self.resources:
                    self.resources[key] = self.model.add_consumable(row.capacity)
                demands.append((self.resources[key], amount))
            elif row.type == "renewable" and mode.duration:
                away = self.roster.absent("resource", name)
                demands.append((self._renewable(key, row.capacity, away), amount))
        if not mode.duration:
            return demands
        for name in order.areas:
            area, away = self.areas[name], self.roster.absent("area", name)
            amount = sum(mode.seats.values()) if area.counts == "operators" else 1
            demands.append((self._renewable(("area", name), area.capacity, away), amount))
        for names, count in self.head_counts:
            if amount := sum(seats for name, seats in mode.seats.items() if name in names):
                demands.append((self._renewable(("heads", names, count), count), amount))
        return demands + [(self._renewable(pair, 1), 1) for pair in self.exclusions[order.name]]

    def _add_work(self, order: WorkOrder) -> None:
        release, due = self._window(order)
        task = self.tasks[order.name] = self.model.add_task(
            earliest_start=release // self.unit, latest_end=due // self.unit
        )
        for mode in self.modes[order.name]:
            demands = self._demands(order, mode)
            resources, amounts = [each for each, _ in demands], [n for _, n in demands]
            self.model.add_mode(task, resources, mode.duration // self.unit, amounts)
            self.mode_of.append(mode)

    def _add_seats(self, order: WorkOrder) -> None:
        (mode,) = self.modes[order.name]
        for profile in Counter(mode.seats).elements():
            able = [group for group in self.groups if profile in group.profiles]
            if not able:
                raise CannotStateError("work that nobody can do")
            seat = self.model.add_task(latest_end=self.horizon // self.unit)
            self.model.add_start_at_start(self.tasks[order.name], seat)
            self.seats.append((order.name, profile))
            for group in able:
                people = self._renewable(group, len(self.groups[group]), group.away)
                self.model.add_mode(seat, people, mode.duration // self.unit, 1)
                self.mode_of.append(group)

    def _add_links(self) -> None:
        add = {
            ("finish", "start"): self.model.add_end_before_start,
            ("start", "start"): self.model.add_start_before_start,
            ("finish", "finish"): self.model.add_end_before_end,
            ("start", "finish"): self.model.add_start_before_end,
        }
        for rule in self.plant.constraints:
            first, second = self.tasks[rule.first], self.tasks[rule.second]
            if rule.is_ordered:
                add[rule.events](first, second, rule.least_gap // self.unit)
            if rule.type == "max lag":
                self.model.add_start_before_end(second, first, -(rule.lag // self.unit))

    def plan(self, result: Any) -> StationPlan:
        """PyJobShop's result in the form that the verifier reads."""
        station, solved = self.station, result.best.tasks
        if result.status.name == "INFEASIBLE":
            raise CannotStateError("work that does not fit its cycle")
        if not solved:
            return StationPlan(
                station=station.name, status="unknown", cycle_time=station.cycle_time
            )
        people = self._people(solved[len(self.tasks) :])
        entries = [
            self._entry(name, task, people.get(name, []))
            for name, task in zip(self.tasks, solved, strict=False)
        ]
        entries, operators = _in_positions(entries)
        resources = {
            name: _peak(entries, name)
            if row.type == "renewable"
            else sum(entry.resources.get(name, 0) for entry in entries)
            for name, row in self.plant.resource.items()
        }
        return StationPlan(
            station=station.name,
            status="optimal" if result.status.name == "OPTIMAL" else "feasible",
            cycle_time=station.cycle_time,
            overtime=self.horizon - station.cycle_time,
            operators=operators,
            cost=self.plant.cost(operators, resources),
            finish=max(entry.end for entry in entries),
            finish_bound=round(result.lower_bound) * self.unit,
            work_orders=entries,
        )

    def _people(self, solved: list[Any]) -> dict[str, list[Seat]]:
        """In order of time, each seat gets the member of its group who has been free longest."""
        free_from = dict.fromkeys(self.roster.people, 0)
        people: dict[str, list[Seat]] = {}
        shift = self.timeline.calendar.shift_names[0]
        seats = sorted(zip(self.seats, solved, strict=True), key=lambda pair: pair[1].start)
        for (order, profile), task in seats:
            person = min(self.groups[self.mode_of[task.mode]], key=free_from.__getitem__)
            free_from[person] = task.end
            people.setdefault(order, []).append(Seat(operator=person, profile=profile, shift=shift))
        return people

    def _entry(self, name: str, task: Any, people: list[Seat]) -> PlannedOrder:
        mode, start, end = self.mode_of[task.mode], task.start * self.unit, task.end * self.unit
        return PlannedOrder(
            work_order=name,
            profile=mode.profile,
            operators=mode.operators,
            start=start,
            end=end,
            starts_at=self.timeline.start_at(start) if end > start else self.timeline.end_at(end),
            ends_at=self.timeline.end_at(end),
            resources=mode.resources,
            also=mode.also,
            people=people,
        )


def _in_positions(entries: list[PlannedOrder]) -> tuple[list[PlannedOrder], dict[str, int]]:
    """The entries with their crews, and the number of positions of each profile."""
    free_from: dict[str, list[int]] = {}

    def take(profile: str, entry: PlannedOrder) -> str:
        ends = free_from.setdefault(profile, [])
        if all(end > entry.start for end in ends):
            ends.append(entry.start)
        index = ends.index(min(ends))
        ends[index] = entry.end
        return f"{profile} {index + 1}"

    placed = []
    for entry in sorted(entries, key=lambda entry: entry.start):
        crew = tuple(take(entry.profile, entry) for _ in range(entry.operators))
        further = tuple(take(profile, entry) for profile in Counter(entry.also).elements())
        placed.append(entry.model_copy(update={"crew": crew, "also_crew": further}))
    return placed, {profile: len(ends) for profile, ends in free_from.items()}


def _peak(entries: list[PlannedOrder], resource: str) -> int:
    amounts = [(entry, entry.resources.get(resource, 0)) for entry in entries]
    changes = [(each.start, n) for each, n in amounts] + [(each.end, -n) for each, n in amounts]
    return max(accumulate(change for _, change in sorted(changes)))
