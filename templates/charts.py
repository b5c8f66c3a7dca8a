"""Native Excel charts. Their figures stand on a sheet of their own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties

from taktline.templates import sheets
from taktline.templates.sheets import Book, Sheet

ROWS = 18  # A chart covers so many rows of the usual height.
_WIDTH_CM, _HEIGHT_CM = 24, 9
_LINE_WIDTH = 22_000  # In EMU.

Points = Sequence[tuple[float, float]]


class Trace(NamedTuple):
    """A series of a scatter chart. Labelled dots show their value and stay out of the legend."""

    name: str
    points: Points
    colour: str
    look: Literal["line", "dashed", "dashes", "labelled dots"] = "line"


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
        self._columns = 0

    def scatter(self, sheet: Sheet, row: int, x: Axis, y: Axis, traces: Sequence[Trace]) -> None:
        """Draw a chart from this row down."""
        chart: Any = ScatterChart(scatterStyle="lineMarker")
        chart.width, chart.height, chart.roundedCorners = _WIDTH_CM, _HEIGHT_CM, False
        chart.visible_cells_only = False
        chart.legend.position = "b"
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

    def _series(self, trace: Trace) -> Any:
        xs, ys = (self._column([point[axis] for point in trace.points]) for axis in (0, 1))
        series: Any = SeriesFactory(ys, xs, title=sheets.safe_text(trace.name, 255))
        series.smooth = False
        line = series.graphicalProperties.line
        if trace.look in ("line", "dashed"):
            line.solidFill, line.width = trace.colour, _LINE_WIDTH
            line.dashStyle = "dash" if trace.look == "dashed" else "solid"
            series.marker.symbol = "none"
            return series
        line.noFill = True
        series.marker.symbol, series.marker.size = "dash", 10
        series.marker.graphicalProperties = GraphicalProperties(
            solidFill=trace.colour, ln=LineProperties(solidFill=trace.colour)
        )
        if trace.look == "labelled dots":
            series.marker.symbol, series.marker.size = "circle", 7
            hidden = ("showSerName", "showCatName", "showLegendKey", "showPercent")
            others: Any = dict.fromkeys(hidden, False)
            series.dLbls = DataLabelList(dLblPos="b", showVal=True, **others)
        return series

    def _column(self, values: Sequence[float]) -> Reference:
        self._columns += 1
        for row, value in enumerate(values, 1):
            self.data.put(row, self._columns, value)
        return Reference(self.data.raw, min_col=self._columns, min_row=1, max_row=len(values))


def _draw_axis(drawn: Any, axis: Axis) -> None:
    drawn.title = sheets.safe_text(axis.title)
    drawn.title.overlay = False
    drawn.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=1000, b=False)
    drawn.delete = False  # Excel hides an axis that does not say so.
    drawn.scaling.min, drawn.scaling.max, drawn.majorUnit = axis.least, axis.most, axis.step
    drawn.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=sheets.PALE))
