"""A line balance as a workbook: summary, yamazumi, stations, tasks, models and moves."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate

from taktline.model.balance import BalancedStation, BalanceResult, as_decimal, task_time
from taktline.model.line import Line
from taktline.templates import sheets
from taktline.templates.balance_chart import StationWork, Step, draw_yamazumi
from taktline.templates.charts import Charts
from taktline.templates.sheets import BODY, Book, Column, Sheet, Value
from taktline.templates.wording import STATUS_MEANINGS

_TITLE = "Line balance"
_NUMBER = BODY.but(align="center")
_SHARE = _NUMBER.but(number_format="0.0%")
_WRAPPED = BODY.but(wrap=True)
_REASON = sheets.Style(bold=True, colour=sheets.RED)
_STATION = Column("Station", 9, _NUMBER.but(bold=True))
_TASK = (Column("Task", 18, _WRAPPED), Column("Designation", 48, _WRAPPED))
_HEADER_ROW = 3
_SUMMARY_WIDTHS = (24, 22, 72)
_OBJECTIVES = {
    "stations": "Fewest stations",
    "cycle time": "Shortest cycle time",
    "cost": "Least equipment cost",
}

Row = list[Value]


def balance_workbook(line: Line, result: BalanceResult) -> bytes:
    """The workbook `balance.xlsx`."""
    book = Book(_TITLE)
    stations = [_work(line, station) for station in result.stations]
    _summary(book.sheet("Summary"), line, result, stations)
    if stations and result.cycle_time is not None:
        drawings, sheet = Charts(book), book.sheet("Yamazumi")
        draw_yamazumi(drawings, sheet, line, result.cycle_time, stations)
        sheet.print_setup(_TITLE)
        _stations(book.sheet("Stations"), line, result.cycle_time, stations)
        _tasks(book.sheet("Tasks"), line, stations)
        if line.models:
            _models(book.sheet("Models"), line, result.cycle_time, stations)
        if _is_rebalanced(line):
            _moved(book.sheet("Moved"), line, stations)
        book.move_to_end(drawings.data)
    return book.to_bytes()


def _work(line: Line, station: BalancedStation) -> StationWork:
    steps = []
    for way_back, names in ((False, station.tasks), (True, station.return_tasks)):
        for name in names:
            time = task_time(line, line.task[name], station.equipment)
            assert time is not None, "a verified balance has equipment that can do each task"
            steps.append(Step(line.task[name], as_decimal(time), way_back))
    return StationWork(station.station, station.equipment, steps, station.load, station.model_loads)


def _number(value: Decimal | float | None) -> float | None:
    return None if value is None else round(float(value), 6)


def _is_rebalanced(line: Line) -> bool:
    return any(task.current_station for task in line.tasks)


def _moves(stations: Sequence[StationWork]) -> list[Row]:
    return [
        [task.name, task.designation, _number(time), task.current_station, station.number]
        for station in stations
        for task, time, _ in station.steps
        if task.current_station not in (None, station.number)
    ]


def _summary(
    sheet: Sheet, line: Line, result: BalanceResult, stations: Sequence[StationWork]
) -> None:
    sheet.widths(_SUMMARY_WIDTHS)
    sheet.put(1, 1, _TITLE if stations else f"{_TITLE}: none found", sheets.TITLE)
    row = 2
    for row, (name, value, remark) in enumerate(_figures(line, result, stations), 3):
        number_format = _SHARE.number_format if name == "Efficiency" else "General"
        if name.endswith(f"({line.unit})"):
            number_format = _time_format(line)
        sheet.put(row, 1, name, BODY)
        sheet.put(row, 2, value, BODY.but(bold=True, align="left", number_format=number_format))
        sheet.put(row, 3, remark, BODY.but(colour=sheets.MUTED))
        sheet.height(row, 19)
    for below, text in enumerate((*result.reasons, *result.notes), row + 2):
        style = _REASON if text in result.reasons else sheets.PLAIN
        sheet.paragraph(below, 3, text, sum(_SUMMARY_WIDTHS), style)
    sheet.print_setup(_TITLE)


def _figures(
    line: Line, result: BalanceResult, stations: Sequence[StationWork]
) -> Iterator[tuple[str, Value, str]]:
    shape = "U-line" if line.shape == "u" else "straight line"
    yield "Objective", _OBJECTIVES[result.objective], f"on a {shape}"
    yield "Status", result.status, STATUS_MEANINGS[result.status].replace("plan", "balance")
    if result.lower_bound is not None:
        bound = {"stations": "needs fewer stations", "cost": "costs less"}
        better = bound.get(result.objective, "has a shorter cycle time")
        yield "Lower bound", _number(result.lower_bound), f"no balance {better}"
    cycle = result.cycle_time or line.cycle_time or Decimal(0)
    if cycle:
        yield f"Cycle time ({line.unit})", _number(cycle), ""
    yield "Tasks", len(line.tasks), ""
    if not stations:
        return
    yield "Stations", len(stations), ""
    if result.cost is not None:
        yield "Cost", _number(result.cost), "of all stations' equipment"
    loads = [each.load for each in stations]
    available, highest = cycle * len(loads), max(loads)
    smoothness = math.sqrt(sum((highest - load) ** 2 for load in loads))
    yield f"Highest load ({line.unit})", _number(highest), "at the busiest station"
    efficiency = _number(sum(loads) / available) if available else None
    yield "Efficiency", efficiency, "total load ÷ (stations × cycle time)"
    yield f"Idle time ({line.unit})", _number(available - sum(loads)), "per cycle, at all stations"
    yield "Smoothness index", round(smoothness, 3), "0 when all loads are equal"
    if line.models:
        over = sum(max(each.model_loads.values()) > cycle for each in stations)
        yield "Stations with overload", over, "where a model takes longer than the cycle"
    if _is_rebalanced(line):
        yield "Tasks moved", len(_moves(stations)), "away from their current station"


def _table(sheet: Sheet, title: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
    sheet.put(1, 1, title, sheets.TITLE)
    sheet.table(_HEADER_ROW, columns, rows)
    for row, values in enumerate(rows, _HEADER_ROW + 1):
        cells = zip(columns, values, strict=True)
        texts = ((str(value), column.width) for column, value in cells if column.style.wrap)
        sheet.height(row, max((sheets.wrapped_height(*each) for each in texts), default=17.5))
    sheet.freeze(_HEADER_ROW)
    sheet.print_setup(_TITLE, title_rows=_HEADER_ROW)


def _times(line: Line, *headings: str) -> list[Column]:
    style = _NUMBER.but(number_format=_time_format(line))
    return [Column(f"{heading} ({line.unit})", 17, style) for heading in headings]


def _time_format(line: Line) -> str:
    # Means and takts may have endless decimals; other times are shown as they were given.
    if not line.models and (line.cycle_time or 0) * 1000 % 1 == 0:
        return "General"
    places = -int(line.resolution.as_tuple().exponent)
    return "0." + "0" * min(max(places + 1, 2), 6)


def _equipment_column(line: Line) -> list[Column]:
    return [Column("Equipment", 22, _WRAPPED)] if line.equipment else []


def _stations(sheet: Sheet, line: Line, cycle: Decimal, stations: Sequence[StationWork]) -> None:
    columns = [_STATION, Column("Tasks", 9, _NUMBER), *_times(line, "Load", "Idle time")]
    columns.append(Column("Utilisation", 12, _SHARE))
    if line.equipment:
        columns += [*_equipment_column(line), Column("Cost", 12, _NUMBER)]
    rows: list[Row] = []
    for each in stations:
        row: Row = [each.number, len(each.steps), _number(each.load), _number(cycle - each.load)]
        row.append(_number(each.load / cycle) if cycle else None)
        if line.equipment:
            row += [each.equipment, _number(line.equipment.get(each.equipment or ""))]
        rows.append(row)
    _table(sheet, "Load by station", columns, rows)


def _tasks(sheet: Sheet, line: Line, stations: Sequence[StationWork]) -> None:
    legs = [Column("Leg", 11)] if line.shape == "u" else []
    times = _times(line, "Mean time" if line.models else "Time", "Running total")
    columns = [_STATION, Column("Step", 7, _NUMBER), *_TASK, *times, *legs]
    columns += _equipment_column(line)
    rows: list[Row] = []
    firsts = []
    for station in stations:
        firsts.append(len(rows))
        totals = accumulate(step.time for step in station.steps)
        for order, (step, total) in enumerate(zip(station.steps, totals, strict=True), 1):
            row: Row = [station.number, order, step.task.name, step.task.designation]
            row += [_number(step.time), _number(total)]
            if legs:
                row.append("way back" if step.way_back else "way out")
            rows.append([*row, station.equipment] if line.equipment else row)
        if not station.steps:
            rows.append([station.number, None, None, "No tasks", *[None] * (len(columns) - 4)])
    _table(sheet, "Tasks by station, in working order", columns, rows)
    for first in firsts:
        _restyle(sheet, first, columns, rows[first], top=sheets.STRONG)


def _models(sheet: Sheet, line: Line, cycle: Decimal, stations: Sequence[StationWork]) -> None:
    columns = [_STATION, Column("Model", 28, _WRAPPED), Column("Share", 10, _SHARE)]
    columns += _times(line, "Load", "Overload")
    total = sum(line.models.values())
    rows: list[Row] = [
        [
            station.number,
            model,
            _number(line.models[model] / total),
            _number(load),
            _number(load - cycle) if load > cycle else None,
        ]
        for station in stations
        for model, load in station.model_loads.items()
    ]
    _table(sheet, "Load and overload by model", columns, rows)
    for index, row in enumerate(rows):
        changes: dict[str, object] = {} if index % len(line.models) else {"top": sheets.STRONG}
        if row[-1] is not None:
            changes |= {"bold": True, "colour": sheets.RED, "fill": sheets.PALE}
        _restyle(sheet, index, columns, row, **changes)


def _moved(sheet: Sheet, line: Line, stations: Sequence[StationWork]) -> None:
    ends = [Column(heading, 13, _NUMBER) for heading in ("From station", "To station")]
    rows = _moves(stations)
    title = "Tasks that change station" if rows else "No task changes station"
    _table(sheet, title, [*_TASK, *_times(line, "Time"), *ends], rows)


def _restyle(
    sheet: Sheet, index: int, columns: Sequence[Column], values: Row, **changes: object
) -> None:
    for place, (column, value) in enumerate(zip(columns, values, strict=True), 1):
        sheet.put(_HEADER_ROW + 1 + index, place, value, column.style.but(**changes))
