"""A planned ramp-up, as `rampup.json` holds it. Stations and periods count from 1."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Literal

from taktline.model.line import LineStatus, Unit
from taktline.model.record import ResultRecord
from taktline.model.results.balance import Number


class FrontPoint(ResultRecord):
    """The shortest ramp-up found with so many changes of the cycle time.

    `stations` gives each task's station, and `resources` each resource's amount by station.
    `starts` has each task's start in each period, from that period's beginning; None before a
    product first reaches its station. With no more adjustments, no ramp-up beats `lower_bound`.
    """

    adjustments: int
    ramp_up_time: Number
    lower_bound: Number | None = None
    cycle_times: tuple[Number, ...]
    stations: dict[str, int]
    resources: dict[str, tuple[int, ...]]
    starts: dict[str, tuple[Number | None, ...]]

    def period_at(self, target: Decimal) -> int | None:
        """The first period whose cycle time is the target, if there is one."""
        return next((p for p, cycle in enumerate(self.cycle_times, 1) if cycle <= target), None)


class Bottleneck(ResultRecord):
    """The slowest station in the last period, and the chain of tasks that makes it so."""

    station: int
    time: Number
    tasks: tuple[str, ...]


class RampUpResult(ResultRecord):
    """The trade-off between ramp-up time and adjustments or, if `front` is empty, the `reasons`.

    Where no point reaches the target, `reasons` say so, and `bottleneck` is that of the point that
    comes nearest. The four settings are those used, which flags may have overridden.
    """

    format: Literal["taktline.rampup"] = "taktline.rampup"
    version: Literal[1] = 1
    status: LineStatus
    unit: Unit = "s"
    station_count: int | None = None
    periods: int | None = None
    target_cycle_time: Number | None = None
    max_cycle_time: Number | None = None
    front: tuple[FrontPoint, ...] = ()
    bottleneck: Bottleneck | None = None
    reasons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def has_front(self) -> bool:
        """False where the line is infeasible, or nothing was found in time."""
        return self.status in ("optimal", "feasible")


def ramp_up_time(cycle_times: Sequence[Decimal], stations: int, target: Decimal) -> Decimal:
    """The periods in which the line fills, and every later one that is above the target."""
    later = (cycle for cycle in cycle_times[stations:] if cycle > target)
    return sum((*cycle_times[:stations], *later), Decimal(0))


def adjustments(cycle_times: Sequence[Decimal]) -> int:
    """How often the cycle time changes."""
    return sum(before != after for before, after in pairwise(cycle_times))
