"""A plan in a few lines."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from taktline.commands.console import count
from taktline.commands.failures import Status

if TYPE_CHECKING:
    from taktline.model.plan import PlanResult, StationPlan

IN_TIME = ("optimal", "feasible")


def exit_status(plan: "PlanResult") -> Status:
    """Done only if there are stations, and each has a schedule within its cycle."""
    done = plan.stations and all(each.status in IN_TIME for each in plan.stations)
    return Status.DONE if done else Status.NO_VALID_RESULT


def summary_lines(plan: "PlanResult") -> Iterator[str]:
    """Each station's team and status, or why it has none, and the total."""
    for station in plan.stations:
        yield from _station_lines(station)
        yield from (f"  {remark}" for remark in (*station.reasons, *station.notes))
    scheduled = [each for each in plan.stations if each.has_schedule]
    if len(scheduled) > 1:
        operators = count(sum(each.headcount for each in scheduled), "operator")
        yield f"Total: {operators} at {len(scheduled)} stations."


def _station_lines(station: "StationPlan") -> Iterator[str]:
    if not station.has_schedule:
        verdict = "no plan is possible" if station.status == "infeasible" else "no plan was found"
        yield f"{station.station}: {verdict} ({station.status})"
        return
    team = ", ".join(f"{name} {size}" for name, size in station.operators.items() if size)
    parts = [count(station.headcount, "operator") + (f" ({team})" if team else "")]
    if station.cost is not None and station.cost != station.headcount:
        parts.append(f"cost {station.cost:.10g}")
    parts.append("proven optimal" if station.status == "optimal" else station.status)
    if station.status != "optimal" and station.lower_bound is not None:
        parts.append(f"lower bound {station.lower_bound:.10g}")
    yield f"{station.station}: {', '.join(parts)}"
    if orders := station.work_orders:
        first, last = min(each.starts_at for each in orders), max(each.ends_at for each in orders)
        span = f"{first:%a %d %b %Y %H:%M} to {last:%a %d %b %Y %H:%M}"
        yield f"  {count(len(orders), 'work order')}, {span}"
