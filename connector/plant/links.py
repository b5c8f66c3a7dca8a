"""Constraints from the Predecessors column and the Constraints table."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

from taktline.connector.cells.outcomes import CellError
from taktline.connector.cells.quantities import WorkingTime, working_time
from taktline.connector.plant.order_ids import OrderIds, Predecessor
from taktline.connector.plant.orders import Order
from taktline.connector.plant.site import Site
from taktline.connector.tables.references import Tables
from taktline.connector.tables.rows import Row
from taktline.model.tables import Constraint

_NO_LAG = WorkingTime()
_MOST_PAIRS = 250_000  # For one link between two orders or summaries.


class Link(NamedTuple):
    """A constraint, and the cell that names its first work order."""

    rule: Constraint
    row: Row
    column: str


def read_links(tables: Tables, orders: dict[str, Order], site: Site, ids: OrderIds) -> list[Link]:
    """Each constraint once."""
    links: dict[tuple[str, str, str, int], Link] = {}
    for link in (
        *_predecessors(tables, orders, site, ids),
        *_sequences(tables, ids),
        *_constraints(tables, orders, site, ids),
    ):
        rule = link.rule
        if rule.first == rule.second:
            message = f'"{rule.first}" is tied to itself.'
            link.row.error(link.column, message, "Name another work order, or remove it.")
        else:
            links.setdefault((rule.type, rule.first, rule.second, rule.lag), link)
    return list(links.values())


def _predecessors(
    tables: Tables, orders: dict[str, Order], site: Site, ids: OrderIds
) -> Iterator[Link]:
    for row in tables["Work orders"]:
        if "Predecessors" not in row.values:
            continue
        seconds = ids.work_in(row.get("Work order")) if row.is_valid("Work order") else []
        for entry in ids.predecessors(row):
            if (min_lag := _min_lag(row, entry)) is None:
                continue
            for first, second in _pairs(row, "Predecessors", entry.names, seconds):
                lag = 0
                if entry.lag:
                    day = site.day_minutes(row, "Predecessors", orders[second].stations, min_lag)
                    lag = min_lag.rounded_up(day)
                rule = Constraint(type="precedence", first=first, second=second, lag=lag)
                yield Link(rule, row, "Predecessors")


def _pairs(
    row: Row, column: str, firsts: list[str], seconds: list[str]
) -> Iterable[tuple[str, str]]:
    if len(firsts) * len(seconds) <= _MOST_PAIRS:
        return product(firsts, seconds)
    message = f"This link ties each of {len(firsts):,} work orders to each of {len(seconds):,}."
    row.error(column, message, "Put a milestone between the two groups, and link both to it.")
    return ()


def _min_lag(row: Row, entry: Predecessor) -> WorkingTime | None:
    """The minimum lag of a link, or None after an error if such a link cannot be planned."""
    if entry.type != "finish-to-start":
        message = f'"{entry.text}" is a {entry.type} link; only finish-to-start is planned.'
        row.error("Predecessors", message, "Split the work order where the other may start or end.")
        return None
    if not entry.lag:
        return _NO_LAG
    min_lag = None
    if not entry.lag[-1].isdigit():  # A bare number's unit is a setting of MS Project's.
        with suppress(CellError):
            min_lag = working_time(entry.lag, "h", row.mapping.options.decimal_mark)
    if not isinstance(min_lag, WorkingTime):
        message = f'The lag in "{entry.text}" is not a length of working time.'
        row.error("Predecessors", message, "Give it in min, h or days, as in 3FS+2 days.")
    elif entry.sign == "-" and any(min_lag):
        message = f'"{entry.text}" has a negative lag, and linked work cannot overlap.'
        row.error("Predecessors", message, "Remove the lag, or split the earlier work order.")
    else:
        return min_lag
    return None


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
    elif "Predecessors" not in mapping.columns and not tables["Constraints"]:
        for _, later in islice(ids.in_sequence(), 1):
            message = "Nothing puts the operations of an order in sequence, so they may overlap."
            remedy = "If they follow one another, set operations_in_sequence in the settings."
            later.flag("warning", "Operation", message, remedy)


def _constraints(
    tables: Tables, orders: dict[str, Order], site: Site, ids: OrderIds
) -> Iterator[Link]:
    for row in tables["Constraints"]:
        kind = row.get("Type")
        ends = [
            ids.every(row, column, row.get(column))
            if kind in ("precedence", "non-parallel") and column in row.values
            else ids.one(row, column)
            for column in ("From", "To")
        ]
        if kind and all(ends):
            lag = _lag(row, orders[ends[1][0]].stations, site)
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
