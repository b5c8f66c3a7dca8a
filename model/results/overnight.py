"""Warnings on rules that a plan keeps in working time, although a night passes on the clock."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, StationPlan
from taktline.model.tables import Constraint
from taktline.model.wording import plain

# A pause within one working day that is this long is no break, but as good as a night.
_LONG_PAUSE = 4 * 3600


def overnight_warnings(plant: Plant, plan: StationPlan) -> tuple[str, ...]:
    """One for each working-time max lag, and each same-day rule, that spans a night in the plan.

    There is none where the second work order has begun, where the rule has lapsed, or where a max
    lag by the clock already joins the two. The station must have its start.
    """
    rules = [rule for rule in plant.constraints if rule.needs_one_station]
    timed = {(r.first, r.second) for r in rules if (r.type, r.clock) == ("max lag", "elapsed")}
    entries = {entry.work_order: entry for entry in plan.work_orders}
    lapsed = plan.replan.lapsed if plan.replan else ()
    pairs = [
        (rule, first, second)
        for rule in rules
        if (first := entries.get(rule.first)) and (second := entries.get(rule.second))
        if second.state == "planned" and (rule.first, rule.second) not in timed
        if first.state == "planned" or rule.second not in lapsed
    ]
    if not pairs:
        return ()
    timeline = plant.timeline(plan.station)
    return tuple(dict.fromkeys(text for each in pairs for text in _warning(timeline, *each)))


def _warning(
    timeline: Timeline, rule: Constraint, first: PlannedOrder, second: PlannedOrder
) -> Iterator[str]:
    since = first.ends_at.astimezone(timeline.zone)
    if rule.type == "max lag":
        until = second.starts_at.astimezone(timeline.zone)
        if _spans_a_night(timeline, since, until):
            yield (
                f"{_hours(since, until)} between the end of {rule.first} and the start of "
                f"{rule.second} {_period(since, until)}: their max lag counts only working time. "
                "If it is clock time, as a pot life is, set its Clock to elapsed in Constraints."
            )
        return
    # One working day can hold a night: on a night shift, or where elapsed work ends after hours.
    until = second.ends_at.astimezone(timeline.zone)
    passes_midnight = since.date() < (until - timedelta.resolution).date()
    if passes_midnight or _spans_a_night(timeline, since, until, short_ones=False):
        yield (
            f"{_hours(since, until)} between the ends of {rule.first} and {rule.second} "
            f"{_period(since, until)}: their same-day rule counts working days. To limit the "
            "wait in clock time, add a max lag with Clock = elapsed in Constraints."
        )


def _spans_a_night(
    timeline: Timeline, since: datetime, until: datetime, short_ones: bool = True
) -> bool:
    """Whether a long pause, or with `short_ones` any between two working days, lies in between."""
    begins, ends = since.timestamp(), until.timestamp()
    spans = timeline.spans(timeline.minute_at(until) + 1)
    pauses = [(begins, spans[0].begins_at.timestamp(), True)]
    for one, other in pairwise(spans):
        stops = one.begins_at.timestamp() + 60 * (one.end - one.start)
        pauses.append((stops, other.begins_at.timestamp(), one.day != other.day))
    for stops, resumes, is_night in pauses:
        idle = min(resumes, ends) - max(stops, begins)
        if idle >= _LONG_PAUSE or (idle > 0 and is_night and short_ones):
            return True
    return False


def _hours(since: datetime, until: datetime) -> str:
    hours = plain(round((until.timestamp() - since.timestamp()) / 3600, 2))
    return "1 clock hour passes" if hours == "1" else f"{hours} clock hours pass"


def _period(since: datetime, until: datetime) -> str:
    return f"({since:%a %d %b %H:%M} to {until:%a %d %b %H:%M})"
