"""A small plant through a sequence of nights, each from the JSON of the night before."""

import itertools
from datetime import date, datetime
from zoneinfo import ZoneInfo

from taktline.api.replanning import current_state
from taktline.model.plant import Plant
from taktline.model.results.plan import PlanResult
from taktline.model.tables import Actual, Constraint, Serial, Station, WorkOrder
from taktline.model.verify import verify_plan
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_from

MONDAY = date(2027, 1, 4)


def jan(day, hour=2, minute=0):
    """Monday is the 4th. Work is from 8:00 to 16:00."""
    return datetime(2027, 1, day, hour, minute, tzinfo=ZoneInfo("Europe/Paris"))


def row(name, start=None, end=None, hours=None, **more):
    return Actual(work_order=name, start=start, end=end, remaining=hours and hours * 60, **more)


def work(name, hours, station="S1", **more):
    stations = [station] if isinstance(station, str) else station
    return WorkOrder(name=name, stations=stations, workload=hours * 60, **more)


def chain(*names):
    return [
        Constraint(type="precedence", first=first, second=second)
        for first, second in itertools.pairwise(names)
    ]


def one_station(start=MONDAY, hours=24):
    """W1 on Monday, W2 on Tuesday, and W3 and W4 on Wednesday."""
    return Plant(
        stations=[Station(name="S1", cycle_time=hours * 60, start=start)],
        work_orders=[work("W1", 8), work("W2", 8), work("W3", 4), work("W4", 4)],
        constraints=chain("W1", "W2", "W3", "W4"),
        timezone="Europe/Paris",
    )


def two_stations(**of_20):
    """Cycles of two days: 10 and 20 fill S1, and 30 takes half of S2."""
    return Plant(
        stations=[Station(name=name, cycle_time=960) for name in ("S1", "S2")],
        work_orders=[work("10", 8), work("20", 8, **of_20), work("30", 8, "S2")],
        constraints=chain("10", "20", "30"),
        serials=[Serial(name="101", start=MONDAY), Serial(name="102"), Serial(name="103")],
        timezone="Europe/Paris",
    )


class Nights:
    """Tables that a night is given stay for the next. `actuals` is the input's own table."""

    def __init__(self, plant, first=None):
        self.plant, self.plan, self.findings = plant, None, ()
        self.run(first or jan(4))

    def run(self, as_of, *news, **tables):
        self.plant = self.plant.replace(**tables)
        state, self.findings = current_state(self.plant, self.plan, news or None, as_of)
        self.plan = PlanResult.model_validate_json(
            plan_from(state, Options(effort=40)).model_dump_json()
        )
        assert self.plan.status != "unknown", [each.reasons for each in self.plan.stations]
        assert verify_plan(self.plant, self.plan) == []
        return self

    def starting(self, start):
        return [self.plant.stations[0].model_copy(update={"start": start})]

    def __getitem__(self, name):
        return next(each for each in self.plan.stations if each.station == name)

    def entries(self, station="S1"):
        return {each.work_order: each for each in self[station].work_orders}

    def begun(self, station="S1"):
        return {n: e.state for n, e in self.entries(station).items() if e.state != "planned"}

    def left_open(self, station="S1"):
        return [(w.work_order, w.serial, w.remaining / 60) for w in self[station].left_open]

    def products(self):
        return [(each.serial, each.starts_at.day) for each in self.plan.stations]

    def warnings(self, station="S1"):
        return " ".join(self[station].replan.warnings)
