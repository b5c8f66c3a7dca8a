"""A plan as rows."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import groupby

from sqlalchemy import Connection

from taktline.connector.store.bulk import Values, insert_all
from taktline.connector.store.tables import ASSIGNMENTS, OPEN_WORK, ORDERS, STATIONS
from taktline.model.calendar import Calendar, Timeline
from taktline.model.results.plan import PlannedOrder, PlanResult, Replan, StationPlan

_Segment = tuple[str | None, datetime, datetime]


def add_plan(
    connection: Connection,
    run_id: str,
    plan: PlanResult,
    designations: Mapping[str, str],
    calendars: Mapping[str, Calendar],
) -> None:
    """Insert the stations, their work orders, who does them, and the work left open."""
    for number, station in enumerate(plan.stations, 1):
        key = {"run_id": run_id, "station_no": number}
        orders = _orders(station, designations)
        assignments = _assignments(station, calendars.get(station.station))
        insert_all(connection, STATIONS, [{**key, **_station(station)}])
        insert_all(connection, ORDERS, [{**key, **row} for row in orders])
        insert_all(connection, ASSIGNMENTS, [{**key, **row} for row in assignments])
        left_open = _open_work(station, designations)
        insert_all(connection, OPEN_WORK, [{**key, **row} for row in left_open])


def _station(station: StationPlan) -> Values:
    replan = station.replan or Replan()
    return {
        **station.model_dump(include={"station", "status", "starts_at", "ends_at", "stale_since"}),
        **station.model_dump(include={"serial", "cycle", "cycle_is_over"}),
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


def _assignments(station: StationPlan, calendar: Calendar | None) -> Iterator[Values]:
    names = {each.position: each.names for each in station.positions or ()}
    timeline = Timeline(calendar, station.starts_at) if calendar and station.starts_at else None
    for order_no, order in enumerate(station.work_orders, 1):
        by_shift = _segments(order, timeline) if timeline and order.crew else []
        parts = [
            (position, segment)
            for position in order.crew
            for segment in by_shift or _whole(order, names.get(position, {}))
        ]
        for number, (position, (shift, starts_at, ends_at)) in enumerate(parts, 1):
            yield {
                "order_no": order_no,
                "assignment_no": number,
                "position": position,
                "shift": shift,
                "operator": None if shift is None else names.get(position, {}).get(shift),
                "starts_at": starts_at,
                "ends_at": ends_at,
            }


def _whole(order: PlannedOrder, names: Mapping[str, str]) -> list[_Segment]:
    shifts: list[str | None] = [*names] or [None]
    return [(shift, order.starts_at, order.ends_at) for shift in shifts]


def _segments(order: PlannedOrder, timeline: Timeline) -> list[_Segment]:
    """The work order cut where the shift or day changes; none if planned on another calendar."""
    if order.state == "planned" and timeline.end_at(order.end).timestamp() != (
        order.ends_at.timestamp()
    ):
        return []
    spans = [span for span in timeline.spans(order.end) if span.end > order.start]
    groups = [list(group) for _, group in groupby(spans, lambda span: (span.day, span.shift))]
    return [
        (
            group[0].shift,
            order.starts_at if group is groups[0] else timeline.start_at(group[0].start),
            order.ends_at if group is groups[-1] else timeline.end_at(group[-1].end),
        )
        for group in groups
    ]
