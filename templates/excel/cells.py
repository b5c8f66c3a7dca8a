"""Cell styles and values for the tables of balances, layouts, ramp-ups and trade-offs."""

from decimal import Decimal

from taktline.templates.excel.sheets import BODY, Value

CENTRED = BODY.replace(align="center")
SHARE = CENTRED.replace(number_format="0.0%")
EXCESS = CENTRED.replace(number_format='+0.0%;-0.0%;"–"')
PAGE_WIDTH = 130  # In characters; a chart is about as wide.
Row = list[Value]


def rounded(value: Decimal | float | None) -> float | None:
    """The number for a cell."""
    return None if value is None else round(float(value), 6)
