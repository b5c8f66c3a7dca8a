"""The report's section on a line balance."""

import math
from collections.abc import Sequence
from decimal import Decimal

from markupsafe import Markup

from taktline.model.line import Line
from taktline.model.results.balance import BalanceResult
from taktline.model.wording import counted
from taktline.templates.balance import figures
from taktline.templates.balance.figures import StationWork
from taktline.templates.excel import sheets
from taktline.templates.excel.charts import Axis, Trace, stepped
from taktline.templates.excel.sheets import Column
from taktline.templates.html import charts, lines
from taktline.templates.html.page import Section
from taktline.templates.text.wording import decimal_text

_MAX_STATIONS = 25  # In a chart of stacks. A longer line is shown in parts, under an overview.


def balance_section(line: Line, result: BalanceResult) -> Section:
    """The key figures, the loads against the cycle time, and each station's tasks."""
    stations = [figures.station_work(line, each) for each in result.stations]
    facts = {
        name: (lines.cell_text(value, figures.figure_format(line, name)), remark)
        for name, value, remark in figures.figures(line, result, stations)
    }
    cycle = result.cycle_time or Decimal(0)
    moves = None
    if stations and figures.is_rebalanced(line):
        columns, rows = figures.move_table(line, stations)
        moves = figures.moves_title(rows), lines.table(columns, rows)
    return lines.section(
        figures.TITLE,
        "balance.html",
        result=result,
        answer=_answer(line, result),
        objective=" ".join(facts.pop("Objective")),
        meaning=facts.pop("Status")[1],
        facts=facts,
        tiles=lines.tile_kind(line),
        overview=len(stations) > _MAX_STATIONS and _overview(line, cycle, stations),
        parts=_parts(line, cycle, stations) if stations else [],
        moves=moves,
    )


def _answer(line: Line, result: BalanceResult) -> str:
    if result.status == "infeasible":
        return "No balance is possible."
    if not result.stations:
        return "No balance was found in the time allowed."
    stations = counted(len(result.stations), "station")
    cost = "" if result.cost is None else f", with equipment that costs {decimal_text(result.cost)}"
    return f"{stations} at a cycle time of {_time(line, result.cycle_time or Decimal(0))}{cost}."


def _time(line: Line, time: Decimal) -> str:
    return f"{lines.cell_text(float(time), figures.time_format(line))} {line.unit}"


def _overview(line: Line, cycle: Decimal, stations: Sequence[StationWork]) -> Markup:
    loads = [float(each.load) for each in stations]
    steps = [(index + 0.5, load) for index, load in enumerate((*loads, loads[-1]))]
    takt = [(0, float(cycle)), (len(stations) + 1, float(cycle))]
    traces = [
        Trace("Load", stepped(steps), sheets.NAVY),
        Trace(f"Cycle time {_time(line, cycle)}", takt, sheets.RED, "dashed"),
    ]
    x = Axis.round("Station", 0, len(stations))._replace(maximum=len(stations) + 1)
    # From 0, the loads of a good balance would all lie on the cycle time.
    y = Axis.around(f"Load ({line.unit})", [*loads, float(cycle)])
    return charts.scatter("Load of every station", x, y, traces)


def _parts(line: Line, cycle: Decimal, stations: Sequence[StationWork]) -> list[dict[str, object]]:
    axis = figures.load_axis(line, cycle, stations)
    size = math.ceil(len(stations) / math.ceil(len(stations) / _MAX_STATIONS))
    return [
        _part(line, cycle, axis, stations[first : first + size])
        for first in range(0, len(stations), size)
    ]


def _part(
    line: Line, cycle: Decimal, axis: Axis, stations: Sequence[StationWork]
) -> dict[str, object]:
    span, references = figures.span_text(stations), figures.reference_lines(line, cycle, stations)
    stacks = {each.number: _blocks(each) for each in stations}
    columns, rows = figures.model_table(line, cycle, stations)
    return {
        "span": span,
        "remark": figures.stacking_remark(line, stations),
        "is_broad": len(stations) > _MAX_STATIONS / 2,
        "chart": charts.stacks(f"Load of {span}", "Station", axis, stacks, references),
        "loads": lines.table(*figures.load_table(line, cycle, stations)),
        "overloads": lines.table(columns, [row for row in rows if row[-1] is not None]),
        "models": lines.table(columns, rows, [i for i, row in enumerate(rows) if row[-1]]),
        "lists": [(each, _time(line, each.load), _task_list(line, each)) for each in stations],
    }


def _blocks(station: StationWork) -> list[charts.Block]:
    return [
        charts.Block(step.task.name, step.task.designation, float(step.time), step.colour(index))
        for index, step in enumerate(station.steps)
    ]


def _task_list(line: Line, station: StationWork) -> Markup:
    time = figures.time_columns(line, "Mean time" if line.models else "Time")
    rows = (
        (task.name, task.designation, float(time), "way back" if on_return_leg else None)
        for task, time, on_return_leg in station.steps
    )
    return lines.table([*figures.TASK, *time, Column("Leg")], rows)
