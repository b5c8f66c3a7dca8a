"""The verifier's rules on elapsed work outside working time, which working minutes cannot show."""

from collections.abc import Iterator

from taktline.model.verify.station.activity import Activity, peaks, true_minutes
from taktline.model.verify.station.limits import closure_clashes
from taktline.model.verify.station.schedule import Schedule


def clashes(schedule: Schedule) -> Iterator[str]:
    """Elapsed work that is still to begin clashes with no other elapsed work on the clock."""
    return clock_clashes(schedule, schedule.unfinished, planned_only=True)


def clock_clashes(
    schedule: Schedule, activities: list[Activity], planned_only: bool = False
) -> Iterator[str]:
    """Each area, resource and non-parallel rule that the elapsed ones among these overtax."""
    work = {each.name: each.on_the_clock for each in activities if each.is_elapsed}
    if not work:
        return
    for name, peak in peaks(work.values(), schedule.area_demands, planned_only).items():
        if (room := schedule.areas[name].capacity) is not None and peak.amount > room:
            yield f"Area {name} has room for {room}, but holds {peak.running} at once."
    for name, peak in peaks(work.values(), lambda a: a.resources.items(), planned_only).items():
        resource = schedule.plant.resource[name]
        limit = resource.capacity if resource.type == "renewable" else None
        if limit is not None and peak.amount > limit:
            yield f"{name} has a capacity of {limit}, but is needed by {peak.running} at once."
    for name, closer, user in closure_clashes(list(work.values())):
        if not (planned_only and closer.is_fixed and user.is_fixed):
            yield f"{user.name} is in area {name} while {closer.name} closes it."
    for rule in schedule.plant.constraints:
        if not rule.is_ordered and rule.first in work and rule.second in work:
            one, other = work[rule.first], work[rule.second]
            overlap = max(one.start, other.start) < min(one.end, other.end)
            if overlap and not (planned_only and one.is_fixed and other.is_fixed):
                yield f"{one.name} and {other.name} run at the same time, which they must not."


def now(schedule: Schedule) -> Iterator[str]:
    """The time of planning divides elapsed work by the clock, and none of it ever pauses."""
    for activity in (each for each in schedule.activities if each.is_elapsed):
        entry = activity.entry
        if entry.resumes is not None or entry.pauses:
            yield f"{activity.name} runs by the clock, so it cannot stand still."
        if schedule.under_way and schedule.as_of:
            start = true_minutes(schedule.as_of, entry.starts_at)
            end = true_minutes(schedule.as_of, entry.ends_at)
            fits = {"planned": start >= 0, "started": start <= 0 <= end, "finished": end <= 0}
            if not fits[entry.state]:
                runs = f"from {entry.starts_at.isoformat(' ')} to {entry.ends_at.isoformat(' ')}"
                when = schedule.as_of.isoformat(" ")
                yield f"{activity.name} runs {runs}, so it cannot be {entry.state} at {when}."
