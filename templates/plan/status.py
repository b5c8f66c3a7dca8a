"""A station's status and progress, in words."""

from taktline.model.calendar import Timeline, clock_minutes
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, StationPlan
from taktline.model.tables import Actual
from taktline.templates.plan import products, team
from taktline.templates.plan.progress import (
    actuals,
    is_assumed,
    is_under_way,
    now_minute,
    pause,
    progress,
    remaining,
)
from taktline.templates.plan.stale import stale_remarks
from taktline.templates.text.wording import datetime_text, duration_text

_NOW = "Dashed line: now."
_ASSUMED = "Nothing was reported: the past is taken to have gone to plan"


def as_of_text(plant: Plant, plan: PlanResult) -> str:
    """A sentence, with a space after it, on the time of planning; if the plan has one."""
    if plan.as_of is None:
        return ""
    return f"Planned as of {plan.as_of.astimezone(plant.zone):%a %d %b %Y %H:%M}. "


def flagged_title(title: str, station: StationPlan) -> str:
    """A title that says if the station is stale, late, held, understaffed or past its cycle."""
    return " · ".join([title, *_flags(station)])


def is_flagged(station: StationPlan) -> bool:
    """Whether its titles have a flag, which makes them red."""
    return bool(_flags(station))


def _flags(station: StationPlan) -> list[str]:
    marks = ["STALE"] * bool(station.stale_since) + ["LATE"] * (station.status == "late")
    marks += products.standstill_flag(station), team.shortage_flag(station)
    return [each.upper() for each in marks if each]


def banner(plant: Plant, station: StationPlan) -> str:
    """The line above a sheet's time grid: `progress_text`, and what the line for now means."""
    text = progress_text(plant, station, f"{_ASSUMED}, and REAL rows have no actuals.")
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


def alerts(plant: Plant, station: StationPlan, in_full: bool = False) -> list[str]:
    """What needs attention: a standstill, staleness, why it is late or unplanned, and warnings.

    Of many shortages only the first are given, unless `in_full`.
    """
    shortages = team.shortage_sentences(station, in_full)
    warnings = (f"Warning: {each}" for each in (*shortages, *products.other_warnings(station)))
    first = filter(None, [products.standstill(station)])
    return [*first, *stale_remarks(plant, station), *station.reasons, *warnings]


def state_text(station: StationPlan, order: PlannedOrder) -> str:
    """How far reported work has got."""
    if order.state == "finished":
        return "finished"
    if order.clock == "elapsed":
        is_due = _has_run_out(order, actuals(station).get(order.work_order))
        return "started, " + (
            "end not reported" if is_due else f"to {datetime_text(order.ends_at)}"
        )
    rest, state = remaining(station, order), "paused" if pause(station, order) else "started"
    return f"{state}, {duration_text(rest)} to go" if rest > 0 else "started, end not reported"


def _has_run_out(order: PlannedOrder, actual: Actual | None) -> bool:
    """Whether started elapsed work ends at the time of planning only for want of a report."""
    if actual is None or actual.end:
        return False
    if actual.remaining is not None:
        return not actual.remaining
    return clock_minutes(order.starts_at, order.ends_at) > order.standard_length


def handovers(timeline: Timeline, station: StationPlan, order: PlannedOrder) -> list[str]:
    """What becomes of started work that cannot simply go on: its pause, and its stand-ins."""
    found = [
        f"stands still until {datetime_text(timeline.start_at(end))}"
        for _, end in pause(station, order)
    ]
    for seat in order.people:
        if seat.since is not None:
            when = datetime_text(timeline.start_at(seat.since))
            shift = f" ({seat.shift})" if timeline.calendar.shift_names[1:] else ""
            found.append(f"{seat.operator}{shift} stands in from {when}")
    return list(dict.fromkeys(found))


def incident_text(actual: Actual | None) -> str:
    """The incidents and the note of a row of actuals."""
    if actual is None:
        return ""
    incidents = f"Incident {', '.join(actual.incidents)}" if actual.incidents else ""
    return ": ".join(part for part in (incidents, " ".join(actual.note.split())) if part)
