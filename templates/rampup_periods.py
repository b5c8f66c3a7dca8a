"""One point of a ramp-up's front, period by period: cycle times, stations and schedules."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import zip_longest

from openpyxl.utils import get_column_letter

from taktline.model.line import Line
from taktline.model.rampup import FrontPoint, RampUpResult
from taktline.templates import charts, sheets
from taktline.templates.canvas import PIXELS_PER_CHARACTER, fitting_pixels
from taktline.templates.charts import Axis, Charts, Symbol, Trace
from taktline.templates.rampup_answer import adjustments_text, at_target
from taktline.templates.sheets import BODY, HEADER, Column, Sheet, Value
from taktline.templates.timed_tasks import Headings, Mark, TimedTask, draw_timed_tasks
from taktline.templates.wording import TASK_DETAILS, figure, task_details, used_resources

_NUMBER = BODY.but(align="center")
_SMALL = _NUMBER.but(size=9, shrink=True)
_STATION_LOOKS: tuple[tuple[str, Symbol], ...] = (
    ("2E86C1", "circle"),
    ("D97A2B", "square"),
    ("3C9A6E", "triangle"),
    ("8E6BBF", "diamond"),
    ("6B6B2A", "x"),
    ("595959", "plus"),
)
_PAGE_WIDTH = 130  # In characters; the chart is about as wide.
_MOST_STATIONS_ON_A_PAGE = 10


class PointSheets:
    """Draws the sheets of a point. Their titles open with `name` or, if they take it, `whose`."""

    def __init__(self, line: Line, result: RampUpResult, name: str, point: FrontPoint) -> None:
        self._line, self._result, self._point, self._unit = line, result, point, result.unit
        self.name = f"{name} ({adjustments_text(point)})"
        self._stations = range(1, (result.station_count or 0) + 1)
        self._periods = range(1, len(point.cycle_times) + 1)

    @property
    def key_periods(self) -> list[int]:
        """The first with a full line, and the first at the target or else the last."""
        full = min(len(self._stations), self._periods[-1])
        return sorted({full, max(full, at_target(self._result, self._point) or self._periods[-1])})

    def draw_cycle_times(self, drawings: Charts, sheet: Sheet) -> None:
        """The cycle time against the target and each station's time, as a chart and a table."""
        title, unit, point = f"{self.name}: cycle time by period", self._unit, self._point
        remark = f"Ramp-up time {figure(point.ramp_up_time)} {unit}. A station's time is when its"
        _head(sheet, title, f"{remark} last task ends; the slowest station's is bold.")
        self._chart(drawings, sheet, 3)
        top = 3 + charts.ROWS + 1
        headings = [f"Cycle time ({unit})", f"Above the target ({unit})", f"Time so far ({unit})"]
        headings += [f"Station {station} ({unit})" for station in self._stations]
        width = max(11, (_PAGE_WIDTH - 26) / len(headings))
        columns = [Column("Period", 8, _NUMBER), Column("What happens", 18)]
        columns += [Column(heading, width, _NUMBER) for heading in headings]
        columns[2] = columns[2]._replace(style=_NUMBER.but(bold=True))
        last = sheet.table(top, columns, self._cycle_rows())
        for row, times in enumerate(self._station_times, top + 1):
            slowest = max(each or 0 for each in times)
            for column, time in enumerate(times, len(columns) - len(times) + 1):
                if time and time == slowest:
                    sheet.put(row, column, float(time), _NUMBER.but(bold=True))
        sheet.freeze(2)
        self._print(sheet, title, 2, 1)
        sheet.raw.print_title_rows = f"{top}:{top}"
        sheet.print_only([(1, 1, last, len(columns))])

    def draw_stations(self, sheet: Sheet, whose: str) -> None:
        """A column for each station, with its resources and then its tasks."""
        title, line, point = (
            f"{whose}: resources and tasks by station",
            self._line,
            self._point,
        )
        _head(sheet, title, "The same in all periods. Tasks are in the order of the last one.")
        tasks = [[t for t in self._in_order if point.stations[t] == s] for s in self._stations]
        width = max(14, (_PAGE_WIDTH - 48) / len(tasks))
        columns = [
            Column("", 28, BODY.but(bold=True, shrink=True)),
            *(Column(f"Station {each}", width, _NUMBER) for each in self._stations),
            *(Column(heading, 10, _NUMBER) for heading in ("In all", "Capacity")),
        ]
        rows: list[list[Value]] = [
            [name, *point.resources[name], sum(point.resources[name]), line.resources[name]]
            for name in used_resources(line)
        ]
        rows.append(["Tasks", *map(len, tasks), len(point.stations), None])
        last = sheet.table(3, columns, rows)
        sheet.height(3, 18)
        for index, (column, value) in enumerate(zip(columns, rows[-1], strict=True), 1):
            sheet.put(last, index, value, column.style.but(bold=True, fill=sheets.PALE))
        for row, names in enumerate(zip_longest(*tasks), last + 1):
            for index, name in enumerate(names, 2):
                if name is not None:
                    text = " · ".join(filter(None, (name, line.task[name].designation)))
                    sheet.put(row, index, text, _SMALL.but(shrink=False, wrap=True))
        sheet.freeze(3, 1)
        self._print(sheet, title, 3, 1)

    def draw_schedule(self, sheet: Sheet, whose: str) -> None:
        """A row for each task, with its start and end in every period."""
        title, point = f"{whose}: every period's schedule", self._point
        remark = f"Times in {self._unit} from the beginning of the period."
        _head(sheet, title, f"{remark} Blank: no product has reached the station yet.")
        names = fitting_pixels(point.stations, 70, 220) / PIXELS_PER_CHARACTER
        columns = [Column("Station", 10, _SMALL), Column("Task", names, _SMALL.but(align="left"))]
        opening = _SMALL.but(left=sheets.THIN)
        columns += [Column("Start", 8, opening), Column("End", 8, _SMALL)] * len(self._periods)
        last = sheet.table(4, columns, map(self._schedule_row, self._in_order))
        sheet.height(4, 16)
        look = HEADER.but(wrap=False, shrink=True, left=("thin", sheets.WHITE))
        sheet.across(3, 1, 2, None, look)
        for period in self._periods:
            sheet.across(3, 2 * period + 1, 2 * period + 2, f"Period {period}", look)
        sheet.raw.auto_filter.ref = f"A4:{get_column_letter(len(columns))}{last}"
        sheet.freeze(4, 2)
        # A page ends between two periods, never between a start and its end.
        per_page = int((_PAGE_WIDTH / 0.7 - 10 - names) // 16)
        is_wide = len(self._periods) > per_page
        sheet.print_setup(title, title_rows=4, title_columns=2, scale=70 if is_wide else None)
        sheet.break_pages(columns=range(2 + 2 * per_page, len(columns), 2 * per_page))

    def draw_period(self, sheet: Sheet, period: int) -> None:
        """Every station's tasks in one period, as bars."""
        if period == len(self._stations):
            why = "The first period in which every station has a product."
        elif period == at_target(self._result, self._point):
            why = "The first period at the target."
        else:
            why = "The last period."
        title = f"{self.name}: period {period} by station"
        tasks = self._timed(period, self._point.stations)
        # Real lines have pages of milestones, which would hide the work.
        work = [each for each in tasks if each.end > each.start]
        left_out = " Tasks that take no time are left out." if len(work) < len(tasks) else ""
        self._bars(sheet, title, why + left_out, period, work)

    def draw_bottleneck(self, sheet: Sheet, station: int, tasks: Iterable[str]) -> None:
        """The tasks that hold a station back in the last period, as bars."""
        last = self._periods[-1]
        run = self._timed(last, tasks)
        why = "Each task waits for the work, the resources or the zone of the one before."
        remark = f"{self.name}, last period. {why if len(run) > 1 else 'One task sets its time.'}"
        self._bars(sheet, f"What holds back station {station}", remark, last, run)

    @cached_property
    def _ends(self) -> dict[str, list[Decimal | None]]:
        line, ends = self._line, {}
        for name, station in self._point.stations.items():
            ends[name] = [
                None if start is None else start + line.time_after(line.task[name], done)
                for done, start in enumerate(self._point.starts[name], 1 - station)
            ]
        return ends

    @cached_property
    def _station_times(self) -> list[list[Decimal | None]]:
        """By period and station; None where a station has nothing to do."""
        times: list[list[Decimal | None]] = [[None] * len(self._stations) for _ in self._periods]
        for name, station in self._point.stations.items():
            for by_station, end in zip(times, self._ends[name], strict=True):
                if end is not None:
                    by_station[station - 1] = max(end, by_station[station - 1] or end)
        return times

    @cached_property
    def _in_order(self) -> list[str]:
        return [each.task for each in self._timed(self._periods[-1], self._point.stations)]

    def _timed(self, period: int, names: Iterable[str]) -> list[TimedTask]:
        timed = []
        for name in names:
            start, end = self._point.starts[name][period - 1], self._ends[name][period - 1]
            if start is not None and end is not None:
                details = task_details(self._line.task[name])
                timed.append(TimedTask(name, self._point.stations[name], start, end, details))
        return sorted(timed, key=lambda each: (each.group, each.start, each.end))

    def _bars(
        self, sheet: Sheet, title: str, why: str, period: int, tasks: list[TimedTask]
    ) -> None:
        cycle, target = self._point.cycle_times[period - 1], self._result.target_cycle_time
        heading = f"Period {period} · cycle time {figure(cycle)} {self._unit}"
        marks = [Mark(Decimal(0), heading, major=True)]
        if target:
            marks.append(Mark(Decimal(0), f"Target {figure(target)} {self._unit}"))
        if target and cycle > target:
            marks.append(Mark(target, f"+{figure(cycle - target)}"))
        headings = Headings(title, why, "Station", self._unit, TASK_DETAILS)
        draw_timed_tasks(sheet, headings, tasks, cycle, marks)

    def _schedule_row(self, name: str) -> list[Value]:
        pairs = zip(self._point.starts[name], self._ends[name], strict=True)
        return [self._point.stations[name], name, *(_number(t) for pair in pairs for t in pair)]

    def _cycle_rows(self) -> Iterable[Sequence[Value]]:
        cycles, target = self._point.cycle_times, self._result.target_cycle_time
        elapsed = Decimal(0)
        for period, cycle, times in zip(self._periods, cycles, self._station_times, strict=True):
            elapsed += cycle
            events = {
                "filling": period <= len(self._stations),
                "adjust": period > 1 and cycle != cycles[period - 2],
                "at target": target is not None and cycle <= target,
            }
            event = ", ".join(word for word, happens in events.items() if happens)
            above = float(cycle - target) if target else None
            yield period, event, float(cycle), above, float(elapsed), *map(_number, times)

    def _chart(self, drawings: Charts, sheet: Sheet, row: int) -> None:
        by_station = [
            [(period, float(time)) for period, time in enumerate(times, 1) if time]
            for times in zip(*self._station_times, strict=True)
        ]
        names = [f"Station {each}" for each in self._stations]
        if len(names) > len(_STATION_LOOKS):  # More lines could not be told apart.
            slowest = (max(time or 0 for time in times) for times in self._station_times)
            names, by_station = ["Slowest station"], [list(enumerate(map(float, slowest), 1))]
        traces = [
            Trace(name, points, colour, symbol=symbol)
            for name, points, (colour, symbol) in zip(
                names, by_station, _STATION_LOOKS, strict=False
            )
            if points
        ]
        cycles, end = self._point.cycle_times, self._periods[-1] + 0.5
        steps = [(index + 0.5, float(cycle)) for index, cycle in enumerate((*cycles, cycles[-1]))]
        traces.append(Trace("Cycle time", charts.stepped(steps), sheets.NAVY))
        if target := float(self._result.target_cycle_time or 0):
            traces.append(Trace("Target", [(0.5, target), (end, target)], sheets.RED, "dashed"))
        heights = [height for trace in traces for _, height in trace.points]
        x = Axis.round("Period", 0, self._periods[-1])._replace(most=self._periods[-1] + 1)
        drawings.scatter(sheet, row, x, Axis.around(f"Time ({self._unit})", heights), traces)

    def _print(self, sheet: Sheet, title: str, rows: int, columns: int) -> None:
        scale = 70 if len(self._stations) > _MOST_STATIONS_ON_A_PAGE else None
        sheet.print_setup(title, title_rows=rows, title_columns=columns, scale=scale)


def _head(sheet: Sheet, title: str, remark: str) -> None:
    sheet.put(1, 1, title, sheets.TITLE)
    sheet.put(2, 1, remark, sheets.REMARK)


def _number(value: Decimal | None) -> float | None:
    return None if value is None else float(value)
