"""The links among a part of a plant's work, and the earliest times that they allow."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from taktline.model.plant import Plant
from taktline.model.tables import Constraint, ConstraintType, Event

LINK_BETWEEN: dict[tuple[Event, Event], ConstraintType] = {
    ("finish", "start"): "precedence",
    ("start", "start"): "start-start",
    ("finish", "finish"): "finish-finish",
    ("start", "finish"): "start-finish",
}


class _Origin(NamedTuple):
    """Where a chain of links through omitted work begins, and its lags other than working ones."""

    first: str
    event: Event
    percent: float
    elapsed: int


def links_into(plant: Plant) -> dict[str, list[Constraint]]:
    """The links that lead to each work order. Each comes after its predecessors."""
    found: dict[str, list[Constraint]] = {name: [] for name in plant.work_order}
    for rule in plant.constraints:
        if rule.is_ordered:
            found[rule.second].append(plant.in_minutes(rule))
    firsts = {name: [rule.first for rule in rules] for name, rules in found.items()}
    return {name: found[name] for name in TopologicalSorter(firsts).static_order()}


def earliest_starts(
    links: Mapping[str, Sequence[Constraint]], lengths: Mapping[str, int]
) -> dict[str, int]:
    """By `links_into`, for work of these working minutes. A wait by the clock may take none."""
    starts: dict[str, int] = {}
    for name, rules in links.items():
        starts[name] = 0
        for rule in rules:
            since, until = rule.events
            lag = rule.lag_after(lengths[rule.first]) if rule.percent else rule.least_gap
            start = starts[rule.first] + (min(0, lag) if rule.clock == "elapsed" else lag)
            start += lengths[rule.first] * (since == "finish") - lengths[name] * (until == "finish")
            starts[name] = max(starts[name], start)
    return starts


def rules_among(plant: Plant, names: Collection[str]) -> list[Constraint]:
    """Work that is left out takes no time, and still links its predecessors to its successors.

    A wait before or after it is left out with it, but a lead stays.
    """
    rules = [rule for rule in plant.constraints if rule.first in names and rule.second in names]
    if len(names) == len(plant.work_orders):
        return rules
    omitted: dict[str, dict[_Origin, int]] = {}  # The working lag from each origin.
    for name, links in links_into(plant).items():
        if name in names:
            apart = {rule.first for rule in links if rule.keeps_apart}
            bridges = (
                _bridge(origin, lag, rule)
                for rule in links
                if rule.first in omitted
                for origin, lag in sorted(_chains(rule, omitted))
                if origin.first not in apart
            )
            rules += dict.fromkeys(bridges)
        else:
            chains = sorted(chain for rule in links for chain in _chains(rule, omitted))
            omitted[name] = dict(chains)  # Of equal origins, the longest lag comes last.
    return rules


def _chains(
    rule: Constraint, omitted: Mapping[str, Mapping[_Origin, int]]
) -> Iterator[tuple[_Origin, int]]:
    """Those that end with this link, each with its working lag."""
    elapsed = rule.least_gap if rule.clock == "elapsed" else 0
    own = {_Origin(rule.first, rule.events[0], min(0, rule.percent), 0): 0}
    for origin, lag in omitted.get(rule.first, own).items():
        yield origin._replace(elapsed=origin.elapsed + elapsed), lag + rule.least_gap - elapsed


def _bridge(origin: _Origin, working: int, last: Constraint) -> Constraint:
    """A lead by the clock is never longer than one of as many working minutes."""
    lag = min(0, working + min(0, origin.elapsed))
    return Constraint(
        type=LINK_BETWEEN[origin.event, last.events[1]],
        first=origin.first,
        second=last.second,
        lag=lag,
        clock="elapsed" if lag and not (working or origin.percent) else "working",
        percent=origin.percent,
    )
