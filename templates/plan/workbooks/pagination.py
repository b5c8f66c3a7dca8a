"""Which rows and days each page of a bar chart holds.

Bars sorted by start run down a diagonal, so most pages of a plain print would be empty. Here a
page takes the next rows and the days in which they lie, and each work order is printed once.

Pages are print areas, so that the empty corners of the chart are not printed; a day may be on
several pages.
"""

from collections.abc import Sequence
from typing import NamedTuple

from taktline.templates.excel.time_grid import Band, TimeGrid


class Page(NamedTuple):
    """Indices of bars, and the cells to print for them."""

    bars: range
    window: Band


def pages(grid: TimeGrid, bars: Sequence[Band], rows_per_page: int) -> list[Page]:
    """Split bars, sorted by their first cell, into pages of up to `rows_per_page`."""
    main_pages: list[Page] = []
    first = 0
    while first < len(bars):
        window, stop = grid.window(bars[first].first), first + 1
        while stop < min(len(bars), first + rows_per_page) and _fits_page(grid, bars[stop], window):
            stop += 1
        main_pages.append(Page(range(first, stop), window))
        first = stop
    return main_pages


def continuations(
    grid: TimeGrid, bars: Sequence[Band], main_pages: Sequence[Page], rows_per_page: int
) -> list[Page]:
    """Further pages for days on which long work runs, and which no page shows yet."""
    shown = {cell for page in main_pages for cell in range(page.window.first, page.window.stop)}
    further = []
    for block in grid.blocks:
        if block.first in shown:
            continue
        running = [i for i, bar in enumerate(bars) if bar.first < block.first < bar.stop]
        if running:
            window = grid.window(block.first)
            shown.update(range(window.first, window.stop))
            last = max(index for index in running if index < running[0] + rows_per_page)
            further.append(Page(range(running[0], last + 1), window))
    return further


def _fits_page(grid: TimeGrid, bar: Band, window: Band) -> bool:
    """A bar that the page would cut opens a new page, if that shows it whole."""
    if bar.first >= window.stop:
        return False
    return bar.stop <= window.stop or bar.stop > grid.window(bar.first).stop
