"""Charts as inline SVG, from the same axes and traces as those of the workbooks.

Across, places are percentages; down, they are pixels. So a chart fills any width while its text
keeps its size. A label has a class for the width that it needs, and `charts.css` hides it below.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from markupsafe import Markup

from taktline.templates.excel.charts import Axis, Level, Pillar, Points, Trace
from taktline.templates.excel.timed_tasks import Mark, TimedTask

_LETTER = 6.6  # Pixels, in a label.
_NARROWEST, _WIDEST = 2, 11  # Hundreds of pixels; charts.css has a rule for each between.
_LINE, _ROW, _FOOT = 13, 22, 38  # Heights: of a label, of a bar's row, of the axis below.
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
    """Lines and points. `name` is for those who cannot see the chart."""

    def drawn(trace: Trace) -> Iterator[Markup]:
        if trace.look in ("line", "dashed"):
            yield _path(trace, x, y, height)
        if not (symbol := _SYMBOLS.get(trace.symbol or trace.look)):
            return
        for across, up in trace.points:
            tip = f"{x.title}: {number_text(across)}\n{trace.name}: {number_text(up)}"
            parts = [_tag("path", d=symbol, fill=f"#{trace.colour}", stroke=f"#{trace.colour}")]
            if trace.look == "labelled dots":
                parts.append(_value(up, trace.label_side, _share(x, across)))
            yield _at(_share(x, across), _down(y, up, height), parts, tip)

    # A bound lies under the point that meets it.
    layers = sorted(traces, key=lambda each: each.look != "dashes")
    parts = [*_ticks_across(x, height), *(part for trace in layers for part in drawn(trace))]
    keys = [
        _key(each.name, each.colour, each.look, each.symbol)
        for each in traces
        if each.look != "labelled dots"
    ]
    return _upright(name, x.title, y, height, parts, keys)


def stacks(
    name: str,
    title: str,
    axis: Axis,
    columns: Mapping[int, Sequence[Block]],
    levels: Sequence[Level],
) -> Markup:
    """Numbered columns of blocks, each with its tooltip, and levels across or on them."""
    height, slot, parts = 340, 1 / len(columns), []
    for index, (number, blocks) in enumerate(columns.items()):
        tops = accumulate((each.height for each in blocks), initial=0.0)
        for block, ends in zip(blocks, pairwise(tops), strict=True):
            low, top = (_down(axis, each, height) for each in ends)
            task = f"{block.name} {block.designation}".strip()
            tip = f"{task}\n{title} {number}\n{axis.title}: {number_text(block.height)}"
            box = ((index + 0.06) * slot, top, 0.88 * slot, low - top)
            parts += _bar(box, block.colour, tip, block.name, block.designation)
        parts.append(_label(str(number), (index + 0.5) * slot, height + 15, slot * (2 - index % 2)))
    keys = []
    for level in levels:
        if isinstance(level.height, Sequence):
            spans = [((i + 0.3) * slot, (i + 0.7) * slot, up) for i, up in enumerate(level.height)]
            look = "dashes"
        else:
            spans, look = [(0, 1, level.height)], "dashed"
        for left, right, up in spans:
            down = _down(axis, up, height)
            tip = level.name + (f": {number_text(up)}" if look == "dashes" else "")
            parts.append(_line((left, down), (right, down), look, level.colour, tip))
        keys.append(_key(level.name, level.colour, look))
    return _upright(name, title, axis, height, parts, keys)


def bars(name: str, axis: Axis, pillars: Sequence[Pillar], mark_name: str) -> Markup:
    """Pillars laid on their side, so that long names stay legible."""
    height = (_ROW + 4) * len(pillars)
    parts = list(_ticks_across(axis, height))
    for index, each in enumerate(pillars):
        top, value = index * (_ROW + 4), each.height or 0
        share, tip = _share(axis, value), f"{each.name}\n{axis.title}: {number_text(value)}"
        parts += _bar((0, top + 3, share, _ROW - 2), _DARK if each.stands_out else _LIGHT, tip)
        short = each.name if len(each.name) <= _LONGEST_NAME else f"{each.name[:_LONGEST_NAME]}…"
        parts.append(_text(short, -6, top + 17, "end strong" if each.stands_out else "end"))
        parts.append(_at(share, top, [_text(number_text(value), 6, 17, "value")]))
        if each.mark is not None:
            at, tip = _share(axis, each.mark), f"{mark_name}: {number_text(each.mark)}"
            parts.append(_line((at, top + 1), (at, top + _ROW + 3), "dashes", _BOUND, tip))
    margin = _LETTER * min(max(len(each.name) for each in pillars), _LONGEST_NAME)
    keys = [_key(mark_name, _BOUND, "upright")] * any(each.mark is not None for each in pillars)
    return _figure(name, axis.title, "", height, margin, parts, keys)


def timeline(
    name: str,
    axis: Axis,
    tasks: Sequence[TimedTask],
    marks: Sequence[Mark],
    tip: Callable[[TimedTask], str],
) -> Markup:
    """Tasks as bars in as few rows as hold them, under the stretches that the marks open."""
    head, ends, drawn = 36, list[float](), list[Markup]()
    for task in sorted(tasks, key=lambda each: (each.start, -each.end)):
        left, right = (_share(axis, float(time)) for time in (task.start, task.end))
        row = next((row for row, end in enumerate(ends) if end <= left), len(ends))
        ends[row : row + 1] = [right]
        box = (left, head + row * _ROW + 2, right - left, _ROW - 3)
        drawn += _bar(box, _LIGHT, tip(task), task.task, task.details[0])
    height = head + len(ends) * _ROW + 4
    parts = [*_ticks_across(axis, height, head), *drawn]
    for major, top in ((False, 18), (True, 0)):
        places = [(_share(axis, float(m.time)), m.label) for m in marks if m.major == major]
        for (left, label), (right, _) in pairwise([*places, (1, "")]):
            parts.append(_line((left, top), (left, height), "major" if major else "minor"))
            words = _phrases(label, right - left)
            parts.append(_at(left, top, words, label, "strong" if major else ""))
    return _figure(name, axis.title, "", height, 0, parts, ())


def _upright(name: str, title: str, y: Axis, height: int, parts: Parts, keys: Parts) -> Markup:
    ticks, grid = _ticks(y), []
    for value in ticks[:: math.ceil(len(ticks) * 1.6 * _LINE / height)]:
        down = _down(y, value, height)
        grid += [
            _line((0, down), (1, down), "grid"),
            _text(number_text(value), -6, down + 4, "end"),
        ]
    margin = _LETTER * max(len(number_text(each)) for each in ticks)
    return _figure(name, title, y.title, height, margin, [*grid, *parts], keys)


def _figure(
    name: str, below: str, above: str, height: int, margin: float, parts: Parts, keys: Parts
) -> Markup:
    foot = [_line((0, height), (1, height), "base"), _text(below, "50%", height + 33, "middle")]
    svg = _tag("svg", [*parts, *foot], height=height + _FOOT, role="img", aria_label=name)
    caption = _tag("figcaption", [*([_tag("b", [above])] if above else []), *keys])
    plot = _tag("div", [svg], style=f"margin-left:{margin + 8:.0f}px")
    return _tag("figure", [caption, plot], class_="drawing")


def _ticks(axis: Axis) -> list[float]:
    count = math.floor((axis.most - axis.least) / axis.step + 1e-9)
    return [axis.least + index * axis.step for index in range(count + 1)]


def _ticks_across(axis: Axis, height: int, top: int = 0) -> Iterator[Markup]:
    ticks = _ticks(axis)
    letters = max(len(number_text(each)) for each in ticks)
    for index, value in enumerate(ticks):
        # As the room shrinks, every second label is left, and then every fourth.
        room = axis.step / (axis.most - axis.least) * math.gcd(index, 4)
        at = _share(axis, value)
        yield _line((at, top), (at, height), "grid")
        yield _label(number_text(value), at, height + 15, room, letters)


def _path(trace: Trace, x: Axis, y: Axis, height: int) -> Markup:
    points: Points = [(1000 * _share(x, a), _down(y, b, height)) for a, b in trace.points]
    line = _tag(
        "polyline",
        tip=trace.name,
        points=" ".join(f"{across:.1f},{down:.1f}" for across, down in points),
        stroke=f"#{trace.colour}",
        class_="thin" if trace.symbol else trace.look,
    )
    box = f"0 0 1000 {height}"
    return _tag("svg", [line], height=height, viewBox=box, preserveAspectRatio="none")


def _bar(box: Box, colour: str, tip: str, name: str = "", designation: str = "") -> list[Markup]:
    """Its name shows whole or not at all, since a name that is cut reads as another."""
    left, top, width, height = box
    place = {"x": _percent(left), "y": float(top), "width": _percent(max(width, 0.001))}
    bar = _tag("rect", (), tip, fill=f"#{colour}", height=float(max(height, 0.5)), **place)
    if not name or height < _LINE - 1 or (needs := _needs(len(name), width)) is None:
        return [bar]
    words, lines = [_tag("b", [name])], int(height // _LINE)
    if designation and (more := _needs(len(name) + _SHORTEST_EXCERPT, width)) is not None:
        words.append(_tag("span", [f" {designation}"], class_=more))
    text = _tag("p", words, class_="wrapped", style=f"--lines:{lines}")
    inside = _tag("div", [text] if lines > 1 else words)
    return [bar, _tag("foreignObject", [inside], "", class_=needs, height=float(height), **place)]


def _phrases(label: str, room: float) -> list[Markup]:
    """As many of a mark's phrases as there is room for."""
    spans, letters = [], 0
    for index, phrase in enumerate(label.split(" · ")):
        text = f" · {phrase}" if index else phrase
        letters += len(text)
        if (needs := _needs(letters, room)) is None:
            break
        spans.append(_tag("tspan", [text], class_=needs))
    return [_tag("text", spans, x=4, y=12)] if spans else []


def _value(value: float, side: str, at: float) -> Markup:
    """A point's label, clear of a line that falls from left to right, and of the chart's edge."""
    on_top = (4, -9, "value") if at < 0.8 else (4, -9, "value end")
    places = {"b": (-6, 15, "value end"), "r": (9, 4, "value"), "t": on_top}
    return _text(number_text(value), *places[side])


def _label(text: str, at: float, down: float, room: float, letters: int = 0) -> Markup:
    needs = _needs(letters or len(text), room)
    return Markup() if needs is None else _text(text, _percent(at), down, f"middle {needs}")


def _needs(letters: int, room: float) -> str | None:
    """The class for so many letters in this share of the width; None if they never fit."""
    hundreds = (letters * _LETTER + 5) / max(room, 1e-9) / 100
    if hundreds > _WIDEST:
        return None
    return "" if hundreds <= _NARROWEST else f"w{math.ceil(hundreds)}"


def _key(name: str, colour: str, look: str, symbol: str | None = None) -> Markup:
    start, end = ((0.5, 0), (0.5, 12)) if look == "upright" else ((0.0, 6), (1.0, 6))
    if look == "dashes":
        start, end = (0.25, 6), (0.75, 6)
    parts = [_line(start, end, "thin" if symbol else look, colour)]
    if symbol:
        shape = _tag("path", d=_SYMBOLS[symbol], fill=f"#{colour}", stroke=f"#{colour}")
        parts.append(_at(0.5, 6, [shape]))
    return _tag("span", [_tag("svg", parts, width=26, height=12, aria_hidden="true"), name])


def _line(
    start: tuple[float, float], end: tuple[float, float], kind: str, colour: str = "", tip: str = ""
) -> Markup:
    x1, y1, x2, y2 = _percent(start[0]), float(start[1]), _percent(end[0]), float(end[1])
    stroke = colour and f"#{colour}"
    return _tag("line", tip=tip, x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, class_=kind)


def _text(text: str, x: int | str, y: float, kind: str) -> Markup:
    return _tag("text", [text], x=x, y=float(y), class_=kind.strip())


def _at(share: float, down: float, parts: Parts, tip: str = "", kind: str = "") -> Markup:
    """Parts whose places are pixels from a point."""
    return _tag("svg", parts, tip, x=_percent(share), y=float(down), class_=kind)


def _share(axis: Axis, value: float) -> float:
    return (value - axis.least) / (axis.most - axis.least)


def _down(axis: Axis, value: float, height: int) -> float:
    return height * (1 - _share(axis, value))


def _percent(share: float) -> str:
    return f"{round(100 * share, 2):g}%"


def _tag(name: str, inside: Iterable[str] = (), tip: str = "", **attributes: object) -> Markup:
    """An element. All is escaped that is not `Markup`, and empty attributes are left out."""
    pairs = Markup().join(
        Markup(' {}="{}"').format(
            key.rstrip("_").replace("_", "-"),
            f"{round(value, 1):g}" if isinstance(value, float) else value,
        )
        for key, value in attributes.items()
        if value != ""
    )
    title = Markup("<title>{}</title>").format(tip) if tip else ""
    return Markup("<{0}{1}>{2}{3}</{0}>").format(name, pairs, title, Markup().join(inside))
