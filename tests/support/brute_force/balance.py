"""Tiny random lines, and their best balance by trying every assignment.

Of the code that the solver uses, it relies only on the order of `Line.in_sequence`.
"""

import itertools
import random
from decimal import Decimal
from fractions import Fraction

from taktline.model.line import Line, Task


def random_line(seed):
    rng = random.Random(seed)
    names = [f"t{n}" for n in range(rng.randint(1, 5))]
    kind = rng.choice(["plain", "plain", "equipment", "models"])
    step = rng.choice([Decimal(1), Decimal("0.1")])
    rule_odds, placed = rng.choice([0, 0.15, 0.3]), rng.random() < 0.4
    tasks = []
    for number, name in enumerate(names):
        others = [other for other in names if other != name]
        times = {key: rng.randint(0, 7) * step for key in "AB" if rng.random() < 0.8}
        times = {} if kind == "plain" else times
        tasks.append(
            Task(
                name=name,
                time=None if times else rng.randint(0, 7) * step,
                times=times,
                predecessors=[each for each in names[:number] if rng.random() < 0.5],
                stations=rng.sample([1, 2, 3], rng.randint(1, 2))
                if rng.random() < rule_odds
                else (),
                together_with=[each for each in others if rng.random() < rule_odds / 4],
                apart_from=[each for each in others if rng.random() < rule_odds / 3],
                current_station=rng.randint(1, 3) if placed else None,
            )
        )
    rng.shuffle(tasks)
    cycle = rng.randint(12, 24) * step / 2 if rng.random() < 0.65 else None
    return Line(
        tasks=tasks,
        cycle_time=cycle,
        stations=rng.randint(1, 4) if cycle is None or rng.random() < 0.3 else None,
        shape=rng.choice(["straight", "u"]),
        mixed_models=rng.choice(["mean", "every"]),
        equipment={key: rng.randint(0, 5) * step for key in "AB"} if kind == "equipment" else {},
        models={key: rng.randint(1, 3) for key in "AB"} if kind == "models" else {},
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
        options = [
            option for option in (here, 99 - here)[: 1 + (line.shape == "u")] if option >= ready
        ]
        if (
            not options
            or any(at[name] != here for name in task.together_with)
            or any(at[name] == here for name in task.apart_from)
        ):
            return False
        step[task.name] = options[0]
    return True


def _price(line, tasks):
    """A station's least cost or, without a cycle time, its least load."""

    def total(key):
        return Fraction(sum(t.times.get(key, 0) if t.times else t.time for t in tasks))

    if line.equipment:
        options = [
            (total(key), Fraction(cost))
            for key, cost in line.equipment.items()
            if all(key in t.times or not t.times for t in tasks)
        ]
    elif line.models and line.mixed_models == "every":
        options = [(max(map(total, line.models)), 1)]
    elif line.models:
        weighted = sum(total(key) * Fraction(share) for key, share in line.models.items())
        options = [(weighted / Fraction(sum(line.models.values())), 1)]
    else:
        options = [(total(None), 1)]
    if line.cycle_time is None:
        return min((load for load, _ in options), default=None)
    return min((cost for load, cost in options if load <= Fraction(line.cycle_time)), default=None)
