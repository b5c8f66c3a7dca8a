"""One record per row of a plant's tables. Lengths of time are whole minutes, working by default."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any, Literal, Self

from pydantic import (
    AwareDatetime,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveInt,
    model_validator,
)

from taktline.model.record import Record

ConstraintType = Literal[
    "precedence",
    "max lag",
    "non-parallel",
    "same day",
    "start-start",
    "finish-finish",
    "start-finish",
]
Clock = Literal["working", "elapsed"]
Event = Literal["start", "finish"]
Team = Literal["size", "size by shift", "listed"]
Goal = Literal["fewest operators", "earliest finish"]
Incident = Literal["F", "P", "Q", "I", "M"]

# Working minutes from the station's start, a whole working day, or a moment.
TimeLimit = NonNegativeInt | datetime | date


class Station(Record):
    """A place on the line. With no start, planning gives it the next working day."""

    name: str
    cycle_time: PositiveInt
    start: datetime | date | None = None
    max_operators: NonNegativeInt | None = None
    calendar: str | None = None
    team: Team = "size"
    goal: Goal = "fewest operators"


class Serial(Record):
    """A product, and when it enters a station, by default the first. It may have a row for each."""

    name: str
    start: datetime | date | None = None
    station: str | None = None
    variant: str | None = None


class Profile(Record):
    """A trade. It may also do the work of those it `covers`, and of those that they cover."""

    name: str
    covers: tuple[str, ...] = ()
    cost: NonNegativeFloat = 1
    max_operators: NonNegativeInt | None = None


class Area(Record):
    """Room at one station or, with none named, at each. No capacity means no limit."""

    name: str
    capacity: NonNegativeInt | None
    station: str | None = None
    counts: Literal["operators", "work orders"] = "operators"


class Resource(Record):
    """A jig or rig, paid for by its peak, or a consumable, paid for by its total. Per station."""

    name: str
    capacity: NonNegativeInt | None = None
    cost: NonNegativeFloat = 0
    type: Literal["renewable", "consumable"] = "renewable"


def seats_by_profile(profile: str | None, crew: int, also: Mapping[str, int]) -> dict[str, int]:
    """A crew and its further people together, the crew's profile first."""
    if not (profile and crew):
        return dict(also)
    return {profile: 0, **also} | {profile: crew + also.get(profile, 0)}


class Mode(Record):
    """One way to do a work order: a crew of one profile, and how long it takes.

    In a work order's own `modes`, no profile means any that the work order allows. In what
    `Plant.modes` returns, it means that no operator is needed, and `also` has the further people
    by the profile that fills their seats.
    """

    profile: str | None = None
    operators: NonNegativeInt
    duration: NonNegativeInt
    resources: dict[str, NonNegativeInt] = Field(default_factory=dict)
    also: dict[str, PositiveInt] = Field(default_factory=dict)

    @property
    def seats(self) -> dict[str, int]:
        """Everybody that it takes, by profile."""
        return seats_by_profile(self.profile, self.operators, self.also)


class WorkOrder(Record):
    """Work that is never interrupted except by the calendar.

    Its time comes from `modes` if it has any, else from `duration` (whatever the crew), else from
    `workload` (one operator alone), of which `setup` is the part that more hands do not shorten.
    `stations` are those it may be done at. No `profiles` means any. `also_needs` are further
    people by profile, who are there throughout and do not shorten it. `assigned_to` names people.

    By the `elapsed` clock its time runs on through nights and weekends, and it takes nobody.
    `uninterrupted` work starts and ends on one working day. A `fixed_start` that is a date means
    that day's first shift.
    """

    name: str
    stations: tuple[str, ...] = Field(min_length=1)
    designation: str = ""
    workload: NonNegativeFloat | None = None  # Not whole: only the crew's time is rounded.
    setup: NonNegativeFloat = 0
    duration: NonNegativeInt | None = None
    modes: tuple[Mode, ...] = ()
    profiles: tuple[str, ...] = ()
    min_operators: NonNegativeInt = 1
    max_operators: NonNegativeInt = 1
    areas: tuple[str, ...] = ()
    closes: tuple[str, ...] = ()
    resources: dict[str, NonNegativeInt] = Field(default_factory=dict)
    not_before: TimeLimit | None = None
    due: TimeLimit | None = None
    serial: str | None = None  # One-off work, for this product alone.
    variants: tuple[str, ...] = ()  # None means all.
    travels: bool = True  # Whether, if unfinished, it goes on with its product or holds it.
    also_needs: dict[str, PositiveInt] = Field(default_factory=dict)
    assigned_to: tuple[str, ...] = ()
    clock: Clock = "working"
    uninterrupted: bool = False
    fixed_start: TimeLimit | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.workload is None and self.duration is None and not self.modes:
            raise ValueError("a work order needs a workload, a duration or modes")
        if self.min_operators > self.max_operators:
            raise ValueError("min_operators is above max_operators")
        if self.workload is not None and self.setup > self.workload:
            raise ValueError("setup is longer than the workload")
        if self.clock == "elapsed":
            crews = [mode.operators for mode in self.modes] or [self.max_operators]
            if any(crews) or self.also_needs:
                raise ValueError("elapsed work is unattended, so it takes 0 operators")
            if len({mode.duration for mode in self.modes}) > 1:
                raise ValueError("elapsed work has one duration")
        return self


class Constraint(Record):
    """A rule between two work orders, `first` (From) and `second` (To).

    precedence: `second` starts at least `lag` after `first` ends.
    max lag: it starts after `first` ends, and at most `lag` later.
    same day: as precedence, and it ends on the working day on which `first` ends.
    non-parallel: either order, never at once.
    start-start, finish-finish, start-finish: as precedence, between those events of the two.

    `lag` counts by the `clock`, and grows by `percent` of the length of `first`. Those of a
    precedence and of the three other links may be negative.
    """

    type: ConstraintType
    first: str
    second: str
    lag: int = 0
    clock: Clock = "working"
    percent: float = Field(0, ge=-10_000, le=10_000)

    @model_validator(mode="after")
    def _has_a_fitting_lag(self) -> Self:
        if self.type in ("max lag", "non-parallel", "same day") and (self.lag < 0 or self.percent):
            raise ValueError(f"the lag of a {self.type} rule is neither negative nor a percentage")
        return self

    @property
    def events(self) -> tuple[Event, Event]:
        """The event of `first`, and that of `second`, between which its lag counts."""
        return (
            "start" if self.type in ("start-start", "start-finish") else "finish",
            "finish" if self.type in ("finish-finish", "start-finish") else "start",
        )

    @property
    def keeps_apart(self) -> bool:
        """Whether `second` cannot start before `first` has ended. Other linked work may overlap."""
        is_finish_start = self.is_ordered and self.events == ("finish", "start")
        return is_finish_start and self.lag >= 0 and self.percent >= 0

    def lag_after(self, length: int) -> int:
        """The lag if `first` takes so long. A percentage counts to two decimals, and rounds up."""
        return self.lag - (-length * round(100 * self.percent) // 10_000)

    @property
    def is_ordered(self) -> bool:
        """Whether it is a link, which leads from `first` to `second`."""
        return self.type != "non-parallel"

    @property
    def needs_one_station(self) -> bool:
        """Whether both must be at one station, since time is not counted across stations."""
        return self.type in ("max lag", "same day")

    @property
    def least_gap(self) -> int:
        """The shortest wait between its `events`, if ordered, without the percentage."""
        return 0 if self.type in ("max lag", "non-parallel") else self.lag


class Actual(Record):
    """What the floor reports of one work order. `remaining` counts from when it is first read.

    `serial` names the product, and `cycle` the id of a cycle; with neither, the times tell which
    is meant. A `withdrawn` row takes back earlier ones. `parts` are the rows of a table that this
    one sums up, which may belong to different cycles. `complete` is the per cent done of
    unfinished work: with no `remaining`, the rest of its crew's standard time remains.
    """

    work_order: str
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    remaining: NonNegativeInt | None = None
    incidents: tuple[Incident, ...] = ()
    note: str = ""
    serial: str | None = None
    status: Literal["done", "withdrawn"] | None = None
    cycle: str | None = None
    complete: float | None = Field(None, gt=0, lt=100)
    parts: tuple["Actual", ...] = Field((), exclude=True, repr=False)

    @classmethod
    def of_parts(cls, parts: Sequence["Actual"]) -> "Actual":
        """Partial confirmations as one: from the first start, and as the latest one says."""
        if len(parts) == 1:
            return parts[0]
        timed = [(when, part) for part in parts if (when := part.end or part.start)]
        latest = sorted(timed, key=lambda pair: pair[0])[-1][1] if timed else parts[-1]
        untimed = [part for part in parts if part.has_estimate and not (part.start or part.end)]
        estimate = untimed[-1] if untimed else latest
        return cls(
            work_order=latest.work_order,
            start=min((part.start for part in parts if part.start), default=None),
            end=None if estimate.goes_on else latest.end,
            **estimate.estimate,
            incidents=tuple(each for part in parts for each in part.incidents),
            note="; ".join(dict.fromkeys(part.note for part in parts if part.note)),
            serial=latest.serial,
            status=None if estimate.goes_on else latest.status,
        )

    @property
    def rows(self) -> tuple["Actual", ...]:
        """Its parts, unless it has been changed since they were summed up."""
        if self.parts and self.of_parts(self.parts) == self.model_copy(update={"parts": ()}):
            return self.parts
        return (self.model_copy(update={"parts": ()}) if self.parts else self,)

    @property
    def shows_progress(self) -> bool:
        """False for a withdrawal, and for a report that holds only incidents or a note."""
        if self.status:
            return self.status == "done"
        return bool(self.start or self.end or self.has_estimate)

    @property
    def estimate(self) -> dict[str, Any]:
        """The fields that say how much is left. A newer report replaces them together."""
        return {"remaining": self.remaining, "complete": self.complete}

    @property
    def has_estimate(self) -> bool:
        """Whether it says how much is left, be that nothing."""
        return self.remaining is not None or self.complete is not None

    @property
    def goes_on(self) -> bool:
        """Whether it says that some work is left."""
        return bool(self.complete if self.remaining is None else self.remaining)

    def left_of(self, standard: int) -> int | None:
        """The minutes that it says are left, of work whose crew has this standard time."""
        if self.remaining is not None or self.complete is None:
            return self.remaining
        return math.ceil(round(standard * (100 - self.complete) / 100, 6))

    def without_estimate(self, **fields: object) -> "Actual":
        """A copy that does not say how much is left, and in which `fields` have new values."""
        return self.model_copy(update=dict.fromkeys(self.estimate) | fields)

    def updated_by(self, newer: "Actual") -> "Actual":
        """What a newer report leaves blank stays, unless its news of progress outdates that."""
        restarted = newer.start and self.end and newer.start > self.end
        predated = newer.end and self.start and newer.end < self.start
        # An end that was only inferred from a status never replaces one that was reported.
        has_end = newer.end and not (newer.status == "done" and self.end and not restarted)
        ending = newer if has_end or newer.goes_on or restarted else self
        return Actual(
            work_order=newer.work_order,
            start=newer.start or (None if predated else self.start),
            end=ending.end,
            **(newer if newer.shows_progress else self).estimate,
            incidents=newer.incidents or self.incidents,
            note=newer.note or self.note,
            serial=newer.serial or self.serial,
            status=ending.status,
        )


class Operator(Record):
    """One profile of a person, who may have several rows. No station or shift means any one.

    The row holds from `since` to `until`, both included. A date is a whole working day.
    """

    name: str
    profile: str
    station: str | None = None
    shift: str | None = None
    since: datetime | date | None = None
    until: datetime | date | None = None


class Absence(Record):
    """A person, area or resource is not to be had from `since` to `until`, both included.

    A date is a whole working day, and no `until` means to the end of that day. An area or resource
    is out at the `station` named, or else at each.
    """

    name: str
    since: datetime | date
    until: datetime | date | None = None
    kind: Literal["operator", "area", "resource"] = "operator"
    reason: str = ""
    station: str | None = None


class Posting(Record):
    """Where a person works whose rows leave it open: the station, and the shift at each station."""

    station: str | None = None
    shifts: dict[str, str] = Field(default_factory=dict)
