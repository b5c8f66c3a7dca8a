"""One layout's schedule and use of resources, as the workbook and the report show them."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from taktline.model.line import Line
from taktline.model.results.layout import LayoutPlan, LayoutResult, folded_use
from taktline.model.wording import counted
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.charts import Axis, Trace
from taktline.templates.excel.timed_tasks import TimedTask, TimeMarker
from taktline.templates.text.wording import decimal_text, task_details


class ResourceUse(NamedTuple):
    """A resource over one cycle; `steps` ends with a point at the cycle's end."""

    resource: str
    capacity: int
    peak: int
    mean: float
    steps: charts.Points

    @property
    def utilisation(self) -> float | None:
        return round(self.mean / self.capacity, 6) if self.capacity else None

    @property
    def heading(self) -> str:
        """Its peak and utilisation in a line."""
        share = "" if self.utilisation is None else f", {self.utilisation:.1%} utilised"
        return f"{self.resource}: peak {self.peak} of {self.capacity}{share}"


def schedule_remark(result: LayoutResult, plan: LayoutPlan) -> str:
    """How to read the schedule."""
    cycle, unit = plan.cycle_time or Decimal(0), result.unit
    return (
        f"Cycle time {decimal_text(cycle)} {unit} ({plan.status}). A product is "
        f"{decimal_text(cycle * sum(plan.layout))} {unit} in the line. It stays at one "
        "workstation of each stage, and moves on at a solid line."
    )


def staged_tasks(line: Line, plan: LayoutPlan) -> list[TimedTask]:
    """The tasks by stage and start."""
    return [
        TimedTask(each.task, each.stage, each.start, each.end, task_details(line.task[each.task]))
        for each in sorted(plan.tasks, key=lambda each: (each.stage, each.start, each.end))
    ]


def stage_markers(plan: LayoutPlan, cycle: Decimal) -> Iterator[TimeMarker]:
    """Where each stage and each cycle begins."""
    for stage, (first, stop) in enumerate(pairwise(accumulate(plan.layout, initial=0)), 1):
        parallel = f" · {counted(stop - first, 'workstation')}" if stop - first > 1 else ""
        yield TimeMarker(first * cycle, f"Stage {stage}{parallel}", major=True)
        yield from (TimeMarker(turn * cycle, f"Cycle {turn + 1}") for turn in range(first, stop))


def resource_use(line: Line, result: LayoutResult, plan: LayoutPlan, resource: str) -> ResourceUse:
    """What all products on the line use of a resource, folded on one cycle."""
    steps = [(float(time), level) for time, level in folded_use(line, plan, resource)]
    cycle, peak = float(plan.cycle_time or 0), max(level for _, level in steps)
    steps.append((cycle, steps[-1][1]))
    work = sum(level * (stop - start) for (start, level), (stop, _) in pairwise(steps))
    capacities = plan.capacities if result.objective == "cost" else line.resources
    return ResourceUse(resource, capacities.get(resource, peak), peak, work / (cycle or 1), steps)


def use_remark(result: LayoutResult, plan: LayoutPlan) -> str:
    """How to read the use of resources."""
    remark = f"What all workstations use together. It repeats every {decimal_text(plan.cycle_time)}"
    return f"{remark} {result.unit}. Utilisation is mean ÷ capacity."


def use_plot(
    result: LayoutResult, plan: LayoutPlan, use: ResourceUse
) -> tuple[Axis, Axis, list[Trace]]:
    """The axes and traces of a resource against its capacity."""
    x = Axis.up_to(f"Time in the cycle ({result.unit})", float(plan.cycle_time or 0))
    traces = [
        Trace("In use", charts.stepped(use.steps), sheets.NAVY),
        Trace("Capacity", [(0, use.capacity), (x.maximum, use.capacity)], sheets.RED, "dashed"),
    ]
    y = Axis.round(use.resource, 0, max(use.capacity, use.peak))
    return x, y, traces
