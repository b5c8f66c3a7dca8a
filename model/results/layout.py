"""The result of comparing layouts, as `layout.json` holds it, and resource use on one cycle."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from pydantic import Field

from taktline.model.line import Line, LineStatus, Unit
from taktline.model.record import ResultRecord
from taktline.model.results.balance import Number, exact


class StagedTask(ResultRecord):
    """Times count from the product's entry into the line, and stages from 1."""

    task: str
    stage: int
    start: Number
    end: Number


class LayoutPlan(ResultRecord):
    """One layout's schedule or, if it has none, the `reasons`.

    `layout` holds the workstations of each stage, and `lower_bound` is in the objective's terms.
    `capacities` is the most that is ever in use of each resource; `cost` is what that comes to,
    where cost is the objective.
    """

    layout: tuple[int, ...]
    status: LineStatus
    cycle_time: Number | None = None
    lower_bound: Number | None = None
    capacities: dict[str, int] = Field(default_factory=dict)
    cost: Number | None = None
    tasks: tuple[StagedTask, ...] = ()
    reasons: tuple[str, ...] = ()

    @property
    def has_schedule(self) -> bool:
        """False where the layout is infeasible, or nothing was found in time."""
        return self.status in ("optimal", "feasible")

    @property
    def name(self) -> str:
        """As planners type it: 2,1."""
        return ",".join(map(str, self.layout))


class LayoutResult(ResultRecord):
    """Each layout's shortest cycle with the line's resources or, for the objective `cost`, its
    cheapest resources at `target_cycle_time`.
    """

    format: Literal["taktline.layout"] = "taktline.layout"
    version: Literal[1] = 1
    objective: Literal["cycle time", "cost"] = "cycle time"
    target_cycle_time: Number | None = None
    unit: Unit = "s"
    layouts: tuple[LayoutPlan, ...]
    notes: tuple[str, ...] = ()

    def value(self, plan: LayoutPlan) -> Decimal | None:
        """What a layout reached, in the objective's terms."""
        return plan.cost if self.objective == "cost" else plan.cycle_time

    @property
    def best(self) -> LayoutPlan | None:
        """The lowest value; then the fewest workstations, and the fewest of them in parallel."""
        return min(
            (each for each in self.layouts if each.has_schedule),
            key=lambda each: (self.value(each) or 0, sum(each.layout), -len(each.layout)),
            default=None,
        )


def price_of(line: Line, resource: str) -> Fraction:
    """What one unit of a resource costs."""
    return exact(line.resource_costs.get(resource, Decimal(1)))


def cost_of(line: Line, capacities: Mapping[str, int]) -> Fraction:
    """What these capacities cost together."""
    return sum((price_of(line, name) * size for name, size in capacities.items()), Fraction())


def folded_use(line: Line, plan: LayoutPlan, resource: str) -> list[tuple[Decimal, int]]:
    """What all products on the line use together: (from this time in the cycle, so much).

    The first entry is at 0, and the last holds until the cycle ends.
    """
    cycle = plan.cycle_time or Decimal(1)
    changes: Counter[Decimal] = Counter({Decimal(0): 0})
    for each in plan.tasks:
        amount = line.task[each.task].resources.get(resource, 0)
        changes[Decimal(0)] += amount * int(each.end // cycle - each.start // cycle)
        changes[each.start % cycle] += amount
        changes[each.end % cycle] -= amount
    steps: list[tuple[Decimal, int]] = []
    level = 0
    for time in sorted(changes):
        level += changes[time]
        if changes[time] or not steps:
            steps.append((time, level))
    return steps
