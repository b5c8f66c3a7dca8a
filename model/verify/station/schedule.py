"""What the verifier's rules look at: a station's entries matched to the plant, and their loads."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, Replan, StationPlan
from taktline.model.tables import Area, Mode, Station, WorkOrder
from taktline.model.wording import listed

_LONGEST_OVERRUN = 2_000_000  # Minutes: years of work, even round the clock.


class Activity(NamedTuple):
    """A plan's entry with its work order, and the mode it is done in, if it matches one."""

    name: str
    start: int
    end: int
    entry: PlannedOrder
    order: WorkOrder
    mode: Mode | None

    @classmethod
    def of(cls, plant: Plant, entry: PlannedOrder) -> "Activity":
        """If several modes match the entry, the one with the cheapest resources is taken."""
        order = plant.work_order[entry.work_order]
        if entry.state != "planned":
            return cls(order.name, entry.start, entry.end, entry, order, _as_done(plant, entry))
        modes = [
            mode for mode in plant.modes(_with_crew_size(order, entry)) if _matches(entry, mode)
        ]
        if len(modes) > 1:
            modes.sort(key=lambda mode: (plant.cost({}, mode.resources), len(mode.resources)))
        return cls(order.name, entry.start, entry.end, entry, order, modes[0] if modes else None)

    @property
    def has_begun(self) -> bool:
        """Whether it is started or finished, so that no plan can move it."""
        return self.entry.state != "planned"

    @property
    def takes_time(self) -> bool:
        """False for a milestone, which takes no capacity and clashes with nothing."""
        return self.end > self.start

    @property
    def operators(self) -> int:
        """How many people it keeps busy."""
        return max(self.entry.operators, 0) if self.takes_time else 0

    @property
    def resources(self) -> Mapping[str, int]:
        """What it needs; with no valid mode, what every mode would."""
        return (self.mode or self.order).resources


def _as_done(plant: Plant, entry: PlannedOrder) -> Mode:
    """Work that has begun is done the way its entry says, whatever the tables now allow."""
    given = (
        plant.work_order[entry.work_order].resources if entry.resources is None else entry.resources
    )
    return Mode(
        operators=max(0, entry.operators),
        duration=max(0, entry.end - entry.start),
        resources={name: n for name, n in given.items() if n > 0 and name in plant.resource},
    )


def _with_crew_size(order: WorkOrder, entry: PlannedOrder) -> WorkOrder:
    """The work order with only the entry's crew size, as listing every mode is slow."""
    size = entry.operators
    if entry.end > entry.start and order.min_operators <= size <= order.max_operators:
        return order.model_copy(update={"min_operators": size, "max_operators": size})
    return order


def _matches(entry: PlannedOrder, mode: Mode) -> bool:
    if entry.end - entry.start != mode.duration:
        return False
    if entry.resources is not None and without_zeros(entry.resources) != mode.resources:
        return False
    if mode.duration == 0:
        return True
    return entry.operators == mode.operators and mode.profile in (None, entry.profile)


class Peak(NamedTuple):
    """The highest load on something, and the first minute at which it is reached."""

    amount: int
    minute: int
    users: list[Activity]

    @property
    def running(self) -> str:
        """The work orders that make it up."""
        return listed(
            activity.name for activity in self.users if activity.start <= self.minute < activity.end
        )

    def __str__(self) -> str:
        return f"{self.amount} at minute {self.minute} ({self.running})"


def peaks(
    activities: Iterable[Activity],
    demand: Callable[[Activity], Iterable[tuple[str, int]]],
    planned_only: bool = False,
) -> dict[str, Peak]:
    """The peak of each thing that activities demand. One may start as another ends.

    With `planned_only`, a minute counts only if work that has not begun adds to the load.
    """
    changes: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    users = defaultdict(list)
    for activity in activities:
        for name, amount in demand(activity):
            if amount and activity.takes_time:
                counts = int(not (planned_only and activity.has_begun))
                changes[name] += (activity.start, amount, counts), (activity.end, -amount, -counts)
                users[name].append(activity)
    found = {}
    for name, steps in changes.items():
        load = counted = highest = when = 0
        for minute, step, counts in sorted(steps):
            load, counted = load + step, counted + counts
            if step > 0 and counted and load > highest:
                highest, when = load, minute
        found[name] = Peak(highest, when, users[name])
    return found


@dataclass(frozen=True)
class Schedule:
    """One station's known work orders. It has no `timeline` if its start cannot be told."""

    plant: Plant
    station: Station
    plan: StationPlan
    activities: list[Activity]
    timeline: Timeline | None = None
    as_of: datetime | None = None

    @classmethod
    def of(cls, plant: Plant, plan: StationPlan, as_of: datetime | None = None) -> "Schedule":
        """With no timeline yet."""
        known = (entry for entry in plan.work_orders if entry.work_order in plant.work_order)
        activities = [Activity.of(plant, entry) for entry in known]
        return cls(plant, plant.station[plan.station], plan, activities, as_of=as_of)

    @cached_property
    def under_way(self) -> Replan | None:
        """The plan's `replan`, if its cycle has begun."""
        replan = self.plan.replan
        return replan if replan and (replan.now > 0 or self.begun) else None

    @cached_property
    def begun(self) -> list[Activity]:
        """The work that is started or finished."""
        return [activity for activity in self.activities if activity.has_begun]

    @cached_property
    def planned(self) -> list[Activity]:
        """The work that has not begun."""
        return [activity for activity in self.activities if not activity.has_begun]

    @cached_property
    def remaining(self) -> list[Activity]:
        """All work, with what has begun cut to the part that is still to come."""
        now = self.under_way.now if self.under_way else 0
        return [j._replace(start=max(j.start, now)) if j.has_begun else j for j in self.activities]

    @cached_property
    def may_be_late(self) -> bool:
        """Only a cycle that has begun or took over work can be late, and it must say so."""
        has_travelled = any(each.travelled_from for each in self.plan.work_orders)
        return (self.under_way is not None or has_travelled) and self.plan.status == "late"

    @property
    def last_minute(self) -> int:
        """The cycle time, with the overrun that a late plan declares."""
        overrun = self.plan.replan.overrun if self.plan.replan and self.may_be_late else 0
        return self.station.cycle_time + min(max(overrun, 0), _LONGEST_OVERRUN)

    def in_cycle(self, activity: Activity) -> bool:
        """Only minutes in the cycle are turned into dates, as a huge one would take too long."""
        return 0 <= activity.start <= activity.end <= self.last_minute

    @cached_property
    def profile_peaks(self) -> dict[str, Peak]:
        """The peak of each of the plant's profiles that has work."""
        return peaks(self.remaining, self._profile_demands)

    @cached_property
    def committed_team(self) -> dict[str, int]:
        """The operators that no re-plan can do without: published, or at work that has begun."""
        if not self.under_way:
            return {}
        started = peaks(
            (activity for activity in self.remaining if activity.has_begun), self._profile_demands
        )
        team = Counter(self.under_way.previous_operators)
        team |= Counter({name: peak.amount for name, peak in started.items()})
        for activity in self.begun:
            team |= Counter({activity.entry.profile or "": activity.entry.operators})
        return {name: size for name, size in team.items() if name in self.plant.profile}

    def _profile_demands(self, activity: Activity) -> Iterator[tuple[str, int]]:
        if activity.entry.profile in self.plant.profile:
            yield activity.entry.profile, activity.operators

    def area_demands(self, activity: Activity) -> Iterator[tuple[str, int]]:
        """What an activity takes of each of its areas."""
        for name in dict.fromkeys(activity.order.areas):
            if name in self.areas:
                yield name, activity.operators if self.areas[name].counts == "operators" else 1

    @cached_property
    def areas(self) -> dict[str, Area]:
        """The station's areas by name."""
        return self.plant.areas_at(self.station.name)

    @cached_property
    def team(self) -> dict[str, int]:
        """Operators needed by profile. Once the cycle has begun, the plan may keep more."""
        team = Counter({name: peak.amount for name, peak in self.profile_peaks.items()})
        if self.under_way:
            team |= Counter(self.committed_team) | Counter(self.plan.operators)
        return {name: size for name, size in team.items() if name in self.plant.profile}

    @cached_property
    def resources(self) -> dict[str, int]:
        """The peak of each renewable resource in use, and the total of each consumable one."""
        totals: Counter[str] = Counter()
        for activity in self.activities:
            for name, amount in activity.resources.items():
                totals[name] += amount
        highest = peaks(self.remaining, lambda activity: activity.resources.items())
        for name in totals:
            if self.plant.resource[name].type == "renewable":
                totals[name] = highest[name].amount if name in highest else 0
        return without_zeros(totals)


def without_zeros(amounts: Mapping[str, int]) -> dict[str, int]:
    """An amount of 0 and a name left out mean the same."""
    return {name: amount for name, amount in amounts.items() if amount}
