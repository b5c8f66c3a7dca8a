"""Rules broken by work that has begun. They are warnings, as no plan can undo them."""

from collections.abc import Iterator
from itertools import product

from taktline.model.calendar import Timeline
from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.tables import Constraint
from taktline.model.verify.station.activity import Activity, peaks
from taktline.model.verify.station.limits import closure_clashes
from taktline.model.verify.station.schedule import Schedule


def breaches_by_begun_work(plant: Plant, plan: StationPlan) -> list[str]:
    """One sentence for each. A time other than the standard is a slip, and is not among them."""
    schedule, timeline = Schedule.of(plant, plan), plant.timeline(plan.station)
    activities = {activity.name: activity for activity in schedule.activities}
    found = [text for activity in schedule.begun for text in _own_limits(plant, activity, timeline)]
    for rule in plant.constraints:
        if (
            rule.first in activities
            and rule.second in activities
            and activities[rule.second].has_begun
        ):
            first, second = activities[rule.first], activities[rule.second]
            pairs = product(_as_run(schedule, first), _as_run(schedule, second))
            for one, other in [(first, second)] if rule.is_ordered else pairs:
                found += _link(rule, one, other, timeline)
    return list(dict.fromkeys([*found, *_overloads(schedule)]))


def _as_run(schedule: Schedule, activity: Activity) -> list[Activity]:
    """Its parts between pauses. Of work that waits, only the past is beyond the plan's reach."""
    entry, replan = activity.entry, schedule.under_way
    end = replan.now if replan and entry.resumes is not None else activity.end
    edges = [activity.start, *(at for pause in entry.pauses for at in pause), end]
    return [
        activity._replace(start=max(first, activity.start), end=min(last, end))
        for first, last in zip(edges[::2], edges[1::2], strict=True)
    ]


def _own_limits(plant: Plant, activity: Activity, timeline: Timeline) -> Iterator[str]:
    order, entry = activity.order, activity.entry
    if order.not_before is not None and activity.start < (
        limit := timeline.earliest(order.not_before)
    ):
        yield f"{activity.name} began {limit - activity.start} min before its Not before."
    if order.due is not None and activity.end > (limit := timeline.latest(order.due)):
        verb = "ended" if entry.state == "finished" else "will end"
        yield f"{activity.name} {verb} {activity.end - max(limit, 0)} min after it was due."
    if all(
        (m.profile, m.operators) != (entry.profile, entry.operators) for m in plant.modes(order)
    ):
        yield f"{activity.name} began with a crew that its work order no longer allows."


def _link(rule: Constraint, first: Activity, second: Activity, timeline: Timeline) -> Iterator[str]:
    wait = second.start - first.end
    if not rule.is_ordered:
        if first.has_begun and max(first.start, second.start) < min(first.end, second.end):
            yield f"{first.name} and {second.name} ran at the same time, which they must not."
    elif wait < 0 or (first.takes_time and not first.has_begun):
        yield f"{second.name} began before {first.name} had ended."
    elif wait < rule.least_gap:
        yield f"{second.name} began {wait} min after {first.name}, but must wait {rule.least_gap}."
    elif rule.type == "max lag" and wait > rule.lag:
        yield f"{second.name} began {wait} min after {first.name}; at most {rule.lag} are allowed."
    elif rule.type == "same day" and len({timeline.day_of_end(j.end) for j in (first, second)}) > 1:
        yield f"{second.name} does not end on the same day as {first.name}."


def _overloads(schedule: Schedule) -> Iterator[str]:
    begun = [part for activity in schedule.begun for part in _as_run(schedule, activity)]
    for name, peak in peaks(begun, schedule.area_demands).items():
        area = schedule.areas[name]
        if area.capacity is not None and peak.amount > area.capacity:
            held = f"held {peak.amount} ({peak.running})"
            yield f"Area {name} has room for {area.capacity} {area.counts}, but {held}."
    for name, closer, user in closure_clashes(begun):
        yield f"{user.name} used area {name} while {closer.name} closed it."
    highest = peaks(begun, lambda activity: activity.resources.items())
    for name, resource in schedule.plant.resource.items():
        if resource.type == "renewable":
            used = highest[name].amount if name in highest else 0
        else:
            used = sum(activity.resources.get(name, 0) for activity in schedule.begun)
        if resource.capacity is not None and used > resource.capacity:
            yield f"{name} has a capacity of {resource.capacity}, but begun work took {used}."
