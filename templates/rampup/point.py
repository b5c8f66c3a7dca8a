"""The figures of one point of a ramp-up's front, for the workbook and the report."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property

from taktline.model.line import Line
from taktline.model.results.rampup import FrontPoint, RampUpResult
from taktline.templates.excel import charts, sheets
from taktline.templates.excel.cells import CENTRED, PAGE_WIDTH, Row, rounded
from taktline.templates.excel.charts import Axis, Symbol, Trace
from taktline.templates.excel.sheets import BODY, Column, Value
from taktline.templates.excel.timed_tasks import TimedTask, TimeMarker
from taktline.templates.rampup.answer import adjustments_text
from taktline.templates.text.wording import decimal_text, task_details, used_resources

STATIONS_REMARK = "The same in all periods. Tasks are in the order of the last one."
_STATION_MARKERS: tuple[tuple[str, Symbol], ...] = (
    ("2E86C1", "circle"),
    ("D97A2B", "square"),
    ("3C9A6E", "triangle"),
    ("8E6BBF", "diamond"),
    ("6B6B2A", "x"),
    ("595959", "plus"),
)


class PointFigures:
    """A point by period and by station. `name` says which choice it is."""

    def __init__(self, line: Line, result: RampUpResult, name: str, point: FrontPoint) -> None:
        self.line, self.result, self.point, self.unit = line, result, point, result.unit
        self.name = f"{name} ({adjustments_text(point)})"
        self.stations = range(1, (result.station_count or 0) + 1)
        self.periods = range(1, len(point.cycle_times) + 1)

    @property
    def cycle_remark(self) -> str:
        """How to read the cycle times, with no full stop."""
        total = f"Ramp-up time {decimal_text(self.point.ramp_up_time)} {self.unit}."
        by_station = zip(self.stations, self.tasks_by_station, strict=True)
        if empty := [str(station) for station, tasks in by_station if not tasks]:
            total += f" No tasks at station{'s' * (len(empty) > 1)} {', '.join(empty)}."
        return f"{total} A station's time is when its last task ends"

    @property
    def tasks_by_station(self) -> list[list[str]]:
        """In the order of the last period."""
        places = self.point.stations
        return [[t for t in self.in_order if places[t] == s] for s in self.stations]

    def cycle_table(self) -> tuple[list[Column], list[Sequence[Value]]]:
        """A row for each period."""
        unit = self.unit
        headings = [f"Cycle time ({unit})", f"Above the target ({unit})", f"Time so far ({unit})"]
        headings += [f"Station {station} ({unit})" for station in self.stations]
        width = max(11, (PAGE_WIDTH - 26) / len(headings))
        columns = [Column("Period", 8, CENTRED), Column("What happens", 18)]
        columns += [Column(heading, width, CENTRED) for heading in headings]
        columns[2] = columns[2]._replace(style=CENTRED.replace(bold=True))
        return columns, list(self._cycle_rows())

    def cycle_plot(self) -> tuple[Axis, Axis, list[Trace]]:
        """The axes and traces of the cycle time, the target and the stations' times."""
        by_station = [
            [(period, float(time)) for period, time in enumerate(times, 1) if time]
            for times in zip(*self.station_times, strict=True)
        ]
        names = [f"Station {each}" for each in self.stations]
        if len(names) > len(_STATION_MARKERS):  # More lines could not be told apart.
            slowest = (max(time or 0 for time in times) for times in self.station_times)
            names, by_station = ["Slowest station"], [list(enumerate(map(float, slowest), 1))]
        traces = [
            Trace(name, points, colour, symbol=symbol)
            for name, points, (colour, symbol) in zip(
                names, by_station, _STATION_MARKERS, strict=False
            )
            if points
        ]
        cycles, end = self.point.cycle_times, self.periods[-1] + 0.5
        steps = [(index + 0.5, float(cycle)) for index, cycle in enumerate((*cycles, cycles[-1]))]
        traces.append(Trace("Cycle time", charts.stepped(steps), sheets.NAVY))
        if target := float(self.result.target_cycle_time or 0):
            traces.append(Trace("Target", [(0.5, target), (end, target)], sheets.RED, "dashed"))
        heights = [height for trace in traces for _, height in trace.points]
        x = Axis.round("Period", 0, self.periods[-1])._replace(maximum=self.periods[-1] + 1)
        return x, Axis.around(f"Time ({self.unit})", heights), traces

    def station_table(self) -> tuple[list[Column], list[Row]]:
        """A column for each station; a row for each resource, and one that counts the tasks."""
        line, point, tasks = self.line, self.point, self.tasks_by_station
        width = max(14, (PAGE_WIDTH - 48) / len(tasks))
        columns = [
            Column("", 28, BODY.replace(bold=True, shrink=True)),
            *(Column(f"Station {each}", width, CENTRED) for each in self.stations),
            *(Column(heading, 10, CENTRED) for heading in ("In all", "Capacity")),
        ]
        rows: list[Row] = [
            [name, *point.resources[name], sum(point.resources[name]), line.resources[name]]
            for name in used_resources(line)
        ]
        rows.append(["Tasks", *map(len, tasks), len(point.stations), None])
        return columns, rows

    def bottleneck_run(self, tasks: Iterable[str]) -> tuple[list[TimedTask], str]:
        """These tasks in the last period, and how they hold their station back."""
        run = self.timed(self.periods[-1], tasks)
        why = "Each task waits for the work, the resources or the zone of the one before."
        how = why if len(run) > 1 else "One task sets its time."
        return run, f"{self.name}, last period. {how}"

    def markers(self, period: int) -> list[TimeMarker]:
        """A period's cycle time, and how far that is above the target."""
        cycle, target = self.point.cycle_times[period - 1], self.result.target_cycle_time
        heading = f"Period {period} · cycle time {decimal_text(cycle)} {self.unit}"
        markers = [TimeMarker(Decimal(0), heading, major=True)]
        if target:
            markers.append(TimeMarker(Decimal(0), f"Target {decimal_text(target)} {self.unit}"))
        if target and cycle > target:
            markers.append(TimeMarker(target, f"+{decimal_text(cycle - target)}"))
        return markers

    @cached_property
    def ends(self) -> dict[str, list[Decimal | None]]:
        """By task and period; None before a product reaches its station."""
        line, ends = self.line, {}
        for name, station in self.point.stations.items():
            ends[name] = [
                None if start is None else start + line.time_after(line.task[name], done)
                for done, start in enumerate(self.point.starts[name], 1 - station)
            ]
        return ends

    @cached_property
    def station_times(self) -> list[list[Decimal | None]]:
        """By period and station; None where a station has nothing to do."""
        times: list[list[Decimal | None]] = [[None] * len(self.stations) for _ in self.periods]
        for name, station in self.point.stations.items():
            for by_station, end in zip(times, self.ends[name], strict=True):
                if end is not None:
                    by_station[station - 1] = max(end, by_station[station - 1] or end)
        return times

    @cached_property
    def in_order(self) -> list[str]:
        """The tasks by station and by their start in the last period."""
        return [each.task for each in self.timed(self.periods[-1], self.point.stations)]

    def timed(self, period: int, names: Iterable[str]) -> list[TimedTask]:
        """Those of these tasks that are done in the period, by station and start."""
        timed = []
        for name in names:
            start, end = self.point.starts[name][period - 1], self.ends[name][period - 1]
            if start is not None and end is not None:
                details = task_details(self.line.task[name])
                timed.append(TimedTask(name, self.point.stations[name], start, end, details))
        return sorted(timed, key=lambda each: (each.group, each.start, each.end))

    def _cycle_rows(self) -> Iterable[Sequence[Value]]:
        cycles, target = self.point.cycle_times, self.result.target_cycle_time
        elapsed = Decimal(0)
        for period, cycle, times in zip(self.periods, cycles, self.station_times, strict=True):
            elapsed += cycle
            events = {
                "filling": period <= len(self.stations),
                "adjust": period > 1 and cycle != cycles[period - 2],
                "at target": target is not None and cycle <= target,
            }
            event = ", ".join(word for word, happens in events.items() if happens)
            above = float(cycle - target) if target else None
            yield period, event, float(cycle), above, float(elapsed), *map(rounded, times)
