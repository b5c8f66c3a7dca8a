"""Operators against cycle time: a chart and a table for each curve."""

from taktline.model.plant import Plant
from taktline.model.tradeoff import Curve, CurvePoint, TradeoffResult, hours_text
from taktline.templates import charts, sheets
from taktline.templates.charts import Axis, Charts, Trace
from taktline.templates.sheets import BODY, Book, Column, Sheet, Value
from taktline.templates.wording import STATUS_MEANINGS

_NUMBER = BODY.but(align="center")
_CHART_ROW = 3
_AMBER, _TEAL = "C77700", "2A8C82"


def tradeoff_workbook(plant: Plant, result: TradeoffResult) -> bytes:
    """The workbook `tradeoff.xlsx`."""
    book = Book("Operators against cycle time")
    drawings = Charts(book)
    for curve in result.curves:
        sheet, day = book.sheet(curve.title), plant.calendar(curve.stations[0]).day_minutes
        sheet.put(1, 1, f"{curve.title}: operators against cycle time", sheets.TITLE)
        today = f"Today's cycle is {hours_text(curve.cycle_time)}; a day is {hours_text(day)}."
        shared = " The stations share work, so their teams are added up."
        sheet.put(2, 1, today + (shared if len(curve.stations) > 1 else ""), sheets.REMARK)
        top = _CHART_ROW
        if curve.has_schedule:
            _chart(drawings, sheet, curve, day)
            top += charts.ROWS
        _table(sheet, top, plant, curve, day)
        sheet.print_setup("Operators against cycle time")
        sheet.raw.page_setup.fitToHeight = 1
    book.move_to_end(drawings.data)
    return book.to_bytes()


def _hours(minutes: int) -> float:
    return round(minutes / 60, 2)


def _chart(drawings: Charts, sheet: Sheet, curve: Curve, day: int) -> None:
    planned = [(_hours(each.cycle_time), each) for each in curve.points if each.has_schedule]
    team = [(hours, each.headcount) for hours, each in planned]
    costs = [(hours, each.cost or 0) for hours, each in planned]
    bounds = [(hours, each.lower_bound or 0) for hours, each in planned if each.status != "optimal"]
    priced, today = costs != team, _hours(curve.cycle_time)
    cycles = [today, *(hours for hours, _ in team)]
    unit = day / 60 if max(cycles) >= 4 * day / 60 else 1 if max(cycles) >= 4 else 0.1
    x = Axis.round("Cycle time (h)", min(cycles), max(cycles), unit)
    highest = max(value for _, value in (*team, *costs))
    y = Axis.round("Operators, cost" if priced else "Operators", 0, 1.05 * highest)
    traces = [
        Trace("Today's cycle", [(today, 0), (today, y.most)], sheets.RED, "dashed"),
        Trace("Operators", charts.stepped(team), sheets.NAVY),
    ]
    if priced:
        traces.append(Trace("Cost", charts.stepped(costs), _TEAL))
    if bounds:
        traces.append(Trace("Lower bound" + (" of the cost" * priced), bounds, _AMBER, "dashes"))
    traces.append(Trace("Operators", team, sheets.NAVY, "labelled dots"))
    drawings.scatter(sheet, _CHART_ROW, x, y, traces)


def _table(sheet: Sheet, top: int, plant: Plant, curve: Curve, day: int) -> None:
    points = curve.points
    profiles = [name for name in plant.profile if any(name in each.operators for each in points)]
    columns = [
        Column("Cycle time (h)", 10, _NUMBER.but(bold=True)),
        Column("Days", 8, _NUMBER),
        Column("Status", 10),
        Column("Operators", 10, _NUMBER.but(bold=True)),
        *(Column(name, 11, _NUMBER) for name in profiles),
        *(Column(name, 8, _NUMBER) for name in ("Cost", "Lower bound")),
        Column("Utilisation", 11, _NUMBER.but(number_format="0%")),
        Column("Remark", 56, BODY.but(wrap=True)),
    ]
    rows = [_row(curve, point, profiles, day) for point in points]
    last = sheet.table(top, columns, rows)
    for row, (point, values) in enumerate(zip(points, rows, strict=True), top + 1):
        sheet.height(row, sheets.wrapped_height(str(values[-1]), columns[-1].width))
        if point.cycle_time == curve.cycle_time:
            for index, (column, value) in enumerate(zip(columns, values, strict=True), 1):
                sheet.put(row, index, value, column.style.but(bold=True, fill=sheets.PALE))
    for row, status in enumerate(dict.fromkeys(each.status for each in points), last + 2):
        sheet.put(row, 1, f"{status.capitalize()} – {STATUS_MEANINGS[status]}.", sheets.REMARK)


def _row(curve: Curve, point: CurvePoint, profiles: list[str], day: int) -> list[Value]:
    today = ["Today's cycle."] if point.cycle_time == curve.cycle_time else []
    return [
        _hours(point.cycle_time),
        round(point.cycle_time / day, 2),
        point.status,
        point.headcount if point.has_schedule else None,
        *(point.operators.get(name) for name in profiles),
        point.cost,
        point.lower_bound,
        point.utilisation,
        " ".join([*today, *point.reasons]),
    ]
