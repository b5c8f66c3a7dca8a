"""Sheets of unknown name that hold links between the rows of the work."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from taktline.connector.sources.grids import Cell, Grid, GridRow, address
from taktline.connector.tables.headings import Headings
from taktline.connector.tables.judging.link_columns import ids_in, known_links
from taktline.connector.tables.judging.links import Ids, Links, entries, is_none
from taktline.connector.tables.judging.sample import Sample, header_of
from taktline.connector.tables.judging.settings import (
    choice_of,
    column_setting,
    ignore_setting,
    quoted,
)
from taktline.connector.tables.judging.values import are_link_types
from taktline.connector.tables.judging.words import is_ordinary, side_of
from taktline.connector.tables.mapping import ColumnMapping
from taktline.model.findings import Finding, Severity
from taktline.model.schema.plant import CONSTRAINTS

_MOST = 0.5  # Of a column's cells must be ids: the others may be mistyped.


class LinkSheet(NamedTuple):
    """A sheet of links, with the columns of what comes first and of what follows."""

    sample: Sample
    first: int
    second: int


def judge_sheet(grid: Grid, work: Sample) -> LinkSheet | bool:
    """The links in a sheet. Else whether it has its finding: they are repeats, or in doubt."""
    options, findings = work.mapping.options, work.mapping.findings
    headings = Headings(CONSTRAINTS, options)
    sample = Sample(
        ColumnMapping(CONSTRAINTS, grid, options, findings), headings, header_of(grid, headings)
    )
    if not sample.rows or not (ids := ids_in(work)):
        return False
    columns = [
        at
        for at, text in enumerate(sample.header.texts)
        if text and not headings.is_ignored(text) and _holds_ids(ids, sample.texts(at))
    ]
    fits = [
        (links, first, second)
        for pair in combinations(columns, 2)
        for first, second in [_likely_order(sample, *pair)]
        if (links := _links(sample, ids, first, second))
    ]
    if not fits:
        return False
    fits = [each for each in fits if side_of(each[0].heading)] or fits
    links, first, second = fits[0]
    if not links.unknown and links.ordered("Predecessors") <= known_links(work, ids):
        is_bare = sample.position("Type", "Lag") is None
        if is_bare:
            _flag(sample, "note", f'"{grid.name}" only repeats links, so it is not read.', "")
            return True
    if links.side is None or fits[1:]:
        ends = [pair for _, a, b in fits for pair in ((a, b), (b, a))]
        message = f'"{grid.name}" holds pairs of ids, and nothing shows which comes first.'
        readings = [_reading(sample, *pair) for pair in ends]
        readings.append(("it does not count", ignore_setting(options, grid.name)))
        _flag(sample, "error", message, choice_of(readings))
        return True
    if links.side == "Successors":
        first, second = second, first
    reason = "as its headings say"
    if not side_of(links.heading):
        reason = "as the rows of the work do; were those in reverse order, it would be the opposite"
    message = (
        f'"{grid.name}" is read as links: "{sample.heading(first)}" comes before '
        f'"{sample.heading(second)}", {reason}.'
    )
    _flag(sample, "warning", message, f"If not, add {quoted(grid.name)} to ignore in the settings.")
    return LinkSheet(sample, first, second)


def as_constraints(sheet: LinkSheet) -> Grid:
    """The sheet under the headings of Constraints."""
    sample = sheet.sample
    texts = list(sample.header.texts)
    for name, at in (("From", sheet.first), ("To", sheet.second)):
        if at != sample.position(name):
            texts[at] = name
    for at in _details(sheet):
        values = set(sample.texts(at)) - {""}
        if are_link_types(values) and sample.lacks("Type"):
            texts[at] = "Type"
        elif at in sample.unknown() and sample.lacks("Lag") and _may_be_lags(sample, at):
            message = f'The column "{texts[at]}" holds numbers, which may be lags.'
            sample.doubt("error", at, message, [("they are lags", sample.setting("Lag", at))])
    grid = sample.mapping.grid
    rows = sample.rows
    if sample.position("Type") is None and "Type" not in texts:
        places = range(len(texts))
        rows = [GridRow(row.number, [*map(row.at, places), "precedence"]) for row in rows]
        texts.append("Type")
    top = GridRow(grid.rows[sample.header.end - 1].number, [each or None for each in texts])
    return replace(grid, rows=[top, *rows])


def is_pairs(sheet: LinkSheet) -> bool:
    """Whether each row has one link, as Constraints needs."""
    ends = (sheet.sample.texts(at) for at in (sheet.first, sheet.second))
    return all(len(entries(text)) == 1 and not is_none(text) for texts in ends for text in texts)


def with_links(work: Sample, sheet: LinkSheet) -> Grid:
    """The work's grid with the sheet's links in one more column."""
    sample, ids = sheet.sample, ids_in(work)
    assert ids
    for at in _details(sheet):
        values = {each.upper() for each in sample.texts(at) if not is_none(each)}
        is_lag = at == sample.position("Lag") and any(each.strip("0., HD") for each in values)
        if is_lag or (are_link_types(values) and values - {"FS", "PR_FS", "FINISH TO START"}):
            message = f'The column "{sample.heading(at)}" cannot be read with these links.'
            remedy = "A line has no lags or link types. For a plant, put the links in Constraints."
            sample.flag("error", at, message, remedy)
    before: dict[int, list[str]] = {}
    for row, firsts, seconds in zip(
        sample.rows, sample.texts(sheet.first), sample.texts(sheet.second), strict=True
    ):
        ends = [_named(ids, text) for text in (firsts, seconds)]
        for at, names in zip((sheet.first, sheet.second), ends, strict=True):
            for name in names if all(ends) else ():
                if ids.row_of(name) is None:
                    message = f'There is no "{name}" in {work.mapping.table.name}.'
                    _flag(sample, "error", message, "Correct it.", address(at, row.number))
        for later in map(ids.row_of, ends[1]):
            if later is not None:
                before.setdefault(later, []).extend(n for n in ends[0] if ids.row_of(n) is not None)
    grid, end = work.mapping.grid, work.header.end
    width = max(len(row.cells) for row in grid.rows)
    added: dict[int, Cell] = {end + at: "; ".join(names) or None for at, names in before.items()}
    added[end - 1] = f"Predecessors from {sample.mapping.grid.name}"
    rows = [
        GridRow(row.number, [*map(row.at, range(width)), added[at]]) if at in added else row
        for at, row in enumerate(grid.rows)
    ]
    return replace(grid, rows=rows)


def _named(ids: Ids, text: str) -> list[str]:
    if ids.row_of(text) is not None:
        return [text]
    return [each for each in entries(text) if not is_none(each)]


def _details(sheet: LinkSheet) -> list[int]:
    headings, texts = sheet.sample.headings, sheet.sample.header.texts
    others = (at for at in range(len(texts)) if at not in (sheet.first, sheet.second))
    return [at for at in others if texts[at] and not headings.is_ignored(texts[at])]


def _may_be_lags(sample: Sample, index: int) -> bool:
    texts = [each for each in sample.texts(index) if not is_none(each)]
    is_numbering = len(set(texts)) == len(sample.rows) > 2 and all(map(str.isdecimal, texts))
    are_numbers = all(each.lstrip("-")[:1].isdigit() and len(each) < 8 for each in texts)
    return bool(texts) and are_numbers and not (is_numbering or is_ordinary(sample.heading(index)))


def _holds_ids(ids: Ids, texts: list[str]) -> bool:
    names = [name for text in texts[:200] for name in _named(ids, text)]
    known = sum(bool(ids.rows_in(each)) for each in names)
    return known > 0 and known >= _MOST * len(names)


def _side(sample: Sample, index: int) -> str | None:
    match = sample.header.matches[index]
    ends = {"From": "Predecessors", "To": "Successors"}
    return ends.get(match.column.name) if match else side_of(sample.heading(index))


def _likely_order(sample: Sample, left: int, right: int) -> tuple[int, int]:
    is_reversed = _side(sample, left) == "Successors" or _side(sample, right) == "Predecessors"
    return (right, left) if is_reversed else (left, right)


def _links(sample: Sample, ids: Ids, first: int, second: int) -> Links | None:
    """The links between two columns of ids, unless they are ids by chance."""
    sides = {_side(sample, first), _side(sample, second)}
    is_told = len(sides) == 2
    cells = [
        (row, text)
        for text, later in zip(sample.texts(first), sample.texts(second), strict=True)
        for name in _named(ids, later)
        if (row := ids.row_of(name)) is not None
    ]
    links = Links.of(ids, "Predecessors" if is_told else sample.heading(first), cells)
    if is_told:
        return links if links.are_links else None
    is_chance = any(is_ordinary(sample.heading(at)) for at in (first, second))
    if links.is_plain and (is_chance or (links.pairs and not links.are_spread)):
        return None
    return links if links.are_links else None


def _reading(sample: Sample, first: int, second: int) -> tuple[str, str]:
    ends = {"from": quoted(sample.heading(first)), "to": quoted(sample.heading(second))}
    case = f'"{sample.heading(first)}" comes before "{sample.heading(second)}"'
    return case, column_setting(CONSTRAINTS, **ends)


def _flag(
    sample: Sample, severity: Severity, message: str, remedy: str, cell: str | None = None
) -> None:
    grid = sample.mapping.grid
    where = {"source": grid.source, "table": grid.name if cell else None, "cell": cell}
    sample.mapping.findings.append(
        Finding(severity=severity, message=message, remedy=remedy, **where)
    )
