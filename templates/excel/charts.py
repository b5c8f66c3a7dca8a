"""Native Excel charts. Their figures stand on a sheet of their own."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.label import DataLabel, DataLabelList
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.marker import DataPoint
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import Book, Sheet, Value

ROWS = 18  # A chart covers so many rows of the usual height.
_WIDTH_CM, _HEIGHT_CM = 24, 9
TALL_ROWS = 30  # The same for a chart of stacks.
MAX_SEGMENTS = 250  # Each is a series, and Excel allows 255 in a chart.
_TALL_CM = (26, 15.4)
_LINE_WIDTH, _EDGE_WIDTH = 22_000, 6_000  # In EMU.
_LEAST_LABELLED = 0.028  # The part of the axis that a line of small print covers.
_PILLAR_COLOUR, MARK_COLOUR = "CFDFF2", "E08A00"

Symbol = Literal["circle", "square", "triangle", "diamond", "x", "plus"]
Points = Sequence[tuple[float, float]]


class Trace(NamedTuple):
    """A series of a scatter chart. Labelled dots show their value and stay out of the legend."""

    name: str
    points: Points
    colour: str
    look: Literal["line", "dashed", "dashes", "labelled dots"] = "line"
    symbol: Symbol | None = None  # Makes a line thin, and marks its points.
    label_side: Literal["b", "t", "r"] = "b"  # Below, on top, or to the right.


class Segment(NamedTuple):
    """A piece of a stack. It shows its label if it is tall enough to hold it."""

    label: str
    height: float
    colour: str


class Stack(NamedTuple):
    """A column of segments, from the bottom up."""

    name: str
    segments: Sequence[Segment]


class Level(NamedTuple):
    """A line across all stacks if `height` is one number, else a mark for each stack."""

    name: str
    height: float | Sequence[float]
    colour: str


class Pillar(NamedTuple):
    """A column of one piece, which may have a mark at some height."""

    name: str
    height: float | None
    mark: float | None
    stands_out: bool


class Axis(NamedTuple):
    """An axis from `least` to `most`, with a mark every `step`."""

    title: str
    least: float
    most: float
    step: float

    @classmethod
    def round(cls, title: str, least: float, most: float, unit: float = 1) -> "Axis":
        """An axis that holds both values with room to spare, marked at round numbers of `unit`."""
        steps = (unit * each * 10**power for power in range(18) for each in (1, 2, 5))
        step = next(step for step in steps if most - least <= 12 * step)
        return cls(title, max(0, (-(-least // step) - 1) * step), (most // step + 1) * step, step)

    @classmethod
    def up_to(cls, title: str, most: float) -> "Axis":
        """An axis from 0 to exactly `most`, or to 1 if that is 0, marked at round numbers."""
        most = most or 1
        unit = 10.0 ** math.floor(math.log10(most) - 1)
        return cls(title, 0, most, cls.round(title, 0, most, unit).step)

    @classmethod
    def around(cls, title: str, values: Sequence[float]) -> "Axis":
        """An axis for a line through these values, which need not begin at 0."""
        least, most = min(values), max(values) or 1
        if least == most:
            return cls.up_to(title, 1.2 * most)
        spread = most - least
        unit = 10.0 ** math.floor(math.log10(spread) - 1)
        return cls.round(title, least - spread / 12, most + spread / 25, unit)


def stepped(points: Points) -> Points:
    """The corners of a line on which each value holds until the next point."""
    corners = list(points[:1])
    for (_, held), (x, y) in pairwise(points):
        corners += [(x, held), (x, y)]
    return corners


class Charts:
    """The charts of a workbook. Move `data` to the end once the other sheets are there."""

    def __init__(self, book: Book) -> None:
        self.data = book.sheet("Chart data")
        self.data.raw.sheet_state = "hidden"
        self._rows = 0

    def scatter(self, sheet: Sheet, row: int, x: Axis, y: Axis, traces: Sequence[Trace]) -> None:
        """Draw a chart from this row down."""
        chart: Any = ScatterChart(scatterStyle="lineMarker")
        _frame(chart, _WIDTH_CM, _HEIGHT_CM)
        for drawn, axis in ((chart.x_axis, x), (chart.y_axis, y)):
            _draw_axis(drawn, axis)
        chart.x_axis.axPos, chart.x_axis.majorGridlines = "b", None
        chart.series = [self._series(trace) for trace in traces]
        chart.legend.legendEntry = [
            LegendEntry(idx=index, delete=True)
            for index, trace in enumerate(traces)
            if trace.look == "labelled dots"
        ]
        sheet.raw.add_chart(chart, f"A{row}")

    def stacks(
        self,
        sheet: Sheet,
        row: int,
        x: str,
        y: Axis,
        stacks: Sequence[Stack],
        levels: Sequence[Level],
    ) -> None:
        """Draw stacked columns from this row down, with at most `MAX_SEGMENTS` in all."""
        # An empty place at either end lets a level run past the first and the last stack.
        places = len(stacks) + 2
        chart: Any = BarChart(grouping="stacked", overlap=100, gapWidth=25)
        _frame(chart, *_TALL_CM)
        _draw_axis(chart.y_axis, y)
        _name_axis(chart.x_axis, x)
        chart.x_axis.axPos, chart.x_axis.majorTickMark = "b", "none"
        for place, stack in enumerate(stacks, 1):
            for segment in stack.segments:
                series = self._named_series(segment.label, {place: segment.height}, places)
                series.graphicalProperties = _filled(segment.colour)
                if segment.height >= _LEAST_LABELLED * y.most:
                    series.dLbls = _name_at(place, 800 if len(stacks) > 5 else 900)
                chart.series.append(series)
        chart.legend.legendEntry = [
            LegendEntry(idx=index, delete=True) for index in range(len(chart.series))
        ]
        lines = [self._level(level, places) for level in levels]
        names = self._row(x, {place: each.name for place, each in enumerate(stacks, 1)}, places)
        sheet.raw.add_chart(_combined(chart, lines, names), f"A{row}")

    def pillars(
        self, sheet: Sheet, row: int, x: str, y: Axis, pillars: Sequence[Pillar], mark: str
    ) -> None:
        """Draw columns that show their values, from this row down. `mark` names their marks."""
        chart: Any = BarChart(gapWidth=60 if len(pillars) > 3 else 250, varyColors=False)
        _frame(chart, _WIDTH_CM, _HEIGHT_CM)
        _draw_axis(chart.y_axis, y)
        _name_axis(chart.x_axis, x)
        chart.x_axis.axPos, chart.x_axis.majorTickMark = "b", "none"
        places, placed = len(pillars), dict(enumerate(pillars))
        series = self._named_series(y.title, {at: p.height for at, p in placed.items()}, places)
        series.graphicalProperties = _filled(_PILLAR_COLOUR)
        series.dPt = [
            DataPoint(idx=at, spPr=_filled(sheets.NAVY)) for at in placed if placed[at].stands_out
        ]
        series.dLbls = DataLabelList(dLblPos="outEnd", **_showing("showVal"))
        chart.series.append(series)
        marks = self._named_series(mark, {at: p.mark for at, p in placed.items()}, places)
        _mark(marks, MARK_COLOUR, "dash", 16)
        names = self._row(x, {at: p.name for at, p in placed.items()}, places)
        sheet.raw.add_chart(_combined(chart, [marks], names), f"A{row}")

    def _level(self, level: Level, places: int) -> Any:
        if isinstance(level.height, Sequence):
            series = self._named_series(level.name, dict(enumerate(level.height, 1)), places)
            _mark(series, level.colour, "diamond", 7)
        else:
            heights = dict.fromkeys(range(places), level.height)
            series = self._named_series(level.name, heights, places)
            _stroke(series, level.colour, "dash")
        return series

    def _named_series(self, name: str, values: Mapping[int, Value], places: int) -> Any:
        series: Any = SeriesFactory(self._row(name, values, places))
        series.tx = SeriesLabel(StrRef(str(Reference(self.data.raw, 1, self._rows))))
        return series

    def _row(self, name: str, values: Mapping[int, Value], places: int) -> Reference:
        self._rows += 1
        self.data.put(self._rows, 1, sheets.safe_text(name, 255))
        for place, value in values.items():
            self.data.put(self._rows, place + 2, value)
        return Reference(self.data.raw, 2, self._rows, places + 1, self._rows)

    def _series(self, trace: Trace) -> Any:
        xs, ys = (self._column([point[axis] for point in trace.points]) for axis in (0, 1))
        series: Any = SeriesFactory(ys, xs, title=sheets.safe_text(trace.name, 255))
        if trace.symbol:
            _mark(series, trace.colour, trace.symbol, 5)
            series.graphicalProperties.line = LineProperties(solidFill=trace.colour, w=_EDGE_WIDTH)
        elif trace.look in ("line", "dashed"):
            _stroke(series, trace.colour, "dash" if trace.look == "dashed" else "solid")
        elif trace.look == "dashes":
            _mark(series, trace.colour, "dash", 10)
        else:
            _mark(series, trace.colour, "circle", 7)
            series.dLbls = DataLabelList(dLblPos=trace.label_side, **_showing("showVal"))
        return series

    def _column(self, values: Sequence[float]) -> Reference:
        first = self._rows + 1
        for value in values:
            self._rows += 1
            self.data.put(self._rows, 1, value)
        return Reference(self.data.raw, min_col=1, min_row=first, max_row=self._rows)


def _frame(chart: Any, width_cm: float, height_cm: float) -> None:
    chart.width, chart.height, chart.roundedCorners = width_cm, height_cm, False
    chart.visible_cells_only = False
    chart.legend.position = "b"


def _combined(chart: Any, line_series: Sequence[Any], names: Reference) -> Any:
    lines: Any = LineChart()
    lines.x_axis, lines.y_axis, lines.series = chart.x_axis, chart.y_axis, line_series
    for series in (*chart.series, *lines.series):
        series.cat = AxDataSource(strRef=StrRef(str(names)))
    chart += lines
    return chart


def _filled(colour: str) -> GraphicalProperties:
    edge = LineProperties(solidFill=sheets.MUTED, w=_EDGE_WIDTH)
    return GraphicalProperties(solidFill=colour, ln=edge)


def _stroke(series: Any, colour: str, dashes: str) -> None:
    line = series.graphicalProperties.line
    line.solidFill, line.width, line.dashStyle = colour, _LINE_WIDTH, dashes
    series.marker.symbol, series.smooth = "none", False


def _mark(series: Any, colour: str, symbol: str, size: int) -> None:
    series.graphicalProperties.line.noFill, series.smooth = True, False
    series.marker.symbol, series.marker.size = symbol, size
    series.marker.graphicalProperties = GraphicalProperties(
        solidFill=colour, ln=LineProperties(solidFill=colour)
    )


def _showing(shown: str | None = None) -> dict[str, Any]:
    # Excel shows every part of a label that is not switched off.
    parts = ("showVal", "showSerName", "showCatName", "showLegendKey", "showPercent")
    return {part: part == shown for part in parts}


def _name_at(place: int, size: int) -> DataLabelList:
    font = CharacterProperties(sz=size, solidFill=sheets.INK)
    text = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
    text.p[0].r = []
    label = DataLabel(idx=place, txPr=text, dLblPos="ctr", **_showing("showSerName"))
    return DataLabelList(dLbl=[label], **_showing())


def _name_axis(drawn: Any, title: str) -> None:
    drawn.title = sheets.safe_text(title)
    drawn.title.overlay = False
    drawn.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=1000, b=False)
    drawn.delete = False  # Excel hides an axis that does not say so.


def _draw_axis(drawn: Any, axis: Axis) -> None:
    _name_axis(drawn, axis.title)
    drawn.scaling.min, drawn.scaling.max, drawn.majorUnit = axis.least, axis.most, axis.step
    drawn.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=sheets.PALE))
