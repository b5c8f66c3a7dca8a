"""Charts as inline SVG, from the same axes and traces as those of the workbooks.

x is in percent and y in pixels, so a chart fills any width while its text keeps its size. Each
label has a class for the chart width that it needs; `charts.css` hides it in a narrower chart.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from markupsafe import Markup

from taktline.templates.excel.charts import Axis, Points, ReferenceLine, Trace, ValueBar
from taktline.templates.excel.timed_tasks import TimedTask, TimeMarker

_LETTER_WIDTH = 6.6  # Pixels, in a label.
_NARROWEST, _WIDEST = 2, 11  # Hundreds of pixels; charts.css has a rule for each between.
_LINE_HEIGHT, _ROW_HEIGHT, _AXIS_HEIGHT = (
    13,
    22,
    38,
)  # Heights: of a label, of a bar's row, of the axis below.
_LONGEST_NAME, _SHORTEST_EXCERPT = 22, 7  # In letters.
_SYMBOLS = {
    "circle": "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "square": "M-3-3h6v6h-6z",
    "triangle": "M0-4l4 7h-8z",
    "diamond": "M0-4l4 4l-4 4l-4-4z",
    "x": "M-3-3l6 6m0-6l-6 6",
    "plus": "M-4 0h8M0-4v8",
    "dashes": "M-6-1h12v2h-12z",
    "labelled dots": "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
}
_LIGHT, _DARK, _BOUND = "CFDFF2", "7FA9D6", "A85F00"

Parts = Iterable[Markup]
Box = tuple[float, float, float, float]  # Left, top, width and height.


class Block(NamedTuple):
    """A task in a stack."""

    name: str
    designation: str
    height: float
    colour: str


def number_text(value: float) -> str:
    """A number without an exponent, a float's noise or trailing zeros."""
    return f"{round(value, 6) + 0:.6f}".rstrip("0").rstrip(".")


def scatter(name: str, x: Axis, y: Axis, traces: Sequence[Trace], height: int = 260) -> Markup:
    """Lines and points. `name` labels the chart for screen readers."""

    def drawn(trace: Trace) -> Iterator[Markup]:
        if trace.kind in ("line", "dashed"):
            yield _path(trace, x, y, height)
        if not (symbol := _SYMBOLS.get(trace.symbol or trace.kind)):
            return
        for x_value, y_value in trace.points:
            tooltip = f"{x.title}: {number_text(x_value)}\n{trace.name}: {number_text(y_value)}"
            parts = [_tag("path", d=symbol, fill=f"#{trace.colour}", stroke=f"#{trace.colour}")]
            if trace.kind == "labelled dots":
                parts.append(_value(y_value, trace.label_side, _share(x, x_value)))
            yield _group_at(_share(x, x_value), _y_pixels(y, y_value, height), parts, tooltip)

    # A bound lies under the point that meets it.
    layers = sorted(traces, key=lambda each: each.kind != "dashes")
    parts = [*_x_ticks(x, height), *(part for trace in layers for part in drawn(trace))]
    legend = [
        _legend_entry(each.name, each.colour, each.kind, each.symbol)
        for each in traces
        if each.kind != "labelled dots"
    ]
    return _figure_with_y_axis(name, x.title, y, height, parts, legend)


def stacks(
    name: str,
    title: str,
    axis: Axis,
    columns: Mapping[int, Sequence[Block]],
    reference_lines: Sequence[ReferenceLine],
) -> Markup:
    """Numbered columns of blocks, each with its tooltip, and their reference lines."""
    height, slot, parts = 340, 1 / len(columns), []
    for index, (number, blocks) in enumerate(columns.items()):
        tops = accumulate((each.height for each in blocks), initial=0.0)
        for block, ends in zip(blocks, pairwise(tops), strict=True):
            low, top = (_y_pixels(axis, each, height) for each in ends)
            task = f"{block.name} {block.designation}".strip()
            tooltip = f"{task}\n{title} {number}\n{axis.title}: {number_text(block.height)}"
            box = ((index + 0.06) * slot, top, 0.88 * slot, low - top)
            parts += _bar(box, block.colour, tooltip, block.name, block.designation)
        parts.append(_label(str(number), (index + 0.5) * slot, height + 15, slot * (2 - index % 2)))
    legend = []
    for reference in reference_lines:
        if isinstance(reference.height, Sequence):
            spans = [
                ((i + 0.3) * slot, (i + 0.7) * slot, y_value)
                for i, y_value in enumerate(reference.height)
            ]
            kind = "dashes"
        else:
            spans, kind = [(0, 1, reference.height)], "dashed"
        for left, right, y_value in spans:
            y_pixels = _y_pixels(axis, y_value, height)
            tooltip = reference.name + (f": {number_text(y_value)}" if kind == "dashes" else "")
            parts.append(
                _line((left, y_pixels), (right, y_pixels), kind, reference.colour, tooltip)
            )
        legend.append(_legend_entry(reference.name, reference.colour, kind))
    return _figure_with_y_axis(name, title, axis, height, parts, legend)


def bars(name: str, axis: Axis, value_bars: Sequence[ValueBar], mark_name: str) -> Markup:
    """Horizontal bars, so that long names stay legible."""
    height = (_ROW_HEIGHT + 4) * len(value_bars)
    parts = list(_x_ticks(axis, height))
    for index, each in enumerate(value_bars):
        top, value = index * (_ROW_HEIGHT + 4), each.height or 0
        share, tooltip = _share(axis, value), f"{each.name}\n{axis.title}: {number_text(value)}"
        parts += _bar(
            (0, top + 3, share, _ROW_HEIGHT - 2), _DARK if each.highlighted else _LIGHT, tooltip
        )
        short = each.name if len(each.name) <= _LONGEST_NAME else f"{each.name[:_LONGEST_NAME]}…"
        parts.append(_text(short, -6, top + 17, "end strong" if each.highlighted else "end"))
        parts.append(_group_at(share, top, [_text(number_text(value), 6, 17, "value")]))
        if each.mark is not None:
            at, tooltip = _share(axis, each.mark), f"{mark_name}: {number_text(each.mark)}"
            parts.append(
                _line((at, top + 1), (at, top + _ROW_HEIGHT + 3), "dashes", _BOUND, tooltip)
            )
    margin = _LETTER_WIDTH * min(max(len(each.name) for each in value_bars), _LONGEST_NAME)
    legend = [_legend_entry(mark_name, _BOUND, "upright")] * any(
        each.mark is not None for each in value_bars
    )
    return _figure(name, axis.title, "", height, margin, parts, legend)


def timeline(
    name: str,
    axis: Axis,
    tasks: Sequence[TimedTask],
    markers: Sequence[TimeMarker],
    tooltip: Callable[[TimedTask], str],
) -> Markup:
    """Tasks as bars in as few rows as hold them, under the intervals that the markers start."""
    head, ends, drawn = 36, list[float](), list[Markup]()
    for task in sorted(tasks, key=lambda each: (each.start, -each.end)):
        left, right = (_share(axis, float(time)) for time in (task.start, task.end))
        row = next((row for row, end in enumerate(ends) if end <= left), len(ends))
        ends[row : row + 1] = [right]
        box = (left, head + row * _ROW_HEIGHT + 2, right - left, _ROW_HEIGHT - 3)
        drawn += _bar(box, _LIGHT, tooltip(task), task.task, task.details[0])
    height = head + len(ends) * _ROW_HEIGHT + 4
    parts = [*_x_ticks(axis, height, head), *drawn]
    for major, top in ((False, 18), (True, 0)):
        places = [(_share(axis, float(m.time)), m.label) for m in markers if m.major == major]
        for (left, label), (right, _) in pairwise([*places, (1, "")]):
            parts.append(_line((left, top), (left, height), "major" if major else "minor"))
            words = _phrases(label, right - left)
            parts.append(_group_at(left, top, words, label, "strong" if major else ""))
    return _figure(name, axis.title, "", height, 0, parts, ())


def _figure_with_y_axis(
    name: str, title: str, y: Axis, height: int, parts: Parts, legend: Parts
) -> Markup:
    ticks, grid = _ticks(y), []
    for value in ticks[:: math.ceil(len(ticks) * 1.6 * _LINE_HEIGHT / height)]:
        y_pixels = _y_pixels(y, value, height)
        grid += [
            _line((0, y_pixels), (1, y_pixels), "grid"),
            _text(number_text(value), -6, y_pixels + 4, "end"),
        ]
    margin = _LETTER_WIDTH * max(len(number_text(each)) for each in ticks)
    return _figure(name, title, y.title, height, margin, [*grid, *parts], legend)


def _figure(
    name: str, below: str, above: str, height: int, margin: float, parts: Parts, legend: Parts
) -> Markup:
    foot = [_line((0, height), (1, height), "base"), _text(below, "50%", height + 33, "middle")]
    svg = _tag("svg", [*parts, *foot], height=height + _AXIS_HEIGHT, role="img", aria_label=name)
    caption = _tag("figcaption", [*([_tag("b", [above])] if above else []), *legend])
    plot = _tag("div", [svg], style=f"margin-left:{margin + 8:.0f}px")
    return _tag("figure", [caption, plot], class_="drawing")


def _ticks(axis: Axis) -> list[float]:
    count = math.floor((axis.maximum - axis.minimum) / axis.step + 1e-9)
    return [axis.minimum + index * axis.step for index in range(count + 1)]


def _x_ticks(axis: Axis, height: int, top: int = 0) -> Iterator[Markup]:
    ticks = _ticks(axis)
    letters = max(len(number_text(each)) for each in ticks)
    for index, value in enumerate(ticks):
        # As the room shrinks, every second label is left, and then every fourth.
        room = axis.step / (axis.maximum - axis.minimum) * math.gcd(index, 4)
        at = _share(axis, value)
        yield _line((at, top), (at, height), "grid")
        yield _label(number_text(value), at, height + 15, room, letters)


def _path(trace: Trace, x: Axis, y: Axis, height: int) -> Markup:
    points: Points = [(1000 * _share(x, a), _y_pixels(y, b, height)) for a, b in trace.points]
    line = _tag(
        "polyline",
        tooltip=trace.name,
        points=" ".join(f"{x_value:.1f},{y_pixels:.1f}" for x_value, y_pixels in points),
        stroke=f"#{trace.colour}",
        class_="thin" if trace.symbol else trace.kind,
    )
    box = f"0 0 1000 {height}"
    return _tag("svg", [line], height=height, viewBox=box, preserveAspectRatio="none")


def _bar(
    box: Box, colour: str, tooltip: str, name: str = "", designation: str = ""
) -> list[Markup]:
    """Its name shows whole or not at all, since a name that is cut reads as another."""
    left, top, width, height = box
    place = {"x": _percent(left), "y": float(top), "width": _percent(max(width, 0.001))}
    bar = _tag("rect", (), tooltip, fill=f"#{colour}", height=float(max(height, 0.5)), **place)
    if (
        not name
        or height < _LINE_HEIGHT - 1
        or (width_class := _width_class(len(name), width)) is None
    ):
        return [bar]
    words, lines = [_tag("b", [name])], int(height // _LINE_HEIGHT)
    if designation and (more := _width_class(len(name) + _SHORTEST_EXCERPT, width)) is not None:
        words.append(_tag("span", [f" {designation}"], class_=more))
    text = _tag("p", words, class_="wrapped", style=f"--lines:{lines}")
    inside = _tag("div", [text] if lines > 1 else words)
    return [
        bar,
        _tag("foreignObject", [inside], "", class_=width_class, height=float(height), **place),
    ]


def _phrases(label: str, room: float) -> list[Markup]:
    """As many of a marker's phrases as there is room for."""
    spans, letters = [], 0
    for index, phrase in enumerate(label.split(" · ")):
        text = f" · {phrase}" if index else phrase
        letters += len(text)
        if (width_class := _width_class(letters, room)) is None:
            break
        spans.append(_tag("tspan", [text], class_=width_class))
    return [_tag("text", spans, x=4, y=12)] if spans else []


def _value(value: float, side: str, at: float) -> Markup:
    """A point's label, clear of a line that falls from left to right, and of the chart's edge."""
    on_top = (4, -9, "value") if at < 0.8 else (4, -9, "value end")
    places = {"b": (-6, 15, "value end"), "r": (9, 4, "value"), "t": on_top}
    return _text(number_text(value), *places[side])


def _label(text: str, at: float, y_pixels: float, room: float, letters: int = 0) -> Markup:
    width_class = _width_class(letters or len(text), room)
    return (
        Markup()
        if width_class is None
        else _text(text, _percent(at), y_pixels, f"middle {width_class}")
    )


def _width_class(letters: int, room: float) -> str | None:
    """The class for so many letters in this share of the width; None if they never fit."""
    hundreds = (letters * _LETTER_WIDTH + 5) / max(room, 1e-9) / 100
    if hundreds > _WIDEST:
        return None
    return "" if hundreds <= _NARROWEST else f"w{math.ceil(hundreds)}"


def _legend_entry(name: str, colour: str, kind: str, symbol: str | None = None) -> Markup:
    start, end = ((0.5, 0), (0.5, 12)) if kind == "upright" else ((0.0, 6), (1.0, 6))
    if kind == "dashes":
        start, end = (0.25, 6), (0.75, 6)
    parts = [_line(start, end, "thin" if symbol else kind, colour)]
    if symbol:
        shape = _tag("path", d=_SYMBOLS[symbol], fill=f"#{colour}", stroke=f"#{colour}")
        parts.append(_group_at(0.5, 6, [shape]))
    return _tag("span", [_tag("svg", parts, width=26, height=12, aria_hidden="true"), name])


def _line(
    start: tuple[float, float],
    end: tuple[float, float],
    kind: str,
    colour: str = "",
    tooltip: str = "",
) -> Markup:
    x1, y1, x2, y2 = _percent(start[0]), float(start[1]), _percent(end[0]), float(end[1])
    stroke = colour and f"#{colour}"
    return _tag("line", tooltip=tooltip, x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, class_=kind)


def _text(text: str, x: int | str, y: float, kind: str) -> Markup:
    return _tag("text", [text], x=x, y=float(y), class_=kind.strip())


def _group_at(
    share: float, y_pixels: float, parts: Parts, tooltip: str = "", kind: str = ""
) -> Markup:
    """A group of parts whose coordinates are pixels from this point."""
    return _tag("svg", parts, tooltip, x=_percent(share), y=float(y_pixels), class_=kind)


def _share(axis: Axis, value: float) -> float:
    return (value - axis.minimum) / (axis.maximum - axis.minimum)


def _y_pixels(axis: Axis, value: float, height: int) -> float:
    return height * (1 - _share(axis, value))


def _percent(share: float) -> str:
    return f"{round(100 * share, 2):g}%"


def _tag(name: str, inside: Iterable[str] = (), tooltip: str = "", **attributes: object) -> Markup:
    """An element. All is escaped that is not `Markup`, and empty attributes are left out."""
    pairs = Markup().join(
        Markup(' {}="{}"').format(
            key.rstrip("_").replace("_", "-"),
            f"{round(value, 1):g}" if isinstance(value, float) else value,
        )
        for key, value in attributes.items()
        if value != ""
    )
    title = Markup("<title>{}</title>").format(tooltip) if tooltip else ""
    return Markup("<{0}{1}>{2}{3}</{0}>").format(name, pairs, title, Markup().join(inside))
