"""Tiny random lines, and their best layouts by trying every start of every task, tick by tick.

Of the code that the solver uses, it relies only on `Line.in_sequence` and `Line.resolution`.
"""

import itertools
import random
from decimal import Decimal

from taktline.model.line import Line, Task

LAYOUTS = [(1,), (2,), (1, 1), (2, 1), (1, 2), (3,), (1, 1, 1)]


def random_line(seed, most_tasks=5):
    rng = random.Random(seed)
    step = Decimal(rng.choice(["1", "1", "0.1"]))
    resources = {name: rng.randint(1, 4) for name in "RS"[: rng.choice([0, 1, 2, 2, 2])]}
    tasks = [
        Task(
            name=f"t{number}",
            time=rng.choice([0, 1, 2, 2, 3, 3, 4, 5]) * step,
            predecessors=[f"t{earlier}" for earlier in range(number) if rng.random() < 0.3],
            resources={
                name: rng.choice([1, rng.randint(0, capacity)]) + (rng.random() < 0.03)
                for name, capacity in resources.items()
                if rng.random() < 0.7
            },
            zones=[zone for zone in "YZ" if rng.random() < 0.4],
            closes=[zone for zone in "YZ" if rng.random() < 0.15],
        )
        for number in range(rng.randint(2, most_tasks))
    ]
    rng.shuffle(tasks)
    costs = {
        name: rng.choice(["0", "0.35", "2.5", "3"]) for name in resources if rng.random() < 0.7
    }
    return Line(tasks=tasks, resources=resources, resource_costs=costs, zones={"Z": 2})


def random_target(line, seed):
    """Near what two workstations need; one in three lies between two steps of the resolution."""
    rng = random.Random(seed)
    return (rng.randint(1, 6) + rng.choice([0, 0, Decimal("0.5")])) * line.resolution


def shortest_cycle(line, layout):
    """None if no cycle fits."""
    if any(n > line.resources[r] for t in line.tasks for r, n in t.resources.items() if t.time):
        return None
    cycles = (ticks * line.resolution for ticks in itertools.count(1))
    return next(cycle for cycle in cycles if fits(line, layout, cycle))


def fits(line, layout, cycle):
    """Whether the line's own resources keep exactly this cycle."""

    def allowed(peaks):
        return all(peaks[name] <= capacity for name, capacity in line.resources.items())

    return next(_schedules(line, layout, cycle, allowed), None) is not None


def least_cost(line, layout, cycle):
    """None if no capacities keep this cycle."""
    found = []

    def cost(peaks):
        return sum(line.resource_costs.get(name, 1) * peak for name, peak in peaks.items())

    def cheaper(peaks):
        return not found or cost(peaks) < found[-1]

    for peaks in _schedules(line, layout, cycle, cheaper):
        found.append(cost(peaks))
    return min(found, default=None)


def _schedules(line, layout, cycle, allowed):
    """The resource peaks of every schedule, as long as `allowed` accepts them."""
    tick = line.resolution if cycle % line.resolution == 0 else line.resolution / 2
    period = int(cycle / tick)
    stages = list(itertools.pairwise(itertools.accumulate((0, *(w * period for w in layout)))))

    def extend(placed, use):
        peaks = {name: max(amounts) for name, amounts in use.items()}
        if not allowed(peaks):
            return
        if len(placed) == len(line.tasks):
            yield peaks
            return
        task = line.in_sequence[len(placed)]
        length = int(task.time / tick)
        ready = max((placed[name].stop for name in task.predecessors), default=0)
        starts = [s for a, b in stages for s in range(max(ready, a), b - length + 1)]
        # A milestone is in nobody's way, so its first start is as good as any.
        for start in starts if length else starts[:1]:
            span = range(start, start + length)
            if all(has_room(line, task, placed, moment) for moment in span):
                more = {name: list(amounts) for name, amounts in use.items()}
                for moment, (name, amount) in itertools.product(span, task.resources.items()):
                    more[name][moment % period] += amount
                yield from extend(placed | {task.name: span}, more)

    if max(task.time for task in line.tasks) > max(layout) * cycle:
        return iter(())
    return extend({}, {name: [0] * period for name in line.resources})


def has_room(line, task, placed, moment):
    others = [line.task[name] for name, span in placed.items() if moment in span]
    return all(
        sum(zone in other.zones for other in others) < line.zones.get(zone, 1)
        for zone in task.zones
    ) and not any(
        set(task.zones) & set(other.closes) or set(task.closes) & set(other.zones)
        for other in others
    )
