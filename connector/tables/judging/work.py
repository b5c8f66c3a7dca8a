"""The id, the links and the time in a table of work whose headings do not say which is which."""

from taktline.connector.tables.headings import CONFIGURED, JUDGED, Match
from taktline.connector.tables.judging.link_columns import (
    add_configured,
    ids_in,
    judge_links,
    link_columns,
    links_in,
)
from taktline.connector.tables.judging.links import Ids, Links
from taktline.connector.tables.judging.sample import Sample, leading_number
from taktline.connector.tables.judging.times import is_time, judge_time
from taktline.model.schema.aliases import SHARED_COLUMNS


def judge_work(sample: Sample, needs_time: bool) -> None:
    """Find whichever of the id, the links and the time no heading gives."""
    _judge_id(sample)
    _judge_operation(sample)
    add_configured(sample)
    if sample.unknown() and (ids := ids_in(sample)):
        judge_links(sample, ids)
    names = SHARED_COLUMNS[sample.mapping.table.name]["time"]
    has_variants = any(map(sample.headings.variant_in, sample.header.texts))
    if needs_time and not has_variants and sample.position(*names) is None:
        judge_time(sample, names[0])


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
    unique = [at for at in sorted([*sample.unknown(), *named]) if sample.is_unique(at)]
    counts = {at: _referred_to(sample, at) for at in unique}
    fits = [at for at in unique if counts[at] and counts[at] == max(counts.values())]
    reason = "it is unique, and the links refer to it"
    if key is not None:
        _question_id(sample, key, [at for at in fits if at in sample.unknown()])
        return
    if not fits:
        spare = [at for at in sample.unknown() if at in unique and not is_time(sample, at)]
        fits = [step] if step is not None and step in unique else spare
        reason = "it alone tells the rows apart"
    if len(fits) > 1 and len({tuple(sample.texts(at)) for at in fits}) == 1:
        del fits[1:]
    if len(fits) == 1:
        sample.assume(fits[0], name, reason)
    elif fits:
        sample.ask_which(name, fits, "holds the ids")


def _judge_operation(sample: Sample) -> None:
    """Where orders repeat, the operation is the number that rises within each."""
    key = sample.position("Work order")
    if key is None or not (sample.lacks("Operation") and sample.unknown()):
        return
    orders = sample.texts(key)
    repeats = [at for at in range(1, len(orders)) if orders[at] and orders[at] == orders[at - 1]]
    if len(repeats) < 2:  # One may well be a slip.
        return
    fits = [
        index
        for index in sample.unknown()
        if all(map(str.isdecimal, texts := sample.texts(index)))
        and all(leading_number(texts[at - 1]) < leading_number(texts[at]) for at in repeats)
        and len({text for at, text in enumerate(texts) if orders[at] != orders[at - 1] or not at})
        == 1
    ]
    if len(fits) == 1 and len(set(orders)) > 1:
        sample.assume(fits[0], "Operation", "its numbers start anew and rise within each order")


def _question_id(sample: Sample, key: int, others: list[int]) -> None:
    """Links refer to another column than the one that is headed as the id."""
    table = sample.mapping.table
    name = table.columns[0].name
    if len(others) == 1 and link_columns(sample):
        is_name = sample.lacks("Designation")
        sample.header.matches[key] = Match(table.column("Designation"), JUDGED) if is_name else None
        sample.assume(others[0], name, f'the links refer to it, not to "{sample.heading(key)}"')
    elif not link_columns(sample):
        for at in others:
            message = f'Another column seems to link to "{sample.heading(at)}", not to the ids.'
            sample.doubt("error", at, message, [("it holds the ids", sample.setting(name, at))])


def _referred_to(sample: Sample, index: int) -> int:
    """How many links there are in other columns, if this one holds the ids."""
    ids = Ids(sample.texts(index))
    count = sum(len(links_in(sample, ids, at).pairs) for at in link_columns(sample))
    found = (links_in(sample, ids, at) for at in sample.unknown() if at != index)
    return count + sum(len(each.pairs) for each in found if _is_telling(each))


def _is_telling(links: Links) -> bool:
    return links.are_links and links.are_spread and bool(links.side or not links.is_plain)
