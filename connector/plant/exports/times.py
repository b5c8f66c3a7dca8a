"""A work order's time and crew from what exports give: run times, quantities, dates and effort."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from fractions import Fraction

from taktline.connector.cells import dates
from taktline.connector.cells.numerals import is_bare_number
from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.piece_rates import piece_rate
from taktline.connector.cells.quantities import LONGEST_MINUTES, WorkingTime
from taktline.connector.names import fold
from taktline.connector.tables.rows import Row, flag_errors, flag_once
from taktline.model.calendar import Calendar
from taktline.model.findings import Severity

_PROJECT_WORK = ("work", "trabajo", "travail", "arbeit")
_TOTALS = (*_PROJECT_WORK, "arbei", "duration", "normalduration", "duracion", "duree", "dauer")
_TIMES = ("Workload", "Duration")
_SHARE_SHOWN = 0.75  # Of the dated rows: the exporter's holidays may not be ours.
_LONGEST_SPAN = 1000  # In days.


def _heading_word(row: Row, column: str) -> str:
    return fold(re.split(r"[(\[]", row.mapping.columns[column].heading)[0])


def apply_run_times(rows: list[Row]) -> None:
    """Make each row's time from its Setup, its time per piece or run, and its Quantity."""
    columns = rows[0].mapping.columns if rows else {}
    if "Run time" in columns:
        _from_run_times(rows)
    elif "Base quantity" in columns and (column := _standard_value(rows[0])):
        based = [row for row in rows if row.has(column) and _is_filled(row, "Base quantity")]
        based = [row for row in based if _is_filled(row, "Quantity")]
        for row in based:
            _set_time(row, column, row.values.pop(column, None), _lots(row, None))
        message = f"The {column} is read as the time for the Base quantity; any Setup is added."
        remedy = "If it is for the whole Quantity, rename the column Base quantity."
        flag_once(based, "warning", column, message, remedy)
    elif "Quantity" in columns:
        message = "The times are for the whole work order, so the Quantity is not read."
        remedy = 'If they are per piece, say so in their heading, as in "Workload (min/pc)".'
        flag_once([r for r in rows if r.has("Quantity")][:1], "note", "Quantity", message, remedy)


def _standard_value(row: Row) -> str | None:
    """The one column of times, unless its heading is SAP's for a whole operation's time."""
    there = [name for name in _TIMES if name in row.mapping.columns]
    return there[0] if len(there) == 1 and _heading_word(row, there[0]) not in _TOTALS else None


def _is_filled(row: Row, column: str) -> bool:
    return column in row.values or column in row.unread


def _from_run_times(rows: list[Row]) -> None:
    rate = piece_rate(rows[0].mapping.columns["Run time"].heading)
    column = "Duration" if rate and rate.is_duration else "Workload"
    filled = [row for row in rows if _is_filled(row, "Run time")]
    overruled = [row for row in filled if any(map(row.has, _TIMES))]
    message = "The row has a Workload or a Duration, so this time is not read."
    is_unused = not rate and len(overruled) == len(rows)
    severity: Severity = "note" if is_unused else "warning"
    flag_once(overruled, severity, "Run time", message, "Clear the one that is not meant.")
    whole, per_piece, uncounted = [], [], []
    for row in filled:
        if any(map(row.has, _TIMES)):
            continue
        run, lots = row.needed("Run time"), Fraction(1)
        if not (run and any(run) and (rate or _is_filled(row, "Base quantity"))):
            whole.append(row)
        elif _is_filled(row, "Quantity"):
            per_piece.append(row)
            _set_time(row, column, run, _lots(row, rate.pieces if rate else None))
            continue
        else:
            uncounted.append(row)
            run = None
        _set_time(row, column, run, lots)
    message = "This time is per piece, but the row has no Quantity."
    flag_errors(uncounted, "Run time", message, "Give the number of pieces in a column Quantity.")
    message = f"The {column} is this time for the row's Quantity, plus any Setup."
    flag_once(per_piece, "note", "Run time", message)
    message = "The Quantity is 0, so only the Setup is planned."
    none = [row for row in per_piece if row.get("Quantity") == 0]
    flag_once(none, "warning", "Quantity", message, "Give the number of pieces.")
    if not rate:
        flag_once(whole, "note", "Run time", "The Workload is this time plus any Setup.")
        message = "This time is read as that of the whole Quantity, not of one piece."
        remedy = 'If it is per piece, say so in its heading, as in "Run time (min/pc)".'
        many = [row for row in whole if _is_filled(row, "Quantity") and row.get("Quantity") != 1]
        flag_once(many, "warning", "Run time", message, remedy)


def _lots(row: Row, pieces: int | None) -> Fraction | None:
    """How many times the row's time is needed, or None after an error. `pieces` is by heading."""
    quantity, base = row.needed("Quantity"), row.needed("Base quantity")
    if base == 0 or (base and pieces not in (None, 1, base)):
        message = f"The time cannot be for {base:g} pieces."
        row.error("Base quantity", message, "Give the number that it is for, as its heading does.")
    if not row.is_valid("Quantity", "Base quantity"):
        return None
    return Fraction(str(quantity)) / Fraction(str(base or pieces))


def _set_time(row: Row, column: str, run: WorkingTime | None, lots: Fraction | None) -> None:
    if run is None or lots is None:
        row.faulty.add(column)
        return
    setup = row.get("Setup", WorkingTime())
    if column == "Duration":
        row.values.pop("Setup", None)
    total = WorkingTime(setup.minutes + run.minutes * lots, setup.days + run.days * lots)
    if total.minutes + total.days * 24 * 60 > LONGEST_MINUTES:
        row.error(
            "Quantity", "The time for this Quantity is too long.", "Check both, and the unit."
        )
        row.faulty.add(column)
    else:
        row.values[column] = total


def apply_unit_of_dates(rows: list[Row], calendar: Calendar) -> None:
    """Read a Duration with no unit in days or minutes, where the planned dates show that."""
    columns = rows[0].mapping.columns if rows else {}
    if not {"Duration", "Planned start", "Planned end"} <= columns.keys():
        return
    bare = [
        row
        for row in rows
        if any(row.get("Duration", ())) and not (columns["Duration"].unit or row.has("Unit"))
        if is_bare_number(row.text("Duration"))
    ]
    readings = [
        [units for row in bare if (units := _units_shown(row, order, calendar)) is not None]
        for order in (dates.DAY_FIRST, dates.MONTH_FIRST)
    ]
    for unit in ("days", "min"):
        shown = max(readings, key=lambda each: sum(unit in units for units in each))
        if not any(units == {unit} for units in shown):
            continue
        fitting, in_hours = (sum(each in units for units in shown) for each in (unit, "h"))
        remedy = f'Give the unit in the heading, as in "Duration ({unit})" or "Duration (h)".'
        if fitting >= _SHARE_SHOWN * len(shown) and fitting > in_hours:
            for row in bare:
                number = row.get("Duration").minutes / 60
                row.values["Duration"] = (
                    WorkingTime(days=number) if unit == "days" else WorkingTime(number)
                )
            message = f"Bare numbers here are read in {unit}, as the start and end dates show."
        elif 2 * fitting >= len(shown):
            message = f"Bare numbers here are read in h, though many of the dates suggest {unit}."
        else:
            continue
        flag_once(bare, "warning", "Duration", message, remedy)
        return


def _units_shown(row: Row, order: str, calendar: Calendar) -> set[str] | None:
    """The units in which the row's Duration fills the time between its dates, if it has both."""
    start, end = (_date(row, column, order) for column in ("Planned start", "Planned end"))
    if start is None or end is None:
        return None
    number = row.get("Duration").minutes / 60
    span = end.toordinal() - start.toordinal()
    if not 0 <= span <= _LONGEST_SPAN:
        return set()
    if not span and isinstance(start, datetime) and isinstance(end, datetime):
        minutes = (end.replace(tzinfo=None) - start.replace(tzinfo=None)) / timedelta(minutes=1)
        fits = {
            "min": minutes == number,
            "h": 0 <= minutes - number * 60 <= 60,
            "days": 0 <= minutes - number * calendar.day_minutes <= 120,
        }
        return {unit for unit, is_fit in fits.items() if is_fit}
    days = [date.fromordinal(start.toordinal() + each) for each in range(span + 1)]
    # The exporter may count our working days, weekdays or all, and the last day or not.
    counts = (sum(map(calendar.works_on, days)), sum(day.weekday() < 5 for day in days), len(days))
    units = {"days"} if _is_among(number, [*counts, *(each - 1 for each in counts)]) else set()
    return units | {"h"} if _is_among(number * 60 / calendar.day_minutes, counts) else units


def _is_among(days: Fraction, counts: Iterable[int]) -> bool:
    return math.ceil(days) in counts


def _date(row: Row, column: str, order: str) -> date | None:
    """The date; where day and month could be either, in that order."""
    if column in row.unread:
        with suppress(CellError):
            return dates.moment(row.text(column), order)
    when: date | None = row.get(column)
    return when


def is_from_project(rows: list[Row]) -> bool:
    """Whether Work stands beside Duration, as in MS Project, where the two give the crew."""
    columns = rows[0].mapping.columns if rows else {}
    return (
        "Duration" in columns
        and "Workload" in columns
        and _heading_word(rows[0], "Workload") in _PROJECT_WORK
    )


def derive_crew(row: Row, day_minutes: int) -> None:
    """Keep one of a row's Work and Duration, and take its crew from their ratio."""
    work, duration = (row.get(name).exact(day_minutes) for name in ("Workload", "Duration"))
    if work <= duration:  # One person, who is held for the whole Duration.
        del row.values["Workload"]
        return
    del row.values["Duration"]
    if duration:
        crew = Fraction(work / duration).limit_denominator(100)
        row.values["Operators"] = math.floor(crew), math.ceil(crew)
