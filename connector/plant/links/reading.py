"""Constraints from the work orders' columns of links, and the tables Links and Constraints."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

from taktline.connector.cells.placeholders import means_no_id
from taktline.connector.cells.quantities import WorkingTime
from taktline.connector.plant.links.cells import LinkTerms
from taktline.connector.plant.order_ids import OrderIds
from taktline.connector.plant.orders import Order
from taktline.connector.plant.site import Site
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.tables import Constraint

_MOST_PAIRS = 250_000  # For one link between two orders or summaries.
_BEFORE = ("Predecessors", "Predecessor details")
_AFTER = ("Successors", "Successor details")


class Link(NamedTuple):
    """A constraint, and the cell that names its first work order."""

    rule: Constraint
    row: Row
    column: str


def read_links(tables: Tables, orders: dict[str, Order], site: Site, ids: OrderIds) -> list[Link]:
    """Each constraint once."""
    rows = tables["Work orders"]
    reader = _Reader(rows, orders, site, ids)
    found = [
        *reader.in_columns(_BEFORE[:1]),
        *_sequences(tables, ids),
        *_constraints(tables, reader, site, ids),
    ]
    # Exports give a link at both its ends, and often its lag at only one.
    again = [*reader.in_columns(_BEFORE[1:] + _AFTER), *reader.in_sheet(tables["Links"])]
    reader.terms.flag_assumed()
    lags = {
        (rule.first, rule.second): rule.lag
        for rule, *_ in (found if again else ())
        if rule.type == "precedence"
    }
    found += [link for link in again if link.rule.lag > lags.get(_ends(link), -1)]
    lagged = {_ends(link) for link in again if link.rule.lag}
    links: dict[tuple[str, str, str, int], Link] = {}
    for link in _bypassing({row.get("Work order") for row in ids.inactive}, found):
        rule = link.rule
        if rule.first == rule.second:
            message = f'"{rule.first}" is tied to itself.'
            link.row.error(link.column, message, "Name another work order, or remove it.")
        elif rule.lag or rule.type != "precedence" or _ends(link) not in lagged:
            links.setdefault((rule.type, rule.first, rule.second, rule.lag), link)
    return list(links.values())


def _ends(link: Link) -> tuple[str, str]:
    return link.rule.first, link.rule.second


def _bypassing(inactive: Collection[str], links: list[Link]) -> Iterator[Link]:
    """The links between active work. A chain through inactive work becomes one precedence."""
    onward: dict[str, list[Link]] = defaultdict(list)
    entering: dict[str, list[Link]] = defaultdict(list)
    for link in links:
        first, second = _ends(link)
        if first not in inactive and second not in inactive:
            yield link
        elif link.rule.is_ordered:
            (onward if first in inactive else entering)[first].append(link)
    for first, waiting in entering.items():
        seen = set()
        while waiting:
            link = waiting.pop()
            if (second := link.rule.second) not in inactive:
                # The wait that counts is the one that the active successor asks for.
                lag = 0 if link.rule.type == "max lag" else link.rule.lag
                rule = Constraint(type="precedence", first=first, second=second, lag=lag)
                yield link._replace(rule=rule)
            elif second not in seen:
                seen.add(second)
                waiting += onward.get(second, ())


class _Reader:
    """Makes precedences of the cells that list work orders."""

    def __init__(
        self, rows: list[Row], orders: dict[str, Order], site: Site, ids: OrderIds
    ) -> None:
        self._rows = [each for row in rows for each in (row, *row.repeats)]
        self._orders, self._site, self._ids = orders, site, ids
        self._columns = rows[0].mapping.columns if rows else {}
        self._unit = _usual_unit(rows)
        self.terms = LinkTerms(self._rows, self._unit)

    def stations(self, name: str) -> tuple[str, ...]:
        """Where a work order may be done; nowhere if it is inactive."""
        return self._orders[name].stations if name in self._orders else ()

    def in_columns(self, columns: tuple[str, ...]) -> Iterator[Link]:
        """The links in some columns of Work orders."""
        for column in filter(self._columns.__contains__, columns):
            rows = [row for row in self._rows if column in row.values or column in row.unread]
            is_optional = column != "Predecessors" and (
                "Predecessors" in self._columns or not self._names_work(rows, column)
            )
            has_terms = column == self._column_with_terms()
            strays: list[Row] | None = [] if is_optional else None
            for row in rows:
                if not is_optional:
                    row.needed(column)
                entries = list(self._ids.entries(row, column, strays))
                own = self._ids.own_work(row, column) if entries else []
                for entry, lag in self.terms.lags(row, column, entries, has_terms):
                    ends = (entry.names, own) if column in _BEFORE else (own, entry.names)
                    yield from self._links(row, column, *ends, lag)
            if strays is not None:
                strays = [row for row in rows if column in row.unread] + strays
                message = "This names something that is no work order, so that link is not kept."
                remedy = "If it is to count, correct it or add it to Work orders."
                flag_once(list(dict.fromkeys(strays)), "warning", column, message, remedy)

    def in_sheet(self, rows: list[Row]) -> Iterator[Link]:
        """The links of the Links table, where Work order stands for the end that it lacks."""
        if not rows:
            return
        first, second = (
            name if name in rows[0].mapping.columns else "Work order"
            for name in ("Predecessor", "Successor")
        )
        if not (self._names_work(rows, first) or self._names_work(rows, second)):
            message = "This table names no work order, so it is not read."
            rows[0].flag("warning", first, message, "If it holds links, use the work orders' ids.")
            return
        terms, halves = LinkTerms(rows, self._unit), []
        for row in rows:
            filled = [
                name
                for name in (first, second)
                if row.needed(name) and not self._is_none(row, row.text(name))
            ]
            if len(filled) == 2:
                seconds = [name for each in self._ids.entries(row, second) for name in each.names]
                for entry, lag in terms.lags(row, first, list(self._ids.entries(row, first)), True):
                    yield from self._links(row, first, entry.names, seconds, lag)
            elif filled and filled != ["Work order"] and row.is_valid(first, second):
                halves.append(row)
        message = "This row names only one end of a link, so it has no effect."
        flag_once(halves, "warning", first, message, "Name both work orders in each row.")
        terms.flag_assumed()

    def _is_none(self, row: Row, text: str) -> bool:
        return (text == "0" or means_no_id(text)) and not self._ids.knows(row, text)

    def _names_work(self, rows: list[Row], column: str) -> bool:
        return any(self._ids.knows(row, t) for row in rows for t in self._ids.texts(row, column))

    def _column_with_terms(self) -> str:
        """The column of links that Link type and Lag describe: the nearest on their left."""
        at = {name: mapped.position for name, mapped in self._columns.items()}
        there = [name for name in ("Predecessors", "Successors") if name in at]
        terms = min((at[name] for name in ("Link type", "Lag") if name in at), default=0)
        if len(there) == 2 and at["Successors"] - at["Predecessors"] == 1:
            return "Predecessors"  # Side by side, their order says nothing.
        left = [name for name in there if at[name] < terms]
        return max(left, key=at.__getitem__, default=there[0] if there else "")

    def _links(
        self, row: Row, column: str, firsts: list[str], seconds: list[str], lag: WorkingTime
    ) -> Iterator[Link]:
        for first, second in _pairs(row, column, firsts, seconds):
            minutes = 0
            if any(lag):
                day = self._site.day_minutes(row, column, self.stations(second), lag)
                minutes = lag.rounded_up(day)
            rule = Constraint(type="precedence", first=first, second=second, lag=minutes)
            yield Link(rule, row, column)


def _usual_unit(rows: list[Row]) -> str:
    """The unit in which the work's times are given, as far as they agree."""
    for column in ("Duration", "Workload", "Run time"):
        if times := [row.get(column) for row in rows if any(row.get(column, ()))]:
            if all(time.days for time in times):
                return "days"
            mapped = rows[0].mapping.columns.get(column)
            return mapped.unit if mapped and mapped.unit in ("s", "min") else "h"
    return "h"


def _pairs(
    row: Row, column: str, firsts: list[str], seconds: list[str]
) -> Iterable[tuple[str, str]]:
    if len(firsts) * len(seconds) <= _MOST_PAIRS:
        return product(firsts, seconds)
    message = f"This link ties each of {len(firsts):,} work orders to each of {len(seconds):,}."
    row.error(column, message, "Put a milestone between the two groups, and link both to it.")
    return ()


def _sequences(tables: Tables, ids: OrderIds) -> Iterator[Link]:
    rows = tables["Work orders"]
    if not rows:
        return
    mapping = rows[0].mapping
    if mapping.options.operations_in_sequence:
        for earlier, later in ids.in_sequence():
            first, second = earlier.get("Work order"), later.get("Work order")
            if first != second:  # A repeated id already has an error.
                rule = Constraint(type="precedence", first=first, second=second)
                yield Link(rule, later, "Operation")
    elif mapping.columns.keys().isdisjoint(_BEFORE + _AFTER) and not (
        tables["Constraints"] or tables["Links"]
    ):
        for _, later in islice(ids.in_sequence(), 1):
            message = "Nothing puts the operations of an order in sequence, so they may overlap."
            remedy = "If they follow one another, set operations_in_sequence in the settings."
            later.flag("warning", "Operation", message, remedy)


def _constraints(tables: Tables, reader: _Reader, site: Site, ids: OrderIds) -> Iterator[Link]:
    for row in tables["Constraints"]:
        kind = row.get("Type")
        ends = [
            ids.every(row, column, row.get(column))
            if kind in ("precedence", "non-parallel") and column in row.values
            else ids.one(row, column)
            for column in ("From", "To")
        ]
        if kind and all(ends):
            lag = _lag(row, reader.stations(ends[1][0]), site)
            for first, second in _pairs(row, "From", *ends):
                yield Link(Constraint(type=kind, first=first, second=second, lag=lag), row, "From")


def _lag(row: Row, stations: tuple[str, ...], site: Site) -> int:
    kind, lag = row.get("Type"), row.get("Lag")
    if kind == "max lag" and not row.has("Lag"):
        message = "With no Lag, To must start the moment that From ends."
        row.flag("warning", "Lag", message, "Give the longest wait, or 0 if that is meant.")
    if lag is None or not any(lag):
        return 0
    if kind == "non-parallel":
        message = "A non-parallel rule has no Lag, so no wait is kept between the two."
        row.flag("warning", "Lag", message, "Clear it, or use a precedence with that Lag.")
        return 0
    day = site.day_minutes(row, "Lag", stations)
    return int(lag.rounded_down(day) if kind == "max lag" else lag.rounded_up(day))
