"""Telling work that has not begun from work whose start went unreported.

MS Project and Primavera give unstarted work its whole time as its Remaining Duration.
"""

import re

from taktline.connector.cells.elapsed import DAY_MINUTES
from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.names import fold
from taktline.connector.plant.statuses import says_not_begun
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.plant import Plant
from taktline.model.schema.actuals import ACTUALS

_PROJECT_HEADING = re.compile("duration|drtn|duracion|duree|dauer|work|trabajo|travail|arbeit")


def clear_unstarted(named: dict[Row, str], plant: Plant) -> None:
    """Take the Remaining out of the rows of work that has not begun, so that it is no report."""
    cleared: dict[bool, list[Row]] = {True: [], False: []}
    for row, name in named.items():
        has_times = row.has("Actual start") or row.has("Actual end")
        if "Remaining" not in row.values or has_times or row.get("Complete"):
            continue
        is_full = _is_full(row, name, plant)
        is_export = row.mapping.table.name != ACTUALS.name or bool(
            _PROJECT_HEADING.search(fold(row.mapping.columns["Remaining"].heading))
        )
        # Any one of these may also hold for a row that was typed in for running work.
        signs = is_full + is_export + means_no_value(row.text("Actual start"))
        if signs > 1 or row.get("Complete") == 0 or says_not_begun(row.get("Status", "")):
            cleared[is_full or name not in plant.work_order].append(row)
            del row.values["Remaining"]
    remedy = "If it has begun, give its Actual start."
    message = "This work has no start and all its time remains, so it has not begun."
    flag_once(cleared[True], "note", "Remaining", message, remedy)
    message = "This work has not begun, so its standard time counts, and not this shorter one."
    flag_once(cleared[False], "warning", "Remaining", message, remedy)


def _is_full(row: Row, name: str, plant: Plant) -> bool:
    if (order := plant.work_order.get(name)) is None:
        return False
    day = plant.calendar(order.stations[0]).day_minutes
    left = row.get("Remaining").rounded_up(DAY_MINUTES if order.clock == "elapsed" else day)
    return any(left >= mode.duration for mode in plant.modes(order))
