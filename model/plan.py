"""The result of levelling, as `plan.json` holds it. Times are working minutes from the start."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, Field, PlainSerializer

from taktline.model.record import ResultRecord

Status = Literal["optimal", "feasible", "late", "infeasible", "unknown"]

# A headcount reads as 8, not 8.0.
Cost = Annotated[float, PlainSerializer(lambda cost: int(cost) if cost == int(cost) else cost)]


class PlannedOrder(ResultRecord):
    """When a work order runs and who does it. `crew` names positions, such as `Mechanic 2`.

    Milestones and unattended work have no profile, 0 operators and no crew.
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


class Position(ResultRecord):
    """A place in a station's team, and who fills it by shift. A shift left out is to be staffed."""

    position: str
    profile: str
    names: dict[str, str] = Field(default_factory=dict)


class StationPlan(ResultRecord):
    """One station's schedule or, if it has none, the `reasons`.

    `operators` and `resources` are peaks (totals for consumables); `starts_at` and `ends_at` are
    those of the cycle. `notes` are remarks for the planner on a station that has a schedule.
    For one that has none, `shortest_cycle_time` is the shortest that was found to work.
    """

    station: str
    status: Status
    cycle_time: int
    starts_at: AwareDatetime | None = None
    ends_at: AwareDatetime | None = None
    operators: dict[str, int] = Field(default_factory=dict)
    resources: dict[str, int] | None = None
    cost: Cost | None = None
    lower_bound: Cost | None = None
    reasons: tuple[str, ...] = ()
    shortest_cycle_time: int | None = None
    notes: tuple[str, ...] = ()
    positions: tuple[Position, ...] | None = None
    work_orders: tuple[PlannedOrder, ...] = ()

    @property
    def has_schedule(self) -> bool:
        """False where the station is infeasible, or nothing was found in time."""
        return self.status in ("optimal", "feasible", "late")

    @property
    def headcount(self) -> int:
        """The team of each shift, all profiles together."""
        return sum(self.operators.values())


class PlanResult(ResultRecord):
    """The stations that were planned, in line order, with their joint status, cost and bound."""

    format: Literal["taktline.plan"] = "taktline.plan"
    version: Literal[1] = 1
    timezone: str | None = None
    status: Status | None = None
    cost: Cost | None = None
    lower_bound: Cost | None = None
    stations: tuple[StationPlan, ...]
