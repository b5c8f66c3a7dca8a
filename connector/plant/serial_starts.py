"""Dates that do not fit the sequence of products in Serials."""

from collections import defaultdict
from datetime import UTC, date, datetime

from taktline.connector.plant.site import Site
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.calendar import Timeline
from taktline.model.tables import Serial

_Visits = dict[str, dict[int, Row]]  # Each product's rows, by their station's place in the line.


def check_starts(serials: dict[Row, Serial], tables: Tables, site: Site) -> None:
    """Flag Starts that are out of order, and other tables' dates that Serials makes doubtful."""
    if not (serials and site.calendars):
        return
    visits: _Visits = defaultdict(dict)
    for row, serial in serials.items():
        visits[serial.name][site.position[serial.station] if serial.station else 0] = row
    _check_order(visits, site)
    if len(serials) == len(tables["Serials"]):
        _check_station_starts(visits, tables["Stations"], site)
    recurring = [row for row in tables["Work orders"] if len(visits) > 1 and not row.has("Serial")]
    dated = [row for row in recurring if isinstance(row.get("Due"), date)]
    message = "This date holds for every product, so one that comes after it can have no plan."
    remedy = "Give working time from the start, as in 16 h, or the Serial that it is for."
    flag_once(dated, "warning", "Due", message, remedy)


def _first_minute(start: date, station: str, site: Site) -> datetime:
    return Timeline(site.calendars[station], start).start_at(0).astimezone(UTC)


def _check_order(visits: _Visits, site: Site) -> None:
    """A Start must be after those of this product and all before it, here and up the line."""
    stations = list(site.calendars)
    latest: dict[int, tuple[datetime, Row]] = {}
    too_early: dict[tuple[Row, int], list[Row]] = defaultdict(list)
    for rows in visits.values():
        for place, row in sorted(rows.items()):
            if not row.get("Start"):
                continue
            start = _first_minute(row.get("Start"), stations[place], site)
            ahead = [at for at in latest if at <= place and latest[at][0] >= start]
            if ahead:
                too_early[latest[max(ahead)][1], max(ahead)].append(row)
            else:
                latest[place] = start, row
    for (other, place), early in too_early.items():
        name = other.get("Serial")
        message = (
            f'This is not after the Start in row {other.raw.number}, where "{name}" enters '
            f"{stations[place]}."
        )
        remedy = "Correct one of the two, or put the rows in build order."
        if early[0].get("Serial") == name:
            remedy = "Correct one of the two, or put the Stations rows in line order."
        flag_once(early, "error", "Start", message, remedy)


def _check_station_starts(visits: _Visits, rows: list[Row], site: Site) -> None:
    """A station's own Start is only for a first product that has none and joins the line there."""
    for row in rows:
        station, start = row.get("Station"), row.get("Start")
        if not start or row.faulty:
            continue
        place = site.position[station]
        name, its = next(((n, its) for n, its in visits.items() if min(its) <= place), ("", {}))
        given = its[place].get("Start") if place in its else None
        if given:
            if _first_minute(given, station, site) == _first_minute(start, station, site):
                continue
            reason = f'Serials gives "{name}" another'
        elif its and min(its) < place:
            reason = f'by Serials, "{name}" enters once it has had its cycle at the station before'
        else:
            continue
        remedy = "Clear it. To say when a product enters, give it a row in Serials."
        row.flag("warning", "Start", f"This Start does not count: {reason}.", remedy)
