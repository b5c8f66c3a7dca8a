"""The rules among timed tasks on one product, for the verifiers of layouts and ramp-ups.

A task may start at the moment another ends. One that takes no time clashes with nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from taktline.model.line import Line, Task
from taktline.model.wording import listed

Breach = tuple[str, str]  # Rule and message.


class Timed(NamedTuple):
    """A task with its times, on a clock that all tasks checked together share."""

    task: Task
    start: Decimal
    end: Decimal


class Peak(NamedTuple):
    """The highest use of something, the first time it is reached, and the tasks running then."""

    amount: int
    time: Decimal
    tasks: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.amount} at {self.time:f} ({listed(self.tasks)})"


def breaches(line: Line, tasks: Sequence[Timed]) -> list[Breach]:
    """Those of precedence, zone capacities and closed zones."""
    return [*precedence(tasks), *zone_capacities(line, tasks), *closed_zones(tasks)]


def precedence(tasks: Sequence[Timed]) -> Iterator[Breach]:
    """Predecessors that are not among these tasks are passed over."""
    ends = {each.task.name: each.end for each in tasks}
    for task, start, _ in tasks:
        for earlier in dict.fromkeys(task.predecessors):
            if earlier in ends and start < ends[earlier]:
                yield (
                    "precedence",
                    f"Task {task.name} starts at {start:f}, before its predecessor {earlier} "
                    f"ends at {ends[earlier]:f}.",
                )


def zone_capacities(line: Line, tasks: Sequence[Timed]) -> Iterator[Breach]:
    """Each task takes one place in each of its zones."""
    for zone, inside in _by_zone(tasks, lambda task: task.zones).items():
        most, capacity = peak(inside, lambda _: 1), line.zones.get(zone, 1)
        if most.amount > capacity:
            yield "zones", f"Zone {zone} has room for {capacity}, but holds {most}."


def closed_zones(tasks: Sequence[Timed]) -> Iterator[Breach]:
    """While a task runs, no other may use a zone that it closes."""
    inside = _by_zone(tasks, lambda task: task.zones)
    for zone, closers in _by_zone(tasks, lambda task: task.closes).items():
        for closer in closers:
            if names := [
                each.task.name
                for each in inside.get(zone, ())
                if each is not closer and each.start < closer.end and closer.start < each.end
            ]:
                yield (
                    "closed zones",
                    f"Task {closer.task.name} closes zone {zone} from {closer.start:f} to "
                    f"{closer.end:f}, while it is used by {listed(names)}.",
                )


def resource_peak(tasks: Iterable[Timed], resource: str) -> Peak:
    """The most of a resource that these tasks use at once."""
    return peak(tasks, lambda task: task.resources.get(resource, 0))


def peak(tasks: Iterable[Timed], amount: Callable[[Task], int]) -> Peak:
    """The highest sum of `amount` over tasks that run at once."""
    users = [each for each in tasks if each.end > each.start and amount(each.task)]
    changes = [(each.start, amount(each.task)) for each in users]
    changes += [(each.end, -amount(each.task)) for each in users]
    level, highest, when = 0, 0, Decimal(0)
    for time, change in sorted(changes):
        level += change
        if level > highest:
            highest, when = level, time
    return Peak(highest, when, tuple(e.task.name for e in users if e.start <= when < e.end))


def _by_zone(
    tasks: Iterable[Timed], zones: Callable[[Task], Iterable[str]]
) -> dict[str, list[Timed]]:
    groups = defaultdict(list)
    for each in tasks:
        if each.end > each.start:
            for zone in dict.fromkeys(zones(each.task)):
                groups[zone].append(each)
    return groups
