"""Night after night: the floor works and reports, the planner edits, the service runs."""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Protocol

from benchmarks.year.audit import Json, disagreements, left_open
from benchmarks.year.clock import SHIFT_MINUTES, ZONE, Clock, at
from benchmarks.year.factory import Factory, Order, draw_factory
from benchmarks.year.floor import Channels, Floor
from benchmarks.year.record import NEVER, Record

MISSED = 0.07


class Service(Channels, Protocol):
    """Whatever turns tables and reports into a plan."""

    def run(self, factory: Factory, as_of: datetime, kill: random.Random | None) -> Json:
        """The plan that a night publishes. With `kill`, a first attempt dies at a random point."""

    def violations(self) -> list[str]:
        """What the verifier says of that plan."""


@dataclass(frozen=True)
class Scenario:
    """`shifts` is the length of a cycle, and `first` a Monday."""

    seed: int
    has_serials: bool
    nights: int = 365
    shifts: int = 14
    first: date = date(2027, 1, 4)
    kills: int = 0


@dataclass
class Outcome:
    """A run ends with the first night that disagrees, since the floor cannot work from it."""

    nights: int = 0
    events: Counter[str] = field(default_factory=Counter)
    disagreements: list[str] = field(default_factory=list)


class Simulation:
    """One scenario, to be run once."""

    def __init__(self, scenario: Scenario, service: Service) -> None:
        self.scenario, self.service, self.rng = scenario, service, random.Random(scenario.seed)
        self.clock = Clock(scenario.first, scenario.nights + 20 * scenario.shifts)
        products = (scenario.nights // scenario.shifts + 3) * scenario.has_serials
        self.factory = draw_factory(self.rng, self.clock, scenario.shifts, products)
        self.record = Record(self.factory)
        self.floor = Floor(self.record, service, self.rng)
        self.outcome = Outcome(events=self.floor.events)
        self.plan: Json = {}
        self.now = 0
        self._seen: set[object] = set()

    def run(self) -> Outcome:
        """Every night of the scenario."""
        scenario, rng, events = self.scenario, self.rng, self.outcome.events
        killed = rng.sample(range(1, scenario.nights), scenario.kills)
        renamed = rng.randrange(scenario.nights // 3, 2 * scenario.nights // 3)
        for night in range(scenario.nights):
            as_of = at(scenario.first + timedelta(night), 2, 30)
            before, self.now = self.now, self.clock.minute(as_of)
            self.floor.work(before, self.now)
            self.floor.report(night, self.now)
            if night == renamed:
                self.factory.stations[rng.randrange(3)] += " (hall 2)"
                events["renamed stations"] += 1
            offsets = {(as_of + timedelta(hours=h)).astimezone(ZONE).utcoffset() for h in (-12, 12)}
            events["clock changes"] += len(offsets) - 1
            if night and night not in killed and rng.random() < MISSED:
                events["missed nights"] += 1
                continue
            events["kills"] += night in killed
            if faults := self._night(as_of, random.Random(night) if night in killed else None):
                self.outcome.disagreements = [f"{as_of:%a %d %b}: {each}" for each in faults]
                break
        return self.outcome

    def _night(self, as_of: datetime, kill: random.Random | None) -> list[str]:
        record, now = self.record, self.now
        if self.plan:
            self._edit_tables()
        for job in record.jobs():
            if job.told and job.told.since is None:
                job.told.since = now
        record.move_on(now)
        self.plan = self.service.run(self.factory, as_of, kill)
        self.outcome.nights += 1
        if datetime.fromisoformat(self.plan["as_of"]).timestamp() != as_of.timestamp():
            return [f"the plan is still that of {self.plan['as_of']}"]
        if faults := disagreements(record, self.plan, now) + self.service.violations():
            return faults
        stays = [record.shown(station, now) for station in range(3)]
        for stay, published in zip(stays, self.plan["stations"], strict=True):
            jobs = {job.order.name: job for job in stay.work()}
            start = self.clock.minute(datetime.fromisoformat(published["starts_at"]))
            stay.planned = {
                jobs[each["work_order"]]: (start + each["start"], start + each["end"])
                for each in published["work_orders"]
            }
            self._count("cycles", [stay])
            self._count("held products", [stay] * bool(published["held_by"]))
            self._count("travelled work", [job for job in stay.planned if job.home is not stay])
            self._count("work left open", [*left_open(record, stay.station, now)])
        self.floor.receive(stays)
        return []

    def _count(self, kind: str, things: list[object]) -> None:
        new = {(kind, each) for each in things} - self._seen
        self._seen |= new
        self.outcome.events[kind] += len(new)

    def _edit_tables(self) -> None:
        """The planner adds rework or gives a product a Start, or enters a station's next Start."""
        factory, record, rng, now = self.factory, self.record, self.rng, self.now
        events, chance = self.outcome.events, 1 / self.scenario.shifts
        if not factory.products:
            for station in (1, 2):
                stay = record.stays[station][-1]
                is_over = record.over_at(stay) <= now
                is_wanted = now > stay.start and record.next_start(station) == NEVER
                if is_wanted and rng.random() < max(chance, is_over / 2):
                    gap = rng.choice((0, 0, SHIFT_MINUTES))
                    start = max(now, stay.start + factory.cycle) + gap
                    factory.starts[station] = self.clock.next_day(start)
                    events["entered starts"] += 1
            return
        stay = record.shown(rng.randrange(3), now)
        if rng.random() < chance / 2 and now < stay.start + factory.cycle:
            name, minutes = f"R{len(factory.orders)}", rng.randint(30, factory.cycle // 5)
            factory.orders.append(
                Order(name, stay.station, minutes, "Mechanic", serial=stay.serial)
            )
            events["one-off work"] += 1
        stay = record.shown(0, now)
        following = record.stays[0][record.stays[0].index(stay) + 1 :][:1]
        if following and now < stay.left < NEVER and stay.has_reports() and rng.random() < chance:
            product = following[0].product
            assert product
            if product.start is None:
                given = replace(product, start=self.clock.next_day(stay.left + SHIFT_MINUTES))
                factory.products[factory.products.index(product)] = following[0].product = given
                events["entered starts"] += 1
