"""Plans written out by their dates, to be exported as project files."""

import random
from datetime import date, datetime, time, timedelta
from itertools import combinations

from taktline.model.calendar import Holiday, Shift, clock_minutes
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Seat, StationPlan
from taktline.model.tables import Constraint, Operator, Profile, Station, WorkOrder

THURSDAY = date(2027, 3, 25)
TWO_SHIFTS = (
    Shift(name="Early", start=time(6), end=time(14), breaks=[(time(10), time(10, 30))]),
    Shift(name="Late", start=time(14), end=time(22)),
)
NIGHTS = (Shift(name="Night", start=time(22), end=time(6), days=range(7)),)


def at(text, month=3):
    """`26 14:00` is that day and time of a month of 2027."""
    day, clock = text.split()
    return datetime.combine(date(2027, month, int(day)), time.fromisoformat(clock))


def link(first, second, kind="precedence", lag=0, **fields):
    return Constraint(type=kind, first=first, second=second, lag=lag, **fields)


def dated_plan(jobs, rules=(), *, start=THURSDAY, entries=None, orders=None, **tables):
    """A station in Paris, and its plan. Each job is (start, end), or (start, end, "elapsed")."""
    plant = Plant(
        stations=[Station(name="S1", cycle_time=3600, start=start)],
        profiles=[Profile(name="Mechanic"), Profile(name="Inspector")],
        timezone="Europe/Paris",
        **tables,
    )
    timeline, rows, planned = plant.timeline("S1"), [], []
    for name, (begins, ends, *clock) in jobs.items():
        begins, ends = (each.replace(tzinfo=plant.zone) for each in (begins, ends))
        first, last = timeline.minute_at(begins), timeline.minute_at(ends)
        true = clock_minutes(begins, ends)
        crew = int(not clock and last > first)
        both = {"clock": clock[0] if clock else "working"}
        row = {
            "min_operators": crew,
            "max_operators": crew,
            "duration": true if clock else last - first,
        }
        rows.append(
            WorkOrder(name=name, stations=["S1"], **both, **row | (orders or {}).get(name, {}))
        )
        entry = {
            "start": first,
            "end": last,
            "starts_at": begins,
            "ends_at": ends,
            "operators": crew,
        }
        entry |= {"profile": "Mechanic", "crew": [f"Mechanic {len(rows)}"]} if crew else {}
        planned.append(
            PlannedOrder(work_order=name, **both, **entry | (entries or {}).get(name, {}))
        )
    station = StationPlan(
        station="S1",
        status="feasible",
        cycle_time=3600,
        starts_at=timeline.start_at(0),
        ends_at=timeline.end_at(plant.cycle_end("S1")),
        overtime=plant.cycle_end("S1") - 3600,
        work_orders=planned,
    )
    return plant.replace(work_orders=rows, constraints=rules), PlanResult(stations=[station])


def with_station(plan, **fields):
    return plan.model_copy(update={"stations": (plan.stations[0].model_copy(update=fields),)})


def easter():
    """Two shifts, and a cure over the weekend on which the clocks go forward. Monday is free."""

    def seat(shift, operator=None, position="Mechanic 1"):
        return Seat(operator=operator, profile=position.split()[0], shift=shift, position=position)

    return dated_plan(
        {
            "Drill": (at("25 06:00"), at("25 12:00")),
            "Deburr": (at("25 08:00"), at("25 14:00")),
            "Rivet": (at("25 12:00"), at("26 08:07")),
            "Check": (at("26 07:00"), at("26 09:07")),
            "Seal": (at("26 18:00"), at("26 22:00")),
            "Sealed": (at("26 22:00"), at("26 22:00")),
            "Cure": (at("26 22:00"), at("28 11:00"), "elapsed"),
            "Cured": (at("28 11:00"), at("28 11:00")),
            "Paint": (at("30 06:00"), at("30 09:00")),
            "Label": (at("30 07:30"), at("30 08:00")),
        },
        [
            link("Drill", "Deburr", "start-start", 120),
            link("Deburr", "Rivet", lag=-120),
            link("Rivet", "Check", "finish-finish", 60),
            link("Rivet", "Seal"),
            link("Seal", "Sealed"),
            link("Seal", "Cure"),
            link("Cure", "Cured"),
            link("Cure", "Paint", lag=1440, clock="elapsed"),
            link("Paint", "Label", "start-start", percent=50),
            link("Drill", "Label", "start-finish", 7),
        ],
        shifts=TWO_SHIFTS,
        holidays=[Holiday(day=date(2027, 3, 29))],
        operators=[
            Operator(name="Ana", profile="Mechanic", shift="Early"),
            Operator(name="Ben", profile="Mechanic", shift="Late"),
        ],
        orders={"Drill": {"designation": "Drill the frame"}, "Paint": {"due": date(2027, 3, 30)}},
        entries={
            "Rivet": {
                "people": [seat("Early", "Ana"), seat("Late", "Ben")],
                "vacancies": [seat(shift, position="Inspector 1") for shift in ("Early", "Late")],
                "also": {"Inspector": 1},
            }
        },
    )


def random_dated_plan(seed):
    """Round a clock change, with links of every kind, which the dates keep or break by chance."""
    rng = random.Random(seed)
    start = rng.choice([THURSDAY, date(2027, 10, 28)])
    extra = Shift(name="Extra", start=time(7), end=time(11), on=start + timedelta(2))
    tables = {
        "shifts": [*rng.choice([TWO_SHIFTS, NIGHTS, ()]), *rng.choice([(), [extra]])],
        "holidays": [Holiday(day=start + timedelta(rng.choice([1, 4])))],
    }
    timeline, jobs = dated_plan({}, start=start, **tables)[0].timeline("S1"), {}
    for number, minute in enumerate(sorted(rng.choices(range(0, 1800, 30), k=12))):
        length, kind = rng.choice([7, 30, 120, 500]), rng.choice(["work"] * 3 + ["mark", "cure"])
        begins = rng.choice([timeline.start_at, timeline.end_at])(minute)
        jobs[f"W{number}"] = {
            "work": (timeline.start_at(minute), timeline.end_at(minute + length)),
            "mark": (begins, begins),
            "cure": (begins, begins + timedelta(minutes=5 * length), "elapsed"),
        }[kind]
    rules = [
        link(
            *pair,
            rng.choice(["precedence", "start-start", "finish-finish", "start-finish"]),
            clock=rng.choice(["working", "working", "elapsed"]),
            **rng.choice(
                [{}, {"lag": rng.randrange(-300, 600, 30)}, {"percent": rng.choice([-25, 50])}]
            ),
        )
        for pair in combinations(jobs, 2)
        if rng.random() < 0.2
    ]
    return dated_plan(jobs, rules, start=start, **tables)
