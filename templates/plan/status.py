"""Where a station stands, in words."""

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.tables import Actual
from taktline.templates.plan.progress import is_assumed, is_under_way, now_of, progress
from taktline.templates.plan.stale import stale_remarks

_NOW = "Dashed line: now."
_ASSUMED = "Nothing was reported: the past is taken to have gone to plan"


def length_text(minutes: int) -> str:
    """`45 min`, `2 h`, `2 h 05`."""
    hours, rest = divmod(minutes, 60)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest:02}" if rest else f"{hours} h"


def as_of_text(plant: Plant, plan: PlanResult) -> str:
    """A sentence, with a space after it, on the time of planning; if the plan has one."""
    if plan.as_of is None:
        return ""
    return f"Planned as of {plan.as_of.astimezone(plant.zone):%a %d %b %Y %H:%M}. "


def marked(title: str, station: StationPlan) -> str:
    """A title that says so if the station is stale or late."""
    marks = ["STALE"] * bool(station.stale_since) + ["LATE"] * (station.status == "late")
    return " · ".join([title, *marks])


def is_alarming(station: StationPlan) -> bool:
    """Whether its titles are red."""
    return bool(station.stale_since) or station.status == "late"


def banner(plant: Plant, station: StationPlan) -> str:
    """The line above a sheet's time grid: `progress_text`, and what the line for now means."""
    text = progress_text(plant, station, f"{_ASSUMED}, and REAL rows are empty.")
    return f"{text} {_NOW}".lstrip() if now_of(station) else text


def progress_text(plant: Plant, station: StationPlan, assumed: str = f"{_ASSUMED}.") -> str:
    """Staleness, progress, slip and overrun in a line; nothing for a cycle that is yet to begin."""
    parts = []
    if station.stale_since:
        parts.append(f"Not planned since {station.stale_since.astimezone(plant.zone):%d %b %H:%M}.")
    if is_under_way(station):
        done, due, slip = progress(plant, station)
        parts.append(
            assumed if is_assumed(station) else f"{done:.0%} done; first plan {due:.0%} by now."
        )
        if slip:
            sense = "later" if slip > 0 else "sooner"
            parts.append(f"Ends {length_text(abs(slip))} {sense} than first planned.")
    if station.replan and station.replan.overrun:
        parts.append(f"Overrun {length_text(station.replan.overrun)}.")
    return " ".join(parts)


def alerts(plant: Plant, station: StationPlan) -> list[str]:
    """What needs attention: staleness, the reasons for being late or unplanned, and warnings."""
    warnings = station.replan.warnings if station.replan else ()
    return [*stale_remarks(plant, station), *station.reasons, *(f"Warning: {w}" for w in warnings)]


def state_text(station: StationPlan, order: PlannedOrder) -> str:
    """How far reported work has got."""
    if order.state == "finished":
        return "finished"
    rest = order.end - now_of(station)
    return f"started, {length_text(rest)} to go" if rest > 0 else "started, end not reported"


def report_text(report: Actual | None) -> str:
    """A report's incidents and note."""
    if report is None:
        return ""
    incidents = f"Incident {', '.join(report.incidents)}" if report.incidents else ""
    return ": ".join(part for part in (incidents, " ".join(report.note.split())) if part)
