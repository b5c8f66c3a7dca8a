"""Unknown columns of units, link types, per cents, yes and no, outline numbers or last days."""

import re
from contextlib import suppress
from datetime import date

from taktline.connector.cells import dates
from taktline.connector.cells.links import LINK_TYPE
from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.placeholders import means_no_value
from taktline.connector.names import fold
from taktline.connector.sources.grids import Cell
from taktline.connector.sources.units import UNITS
from taktline.connector.tables.judging.sample import Sample, leading_number
from taktline.connector.tables.judging.words import is_ordinary, is_progress
from taktline.model.schema.aliases import CHOICE_NAMES

_YES, _NO = ({fold(each) for each in (w, *CHOICE_NAMES[w])} - {"0", "1"} for w in ("yes", "no"))
_LINK_TYPES = re.compile(rf"(?i)(?:(?:PR_)?(?:{LINK_TYPE})[;, ]*)+|(?:finish|start)\W+to\W+\w+")
_PLAINLY_LINK_TYPE = re.compile("fs|ss|ff|pr[fs][fs]|(?:finish|start)to(?:finish|start)")
_PER_CENT = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?(%?)")
_OUTLINE = re.compile(r"\d+(?:\.\d+)*")
_MOST_DAYS_OFF = 92


def judge_values(sample: Sample) -> None:
    """Give each unknown column to the first rule that knows such values."""
    for index in sample.unknown():
        values = {text for text in set(sample.texts(index)) if text and not means_no_value(text)}
        for rule in (_units, _link_types, _per_cents, _flags, _outline, _last_days):
            if values and index not in sample.flagged:
                rule(sample, index, values)


def are_link_types(values: set[str]) -> bool:
    """Whether they are all such as FS and SS."""
    return bool(values) and all(len(each) < 200 and _LINK_TYPES.fullmatch(each) for each in values)


def _units(sample: Sample, index: int, values: set[str]) -> None:
    words = {fold(each) for each in values} & UNITS.keys()
    if not words or 2 * sum(fold(each) in UNITS for each in values) < len(values):
        return
    times = [m for m in sample.header.matches if m and m.column.kind in ("duration", "lag")]
    is_declared = sample.lacks("Unit") or sample.position("Unit") is not None
    if not (times and is_declared):
        return
    heading, units = sample.heading(index), {UNITS[each] for each in words}
    stated = {UNITS.get(fold(match.unit)) for match in times if match.unit}
    readings = [("it gives the unit of the times", sample.setting("Unit", index))]
    message = f'The column "{heading}" is not read, though it may hold units of time.'
    if len(units) == 1 and stated == units:
        return
    if (other := sample.position("Unit")) is not None:
        if sample.texts(other) != sample.texts(index):
            is_judged = other in sample.flagged
            sample.doubt("error" if is_judged else "warning", index, message, readings)
    elif all(len(each) == 1 for each in words) and not words <= {"h", "d"}:
        # S and M are sizes too, and M is metres.
        if len(words) == len(values) and "size" not in fold(heading):
            sample.doubt("warning", index, message, readings)
    elif all(len(each) == 1 for each in words) and len(words) < len(values):
        return
    elif stated:
        message = f'The column "{heading}" holds units of time, and a heading gives another.'
        sample.doubt("error", index, message, readings)
    elif words != {"h"} or not is_ordinary(heading):
        sample.assume(index, "Unit", "it holds units of time")


def _link_types(sample: Sample, index: int, values: set[str]) -> None:
    has_links = sample.position("Predecessors", "Successors") is not None
    is_known = any(_PLAINLY_LINK_TYPE.fullmatch(fold(each)) for each in values)
    if has_links and is_known and sample.lacks("Link type") and are_link_types(values):
        sample.assume(index, "Link type", "it holds types of link")


def _per_cents(sample: Sample, index: int, values: set[str]) -> None:
    heading = sample.heading(index)
    if not sample.lacks("Complete") or not all(map(_PER_CENT.fullmatch, values)):
        return
    amounts = {float(each.rstrip("% ").replace(",", ".")) for each in values}
    if not ("%" in heading or all("%" in each for each in values)) or not 0 < max(amounts) <= 100:
        return
    if is_progress(heading):
        sample.assume(index, "Complete", "it holds per cents, and its heading speaks of progress")
    elif not is_ordinary(heading):
        message = f'The column "{heading}" holds per cents, which may say how much is done.'
        readings = [("it is the per cent complete", sample.setting("Complete", index))]
        # A rate or a share is seldom both nothing and all.
        sample.doubt("error" if amounts >= {0, 100} else "warning", index, message, readings)


def _flags(sample: Sample, index: int, values: set[str]) -> None:
    words = set(map(fold, values))
    if not (words <= _YES | _NO and words & _YES and words & _NO):
        return
    heading = sample.heading(index)
    cases = {"Summary": "yes marks a row that sums up others", "Active": "no marks work to omit"}
    readings = [(cases[name], sample.setting(name, index)) for name in cases if sample.lacks(name)]
    if not readings or is_ordinary(heading):
        return
    if sample.lacks("Summary") and _marks_sums(sample, index):
        sample.assume(index, "Summary", "each row with a yes has the sum of those under it")
    else:
        message = f'The column "{heading}" of yes and no is not read, so every row is planned.'
        sample.doubt("warning", index, message, readings)


def _marks_sums(sample: Sample, index: int) -> bool:
    time = sample.position("Duration", "Workload")
    if time is None:
        return False
    groups: list[list[float]] = []
    for flag, text in zip(sample.texts(index), sample.texts(time), strict=True):
        if fold(flag) in _YES:
            groups.append([])
        if groups:
            groups[-1].append(leading_number(text))
    return all(len(parts) > 1 and abs(total - sum(parts)) < 1e-6 for total, *parts in groups)


def _outline(sample: Sample, index: int, values: set[str]) -> None:
    if not sample.lacks("Outline number") or not all(map(_OUTLINE.fullmatch, values)):
        return
    texts = list(filter(None, sample.texts(index)))
    children = [(at, text.rpartition(".")) for at, text in enumerate(texts) if "." in text]
    # Unlike decimals, each comes after its parent or after the one before it.
    is_outline = all(
        texts[at - 1] == parent if last == "1" else f"{parent}.{int(last[:9]) - 1}" in values
        for at, (parent, _, last) in children
    )
    if children and is_outline and len(values) == len(texts):
        sample.assume(index, "Outline number", "it holds numbers such as 1, 1.1 and 1.2")


def _last_days(sample: Sample, index: int, values: set[str]) -> None:
    first = sample.position("Date")
    if first is None or not sample.lacks("Until"):
        return
    ranges = [(row.at(first), row.at(index)) for row in sample.rows if row.at(index) is not None]
    order = sample.mapping.options.date_order
    for each in [order] if order else ["day first", "month first"]:
        spans = [_days_between(start, end, each) for start, end in ranges]
        if any(spans) and all(span is not None and 0 <= span <= _MOST_DAYS_OFF for span in spans):
            sample.assume(index, "Until", "it holds dates, each on or after the holiday's")
            return


def _days_between(start: Cell, end: Cell, order: str) -> int | None:
    with suppress(CellError):
        days = [dates.moment(cell, order) for cell in (start, end)]
        first, last = (getattr(day, "value", day) for day in days)
        if isinstance(first, date) and isinstance(last, date):
            return last.toordinal() - first.toordinal()
    return None
