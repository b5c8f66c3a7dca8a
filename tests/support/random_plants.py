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
    Serial,
    Station,
    WorkOrder,
)

DAY_MINUTES = 480
IDS = ["0010", "0020", "10.10", "10.1", "NA", "1E5", "Tür 3", "A-7", "77", "Total check", "1/2"]


def with_serials(plant, rng):
    """The plant with a sequence of products, and some work for only one or a variant."""
    names, variants = rng.sample(IDS[4:9], 3), ["Long, wide", "0200"]
    start = datetime(2027, 1, 4, rng.randint(1, 23), 15)
    starts = [rng.choice([None, start, start.date()]) for _ in range(4)]
    starts = [each and each + timedelta(weeks=5 * index) for index, each in enumerate(starts)]
    serials = [
        Serial(name=names[0], start=starts[0], variant=variants[0]),
        Serial(name=names[0], start=starts[1], station=plant.stations[1].name),
        Serial(name=names[1], start=starts[2], variant=variants[1]),
        Serial(name=names[2], start=starts[3], variant=rng.choice([None, *variants])),
    ]
    work = [
        order.model_copy(
            update={"travels": rng.random() < 0.7}
            | rng.choice(
                [{"serial": rng.choice(names)}, {"variants": tuple(variants[rng.randint(0, 2) :])}]
            )
        )
        for order in plant.work_orders
    ]
    return plant.replace(serials=serials, work_orders=work)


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
