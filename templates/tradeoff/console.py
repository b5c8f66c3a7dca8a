"""Curves of operators against cycle time in a few lines."""

from collections.abc import Iterator

from taktline.model.plant import Plant
from taktline.model.results.tradeoff import CurvePoint, TradeoffResult, hours_text
from taktline.model.wording import counted
from taktline.templates.plan.console import team_text
from taktline.templates.text.wording import with_serial
from taktline.templates.tradeoff import figures


def summary_lines(result: TradeoffResult) -> Iterator[str]:
    """A line for each point of each curve."""
    for curve in result.curves:
        yield f"{with_serial(curve.title, result.serial)} (today {hours_text(curve.cycle_time)}):"
        for point in curve.points:
            today = "  <- today" if point.cycle_time == curve.cycle_time else ""
            yield f"{hours_text(point.cycle_time):>10}  {_outcome(point)}{today}"
        yield from (f"  {each}" for each in figures.question(curve))
        yield from (f"  warning: {each}" for each in figures.shortages(curve))
        if not curve.has_schedule:
            yield from (f"  {reason}" for reason in curve.points[-1].reasons)


def verdict_lines(plant: Plant, result: TradeoffResult) -> Iterator[str]:
    """What a valid result holds."""
    plans = sum(point.has_schedule for curve in result.curves for point in curve.points)
    if plans:
        curves = counted(len(result.curves), "curve")
        yield f"Valid: {counted(plans, 'plan')} on {curves}, no rule broken."
    for curve in result.curves:
        if not curve.has_schedule:
            yield f"{curve.title} has no schedule at any of its cycle times."


def _outcome(point: CurvePoint) -> str:
    if point.has_schedule or point.status == "late":
        return team_text(point)
    return "no plan is possible" if point.status == "infeasible" else "no plan was found"
