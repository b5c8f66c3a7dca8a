"""A plan as rows."""

import json
from collections.abc import Iterator, Mapping

from sqlalchemy import Connection

from taktline.connector.store.assignments import assignment_rows
from taktline.connector.store.bulk import Values, insert_all
from taktline.connector.store.tables import ASSIGNMENTS, OPEN_WORK, ORDERS, SHORTAGES, STATIONS
from taktline.model.calendar import Calendar
from taktline.model.results.plan import PlanResult, Replan, StationPlan


def add_plan(
    connection: Connection,
    run_id: str,
    plan: PlanResult,
    designations: Mapping[str, str],
    calendars: Mapping[str, Calendar],
) -> None:
    """Insert the stations, their work orders, who does them, who is lacking and what is open."""
    for number, station in enumerate(plan.stations, 1):
        key = {"run_id": run_id, "station_no": number}
        orders = _orders(station, designations)
        assignments = assignment_rows(station, calendars.get(station.station))
        insert_all(connection, STATIONS, [{**key, **_station(station)}])
        insert_all(connection, ORDERS, [{**key, **row} for row in orders])
        insert_all(connection, ASSIGNMENTS, [{**key, **row} for row in assignments])
        left_open = _open_work(station, designations)
        insert_all(connection, OPEN_WORK, [{**key, **row} for row in left_open])
        insert_all(connection, SHORTAGES, [{**key, **row} for row in _shortages(station)])


def _station(station: StationPlan) -> Values:
    replan = station.replan or Replan()
    return {
        **station.model_dump(include={"station", "status", "starts_at", "ends_at", "stale_since"}),
        **station.model_dump(include={"serial", "cycle", "cycle_is_over"}),
        **station.model_dump(include={"team", "goal", "people_needed"}),
        "finish_minutes": station.finish,
        "finishes_at": max((each.ends_at for each in station.work_orders), default=None),
        "overtime_minutes": station.overtime,
        "cycle_minutes": station.cycle_time,
        "operators": station.headcount,
        "changes": 0 if station.stale_since else len(replan.changes),
        "overrun_minutes": replan.overrun,
        "reasons": "\n".join(station.reasons),
    }


def _orders(station: StationPlan, designations: Mapping[str, str]) -> Iterator[Values]:
    for number, order in enumerate(station.work_orders, 1):
        yield {
            "order_no": number,
            "work_order": order.work_order,
            "designation": designations.get(order.work_order, ""),
            "profile": order.profile,
            "operators": order.operators,
            "state": order.state,
            "starts_at": order.starts_at,
            "ends_at": order.ends_at,
            "working_minutes": order.end - order.start,
            "slip_minutes": order.slip,
            "travelled_from": order.travelled_from,
        }


def _open_work(station: StationPlan, designations: Mapping[str, str]) -> Iterator[Values]:
    for number, work in enumerate(station.left_open, 1):
        yield {
            **work.model_dump(include={"work_order", "serial", "cycle", "started_at"}),
            "open_no": number,
            "designation": designations.get(work.work_order, ""),
            "left_by": work.station,
            "remaining_minutes": work.remaining,
        }


def _shortages(station: StationPlan) -> Iterator[Values]:
    for number, each in enumerate(station.shortages, 1):
        work_orders = json.dumps(each.work_orders, ensure_ascii=False)
        yield each.model_dump() | {"shortage_no": number, "work_orders": work_orders}
