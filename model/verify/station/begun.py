"""Rules broken by work that has begun. They are warnings, as no plan can undo them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.tables import Constraint
from taktline.model.verify.station import windows
from taktline.model.verify.station.activity import Activity, peaks
from taktline.model.verify.station.elapsed import clock_clashes
from taktline.model.verify.station.limits import closure_clashes, outages
from taktline.model.verify.station.links import Link
from taktline.model.verify.station.schedule import Schedule


def breaches_by_begun_work(plant: Plant, plan: StationPlan) -> list[str]:
    """One sentence for each. A time other than the standard is a slip, and is not among them."""
    schedule = replace(Schedule.of(plant, plan), timeline=plant.timeline(plan.station))
    activities = {activity.name: activity for activity in schedule.activities}
    found = [text for activity in schedule.begun for text in _own_limits(schedule, activity)]
    for rule in plant.constraints:
        if (
            rule.first in activities
            and rule.second in activities
            and activities[rule.second].has_begun
        ):
            first, second = activities[rule.first], activities[rule.second]
            found += (_link if rule.is_ordered else _overlap)(schedule, rule, first, second)
    return list(dict.fromkeys([*found, *_overloads(schedule), *_after_hours(schedule)]))


def _as_run(schedule: Schedule, activity: Activity) -> list[Activity]:
    """Its parts between pauses. Of work that waits, only the past is beyond the plan's reach."""
    entry, replan = activity.entry, schedule.under_way
    end = replan.now if replan and entry.resumes is not None else activity.end
    edges = [activity.start, *(at for pause in entry.pauses for at in pause), end]
    return [
        activity._replace(start=max(first, activity.start), end=min(last, end))
        for first, last in zip(edges[::2], edges[1::2], strict=True)
    ]


def _own_limits(schedule: Schedule, activity: Activity) -> Iterator[str]:
    name, entry = activity.name, activity.entry
    if early := windows.too_early_by(schedule, activity):
        yield f"{name} began {early} min before its Not before."
    if (late := windows.overdue_by(schedule, activity)) is not None:
        yield f"{name} {_ended(activity)} {late} min after it was due."
    if off := windows.off_fixed_start_by(schedule, activity):
        yield f"{name} began {abs(off)} min {'before' if off < 0 else 'after'} its Fixed start."
    if windows.is_left_overnight(schedule, activity):
        yield f"{name} is Uninterrupted, but {_ended(activity)} after the working day it began on."
    modes = schedule.plant.modes(activity.order)
    if all((m.profile, m.operators) != (entry.profile, entry.operators) for m in modes):
        yield f"{name} began with a crew that its work order no longer allows."
    if activity.is_elapsed and entry.state == "started" and schedule.under_way:
        for what, _ in outages(schedule, activity._replace(start=schedule.under_way.now)):
            yield f"{name} cannot pause, so it uses {what} while that is out."


def _ended(activity: Activity) -> str:
    return "ended" if activity.entry.state == "finished" else "will end"


def _overlap(
    schedule: Schedule, rule: Constraint, first: Activity, second: Activity
) -> Iterator[str]:
    for one, other in product(_as_run(schedule, first), _as_run(schedule, second)):
        if first.has_begun and max(one.start, other.start) < min(one.end, other.end):
            yield f"{rule.first} and {rule.second} ran at the same time, which they must not."


def _link(schedule: Schedule, rule: Constraint, first: Activity, second: Activity) -> Iterator[str]:
    link = Link.of(schedule, rule, first, second)
    day = schedule.timeline.day_of_end if schedule.timeline else None
    did = f"{second.name} {'began' if link.target == 'start' else _ended(second)}"
    of_start = link.source == "start"
    when = f"{link.span_text(link.wait)} {'the start of ' if of_start else ''}{first.name}"
    if link.wait < 0 <= link.min_lag:
        yield f"{did} before {first.name} had {'begun' if of_start else 'ended'}."
    elif link.wait < link.min_lag < 0:
        event = f"the {'start' if of_start else 'end'} of {first.name}"
        yield f"{did} {link.span_text(link.wait)} {event}; at most {-link.min_lag} are allowed."
    elif link.is_too_soon:
        yield f"{did} {when}, but must wait {link.min_lag}."
    elif link.is_too_late:
        yield f"{did} {when}; at most {link.max_lag} are allowed."
    elif rule.type == "same day" and day and day(first.end) != day(second.end):
        yield f"{second.name} does not end on the same day as {first.name}."


def _after_hours(schedule: Schedule) -> Iterator[str]:
    """A clash of elapsed work in working time is told already, so such pairs are left out."""
    work = [each for each in schedule.begun if each.is_elapsed]
    for one, other in combinations(work, 2):
        if max(one.start, other.start) >= min(one.end, other.end):
            a, b = one.on_the_clock, other.on_the_clock
            if max(a.start, b.start) < min(a.end, b.end):
                yield from clock_clashes(schedule, [one, other])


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
