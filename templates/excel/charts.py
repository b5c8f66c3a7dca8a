"""Native Excel charts. Their data is on a hidden sheet."""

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
_MIN_LABELLED = 0.028  # The part of the axis that a line of small print covers.
_BAR_COLOUR, MARK_COLOUR = "CFDFF2", "E08A00"

Symbol = Literal["circle", "square", "triangle", "diamond", "x", "plus"]
Points = Sequence[tuple[float, float]]


class Trace(NamedTuple):
    """A series of a scatter chart. Labelled dots show their value and stay out of the legend."""

    name: str
    points: Points
    colour: str
    kind: Literal["line", "dashed", "dashes", "labelled dots"] = "line"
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


class ReferenceLine(NamedTuple):
    """A line across all stacks if `height` is one number, else a marker on each stack."""

    name: str
    height: float | Sequence[float]
    colour: str


class ValueBar(NamedTuple):
    """A bar that shows one value, with an optional marker at the height `mark`."""

    name: str
    height: float | None
    mark: float | None
    highlighted: bool


class Axis(NamedTuple):
    """An axis from `minimum` to `maximum`, with a tick every `step`."""

    title: str
    minimum: float
    maximum: float
    step: float

    @classmethod
    def round(cls, title: str, minimum: float, maximum: float, unit: float = 1) -> "Axis":
        """An axis that holds both values with room to spare, ticked at round numbers of `unit`."""
        steps = (unit * each * 10**power for power in range(18) for each in (1, 2, 5))
        step = next(step for step in steps if maximum - minimum <= 12 * step)
        return cls(
            title, max(0, (-(-minimum // step) - 1) * step), (maximum // step + 1) * step, step
        )

    @classmethod
    def up_to(cls, title: str, maximum: float) -> "Axis":
        """An axis from 0 to exactly `maximum`, or to 1 if that is 0, ticked at round numbers."""
        maximum = maximum or 1
        unit = 10.0 ** math.floor(math.log10(maximum) - 1)
        return cls(title, 0, maximum, cls.round(title, 0, maximum, unit).step)

    @classmethod
    def around(cls, title: str, values: Sequence[float]) -> "Axis":
        """An axis for a line through these values, which need not begin at 0."""
        minimum, maximum = min(values), max(values) or 1
        if minimum == maximum:
            return cls.up_to(title, 1.2 * maximum)
        spread = maximum - minimum
        unit = 10.0 ** math.floor(math.log10(spread) - 1)
        return cls.round(title, minimum - spread / 12, maximum + spread / 25, unit)


def stepped(points: Points) -> Points:
    """The corners of a line on which each value holds until the next point."""
    corners = list(points[:1])
    for (_, held), (x, y) in pairwise(points):
        corners += [(x, held), (x, y)]
    return corners


class ChartWriter:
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
            if trace.kind == "labelled dots"
        ]
        sheet.raw.add_chart(chart, f"A{row}")

    def stacks(
        self,
        sheet: Sheet,
        row: int,
        x: str,
        y: Axis,
        stacks: Sequence[Stack],
        reference_lines: Sequence[ReferenceLine],
    ) -> None:
        """Draw stacked columns from this row down, with at most `MAX_SEGMENTS` in all."""
        # An empty category at either end lets a reference line run past the outer stacks.
        categories = len(stacks) + 2
        chart: Any = BarChart(grouping="stacked", overlap=100, gapWidth=25)
        _frame(chart, *_TALL_CM)
        _draw_axis(chart.y_axis, y)
        _name_axis(chart.x_axis, x)
        chart.x_axis.axPos, chart.x_axis.majorTickMark = "b", "none"
        for category, stack in enumerate(stacks, 1):
            for segment in stack.segments:
                series = self._named_series(segment.label, {category: segment.height}, categories)
                series.graphicalProperties = _filled(segment.colour)
                if segment.height >= _MIN_LABELLED * y.maximum:
                    series.dLbls = _series_name_label(category, 800 if len(stacks) > 5 else 900)
                chart.series.append(series)
        chart.legend.legendEntry = [
            LegendEntry(idx=index, delete=True) for index in range(len(chart.series))
        ]
        lines = [self._reference_series(reference, categories) for reference in reference_lines]
        names = self._row(
            x, {category: each.name for category, each in enumerate(stacks, 1)}, categories
        )
        sheet.raw.add_chart(_combined(chart, lines, names), f"A{row}")

    def value_bars(
        self, sheet: Sheet, row: int, x: str, y: Axis, value_bars: Sequence[ValueBar], mark: str
    ) -> None:
        """Draw columns that show their values, from this row down. `mark` names their marks."""
        chart: Any = BarChart(gapWidth=60 if len(value_bars) > 3 else 250, varyColors=False)
        _frame(chart, _WIDTH_CM, _HEIGHT_CM)
        _draw_axis(chart.y_axis, y)
        _name_axis(chart.x_axis, x)
        chart.x_axis.axPos, chart.x_axis.majorTickMark = "b", "none"
        categories, placed = len(value_bars), dict(enumerate(value_bars))
        series = self._named_series(y.title, {at: p.height for at, p in placed.items()}, categories)
        series.graphicalProperties = _filled(_BAR_COLOUR)
        series.dPt = [
            DataPoint(idx=at, spPr=_filled(sheets.NAVY)) for at in placed if placed[at].highlighted
        ]
        series.dLbls = DataLabelList(dLblPos="outEnd", **_label_flags("showVal"))
        chart.series.append(series)
        marks = self._named_series(mark, {at: p.mark for at, p in placed.items()}, categories)
        _mark(marks, MARK_COLOUR, "dash", 16)
        names = self._row(x, {at: p.name for at, p in placed.items()}, categories)
        sheet.raw.add_chart(_combined(chart, [marks], names), f"A{row}")

    def _reference_series(self, reference: ReferenceLine, categories: int) -> Any:
        if isinstance(reference.height, Sequence):
            series = self._named_series(
                reference.name, dict(enumerate(reference.height, 1)), categories
            )
            _mark(series, reference.colour, "diamond", 7)
        else:
            heights = dict.fromkeys(range(categories), reference.height)
            series = self._named_series(reference.name, heights, categories)
            _stroke(series, reference.colour, "dash")
        return series

    def _named_series(self, name: str, values: Mapping[int, Value], categories: int) -> Any:
        series: Any = SeriesFactory(self._row(name, values, categories))
        series.tx = SeriesLabel(StrRef(str(Reference(self.data.raw, 1, self._rows))))
        return series

    def _row(self, name: str, values: Mapping[int, Value], categories: int) -> Reference:
        self._rows += 1
        self.data.put(self._rows, 1, sheets.safe_text(name, 255))
        for category, value in values.items():
            self.data.put(self._rows, category + 2, value)
        return Reference(self.data.raw, 2, self._rows, categories + 1, self._rows)

    def _series(self, trace: Trace) -> Any:
        xs, ys = (self._column([point[axis] for point in trace.points]) for axis in (0, 1))
        series: Any = SeriesFactory(ys, xs, title=sheets.safe_text(trace.name, 255))
        if trace.symbol:
            _mark(series, trace.colour, trace.symbol, 5)
            series.graphicalProperties.line = LineProperties(solidFill=trace.colour, w=_EDGE_WIDTH)
        elif trace.kind in ("line", "dashed"):
            _stroke(series, trace.colour, "dash" if trace.kind == "dashed" else "solid")
        elif trace.kind == "dashes":
            _mark(series, trace.colour, "dash", 10)
        else:
            _mark(series, trace.colour, "circle", 7)
            series.dLbls = DataLabelList(dLblPos=trace.label_side, **_label_flags("showVal"))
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


def _label_flags(shown: str | None = None) -> dict[str, Any]:
    # Excel shows every part of a label that is not switched off.
    parts = ("showVal", "showSerName", "showCatName", "showLegendKey", "showPercent")
    return {part: part == shown for part in parts}


def _series_name_label(category: int, size: int) -> DataLabelList:
    font = CharacterProperties(sz=size, solidFill=sheets.INK)
    text = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
    text.p[0].r = []
    label = DataLabel(idx=category, txPr=text, dLblPos="ctr", **_label_flags("showSerName"))
    return DataLabelList(dLbl=[label], **_label_flags())


def _name_axis(drawn: Any, title: str) -> None:
    drawn.title = sheets.safe_text(title)
    drawn.title.overlay = False
    drawn.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=1000, b=False)
    drawn.delete = False  # Excel hides an axis that does not say so.


def _draw_axis(drawn: Any, axis: Axis) -> None:
    _name_axis(drawn, axis.title)
    drawn.scaling.min, drawn.scaling.max, drawn.majorUnit = axis.minimum, axis.maximum, axis.step
    drawn.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=sheets.PALE))
