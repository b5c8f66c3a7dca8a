"""One point of a ramp-up's front, period by period: cycle times, stations and schedules."""

from collections.abc import Iterable
from itertools import zip_longest

from openpyxl.utils import get_column_letter

from taktline.templates.excel import charts, sheets
from taktline.templates.excel.cells import CENTRED, PAGE_WIDTH, Row, rounded
from taktline.templates.excel.charts import ChartWriter
from taktline.templates.excel.drawing import PIXELS_PER_CHARACTER, fitting_pixels
from taktline.templates.excel.sheets import HEADER, Column, Sheet
from taktline.templates.excel.timed_tasks import Headings, TimedTask, draw_timed_tasks
from taktline.templates.rampup.answer import first_period_at_target
from taktline.templates.rampup.point import STATIONS_REMARK, PointFigures
from taktline.templates.text.wording import TASK_DETAILS

_SMALL = CENTRED.replace(size=9, shrink=True)
_MAX_STATIONS_ON_A_PAGE = 10


class PointSheets(PointFigures):
    """Draws the sheets of a point. Titles start with `name`, or with `label` where given."""

    @property
    def key_periods(self) -> list[int]:
        """The first with a full line, and the first at the target or else the last."""
        full = min(len(self.stations), self.periods[-1])
        return sorted(
            {full, max(full, first_period_at_target(self.result, self.point) or self.periods[-1])}
        )

    def draw_cycle_times(self, chart_writer: ChartWriter, sheet: Sheet) -> None:
        """The cycle time against the target and each station's time, as a chart and a table."""
        title = f"{self.name}: cycle time by period"
        _write_title(sheet, title, f"{self.cycle_remark}; the slowest station's is bold.")
        chart_writer.scatter(sheet, 3, *self.cycle_plot())
        top = 3 + charts.ROWS + 1
        columns, rows = self.cycle_table()
        last = sheet.table(top, columns, rows)
        for row, times in enumerate(self.station_times, top + 1):
            slowest = max(each or 0 for each in times)
            for column, time in enumerate(times, len(columns) - len(times) + 1):
                if time and time == slowest:
                    sheet.put(row, column, float(time), CENTRED.replace(bold=True))
        sheet.freeze(2)
        self._print(sheet, title, 2, 1)
        sheet.raw.print_title_rows = f"{top}:{top}"
        sheet.print_only([(1, 1, last, len(columns))])

    def draw_stations(self, sheet: Sheet, label: str) -> None:
        """A column for each station, with its resources and then its tasks."""
        title = f"{label}: resources and tasks by station"
        _write_title(sheet, title, STATIONS_REMARK)
        tasks, (columns, rows) = self.tasks_by_station, self.station_table()
        last = sheet.table(3, columns, rows)
        sheet.height(3, 18)
        for index, (column, value) in enumerate(zip(columns, rows[-1], strict=True), 1):
            sheet.put(last, index, value, column.style.replace(bold=True, fill=sheets.PALE))
        for row, names in enumerate(zip_longest(*tasks), last + 1):
            for index, name in enumerate(names, 2):
                if name is not None:
                    text = " · ".join(filter(None, (name, self.line.task[name].designation)))
                    sheet.put(row, index, text, _SMALL.replace(shrink=False, wrap=True))
        sheet.freeze(3, 1)
        self._print(sheet, title, 3, 1)

    def draw_schedule(self, sheet: Sheet, label: str) -> None:
        """A row for each task, with its start and end in every period."""
        title, point = f"{label}: every period's schedule", self.point
        remark = f"Times in {self.unit} from the beginning of the period."
        _write_title(sheet, title, f"{remark} Blank: no product has reached the station yet.")
        names = fitting_pixels(point.stations, 70, 220) / PIXELS_PER_CHARACTER
        columns = [
            Column("Station", 10, _SMALL),
            Column("Task", names, _SMALL.replace(align="left")),
        ]
        opening = _SMALL.replace(left=sheets.THIN)
        columns += [Column("Start", 8, opening), Column("End", 8, _SMALL)] * len(self.periods)
        last = sheet.table(4, columns, map(self._schedule_row, self.in_order))
        sheet.height(4, 16)
        cell_style = HEADER.replace(wrap=False, shrink=True, left=("thin", sheets.WHITE))
        sheet.across(3, 1, 2, None, cell_style)
        for period in self.periods:
            sheet.across(3, 2 * period + 1, 2 * period + 2, f"Period {period}", cell_style)
        sheet.raw.auto_filter.ref = f"A4:{get_column_letter(len(columns))}{last}"
        sheet.freeze(4, 2)
        # A page ends between two periods, never between a start and its end.
        per_page = int((PAGE_WIDTH / 0.7 - 10 - names) // 16)
        is_wide = len(self.periods) > per_page
        sheet.print_setup(title, title_rows=4, title_columns=2, scale=70 if is_wide else None)
        sheet.break_pages(columns=range(2 + 2 * per_page, len(columns), 2 * per_page))

    def draw_period(self, sheet: Sheet, period: int) -> None:
        """Every station's tasks in one period, as bars."""
        if period == len(self.stations):
            why = "The first period in which every station has a product."
        elif period == first_period_at_target(self.result, self.point):
            why = "The first period at the target."
        else:
            why = "The last period."
        title = f"{self.name}: period {period} by station"
        tasks = self.timed(period, self.point.stations)
        # Real lines have pages of milestones, which would hide the work.
        work = [each for each in tasks if each.end > each.start]
        left_out = " Tasks that take no time are left out." if len(work) < len(tasks) else ""
        self._bars(sheet, title, why + left_out, period, work)

    def draw_bottleneck(self, sheet: Sheet, station: int, tasks: Iterable[str]) -> None:
        """The tasks that hold a station back in the last period, as bars."""
        run, why = self.bottleneck_run(tasks)
        self._bars(sheet, f"What holds back station {station}", why, self.periods[-1], run)

    def _bars(
        self, sheet: Sheet, title: str, why: str, period: int, tasks: list[TimedTask]
    ) -> None:
        cycle = self.point.cycle_times[period - 1]
        headings = Headings(title, why, "Station", self.unit, TASK_DETAILS)
        draw_timed_tasks(sheet, headings, tasks, cycle, self.markers(period))

    def _schedule_row(self, name: str) -> Row:
        pairs = zip(self.point.starts[name], self.ends[name], strict=True)
        return [self.point.stations[name], name, *(rounded(t) for pair in pairs for t in pair)]

    def _print(self, sheet: Sheet, title: str, rows: int, columns: int) -> None:
        scale = 70 if len(self.stations) > _MAX_STATIONS_ON_A_PAGE else None
        sheet.print_setup(title, title_rows=rows, title_columns=columns, scale=scale)


def _write_title(sheet: Sheet, title: str, remark: str) -> None:
    sheet.put(1, 1, title, sheets.TITLE)
    sheet.put(2, 1, remark, sheets.REMARK)
