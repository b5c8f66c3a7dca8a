"""Work order ids, which may be an order and an operation, and references to them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise, product
from typing import NamedTuple

from taktline.connector.cells.links import WrittenLink, written_links
from taktline.connector.names import Names
from taktline.connector.plant.exports.outline import refuse_unplaced, summaries
from taktline.connector.plant.exports.skipped import inactive_rows
from taktline.connector.tables.references import split_commas
from taktline.connector.tables.rows import Row
from taktline.model.tables import ConstraintType
from taktline.model.wording import listed

_NUMBER = re.compile(r"\d{1,18}")


class LinkEntry(NamedTuple):
    """One entry of a list of links, such as `3`, `3FS+2 days` or Primavera's `A10: FS 2d`."""

    text: str
    names: list[str]
    type: ConstraintType | None = None
    lag: str = ""


def join_operations(rows: list[Row]) -> dict[Row, str]:
    """Put `order/operation` in the Work order column. Returns the order of each row changed."""
    orders: dict[Row, str] = {}
    for row in rows:
        if not row.is_valid("Operation"):
            row.values.pop("Work order", None)
            row.faulty.add("Work order")
        elif row.get("Work order") and row.get("Operation"):
            orders[row] = row.get("Work order")
            row.values["Work order"] = f"{orders[row]}/{row.get('Operation')}"
    return orders


class OrderIds:
    """Finds the work orders that a cell means."""

    def __init__(self, rows: list[Row]) -> None:
        self._order_of = join_operations(rows)
        self._ids = Names(row.get("Work order") for row in rows if row.get("Work order"))
        self._orders = Names(self._order_of.values())
        self._operations: dict[str, list[str]] = defaultdict(list)
        for row, order in self._order_of.items():
            self._operations[order].append(row.get("Work order"))
        self.summaries = summaries(rows)
        self.inactive = inactive_rows(rows, self.summaries)
        self._summary_named = {row.get("Work order"): row for row in self.summaries}
        self._main = {each: row for row in rows for each in row.repeats}
        # With no operations, an exact id can mean nothing else.
        work = () if self._order_of else (row for row in rows if row not in self.summaries)
        self._plain = {row.get("Work order") for row in work}
        self._are_known = bool(rows) and "Work order" not in rows[0].mapping.unusable

    def own_work(self, row: Row, column: str) -> list[str]:
        """The work that a row of Work orders stands for, as one end of the links in a column."""
        main = self._main.get(row, row)
        if not main.is_valid("Work order"):
            return []
        return self._work_in(row, column, main.get("Work order"))

    def _work_in(self, row: Row, column: str, name: str) -> list[str]:
        """The work order of that id, or those under it if it is a summary."""
        if (summary := self._summary_named.get(name)) is None:
            return [name]
        if not (below := self.summaries[summary]):
            refuse_unplaced(summary, row, column)
        return [name for each in below if (name := each.get("Work order"))]

    def knows(self, row: Row, text: str) -> bool:
        """Whether an entry of a list of links names any work."""
        return bool(text in self._plain or self._meanings(row, text) or self._link(row, text))

    def texts(self, row: Row, column: str) -> Iterator[str]:
        """The entries in a list of links, as they are written."""
        return split_commas(row.get(column, ()), lambda text: self.knows(row, text))

    def entries(
        self, row: Row, column: str, strays: list[Row] | None = None
    ) -> Iterator[LinkEntry]:
        """The entries in a list of links. An unknown id is an error, or adds to any `strays`."""
        for text in self.texts(row, column):
            if text in self._plain:
                yield LinkEntry(text, [text])
            elif (link := self._link(row, text)) and not self._meanings(row, text):
                if link.type != "precedence" and link.whole and self._meanings(row, link.whole):
                    message = f'"{text}" may be a link to "{link.name}" or to "{link.whole}".'
                    row.error(column, message, "Write the id, a space, and then FS, SS, FF or SF.")
                else:
                    yield LinkEntry(text, self.every(row, column, link.name), link.type, link.lag)
            elif strays is not None and not self.knows(row, text):
                strays.append(row)
                yield LinkEntry(text, [])
            else:
                yield LinkEntry(text, self.every(row, column, text))

    def in_sequence(self) -> Iterator[tuple[Row, Row]]:
        """Each operation with the next of its order. Those of one Sequence may overlap."""
        by_order = defaultdict(list)
        for row, order in self._order_of.items():
            if row not in self.summaries:
                by_order[order].append(row)
        for order, rows in by_order.items():
            steps = [row.get("Work order")[len(order) + 1 :] for row in rows]
            if all(row.get("Sequence") for row in rows):
                ranks = [row.get("Sequence") for row in rows]
            elif all(map(_NUMBER.fullmatch, steps)):
                ranks = [int(step) for step in steps]
            else:
                ranks = list(range(len(rows)))
            rank = dict(zip(rows, ranks, strict=True)).__getitem__
            stages = [list(stage) for _, stage in groupby(sorted(rows, key=rank), rank)]
            for earlier, later in pairwise(stages):
                yield from product(earlier, later)

    def every(self, row: Row, column: str, text: str) -> list[str]:
        """What an id, an operation of the row's own order, or a whole order stands for."""
        meanings = self._meanings(row, text)
        if len(meanings) == 1:
            return [each for name in meanings[0] for each in self._work_in(row, column, name)]
        if meanings:
            options = " or ".join(listed(each, most=3) for each in meanings)
            row.error(column, f'"{text}" may mean {options}.', "Write it as order/operation.")
        elif self._are_known:
            own = self._order_of.get(row)
            if own:
                hint = self._ids.hint(text if "/" in text else f"{own}/{text}")
            else:
                hint = (self._ids.list_hint if column.endswith("cessors") else self._ids.hint)(text)
            remedy = f"{hint}Correct it, or add it to Work orders."
            row.error(column, f'There is no work order "{text}".', remedy)
        return []

    def one(self, row: Row, column: str) -> list[str]:
        """The work order in a cell that must name just one; none if it does not."""
        names = self.every(row, column, row.get(column)) if column in row.values else []
        if len(names) > 1:
            message = f'The order "{row.get(column)}" has several operations or rows under it.'
            row.error(column, message, f"Name one of {listed(names)}.")
            return []
        return names

    def _link(self, row: Row, text: str) -> WrittenLink | None:
        return next((each for each in written_links(text) if self._meanings(row, each.name)), None)

    def _meanings(self, row: Row, text: str) -> list[list[str]]:
        own = self._order_of.get(self._main.get(row, row))
        ids = [self._ids.find(text), self._ids.find(f"{own}/{text}") if own else None]
        meanings = [[name] for name in ids if name]
        if self._order_of and (order := self._orders.find(text)):
            meanings.append(self._operations[order])
        if not meanings and self._order_of and " - " in text:  # Odoo: "order - operation".
            parts = text.split(" - ")
            meanings = [[name]] if (name := self._ids.find(f"{parts[0]}/{parts[-1]}")) else []
        return meanings
