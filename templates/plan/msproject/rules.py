"""A plant's rules as links between tasks or, where MS Project has no such rule, as notes."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from taktline.model.calendar import clock_minutes
from taktline.model.plant import Plant
from taktline.model.results.plan import StationPlan
from taktline.model.tables import Constraint
from taktline.templates.plan import progress, wording
from taktline.templates.plan.msproject.calendars import MINUTE
from taktline.templates.plan.msproject.elements import add, length_format, one_line
from taktline.templates.plan.msproject.tasks import Task
from taktline.templates.text.wording import datetime_text, duration_text

_LINK_TYPES = {
    ("finish", "finish"): 0,
    ("finish", "start"): 1,
    ("start", "finish"): 2,
    ("start", "start"): 3,
}
_PERCENT = 19


def add_rules(plant: Plant, station: StationPlan, tasks: Mapping[str, Task]) -> None:
    """Give a station's tasks, which are by work order, their links and notes."""
    for task in tasks.values():
        task.notes += _own_notes(plant, station, task)
    # A pair has one link at most, so those that are only implied by a further rule come last.
    for rule in sorted(dict.fromkeys(plant.constraints), key=lambda each: each.needs_one_station):
        first, second = tasks.get(rule.first), tasks.get(rule.second)
        if first and second and not rule.is_ordered:
            first.notes.append(f"Not at the same time as {rule.second}.")
            second.notes.append(f"Not at the same time as {rule.first}.")
        elif first and second:
            _link(plant, rule, first, second)
        elif second and rule.is_ordered:
            # Another station works on another product meanwhile, so a link would move dates.
            second.notes.append(f"Follows {rule.first}, which is not in this station's plan.")


def write_links(element: Element, task: Task) -> None:
    """Add the links that lead to a task."""
    for uid, link in task.links.items():
        unit = length_format(link.lag, link.clock == "elapsed")
        add(
            element,
            "PredecessorLink",
            PredecessorUID=uid,
            Type=_LINK_TYPES[link.events],
            CrossProject=0,
            LinkLag=int(link.percent) or 10 * link.lag,  # Tenths of a minute.
            LagFormat=_PERCENT if link.percent else unit,
        )


def _link(plant: Plant, rule: Constraint, first: Task, second: Task) -> None:
    link = plant.in_minutes(rule)
    if rule.type == "max lag":
        link = link.model_copy(update={"lag": 0, "clock": "working"})
    elif link.percent and (link.lag or link.percent % 1):  # MS Project has whole percentages only.
        lag = link.lag_after(first.entry.end - first.entry.start)
        link = link.model_copy(update={"lag": lag, "percent": 0})
    is_further = first.uid in second.links
    if is_further or rule.needs_one_station or link.percent != rule.percent:
        second.notes.append(f"Link from {rule.first}: {wording.link_text(rule) or 'no lag'}.")
    if not is_further:
        second.links[first.uid] = link
        second.is_pushed |= _could_push(link, first, second)


def _could_push(link: Constraint, first: Task, second: Task) -> bool:
    """Whether the link might not hold without time zones, or by another order of rounding."""
    since = first.start if link.events[0] == "start" else first.finish
    until = second.start if link.events[1] == "start" else second.finish
    lag = link.lag_after(first.duration)
    if link.events[1] == "finish" and (second.is_elapsed or link.clock == "elapsed"):
        return True  # Counting back from a finish by two clocks depends on which comes first.
    if link.clock == "elapsed" or not lag:
        return until < since + lag * MINUTE
    return second.calendar.minutes(since, until) < lag


def _own_notes(plant: Plant, station: StationPlan, task: Task) -> Iterator[str]:
    order, entry = task.order, task.entry
    if one_line(order.designation) != order.designation:
        yield order.designation
    if entry.travelled_from:
        yield f"Travelled from {entry.travelled_from}."
    if areas := wording.areas_text(plant, station, entry):
        yield f"Areas: {areas}."
    if order.closes and not entry.travelled_from:
        yield f"Closes: {', '.join(order.closes)}."
    used = order.resources if entry.resources is None else entry.resources
    if needs := "; ".join(f"{name}: {amount}" for name, amount in used.items() if amount):
        yield f"Resources: {needs}."
    if order.uninterrupted:
        yield "Uninterrupted: starts and ends on one working day."
    for start, end in progress.pauses(station, entry):
        timeline = plant.timeline(station.station)
        since, until = datetime_text(timeline.end_at(start)), datetime_text(timeline.start_at(end))
        yield f"Stands still from {since} to {until}, which its duration includes."
    minutes = entry.end - entry.start
    if task.is_elapsed:
        minutes = clock_minutes(entry.starts_at, entry.ends_at)
    if abs(minutes - task.duration) > (task.now is not None):  # Reports may have seconds.
        has_change = entry.starts_at.utcoffset() != entry.ends_at.utcoffset()
        cause = "the clocks change meanwhile" if has_change else "the calendar here differs"
        yield f"Takes {duration_text(minutes)}. Its duration is set to keep its dates, as {cause}."
