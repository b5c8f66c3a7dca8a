"""The result of levelling, as `plan.json` holds it. Times are working minutes from the start."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, Field, PlainSerializer

from taktline.model.calendar import clock_minutes
from taktline.model.record import ResultRecord
from taktline.model.results.ledger import LedgerExtract, OpenWork
from taktline.model.tables import Actual, Clock, Goal, Team, seats_by_profile

Status = Literal["optimal", "feasible", "late", "infeasible", "unknown"]

# A headcount reads as 8, not 8.0.
Cost = Annotated[float, PlainSerializer(lambda cost: int(cost) if cost == int(cost) else cost)]


class Seat(ResultRecord):
    """One place in a work order's crew on one shift, and the person in it, if it has a name.

    `position` is the place in that shift's team. A stand-in in work that has begun has the seat
    from minute `since`, and the person whom they relieve has it `until` then.
    """

    operator: str | None = None
    profile: str
    shift: str
    position: str | None = None
    since: int | None = None
    until: int | None = None


class PlannedOrder(ResultRecord):
    """When a work order runs and who does it. `crew` names positions, such as `Mechanic 2`.

    Milestones and unattended work have no profile, 0 operators and no crew. Work that has begun
    has its actual times, and if `started` the end now expected; `standard` is then where the last
    plan before it began had it. `first` is where the cycle's first plan had it, if not this one.

    `also` counts the further people of Also needs by profile, and `also_crew` has their positions.
    Each seat on each shift that the work runs on is in `people` or, with no name, in `vacancies`.
    Both are empty where the plant lists nobody and every shift has the same team.
    """

    work_order: str
    profile: str | None = None
    operators: int
    start: int
    end: int
    starts_at: AwareDatetime
    ends_at: AwareDatetime
    crew: tuple[str, ...] = ()
    resources: dict[str, int] | None = None  # Tells modes apart that differ in nothing else.
    state: Literal["planned", "started", "finished"] = "planned"
    standard: tuple[int, int] | None = None
    first: tuple[int, int] | None = None
    travelled_from: str | None = None  # The station that its product left with it unfinished.
    also: dict[str, int] = Field(default_factory=dict)
    also_crew: tuple[str, ...] = ()
    people: tuple[Seat, ...] = ()
    vacancies: tuple[Seat, ...] = ()
    clock: Clock = "working"  # Elapsed work has its true dates, and the minutes that they fall on.
    standard_at: tuple[AwareDatetime, AwareDatetime] | None = None  # Its `standard`, if elapsed.
    resumes: int | None = None  # Started work that must wait stands still until this minute.
    pauses: tuple[tuple[int, int], ...] = ()  # The minutes of the past in which it stood still.

    @property
    def waited(self) -> int:
        """The minutes of its `pauses`."""
        return sum(end - start for start, end in self.pauses)

    @property
    def standard_length(self) -> int:
        """The minutes that it was planned to take, by its own clock."""
        if self.clock == "elapsed":
            return clock_minutes(*self.standard_at or (self.starts_at, self.ends_at))
        start, end = self.standard or (self.start, self.end)
        return end - start

    @property
    def seats(self) -> dict[str, int]:
        """Everybody that it takes, by profile."""
        return seats_by_profile(self.profile, self.operators, self.also)

    @property
    def slip(self) -> int:
        """How much later it ends than in the cycle's first plan; negative if sooner."""
        return self.end - self.first[1] if self.first else 0


class Change(ResultRecord):
    """A work order that differs from the previous plan: `before` is its entry there.

    `moved`: another start or station. `resized`: the same start, but another length or crew size.
    `crew`: the same times with other people. Work that has begun is progress, not a change.
    """

    work_order: str
    kind: Literal["added", "removed", "moved", "resized", "crew"]
    before: PlannedOrder | None = None
    from_station: str | None = None


class Replan(ResultRecord):
    """What a station's plan takes from the floor's reports and from the previous plan.

    `now` is the minute from which work was planned; nothing before it binds the team. `actuals`
    are the reports in force; those from before `reports_from` belong to an earlier cycle. With
    `assumed`, there were none and the past is taken to have gone to plan. `lapsed` names the work
    orders whose max lag or same-day rule, after work that has begun, could no longer be kept.
    `fingerprint` tells whether a later run has the same input and time.
    """

    now: int = 0
    assumed: bool = False
    actuals: tuple[Actual, ...] = ()
    reports_from: AwareDatetime | None = None
    overrun: int = 0
    lapsed: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    previous_operators: dict[str, int] | None = None
    changes: tuple[Change, ...] = ()
    fingerprint: str = ""
    joint_bound: Cost | None = None  # Of the stations that share this one's movable work.


class Position(ResultRecord):
    """A place in a station's team, and who fills it by shift. A shift left out is to be staffed."""

    position: str
    profile: str
    names: dict[str, str] = Field(default_factory=dict)


class Shortage(ResultRecord):
    """So many more people of a profile are needed on a shift, from one moment to another."""

    profile: str
    shift: str
    people: int
    starts_at: AwareDatetime
    ends_at: AwareDatetime
    work_orders: tuple[str, ...]


class Overtime(ResultRecord):
    """Unbroken overtime, from one working minute to another."""

    start: int
    end: int
    starts_at: AwareDatetime


class StationPlan(ResultRecord):
    """One station's schedule or, if it has none, the `reasons`.

    `operators` and `resources` are peaks (totals for consumables); `starts_at` and `ends_at` are
    those of the cycle. `notes` are remarks for the planner on a station that has a schedule.
    For one that has none, `shortest_cycle_time` is the shortest that was found to work. With
    `stale_since`, planning has failed since then, and this is the last good plan.

    `team` and `goal` are the question that was answered; a plan that gives none answers the
    plant's. With `size by shift`, `operators_by_shift` has each regular shift's team, and `cost` is
    that of them all. No schedule ends before `finish_bound`. `people_needed` counts all shifts.
    """

    station: str
    status: Status
    cycle_time: int
    cycle: str | None = None  # The id of its cycle in the plan's ledger.
    serial: str | None = None
    starts_at: AwareDatetime | None = None
    ends_at: AwareDatetime | None = None
    operators: dict[str, int] = Field(default_factory=dict)
    resources: dict[str, int] | None = None
    cost: Cost | None = None
    lower_bound: Cost | None = None
    reasons: tuple[str, ...] = ()
    shortest_cycle_time: int | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # On rules that it keeps, but perhaps not as they were meant.
    replan: Replan | None = None
    stale_since: AwareDatetime | None = None
    cycle_is_over: bool = False  # And no other follows.
    held_by: tuple[str, ...] = ()  # Unfinished work that keeps the product here past its cycle.
    next_serial: str | None = None
    next_starts_at: AwareDatetime | None = None
    left_open: tuple[OpenWork, ...] = ()  # By earlier products, and planned nowhere.
    team: Team | None = None
    goal: Goal | None = None
    overtime: int = 0  # Minutes of it before the cycle ends.
    overtime_periods: tuple[Overtime, ...] = ()  # For a later plan, whose calendar may differ.
    finish: int | None = None
    finish_bound: int | None = None
    people_needed: int | None = None
    operators_by_shift: dict[str, dict[str, int]] | None = None
    shortages: tuple[Shortage, ...] = ()  # Of listed people, for the vacancies still to come.
    positions: tuple[Position, ...] | None = None
    work_orders: tuple[PlannedOrder, ...] = ()

    @property
    def has_schedule(self) -> bool:
        """False where the station is infeasible, or nothing was found in time."""
        return self.status in ("optimal", "feasible", "late")

    @property
    def cycle_end(self) -> int:
        """The minute at which the cycle ends."""
        return self.cycle_time + self.overtime

    @property
    def headcount(self) -> int:
        """The team of the largest shift, all profiles together."""
        return sum(self.operators.values())


class PlanResult(ResultRecord):
    """The stations that were planned, in line order, with their joint status, cost and bound."""

    format: Literal["taktline.plan"] = "taktline.plan"
    version: Literal[1] = 1
    timezone: str | None = None
    as_of: AwareDatetime | None = None
    status: Status | None = None
    cost: Cost | None = None
    lower_bound: Cost | None = None
    stations: tuple[StationPlan, ...]
    ledger: LedgerExtract | None = None
