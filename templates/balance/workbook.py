"""A line balance as a workbook: summary, yamazumi, stations, tasks, models and moves."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from taktline.model.line import Line
from taktline.model.results.balance import BalanceResult
from taktline.templates.balance.figures import (
    STATION,
    TASK,
    TITLE,
    StationWork,
    equipment_column,
    figure_format,
    figures,
    is_rebalanced,
    load_table,
    model_table,
    move_table,
    moves_title,
    station_work,
    time_columns,
)
from taktline.templates.balance.yamazumi import draw_yamazumi
from taktline.templates.excel import sheets
from taktline.templates.excel.caveats import draw_caveats
from taktline.templates.excel.cells import CENTRED, Row, rounded
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.sheets import BODY, Book, Column, Sheet

_REASON = sheets.CellStyle(bold=True, colour=sheets.RED)
_HEADER_ROW = 3
_SUMMARY_WIDTHS = (24, 22, 72)


def balance_workbook(line: Line, result: BalanceResult) -> bytes:
    """The workbook `balance.xlsx`."""
    book = Book(TITLE)
    stations = [station_work(line, station) for station in result.stations]
    _summary(book.sheet("Summary"), line, result, stations)
    if stations and result.cycle_time is not None:
        chart_writer, sheet = ChartWriter(book), book.sheet("Yamazumi")
        draw_yamazumi(chart_writer, sheet, line, result.cycle_time, stations)
        sheet.print_setup(TITLE)
        _table(
            book.sheet("Stations"),
            "Load by station",
            *load_table(line, result.cycle_time, stations),
        )
        _tasks(book.sheet("Tasks"), line, stations)
        if line.models:
            _models(book.sheet("Models"), line, result.cycle_time, stations)
        if is_rebalanced(line):
            _moved(book.sheet("Moved"), line, stations)
        book.move_to_end(chart_writer.data)
    return book.to_bytes()


def _summary(
    sheet: Sheet, line: Line, result: BalanceResult, stations: Sequence[StationWork]
) -> None:
    sheet.widths(_SUMMARY_WIDTHS)
    sheet.put(1, 1, TITLE if stations else f"{TITLE}: none found", sheets.TITLE)
    row = 2
    for row, (name, value, remark) in enumerate(figures(line, result, stations), 3):
        number_format = figure_format(line, name)
        sheet.put(row, 1, name, BODY)
        sheet.put(row, 2, value, BODY.replace(bold=True, align="left", number_format=number_format))
        sheet.put(row, 3, remark, BODY.replace(colour=sheets.MUTED))
        sheet.height(row, 19)
    remarks = (*result.reasons, *result.notes)
    for below, text in enumerate(remarks, row + 2):
        style = _REASON if text in result.reasons else sheets.PLAIN
        sheet.paragraph(below, 3, text, sum(_SUMMARY_WIDTHS), style)
    draw_caveats(sheet, row + 2 + len(remarks), 3, sum(_SUMMARY_WIDTHS), line.caveats)
    sheet.print_setup(TITLE)


def _table(sheet: Sheet, title: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
    sheet.put(1, 1, title, sheets.TITLE)
    sheet.table(_HEADER_ROW, columns, rows)
    for row, values in enumerate(rows, _HEADER_ROW + 1):
        cells = zip(columns, values, strict=True)
        texts = ((str(value), column.width) for column, value in cells if column.style.wrap)
        sheet.height(row, max((sheets.wrapped_height(*each) for each in texts), default=17.5))
    sheet.freeze(_HEADER_ROW)
    sheet.print_setup(TITLE, title_rows=_HEADER_ROW)


def _tasks(sheet: Sheet, line: Line, stations: Sequence[StationWork]) -> None:
    legs = [Column("Leg", 11)] if line.shape == "u" else []
    times = time_columns(line, "Mean time" if line.models else "Time", "Running total")
    columns = [STATION, Column("Step", 7, CENTRED), *TASK, *times, *legs]
    columns += equipment_column(line)
    rows: list[Row] = []
    firsts = []
    for station in stations:
        firsts.append(len(rows))
        totals = accumulate(step.time for step in station.steps)
        for order, (step, total) in enumerate(zip(station.steps, totals, strict=True), 1):
            row: Row = [station.number, order, step.task.name, step.task.designation]
            row += [rounded(step.time), rounded(total)]
            if legs:
                row.append("way back" if step.on_return_leg else "way out")
            rows.append([*row, station.equipment] if line.equipment else row)
        if not station.steps:
            rows.append([station.number, None, None, "No tasks", *[None] * (len(columns) - 4)])
    _table(sheet, "Tasks by station, in working order", columns, rows)
    for first in firsts:
        _restyle(sheet, first, columns, rows[first], top=sheets.STRONG)


def _models(sheet: Sheet, line: Line, cycle: Decimal, stations: Sequence[StationWork]) -> None:
    columns, rows = model_table(line, cycle, stations)
    _table(sheet, "Load and overload by model", columns, rows)
    for index, row in enumerate(rows):
        changes: dict[str, object] = {} if index % len(line.models) else {"top": sheets.STRONG}
        if row[-1] is not None:
            changes |= {"bold": True, "colour": sheets.RED, "fill": sheets.PALE}
        _restyle(sheet, index, columns, row, **changes)


def _moved(sheet: Sheet, line: Line, stations: Sequence[StationWork]) -> None:
    columns, rows = move_table(line, stations)
    _table(sheet, moves_title(rows), columns, rows)


def _restyle(
    sheet: Sheet, index: int, columns: Sequence[Column], values: Row, **changes: object
) -> None:
    for place, (column, value) in enumerate(zip(columns, values, strict=True), 1):
        sheet.put(_HEADER_ROW + 1 + index, place, value, column.style.replace(**changes))
