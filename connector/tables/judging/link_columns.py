"""Columns of links under unknown headings, and joining several into one."""

from math import isclose

from taktline.connector.names import fold, to_half_width
from taktline.connector.sources.grids import GridRow, Unreadable, text_of
from taktline.connector.tables.judging.links import Ids, Links, is_none, word_for_none
from taktline.connector.tables.judging.sample import Sample, leading_number
from taktline.connector.tables.judging.settings import column_setting, quoted
from taktline.connector.tables.judging.words import Side, side_of

SIDES: tuple[Side, ...] = ("Predecessors", "Successors")

_CASES = {"Predecessors": "it lists what comes before", "Successors": "it lists what comes after"}


def ids_in(sample: Sample) -> Ids | None:
    """The table's rows by id, if it has a column of ids."""
    key, step = sample.position(sample.mapping.table.columns[0].name), sample.position("Operation")
    if key is None:
        return None
    return Ids(sample.texts(key), () if step is None else sample.texts(step))


def known_links(sample: Sample, ids: Ids) -> set[tuple[int, int]]:
    """The links that are read already, as pairs of rows."""
    return {
        pair
        for side in SIDES
        for at in (sample.position(side), *sample.further.get(side, ()))
        if at is not None
        for pair in links_in(sample, ids, at).ordered(side)
    }


def add_configured(sample: Sample) -> None:
    """The further columns of links that the settings name."""
    places = {fold(text): at for at, text in enumerate(sample.header.texts)}
    for column, source in sample.headings.configured.items():
        for heading in source.also:
            at = places.get(fold(heading))
            if at is None or column.name not in SIDES or sample.position(column.name) is None:
                message = f'The settings add "{heading}" to {column.name}, which cannot be done.'
                remedy = "Under also, name further headings of the Predecessors or Successors."
                sample.mapping.flag("error", message, remedy, column=column.name)
            elif at != sample.position(column.name):
                sample.header.matches[at] = None
                sample.flagged.add(at)
                sample.further[column.name].append(at)


def has_links(sample: Sample) -> bool:
    """Whether a column of links names any row."""
    ids = ids_in(sample)
    return bool(ids and known_links(sample, ids))


def join_links(sample: Sample) -> None:
    """Put all of a row's links of one direction in one cell of the mapping's rows."""
    mapping, ids = sample.mapping, ids_in(sample) if sample.further else None
    for name, further in sample.further.items():
        if ids and name in mapping.columns:
            first = mapping.columns[name].position
            places = list(dict.fromkeys([first, *further]))
            nones = {word_for_none(sample.texts(at), ids) for at in further}
            mapping.rows = [_joined(row, places, ids, nones) for row in mapping.rows]


def _joined(row: GridRow, places: list[int], ids: Ids, nones: set[str | None]) -> GridRow:
    cells = [cell for at in places if (cell := row.at(at)) is not None and cell not in nones]
    broken = next((cell for cell in cells if isinstance(cell, Unreadable)), None)
    texts = [t for t in map(text_of, cells) if not is_none(t) or ids.row_of(t) is not None]
    texts = [t if ids.row_of(t) is not None else to_half_width(t).replace("、", ";") for t in texts]
    joined = row.cells + [None] * (places[0] + 1 - len(row.cells))
    joined[places[0]] = broken or "; ".join(texts) or None
    return GridRow(row.number, joined)


def links_in(sample: Sample, ids: Ids, index: int) -> Links:
    """What a column says, if it holds links."""
    texts = sample.texts(index)
    none = word_for_none(texts, ids)
    return Links.of(
        ids, sample.heading(index), (each for each in enumerate(texts) if each[1] != none)
    )


def link_columns(sample: Sample) -> list[int]:
    """Where the Predecessors and the Successors are."""
    return [at for side in SIDES if (at := sample.position(side)) is not None]


def judge_links(sample: Sample, ids: Ids) -> None:
    """Read each unknown column of ids as links, or say why it is not."""
    found = {at: links_in(sample, ids, at) for at in sample.unknown()}
    likely = {at: links for at, links in found.items() if links.are_links}
    # Of several columns of bare numbers, any may be the links, and the others chance.
    rivals = [
        at
        for at, links in likely.items()
        if links.are_counts and links.are_spread and not side_of(links.heading)
    ]
    for at in sorted(likely, key=rivals.__contains__):
        links, known = likely[at], known_links(sample, ids)
        heading, side = sample.heading(at), links.side
        if not links.unknown and any(links.ordered(each) <= known for each in SIDES):
            message = f'The column "{heading}" only repeats links, so it is not read.'
            sample.flag("note", at, message, "")
        elif _are_parents(sample, links):
            message = f'The column "{heading}" names rows that sum up others, and is not read.'
            remedy = 'Mark those rows with yes under "Summary", or they count as work too.'
            sample.flag("warning", at, message, remedy)
        elif not links.are_spread:
            if side:
                # A column of 1 and 0 is a flag.
                is_needed = not known and len({other for _, other in links.pairs}) > 1
                message = f'The column "{heading}" is not read, though its values may be links.'
                sample.doubt(
                    "error" if is_needed else "warning", at, message, _readings(sample, at)
                )
        elif side is None or (at in rivals and (rivals[1:] or known)):
            what = "which way they point" if side is None else "whether they are links"
            message = f'The column "{heading}" holds ids of this table, and nothing shows {what}.'
            sample.doubt("error", at, message, _readings(sample, at))
        else:
            reason = f"it holds ids of this table, and {links.reason}"
            if none := word_for_none(sample.texts(at), ids):
                reason += f'. "{none}" is taken to mean no link'
            _take_links(sample, at, side, reason)
    for at in found:
        has_values = not all(map(is_none, sample.texts(at)))
        is_typo = sample.headings.near_miss(sample.heading(at), set())  # That has its own finding.
        if at not in likely and side_of(sample.heading(at)) and has_values and not is_typo:
            message = f'The column "{sample.heading(at)}" is headed as links, but holds few ids.'
            sample.doubt("warning", at, f"{message} It is not read.", _readings(sample, at))
    _stop_at_links_by_name(sample, [at for at in found if at not in likely])


def _are_parents(sample: Sample, links: Links) -> bool:
    """Whether each row named has no time, or the sum of those that name it, and they follow it."""
    time = sample.position("Duration", "Workload", "Time")
    below: dict[int, list[int]] = {}
    for row, other in links.pairs:
        below.setdefault(other, []).append(row)
    if time is None or side_of(links.heading) or len(below) == len(links.pairs):
        return False
    amounts = [leading_number(text) for text in sample.texts(time)]
    is_flat = all(rows == list(range(at + 1, at + 1 + len(rows))) for at, rows in below.items())
    return all(not sample.texts(time)[at] for at in below) or (
        is_flat
        and len(below) > 1
        and all(isclose(amounts[at], sum(amounts[row] for row in below[at])) for at in below)
    )


def _take_links(sample: Sample, index: int, side: Side, reason: str) -> None:
    first = sample.position(side)
    sample.further[side].append(index)
    if first is None:
        sample.assume(index, side, reason)
        return
    message = f'The column "{sample.heading(index)}" adds to the {side}: {reason}.'
    remedy = sample.confirmation(index, side).replace(f'head it "{side}"', "join the two")
    sample.flag("warning", index, message, remedy, side)


def _readings(sample: Sample, index: int) -> list[tuple[str, str]]:
    table, readings = sample.mapping.table, []
    for side in SIDES:
        setting = sample.setting(side, index)
        if (first := sample.position(side)) is not None:
            others = [at for at in (*sample.further.get(side, ()), index) if at != first]
            also = quoted([sample.heading(at) for at in others])
            value = f"{{ from = {quoted(sample.heading(first))}, also = {also} }}"
            setting = column_setting(table, **{table.column(side).key: value})
        readings.append((_CASES[side], setting))
    return readings


def _stop_at_links_by_name(sample: Sample, columns: list[int]) -> None:
    """Links to the rows' names, where the ids are something else."""
    key = sample.mapping.table.columns[0].name
    names = sample.position("Designation")
    if names is None or link_columns(sample) or not sample.is_unique(names):
        return
    ids = Ids(sample.texts(names))
    for at in columns:
        if (links := links_in(sample, ids, at)).are_links and not links.is_plain:
            message = f'The column "{sample.heading(at)}" holds names of rows, not their ids.'
            by_name = (f"it holds links, and {key} is to be the name", sample.setting(key, names))
            sample.doubt("error", at, message, [by_name])
