"""Judging a plan, and writing one that passes."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from taktline.connector.publish import publish
from taktline.connector.results import result_json
from taktline.model.plan import PlanResult
from taktline.model.plant import Plant
from taktline.model.verify import Violation, verify_plan
from taktline.templates.bar_chart import bar_chart
from taktline.templates.tracker import tracker

if TYPE_CHECKING:
    from taktline.levelling import Plan

PLAN_FILES: dict[str, Callable[[Plant, PlanResult], bytes]] = {
    "bar-chart.xlsx": bar_chart,
    "tracker.xlsx": tracker,
    "plan.json": lambda plant, plan: result_json(plan),
}


class BrokenPlanError(ValueError):
    """A plan was not written because it breaks the rules in `violations`."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        heading = "The plan breaks these rules, so nothing was written:"
        return "\n".join([heading, *map(str, self.violations)])


def verify(plant: Plant, plan: PlanResult) -> list[Violation]:
    """Every rule that the plan breaks, judged without a solver. None means that it is valid."""
    return verify_plan(plant, plan)


def export(plan: "Plan", folder: str | os.PathLike[str] = "out") -> list[Path]:
    """Write the bar chart, the tracker and `plan.json`, and return their paths.

    Raises BrokenPlanError or OutputError, and then leaves the folder's files as they were.
    """
    if violations := verify(plan.plant, plan):
        raise BrokenPlanError(violations)
    files = {name: render(plan.plant, plan) for name, render in PLAN_FILES.items()}
    return publish(Path(folder), files)
