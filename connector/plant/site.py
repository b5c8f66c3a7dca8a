"""Everything in a plant but its work, from the rows of its tables."""

from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

from taktline.connector.cells.quantities import WorkingTime
from taktline.connector.names import Names, NearDuplicates, id_key
from taktline.connector.plant.calendars import (
    match_calendars,
    read_holidays,
    read_shifts,
    read_station,
)
from taktline.connector.plant.people.absences import check_subjects, read_absences, skip_unknown
from taktline.connector.plant.people.crews import check_also_needs
from taktline.connector.plant.people.operators import read_operators
from taktline.connector.plant.people.overtime import check_dates, flag_idle
from taktline.connector.plant.people.teams import check_choices, require_operators
from taktline.connector.tables.references import Tables, ids_of, named_in, referring, resolve
from taktline.connector.tables.rows import Row, unique_rows
from taktline.model.calendar import DEFAULT_SHIFT, Calendar, Holiday, Shift, Timeline
from taktline.model.plant import DEFAULT_PROFILE
from taktline.model.schema.declaration import Table
from taktline.model.schema.people import ALSO_NEEDS, OPERATORS
from taktline.model.schema.plant import AREAS, PROFILES, RESOURCES, SHIFTS, STATIONS
from taktline.model.tables import Absence, Area, Operator, Profile, Resource, Station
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
    absences: tuple[Absence, ...]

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

    def cycle_minutes(self, station: str, is_dated: bool) -> int:
        """A station's cycle time with its overtime; with all of that unless the cycle is dated."""
        record, calendar = self.stations[station], self.calendars[station]
        if calendar.overtime and is_dated and record.start:
            return Timeline(calendar, record.start).after_regular(record.cycle_time)
        return record.cycle_time + sum(len(shift.clock_minutes) for shift in calendar.overtime)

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

    check_choices(tables["Stations"])
    require_operators(tables, present)
    check_dates(tables["Shifts"])
    check_subjects(tables["Absences"])
    check_also_needs(tables["Work orders"], ids_of(tables["Profiles"], PROFILES))
    named_profiles = [] if "Profiles" in present else _implied_profiles(tables)
    named_areas = []
    if "Areas" not in present:
        named_areas = _implied(tables | {"Absences": []}, AREAS, "their room has no limit")
        skip_unknown(tables["Absences"], "Area", Names(named_areas))
    resolve(tables, STATIONS, ids_of(tables["Stations"], STATIONS))
    resolve(tables, PROFILES, ids(PROFILES, named_profiles))
    resolve(tables, AREAS, ids(AREAS, named_areas))
    resolve(tables, RESOURCES, ids(RESOURCES, []))
    resolve(tables, SHIFTS, _shift_names(tables["Shifts"], "Shifts" in present))
    match_calendars(tables, all(tables[name] for name in present & {"Shifts", "Holidays"}))

    shift_of = read_shifts(tables["Shifts"])
    shifts, holidays = tuple(shift_of.values()), read_holidays(tables["Holidays"])
    calendars, stations = {}, {}
    for row in unique_rows(tables["Stations"], "Station"):
        name = row.get("Station")
        calendars[name] = Calendar.named(row.get("Calendar"), shifts, holidays, timezone)
        if station := read_station(row, calendars[name]):
            stations[name] = station
    flag_idle(shift_of, set(calendars.values()))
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
    placed, zone = {(area.name, area.station): area for area in areas}, ZoneInfo(timezone)
    operators = read_operators(tables, calendars, zone)
    if people := ids(OPERATORS, []):
        skip_unknown(tables["Absences"], "Operator", people)
    return Site(
        calendars,
        stations,
        tuple(profiles) or (DEFAULT_PROFILE,),
        placed,
        {resource.name: resource for resource in resources},
        operators,
        shifts,
        holidays,
        read_absences(tables["Absences"], placed, zone),
    )


def _shift_names(rows: list[Row], is_present: bool) -> Names | None:
    """With nothing but overtime in Shifts, the usual day is worked too."""
    names = ids_of(rows, SHIFTS)
    if (is_present and names is None) or not all(row.get("Date") for row in rows):
        return names
    return Names([DEFAULT_SHIFT.name, *(row.get("Shift") for row in rows if row.get("Shift"))])


def _implied_profiles(tables: Tables) -> list[str]:
    """Where only Also needs names any, the crews themselves keep the default profile."""
    names = _implied(tables, PROFILES, "each costs 1")
    is_only_further = all(column is ALSO_NEEDS for _, column in referring(tables, PROFILES))
    if names and is_only_further and not Names(names).find(DEFAULT_PROFILE.name):
        return [DEFAULT_PROFILE.name, *names]
    return names


def _implied(tables: Tables, table: Table, consequence: str) -> list[str]:
    """The ids of an absent table: those that the other tables refer to."""
    cells = list(referring(tables, table))
    names: dict[str, str] = {}
    similar = NearDuplicates()
    for row, column in cells:
        for name, _ in named_in(row, column, is_known=lambda text: id_key(text) in names):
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
