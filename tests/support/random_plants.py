"""Random plants that use every table."""

from datetime import date, datetime, time, timedelta

from taktline.model.calendar import Holiday, Shift
from taktline.model.plant import Plant
from taktline.model.tables import (
    Area,
    Constraint,
    Mode,
    Operator,
    Profile,
    Resource,
    Station,
    WorkOrder,
)

DAY_MINUTES = 480
IDS = ["0010", "0020", "10.10", "10.1", "NA", "1E5", "Tür 3", "A-7", "77", "Total check", "1/2"]


def random_plant(rng):
    def some(names, most=2):
        return tuple(rng.sample(names, rng.randint(0, most)))

    def maybe(value):
        return rng.choice([None, value])

    def day():
        return date(2027, 1, 1) + timedelta(days=rng.randrange(365))

    def moment():
        return rng.choice([day(), datetime.combine(day(), time(rng.randint(1, 23), 15))])

    def minutes():
        return rng.choice([rng.randint(1, 40) * 15, rng.randint(1, 2000), 960])

    def order(name):
        crew = rng.randint(1, 3)
        timed = {"min_operators": crew, "max_operators": crew + rng.randint(0, 2)}
        mode = Mode(profile=maybe(profiles[0]), operators=crew, duration=minutes())
        return WorkOrder(
            name=name,
            stations=stations[:1],
            designation=rng.choice(["", "Percer; ébavurer", 'Fit 3/8" bolt, left', "a|b"]),
            profiles=some(profiles),
            areas=some(areas),
            closes=some(areas, 1),
            resources={each: rng.randint(1, 3) for each in some(resources)},
            not_before=maybe(rng.choice([minutes(), moment()])),
            due=maybe(rng.choice([minutes(), moment()])),
            **rng.choice(
                [
                    timed | {"workload": minutes() + 15, "setup": rng.choice([0, 15])},
                    timed | {"duration": minutes()},
                    {"modes": [mode]},
                ]
            ),
        )

    stations, profiles = ["010", "Montaña"], ["Mécano", "Prüfer", "NA"]
    areas, resources = ["Wing, left", "Cabin", "007"], ["Rig 2", "Sealant"]
    names = rng.sample(IDS, rng.randint(4, len(IDS)))
    hour = rng.randint(5, 14)
    return Plant(
        stations=[
            Station(
                name=name,
                cycle_time=rng.randint(10, 25) * DAY_MINUTES,
                start=maybe(moment()),
                max_operators=maybe(20),
            )
            for name in stations
        ],
        work_orders=map(order, names),
        profiles=[
            Profile(name=name, covers=some(profiles[:index], index), cost=rng.randint(1, 10**6) / 8)
            for index, name in enumerate(profiles)
        ],
        areas=[
            Area(name=name, capacity=9, counts=rng.choice(["operators", "work orders"]))
            for name in areas
        ],
        resources=[
            Resource(
                name=name,
                capacity=maybe(rng.randint(50, 5000)),
                cost=rng.randint(0, 999) / 100,
                type=rng.choice(["renewable", "consumable"]),
            )
            for name in resources
        ],
        constraints=[
            Constraint(type="precedence", first=names[0], second=names[2]),
            Constraint(type="precedence", first=names[1], second=names[2]),
            Constraint(type="non-parallel", first=names[0], second=names[1]),
            Constraint(
                type=rng.choice(["precedence", "max lag", "same day"]),
                first=names[2],
                second=names[3],
                lag=minutes(),
            ),
        ],
        operators=[
            Operator(name=f"{badge:04}", profile=rng.choice(profiles), station=maybe(stations[0]))
            for badge in range(1, 4)
        ],
        shifts=[
            Shift(
                name="Früh",
                start=time(hour),
                end=time(hour + 8, 30),
                days=range(rng.randint(5, 7)),
                breaks=[(time(hour + 4), time(hour + 4, 30))],
            )
        ],
        holidays=[Holiday(day=each) for each in sorted({day(), day()})],
        timezone="Europe/Paris",
    )
