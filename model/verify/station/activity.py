"""A plan's entry matched to its work order and mode, and the load that such entries make."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder
from taktline.model.tables import Event, Mode, WorkOrder
from taktline.model.wording import listed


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
        if order.also_needs and not entry.also and entry.end > entry.start:
            entry = _with_further_people(plant, order, entry)
        if entry.state != "planned":
            return cls(order.name, entry.start, entry.end, entry, order, _as_done(plant, entry))
        length = _length(order, entry)
        modes = [
            m for m in plant.modes(_with_crew_size(order, entry)) if _matches(entry, length, m)
        ]
        if len(modes) > 1:
            modes.sort(key=lambda mode: (plant.cost({}, mode.resources), len(mode.resources)))
        return cls(order.name, entry.start, entry.end, entry, order, modes[0] if modes else None)

    @property
    def has_begun(self) -> bool:
        """Whether it is started or finished, so that no plan can move it."""
        return self.entry.state != "planned"

    @property
    def is_fixed(self) -> bool:
        """Whether its times are facts. When waiting work goes on is the plan's choice."""
        return self.has_begun and self.entry.resumes is None

    @property
    def takes_time(self) -> bool:
        """False with no working minute, as for a milestone: it takes no capacity in any."""
        return self.end > self.start

    @property
    def is_elapsed(self) -> bool:
        """As its work order says, since another tool's entry need not."""
        return self.order.clock == "elapsed"

    @property
    def length(self) -> int:
        """The minutes that it takes, by its own clock."""
        return _length(self.order, self.entry)

    @property
    def on_the_clock(self) -> "Activity":
        """With clock minutes since 1970 as its start and end."""
        start, end = (
            int(at.timestamp() // 60) for at in (self.entry.starts_at, self.entry.ends_at)
        )
        return self._replace(start=start, end=end)

    def at(self, event: Event) -> tuple[int, datetime]:
        """The minute and the date of its start or finish."""
        entry = self.entry
        return (self.start, entry.starts_at) if event == "start" else (self.end, entry.ends_at)

    @property
    def operators(self) -> int:
        """The size of its crew, without the further people of Also needs."""
        return max(self.entry.operators, 0) if self.takes_time else 0

    @property
    def seats(self) -> dict[str, int]:
        """Everybody that it keeps busy, by profile."""
        return {k: n for k, n in self.entry.seats.items() if n > 0} if self.takes_time else {}

    @property
    def resources(self) -> Mapping[str, int]:
        """What it needs; with no valid mode, what every mode would."""
        return (self.mode or self.order).resources


def true_minutes(since: datetime, until: datetime) -> int:
    """True time, also across a clock change. The odd seconds of a report count for nothing."""
    return int((until.timestamp() - since.timestamp()) / 60)


def _length(order: WorkOrder, entry: PlannedOrder) -> int:
    if order.clock == "elapsed":
        return true_minutes(entry.starts_at, entry.ends_at)
    return entry.end - entry.start


def _with_further_people(plant: Plant, order: WorkOrder, entry: PlannedOrder) -> PlannedOrder:
    """Another tool need not state `also`: its people tell, or else Also needs is taken as it is."""
    seats = Counter((s.shift, s.profile) for s in entry.people if s.until is None)
    named: Counter[str] = Counter()
    for (_, profile), count in seats.items():
        named[profile] = max(named[profile], count)
    choices = [order.also_needs, *(mode.also for mode in plant.modes(order))]
    entries = [entry.model_copy(update={"also": also}) for also in choices]
    fitting = (each for each in entries if named <= Counter(each.seats))
    if entry.state != "planned" and named <= Counter(entry.seats):
        return entry  # It may have begun before anybody further was asked for.
    return next(fitting, entries[0])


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


def _matches(entry: PlannedOrder, length: int, mode: Mode) -> bool:
    if length != mode.duration:
        return False
    if entry.resources is not None and without_zeros(entry.resources) != mode.resources:
        return False
    if mode.duration == 0:
        return True
    if without_zeros(entry.also) != mode.also:
        return False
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

    With `planned_only`, a minute counts only if work that is not fixed adds to the load.
    """
    changes: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    users = defaultdict(list)
    for activity in activities:
        for name, amount in demand(activity):
            if amount and activity.takes_time:
                counts = int(not (planned_only and activity.is_fixed))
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


def without_zeros(amounts: Mapping[str, int]) -> dict[str, int]:
    """An amount of 0 and a name left out mean the same."""
    return {name: amount for name, amount in amounts.items() if amount}
