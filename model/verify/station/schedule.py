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


class Job(NamedTuple):
    """A plan's entry with its work order, and the mode it is done in, if it matches one."""

    name: str
    start: int
    end: int
    entry: PlannedOrder
    order: WorkOrder
    mode: Mode | None

    @classmethod
    def of(cls, plant: Plant, entry: PlannedOrder) -> "Job":
        """Of modes that the entry does not tell apart, the one with the cheapest resources."""
        order = plant.work_order[entry.work_order]
        if entry.state != "planned":
            return cls(order.name, entry.start, entry.end, entry, order, _as_done(plant, entry))
        modes = [mode for mode in plant.modes(_narrowed(order, entry)) if _describes(entry, mode)]
        if len(modes) > 1:
            modes.sort(key=lambda mode: (plant.cost({}, mode.resources), len(mode.resources)))
        return cls(order.name, entry.start, entry.end, entry, order, modes[0] if modes else None)

    @property
    def has_begun(self) -> bool:
        """Whether it is started or finished, and so beyond the plan's reach."""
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


def _narrowed(order: WorkOrder, entry: PlannedOrder) -> WorkOrder:
    """The work order with only the entry's crew size, as spelling out every mode is slow."""
    size = entry.operators
    if entry.end > entry.start and order.min_operators <= size <= order.max_operators:
        return order.model_copy(update={"min_operators": size, "max_operators": size})
    return order


def _describes(entry: PlannedOrder, mode: Mode) -> bool:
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
    users: list[Job]

    @property
    def running(self) -> str:
        """The work orders that make it up."""
        return listed(job.name for job in self.users if job.start <= self.minute < job.end)

    def __str__(self) -> str:
        return f"{self.amount} at minute {self.minute} ({self.running})"


def peaks(
    jobs: Iterable[Job],
    demand: Callable[[Job], Iterable[tuple[str, int]]],
    planned_only: bool = False,
) -> dict[str, Peak]:
    """The peak of each thing that the jobs demand. Work may start on the minute another ends.

    With `planned_only`, a minute counts only if work that has not begun adds to the load.
    """
    changes: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    users = defaultdict(list)
    for job in jobs:
        for name, amount in demand(job):
            if amount and job.takes_time:
                counts = int(not (planned_only and job.has_begun))
                changes[name] += (job.start, amount, counts), (job.end, -amount, -counts)
                users[name].append(job)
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
    jobs: list[Job]
    timeline: Timeline | None = None
    as_of: datetime | None = None

    @classmethod
    def of(cls, plant: Plant, plan: StationPlan, as_of: datetime | None = None) -> "Schedule":
        """With no timeline yet."""
        known = (entry for entry in plan.work_orders if entry.work_order in plant.work_order)
        jobs = [Job.of(plant, entry) for entry in known]
        return cls(plant, plant.station[plan.station], plan, jobs, as_of=as_of)

    @cached_property
    def under_way(self) -> Replan | None:
        """The plan's `replan`, if its cycle has begun."""
        replan = self.plan.replan
        return replan if replan and (replan.now > 0 or self.begun) else None

    @cached_property
    def begun(self) -> list[Job]:
        """The work that is started or finished."""
        return [job for job in self.jobs if job.has_begun]

    @cached_property
    def planned(self) -> list[Job]:
        """The work that has not begun."""
        return [job for job in self.jobs if not job.has_begun]

    @cached_property
    def ahead(self) -> list[Job]:
        """All work, with what has begun cut to the part that is still to come."""
        now = self.under_way.now if self.under_way else 0
        return [j._replace(start=max(j.start, now)) if j.has_begun else j for j in self.jobs]

    @property
    def may_be_late(self) -> bool:
        """Only a cycle that has begun can be late, and its status must say so."""
        return self.under_way is not None and self.plan.status == "late"

    @property
    def last_minute(self) -> int:
        """The cycle time, with the overrun that a late plan owns up to."""
        overrun = self.under_way.overrun if self.under_way and self.may_be_late else 0
        return self.station.cycle_time + min(max(overrun, 0), _LONGEST_OVERRUN)

    def in_cycle(self, job: Job) -> bool:
        """Only such minutes are turned into dates: an absurd one would take for ever."""
        return 0 <= job.start <= job.end <= self.last_minute

    @cached_property
    def profile_peaks(self) -> dict[str, Peak]:
        """The peak of each of the plant's profiles that has work."""
        return peaks(self.ahead, self._people)

    @cached_property
    def settled_team(self) -> dict[str, int]:
        """The operators that no re-plan can do without: published, or at work that has begun."""
        if not self.under_way:
            return {}
        started = peaks((job for job in self.ahead if job.has_begun), self._people)
        team = Counter(self.under_way.previous_operators)
        team |= Counter({name: peak.amount for name, peak in started.items()})
        for job in self.begun:
            team |= Counter({job.entry.profile or "": job.entry.operators})
        return {name: size for name, size in team.items() if name in self.plant.profile}

    def _people(self, job: Job) -> Iterator[tuple[str, int]]:
        if job.entry.profile in self.plant.profile:
            yield job.entry.profile, job.operators

    def room_taken(self, job: Job) -> Iterator[tuple[str, int]]:
        """What a job takes of each of its areas."""
        for name in dict.fromkeys(job.order.areas):
            if name in self.areas:
                yield name, job.operators if self.areas[name].counts == "operators" else 1

    @cached_property
    def areas(self) -> dict[str, Area]:
        """The station's areas by name."""
        return self.plant.areas_at(self.station.name)

    @cached_property
    def team(self) -> dict[str, int]:
        """Operators needed by profile. Once the cycle has begun, the plan may keep more."""
        team = Counter({name: peak.amount for name, peak in self.profile_peaks.items()})
        if self.under_way:
            team |= Counter(self.settled_team) | Counter(self.plan.operators)
        return {name: size for name, size in team.items() if name in self.plant.profile}

    @cached_property
    def resources(self) -> dict[str, int]:
        """The peak of each renewable resource in use, and the total of each consumable one."""
        totals: Counter[str] = Counter()
        for job in self.jobs:
            for name, amount in job.resources.items():
                totals[name] += amount
        highest = peaks(self.ahead, lambda job: job.resources.items())
        for name in totals:
            if self.plant.resource[name].type == "renewable":
                totals[name] = highest[name].amount if name in highest else 0
        return without_zeros(totals)


def without_zeros(amounts: Mapping[str, int]) -> dict[str, int]:
    """An amount of 0 and a name left out mean the same."""
    return {name: amount for name, amount in amounts.items() if amount}
