"""Summary rows, shown by a level, a flag or an outline number, and what they pass down."""

import math
import re
from collections import Counter, defaultdict

from taktline.connector.cells.elapsed import ElapsedTime
from taktline.connector.cells.links import written_links
from taktline.connector.names import fold
from taktline.connector.plant.exports.limits import FIXED_END, tighter
from taktline.connector.tables.precedence import topological_order
from taktline.connector.tables.rows import Row, flag_once

Below = dict[Row, list[Row]]

_UNLESS_OWN = ("Station", "Serial", "Variants", "Travels")
_INHERITED = (*_UNLESS_OWN, "Not before", "Due")
_OWN_RULES = ("Also needs", "Assigned to", "Profiles", "Areas", "Closes", "Resources")
_TIMES = ("Duration", "Workload")
_DAY_MINUTES = 480  # Only for comparing rows with each other.
_DEEPEST = 20
_SUMS_UP = "This row sums up those under it, so it is not planned; its links hold for them."
_IF_WORK = 'If it is work of its own, give it "no" in a column headed Summary.'


def summaries(rows: list[Row]) -> Below:
    """Each summary row, outer ones first, with the work under it: none if that is not known."""
    if not rows:
        return {}
    if any("Outline level" in row.values for row in rows):
        below = _by_level(rows)
        flag_once(list(below), "note", "Outline level", _SUMS_UP)
    else:
        below = _by_number(rows, "Outline number") or _by_number(rows, "Work order")
        if not below and not _is_numbered(rows):
            below = _by_order(rows)
    alone = [row for row in rows if _is_flagged(row) and row not in below]
    message = "This is marked as a summary, but no row is under it, so it is planned as work."
    flag_once(alone, "warning", "Summary", message, "Export the rows under it too, or delete it.")
    return below


def _is_flagged(row: Row) -> bool:
    if "Summary" in row.unread:
        return row.text("Summary").casefold() == "x"
    return row.get("Summary") == "yes" or fold(row.get("Activity type", "")) == "wbssummary"


def _is_numbered(rows: list[Row]) -> bool:
    """Whether each row has an outline number of its own, which would show the rows under it."""
    return len({row.get("Outline number") for row in rows} - {None}) == len(rows)


def _by_level(rows: list[Row]) -> Below:
    below: Below = {}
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


def _by_number(rows: list[Row], column: str) -> Below:
    """A row numbered 1 beside 1.1 may also be work, so its flag or its figures must agree."""
    numbers = {row: re.sub(r"(?:\.0)*\.?$", "", row.get(column, "")[:200]) for row in rows}
    under: dict[str, list[Row]] = defaultdict(list)
    for row, number in numbers.items():
        for dot in list(re.finditer(r"\.", number))[:_DEEPEST]:
            under[number[: dot.start()]].append(row)
    if not under and not (column == "Outline number" and any(map(_is_flagged, rows))):
        return {}
    uses = Counter(filter(None, numbers.values()))
    unflagged: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if not _is_flagged(row):
            unflagged[numbers[row]].append(row)
    # Primavera gives many activities one WBS code, which then only groups them.
    is_outline = column == "Outline number" and max(uses.values(), default=0) == 1
    below: Below = {}
    doubtful = []
    for row in sorted(rows, key=lambda row: -numbers[row].count(".")):
        number = numbers[row]
        parts = under.get(number, []) if number else []
        if _is_flagged(row) and uses[number] > 1:
            parts = parts + unflagged[number]
        elif number == "0" and is_outline and row is rows[0]:  # MS Project's whole project.
            parts = rows[1:]
        parts = [each for each in parts if each not in below]
        if not parts or row.get("Summary") == "no":
            continue
        if _is_flagged(row):
            below[row] = parts
        elif not any(_is_linked_to(each, row.get("Work order")) for each in parts):
            if _is_borne_out(row, parts) or (is_outline and _may_span(row, parts)):
                below[row] = parts
            elif is_outline or (parts[1:] and _may_span(row, parts)):
                doubtful.append(row)
    _flag_found(below, column, f"By its {'id' if column == 'Work order' else column} and time")
    message = "By its number this row may sum up others, but its time differs, so it is planned."
    remedy = 'Give it "yes" or "no" in a column headed Summary.'
    flag_once(sorted(doubtful, key=_place), "warning", column, message, remedy)
    return dict(reversed(below.items()))


def _by_order(rows: list[Row]) -> Below:
    """With a flag alone, a summary has the rows up to the next one only if its time says so."""
    is_layout = _is_primavera_layout(rows)
    below: Below = {}
    parts: list[Row] = []
    for row in rows:
        if row is not rows[-1] and (_is_flagged(row) or (is_layout and _is_band(row))):
            below[row] = parts = []
        else:
            parts.append(row)
    column = "Summary" if "Summary" in rows[0].mapping.columns else "Work order"
    _flag_found(below, column, "Having no name, like a band of Primavera's")
    for row, parts in below.items():
        if not (parts and _is_borne_out(row, parts, fewest=1)):
            parts.clear()
    return below


def _is_primavera_layout(rows: list[Row]) -> bool:
    columns = rows[0].mapping.columns
    headings = [fold(columns[n].heading) for n in ("Work order", "Designation") if n in columns]
    return headings == ["activityid", "activityname"] and rows[-1].has("Designation")


def _is_band(row: Row) -> bool:
    return not any(map(row.has, ("Designation", "Predecessors", "Successors", "Status")))


def _flag_found(below: Below, column: str, sign: str) -> None:
    rows = sorted(below, key=_place)
    flag_once(list(filter(_is_flagged, rows)), "note", column, _SUMS_UP)
    message = f"{sign}, this row sums up those under it, so it is not planned."
    flag_once([row for row in rows if not _is_flagged(row)], "warning", column, message, _IF_WORK)


def _place(row: Row) -> int:
    return row.raw.number


def _named_before(row: Row) -> list[str]:
    return [name.strip() for piece in row.get("Predecessors", ()) for name in piece.split(",")]


def _is_linked_to(row: Row, name: str) -> bool:
    texts = _named_before(row)
    return name in texts or any(link.name == name for t in texts for link in written_links(t))


def _minutes(row: Row, column: str) -> float:
    """In working time, of which elapsed work may take none."""
    if row.get("Clock") == "elapsed" or isinstance(row.get(column), ElapsedTime):
        return 0
    return float(row.get(column).exact(_DAY_MINUTES)) if column in row.values else 0


def _may_span(row: Row, parts: list[Row]) -> bool:
    """Whether the row lasts as long as any of the parts, or is a title with no time."""
    if not any(map(row.has, _TIMES)):
        return True
    return "Duration" in row.values and all(
        _minutes(row, "Duration") >= _minutes(each, "Duration") for each in parts
    )


def _is_borne_out(row: Row, parts: list[Row], fewest: int = 2) -> bool:
    """Whether the row's time is the sum of the parts', or the length of their longest chain."""
    if len(parts) < fewest:
        return False
    for column in _TIMES:
        own, theirs = _minutes(row, column), [_minutes(each, column) for each in parts]
        if own and math.isclose(own, sum(theirs)):
            return True
        if column == "Duration" and own > min(theirs) and math.isclose(own, _longest_chain(parts)):
            return True
    return False


def _longest_chain(parts: list[Row]) -> float:
    rows = {row.get("Work order"): row for row in parts}
    before = {name: [n for n in _named_before(row) if n in rows] for name, row in rows.items()}
    ends = {name: _minutes(row, "Duration") for name, row in rows.items()}
    links = [(first, name) for name in rows for first in before[name]]
    for name in topological_order(links):
        ends[name] += max((ends[first] for first in before[name]), default=0)
    return max(ends.values())


def refuse_unplaced(summary: Row, row: Row, column: str) -> None:
    """An error on a cell that would hold for the rows under a summary, which are not known."""
    message = f"It is not clear which rows are under the summary in row {summary.raw.number}."
    row.error(column, message, "Add a column Outline level or WBS to the export.")


def inherit_from_summaries(below: Below) -> None:
    """Give each row the station, products and dates of its summary rows, the nearest first."""
    _loosen_fixed_dates(sorted(below, key=_place))
    for summary, rows in reversed(below.items()):
        for column in filter(summary.values.__contains__, _INHERITED):
            if not rows and column not in ("Station", "Travels"):
                refuse_unplaced(summary, summary, column)
            for row in rows:
                _inherit(row, summary, column)
    for column in _OWN_RULES:
        ruled = sorted((row for row in below if column in row.values), key=_place)
        message = f"The {column} of a summary row have no effect."
        flag_once(ruled, "warning", column, message, "Give them on the rows under it.")


def _loosen_fixed_dates(rows: list[Row]) -> None:
    """Nothing says which row under a summary is to start or end on its date."""
    for row in rows:
        if (start := row.get("Fixed start")) is not None:
            limit = tighter("Not before", row.get("Not before", start), start)
            row.values["Not before"] = start if limit is None else limit
    fixed = [row for row in rows if "Fixed start" in row.values or FIXED_END in row.values]
    message = "A summary's fixed start counts only as a Not before, and its fixed end as a Due."
    flag_once(fixed, "warning", "Work order", message, "Fix the date of a row under it.")
    for column, value in (("Clock", "elapsed"), ("Uninterrupted", "yes")):
        message = f"{column} has no effect on a summary row."
        marked = [row for row in rows if row.get(column) == value]
        flag_once(marked, "warning", column, message, "Give it on the rows under it.")


def _inherit(row: Row, summary: Row, column: str) -> None:
    theirs = summary.get(column)
    own = row.values.setdefault(column, theirs)
    if column in _UNLESS_OWN:
        return
    if (limit := tighter(column, own, theirs)) is not None:
        row.values[column] = limit
    else:
        message = f"This counts in place of the summary's {column} in row {summary.raw.number}."
        row.flag("warning", column, message, "Check that it is the tighter of the two.")
