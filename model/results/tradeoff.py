"""Operators against cycle time, as `tradeoff.json` holds it. Times are working minutes."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field

from taktline.model.plant import Plant
from taktline.model.record import ResultRecord
from taktline.model.results.plan import Cost, PlanResult, Status

LONGEST_CYCLE = 6_000_000  # Beyond it, even laying out the calendar would take too long.


def cycle_time_of(plant: Plant, stations: Sequence[str]) -> int:
    """The cycle time of a group of stations: the longest of theirs."""
    return max(plant.station[name].cycle_time for name in stations)


def at_cycle_time(plant: Plant, stations: Sequence[str], cycle_time: int) -> Plant:
    """The plant with another cycle at these stations. Shorter ones keep their proportion to it."""
    longest = cycle_time_of(plant, stations)
    return plant.replace(
        stations=tuple(
            each.model_copy(update={"cycle_time": -(-each.cycle_time * cycle_time // longest)})
            if each.name in stations
            else each
            for each in plant.stations
        )
    )


def hours_text(minutes: int) -> str:
    """`7.5 h`."""
    return f"{round(minutes / 60, 2):.10g} h"


class CurvePoint(ResultRecord):
    """What one cycle time needs. The figures sum up `plan`, which is a whole plan of its own."""

    cycle_time: int = Field(gt=0, le=LONGEST_CYCLE)
    status: Status
    operators: dict[str, int] = Field(default_factory=dict)
    cost: Cost | None = None
    lower_bound: Cost | None = None
    utilisation: float | None = None
    plan: PlanResult = Field(repr=False)

    @classmethod
    def of(cls, cycle_time: int, plan: PlanResult) -> Self:
        """The point that a plan stands for."""
        team: Counter[str] = Counter()
        work, paid = 0, 0.0
        for station in plan.stations:
            team.update(station.operators)
            work += sum(sum(e.seats.values()) * (e.end - e.start) for e in station.work_orders)
            shifts = [sum(each.values()) for each in (station.operators_by_shift or {}).values()]
            paid += (sum(shifts) / len(shifts) if shifts else station.headcount) * station.cycle_end
        return cls(
            cycle_time=cycle_time,
            status=plan.status or "unknown",
            operators=dict(team),
            cost=plan.cost,
            lower_bound=plan.lower_bound,
            utilisation=round(work / paid, 4) if paid else None,
            plan=plan,
        )

    @property
    def has_schedule(self) -> bool:
        """False where the cycle is impossible, or nothing was found in time."""
        return self.status in ("optimal", "feasible")

    @property
    def headcount(self) -> int:
        """The team of each shift, all profiles and stations together."""
        return sum(self.operators.values())

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why there is no schedule."""
        return next((each.reasons for each in self.plan.stations if each.reasons), ())


class Curve(ResultRecord):
    """A station, or several that share movable work, with its points by rising cycle time.

    `cycle_time` is today's.
    """

    stations: tuple[str, ...] = Field(min_length=1)
    cycle_time: int
    points: tuple[CurvePoint, ...] = Field(min_length=1)

    @property
    def title(self) -> str:
        """The stations' names."""
        return " + ".join(self.stations)

    @property
    def has_schedule(self) -> bool:
        """Whether any point has one."""
        return any(point.has_schedule for point in self.points)


class TradeoffResult(ResultRecord):
    """The curves of the stations that were asked for, in line order."""

    format: Literal["taktline.tradeoff"] = "taktline.tradeoff"
    version: Literal[1] = 1
    timezone: str | None = None
    serial: str | None = None  # The product whose work they are for.
    curves: tuple[Curve, ...] = Field(min_length=1)
