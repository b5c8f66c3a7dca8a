"""Tiny random lines, and their best balance by trying every assignment. Shares no solver code."""

import itertools
import random
from decimal import Decimal
from fractions import Fraction

from taktline.model.line import Line, Task


def random_line(seed):
    dice = random.Random(seed)
    names = [f"t{n}" for n in range(dice.randint(1, 5))]
    kind = dice.choice(["plain", "plain", "equipment", "models"])
    step = dice.choice([Decimal(1), Decimal("0.1")])
    ruled, placed = dice.choice([0, 0.15, 0.3]), dice.random() < 0.4
    tasks = []
    for number, name in enumerate(names):
        others = [other for other in names if other != name]
        times = {key: dice.randint(0, 7) * step for key in "AB" if dice.random() < 0.8}
        times = {} if kind == "plain" else times
        tasks.append(
            Task(
                name=name,
                time=None if times else dice.randint(0, 7) * step,
                times=times,
                predecessors=[each for each in names[:number] if dice.random() < 0.5],
                stations=dice.sample([1, 2, 3], dice.randint(1, 2))
                if dice.random() < ruled
                else (),
                together_with=[each for each in others if dice.random() < ruled / 4],
                apart_from=[each for each in others if dice.random() < ruled / 3],
                current_station=dice.randint(1, 3) if placed else None,
            )
        )
    dice.shuffle(tasks)
    cycle = dice.randint(12, 24) * step / 2 if dice.random() < 0.65 else None
    return Line(
        tasks=tasks,
        cycle_time=cycle,
        stations=dice.randint(1, 4) if cycle is None or dice.random() < 0.3 else None,
        shape=dice.choice(["straight", "u"]),
        mixed_models=dice.choice(["mean", "every"]),
        equipment={key: dice.randint(0, 5) * step for key in "AB"} if kind == "equipment" else {},
        models={key: dice.randint(1, 3) for key in "AB"} if kind == "models" else {},
    )


def best_balance(line):
    """The objective and the fewest tasks moved for it, or None if there is no balance."""
    tasks = line.in_sequence
    last_named = max(max((*t.stations, t.current_station or 0)) for t in tasks)
    most = line.stations or max(last_named, 1) + len(tasks) - 1
    prices, found = {}, []
    for places in itertools.product(*(t.stations or range(1, most + 1) for t in tasks)):
        at = {task.name: place for task, place in zip(tasks, places, strict=True)}
        if max(places) > most or not _keeps_rules(line, at):
            continue
        held = [tuple(n for n in at if at[n] == place) for place in range(1, max(places) + 1)]
        for names in held:
            if names not in prices:
                prices[names] = _price(line, [line.task[name] for name in names])
        each = [prices[names] for names in held]
        if all(price is not None for price in each):
            moved = sum(t.current_station not in (None, at[t.name]) for t in tasks)
            found.append((sum(each) if line.cycle_time else max(each), moved))
    return min(((Fraction(value), moved) for value, moved in found), default=None)


def _keeps_rules(line, at):
    step = {}  # Along the product's route; the way back counts down from a far turning point.
    for task in line.in_sequence:
        here = at[task.name]
        ready = max((step[name] for name in task.predecessors), default=0)
        ways = [way for way in (here, 99 - here)[: 1 + (line.shape == "u")] if way >= ready]
        if (
            not ways
            or any(at[name] != here for name in task.together_with)
            or any(at[name] == here for name in task.apart_from)
        ):
            return False
        step[task.name] = ways[0]
    return True


def _price(line, tasks):
    """A station's least cost or, without a cycle time, its least load."""

    def total(key):
        return Fraction(sum(t.times.get(key, 0) if t.times else t.time for t in tasks))

    if line.equipment:
        ways = [
            (total(key), Fraction(cost))
            for key, cost in line.equipment.items()
            if all(key in t.times or not t.times for t in tasks)
        ]
    elif line.models and line.mixed_models == "every":
        ways = [(max(map(total, line.models)), 1)]
    elif line.models:
        weighted = sum(total(key) * Fraction(share) for key, share in line.models.items())
        ways = [(weighted / Fraction(sum(line.models.values())), 1)]
    else:
        ways = [(total(None), 1)]
    if line.cycle_time is None:
        return min((load for load, _ in ways), default=None)
    return min((cost for load, cost in ways if load <= Fraction(line.cycle_time)), default=None)
