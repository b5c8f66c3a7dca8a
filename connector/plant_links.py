"""Constraints from the Predecessors column and the Constraints table."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from taktline.connector.order_ids import OrderIds
from taktline.connector.plant_orders import Order
from taktline.connector.plant_site import Site
from taktline.connector.references import Tables
from taktline.connector.rows import Row
from taktline.model.tables import Constraint


class Link(NamedTuple):
    """A constraint, and the cell that names its first work order."""

    rule: Constraint
    row: Row
    column: str


def read_links(tables: Tables, orders: dict[str, Order], site: Site, ids: OrderIds) -> list[Link]:
    """Each constraint once."""
    links: dict[Constraint, Link] = {}
    for link in (*_predecessors(tables, ids), *_constraints(tables, orders, site, ids)):
        if link.rule.first == link.rule.second:
            message = f'"{link.rule.first}" is tied to itself.'
            link.row.error(link.column, message, "Name another work order, or remove it.")
        else:
            links.setdefault(link.rule, link)
    return list(links.values())


def _predecessors(tables: Tables, ids: OrderIds) -> Iterator[Link]:
    for row in tables["Work orders"]:
        for first in ids.predecessors(row):
            if row.is_sound("Work order"):
                rule = Constraint(type="precedence", first=first, second=row.get("Work order"))
                yield Link(rule, row, "Predecessors")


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
            for first, second in product(*ends):
                yield Link(Constraint(type=kind, first=first, second=second, lag=lag), row, "From")


def _lag(row: Row, stations: tuple[str, ...], site: Site) -> int:
    kind, lag = row.get("Type"), row.get("Lag")
    if kind == "max lag" and not row.has("Lag"):
        message = "With no Lag, To must start the moment that From ends."
        row.report("warning", "Lag", message, "Give the longest wait, or 0 if that is meant.")
    if lag is None or not any(lag):
        return 0
    if kind == "non-parallel":
        message = "A non-parallel rule has no Lag, so no wait is kept between the two."
        row.report("warning", "Lag", message, "Clear it, or use a precedence with that Lag.")
        return 0
    day = site.day_minutes(row, "Lag", stations)
    return int(lag.rounded_down(day) if kind == "max lag" else lag.rounded_up(day))
