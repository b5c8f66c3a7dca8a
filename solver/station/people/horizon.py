"""How much longer work may have to wait because of who and what is there."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from taktline.model.plant import Plant

_FOREVER = timedelta(days=730)  # A date further off than this means "never".
_DAYS_IN_WEEK = 7


def last_change(plant: Plant, stations: Sequence[str]) -> int:
    """The minute after which every week has the same people, areas and resources."""
    dates = {when for row in plant.absences for when in (row.since, row.until)}
    dates |= {when for row in plant.operators for when in (row.since, row.until)}
    days = {when.date() if isinstance(when, datetime) else when for when in dates if when}
    last = 0
    for timeline in map(plant.timeline, stations if days else ()):
        limit: date = timeline.start_at(0).date() + _FOREVER
        if near := [day for day in days if day <= limit]:
            last = max(last, timeline.latest(max(near)))
    return last


def waits_for_shifts(plant: Plant, stations: Sequence[str]) -> int:
    """A week for each work order whose people may be on some shifts only."""
    total = 0
    for name in stations:
        calendar, is_listed = plant.calendar(name), plant.station[name].team == "listed"
        if len(calendar.crew_shifts) > 1:
            named = [
                o for o in plant.work_orders if name in o.stations and (is_listed or o.assigned_to)
            ]
            total += len(named) * _DAYS_IN_WEEK * calendar.day_minutes
    return total
