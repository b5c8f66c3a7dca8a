"""Constraints from the work orders' columns of links, and the tables Links and Constraints."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, product

from taktline.connector.cells.elapsed import DAY_MINUTES
from taktline.connector.cells.links import Lag
from taktline.connector.cells.placeholders import means_no_id
from taktline.connector.names import fold
from taktline.connector.plant.links.cells import LinkTerms, Terms
from taktline.connector.plant.links.merging import Link, merged
from taktline.connector.plant.order_clocks import is_elapsed, is_elapsed_work, require_clocks
from taktline.connector.plant.order_ids import OrderIds
from taktline.connector.plant.orders import Order
from taktline.connector.plant.site import Site
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row, flag_once
from taktline.connector.tables.table_names import table_named
from taktline.model.schema.aliases import LINK_CODES
from taktline.model.schema.exports import LINKS
from taktline.model.schema.plant import CONSTRAINTS
from taktline.model.tables import Constraint

_MOST_PAIRS = 250_000  # For one link between two orders or summaries.
_BEFORE = ("Predecessors", "Predecessor details")
_AFTER = ("Successors", "Successor details")


def read_links(tables: Tables, orders: dict[str, Order], site: Site, ids: OrderIds) -> list[Link]:
    """Each constraint once."""
    rows = tables["Work orders"]
    reader = _Reader(rows, orders, site, ids)
    found = [
        *reader.in_columns(_BEFORE[:1]),
        *_sequences(tables, ids),
        *_constraints(tables[CONSTRAINTS.name], reader, ids),
    ]
    again = [*reader.in_columns(_BEFORE[1:] + _AFTER), *reader.in_sheet(tables["Links"])]
    reader.terms.flag_assumed()
    return merged(found, again, {row.get("Work order") for row in ids.inactive})


class _Reader:
    """Makes links of the cells that list work orders."""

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
                for entry, terms in self.terms.of(row, column, entries, has_terms):
                    ends = (entry.names, own) if column in _BEFORE else (own, entry.names)
                    yield from self.links(row, column, *ends, terms)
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
        require_clocks(rows)
        reader, halves = LinkTerms(rows, self._unit), []
        for row in rows:
            filled = [
                name
                for name in (first, second)
                if row.needed(name) and not self._is_none(row, row.text(name))
            ]
            if len(filled) == 2:
                seconds = self._seconds(row, second)
                entries = list(self._ids.entries(row, first))
                for entry, (kind, lag) in reader.of(row, first, entries, True):
                    lag = lag._replace(is_elapsed=is_elapsed(row, lag.is_elapsed))
                    for names in seconds:
                        yield from self.links(row, first, entry.names, names, Terms(kind, lag))
            elif filled and filled != ["Work order"] and row.is_valid(first, second):
                halves.append(row)
        message = "This row names only one end of a link, so it has no effect."
        flag_once(halves, "warning", first, message, "Name both work orders in each row.")
        reader.flag_assumed()

    def _seconds(self, row: Row, column: str) -> list[list[str]]:
        entries = list(self._ids.entries(row, column))
        for entry in entries:
            if entry.type not in (None, "precedence") or re.search("[1-9]", entry.lag):
                message = f'The type and the lag in "{entry.text}" cannot be read here.'
                row.error(column, message, "Give them in the columns Link type and Lag.")
        return [entry.names for entry in entries]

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

    def links(
        self, row: Row, column: str, firsts: list[str], seconds: list[str], terms: Terms
    ) -> Iterator[Link]:
        """A rule from each of some work orders to each of others, named in a cell."""
        kind, lag = terms.type or "precedence", terms.lag
        if lag.percent and firsts[1:]:
            message = "A percentage cannot be taken of a summary or a whole order."
            row.error(column, message, "Give the lag as a time, or link one work order.")
            return
        groups, is_zero, percent = (tuple(firsts), tuple(seconds)), lag.is_zero, float(lag.percent)
        rounded = lag.length.rounded_down if kind == "max lag" else lag.length.rounded_up
        at_fault = "Lag" if column == "From" else column
        for first, second in _pairs(row, column, firsts, seconds):
            day = DAY_MINUTES
            if not (is_zero or lag.is_elapsed):
                day = self._site.day_minutes(row, at_fault, self.stations(second), lag.length)
            rule = Constraint(
                type=kind,
                first=first,
                second=second,
                lag=0 if is_zero else rounded(day),
                clock="elapsed" if lag.is_elapsed else "working",
                percent=percent,
            )
            yield Link(rule, row, column, is_typed=bool(terms.type), groups=groups)


def _usual_unit(rows: list[Row]) -> str:
    """The unit in which the work's times are given, as far as they agree."""
    rows = [row for row in rows if not is_elapsed_work(row)]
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
                yield Link(rule, later, "Operation", is_typed=False, stands_alone=True)
    elif mapping.columns.keys().isdisjoint(_BEFORE + _AFTER) and not (
        tables["Constraints"] or tables["Links"]
    ):
        for _, later in islice(ids.in_sequence(), 1):
            message = "Nothing puts the operations of an order in sequence, so they may overlap."
            remedy = "If they follow one another, set operations_in_sequence in the settings."
            later.flag("warning", "Operation", message, remedy)


def _constraints(rows: list[Row], reader: _Reader, ids: OrderIds) -> Iterator[Link]:
    require_clocks(rows)
    # Under another name, the table is more likely an export's list of the work's links.
    stands_alone = not rows or fold(rows[0].mapping.grid.name) not in table_named([LINKS])
    for row in rows:
        kind = row.get("Type")
        firsts, seconds = (
            ids.every(row, column, row.get(column))
            if kind in (*LINK_CODES, "non-parallel") and column in row.values
            else ids.one(row, column)
            for column in ("From", "To")
        )
        if kind and firsts and seconds:
            for link in reader.links(row, "From", firsts, seconds, Terms(kind, _lag(row))):
                yield link._replace(stands_alone=stands_alone)


def _lag(row: Row) -> Lag:
    kind = row.get("Type")
    lag: Lag = row.get("Lag", Lag())
    if kind == "max lag" and not row.has("Lag"):
        message = "With no Lag, To must start the moment that From ends."
        row.flag("warning", "Lag", message, "Give the longest wait, or 0 if that is meant.")
    if kind == "non-parallel":
        if not lag.is_zero:
            message = "A non-parallel rule has no Lag, so no wait is kept between the two."
            row.flag("warning", "Lag", message, "Clear it, or use a precedence with that Lag.")
        return Lag()
    if kind not in LINK_CODES and (lag.percent or min(lag.length) < 0):
        message = f"The Lag of a {kind} rule cannot be negative or a percentage."
        row.error("Lag", message, "Give a time of 0 or more.")
        return Lag()
    return lag._replace(is_elapsed=is_elapsed(row, lag.is_elapsed))
