"""Operators against cycle time: a chart and a table for each curve."""

from taktline.model.plant import Plant
from taktline.model.results.tradeoff import Curve, TradeoffResult
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.caveats import draw_caveats
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.sheets import Book, Sheet
from taktline.templates.text.wording import with_serial
from taktline.templates.tradeoff.figures import (
    TITLE,
    curve_plot,
    curve_remark,
    curve_table,
    status_key,
)

_CHART_ROW = 3


def tradeoff_workbook(plant: Plant, result: TradeoffResult) -> bytes:
    """The workbook `tradeoff.xlsx`."""
    book = Book(TITLE)
    chart_writer = ChartWriter(book)
    for curve in result.curves:
        sheet = book.sheet(curve.title)
        title = with_serial(curve.title, result.serial)
        sheet.put(1, 1, f"{title}: operators against cycle time", sheets.TITLE)
        sheet.put(2, 1, curve_remark(plant, curve), sheets.REMARK)
        top = _CHART_ROW
        if curve.has_schedule:
            chart_writer.scatter(sheet, _CHART_ROW, *curve_plot(plant, curve))
            top += charts.ROWS
        _table(sheet, top, plant, curve)
        sheet.print_setup(TITLE)
        sheet.raw.page_setup.fitToHeight = 1
    book.move_to_end(chart_writer.data)
    return book.to_bytes()


def _table(sheet: Sheet, top: int, plant: Plant, curve: Curve) -> None:
    points, (columns, rows) = curve.points, curve_table(plant, curve)
    last = sheet.table(top, columns, rows)
    for row, (point, values) in enumerate(zip(points, rows, strict=True), top + 1):
        sheet.height(row, sheets.wrapped_height(str(values[-1]), columns[-1].width))
        if point.cycle_time == curve.cycle_time:
            for index, (column, value) in enumerate(zip(columns, values, strict=True), 1):
                sheet.put(row, index, value, column.style.replace(bold=True, fill=sheets.PALE))
    width = sum(each.width for each in columns)
    below = draw_caveats(sheet, last + 2, len(columns), width, plant.caveats)
    for row, text in enumerate(status_key(curve), below):
        sheet.put(row, 1, text, sheets.REMARK)
