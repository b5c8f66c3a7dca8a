"""Everything in a plant but its work, from the rows of its tables."""

from dataclasses import dataclass
from functools import cached_property

from taktline.connector.cells.quantities import WorkingTime
from taktline.connector.names import Names, NearDuplicates, id_key
from taktline.connector.plant.calendars import (
    match_calendars,
    read_holidays,
    read_shifts,
    read_station,
)
from taktline.connector.tables.references import Tables, ids_of, named_in, referring, resolve
from taktline.connector.tables.rows import Row, unique_rows
from taktline.model.calendar import DEFAULT_SHIFT, Calendar, Holiday, Shift
from taktline.model.plant import DEFAULT_PROFILE
from taktline.model.schema.declaration import Table
from taktline.model.schema.plant import AREAS, PROFILES, RESOURCES, SHIFTS, STATIONS
from taktline.model.tables import Area, Operator, Profile, Resource, Station
from taktline.model.wording import listed

_USUAL_DAY = Calendar().day_minutes


@dataclass
class Site:
    """What could be read. `calendars` has every station in line order, even a faulty one."""

    calendars: dict[str, Calendar]
    stations: dict[str, Station]
    profiles: tuple[Profile, ...]
    areas: dict[tuple[str, str | None], Area]
    resources: dict[str, Resource]
    operators: tuple[Operator, ...]
    shifts: tuple[Shift, ...]
    holidays: tuple[Holiday, ...]

    def area(self, name: str, station: str) -> Area | None:
        """A station's area: its own row, else the one for every station."""
        return self.areas.get((name, station)) or self.areas.get((name, None))

    def day_minutes(
        self, row: Row, column: str, stations: tuple[str, ...], length: WorkingTime | None = None
    ) -> int:
        """The length of a day for a time in a cell, which must be the same at all its stations."""
        if not (length or row.get(column)).days:
            return _USUAL_DAY
        days = {self._day_minutes[name] for name in stations}
        if len(days) > 1:
            message = f"A day is not equally long at {listed(stations)}."
            row.error(column, message, "Give this time in hours.")
        return min(days, default=_USUAL_DAY)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each station's place in the line."""
        return {name: index for index, name in enumerate(self.calendars)}

    @cached_property
    def _day_minutes(self) -> dict[str, int]:
        return {name: calendar.day_minutes for name, calendar in self.calendars.items()}


def read_site(tables: Tables, present: set[str], timezone: str) -> Site:
    """Read the site, and resolve every table's references to it.

    `present` names the tables that the source holds, whether or not they could be read.
    """

    def ids(table: Table, otherwise: list[str]) -> Names | None:
        return ids_of(tables[table.name], table) if table.name in present else Names(otherwise)

    named_profiles = [] if "Profiles" in present else _implied(tables, PROFILES, "each costs 1")
    named_areas = [] if "Areas" in present else _implied(tables, AREAS, "their room has no limit")
    resolve(tables, STATIONS, ids_of(tables["Stations"], STATIONS))
    resolve(tables, PROFILES, ids(PROFILES, named_profiles))
    resolve(tables, AREAS, ids(AREAS, named_areas))
    resolve(tables, RESOURCES, ids(RESOURCES, []))
    resolve(tables, SHIFTS, ids(SHIFTS, [DEFAULT_SHIFT.name]))
    match_calendars(tables, all(tables[name] for name in present & {"Shifts", "Holidays"}))

    shifts, holidays = read_shifts(tables["Shifts"]), read_holidays(tables["Holidays"])
    calendars, stations = {}, {}
    for row in unique_rows(tables["Stations"], "Station"):
        name = row.get("Station")
        calendars[name] = Calendar.named(row.get("Calendar"), shifts, holidays, timezone)
        if station := read_station(row, calendars[name]):
            stations[name] = station
    profiles = [Profile(name=name) for name in named_profiles] + [
        Profile(
            **row.fields(
                name="Profile", covers="Covers", cost="Cost", max_operators="Max operators"
            )
        )
        for row in unique_rows(tables["Profiles"], "Profile")
    ]
    resources = [
        Resource(**row.fields(name="Resource", capacity="Capacity", cost="Cost", type="Type"))
        for row in unique_rows(tables["Resources"], "Resource")
    ]
    areas = [Area(name=name, capacity=None) for name in named_areas] + _areas(tables["Areas"])
    return Site(
        calendars,
        stations,
        tuple(profiles) or (DEFAULT_PROFILE,),
        {(area.name, area.station): area for area in areas},
        {resource.name: resource for resource in resources},
        _operators(tables, calendars),
        shifts,
        holidays,
    )


def _implied(tables: Tables, table: Table, consequence: str) -> list[str]:
    """The ids of an absent table: those that the other tables refer to."""
    cells = list(referring(tables, table))
    names: dict[str, str] = {}
    similar = NearDuplicates()
    for row, column in cells:
        for name, _ in named_in(row, column, is_known=lambda _: False):
            if id_key(name) in names:
                continue
            names[id_key(name)] = name
            if other := similar.add(name):
                message = f'"{name}" and "{other}" count as two {table.name.lower()}.'
                remedy = f"If they are one, spell them alike; if not, list them in {table.name}."
                row.flag("warning", column.name, message, remedy)
    if names:
        row, column = cells[0]
        message = (
            f"There is no {table.name} table, so the {table.name.lower()} are those named "
            f"({listed(names.values())}) and {consequence}."
        )
        row.flag("note", column.name, message)
    return list(names.values())


def _areas(rows: list[Row]) -> list[Area]:
    # A row with an unknown station counts for every station, to avoid follow-on errors.
    unplaced = [row for row in rows if "Area" in row.values and not row.is_valid("Station")]
    placed = [row for row in rows if row.is_valid("Station")]
    return [
        Area(
            capacity=None if row.faulty else row.get("Capacity"),
            **row.fields(name="Area", station="Station", counts="Counts"),
        )
        for row in unplaced + unique_rows(placed, "Area", lambda row: row.get("Station"))
    ]


def _operators(tables: Tables, calendars: dict[str, Calendar]) -> tuple[Operator, ...]:
    remedy = "Give each person one row, and tell namesakes apart by a badge number."
    rows = unique_rows(tables["Operators"], "Operator", remedy=remedy)
    shifts_are_valid = not any(row.faulty for row in tables["Shifts"] + tables["Stations"])
    for row in rows:
        station, shift = row.get("Station"), row.get("Shift")
        if shifts_are_valid and station and shift and shift not in calendars[station].shift_names:
            message = f'{station} does not work the shift "{shift}", so this person is not planned.'
            row.flag("warning", "Shift", message, f"Use {listed(calendars[station].shift_names)}.")
    return tuple(
        Operator(**row.fields(name="Operator", profile="Profile", station="Station", shift="Shift"))
        for row in rows
        if not row.faulty
    )
