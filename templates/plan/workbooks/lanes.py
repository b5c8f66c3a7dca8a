"""Bars side by side in one row of the tracker, so that each is seen and named."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from taktline.templates.excel.drawing import MILESTONE, bar_style, text_pixels
from taktline.templates.excel.sheets import THIN, CellStyle
from taktline.templates.excel.time_grid import Band, TimeGrid
from taktline.templates.plan.bars import EXPECTED, Bar
from taktline.templates.plan.workbooks.canvas import Canvas

_MIN_HEIGHT, _MAX_HEIGHT = 30, 66
_POINTS_PER_PIXEL = 0.75
_SMALL = 9


@dataclass
class Slot:
    """Cells of a row and their bar; several bars where they are too short for a cell each."""

    first: int
    stop: int
    bars: list[Bar]


def slots(grid: TimeGrid, bars: Iterable[Bar]) -> list[Slot]:
    """Assign cells to bars that do not overlap in time. A short bar may shorten a long one."""
    placed: list[Slot] = []
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.end)):
        for first, stop, *_ in grid.pieces(bar.start, bar.end):
            if placed and first < (before := placed[-1]).stop:
                if stop > before.stop:
                    first = before.stop
                elif before.stop - before.first > 1:
                    stop = before.stop
                    first = before.stop = stop - 1
                else:
                    before.bars.append(bar)
                    continue
            placed.append(Slot(first, stop, [bar]))
    return placed


def gaps(grid: TimeGrid, placed: Sequence[Slot]) -> Iterator[Band]:
    """The cells that no bar has, shift by shift. The slots may be those of several rows."""
    reached = 0
    for slot in (*sorted(placed, key=lambda slot: slot.first), Slot(grid.size, grid.size, [])):
        if slot.first > reached:
            yield from grid.pieces(grid.edges[reached], grid.edges[slot.first])
        reached = max(reached, slot.stop)


def stacked(bars: Iterable[Bar]) -> list[list[Bar]]:
    """Spread bars that may overlap over as few rows as possible. A work order keeps its row."""
    rows: list[list[Bar]] = []
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.end)):
        vacant = [row for row in rows if row[-1].end <= bar.start]
        own = [row for row in vacant if row[-1].work_order == bar.work_order]
        free = next(iter(own or vacant), None)
        if free is None:
            rows.append([bar])
        else:
            free.append(bar)
    return rows


def draw_slots(
    canvas: Canvas, designations: Mapping[str, str], row: int, placed: Iterable[Slot]
) -> float:
    """Draw the bars of a STD or REAL row. Returns the height that their labels need."""
    height: float = _MIN_HEIGHT
    for slot in placed:
        bar, room = slot.bars[0], (slot.stop - slot.first) * canvas.cell_pixels
        prefix = MILESTONE if bar.start == bar.end else EXPECTED if bar.expected else ""
        others = len({each.work_order for each in slot.bars}) - 1
        suffix = f" +{others}" if others else ""
        label = prefix + bar.work_order + suffix
        if text_pixels(label, 10) + 2 <= room:
            what = "expected rest" if bar.expected else designations.get(bar.work_order, "")
            words = _shortened(what, room - 8)
            label, style = f"{label}\n{words}".strip(), _label_style(bar.colour, 10, 0)
        elif text_pixels(label, _SMALL) <= room:
            style = _label_style(bar.colour, _SMALL, 0)
        else:
            upright = _MAX_HEIGHT / _POINTS_PER_PIXEL
            name = bar.work_order
            # Numbers in a series differ at their ends, so that is the part to keep.
            while text_pixels(label, _SMALL) > max(room, upright) and name:
                name = name[-60:][1:]
                label = f"{prefix}…{name}{suffix}"
            style = _label_style(bar.colour, _SMALL, 90 if upright > room else 0)
            if style.rotation:
                height = max(height, text_pixels(label, _SMALL) * _POINTS_PER_PIXEL)
        canvas.put(row, Band(slot.first, slot.stop), label, style)
    return height


def _shortened(text: str, room: int) -> str:
    """As many whole words as fit."""
    words = text.split()[: room // 10]
    for count in range(len(words), 0, -1):
        kept = " ".join(words[:count]) + ("…" if count < len(text.split()) else "")
        if text_pixels(kept) <= room:
            return kept
    return ""


@cache
def _label_style(colour: str, size: int, rotation: int) -> CellStyle:
    return bar_style(colour).replace(
        size=size, rotation=rotation, wrap=size > _SMALL, top=THIN, bottom=THIN
    )
