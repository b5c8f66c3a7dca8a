"""Tiny seeded stations that draw on every rule, for comparing a solver with brute force.

A schedule is drawn first and the rules are fitted round it, often with nothing to spare. One
station in three then has rules drawn tighter, which makes many of those infeasible.
"""

import random
from datetime import date, datetime, time
from itertools import combinations

from taktline.model.calendar import Holiday, Shift
from taktline.model.plant import Plant
from taktline.model.tables import Area, Constraint, Mode, Profile, Resource, Station, WorkOrder

STATION = "S"
START = date(2027, 1, 7)  # A Thursday, so that most cycles cross a weekend.
AREAS = ("Bay", "Press")


def random_station(seed):
    """A plant of one station and three to five work orders."""
    return station_and_schedule(seed)[0]


def station_and_schedule(seed):
    """The plant, and the schedule it was built round: (start, mode) by work order."""
    rng = random.Random(seed)
    cycle = rng.randint(6, 12)
    profiles = _profiles(rng)
    names = [each.name for each in profiles]
    plant = Plant(
        stations=[Station(name=STATION, cycle_time=cycle, start=START)],
        work_orders=[_work_order(rng, f"W{n}", names) for n in range(rng.randint(3, 5))],
        profiles=profiles,
        areas=[
            Area(name="Bay", capacity=None),
            Area(name="Press", capacity=None, counts="work orders"),
        ],
        resources=[
            Resource(name="Rig", cost=rng.choice([0, 0.5, 1, 2])),
            Resource(name="Sealant", cost=rng.choice([0, 0.1, 0.75]), type="consumable"),
        ],
        shifts=_shifts(rng),
        holidays=[Holiday(day=date(2027, 1, 11))] if rng.random() < 0.3 else [],
    )
    schedule = {}
    for order in plant.work_orders:
        mode = rng.choice(plant.modes(order))
        schedule[order.name] = rng.randint(0, cycle - mode.duration), mode
    return _Fitter(rng, plant, schedule).fitted(), schedule


def _profiles(rng):
    names = ["Fitter", "Wirer", "Lead"][: rng.choice([1, 2, 2, 3])]
    return [
        Profile(
            name=name,
            covers=[names[index - 1]] if index and rng.random() < 0.5 else [],
            cost=rng.choice([1, 1, 1, 1, 2, 1.5, 0.3, 0]),
        )
        for index, name in enumerate(names)
    ]


def _shifts(rng):
    length = rng.randint(3, 5)
    breaks = [(time(8, 1), time(8, 2))] if rng.random() < 0.3 else []
    day = Shift(name="Day", start=time(8), end=time(8, length), breaks=breaks)
    if rng.random() < 0.7:
        return [day]
    friday = Shift(name="Day", start=time(8), end=time(8, 2), days={4})
    return [day.model_copy(update={"days": frozenset(range(4))}), friday]


def _resources(rng, chance):
    return {name: rng.randint(1, 2) for name in ("Rig", "Sealant") if rng.random() < chance}


def _work_order(rng, name, profiles):
    kind = rng.choices(["workload", "duration", "modes", "milestone", "cure"], [8, 4, 4, 2, 2])[0]
    if kind == "workload":
        workload = rng.choice([2, 3, 3.5, 4, 5, 6])
        fewest = rng.choice([1, 1, 1, 2])
        timing = {
            "workload": workload,
            "setup": rng.choice([0, 0, 1, 1.5]),
            "min_operators": fewest,
            "max_operators": fewest + rng.randint(0, 1),
        }
    elif kind == "modes":
        rows = [
            Mode(
                profile=rng.choice([None, *profiles]),
                operators=rng.choice([0, 1, 1, 1, 2, 2, 3]),
                duration=rng.choice([0, 1, 2, 2, 3, 3, 4, 4, 5]),
                resources=_resources(rng, 0.35),
            )
            for _ in range(rng.randint(1, 3))
        ]
        timing = {"modes": rows}
    else:
        size = 0 if kind == "cure" else rng.randint(1, 2)
        minutes = 0 if kind == "milestone" else rng.randint(1, 5)
        timing = {"duration": minutes, "min_operators": size, "max_operators": size}
    return WorkOrder(
        name=name,
        stations=[STATION],
        profiles=rng.sample(profiles, min(len(profiles), rng.choice([0, 1, 1, 1, 1, 2]))),
        areas=[area for area in AREAS if rng.random() < 0.4],
        resources=_resources(rng, 0.2),
        **timing,
    )


class _Fitter:
    """Draws rules that the schedule keeps or, on a tightened station, may just break."""

    def __init__(self, rng, plant, schedule):
        self.rng, self.plant = rng, plant
        self.tightened = rng.random() < 1 / 3
        self.timeline = plant.timeline(STATION)
        self.mode = {name: mode for name, (_, mode) in schedule.items()}
        self.start = {name: start for name, (start, _) in schedule.items()}
        self.end = {name: start + mode.duration for name, (start, mode) in schedule.items()}

    def fitted(self):
        plant, mode = self.plant, self.mode
        team = {
            profile: self.peak({n: m.operators for n, m in mode.items() if m.profile == profile})
            for profile in plant.profile
        }
        inside = {a: [o.name for o in plant.work_orders if a in o.areas] for a in AREAS}
        needs = {
            "Bay": self.peak({name: mode[name].operators for name in inside["Bay"]}),
            "Press": self.peak(dict.fromkeys(inside["Press"], 1)),
            "Rig": self.peak({name: m.resources.get("Rig", 0) for name, m in mode.items()}),
            "Sealant": sum(m.resources.get("Sealant", 0) for m in mode.values()),
        }
        return plant.replace(
            stations=[self.limited(plant.stations[0], "max_operators", sum(team.values()), 0.3)],
            profiles=[self.limited(p, "max_operators", team[p.name], 0.3) for p in plant.profiles],
            areas=[self.limited(a, "capacity", needs[a.name], 0.8) for a in plant.areas],
            resources=[self.limited(r, "capacity", needs[r.name], 0.5) for r in plant.resources],
            work_orders=[self.restricted(order, inside) for order in plant.work_orders],
            constraints=list(self.constraints()),
        )

    def cheats(self):
        return self.tightened and self.rng.random() < 0.35

    def slack(self):
        return -self.rng.randint(1, 2) if self.cheats() else self.rng.choice([0, 0, 0, 1])

    def peak(self, amounts):
        return max(
            sum(amounts[name] for name in amounts if self.start[name] <= minute < self.end[name])
            for minute in self.start.values()
        )

    def overlap(self, one, other):
        return max(self.start[one], self.start[other]) < min(self.end[one], self.end[other])

    def limited(self, record, field, need, chance):
        if self.rng.random() > chance:
            return record
        return record.model_copy(update={field: max(0, need + self.slack())})

    def restricted(self, order, inside):
        rng, name, update = self.rng, order.name, {}
        area = rng.choice(AREAS)
        clashes = any(other != name and self.overlap(name, other) for other in inside[area])
        if rng.random() < 0.3 and (not clashes or self.cheats()):
            update["closes"] = (area,)
        if rng.random() < 0.2:
            minute = max(0, self.start[name] - self.slack())
            update["not_before"] = self.spelled(minute, self.timeline.start_at(minute))
        if rng.random() < 0.2:
            minute = max(0, self.end[name] + self.slack())
            update["due"] = self.spelled(minute, self.timeline.end_at(minute))
        return order.model_copy(update=update)

    def spelled(self, minute, moment):
        naive = datetime.combine(moment.date(), moment.time())
        return self.rng.choice([minute, minute, moment, naive, moment.date()])

    def constraints(self):
        rng, day = self.rng, self.timeline.day_of_end
        in_order = sorted(self.start, key=lambda name: (self.start[name], self.end[name]))
        for first, second in combinations(in_order, 2):
            gap = self.start[second] - self.end[first]
            kind = rng.choice(["precedence", "max lag", "same day", "same day", "non-parallel"])
            holds = not self.overlap(first, second) if kind == "non-parallel" else gap >= 0
            if kind == "same day":
                holds = holds and day(self.end[first]) == day(self.end[second])
            if rng.random() < 0.55 and (holds or self.cheats()):
                lag = (
                    gap + self.slack() if kind == "max lag" else rng.choice([0, gap - self.slack()])
                )
                lag = 0 if kind == "non-parallel" else max(0, lag)
                yield Constraint(type=kind, first=first, second=second, lag=lag)
