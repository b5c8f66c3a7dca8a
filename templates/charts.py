"""Native Excel charts. Their figures stand on a sheet of their own."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.label import DataLabel, DataLabelList
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from taktline.templates import sheets
from taktline.templates.sheets import Book, Sheet, Value

ROWS = 18  # A chart covers so many rows of the usual height.
_WIDTH_CM, _HEIGHT_CM = 24, 9
TALL_ROWS = 30  # The same for a chart of stacks.
MAX_SEGMENTS = 250  # Each is a series, and Excel allows 255 in a chart.
_TALL_CM = (26, 15.4)
_LINE_WIDTH, _EDGE_WIDTH = 22_000, 6_000  # In EMU.
_LEAST_LABELLED = 0.028  # The part of the axis that a line of small print covers.

Points = Sequence[tuple[float, float]]


class Trace(NamedTuple):
    """A series of a scatter chart. Labelled dots show their value and stay out of the legend."""

    name: str
    points: Points
    colour: str
    look: Literal["line", "dashed", "dashes", "labelled dots"] = "line"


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
                edge = LineProperties(solidFill=sheets.MUTED, w=_EDGE_WIDTH)
                series.graphicalProperties = GraphicalProperties(solidFill=segment.colour, ln=edge)
                if segment.height >= _LEAST_LABELLED * y.most:
                    series.dLbls = _name_at(place, 800 if len(stacks) > 5 else 900)
                chart.series.append(series)
        chart.legend.legendEntry = [
            LegendEntry(idx=index, delete=True) for index in range(len(chart.series))
        ]
        lines: Any = LineChart()
        lines.x_axis, lines.y_axis = chart.x_axis, chart.y_axis
        lines.series = [self._level(level, places) for level in levels]
        names = self._row(x, {place: each.name for place, each in enumerate(stacks, 1)}, places)
        for part in (chart, lines):
            for series in part.series:
                series.cat = AxDataSource(strRef=StrRef(str(names)))
        chart += lines
        sheet.raw.add_chart(chart, f"A{row}")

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
        if trace.look in ("line", "dashed"):
            _stroke(series, trace.colour, "dash" if trace.look == "dashed" else "solid")
        elif trace.look == "dashes":
            _mark(series, trace.colour, "dash", 10)
        else:
            _mark(series, trace.colour, "circle", 7)
            series.dLbls = DataLabelList(dLblPos="b", **_showing("showVal"))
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
