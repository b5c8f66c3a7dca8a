"""What the workbook and the report say of a line balance."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from taktline.model.line import Line, Task
from taktline.model.results.balance import BalancedStation, BalanceResult, as_decimal, task_time
from taktline.templates.excel import sheets
from taktline.templates.excel.cells import CENTRED, SHARE, Row, rounded
from taktline.templates.excel.charts import Axis, ReferenceLine
from taktline.templates.excel.sheets import BODY, Column, Value
from taktline.templates.text.wording import STATUS_MEANINGS

TITLE = "Line balance"
_WRAPPED = BODY.replace(wrap=True)
STATION = Column("Station", 9, CENTRED.replace(bold=True))
TASK = (Column("Task", 18, _WRAPPED), Column("Designation", 48, _WRAPPED))
# Neighbours alternate and a U-line's return leg is darker, so that all differ in greyscale.
_OUT_COLOURS, _RETURN_COLOURS = ("CFDFF2", "F1F6FC"), ("C98F2E", "D9A34A")
_OBJECTIVES = {
    "stations": ("Fewest stations", "needs fewer stations"),
    "cycle time": ("Shortest cycle time", "has a shorter cycle time"),
    "cost": ("Least equipment cost", "costs less"),
}


class StationTask(NamedTuple):
    """A task with its time at its station, and its leg of a U-line."""

    task: Task
    time: Decimal
    on_return_leg: bool

    def colour(self, place: int) -> str:
        """Its colour at this place in a stack."""
        return (_RETURN_COLOURS if self.on_return_leg else _OUT_COLOURS)[place % 2]


class StationWork(NamedTuple):
    """A station's tasks in working order, and its load: in all, and by model."""

    number: int
    equipment: str | None
    steps: Sequence[StationTask]
    load: Decimal
    model_loads: dict[str, Decimal]


def station_work(line: Line, station: BalancedStation) -> StationWork:
    """A station with its tasks' times."""
    steps = []
    for on_return_leg, names in ((False, station.tasks), (True, station.return_tasks)):
        for name in names:
            time = task_time(line, line.task[name], station.equipment)
            assert time is not None, "a verified balance has equipment that can do each task"
            steps.append(StationTask(line.task[name], as_decimal(time), on_return_leg))
    return StationWork(station.station, station.equipment, steps, station.load, station.model_loads)


def figures(
    line: Line, result: BalanceResult, stations: Sequence[StationWork]
) -> Iterator[tuple[str, Value, str]]:
    """The key figures: name, value and remark."""
    shape = "U-line" if line.shape == "u" else "straight line"
    objective, better = _OBJECTIVES[result.objective]
    yield "Objective", objective, f"on a {shape}"
    yield "Status", result.status, STATUS_MEANINGS[result.status].replace("plan", "balance")
    cycle = result.cycle_time or line.cycle_time or Decimal(0)
    if stations:
        yield "Stations", len(stations), ""
    if cycle:
        yield f"Cycle time ({line.unit})", rounded(cycle), ""
    if result.cost is not None:
        yield "Cost", rounded(result.cost), "of all stations' equipment"
    if result.lower_bound is not None:
        unit = f" ({line.unit})" * (result.objective == "cycle time")
        yield f"Lower bound{unit}", rounded(result.lower_bound), f"no balance {better}"
    yield "Tasks", len(line.tasks), ""
    if not stations:
        return
    loads = [each.load for each in stations]
    available, highest = cycle * len(loads), max(loads)
    smoothness = math.sqrt(sum((highest - load) ** 2 for load in loads))
    yield f"Highest load ({line.unit})", rounded(highest), "at the busiest station"
    efficiency = rounded(sum(loads) / available) if available else None
    yield "Efficiency", efficiency, "total load ÷ (stations × cycle time)"
    yield f"Idle time ({line.unit})", rounded(available - sum(loads)), "per cycle, at all stations"
    yield "Smoothness index", round(smoothness, 3), "0 when all loads are equal"
    if line.models:
        over = sum(max(each.model_loads.values()) > cycle for each in stations)
        yield "Stations with overload", over, "where a model takes longer than the cycle"
    if is_rebalanced(line):
        yield "Tasks moved", len(_moves(stations)), "away from their current station"


def figure_format(line: Line, name: str) -> str:
    """The number format for one of the `figures`."""
    if name.endswith(f"({line.unit})"):
        return time_format(line)
    return SHARE.number_format if name == "Efficiency" else "General"


def load_axis(line: Line, cycle: Decimal, stations: Sequence[StationWork]) -> Axis:
    """One scale for all stations and models."""
    loads = (load for each in stations for load in (each.load, *each.model_loads.values()))
    highest = float(max(cycle, *loads)) or 1
    unit = 10.0 ** math.floor(math.log10(highest) - 1)
    return Axis.round(f"Load ({line.unit})", 0, 1.02 * highest, unit)


def reference_lines(
    line: Line, cycle: Decimal, stations: Sequence[StationWork]
) -> list[ReferenceLine]:
    """The cycle time, and each station's heaviest model."""
    marks = [
        ReferenceLine(f"Cycle time {rounded(cycle):.12g} {line.unit}", float(cycle), sheets.RED)
    ]
    if line.models:
        heaviest = [float(max(each.model_loads.values())) for each in stations]
        marks.append(ReferenceLine("Heaviest model", heaviest, sheets.NAVY))
    return marks


def stacking_remark(line: Line, stations: Sequence[StationWork]) -> str:
    """How to read the yamazumi."""
    remark = "Tasks are stacked in working order, from the bottom up."
    if any(step.on_return_leg for each in stations for step in each.steps):
        remark += " The dark amber ones are on the way back."
    elif line.shape == "u":
        remark += " None of these is on the way back."
    if line.models:
        remark += " Their times are the weighted mean of the models."
    return remark


def span_text(stations: Sequence[StationWork]) -> str:
    """`stations 1 to 25`."""
    first, last = stations[0].number, stations[-1].number
    return f"stations {first} to {last}" if last > first else f"station {first}"


def load_table(
    line: Line, cycle: Decimal, stations: Sequence[StationWork]
) -> tuple[list[Column], list[Row]]:
    """A row for each station."""
    columns = [STATION, Column("Tasks", 9, CENTRED), *time_columns(line, "Load", "Idle time")]
    columns.append(Column("Utilisation", 12, SHARE))
    if line.equipment:
        columns += [*equipment_column(line), Column("Cost", 12, CENTRED)]
    rows: list[Row] = []
    for each in stations:
        row: Row = [each.number, len(each.steps), rounded(each.load), rounded(cycle - each.load)]
        row.append(rounded(each.load / cycle) if cycle else None)
        if line.equipment:
            row += [each.equipment, rounded(line.equipment.get(each.equipment or ""))]
        rows.append(row)
    return columns, rows


def model_table(
    line: Line, cycle: Decimal, stations: Sequence[StationWork]
) -> tuple[list[Column], list[Row]]:
    """A row for each station and model. It ends with the overload, or None."""
    columns = [STATION, Column("Model", 28, _WRAPPED), Column("Share", 10, SHARE)]
    columns += time_columns(line, "Load", "Overload")
    total = sum(line.models.values())
    rows: list[Row] = [
        [
            station.number,
            model,
            rounded(line.models[model] / total),
            rounded(load),
            rounded(load - cycle) if load > cycle else None,
        ]
        for station in stations
        for model, load in station.model_loads.items()
    ]
    return columns, rows


def move_table(line: Line, stations: Sequence[StationWork]) -> tuple[list[Column], list[Row]]:
    """A row for each task that leaves its current station."""
    ends = [Column(heading, 13, CENTRED) for heading in ("From station", "To station")]
    return [*TASK, *time_columns(line, "Time"), *ends], _moves(stations)


def moves_title(rows: Sequence[Row]) -> str:
    """The heading of the `move_table`."""
    return "Tasks that change station" if rows else "No task changes station"


def is_rebalanced(line: Line) -> bool:
    """Whether the tasks have stations today."""
    return any(task.current_station for task in line.tasks)


def time_columns(line: Line, *headings: str) -> list[Column]:
    """Columns of times in the line's unit."""
    style = CENTRED.replace(number_format=time_format(line))
    return [Column(f"{heading} ({line.unit})", 17, style) for heading in headings]


def time_format(line: Line) -> str:
    """The number format of the line's times."""
    # Means and takts may have endless decimals; other times are shown as they were given.
    if not line.models and (line.cycle_time or 0) * 1000 % 1 == 0:
        return "General"
    places = -int(line.resolution.as_tuple().exponent)
    return "0." + "0" * min(max(places + 1, 2), 6)


def equipment_column(line: Line) -> list[Column]:
    """One column, or none on a line without equipment."""
    return [Column("Equipment", 22, _WRAPPED)] if line.equipment else []


def _moves(stations: Sequence[StationWork]) -> list[Row]:
    return [
        [task.name, task.designation, rounded(time), task.current_station, station.number]
        for station in stations
        for task, time, _ in station.steps
        if task.current_station not in (None, station.number)
    ]
