"""What the verifier's rules look at: a station's entries matched to the plant, and their loads."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from taktline.model.calendar import Timeline
from taktline.model.plan import PlannedOrder, StationPlan
from taktline.model.plant import Plant
from taktline.model.tables import Mode, Station, WorkOrder

_NAMES_SHOWN = 6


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
        modes = [mode for mode in plant.modes(_narrowed(order, entry)) if _describes(entry, mode)]
        if len(modes) > 1:
            modes.sort(key=lambda mode: (plant.cost({}, mode.resources), len(mode.resources)))
        return cls(order.name, entry.start, entry.end, entry, order, modes[0] if modes else None)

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

    def __str__(self) -> str:
        running = (job.name for job in self.users if job.start <= self.minute < job.end)
        return f"{self.amount} at minute {self.minute} ({listed(running)})"


def peaks(
    jobs: Iterable[Job], demand: Callable[[Job], Iterable[tuple[str, int]]]
) -> dict[str, Peak]:
    """The peak of each thing that the jobs demand. Work may start on the minute another ends."""
    changes: dict[str, list[tuple[int, int]]] = defaultdict(list)
    users = defaultdict(list)
    for job in jobs:
        for name, amount in demand(job):
            if amount and job.takes_time:
                changes[name] += (job.start, amount), (job.end, -amount)
                users[name].append(job)
    found = {}
    for name, steps in changes.items():
        load = highest = when = 0
        for minute, step in sorted(steps):
            load += step
            if load > highest:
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
    timeline: Timeline | None

    def in_cycle(self, job: Job) -> bool:
        """Only such minutes are turned into dates: an absurd one would take for ever."""
        return 0 <= job.start <= job.end <= self.station.cycle_time

    @cached_property
    def profile_peaks(self) -> dict[str, Peak]:
        """The peak of each of the plant's profiles that has work."""

        def demand(job: Job) -> Iterator[tuple[str, int]]:
            if job.entry.profile in self.plant.profile:
                yield job.entry.profile, job.operators

        return peaks(self.jobs, demand)

    @cached_property
    def team(self) -> dict[str, int]:
        """Operators needed by profile."""
        return {name: peak.amount for name, peak in self.profile_peaks.items()}

    @cached_property
    def resources(self) -> dict[str, int]:
        """The peak of each renewable resource in use, and the total of each consumable one."""
        totals: Counter[str] = Counter()
        for job in self.jobs:
            for name, amount in job.resources.items():
                totals[name] += amount
        highest = peaks(self.jobs, lambda job: job.resources.items())
        for name in totals:
            if self.plant.resource[name].type == "renewable":
                totals[name] = highest[name].amount if name in highest else 0
        return without_zeros(totals)


def without_zeros(amounts: Mapping[str, int]) -> dict[str, int]:
    """An amount of 0 and a name left out mean the same."""
    return {name: amount for name, amount in amounts.items() if amount}


def listed(names: Iterable[str]) -> str:
    """Names for a message, cut short where there are many."""
    every = list(names)
    more = f" and {len(every) - _NAMES_SHOWN} more" if len(every) > _NAMES_SHOWN else ""
    return ", ".join(every[:_NAMES_SHOWN]) + more
