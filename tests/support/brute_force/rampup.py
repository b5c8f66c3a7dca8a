"""Tiny random lines with learning, and their fronts by exhaustive search.

It tries every allocation, task order and sequence of cycle times. Of the code that the solver and
the verifier use, it relies only on `Line.time_after` and `Line.resolution`.
"""

import itertools
import random
from decimal import Decimal
from functools import cache

from taktline.model.line import Line, Task
from tests.support.brute_force.layout import has_room


def random_line(seed, most_tasks=4):
    rng = random.Random(seed)
    step = Decimal(rng.choice(["1", "1", "0.1"]))
    resources = {name: rng.randint(1, 3) for name in "RS"[: rng.choice([0, 1, 2, 2])]}

    def curve():
        if (kind := rng.random()) < 0.15:
            return {"time": rng.choice([0, 0, 2]) * step}
        if kind < 0.4:
            steady, rate = rng.randint(0, 2), rng.choice(["0.5", "0.7", "1"])
            first = steady + rng.randint(1, 4)
            return {"time": steady * step, "first_time": first * step, "learning_rate": rate}
        times = sorted((rng.randint(0, 6) for _ in range(rng.randint(2, 4))), reverse=True)
        return {"times_by_repetition": [time * step for time in times]}

    tasks = [
        Task(
            name=f"t{number}",
            predecessors=[f"t{earlier}" for earlier in range(number) if rng.random() < 0.3],
            resources={
                name: rng.choice([1, rng.randint(0, capacity)]) + (rng.random() < 0.02)
                for name, capacity in resources.items()
                if rng.random() < 0.6
            },
            zones=[zone for zone, odds in (("Y", 0.3), ("Z", 0.6)) if rng.random() < odds],
            closes=[zone for zone in "YZ" if rng.random() < 0.15],
            **curve(),
        )
        for number in range(rng.randint(most_tasks - 1, most_tasks))
    ]
    rng.shuffle(tasks)
    stations = rng.choice([1, 2, 2, 2, 3])
    target = rng.choice(["0.5", "1", "2", "2.5", "3", "4", "5", "9"])
    longest = Decimal(target) + rng.choice([0, 2, Decimal("4.5"), 6])
    return Line(
        tasks=tasks,
        resources=resources,
        zones={"Z": 2},
        stations=stations,
        periods=stations + rng.choice([0, 1, 2, 3, 3]),
        target_cycle_time=Decimal(target) * step,
        max_cycle_time=longest * step if rng.random() < 0.3 else None,
    )


def front(line):
    """Pairs of adjustments and ramp-up time; none if the line is impossible."""
    found = {pair for needs in period_needs(line) for pair in cycle_plans(line, needs)}
    points = []
    for changes, time in sorted(found):
        if not points or time < points[-1][1]:
            points.append((changes, time))
    return points


def cycle_plans(line, needs):
    """The adjustments and ramp-up time of each run of cycle times that meets these needs."""
    target, fill = line.target_cycle_time, line.stations
    values = {max(need, target) for need in needs}
    allowed = sorted((v for v in values if v <= (line.max_cycle_time or v)), reverse=True)
    for first, *later in itertools.combinations_with_replacement(allowed, len(needs) - fill + 1):
        cycles = [first] * fill + later
        if all(cycle >= need for cycle, need in zip(cycles, needs, strict=True)):
            yield len(set(cycles)) - 1, first * fill + sum(c for c in later if c > target)


@cache
def _splits(capacity, stations):
    every = itertools.product(range(capacity + 1), repeat=stations)
    return [split for split in every if sum(split) == capacity]


def period_needs(line):
    """For every way to give tasks and resources to stations, each period's shortest cycle."""
    shortest = cache(lambda *case: _shortest(line, *case))
    stations, found = range(line.stations), set()
    for places in itertools.product(stations, repeat=len(line.tasks)):
        at = dict(zip(line.task, places, strict=True))
        if any(at[earlier] > at[t.name] for t in line.tasks for earlier in t.predecessors):
            continue
        groups = [tuple(name for name in at if at[name] == station) for station in stations]
        for splits in itertools.product(
            *(_splits(n, len(groups)) for n in line.resources.values())
        ):
            amounts = [tuple(split[station] for split in splits) for station in stations]
            lengths = [
                [shortest(groups[w], amounts[w], period - w) for w in stations if w <= period]
                for period in range(line.periods)
            ]
            if not any(None in each for each in lengths):
                found.add(tuple(map(max, lengths)))
    return found


def _shortest(line, names, amounts, repetitions):
    """One station's least time, or None. Some order, each task as early as it fits, gives it."""
    amount = dict(zip(line.resources, amounts, strict=True))
    ticks = {n: int(line.time_after(line.task[n], repetitions) / line.resolution) for n in names}
    if any(ticks[n] and k > amount[r] for n in names for r, k in line.task[n].resources.items()):
        return None

    def fits(task, placed, moment):
        running = [task, *(line.task[name] for name, span in placed.items() if moment in span)]
        return has_room(line, task, placed, moment) and all(
            sum(each.resources.get(name, 0) for each in running) <= amount[name] for name in amount
        )

    def ends(placed):
        if len(placed) == len(names):
            yield max((span.stop for span in placed.values()), default=0)
        for name in (name for name in names if name not in placed):
            task = line.task[name]
            if all(each in placed or each not in names for each in task.predecessors):
                start = max((placed[e].stop for e in task.predecessors if e in names), default=0)
                while not all(fits(task, placed, start + tick) for tick in range(ticks[name])):
                    start += 1
                yield from ends(placed | {name: range(start, start + ticks[name])})

    return min(ends({})) * line.resolution
