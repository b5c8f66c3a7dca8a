"""What every sheet of bars needs: the style of a bar, and the width of text."""

from collections.abc import Iterable
from functools import cache

from taktline.templates.excel.sheets import INK, THIN, WHITE, CellStyle

PIXELS_PER_CHARACTER = 7
MILESTONE = "◆"


@cache
def bar_style(colour: str) -> CellStyle:
    """A bar with dark ends, and text that stands out from its colour."""
    red, green, blue = bytes.fromhex(colour)
    is_light = 0.299 * red + 0.587 * green + 0.114 * blue > 135
    return CellStyle(
        fill=colour, colour=INK if is_light else WHITE, align="center", left=THIN, right=THIN
    )


def text_pixels(text: str, size: float = 10) -> int:
    """About how wide text is drawn, margins included; rather too wide than too narrow."""
    ems = sum(
        1 if char in "MW@…" or char > "\u24ff" else 0.62 if char.isupper() else 0.51
        for char in text
    )
    return round(ems * size * 4 / 3) + 4


def fitting_pixels(texts: Iterable[str], minimum: int, maximum: int) -> int:
    """A column width, within limits, for these texts."""
    return min(maximum, max([minimum, *(text_pixels(text) + 4 for text in set(texts))]))
