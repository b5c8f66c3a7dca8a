"""Making one set of rules of the links that an input gives, often twice or to groups of work."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from math import inf
from typing import NamedTuple

from taktline.connector.tables.rows import Row, flag_once
from taktline.model.network import LINK_BETWEEN
from taktline.model.schema.aliases import LINK_CODES
from taktline.model.tables import Constraint, Event
from taktline.model.wording import listed


class Link(NamedTuple):
    """A constraint, and the cell that names its first work order.

    `groups` holds all the work at each end, which is more than one for a summary or a whole order.
    A rule that `stands_alone` is no export's copy of a link that is also given elsewhere.
    """

    rule: Constraint
    row: Row
    column: str
    is_typed: bool = True
    stands_alone: bool = False
    groups: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())

    @property
    def ends(self) -> tuple[str, str]:
        """The first work order and the second."""
        return self.rule.first, self.rule.second

    @property
    def source(self) -> tuple[str, str]:
        """The table and the column that give it."""
        return self.row.mapping.table.name, self.column

    @property
    def has_lag(self) -> bool:
        """Whether it has a lag of any kind."""
        return bool(self.rule.lag or self.rule.percent)


def merged(found: list[Link], again: list[Link], inactive: Collection[str]) -> list[Link]:
    """Each rule once. `again` holds those from the places in which exports repeat their links."""
    copies = {link.source for link in again}
    given = _narrowed(_in_most_detail(found + again), inactive)
    least = {
        _kind(each.rule): each.rule.lag for each in given if copies and each.source not in copies
    }
    given = [
        link
        for link in given
        if not least
        or link.source not in copies
        or link.rule.lag > least.get(_kind(link.rule), -inf)
    ]
    links: dict[tuple[object, ...], Link] = {}
    for link in _bypassing(inactive, given):
        if link.rule.first == link.rule.second:
            message = f'"{link.rule.first}" is tied to itself.'
            link.row.error(link.column, message, "Name another work order, or remove it.")
        else:
            links.setdefault((*_kind(link.rule), link.rule.lag), link)
    return list(links.values())


def _kind(rule: Constraint) -> tuple[object, ...]:
    return rule.type, rule.first, rule.second, rule.clock, rule.percent


def _in_most_detail(links: list[Link]) -> list[Link]:
    """Exports give a link at both its ends, and often its type or its lag at only one."""
    detailed: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for link in links:
        if link.rule.type in LINK_CODES and (link.has_lag or link.rule.type != "precedence"):
            detailed[link.ends].append(link)
    kept, loosened, overruling = [], [], []
    for link in links:
        fuller = _fuller(link, detailed.get(link.ends, []))
        copies = [other for other in fuller if not (other.stands_alone or link.stands_alone)]
        if not copies:
            kept.append(link)
        if fuller and link.rule.keeps_apart and not any(each.rule.keeps_apart for each in fuller):
            if not copies:
                overruling.append(link)
            elif not any(each.column.endswith("details") for each in copies):
                loosened.append(link)
    apart = {link.ends for link in (kept if loosened else ()) if link.rule.keeps_apart}
    loosened = [link for link in loosened if link.ends not in apart]
    message = "This link is also given with a type or a negative lag, and only that counts."
    _flag(loosened, message, "If it is to hold too, give it there as FS.")
    message = "This makes the work wait for the other's end, though another link lets them overlap."
    _flag(overruling, message, "If they may overlap, remove this link.")
    return kept


def _fuller(link: Link, detailed: list[Link]) -> list[Link]:
    """Those of the same ends that add a type or a lag. A place that gives any means its link."""
    if link.has_lag or any(each.source == link.source and each is not link for each in detailed):
        return []
    return [
        other
        for other in detailed
        if other.groups == link.groups or link.stands_alone
        if not link.is_typed or (other.has_lag and other.rule.type == link.rule.type)
    ]


def _flag(links: list[Link], message: str, remedy: str) -> None:
    for source in dict.fromkeys(link.source for link in links):
        rows = dict.fromkeys(link.row for link in links if link.source == source)
        flag_once(list(rows), "warning", source[1], message, remedy)


def _narrowed(links: list[Link], inactive: Collection[str]) -> list[Link]:
    """A group starts with its first work and finishes with its last, so links there bind those."""
    if not any(_outer_ends(link) for link in links if link.rule.type != "precedence"):
        return links
    # For each work order, those that start no later, and those that finish no sooner.
    beyond: list[dict[str, set[str]]] = [defaultdict(set), defaultdict(set)]
    for rule in (link.rule for link in links):
        if rule.is_ordered and rule.lag >= 0 and rule.percent >= 0:
            if rule.events[1] == "start":
                beyond[0][rule.second].add(rule.first)
            if rule.events[0] == "finish":
                beyond[1][rule.first].add(rule.second)
    outermost: dict[tuple[Row, int, int], list[str]] = {}
    kept = []
    for link in links:
        for end in _outer_ends(link):
            group = link.groups[end]
            if (key := (link.row, end, id(group))) not in outermost:
                active = set(group).difference(inactive)
                names = [n for n in group if n in active and active.isdisjoint(beyond[end][n])]
                outermost[key] = names or list(group)
                if names[1:]:
                    _flag_unsure_end(link, end, names)
            if link.ends[end] not in outermost[key]:
                break
        else:
            kept.append(link)
    return kept


def _outer_ends(link: Link) -> list[int]:
    """Which of its ends are a group's start (the first) or a group's finish (the second)."""
    outer = zip(link.rule.events, ("start", "finish"), link.groups, strict=True)
    return [end for end, (event, its, group) in enumerate(outer) if event == its and len(group) > 1]


def _flag_unsure_end(link: Link, end: int, names: list[str]) -> None:
    does = ("start first", "finish last")[end]
    message = (
        f"Any of {listed(names, 'or')} may {does} in its group, so this link holds for each of "
        "them. That may be stricter than is meant."
    )
    link.row.flag("warning", link.column, message, f"Link the one that is to {does}.")


def _bypassing(inactive: Collection[str], links: list[Link]) -> Iterator[Link]:
    """The links between active work. A chain through inactive work becomes one link."""
    onward: dict[str, list[Link]] = defaultdict(list)
    entering: dict[tuple[str, Event], list[Link]] = defaultdict(list)
    for link in links:
        first, second = link.ends
        if first not in inactive and second not in inactive:
            yield link
        elif link.rule.is_ordered and first in inactive:
            onward[first].append(link)
        elif link.rule.is_ordered:
            entering[first, link.rule.events[0]].append(link)
    for (first, event), waiting in entering.items():
        seen = set()
        while waiting:
            link = waiting.pop()
            if (second := link.rule.second) not in inactive:
                # The wait that counts is the one that the active successor asks for. A lead or a
                # percentage was a part of the inactive work.
                lag = max(link.rule.least_gap, 0)
                rule = Constraint(
                    type=LINK_BETWEEN[event, link.rule.events[1]],
                    first=first,
                    second=second,
                    lag=lag,
                    clock=link.rule.clock if lag else "working",
                )
                yield link._replace(rule=rule)
            elif second not in seen:
                seen.add(second)
                waiting += onward.get(second, ())
