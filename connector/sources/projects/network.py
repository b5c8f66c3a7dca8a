"""A project's links, as links between its work alone: past inactive tasks, and below summaries."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import product

from taktline.connector.sources.limits import MOST_ROWS, check
from taktline.connector.sources.projects.project import Link, Remarks, Task

_LINK_TASKS = "Link the tasks themselves."


def work_links(links: list[Link], work: list[Task], remarks: Remarks) -> list[Link]:
    """Each link once. Raises RefusalError if there are too many."""
    below: dict[Task, list[Task]] = defaultdict(list)
    for task in work:
        for each in task.lineage():
            below[each].append(task)
    found: dict[Link, None] = {}
    count = 0
    for link in _bridged(links, remarks):
        first, second = link.first, link.second
        label = f"{first.label} to {second.label}"
        if first is not second and (first in second.lineage() or second in first.lineage()):
            remarks.warn("Links between a summary task and its own tasks are left out", label)
            continue
        firsts, seconds = below[first], below[second]
        # A summary starts with any one of its tasks, and ends with any one: no link can say that.
        if link.events[0] == "start" and firsts[1:]:
            firsts = [min(firsts, key=lambda task: task.start or datetime.max)]
            message = "Links from a summary's start count from the task that now starts it"
            remarks.warn(message, label, _LINK_TASKS)
        if link.events[1] == "finish" and seconds[1:]:
            seconds = [max(reversed(seconds), key=lambda task: task.finish or datetime.min)]
            message = "Links to a summary's finish bind the task that now ends it"
            remarks.warn(message, label, _LINK_TASKS)
        if link.percent and first.is_summary:
            link = link._replace(lag=(first.duration or 0) * link.percent / 100, percent=0)
            remarks.warn("A lag in per cent of a summary is taken of its present length", label)
        count += len(firsts) * len(seconds)
        check(count, MOST_ROWS, "links, counting those of summary tasks for each task below")
        for one, other in product(firsts, seconds):
            found[link._replace(first=one, second=other)] = None
    return list(found)


def _bridged(links: list[Link], remarks: Remarks) -> Iterator[Link]:
    """The links between active tasks. A chain through inactive ones keeps its last link's lag."""
    onward: dict[Task, list[Link]] = defaultdict(list)
    for link in links:
        if not link.first.is_active:
            onward[link.first].append(link)
    steps = 0
    for link in (each for each in links if each.first.is_active):
        waiting, seen = [link], set()
        while waiting:
            last = waiting.pop()
            check(steps := steps + 1, MOST_ROWS, "links")
            if last is link and last.second.is_active:
                yield link
            elif last.second.is_active:
                label = f"{link.first.label} to {last.second.label}"
                remarks.warn("Links through inactive tasks still order their two ends", label)
                lag = last.lag + (last.first.duration or 0) * last.percent / 100
                events = link.events[0], last.events[1]
                yield last._replace(first=link.first, events=events, lag=lag, percent=0)
            elif last.second not in seen:
                seen.add(last.second)
                waiting += onward[last.second]
