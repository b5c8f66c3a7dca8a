"""Tiny random stations with every kind of link and clock time, in whole hours and short days."""

import random
from datetime import date, datetime, time
from itertools import combinations

from taktline.model.calendar import Holiday, Shift
from taktline.model.plant import Plant
from taktline.model.tables import Constraint, Resource, Station, WorkOrder
from tests.support.brute_force.clock import HOUR, Hours

# Fridays: a plain one, and those before the clocks go forward and back.
FRIDAYS = (date(2027, 1, 8), date(2027, 3, 26), date(2027, 10, 29))
SHIFTS = (
    Shift(name="Day", start=time(8), end=time(12)),
    Shift(name="Day", start=time(8), end=time(11)),
    Shift(name="Day", start=time(8), end=time(13), breaks=[(time(10), time(11))]),
    Shift(name="Early", start=time(0), end=time(4), days=range(7)),  # The clocks change within it.
)
# Near the lengths of a night and of a weekend, where an hour more or less tells.
CLOCK_HOURS = (1, 2, 3, 5, 19, 20, 21, 22, 24, 44, 47, 67, 68, 69, 70)
TYPES = ("start-start", "finish-finish", "start-finish", "max lag", "same day", "non-parallel")


def linked_station(seed, **station):
    """Three to five work orders, each listed after its predecessors."""
    rng = random.Random(seed)
    friday = rng.choice(FRIDAYS)
    plant = Plant(
        stations=[Station(name="S", cycle_time=HOUR * rng.randint(6, 10), start=friday, **station)],
        shifts=[rng.choice(SHIFTS)],
        holidays=[Holiday(day=date.fromordinal(friday.toordinal() + 3))] * (rng.random() < 0.15),
        resources=[Resource(name="Oven", capacity=rng.choice([1, 1, 2]))],
        timezone="Europe/Berlin",
    )
    orders = [_order(rng, plant, name) for name in "ABCDE"[: rng.randint(3, 5)]]
    rules = [
        _rule(rng, first, second)
        for first, second in combinations(orders, 2)
        for chance in (1.8 / len(orders), 0.05)
        if rng.random() < chance
    ]
    return plant.replace(work_orders=orders, constraints=rules)


def linked_line(seed):
    """Such a station, with a shorter one after it and its work spread over both."""
    plant, rng = linked_station(seed), random.Random(seed)
    first = plant.stations[0].model_copy(update={"cycle_time": HOUR * rng.randint(4, 7)})
    second = first.model_copy(update={"name": "T", "cycle_time": HOUR * rng.randint(3, 6)})
    choices = [("S", "T")] * 4 + [("S",), ("T",)]
    orders = [o.model_copy(update={"stations": rng.choice(choices)}) for o in plant.work_orders]
    return plant.replace(stations=[first, second], work_orders=orders)


def _order(rng, plant, name):
    kind, crew = rng.random(), rng.choice([1, 1, 2])
    if kind < 0.28:
        hours = rng.choice(CLOCK_HOURS)
        fields = {"clock": "elapsed", "duration": HOUR * hours, "min_operators": 0}
        fields |= {"max_operators": 0, "uninterrupted": hours < 4 and rng.random() < 0.2}
    elif kind < 0.36:
        fields = {"duration": 0}
    elif kind < 0.6:
        fields = {"workload": HOUR * rng.choice([2, 4]), "max_operators": 2}
    else:
        fields = {
            "duration": HOUR * rng.randint(1, 3),
            "min_operators": crew,
            "max_operators": crew,
        }
    if kind >= 0.36:
        fields["uninterrupted"] = rng.random() < 0.25
    if rng.random() < 0.25:
        fields["resources"] = {"Oven": 1}
    for limit, first, last in (("not_before", 0, 5), ("due", 3, 9), ("fixed_start", 0, 6)):
        if rng.random() < 0.08:
            fields[limit] = _limit(rng, plant, rng.randint(first, last))
    return WorkOrder(name=name, stations=["S"], **fields)


def _limit(rng, plant, hour):
    """A working hour as minutes, a date or a moment; or a moment that may be after hours."""
    hours = Hours(plant, plant.stations[0])
    moments = [60 * (hours.starts[hour] + HOUR * later) for later in (0, 0, rng.choice([1, 6]))]
    dated = [datetime.fromtimestamp(each, plant.zone) for each in moments]
    return rng.choice([HOUR * hour, hours.days[hour], *dated])


def _rule(rng, first, second):
    kind, fields = rng.choice([*TYPES, "start-start", *["precedence"] * 4]), {}
    is_plain = kind not in ("max lag", "same day", "non-parallel")
    if kind != "non-parallel" and rng.random() < (0.6 if kind == "max lag" else 0.25):
        hours = rng.choice([*CLOCK_HOURS, 0, 1, *[-1, -2, -21] * is_plain])
        fields = {"clock": "elapsed", "lag": HOUR * (hours % 3 if kind == "same day" else hours)}
    elif kind != "non-parallel":
        fields = {"lag": HOUR * rng.choice([0, 0, 0, 1, 2, *[-1, -2] * is_plain])}
    if is_plain and rng.random() < 0.15:
        halves = [-50, 50] if first.workload == 4 * HOUR else []
        fields |= {"lag": 0, "percent": rng.choice([-100, 100, *halves, *halves])}
    return Constraint(type=kind, first=first.name, second=second.name, **fields)
