"""Plants with links and clock time, and plans for them written as dates, with no solver."""

from datetime import UTC, date, datetime, time, timedelta

from taktline.model.plant import Plant
from taktline.model.results.plan import PlannedOrder, PlanResult, Replan, StationPlan
from taktline.model.tables import Constraint, Station, WorkOrder
from tests.support.stations import order

FRIDAY = date(2027, 1, 8)
_DAYS = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"]


def work(name, hours, crew=0, **fields):
    return order(name, round(60 * hours), crew, **fields)


def cure(name, hours, **fields):
    return work(name, hours, clock="elapsed", **fields)


def link(first, second, kind="precedence", hours=0, **fields):
    return Constraint(type=kind, first=first, second=second, lag=round(60 * hours), **fields)


def plant_of(*rows, hours=32, start=FRIDAY, station=None, **tables):
    """One station from work orders and constraints. It starts on a Friday, and works 8 to 16."""
    return Plant(
        stations=[Station(name="S", cycle_time=60 * hours, start=start, **station or {})],
        work_orders=[each for each in rows if isinstance(each, WorkOrder)],
        constraints=[each for each in rows if isinstance(each, Constraint)],
        **tables,
    )


def when(text, plant=None):
    """`Sat 15` or `Mon 8:30`, round the Friday on which the plant starts."""
    day, clock = text.split()
    friday, zone = (plant.stations[0].start, plant.zone) if plant else (FRIDAY, UTC)
    on = friday + timedelta(days=_DAYS.index(day) - 1)
    return datetime.combine(on, time(*map(int, clock.split(":"))), zone)


def written(plant, as_of=None, status="feasible", replan=None, **times):
    """The plan of work with no crew, from a start, or `start - end`, for each work order.

    As another tool's would, it states no clock. What lies before `as_of` has begun.
    """
    timeline, entries, now = plant.timeline("S"), [], as_of and when(as_of, plant)
    for name, text in times.items():
        row, (starts_at, *given) = plant.work_order[name], [when(t, plant) for t in text.split("-")]
        start = timeline.minute_at(starts_at)
        ends_at = timeline.end_at(start + row.duration)
        if row.clock == "elapsed" or not row.duration:
            ends_at = starts_at.astimezone(UTC) + timedelta(minutes=row.duration)
        ends_at = given[0] if given else ends_at
        end, state = timeline.minute_at(ends_at), "planned"
        if now and starts_at < now:
            state = "finished" if ends_at <= now else "started"
        dates = {"starts_at": starts_at, "ends_at": ends_at, "standard": (start, end)}
        entries.append(
            PlannedOrder(work_order=name, operators=0, start=start, end=end, state=state, **dates)
        )
    fields = {"actuals": plant.actuals, "assumed": not plant.actuals} | (replan or {})
    station = StationPlan(
        station="S",
        status=status,
        cycle_time=plant.stations[0].cycle_time,
        cost=0,
        work_orders=entries,
        replan=now and Replan(now=timeline.earliest(now), **fields),
    )
    return PlanResult(stations=[station], as_of=now, timezone=plant.timezone)
