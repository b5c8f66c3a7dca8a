"""Generated stations, most of the shape that Borreguero et al. (2021) describe."""

import heapq
import random
from datetime import date, time
from itertools import pairwise, product
from typing import NamedTuple

from taktline import Area, Constraint, Operator, Plant, Profile, Shift, Station, WorkOrder
from taktline.model.tables import Absence, Resource

_TRADES = {"Mechanic": 0.42, "Electrician": 0.28, "Fluids": 0.18, "Inspector": 0.12}
_AREAS = [f"Area {letter}" for letter in "ABCDE"]
_CYCLE = 144 * 60
_ORDERS_PER_OPERATOR = 36
_TWO_SHIFTS = (
    Shift(name="Early", start=time(6), end=time(14)),
    Shift(name="Late", start=time(14), end=time(22)),
)


class _Job(NamedTuple):
    start: int
    end: int
    trade: str
    crew: int
    area: str


def packed_station(size: int, seed: int) -> Plant:
    """About `size` work orders, cut from a hidden schedule that keeps its team 96 % busy."""
    rng = random.Random(seed)
    typical = 1.5 * _operators(size) * _CYCLE / 2.3 / size
    jobs = []
    for trade, count in _team(size).items():
        free_from = [0] * count
        while free_from:
            crew = min(len(free_from), rng.choices((1, 2, 3), (5, 4, 1))[0])
            ready = [heapq.heappop(free_from) for _ in range(crew)]
            # A crew does not wait long for its last member.
            while ready[-1] - ready[0] > typical / 4:
                heapq.heappush(free_from, ready.pop())
            end = min(_CYCLE, ready[-1] + 10 + int(rng.expovariate(1 / typical)))
            jobs.append(_Job(ready[-1], end, trade, len(ready), rng.choice(_AREAS)))
            for _ in ready if end < _CYCLE else ():
                heapq.heappush(free_from, end)
    jobs.sort()
    links = []
    for later, job in enumerate(jobs):
        done = [i for i in range(max(0, later - size // 5), later) if jobs[i].end <= job.start]
        if done and rng.random() < 0.87:
            links += [(first, later) for first in rng.sample(done, 1)]
    return _plant(jobs, links, rng)


def _operators(size: int) -> int:
    return max(6, size // _ORDERS_PER_OPERATOR)


def _team(size: int) -> dict[str, int]:
    return {trade: max(1, round(_operators(size) * share)) for trade, share in _TRADES.items()}


def staffed_station(size: int, seed: int) -> Plant:
    """A packed station that lists its hidden team on each of two shifts.

    A tenth of the person-days of the cycle are absences, so it is likely to end late.
    """
    plant = on_two_shifts(packed_station(size, seed))
    people = [
        Operator(name=f"{shift.name} {trade} {number + 1}", profile=trade, shift=shift.name)
        for shift in _TWO_SHIFTS
        for trade, count in _team(size).items()
        for number in range(count)
    ]
    days = sorted({span.on for span in plant.timeline("S").spans(_CYCLE)})
    person_days = list(product(people, days))
    absent = random.Random(seed).sample(person_days, len(person_days) // 10)
    return plant.replace(
        stations=[plant.stations[0].model_copy(update={"team": "listed"})],
        operators=people,
        absences=[Absence(name=person.name, since=day) for person, day in absent],
    )


def on_two_shifts(plant: Plant) -> Plant:
    """The same working minutes, in two shifts of eight hours a day."""
    orders = []
    for order in plant.work_orders:
        not_before, due = order.not_before, order.due
        if not_before or due:
            timeline = plant.timeline(order.stations[0])
            not_before = not_before and timeline.earliest(not_before)
            due = due and timeline.latest(due)
        orders.append(order.model_copy(update={"not_before": not_before, "due": due}))
    return plant.replace(shifts=_TWO_SHIFTS, work_orders=orders)


def phased_station(size: int, seed: int) -> Plant:
    """Long chains, in which mechanics' work comes early and inspectors' late."""
    rng = random.Random(seed)
    chains = max(3, size // 70)
    jobs, links = [], []
    for _ in range(chains):
        cuts = [0, *sorted(rng.sample(range(10, _CYCLE, 10), size // chains - 1)), _CYCLE]
        for position, (start, end) in enumerate(pairwise(cuts)):
            leaning = [
                share * (1.2 - abs(start / _CYCLE - rank / 3))
                for rank, share in enumerate(_TRADES.values())
            ]
            trade, crew = rng.choices(list(_TRADES), leaning)[0], rng.choice((1, 1, 2, 2, 3))
            links += [(len(jobs) - 1, len(jobs))] if position else []
            jobs.append(
                _Job(start, start + (end - start) * 4 // 5, trade, crew, rng.choice(_AREAS))
            )
    return _plant(jobs, links, rng)


def overlapping_network(size: int, seed: int) -> Plant:
    """Work joined by start-to-start links with lags, one or two each, that shares four tight rigs.

    A rig has room for about three of the work orders that use it, and the cycle for all in a row.
    """
    rng = random.Random(seed)
    rigs = [Resource(name=f"Rig {letter}", capacity=rng.randint(14, 20)) for letter in "ABCD"]
    orders = [
        WorkOrder(
            name=f"{10 * (index + 1):06}",
            stations=["S"],
            duration=60 * rng.randint(1, 10),
            resources={rig.name: rng.randint(1, 10) for rig in rng.sample(rigs, rng.randint(1, 4))},
        )
        for index in range(size)
    ]
    rules = [
        Constraint(
            type="start-start", first=first.name, second=order.name, lag=60 * rng.randint(1, 10)
        )
        for index, order in enumerate(orders)
        for first in rng.sample(orders[max(0, index - 20) : index], min(index, rng.randint(1, 2)))
    ]
    rng.shuffle(orders)
    return Plant(
        stations=[Station(name="S", cycle_time=600 * size, start=date(2027, 1, 4))],
        work_orders=orders,
        resources=rigs,
        constraints=rules,
    )


def _plant(jobs: list[_Job], links: list[tuple[int, int]], rng: random.Random) -> Plant:
    """Rules that the hidden schedule satisfies, with some choice of profile and crew added."""
    names = [f"{10 * (index + 1):06}" for index in range(len(jobs))]
    orders = [_order(name, job, rng) for name, job in zip(names, jobs, strict=True)]
    rules = [Constraint(type="precedence", first=names[a], second=names[b]) for a, b in links]
    rules += [
        Constraint(type="max lag", first=names[a], second=names[b], lag=240)
        for a, b in rng.sample(links, len(links) // 10)
        if jobs[b].start - jobs[a].end <= 240
    ]
    for a, b in (rng.sample(range(len(jobs)), 2) for _ in range(len(jobs) // 8)):
        if jobs[a].end <= jobs[b].start or jobs[b].end <= jobs[a].start:
            rules.append(Constraint(type="non-parallel", first=names[a], second=names[b]))
    rng.shuffle(orders)
    return Plant(
        stations=[Station(name="S", cycle_time=_CYCLE, start=date(2027, 1, 4))],
        work_orders=orders,
        profiles=[Profile(name=trade) for trade in _TRADES],
        areas=[Area(name=area, capacity=_peak(jobs, area)) for area in _AREAS],
        constraints=rules,
    )


def _order(name: str, job: _Job, rng: random.Random) -> WorkOrder:
    setup = int((job.end - job.start) * rng.uniform(0, 0.3))
    return WorkOrder(
        name=name,
        stations=["S"],
        workload=setup + (job.end - job.start - setup) * job.crew,
        setup=setup,
        profiles=sorted(
            {job.trade, rng.choice(list(_TRADES)) if rng.random() < 0.25 else job.trade}
        ),
        min_operators=job.crew,
        max_operators=job.crew + rng.choices((0, 1, 2), (7, 2, 1))[0],
        areas=[job.area],
    )


def _peak(jobs: list[_Job], area: str) -> int:
    here = [job for job in jobs if job.area == area]
    peak = inside = 0
    for _, change in sorted([(j.start, j.crew) for j in here] + [(j.end, -j.crew) for j in here]):
        inside += change
        peak = max(peak, inside)
    return peak
