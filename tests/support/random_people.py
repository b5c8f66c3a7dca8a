"""Tiny seeded plants that draw on every rule about people, in whole hours. A day has four."""

import random
from datetime import datetime, time, timedelta
from itertools import combinations

from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.tables import Absence, Area, Operator, Profile, Resource, Station
from tests.support.stations import MONDAY, order, rule

ONE_SHIFT = [Shift(name="Day", start=time(8), end=time(12))]
TWO_SHIFTS = [
    Shift(name="Early", start=time(8), end=time(10)),
    Shift(name="Late", start=time(10), end=time(12)),
]


def random_plant(seed, team, goal="fewest operators", stations="S", is_open=False):
    """With `is_open`, some people's rows leave their shift or station open."""
    rng = random.Random(f"{seed} {team} {goal} {stations} {is_open}")
    shifts = TWO_SHIFTS if team == "size by shift" or rng.random() < 0.5 else ONE_SHIFT
    profiles = [Profile(name="Fitter"), Profile(name="QA", cost=rng.choice([1, 1, 2]))]
    if rng.random() < 0.25:
        profiles.append(Profile(name="Lead", covers=["Fitter", "QA"], cost=1.5))
    rows = list(_people(rng, [s.name for s in shifts], stations, profiles, is_open))
    people = list(dict.fromkeys(row.name for row in rows))
    has_dues = team != "listed" and goal == "fewest operators"  # Else a Due may be missed.
    orders = [
        _work_order(rng, f"W{number}", stations, people, has_dues)
        for number in range(rng.randint(3, 5 if len(stations) == 1 else 4))
    ]
    limits = [None, None, 2, 3] if goal == "fewest operators" else [None, 2, 2, 3]
    question = {"team": team, "goal": goal, "max_operators": rng.choice(limits)}
    return Plant(
        stations=[
            Station(name=name, cycle_time=60 * rng.randint(5, 10), start=MONDAY, **question)
            for name in stations
        ],
        work_orders=orders,
        profiles=profiles,
        areas=[Area(name="Bay", capacity=rng.choice([None, 2, 2, 3]))],
        resources=[Resource(name="Rig", capacity=rng.choice([None, 1]), cost=rng.choice([0, 0.5]))],
        constraints=[
            rule(a.name, b.name, *rng.choice([(), (), ("precedence", 60), ("non-parallel",)]))
            for a, b in combinations(orders, 2)
            if rng.random() < 0.15
        ],
        operators=rows,
        shifts=[*shifts, *_overtime(rng)],
        absences=[random_absence(rng, people) for _ in range(rng.choice([0, 1, 1, 2, 3]))],
    )


def random_absence(rng, people):
    """A whole day, or some hours of it, early in the week."""
    things = [("Bay", "area"), ("Rig", "resource")]
    name, kind = rng.choice(things) if rng.random() < 0.3 else (rng.choice(people), "operator")
    day = _day(rng)
    if rng.random() < 0.5:
        return Absence(name=name, kind=kind, since=day)
    since = datetime.combine(day, time(rng.randint(8, 11)))
    return Absence(
        name=name, kind=kind, since=since, until=since + timedelta(hours=rng.randint(1, 2))
    )


def _day(rng):
    return MONDAY + timedelta(rng.choice([0, 0, 1, 1, 2]))


def _overtime(rng):
    if rng.random() < 0.3:
        first, last = rng.choice([(12, 13), (12, 14), (7, 8), (11, 13)])
        yield Shift(name="Extra", start=time(first), end=time(last), on=_day(rng))


def _people(rng, shifts, stations, profiles, is_open):
    for number in range(rng.randint(max(2, len(shifts) + len(stations)), 4)):
        name = f"P{number}"
        trade = rng.choice(profiles).name if number > 1 else "Fitter"
        station, shift = rng.choice(stations), shifts[number % len(shifts)]
        if is_open:
            station, shift = rng.choice([station, None]), rng.choice([shift, None])
        yield Operator(name=name, profile=trade, station=station, shift=shift)
        if rng.random() < 0.5:  # A second certificate.
            period = rng.choice([{}, {}, {"until": _day(rng)}, {"since": _day(rng)}])
            yield Operator(name=name, profile="QA" if trade == "Fitter" else "Fitter", **period)
        if station and shift and rng.random() < 0.2:  # A loan, or a day on another shift.
            day, place = _day(rng), {"station": rng.choice(stations), "shift": rng.choice(shifts)}
            yield Operator(name=name, profile=trade, since=day, until=day, **place)


def _work_order(rng, name, stations, people, has_dues):
    size = rng.choice(
        [
            *({"duration": 60 * hours} for hours in (1, 1, 2, 2, 3)),
            {"duration": 60 * rng.randint(1, 2), "crew": 2},
            {"workload": 120 * rng.randint(1, 2), "max_operators": 2},
        ]
    )
    sometimes = [
        (0.2 * ("crew" not in size), {"also_needs": {"QA": 1}}),
        (0.15, {"assigned_to": rng.sample(people, rng.choice([1, 1, 2]))}),
        (0.35, {"areas": ["Bay"]}),
        (0.3, {"resources": {"Rig": 1}}),
        (0.1, {"not_before": 60 * rng.randint(1, 4)}),
        (0.1 * has_dues, {"due": 60 * rng.randint(3, 6)}),
    ]
    fields = {k: v for chance, each in sometimes if rng.random() < chance for k, v in each.items()}
    return order(
        name,
        stations=tuple(rng.choice([stations, *stations])),
        profiles=rng.choice([["Fitter"], ["Fitter"], ["Fitter"], ["QA"], ["Fitter", "QA"]]),
        **size | fields,
    )
