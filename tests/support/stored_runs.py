"""Runs and plans to put in a store."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from taktline.model.results.plan import PlannedOrder, PlanResult, Position, StationPlan
from taktline.model.results.run import RunRecord

MONDAY = datetime(2027, 1, 4, 8, tzinfo=ZoneInfo("Europe/Paris"))


def at(hours):
    return MONDAY + timedelta(hours=hours)


def run_of(day, **more):
    times = dict.fromkeys(("started_at", "finished_at", "as_of"), at(24 * day))
    usual = {"trigger": "schedule", "outcome": "done", "published": True}
    return RunRecord(id=f"run-{day:03}", **times | usual | more)


def order_of(name, start=0, end=1, **more):
    times = {"start": start * 60, "end": end * 60, "starts_at": at(start), "ends_at": at(end)}
    usual = {"profile": "Mechanic", "operators": 1, "crew": ["Mechanic 1"]}
    return PlannedOrder(work_order=name, **times | usual | more)


def station_of(*orders, **more):
    position = Position(position="Mechanic 1", profile="Mechanic", names={"Day": "Operator 014"})
    usual = {"station": "S1", "status": "optimal", "cycle_time": 480, "starts_at": MONDAY}
    team = {"operators": {"Mechanic": 2}, "positions": [position]}
    return StationPlan(work_orders=orders, **usual | team | more)


def plan_of(*names, **more):
    orders = (order_of(name, hour, hour + 1) for hour, name in enumerate(names))
    return PlanResult(stations=[station_of(*orders, **more)])
