"""Short ways to write a one-station plant, and to solve it the same way every time."""

from datetime import date

from taktline.model.plant import Plant
from taktline.model.tables import Constraint, Station, WorkOrder
from taktline.model.verify import verify_plan
from taktline.solver.budget import Budget
from taktline.solver.control import Options
from taktline.solver.station.planning import plan_plant

MONDAY = date(2027, 1, 4)


def order(name, duration=None, crew=None, stations=("S",), **fields):
    sizes = {} if crew is None else {"min_operators": crew, "max_operators": crew}
    return WorkOrder(name=name, stations=stations, duration=duration, **sizes, **fields)


def station(*orders, cycle, max_operators=None, **tables):
    place = Station(name="S", cycle_time=cycle, start=MONDAY, max_operators=max_operators)
    return Plant(stations=[place], work_orders=orders, **tables)


def rule(first, second, kind="precedence", lag=0):
    return Constraint(type=kind, first=first, second=second, lag=lag)


def steps(count):
    return Budget.of(Options(effort=count))


def solved(plant, effort=20, **options):
    """The verified plan, from a counted search."""
    plan = plan_plant(plant, Options(effort=effort, **options))
    assert verify_plan(plant, plan) == []
    return plan
