"""People from the rows of Operators: one record for each profile of each row."""

from collections import Counter
from collections.abc import Mapping
from datetime import tzinfo

from taktline.connector.cells.dates import looks_like_date
from taktline.connector.names import id_key
from taktline.connector.plant.people.periods import read_period
from taktline.connector.plant.people.teams import listed_stations
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.calendar import Calendar
from taktline.model.tables import Operator
from taktline.model.wording import listed

_BOUNDS = ("From", "Until")


def read_operators(
    tables: Tables, calendars: Mapping[str, Calendar], zone: tzinfo
) -> tuple[Operator, ...]:
    """The records of the rows that have no fault."""
    rows = [row for row in tables["Operators"] if row.get("Operator")]
    is_listed = bool(listed_stations(tables))
    _match_spellings(rows, is_listed)
    _check_bounds(rows, is_listed)
    if not any(row.faulty for row in tables["Shifts"] + tables["Stations"]):
        _check_shifts(rows, calendars)
    first: dict[Operator, Row] = {}
    for row in rows:
        fields = row.fields(name="Operator", station="Station", shift="Shift")
        fields |= read_period(row, zone)
        if row.faulty:
            continue
        records = [Operator(profile=profile, **fields) for profile in row.get("Profile", ())]
        earlier = [first.setdefault(record, row) for record in records]
        if earlier and row not in earlier:
            message = (
                f'"{fields["name"]}" is already in row {earlier[0].raw.number}, '
                "and counts as one person."
            )
            remedy = "Delete one row, or tell namesakes apart by a badge number."
            row.flag("warning", "Operator", message, remedy)
    return tuple(first)


def _match_spellings(rows: list[Row], is_listed: bool) -> None:
    """Names such as M-01 and m-01 are one person, unless an older workbook may mean two."""
    first: dict[str, Row] = {}
    for row in rows:
        name = row.get("Operator")
        earlier = first.setdefault(id_key(name), row)
        if (other := earlier.get("Operator")) == name:
            continue
        both = f'"{name}" and "{other}" in row {earlier.raw.number}'
        remedy = "Spell one person alike in every row, and give two people different names."
        if is_listed or any(each.get(column) for each in (row, earlier) for column in _BOUNDS):
            row.values["Operator"] = other
            row.flag("note", "Operator", f"{both} count as one person.", remedy)
        else:
            row.flag("warning", "Operator", f"{both} count as two people.", remedy)


def _check_bounds(rows: list[Row], is_listed: bool) -> None:
    """A faulty date is an error only where the input cannot be an older workbook."""
    counts = Counter(row.get("Operator") for row in rows)
    for column in _BOUNDS:
        for row in rows:
            is_meant = is_listed or counts[row.get("Operator")] > 1
            if is_meant and looks_like_date(row.text(column)):
                row.needed(column)
        if unread := [row for row in rows if column in row.unread]:
            fault = unread[0].unread[column]
            message = f"{fault.message} It is not read, so the row holds without that limit."
            remedy = f"{fault.remedy} If the column means something else, rename it."
            flag_once(unread, "warning", column, message, remedy)


def _check_shifts(rows: list[Row], calendars: Mapping[str, Calendar]) -> None:
    worked = {
        station: dict.fromkeys((*calendar.shift_names, *(each.name for each in calendar.overtime)))
        for station, calendar in calendars.items()
    }
    for row in rows:
        station, shift = row.get("Station"), row.get("Shift")
        if station and shift and shift not in worked[station]:
            message = f'{station} does not work the shift "{shift}", so this person is not planned.'
            row.flag("warning", "Shift", message, f"Use {listed(worked[station])}.")
