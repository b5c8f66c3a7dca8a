"""Absences from their rows."""

from collections import defaultdict
from collections.abc import Container
from datetime import tzinfo

from taktline.connector.cells.placeholders import means_no_id
from taktline.connector.names import Names
from taktline.connector.plant.people.periods import read_period
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.schema.people import ABSENCES
from taktline.model.tables import Absence
from taktline.model.wording import listed


def check_subjects(rows: list[Row]) -> None:
    """Refuse rows that name no subject, or several. Call it before names are resolved."""
    for row in rows:
        filled = [column for column in ABSENCES.subjects if row.has(column)]
        named = [column for column in filled if not means_no_id(row.text(column))]
        if len(named) == 1:
            cleared = set(filled) - set(named)
        else:
            cleared = set(filled)
            _refuse(row, named)
        for column in cleared:
            row.values.pop(column, None)
    placed = [row for row in rows if row.get("Operator") and row.values.pop("Station", None)]
    message = "A person is away from every station, so the Station does not count."
    remedy = "For a loan to another station, add a row with From and Until to Operators."
    flag_once(placed, "note", "Station", message, remedy)


def _refuse(row: Row, named: list[str]) -> None:
    if named:
        message = f"The row names more than one thing: {listed(named, 'and')}."
        row.error(named[1], message, "Give each a row of its own, or clear one.")
    else:
        column = next(filter(row.mapping.columns.__contains__, ABSENCES.subjects), "Operator")
        remedy = f"Fill in {listed(ABSENCES.subjects, 'or')}, or delete the row."
        row.error(column, "The row does not say who or what is absent.", remedy)


def skip_unknown(rows: list[Row], column: str, names: Names) -> None:
    """Spell the subjects as `names` do. One that has left the plant must not stop a plan."""
    unknown: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if text := row.values.pop(column, None):
            if name := names.find(text):
                row.values[column] = name
            else:
                unknown[text].append(row)
    for text, its_rows in unknown.items():
        message = f'There is no {column.lower()} "{text}", so this absence has no effect.'
        remedy = f"{names.hint(text)}Correct it, add it to {column}s, or delete the row."
        flag_once(its_rows, "warning", column, message, remedy)


def read_absences(
    rows: list[Row], areas: Container[tuple[str, str | None]], zone: tzinfo
) -> tuple[Absence, ...]:
    """The absences of the rows that have no fault. `areas` holds each name with its station."""
    absences = []
    for row in rows:
        fields = row.fields(reason="Reason", station="Station") | read_period(row, zone)
        area, station = row.get("Area"), row.get("Station")
        if area and station and (area, station) not in areas and (area, None) not in areas:
            message = f'Station {station} has no area "{area}".'
            row.error("Station", message, "Correct the Station, or clear it.")
        if not row.faulty and (column := next(filter(row.get, ABSENCES.subjects), None)):
            absences.append(Absence(name=row.get(column), kind=column.lower(), **fields))
    return tuple(absences)
