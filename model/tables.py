"""One record per row of a plant's tables. All lengths of time are whole working minutes."""

from datetime import date, datetime
from typing import Literal, Self

from pydantic import (
    AwareDatetime,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveInt,
    model_validator,
)

from taktline.model.record import Record

ConstraintType = Literal["precedence", "max lag", "non-parallel", "same day"]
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


class Mode(Record):
    """One way to do a work order: a crew of one profile, and how long it takes.

    In a work order's own `modes`, no profile means any that the work order allows. In what
    `Plant.modes` returns, it means that no operator is needed.
    """

    profile: str | None = None
    operators: NonNegativeInt
    duration: NonNegativeInt
    resources: dict[str, NonNegativeInt] = Field(default_factory=dict)


class WorkOrder(Record):
    """Work that is never interrupted except by the calendar.

    Its time comes from `modes` if it has any, else from `duration` (whatever the crew), else from
    `workload` (one operator alone), of which `setup` is the part that more hands do not shorten.
    `stations` are those it may be done at. No `profiles` means any.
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

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.workload is None and self.duration is None and not self.modes:
            raise ValueError("a work order needs a workload, a duration or modes")
        if self.min_operators > self.max_operators:
            raise ValueError("min_operators is above max_operators")
        if self.workload is not None and self.setup > self.workload:
            raise ValueError("setup is longer than the workload")
        return self


class Constraint(Record):
    """A rule between two work orders, `first` (From) and `second` (To).

    precedence: `second` starts at least `lag` after `first` ends.
    max lag: it starts after `first` ends, and at most `lag` later.
    same day: as precedence, and it ends on the working day on which `first` ends.
    non-parallel: either order, never at once.
    """

    type: ConstraintType
    first: str
    second: str
    lag: NonNegativeInt = 0

    @property
    def is_ordered(self) -> bool:
        """Whether `second` must follow `first`."""
        return self.type != "non-parallel"

    @property
    def needs_one_station(self) -> bool:
        """Whether both must be at one station, since time is not counted across stations."""
        return self.type in ("max lag", "same day")

    @property
    def least_gap(self) -> int:
        """The shortest wait from the end of `first` to the start of `second`, if ordered."""
        return self.lag if self.type in ("precedence", "same day") else 0


class Actual(Record):
    """What the floor reports of one work order. `remaining` counts from the time of planning."""

    work_order: str
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    remaining: NonNegativeInt | None = None
    incidents: tuple[Incident, ...] = ()
    note: str = ""

    def updated_by(self, fresh: "Actual") -> "Actual":
        """Merge a newer report. Its blanks keep the old values, unless it contradicts them."""
        is_remark = not (fresh.start or fresh.end) and fresh.remaining is None
        restarted = fresh.start and self.end and fresh.start > self.end
        predated = fresh.end and self.start and fresh.end < self.start
        return Actual(
            work_order=fresh.work_order,
            start=fresh.start or (None if predated else self.start),
            end=fresh.end or (None if fresh.remaining or restarted else self.end),
            remaining=self.remaining if is_remark else fresh.remaining,
            incidents=fresh.incidents or self.incidents,
            note=fresh.note or self.note,
        )


class Operator(Record):
    """A person who can fill a position. No station or shift means any one."""

    name: str
    profile: str
    station: str | None = None
    shift: str | None = None
