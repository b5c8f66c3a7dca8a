"""What the rows of an export mean for its work orders: summaries, effort and status."""

import math
import re
from fractions import Fraction

from taktline.connector.cells.quantities import WorkingTime
from taktline.connector.names import fold, unaccented
from taktline.connector.tables.rows import Row, flag_once

_PROJECT_WORK = ("work", "trabajo", "travail", "arbeit")
_DONE = re.compile(
    "cnf|teco|clsd|dlfl|ruck|tabg|done|finished|complete|completed|closed|cancel|cancelled"
    "|canceled|terminado|terminada|finalizado|finalizada|completado|completada|hecho|cancelado"
    "|termine|terminee|fait|acheve|annule|erledigt|fertig|abgeschlossen|storniert"
)
_NEGATION = re.compile("not|no|non|nicht|pas|partly|partially|teilweise|parcialmente")
_UNLESS_OWN = ("Station", "Serial", "Variants", "Travels")
_OWN_RULES = ("Profiles", "Areas", "Closes", "Resources")


def summaries(rows: list[Row]) -> dict[Row, list[Row]]:
    """Each row that has deeper rows under it, with those of them that are work."""
    below: dict[Row, list[Row]] = {}
    if not rows or "Outline level" not in rows[0].mapping.columns:
        return below
    levelled = [row for row in rows if "Outline level" in row.values]
    levels = [row.get("Outline level") for row in levelled]
    above: list[Row] = []
    for row, level, following in zip(levelled, levels, [*levels[1:], 0], strict=False):
        while above and above[-1].get("Outline level") >= level:
            above.pop()
        if following > level:
            above.append(row)
            below[row] = []
        else:
            for summary in above:
                below[summary].append(row)
    return below


def inherit_from_summaries(below: dict[Row, list[Row]]) -> None:
    """Give each row the station, products and dates of its summary rows, the nearest first."""
    for summary, rows in reversed(below.items()):
        for column in filter(summary.values.__contains__, (*_UNLESS_OWN, "Not before", "Due")):
            for row in rows:
                _inherit(row, summary, column)
    message = "This row sums up those under it, so it is not planned; its links hold for them."
    flag_once(list(below), "note", "Outline level", message)
    for column in _OWN_RULES:
        ruled = [row for row in below if column in row.values]
        message = f"The {column} of a summary row have no effect."
        flag_once(ruled, "warning", column, message, "Give them on the rows under it.")


def _inherit(row: Row, summary: Row, column: str) -> None:
    theirs = summary.get(column)
    own = row.values.setdefault(column, theirs)
    if column in _UNLESS_OWN or own == theirs:
        return
    if _are_comparable(own, theirs):
        row.values[column] = min(own, theirs) if column == "Due" else max(own, theirs)
    else:
        message = f"This counts in place of the summary's {column} in row {summary.raw.number}."
        row.flag("warning", column, message, "Check that it is the tighter of the two.")


def _are_comparable(one: object, other: object) -> bool:
    if isinstance(one, WorkingTime) and isinstance(other, WorkingTime):
        return one.days == other.days or one.minutes == other.minutes
    return type(one) is type(other) and len({getattr(x, "tzinfo", None) for x in (one, other)}) == 1


def is_from_project(rows: list[Row]) -> bool:
    """Whether Work stands beside Duration, as in MS Project, where the two give the crew."""
    columns = rows[0].mapping.columns if rows else {}
    return (
        "Duration" in columns
        and "Workload" in columns
        and fold(re.split(r"[(\[]", columns["Workload"].heading)[0]) in _PROJECT_WORK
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


def flag_done(rows: list[Row]) -> None:
    """Warn of work whose status says that it is over."""
    if not rows or "Status" not in rows[0].mapping.columns:
        return
    over = set()
    for status in {row.get("Status", "") for row in rows}:
        words = set(re.findall(r"\w+", unaccented(status)))
        is_partial = any(map(_NEGATION.fullmatch, words)) or "%" in status.replace("100%", "")
        if any(map(_DONE.fullmatch, words)) and not is_partial:
            over.add(status)
    message = "The status says that this work is done or cancelled, but it is still planned."
    done = [row for row in rows if row.get("Status") in over]
    flag_once(done, "warning", "Status", message, "Leave such rows out of the export.")
