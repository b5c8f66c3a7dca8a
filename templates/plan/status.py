"""A station's status and progress, in words."""

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.tables import Actual
from taktline.templates.plan import products
from taktline.templates.plan.progress import is_assumed, is_under_way, now_minute, progress
from taktline.templates.plan.stale import stale_remarks

_NOW = "Dashed line: now."
_ASSUMED = "Nothing was reported: the past is taken to have gone to plan"


def duration_text(minutes: int) -> str:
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


def flagged_title(title: str, station: StationPlan) -> str:
    """A title that says so if the station is stale, late or held, or its cycle is over."""
    return " · ".join([title, *_flags(station)])


def is_flagged(station: StationPlan) -> bool:
    """Whether its titles have a flag, which makes them red."""
    return bool(_flags(station))


def _flags(station: StationPlan) -> list[str]:
    marks = ["STALE"] * bool(station.stale_since) + ["LATE"] * (station.status == "late")
    return list(filter(None, [*marks, products.standstill_flag(station).upper()]))


def banner(plant: Plant, station: StationPlan) -> str:
    """The line above a sheet's time grid: `progress_text`, and what the line for now means."""
    text = progress_text(plant, station, f"{_ASSUMED}, and REAL rows are empty.")
    return f"{text} {_NOW}".lstrip() if now_minute(station) else text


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
            direction = "later" if slip > 0 else "sooner"
            parts.append(f"Ends {duration_text(abs(slip))} {direction} than first planned.")
    if station.replan and station.replan.overrun:
        parts.append(f"Overrun {duration_text(station.replan.overrun)}.")
    return " ".join(parts)


def alerts(plant: Plant, station: StationPlan) -> list[str]:
    """What needs attention: a standstill, staleness, why it is late or unplanned, and warnings."""
    warnings = (f"Warning: {each}" for each in products.other_warnings(station))
    first = filter(None, [products.standstill(station)])
    return [*first, *stale_remarks(plant, station), *station.reasons, *warnings]


def state_text(station: StationPlan, order: PlannedOrder) -> str:
    """How far reported work has got."""
    if order.state == "finished":
        return "finished"
    rest = order.end - now_minute(station)
    return f"started, {duration_text(rest)} to go" if rest > 0 else "started, end not reported"


def incident_text(actual: Actual | None) -> str:
    """The incidents and the note of a row of actuals."""
    if actual is None:
        return ""
    incidents = f"Incident {', '.join(actual.incidents)}" if actual.incidents else ""
    return ": ".join(part for part in (incidents, " ".join(actual.note.split())) if part)
