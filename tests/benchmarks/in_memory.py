"""The simulated year with no files and no solver, which is quick enough for many seeds."""

from datetime import time

from benchmarks.year.clock import ZONE
from taktline.api.replanning import current_state
from taktline.connector.plant.actual_rows import by_work_order
from taktline.model.calendar import Shift
from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Replan, StationPlan
from taktline.model.tables import Actual, Constraint, Serial, Station, WorkOrder
from taktline.model.verify.station import products


class InMemory:
    """`plan --previous` with no files: each night knows only the plan of the night before."""

    def __init__(self):
        self.bookings, self.news, self.plant, self.plan = [], [], None, None

    def book(self, row):
        self.bookings.append(row)
        return len(self.bookings) - 1

    def rebook(self, key, row):
        self.bookings[key] = row

    def drop(self, row):
        self.news.append(row)

    def type_in(self, row, station):
        self.news.append(row)

    def run(self, factory, as_of, kill):
        self.plant = plant_of(factory, records(self.bookings))
        state, _ = current_state(self.plant, self.plan, records(self.news) or None, as_of)
        self.plan = earliest_plan(state)
        self.news = []
        return self.plan.model_dump(mode="json")

    def violations(self):
        rules = products.product_work, products.sequence, products.open_work
        return [message for rule in rules for _, message in rule(self.plant, self.plan)]


def earliest_plan(state):
    """All work as early as its links allow, with no crews, so that only the ledger takes time."""
    stations = []
    for plant, name in [(part, name) for part in state.parts for name in part.station]:
        known, timeline = state.stations[name], plant.timeline(name)
        entries, orders = dict(known.begun), [o for o in plant.work_orders if name in o.stations]
        for order in sorted(orders, key=lambda each: each.name):  # Their names follow their links.
            firsts = [rule.first for rule in plant.constraints if rule.second == order.name]
            ends = [entries[first].end for first in firsts if first in entries]
            start, mode = max([known.now, 0, *ends]), plant.modes(order)[0]
            end = start + mode.duration
            times = {"starts_at": timeline.start_at(start), "ends_at": timeline.end_at(end)}
            entries.setdefault(
                order.name,
                PlannedOrder(
                    work_order=order.name, operators=mode.operators, start=start, end=end, **times
                ),
            )
        stations.append(
            StationPlan(
                station=name,
                status="feasible",
                cycle_time=plant.station[name].cycle_time,
                starts_at=known.cycle.starts_at,
                replan=Replan(now=known.now, assumed=known.assumed, actuals=known.actuals),
                work_orders=entries.values(),
            )
        )
    return state.recorded_in(PlanResult(stations=stations))


def records(rows):
    return by_work_order(
        Actual(
            work_order=row.work_order,
            serial=row.serial,
            start=row.start,
            end=None if row.status == "PCNF" else row.end,
            remaining=row.remaining,
            status="withdrawn" if row.status == "cancelled" else None,
        )
        for row in rows
        if row
    )


def plant_of(factory, actuals):
    def start(minute):
        return None if minute is None else factory.clock.start(minute).astimezone(ZONE)

    orders = [
        WorkOrder(
            name=each.name,
            stations=[factory.stations[each.station]],
            duration=each.minutes,
            profiles=[each.profile],
            min_operators=each.operators,
            max_operators=each.operators,
            serial=each.serial,
            variants=[each.variant] if each.variant else [],
            travels=each.travels,
        )
        for each in factory.orders
    ]
    return Plant(
        stations=[
            Station(name=name, cycle_time=factory.cycle, start=start(minute))
            for name, minute in zip(factory.stations, factory.starts, strict=True)
        ],
        work_orders=orders,
        profiles=[{"name": "Mechanic"}, {"name": "Electrician"}],
        constraints=[
            Constraint(type="precedence", first=first, second=each.name)
            for each in factory.orders
            for first in each.after
        ],
        shifts=[
            Shift(name="Day", start=time(6), end=time(14)),
            Shift(name="Night", start=time(22), end=time(6), days={5}),
        ],
        serials=[
            Serial(name=each.serial, variant=each.variant, start=start(each.start))
            for each in factory.products
        ],
        actuals=actuals,
        actuals_are_snapshot=True,
        timezone="Europe/Paris",
    )
