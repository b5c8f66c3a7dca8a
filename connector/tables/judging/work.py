"""The id, the links and the time in a table of work whose headings do not say which is which."""

import re

from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.quantities import UNITS, working_time
from taktline.connector.names import fold, to_half_width
from taktline.connector.sources.grids import GridRow, Unreadable, text_of
from taktline.connector.tables.headings import CONFIGURED, JUDGED, Match, split_unit
from taktline.connector.tables.judging.links import Ids, Links, is_none
from taktline.connector.tables.judging.sample import Sample
from taktline.connector.tables.judging.settings import choice_of, column_setting, quoted
from taktline.connector.tables.judging.words import Side, is_ordinary, side_of
from taktline.model.schema.aliases import SHARED_COLUMNS
from taktline.model.wording import listed

SIDES: tuple[Side, ...] = ("Predecessors", "Successors")

_CASES = {"Predecessors": "it lists what comes before", "Successors": "it lists what comes after"}
_CREWS = ("Operators", "Min operators", "Max operators")
_MOST = 0.75  # Of the rows: the others may be totals, titles or slips.
_TIMES_TRIED = 200
_NUMBER = re.compile(r"\d+[.,]\d+")


def judge_work(sample: Sample, needs_time: bool) -> None:
    """Find whichever of the id, the links and the time no heading gives."""
    _judge_id(sample)
    _add_configured(sample)
    if sample.unknown() and (ids := ids_in(sample)):
        _judge_links(sample, ids)
    names = SHARED_COLUMNS[sample.mapping.table.name]["time"]
    has_variants = any(map(sample.headings.variant_in, sample.header.texts))
    if needs_time and not has_variants and sample.position(*names) is None:
        _judge_time(sample, names[0])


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
        for pair in _links(sample, ids, at).ordered(side)
    }


def _add_configured(sample: Sample) -> None:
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
            mapping.rows = [_joined(row, places, ids) for row in mapping.rows]


def _joined(row: GridRow, places: list[int], ids: Ids) -> GridRow:
    cells = [cell for at in places if (cell := row.at(at)) is not None]
    broken = next((cell for cell in cells if isinstance(cell, Unreadable)), None)
    texts = [t for t in map(text_of, cells) if not is_none(t) or ids.row_of(t) is not None]
    texts = [t if ids.row_of(t) is not None else to_half_width(t).replace("、", ";") for t in texts]
    joined = row.cells + [None] * (places[0] + 1 - len(row.cells))
    joined[places[0]] = broken or "; ".join(texts) or None
    return GridRow(row.number, joined)


def _links(sample: Sample, ids: Ids, index: int) -> Links:
    return Links.of(ids, sample.heading(index), enumerate(sample.texts(index)))


def _is_unique(sample: Sample, index: int) -> bool:
    filled = list(filter(None, sample.texts(index)))
    return len(set(filled)) == len(filled) >= _MOST * len(sample.rows)


def _referred_to(sample: Sample, index: int) -> int:
    """How many links there are in other columns, if this one holds the ids."""
    ids = Ids(sample.texts(index))
    count = sum(len(_links(sample, ids, at).pairs) for at in _link_columns(sample))
    found = (_links(sample, ids, at) for at in sample.unknown() if at != index)
    return count + sum(len(each.pairs) for each in found if _is_telling(each))


def _is_telling(links: Links) -> bool:
    return links.are_links and links.are_spread and bool(links.side or not links.is_plain)


def _link_columns(sample: Sample) -> list[int]:
    return [at for side in SIDES if (at := sample.position(side)) is not None]


def _judge_id(sample: Sample) -> None:
    name, matches = sample.mapping.table.columns[0].name, sample.header.matches
    key = sample.position(name)
    if key is None and not sample.lacks(name):
        return
    if key is not None:
        is_set = (match := matches[key]) and match.rank == CONFIGURED
        has_steps = sample.position("Operation") is not None
        if is_set or has_steps or not sample.unknown() or _referred_to(sample, key):
            return
    step = sample.position("Operation")
    named = [
        at
        for at in map(sample.position, ("Operation", "Designation", "Outline number", "Sequence"))
        if at is not None and (match := matches[at]) and match.rank != CONFIGURED
    ]
    unique = [at for at in sorted([*sample.unknown(), *named]) if _is_unique(sample, at)]
    counts = {at: _referred_to(sample, at) for at in unique}
    fits = [at for at in unique if counts[at] and counts[at] == max(counts.values())]
    reason = "it is unique, and the links refer to it"
    if key is not None:
        _question_id(sample, key, [at for at in fits if at in sample.unknown()])
        return
    if not fits:
        spare = [at for at in sample.unknown() if at in unique and not _is_time(sample, at)]
        fits = [step] if step is not None and step in unique else spare
        reason = "it alone tells the rows apart"
    if len(fits) > 1 and len({tuple(sample.texts(at)) for at in fits}) == 1:
        del fits[1:]
    if len(fits) == 1:
        sample.assume(fits[0], name, reason)
    elif fits:
        message = f'The column "{name}" is missing, and {_headings(sample, fits)} may be it.'
        _stop(sample, name, message, fits, "holds the ids")


def _question_id(sample: Sample, key: int, others: list[int]) -> None:
    """Links refer to another column than the one that is headed as the id."""
    table = sample.mapping.table
    name = table.columns[0].name
    if len(others) == 1 and _link_columns(sample):
        is_name = sample.lacks("Designation")
        sample.header.matches[key] = Match(table.column("Designation"), JUDGED) if is_name else None
        sample.assume(others[0], name, f'the links refer to it, not to "{sample.heading(key)}"')
    elif not _link_columns(sample):
        for at in others:
            message = f'Another column seems to link to "{sample.heading(at)}", not to the ids.'
            sample.doubt("error", at, message, [("it holds the ids", sample.setting(name, at))])


def _stop(sample: Sample, name: str, message: str, fits: list[int], case: str) -> None:
    readings = [(f'"{sample.heading(at)}" {case}', sample.setting(name, at)) for at in fits]
    sample.flag("error", fits[0], message, choice_of(readings), name)
    sample.mapping.unusable.add(name)


def _headings(sample: Sample, indices: list[int]) -> str:
    return listed((f'"{sample.heading(at)}"' for at in indices), "or")


def _judge_links(sample: Sample, ids: Ids) -> None:
    found = {at: _links(sample, ids, at) for at in sample.unknown()}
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
            _take_links(sample, at, side, f"it holds ids of this table, and {links.reason}")
    _stop_at_links_by_name(sample, [at for at in found if at not in likely])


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
    if names is None or _link_columns(sample) or not _is_unique(sample, names):
        return
    ids = Ids(sample.texts(names))
    for at in columns:
        if (links := _links(sample, ids, at)).are_links and not links.is_plain:
            message = f'The column "{sample.heading(at)}" holds names of rows, not their ids.'
            by_name = (f"it holds links, and {key} is to be the name", sample.setting(key, names))
            sample.doubt("error", at, message, [by_name])


def _is_time(sample: Sample, index: int) -> bool:
    """Whether most cells are lengths of time, and not the rows' running numbers."""
    texts = sample.texts(index)[:_TIMES_TRIED]
    if len(texts) > 2 and all(map(str.isdecimal, texts)) and len(texts[-1]) < 10:
        first = int(texts[0][:10])
        if first in (1, 10) and texts == [str(first * (at + 1)) for at in range(len(texts))]:
            return False
    count = 0
    for row in sample.rows[:_TIMES_TRIED]:
        try:
            count += row.at(index) is not None and bool(working_time(row.at(index), "h", None))
        except CellError:
            count += bool(_NUMBER.fullmatch(text_of(row.at(index))))  # 1,250 is ambiguous.
    return count >= _MOST * len(texts)


def _judge_time(sample: Sample, name: str) -> None:
    table = sample.mapping.table
    if not sample.lacks(name):
        return
    meant = {
        at: sample.headings.near_miss(sample.heading(at), set())
        for at in sample.unknown()
        if _is_time(sample, at)
    }
    times = SHARED_COLUMNS[table.name]["time"]
    fits = [at for at, column in meant.items() if not column or column.name in times]
    with_unit = [at for at in fits if _has_unit(sample, at)]
    fits = with_unit or [at for at in fits if not is_ordinary(sample.heading(at))]
    if len(fits) > 1:
        message = f'The column "{name}" is missing, and {_headings(sample, fits)} may be it.'
        _stop(sample, name, message, fits, "holds the times")
    elif fits:
        at, column = fits[0], meant[fits[0]]
        _take_time(sample, at, column.name if column else name, is_named=bool(column))


def _take_time(sample: Sample, index: int, name: str, is_named: bool) -> None:
    heading = sample.heading(index)
    unit = split_unit(heading)[1]
    column = sample.mapping.table.column(name)
    has_own = (its := sample.headings.configured.get(column)) and its.unit
    is_foreign = unit is not None and fold(unit) not in UNITS
    if name == "Duration" and not is_named and sample.position(*_CREWS) is not None:
        message = f'The column "{heading}" holds times, and nothing shows if a crew shortens them.'
        readings = [
            ("it is the time that the crew takes", sample.setting("Duration", index)),
            ("it is the time of one operator alone", sample.setting("Workload", index)),
        ]
    elif is_foreign and not has_own and name != "Time":  # A line's times need only be alike.
        message = f'The column "{heading}" holds times, but "{unit}" is not a known unit.'
        units = ("s", "min", "h", "days")
        readings = [(f"they are in {each}", sample.setting(name, index, each)) for each in units]
    else:
        reason = "it is the one column of times"
        if is_foreign and not has_own:
            reason += f', taken to be in {column.unit} since "{unit}" is not a known unit'
        sample.assume(index, name, reason, None if is_foreign else unit)
        return
    sample.flag("error", index, message, choice_of(readings), name)
    sample.mapping.unusable.add(name)


def _has_unit(sample: Sample, index: int) -> bool:
    stated = split_unit(sample.heading(index))[1]
    cells = filter(None, sample.texts(index)[:_TIMES_TRIED])
    return fold(stated or "") in UNITS or all(text[-1].isalpha() for text in cells)
