"""Work order ids, which may be an order and an operation, and references to them."""

from collections import defaultdict

from taktline.connector.names import Names, listed
from taktline.connector.references import split_commas
from taktline.connector.rows import Row


def join_operations(rows: list[Row]) -> dict[Row, str]:
    """Put `order/operation` in the Work order column. Returns the order of each row changed."""
    orders = {}
    for row in rows:
        if not row.is_sound("Operation"):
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
        self._are_known = bool(rows) and "Work order" not in rows[0].layout.unusable

    def predecessors(self, row: Row) -> list[str]:
        """The work orders in a row's Predecessors."""
        texts = split_commas(row.get("Predecessors", ()), lambda text: self._meanings(row, text))
        return [name for text in texts for name in self.every(row, "Predecessors", text)]

    def every(self, row: Row, column: str, text: str) -> list[str]:
        """What an id, an operation of the row's own order, or a whole order stands for."""
        meanings = self._meanings(row, text)
        if len(meanings) == 1:
            return meanings[0]
        if meanings:
            options = " or ".join(listed(each, 3) for each in meanings)
            row.error(column, f'"{text}" may mean {options}.', "Write it as order/operation.")
        elif self._are_known:
            own = self._order_of.get(row)
            hint = self._ids.hint(f"{own}/{text}" if own and "/" not in text else text)
            remedy = f"{hint}Correct it, or add it to Work orders."
            row.error(column, f'There is no work order "{text}".', remedy)
        return []

    def one(self, row: Row, column: str) -> list[str]:
        """The work order in a cell that must name just one; none if it does not."""
        names = self.every(row, column, row.get(column)) if column in row.values else []
        if len(names) > 1:
            message = f'The order "{row.get(column)}" has several operations.'
            row.error(column, message, f"Name one of {listed(names)}.")
            return []
        return names

    def _meanings(self, row: Row, text: str) -> list[list[str]]:
        own = self._order_of.get(row)
        ids = [self._ids.find(text), self._ids.find(f"{own}/{text}") if own else None]
        meanings = [[name] for name in ids if name]
        if self._order_of and (order := self._orders.find(text)):
            meanings.append(self._operations[order])
        return meanings
